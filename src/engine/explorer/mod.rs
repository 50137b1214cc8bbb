//! The explorer: the same protocol code, run through every order of events.

mod counterexample;
mod crash_sets;
mod cycles;
mod effects;
mod every_order;
mod findings;
mod item;
mod monitor;
mod moves;
mod one_order;
mod outages;
mod search;
mod state;
mod stepper;
mod story;
mod watcher;

pub(crate) use counterexample::{Counterexample, StepKind, StoryStep};
pub(crate) use crash_sets::{Choice, CrashSets};
pub(crate) use findings::{Assignment, Findings, Limits};
pub(crate) use state::MAX_NODES;

use super::setup::Setup;
use crate::node::Program;
use crate::protocol::Properties;
use crate::random::{Dice, Tape};
use stepper::Stepper;

/// Searches once for each outcome of the dice that set a trial up. A protocol may keep those dice
/// and roll them later, so the tape is wound on only after a whole search.
pub(super) fn for_every_setup(limits: Limits, search: &dyn Fn(Dice) -> Findings) -> Findings {
    let tape = Tape::default();
    let mut findings = Findings::default();
    loop {
        let mut found = search(tape.dice());
        let ways = found.counterexamples.iter_mut().chain([&mut found.bug]).flatten();
        ways.for_each(|found| found.setup = tape.answers());
        findings.absorb(found);
        let is_last = findings.is_cut || !tape.advance();
        findings.obstacle = findings.obstacle.or(tape.obstacle());
        let is_too_long =
            findings.open_ended_states > limits.states_in_all() || findings.moves > limits.moves;
        findings.is_cut |= (is_too_long && !is_last) || findings.obstacle.is_some();
        if is_last || findings.is_cut {
            return findings;
        }
    }
}

/// `promised` tells the promises for a number of crashed nodes. The work that it reports to the
/// supervisor is in states.
pub(super) fn explore<'a>(
    program: Box<dyn Program + 'a>,
    setup: &Setup<'a>,
    trial: u64,
    assignment: &Assignment,
    promised: &dyn Fn(u32) -> Properties,
) -> Findings {
    let supervisor = setup.supervisor;
    let mut stepper = Stepper::new(program, setup, assignment.branches);
    let trial = (!assignment.branches).then_some(trial);
    let limits = assignment.limits;
    let mut findings = Findings::default();
    // A search in one order is too short to report its own progress.
    let mut unreported = 0;
    for absent in assignment.numbers.clone().map(|number| assignment.crash_sets.get(number)) {
        let promised = promised(stepper.allow_crashes_beyond(&absent));
        let reduced =
            assignment.reduce.then(|| one_order::search(&mut stepper, &absent, limits)).flatten();
        let is_reduced = reduced.is_some();
        let result = reduced
            .unwrap_or_else(|| every_order::search(&mut stepper, &absent, limits, supervisor));
        findings.states += result.states;
        unreported += if is_reduced { result.states } else { 0 };
        findings.open_ended_states +=
            if is_reduced && !assignment.branches { 0 } else { result.states };
        findings.promised_somewhere = findings.promised_somewhere | promised;
        findings.unpromised_somewhere =
            findings.unpromised_somewhere | Properties::ALL.without(promised);
        for (property, path) in result.violations {
            let rank = path.rank(promised.contains(property));
            if findings.would_improve(property, rank) {
                findings.counterexamples[property as usize] =
                    Some(story::tell(&mut stepper, &path, property, trial, rank));
            }
        }
        findings.bug = result.bug.map(|bug| story::tell_of_bug(&mut stepper, bug, trial));
        findings.is_cut = result.is_cut || supervisor.is_stopped();
        if findings.is_cut {
            break;
        }
    }
    supervisor.advance(unreported);
    let has_rolled_dice = stepper.handlers.surroundings.has_rolled_dice;
    Findings { has_rolled_dice, moves: stepper.moves, obstacle: stepper.obstacle(), ..findings }
}
