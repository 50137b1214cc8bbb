//! Counting the requests of a trial, and holding them to `max_requests`.
//!
//! Most requests are scheduled when their call begins, ahead of the time at which they leave. That
//! is when they count against the limit. An endless protocol may be stopped before they leave, so
//! its requests are counted for the result only once their time has passed.

use crate::bits::BitSet;
use crate::model::{Feature, Features, Model};
use crate::protocol::NodeId;

pub(in crate::engine) struct Requests {
    /// How many more may be scheduled.
    allowance: u64,
    pub sent: u64,
    pub called_twice: bool,
    called: BitSet,
    is_endless: bool,
    /// The departures and callees of requests that are not counted yet.
    leaving: Vec<(f64, NodeId)>,
}

impl Requests {
    pub fn new(model: &Model, features: Features) -> Self {
        let is_endless = features.contains(Feature::Endless);
        // When an endless protocol is stopped, each node may have begun a call that never leaves.
        let never_leaving = if is_endless { model.nodes.into() } else { 0 };
        Self {
            allowance: model.max_requests.saturating_add(never_leaving),
            sent: 0,
            called_twice: false,
            called: BitSet::new(model.nodes as usize),
            is_endless,
            leaving: Vec::new(),
        }
    }

    /// Takes one request out of the allowance. Returns whether there was one.
    #[inline]
    pub fn reserve(&mut self) -> bool {
        let is_allowed = self.allowance > 0;
        self.allowance -= u64::from(is_allowed);
        is_allowed
    }

    /// Counts a request that leaves now.
    #[inline]
    pub fn count(&mut self, callee: NodeId) {
        self.sent += 1;
        self.called_twice |= !self.called.insert(callee.index());
    }

    /// Counts a request that will leave at `sent_at`.
    #[inline(always)]
    pub fn count_ahead(&mut self, callee: NodeId, sent_at: f64, now: f64) {
        if !self.is_endless {
            return self.count(callee);
        }
        if self.leaving.len() == self.leaving.capacity() {
            self.count_departed(now);
            self.leaving.reserve(self.leaving.len().max(256));
        }
        self.leaving.push((sent_at, callee));
    }

    /// Counts the requests that left before `time`.
    pub fn count_departed(&mut self, time: f64) {
        let mut leaving = std::mem::take(&mut self.leaving);
        leaving.retain(|&(sent_at, callee)| {
            if sent_at < time {
                self.count(callee);
            }
            sent_at >= time
        });
        self.leaving = leaving;
    }
}
