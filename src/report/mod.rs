//! What users read: files of results, tables, charts and the page.

pub(crate) mod charts;
pub(crate) mod check;
mod draw;
pub(crate) mod files;
mod numbers;
pub(crate) mod page;
pub(crate) mod replay;
mod sweep;
pub(crate) mod table;

use crate::run::Summary;
use crate::scenario::Description;
use sweep::Sweep;

/// A finished run.
pub(crate) struct Results<'a> {
    pub scenario: &'a Description,
    /// One for each case.
    pub summaries: Vec<Summary>,
    sweep: Sweep,
}

/// How a job ended. A broken promise outranks an open question.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    Held,
    Inconclusive,
    Broken,
}

impl Standing {
    pub fn of(is_broken: bool, is_inconclusive: bool) -> Self {
        match (is_broken, is_inconclusive) {
            (true, _) => Self::Broken,
            (false, true) => Self::Inconclusive,
            (false, false) => Self::Held,
        }
    }
}

impl<'a> Results<'a> {
    pub fn new(scenario: &'a Description, summaries: Vec<Summary>) -> Self {
        Self { scenario, summaries, sweep: Sweep::of(&scenario.cases) }
    }

    pub fn standing(&self) -> Standing {
        self.summaries
            .iter()
            .map(|summary| Standing::of(summary.broken.count > 0, summary.unfinished.count > 0))
            .max()
            .unwrap_or(Standing::Held)
    }
}

/// "1 trial", "2 trials".
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", numbers::grouped(count), if count == 1 { "" } else { "s" })
}

/// The unit of times, for labels: "rounds", the scenario's own, or nothing.
fn time_unit(scenario: &Description, in_rounds: bool) -> &str {
    if in_rounds { "rounds" } else { &scenario.time_unit }
}

fn with_unit(quantity: &str, unit: &str) -> String {
    if unit.is_empty() { quantity.into() } else { format!("{quantity} ({unit})") }
}
