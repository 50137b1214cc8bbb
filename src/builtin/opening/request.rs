//! The requests of the opening-phase protocols, and their encoding.

use super::Ranks;
use crate::bits::ceil_log2;
use crate::builtin::appendix::Sink;
use crate::protocol::NodeId;
use ordered_float::OrderedFloat;
use std::cmp::Reverse;

pub(super) type Score = OrderedFloat<f64>;

/// Names a tree. The greater label wins: the higher score, then the lower id.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Label {
    pub score: Score,
    pub id: Reverse<NodeId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Request {
    /// The weight of the caller's subtree, for its parent.
    Sum {
        label: Label,
        slot: u32,
        sum: u32,
    },
    Ranks {
        ranks: Ranks,
        rumor: bool,
    },
    Claim,
    Rumor,
    /// Offers the caller as a parent.
    Adopt {
        label: Label,
        slot: u32,
    },
    Elect,
    /// Looks for the leader of the block that one permutation leads to.
    Find {
        edge: u32,
    },
    Score(Score),
}

#[derive(Clone, Copy)]
pub(super) struct Widths {
    count: u32,
    slot: u32,
    /// Whether labels differ, and so have to be sent.
    labelled: bool,
}

const KIND_WIDTH: u32 = 3;

impl Widths {
    pub fn new(nodes: u32, slots: u32, labelled: bool) -> Self {
        Self { count: ceil_log2(u64::from(nodes) + 1), slot: ceil_log2(slots.into()), labelled }
    }

    fn put_offer(self, label: Label, slot: u32, sink: &mut impl Sink) {
        if self.labelled {
            sink.put(64, label.score.to_bits());
            sink.put(self.count, label.id.0.0.into());
        }
        sink.put(self.slot, slot.into());
    }
}

impl Request {
    pub(super) fn encode(&self, widths: Widths, sink: &mut impl Sink) {
        match *self {
            Self::Sum { label, slot, sum } => {
                sink.put(KIND_WIDTH, 0);
                widths.put_offer(label, slot, sink);
                sink.put(widths.count, sum.into());
            }
            Self::Ranks { ranks, rumor } => {
                sink.put(KIND_WIDTH, 1);
                sink.put_all(2, widths.count, || [ranks.first.into(), ranks.total.into()]);
                sink.put(1, rumor.into());
            }
            Self::Claim => sink.put(KIND_WIDTH, 2),
            Self::Rumor => sink.put(KIND_WIDTH, 3),
            Self::Adopt { label, slot } => {
                sink.put(KIND_WIDTH, 4);
                widths.put_offer(label, slot, sink);
            }
            Self::Elect => sink.put(KIND_WIDTH, 5),
            // Only the caller needs to know which edge it was looking along.
            Self::Find { .. } => sink.put(KIND_WIDTH, 6),
            Self::Score(score) => {
                sink.put(KIND_WIDTH, 7);
                sink.put(64, score.to_bits());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::builtin::appendix::{Wire, length};
    use proptest::prelude::*;

    fn decode(widths: Widths, wire: &mut Wire) -> Request {
        let score = |wire: &mut Wire| Score::from(f64::from_bits(wire.take(64)));
        let count = |wire: &mut Wire| wire.take(widths.count) as u32;
        let slot = |wire: &mut Wire| wire.take(widths.slot) as u32;
        let label = |wire: &mut Wire| match widths.labelled {
            true => Label { score: score(wire), id: Reverse(NodeId(count(wire))) },
            false => Label::default(),
        };
        match wire.take(KIND_WIDTH) {
            0 => Request::Sum { label: label(wire), slot: slot(wire), sum: count(wire) },
            1 => Request::Ranks {
                ranks: Ranks { first: count(wire), total: count(wire) },
                rumor: wire.take(1) == 1,
            },
            2 => Request::Claim,
            3 => Request::Rumor,
            4 => Request::Adopt { label: label(wire), slot: slot(wire) },
            5 => Request::Elect,
            6 => Request::Find { edge: 0 },
            _ => Request::Score(score(wire)),
        }
    }

    proptest! {
        #![proptest_config(crate::tests::seeded(100))]

        #[test]
        fn every_request_decodes(
            nodes in 1u32..5000,
            slots in 1u32..300,
            score in 0.0..1e30,
            labelled: bool,
            rumor: bool,
        ) {
            let widths = Widths::new(nodes, slots, labelled);
            let slot = slots - 1;
            let score = Score::from(score);
            let id = Reverse(NodeId(nodes - 1));
            let label = if labelled { Label { score, id } } else { Label::default() };
            let ranks = Ranks { first: nodes / 2, total: nodes };
            for request in [
                Request::Sum { label, slot, sum: nodes },
                Request::Ranks { ranks, rumor },
                Request::Claim,
                Request::Rumor,
                Request::Adopt { label, slot },
                Request::Elect,
                Request::Find { edge: 0 },
                Request::Score(score),
            ] {
                let mut wire = Wire::default();
                request.encode(widths, &mut wire);
                prop_assert_eq!(wire.len(), length(|sink| request.encode(widths, sink)));
                prop_assert!(decode(widths, &mut wire) == request && wire.len() == 0);
            }
        }
    }
}
