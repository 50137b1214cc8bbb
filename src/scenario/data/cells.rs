//! What kind of thing a cell holds, told without reading the rest of its table.

#[derive(Clone, Copy, PartialEq)]
pub(super) enum CellKind {
    Missing,
    Whole,
    Fraction,
    /// `12.5 ms`
    WithUnit,
    /// `<1`
    Bound,
    /// `ms`
    Unit,
    /// Or a time of day.
    Date,
    Text,
}

impl CellKind {
    pub const COUNT: usize = Self::Text as usize + 1;

    pub fn of(cell: &str) -> Self {
        match magnitude(cell) {
            Some(number) if number.fract() == 0.0 && !cell.contains(',') => Self::Whole,
            Some(_) => Self::Fraction,
            None if is_missing(cell) => Self::Missing,
            None if split_unit(cell).1.is_some() => Self::WithUnit,
            None if is_quantity(cell) => Self::Bound,
            None if unit(cell).is_some() => Self::Unit,
            None if is_date(cell) => Self::Date,
            None => Self::Text,
        }
    }
}

pub(super) fn is_missing(cell: &str) -> bool {
    ["", "-", "--", "–", "—", "na", "n/a", "#n/a", "<na>", "null", "nan", "none"]
        .iter()
        .any(|mark| cell.eq_ignore_ascii_case(mark))
}

/// With commas in the cell, only its digits count.
fn magnitude(cell: &str) -> Option<f64> {
    let unsigned = cell.trim_start_matches(['-', '+', '−']);
    if !unsigned.starts_with(|letter: char| letter.is_ascii_digit() || letter == '.') {
        return None;
    }
    let without_marks =
        || Some(unsigned).filter(|text| text.contains(','))?.replace([',', '.'], "").parse().ok();
    unsigned.parse().ok().or_else(without_marks)
}

/// Whether a cell is meant as a bare number, in whichever style.
pub(super) fn is_numeric(cell: &str) -> bool {
    magnitude(cell).is_some()
}

/// The usual sign of a unit of time, however it is written.
pub(crate) fn unit(word: &str) -> Option<&'static str> {
    match word {
        "s" | "sec" | "secs" | "second" | "seconds" => Some("s"),
        "ms" | "msec" | "msecs" | "millisecond" | "milliseconds" | "мс" | "毫秒" => Some("ms"),
        "us" | "µs" | "μs" | "usec" | "usecs" | "microsecond" | "microseconds" => Some("us"),
        "ns" | "nsec" | "nsecs" | "nanosecond" | "nanoseconds" => Some("ns"),
        _ => None,
    }
}

pub(in crate::scenario) fn in_milliseconds(number: f64, unit: &str) -> f64 {
    match unit {
        "s" => number * 1e3,
        "us" => number / 1e3,
        "ns" => number / 1e6,
        _ => number,
    }
}

/// The number and the unit of `12.5 ms`. Any other cell stays whole.
pub(crate) fn split_unit(cell: &str) -> (&str, Option<&'static str>) {
    let number = cell.trim_end_matches(char::is_alphabetic);
    match unit(&cell[number.len()..]).filter(|_| is_numeric(number.trim_end())) {
        Some(unit) => (number.trim_end(), Some(unit)),
        None => (cell, None),
    }
}

/// Whether a cell is a number, or would be without a unit or a `<`.
pub(super) fn is_quantity(cell: &str) -> bool {
    is_numeric(split_unit(cell.trim_start_matches(['<', '>', '~', ' '])).0)
}

/// `2025-01-06`, `6.1.2025` or `08:00`, with anything after a space or a `T`.
fn is_date(cell: &str) -> bool {
    if !cell.starts_with(|letter: char| letter.is_ascii_digit()) {
        return false;
    }
    let start = cell.split([' ', 'T']).next().unwrap_or(cell);
    let lengths = |marks: &[char]| -> Option<Vec<usize>> {
        start.split(marks).map(|part| part.parse::<u32>().ok().map(|_| part.len())).collect()
    };
    let is_day =
        matches!(lengths(&['-', '/', '.']).as_deref(), Some([4, 1..=2, 1..=2] | [1..=2, 1..=2, 4]));
    // An address with a port has more points.
    let may_be_time = start.contains(':') && start.matches('.').count() < 2;
    is_day || (may_be_time && matches!(lengths(&[':', '.']).as_deref(), Some([1..=2, 2, ..])))
}

pub(super) fn is_summary(name: &str) -> bool {
    ["total", "grand total", "sum", "mean", "average", "avg", "median", "min", "max"]
        .iter()
        .any(|word| name.trim_end_matches(':').eq_ignore_ascii_case(word))
}

/// What the last row or column of a pivot table is called. Elsewhere some of these may be sites.
pub(super) fn is_margin(name: &str) -> bool {
    ["All", "(all)", "Overall", "overall", "Total", "total", "Totals"].contains(&name)
}

/// A cell of a Markdown table without its emphasis, its code marks or its link.
pub(super) fn without_markup(mut cell: &str) -> &str {
    loop {
        let inside = |mark| cell.strip_prefix(mark)?.strip_suffix(mark);
        let link = || Some(cell.strip_prefix('[')?.strip_suffix(')')?.split_once("](")?.0);
        match ['*', '_', '`'].into_iter().find_map(inside).or_else(link) {
            Some(inner) if !inner.is_empty() => cell = inner.trim(),
            _ => return cell,
        }
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `mark` stands only where it could separate thousands, as in 12,345.
pub(super) fn groups_thousands(whole: &str, mark: char) -> bool {
    let mut groups = whole.split(mark);
    groups
        .next()
        .is_some_and(|first| first.len() <= 3 && is_digits(first) && !first.starts_with('0'))
        && groups.all(|group| group.len() == 3 && is_digits(group))
}

/// Whether a word with a comma could be a single number, as `1,5` and `1,234.5` could.
pub(super) fn is_one_number(word: &str) -> bool {
    let number = split_unit(word).0;
    let Some((whole, decimals)) = number.split_once(',') else { return false };
    let is_rest = decimals.starts_with(|letter: char| letter.is_ascii_digit())
        && decimals.parse::<f64>().is_ok();
    is_rest
        && match number.rsplit_once('.').filter(|_| decimals.contains('.')) {
            Some((whole, _)) => groups_thousands(whole, ','),
            None => is_digits(whole) || groups_thousands(whole, '.'),
        }
}

/// The mark that a number proves to be the decimal one.
pub(super) fn proven_mark(number: &str) -> Option<char> {
    let last = number.chars().rfind(|letter| ['.', ','].contains(letter))?;
    (!groups_thousands(number, last)).then_some(last)
}
