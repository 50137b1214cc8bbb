//! Timers and crash notices. Unlike messages they can be moved or withdrawn, so they wait in a
//! keyed queue.

use crate::protocol::NodeId;
use ordered_float::OrderedFloat;
use priority_queue::PriorityQueue;
use rustc_hash::FxBuildHasher;
use std::cmp::Reverse;

/// Simultaneous alarms go off in this type's order.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Alarm {
    Notice { watcher: NodeId, crashed: NodeId },
    Timer(NodeId),
}

#[derive(Default)]
pub(super) struct Alarms {
    pending: PriorityQueue<Alarm, Reverse<(OrderedFloat<f64>, Alarm)>, FxBuildHasher>,
    /// The times for which the event queue holds a ring, the earliest last.
    rings: Vec<f64>,
}

impl Alarms {
    pub fn set(&mut self, alarm: Alarm, time: f64) {
        self.pending.push(alarm, Reverse((time.into(), alarm)));
    }

    #[inline(always)]
    pub fn timer_of(&self, node: NodeId) -> Option<f64> {
        let pending = Some(&self.pending).filter(|pending| !pending.is_empty())?;
        pending.get_priority(&Alarm::Timer(node)).map(|Reverse((time, _))| time.0)
    }

    pub fn cancel(&mut self, alarm: Alarm) {
        self.pending.remove(&alarm);
    }

    /// The time of a ring that the event queue must be given, so that it wakes us for the next
    /// alarm.
    ///
    /// Rings keep the alarms out of the event loop, which most protocols run without any.
    pub fn ring_needed(&mut self) -> Option<f64> {
        let (_, &Reverse((OrderedFloat(time), _))) = self.pending.peek()?;
        self.rings.last().is_none_or(|&ring| time < ring).then(|| {
            self.rings.push(time);
            time
        })
    }

    /// Takes a ring. It finds no alarm if that was moved or withdrawn.
    pub fn ring(&mut self, now: f64) -> Option<Alarm> {
        self.rings.pop();
        self.pending.pop_if(|_, Reverse((time, _))| time.0 <= now).map(|(alarm, _)| alarm)
    }
}
