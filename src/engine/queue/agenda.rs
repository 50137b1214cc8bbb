//! The scheduler of the event queue: a radix heap, and the times of alarms.

use super::alarms::Alarms;
use super::fetcher::{Fetcher, Tables};
use super::radix::{Queue, Ranked};
use crate::engine::event::{Event, Scheduler};
use crate::node::{Alarm, Phase};

impl Ranked for Event {
    #[inline]
    fn rank(&self) -> usize {
        self.phase() as usize
    }

    #[inline]
    fn has_keys(rank: usize) -> bool {
        rank == Phase::Notice as usize || rank == Phase::Timer as usize
    }

    #[inline]
    fn key(&self) -> u64 {
        match *self {
            Self::Alarm(Alarm::Notice { watcher, crashed }) => {
                u64::from(watcher.0) << 32 | u64::from(crashed.0)
            }
            Self::Alarm(Alarm::Timer(node)) => node.0.into(),
            _ => 0,
        }
    }
}

pub(in crate::engine) struct Agenda {
    queue: Queue<Event>,
    alarms: Alarms,
    /// The events of alarms in the queue, whether or not they still count.
    alarm_events: usize,
}

impl Agenda {
    pub(super) fn new() -> Self {
        Self { queue: Queue::new(), alarms: Alarms::default(), alarm_events: 0 }
    }

    pub(super) fn reset(&mut self) {
        self.queue.reset();
        self.alarms.clear();
        self.alarm_events = 0;
    }

    /// Puts the next event in `event`, and returns its time. It must then go through `is_due`.
    #[inline(always)]
    pub(super) fn pop(&mut self, event: &mut Event, tables: &Tables) -> Option<f64> {
        self.queue.pop(Fetcher { tables, alarms: &self.alarms }, |next| *event = *next)
    }

    /// False for the event of an alarm that has been moved or withdrawn.
    #[inline]
    pub(super) fn is_due(&mut self, now: f64, event: &Event) -> bool {
        let Event::Alarm(alarm) = *event else { return true };
        self.alarm_events -= 1;
        let is_due = self.alarms.time_of(alarm) == Some(now);
        if is_due {
            self.alarms.cancel(alarm);
        }
        is_due
    }
}

impl Scheduler for Agenda {
    #[inline(always)]
    fn schedule(&mut self, time: f64, event: Event) {
        self.queue.push(time, event);
    }

    #[inline(always)]
    fn set_alarm(&mut self, alarm: Alarm, time: f64) {
        if self.alarms.time_of(alarm) != Some(time) {
            self.alarms.set(alarm, time);
            self.alarm_events += 1;
            self.schedule(time, Event::Alarm(alarm));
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
