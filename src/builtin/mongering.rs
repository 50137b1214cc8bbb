//! `Mongering`: push gossip with feedback and a counter, after Demers et al.

use super::peers::{call_any, read_whom_to_call};
use crate::protocol::overlay::{Neighbours, Overlay};
use crate::protocol::{
    Colour, Context, Family, NodeId, Outcome, Parameters, Profile, Properties, Property, Protocol,
    Setting,
};
use crate::random::Dice;

pub(crate) struct Mongering {
    patience: u32,
    overlay: Overlay,
}

impl Family for Mongering {
    type Protocol = Mongers;

    const NAME: &str = "Mongering";
    const ABOUT: &str = "as Push, but a node stops after k useless calls in a row";
    const EXPLANATION: &str = "It pushes the rumor to random nodes, but a node loses interest after some useless calls \
         in a row. So it stops by itself, and usually misses some nodes.";

    fn read(parameters: &mut dyn Parameters) -> Self {
        Self {
            patience: parameters
                .explain("After how many useless calls in a row a node stops.")
                .count_or("k", 1..=1_000_000, 2) as u32,
            overlay: read_whom_to_call(parameters),
        }
    }

    fn profile(&self) -> Profile {
        Profile::built_in::<Self::Protocol>(Colour::Rose, 6)
    }

    fn promises(&self, _: &Setting) -> Properties {
        Properties::of(&[Property::Terminates])
    }

    fn install(&self, nodes: u32, _: Dice) -> impl Fn(Dice) -> Mongers {
        move |dice| Mongers { patience: self.patience, neighbours: self.overlay.build(nodes, dice) }
    }

    fn heap_bytes(&self, nodes: u32) -> u64 {
        self.overlay.heap_bytes(nodes)
    }
}

pub(crate) struct Mongers {
    patience: u32,
    neighbours: Neighbours,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Feedback {
    News,
    KnewAlready,
}

impl Protocol for Mongers {
    /// The useless calls in a row, once the node has begun.
    type State = Option<u32>;
    type Request = ();
    type Reply = Feedback;
    type Message = ();

    fn on_start(&self, useless: &mut Option<u32>, node: &mut impl Context<Self>) {
        *useless = Some(0);
        call_any(&self.neighbours, node);
    }

    fn on_request(
        &self,
        useless: &mut Option<u32>,
        _: NodeId,
        _: &(),
        node: &mut impl Context<Self>,
    ) -> Feedback {
        if useless.is_none() {
            self.on_start(useless, node);
        }
        if node.knew_rumor() { Feedback::KnewAlready } else { Feedback::News }
    }

    fn on_outcome(
        &self,
        useless: &mut Option<u32>,
        _: NodeId,
        _: &(),
        outcome: Outcome<Feedback>,
        node: &mut impl Context<Self>,
    ) {
        let streak = useless.get_or_insert(0);
        *streak = if outcome == Outcome::Answered(Feedback::News) { 0 } else { *streak + 1 };
        if *streak < self.patience {
            call_any(&self.neighbours, node);
        }
    }
}
