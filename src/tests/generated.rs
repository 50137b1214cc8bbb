//! Small protocols that follow a random table and use every effect. They hold the search to the
//! trials, and the engines to each other, in corners that no sensible protocol visits.

use super::*;
use crate::Verdict;
use crate::protocol::{Context, Family, Outcome, Parameters, Properties, Protocol, Setting};
use crate::random::{Dice, Key};
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::hash::BuildHasher;

/// The names of the families, which differ in the constants of `Protocol`.
pub(super) const TABLED: [&str; 4] = ["Tabled", "TabledAll", "TabledEndless", "TabledAllEndless"];

/// It claims to call once and to roll no dice, and no engine may believe that.
#[derive(Clone, Copy)]
pub(super) struct Tabled<const ALL_START: bool, const ENDLESS: bool> {
    /// The seed from which the table's rows are drawn.
    table: u64,
    /// The inputs on which a node acts, before it only listens.
    turns: u64,
}

impl<const ALL_START: bool, const ENDLESS: bool> Family for Tabled<ALL_START, ENDLESS> {
    type Protocol = Self;

    const NAME: &str = TABLED[ALL_START as usize + 2 * ENDLESS as usize];
    const ABOUT: &str = "follows a random table";
    const RANDOMIZED: bool = false;

    fn read(parameters: &mut dyn Parameters) -> Self {
        let table = parameters.count("table", 0..=u64::MAX).unwrap_or(0);
        Self { table, turns: parameters.count("turns", 0..=100).unwrap_or(2) }
    }

    fn promises(&self, _: &Setting) -> Properties {
        Properties::NONE
    }

    fn install(&self, _: u32, _: Dice) -> impl Fn(Dice) -> Self {
        |_| *self
    }
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct History {
    /// A hash of all that the node has seen, in order.
    history: u64,
    inputs: u64,
}

thread_local! {
    /// Every history that a node has had. This is the test's view from outside: no node reads it.
    static HISTORIES: RefCell<BTreeSet<(NodeId, u64)>> = RefCell::default();
}

/// The result of `work`, and the histories that arose in it.
fn observing<T>(work: impl FnOnce() -> T) -> (T, BTreeSet<(NodeId, u64)>) {
    HISTORIES.take();
    (work(), HISTORIES.take())
}

impl<const ALL_START: bool, const ENDLESS: bool> Tabled<ALL_START, ENDLESS> {
    /// Looks up the node's history in the table, does what the row says, and returns its last cell.
    fn act(
        &self,
        memory: &mut History,
        input: (&str, NodeId, bool),
        node: &mut impl Context<Self>,
    ) -> bool {
        let seen = (node.id(), node.has_rumor(), node.knew_rumor(), node.is_calling());
        memory.history = rustc_hash::FxBuildHasher.hash_one((memory.history, input, seen));
        memory.inputs += 1;
        HISTORIES.with_borrow_mut(|histories| histories.insert((node.id(), memory.history)));

        let mut row = Key::of_trial(self.table, memory.history).dice();
        let most_effects = if memory.inputs == 1 { 3 } else { 2 };
        let effects = if memory.inputs > self.turns { 0 } else { 1 + row.below(most_effects) };
        for _ in 0..effects {
            let rolls = self.table.is_multiple_of(8) && row.chance(0.3);
            let nodes = node.nodes();
            let other = NodeId(if rolls { node.dice().below(nodes) } else { row.below(nodes) });
            // Half of the tables keep to what the shortcuts can serve.
            match row.below(if self.table % 4 < 2 { 10 } else { 16 }) {
                0..=3 => node.call(other, row.chance(0.8)),
                4 => node.send(other, row.chance(0.5)),
                5 | 6 => node.set_timer(row.below(6).into()),
                7 | 8 => node.watch(other),
                9 => node.unwatch(other),
                10..=12 => node.tell(other, row.chance(0.5)),
                13 | 14 => node.when_idle(),
                _ => node.stagger_timer(),
            }
        }
        row.chance(0.5)
    }
}

impl<const ALL_START: bool, const ENDLESS: bool> Protocol for Tabled<ALL_START, ENDLESS> {
    type State = History;
    /// Whether it pushes.
    type Request = bool;
    /// Whether it pulls.
    type Reply = bool;
    type Message = bool;

    const ALL_START: bool = ALL_START;
    const ENDLESS: bool = ENDLESS;
    const CALLS_ONCE: bool = true;
    const TREE_IN_ORDER_OF_TIME: bool = true;

    fn on_start(&self, memory: &mut History, node: &mut impl Context<Self>) {
        self.act(memory, ("start", node.id(), false), node);
    }

    fn on_restart(&self, memory: &mut History, node: &mut impl Context<Self>) {
        self.act(memory, ("restart", node.id(), false), node);
    }

    fn on_request(
        &self,
        memory: &mut History,
        caller: NodeId,
        &pushes: &bool,
        node: &mut impl Context<Self>,
    ) -> bool {
        self.act(memory, ("request", caller, pushes), node)
    }

    fn on_outcome(
        &self,
        memory: &mut History,
        callee: NodeId,
        &pushes: &bool,
        outcome: Outcome<bool>,
        node: &mut impl Context<Self>,
    ) {
        match outcome {
            Outcome::Answered(pulls) => self.act(memory, ("reply", callee, pulls), node),
            Outcome::Failed => self.act(memory, ("failure", callee, pushes), node),
        };
    }

    fn on_message(
        &self,
        memory: &mut History,
        sender: NodeId,
        &message: &bool,
        node: &mut impl Context<Self>,
    ) {
        self.act(memory, ("message", sender, message), node);
    }

    fn on_timer(&self, memory: &mut History, node: &mut impl Context<Self>) {
        self.act(memory, ("timer", node.id(), false), node);
    }

    fn on_idle(&self, memory: &mut History, node: &mut impl Context<Self>) {
        self.act(memory, ("idle", node.id(), false), node);
    }

    fn window(&self) -> u32 {
        if self.table % 4 == 3 { 2 } else { 1 }
    }

    fn on_crash(&self, memory: &mut History, crashed: NodeId, node: &mut impl Context<Self>) {
        self.act(memory, ("crash", crashed, false), node);
    }

    fn pushes(&self, &pushes: &bool) -> bool {
        pushes
    }

    fn pulls(&self, &pulls: &bool) -> bool {
        pulls
    }

    fn appended_bits(&self, &pushes: &bool) -> u64 {
        3 + u64::from(pushes)
    }
}

const FAILURES: [&str; 14] = [
    "Restart(fraction: 0.4, at: Uniform(min: 0, max: 5), down: Exponential(mean: 1))",
    "Restart(fraction: 0.5, at: Mixture([(1, 0), (1, 1), (1, 2), (1, 3)]), down: Mixture([(1, 0), (1, 1)]))",
    "All([Restart(count: 1, at: Uniform(min: 0, max: 3), down: 0.5), Restart(count: 1, at: Uniform(min: 0, max: 6), down: 1)])",
    "All([Late(count: 1, until: Uniform(min: 0, max: 4)), Restart(count: 1, at: Uniform(min: 0, max: 3), down: 1)])",
    "All([Random(0.2), Asleep(0.2), Midrun(count: 1, at: Uniform(min: 0, max: 5)), Late(count: 1, until: 2)])",
    "Groups(size: 2, count: 1)",
    "Late(fraction: 0.5, until: Mixture([(1, 0), (1, 1), (1, 2), (1, 4.5)]))",
    "None",
    "Random(0.3)",
    "Asleep(0.4)",
    "Asleep(1.0)",
    "Midrun(fraction: 0.4, at: Uniform(min: 0, max: 7))",
    "Midrun(fraction: 0.4, at: Mixture([(1, 0), (1, 1), (1, 2), (1, 3), (1, 4)]))",
    "Midrun(fraction: 1.0, at: Exponential(mean: 3))",
];

const TIMINGS: [&str; 16] = [
    "Async(link_delay: 0.1, jitter: Exponential(mean: 1), detector: Timeout(1), retries: 3, loss: 0.2)",
    "Async(detector: Timeout(1.5), retries: 2, contention: LogP(overhead: 0.2), partition: Split(share: 0.5, one_way: true, until: 3))",
    "Async(link_delay: 0.3, detector: Timeout(1), retries: 2, bandwidth: 3, contention: Shared)",
    "Rounds",
    "Async(link_delay: 0.2, processing: Mixture([(1, 0), (1, 1)]), detector: Timeout(2), contention: LogP(overhead: 0.7))",
    "Async(jitter: Exponential(mean: 1), contention: LogP(overhead: 0.5, gap: 1))",
    "Async(detector: Timeout(3), partition: Split(share: 0.4, from: 1, until: 3), contention: LogP())",
    "Rounds",
    "Rounds",
    "Rounds(loss: 0.3)",
    "Async(link_delay: 0.2, bandwidth: InTurn([1, 0.4]), contention: Shared)",
    "Async(jitter: Exponential(mean: 1), detector: Timeout(2), bandwidth: 1, contention: Shared(uploads: 1))",
    "Async(link_delay: Mixture([(1, 0), (1, 1), (1, 2)]), processing: Mixture([(2, 0), (1, 1)]))",
    "Async(jitter: Exponential(mean: 2), processing: Exponential(mean: 1), detector: After(0.5))",
    "Async(link_delay: 0.1, jitter: Exponential(mean: 1), detector: Timeout(2), loss: 0.2)",
    "Async(speed: LogNormal(median: 1, sigma: 1), detector: Timeout(2), loss: 1.0)",
];

#[test]
fn the_search_finds_all_that_happens_in_any_trial_of_any_protocol() {
    const TRIALS: u64 = 24;
    const TABLES: u64 = 2500;
    let options = Effort { trials: TRIALS, max_states: 3000, threads: 1, ..SEARCH };
    let mut concluded = 0;
    let mut holding = [0; 6];
    for table in 0..TABLES {
        let mut dice = Key::of_trial(11, table).dice();
        let mut pick =
            |choices: &[&'static str]| choices[dice.below(choices.len() as u32) as usize];
        let family = pick(&TABLED);
        let fields = format!(
            "protocol: {family}(table: {table}, turns: {}), nodes: {}, failures: {}, timing: {}, \
             rumor_bits: 1",
            pick(&["1", "1", "2"]),
            pick(&["2", "3", "3", "4"]),
            pick(&FAILURES),
            pick(&TIMINGS),
        );
        let (checked, searched) = observing(|| checked_with(options, &fields));
        if checked.findings.is_cut {
            continue;
        }
        concluded += 1;
        let (records, lived) = observing(|| run_on(Method::Queue, &case(&fields), TRIALS));
        for property in checked.judged.iter() {
            if checked.verdict(property) == Verdict::Holds {
                holding[property as usize] += 1;
                let breaks = records.iter().any(|record| record.failed.contains(property));
                assert!(!breaks, "{property} is said to hold for {fields}");
            }
        }
        // A stopped trial finishes its last instant, in which nothing is left to judge.
        if !family.ends_with("Endless") {
            assert!(lived.is_subset(&searched), "the search misses a history of {fields}");
        }
    }
    assert!(concluded > TABLES / 2, "only {concluded} searches came to an end");
    assert!(holding.iter().all(|&count| count >= 10), "too little was at stake: {holding:?}");
}
