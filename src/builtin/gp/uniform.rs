//! `GpUniform`: a uniformly random order, sent along explicitly (paper, section 4).

use super::{List, Order, Positions, Splitting, put_ids, shuffled_nodes};
use crate::bits::{BitSet, ceil_log2};
use crate::builtin::appendix::Sink;
use crate::builtin::parameters::read_handoff;
use crate::protocol::{
    Analysed, Colour, Family, NodeId, Parameters, Profile, Properties, Property, Setting,
};
use crate::random::Dice;
use std::sync::Arc;

pub(crate) struct GpUniform {
    pub(super) incidence: bool,
    pub(super) handoff: bool,
}

impl Family for GpUniform {
    type Protocol = Splitting<Explicit>;

    const NAME: &str = "GpUniform";
    const ABOUT: &str = "Gp in a random order, which is sent along as a list";
    const EXPLANATION: &str = "The source shuffles its list and then runs Gp. It is equally fast whichever nodes crash, \
         but each request must say which nodes it hands over.";

    fn read(parameters: &mut dyn Parameters) -> Self {
        let encoding = parameters
            .explain(
                "How a request names those nodes. Incidence takes a bit for each node where that \
                 is shorter than the list.",
            )
            .choice_or("encoding", &["List", "Incidence"], "List");
        Self { incidence: encoding == "Incidence", handoff: read_handoff(parameters) }
    }

    fn profile(&self) -> Profile {
        let (colour, marker) = if self.incidence { (Colour::Sky, 4) } else { (Colour::Blue, 1) };
        let profile = Profile::built_in::<Self::Protocol>(colour, marker);
        if self.handoff { profile } else { profile.analysed_as(Analysed::UniformOrder) }
    }

    fn promises(&self, setting: &Setting) -> Properties {
        super::promises(setting)
            .without(Properties::of(&[Property::RoundBound]).only_if(self.handoff))
    }

    /// A timeout can hand one set to two nodes, whose own shuffles are then no single renaming.
    fn is_symmetric(&self, setting: &Setting) -> bool {
        !self.incidence || setting.reliable
    }

    fn install(&self, nodes: u32, _: Dice) -> impl Fn(Dice) -> Self::Protocol {
        let Self { incidence, handoff } = *self;
        let id_width = ceil_log2(nodes.into());
        move |dice| {
            Splitting(Explicit { order: shuffled_nodes(nodes, dice), incidence, handoff, id_width })
        }
    }

    fn heap_bytes(&self, nodes: u32) -> u64 {
        u64::from(nodes) * if self.incidence { 16 } else { 4 }
    }
}

pub(crate) struct Explicit {
    /// The source's permutation. Lists point into it instead of being copied; a node reads only its
    /// own entries.
    order: Vec<NodeId>,
    incidence: bool,
    handoff: bool,
    id_width: u32,
}

/// The order of a node that was handed a bare set and shuffled it.
type OwnOrder = Option<Arc<Vec<NodeId>>>;

impl Explicit {
    #[inline]
    fn order<'a>(&'a self, own: &'a OwnOrder) -> &'a [NodeId] {
        own.as_deref().unwrap_or(&self.order)
    }

    #[inline]
    fn length(&self, list: &List<OwnOrder>) -> u64 {
        list.positions.count_up_to(self.end(&list.shuffle))
    }

    fn members<'a>(&'a self, list: &'a List<OwnOrder>) -> impl Iterator<Item = NodeId> {
        let order = self.order(&list.shuffle);
        list.positions.up_to(order.len() as u64).map(|position| order[position as usize - 1])
    }

    #[cold]
    fn shuffled(&self, list: &List<OwnOrder>, mut dice: Dice) -> List<OwnOrder> {
        // Sorting forgets the sender's order, which the vector does not carry.
        let mut members: Vec<_> = self.members(list).collect();
        members.sort_unstable();
        dice.shuffle(&mut members);
        List { shuffle: Some(Arc::new(members)), positions: Positions::ALL }
    }

    #[inline]
    fn travels_as_vector(&self, list: &List<OwnOrder>) -> bool {
        self.incidence
            && (self.order.len() as u64) < (self.length(list) + 1) * u64::from(self.id_width)
    }
}

impl Order for Explicit {
    type Shuffle = OwnOrder;

    #[inline(always)]
    fn has_handoff(&self) -> bool {
        self.handoff
    }

    #[inline]
    fn end(&self, own: &OwnOrder) -> u64 {
        self.order(own).len() as u64
    }

    #[inline]
    fn node(&self, own: &OwnOrder, position: u64) -> Option<NodeId> {
        self.order(own).get((position as usize).wrapping_sub(1)).copied()
    }

    #[inline(always)]
    fn table<'a>(&'a self, own: &'a OwnOrder) -> Option<&'a [NodeId]> {
        Some(self.order(own))
    }

    /// The ids with a 0 to end them, or a bit for each node; under `Incidence` a first bit says
    /// which.
    #[inline]
    fn encode(&self, list: &List<OwnOrder>, sink: &mut impl Sink) {
        let as_vector = self.travels_as_vector(list);
        sink.put(self.incidence.into(), as_vector.into());
        if as_vector {
            let last = self.order.len();
            sink.put_all(last as u64, 1, || {
                let members = BitSet::of(last + 1, self.members(list).map(NodeId::index));
                (1..=last).map(move |id| members.contains(id).into())
            });
        } else {
            put_ids(self.length(list), self.id_width, || self.members(list), sink);
        }
    }

    #[inline(always)]
    fn adopt(&self, list: List<OwnOrder>, dice: impl FnOnce() -> Dice) -> List<OwnOrder> {
        if self.travels_as_vector(&list) { self.shuffled(&list, dice()) } else { list }
    }
}

#[cfg(test)]
pub(super) fn decode(
    nodes: u32,
    incidence: bool,
    wire: &mut crate::builtin::appendix::Wire,
    mut dice: Dice,
) -> Vec<NodeId> {
    if incidence && wire.take(1) == 1 {
        let mut members: Vec<_> = (1..nodes).filter(|_| wire.take(1) == 1).map(NodeId).collect();
        dice.shuffle(&mut members);
        return members;
    }
    let ids = std::iter::repeat_with(|| NodeId(wire.take(ceil_log2(nodes.into())) as u32));
    ids.take_while(|&id| id != NodeId::SOURCE).collect()
}
