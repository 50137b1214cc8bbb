//! What a check returns.

use super::cases::Checks;
use super::scope::Coverage;
use super::verdicts::{Checked, Verdict};
use crate::metrics::Standing;
use crate::protocol::Property;
use crate::tasks::label::CaseLabel;

/// The results of [`check`](crate::Simulator::check).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CheckResults {
    /// Whether every promise holds.
    pub standing: Standing,
    /// In the order of the sweep. Those of a [range](crate::CheckOptions::sizes) follow size by size,
    /// and are numbered on.
    pub cases: Vec<CheckedCase>,
    /// What `sim check` would have warned of.
    pub warnings: Vec<String>,
}

/// What was searched of one case, and its verdicts.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CheckedCase {
    /// With the number of nodes that was checked.
    pub case: CaseLabel,
    /// The states that were visited.
    pub states: u64,
    /// The sets of initially crashed nodes that there were to search.
    pub crash_sets: u64,
    /// The verdicts are for the random choices of so many trials, or for all if it is `None`.
    pub seeds: Option<u64>,
    /// Each property that has a meaning under the case's timing.
    pub properties: Vec<CheckedProperty>,
}

/// A row of `check.csv`, with its counterexample.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CheckedProperty {
    /// Which it is.
    pub property: Property,
    /// Whether it is promised or required for every crash set, or for the one that violates it.
    pub promised: bool,
    /// Whether it holds.
    pub verdict: Verdict,
    /// The steps of a shortest counterexample, in words. It is empty unless there is one.
    pub counterexample: Vec<String>,
}

impl CheckResults {
    pub(crate) fn new(checks: Checks, warnings: Vec<String>) -> Self {
        let case = |(number, checked): (usize, &Checked)| CheckedCase {
            case: CaseLabel::new(&checks.scenario, number),
            states: checked.findings.states,
            crash_sets: checked.scope.crash_sets,
            seeds: if let Coverage::Seeds(seeds) = checked.scope.dice { Some(seeds) } else { None },
            properties: checked.judged.iter().map(|it| CheckedProperty::new(checked, it)).collect(),
        };
        let cases = checks.cases.iter().enumerate().map(case).collect();
        Self { standing: checks.standing(), cases, warnings }
    }
}

impl CheckedProperty {
    fn new(checked: &Checked, property: Property) -> Self {
        let steps = checked.counterexample(property).into_iter().flat_map(|found| &found.steps);
        Self {
            property,
            promised: checked.is_promised(property),
            verdict: checked.verdict(property),
            counterexample: steps.map(|step| step.text.clone()).collect(),
        }
    }
}
