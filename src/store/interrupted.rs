//! The journals of runs that were interrupted, and setting one aside.

use super::files::{SET_ASIDE, create_whole, free_path, remove_file};
use super::journal::Journal;
use super::manifest::Manifest;
use super::misfits::obstacles;
use super::ownership::interrupted_paths;
use super::shard::Shard;
use crate::problem::{Problem, Result};
use std::fs;
use std::path::{Path, PathBuf};

/// A journal that is not the one being written.
pub(crate) struct Stored {
    pub path: PathBuf,
    pub contents: Result<(Manifest, Journal)>,
}

impl Stored {
    pub(super) fn open(path: PathBuf) -> Self {
        Self { contents: Journal::open(&path), path }
    }

    /// Notes that its file has a new name, without reading its trials again.
    pub(super) fn moved_to(&mut self, path: PathBuf) {
        match &mut self.contents {
            Ok((_, journal)) => journal.path = path.clone(),
            // The message names the file.
            Err(_) => self.contents = Journal::open(&path),
        }
        self.path = path;
    }

    /// Whether the results of `run` hold every trial and every measure that it does.
    pub fn is_part_of(&self, run: &Manifest) -> bool {
        let Ok((stored, journal)) = &self.contents else { return false };
        let has_case = |case: usize| {
            journal.last_stored(case).is_none_or(|position| {
                stored.shard.trial(case, position) < run.scenario.trials
                    && stored.has_same_revision(run, case)
            })
        };
        stored.scenario_differences(run).is_empty()
            && run.lacks(stored).is_empty()
            && [stored.shard, Shard::WHOLE].contains(&run.shard)
            && (0..run.scenario.cases.len()).all(has_case)
    }

    /// Its manifest and journal, if `run` can go on from it.
    pub(super) fn fitting(&self, run: &Manifest) -> Option<&(Manifest, Journal)> {
        self.contents.as_ref().ok().filter(|(stored, _)| obstacles(stored, run).is_empty())
    }

    pub(super) fn is_empty(&self) -> bool {
        let is_empty =
            |journal: &Journal| journal.stored_trials() == 0 && journal.damage().is_none();
        self.contents.as_ref().is_ok_and(|(_, journal)| is_empty(journal))
    }

    fn remove(&self) -> Result<()> {
        remove_file(&self.path)
    }
}

/// The journals of the interrupted runs in a folder.
#[derive(Default)]
pub(crate) struct Interrupted(pub Vec<Stored>);

impl Interrupted {
    pub fn in_folder(folder: &Path) -> Self {
        Self(interrupted_paths(folder).into_iter().map(Stored::open).collect())
    }

    /// For when the results of `run` are published. Returns those that stay.
    pub fn remove_replaced(self, run: &Manifest) -> Result<Self> {
        self.remove_if(|stored| stored.is_part_of(run))
    }

    pub(super) fn remove_if(self, is_needless: impl Fn(&Stored) -> bool) -> Result<Self> {
        let (needless, kept): (Vec<_>, _) = self.0.into_iter().partition(is_needless);
        needless.iter().try_for_each(Stored::remove)?;
        Ok(Self(kept))
    }
}

/// Has `create` make a journal under the first name for one that is set aside which is free.
pub(super) fn set_aside(
    folder: &Path,
    create: impl Fn(&Path) -> std::io::Result<()>,
) -> Result<PathBuf> {
    let path = free_path(folder, SET_ASIDE, ".journal");
    create(&path).map_err(|error| Problem::io("write", &path, &error))?;
    Ok(path)
}

/// Saves a journal that has lost its name, without touching what another run may have put there. If
/// the folder cannot be had again, it takes one beside it.
pub(crate) fn rescue(folder: &Path, journal: &Journal) -> Result<PathBuf> {
    let save_in = |folder: &Path| {
        fs::create_dir_all(folder)
            .map_err(|error| Problem::io("create the folder", folder, &error))?;
        set_aside(folder, |aside| create_whole(aside, |file| journal.copy_to(file)))
    };
    save_in(folder).or_else(|problem| save_in(&folder.with_extension("rescued")).or(Err(problem)))
}
