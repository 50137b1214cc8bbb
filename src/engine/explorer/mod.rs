//! The explorer: the same protocol code, run through every order of events.

mod crash_sets;
mod cycles;
mod effects;
mod item;
mod moves;
mod search;
mod state;
mod stepper;
mod story;

pub(crate) use crash_sets::CrashSets;
pub(crate) use state::MAX_NODES;
pub(crate) use story::{Counterexample, StepKind};

use super::trial::Setup;
use crate::model::Feature;
use crate::protocol::{Properties, Property, Protocol};
use crate::random::{Dice, Snag, Tape};
use search::Path;
use std::ops::Range;
use stepper::Stepper;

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
    pub snag: Option<Snag>,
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
        self.snag = self.snag.or(other.snag);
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

    fn would_improve(&self, property: Property, breaks_promise: bool, steps: usize) -> bool {
        self.counterexamples[property as usize]
            .as_ref()
            .is_none_or(|best| (!breaks_promise, steps) < (!best.breaks_promise, best.steps.len()))
    }
}

/// Searches once for each outcome of the dice that set a trial up. A protocol may keep those dice
/// and roll them later, so the tape is wound on only after a whole search.
pub(super) fn for_every_setup(limits: Limits, search: &dyn Fn(Dice) -> Findings) -> Findings {
    let tape = Tape::default();
    let mut findings = Findings::default();
    loop {
        let mut found = search(tape.dice());
        found.counterexamples.iter_mut().flatten().for_each(|found| found.setup = tape.answers());
        findings.absorb(found);
        let is_last = findings.is_cut || !tape.advance();
        findings.snag = findings.snag.or(tape.snag());
        let is_too_long = !is_last && findings.open_ended_states > limits.states_in_all();
        findings.is_cut |= is_too_long || findings.snag.is_some();
        if is_last || findings.is_cut {
            return findings;
        }
    }
}

/// `promised` tells the promises for a number of crashed nodes.
pub(super) fn explore<P: Protocol>(
    protocol: &P,
    setup: &Setup,
    trial: u64,
    assignment: &Assignment,
    promised: &dyn Fn(u32) -> Properties,
) -> Findings {
    let Setup { world, features, supervisor, .. } = *setup;
    let mut stepper = Stepper::new(protocol, world, features, assignment.branches);
    let mut findings = Findings::default();
    for crashed in assignment.numbers.clone().map(|number| assignment.crash_sets.get(number)) {
        let initial_crashes = if stepper.has(Feature::Late) { 0 } else { crashed.len() as u32 };
        let promised = promised(initial_crashes + stepper.midrun_crashes());
        let reduced =
            assignment.reduce.then(|| search::one_order(&mut stepper, &crashed)).flatten();
        let is_reduced = reduced.is_some();
        let result = reduced.unwrap_or_else(|| {
            search::every_order(&mut stepper, &crashed, assignment.limits, supervisor)
        });
        findings.states += result.states;
        findings.open_ended_states +=
            if is_reduced && !assignment.branches { 0 } else { result.states };
        findings.promised_somewhere = findings.promised_somewhere | promised;
        findings.unpromised_somewhere =
            findings.unpromised_somewhere | Properties::ALL.without(promised);
        for (property, path) in result.violations {
            let breaks_promise = promised.contains(property);
            let Path { moves, .. } = &path;
            // The start is a step of the story too.
            if findings.would_improve(property, breaks_promise, moves.len() + 1) {
                findings.counterexamples[property as usize] =
                    Some(story::tell(&mut stepper, &path, property, trial, breaks_promise));
            }
        }
        findings.is_cut = result.is_cut || supervisor.is_stopped();
        if findings.is_cut {
            break;
        }
    }
    Findings { has_rolled_dice: stepper.has_rolled_dice, snag: stepper.snag(), ..findings }
}
