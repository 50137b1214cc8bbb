//! Everything that can happen to a node, and the order of things that happen at once.

use super::{Call, Packet};
use crate::model::Header;
use crate::protocol::{NodeId, Protocol};
use derive_where::derive_where;
use std::hint::select_unpredictable;

/// An input names its node but holds no time, so that the explorer can use it too.
#[derive_where(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Input<P: Protocol> {
    Start(NodeId),
    Packet(Packet<P>),
    /// A detector that is never wrong has given up on the callee.
    Failure(Call<P>),
    /// The caller has waited as long as it will.
    Timeout(Call<P>),
    Alarm(Alarm),
    /// The caller has done its work, and the request is about to leave.
    Ready(Call<P>),
    /// The same for a tell.
    ReadyTell {
        header: Header,
        message: P::Message,
    },
    /// The node has asked to know when it could send again.
    Idle(NodeId),
    /// Work of the node's ports under contention. The node itself never sees it.
    Port(NodeId, PortStep),
}

/// The numbers are those under which packets are stored meanwhile.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum PortStep {
    Arrive(u32),
    StartReceive,
    Handle(u32),
    StartSend,
    /// Of the nodes that may start a send in this instant, the one with the lowest id does.
    NextSender,
    Crash,
}

/// An input that a node has asked for, and may move or withdraw. Simultaneous alarms go off in this
/// type's order.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Alarm {
    Notice { watcher: NodeId, crashed: NodeId },
    Timer(NodeId),
}

/// Simultaneous inputs are taken in this type's order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Phase {
    Arrival,
    Outcome,
    /// After outcomes, since a port hands over one packet before it takes the next.
    Receipt,
    /// After outcomes, so that a reply at the deadline is in time.
    Timeout,
    Notice,
    Timer,
    /// Late, so that a request takes along a rumor that its caller learns in the same instant.
    Departure,
    Idle,
}

impl Phase {
    pub const COUNT: usize = Self::Idle as usize + 1;
}

impl<P: Protocol> Input<P> {
    /// The call that this input belongs to.
    #[inline]
    pub fn call(&self) -> Option<&Call<P>> {
        match self {
            Self::Packet(Packet::Request { call, .. } | Packet::Reply { call, .. })
            | Self::Failure(call)
            | Self::Timeout(call)
            | Self::Ready(call) => Some(call),
            Self::Start(_)
            | Self::Packet(Packet::Tell { .. } | Packet::Message { .. })
            | Self::Alarm(_)
            | Self::ReadyTell { .. }
            | Self::Idle(_)
            | Self::Port(..) => None,
        }
    }

    #[inline]
    pub fn is_request(&self) -> bool {
        matches!(self, Self::Packet(Packet::Request { .. }))
    }

    /// The node that takes this input.
    #[inline]
    pub fn node(&self) -> NodeId {
        match self {
            Self::Packet(packet) => packet.receiver(),
            Self::Failure(call) | Self::Timeout(call) | Self::Ready(call) => call.caller(),
            Self::ReadyTell { header, .. } => header.from,
            Self::Start(node)
            | Self::Idle(node)
            | Self::Port(node, _)
            | Self::Alarm(Alarm::Timer(node) | Alarm::Notice { watcher: node, .. }) => *node,
        }
    }

    /// The same. For the inputs of calls it does not jump on their kind, which cannot be predicted.
    #[inline]
    pub fn node_without_jump(&self) -> NodeId {
        match self.call() {
            Some(call) => select_unpredictable(self.is_request(), call.callee(), call.caller()),
            None => self.node(),
        }
    }

    #[inline]
    pub fn phase(&self) -> Phase {
        match self {
            Self::Start(_)
            | Self::Packet(Packet::Request { .. } | Packet::Tell { .. } | Packet::Message { .. }) => {
                Phase::Arrival
            }
            Self::Packet(Packet::Reply { .. }) | Self::Failure(_) => Phase::Outcome,
            Self::Timeout(_) => Phase::Timeout,
            Self::Alarm(Alarm::Notice { .. }) => Phase::Notice,
            Self::Alarm(Alarm::Timer(_)) => Phase::Timer,
            Self::Ready(_) | Self::ReadyTell { .. } => Phase::Departure,
            Self::Idle(_) => Phase::Idle,
            Self::Port(_, PortStep::Arrive(_) | PortStep::Crash) => Phase::Arrival,
            Self::Port(_, PortStep::Handle(_)) => Phase::Outcome,
            Self::Port(_, PortStep::StartReceive) => Phase::Receipt,
            Self::Port(_, PortStep::StartSend) => Phase::Departure,
            Self::Port(_, PortStep::NextSender) => Phase::Idle,
        }
    }
}
