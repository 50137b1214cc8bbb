//! Overlays: whom a node counts as its neighbours.
//!
//! An overlay is a parameter of a protocol, so one sweep can give each protocol its own, and no
//! engine knows of it.

mod regular;

use crate::protocol::NodeId;
use crate::random::Dice;
use std::sync::Arc;

/// A graph on the nodes, as a scenario names it. A family gets one from
/// [`Parameters::overlay`](super::Parameters::overlay), and builds it for each trial.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Overlay {
    /// Each node has all others as neighbours.
    Complete,
    /// The neighbours of v are v ± 1, v ± 2, v ± 4, … mod n.
    Binomial,
    /// A new random graph in each trial.
    Regular {
        /// How many neighbours each node has.
        degree: u32,
    },
    /// One from a file.
    Graph(Arc<Adjacency>),
}

impl Overlay {
    pub(crate) fn is_complete(&self) -> bool {
        matches!(self, Self::Complete)
    }

    /// Whether building it rolls dice.
    pub fn is_random(&self) -> bool {
        matches!(self, Self::Regular { .. })
    }

    /// The graph of one trial.
    ///
    /// # Panics
    ///
    /// If there is no such graph on so many nodes. `Parameters::overlay` has ruled that out.
    pub fn build(&self, nodes: u32, dice: Dice) -> Neighbours {
        assert!(self.fits(nodes), "there is no such overlay on {nodes} nodes");
        Neighbours(match self {
            Self::Complete => Built::Complete { nodes },
            Self::Binomial => Built::Binomial { nodes },
            Self::Regular { degree } => {
                Built::Listed(Arc::new(regular::draw(nodes, *degree, dice)))
            }
            Self::Graph(graph) => Built::Listed(graph.clone()),
        })
    }

    pub(crate) fn fits(&self, nodes: u32) -> bool {
        match *self {
            Self::Complete | Self::Binomial => true,
            // An edge has two ends.
            Self::Regular { degree } => degree < nodes && (degree % 2) * (nodes % 2) == 0,
            Self::Graph(ref graph) => graph.vertices() == nodes,
        }
    }

    /// Roughly what `build` allocates, for [`Family::heap_bytes`](super::Family::heap_bytes).
    pub fn heap_bytes(&self, nodes: u32) -> u64 {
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
pub struct Neighbours(Built);

enum Built {
    Complete { nodes: u32 },
    Binomial { nodes: u32 },
    Listed(Arc<Adjacency>),
}

impl Neighbours {
    /// How many neighbours a node has.
    #[inline(always)]
    pub fn degree(&self, node: NodeId) -> u32 {
        match &self.0 {
            Built::Complete { nodes } => nodes - 1,
            Built::Binomial { nodes } => 2 * nodes.ilog2(),
            Built::Listed(graph) => graph.of(node).len() as u32,
        }
    }

    /// The neighbour at an index below the degree. `Binomial` may name a neighbour twice.
    #[inline(always)]
    pub fn nth(&self, node: NodeId, index: u32) -> NodeId {
        match &self.0 {
            Built::Complete { .. } => NodeId(index + u32::from(index >= node.0)),
            Built::Binomial { nodes } => {
                let step = 1 << (index / 2);
                NodeId((node.0 + if index.is_multiple_of(2) { step } else { nodes - step }) % nodes)
            }
            Built::Listed(graph) => graph.of(node)[index as usize],
        }
    }

    /// All neighbours of a node, by index.
    pub fn of(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        (0..self.degree(node)).map(move |index| self.nth(node, index))
    }

    /// Whether `other` is a neighbour of `node`.
    pub fn links(&self, node: NodeId, other: NodeId) -> bool {
        match &self.0 {
            Built::Complete { .. } => node != other,
            Built::Binomial { .. } => self.of(node).any(|neighbour| neighbour == other),
            Built::Listed(graph) => graph.of(node).binary_search(&other).is_ok(),
        }
    }
}
