//! Overlays: whom a node counts as its neighbours.
//!
//! An overlay is a parameter of a protocol, so one sweep can give each protocol its own, and no
//! engine knows of it.

mod regular;

use crate::protocol::NodeId;
use crate::random::Dice;
use std::sync::Arc;

/// An overlay as a scenario names it.
#[derive(Clone, Debug)]
pub enum Overlay {
    Complete,
    /// The neighbours of v are v ± 1, v ± 2, v ± 4, … mod n.
    Binomial,
    /// A new random graph in each trial.
    Regular {
        degree: u32,
    },
    Graph(Arc<Adjacency>),
}

impl Overlay {
    pub(crate) fn is_complete(&self) -> bool {
        matches!(self, Self::Complete)
    }

    pub(crate) fn is_random(&self) -> bool {
        matches!(self, Self::Regular { .. })
    }

    /// The graph of one trial. The scenario's reader has made sure that there is one.
    pub(crate) fn build(&self, nodes: u32, dice: Dice) -> Neighbours {
        match self {
            Self::Complete => Neighbours::Complete { nodes },
            Self::Binomial => Neighbours::Binomial { nodes },
            Self::Regular { degree } => {
                Neighbours::Listed(Arc::new(regular::draw(nodes, *degree, dice)))
            }
            Self::Graph(graph) => Neighbours::Listed(graph.clone()),
        }
    }

    /// Roughly what `build` allocates.
    pub(crate) fn heap_bytes(&self, nodes: u32) -> u64 {
        match *self {
            Self::Regular { degree } => {
                u64::from(nodes).saturating_mul(16 + 32 * u64::from(degree)).min(1 << 56)
            }
            Self::Complete | Self::Binomial | Self::Graph(_) => 0,
        }
    }
}

/// Each vertex's neighbours, ascending.
#[derive(Debug)]
pub struct Adjacency {
    /// Where each vertex's neighbours start in `ids`, and where the last one's end.
    starts: Vec<usize>,
    ids: Vec<NodeId>,
}

impl Adjacency {
    /// Each arc makes its second vertex a neighbour of its first. Loops and repeats are dropped.
    pub(crate) fn new(vertices: u32, mut arcs: Vec<(u32, u32)>) -> Self {
        arcs.retain(|(from, to)| from != to);
        arcs.sort_unstable();
        arcs.dedup();
        let start = |vertex| arcs.partition_point(|&(from, _)| from < vertex);
        Self {
            starts: (0..=vertices).map(start).collect(),
            ids: arcs.iter().map(|&(_, to)| NodeId(to)).collect(),
        }
    }

    pub(crate) fn vertices(&self) -> u32 {
        self.starts.len() as u32 - 1
    }

    pub(crate) fn of(&self, vertex: NodeId) -> &[NodeId] {
        &self.ids[self.starts[vertex.index()]..self.starts[vertex.index() + 1]]
    }

    /// The first vertex to which no path leads from the source.
    pub(crate) fn first_unreachable(&self) -> Option<usize> {
        let mut is_reached = vec![false; self.starts.len() - 1];
        let mut frontier = vec![NodeId::SOURCE];
        while let Some(vertex) = frontier.pop() {
            if !std::mem::replace(&mut is_reached[vertex.index()], true) {
                frontier.extend(self.of(vertex));
            }
        }
        is_reached.iter().position(|is_reached| !is_reached)
    }
}

/// The overlay of one trial.
pub(crate) enum Neighbours {
    Complete { nodes: u32 },
    Binomial { nodes: u32 },
    Listed(Arc<Adjacency>),
}

impl Neighbours {
    #[inline(always)]
    pub fn degree(&self, node: NodeId) -> u32 {
        match self {
            Self::Complete { nodes } => nodes - 1,
            Self::Binomial { nodes } => 2 * nodes.ilog2(),
            Self::Listed(graph) => graph.of(node).len() as u32,
        }
    }

    /// Takes an index below the degree. `Binomial` may name a neighbour twice.
    #[inline(always)]
    pub fn nth(&self, node: NodeId, index: u32) -> NodeId {
        match self {
            Self::Complete { .. } => NodeId(index + u32::from(index >= node.0)),
            Self::Binomial { nodes } => {
                let step = 1 << (index / 2);
                NodeId((node.0 + if index.is_multiple_of(2) { step } else { nodes - step }) % nodes)
            }
            Self::Listed(graph) => graph.of(node)[index as usize],
        }
    }

    pub fn of(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        (0..self.degree(node)).map(move |index| self.nth(node, index))
    }

    pub fn links(&self, node: NodeId, other: NodeId) -> bool {
        match self {
            Self::Complete { .. } => node != other,
            Self::Binomial { .. } => self.of(node).any(|neighbour| neighbour == other),
            Self::Listed(graph) => graph.of(node).binary_search(&other).is_ok(),
        }
    }
}
