//! Rounds without handlers, the wide walk, timeouts in shortcuts and the walk's critical path, each
//! against the general rules.

use super::engines::{INITIAL, timings};
use super::*;
use crate::protocol::{Context, Outcome, Protocol};
use crate::random::{Dice, Key};
use proptest::prelude::*;
use std::hash::BuildHasher;
use std::ops::Range;

/// A node hands out its ids bit by bit, by calls and tells. How many, and what they append, depends on
/// all that it has seen and on the order of that.
#[derive(Clone, Copy)]
pub(super) struct Dealer;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Hand {
    ids: Range<u32>,
    history: u64,
}

plain_family!(Dealer, "grows a tree that shows the order of each node's inputs");

impl Dealer {
    fn deal(hand: &mut Hand, input: (NodeId, u64), node: &mut impl Context<Self>) {
        let seen =
            (hand.history, input, node.knew_rumor(), node.is_calling(), node.dice().below(2));
        hand.history = rustc_hash::FxBuildHasher.hash_one(seen);
        let mut dice = Key::of_trial(hand.history, 0).dice();
        for _ in 0..1 + dice.below(4) {
            let Some(first) = hand.ids.next() else { return };
            let end = hand.ids.start + dice.below(hand.ids.len() as u32 / 3 + 1);
            let ids = std::mem::replace(&mut hand.ids.start, end)..end;
            let handed = Hand { ids, history: hand.history };
            match node.is_calling() && dice.chance(0.3) {
                true => node.tell(NodeId(first), handed),
                false => node.call(NodeId(first), handed),
            }
        }
    }
}

impl Protocol for Dealer {
    type State = Hand;
    type Request = Hand;
    type Reply = u64;
    type Message = Hand;

    const CALLS_ONCE: bool = true;

    fn on_start(&self, hand: &mut Hand, node: &mut impl Context<Self>) {
        let all = Hand { ids: 1..node.nodes(), history: 0 };
        self.on_message(hand, node.id(), &all, node);
    }

    fn on_message(
        &self,
        hand: &mut Hand,
        sender: NodeId,
        handed: &Hand,
        node: &mut impl Context<Self>,
    ) {
        *hand = handed.clone();
        Self::deal(hand, (sender, 0), node);
    }

    fn on_request(
        &self,
        hand: &mut Hand,
        caller: NodeId,
        handed: &Hand,
        node: &mut impl Context<Self>,
    ) -> u64 {
        self.on_message(hand, caller, handed, node);
        hand.history
    }

    fn on_outcome(
        &self,
        hand: &mut Hand,
        callee: NodeId,
        _: &Hand,
        outcome: Outcome<u64>,
        node: &mut impl Context<Self>,
    ) {
        let reply = if let Outcome::Answered(reply) = outcome { reply } else { 0 };
        Self::deal(hand, (callee, reply), node);
    }

    fn appended_bits(&self, handed: &Hand) -> u64 {
        handed.history % 4
    }

    fn window(&self) -> u32 {
        u32::MAX
    }
}

const MEASURES: &str = "measure: [Copies, MaxLoad, MeanTime, TimeTo(0.5)]";

/// Returns how many of the trials the shortcut has served itself.
fn assert_agrees(method: Method, trials: u64, fields: &str) -> usize {
    let case = case(&format!("{fields}, {MEASURES}"));
    let (records, engines): (Vec<_>, Vec<_>) = served(method, &case, trials).into_iter().unzip();
    assert_eq!(records, run_on(Method::Reference, &case, trials), "{method:?} on {fields}");
    engines.iter().filter(|&&engine| engine == method).count()
}

fn pick<'a>(dice: &mut Dice, choices: &[&'a str]) -> &'a str {
    choices[dice.below(choices.len() as u32) as usize]
}

#[test]
fn rounds_give_the_records_of_the_reference_and_seldom_hand_a_trial_on() {
    let (mut all, mut served) = (0, 0);
    for seed in 0..400 {
        let dice = &mut Key::of_trial(seed, 0).dice();
        let overlay =
            pick(dice, &["Complete", "Complete", "Ring", "Star", "Binomial", "Regular(2)"]);
        let protocol = pick(dice, &["Push", "Pull", "PushPull", "PushPull", "Quasirandom"]);
        let failures = if overlay == "Complete" { pick(dice, &INITIAL) } else { "None" };
        let timing = pick(dice, &["Rounds", "Rounds", "Rounds(loss: 0.3)"]);
        let most = if overlay == "Complete" && dice.chance(0.3) { 300 } else { 12 };
        let nodes = 3 + dice.below(most);
        all += 6;
        served += assert_agrees(
            Method::Rounds,
            6,
            &format!(
                "protocol: {protocol}(overlay: {overlay}), nodes: {nodes}, failures: {failures}, \
                 timing: {timing}, seed: {seed}, max_requests: 8000"
            ),
        );
    }
    assert!(0.9 * f64::from(all) < served as f64 && served < all as usize, "{served} of {all}");
}

#[test]
fn the_wide_walk_takes_simultaneous_events_in_the_order_of_the_reference() {
    let mut served = 0;
    for seed in 0..1000 {
        let dice = &mut Key::of_trial(seed, 1).dice();
        let protocol =
            pick(dice, &["Dealer", "Dealer", "Dealer", "GpWide(width: 3)", "SlurmTree(width: 2)"]);
        let timing = format!(
            "Async(link_delay: {}, jitter: {}, processing: {}, detector: {}, contention: {}, bandwidth: {})",
            pick(dice, &["1", "Mixture([(1, 1), (1, 2)])"]),
            pick(dice, &["0", "Mixture([(1, 0), (1, 1)])"]),
            pick(dice, &["0", "1", "Mixture([(1, 0), (1, 1)])"]),
            pick(
                dice,
                &[
                    "RoundTrip",
                    "After(1)",
                    "After(Mixture([(1, 2), (1, 3)]))",
                    "Timeout(6)",
                    "Timeout(40)"
                ]
            ),
            pick(
                dice,
                &["None", "None", "LogP()", "LogP(overhead: 1)", "LogP(overhead: 0.5, gap: 1)"]
            ),
            pick(dice, &["None", "2"]),
        );
        let timing = if dice.chance(0.1) { "Rounds" } else { &timing };
        let (nodes, failures) =
            (1 + dice.below(150), pick(dice, &["None", "Random(0.3)", "Random(0.3)"]));
        let fields = format!(
            "protocol: {protocol}, nodes: {nodes}, failures: {failures}, timing: {timing}, seed: {seed}"
        );
        served += assert_agrees(Method::Walk(1), 1, &fields);
    }
    assert!((850..1000).contains(&served), "only short timeouts hand a trial on: {served}");
}

#[test]
fn a_timeout_takes_a_trial_from_its_shortcut_only_if_it_gives_up_on_a_live_node() {
    let shortcuts = [
        ("Gp", Method::Walk(2)),
        ("GpWide", Method::Walk(1)),
        ("Gp", Method::Epochs(1)),
        ("PushPull", Method::Epochs(1)),
        ("Push", Method::TypedQueue),
    ];
    for (protocol, method) in shortcuts {
        // A round trip takes from 2 to 4.
        for (timeout, served) in [(4.0, 3), (3.5, 0)] {
            let timing =
                format!("Async(jitter: Uniform(min: 0, max: 1), detector: Timeout({timeout}))");
            let fields = format!(
                "protocol: {protocol}, nodes: 500, failures: Random(0.2), timing: {timing}"
            );
            let case = case(&fields);
            let (records, engines): (Vec<_>, Vec<_>) =
                super::served(method, &case, 3).into_iter().unzip();
            assert_eq!(records, run_on(Method::Reference, &case, 3), "{fields}");
            assert_eq!(engines.iter().filter(|&&it| it == method).count(), served, "{fields}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_walk_finds_the_critical_path_of_the_trace(
        protocol in select(&["Gp", "GpKeyed", "Xor", "GpUniform(handoff: true)", "GpWide"]),
        nodes in prop_oneof![1u32..6, 1u32..300],
        failures in select(&INITIAL),
        timing in timings(&["", "detector: After(5)", "contention: LogP(overhead: 1)"]),
        seed: u64,
    ) {
        let fields = format!("protocol: {protocol}, nodes: {nodes}, failures: {failures}, \
                              timing: {timing}, seed: {seed}");
        let (record, trace) = trace(&fields);
        let path = trace.critical_path(Some(completion(&record))).into_iter();
        let callees = path.map(|call| trace.calls[call].callee);
        let expected = Vec::from_iter(callees.map(|id| (id, trace.crash_time(id) == 0.0)));
        let found = case(&fields).install().critical_callees(0, &Progress::new());
        prop_assert_eq!(found, Some((record, expected)), "{}", fields);
    }
}
