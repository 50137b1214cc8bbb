//! A run, in the steps between which the command line has something to say.

use super::publish::{Publication, Publisher, claim};
use super::reminder::Reminder;
use super::{Options, TrialResults};
use crate::numbers::counted;
use crate::problem::{Problem, Result};
use crate::progress::{Progress, Supervisor};
use crate::run::store::{self, Interrupted};
use crate::run::{
    self, Audience, Collector, Engine, Folder, Journal, Manifest, Memory, Plan, Summary,
};
use crate::scenario::Experiment;
use std::path::{Path, PathBuf};

/// A run that is planned, and has its folder if it is to have one.
pub(crate) struct Job {
    experiment: Experiment,
    options: Options,
    /// As it was typed, for the commands that warnings and files show.
    program: PathBuf,
    manifest: Manifest,
    plan: Plan,
    folder: Option<Folder>,
    journal: Journal,
    /// The other runs in the folder.
    interrupted: Interrupted,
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
        program: &Path,
        warn: &mut dyn FnMut(Problem),
    ) -> Result<Self> {
        let manifest = Manifest::new(experiment.description.clone(), options.shard);
        let memory = Memory::measure();
        make_room_for_trials(&manifest, options, memory)?;
        let plan = Plan::new(&experiment, options.shard, options.engine, options.threads, memory)?;
        plan.warnings.iter().cloned().for_each(&mut *warn);
        let lock = |path: &PathBuf| {
            Folder::lock(
                path,
                "run",
                claim(&manifest, &experiment.presentation, &options.formats, &experiment.inputs),
            )
        };
        let folder = options.folder.as_ref().map(lock).transpose()?;
        let (journal, interrupted) = match &folder {
            Some(folder) => store::begin(folder, &manifest, options.intent(), warn)?,
            None => (Journal::in_memory(&manifest), Interrupted::default()),
        };
        let job = Self {
            experiment,
            options: options.clone(),
            program: program.into(),
            manifest,
            plan,
            folder,
            journal,
            interrupted,
            engines: Vec::new(),
        };
        if let Some(folder) = &job.folder {
            job.reminder(&folder.path).warnings(&job.interrupted).into_iter().for_each(warn);
        }
        Ok(job)
    }

    fn reminder<'a>(&'a self, folder: &'a Path) -> Reminder<'a> {
        Reminder {
            program: &self.program,
            folder,
            formats: &self.options.formats,
            run: &self.manifest,
            scenario: self.experiment.path.as_deref(),
        }
    }

    /// The trials that an earlier run has left.
    pub fn stored_trials(&self) -> u64 {
        self.journal.stored_trials()
    }

    /// Ends early if the audience stops it.
    pub fn run_trials(&mut self, audience: Audience) -> Result<()> {
        let Self { experiment, plan, manifest, journal, .. } = self;
        let engines = run::run_missing(experiment, plan, manifest.shard, journal, audience);
        self.rescue_if_displaced()?;
        self.engines = engines?;
        Ok(())
    }

    /// Sums up the trials, and publishes the files if there is a folder. Returns `None` if
    /// `progress` is stopped.
    pub fn finish(
        self,
        progress: &Progress,
        warn: &mut dyn FnMut(Problem),
    ) -> Result<Option<Finished>> {
        if progress.is_stopped() {
            return Ok(None);
        }
        let Self { options, manifest, journal, .. } = &self;
        let sources = std::slice::from_ref(journal);
        let each_trial =
            if options.keep_trials { each_trial(manifest, journal)? } else { Vec::new() };
        let summaries = if let Some(folder) = &self.folder {
            let publication = Publication {
                program: &self.program,
                formats: &options.formats,
                threads: options.threads,
            };
            let presentation = &self.experiment.presentation;
            let published = Publisher { folder, manifest, presentation, publication, warn }
                .publish(sources, progress);
            self.rescue_if_displaced()?;
            let Some(summaries) = published? else { return Ok(None) };
            folder.remove(store::UNFINISHED)?;
            summaries
        } else {
            Collector::new(manifest, sources).sum_up()?
        };
        self.interrupted.remove_replaced(&self.manifest)?;
        let Self { manifest, engines, .. } = self;
        Ok(Some(Finished { manifest, summaries, engines: Some(engines), each_trial }))
    }

    /// Fails if the folder or the journal is no longer the one that the run began in. What has
    /// taken its place is left alone, and the trials are saved beside it.
    fn rescue_if_displaced(&self) -> Result<()> {
        let is_displaced = |folder: &&Folder| folder.is_displaced() || self.journal.is_displaced();
        let Some(folder) = self.folder.as_ref().filter(is_displaced) else { return Ok(()) };
        let saved = store::rescue(&folder.path, &self.journal)?;
        let problem = Problem::new(format!(
            "{} or its journal was moved, removed or replaced during the run, so {} went to {}",
            folder.path.display(),
            counted(self.journal.stored_trials(), "finished trial"),
            saved.display()
        ));
        let reminder = self.reminder(saved.parent().unwrap_or(&folder.path));
        Err(reminder.offer(problem, "to go on, run", &self.manifest))
    }
}

/// Trials take memory if there is no folder for them, and again if the results are to hold them.
fn make_room_for_trials(manifest: &Manifest, options: &Options, memory: Memory) -> Result<()> {
    // A list that grows can take twice its size.
    let stored = if options.folder.is_none() { 2 * Journal::BYTES_PER_TRIAL } else { 0 };
    let returned = if options.keep_trials { size_of::<TrialResults>() } else { 0 };
    let trials = manifest.scenario.trials * manifest.scenario.cases.len() as u64;
    let bytes = trials.saturating_mul((stored + returned) as u64);
    memory.require(&format!("keeping {trials} trials"), bytes).map_err(|problem| {
        problem.remedy("name a `folder` and leave out `keep_trials`, or run fewer trials")
    })
}

fn each_trial(manifest: &Manifest, journal: &Journal) -> Result<Vec<Vec<TrialResults>>> {
    let Manifest { shard, scenario, .. } = manifest;
    let mut reader = journal.reader();
    let of_case = |case: usize| {
        let positions = 0..shard.share(case, scenario.trials);
        positions.map(|_| Ok(TrialResults::new(&reader.next_record()?))).collect()
    };
    (0..scenario.cases.len()).map(of_case).collect()
}
