//! The reference engine: the specification of the order of events. Every other engine gives its
//! results, bit for bit.
//!
//! All events wait in one priority queue. The earliest goes first. Of simultaneous events the one
//! in the earlier [`Phase`] goes first, and within a phase the one that was scheduled first. Alarms
//! are the exception, since they can be moved: they go by the ids of their nodes.
//!
//! What an event does is in [`Trial::take`].

use super::event::{Event, Scheduler};
use super::setup::{Ended, Setup};
use super::trial::Trial;
use crate::node::{Alarm, Phase, Program};
use ordered_float::OrderedFloat;
use priority_queue::PriorityQueue;
use std::cmp::Reverse;
use std::collections::HashMap;

/// Returns `None` if it is interrupted.
pub(super) fn run<'a>(program: Box<dyn Program + 'a>, setup: &Setup<'a>) -> Option<Ended> {
    let mut trial = Trial::start(program, setup, PlainQueue::default(), None);
    while let Some((time, event)) = trial.scheduler.pop() {
        if trial.take(time, &event).is_break() {
            break;
        }
    }
    trial.finish().0
}

/// Tells apart the events in the queue, and breaks their last ties.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum EventName {
    /// Events are numbered as they are scheduled.
    Numbered(u64),
    Alarm(Alarm),
}

#[derive(Default)]
struct PlainQueue {
    /// The queue gives the greatest priority first, hence `Reverse`.
    queue: PriorityQueue<EventName, Reverse<(OrderedFloat<f64>, Phase, EventName)>>,
    numbered: HashMap<u64, Event>,
    next_number: u64,
}

impl PlainQueue {
    fn push(&mut self, name: EventName, time: f64, phase: Phase) {
        self.queue.push(name, Reverse((OrderedFloat(time), phase, name)));
    }

    fn pop(&mut self) -> Option<(f64, Event)> {
        let (name, Reverse((OrderedFloat(time), ..))) = self.queue.pop()?;
        let event = match name {
            EventName::Numbered(number) => self.numbered.remove(&number).expect("it was stored"),
            EventName::Alarm(alarm) => Event::Alarm(alarm),
        };
        Some((time, event))
    }
}

impl Scheduler for PlainQueue {
    fn schedule(&mut self, time: f64, event: Event) {
        let number = self.next_number;
        self.next_number += 1;
        self.push(EventName::Numbered(number), time, event.phase());
        self.numbered.insert(number, event);
    }

    fn set_alarm(&mut self, alarm: Alarm, time: f64) {
        self.push(EventName::Alarm(alarm), time, Event::Alarm(alarm).phase());
    }

    fn cancel_alarm(&mut self, alarm: Alarm) {
        self.queue.remove(&EventName::Alarm(alarm));
    }

    fn alarm_time(&self, alarm: Alarm) -> Option<f64> {
        self.queue.get_priority(&EventName::Alarm(alarm)).map(|Reverse((time, ..))| time.0)
    }

    fn waiting(&self) -> usize {
        self.numbered.len()
    }
}
