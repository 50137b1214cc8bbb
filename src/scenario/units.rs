//! Sizes and rates with units, such as "1 MB" and "50 Mbit/s".

use super::formula::Formula;
use super::limits::MAX_NUMBER;
use super::syntax::{Kind, Value};
use super::term::Term;
use super::values::Spelled;
use crate::problem::{Problem, Result};
use crate::prose::shorten;

/// Each unit of size, with the powers of ten and of two that make it bits.
const SIZES: [(&str, u32, u32); 14] = [
    ("bit", 0, 0),
    ("kbit", 3, 0),
    ("Mbit", 6, 0),
    ("Gbit", 9, 0),
    ("Tbit", 12, 0),
    ("B", 0, 3),
    ("kB", 3, 3),
    ("MB", 6, 3),
    ("GB", 9, 3),
    ("TB", 12, 3),
    ("KiB", 0, 13),
    ("MiB", 0, 23),
    ("GiB", 0, 33),
    ("TiB", 0, 43),
];
/// What Shadow's graphs have besides.
const OF_SHADOW: [(&str, u32, u32); 5] =
    [("Kbit", 3, 0), ("Kibit", 0, 10), ("Mibit", 0, 20), ("Gibit", 0, 30), ("Tibit", 0, 40)];

/// The scenario's `time_unit`, as far as rates need it.
#[derive(Clone, Copy, Default)]
pub(super) struct TimeUnit {
    /// A second has ten to this power of it. `None` if it is only a label.
    in_second: Option<i32>,
}

impl TimeUnit {
    pub fn named(name: &str) -> Self {
        // The micro sign and the Greek letter look alike.
        let known = [("s", 0), ("ms", 3), ("us", 6), ("µs", 6), ("\u{3bc}s", 6), ("ns", 9)];
        Self { in_second: known.iter().find(|(unit, _)| *unit == name).map(|&(_, power)| power) }
    }

    /// From so many of a size's unit in a second.
    fn rate(self, number: f64, size: (&str, u32, u32)) -> Result<f64> {
        let Some(power) = self.in_second else {
            let remedy = "add `time_unit: \"ms\"`, or \"s\", \"us\" or \"ns\"; a bare number is in \
                          bits per unit of time";
            return Err(Problem::new("a rate with a unit needs a `time_unit`").remedy(remedy));
        };
        require_positive(in_bits(number, size, -power))
    }

    /// A vertex's rate in GML, where "50 Mbit" means so much a second.
    pub fn rate_in_graph(self, text: &str) -> Result<f64> {
        let unreadable = || {
            Problem::new(format!("`{}` is no rate", shorten(text, 40)))
                .remedy("write it as in \"50 Mbit\"")
        };
        match split(text).ok_or_else(unreadable)? {
            (number, "") => require_positive(number),
            (number, unit) => {
                let size = unit.strip_suffix("/s").unwrap_or(unit);
                let found = SIZES.into_iter().chain(OF_SHADOW).find(|known| known.0 == size);
                self.rate(number, found.ok_or_else(unreadable)?)
            }
        }
    }
}

fn require_positive(rate: f64) -> Result<f64> {
    let remedy = "use one from 1e-30 to 1e30 bits per unit of time";
    let is_allowed = (1.0 / MAX_NUMBER..=MAX_NUMBER).contains(&rate);
    is_allowed
        .then_some(rate)
        .ok_or_else(|| Problem::new("this rate is out of range").remedy(remedy))
}

/// It moves the decimal point, so that "1.1 Mbit" is the very number that 1.1e6 is.
fn in_bits(number: f64, (_, tens, twos): (&str, u32, u32), more_tens: i32) -> f64 {
    let scaled = format!("{number}e{}", tens as i32 + more_tens).parse().unwrap_or(f64::NAN);
    scaled * (1u64 << twos) as f64
}

/// The number that a text starts with, and the rest.
fn split(text: &str) -> Option<(f64, &str)> {
    let text = text.trim();
    let (length, number) = Formula::leading_number(text)?;
    Some((number, text[length..].trim_start()))
}

/// `ending` is what follows the unit of size.
fn find_unit(unit: &str, ending: &str) -> Result<(&'static str, u32, u32)> {
    let found = SIZES.into_iter().find(|known| unit.strip_suffix(ending) == Some(known.0));
    found.ok_or_else(|| {
        let size = ["/s", "/sec", "ps"].iter().find_map(|it| unit.strip_suffix(it)).unwrap_or(unit);
        // A small b is a bit as often as a byte, and a capital K is 1,000 as often as 1,024.
        let readings = [size.replace('b', "bit"), size.into(), size.replace("KB", "KiB")];
        let is_like = |known: &&str| readings.iter().any(|it| it.eq_ignore_ascii_case(known));
        let mut likely: Vec<_> = SIZES.map(|known| known.0).into_iter().filter(is_like).collect();
        if likely.is_empty() {
            likely = vec!["kbit", "Mbit", "Gbit", "kB", "MB", "GB", "MiB"];
        }
        let likely = Vec::from_iter(likely.iter().map(|size| format!("`{size}{ending}`")));
        let kind = if ending.is_empty() { "size" } else { "rate" };
        Problem::new(format!("`{}` is no unit of {kind}", shorten(unit, 20)))
            .remedy(format!("write {}", likely.join(" or ")))
    })
}

impl Value<'_> {
    /// The number and the unit, if it is a text of that form and no formula.
    fn with_unit(&self) -> Option<(f64, &str)> {
        let Kind::String(text) = &self.kind else { return None };
        let is_unit = |unit: &str| unit.starts_with(char::is_alphabetic) && !unit.contains('(');
        split(text).filter(|(_, unit)| is_unit(unit))
    }

    /// In whole bits.
    pub fn size(&self, what: &str) -> Result<Spelled<u64>> {
        let Some((number, unit)) = self.with_unit() else {
            return self.spelled_count(what, 0..=u64::MAX);
        };
        let bits = in_bits(number, find_unit(unit, "").map_err(|it| self.mark(it))?, 0).round();
        if !(0.0..u64::MAX as f64).contains(&bits) {
            let problem = self.problem(format!("{what} is out of range"));
            return Err(problem.remedy("use a size from 0 to 2,000,000 TB"));
        }
        Ok(Spelled::new(bits as u64, Term::count(bits as u64)))
    }

    /// In bits per unit of time.
    pub fn rate(&self, what: &str, time_unit: TimeUnit) -> Result<Spelled<f64>> {
        let Some((number, unit)) = self.with_unit() else { return self.positive(what) };
        let rate = find_unit(unit, "/s").and_then(|size| time_unit.rate(number, size));
        rate.map(|rate| Spelled::new(rate, Term::number(rate))).map_err(|it| self.mark(it))
    }
}
