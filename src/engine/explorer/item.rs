//! What is under way in a state of the search.

use crate::model::Leg;
use crate::node::{Alarm, Input, Packet};
use crate::protocol::NodeId;

/// An input that some node has yet to take.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Item {
    pub input: Input,
    /// Rounds until it is due. Without rounds it is 0, but for a request that has yet to leave,
    /// where it counts those that must leave first.
    pub wait: u64,
    /// For a packet that has yet to leave: the replies and bare messages that must leave first.
    pub behind: u32,
    pub transit: Transit,
    /// It is of a call whose caller has timed out or crashed, and will bring no outcome.
    pub is_abandoned: bool,
    /// It is a flow whose sender has restarted, or a copy of a request that may never have been sent.
    pub may_vanish: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Transit {
    /// A packet that has yet to leave its sender.
    Queued,
    UnderWay,
    /// The notice of a crash that has not happened.
    Dormant,
    /// A request that its callee has handled. With `retries`, a copy can reach it after a restart.
    Handled,
}

impl Item {
    pub fn new(input: Input, wait: u64) -> Self {
        let transit = Transit::UnderWay;
        Self { input, wait, behind: 0, transit, is_abandoned: false, may_vanish: false }
    }

    /// Whether nothing comes of it unless a node crashes.
    pub fn is_dormant(&self) -> bool {
        self.transit == Transit::Dormant || (self.transit == Transit::Handled && self.is_abandoned)
    }

    /// The packet that it is, if that has yet to leave.
    pub fn queued(&self) -> Option<Packet> {
        self.packet().filter(|_| self.transit == Transit::Queued)
    }

    pub fn packet(&self) -> Option<Packet> {
        if let Input::Packet(packet) = self.input { Some(packet) } else { None }
    }

    /// The packet that it is, if a caller waits for what comes of that.
    pub fn awaited(&self) -> Option<Packet> {
        let has_begun = |packet: &Packet| packet.leg == Leg::Reply || self.queued().is_none();
        self.packet()
            .filter(|packet| packet.leg.is_of_call() && has_begun(packet) && !self.is_abandoned)
    }

    /// The node at which it happens next.
    pub fn node(&self) -> NodeId {
        self.queued().map_or(self.input.node(), |packet| packet.sender())
    }

    /// The node at its other end, or that it is about.
    pub fn origin(&self) -> NodeId {
        match self.input {
            Input::Packet(packet) if self.transit == Transit::Queued => packet.receiver(),
            Input::Packet(packet) => packet.sender(),
            Input::Failure(call) => call.header.to,
            Input::Alarm(Alarm::Notice { crashed: node, .. } | Alarm::Timer(node))
            | Input::Start(node)
            | Input::Restart(node)
            | Input::Idle(node) => node,
        }
    }
}
