//! What a search is asked to do, and what it finds.

use super::counterexample::{Counterexample, Rank};
use super::crash_sets::CrashSets;
use crate::protocol::{Properties, Property};
use crate::random::DiceObstacle;
use std::ops::Range;

/// Where a search of one crash set gives up.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub states: u64,
    pub bytes: u64,
    /// For all searches of a job together. The same move counts once for each outcome of its dice.
    pub moves: u64,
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

type Counterexamples = [Option<Counterexample>; Property::ALL.len()];

/// What some searches found, taken together.
#[derive(Clone, Default)]
pub(crate) struct Findings {
    pub states: u64,
    /// Without those of searches that took one order and one outcome of the dice, whose number is
    /// known in advance.
    pub open_ended_states: u64,
    pub moves: u64,
    /// Whether a search gave up.
    pub is_cut: bool,
    /// Why not all dice were tried, although they were wanted.
    pub obstacle: Option<DiceObstacle>,
    /// The way to a handler that panicked, which ends the search.
    pub bug: Option<Counterexample>,
    /// Whether a node has rolled its dice, so that another trial could give other findings.
    pub has_rolled_dice: bool,
    /// Promised for at least one crash set.
    pub promised_somewhere: Properties,
    /// Not promised for at least one crash set.
    pub unpromised_somewhere: Properties,
    /// For each property, the way to violate it that has the best `Rank`.
    pub counterexamples: Counterexamples,
}

impl Findings {
    pub fn absorb(&mut self, other: Self) {
        self.states += other.states;
        self.open_ended_states += other.open_ended_states;
        self.moves += other.moves;
        self.is_cut |= other.is_cut;
        self.bug = self.bug.take().or(other.bug);
        self.obstacle = self.obstacle.or(other.obstacle);
        self.has_rolled_dice |= other.has_rolled_dice;
        self.promised_somewhere = self.promised_somewhere | other.promised_somewhere;
        self.unpromised_somewhere = self.unpromised_somewhere | other.unpromised_somewhere;
        self.take_counterexamples(other.counterexamples);
    }

    /// Keeps those that are better than its own.
    pub fn take_counterexamples(&mut self, others: Counterexamples) {
        for (property, found) in Property::ALL.into_iter().zip(others) {
            if found.as_ref().is_some_and(|found| self.would_improve(property, found.rank)) {
                self.counterexamples[property as usize] = found;
            }
        }
    }

    pub(super) fn would_improve(&self, property: Property, rank: Rank) -> bool {
        self.counterexamples[property as usize].as_ref().is_none_or(|best| rank < best.rank)
    }
}
