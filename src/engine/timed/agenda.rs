//! The scheduler of the event queue: a radix heap, and the times of alarms.

use super::alarms::Alarms;
use super::preview::Preview;
use super::queue::{Queue, Ranked};
use crate::engine::trial::{Scheduler, Tables};
use crate::model::Features;
use crate::node::{Alarm, Input, Node, Phase};
use crate::prefetch::prefetch;
use crate::protocol::{NodeId, Protocol};
use derive_where::derive_where;
use std::mem::needs_drop;

#[derive_where(Clone)]
pub(in crate::engine) struct Event<P: Protocol> {
    pub input: Input<P>,
    pub sent_at: f64,
}

impl<P: Protocol> Event<P> {
    /// A place to pop events into.
    pub fn blank() -> Self {
        Self { input: Input::Start(NodeId::SOURCE), sent_at: 0.0 }
    }
}

impl<P: Protocol> Ranked for Event<P> {
    #[inline]
    fn rank(&self) -> usize {
        self.input.phase() as usize
    }

    #[inline]
    fn has_keys(rank: usize) -> bool {
        rank == Phase::Notice as usize || rank == Phase::Timer as usize
    }

    #[inline]
    fn key(&self) -> u64 {
        match self.input {
            Input::Alarm(Alarm::Notice { watcher, crashed }) => {
                u64::from(watcher.0) << 32 | u64::from(crashed.0)
            }
            Input::Alarm(Alarm::Timer(node)) => node.0.into(),
            _ => 0,
        }
    }
}

/// Fetches what an event will soon need. In a large network every event is otherwise a wait for
/// memory, which halves the speed at 2^20 nodes.
struct Fetcher<'a, P: Protocol> {
    nodes: &'a [Node<P>],
    tables: Tables<'a, P>,
    alarms: &'a Alarms,
}

impl<P: Protocol> Preview<Event<P>> for &Fetcher<'_, P> {
    /// Less than a megabyte stays in the cache anyway.
    #[inline(always)]
    fn is_needed(self) -> bool {
        size_of_val(self.nodes) + self.tables.bytes() >= 1 << 20
    }

    #[inline(always)]
    fn early(self, Event { input, .. }: &Event<P>) {
        let node = input.node_without_jump();
        prefetch(self.nodes, node.index());
        self.alarms.prefetch(node);
        self.tables.prefetch(input, node);
    }

    #[inline(always)]
    fn late(self, Event { input, .. }: &Event<P>) {
        if needs_drop::<P::State>() {
            self.nodes[input.node_without_jump().index()].prefetch_owned();
        }
        self.tables.prefetch_owned(input);
    }
}

/// With `PLAIN` it handles only some features, and the engine's code is free of the others.
pub(in crate::engine) struct Agenda<P: Protocol, const PLAIN: bool = false> {
    queue: Queue<Event<P>>,
    alarms: Alarms,
    /// The events of alarms in the queue, whether or not they still count.
    alarm_events: usize,
}

impl<P: Protocol, const PLAIN: bool> Agenda<P, PLAIN> {
    pub(super) fn new() -> Self {
        Self { queue: Queue::new(), alarms: Alarms::default(), alarm_events: 0 }
    }

    pub(super) fn cast<const OTHER: bool>(self) -> Agenda<P, OTHER> {
        Agenda { queue: self.queue, alarms: self.alarms, alarm_events: self.alarm_events }
    }

    pub(super) fn reset(&mut self) {
        self.queue.reset();
        self.alarms.clear();
        self.alarm_events = 0;
    }

    /// Puts the next event in `event`, and returns its time. It must then go through `is_due`.
    #[inline(always)]
    pub fn pop(
        &mut self,
        event: &mut Event<P>,
        nodes: &[Node<P>],
        tables: Tables<P>,
    ) -> Option<f64> {
        let alarms = &self.alarms;
        if let Some(time) = self.queue.pop_if_calm(event, &Fetcher { nodes, tables, alarms }) {
            return Some(time);
        }
        if let Some(time) = self.queue.pop_if_lined_up(event) {
            return Some(time);
        }
        self.queue.pop(event, &Fetcher { nodes, tables, alarms })
    }

    /// False for the event of an alarm that has been moved or withdrawn.
    #[inline]
    pub fn is_due(&mut self, now: f64, event: &Event<P>) -> bool {
        let Input::Alarm(alarm) = event.input else { return true };
        self.alarm_events -= 1;
        let is_due = self.alarms.time_of(alarm) == Some(now);
        if is_due {
            self.alarms.cancel(alarm);
        }
        is_due
    }
}

impl<P: Protocol, const PLAIN: bool> Scheduler<P> for Agenda<P, PLAIN> {
    const HANDLES: Features = if PLAIN { super::PLAIN_HANDLES } else { Features::ALL };

    #[inline(always)]
    fn schedule(&mut self, time: f64, input: Input<P>, sent_at: f64) {
        self.queue.push(time, Event { input, sent_at });
    }

    #[inline]
    fn set_alarm(&mut self, alarm: Alarm, time: f64) {
        if self.alarms.time_of(alarm) != Some(time) {
            self.alarms.set(alarm, time);
            self.alarm_events += 1;
            self.schedule(time, Input::Alarm(alarm), time);
        }
    }

    fn cancel_alarm(&mut self, alarm: Alarm) {
        self.alarms.cancel(alarm);
    }

    #[inline]
    fn alarm_time(&self, alarm: Alarm) -> Option<f64> {
        self.alarms.time_of(alarm)
    }

    fn waiting(&self) -> usize {
        self.queue.len() - self.alarm_events
    }

    fn next_growth(&self) -> u64 {
        self.queue.next_growth() as u64
    }
}
