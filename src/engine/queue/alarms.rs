//! When each timer and crash notice is due.
//!
//! Unlike packets they can be moved or withdrawn. Their events stay in the queue all the same, and
//! an event counts only if its alarm is still set to that time.

use crate::node::Alarm;
use crate::prefetch::prefetch;
use crate::protocol::NodeId;
use rustc_hash::FxHashMap;

const NEVER: f64 = f64::INFINITY;

#[derive(Default)]
pub(super) struct Alarms {
    /// By node, as far as the last that has set one.
    timers: Vec<f64>,
    notices: FxHashMap<(NodeId, NodeId), f64>,
}

impl Alarms {
    pub fn clear(&mut self) {
        self.timers.clear();
        self.notices.clear();
    }

    #[inline]
    pub fn set(&mut self, alarm: Alarm, time: f64) {
        match alarm {
            Alarm::Timer(node) => {
                if node.index() >= self.timers.len() {
                    self.timers.resize(node.index() + 1, NEVER);
                }
                self.timers[node.index()] = time;
            }
            Alarm::Notice { watcher, crashed } => _ = self.notices.insert((watcher, crashed), time),
        }
    }

    #[inline]
    pub fn cancel(&mut self, alarm: Alarm) {
        match alarm {
            Alarm::Timer(_) => self.set(alarm, NEVER),
            Alarm::Notice { watcher, crashed } => _ = self.notices.remove(&(watcher, crashed)),
        }
    }

    #[inline]
    pub fn time_of(&self, alarm: Alarm) -> Option<f64> {
        match alarm {
            Alarm::Timer(node) => self.timers.get(node.index()).copied().filter(|&due| due < NEVER),
            Alarm::Notice { watcher, crashed } => self.notices.get(&(watcher, crashed)).copied(),
        }
    }

    #[inline]
    pub fn prefetch(&self, node: usize) {
        if node < self.timers.len() {
            prefetch(&self.timers, node);
        }
    }
}
