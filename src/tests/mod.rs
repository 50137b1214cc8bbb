//! Tests that go from a scenario's text through the engines. Expected values come from the
//! paper, from exact laws, and from models written for other simulators.

/// Makes a protocol without fields its own family, which has no parameters and promises nothing.
macro_rules! plain_family {
    ($protocol:ident, $about:literal) => {
        impl crate::Family for $protocol {
            type Protocol = Self;

            const NAME: &str = stringify!($protocol);
            const ABOUT: &str = $about;

            fn read(_: &mut dyn crate::Parameters) -> Self {
                Self
            }

            fn promises(&self, _: &crate::Setting) -> crate::Properties {
                crate::Properties::NONE
            }

            fn install(&self, _: u32, _: crate::Dice) -> impl Fn(crate::Dice) -> Self {
                |_| Self
            }
        }
    };
}

mod anytime;
mod beyond;
mod caught;
mod cluster;
mod contention;
mod coupling;
mod dice;
mod discards;
mod engines;
mod explorer;
mod flawed;
mod flows;
mod generated;
mod gossip;
mod laws;
mod measures;
mod opening;
mod overlays;
mod paper;
mod pieces;
mod real_flows;
mod restarts;
mod retries;
mod rivals;
mod scripted;
mod shortcuts;
mod telling;
mod worst;

use crate::builtin::gp::affine::GpAffine;
use crate::builtin::gp::anytime::GpAnytime;
use crate::builtin::gp::repair::GpRepair;
use crate::definition::{Definition, Group};
use crate::engine::{Detail, Method, Record, Trace};
use crate::memory::Memory;
use crate::model::{Failures, Victims};
use crate::problem::Result;
use crate::problem::Screen;
use crate::progress::Progress;
use crate::protocol::NodeId;
use crate::scenario::{Case, Catalog, Experiment, Scenario};
use crate::tasks::check::scope::Effort;
use crate::tasks::check::scope::WantedDice;
use crate::tasks::check::search::Checker;
use crate::tasks::check::verdicts::Checked;
use proptest::collection::vec;
use proptest::prelude::{Strategy, any, prop_oneof};
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

/// GP's variants, each of which promises to call every node once.
const VARIANTS: [&str; 10] = [
    "Gp",
    "GpUniform",
    "GpUniform(encoding: Incidence)",
    "GpStored",
    "GpKwise(max_crashed: 0.25)",
    "GpKwise",
    "GpKwise(max_crashed: 0.25, family: SwapOrNot)",
    "GpKeyed",
    "GpLayered(max_crashed: 0.1)",
    "GpLayered(max_crashed: 0, offsets: Walk)",
];

const BENCHMARK: &str = "failures: Random(0.2), timing: Async(link_delay: Uniform(min: 0.5, \
                         max: 1.5), \
    jitter: Exponential(mean: 1.0), speed: Uniform(min: 0.5, max: 1.5), processing: 0.1, \
                         detector: After(5.0))";

const WILD: &str = "Async(link_delay: Pareto(min: 0.01, shape: 0.5), jitter: LogNormal(median: 1, \
                    sigma: 4), \
    speed: LogNormal(median: 1, sigma: 3), processing: Weibull(scale: 1, shape: 0.3), \
    detector: After(Exponential(mean: 50)))";

/// Property tests that try the same cases on every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// One of some sound files, after a few cuts, insertions and copies.
pub(crate) fn damaged(files: &'static [&'static str]) -> impl Strategy<Value = Vec<u8>> {
    const SCRAPS: [&str; 24] = [
        "", "", "(", ")", "[", "]", "{", "}", ",", ";", ":", ".", "-", "\"", "\\", "\n", "\t", " ",
        "/*", "//", "é", "1e999", "r#", "'",
    ];
    let scrap = prop_oneof![select(&SCRAPS).prop_map(Vec::from), vec(any::<u8>(), 1..3)];
    let edits =
        vec((any::<Index>(), prop_oneof![0..3usize, 0..60usize], scrap, any::<bool>()), 1..4);
    (select(files), edits).prop_map(|(file, edits)| {
        let mut bytes = Vec::from(file);
        for (place, length, scrap, is_copy) in edits {
            let start = place.index(bytes.len() + 1);
            let stretch = start..bytes.len().min(start + length);
            let copy = if is_copy { bytes[stretch.clone()].repeat(2) } else { Vec::new() };
            bytes.splice(stretch, scrap.into_iter().chain(copy));
        }
        bytes
    })
}

pub(crate) fn read_scenario(bytes: &[u8]) -> Result<Experiment> {
    let mut catalog = Catalog::default();
    catalog.add(Definition::of::<GpRepair<false>>(Group::Own));
    catalog.add(Definition::of::<GpAnytime<false>>(Group::Own));
    catalog.add(Definition::of::<dice::Gambler>(Group::Own));
    catalog.add(Definition::of::<GpAffine>(Group::Own));
    catalog.add(Definition::of::<flawed::Flawed>(Group::Own));
    catalog.add(Definition::of::<flawed::Flawed<true>>(Group::Own));
    catalog.add(Definition::of::<flawed::Restless<true>>(Group::Own));
    catalog.add(Definition::of::<flawed::Restless<false>>(Group::Own));
    catalog.add(Definition::of::<generated::Tabled<false, false>>(Group::Own));
    catalog.add(Definition::of::<generated::Tabled<true, false>>(Group::Own));
    catalog.add(Definition::of::<generated::Tabled<false, true>>(Group::Own));
    catalog.add(Definition::of::<generated::Tabled<true, true>>(Group::Own));
    catalog.add(Definition::of::<scripted::Scripted>(Group::Own));
    catalog.add(Definition::of::<scripted::Incast>(Group::Own));
    catalog.add(Definition::of::<restarts::Keepsake>(Group::Own));
    catalog.add(Definition::of::<shortcuts::Dealer>(Group::Own));
    catalog.add(Definition::of::<flows::Fetch>(Group::Own));
    catalog.add(Definition::of::<discards::Invite>(Group::Own));
    Experiment::new(&Scenario::from_bytes(bytes, "test.ron")?, &catalog)
}

pub(crate) fn experiment(text: &str) -> Experiment {
    read_scenario(text.as_bytes())
        .unwrap_or_else(|problem| panic!("{}", problem.as_error(Screen::LOG)))
}

/// The first case of a scenario with these fields.
fn case(fields: &str) -> Case {
    experiment(&format!("({fields})")).cases.remove(0)
}

/// Some trials, each with the engine that really ran it.
fn served(method: Method, case: &Case, trials: u64) -> Vec<(Record, Method)> {
    let installed = case.install();
    let mut worker = installed.worker(method);
    (0..trials).map(|trial| worker(trial, &Progress::new()).unwrap()).collect()
}

fn run_on(method: Method, case: &Case, trials: u64) -> Vec<Record> {
    served(method, case, trials).into_iter().map(|(record, _)| record).collect()
}

/// Trials on the engine that `sim` would pick.
fn trials(count: u64, fields: &str) -> Vec<Record> {
    run(&case(fields), count)
}

pub(crate) fn run(case: &Case, trials: u64) -> Vec<Record> {
    run_on(case.family.quickest(&case.model), case, trials)
}

/// One trial on the event queue.
fn trial(fields: &str) -> Record {
    run_on(Method::Queue, &case(fields), 1).remove(0)
}

fn trace(fields: &str) -> (Record, Trace) {
    case(fields).install().trace(0, Detail::Steps, &Progress::new()).unwrap()
}

/// One trial of the case for each set of crashed nodes, with that set.
fn under_every_crash_set(fields: &str) -> impl Iterator<Item = (Vec<NodeId>, Record)> + use<> {
    let mut case = case(fields);
    let nodes = case.model.nodes;
    (0..1u32 << (nodes - 1)).map(move |bits| {
        let crashed: Vec<_> =
            (1..nodes).filter(|id| bits >> (id - 1) & 1 == 1).map(NodeId).collect();
        case.model.failures = Failures::initial(Victims::Nodes(crashed.clone().into()));
        (crashed, run_on(Method::Queue, &case, 1).remove(0))
    })
}

const SEARCH: Effort =
    Effort { trials: 3, max_states: 1_000_000, reduce: true, dice: WantedDice::Auto, threads: 2 };

fn checked_with(options: Effort, fields: &str) -> Checked {
    checked_within(8 << 30, options, fields)
}

fn checked_within(bytes: u64, effort: Effort, fields: &str) -> Checked {
    let (case, progress, searches) = (&case(fields), &Progress::new(), &Progress::new());
    Checker { case, effort, memory: Memory::of(bytes), progress, searches }.check()
}

fn checked(fields: &str) -> Checked {
    checked_with(SEARCH, fields)
}

fn completion(record: &Record) -> f64 {
    record.times.expect("the trial finished").completion
}

fn spread(record: &Record) -> f64 {
    record.times.expect("the trial finished").spread
}

/// The mean and the standard deviation.
fn moments(records: &[Record], measure: impl Fn(&Record) -> f64) -> (f64, f64) {
    let count = records.len() as f64;
    let mean = records.iter().map(&measure).sum::<f64>() / count;
    (
        mean,
        (records.iter().map(|record| (measure(record) - mean).powi(2)).sum::<f64>()
            / (count - 1.0))
            .sqrt(),
    )
}

/// Allows four standard errors, and `slack` for an expected value that is itself rounded or
/// sampled.
#[track_caller]
fn assert_mean(records: &[Record], measure: impl Fn(&Record) -> f64, expected: f64, slack: f64) {
    let (mean, std_dev) = moments(records, measure);
    let allowed = 4.0 * std_dev / (records.len() as f64).sqrt() + slack;
    assert!((mean - expected).abs() <= allowed, "the mean is {mean}, not {expected} ± {allowed}");
}

/// Compares completion times with an exact law's mean and standard deviation, and wants every
/// promise kept.
#[track_caller]
fn assert_law(records: &[Record], mean: f64, std_dev: f64) {
    assert_mean(records, completion, mean, 0.0);
    let measured = moments(records, completion).1;
    assert!(
        (measured / std_dev - 1.0).abs() < 5.0 / (records.len() as f64).sqrt(),
        "{measured}, not {std_dev}"
    );
    assert!(records.iter().all(|record| record.broken.is_empty()));
}
