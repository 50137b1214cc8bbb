//! Protocols with an opening phase, which first gather many live nodes into a tree.
//!
//! Both are **reconstructions** from the outline in the paper's section 1.1. They share
//! the originals' assumptions and orders of growth, but not their constants.
//!
//! This file has what they share: a timetable of phases that each node follows on
//! its own timer, counting a tree, handing ranks down it, and the second half.

pub(crate) mod expander;
mod graph;
pub(crate) mod merging;
mod request;

use super::appendix;
use crate::builtin::parameters::read_round;
use crate::protocol::{
    Context, Data, NodeId, Outcome, Parameters, Properties, Property, Protocol, Setting,
};
use request::{Label, Request, Widths};
use std::sync::Arc;

/// The parameters of both protocols.
#[derive(Clone, Copy)]
struct Assumptions {
    /// The share of nodes assumed live.
    live: f64,
    round: f64,
}

impl Assumptions {
    fn read(parameters: &mut dyn Parameters) -> Self {
        Self {
            live: parameters
                .explain("The share of the nodes that it assumes to be live.")
                .number_or("live", 0.001..=1.0, 0.5),
            round: read_round(parameters),
        }
    }

    fn least_live(self, nodes: u32) -> u32 {
        tolerant_ceil(self.live * f64::from(nodes)).max(1)
    }

    fn promises(self, setting: &Setting) -> Properties {
        let within_bound = setting.nodes - setting.crashed >= self.least_live(setting.nodes);
        Properties::of(&[Property::AllInformed, Property::Whispering])
            .only_if(setting.as_in_paper() && setting.in_rounds && within_bound)
    }
}

/// Rounds up, but not for the error in a product such as 0.28 · 25.
fn tolerant_ceil(value: f64) -> u32 {
    (value * (1.0 - 1e-12)).ceil() as u32
}

#[derive(Clone, Copy)]
pub(crate) enum OpeningPhase<Own> {
    /// One of the first half's own.
    Own(Own),
    /// Each node tells its parent the weight of its subtree.
    Count,
    /// Each root of a large tree asks the source for the rumor.
    Claim,
    /// Ranks go down the trees that have them, in the second half with the rumor.
    HandDown { rumor: bool },
    /// Each ranked node informs its share of all ids.
    Share,
}

/// A phase and its length in rounds.
type Timetable<Own> = Vec<(OpeningPhase<Own>, u32)>;

/// How a protocol builds its trees.
pub(crate) trait FirstHalf: Send + Sync + Sized + 'static {
    type OwnPhase: Copy + Send + Sync;
    type State: Data + Default;

    /// Its phases, and the number of slots in the trees that they leave.
    fn timetable(&self) -> (Timetable<Self::OwnPhase>, u32);

    /// Called on entering any phase, even one of no rounds.
    fn enter(&self, phase: OpeningPhase<Self::OwnPhase>, member: &mut Member<Self>);

    /// Acts in one round of its own phases.
    fn act(
        &self,
        phase: Self::OwnPhase,
        round: u32,
        member: &mut Member<Self>,
        node: &mut impl Context<Opening<Self>>,
    );

    /// Takes a request that the shared phases do not know.
    fn hear(&self, caller: NodeId, request: &Request, member: &mut Member<Self>);

    /// Such a request of this node was answered.
    fn answered(&self, _callee: NodeId, _request: &Request, _member: &mut Member<Self>) {}
}

/// An edge of a tree, seen from one end. Slots grow from the root downwards.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct TreeEdge {
    node: NodeId,
    slot: u32,
}

/// A node's place among the `total` ranks of its tree.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Ranks {
    first: u32,
    total: u32,
}

pub(crate) type Member<F> = MemberState<<F as FirstHalf>::State>;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct MemberState<Own> {
    own: Own,
    /// The phase, and the round in it, for which the timer is set.
    phase: u32,
    round: u32,
    /// Only answers from now on.
    retired: bool,
    /// At the source: the rumor has gone to a root.
    granted: bool,
    weight: u32,
    sum: u32,
    label: Label,
    parent: Option<TreeEdge>,
    /// Each with the weight of its subtree.
    children: Vec<(TreeEdge, u32)>,
    ranks: Option<Ranks>,
}

pub(crate) struct Plan<F: FirstHalf> {
    first_half: F,
    timetable: Timetable<F::OwnPhase>,
    nodes: u32,
    least_live: u32,
    round: f64,
    widths: Widths,
}

pub(crate) struct Opening<F: FirstHalf>(Arc<Plan<F>>);

impl<F: FirstHalf> Opening<F> {
    fn install(
        first_half: F,
        assumptions: Assumptions,
        nodes: u32,
        labelled: bool,
    ) -> impl Fn(crate::random::Dice) -> Self {
        let (mut timetable, slots) = first_half.timetable();
        timetable.extend([
            (OpeningPhase::Count, slots),
            (OpeningPhase::Claim, 1),
            (OpeningPhase::HandDown { rumor: true }, slots),
            (OpeningPhase::Share, nodes),
        ]);
        let least_live = assumptions.least_live(nodes);
        let widths = Widths::new(nodes, slots, labelled);
        let plan = Arc::new(Plan {
            first_half,
            timetable,
            nodes,
            least_live,
            round: assumptions.round,
            widths,
        });
        move |_| Self(Arc::clone(&plan))
    }

    fn enter(&self, member: &mut Member<F>) {
        let (phase, _) = self.0.timetable[member.phase as usize];
        if let OpeningPhase::Count = phase {
            member.children.clear();
            (member.ranks, member.sum) = (None, member.weight);
        }
        self.0.first_half.enter(phase, member);
    }

    /// The id that a node informs in this round of the last phase.
    fn share(&self, round: u32, member: &Member<F>, me: NodeId) -> Option<NodeId> {
        let Ranks { first, total } = member.ranks?;
        let nodes = u64::from(self.0.nodes);
        // Without a common clock, ranks can exceed their total.
        let id = |rank: u64| (rank * nodes / u64::from(total)).min(nodes) as u32;
        let start = id(first.into()).max(1);
        let candidate = start.saturating_add(round);
        let target = candidate.saturating_add((start..=candidate).contains(&me.0).into());
        (target < id(u64::from(first) + u64::from(member.weight))).then_some(NodeId(target))
    }

    /// Acts in one round, and returns the next round of this phase in which there may be work.
    fn act(&self, member: &mut Member<F>, node: &mut impl Context<Self>) -> u32 {
        let (phase, length) = self.0.timetable[member.phase as usize];
        let round = member.round;
        match phase {
            OpeningPhase::Own(phase) => self.0.first_half.act(phase, round, member, node),
            OpeningPhase::Count => {
                let turn = member
                    .parent
                    .and_then(|parent| Some((parent, length.checked_sub(parent.slot + 1)?)));
                match turn {
                    Some((_, turn)) if round < turn => return turn,
                    Some((parent, _)) => node.call(
                        parent.node,
                        Request::Sum { label: member.label, slot: parent.slot, sum: member.sum },
                    ),
                    None => {}
                }
                return length;
            }
            OpeningPhase::Claim
                if member.parent.is_some()
                    || 3 * u64::from(member.sum) < self.0.least_live.into() => {}
            OpeningPhase::Claim if node.id() != NodeId::SOURCE => {
                node.call(NodeId::SOURCE, Request::Claim)
            }
            OpeningPhase::Claim => {
                if member.grant() {
                    member.rank_own_tree();
                }
            }
            OpeningPhase::HandDown { rumor } => {
                return self.hand_down(round, rumor, member, node).min(length);
            }
            OpeningPhase::Share => match self.share(round, member, node.id()) {
                Some(target) => node.call(target, Request::Rumor),
                None => member.retired = true,
            },
        }
        round + 1
    }

    fn hand_down(
        &self,
        round: u32,
        rumor: bool,
        member: &Member<F>,
        node: &mut impl Context<Self>,
    ) -> u32 {
        let slots = || member.children.iter().map(|(child, _)| child.slot);
        if let Some(Ranks { first, total }) = member.ranks
            && let Some((child, _)) = member.children.iter().find(|(child, _)| child.slot == round)
        {
            let earlier = member.children.iter().filter(|(child, _)| child.slot < round);
            let first = earlier
                .fold(self.add(first, member.weight), |first, (_, sum)| self.add(first, *sum));
            node.call(child.node, Request::Ranks { ranks: Ranks { first, total }, rumor });
        }
        slots().filter(|&slot| slot > round).min().unwrap_or(u32::MAX)
    }

    /// Weights add up to at most n, unless late messages count a subtree twice.
    fn add(&self, left: u32, right: u32) -> u32 {
        left.saturating_add(right).min(self.0.nodes)
    }
}

impl<Own> MemberState<Own> {
    fn rank_own_tree(&mut self) {
        self.ranks = Some(Ranks { first: 0, total: self.sum });
    }

    fn grant(&mut self) -> bool {
        !std::mem::replace(&mut self.granted, true)
    }
}

impl<F: FirstHalf> Protocol for Opening<F> {
    type State = Member<F>;
    type Request = Request;
    /// Whether the source grants a claim.
    type Reply = bool;
    type Message = ();

    const ALL_START: bool = true;

    fn on_start(&self, member: &mut Member<F>, node: &mut impl Context<Self>) {
        member.weight = 1;
        self.enter(member);
        self.on_timer(member, node);
    }

    fn on_timer(&self, member: &mut Member<F>, node: &mut impl Context<Self>) {
        // The last phase ends by retiring, so this stays within the timetable.
        while !member.retired && member.round >= self.0.timetable[member.phase as usize].1 {
            member.phase += 1;
            member.round = 0;
            self.enter(member);
        }
        if !member.retired {
            let next = self.act(member, node);
            if !member.retired {
                node.set_timer((next - std::mem::replace(&mut member.round, next)).into());
            }
        }
    }

    fn on_request(
        &self,
        member: &mut Member<F>,
        caller: NodeId,
        request: &Request,
        _: &mut impl Context<Self>,
    ) -> bool {
        match *request {
            Request::Claim => return member.grant(),
            Request::Sum { label, slot, sum } if label == member.label => {
                member.children.push((TreeEdge { node: caller, slot }, sum));
                member.sum = self.add(member.sum, sum);
            }
            Request::Ranks { ranks, .. } => member.ranks = Some(ranks),
            Request::Sum { .. } | Request::Rumor => {}
            _ => self.0.first_half.hear(caller, request, member),
        }
        false
    }

    fn on_outcome(
        &self,
        member: &mut Member<F>,
        callee: NodeId,
        request: &Request,
        outcome: Outcome<bool>,
        _: &mut impl Context<Self>,
    ) {
        match outcome {
            Outcome::Answered(true) => member.rank_own_tree(),
            Outcome::Answered(false) => self.0.first_half.answered(callee, request, member),
            Outcome::Failed => {}
        }
    }

    fn pushes(&self, request: &Request) -> bool {
        matches!(request, Request::Rumor | Request::Ranks { rumor: true, .. })
    }

    fn pulls(&self, granted: &bool) -> bool {
        *granted
    }

    fn appended_bits(&self, request: &Request) -> u64 {
        appendix::length(|sink| request.encode(self.0.widths, sink))
    }

    fn tick(&self) -> f64 {
        self.0.round
    }
}
