//! The random choices of gossip.

use crate::protocol::overlay::{Neighbours, Overlay};
use crate::protocol::{Context, NodeId, Parameters, Protocol};
use crate::random::Dice;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// Gossip picks few nodes at a time, and those need no allocation.
pub(super) type Picks = SmallVec<[NodeId; 8]>;

/// So many picks are quicker to search than to hash.
const FEW: u32 = 32;

pub(super) fn read_whom_to_call(parameters: &mut dyn Parameters) -> Overlay {
    parameters.explain("The graph whose neighbours a node picks from.").overlay(Overlay::Complete)
}

/// Calls a neighbour, uniformly.
#[inline(always)]
pub(super) fn call_any<P: Protocol<Request = ()>>(
    neighbours: &Neighbours,
    node: &mut impl Context<P>,
) {
    let degree = neighbours.degree(node.id());
    if degree > 0 {
        let pick = node.dice().below(degree);
        node.call(neighbours.nth(node.id(), pick), ());
    }
}

/// Draws `wanted` distinct nodes uniformly, or all if there are fewer. They are neither the node `own`
/// nor one of its neighbours in `mesh`.
pub(super) fn pick_strangers(
    wanted: u32,
    mesh: Option<&Neighbours>,
    own: NodeId,
    nodes: u32,
    dice: &mut Dice,
) -> Picks {
    let is_stranger =
        |&other: &NodeId| other != own && !mesh.is_some_and(|mesh| mesh.links(own, other));
    let taken = u64::from(wanted) + u64::from(mesh.map_or(0, |mesh| mesh.degree(own)));
    // Drawing again after a miss is quick as long as most draws hit.
    if 2 * taken < nodes.into() && !dice.is_branching() {
        let mut picked = Picks::with_capacity(wanted as usize);
        let mut seen = FxHashSet::default();
        while picked.len() < wanted as usize {
            let pick = NodeId(dice.below(nodes));
            let is_new = if wanted <= FEW { !picked.contains(&pick) } else { seen.insert(pick) };
            if is_new && is_stranger(&pick) {
                picked.push(pick);
            }
        }
        return picked;
    }
    pick_among((0..nodes).map(NodeId).filter(is_stranger).collect(), wanted, dice)
}

/// Draws `wanted` of some nodes uniformly, or all in a random order if there are fewer.
pub(super) fn pick_among(mut nodes: Vec<NodeId>, wanted: u32, dice: &mut Dice) -> Picks {
    for place in 0..nodes.len().min(wanted as usize) {
        dice.fill_place(&mut nodes, place);
    }
    nodes.truncate(wanted as usize);
    nodes.into()
}
