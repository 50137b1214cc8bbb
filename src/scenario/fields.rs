//! The names of a scenario's fields. They stand together so that a misplaced one can be explained.

pub(super) const OF_SCENARIO: [&str; 18] = [
    "title",
    "protocol",
    "nodes",
    "failures",
    "timing",
    "trials",
    "seed",
    "rumor_bits",
    "pieces",
    "needed",
    "time_unit",
    "require",
    "max_requests",
    "measure",
    "percentiles",
    "target",
    "baseline",
    "charts",
];

/// In the order of sweeping: the first varies slowest.
pub(super) const OF_ASYNC: [&str; 10] = [
    "link_delay",
    "jitter",
    "speed",
    "processing",
    "detector",
    "retries",
    "bandwidth",
    "loss",
    "contention",
    "partition",
];

/// In a row of [`QUANTITIES`], it stands for every name.
const ANY: &str = "*";

/// The numbers that an axis calls something other than their place: by their field, the form around
/// them, and their name in that. Stored results have only these names. The first row that fits counts.
const QUANTITIES: [([&str; 3], &str); 24] = [
    (["nodes", ANY, ANY], "number of nodes"),
    (["rumor_bits", ANY, ANY], "length of the rumor (bits)"),
    (["pieces", ANY, ANY], "number of pieces"),
    (["needed", ANY, ANY], "number of pieces needed"),
    (["contention", ANY, "uploads"], "most uploads at once"),
    (["link_delay", ANY, "uplink"], "uplink of a rack (bits per unit of time)"),
    (["failures", "Asleep", ANY], "probability of sleeping through a request"),
    (["failures", "Late", "fraction"], "share of nodes that come up late"),
    (["failures", "Late", "count"], "number of nodes that come up late"),
    (["failures", "Restart", "fraction"], "share of nodes that restart"),
    (["failures", "Restart", "count"], "number of nodes that restart"),
    (["failures", "Restart", "down"], "time for which a node is down"),
    (["failures", "Groups", "fraction"], "share of groups crashed"),
    (["failures", "Groups", "count"], "number of groups crashed"),
    (["failures", ANY, "count"], "number of nodes crashed, {form}"),
    (["failures", ANY, "fraction"], "share of nodes crashed, {form}"),
    (["failures", ANY, ""], "share of nodes crashed, {form}"),
    ([ANY, "Timeout", ANY], "timeout"),
    (["protocol", "Regular", ANY], "degree of the overlay"),
    (["protocol", "Gnp", ANY], "probability of an edge"),
    (["protocol", "PreferentialAttachment", ANY], "edges of each new vertex"),
    (["bandwidth", ANY, ANY], "bandwidth (bits per unit of time)"),
    (["loss", "Rounds", ANY], "probability of losing a call"),
    (["loss", ANY, ANY], "probability of losing a message"),
];

pub(super) fn quantity(field: &str, form: &str, parameter: &str) -> Option<String> {
    let fits = |row: &[&str; 3]| {
        row.iter()
            .zip([field, form, parameter])
            .all(|(&wanted, name)| wanted == ANY || wanted == name)
    };
    QUANTITIES.iter().find(|(row, _)| fits(row)).map(|(_, title)| title.replace("{form}", form))
}

/// Whether the number at a path is a time. It is the `parameter` of some `form` there.
pub(super) fn is_time(path: &str, form: &str, parameter: &str) -> bool {
    let times = ["link_delay", "jitter", "processing", "detector", "contention", "partition"];
    let is_in_time = match path.split('.').collect::<Vec<_>>()[..] {
        ["timing", field, ..] => times.contains(&field),
        ["failures", ref steps @ ..] => steps.iter().any(|it| ["at", "until", "down"].contains(it)),
        _ => false,
    };
    is_in_time
        && !["shape", "sigma", "size", "share", "weight", "uplink"].contains(&parameter)
        && !["Graph", "Matrix", "Shared", "Rates"].contains(&form)
}
