//! Telling the user of the interrupted runs in a folder, and how to go on with each.

use crate::numbers::counted;
use crate::problem::Problem;
use crate::prose::{listed, shorten};
use crate::scenario::{Description, Scenario};
use crate::shell::quote_path;
use crate::store::{Interrupted, Manifest, SET_ASIDE, Shard, Stored, create_all};
use crate::tasks::task::Task;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

const TO_DISCARD: &str = "a run with --discard deletes them";

/// A run that has found other runs' trials in its folder.
pub(super) struct Reminder<'a> {
    pub task: &'a Task<'a>,
    pub run: &'a Manifest,
    /// The file that `run` came from, if it is known.
    pub scenario: Option<&'a Path>,
}

impl Reminder<'_> {
    pub fn warn_of(&self, folder: &Path, interrupted: &Interrupted) {
        interrupted.0.iter().for_each(|stored| self.task.warn(self.warning(folder, stored)));
    }

    fn warning(&self, folder: &Path, found: &Stored) -> Problem {
        let (stored, journal) = match &found.contents {
            Ok(contents) => contents,
            Err(problem) => {
                return problem.clone().remedy("the file is kept; a run with --discard deletes it");
            }
        };
        let trials = counted(journal.stored_trials(), "trial");
        let kept = format!("{} keeps {trials} of an earlier run", found.path.display());
        if found.is_part_of(self.run) {
            let problem = Problem::new(format!("starting over; until this run ends, {kept}"));
            return self.offer(
                folder,
                problem,
                "to go on with that instead, stop now, and run",
                stored,
            );
        }
        let lacking = self.run.lacks(stored);
        let kept = if lacking.is_empty() {
            kept
        } else {
            format!("{kept}, with {}", shorten(&listed(lacking), 200))
        };
        if let Some(revisions) = stored.revision_difference(self.run) {
            return Problem::new(format!("{kept}, which has {revisions}")).remedy(format!(
                "a revision gives other trials, so the cases that it concerns are run anew; {TO_DISCARD}"
            ));
        }
        self.offer(
            folder,
            Problem::new(kept),
            &format!("{TO_DISCARD}; to go on with them, run"),
            stored,
        )
    }

    /// Adds the command that resumes the run of `stored`, after a remedy that leads up to it.
    pub fn offer(
        &self,
        folder: &Path,
        problem: Problem,
        remedy: &str,
        stored: &Manifest,
    ) -> Problem {
        let (scenario, condition) = self.find_scenario(folder, stored);
        let condition = condition.map_or(String::new(), |condition| format!(" this, {condition}"));
        let mut options = stored.scenario.as_options();
        if stored.shard != Shard::WHOLE {
            options += &format!(" --shard {}", stored.shard);
        }
        options += &self.task.options.formats.option();
        problem.remedy(format!("{remedy}{condition}:")).command(format!(
            "{} run {} {options} --out {} --resume",
            self.task.program.typed(),
            quote_path(scenario),
            quote_path(folder)
        ))
    }

    /// The file that gives the trials of `stored`, and what the user must do first, if anything. A
    /// journal holds no path, so this can only try the likely places.
    fn find_scenario(&self, folder: &Path, stored: &Manifest) -> (PathBuf, Option<String>) {
        let Description { file, source, seed, data, .. } = &stored.scenario;
        let mut ours = self.run.clone();
        ours.scenario.seed = *seed;
        let is_ours = stored.differences(&ours).is_empty()
            && stored.scenario.measures == ours.scenario.measures;
        if let Some(path) = self.scenario.filter(|_| is_ours) {
            return (path.into(), None);
        }

        let is_source = |path: &Path| {
            path.is_file()
                && Scenario::load(path).is_ok_and(|found| found.is_source_of(&stored.scenario))
        };
        // The name comes from a file, which must not get to choose a folder.
        let name = Path::new(file).file_name().unwrap_or("scenario.ron".as_ref());
        let beside_ours = self.scenario.unwrap_or(Path::new("")).with_file_name(name);
        if is_source(&beside_ours) {
            return (beside_ours, None);
        }
        let Some(copy) = Self::save_text(folder, source, name) else {
            return (name.into(), Some(format!("with {file} as it was")));
        };
        let data_files: indexmap::IndexSet<_> =
            data.iter().map(|data| data.file.as_str()).collect();
        let condition = (!is_source(&copy)).then(|| {
            let data_files = Vec::from_iter(data_files).join(", ");
            format!("once {} finds its data as it was then ({data_files})", copy.display())
        });
        (copy, condition)
    }

    /// Writes out a scenario that has been edited since. It keeps its name, which results show.
    fn save_text(folder: &Path, text: &str, name: &OsStr) -> Option<PathBuf> {
        let checksum = crc32fast::hash(text.as_bytes());
        let folder = folder.join(format!("{SET_ASIDE}-{checksum:08x}"));
        let path = folder.join(name);
        if path.symlink_metadata().is_err() {
            create_all(&[(path.clone(), text)]).ok()?;
        }
        (path.is_file() && fs::read(&path).ok()? == text.as_bytes()).then_some(path)
    }
}
