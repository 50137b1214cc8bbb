//! Protocols that are broken on purpose, and the monitor and the explorer catching them.

use super::*;
use crate::Verdict;
use crate::protocol::{
    Context, Family, Outcome, Parameters, Properties, Property, Protocol, Setting,
};
use crate::random::Dice;

/// Broadcast along the hypercube with one flaw. It promises everything, and claims to call each
/// node once.
#[derive(Clone, Copy)]
pub(super) struct Flawed<const ALL_START: bool = false>(&'static str);

impl<const ALL_START: bool> Family for Flawed<ALL_START> {
    type Protocol = Self;

    const NAME: &str = if ALL_START { "Crowding" } else { "Flawed" };
    const ABOUT: &str = "broken on purpose";
    const RANDOMIZED: bool = false;

    fn read(parameters: &mut dyn Parameters) -> Self {
        Self(
            parameters.choice("flaw", &["Mute", "CallsHome", "Stutters", "Star"]).unwrap_or("None"),
        )
    }

    fn promises(&self, _: &Setting) -> Properties {
        Properties::ALL
    }

    fn install(&self, _: u32, _: Dice) -> impl Fn(Dice) -> Self {
        |_| *self
    }
}

impl<const ALL_START: bool> Protocol for Flawed<ALL_START> {
    /// Whether the node has begun, and whom it has yet to call, the next one last.
    type State = Option<Vec<u32>>;
    /// Whether it takes the rumor along.
    type Request = bool;
    type Reply = ();
    type Message = ();

    const ALL_START: bool = ALL_START;
    const CALLS_ONCE: bool = true;
    const TREE_IN_ORDER_OF_TIME: bool = true;

    fn on_start(&self, todo: &mut Self::State, node: &mut impl Context<Self>) {
        let id = node.id().0;
        let nodes = node.nodes();
        let children = (0..31).map(|bit| 1 << bit).filter(|&step| step > id).map(|step| id + step);
        let mut callees: Vec<_> = match self.0 {
            _ if ALL_START => Vec::from_iter((id > 0).then_some(0)),
            "Star" => (1..nodes).filter(|_| id == 0).collect(),
            _ => children.filter(|&child| child < nodes).collect(),
        };
        match self.0 {
            "CallsHome" if id == nodes - 1 => callees.push(0),
            "Stutters" if id == nodes - 1 => callees.push(nodes - 2),
            _ => {}
        }
        callees.reverse();
        *todo = Some(callees);
        self.on_outcome(todo, node.id(), &true, Outcome::Failed, node);
    }

    fn on_request(
        &self,
        todo: &mut Self::State,
        _: NodeId,
        _: &bool,
        node: &mut impl Context<Self>,
    ) {
        if todo.is_none() {
            self.on_start(todo, node);
        }
    }

    fn on_outcome(
        &self,
        todo: &mut Self::State,
        _: NodeId,
        _: &bool,
        _: Outcome<()>,
        node: &mut impl Context<Self>,
    ) {
        if let Some(callee) = todo.as_mut().and_then(Vec::pop) {
            node.call(NodeId(callee), self.0 != "Mute" || callee != node.nodes() - 1);
        }
    }

    fn pushes(&self, &pushes: &bool) -> bool {
        pushes
    }

    fn pulls(&self, _: &()) -> bool {
        ALL_START
    }
}

/// Informs node 1, and then winds its timer for ever.
pub(super) struct Restless<const ENDLESS: bool>;

impl<const ENDLESS: bool> Family for Restless<ENDLESS> {
    type Protocol = Self;

    const NAME: &str = if ENDLESS { "Restless" } else { "SecretlyRestless" };
    const ABOUT: &str = "broken on purpose";
    const RANDOMIZED: bool = false;

    fn read(_: &mut dyn Parameters) -> Self {
        Self
    }

    fn promises(&self, _: &Setting) -> Properties {
        Properties::ALL
    }

    fn install(&self, _: u32, _: Dice) -> impl Fn(Dice) -> Self {
        |_| Self
    }
}

impl<const ENDLESS: bool> Protocol for Restless<ENDLESS> {
    type State = ();
    type Request = ();
    type Reply = ();
    type Message = ();

    const ENDLESS: bool = ENDLESS;

    fn on_start(&self, _: &mut (), node: &mut impl Context<Self>) {
        node.call(NodeId(1), ());
        node.set_timer(1);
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

    fn on_timer(&self, _: &mut (), node: &mut impl Context<Self>) {
        node.set_timer(1);
    }
}

fn violated(checked: &Checked) -> Properties {
    Properties::of(&Vec::from_iter(
        checked.judged.iter().filter(|&property| checked.is_broken(property)),
    ))
}

#[test]
fn each_property_has_a_protocol_that_trips_it_in_trials_and_in_the_search() {
    use Property::*;
    let table: [(&str, u32, &[Property]); 7] = [
        ("Flawed", 7, &[]),
        ("Flawed(flaw: Mute)", 7, &[AllInformed]),
        ("Restless", 2, &[Terminates]),
        ("Flawed(flaw: CallsHome)", 3, &[MinimalRequests, RoundBound]),
        ("Flawed(flaw: Stutters)", 7, &[MinimalRequests, CalledOnce, RoundBound]),
        ("Crowding", 7, &[CalledOnce, Whispering]),
        ("Flawed(flaw: Star)", 7, &[RoundBound]),
    ];
    for (protocol, nodes, tripped) in table {
        for (timing, in_rounds) in [("Rounds", true), (WILD, false)] {
            let fields = format!("protocol: {protocol}, nodes: {nodes}, timing: {timing}");
            let expected = Properties::of(tripped).within(Properties::judged(in_rounds));
            assert_eq!(trial(&fields).broken, expected, "a trial of {fields}");
            assert_eq!(violated(&checked(&fields)), expected, "the search of {fields}");
        }
    }
}

#[test]
fn the_walk_does_not_take_a_protocols_word_that_it_calls_once() {
    for flaw in ["Mute", "CallsHome", "Stutters", "Star"] {
        for nodes in [7, 5000] {
            let case =
                case(&format!("protocol: Flawed(flaw: {flaw}), nodes: {nodes}, timing: Rounds"));
            let by_queue = run_on(Method::Queue, &case, 1);
            assert!(!by_queue[0].broken.is_empty());
            // A star is a tree, if a slow one.
            for threads in [1, 3] {
                let engine = if flaw == "Star" { Method::Walk(threads) } else { Method::Queue };
                let walked = served(Method::Walk(threads), &case, 1);
                assert_eq!(walked, [(by_queue[0].clone(), engine)], "{flaw}");
            }
        }
    }
}

#[test]
fn epochs_do_not_take_its_word_either() {
    for (protocol, engine) in [
        ("Flawed(flaw: Star)", Method::Epochs(1)),
        ("Flawed(flaw: Mute)", Method::Queue),
        ("Flawed(flaw: CallsHome)", Method::Queue),
        ("Flawed(flaw: Stutters)", Method::Queue),
        ("Restless", Method::Queue),
    ] {
        let case = case(&format!("protocol: {protocol}, nodes: 7, max_requests: 50"));
        let expected = (run_on(Method::Reference, &case, 1).remove(0), engine);
        assert_eq!(served(Method::Epochs(1), &case, 1), [expected], "{protocol}");
    }
}

#[test]
fn a_protocol_that_spins_without_calling_is_unfinished_in_a_trial_and_a_cycle_in_the_search() {
    let fields = "protocol: SecretlyRestless, nodes: 2";
    assert_eq!(trial(fields).times, None);
    let checked = checked(fields);
    assert_eq!(checked.verdict(Property::Terminates), Verdict::Violated);
    assert_eq!(checked.verdict(Property::AllInformed), Verdict::Holds);
}
