//! A run and a merge, in the steps between which the command line has something to say.

use super::publish::{Publication, publish};
use super::{Options, TrialResults};
use crate::problem::{Problem, Result};
use crate::progress::Progress;
use crate::run::{
    self, Collector, Engine, Folder, Journal, Manifest, Memory, Plan, Shard, Summary, store,
};
use crate::scenario::Experiment;
use std::path::{Path, PathBuf};

/// A run that is planned, and has its folder if it is to have one.
pub(crate) struct Job {
    experiment: Experiment,
    options: Options,
    manifest: Manifest,
    plan: Plan,
    folder: Option<Folder>,
    journal: Journal,
    engines: Vec<Engine>,
}

pub(crate) struct Finished {
    pub manifest: Manifest,
    /// One for each case.
    pub summaries: Vec<Summary>,
    /// The engine that ran each case. A merge does not know them.
    pub engines: Option<Vec<Engine>>,
    /// For each case, if the options asked for it.
    pub each_trial: Vec<Vec<TrialResults>>,
}

impl Job {
    /// Fails before anything is written if the run cannot be made.
    pub fn prepare(
        experiment: Experiment,
        options: &Options,
        warn: &mut dyn FnMut(Problem),
    ) -> Result<Self> {
        let manifest = Manifest::new(experiment.description.clone(), options.shard);
        let memory = Memory::measure();
        make_room_for_trials(&manifest, options, memory)?;
        let plan = Plan::new(&experiment, options.shard, options.engine, options.threads, memory)?;
        plan.warnings.iter().cloned().for_each(&mut *warn);
        let folder = options.folder.as_ref().map(|path| Folder::lock(path, "run")).transpose()?;
        let (journal, warning) = match &folder {
            Some(folder) => store::begin(folder, &manifest, options.resume)?,
            None => (Journal::in_memory(manifest.clone()), None),
        };
        warning.into_iter().for_each(warn);
        let options = options.clone();
        Ok(Self { experiment, options, manifest, plan, folder, journal, engines: Vec::new() })
    }

    /// The trials that an earlier run has left.
    pub fn stored_trials(&self) -> u64 {
        self.journal.stored_trials()
    }

    /// What `run_trials` will report to `Progress`.
    pub fn work_left(&self) -> u64 {
        run::work_left(&self.experiment, &self.journal)
    }

    /// Ends early if `progress` is stopped.
    pub fn run_trials(&mut self, progress: &Progress) -> Result<()> {
        self.engines = run::run_missing(&self.experiment, &self.plan, &mut self.journal, progress)?;
        Ok(())
    }

    /// Sums up the trials, and publishes the files if there is a folder. They name `program` in
    /// their commands. Returns `None` if `progress` is stopped.
    pub fn finish(self, program: &str, progress: &Progress) -> Result<Option<Finished>> {
        if progress.is_stopped() {
            return Ok(None);
        }
        let Self { options, manifest, folder, journal, engines, .. } = self;
        let sources = [journal];
        let summaries = if let Some(folder) = &folder {
            let publication =
                Publication { program, charts: options.charts, threads: options.threads };
            let Some(summaries) = publish(folder, &manifest, &sources, publication, progress)?
            else {
                return Ok(None);
            };
            summaries
        } else {
            Collector::new(&manifest, &sources).sum_up()?
        };
        let each_trial = if options.keep_trials { each_trial(&sources[0])? } else { Vec::new() };
        if let Some(folder) = &folder {
            store::end(folder)?;
        }
        Ok(Some(Finished { manifest, summaries, engines: Some(engines), each_trial }))
    }
}

/// Trials take memory if there is no folder for them, and again if the results are to hold them.
fn make_room_for_trials(manifest: &Manifest, options: &Options, memory: Memory) -> Result<()> {
    // A list that grows can take twice its size.
    let stored = if options.folder.is_none() { 2 * Journal::BYTES_PER_TRIAL } else { 0 };
    let returned = if options.keep_trials { size_of::<TrialResults>() } else { 0 };
    let trials = manifest.scenario.trials * manifest.scenario.cases.len() as u64;
    let bytes = trials.saturating_mul((stored + returned) as u64);
    memory.threads_for(&format!("keeping {trials} trials"), 1, |_| bytes).map(drop).map_err(
        |problem| {
            problem.remedy("name a `folder` and leave out `keep_trials`, or run fewer trials")
        },
    )
}

fn each_trial(journal: &Journal) -> Result<Vec<Vec<TrialResults>>> {
    let Manifest { shard, scenario, .. } = &journal.manifest;
    let of_case = |case: usize| {
        let mut next_record = journal.records(case);
        let positions = 0..shard.share(case, scenario.trials);
        positions.map(|_| Ok(TrialResults::new(&next_record()?))).collect()
    };
    (0..scenario.cases.len()).map(of_case).collect()
}

/// Shards that fit together, and the folder for their results.
pub(crate) struct Merge {
    manifest: Manifest,
    sources: Vec<Journal>,
    folder: Folder,
}

impl Merge {
    pub fn prepare(shards: &[PathBuf], path: &Path) -> Result<Self> {
        let sources = store::gather(shards)?;
        let manifest = Manifest { shard: Shard::WHOLE, ..sources[0].manifest.clone() };
        let trials = manifest.scenario.trials;
        let task = format!("summing up {trials} trials");
        Memory::measure().threads_for(&task, 1, |_| trials.saturating_mul(8))?;
        let target = path.canonicalize().ok();
        let is_target = |shard: &PathBuf| target.is_some() && shard.canonicalize().ok() == target;
        if shards.len() > 1 && shards.iter().any(is_target) {
            let message =
                format!("{} holds one of the shards, which would be lost", path.display());
            return Err(Problem::new(message).remedy("name another folder with --out"));
        }
        Ok(Self { manifest, sources, folder: Folder::lock(path, "run")? })
    }

    /// Returns `None` if `progress` is stopped.
    pub fn finish(self, publication: Publication, progress: &Progress) -> Result<Option<Finished>> {
        let Self { manifest, sources, folder } = self;
        let summaries = publish(&folder, &manifest, &sources, publication, progress)?;
        let finished =
            |summaries| Finished { manifest, summaries, engines: None, each_trial: Vec::new() };
        Ok(summaries.map(finished))
    }
}
