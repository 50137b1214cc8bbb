//! The event queue: the engine that serves every case.
//!
//! It runs the rules of the [reference engine](super::reference) in the same order, but takes the
//! events from a radix heap, and fetches what they need ahead of them.

mod agenda;
mod alarms;
mod fetcher;
mod late;
mod preview;
mod radix;
#[cfg(test)]
mod radix_tests;
mod sorter;

pub(super) use agenda::Agenda;
pub(super) use preview::Preview;
pub(super) use radix::{Queue, Ranked};

use super::event::Event;
use super::setup::{Ended, Setup};
use super::trace::Tracer;
use super::trial::Trial;
use crate::node::Program;
use crate::protocol::NodeId;
use fetcher::Tables;

/// Returns `None` if it is interrupted. The `spare` agenda is kept from one trial to the next, for
/// the sake of its memory.
pub(super) fn run<'a>(
    program: Box<dyn Program + 'a>,
    setup: &Setup<'a>,
    spare: &mut Option<Agenda>,
    tracer: Option<&'a mut Tracer>,
) -> Option<Ended> {
    let mut agenda = spare.take().unwrap_or_else(Agenda::new);
    agenda.reset();
    let mut trial = Trial::start(program, setup, agenda, tracer);
    let mut event = Event::Idle(NodeId::SOURCE);
    loop {
        let Trial { scheduler, handlers, records, ports, .. } = &mut trial;
        let tables = Tables { handlers, records, ports };
        let Some(time) = scheduler.pop(&mut event, &tables) else { break };
        if scheduler.is_due(time, &event) && trial.take(time, &event).is_break() {
            break;
        }
    }
    let (ended, agenda) = trial.finish();
    *spare = Some(agenda);
    ended
}
