//! What users read: files of results, tables, charts and the page.

pub(crate) mod charts;
pub(crate) mod check;
mod draw;
pub(crate) mod files;
pub(crate) mod incidents;
mod numbers;
pub(crate) mod page;
pub(crate) mod replay;
pub(crate) mod table;

use crate::run::{Standing, Summary};
use crate::scenario::{Description, Dimension, Role, Sweep};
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

    /// The arguments that name this run's trials. They leave out the scenario's folder, so that
    /// files do not depend on where they were made.
    pub fn portable_arguments(&self) -> String {
        let Description { file, seed, trials, .. } = self.scenario;
        format!("{} --seed {seed} --trials {trials}", quote_path(file))
    }
}

/// One value of a dimension, with as much of its name as it needs to be understood.
fn phrase(dimension: &Dimension, index: usize) -> String {
    let value = &dimension.values[index];
    match dimension.role {
        Role::Nodes => counted(value.as_number().unwrap_or(0.0) as u64, "node"),
        Role::Failures if dimension.is_faultless(index) => "no failures".into(),
        Role::Protocol | Role::Failures | Role::Timing => value.plain(),
        Role::TimingField => format!("{}: {}", dimension.name, value.plain()),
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
