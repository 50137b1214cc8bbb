//! How much the check of a case has to search, and whether that is too much.

use crate::engine::explorer::{CrashSets, MAX_NODES};
use crate::model::{Failures, Model};
use crate::protocol::Property;
use crate::scenario::Case;

#[derive(Clone, Copy)]
pub(crate) struct Effort {
    pub trials: u64,
    pub max_states: u64,
    pub reduce: bool,
    pub dice: WantedDice,
    pub threads: usize,
}

/// Which random choices a check is to cover.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WantedDice {
    /// All where that is cheap, and otherwise those of some seeds.
    Auto,
    /// Every outcome of every roll, which needs very few nodes.
    All,
    /// Those of the scenario's trials.
    Seeds,
}

/// Which random choices a search covers, and how.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Coverage {
    /// A trial makes none.
    NoDice,
    /// They only rename the nodes, so one trial's stand for all.
    Symmetry,
    /// Each outcome is tried.
    Branching,
    /// Those of the first so many trials.
    Seeds(u64),
}

impl Coverage {
    fn of(case: &Case, model: &Model, effort: Effort) -> Self {
        let has_symmetry = case.family.is_symmetric(model)
            && CrashSets::of(model).are_symmetric()
            && model.timing.partition.is_none();
        match effort.dice {
            WantedDice::Auto if has_symmetry => Self::Symmetry,
            WantedDice::All if has_symmetry && effort.reduce => Self::Symmetry,
            _ if !case.family.is_randomized() => Self::NoDice,
            WantedDice::All => Self::Branching,
            WantedDice::Auto | WantedDice::Seeds => Self::Seeds(effort.trials),
        }
    }

    /// As `check.csv` has it.
    pub fn name(self) -> &'static str {
        if let Self::Seeds(_) = self { "seeds" } else { "all" }
    }

    pub fn seeds(self) -> u64 {
        if let Self::Seeds(seeds) = self { seeds } else { 1 }
    }
}

/// How much there is to search.
#[derive(Clone, Copy)]
pub(crate) struct Scope {
    pub crash_sets: u64,
    pub dice: Coverage,
}

impl Scope {
    pub fn of(case: &Case, model: &Model, effort: Effort) -> Self {
        Self { crash_sets: CrashSets::of(model).count(), dice: Coverage::of(case, model, effort) }
    }

    pub fn searches(self) -> u64 {
        self.crash_sets.saturating_mul(self.dice.seeds())
    }
}

/// If a case is plainly too large, a number of nodes that is not.
pub(crate) fn smaller_size(case: &Case, effort: Effort) -> Option<u32> {
    let model = &case.model;
    let is_reduced = effort.reduce && case.family.calls_once(model);
    let is_small = |nodes: u32, hardest_work: u64, most_unordered: u32| {
        let searches = Scope::of(case, &Model { nodes, ..model.clone() }, effort).searches();
        // In `Rounds` the orders merge again after each round, unless crashes come between.
        let is_ordered = is_reduced || (model.timing.in_rounds && model.failures.are_initial());
        let work = searches.saturating_mul(u64::from(nodes).pow(if is_reduced { 1 } else { 2 }));
        work <= hardest_work && nodes <= if is_ordered { MAX_NODES } else { most_unordered }
    };
    // What is suggested is well inside what is accepted, so that it also ends soon.
    let faultless = Model { failures: Failures::default(), ..model.clone() };
    let comfortable = match case.family.is_tree_like(model) {
        true if case.family.promises_in(&faultless, 0).contains(Property::CalledOnce) => 8,
        true => 4,
        false => 3,
    };
    let suggestion = || {
        (1..model.nodes.min(MAX_NODES + 1))
            .rev()
            .find(|&nodes| is_small(nodes, 1 << 23, comfortable))
            .unwrap_or(1)
    };
    (!is_small(model.nodes, 1 << 30, 24)).then(suggestion)
}
