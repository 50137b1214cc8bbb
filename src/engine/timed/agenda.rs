//! The scheduler of the event queue: a radix heap for packets, and a keyed queue for alarms.

use super::alarms::Alarms;
use super::prefetch::prefetch;
use super::queue::{Queue, Ranked};
use crate::engine::trial::Scheduler;
use crate::model::Features;
use crate::node::{Alarm, Input, Node};
use crate::protocol::{NodeId, Protocol};
use derive_where::derive_where;
use std::hint::select_unpredictable;

/// An event as it is stored. The engine copies events more than it does anything else, so the
/// stamp is a bare time: its kind is the same for all events of a scheduler.
#[derive_where(Clone)]
pub(in crate::engine) struct Event<P: Protocol> {
    pub input: Input<P>,
    pub stamp: f64,
}

impl<P: Protocol> Event<P> {
    /// A place to pop events into.
    pub fn blank() -> Self {
        Self { input: Input::Start(NodeId::SOURCE), stamp: 0.0 }
    }
}

impl<P: Protocol> Ranked for Event<P> {
    #[inline]
    fn rank(&self) -> usize {
        self.input.phase() as usize
    }
}

/// An alarm in `queue` is only a reminder to look at `alarms`, where it may have been moved or
/// withdrawn meanwhile. That keeps alarms out of the event loop, which most protocols run without
/// any.
pub(in crate::engine) struct Agenda<P: Protocol> {
    queue: Queue<Event<P>>,
    alarms: Alarms,
}

impl<P: Protocol> Agenda<P> {
    pub(super) fn new() -> Self {
        Self { queue: Queue::new(), alarms: Alarms::default() }
    }

    pub(super) fn reset(&mut self) {
        self.queue.reset();
        self.alarms = Alarms::default();
    }

    /// As `pop`, if the next event can be had quickly and is before the time given to
    /// `expect_from`.
    #[inline(always)]
    pub fn pop_if_calm(&mut self, event: &mut Event<P>, nodes: &[Node<P>]) -> Option<f64> {
        self.queue.pop_if_calm(event, |coming| prefetch_node(nodes, &coming.input))
    }

    /// Puts the next event in `event`, and returns its time. It must then go through `is_due`.
    #[inline]
    pub fn pop(&mut self, event: &mut Event<P>, nodes: &[Node<P>]) -> Option<f64> {
        self.queue.pop(event, |coming| prefetch_node(nodes, &coming.input))
    }

    /// Makes `pop_if_calm` stop short of `time`, until the next `pop`.
    #[inline]
    pub fn expect_from(&mut self, time: f64) {
        self.queue.expect_from(time);
    }

    /// Turns a reminder into the alarm that is due. Returns false if there is none.
    #[inline]
    pub fn is_due(&mut self, now: f64, event: &mut Event<P>) -> bool {
        match &mut event.input {
            Input::Alarm(reminder) => self.take_alarm(now).map(|alarm| *reminder = alarm).is_some(),
            _ => true,
        }
    }

    #[inline(never)]
    fn take_alarm(&mut self, now: f64) -> Option<Alarm> {
        let alarm = self.alarms.take_reminder(now);
        self.remind();
        alarm
    }

    fn remind(&mut self) {
        if let Some((time, alarm)) = self.alarms.reminder_needed() {
            self.schedule(time, Input::Alarm(alarm), time);
        }
    }
}

impl<P: Protocol> Scheduler<P> for Agenda<P> {
    const HANDLES: Features = Features::ALL;

    #[inline(always)]
    fn schedule(&mut self, time: f64, input: Input<P>, stamp: f64) {
        self.queue.push(time, Event { input, stamp });
    }

    fn set_alarm(&mut self, alarm: Alarm, time: f64) {
        self.alarms.set(alarm, time);
        self.remind();
    }

    fn cancel_alarm(&mut self, alarm: Alarm) {
        self.alarms.cancel(alarm);
    }

    #[inline]
    fn alarm_time(&self, alarm: Alarm) -> Option<f64> {
        self.alarms.time_of(alarm)
    }

    fn waiting(&self) -> usize {
        self.queue.len() - self.alarms.reminders()
    }

    fn next_growth(&self) -> u64 {
        self.queue.next_growth() as u64
    }
}

/// Fetches the node that an input will soon need. In a large network every event is otherwise a
/// wait for memory, which halves the speed at 2^20 nodes.
#[inline]
fn prefetch_node<P: Protocol>(nodes: &[Node<P>], input: &Input<P>) {
    // `Input::node` would jump on the kind of input, which cannot be predicted.
    if let Some(call) = input.call() {
        let node = select_unpredictable(input.is_request(), call.callee(), call.caller());
        prefetch(nodes, node.index());
    }
}
