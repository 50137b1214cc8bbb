//! What `GpWide` and `SlurmTree` share: a list that is dealt out to several callees at once.

use super::lineup::Lineup;
use crate::bits::ceil_log2;
use crate::protocol::{Context, NodeId, Outcome, Properties, Property, Protocol, Setting};

/// The positions `first`, `first + stride`, …
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Ids {
    pub(super) first: u32,
    pub(super) stride: u32,
    pub(super) length: u32,
}

impl Ids {
    fn rest(self) -> Self {
        Self { first: self.first.saturating_add(self.stride), length: self.length - 1, ..self }
    }
}

/// A node deals its list into hands, calls the head of each with the rest of it, and keeps nothing.
pub(crate) struct Dealing {
    pub(super) nodes: u32,
    pub(super) width: u32,
    /// The number of ways in which the rest of a hand is dealt if its head has failed.
    pub(super) rescue: u32,
    /// One hand of a list that is dealt so many ways.
    pub(super) hand: fn(list: Ids, ways: u32, hand: u32) -> Ids,
    /// Whether the source makes one hand of its whole list.
    pub(super) handoff: bool,
    pub(super) lineup: Lineup,
}

impl Dealing {
    pub(super) fn promises(setting: &Setting) -> Properties {
        use Property::{AllInformed, CalledOnce, MinimalRequests, Terminates};
        Properties::of(&[AllInformed, MinimalRequests, CalledOnce]).only_if(setting.as_in_paper())
            | Properties::of(&[Terminates]).only_if(setting.reliable)
    }

    /// Most lists are empty, and those cost no call of a function.
    #[inline(always)]
    fn deal(&self, list: Ids, ways: u32, node: &mut impl Context<Self>) {
        if list.length > 0 {
            self.deal_some(list, ways, node);
        }
    }

    fn deal_some(&self, list: Ids, ways: u32, node: &mut impl Context<Self>) {
        let ways = if self.handoff && node.id() == NodeId::SOURCE { 1 } else { ways };
        let ways = ways.min(list.length);
        for hand in (0..ways).map(|hand| (self.hand)(list, ways, hand)) {
            node.call(self.lineup.node(hand.first), hand.rest());
        }
    }
}

impl Protocol for Dealing {
    type State = ();
    type Request = Ids;
    type Reply = ();
    type Message = ();

    const FANS_OUT: bool = true;

    fn on_start(&self, _: &mut (), node: &mut impl Context<Self>) {
        self.deal(Ids { first: 1, stride: 1, length: self.nodes - 1 }, self.width, node);
    }

    #[inline(always)]
    fn on_request(&self, _: &mut (), _: NodeId, list: &Ids, node: &mut impl Context<Self>) {
        self.deal(*list, self.width, node);
    }

    #[inline(always)]
    fn on_outcome(
        &self,
        _: &mut (),
        _: NodeId,
        list: &Ids,
        outcome: Outcome<()>,
        node: &mut impl Context<Self>,
    ) {
        if outcome == Outcome::Failed {
            self.deal(*list, self.rescue, node);
        }
    }

    /// Two numbers below n name a list: one that is dealt in turn runs on to the last id, and a
    /// block has a stride of 1.
    fn appended_bits(&self, _: &Ids) -> u64 {
        2 * u64::from(ceil_log2(self.nodes.into()))
    }

    fn window(&self) -> u32 {
        u32::MAX
    }

    fn to_do_list(&self, _: &(), calls: &[(NodeId, Ids)]) -> Option<Vec<NodeId>> {
        let hands = calls.iter().flat_map(|&(head, Ids { first, stride, length })| {
            [head]
                .into_iter()
                .chain((0..length).map(move |index| self.lineup.node(first + index * stride)))
        });
        Some(hands.collect())
    }
}
