//! What a job has written into a folder, and for which scenario. It is a hidden file there.
//!
//! It tells a result that may go from one that the user has edited, copied or renamed.

use super::files::{FINISHED, names_in};
use super::job::{Job, Origin};
use super::journal::Journal;
use super::ownership::{is_ours, top_of};
use crate::protocol::Property;
use crate::scenario::chart::{OF_CHECKS, OF_LAWS, OF_REPLAYS, OF_RUNS};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, HashSet};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Ledger {
    /// `None` if it is not known.
    pub origin: Option<Origin>,
    /// Each as it was written, if that is known. Journals have rules of their own, and are not here.
    pub files: BTreeMap<String, Option<Checksum>>,
}

impl Ledger {
    pub fn name(job: Job) -> String {
        format!(".{}.written", job.noun())
    }

    pub fn read(folder: &Path, job: Job) -> Option<Self> {
        let path = Some(folder.join(Self::name(job))).filter(|path| path.is_file())?;
        let mut ledger: Self = serde_json::from_slice(&fs::read(path).ok()?).ok()?;
        // The names come from a file, which must not get to choose a folder.
        let present = HashSet::<_>::from_iter(names_in(folder));
        ledger.files.retain(|name, _| present.contains(name));
        Some(ledger)
    }

    pub fn bytes(&self) -> Vec<u8> {
        serde_json::to_vec(self).expect("it has only names and numbers")
    }

    /// For a folder that has none, as those of earlier releases: the files that have the names and
    /// headers of the job's. They are taken to be of the folder's run.
    pub fn guess(folder: &Path, job: Job) -> Self {
        let page = Some(folder.join("index.html")).filter(|page| job == Job::Run && is_ours(page));
        let page = page.and_then(|page| fs::read_to_string(page).ok()).unwrap_or_default();
        let is_of_job = |name: &String| {
            let path = folder.join(name);
            has_name_of(job, &path, &page) && is_ours(&path)
        };
        let files =
            BTreeMap::from_iter(names_in(folder).filter(is_of_job).map(|name| (name, None)));
        let run = (!files.is_empty()).then(|| Journal::manifest_in(&folder.join(FINISHED)).ok());
        Self { origin: run.flatten().map(|run| Origin::without_seed(&run.scenario)), files }
    }
}

/// Only the `page` of a run tells which charts its scenario had.
fn has_name_of(job: Job, path: &Path, page: &str) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let drawing = [".svg", ".pdf", ".png"].iter().find_map(|format| name.strip_suffix(format));
    match (job, drawing) {
        (Job::Run, Some(stem)) => {
            OF_RUNS.contains(&stem) || page.contains(&format!("<figure id=\"{stem}\""))
        }
        (Job::Run, None) => {
            matches!(&*name, "index.html" | "trials.csv" | "summary.csv" | "summary.json")
                || matches!(&*name, "comparison.csv" | "spread.csv" | "table.tex" | "table.md")
        }
        (Job::Check, _) => {
            let stem = drawing.or(name.strip_suffix(".html"));
            let parts = stem.and_then(|stem| stem.strip_prefix(OF_CHECKS)?.split_once('-'));
            name == "check.csv"
                || parts.is_some_and(|(case, property)| {
                    case.parse::<usize>().is_ok()
                        && Property::ALL.iter().any(|it| it.name() == property)
                })
        }
        (Job::Law, Some(stem)) => stem == OF_LAWS,
        (Job::Law, None) => name == "law.csv",
        (Job::Worst, _) => {
            // A copy under another number still names the case of the original.
            let case = name.strip_prefix("worst-").and_then(|rest| rest.strip_suffix(".ron"));
            let is_named =
                |case| top_of(path).is_some_and(|top| top.contains(&format!(" case {case}.")));
            name == "worst.csv" || case.is_some_and(is_named)
        }
        (Job::Replay, Some(stem)) => OF_REPLAYS.contains(&stem),
        (Job::Replay, None) => matches!(&*name, "calls.csv" | "nodes.csv" | "replay.html"),
    }
}

/// The length of a file, and its CRC-32. Writing to it adds to both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Checksum(u64, u32);

impl Checksum {
    /// Whether the file is one of these. It is read only if its length cannot tell.
    pub fn is_any(path: &Path, known: &[Self]) -> bool {
        let Ok(mut file) = File::open(path) else { return false };
        let mut found = Self::default();
        file.metadata().is_ok_and(|it| known.iter().any(|known| known.0 == it.len()))
            && io::copy(&mut file, &mut found).is_ok()
            && known.contains(&found)
    }

    pub fn add(&mut self, bytes: &[u8]) {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.1);
        hasher.update(bytes);
        *self = Self(self.0 + bytes.len() as u64, hasher.finalize());
    }
}

impl Write for Checksum {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.add(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
