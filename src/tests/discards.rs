//! A crash discards what has not left a port, in trials and in the search alike.

use super::*;
use crate::Verdict;
use crate::protocol::{
    Context, Family, Outcome, Parameters, Properties, Property, Protocol, Setting,
};
use crate::random::Dice;

/// The source calls node 1, which answers and invites node 2 to pull the rumor from the `holder`. If
/// that first call fails, the source calls node 2 itself.
#[derive(Clone, Copy)]
pub(super) struct Invite {
    holder: NodeId,
}

impl Family for Invite {
    type Protocol = Self;

    const NAME: &str = "Invite";
    const ABOUT: &str = "counts on a message leaving with its reply";
    const RANDOMIZED: bool = false;

    fn read(parameters: &mut dyn Parameters) -> Self {
        Self { holder: NodeId(parameters.count_or("holder", 0..=2, 0) as u32) }
    }

    fn promises(&self, _: &Setting) -> Properties {
        Properties::of(&[Property::AllInformed])
    }

    fn install(&self, _: u32, _: Dice) -> impl Fn(Dice) -> Self {
        |_| *self
    }
}

impl Protocol for Invite {
    type State = ();
    /// Whether it pushes.
    type Request = bool;
    type Reply = ();
    type Message = ();

    fn on_start(&self, _: &mut (), node: &mut impl Context<Self>) {
        node.call(NodeId(1), true);
    }

    fn on_request(&self, _: &mut (), _: NodeId, _: &bool, node: &mut impl Context<Self>) {
        if node.id() == NodeId(1) {
            node.send(NodeId(2), ());
        }
    }

    fn on_outcome(
        &self,
        _: &mut (),
        callee: NodeId,
        _: &bool,
        outcome: Outcome<()>,
        node: &mut impl Context<Self>,
    ) {
        if callee == NodeId(1) && outcome == Outcome::Failed {
            node.call(NodeId(2), true);
        }
    }

    fn on_message(&self, _: &mut (), _: NodeId, _: &(), node: &mut impl Context<Self>) {
        node.call(self.holder, false);
    }

    fn pushes(&self, &pushes: &bool) -> bool {
        pushes
    }

    fn pulls(&self, _: &()) -> bool {
        true
    }
}

fn fields(holder: u32, contention: &str) -> String {
    format!(
        "protocol: Invite(holder: {holder}), nodes: 3, timing: Async(contention: {contention}), \
         failures: Midrun(fraction: 0.5, at: Uniform(min: 0, max: 10))"
    )
}

#[test]
fn the_search_lets_a_crash_discard_a_message_behind_a_reply() {
    let at_ports = fields(0, "LogP(overhead: 1, gap: 1)");
    // Node 1 must be the one to crash, between its reply's departure at 4 and its message's at 5.
    let broken = |record: &Record| f64::from(!record.broken.is_empty());
    assert_mean(&trials(2000, &at_ports), broken, 0.5 * 0.1, 0.0);
    let checked_at_ports = checked(&at_ports);
    assert!(checked_at_ports.is_broken(Property::AllInformed));
    let steps = &checked_at_ports.counterexample(Property::AllInformed).unwrap().steps;
    let place = |text| steps.iter().position(|step| step.text.starts_with(text)).unwrap();
    assert!(place("node 1 sends its reply") < place("node 1 crashes"));

    // Without ports both leave at once.
    assert_eq!(checked(&fields(0, "None")).verdict(Property::AllInformed), Verdict::Holds);
}

#[test]
fn the_search_lets_no_message_overtake_a_reply_at_a_port() {
    // Node 2 would be called twice only if the invitation left and the reply did not.
    let verdict = checked(&fields(2, "LogP(overhead: 1, gap: 1)")).verdict(Property::CalledOnce);
    assert_eq!(verdict, Verdict::Holds);
}
