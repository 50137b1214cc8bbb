//! Numbers as people read them. Files of results keep every digit instead.

/// 1,048,576.
pub(crate) fn grouped(count: u64) -> String {
    let digits = count.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

pub(crate) fn plural(count: u64) -> &'static str {
    if count == 1 { "" } else { "s" }
}

/// "1 trial", "2 trials".
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), plural(count))
}

fn without_trailing_zeros(text: String) -> String {
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
}

/// At least `digits` significant digits, in plain notation where that is short.
pub(crate) fn rounded(value: f64, digits: i32) -> String {
    match value.abs() {
        0.0 => "0".into(),
        1e-4..1e12 => without_trailing_zeros(format!(
            "{value:.*}",
            (digits - 1 - value.abs().log10().floor() as i32).max(0) as usize
        )),
        _ => {
            let text = format!("{value:.*e}", digits as usize - 1);
            let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
            format!("{}e{exponent}", without_trailing_zeros(mantissa.into()))
        }
    }
}

/// 0.70 ± 0.47: the interval has two digits, and the value ends at the same decimal.
pub(crate) fn with_interval(value: f64, half: Option<f64>) -> String {
    match half {
        None => rounded(value, 4),
        Some(half @ 1e-4..1e9) => {
            let decimals = (1 - half.log10().floor() as i32).max(0) as usize;
            format!("{value:.decimals$} ± {half:.decimals$}")
        }
        Some(half) => format!("{} ± {}", rounded(value, 4), rounded(half, 2)),
    }
}

/// A share as a percentage that reads 100% only if it is.
pub(crate) fn percent(share: f64) -> String {
    let mut texts = (3..=12).map(|digits| rounded(100.0 * share, digits));
    texts.find(|text| text != "100").unwrap_or_else(|| "100".into()) + "%"
}

/// A share that the user gave, as a percentage with all its digits.
pub(crate) fn exact_percent(share: f64) -> String {
    rounded(100.0 * share, 12) + "%"
}

/// 0–3, 7, 9–10.
pub(crate) fn ranges(numbers: &[usize]) -> String {
    let spell = |run: &[usize]| {
        if let [first, .., last] = run { format!("{first}–{last}") } else { run[0].to_string() }
    };
    numbers.chunk_by(|left, right| left + 1 == *right).map(spell).collect::<Vec<_>>().join(", ")
}

/// "case 3", "cases 0–3, 7".
pub(crate) fn cases(numbers: &[usize]) -> String {
    format!("case{} {}", plural(numbers.len() as u64), ranges(numbers))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_people_write_them() {
        assert_eq!(
            [
                rounded(2015.099, 4),
                rounded(13.81884, 4),
                rounded(266.0, 4),
                rounded(1.5e-9, 4),
                rounded(1_048_575.0, 4)
            ],
            ["2015", "13.82", "266", "1.5e-9", "1048575"]
        );
        assert_eq!(with_interval(0.7004, Some(0.4712)), "0.70 ± 0.47");
        assert_eq!([percent(1.0), percent(0.99999), percent(0.8213)], ["100%", "99.999%", "82.1%"]);
        assert_eq!(
            (grouped(1 << 20), ranges(&[0, 1, 2, 7])),
            ("1,048,576".into(), "0–2, 7".into())
        );
    }
}
