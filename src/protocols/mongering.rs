//! `Mongering`: push gossip with feedback and a counter, after Demers et al.

use super::gossip::call_anyone;
use crate::protocol::{
    Context, Family, NodeId, Outcome, Parameters, Properties, Property, Protocol, Setting,
};
use crate::random::Dice;

#[derive(Clone, Copy)]
pub(crate) struct Mongering {
    patience: u32,
}

impl Family for Mongering {
    type Protocol = Self;

    const NAME: &str = "Mongering";
    const ABOUT: &str =
        "gossip that stops: a node gives up after k useless calls in a row, so some never hear";

    fn read(parameters: &mut dyn Parameters) -> Self {
        Self { patience: parameters.count("k", 1..=1_000_000).unwrap_or(2) as u32 }
    }

    fn promises(&self, _: &Setting) -> Properties {
        Properties::of(&[Property::Terminates])
    }

    fn install(&self, _: u32, _: Dice) -> impl Fn(Dice) -> Self {
        |_| *self
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Feedback {
    News,
    KnewAlready,
}

impl Protocol for Mongering {
    /// The useless calls in a row, once the node has begun.
    type State = Option<u32>;
    type Request = ();
    type Reply = Feedback;
    type Message = ();

    fn on_start(&self, useless: &mut Option<u32>, node: &mut impl Context<Self>) {
        *useless = Some(0);
        call_anyone(node);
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
            call_anyone(node);
        }
    }
}
