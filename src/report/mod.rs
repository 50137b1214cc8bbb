//! What users read: files of results, tables, charts and the page.

pub(crate) mod charts;
pub(crate) mod check;
pub(crate) mod comparison;
mod draw;
pub(crate) mod files;
pub(crate) mod formats;
pub(crate) mod incidents;
pub(crate) mod page;
pub(crate) mod replay;
pub(crate) mod summary;
pub(crate) mod table;
pub(crate) mod typeset;

use crate::numbers::counted;
use crate::run::{Standing, Summary};
use crate::scenario::{Description, Sweep};
use crate::shell::quote_path;

/// A finished run, as tables and charts see it.
pub(crate) struct Report<'a> {
    pub scenario: &'a Description,
    /// One for each case.
    pub summaries: &'a [Summary],
    sweep: Sweep,
}

impl<'a> Report<'a> {
    pub fn new(scenario: &'a Description, summaries: &'a [Summary]) -> Self {
        Self { scenario, summaries, sweep: Sweep::of(&scenario.cases) }
    }

    pub fn standing(&self) -> Standing {
        Standing::of_cases(self.summaries)
    }

    /// The units of the times in these cases: "ms", "rounds or ms", or nothing.
    fn unit_of(&self, cases: impl IntoIterator<Item = usize>) -> String {
        let unit = |case: usize| time_unit(self.scenario, self.scenario.cases[case].in_rounds());
        let units: std::collections::BTreeSet<_> = cases.into_iter().map(unit).collect();
        let is_mixed = units.len() > 1;
        let named =
            units.iter().map(|&unit| if unit.is_empty() && is_mixed { "time units" } else { unit });
        named.collect::<Vec<_>>().join(" or ")
    }

    /// The arguments that name this run's trials. They leave out the scenario's folder, so that
    /// files do not depend on where they were made.
    pub fn portable_arguments(&self) -> String {
        let Description { file, seed, trials, .. } = self.scenario;
        format!("{} --seed {seed} --trials {trials}", quote_path(file))
    }
}

/// The unit of times, for labels: "rounds", the scenario's own, or nothing.
fn time_unit(scenario: &Description, in_rounds: bool) -> &str {
    if in_rounds { "rounds" } else { &scenario.time_unit }
}

fn with_unit(quantity: &str, unit: &str) -> String {
    if unit.is_empty() { quantity.into() } else { format!("{quantity} ({unit})") }
}
