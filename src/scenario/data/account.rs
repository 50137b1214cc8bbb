//! What a reader made of a file, so that the user can see it.

use crate::model::SiteDelays;
use crate::numbers::{counted, grouped, rounded};
use crate::problem::Problem;

pub(crate) struct Loaded<T> {
    pub contents: T,
    pub account: Account,
}

#[derive(Default)]
pub(crate) struct Account {
    pub shape: String,
    pub columns: Vec<String>,
    pub unit: Option<&'static str>,
    pub is_halved: bool,
    pub skipped: Vec<String>,
    pub filled: Vec<String>,
    pub warnings: Vec<Problem>,
}

/// Something that is known about a file's contents, and what that is called.
pub(crate) type Fact = (&'static str, String);

const VALUES: &str = "values";

impl Account {
    pub(super) fn warn(&mut self, problem: Problem) {
        self.warnings.push(problem);
    }

    /// As in "2 comment lines". None are not worth a word.
    pub(super) fn skip(&mut self, count: usize, noun: &str, detail: &str) {
        self.skipped.extend((count > 0).then(|| counted(count as u64, noun) + detail));
    }

    /// `label` is what the values are called.
    pub(super) fn facts(
        &self,
        extent: Fact,
        label: &'static str,
        values: impl Iterator<Item = f64> + Clone,
    ) -> Vec<Fact> {
        let listed = |parts: &[String]| {
            if parts.is_empty() { "nothing".into() } else { parts.join(", ") }
        };
        let mut facts = vec![("shape", self.shape.clone())];
        facts.extend((!self.columns.is_empty()).then(|| ("columns", self.columns.join(", "))));
        facts.extend((label == VALUES).then(|| ("unit", self.unit.unwrap_or("not stated").into())));
        facts.push(extent);
        if let Some([least, median, greatest]) =
            spread(values).map(|values| values.map(|value| rounded(value, 9)))
        {
            let halved = if self.is_halved { ", after halving" } else { "" };
            let values = format!("least {least}, median {median}, greatest {greatest}{halved}");
            facts.push((label, values));
        }
        facts.extend([("skipped", listed(&self.skipped)), ("filled in", listed(&self.filled))]);
        facts
    }
}

impl Loaded<Vec<f64>> {
    pub fn facts(&self) -> Vec<Fact> {
        let extent = ("samples", grouped(self.contents.len() as u64));
        self.account.facts(extent, VALUES, self.contents.iter().copied())
    }
}

impl Loaded<SiteDelays> {
    /// Its values are those between different sites.
    pub fn facts(&self) -> Vec<Fact> {
        let SiteDelays { names, delays, .. } = &self.contents;
        let extent = ("sites", format!("{} ({})", grouped(names.len() as u64), names.first_few()));
        let off_diagonal = delays[1..].chunks(names.len() + 1).flat_map(|run| &run[..names.len()]);
        self.account.facts(extent, VALUES, off_diagonal.copied())
    }
}

/// The least, the median and the greatest.
fn spread(values: impl Iterator<Item = f64> + Clone) -> Option<[f64; 3]> {
    let last = values.clone().count().checked_sub(1)?;
    let [below, above] = [last / 2, last.div_ceil(2)].map(|rank| of_rank(values.clone(), rank));
    Some([values.clone().reduce(f64::min)?, below.midpoint(above), values.reduce(f64::max)?])
}

/// Finds the value byte by byte, since sorting would need a copy of millions. Numbers that are not
/// negative have the order of their bits.
fn of_rank(values: impl Iterator<Item = f64> + Clone, mut rank: usize) -> f64 {
    let mut found = 0;
    for shift in (0..64).step_by(8).rev() {
        let mut counts = [0; 256];
        let leading = values.clone().map(|value| value.to_bits() >> shift);
        leading.filter(|bits| bits >> 8 == found).for_each(|bits| counts[bits as usize % 256] += 1);
        let mut byte = 0;
        while rank >= counts[byte] {
            rank -= counts[byte];
            byte += 1;
        }
        found = (found << 8) | byte as u64;
    }
    f64::from_bits(found)
}
