//! The options that all tasks take.

use super::control::Control;
use crate::problem::{Problem, Result};
use crate::report::formats::{Format, Formats};
use crate::scenario::MAX_TRIALS;
use crate::store::{Intent, Shard};
use std::path::PathBuf;

pub(crate) const MAX_THREADS: u64 = 4096;

/// The default number of threads.
fn all_cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS as usize)
}

/// What runs the trials. All engines give the same results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The walk where it is valid, else the queue.
    #[default]
    Auto,
    /// The event queue, which serves every case.
    Queue,
    /// Depth first without a queue: much faster, where each node is reached once.
    Walk,
    /// A plain priority queue without shortcuts: slow, and the specification of the others.
    Reference,
}

impl Engine {
    /// As it is written after `--engine`.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Queue => "queue",
            Self::Walk => "walk",
            Self::Reference => "reference",
        }
    }
}

/// How to carry out any call of a [`Simulator`](crate::Simulator). The default takes the scenario
/// as it is written, uses all cores, and writes no file.
///
/// `engine`, `resume`, `discard` and `keep_trials` matter only to
/// [`simulate`](crate::Simulator::simulate).
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) seed: Option<u64>,
    pub(crate) trials: Option<u64>,
    pub(crate) threads: usize,
    pub(crate) engine: Engine,
    pub(crate) folder: Option<PathBuf>,
    pub(crate) resume: bool,
    pub(crate) discard: bool,
    pub(crate) formats: Formats,
    pub(crate) keep_trials: bool,
    pub(crate) shard: Shard,
    pub(crate) control: Option<Control>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            seed: None,
            trials: None,
            threads: all_cores(),
            engine: Engine::Auto,
            folder: None,
            resume: false,
            discard: false,
            formats: Formats::default(),
            keep_trials: false,
            shard: Shard::WHOLE,
            control: None,
        }
    }
}

impl Options {
    /// Uses this seed in place of the scenario's.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Runs this many trials of each case in place of the scenario's number.
    pub fn trials(self, trials: u64) -> Self {
        Self { trials: Some(trials), ..self }
    }

    /// Uses this many threads. That never changes a result.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Uses this engine. That never changes a result either.
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Writes the files that `sim --out` would. A run stores its trials there as they finish.
    pub fn folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), ..self }
    }

    /// Keeps the trials that are already in the folder, and runs only the rest.
    pub fn resume(self, resume: bool) -> Self {
        Self { resume, ..self }
    }

    /// Deletes the trials of interrupted runs in the folder, but for those that are resumed. By
    /// default they are kept, with a warning.
    pub fn discard(self, discard: bool) -> Self {
        Self { discard, ..self }
    }

    /// Whether the folder gets charts and a page. By default it does, given the feature `charts`.
    pub fn charts(self, charts: bool) -> Self {
        self.formats(if charts { &[Format::Svg] } else { &[] })
    }

    /// Writes charts in these formats, and not only as SVG. With none, there are no charts.
    pub fn formats(self, formats: &[Format]) -> Self {
        Self { formats: Formats::of(formats), ..self }
    }

    /// Reports progress to `control`, and stops when that says so.
    pub fn control(self, control: &Control) -> Self {
        Self { control: Some(control.clone()), ..self }
    }

    /// Whether the results hold [each trial](crate::CaseResults::each_trial), and not only
    /// statistics. By default they do not.
    pub fn keep_trials(self, keep_trials: bool) -> Self {
        Self { keep_trials, ..self }
    }

    pub(crate) fn intent(&self) -> Intent {
        Intent { resume: self.resume, discard: self.discard }
    }

    pub(crate) fn check(&self) -> Result<()> {
        require_count("trials", self.trials.unwrap_or(1), MAX_TRIALS)?;
        require_count("threads", self.threads as u64, MAX_THREADS)?;
        if self.resume && self.folder.is_none() {
            let problem = Problem::new("there is no folder to resume from");
            return Err(problem.remedy("name the earlier run's with the option `folder`"));
        }
        Ok(())
    }
}

pub(super) fn require_count(option: &str, given: u64, most: u64) -> Result<()> {
    if (1..=most).contains(&given) {
        return Ok(());
    }
    let problem = Problem::new(format!("the option `{option}` cannot be {given}"));
    Err(problem.remedy(format!("use a whole number from 1 to {most}")))
}
