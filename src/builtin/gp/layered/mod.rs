//! `GpLayered`: GP over small random groups, and then within each.
//!
//! A group stands for one node that is nearly sure to answer, so the order of the groups needs no
//! randomness, and only their members need a seed. `docs/theory/layered.md` has the proof.

mod groups;
#[cfg(test)]
mod tests;

use super::Positions;
use crate::bits::{BitSet, ceil_log2};
use crate::builtin::appendix::{self, Sink};
use crate::protocol::{
    Colour, Context, Family, NodeId, Outcome, Parameters, Profile, Properties, Property, Protocol,
    Setting,
};
use crate::random::Dice;
use groups::{GroupShape, Offsets, RandomGroups};
use std::sync::Arc;

pub(crate) struct GpLayered {
    max_crashed: f64,
    offsets: Offsets,
}

impl GpLayered {
    fn shape(&self, nodes: u32) -> GroupShape {
        GroupShape::new(nodes, self.max_crashed, self.offsets)
    }
}

impl Family for GpLayered {
    type Protocol = Layered;

    const NAME: &str = "GpLayered";
    const ABOUT: &str = "Gp over random groups of nodes, and then within each group";
    const EXPLANATION: &str = "The nodes are dealt into small random groups, each of which is nearly sure to have a \
         live member. Gp runs over the groups and then within each. Requests are short, and \
         nothing is stored beforehand.";

    fn read(parameters: &mut dyn Parameters) -> Self {
        let max_crashed = parameters
            .explain("A bound on the share of nodes that crash, which sets the size of the groups.")
            .number_or("max_crashed", 0.0..=0.999999, 0.5);
        let offsets = parameters
            .explain(
                "How the groups are drawn. Walk needs fewer bits in theory, and more at any size \
                 that can be simulated.",
            )
            .choice_or("offsets", &["Independent", "Walk"], "Independent");
        let offsets = if offsets == "Walk" { Offsets::Walk } else { Offsets::Independent };
        Self { max_crashed, offsets }
    }

    fn profile(&self) -> Profile {
        Profile::built_in::<Self::Protocol>(Colour::Indigo, 7)
    }

    fn promises(&self, setting: &Setting) -> Properties {
        super::promises(setting).without(Properties::of(&[Property::RoundBound]))
    }

    fn install(&self, nodes: u32, _: Dice) -> impl Fn(Dice) -> Self::Protocol {
        let shape = self.shape(nodes);
        move |dice| Layered(shape.draw(dice))
    }

    fn heap_bytes(&self, nodes: u32) -> u64 {
        u64::from(nodes) * 16
    }
}

/// All that a node has yet to do, starting with the call that it is making. As in `Splitting`, a
/// request stands for it, and the callee reads only what is handed to it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Remaining {
    Groups {
        /// Position p is group p − 1.
        groups: Positions,
        /// Those of the first group, in the order of calling.
        members: Arc<[NodeId]>,
        failed: usize,
        /// The members of its own group that are left to it, for afterwards.
        mask: Arc<[NodeId]>,
    },
    Mask {
        order: Arc<[NodeId]>,
        positions: Positions,
    },
}

impl Remaining {
    /// The callee's half of the groups that are left, if this call is for one.
    fn handed_groups(&self) -> Option<Positions> {
        match self {
            Self::Groups { groups, .. } => Some(groups.handed()),
            Self::Mask { .. } => None,
        }
    }

    /// The members of the callee's own group that it takes over. Their order does not travel.
    fn handed_mask(&self) -> Vec<NodeId> {
        let mut mask = match self {
            Self::Groups { members, failed, .. } => members[failed + 1..].to_vec(),
            Self::Mask { order, positions } => picked(order, positions.handed()),
        };
        mask.sort_unstable();
        mask
    }
}

/// The nodes at these positions of an order.
fn picked(order: &[NodeId], positions: Positions) -> Vec<NodeId> {
    positions.up_to(order.len() as u64).map(|position| order[position as usize - 1]).collect()
}

pub(crate) struct Layered(RandomGroups);

impl Layered {
    fn is_left(&self, groups: &Positions) -> bool {
        groups.first() <= self.0.shape.count.into()
    }

    /// Turns to the first of these groups, or without any to the mask.
    fn begin(&self, groups: Option<Positions>, mask: Arc<[NodeId]>, node: &mut impl Context<Self>) {
        if let Some(groups) = groups.filter(|groups| self.is_left(groups)) {
            let mut members: Vec<_> = self.members(groups.first()).collect();
            node.dice().shuffle(&mut members);
            node.call(
                members[0],
                Remaining::Groups { groups, members: members.into(), failed: 0, mask },
            );
        } else if !mask.is_empty() {
            let mut order = mask.to_vec();
            node.dice().shuffle(&mut order);
            Self::call_in_mask(order.into(), Positions::ALL, node);
        }
    }

    fn call_in_mask(order: Arc<[NodeId]>, positions: Positions, node: &mut impl Context<Self>) {
        if let Some(&callee) = order.get(positions.first() as usize - 1) {
            node.call(callee, Remaining::Mask { order, positions });
        }
    }

    fn members(&self, group: u64) -> impl Iterator<Item = NodeId> {
        (0..self.0.shape.size).filter_map(move |layer| self.0.member(group as u32 - 1, layer))
    }

    /// The nodes of a plan. Those of its later groups have not been shuffled yet.
    fn left_in(&self, plan: &Remaining) -> Vec<NodeId> {
        match plan {
            Remaining::Groups { groups, members, failed, mask } => {
                let later = groups.rest().up_to(self.0.shape.count.into());
                let later = Vec::from_iter(later.flat_map(|group| self.members(group)));
                [&members[*failed..], &later, mask].concat()
            }
            Remaining::Mask { order, positions } => picked(order, *positions),
        }
    }

    /// The widths of the first group of a list, and of the exponent of its step.
    fn list_widths(&self) -> [u32; 2] {
        let first = ceil_log2(u64::from(self.0.shape.count) + 1);
        [first, ceil_log2(u64::from(first) + 1)]
    }

    /// The seed, the list of groups, and a bit for each member of the callee's group.
    fn encode(&self, plan: &Remaining, sink: &mut impl Sink) {
        let GroupShape { size, count, .. } = self.0.shape;
        self.0.encode_seed(sink);
        let groups = plan.handed_groups().filter(|groups| self.is_left(groups));
        let [first_width, exponent_width] = self.list_widths();
        sink.put(first_width, groups.map_or(count.into(), |groups| groups.first() - 1));
        sink.put(exponent_width, groups.map_or(0, |groups| groups.exponent().into()));
        sink.put_all(size.into(), 1, || {
            let layers =
                plan.handed_mask().into_iter().map(|member| self.0.layer_of(member) as usize);
            let layers = BitSet::of(size as usize, layers);
            (0..size as usize).map(move |layer| layers.contains(layer).into())
        });
    }
}

impl Protocol for Layered {
    type State = ();
    type Request = Remaining;
    type Reply = ();
    type Message = ();

    const CALLS_ONCE: bool = true;
    const FANS_OUT: bool = false;

    fn on_start(&self, _: &mut (), node: &mut impl Context<Self>) {
        self.begin(Some(Positions::ALL), Arc::default(), node);
    }

    fn on_request(&self, _: &mut (), _: NodeId, plan: &Remaining, node: &mut impl Context<Self>) {
        self.begin(plan.handed_groups(), plan.handed_mask().into(), node);
    }

    fn on_outcome(
        &self,
        _: &mut (),
        _: NodeId,
        plan: &Remaining,
        outcome: Outcome<()>,
        node: &mut impl Context<Self>,
    ) {
        let left = |list: Positions| match outcome {
            Outcome::Answered(()) => list.kept(),
            Outcome::Failed => list.rest(),
        };
        match plan.clone() {
            Remaining::Groups { groups, members, failed, mask } => {
                match (&outcome, members.get(failed + 1)) {
                    (Outcome::Failed, Some(&next)) => node.call(
                        next,
                        Remaining::Groups { groups, members, failed: failed + 1, mask },
                    ),
                    _ => self.begin(Some(left(groups)), mask, node),
                }
            }
            Remaining::Mask { order, positions } => {
                Self::call_in_mask(order, left(positions), node)
            }
        }
    }

    fn appended_bits(&self, plan: &Remaining) -> u64 {
        appendix::length(|sink| self.encode(plan, sink))
    }

    fn to_do_list(&self, _: &(), calls: &[(NodeId, Remaining)]) -> Option<Vec<NodeId>> {
        Some(calls.iter().flat_map(|(_, plan)| self.left_in(plan)).collect())
    }
}
