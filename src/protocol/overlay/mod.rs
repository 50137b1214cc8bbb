//! Overlays: whom a node counts as its neighbours.
//!
//! An overlay is a parameter of a protocol, so one sweep can give each protocol its own, and no
//! engine knows of it.

mod adjacency;
mod attachment;
pub(crate) mod gnp;
mod regular;
mod shape;
mod source;

pub use adjacency::Adjacency;
pub(crate) use source::{draw_source, swapped};

use crate::protocol::NodeId;
use crate::random::{Dice, lanes};
use shape::Shape;
use source::Swapped;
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
    /// The neighbours of v are v ± 1 mod n.
    Ring,
    /// Node 0 is the neighbour of all others.
    Star,
    /// A square grid, numbered row by row, whose opposite sides are joined.
    Torus,
    /// Neighbours differ in one bit.
    Hypercube,
    /// A new connected random graph in each trial.
    Gnp {
        /// The probability of each edge.
        p: f64,
    },
    /// A new graph of Barabási and Albert in each trial, with a random vertex as node 0.
    PreferentialAttachment {
        /// How many edges each new vertex brings.
        m: u32,
    },
    /// A `Graph` or a `Star` with a `source`, which swaps its number with the first vertex.
    #[non_exhaustive]
    WithSource {
        /// As it is without the swap.
        graph: Arc<Overlay>,
        /// `None` is a random vertex in each trial.
        source: Option<u32>,
    },
}

impl Overlay {
    pub(crate) fn is_complete(&self) -> bool {
        matches!(self, Self::Complete)
    }

    /// Whether it is connected by its construction.
    pub(crate) fn is_always_connected(&self) -> bool {
        match self {
            Self::WithSource { graph, .. } => graph.is_always_connected(),
            _ => !matches!(self, Self::Regular { .. } | Self::Graph(_)),
        }
    }

    /// Whether building it rolls dice.
    pub fn is_random(&self) -> bool {
        matches!(
            self,
            Self::Regular { .. }
                | Self::Gnp { .. }
                | Self::PreferentialAttachment { .. }
                | Self::WithSource { source: None, .. }
        )
    }

    /// The graph of one trial. Given the trial's dice before any roll, it is the graph that other
    /// protocols meet in that trial. All pieces of a rumor share it.
    ///
    /// # Panics
    ///
    /// If there is no such graph on so many nodes. `Parameters::overlay` has ruled that out.
    pub fn build(&self, nodes: u32, dice: Dice) -> Neighbours {
        assert!(self.fits(nodes), "there is no such overlay on {nodes} nodes");
        let drawn = |name, parameter, draw: &dyn Fn(Dice) -> Adjacency| {
            Built::Listed(dice.build_once(name, [nodes.into(), parameter], draw))
        };
        Neighbours(match *self {
            Self::Complete => Built::Complete { nodes },
            Self::Binomial => Built::Binomial { nodes },
            Self::Regular { degree } => {
                drawn("Regular", degree.into(), &|dice| regular::draw(nodes, degree, dice))
            }
            Self::Graph(ref graph) => Built::Listed(graph.clone()),
            Self::Ring => Built::Shaped(Shape::Torus { rows: 1, columns: nodes }),
            Self::Star => Built::Shaped(Shape::Star { leaves: nodes - 1 }),
            Self::Torus => {
                Built::Shaped(Shape::Torus { rows: nodes.isqrt(), columns: nodes.isqrt() })
            }
            Self::Hypercube => Built::Shaped(Shape::Hypercube { dimensions: nodes.ilog2() }),
            Self::Gnp { p } => drawn("Gnp", p.to_bits(), &|dice| gnp::draw(nodes, p, dice)),
            Self::PreferentialAttachment { m } => {
                drawn("PreferentialAttachment", m.into(), &|dice| attachment::draw(nodes, m, dice))
            }
            Self::WithSource { ref graph, source } => Built::Swapped(Box::new(Swapped {
                source: source.unwrap_or_else(|| draw_source(nodes, &dice)),
                graph: graph.build(nodes, dice),
            })),
        })
    }

    pub(crate) fn fits(&self, nodes: u32) -> bool {
        match *self {
            Self::Complete | Self::Binomial | Self::Ring | Self::Star => true,
            // An edge has two ends.
            Self::Regular { degree } => degree < nodes && (degree % 2) * (nodes % 2) == 0,
            Self::Graph(ref graph) => graph.vertices() == nodes,
            Self::Torus => nodes.isqrt().pow(2) == nodes,
            Self::Hypercube => nodes.is_power_of_two(),
            Self::Gnp { p } => gnp::is_feasible(nodes, p),
            Self::PreferentialAttachment { m } => (1..nodes).contains(&m),
            Self::WithSource { ref graph, .. } => graph.fits(nodes),
        }
    }

    /// Roughly what `build` allocates, for [`Family::heap_bytes`](super::Family::heap_bytes).
    pub fn heap_bytes(&self, nodes: u32) -> u64 {
        // Each end of an edge is held once as it is drawn, and once in the lists.
        let per_node = match *self {
            Self::Regular { degree } => 16 + 32 * u64::from(degree),
            Self::Gnp { p } => 32 + (16.0 * p * f64::from(nodes)) as u64,
            Self::PreferentialAttachment { m } => 24 + 16 * u64::from(m),
            Self::Complete | Self::Binomial | Self::Graph(_) | Self::WithSource { .. } => 0,
            Self::Ring | Self::Star | Self::Torus | Self::Hypercube => 0,
        };
        u64::from(nodes).saturating_mul(per_node).min(1 << 56)
    }
}

/// The overlay of one trial.
pub struct Neighbours(Built);

enum Built {
    Complete { nodes: u32 },
    Binomial { nodes: u32 },
    Shaped(Shape),
    Listed(Arc<Adjacency>),
    Swapped(Box<Swapped>),
}

#[inline(always)]
fn nth_other(node: u32, index: u32) -> u32 {
    index + u32::from(index >= node)
}

impl Neighbours {
    /// How many neighbours a node has.
    #[inline(always)]
    pub fn degree(&self, node: NodeId) -> u32 {
        match &self.0 {
            Built::Complete { nodes } => nodes - 1,
            Built::Binomial { nodes } => 2 * nodes.ilog2(),
            Built::Shaped(shape) => shape.degree(node.0),
            Built::Listed(graph) => graph.of(node).len() as u32,
            Built::Swapped(graph) => graph.degree(node),
        }
    }

    /// The neighbour at an index below the degree. `Binomial` may name a neighbour twice.
    #[inline(always)]
    pub fn nth(&self, node: NodeId, index: u32) -> NodeId {
        match &self.0 {
            Built::Complete { .. } => NodeId(nth_other(node.0, index)),
            Built::Binomial { nodes } => {
                let step = 1 << (index / 2);
                NodeId((node.0 + if index.is_multiple_of(2) { step } else { nodes - step }) % nodes)
            }
            Built::Shaped(shape) => NodeId(shape.nth(node.0, index)),
            Built::Listed(graph) => graph.of(node)[index as usize],
            Built::Swapped(graph) => graph.nth(node, index),
        }
    }

    /// [`degree`](Self::degree) for many nodes. The commonest kinds are told apart once, so that their
    /// loops are tight.
    #[inline(always)]
    pub(crate) fn degrees<const N: usize>(&self, nodes: &[u32; N]) -> [u32; N] {
        match self.0 {
            Built::Complete { .. } => [self.degree(NodeId::SOURCE); N],
            Built::Listed(ref graph) => lanes(|i| graph.of(NodeId(nodes[i])).len() as u32),
            _ => lanes(|i| self.degree(NodeId(nodes[i]))),
        }
    }

    /// The same for [`nth`](Self::nth).
    #[inline(always)]
    pub(crate) fn nths<const N: usize>(&self, nodes: &[u32; N], indices: &[u32; N]) -> [u32; N] {
        match self.0 {
            Built::Complete { .. } => lanes(|i| nth_other(nodes[i], indices[i])),
            Built::Listed(ref graph) => {
                lanes(|i| graph.of(NodeId(nodes[i]))[indices[i] as usize].0)
            }
            _ => lanes(|i| self.nth(NodeId(nodes[i]), indices[i]).0),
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
            Built::Shaped(shape) => shape.links(node.0, other.0),
            Built::Listed(graph) => graph.of(node).binary_search(&other).is_ok(),
            Built::Swapped(graph) => graph.links(node, other),
        }
    }
}
