//! What a run returns. Fields have the names of the columns in `summary.csv` and `trials.csv`.

use super::finished::Finished;
use crate::engine::Record;
use crate::metrics::{Figure, Figures, Metric, Standing, Statistic, Summary, TargetVerdict};
use crate::protocol::Properties;
use crate::scenario::{Coordinates, Term};
use std::collections::BTreeMap;

/// The results of a scenario.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Results {
    /// Whether every promise held, and every case met the target if there is one.
    pub standing: Standing,
    /// The seed that the trials were drawn from.
    pub seed: u64,
    /// In the order of the sweep, as `sim` numbers them.
    pub cases: Vec<CaseResults>,
    /// The columns of the scenario's `measure`, such as `time_to_0.5`.
    pub measures: Vec<String>,
    /// What `sim` would have warned of, such as gaps in a data file.
    pub warnings: Vec<String>,
}

/// One point of the sweep, and its results.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CaseResults {
    /// The protocol with its parameters.
    pub protocol: Term,
    /// The number of nodes, crashed ones included.
    pub nodes: u32,
    /// The failure model.
    pub failures: Term,
    /// `Rounds`, or `Async` with its fields.
    pub timing: Term,
    /// The number of pieces that the rumor is in.
    pub pieces: u32,
    /// How many of them inform a node.
    pub needed: u32,
    /// The number of trials.
    pub trials: u64,
    /// How many of them hit a limit before they ended.
    pub unfinished: u64,
    /// How many of them broke a promise.
    pub broken: u64,
    /// The properties that failed in some trial, promised or not.
    pub failed: Properties,
    /// `None` if no trial finished.
    pub statistics: Option<Statistics>,
    /// The figures of `summary.csv` that are not empty, by their columns. Those of `measure`,
    /// `percentiles` and `target` are only here.
    pub figures: BTreeMap<String, f64>,
    /// `None` if the scenario has no target.
    pub target: Option<TargetVerdict>,
    /// All trials in order, if [`Options::keep_trials`](crate::Options::keep_trials) asked for
    /// them. Otherwise it is empty.
    pub each_trial: Vec<TrialResults>,
}

/// Figures over the finished trials of a case. Percentiles are by nearest rank.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// The mean completion time.
    pub completion_mean: f64,
    /// Half the width of that mean's 95% confidence interval; `None` for one trial.
    pub completion_ci95: Option<f64>,
    /// The median completion time.
    pub completion_p50: f64,
    /// The 95th percentile.
    pub completion_p95: f64,
    /// The 99th percentile.
    pub completion_p99: f64,
    /// The longest completion time.
    pub completion_max: f64,
    /// The mean time at which the last node was informed.
    pub spread_mean: f64,
    /// Half the width of that mean's 95% confidence interval; `None` for one trial.
    pub spread_ci95: Option<f64>,
    /// The median of that time.
    pub spread_p50: f64,
    /// Its 95th percentile.
    pub spread_p95: f64,
    /// Its 99th percentile.
    pub spread_p99: f64,
    /// Its greatest value.
    pub spread_max: f64,
    /// The share of trials that missed no live node.
    pub all_informed: f64,
    /// The mean share of live nodes that were informed.
    pub informed_share: f64,
    /// The mean number of requests.
    pub requests_mean: f64,
    /// The mean number of messages; `None` if some trial was stored without it.
    pub messages_mean: Option<f64>,
    /// The most bits that any request appended to the rumor.
    pub max_bits: u64,
    /// The mean of the bits that all requests of a trial appended.
    pub total_bits_mean: f64,
}

/// The results of one trial.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TrialResults {
    /// When the last call ended and the last node was informed; `None` for an unfinished trial.
    pub completion_time: Option<f64>,
    /// When the last node was informed; `None` for an unfinished trial.
    pub spread_time: Option<f64>,
    /// The nodes that crashed, at the start or later.
    pub crashed: u32,
    /// The live nodes that have the rumor, the source included.
    pub informed: u32,
    /// The requests that were sent, failed ones included.
    pub requests: u64,
    /// All that left a node, replies included; `None` for a trial that was stored without it.
    pub messages: Option<u64>,
    /// The most bits that a request appended to the rumor.
    pub max_bits: u64,
    /// The bits that all requests appended.
    pub total_bits: u64,
    /// The bits of all flows that were sent in full; `None` unless the case is `Shared`.
    pub sent_bits: Option<u64>,
    /// The most of them that one node sent.
    pub busiest_bits: Option<u64>,
    /// Those of them that went from one rack to another.
    pub cross_rack_bits: Option<u64>,
    /// The properties that failed.
    pub failed: Properties,
    /// Those of them that were promised or required.
    pub broken: Properties,
    /// Its value for each of the [`measures`](Results::measures), if it has one.
    pub measured: Vec<Option<f64>>,
}

impl Results {
    pub(crate) fn new(finished: Finished, warnings: Vec<String>) -> Self {
        let Finished { manifest, measuring, summaries, mut each_trial, .. } = finished;
        let figures = measuring.figures();
        each_trial.resize(summaries.len(), Vec::new());
        let cases = manifest.scenario.cases.into_iter().zip(&summaries).zip(each_trial);
        Self {
            standing: Summary::standing(&summaries),
            seed: manifest.scenario.seed,
            cases: cases
                .map(|((case, summary), trials)| CaseResults::new(case, summary, &figures, trials))
                .collect(),
            measures: measuring.measures.iter().map(ToString::to_string).collect(),
            warnings,
        }
    }
}

impl CaseResults {
    fn new(
        case: Coordinates,
        summary: &Summary,
        figures: &[(String, Figure)],
        each_trial: Vec<TrialResults>,
    ) -> Self {
        let cell = |(name, figure): &(String, Figure)| {
            Some((name.clone(), summary.figure(*figure)?.into()))
        };
        Self {
            pieces: case.pieces,
            needed: case.needed.unwrap_or(case.pieces),
            protocol: case.protocol,
            nodes: case.nodes,
            failures: case.failures,
            timing: case.timing,
            trials: summary.trials,
            unfinished: summary.unfinished.count,
            broken: summary.broken.count,
            failed: summary.failed(),
            statistics: summary.finished.as_ref().map(Statistics::new),
            figures: figures.iter().filter_map(cell).collect(),
            target: summary.verdict(),
            each_trial,
        }
    }
}

impl Statistics {
    fn new(figures: &Figures) -> Self {
        let [completion, spread] =
            [Metric::Completion, Metric::Spread].map(|it| &figures.time(it).values);
        Self {
            completion_mean: completion.mean,
            completion_ci95: completion.ci95,
            completion_p50: completion.percentile(50.0),
            completion_p95: completion.percentile(95.0),
            completion_p99: completion.percentile(99.0),
            completion_max: completion.max,
            spread_mean: spread.mean,
            spread_ci95: spread.ci95,
            spread_p50: spread.percentile(50.0),
            spread_p95: spread.percentile(95.0),
            spread_p99: spread.percentile(99.0),
            spread_max: spread.max,
            all_informed: figures.mean(Metric::AllInformed),
            messages_mean: figures.get(Metric::Messages, Statistic::Mean).map(f64::from),
            informed_share: figures.mean(Metric::InformedShare),
            requests_mean: figures.mean(Metric::Requests),
            max_bits: figures.max(Metric::MaxBits),
            total_bits_mean: figures.mean(Metric::TotalBits),
        }
    }
}

impl TrialResults {
    pub(crate) fn new(record: &Record) -> Self {
        Self {
            completion_time: record.times.map(|times| times.completion),
            spread_time: record.times.map(|times| times.spread),
            crashed: record.crashed,
            informed: record.informed,
            requests: record.requests,
            messages: record.messages,
            max_bits: record.max_bits,
            total_bits: record.total_bits,
            sent_bits: record.sent_bits.map(|bits| bits.all),
            busiest_bits: record.sent_bits.map(|bits| bits.busiest),
            cross_rack_bits: record.sent_bits.map(|bits| bits.cross_rack),
            failed: record.failed,
            broken: record.broken,
            measured: record.measured.clone(),
        }
    }
}
