//! Refusing a run that does not go with what is in its folder.

use super::files::{FINISHED, UNFINISHED};
use super::journal::Journal;
use super::manifest::Manifest;
use super::ownership::interrupted_paths;
use super::shard::Shard;
use crate::problem::{Problem, Result};
use std::path::Path;

/// What a run is to do with the trials in its folder.
#[derive(Clone, Copy)]
pub(crate) struct Intent {
    /// Go on with those that fit.
    pub resume: bool,
    /// Delete those of interrupted runs that it does not go on with.
    pub discard: bool,
}

/// Fails if a run with this intent could not begin. It changes nothing. `start_over` says how
/// the user would do without the stored trials.
pub(crate) fn refuse_misfits(
    folder: &Path,
    run: &Manifest,
    intent: Intent,
    start_over: &str,
) -> Result<()> {
    let finished = Some(folder.join(FINISHED)).filter(|path| path.exists());
    let paths = interrupted_paths(folder);
    let mut refusal = None;
    let mut can_resume = false;
    for path in paths.iter().chain(&finished) {
        let stored = Journal::manifest_in(path);
        if let Ok(stored) = &stored
            && (path.ends_with(FINISHED) || path.ends_with(UNFINISHED))
        {
            refuse_to_replace_sibling(folder, stored, run)?;
        }
        match stored.and_then(|stored| refuse_to_resume(folder, &stored, run, start_over)) {
            Ok(()) => can_resume = true,
            Err(problem) => refusal = refusal.or(Some(problem)),
        }
    }
    refusal.filter(|_| intent.resume && !intent.discard && !can_resume).map_or(Ok(()), Err)
}

/// A shard must not take the place of another shard of its run, or of the whole run.
fn refuse_to_replace_sibling(folder: &Path, stored: &Manifest, run: &Manifest) -> Result<()> {
    let shard = stored.shard;
    let is_sibling = shard != run.shard
        && [1, run.shard.count].contains(&shard.count)
        && stored.differences(run).is_empty();
    if !is_sibling {
        return Ok(());
    }
    let part = if shard == Shard::WHOLE { "all".into() } else { format!("shard {shard}") };
    Err(Problem::new(format!("{} holds {part} of this run, which would be lost", folder.display()))
        .remedy("give each shard a folder of its own with --out, or leave that out to get one"))
}

fn refuse_to_resume(
    folder: &Path,
    stored: &Manifest,
    run: &Manifest,
    start_over: &str,
) -> Result<()> {
    let obstacles = obstacles(stored, run);
    if obstacles.is_empty() {
        return Ok(());
    }
    let remedy = if obstacles.len() == 1 && stored.scenario.trials > run.scenario.trials {
        format!("add --trials {}", stored.scenario.trials)
    } else {
        "undo the change".into()
    };
    let folder = folder.display();
    Err(Problem::new(format!("cannot resume: the run in {folder} has {}", obstacles.join("; ")))
        .remedy(format!("{remedy}, or {start_over}, or name another folder with --out")))
}

/// What keeps a run from going on with stored trials. A revised protocol does not, since the other
/// cases can still be used.
pub(super) fn obstacles(stored: &Manifest, run: &Manifest) -> Vec<String> {
    let mut found = stored.scenario_differences(run);
    if stored.shard != run.shard {
        found.push(format!("shard {}, not {}", stored.shard, run.shard));
    }
    if stored.scenario.trials > run.scenario.trials {
        found.push(format!("{} trials, not just {}", stored.scenario.trials, run.scenario.trials));
    }
    found
}
