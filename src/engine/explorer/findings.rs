//! What a search is asked to do, and what it finds.

use super::counterexample::Counterexample;
use super::crash_sets::CrashSets;
use crate::protocol::{Properties, Property};
use crate::random::DiceObstacle;
use std::ops::Range;

/// Where a search of one crash set gives up.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub states: u64,
    pub bytes: u64,
}

impl Limits {
    /// For all searches of a case together.
    pub fn states_in_all(self) -> u64 {
        self.states.saturating_mul(10)
    }
}

pub(crate) struct Assignment {
    pub crash_sets: CrashSets,
    /// The numbers of those that this job searches, one after the other.
    pub numbers: Range<u64>,
    pub limits: Limits,
    /// Whether one order may stand for all that are equivalent to it.
    pub reduce: bool,
    /// Whether every outcome of the dice is tried, and not those of one trial.
    pub branches: bool,
}

/// What some searches found, taken together.
#[derive(Clone, Default)]
pub(crate) struct Findings {
    pub states: u64,
    /// Without those of searches that took one order and one outcome of the dice, whose number is
    /// known in advance.
    pub open_ended_states: u64,
    /// Whether a search gave up.
    pub is_cut: bool,
    /// Why it did, if that was over the dice.
    pub obstacle: Option<DiceObstacle>,
    /// Whether a node has rolled its dice, so that another trial could give other findings.
    pub has_rolled_dice: bool,
    /// Promised for at least one crash set.
    pub promised_somewhere: Properties,
    /// Not promised for at least one crash set.
    pub unpromised_somewhere: Properties,
    /// For each property, the shortest way to violate it; one that breaks a promise goes before all
    /// that do not.
    pub counterexamples: [Option<Counterexample>; Property::ALL.len()],
}

impl Findings {
    pub fn absorb(&mut self, other: Self) {
        self.states += other.states;
        self.open_ended_states += other.open_ended_states;
        self.is_cut |= other.is_cut;
        self.obstacle = self.obstacle.or(other.obstacle);
        self.has_rolled_dice |= other.has_rolled_dice;
        self.promised_somewhere = self.promised_somewhere | other.promised_somewhere;
        self.unpromised_somewhere = self.unpromised_somewhere | other.unpromised_somewhere;
        for (property, found) in Property::ALL.into_iter().zip(other.counterexamples) {
            if found.as_ref().is_some_and(|found| {
                self.would_improve(property, found.breaks_promise, found.steps.len())
            }) {
                self.counterexamples[property as usize] = found;
            }
        }
    }

    pub(super) fn would_improve(
        &self,
        property: Property,
        breaks_promise: bool,
        steps: usize,
    ) -> bool {
        self.counterexamples[property as usize]
            .as_ref()
            .is_none_or(|best| (!breaks_promise, steps) < (!best.breaks_promise, best.steps.len()))
    }
}
