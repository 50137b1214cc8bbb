//! Drawing stored trials again, without running any.

use super::files::{RunFiles, claim};
use super::finished::Finished;
use super::merge::make_room;
use crate::problem::{Problem, Result};
use crate::scenario::Scenario;
use crate::shell::quote_path;
use crate::store::require_room_for_journals;
use crate::store::{self, Job, Journal, Manifest, Origin, Shard};
use crate::tasks::publisher::Publisher;
use crate::tasks::task::Task;
use std::path::Path;

/// The stored run must have the seed and the trials of the options, where those name any.
pub(crate) fn plot(task: &Task, scenario: &Scenario, folder: &Path) -> Result<Finished> {
    let experiment = task.unfold(scenario)?;
    let path = folder.join(store::FINISHED);
    let command = format!(
        "{} run {} --out {}",
        task.program.typed(),
        experiment.path.as_deref().map_or(String::new(), quote_path),
        quote_path(folder)
    );
    if !path.exists() {
        let problem = Problem::new(format!("{} holds no finished run", folder.display()));
        let remedy = "name its folder with --out, merge its shards, or first run";
        return Err(problem.remedy(remedy).command(command + " --resume"));
    }
    let presentation = &experiment.presentation.clone();
    let whole = Manifest::whole(&experiment.description);
    let claim = claim(&whole, presentation, &task.options.formats, &experiment.inputs);
    require_room_for_journals(folder, 1)?;
    let origin = Origin::of(&Journal::manifest_in(&path)?.scenario);
    let publisher = &mut Publisher::at(folder, task, Job::Run, origin, claim)?;
    let (stored, journal) = Journal::open(&path)?;

    // What the run took from an option need not be said again.
    let as_run = |field, value| scenario.agrees_on(field, &stored.scenario).then_some(value);
    let seed = task.options.seed.or(as_run("seed", stored.scenario.seed));
    let trials = task.options.trials.or(as_run("trials", stored.scenario.trials));
    let mut manifest = Manifest::whole(&experiment.overriding(seed, trials).description);
    // Trials of another revision are still those of this scenario.
    if let Some(revisions) = stored.revision_difference(&manifest) {
        let problem = Problem::new(format!("the stored trials have {revisions}"));
        task.warn(problem.remedy("--resume runs the revised cases anew"));
    }
    for (case, old) in manifest.scenario.cases.iter_mut().zip(&stored.scenario.cases) {
        case.revision = old.revision;
    }
    manifest.scenario.measures = stored.scenario.measures.clone();
    refuse_misfit(&stored, &journal, &manifest, command)?;

    make_room(&manifest, std::slice::from_ref(&journal))?;
    let summaries = RunFiles { publisher, manifest: &manifest, presentation }.redraw(&journal)?;
    Ok(Finished::new(task, manifest, presentation.measuring.clone(), summaries))
}

/// `command` runs the scenario as it is now.
fn refuse_misfit(
    stored: &Manifest,
    journal: &Journal,
    wanted: &Manifest,
    command: String,
) -> Result<()> {
    let path = journal.path.display();
    if stored.shard != Shard::WHOLE {
        let problem = Problem::new(format!("{path} holds only shard {} of a run", stored.shard));
        return Err(problem.remedy("join the shards with `sim merge`, and plot its folder"));
    }
    let differences = stored.result_differences(wanted);
    if !differences.is_empty() {
        let message =
            format!("the run in {path} is not of this scenario: it has {}", differences.join("; "));
        return Err(Problem::new(message).remedy("undo the change, or run").command(command));
    }
    if journal.damage().is_some() || !journal.is_complete() {
        let fault =
            journal.damage().or_else(|| journal.cut()).unwrap_or(format!("{path} lacks trials"));
        let command = format!("{command} {} --resume", stored.scenario.as_options());
        return Err(Problem::new(fault).remedy("to make up for them, run").command(command));
    }
    Ok(())
}
