//! What kind of thing a cell holds, told without reading the rest of its table.

pub(super) fn is_missing(cell: &str) -> bool {
    ["", "-", "--", "–", "—", "na", "n/a", "#n/a", "null", "nan", "none"]
        .iter()
        .any(|mark| cell.eq_ignore_ascii_case(mark))
}

/// Whether a cell is meant as a number, in whichever style.
pub(super) fn is_numeric(cell: &str) -> bool {
    let unsigned = cell.trim_start_matches(['-', '+', '−']);
    let digits = if unsigned.contains(',') { &unsigned.replace([',', '.'], "") } else { unsigned };
    unsigned.starts_with(|letter: char| letter.is_ascii_digit() || letter == '.')
        && digits.parse::<f64>().is_ok()
}

pub(super) const UNITS: [&str; 6] = ["s", "ms", "us", "µs", "ns", "sec"];

/// Whether a cell is a number, or would be without a unit or a `<`.
pub(super) fn is_quantity(cell: &str) -> bool {
    let cell = cell.trim_start_matches(['<', '>', '~', ' ']);
    is_numeric(cell)
        || UNITS
            .iter()
            .filter_map(|unit| cell.strip_suffix(unit))
            .any(|number| is_numeric(number.trim_end()))
}
