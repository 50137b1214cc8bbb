//! A run from its scenario to its results.

use super::files::{RunFiles, claim};
use super::finished::Finished;
use super::plan::RunPlan;
use super::reminder::Reminder;
use super::results::TrialResults;
use super::trials::run_missing;
use crate::memory::Memory;
use crate::model::Measure;
use crate::numbers::counted;
use crate::problem::{Problem, Result};
use crate::scenario::Scenario;
use crate::store::require_room_for_journals;
use crate::store::{self, Collector, Folder, Interrupted, Job, Journal, Manifest, Origin, Shard};
use crate::tasks::copies::Copies;
use crate::tasks::publisher::Publisher;
use crate::tasks::task::Task;

/// Fails before anything is written if the run cannot be made. Otherwise it calls `on_start` with
/// the number of trials that an earlier run has left, and from then on finished trials are saved.
pub(crate) fn run(
    task: &Task,
    scenario: &Scenario,
    on_start: &dyn Fn(u64) -> Result<()>,
) -> Result<Finished> {
    let options = task.options;
    let experiment = task.unfold(scenario)?;
    let manifest = Manifest::new(experiment.description.clone(), options.shard);
    options.folder.iter().try_for_each(|folder| require_room_for_journals(folder, 2))?;
    let memory = Memory::measure();
    make_room_for_trials(&manifest, task, memory)?;
    let plan = RunPlan::new(&experiment, options.shard, options.engine, options.threads, memory)?;
    task.warn_of(plan.warnings.clone());

    let presentation = &mut experiment.presentation.clone();
    // Only the merge has all trials.
    presentation.measuring.target.take_if(|_| options.shard != Shard::WHOLE);
    let (presentation, measuring) = (&*presentation, presentation.measuring.clone());
    let claim = claim(&manifest, presentation, &options.formats, &experiment.inputs);
    let mut publisher = Publisher::of(task, Job::Run, Origin::of(&manifest.scenario), claim)?;
    let reminder = Reminder { task, run: &manifest, scenario: experiment.path.as_deref() };
    let folder = publisher.as_ref().and_then(|publisher| publisher.folder.as_ref());
    let (mut journal, interrupted) = match folder {
        Some(folder) => {
            let warn = |warning| task.warn(warning);
            let (journal, interrupted) = store::begin(folder, &manifest, options.intent(), &warn)?;
            reminder.warn_of(&folder.path, &interrupted);
            (journal, interrupted)
        }
        None => (Journal::in_memory(&manifest), Interrupted::default()),
    };
    on_start(journal.stored_trials())?;

    let engines = run_missing(&experiment, &plan, options.shard, &mut journal, task.audience);
    folder.iter().try_for_each(|folder| rescue_if_displaced(folder, &journal, &reminder))?;
    let engines = Some(engines?);
    task.go_on()?;

    let each_trial = if options.keep_trials {
        each_trial(&manifest, &measuring.measures, &journal)?
    } else {
        Vec::new()
    };
    let sources = std::slice::from_ref(&journal);
    let summaries = if let Some(publisher) = &mut publisher {
        let published = RunFiles { publisher, manifest: &manifest, presentation }.publish(sources);
        let folder = publisher.folder.as_ref();
        folder.iter().try_for_each(|folder| rescue_if_displaced(folder, &journal, &reminder))?;
        let summaries = published?;
        folder.iter().try_for_each(|folder| folder.remove(store::UNFINISHED))?;
        summaries
    } else {
        Collector::new(&manifest, &measuring, sources).sum_up()?
    };
    interrupted.remove_replaced(&manifest)?;
    Ok(Finished { engines, each_trial, ..Finished::new(task, manifest, measuring, summaries) })
}

/// Fails if the folder or the journal is no longer the one that the run began in. What has taken
/// its place is left alone, and the trials are saved beside it.
fn rescue_if_displaced(folder: &Folder, journal: &Journal, reminder: &Reminder) -> Result<()> {
    if !folder.is_displaced() && !journal.is_displaced() {
        return Ok(());
    }
    let saved = store::rescue(&folder.path, journal)?;
    let problem = Problem::new(format!(
        "{} or its journal was moved, removed or replaced during the run, so {} went to {}",
        folder.path.display(),
        counted(journal.stored_trials(), "finished trial"),
        saved.display()
    ));
    let folder = saved.parent().unwrap_or(&folder.path);
    Err(reminder.offer(folder, problem, "to go on, run", reminder.run))
}

/// Trials take memory if there is no folder for them, and again if the results are to hold them.
fn make_room_for_trials(manifest: &Manifest, task: &Task, memory: Memory) -> Result<()> {
    let options = task.options;
    let measures = manifest.scenario.measures.len();
    // A list that grows can take twice its size.
    let stored = if options.folder.is_none() { 2 * Journal::bytes_per_trial(measures) } else { 0 };
    let returned = if options.keep_trials { size_of::<TrialResults>() + 16 * measures } else { 0 };
    let copies = task.audience.copies().filter(|copies| copies.has_trials);
    let copied = copies.map_or(0, |_| Copies::BYTES_PER_TRIAL + 50 * measures);
    let trials = manifest.scenario.trials * manifest.scenario.cases.len() as u64;
    let bytes = trials.saturating_mul((stored + returned + copied) as u64);
    memory.require(&format!("keeping {trials} trials"), bytes).map_err(|problem| {
        problem.remedy(match task.audience.copies() {
            Some(_) => "give `out` and `keep_trials=False`, or run fewer trials",
            None => "name a `folder` and leave out `keep_trials`, or run fewer trials",
        })
    })
}

fn each_trial(
    manifest: &Manifest,
    measures: &[Measure],
    journal: &Journal,
) -> Result<Vec<Vec<TrialResults>>> {
    let Manifest { shard, scenario, .. } = manifest;
    let mut reader = journal.reader(measures);
    let of_case = |case: usize| {
        let positions = 0..shard.share(case, scenario.trials);
        positions.map(|_| Ok(TrialResults::new(&reader.next_record()?))).collect()
    };
    (0..scenario.cases.len()).map(of_case).collect()
}
