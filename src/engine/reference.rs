//! The reference engine: the specification of the order of events. Every other engine gives its
//! results, bit for bit.
//!
//! All events wait in one priority queue. The earliest goes first. Of simultaneous events the one
//! in the earlier [`Phase`] goes first, and within a phase the one that was scheduled first. Alarms
//! are the exception, since they can be moved: they go by the ids of their nodes.
//!
//! What an event does is in [`Trial::handle`] and [`Node::step`](crate::node::Node::step). When a
//! packet arrives is in [`Transport`](crate::model::Transport).

use super::erased::Erased;
use super::monitor::Record;
use super::trial::{Abandoned, Scheduler, Setup, Trial};
use crate::model::Features;
use crate::node::{Alarm, Input, Phase};
use ordered_float::OrderedFloat;
use priority_queue::PriorityQueue;
use std::cmp::Reverse;
use std::collections::HashMap;

pub(super) fn run(protocol: &Erased, setup: &Setup) -> Result<Record, Abandoned> {
    let mut nodes = Vec::new();
    let mut trial = Trial::start(protocol, setup, &mut nodes, Agenda::default(), None);
    while let Some((time, Event { input, sent_at })) = trial.network.scheduler.pop() {
        if trial.handle(time, &input, sent_at).is_break() {
            break;
        }
    }
    trial.finish().0
}

pub(super) struct Event {
    input: Input<Erased>,
    sent_at: f64,
}

/// Tells apart the events in the queue, and breaks their last ties.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Name {
    /// Events are numbered as they are scheduled.
    Numbered(u64),
    Alarm(Alarm),
}

#[derive(Default)]
struct Agenda {
    /// The queue gives the greatest priority first, hence `Reverse`.
    queue: PriorityQueue<Name, Reverse<(OrderedFloat<f64>, Phase, Name)>>,
    numbered: HashMap<u64, Event>,
    next_number: u64,
}

impl Agenda {
    fn push(&mut self, name: Name, time: f64, phase: Phase) {
        self.queue.push(name, Reverse((OrderedFloat(time), phase, name)));
    }

    fn pop(&mut self) -> Option<(f64, Event)> {
        let (name, Reverse((OrderedFloat(time), ..))) = self.queue.pop()?;
        let event = match name {
            Name::Numbered(number) => self.numbered.remove(&number).expect("it was stored"),
            Name::Alarm(alarm) => Event { input: Input::Alarm(alarm), sent_at: time },
        };
        Some((time, event))
    }
}

impl Scheduler<Erased> for Agenda {
    const HANDLES: Features = Features::ALL;

    fn schedule(&mut self, time: f64, input: Input<Erased>, sent_at: f64) {
        let number = self.next_number;
        self.next_number += 1;
        self.push(Name::Numbered(number), time, input.phase());
        self.numbered.insert(number, Event { input, sent_at });
    }

    fn set_alarm(&mut self, alarm: Alarm, time: f64) {
        self.push(Name::Alarm(alarm), time, Input::<Erased>::Alarm(alarm).phase());
    }

    fn cancel_alarm(&mut self, alarm: Alarm) {
        self.queue.remove(&Name::Alarm(alarm));
    }

    fn alarm_time(&self, alarm: Alarm) -> Option<f64> {
        self.queue.get_priority(&Name::Alarm(alarm)).map(|Reverse((time, ..))| time.0)
    }

    fn waiting(&self) -> usize {
        self.numbered.len()
    }
}
