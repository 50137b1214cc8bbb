//! What is under way in a state of the search.

use crate::node::{Alarm, Input};
use crate::protocol::{NodeId, Protocol};
use derive_where::derive_where;

/// An input that some node has yet to take.
#[derive_where(Clone, PartialEq, Eq, Hash)]
pub(super) struct Item<P: Protocol> {
    pub input: Input<P>,
    /// Rounds until it is due. Without rounds it is 0, but for a request that has yet to leave,
    /// where it counts those that must leave first.
    pub wait: u64,
    pub standing: Standing,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Standing {
    Normal,
    /// A request whose caller has timed out or crashed. It may still arrive, but gets no outcome.
    Abandoned,
    /// The notice of a crash that has not happened.
    Dormant,
}

impl<P: Protocol> Item<P> {
    pub fn new(input: Input<P>, wait: u64) -> Self {
        Self { input, wait, standing: Standing::Normal }
    }

    pub fn is_dormant(&self) -> bool {
        self.standing == Standing::Dormant
    }

    /// Whether it is a call or a tell that has yet to leave.
    pub fn is_queued(&self) -> bool {
        matches!(self.input, Input::Ready(_) | Input::ReadyTell { .. })
    }

    /// The node that it comes from, or is about.
    pub fn origin(&self) -> NodeId {
        match &self.input {
            Input::Packet(packet) => packet.sender(),
            Input::Failure(call) | Input::Timeout(call) | Input::Ready(call) => call.callee(),
            Input::Alarm(Alarm::Notice { crashed: node, .. } | Alarm::Timer(node))
            | Input::Start(node)
            | Input::Idle(node)
            | Input::Port(node, _) => *node,
            Input::ReadyTell { header, .. } => header.to,
        }
    }
}
