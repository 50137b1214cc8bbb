//! Protocols that are written for one rule each, with times worked out on paper.

use super::*;
use crate::Verdict;
use crate::protocol::{
    Context, Family, Outcome, Parameters, Profile, Properties, Property, Protocol, Setting,
};
use crate::random::Dice;

/// Only the source acts, except in `Mixing`.
#[derive(Clone, Copy)]
pub(super) struct Scripted(&'static str);

impl Family for Scripted {
    type Protocol = Self;

    const NAME: &str = "Scripted";
    const ABOUT: &str = "shows one rule";
    const RANDOMIZED: bool = false;

    fn read(parameters: &mut dyn Parameters) -> Self {
        let scripts = ["Eager", "Watchful", "Patient", "Gambling", "Mixing"];
        Self(parameters.choice("script", &scripts).unwrap_or("Eager"))
    }

    fn profile(&self) -> Profile {
        Profile::of::<Self>().endless(self.0 == "Mixing")
    }

    fn promises(&self, _: &Setting) -> Properties {
        Properties::of(&[Property::AllInformed])
    }

    fn install(&self, _: u32, _: Dice) -> impl Fn(Dice) -> Self {
        |_| *self
    }
}

impl Protocol for Scripted {
    type State = ();
    type Request = ();
    type Reply = ();
    type Message = ();

    fn on_start(&self, _: &mut (), node: &mut impl Context<Self>) {
        match self.0 {
            "Eager" => [3, 1, 2].into_iter().for_each(|id| node.call(NodeId(id), ())),
            "Watchful" => node.watch(NodeId(1)),
            "Mixing" => {
                node.call(NodeId(1), ());
                node.send(NodeId(1), ());
            }
            "Patient" => {
                node.watch(NodeId(1));
                node.set_timer(5);
            }
            _ => {
                let callee = NodeId(u32::from(node.dice().chance(0.9)));
                node.call(callee, ());
            }
        }
    }

    fn on_request(&self, _: &mut (), _: NodeId, _: &(), node: &mut impl Context<Self>) {
        if self.0 == "Mixing" {
            node.tell(NodeId(2), ());
        }
    }

    /// It shows whether the bare message has overtaken the request.
    fn on_message(&self, _: &mut (), _: NodeId, _: &(), node: &mut impl Context<Self>) {
        if !node.has_rumor() {
            node.tell(NodeId(2), ());
        }
    }

    fn on_outcome(
        &self,
        _: &mut (),
        callee: NodeId,
        _: &(),
        _: Outcome<()>,
        node: &mut impl Context<Self>,
    ) {
        if self.0 == "Eager" && callee == NodeId(3) {
            node.call(NodeId(4), ());
        }
    }

    /// Its flaw shows only if a notice comes in the same round as the timer.
    fn on_timer(&self, _: &mut (), node: &mut impl Context<Self>) {
        if !node.is_calling() {
            (1..node.nodes()).for_each(|id| node.call(NodeId(id), ()));
        }
    }

    fn on_crash(&self, _: &mut (), _: NodeId, node: &mut impl Context<Self>) {
        node.call(NodeId(2), ());
    }
}

/// The source tells all others, and a long time later they all tell it at one moment.
#[derive(Clone, Copy)]
pub(super) struct Incast;

plain_family!(Incast, "loads one port");

impl Protocol for Incast {
    type State = ();
    type Request = ();
    type Reply = ();
    type Message = ();

    const ALL_START: bool = true;

    fn on_start(&self, _: &mut (), node: &mut impl Context<Self>) {
        if node.has_rumor() {
            (1..node.nodes()).for_each(|id| node.tell(NodeId(id), ()));
        } else {
            node.set_timer(100_000_000);
        }
    }

    fn on_timer(&self, _: &mut (), node: &mut impl Context<Self>) {
        node.tell(NodeId::SOURCE, ());
    }

    fn on_request(&self, _: &mut (), _: NodeId, _: &(), _: &mut impl Context<Self>) {}

    fn on_outcome(
        &self,
        _: &mut (),
        _: NodeId,
        _: &(),
        _: Outcome<()>,
        _: &mut impl Context<Self>,
    ) {
    }
}

#[test]
fn deferred_calls_leave_in_order_and_before_one_that_an_outcome_adds() {
    let (_, trace) = trace("protocol: Scripted(script: Eager), nodes: 5");
    let calls: Vec<_> = trace.calls.iter().map(|call| (call.callee.0, call.sent)).collect();
    assert_eq!(calls, [(3, 0.0), (1, 2.0), (2, 4.0), (4, 6.0)]);
}

#[test]
fn a_crash_is_noticed_when_the_detector_would_give_up() {
    let noticed_at = |timing: &str| {
        let fields = "protocol: Scripted(script: Watchful), nodes: 3, failures: Nodes([1])";
        trace(&format!("{fields}, timing: {timing}")).1.calls[0].sent
    };
    // There and back, each way with its jitter.
    assert_eq!(noticed_at("Async(link_delay: 3, jitter: 0.25)"), 6.5);
    assert_eq!(noticed_at("Async(link_delay: 3, detector: After(4))"), 4.0);
    assert_eq!(noticed_at("Async(link_delay: 3, detector: Timeout(7))"), 7.0);
    assert_eq!(noticed_at("Rounds"), 1.0);

    let midrun = "protocol: Scripted(script: Watchful), nodes: 3, \
                  failures: Midrun(fraction: 1.0, at: 10), timing: Async(link_delay: 3)";
    assert_eq!(trace(midrun).1.calls[0].sent, 16.0);
}

#[test]
fn a_pulled_rumor_takes_its_transfer_time_on_the_reply() {
    let fields = "nodes: 2, rumor_bits: 100, timing: Async(bandwidth: 25)";
    // The request is bare and takes 1. The reply takes 1 + 100 / 25.
    assert_eq!(spread(&trial(&format!("protocol: Pull, {fields}"))), 6.0);
    // A pushed rumor is not sent back, so this reply is bare.
    let (_, pushed) = trace(&format!("protocol: Gp, {fields}"));
    let call = &pushed.calls[0];
    assert_eq!(call.resolved.unwrap().0 - call.arrived.unwrap(), 1.0);
}

#[test]
fn the_search_lets_a_node_crash_in_a_round_in_which_nothing_else_happens() {
    let fields = "protocol: Scripted(script: Patient), nodes: 4, \
                  failures: Midrun(fraction: 0.34, at: 4), timing: Rounds";
    assert!(trials(100, fields).iter().any(|record| !record.broken.is_empty()));
    assert!(checked(fields).is_broken(Property::AllInformed));
}

#[test]
fn the_search_lets_a_node_crash_long_after_all_is_silent() {
    // The one call is made in the round after the crash, and so may be later than any bound.
    let fields = "protocol: Scripted(script: Watchful), nodes: 4, \
                  failures: Midrun(fraction: 0.34, at: 9), timing: Rounds";
    assert!(trials(20, fields).iter().any(|record| record.failed.contains(Property::RoundBound)));
    assert_eq!(checked(fields).verdict(Property::RoundBound), Verdict::Violated);
}

#[test]
fn the_search_tries_every_seed_if_a_node_rolls_dice_against_its_familys_word() {
    let fields = "protocol: Scripted(script: Gambling), nodes: 2";
    assert!(trial(fields).broken.is_empty(), "the first seed alone would show nothing");
    let checked = checked_with(Effort { trials: 100, ..SEARCH }, fields);
    assert!(checked.is_broken(Property::AllInformed));
}

#[test]
fn an_endless_protocol_that_ever_tells_has_one_order_of_ties_from_its_start() {
    // The request waits for the departures of its instant, and so arrives after the message.
    assert_eq!(trial("protocol: Scripted(script: Mixing), nodes: 3").requests, 3);
}
