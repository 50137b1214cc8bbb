//! The journals in a folder: starting, resuming and gathering them.

use super::{Folder, Journal, Manifest, Shard};
use crate::problem::{Problem, Result, shorten};
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// The trials behind the folder's results.
pub(crate) const FINISHED: &str = "trials.journal";
/// The trials of a run that is going on or was interrupted. Earlier results stay whole beside it.
const UNFINISHED: &str = "unfinished.journal";
/// An interrupted run that a new one started over.
const SET_ASIDE: &str = "abandoned.journal";

/// The journal to run into, and a warning if an interrupted run had to make way for it.
pub(crate) fn begin(
    folder: &Folder,
    manifest: &Manifest,
    resume: bool,
) -> Result<(Journal, Option<Problem>)> {
    let path = folder.path.join(UNFINISHED);
    refuse_to_replace_siblings(folder, manifest)?;
    let earlier = if resume { resumable(folder, manifest)? } else { None };
    let earlier = match earlier {
        Some(journal)
            if journal.path == path
                && Journal::header(&journal.manifest) == Journal::header(manifest) =>
        {
            return Ok((journal, None));
        }
        other => other,
    };
    let mut staged = folder.stage(UNFINISHED)?;
    staged.write(&Journal::header(manifest))?;
    if let Some(earlier) = &earlier {
        for block in (0..manifest.scenario.cases.len()).flat_map(|case| earlier.raw_blocks(case)) {
            staged.write(&block?)?;
        }
    }
    let is_superseded = resume
        && Journal::manifest_in(&path).is_some_and(|found| obstacles(&found, manifest).is_empty());
    let is_in_the_way = !is_superseded
        && Journal::open(&path)
            .is_ok_and(|found| found.is_some_and(|found| found.stored_trials() > 0));
    if is_in_the_way {
        std::fs::rename(&path, folder.path.join(SET_ASIDE))
            .map_err(|error| Problem::io("move", &path, &error))?;
    }
    folder.publish(vec![staged], |_| false)?;
    let warning = Problem::new(format!(
        "starting over; the interrupted run in {} is kept as {SET_ASIDE} until this one ends",
        folder.path.display()
    ));
    let warning =
        warning.remedy("to go on with it instead, stop now, and repeat its command with --resume");
    let journal = Journal::open(&path)?
        .ok_or_else(|| Problem::io("read", &path, &std::io::ErrorKind::NotFound.into()))?;
    Ok((journal, is_in_the_way.then_some(warning)))
}

/// Removes the journals that published results have made needless.
pub(crate) fn end(folder: &Folder) -> Result<()> {
    folder.remove(UNFINISHED).and_then(|()| folder.remove(SET_ASIDE))
}

/// A shard must not take the place of another shard of its run, or of the whole run.
fn refuse_to_replace_siblings(folder: &Folder, wanted: &Manifest) -> Result<()> {
    let is_sibling = |stored: &Manifest| {
        stored.shard != wanted.shard
            && [1, wanted.shard.count].contains(&stored.shard.count)
            && stored.differences(wanted).is_empty()
    };
    let mut stored = [UNFINISHED, FINISHED]
        .into_iter()
        .filter_map(|name| Journal::manifest_in(&folder.path.join(name)));
    let Some(Manifest { shard, .. }) = stored.find(is_sibling) else { return Ok(()) };
    let part = if shard == Shard::WHOLE { "all".into() } else { format!("shard {shard}") };
    let problem = Problem::new(format!(
        "{} holds {part} of this run, which would be lost",
        folder.path.display()
    ));
    Err(problem
        .remedy("give each shard a folder of its own with --out, or leave that out to get one"))
}

/// What keeps a run from going on with stored trials.
fn obstacles(stored: &Manifest, wanted: &Manifest) -> Vec<String> {
    let mut found = stored.differences(wanted);
    let trials = [stored, wanted].map(|run| run.scenario.trials);
    found.extend(
        (stored.shard != wanted.shard)
            .then(|| format!("shard {}, not {}", stored.shard, wanted.shard)),
    );
    found.extend(
        (trials[0] > trials[1]).then(|| format!("{} trials, not just {}", trials[0], trials[1])),
    );
    found
}

/// The fullest stored run that this one can go on from; an error if there are only other runs.
fn resumable(folder: &Folder, manifest: &Manifest) -> Result<Option<Journal>> {
    let open_if_fitting = |name: &str| {
        let Some(journal) = Journal::open(&folder.path.join(name))? else { return Ok(None) };
        let obstacles = obstacles(&journal.manifest, manifest);
        if obstacles.is_empty() {
            return Ok(Some(journal));
        }
        let message = format!(
            "cannot resume: the run in {} has {}",
            folder.path.display(),
            obstacles.join("; ")
        );
        Err(Problem::new(message).remedy(
            "undo the change, or leave out --resume to start over, \
                     or name another folder with --out",
        ))
    };
    let mut fitting = Vec::new();
    let mut refusal = None;
    for name in [UNFINISHED, FINISHED, SET_ASIDE] {
        match open_if_fitting(name) {
            Ok(found) => fitting.extend(found),
            Err(problem) => refusal = refusal.or(Some(problem)),
        }
    }
    match fitting.into_iter().min_by_key(|journal| Reverse(journal.stored_trials())) {
        None => refusal.map_or(Ok(None), Err),
        fullest => Ok(fullest),
    }
}

/// The journals of all shards of one run, in order. The error names every shard that does not fit.
pub(crate) fn gather(folders: &[PathBuf]) -> Result<Vec<Journal>> {
    let mut faults = Vec::new();
    let mut found = Vec::new();
    for folder in folders {
        match Journal::open(&folder.join(UNFINISHED))?
            .map_or_else(|| Journal::open(&folder.join(FINISHED)), |journal| Ok(Some(journal)))?
        {
            Some(journal) => found.push((folder.as_path(), journal)),
            None if folder.is_dir() => {
                faults.push(format!("{} holds no {FINISHED}", folder.display()))
            }
            None => faults.push(format!("{} is not a folder", folder.display())),
        }
    }
    let mut shards: BTreeMap<u32, (&Path, Journal)> = BTreeMap::new();
    if let Some(run) = most_common_run(&found) {
        for (folder, journal) in found {
            let name = format!("shard {} in {}", journal.manifest.shard, folder.display());
            let differences = foreignness(&journal.manifest, &run);
            if !differences.is_empty() {
                faults.push(format!("{name} is foreign: it has {}", differences.join("; ")));
            } else if let Some((first, _)) = shards.get(&journal.manifest.shard.index) {
                faults.push(format!("{name} is repeated: it is also in {}", first.display()));
            } else {
                faults.extend((!journal.is_complete()).then(|| format!("{name} is unfinished")));
                shards.insert(journal.manifest.shard.index, (folder, journal));
            }
        }
        let missing = (0..run.shard.count).filter(|index| !shards.contains_key(index));
        faults.extend(missing.map(|index| format!("shard {index}/{} is missing", run.shard.count)));
    }
    if faults.is_empty() {
        return Ok(shards.into_values().map(|(_, journal)| journal).collect());
    }
    let problem = Problem::new(format!(
        "the shards do not fit together: {}",
        shorten(&faults.join("; "), 20_000)
    ));
    Err(problem.remedy(
        "name each shard's folder once; run what is missing or unfinished with \
                        --shard I/N --resume",
    ))
}

fn foreignness(shard: &Manifest, run: &Manifest) -> Vec<String> {
    let mut differences = shard.differences(run);
    differences.extend(
        (shard.shard.count != run.shard.count)
            .then(|| format!("{} shards in all, not {}", shard.shard.count, run.shard.count)),
    );
    differences.extend(
        (shard.scenario.trials != run.scenario.trials)
            .then(|| format!("{} trials, not {}", shard.scenario.trials, run.scenario.trials)),
    );
    differences
}

/// The run that most shards belong to, so that the odd one out is named as foreign.
fn most_common_run(found: &[(&Path, Journal)]) -> Option<Manifest> {
    let mut runs: Vec<(&Manifest, usize)> = Vec::new();
    for (_, Journal { manifest, .. }) in found {
        match runs.iter_mut().find(|(run, _)| foreignness(manifest, run).is_empty()) {
            Some((_, shards)) => *shards += 1,
            None => runs.push((manifest, 1)),
        }
    }
    runs.into_iter().rev().max_by_key(|&(_, shards)| shards).map(|(run, _)| run.clone())
}
