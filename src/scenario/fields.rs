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
pub(super) const OF_ASYNC: [&str; 7] =
    ["link_delay", "jitter", "speed", "processing", "detector", "bandwidth", "loss"];

/// Those of `Async` whose values are times, but for the parameters that shape a distribution.
pub(super) fn is_time(field: &str, parameter: &str) -> bool {
    ["link_delay", "jitter", "processing", "detector"].contains(&field)
        && !["shape", "sigma"].contains(&parameter)
}
