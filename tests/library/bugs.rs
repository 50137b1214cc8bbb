//! A protocol that panics.

use super::tasks::scenario;
use rumorsim::{
    CheckOptions, Context, Dice, Family, NodeId, Options, Outcome, Parameters, Properties,
    Protocol, Setting, Simulator,
};

/// Each node calls the next. It has a bug in the handler that is named.
#[derive(Clone, Copy)]
struct Careless(&'static str);

impl Family for Careless {
    type Protocol = Self;
    const NAME: &str = "Careless";
    const ABOUT: &str = "broken on purpose";

    fn read(parameters: &mut dyn Parameters) -> Self {
        Self(parameters.choice("bug", &["Start", "Failure", "Roll"]).unwrap_or("Request"))
    }

    fn promises(&self, _: &Setting) -> Properties {
        Properties::NONE
    }

    fn install(&self, _: u32, _: Dice) -> impl Fn(Dice) -> Self {
        |_| *self
    }
}

impl Protocol for Careless {
    type State = ();
    type Request = ();
    type Reply = ();
    type Message = ();

    fn on_start(&self, _: &mut (), node: &mut impl Context<Self>) {
        node.call(NodeId(if self.0 == "Start" { 99 } else { 1 }), ());
    }

    fn on_request(&self, _: &mut (), _: NodeId, _: &(), node: &mut impl Context<Self>) {
        let next = node.id().0 + 1;
        if next < node.nodes()
            || self.0 == "Request"
            || (self.0 == "Roll" && node.dice().below(9) == 7)
        {
            node.call(NodeId(next), ());
        }
    }

    fn on_outcome(
        &self,
        _: &mut (),
        _: NodeId,
        _: &(),
        outcome: Outcome<()>,
        _: &mut impl Context<Self>,
    ) {
        assert!(self.0 != "Failure" || outcome != Outcome::Failed, "calls never fail");
    }
}

#[test]
fn a_check_gives_the_steps_that_lead_to_a_panic() {
    for (protocol, bug, last_step) in [
        (
            "Careless",
            "node 2 panics: the protocol named node 3, but there are only 3 nodes",
            "node 2 gets the request from node 1.",
        ),
        ("Careless(bug: Start)", "node 0 panics: the protocol named node 99", "1. the run starts."),
        ("Careless(bug: Roll)", "node 2 panics", "from node 1, rolls below(9) = 7."),
        ("Careless(bug: Failure)", "node 0 panics: calls never fail", "call to node 1 failed."),
    ] {
        for timing in ["Rounds", "Async()"] {
            for reduction in [true, false] {
                let fields = format!(
                    "protocol: {protocol}, nodes: 3, failures: Random(0.1), timing: {timing}"
                );
                let wanted = CheckOptions::default().reduction(reduction);
                let checked = Simulator::new().with::<Careless>().check(
                    &scenario(&fields),
                    &Options::default(),
                    &wanted,
                );
                let error = checked.unwrap_err().to_string();
                assert!(error.contains(bug) && error.ends_with(last_step), "{error}");
                assert!(error.contains("case 0 (Careless") && error.contains(" 1. the run starts"));
            }
        }
    }
}
