//! The protocol of Gasieniec and Pelc, written once for every order of the list.

#[cfg(test)]
pub(crate) mod affine;
pub(crate) mod anytime;
mod duties;
pub(crate) mod keyed;
pub(crate) mod kwise;
pub(crate) mod layered;
pub(crate) mod plain;
mod positions;
pub(crate) mod repair;
pub(crate) mod stored;
#[cfg(test)]
mod tests;
pub(crate) mod uniform;
pub(crate) mod wakeup;

use super::appendix::{self, Sink};
use crate::prefetch::prefetch;
use crate::protocol::{Context, Data, NodeId, Outcome, Properties, Protocol, Setting};
use crate::random::Dice;
use positions::{Positions, Span};

/// A to-do list: some positions in an order of the nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct List<Shuffle> {
    shuffle: Shuffle,
    positions: Positions,
}

impl<Shuffle: Clone + Default> List<Shuffle> {
    fn whole() -> Self {
        Self { shuffle: Shuffle::default(), positions: Positions::ALL }
    }

    #[inline(always)]
    fn with(&self, positions: Positions) -> Self {
        Self { shuffle: self.shuffle.clone(), positions }
    }

    /// What is left of (j1, j2, …) when j1 has failed: (j2, j3, …).
    #[inline(always)]
    fn rest(&self) -> Self {
        self.with(self.positions.rest())
    }

    #[inline(always)]
    fn kept(&self) -> Self {
        self.with(self.positions.kept())
    }

    #[inline(always)]
    fn handed(&self) -> Self {
        self.with(self.positions.handed())
    }
}

/// All that tells the variants apart: which node a position stands for, and how a list is encoded.
pub(crate) trait Order: Sync + 'static {
    /// An order that travels with a list, for variants whose nodes shuffle anew. The default is the
    /// source's.
    type Shuffle: Data + Default;

    /// Whether it has the shortcuts that go in order of time. Only the plain order repays them.
    const IN_ORDER_OF_TIME: bool = false;

    /// Whether the source hands all its list to the first node that answers.
    #[inline(always)]
    fn has_handoff(&self) -> bool {
        false
    }

    /// The last position.
    fn end(&self, shuffle: &Self::Shuffle) -> u64;

    /// The node at a position up to the end, or `None` for padding. Position 0, the end of an empty
    /// order, may give anything.
    fn node(&self, shuffle: &Self::Shuffle, position: u64) -> Option<NodeId>;

    /// The nodes in order, if they are kept in a table.
    #[inline(always)]
    fn table<'a>(&'a self, _: &'a Self::Shuffle) -> Option<&'a [NodeId]> {
        None
    }

    fn encode(&self, list: &List<Self::Shuffle>, sink: &mut impl Sink);

    /// What a node makes of a list that it is handed.
    #[inline(always)]
    fn adopt(
        &self,
        list: List<Self::Shuffle>,
        _dice: impl FnOnce() -> Dice,
    ) -> List<Self::Shuffle> {
        list
    }
}

/// GP along the order `O`.
///
/// A request stands for the caller's whole list. Only the handed half is
/// appended, and the callee reads no more than that; the caller finds the rest
/// again with the outcome, so nodes need no state of their own.
pub(crate) struct Splitting<O>(O);

impl<O: Order> Splitting<O> {
    #[inline(always)]
    fn is_handoff(&self, list: &List<O::Shuffle>) -> bool {
        self.0.has_handoff() && list.positions.is_handed_whole()
    }

    /// What the first node of a list gets of it.
    #[inline(always)]
    fn handed(&self, list: &List<O::Shuffle>) -> List<O::Shuffle> {
        match self.is_handoff(list) {
            true => list.with(list.positions.rest().handed_whole(false)),
            false => list.handed(),
        }
    }

    #[inline(always)]
    fn call_first<P: Protocol<Request = List<O::Shuffle>>>(
        &self,
        mut list: P::Request,
        node: &mut impl Context<P>,
    ) {
        let end = self.0.end(&list.shuffle);
        // A list strides through its table, so each of the next two callees is a wait for memory.
        if let Some(table) = self.0.table(&list.shuffle) {
            prefetch(table, list.positions.rest().first() as usize - 1);
            prefetch(table, list.positions.rest().rest().first() as usize - 1);
        }
        loop {
            let is_left = list.positions.first() <= end;
            match self.0.node(&list.shuffle, list.positions.first().min(end)) {
                None if is_left => list = list.rest(),
                callee => return node.call_if(is_left, callee.unwrap_or_default(), list),
            }
        }
    }
}

impl<O: Order> Protocol for Splitting<O> {
    type State = ();
    type Request = List<O::Shuffle>;
    type Reply = ();
    type Message = ();

    const CALLS_ONCE: bool = true;
    const FANS_OUT: bool = false;
    const TREE_IN_ORDER_OF_TIME: bool = O::IN_ORDER_OF_TIME;

    fn on_start(&self, _: &mut (), node: &mut impl Context<Self>) {
        let list = List::whole();
        self.call_first(list.with(list.positions.handed_whole(self.0.has_handoff())), node);
    }

    #[inline(always)]
    fn on_request(
        &self,
        _: &mut (),
        _: NodeId,
        list: &Self::Request,
        node: &mut impl Context<Self>,
    ) {
        let list = self.0.adopt(self.handed(list), || node.dice());
        self.call_first(list, node);
    }

    #[inline(always)]
    fn on_outcome(
        &self,
        _: &mut (),
        _: NodeId,
        list: &Self::Request,
        outcome: Outcome<()>,
        node: &mut impl Context<Self>,
    ) {
        let list = match outcome {
            Outcome::Answered(()) if self.is_handoff(list) => return,
            Outcome::Answered(()) => list.kept(),
            Outcome::Failed => list.rest(),
        };
        self.call_first(list, node);
    }

    #[inline(always)]
    fn appended_bits(&self, list: &Self::Request) -> u64 {
        appendix::length(|sink| self.0.encode(&self.handed(list), sink))
    }

    fn to_do_list(&self, _: &(), calls: &[(NodeId, Self::Request)]) -> Option<Vec<NodeId>> {
        let members = calls.iter().flat_map(|(_, List { shuffle, positions })| {
            let positions = positions.up_to(self.0.end(shuffle));
            positions.filter_map(|position| self.0.node(shuffle, position))
        });
        Some(members.collect())
    }
}

/// What the paper proves for all its variants.
fn promises(setting: &Setting) -> Properties {
    Properties::ALL.only_if(setting.as_in_paper())
}

/// The nodes other than the source, in a uniformly random order.
pub(super) fn shuffled_nodes(nodes: u32, mut dice: Dice) -> Vec<NodeId> {
    let mut order: Vec<_> = (1..nodes).map(NodeId).collect();
    dice.shuffle(&mut order);
    order
}

/// Appends a list as it is: `count` ids of `width` bits, and the source's to end them.
#[inline]
fn put_ids<I: Iterator<Item = NodeId>>(
    count: u64,
    width: u32,
    ids: impl FnOnce() -> I,
    sink: &mut impl Sink,
) {
    sink.put_all(count, width, || ids().map(|id| id.0.into()));
    sink.put(width, NodeId::SOURCE.0.into());
}
