//! Ending a round without visiting every node.

use crate::node::Status;
use crate::protocol::NodeId;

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

    pub fn end<N>(&mut self, nodes: &mut [N], status: impl Fn(&mut N) -> &mut Status) {
        if self.marked.len() > nodes.len() / SPARSE {
            nodes.iter_mut().for_each(|node| status(node).end_round());
        }
        for id in self.marked.drain(..) {
            status(&mut nodes[id.index()]).end_round();
        }
    }
}
