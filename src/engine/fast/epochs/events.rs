//! The two events of a call: its request arrives, and it ends.
//!
//! `GOSSIP` is 0 for a protocol whose calls form a tree, and 1 for any other. It is the length of an
//! array, so that the events of a tree have no room for what they do not need. That keeps those of
//! GP at 32 bytes.

use crate::protocol::{NodeId, Outcome, Protocol};
use derive_where::derive_where;

pub(super) trait Filed {
    fn time(&self) -> f64;
    /// The one that takes it.
    fn node(&self) -> NodeId;
}

/// What a tree has no need to know about a packet: its requests all carry the rumor, its replies
/// never do, and it runs until all is silent.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(super) struct Departure {
    pub left_at: f64,
    /// `None` for a request that carries the rumor if its caller had it by then.
    pub carries_rumor: Option<bool>,
}

#[derive_where(Clone)]
pub(super) struct Arrival<P: Protocol, const GOSSIP: usize> {
    pub time: f64,
    pub reply_at: f64,
    pub caller: NodeId,
    pub callee: NodeId,
    pub request: P::Request,
    pub departure: [Departure; GOSSIP],
}

#[derive_where(Clone)]
pub(super) struct CallEnding<P: Protocol, const GOSSIP: usize> {
    pub time: f64,
    pub caller: NodeId,
    pub callee: NodeId,
    pub request: P::Request,
    pub outcome: Outcome<P::Reply>,
    /// Of the reply, or else of the request that failed.
    pub departure: [Departure; GOSSIP],
}

impl<P: Protocol, const GOSSIP: usize> Filed for Arrival<P, GOSSIP> {
    fn time(&self) -> f64 {
        self.time
    }

    fn node(&self) -> NodeId {
        self.callee
    }
}

impl<P: Protocol, const GOSSIP: usize> Filed for CallEnding<P, GOSSIP> {
    fn time(&self) -> f64 {
        self.time
    }

    fn node(&self) -> NodeId {
        self.caller
    }
}
