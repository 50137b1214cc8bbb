//! `GpAnytime`: GP for crashes at any time, with nothing but calls.
//!
//! After GP, each node asks the two nodes below it in a fixed tree whether their blocks are settled,
//! until they say so. A crashed one is replaced by the next candidate of its block, and a node that
//! has waited long recruits a further candidate as a deputy. `docs/theory/anytime.md` has the proofs.

mod blocks;
mod job;
#[cfg(test)]
mod tests;

use super::keyed::Cipher;
use super::{Order, Positions};
use crate::bits::ceil_log2;
use crate::builtin::appendix::{self, Sink};
use crate::builtin::parameters::MAX_COUNT;
use crate::protocol::{
    Colour, Context, Family, Faults, NodeId, Outcome, Parameters, Profile, Properties, Property,
    Protocol, Setting,
};
use crate::random::Dice;
use blocks::{Block, Blocks};
use job::{Job, Settled};

/// `HONEST` is false only in the tests, for a version whose replies always say that all is done.
pub(crate) struct GpAnytime<const HONEST: bool = true> {
    patience: u32,
    is_shuffled: bool,
}

impl<const HONEST: bool> Family for GpAnytime<HONEST> {
    type Protocol = Checking<HONEST>;

    const NAME: &str = if HONEST { "GpAnytime" } else { "BoastingAnytime" };
    const ABOUT: &str = "as Gp, and then checks along a tree that nobody was missed";
    const EXPLANATION: &str = "It runs Gp, and then each node asks the two below it in a fixed tree whether their parts \
         are done. Neighbours stand in for crashed nodes, so crashes at any time lose nobody. It \
         needs only calls, about three for each node if nothing fails.";

    fn read(parameters: &mut dyn Parameters) -> Self {
        let patience = parameters
            .explain("The answered polls after which a waiting node recruits a deputy.")
            .count_or("patience", 1..=MAX_COUNT, 8);
        let order = parameters
            .explain(
                "Whether the nodes take their places in the order of GpKeyed, or by their ids.",
            )
            .choice_or("order", &["Random", "ById"], "Random");
        Self { patience: patience as u32, is_shuffled: order == "Random" }
    }

    fn profile(&self) -> Profile {
        Profile::built_in::<Self::Protocol>(Colour::Amber, 5)
    }

    fn is_randomized(&self) -> bool {
        self.is_shuffled
    }

    fn is_symmetric(&self, _: &Setting) -> bool {
        self.is_shuffled
    }

    fn promises(&self, setting: &Setting) -> Properties {
        let only_crashes = matches!(setting.faults, Faults::Initial | Faults::Midrun);
        Properties::of(&[Property::Terminates, Property::Whispering])
            | Properties::of(&[Property::AllInformed]).only_if(setting.reliable && only_crashes)
    }

    fn install(&self, nodes: u32, _: Dice) -> impl Fn(Dice) -> Self::Protocol {
        move |dice| Checking {
            nodes,
            patience: self.patience,
            blocks: Blocks::new(nodes),
            order: self.is_shuffled.then(|| Cipher::draw(nodes, None, dice)),
        }
    }

    fn heap_bytes(&self, nodes: u32) -> u64 {
        u64::from(nodes) * 64
    }
}

pub(crate) struct Checking<const HONEST: bool> {
    nodes: u32,
    patience: u32,
    blocks: Blocks,
    /// Without one, positions are ids.
    order: Option<Cipher>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Request {
    /// That of the callee, which cannot undo the order.
    position: u32,
    errand: Errand,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Errand {
    /// A call of GP, from a list whose step is two to this exponent.
    Spread(u32),
    /// Asks for the callee's block of this height.
    Check { height: u32, settled: Settled },
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct State {
    /// What is left of GP's to-do list.
    list: Option<Positions>,
    had_list: bool,
    /// A bit for the height of each block that it answers for.
    duties: u32,
    /// The first is that of the open call, if that is a check.
    jobs: Vec<Job>,
    /// Counts its checks since it last had no job.
    turn: u64,
}

impl<const HONEST: bool> Checking<HONEST> {
    fn node_at(&self, position: u32) -> NodeId {
        let shuffled = self.order.as_ref().and_then(|order| order.node(&(), position.into()));
        shuffled.unwrap_or(NodeId(position))
    }

    fn unless_empty(&self, list: Positions) -> Option<Positions> {
        (list.first() < self.nodes.into()).then_some(list)
    }

    fn take_duty(&self, state: &mut State, position: u32, block: Block, settled: Settled) {
        if state.duties >> block.height() & 1 == 0 {
            state.duties |= 1 << block.height();
            let level = self.blocks.level(block, position);
            let children = self.blocks.children(block).into_iter().zip(settled);
            let open = children.filter_map(|(child, is_settled)| child.filter(|_| !is_settled));
            state.jobs.extend(open.map(|child| Job::new(child, level)));
        }
    }

    /// A node chooses its next call only when it is idle, and so has seen all of a round's inputs.
    fn go_on(state: &State, node: &mut impl Context<Self>) {
        if (state.list.is_some() || !state.jobs.is_empty()) && !node.is_calling() {
            node.when_idle();
        }
    }

    /// Gives a job its turn, and moves it to the front.
    fn next_check(&self, state: &mut State) -> Request {
        state.turn += 1;
        let level = state.turn.trailing_zeros() as u8;
        let place = state.jobs.iter().position(|job| job.level == level).unwrap_or(0);
        state.jobs[..=place].rotate_right(1);
        let job = state.jobs[0];
        Request {
            position: self.blocks.candidate(job.block, job.callee(self.patience)),
            errand: Errand::Check { height: job.block.height(), settled: job.settled },
        }
    }

    /// The bits of a position, and of an exponent or a height.
    fn widths(&self) -> [u32; 2] {
        let of_position = ceil_log2(self.nodes.into());
        [of_position, ceil_log2(of_position.into())]
    }

    fn encode(&self, request: &Request, sink: &mut impl Sink) {
        let [position_width, exponent_width] = self.widths();
        if let Some(order) = &self.order {
            order.put_key(sink);
        }
        sink.put(position_width, request.position.into());
        match request.errand {
            Errand::Spread(exponent) => {
                sink.put(1, 0);
                sink.put(exponent_width, exponent.into());
            }
            Errand::Check { height, settled } => {
                sink.put(1, 1);
                sink.put(exponent_width, height.into());
                sink.put_all(2, 1, || settled.map(u64::from));
            }
        }
    }
}

impl<const HONEST: bool> Protocol for Checking<HONEST> {
    type State = State;
    type Request = Request;
    type Reply = Settled;
    type Message = ();

    fn on_start(&self, state: &mut State, node: &mut impl Context<Self>) {
        state.list = self.unless_empty(Positions::ALL);
        state.jobs.extend(self.blocks.top().map(|top| Job::new(top, 0)));
        Self::go_on(state, node);
    }

    fn on_request(
        &self,
        state: &mut State,
        _: NodeId,
        &Request { position, errand }: &Request,
        node: &mut impl Context<Self>,
    ) -> Settled {
        self.take_duty(state, position, Block(position), Settled::default());
        let reply = match errand {
            Errand::Spread(exponent) => {
                if !std::mem::replace(&mut state.had_list, true) {
                    let handed = Positions::new(position.into(), exponent).handed();
                    state.list = self.unless_empty(handed);
                }
                Settled::default()
            }
            Errand::Check { height, settled } => {
                let block = Block::around(position, height);
                self.take_duty(state, position, block, settled);
                let is_open = |child| state.jobs.iter().any(|job| Some(job.block) == child);
                self.blocks.children(block).map(|child| !(HONEST && is_open(child)))
            }
        };
        Self::go_on(state, node);
        reply
    }

    fn on_idle(&self, state: &mut State, node: &mut impl Context<Self>) {
        let request = match state.list {
            _ if node.is_calling() => return,
            Some(list) => {
                Request { position: list.first() as u32, errand: Errand::Spread(list.exponent()) }
            }
            None if state.jobs.is_empty() => return,
            None => self.next_check(state),
        };
        node.call(self.node_at(request.position), request);
    }

    fn on_outcome(
        &self,
        state: &mut State,
        _: NodeId,
        request: &Request,
        outcome: Outcome<Settled>,
        node: &mut impl Context<Self>,
    ) {
        let reply = if let Outcome::Answered(reply) = outcome { Some(reply) } else { None };
        if let Errand::Spread(exponent) = request.errand {
            let list = Positions::new(request.position.into(), exponent);
            state.list = self.unless_empty(if reply.is_some() { list.kept() } else { list.rest() });
        } else {
            let mut job = state.jobs.remove(0);
            job.advance(reply, self.patience);
            if !job.is_done(self.blocks.size(job.block)) {
                state.jobs.push(job);
            }
        }
        if state.jobs.is_empty() {
            state.turn = 0;
            state.jobs.shrink_to_fit();
        }
        Self::go_on(state, node);
    }

    fn appended_bits(&self, request: &Request) -> u64 {
        appendix::length(|sink| self.encode(request, sink))
    }

    fn to_do_list(&self, state: &State, _: &[(NodeId, Request)]) -> Option<Vec<NodeId>> {
        let positions = state.list.iter().flat_map(|list| list.up_to(u64::from(self.nodes) - 1));
        Some(positions.map(|position| self.node_at(position as u32)).collect())
    }
}
