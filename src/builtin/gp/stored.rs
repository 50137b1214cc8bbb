//! `GpStored`: one of t random permutations that all nodes hold (paper, section 5).

use super::{List, Order, Span, Splitting, shuffled_nodes};
use crate::bits::ceil_log2;
use crate::builtin::appendix::Sink;
use crate::protocol::{Analysed, Colour, Family, NodeId, Parameters, Profile, Properties, Setting};
use crate::random::{Dice, Key};

pub(crate) struct GpStored {
    pub(super) permutations: Option<u64>,
}

impl GpStored {
    fn shelf(&self, nodes: u32, mut stored: Dice) -> Shelf {
        Shelf { nodes, permutations: self.permutations.unwrap_or(nodes.into()), key: stored.roll() }
    }
}

impl Family for GpStored {
    type Protocol = Splitting<Indexed>;

    const NAME: &str = "GpStored";
    const ABOUT: &str = "Gp in one of several random orders that all nodes have stored";
    const EXPLANATION: &str = "All nodes hold the same random permutations before the run. The source picks one and \
         runs Gp along it, so a request needs only a few numbers.";

    fn read(parameters: &mut dyn Parameters) -> Self {
        let permutations = parameters
            .explain(
                "How many are stored. An adversary can spoil a large share of a few. The default \
                 is the number of nodes.",
            )
            .count("permutations", 1..=u64::MAX);
        Self { permutations }
    }

    fn profile(&self) -> Profile {
        Profile::built_in::<Self::Protocol>(Colour::Amber, 2).analysed_as(Analysed::RandomOrder)
    }

    fn is_randomized(&self) -> bool {
        self.permutations != Some(1)
    }

    fn promises(&self, setting: &Setting) -> Properties {
        super::promises(setting)
    }

    fn is_symmetric(&self, _: &Setting) -> bool {
        true
    }

    fn install(&self, nodes: u32, stored: Dice) -> impl Fn(Dice) -> Self::Protocol {
        let shelf = self.shelf(nodes, stored);
        move |mut dice| Splitting(shelf.take(dice.below_wide(shelf.permutations)))
    }

    fn weak_spots(&self, nodes: u32, stored: Dice, count: u32) -> Option<Vec<NodeId>> {
        Some(self.shelf(nodes, stored).leading_entries(count as usize))
    }

    /// Crashes that are spread over all permutations raise the mean. Those that go to a few make
    /// rare runs very long, and it is their share that Theorem 5.2 bounds.
    fn suspects(&self, nodes: u32, stored: Dice, count: u32) -> Vec<Vec<NodeId>> {
        let shelf = self.shelf(nodes, stored);
        let few = std::iter::successors(Some(1), |few| Some(few + 1 + few / 12));
        let most = shelf.permutations.min((count / ceil_log2(nodes.into()).max(1)).into());
        let spoil = |permutations| Shelf { permutations, ..shelf }.leading_entries(count as usize);
        few.take_while(|&few| few < most).map(spoil).collect()
    }

    fn heap_bytes(&self, nodes: u32) -> u64 {
        u64::from(nodes) * 4
    }
}

/// The stored permutations. Each is derived from its index when needed, so memory stays O(n).
#[derive(Clone, Copy)]
pub(super) struct Shelf {
    nodes: u32,
    permutations: u64,
    key: Key,
}

impl Shelf {
    pub(super) fn take(self, index: u64) -> Indexed {
        Indexed { shelf: self, index, order: shuffled_nodes(self.nodes, self.key.at(index).dice()) }
    }

    /// The first `count` distinct nodes among the first entries of all permutations, then the
    /// second, and so on.
    fn leading_entries(self, count: usize) -> Vec<NodeId> {
        let mut scratch: Vec<_> = (1..self.nodes).map(NodeId).collect();
        // For each node, its earliest place, and the first permutation that has it there.
        let mut earliest = vec![None; self.nodes as usize];
        let mut found = Vec::new();
        let mut depth = 1;
        while found.len() < count {
            for index in 0..self.permutations {
                let mut dice = self.key.at(index).dice();
                let origins: Vec<_> =
                    (0..depth).map(|place| dice.fill_place(&mut scratch, place)).collect();
                for (place, origin) in origins.into_iter().enumerate().rev() {
                    let node = scratch[place];
                    let sighting = (place as u32, index);
                    let best = earliest[node.index()].get_or_insert_with(|| {
                        found.push(node);
                        sighting
                    });
                    *best = sighting.min(*best);
                    scratch.swap(place, origin);
                }
                // Later first entries cannot come before these, however many permutations remain.
                if depth == 1 && found.len() >= count {
                    break;
                }
            }
            depth = scratch.len().min(2 * depth);
        }
        found.sort_unstable_by_key(|node| earliest[node.index()]);
        found.truncate(count);
        found
    }
}

pub(crate) struct Indexed {
    pub(super) shelf: Shelf,
    index: u64,
    pub(super) order: Vec<NodeId>,
}

impl Order for Indexed {
    type Shuffle = ();

    #[inline]
    fn end(&self, _: &()) -> u64 {
        self.order.len() as u64
    }

    #[inline]
    fn node(&self, _: &(), position: u64) -> Option<NodeId> {
        self.order.get((position as usize).wrapping_sub(1)).copied()
    }

    #[inline(always)]
    fn table(&self, _: &()) -> Option<&[NodeId]> {
        Some(&self.order)
    }

    /// Index, first position, exponent and length. The length is redundant, but the paper sends it.
    #[inline]
    fn encode(&self, list: &List<()>, sink: &mut impl Sink) {
        let end = self.end(&());
        sink.put(ceil_log2(self.shelf.permutations), self.index);
        list.positions.encode(Span::to(end), sink);
        sink.put(ceil_log2(end / 2 + 1), list.positions.count_up_to(end));
    }
}

#[cfg(test)]
pub(super) fn decode(shelf: Shelf, wire: &mut crate::builtin::appendix::Wire) -> Vec<NodeId> {
    let end = u64::from(shelf.nodes) - 1;
    let order = shelf.take(wire.take(ceil_log2(shelf.permutations))).order;
    let positions = super::Positions::decode(end, wire).up_to(u64::from(u32::MAX));
    let length = wire.take(ceil_log2(end / 2 + 1)) as usize;
    positions.take(length).map(|position| order[position as usize - 1]).collect()
}
