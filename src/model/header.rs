//! What the network sees of a packet.

use crate::protocol::NodeId;
use crate::random::{Key, lanes};

/// Names a call or a one-way message. A reply travels under the header of its request.
///
/// Every delay and loss is drawn from the sender and the serial number, so two engines that give
/// a packet the same header give it the same times.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Header {
    pub from: NodeId,
    pub to: NodeId,
    /// Counts the calls and messages of `from`.
    pub serial: u32,
}

impl Header {
    /// The sender and the receiver of a packet.
    #[inline]
    pub fn ends(self, leg: Leg) -> [NodeId; 2] {
        if leg == Leg::Reply { [self.to, self.from] } else { [self.from, self.to] }
    }

    /// Names the draws of a request that is sent again for the `retry`-th time, and of the reply to
    /// that copy. The golden ratio keeps their serials far from each other and from real ones.
    #[inline]
    pub fn of_retry(self, retry: u16) -> Self {
        Self {
            serial: self.serial.wrapping_add(u32::from(retry).wrapping_mul(0x9e37_79b9)),
            ..self
        }
    }

    /// Whether something of this probability befalls the packet. `purpose` is the root of such draws.
    #[inline]
    pub(super) fn happens(self, probability: f64, purpose: Key) -> bool {
        purpose.at_pair(self.from.0, self.serial).unit() < probability
    }
}

/// Which packet under a header is meant. Each has its own draws, but a tell has a request's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Leg {
    Request,
    Reply,
    Tell,
    /// A bare message.
    Message,
}

impl Leg {
    /// Requests and tells take work, leave in turn, and count as requests.
    pub fn counts_as_request(self) -> bool {
        matches!(self, Self::Request | Self::Tell)
    }

    pub fn is_of_call(self) -> bool {
        matches!(self, Self::Request | Self::Reply)
    }
}

/// `N` headers, field by field, so that their times can be drawn with vector instructions.
#[derive(Clone, Copy)]
pub(crate) struct Headers<const N: usize> {
    pub from: [u32; N],
    pub to: [u32; N],
    pub serial: [u32; N],
}

impl<const N: usize> Headers<N> {
    #[inline(always)]
    pub fn gather(header: impl Fn(usize) -> Header) -> Self {
        Self {
            from: lanes(|i| header(i).from.0),
            to: lanes(|i| header(i).to.0),
            serial: lanes(|i| header(i).serial),
        }
    }

    /// Whether one is addressed to none of so many nodes.
    #[inline(always)]
    pub fn name_nobody(&self, nodes: u32) -> bool {
        // Unlike `any`, a fold has no early exit, and vectorises.
        self.to.iter().fold(false, |found, &receiver| found | (receiver >= nodes))
    }
}

impl From<Header> for Headers<1> {
    #[inline]
    fn from(header: Header) -> Self {
        Self { from: [header.from.0], to: [header.to.0], serial: [header.serial] }
    }
}
