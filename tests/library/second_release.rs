//! A program that uses every public item of the second release, 76e9ded.
//!
//! It must go on compiling as it is. If a change breaks it, mend the change. What later releases add
//! belongs in a file of their own.

use rumorsim::analysis::{self, Bound, Law};
use rumorsim::{
    CaseResults, Context, Data, Dice, Engine, Error, Family, Faults, NodeId, Options, Outcome,
    Parameters, Properties, Property, Protocol, Results, Scenario, Setting, Simulator, Standing,
    Statistics, Term, TrialResults,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::BitOr;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::process::ExitCode;
use std::str::FromStr;

/// Each node that gets the rumor calls the next ones, until one answers.
#[derive(Clone, Copy)]
pub struct Chain {
    bits: u64,
    tick: f64,
    /// Whether it also uses every other effect.
    is_busy: bool,
}

impl Family for Chain {
    type Protocol = Self;

    const NAME: &'static str = "Chain";
    const ABOUT: &'static str = "call the next node";
    const RANDOMIZED: bool = true;
    const REVISION: u32 = 2;

    fn read(parameters: &mut dyn Parameters) -> Self {
        Self {
            bits: parameters.count("bits", 0..=64).unwrap_or(0),
            tick: parameters.number("tick", 0.5..=2.0).unwrap_or(1.0),
            is_busy: parameters.choice("manner", &["Calm", "Busy"]) == Some("Busy"),
        }
    }

    fn is_randomized(&self) -> bool {
        self.is_busy
    }

    fn is_symmetric(&self, _: &Setting) -> bool {
        false
    }

    fn promises(&self, setting: &Setting) -> Properties {
        let Setting { nodes, crashed, faults, in_rounds, reliable, reachable, .. } = *setting;
        let _: (u32, u32, bool) = (nodes, crashed, in_rounds);
        assert_eq!(setting.as_in_paper(), faults == Faults::Initial && reliable);
        assert_eq!(setting.faultless(), setting.as_in_paper() && crashed == 0);
        Properties::of(&[Property::AllInformed]).only_if(setting.as_in_paper() && reachable)
    }

    fn install(&self, _: u32, _: Dice) -> impl Fn(Dice) -> Self + Send + Sync {
        |_| *self
    }

    fn weak_spots(&self, nodes: u32, _: Dice, count: u32) -> Option<Vec<NodeId>> {
        Some((nodes - count..nodes).map(NodeId).collect())
    }

    fn suspects(&self, _: u32, _: Dice, count: u32) -> Vec<Vec<NodeId>> {
        vec![(1..=count).map(NodeId).collect()]
    }

    fn heap_bytes(&self, _: u32) -> u64 {
        0
    }
}

fn call_after(NodeId(last): NodeId, node: &mut impl Context<Chain>) {
    if last + 1 < node.nodes() {
        node.call(NodeId(last + 1), ());
    }
}

impl Protocol for Chain {
    type State = ();
    type Request = ();
    type Reply = bool;
    type Message = u32;

    const ALL_START: bool = false;
    const ENDLESS: bool = false;
    const CALLS_ONCE: bool = false;

    fn on_start(&self, (): &mut (), node: &mut impl Context<Self>) {
        assert!(node.id() == NodeId::SOURCE && node.has_rumor() && !node.is_calling());
        call_after(node.id(), node);
        if self.is_busy {
            node.watch(NodeId(1));
            node.unwatch(NodeId(1));
            node.stagger_timer();
            node.set_timer(2);
        }
    }

    fn on_request(&self, (): &mut (), _: NodeId, (): &(), node: &mut impl Context<Self>) -> bool {
        call_after(node.id(), node);
        node.knew_rumor()
    }

    fn on_outcome(
        &self,
        (): &mut (),
        callee: NodeId,
        (): &(),
        outcome: Outcome<bool>,
        node: &mut impl Context<Self>,
    ) {
        match outcome {
            Outcome::Answered(_) => {}
            Outcome::Failed => call_after(callee, node),
        }
    }

    fn on_message(&self, (): &mut (), _: NodeId, roll: &u32, _: &mut impl Context<Self>) {
        assert!(*roll < 6);
    }

    fn on_timer(&self, (): &mut (), node: &mut impl Context<Self>) {
        node.when_idle();
    }

    fn on_idle(&self, (): &mut (), node: &mut impl Context<Self>) {
        let mut dice: Dice = node.dice();
        let mut rolls = [dice.below(6), dice.chance(0.5).into()];
        dice.shuffle(&mut rolls);
        node.tell(NodeId(1), rolls[0]);
        node.send(NodeId(1), rolls[1]);
    }

    fn on_crash(&self, (): &mut (), crashed: NodeId, _: &mut impl Context<Self>) {
        assert_eq!(crashed, NodeId(1));
    }

    fn pushes(&self, (): &()) -> bool {
        true
    }

    fn pulls(&self, knew: &bool) -> bool {
        *knew
    }

    fn appended_bits(&self, (): &()) -> u64 {
        self.bits
    }

    fn window(&self) -> u32 {
        1
    }

    fn tick(&self) -> f64 {
        self.tick
    }

    fn to_do_list(&self, (): &(), calls: &[(NodeId, ())]) -> Option<Vec<NodeId>> {
        Some(calls.iter().map(|call| call.0).collect())
    }
}

/// Each type must have these traits, and those that the compiler gives it.
macro_rules! implement {
    ($($($type:ty),+: [$($bounds:tt)+];)+) => {$({
        fn has<T: Send + Sync + Unpin + Clone + $($bounds)+>() {}
        $(has::<$type>();)+
    })+};
}

const _: fn() = || {
    implement! {
        NodeId: [Copy + Debug + Default + Display + Hash + Ord + Data];
        Outcome<u8>: [Copy + Debug + Eq + Hash];
        Property: [Copy + Debug + Display + Eq];
        Properties: [Copy + Debug + Default + Display + Eq + BitOr<Output = T> + Serialize + DeserializeOwned];
        Faults, Standing: [Copy + Debug + Eq];
        Engine: [Copy + Debug + Default + Eq];
        Setting: [Copy + Debug];
        Bound: [Copy + Debug + PartialEq];
        Dice, Law: [Debug];
        Term: [Debug + Display + Eq + Hash];
        Scenario: [Debug + FromStr<Err = Error>];
        Error: [std::error::Error];
        Options: [Debug + Default];
        Simulator: [Default];
        Results, CaseResults, Statistics, TrialResults: [Debug + PartialEq];
        NodeId, Outcome<u8>, Property, Properties, Faults, Standing, Engine, Setting, Bound, Dice,
        Law, Term, Scenario, Error, Options, Simulator, Results: [UnwindSafe + RefUnwindSafe];
    }
    let _: fn(&Simulator) -> ExitCode = Simulator::main;
    let _ = [Faults::Initial, Faults::Midrun, Faults::Asleep, Faults::Late];
    let _ = [Standing::Held, Standing::Inconclusive, Standing::Broken];
};

const SCENARIO: &str = "(protocol: Chain(bits: 3, tick: 2, manner: Busy), nodes: 4, \
                        failures: Targeted(0.34), timing: Rounds)";

#[test]
fn a_scenario_runs_with_every_option_and_gives_every_result() -> Result<(), Error> {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("chain.ron");
    std::fs::write(&file, SCENARIO).unwrap();
    let simulator: Simulator = Simulator::new().with::<Chain>();
    let options = Options::default().seed(5).trials(2).threads(1).keep_trials(true);
    let options =
        options.folder(folder.path().join("out")).resume(true).discard(true).charts(false);
    let results: Results = simulator.simulate(&Scenario::load(&file)?, &options)?;
    for engine in [Engine::Auto, Engine::Queue, Engine::Reference] {
        let options = Options::default().seed(5).trials(2).keep_trials(true).engine(engine);
        assert_eq!(simulator.simulate(&SCENARIO.parse()?, &options)?, results);
    }
    assert!(simulator.simulate(&SCENARIO.parse()?, &options.engine(Engine::Walk)).is_err());
    let out = folder.path().join("replay");
    let words =
        ["replay".as_ref(), file.as_os_str(), "-q".as_ref(), "--out".as_ref(), out.as_os_str()];
    assert_eq!(simulator.run(words), 0u8);

    let Results { standing, seed, cases, warnings, .. } = results;
    assert_eq!((standing, seed, warnings), (Standing::Held, 5u64, Vec::<String>::new()));
    let CaseResults {
        protocol,
        nodes,
        failures,
        timing,
        trials,
        unfinished,
        broken,
        failed,
        statistics,
        each_trial,
        ..
    } = cases[0].clone();
    assert_eq!((nodes, [trials, unfinished, broken]), (4u32, [2u64, 0, 0]));
    assert!(failed.contains(Property::MinimalRequests));
    assert_eq!((timing.name(), timing.as_text()), ("Rounds", None::<&str>));
    assert_eq!(protocol.field("bits").and_then(Term::as_number), Some(3f64));
    assert_eq!(Vec::from_iter(failures.values().map(Term::to_string)), ["0.34"]);

    let it: Statistics = statistics.unwrap();
    let completion = [
        it.completion_mean,
        it.completion_p50,
        it.completion_p95,
        it.completion_p99,
        it.completion_max,
    ];
    let spread = [it.spread_mean, it.spread_p50, it.spread_p95, it.spread_p99, it.spread_max];
    assert_eq!((completion, spread), ([3f64; 5], [2f64; 5]));
    assert_eq!([it.completion_ci95, it.spread_ci95], [Some(0f64); 2]);
    assert_eq!(
        [it.all_informed, it.informed_share, it.requests_mean, it.total_bits_mean],
        [1f64, 1.0, 4.0, 6.0]
    );
    assert_eq!((it.messages_mean, it.max_bits), (Some(7f64), 3u64));

    let it: &TrialResults = &each_trial[1];
    assert_eq!([it.completion_time, it.spread_time], [Some(3f64), Some(2.0)]);
    assert_eq!([it.crashed, it.informed], [1u32, 3]);
    assert_eq!(
        ([it.requests, it.max_bits, it.total_bits], it.messages),
        ([4u64, 3, 6], Some(7u64))
    );
    assert_eq!([it.failed, it.broken], [failed, Properties::NONE]);
    Ok(())
}

#[test]
fn errors_and_properties_can_be_read() {
    let error: Error = "(protocol: Gp, node: 8)".parse::<Scenario>().unwrap_err();
    assert_eq!(error.message(), "`Scenario` has no field `node`");
    assert_eq!(error.remedy(), Some("did you mean `nodes`?"));
    assert_eq!(error.place(), Some(("scenario.ron", 1usize, 16usize)));

    let first =
        Properties::of(&[Property::AllInformed, Property::Terminates, Property::MinimalRequests]);
    let last = Properties::of(&[Property::CalledOnce, Property::Whispering, Property::RoundBound]);
    let names = "AllInformed Terminates MinimalRequests CalledOnce Whispering RoundBound";
    assert_eq!((first | last).to_string(), names);
}

#[test]
fn the_bounds_and_laws_can_be_had() -> Result<(), Error> {
    assert_eq!(analysis::worst_case_rounds(1025u32, 256u32), Some(266u32));
    let bounds: [Option<Bound>; 5] = [
        analysis::random_crash_bound(4096u32, 0.1f64, 3.5f64),
        analysis::adversary_bound(4096u32, 256u32, 3.5f64),
        analysis::stored_bound(4096u32, 256u32, 4096u64),
        analysis::kwise_bound(4096u32, 0.1f64),
        analysis::swap_or_not_bound(4096u32, 0.1f64),
    ];
    for bound in bounds {
        let Bound { rounds, probability, .. } = bound.unwrap();
        assert!(rounds > 12f64 && (0f64..=1.0).contains(&probability));
    }

    let faultless: Vec<Option<Law>> =
        Simulator::default().laws(&"(protocol: Gp, nodes: 8, timing: Rounds)".parse()?)?;
    let others =
        [Law::of_gp(8u32, 0f64), Law::of_wakeup(8u32, 0f64), Law::of_fixed_crashes(8u32, 0u32)];
    for law in faultless.into_iter().chain(others).map(Option::unwrap) {
        assert_eq!(
            [law.mean(), law.std_dev(), law.tail(2u32), law.tail_at(3f64)],
            [3f64, 0.0, 1.0, 0.0]
        );
        assert_eq!(law.time_for(0.5f64), Some(3f64));
    }
    Ok(())
}
