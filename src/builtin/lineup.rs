//! The order in which nodes take the positions of a tree. All nodes know it.

use super::gp::shuffled_nodes;
use crate::builtin::parameters::read_flag;
use crate::protocol::{NodeId, Parameters};
use crate::random::Dice;

/// The source has position 0. Both lists leave it out, and are empty if positions are ids.
pub(super) struct Lineup {
    nodes: Vec<NodeId>,
    positions: Vec<u32>,
}

impl Lineup {
    pub const BY_ID: Self = Self { nodes: Vec::new(), positions: Vec::new() };

    pub fn read_shuffled(parameters: &mut dyn Parameters) -> bool {
        let meaning =
            "Whether the nodes take their places in a random order, which all of them know.";
        read_flag(parameters, "shuffled", meaning)
    }

    pub fn new(is_shuffled: bool, nodes: u32, dice: Dice) -> Self {
        if !is_shuffled {
            return Self::BY_ID;
        }
        let nodes = shuffled_nodes(nodes, dice);
        let mut positions = vec![0; nodes.len()];
        nodes.iter().zip(1..).for_each(|(node, position)| positions[node.index() - 1] = position);
        Self { nodes, positions }
    }

    pub fn heap_bytes(is_shuffled: bool, nodes: u32) -> u64 {
        if is_shuffled { 8 * u64::from(nodes) } else { 0 }
    }

    #[inline]
    pub fn node(&self, position: u32) -> NodeId {
        self.nodes.get((position as usize).wrapping_sub(1)).copied().unwrap_or(NodeId(position))
    }

    #[inline]
    pub fn position(&self, node: NodeId) -> u32 {
        self.positions.get(node.index().wrapping_sub(1)).copied().unwrap_or(node.0)
    }
}
