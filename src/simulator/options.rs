//! How a scenario is to be run.

use crate::problem::{Problem, Result};
use crate::report::formats::Formats;
use crate::run::store::Intent;
use crate::run::{Engine, MAX_THREADS, Shard, all_cores};
use crate::scenario::MAX_TRIALS;
use std::path::PathBuf;

/// How to run a scenario. The default runs it as it is written, on all cores, and writes no file.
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

    /// Writes the files that `sim --out` would, and stores trials there as they finish.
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

    /// Whether the folder gets charts and a page. By default it does.
    pub fn charts(self, charts: bool) -> Self {
        Self { formats: if charts { Formats::default() } else { Formats::of(&[]) }, ..self }
    }

    /// Whether the results hold [each trial](crate::CaseResults::each_trial), and not only
    /// statistics. By default they do not.
    pub fn keep_trials(self, keep_trials: bool) -> Self {
        Self { keep_trials, ..self }
    }

    pub(crate) fn intent(&self) -> Intent {
        Intent { resume: self.resume, discard: self.discard }
    }

    pub(super) fn check(&self) -> Result<()> {
        let out_of_range = |name: &str, given: u64, most: u64| {
            let problem = Problem::new(format!("the option `{name}` cannot be {given}"));
            Err(problem.remedy(format!("use a whole number from 1 to {most}")))
        };
        if let Some(trials) = self.trials.filter(|trials| !(1..=MAX_TRIALS).contains(trials)) {
            return out_of_range("trials", trials, MAX_TRIALS);
        }
        if !(1..=MAX_THREADS).contains(&(self.threads as u64)) {
            return out_of_range("threads", self.threads as u64, MAX_THREADS);
        }
        if self.resume && self.folder.is_none() {
            let problem = Problem::new("there is no folder to resume from");
            return Err(problem.remedy("name the earlier run's with the option `folder`"));
        }
        Ok(())
    }
}
