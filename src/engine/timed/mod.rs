//! The event queue: the engine that serves every case.
//!
//! It takes events in the order of the [reference engine](super::reference), but from a radix heap,
//! and it is compiled for each protocol.

mod agenda;
mod alarms;
mod chain;
mod prefetch;
mod queue;
mod sorter;

pub(super) use agenda::{Agenda, Event};

use super::monitor::Record;
use super::trace::Trace;
use super::trial::{Abandoned, Setup, Stamp, Trial};
use crate::node::Node;
use crate::protocol::Protocol;

/// What is kept from one trial of a case to the next, for the sake of its memory.
pub(super) struct Buffers<P: Protocol> {
    pub nodes: Vec<Node<P>>,
    /// `None` before the first trial and during each.
    pub agenda: Option<Agenda<P>>,
}

impl<P: Protocol> Buffers<P> {
    pub fn new() -> Self {
        Self { nodes: Vec::new(), agenda: None }
    }

    pub fn take_empty_agenda(&mut self) -> Agenda<P> {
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
    let agenda = buffers.take_empty_agenda();
    let mut trial = Trial::start(protocol, setup, &mut buffers.nodes, agenda, trace);
    let mut event = Event::blank();
    loop {
        let agenda = &mut trial.network.scheduler;
        let next = agenda.pop_if_calm(&mut event, trial.nodes);
        let Some(time) = next.or_else(|| agenda.pop(&mut event, trial.nodes)) else { break };
        if agenda.is_due(time, &mut event)
            && trial.handle(time, &event.input, Stamp::SentAt(event.stamp)).is_break()
        {
            break;
        }
    }
    let (record, agenda) = trial.finish();
    buffers.agenda = Some(agenda);
    record
}
