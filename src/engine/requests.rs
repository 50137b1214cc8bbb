//! Counting the requests of a trial, and holding them to `max_requests`.
//!
//! Most requests are sent off when their call begins, ahead of the time at which they leave. That
//! is when they count against the limit. An endless protocol may be stopped before they leave, so
//! its requests are counted for the result only once their time has passed.

use super::monitor::Monitor;
use crate::bits::BitSet;
use crate::model::{Header, Model, host_of};
use crate::protocol::NodeId;

pub(super) struct Requests {
    most: u64,
    /// How many more may be sent off.
    allowance: u64,
    sent: u64,
    /// The same for each piece. It is empty if the rumor is whole.
    of_pieces: Vec<u64>,
    hosts: u32,
    called_twice: bool,
    called: BitSet,
    is_endless: bool,
    /// The departures and callees of requests that are not counted yet.
    leaving: Vec<(f64, NodeId)>,
    /// Whether `leaving` has ever had any.
    pub was_any_ahead: bool,
    /// For each host. It is empty unless the traffic is measured.
    senders: Vec<SentByHost>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct SentByHost {
    requests: u32,
    /// Those of them that carry the rumor.
    copies: u32,
    /// If its latest request was sent off ahead: when that leaves, and whether it is a copy. In an
    /// endless protocol all earlier ones have left.
    ahead: Option<(f64, bool)>,
}

impl Requests {
    pub fn new(model: &Model, is_endless: bool) -> Self {
        // When an endless protocol is stopped, each node may have begun a call that never leaves.
        let never_leaving = if is_endless { model.nodes.into() } else { 0 };
        let senders = if model.counts_traffic() { model.nodes as usize } else { 0 };
        Self {
            senders: vec![SentByHost::default(); senders],
            most: model.max_requests,
            allowance: model.max_requests.saturating_add(never_leaving),
            sent: 0,
            of_pieces: vec![
                0;
                if model.pieces.are_several() { model.pieces.count as usize } else { 0 }
            ],
            hosts: model.nodes,
            called_twice: false,
            called: BitSet::new(model.instances() as usize),
            is_endless,
            leaving: Vec::new(),
            was_any_ahead: false,
        }
    }

    /// Takes a request that leaves at `sent_at`. Returns whether the limit allows it.
    #[inline(always)]
    pub fn add(
        &mut self,
        request: Header,
        is_copy: bool,
        sent_at: f64,
        is_ahead: bool,
        now: f64,
    ) -> bool {
        let Some(allowance) = self.allowance.checked_sub(1) else { return false };
        self.allowance = allowance;
        let callee = request.to;
        if !self.senders.is_empty() {
            self.note_sender(request.from, is_copy, is_ahead.then_some(sent_at));
        }
        if is_ahead && self.is_endless {
            if self.leaving.len() == self.leaving.capacity() {
                self.was_any_ahead = true;
                self.count_departed(now);
                self.leaving.reserve(self.leaving.len().max(256));
            }
            self.leaving.push((sent_at, callee));
        } else {
            self.count(callee);
        }
        true
    }

    #[cold]
    fn note_sender(&mut self, node: NodeId, is_copy: bool, leaves_at: Option<f64>) {
        let sender = &mut self.senders[host_of(node.0, self.hosts) as usize];
        sender.requests = sender.requests.saturating_add(1);
        sender.copies = sender.copies.saturating_add(is_copy.into());
        sender.ahead = leaves_at.map(|time| (time, is_copy));
    }

    #[inline]
    fn count(&mut self, callee: NodeId) {
        self.sent += 1;
        if !self.of_pieces.is_empty() {
            self.of_pieces[(callee.0 / self.hosts) as usize] += 1;
        }
        self.called_twice = self.called_twice || !self.called.insert(callee.index());
    }

    /// Counts the requests that left before `time`.
    fn count_departed(&mut self, time: f64) {
        let mut leaving = std::mem::take(&mut self.leaving);
        leaving.retain(|&(sent_at, callee)| {
            if sent_at < time {
                self.count(callee);
            }
            sent_at >= time
        });
        self.leaving = leaving;
    }

    /// Gives the monitor those that left before `end`. Returns whether they are within the limit.
    pub fn close(&mut self, end: f64, monitor: &mut Monitor) -> bool {
        self.count_departed(end);
        monitor.requests = self.sent.min(self.most);
        let distance = |&sent: &u64| sent.abs_diff(u64::from(self.hosts) - 1);
        monitor.requests_of_piece = self.of_pieces.iter().copied().max_by_key(distance);
        monitor.called_twice = self.called_twice;
        for sender in &self.senders {
            let unsent = sender.ahead.filter(|&(sent_at, _)| sent_at >= end);
            monitor.max_load = monitor.max_load.max(sender.requests - u32::from(unsent.is_some()));
            monitor.copies += u64::from(sender.copies - u32::from(unsent.is_some_and(|it| it.1)));
        }
        self.sent <= self.most
    }
}
