//! Joining shards into the results of a whole run.

use super::files::{RunFiles, claim};
use super::finished::Finished;
use super::reminder::Reminder;
use crate::memory::Memory;
use crate::metrics::bytes_to_sum_up;
use crate::problem::{Problem, Result};
use crate::scenario::{Presentation, ResultsFootprint, Scenario};
use crate::store::require_room_for_journals;
use crate::store::{Interrupted, Job, Journal, Manifest, Origin, Shard, gather};
use crate::tasks::publisher::Publisher;
use crate::tasks::task::Task;
use std::path::{Path, PathBuf};

/// `scenario` is what the shards must have been run from, if the user has said.
pub(crate) fn merge(
    task: &Task,
    shards: &[PathBuf],
    scenario: Option<&Scenario>,
    folder: &Path,
) -> Result<Finished> {
    let experiment = scenario.map(|scenario| task.unfold(scenario)).transpose()?;
    let experiment = experiment.as_ref();
    let expected = experiment.map(|experiment| Manifest::whole(&experiment.description));
    // Each shard is compared with one other.
    shards.iter().try_for_each(|shard| require_room_for_journals(shard, 2))?;
    let (first, sources) = gather(shards, expected.as_ref())?;
    // The scenario's title and unit may be newer than the shards'.
    let mut manifest = expected.unwrap_or(Manifest { shard: Shard::WHOLE, ..first });
    // The results keep every measure that all shards have, also if the scenario no longer asks for it.
    let measures = &mut manifest.scenario.measures;
    measures.extend(Vec::from_iter(sources[0].measures.iter().filter(|it| !measures.contains(it))));
    measures.retain(|measure| sources.iter().all(|source| source.measures.contains(measure)));
    make_room(&manifest, &sources)?;
    refuse_to_replace_shard(shards, folder)?;

    let inputs = experiment.map_or(&[][..], |experiment| &experiment.inputs);
    let presentation = &match experiment {
        Some(experiment) => experiment.presentation.clone(),
        None => Presentation::of_stored(&manifest.scenario).unwrap_or_else(|problem| {
            task.warn(problem.remedy("the stored scenario's `charts` and `baseline` are left out"));
            Presentation::default()
        }),
    };
    if experiment.is_none() {
        refuse_other_measuring(&manifest, &sources)?;
    }
    ResultsFootprint::of(&manifest.scenario, presentation.charts.len()).require_all()?;
    let claim = claim(&manifest, presentation, &task.options.formats, inputs);
    let publisher =
        &mut Publisher::at(folder, task, Job::Run, Origin::of(&manifest.scenario), claim)?;
    let summaries = RunFiles { publisher, manifest: &manifest, presentation }.publish(&sources)?;
    let kept = Interrupted::in_folder(folder).remove_replaced(&manifest)?;
    let scenario = experiment.and_then(|experiment| experiment.path.as_deref());
    Reminder { task, run: &manifest, scenario }.warn_of(folder, &kept);
    Ok(Finished::new(task, manifest, presentation.measuring.clone(), summaries))
}

/// The scenario may have been edited between two shards, and the first must not decide the verdict.
fn refuse_other_measuring(first: &Manifest, sources: &[Journal]) -> Result<()> {
    let wanted = first.scenario.measuring();
    for source in &sources[1..] {
        let stored = Journal::manifest_in(&source.path)?.scenario;
        if stored.source != first.scenario.source && stored.measuring() != wanted {
            let [first, other] = [&sources[0], source].map(|it| it.path.display());
            let problem = Problem::new(format!(
                "{first} and {other} differ in their `target`, `measure` or `percentiles`"
            ));
            return Err(problem.remedy("say which count with --scenario FILE"));
        }
    }
    Ok(())
}

fn refuse_to_replace_shard(shards: &[PathBuf], folder: &Path) -> Result<()> {
    let target = folder.canonicalize().ok();
    let is_target = |shard: &PathBuf| target.is_some() && shard.canonicalize().ok() == target;
    if shards.len() == 1 || !shards.iter().any(is_target) {
        return Ok(());
    }
    Err(Problem::new(format!("{} holds one of the shards, which would be lost", folder.display()))
        .remedy("name another folder with --out"))
}

/// Each shard is read a block at a time, in up to three places: for a case, for its baseline, and
/// at the start of the baselines.
pub(super) fn make_room(manifest: &Manifest, sources: &[Journal]) -> Result<()> {
    let trials = manifest.scenario.trials;
    let blocks: u64 = sources.iter().map(Journal::reader_bytes).sum();
    let task = format!("summing up {trials} trials");
    let bytes =
        bytes_to_sum_up(trials, manifest.scenario.measures.len()).saturating_add(3 * blocks);
    Memory::measure()
        .require(&task, bytes)
        .map_err(|problem| problem.remedy("use a machine with more memory"))
}
