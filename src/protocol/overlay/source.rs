//! A graph whose source is not its first vertex. The two swap their numbers.

use super::Neighbours;
use crate::protocol::NodeId;
use crate::random::Dice;

/// From the dice that a family gets for a trial. The delays of links may have to follow it, so it
/// does not depend on what the family has rolled.
pub(crate) fn draw_source(vertices: u32, dice: &Dice) -> u32 {
    dice.for_all_pieces().aside().below(vertices)
}

/// The node at a vertex, and also the vertex of a node.
#[inline]
pub(crate) fn swapped(vertex: u32, source: u32) -> u32 {
    if vertex == 0 || vertex == source { source - vertex } else { vertex }
}

pub(super) struct Swapped {
    /// Its neighbours ascend.
    pub graph: Neighbours,
    pub source: u32,
}

impl Swapped {
    fn vertex(&self, node: NodeId) -> NodeId {
        NodeId(swapped(node.0, self.source))
    }

    #[inline(never)]
    pub fn degree(&self, node: NodeId) -> u32 {
        self.graph.degree(self.vertex(node))
    }

    /// In ascending order of the new numbers.
    #[inline(never)]
    pub fn nth(&self, node: NodeId, index: u32) -> NodeId {
        let (vertex, source) = (self.vertex(node), NodeId(self.source));
        let old = |index| self.graph.nth(vertex, index);
        match [NodeId::SOURCE, source].map(|other| self.graph.links(vertex, other)) {
            // The first vertex leaves the head of the list for its place further on.
            [true, false] if index + 1 < self.graph.degree(vertex) && old(index + 1) < source => {
                old(index + 1)
            }
            [true, false] => old(index).max(source),
            // The source moves to the head, and those before it move back.
            [false, true] if index == 0 => NodeId::SOURCE,
            [false, true] if old(index) <= source => old(index - 1),
            _ => old(index),
        }
    }

    pub fn links(&self, node: NodeId, other: NodeId) -> bool {
        self.graph.links(self.vertex(node), self.vertex(other))
    }
}
