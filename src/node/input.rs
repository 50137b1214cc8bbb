//! Everything that can happen to a node, and the order of things that happen at once.

use super::{Call, Packet};
use crate::protocol::{NodeId, Protocol};
use derive_where::derive_where;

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
    /// After outcomes, so that a reply at the deadline is in time.
    Timeout,
    Notice,
    Timer,
    /// Last, so that a request takes along a rumor that its caller learns in the same instant.
    Departure,
}

impl Phase {
    pub const COUNT: usize = Self::Departure as usize + 1;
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
            Self::Start(_) | Self::Packet(Packet::Message { .. }) | Self::Alarm(_) => None,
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
            Self::Packet(Packet::Request { call, .. }) => call.callee(),
            Self::Packet(Packet::Reply { call, .. })
            | Self::Failure(call)
            | Self::Timeout(call)
            | Self::Ready(call) => call.caller(),
            Self::Packet(Packet::Message { header, .. }) => header.to,
            Self::Start(node)
            | Self::Alarm(Alarm::Timer(node) | Alarm::Notice { watcher: node, .. }) => *node,
        }
    }

    #[inline]
    pub fn phase(&self) -> Phase {
        match self {
            Self::Start(_) | Self::Packet(Packet::Request { .. } | Packet::Message { .. }) => {
                Phase::Arrival
            }
            Self::Packet(Packet::Reply { .. }) | Self::Failure(_) => Phase::Outcome,
            Self::Timeout(_) => Phase::Timeout,
            Self::Alarm(Alarm::Notice { .. }) => Phase::Notice,
            Self::Alarm(Alarm::Timer(_)) => Phase::Timer,
            Self::Ready(_) => Phase::Departure,
        }
    }
}
