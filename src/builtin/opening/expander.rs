//! `Expander`: block leaders meet over a stored expander, in O(log n) rounds and O(n) requests.
//!
//! A reconstruction in the manner of Diks and Pelc. A leader's score counts the walks
//! that end at it, so by the mixing lemma the top scorer has a third of the assumed
//! live nodes within reach of its flood.

use super::graph::BlockGraph;
use super::request::{Label, Score};
use super::{
    Assumptions, FirstHalf, Member, Opening, OpeningPhase, Request, Timetable, TreeEdge,
    tolerant_ceil,
};
use crate::bits::ceil_log2;
use crate::protocol::{Colour, Context, Family, NodeId, Parameters, Profile, Properties, Setting};
use crate::random::Dice;
use std::cmp::Reverse;

pub(crate) struct Expander {
    assumptions: Assumptions,
    degree: Option<u32>,
}

impl Expander {
    /// The size of a block, the number of blocks, and the degree of the graph on them.
    fn dimensions(&self, nodes: u32) -> (u32, u32, u32) {
        let block_size = ceil_log2(nodes.into()).max(1);
        let blocks = nodes.div_ceil(block_size);
        let proven = 2 * tolerant_ceil(18.0 / (self.assumptions.live * self.assumptions.live));
        (block_size, blocks, self.degree.unwrap_or(proven).next_multiple_of(2).min(blocks))
    }
}

impl Family for Expander {
    type Protocol = Opening<Leaders>;

    const NAME: &str = "Expander";
    const ABOUT: &str = "meets over an expander graph; reconstructed after Diks and Pelc";
    const EXPLANATION: &str = "All nodes start together and count rounds. Each block of ids elects a leader, and the \
         leaders form a tree over a stored graph. They then share out all ids and call them. It \
         is a reconstruction, whose constants are not the original's.";
    const RANDOMIZED: bool = false;

    fn read(parameters: &mut dyn Parameters) -> Self {
        let assumptions = Assumptions::read(parameters);
        let degree = parameters
            .explain(
                "The degree of the graph. Giving it drops the promises. The default is large \
                 enough for the promises.",
            )
            .count("degree", 2..=1_000_000);
        Self { assumptions, degree: degree.map(|degree| degree as u32) }
    }

    fn profile(&self) -> Profile {
        Profile::built_in::<Self::Protocol>(Colour::Olive, 4).with_timers()
    }

    fn promises(&self, setting: &Setting) -> Properties {
        self.assumptions.promises(setting).only_if(self.degree.is_none())
    }

    fn install(&self, nodes: u32, stored: Dice) -> impl Fn(Dice) -> Self::Protocol {
        let (block_size, blocks, degree) = self.dimensions(nodes);
        let (graph, radius) = if blocks == degree {
            (BlockGraph::Complete { blocks }, 1)
        } else {
            let growth =
                libm::log(self.assumptions.live * f64::from(blocks) / 6.0) / libm::log(16.0 / 9.0);
            (BlockGraph::expander(blocks, degree, stored), 1 + tolerant_ceil(growth))
        };
        Opening::install(
            Leaders { nodes, block_size, degree, radius, graph },
            self.assumptions,
            nodes,
            true,
        )
    }

    fn heap_bytes(&self, nodes: u32) -> u64 {
        let (_, blocks, degree) = self.dimensions(nodes);
        u64::from(blocks) * u64::from(degree) * 24
    }
}

pub(crate) struct Leaders {
    nodes: u32,
    block_size: u32,
    degree: u32,
    /// The number of sweeps over all edges, in scoring and again in flooding.
    radius: u32,
    graph: BlockGraph,
}

#[derive(Clone, Copy)]
pub(crate) enum LeaderStep {
    /// The lowest live node of each block calls the others, and so becomes their leader.
    Elect,
    /// Each leader finds the leaders of the neighbouring blocks.
    Find,
    /// One sweep in which each leader sends its score to its neighbours.
    Score,
    /// The best label spreads, and its paths become the tree.
    Flood,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Leader {
    neighbours: Vec<Option<NodeId>>,
    /// The scores received in this sweep.
    received: Score,
}

impl Leaders {
    fn id(&self, block: u32, position: u32) -> Option<NodeId> {
        let id = block * self.block_size + position;
        (id < self.nodes).then_some(NodeId(id))
    }
}

impl FirstHalf for Leaders {
    type OwnPhase = LeaderStep;
    type State = Leader;

    fn timetable(&self) -> (Timetable<LeaderStep>, u32) {
        let slots = self.degree * self.radius;
        let mut steps = vec![
            (LeaderStep::Elect, self.block_size),
            (LeaderStep::Find, self.degree * self.block_size),
        ];
        steps.extend((0..self.radius).map(|_| (LeaderStep::Score, self.degree)));
        steps.push((LeaderStep::Flood, slots));
        (steps.into_iter().map(|(step, rounds)| (OpeningPhase::Own(step), rounds)).collect(), slots)
    }

    fn enter(&self, phase: OpeningPhase<LeaderStep>, member: &mut Member<Self>) {
        match phase {
            OpeningPhase::Own(LeaderStep::Find) => {
                member.own =
                    Leader { neighbours: vec![None; self.degree as usize], received: 1.0.into() }
            }
            OpeningPhase::Own(LeaderStep::Score | LeaderStep::Flood) => {
                member.label.score = std::mem::take(&mut member.own.received)
            }
            _ => {}
        }
    }

    fn act(
        &self,
        step: LeaderStep,
        round: u32,
        member: &mut Member<Self>,
        node: &mut impl Context<Opening<Self>>,
    ) {
        let me = node.id();
        let block = node.id().0 / self.block_size;
        let neighbour = |edge: u32| member.own.neighbours[edge as usize];
        match step {
            LeaderStep::Elect => {
                member.label = Label { id: Reverse(me), ..member.label };
                if let Some(other) = self.id(block, round).filter(|&other| other > me) {
                    node.call(other, Request::Elect);
                }
            }
            LeaderStep::Find => {
                let edge = round / self.block_size;
                match self
                    .id(self.graph.neighbour(block, edge), round % self.block_size)
                    .filter(|_| neighbour(edge).is_none())
                {
                    Some(candidate) if candidate == me => {
                        member.own.neighbours[edge as usize] = Some(me)
                    }
                    Some(candidate) => node.call(candidate, Request::Find { edge }),
                    None => {}
                }
            }
            LeaderStep::Score => match neighbour(round) {
                Some(other) if other == me => member.own.received += member.label.score,
                Some(other) => node.call(other, Request::Score(member.label.score)),
                None => {}
            },
            LeaderStep::Flood => {
                if let Some(other) = neighbour(round % self.degree).filter(|&other| other != me) {
                    node.call(other, Request::Adopt { label: member.label, slot: round });
                }
            }
        }
    }

    fn hear(&self, caller: NodeId, request: &Request, member: &mut Member<Self>) {
        match *request {
            Request::Elect => member.retired = true,
            Request::Score(score) => member.own.received += score,
            Request::Adopt { label, slot } if label > member.label => {
                member.label = label;
                member.parent = Some(TreeEdge { node: caller, slot });
            }
            _ => {}
        }
    }

    fn answered(&self, callee: NodeId, request: &Request, member: &mut Member<Self>) {
        match *request {
            Request::Elect => member.weight += 1,
            Request::Find { edge } => {
                _ = member.own.neighbours[edge as usize].get_or_insert(callee)
            }
            _ => {}
        }
    }
}
