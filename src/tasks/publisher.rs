//! The one way in which a task's files reach its folder: together, or not at all. An audience
//! that wants copies gets them on the way.

use super::task::Task;
use crate::problem::{Problem, Result, Screen};
use crate::report::convert;
use crate::report::formats::{Format, Formats};
use crate::store::{Claim, Folder, Job, Origin, Staged};
use std::collections::HashSet;
use std::path::Path;

/// A file that is being written.
pub(super) struct Draft {
    name: String,
    staged: Option<Staged>,
    copy: Option<Vec<u8>>,
}

impl Draft {
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.copy.iter_mut().for_each(|copy| copy.extend_from_slice(bytes));
        self.staged.iter_mut().try_for_each(|file| file.write(bytes))
    }
}

/// A locked folder, and the files that wait to appear in it.
pub(super) struct Publisher<'a> {
    pub task: &'a Task<'a>,
    /// `None` if only copies are wanted.
    pub folder: Option<Folder>,
    /// The jobs of whose results it has not yet warned, should they be of another scenario.
    pub unexamined: Vec<Job>,
    /// Earlier files that are written again although the options do not ask for their format.
    redrawn: Vec<String>,
    staged: Vec<Staged>,
    /// Drawings that share a title would each warn of its letters.
    warned: HashSet<String>,
}

impl<'a> Publisher<'a> {
    /// `None` if nobody wants the files.
    pub fn of(task: &'a Task, job: Job, origin: Origin, claim: Claim) -> Result<Option<Self>> {
        match &task.options.folder {
            Some(path) => Self::at(path, task, job, origin, claim).map(Some),
            None => Ok(task.audience.copies().map(|_| Self::new(task, None))),
        }
    }

    /// Fails if the files could not be published, so call it before the work.
    pub fn at(path: &Path, task: &'a Task, job: Job, origin: Origin, claim: Claim) -> Result<Self> {
        task.options.formats.require_features()?;
        Ok(Self::new(task, Some(Folder::lock(path, job, origin, claim)?)))
    }

    fn new(task: &'a Task, folder: Option<Folder>) -> Self {
        Self {
            task,
            folder,
            unexamined: Job::ALL.into(),
            redrawn: Vec::new(),
            staged: Vec::new(),
            warned: HashSet::new(),
        }
    }

    /// From now on a drawing is also written in the formats that the folder has it in.
    pub fn keep_formats(&mut self) {
        self.redrawn = self.folder.as_ref().map(Folder::earlier_files).unwrap_or_default();
        self.claim_extras(self.redrawn.clone());
    }

    pub fn claim_extras(&mut self, names: Vec<String>) {
        if let Some(folder) = &mut self.folder {
            folder.claim_extras(names);
        }
    }

    /// Those of the files that will be in the folder, so that a page can link to them.
    pub fn linkable(&self, names: impl IntoIterator<Item = String>) -> Vec<String> {
        let is_written = |name: &String| self.folder.iter().any(|it| it.obstacle(name).is_none());
        names.into_iter().filter(is_written).collect()
    }

    pub fn add(&mut self, name: &str, contents: &[u8]) -> Result<()> {
        self.copy(name, contents);
        let staged = self.folder.as_ref().map(|folder| folder.stage_whole(name, contents));
        self.staged.extend(staged.transpose()?);
        Ok(())
    }

    fn copy(&self, name: &str, contents: &[u8]) {
        if let Some(copies) = self.task.audience.copies() {
            copies.put(name.into(), contents.into());
        }
    }

    /// For a file that may be too large to hold.
    pub fn add_pieces(
        &mut self,
        name: &str,
        mut pieces: impl Iterator<Item = Vec<u8>>,
    ) -> Result<()> {
        let mut file = self.draft(name)?;
        pieces.try_for_each(|piece| file.write(&piece)).map(|()| self.add_draft(file))
    }

    pub fn draft(&self, name: &str) -> Result<Draft> {
        let staged = self.folder.as_ref().map(|folder| folder.stage(name)).transpose()?;
        let copies = self.task.audience.copies().filter(|copies| copies.wants(name));
        Ok(Draft { name: name.into(), staged, copy: copies.map(|_| Vec::new()) })
    }

    /// Files appear in the order in which they are added.
    pub fn add_draft(&mut self, Draft { name, staged, copy }: Draft) {
        self.staged.extend(staged);
        if let Some((copies, copy)) = self.task.audience.copies().zip(copy) {
            copies.put(name, copy);
        }
    }

    /// Adds it in each format of the options. One that cannot be made costs a warning, and not the
    /// other results.
    pub fn add_drawing(&mut self, stem: &str, svg: &str) -> Result<()> {
        self.copy(&Format::Svg.file(stem), svg.as_bytes());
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
        let Some(folder) = &mut self.folder else { return Ok(Vec::new()) };
        let names = folder.publish(staged, stay, &|warning| task.warn(warning))?;
        let stale = folder.stale_results(&std::mem::take(&mut self.unexamined));
        task.warn_of(Vec::from_iter(stale));
        Ok(names)
    }
}
