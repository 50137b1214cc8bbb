//! What travels between nodes.

use crate::model::Header;
use crate::protocol::{NodeId, Protocol};
use derive_where::derive_where;

/// A call, from its beginning to its outcome.
///
/// It travels with its packets, so that the caller need not store the request that it gets back
/// with the outcome. That is how a node of GP fits in 8 bytes.
#[derive_where(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Call<P: Protocol> {
    pub header: Header,
    pub request: P::Request,
}

impl<P: Protocol> Call<P> {
    pub fn caller(&self) -> NodeId {
        self.header.from
    }

    pub fn callee(&self) -> NodeId {
        self.header.to
    }
}

#[derive_where(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Packet<P: Protocol> {
    Request { call: Call<P>, carries_rumor: bool },
    Reply { call: Call<P>, carries_rumor: bool, reply: P::Reply },
    Message { header: Header, message: P::Message },
}

impl<P: Protocol> Packet<P> {
    #[inline]
    pub fn sender(&self) -> NodeId {
        match self {
            Self::Request { call, .. } => call.caller(),
            Self::Reply { call, .. } => call.callee(),
            Self::Message { header, .. } => header.from,
        }
    }

    #[inline]
    pub fn carries_rumor(&self) -> bool {
        match *self {
            Self::Request { carries_rumor, .. } | Self::Reply { carries_rumor, .. } => {
                carries_rumor
            }
            Self::Message { .. } => false,
        }
    }
}
