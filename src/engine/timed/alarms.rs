//! Timers and crash notices. Unlike packets they can be moved or withdrawn, so they wait in a keyed
//! queue, and the event queue holds only reminders of them.

use crate::node::Alarm;
use ordered_float::OrderedFloat;
use priority_queue::PriorityQueue;
use rustc_hash::FxBuildHasher;
use std::cmp::Reverse;

#[derive(Default)]
pub(super) struct Alarms {
    pending: PriorityQueue<Alarm, Reverse<(OrderedFloat<f64>, Alarm)>, FxBuildHasher>,
    /// The times for which the event queue holds a reminder, the earliest last.
    reminders: Vec<f64>,
}

impl Alarms {
    pub fn set(&mut self, alarm: Alarm, time: f64) {
        self.pending.push(alarm, Reverse((time.into(), alarm)));
    }

    pub fn cancel(&mut self, alarm: Alarm) {
        self.pending.remove(&alarm);
    }

    #[inline]
    pub fn time_of(&self, alarm: Alarm) -> Option<f64> {
        if self.pending.is_empty() { None } else { self.look_up(alarm) }
    }

    fn look_up(&self, alarm: Alarm) -> Option<f64> {
        self.pending.get_priority(&alarm).map(|Reverse((time, _))| time.0)
    }

    pub fn reminders(&self) -> usize {
        self.reminders.len()
    }

    /// The next alarm and its time, if no reminder comes early enough for it. The event queue must
    /// then be given one.
    pub fn reminder_needed(&mut self) -> Option<(f64, Alarm)> {
        let (_, &Reverse((OrderedFloat(time), alarm))) = self.pending.peek()?;
        if self.reminders.last().is_some_and(|&reminder| reminder <= time) {
            return None;
        }
        self.reminders.push(time);
        Some((time, alarm))
    }

    /// Takes the earliest reminder. It finds no alarm if that was moved or withdrawn.
    pub fn take_reminder(&mut self, now: f64) -> Option<Alarm> {
        self.reminders.pop();
        self.pending.pop_if(|_, Reverse((time, _))| time.0 <= now).map(|(alarm, _)| alarm)
    }
}
