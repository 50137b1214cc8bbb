//! What users read: files of results, tables, charts and the page.

pub(crate) mod answer;
pub(crate) mod cases;
#[cfg(feature = "charts")]
pub(crate) mod charts;
pub(crate) mod comparison;
#[cfg(feature = "pdf-png")]
mod convert;
#[cfg(feature = "charts")]
pub(crate) mod counterexample;
pub(crate) mod csv;
#[cfg(feature = "charts")]
mod draw;
pub(crate) mod formats;
#[cfg(feature = "charts")]
mod html;
pub(crate) mod incidents;
pub(crate) mod law;
#[cfg(feature = "charts")]
pub(crate) mod page;
#[cfg(feature = "charts")]
mod player;
pub(crate) mod replay;
mod scene;
pub(crate) mod summary;
pub(crate) mod table;
pub(crate) mod target;
pub(crate) mod terminal;
pub(crate) mod trials;
pub(crate) mod typeset;
pub(crate) mod verdict;

#[cfg(feature = "pdf-png")]
pub(crate) use convert::convert;
#[cfg(not(feature = "pdf-png"))]
pub(crate) use formats::svg_only as convert;

use crate::analysis::Law;
use crate::metrics::{Measuring, Standing, Summary};
use crate::prose::shorten;
use crate::scenario::{Aspect, Description, Sweep};
use crate::shell::quote_path;
use indexmap::IndexMap;
use std::sync::OnceLock;

/// A finished run, as tables and charts see it.
pub(crate) struct Report<'a> {
    pub scenario: &'a Description,
    pub measuring: &'a Measuring,
    /// One for each case.
    pub summaries: &'a [Summary],
    sweep: Sweep,
    /// For each case. They are slow to work out, and several charts draw them.
    laws: Vec<OnceLock<Option<Law>>>,
}

impl<'a> Report<'a> {
    pub fn new(
        scenario: &'a Description,
        measuring: &'a Measuring,
        summaries: &'a [Summary],
    ) -> Self {
        let laws = vec![OnceLock::new(); scenario.cases.len()];
        Self { scenario, measuring, summaries, sweep: Sweep::of(&scenario.cases), laws }
    }

    fn law(&self, case: usize) -> Option<&Law> {
        self.laws[case].get_or_init(|| self.scenario.cases[case].cheap_law()).as_ref()
    }

    pub fn standing(&self) -> Standing {
        Summary::standing(self.summaries)
    }

    fn unit_of(&self, cases: impl IntoIterator<Item = usize>) -> String {
        unit_of(self.scenario, cases)
    }

    fn protocol(&self, case: usize) -> String {
        shorten(&self.scenario.cases[case].protocol.plain(), 80)
    }

    /// What tells a case from the others of its protocol, part by part.
    fn setting_of(&self, case: usize) -> Vec<String> {
        let others = self.sweep.varying().filter(|dimension| dimension.role != Aspect::Protocol);
        let phrases = others.filter_map(|dimension| dimension.phrase(dimension.of_case[case]));
        phrases.map(|phrase| shorten(&phrase, 60)).collect()
    }

    /// The cases, in groups that differ only in their protocol.
    fn settings(&self) -> Vec<Vec<usize>> {
        let mut settings: IndexMap<_, Vec<usize>> = IndexMap::new();
        for (number, case) in self.scenario.cases.iter().enumerate() {
            settings.entry(case.setting()).or_default().push(number);
        }
        settings.into_values().collect()
    }

    /// The arguments that name this run's trials. They leave out the scenario's folder, so that
    /// files do not depend on where they were made.
    pub fn portable_arguments(&self) -> String {
        format!("{} {}", quote_path(&self.scenario.file), self.scenario.as_options())
    }
}

/// Something that a run has found, in words.
pub(crate) struct Words {
    pub heading: String,
    /// Few enough lines for the terminal.
    pub brief: Vec<String>,
    /// A line for each case or setting, unless that is what `brief` has.
    pub details: Vec<String>,
}

impl Words {
    const MAX_LINES: usize = 12;
}

/// The unit of times, for labels: "rounds", the scenario's own, or nothing.
fn time_unit(scenario: &Description, in_rounds: bool) -> &str {
    if in_rounds { "rounds" } else { &scenario.time_unit }
}

/// The units of the times in these cases: "ms", "rounds or ms", or nothing.
pub(crate) fn unit_of(scenario: &Description, cases: impl IntoIterator<Item = usize>) -> String {
    let unit = |case: usize| time_unit(scenario, scenario.cases[case].in_rounds());
    let units: std::collections::BTreeSet<_> = cases.into_iter().map(unit).collect();
    let is_mixed = units.len() > 1;
    let named =
        units.iter().map(|&unit| if unit.is_empty() && is_mixed { "time units" } else { unit });
    named.collect::<Vec<_>>().join(" or ")
}

pub(crate) fn with_unit(quantity: &str, unit: &str) -> String {
    if unit.is_empty() { quantity.into() } else { format!("{quantity} ({unit})") }
}

/// "3 rounds", "200 ms" or "2.5 time units".
fn duration(number: String, unit: &str) -> String {
    format!("{number} {}", if unit.is_empty() { "time units".into() } else { shorten(unit, 40) })
}
