//! The names of a scenario's fields. They stand together so that a misplaced one can be explained.

pub(super) const OF_SCENARIO: [&str; 11] = [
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

/// Whether a number in a field of `Async` is a time. It is the `parameter` of some `form` there.
pub(super) fn is_time(field: &str, form: &str, parameter: &str) -> bool {
    ["link_delay", "jitter", "processing", "detector", "contention", "partition"].contains(&field)
        && !["shape", "sigma", "size", "share"].contains(&parameter)
        && form != "Graph"
}
