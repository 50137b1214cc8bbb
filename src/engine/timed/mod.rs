//! The event queue: the engine that serves every case.
//!
//! It takes events in the order of the [reference engine](super::reference), but from a radix heap,
//! and it is compiled for each protocol.

mod agenda;
mod alarms;
mod preview;
mod queue;
#[cfg(test)]
mod queue_tests;
mod sorter;

use agenda::Agenda;
pub(super) use agenda::Event;

use super::monitor::Record;
use super::trace::Trace;
use super::trial::{Abandoned, Setup, Trial};
use crate::model::{Feature, Features};
use crate::node::Node;
use crate::protocol::Protocol;

/// The features of most trials. Leaving out the tests for the others makes those faster.
const PLAIN_HANDLES: Features = Features::of(&[
    Feature::RepeatedCalls,
    Feature::JointStart,
    Feature::Endless,
    Feature::FewRequests,
    Feature::Rounds,
]);

/// What is kept from one trial of a case to the next, for the sake of its memory.
pub(super) struct Buffers<P: Protocol> {
    pub nodes: Vec<Node<P>>,
    /// `None` before the first trial and during each.
    agenda: Option<Agenda<P>>,
}

impl<P: Protocol> Buffers<P> {
    pub fn new() -> Self {
        Self { nodes: Vec::new(), agenda: None }
    }

    fn take_empty_agenda(&mut self) -> Agenda<P> {
        let mut agenda = self.agenda.take().unwrap_or_else(Agenda::new);
        agenda.reset();
        agenda
    }
}

pub(super) fn run<P: Protocol>(
    protocol: &P,
    setup: &Setup,
    buffers: &mut Buffers<P>,
    trace: Option<&mut Trace>,
) -> Result<Record, Abandoned> {
    // Only for the simplest protocols is the queue's own work worth a second copy of its code.
    if const { P::CALLS_ONCE || P::ENDLESS }
        && trace.is_none()
        && setup.features.is_within(PLAIN_HANDLES)
    {
        run_with::<P, true>(protocol, setup, buffers, None)
    } else {
        run_with::<P, false>(protocol, setup, buffers, trace)
    }
}

fn run_with<P: Protocol, const PLAIN: bool>(
    protocol: &P,
    setup: &Setup,
    buffers: &mut Buffers<P>,
    trace: Option<&mut Trace>,
) -> Result<Record, Abandoned> {
    let agenda = buffers.take_empty_agenda().cast::<PLAIN>();
    let mut trial = Trial::start(protocol, setup, &mut buffers.nodes, agenda, trace);
    let mut event = Event::blank();
    loop {
        let (agenda, tables) = trial.network.scheduler_and_tables();
        let Some(time) = agenda.pop(&mut event, trial.nodes, tables) else { break };
        if agenda.is_due(time, &event) && trial.handle(time, &event.input, event.sent_at).is_break()
        {
            break;
        }
    }
    let (record, agenda) = trial.finish();
    buffers.agenda = Some(agenda.cast());
    record
}
