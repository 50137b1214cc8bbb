//! Finding the journals of all shards of one run, for a merge.

use super::files::{FINISHED, UNFINISHED};
use super::journal::Journal;
use super::manifest::Manifest;
use crate::problem::{Problem, Result};
use crate::prose::shorten;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Returns the manifest of the first shard, and all journals in order. The error names every shard
/// that does not fit.
///
/// A shard must have the trials of `expected`, if that is given, and otherwise those that most
/// shards have. A manifest can be large, so only the one that the others are compared with is kept.
pub(crate) fn gather(
    folders: &[PathBuf],
    expected: Option<&Manifest>,
) -> Result<(Manifest, Vec<Journal>)> {
    let mut found = Gathered::of(folders, None, expected)?;
    if found.has_foreign_shard {
        found = Gathered::of(folders, most_common_run(folders, expected), expected)?;
    }
    let Gathered { run, shards, mut faults, .. } = found;
    if let Some(Manifest { shard, .. }) = &run {
        let missing = (0..shard.count).filter(|index| !shards.contains_key(index));
        faults.extend(missing.map(|index| format!("shard {index}/{} is missing", shard.count)));
    }
    match run {
        Some(run) if faults.is_empty() => {
            Ok((run, shards.into_values().map(|(_, journal)| journal).collect()))
        }
        _ => {
            let faults = shorten(&faults.join("; "), 20_000);
            Err(Problem::new(format!("the shards do not fit together: {faults}")).remedy(
                "name each shard's folder once; run what is missing or incomplete with \
                 --shard I/N --resume, and add --discard to replace another run's shard",
            ))
        }
    }
}

struct Gathered<'a> {
    run: Option<Manifest>,
    /// By their indices, with their folders.
    shards: BTreeMap<u32, (&'a Path, Journal)>,
    faults: Vec<String>,
    has_foreign_shard: bool,
}

impl<'a> Gathered<'a> {
    /// Without a `run`, the first shard says what the others must be.
    fn of(
        folders: &'a [PathBuf],
        run: Option<Manifest>,
        expected: Option<&Manifest>,
    ) -> Result<Self> {
        let mut found =
            Self { run, shards: BTreeMap::new(), faults: Vec::new(), has_foreign_shard: false };
        for folder in folders {
            match journal_in(folder) {
                Some(path) => found.add(folder, Journal::open(&path)?, expected),
                None if folder.is_dir() => {
                    found.faults.push(format!("{} holds no {FINISHED}", folder.display()));
                }
                None => found.faults.push(format!("{} is not a folder", folder.display())),
            }
        }
        Ok(found)
    }

    fn add(
        &mut self,
        folder: &'a Path,
        (manifest, journal): (Manifest, Journal),
        expected: Option<&Manifest>,
    ) {
        let shard = manifest.shard;
        let name = format!("shard {shard} in {}", folder.display());
        if let Some(expected) = expected {
            let differences = manifest.result_differences(expected).join("; ");
            if !differences.is_empty() {
                let file = &expected.scenario.file;
                return self.faults.push(format!("{name} is not of {file}: it has {differences}"));
            }
        }
        let differences = self.run.as_ref().map_or(Vec::new(), |run| foreignness(&manifest, run));
        if !differences.is_empty() {
            self.has_foreign_shard = true;
            return self
                .faults
                .push(format!("{name} is foreign: it has {}", differences.join("; ")));
        }
        if let Some((first, _)) = self.shards.get(&shard.index) {
            return self
                .faults
                .push(format!("{name} is repeated: it is also in {}", first.display()));
        }

        if let Some(damage) = journal.damage() {
            self.faults.push(format!("{name} cannot be used: {damage}"));
        } else if let Some(cut) = journal.cut() {
            self.faults.push(format!("{name} is unfinished: {cut}"));
        } else if !journal.is_complete() {
            self.faults.push(format!("{name} is unfinished"));
        }
        self.shards.insert(shard.index, (folder, journal));
        // Titles may differ, and the order of the folders must not choose between them.
        if self.run.is_none() || shard.index == 0 {
            self.run = Some(manifest);
        }
    }
}

/// That of the latest run in a folder.
fn journal_in(folder: &Path) -> Option<PathBuf> {
    [UNFINISHED, FINISHED].into_iter().map(|name| folder.join(name)).find(|path| path.exists())
}

fn foreignness(shard: &Manifest, run: &Manifest) -> Vec<String> {
    let mut differences = shard.result_differences(run);
    if shard.shard.count != run.shard.count {
        differences.push(format!("{} shards in all, not {}", shard.shard.count, run.shard.count));
    }
    differences
}

/// The run that most shards belong to, so that the odd one out is named as foreign.
fn most_common_run(folders: &[PathBuf], expected: Option<&Manifest>) -> Option<Manifest> {
    let manifest_in = |folder: &Path| Journal::manifest_in(&journal_in(folder)?).ok();
    let is_expected = |manifest: &Manifest| {
        expected.is_none_or(|expected| manifest.result_differences(expected).is_empty())
    };
    let mut runs = indexmap::IndexMap::new();
    for folder in folders {
        if let Some(manifest) = manifest_in(folder).filter(is_expected) {
            let run = (manifest.digest(), manifest.scenario.trials, manifest.shard.count);
            runs.entry(run).or_insert((folder, 0)).1 += 1;
        }
    }
    let (folder, _) = runs.into_values().rev().max_by_key(|&(_, shards)| shards)?;
    manifest_in(folder)
}
