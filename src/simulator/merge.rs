//! Joining shards into the results of a whole run.

use super::Finished;
use super::publish::{Publication, Publisher, claim};
use super::reminder::Reminder;
use crate::problem::{Problem, Result};
use crate::progress::Progress;
use crate::run::store::Interrupted;
use crate::run::{BYTES_TO_SUM_UP_A_TRIAL, Folder, Journal, Manifest, Memory, Shard, gather};
use crate::scenario::{Experiment, Presentation};
use std::path::{Path, PathBuf};

pub(crate) struct Merge<'a> {
    pub shards: &'a [PathBuf],
    /// What the shards must have been run from, if the user has said.
    pub scenario: Option<&'a Experiment>,
    pub folder: &'a Path,
    pub publication: Publication<'a>,
}

impl Merge<'_> {
    /// Returns `None` if `progress` is stopped.
    pub fn run(
        &self,
        progress: &Progress,
        warn: &mut dyn FnMut(Problem),
    ) -> Result<Option<Finished>> {
        let expected = self.scenario.map(|scenario| Manifest::whole(&scenario.description));
        let (first, sources) = gather(self.shards, expected.as_ref())?;
        // The scenario's title and unit may be newer than the shards'.
        let manifest = expected.unwrap_or(Manifest { shard: Shard::WHOLE, ..first });
        make_room(&manifest, &sources)?;
        self.refuse_to_replace_shard()?;

        let inputs = self.scenario.map_or(&[][..], |scenario| &scenario.inputs);
        let presentation = &match self.scenario {
            Some(scenario) => scenario.presentation.clone(),
            None => Presentation::of_stored(&manifest.scenario).unwrap_or_else(|problem| {
                warn(problem.remedy("the stored scenario's `charts` and `baseline` are left out"));
                Presentation::default()
            }),
        };
        let publication = self.publication;
        let claim = claim(&manifest, presentation, publication.formats, inputs);
        let folder = Folder::lock(self.folder, "run", claim)?;
        let publisher =
            Publisher { folder: &folder, manifest: &manifest, presentation, publication, warn };
        let Some(summaries) = publisher.publish(&sources, progress)? else {
            return Ok(None);
        };
        let kept = Interrupted::in_folder(self.folder).remove_replaced(&manifest)?;
        let reminder = Reminder {
            program: self.publication.program,
            folder: self.folder,
            formats: publication.formats,
            run: &manifest,
            scenario: self.scenario.and_then(|scenario| scenario.path.as_deref()),
        };
        reminder.warnings(&kept).into_iter().for_each(warn);
        Ok(Some(Finished { manifest, summaries, engines: None, each_trial: Vec::new() }))
    }

    fn refuse_to_replace_shard(&self) -> Result<()> {
        let target = self.folder.canonicalize().ok();
        let is_target = |shard: &PathBuf| target.is_some() && shard.canonicalize().ok() == target;
        if self.shards.len() == 1 || !self.shards.iter().any(is_target) {
            return Ok(());
        }
        let folder = self.folder.display();
        Err(Problem::new(format!("{folder} holds one of the shards, which would be lost"))
            .remedy("name another folder with --out"))
    }
}

/// Each shard is read a block at a time, in up to three places: for a case, for its baseline, and
/// at the start of the baselines.
pub(super) fn make_room(manifest: &Manifest, sources: &[Journal]) -> Result<()> {
    let trials = manifest.scenario.trials;
    let blocks: u64 = sources.iter().map(Journal::reader_bytes).sum();
    let task = format!("summing up {trials} trials");
    let bytes = trials.saturating_mul(BYTES_TO_SUM_UP_A_TRIAL).saturating_add(3 * blocks);
    Memory::measure()
        .require(&task, bytes)
        .map_err(|problem| problem.remedy("use a machine with more memory"))
}
