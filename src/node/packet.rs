//! What travels between nodes.

use super::ValueId;
use crate::model::{Header, Leg};
use crate::protocol::NodeId;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Packet {
    pub header: Header,
    pub leg: Leg,
    /// Until a request or tell is [settled](Self::settle), this says only that it would like to.
    pub carries_rumor: bool,
    /// What the protocol says in it. That of a reply includes the request, which the caller gets
    /// back with the outcome and so need not store.
    pub content: ValueId,
}

/// A call that has no packet any more, or needs none.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Call {
    pub header: Header,
    pub content: ValueId,
}

impl Packet {
    #[inline]
    pub fn sender(&self) -> NodeId {
        self.header.ends(self.leg)[0]
    }

    #[inline]
    pub fn receiver(&self) -> NodeId {
        self.header.ends(self.leg)[1]
    }

    /// The call that a request or a reply belongs to.
    #[inline]
    pub fn call(&self) -> Call {
        debug_assert!(self.leg.is_of_call());
        Call { header: self.header, content: self.content }
    }

    /// Whether nothing that its sender learns before it leaves can change it.
    #[inline]
    pub fn is_settled(&self, sender_has_rumor: bool) -> bool {
        sender_has_rumor || !self.carries_rumor
    }

    /// The packet as it leaves: with the rumor only if its sender has that by now.
    #[inline]
    pub fn settle(self, sender_has_rumor: bool) -> Self {
        Self { carries_rumor: self.carries_rumor && sender_has_rumor, ..self }
    }
}
