//! Ending a round without visiting every node.

use crate::node::Node;
use crate::protocol::{NodeId, Protocol};

/// If more than one in so many nodes is marked, visiting all of them is as cheap.
const SPARSE: usize = 16;

/// The nodes that have given or taken the rumor in the present round.
#[derive(Default)]
pub(super) struct Round {
    marked: Vec<NodeId>,
}

impl Round {
    #[inline]
    pub fn mark(&mut self, pair: [NodeId; 2], nodes: usize) {
        if self.marked.len() <= nodes / SPARSE {
            self.marked.extend(pair);
        }
    }

    pub fn end<P: Protocol>(&mut self, nodes: &mut [Node<P>]) {
        if self.marked.len() > nodes.len() / SPARSE {
            nodes.iter_mut().for_each(|node| node.status.end_round());
        }
        for id in self.marked.drain(..) {
            nodes[id.index()].status.end_round();
        }
    }
}
