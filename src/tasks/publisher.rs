//! The one way in which a task's files reach its folder: together, or not at all.

use super::task::Task;
use crate::problem::{Problem, Result, Screen};
use crate::report::convert;
use crate::store::{Claim, Folder, Staged};
use std::collections::HashSet;
use std::path::Path;

/// A locked folder, and the files that wait to appear in it.
pub(super) struct Publisher<'a> {
    pub task: &'a Task<'a>,
    pub folder: Folder,
    staged: Vec<Staged>,
    /// Drawings that share a title would each warn of its letters.
    warned: HashSet<String>,
}

impl<'a> Publisher<'a> {
    /// `None` if the options name no folder.
    pub fn of(task: &'a Task, job: &'static str, claim: Claim) -> Result<Option<Self>> {
        task.options.folder.as_ref().map(|path| Self::at(path, task, job, claim)).transpose()
    }

    /// Fails if the files could not be published, so call it before the work. `job` names the lock.
    pub fn at(path: &Path, task: &'a Task, job: &'static str, claim: Claim) -> Result<Self> {
        task.options.formats.require_features()?;
        let folder = Folder::lock(path, job, claim)?;
        Ok(Self { task, folder, staged: Vec::new(), warned: HashSet::new() })
    }

    pub fn add(&mut self, name: &str, contents: &[u8]) -> Result<()> {
        self.folder.stage_whole(name, contents).map(|file| self.add_staged(file))
    }

    /// For a file that may be too large to hold.
    pub fn add_pieces(
        &mut self,
        name: &str,
        mut pieces: impl Iterator<Item = Vec<u8>>,
    ) -> Result<()> {
        let mut file = self.folder.stage(name)?;
        pieces.try_for_each(|piece| file.write(&piece)).map(|()| self.add_staged(file))
    }

    /// Files appear in the order in which they are added.
    pub fn add_staged(&mut self, file: Staged) {
        self.staged.push(file);
    }

    /// Adds it in each format of the options. One that cannot be made costs a warning, and not the
    /// other results.
    pub fn add_drawing(&mut self, stem: &str, svg: &str) -> Result<()> {
        let formats = &self.task.options.formats;
        let converted = convert(stem, svg, &formats.0, &mut |warning| self.warn_once(warning))?;
        for (name, bytes) in formats.files(stem).into_iter().zip(converted) {
            match bytes {
                Some(bytes) => self.add(&name, &bytes)?,
                None => self.warn_once(
                    Problem::new(format!("{name} could not be made")).remedy("use --format svg"),
                ),
            }
        }
        Ok(())
    }

    fn warn_once(&mut self, warning: Problem) {
        if self.warned.insert(warning.as_warning(Screen::LOG)) {
            self.task.warn(warning);
        }
    }

    /// Puts what was added in place, and removes the earlier files that `could_be_stale` by name.
    /// Returns the names of the new ones.
    pub fn publish(&mut self, could_be_stale: &dyn Fn(&str) -> bool) -> Result<Vec<String>> {
        let staged = std::mem::take(&mut self.staged);
        self.folder.publish(staged, could_be_stale, &|warning| self.task.warn(warning))
    }
}
