//! The search that follows one order of events, where that stands for all.

use super::crash_sets::Absent;
use super::findings::Limits;
use super::item::Item;
use super::moves::Move;
use super::search::{Bug, Path, Searched};
use super::stepper::Stepper;
use crate::model::{Feature, Features};
use crate::node::Input;
use crate::protocol::NodeId;
use crate::random::Tape;

/// The search itself verifies that a protocol with repeated calls makes none.
const HANDLES: Features = Features::of(&[
    Feature::RepeatedCalls,
    Feature::FewRequests,
    Feature::Bandwidth,
    Feature::Contention,
    Feature::Flows,
    Feature::Rounds,
    Feature::Traffic,
]);

/// Follows one order, and lets it stand for all if it has no race. Returns `None` if it may have
/// one.
///
/// If each node but the source is called or told at most once and otherwise hears only the outcomes
/// of its own calls, one at a time, then each of its inputs is caused by the one before. Every order gives each
/// node the same inputs in the same sequence, and ends in the same state after as many moves.
pub(super) fn search(stepper: &mut Stepper, absent: &Absent, limits: Limits) -> Option<Searched> {
    if !stepper.features.is_within(HANDLES) || stepper.handlers.window > 1 {
        return None;
    }
    let mut searched = follow(stepper, absent);
    while searched.as_ref().is_some_and(|it| !it.is_cut) && stepper.has_more_outcomes() {
        searched = searched.zip(follow(stepper, absent)).map(|(mut all, next)| {
            all.states += next.states;
            all.is_cut = next.is_cut || stepper.moves > limits.moves;
            all.bug = next.bug;
            for (property, path) in next.violations {
                match all.violations.iter_mut().find(|(known, _)| *known == property) {
                    Some((_, best)) if path.moves.len() < best.moves.len() => *best = path,
                    Some(_) => {}
                    None => all.violations.push((property, path)),
                }
            }
            all
        });
    }
    // The tape has stopped half way, and its obstacles are those of whole runs.
    if searched.is_none() || stepper.obstacle().is_some() {
        stepper.change_tape(Tape::default());
        return None;
    }
    searched
}

/// That one order, with one outcome of all dice.
fn follow(stepper: &mut Stepper, absent: &Absent) -> Option<Searched> {
    let mut moves = Vec::with_capacity(2 * stepper.model.nodes as usize);
    let mut choices = Vec::new();
    stepper.start(absent);
    while let (Some(&newest), None) = (stepper.state.items.last(), &stepper.panic) {
        let mut chosen = Move::Deliver(newest);
        if stepper.model.timing.in_rounds {
            stepper.list_moves(&mut choices);
            chosen = *choices.first()?;
        }
        let is_orderly = |item: &Item| match item.input {
            _ if item.queued().is_some() => false,
            Input::Packet(packet) if packet.leg.counts_as_request() => {
                packet.receiver() != NodeId::SOURCE
            }
            input => input.is_outcome(),
        };
        // A violation in mid-run has a shortest way that only the full search finds.
        if !stepper.state.violated.is_empty() || !stepper.under_way().all(is_orderly) {
            return None;
        }
        stepper.apply(chosen);
        moves.push(chosen);
    }
    let states = moves.len() + 1;
    let panic = stepper.panic.take();
    let path = || Path {
        absent: absent.clone(),
        moves: moves.clone(),
        outcomes: stepper.outcomes(),
        cycle: 0,
    };
    if let Some(message) = panic {
        return Some(Searched::ended_by(Bug { path: path(), message }, states));
    }
    let violations = stepper.violated().iter().map(|property| (property, path())).collect();
    Some(Searched { is_cut: false, violations, ..Searched::cut(states) })
}
