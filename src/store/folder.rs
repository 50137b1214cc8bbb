//! The folder of results, and the one rule for what a job may do to the files in it.
//!
//! A job replaces or removes a file only if its ledger shows that it wrote just those bytes. One
//! that is a result by its name and header but may have been edited moves into a subfolder, and any
//! other is left alone. What other jobs wrote for another scenario is named in a warning.

use super::files::{free_path, is_at, names_in, remove_file};
use super::job::{Job, Origin};
use super::ledger::{Checksum, Ledger};
use super::ownership::{Claim, is_ours};
use super::staged::Staged;
use crate::numbers::counted;
use crate::problem::{Problem, Result};
use crate::prose::listed;
use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

const PARTIAL: &str = ".partial";
/// The subfolder for results that may have been edited.
const KEPT: &str = "kept";
/// A warning names so many files, and counts the others.
const MAX_NAMED: usize = 4;

pub(crate) struct Folder {
    pub path: PathBuf,
    job: Job,
    origin: Origin,
    claim: Claim,
    /// The system releases the lock however the process ends.
    lock: File,
    /// What this job has put in place so far.
    published: BTreeMap<String, Option<Checksum>>,
}

fn lock_path(folder: &Path, job: Job) -> PathBuf {
    folder.join(format!(".{}.lock", job.noun()))
}

impl Folder {
    /// Fails if a file that is not ours is where the job may write one.
    pub fn lock(path: &Path, job: Job, origin: Origin, claim: Claim) -> Result<Self> {
        claim.refuse_clashes(path)?;
        fs::create_dir_all(path).map_err(|error| Problem::io("create the folder", path, &error))?;
        // Windows cannot lock a file that is open only for appending.
        let lock = File::options()
            .write(true)
            .create(true)
            .truncate(false)
            .open(lock_path(path, job))
            .map_err(|error| Problem::io("write to", path, &error))?;
        // Some network file systems have no locks. That is no reason to refuse them.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            let message = format!("another {} is writing to {}", job.noun(), path.display());
            return Err(Problem::new(message)
                .remedy("wait for it to end, or name another folder with --out"));
        }
        let published = BTreeMap::new();
        let folder = Self { path: path.into(), job, origin, claim, lock, published };
        let is_leftover = |name: &String| {
            name.starts_with(&format!(".{}.", job.noun())) && name.ends_with(PARTIAL)
        };
        names_in(path).filter(is_leftover).try_for_each(|name| folder.remove(&name))?;
        // Once a run has replaced the journal, nothing tells what the other results were of.
        for job in Job::ALL.into_iter().filter(|&job| Ledger::read(path, job).is_none()) {
            let ledger = Ledger::guess(path, job);
            if !ledger.files.is_empty() {
                folder.begin(&Ledger::name(job))?.holding(&ledger.bytes())?.put_in_place()?;
            }
        }
        Ok(folder)
    }

    /// Adds to the claim's extras.
    pub fn claim_extras(&mut self, names: Vec<String>) {
        self.claim.extras.extend(names);
    }

    /// The files that the last job of this kind has left.
    pub fn earlier_files(&self) -> Vec<String> {
        Ledger::read(&self.path, self.job).unwrap_or_default().files.into_keys().collect()
    }

    /// Whether its path has ceased to lead to the folder that was locked.
    pub fn is_displaced(&self) -> bool {
        !is_at(&self.lock, &lock_path(&self.path, self.job))
    }

    /// What now has the folder's name may belong to another job, and must not be touched.
    fn refuse_if_displaced(&self) -> Result<()> {
        if !self.is_displaced() {
            return Ok(());
        }
        let folder = self.path.display();
        Err(Problem::new(format!(
            "{folder} was moved, removed or replaced during the {}",
            self.job.noun()
        ))
        .remedy("run the command again"))
    }

    pub fn remove(&self, name: &str) -> Result<()> {
        remove_file(&self.path.join(name))
    }

    /// Starts a file that stays hidden until it is published.
    pub fn stage(&self, name: &str) -> Result<Staged> {
        let mut claimed = self.claim.names.iter().chain(&self.claim.extras);
        assert!(claimed.any(|claimed| claimed == name), "{name} is not claimed");
        self.begin(name)
    }

    fn begin(&self, name: &str) -> Result<Staged> {
        self.refuse_if_displaced()?;
        Staged::create(self.path.join(format!(".{}.{name}{PARTIAL}", self.job.noun())), name)
    }

    pub fn stage_whole(&self, name: &str, contents: &[u8]) -> Result<Staged> {
        self.stage(name)?.holding(contents)
    }

    /// Puts a journal in place, and touches no result.
    pub(super) fn begin_journal(&self, name: &str, header: &[u8]) -> Result<()> {
        let journal = self.stage_whole(name, header)?;
        self.refuse_if_displaced()?;
        self.claim.refuse_clashes(&self.path)?;
        journal.put_in_place()?;
        self.sync_names()
    }

    /// Puts the files in place once all of them are on disk, and clears away the job's earlier ones
    /// but for those that `stay`. Returns the names of the files, without the extras that it must
    /// leave out.
    pub fn publish(
        &mut self,
        mut files: Vec<Staged>,
        stay: &dyn Fn(&str) -> bool,
        warn: &dyn Fn(Problem),
    ) -> Result<Vec<String>> {
        files.iter_mut().try_for_each(Staged::close)?;
        self.refuse_if_displaced()?;
        // The user may have put a file there while the job ran.
        self.claim.refuse_clashes(&self.path)?;
        files.retain(|file| {
            let Some(clash) = self.obstacle(&file.name) else { return true };
            let problem =
                Problem::new(format!("the results leave out {}, to keep {clash}", file.name));
            warn(problem.remedy("move it and repeat the command; after a run, `sim plot` will do"));
            false
        });
        let results = files.iter().filter(|file| !file.name.ends_with(".journal"));
        let new = BTreeMap::from_iter(results.map(|file| (file.name.clone(), Some(file.checksum))));
        self.published.extend(new.clone());

        let earlier = Ledger::read(&self.path, self.job).unwrap_or_default().files;
        let mut ledger = Ledger { origin: Some(self.origin), files: self.published.clone() };
        let mut stale = Vec::new();
        for (name, &checksum) in
            earlier.iter().filter(|(name, _)| !self.published.contains_key(*name))
        {
            if !stay(name) && self.obstacle(name).is_none() {
                stale.push(name);
            } else if is_ours(&self.path.join(name)) {
                ledger.files.insert(name.clone(), checksum);
            }
        }
        let may_be_edited = |name: &&String| {
            let written = [&earlier, &new].map(|files| files.get(*name).copied().flatten());
            // An empty file is what a copy onto a full disk leaves.
            let known = Vec::from_iter(written.into_iter().flatten().chain([Checksum::default()]));
            let path = self.path.join(name);
            path.is_file() && !Checksum::is_any(&path, &known)
        };
        let edited = Vec::from_iter(new.keys().chain(stale.iter().copied()).filter(may_be_edited));
        let ledger = self.begin(&Ledger::name(self.job))?.holding(&ledger.bytes())?;

        self.keep(&edited, warn)?;
        files.iter().try_for_each(Staged::put_in_place)?;
        stale.iter().try_for_each(|name| self.remove(name))?;
        ledger.put_in_place()?;
        // Journals are removed on the strength of these files, so their names must be on disk too.
        self.sync_names()?;
        Ok(files.iter().map(|file| file.name.clone()).collect())
    }

    /// Moves these files into a new subfolder.
    fn keep(&self, names: &[&String], warn: &dyn Fn(Problem)) -> Result<()> {
        if names.is_empty() {
            return Ok(());
        }
        let kept = free_path(&self.path, KEPT, "");
        fs::create_dir(&kept).map_err(|error| Problem::io("create the folder", &kept, &error))?;
        for name in names {
            let path = self.path.join(name);
            fs::rename(&path, kept.join(name))
                .map_err(|error| Problem::io("move", &path, &error))?;
        }
        let problem = Problem::new(format!(
            "moved {} to {}, so that no edit of yours is lost",
            some_of(names),
            kept.display()
        ));
        warn(problem.remedy("if you made none, delete that folder"));
        Ok(())
    }

    /// A warning, if any of these `others` has left results of another scenario.
    pub fn stale_results(&self, others: &[Job]) -> Option<Problem> {
        let is_stale = |ledger: &Ledger| {
            !ledger.files.is_empty() && ledger.origin.is_none_or(|it| !it.agrees_with(self.origin))
        };
        let ledgers = others
            .iter()
            .filter(|&&job| job != self.job)
            .filter_map(|&job| Some((job, Ledger::read(&self.path, job).filter(is_stale)?)));
        let (commands, files): (Vec<_>, Vec<_>) = ledgers
            .map(|(job, ledger)| {
                // The tables come first, since they say most.
                let mut names = Vec::from_iter(ledger.files.keys());
                names.sort_by_key(|name| !name.ends_with(".csv"));
                (format!("`{}`", job.command()), some_of(&names))
            })
            .unzip();
        (!files.is_empty()).then(|| {
            let problem = Problem::new(format!(
                "{} still holds results of another scenario or seed: {}",
                self.path.display(),
                files.join("; ")
            ));
            problem.remedy(format!("delete them, or write them anew with {}", listed(commands)))
        })
    }

    /// What has this name and must stay, in words.
    pub fn obstacle(&self, name: &str) -> Option<String> {
        self.claim.clash(&self.path.join(name))
    }

    /// Some systems cannot open a folder, and some file systems cannot sync one. Neither is a fault.
    fn sync_names(&self) -> Result<()> {
        let Ok(folder) = File::open(&self.path) else { return Ok(()) };
        folder.sync_all().or_else(|error| match error.kind() {
            ErrorKind::InvalidInput | ErrorKind::Unsupported => Ok(()),
            _ => Err(Problem::io("sync", &self.path, &error)),
        })
    }
}

/// "a.csv, b.svg, c.svg and 2 more files".
fn some_of(names: &[&String]) -> String {
    let (named, others) = names.split_at(names.len().min(MAX_NAMED));
    let more = (!others.is_empty()).then(|| counted(others.len() as u64, "more file"));
    listed(named.iter().map(|name| name.as_str()).chain(more.as_deref()))
}
