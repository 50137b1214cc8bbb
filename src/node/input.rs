//! Everything that can happen to a node, and the order of things that happen at once.

use super::{Call, Packet, ValueId};
use crate::model::{Header, Leg};
use crate::protocol::NodeId;

/// An input names its node but holds no time, so that the explorer can use it too.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Input {
    Start(NodeId),
    /// The node comes up, late or after a crash.
    Restart(NodeId),
    Packet(Packet),
    /// The detector has given up on the callee.
    Failure(Call),
    Alarm(Alarm),
    /// The node has asked to know when it could send again.
    Idle(NodeId),
}

/// An input that a node has asked for, and may move or withdraw. Simultaneous alarms go off in this
/// type's order.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Alarm {
    Notice { watcher: NodeId, crashed: NodeId },
    Timer(NodeId),
}

/// What happens in one instant does so in this type's order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Phase {
    Crash,
    FlowEnd,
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
    /// Last, so that rates are set once for all that the instant has brought.
    FlowStart,
}

impl Phase {
    pub const COUNT: usize = Self::FlowStart as usize + 1;
}

impl Input {
    /// The node that takes this input.
    #[inline]
    pub fn node(&self) -> NodeId {
        match *self {
            Self::Packet(packet) => packet.receiver(),
            Self::Failure(call) => call.header.from,
            Self::Start(node)
            | Self::Restart(node)
            | Self::Idle(node)
            | Self::Alarm(Alarm::Timer(node) | Alarm::Notice { watcher: node, .. }) => node,
        }
    }

    pub(super) fn renamed(
        &self,
        node: impl Fn(NodeId) -> NodeId,
        content: impl FnOnce(ValueId) -> ValueId,
    ) -> Self {
        let header = |old: Header| Header { from: node(old.from), to: node(old.to), ..old };
        match *self {
            Self::Start(id) => Self::Start(node(id)),
            Self::Restart(id) => Self::Restart(node(id)),
            Self::Packet(old) => Self::Packet(Packet {
                header: header(old.header),
                content: content(old.content),
                ..old
            }),
            Self::Failure(old) => {
                Self::Failure(Call { header: header(old.header), content: content(old.content) })
            }
            Self::Alarm(Alarm::Timer(id)) => Self::Alarm(Alarm::Timer(node(id))),
            Self::Alarm(Alarm::Notice { watcher, crashed }) => {
                Self::Alarm(Alarm::Notice { watcher: node(watcher), crashed: node(crashed) })
            }
            Self::Idle(id) => Self::Idle(node(id)),
        }
    }

    /// Whether it ends a call of its node.
    #[inline]
    pub fn is_outcome(&self) -> bool {
        matches!(self, Self::Packet(Packet { leg: Leg::Reply, .. }) | Self::Failure(_))
    }

    #[inline]
    pub fn phase(&self) -> Phase {
        match self {
            Self::Packet(Packet { leg: Leg::Reply, .. }) | Self::Failure(_) => Phase::Outcome,
            Self::Start(_) | Self::Restart(_) | Self::Packet(_) => Phase::Arrival,
            Self::Alarm(Alarm::Notice { .. }) => Phase::Notice,
            Self::Alarm(Alarm::Timer(_)) => Phase::Timer,
            Self::Idle(_) => Phase::Idle,
        }
    }
}
