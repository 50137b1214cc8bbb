//! The one way in which a task's files reach its folder: together, or not at all.

use super::task::Task;
use crate::problem::{Problem, Result, Screen};
use crate::report::convert;
use crate::report::formats::{Format, Formats};
use crate::store::{Claim, Folder, Job, Origin, Staged};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// A locked folder, and the files that wait to appear in it.
pub(super) struct Publisher<'a> {
    pub task: &'a Task<'a>,
    pub folder: Folder,
    /// The jobs of whose results it has not yet warned, should they be of another scenario.
    pub unexamined: Vec<Job>,
    /// Earlier files that are written again although the options do not ask for their format.
    redrawn: Vec<String>,
    staged: Vec<Staged>,
    /// Drawings that share a title would each warn of its letters.
    warned: HashSet<String>,
}

impl<'a> Publisher<'a> {
    /// `None` if the options name no folder.
    pub fn of(task: &'a Task, job: Job, origin: Origin, claim: Claim) -> Result<Option<Self>> {
        let at = |path: &PathBuf| Self::at(path, task, job, origin, claim);
        task.options.folder.as_ref().map(at).transpose()
    }

    /// Fails if the files could not be published, so call it before the work.
    pub fn at(path: &Path, task: &'a Task, job: Job, origin: Origin, claim: Claim) -> Result<Self> {
        task.options.formats.require_features()?;
        Ok(Self {
            task,
            folder: Folder::lock(path, job, origin, claim)?,
            unexamined: Job::ALL.into(),
            redrawn: Vec::new(),
            staged: Vec::new(),
            warned: HashSet::new(),
        })
    }

    /// From now on a drawing is also written in the formats that the folder has it in.
    pub fn keep_formats(&mut self) {
        self.redrawn = self.folder.earlier_files();
        self.folder.claim_extras(self.redrawn.clone());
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
        let is_wanted = |format: &Format| {
            self.task.options.formats.0.contains(format)
                || self.redrawn.contains(&format.file(stem))
        };
        let formats = Formats(Format::ALL.into_iter().filter(is_wanted).collect());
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

    /// Puts what was added in place of the job's earlier files. Returns the names of the new ones.
    pub fn publish(&mut self) -> Result<Vec<String>> {
        self.publish_beside(&|_| false)
    }

    /// The same, but earlier files that are not written again may `stay`.
    pub fn publish_beside(&mut self, stay: &dyn Fn(&str) -> bool) -> Result<Vec<String>> {
        let (task, staged) = (self.task, std::mem::take(&mut self.staged));
        let names = self.folder.publish(staged, stay, &|warning| task.warn(warning))?;
        let stale = self.folder.stale_results(&std::mem::take(&mut self.unexamined));
        task.warn_of(Vec::from_iter(stale));
        Ok(names)
    }
}
