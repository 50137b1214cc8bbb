//! The names of a scenario's fields. They stand together so that a misplaced one can be explained.

pub(super) const OF_SCENARIO: [&str; 13] = [
    "title",
    "protocol",
    "nodes",
    "failures",
    "timing",
    "trials",
    "seed",
    "rumor_bits",
    "time_unit",
    "require",
    "max_requests",
    "baseline",
    "charts",
];

/// In the order of sweeping: the first varies slowest.
pub(super) const OF_ASYNC: [&str; 9] = [
    "link_delay",
    "jitter",
    "speed",
    "processing",
    "detector",
    "bandwidth",
    "loss",
    "contention",
    "partition",
];

/// Whether the number at a path is a time. It is the `parameter` of some `form` there.
pub(super) fn is_time(path: &str, form: &str, parameter: &str) -> bool {
    let times = ["link_delay", "jitter", "processing", "detector", "contention", "partition"];
    let is_in_time = match path.split('.').collect::<Vec<_>>()[..] {
        ["timing", field, ..] => times.contains(&field),
        ["failures", "at" | "until", ..] => true,
        _ => false,
    };
    is_in_time
        && !["shape", "sigma", "size", "share", "weight"].contains(&parameter)
        && form != "Graph"
}
