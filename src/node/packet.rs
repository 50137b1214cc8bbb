//! What travels between nodes.

use crate::model::{Header, Leg};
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
    Tell { header: Header, carries_rumor: bool, message: P::Message },
    Message { header: Header, message: P::Message },
}

impl<P: Protocol> Packet<P> {
    #[inline]
    pub fn sender(&self) -> NodeId {
        match self {
            Self::Request { call, .. } => call.caller(),
            Self::Reply { call, .. } => call.callee(),
            Self::Tell { header, .. } | Self::Message { header, .. } => header.from,
        }
    }

    #[inline]
    pub fn receiver(&self) -> NodeId {
        match self {
            Self::Request { call, .. } => call.callee(),
            Self::Reply { call, .. } => call.caller(),
            Self::Tell { header, .. } | Self::Message { header, .. } => header.to,
        }
    }

    #[inline]
    pub fn header(&self) -> Header {
        match self {
            Self::Request { call, .. } | Self::Reply { call, .. } => call.header,
            Self::Tell { header, .. } | Self::Message { header, .. } => *header,
        }
    }

    #[inline]
    pub fn leg(&self) -> Leg {
        match self {
            Self::Request { .. } | Self::Tell { .. } => Leg::Request,
            Self::Reply { .. } => Leg::Reply,
            Self::Message { .. } => Leg::Message,
        }
    }

    #[inline]
    pub fn carries_rumor(&self) -> bool {
        match *self {
            Self::Request { carries_rumor, .. }
            | Self::Reply { carries_rumor, .. }
            | Self::Tell { carries_rumor, .. } => carries_rumor,
            Self::Message { .. } => false,
        }
    }
}
