//! The folder of results: one writer at a time, and files that appear whole or not at all.

use super::files::{is_at, remove_file};
use super::ownership::{Claim, is_ours};
use crate::problem::{Problem, Result};
use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

const PARTIAL: &str = ".partial";

pub(crate) struct Folder {
    pub path: PathBuf,
    /// Runs, checks and replays write different files, so each kind of job has a lock of its own.
    job: &'static str,
    claim: Claim,
    /// The system releases the lock however the process ends.
    lock: File,
}

fn lock_path(folder: &Path, job: &str) -> PathBuf {
    folder.join(format!(".{job}.lock"))
}

impl Folder {
    /// Fails if a file that is not ours is where the job may write one.
    pub fn lock(path: &Path, job: &'static str, claim: Claim) -> Result<Self> {
        claim.refuse_clashes(path)?;
        fs::create_dir_all(path).map_err(|error| Problem::io("create the folder", path, &error))?;
        let lock = File::options()
            .append(true)
            .create(true)
            .open(lock_path(path, job))
            .map_err(|error| Problem::io("write to", path, &error))?;
        // Some network file systems have no locks. That is no reason to refuse them.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Problem::new(format!("another {job} is writing to {}", path.display()))
                .remedy("wait for it to end, or name another folder with --out"));
        }
        let folder = Self { path: path.into(), job, claim, lock };
        let is_leftover =
            |name: &String| name.starts_with(&format!(".{job}.")) && name.ends_with(PARTIAL);
        folder.names().filter(is_leftover).try_for_each(|name| folder.remove(&name))?;
        Ok(folder)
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
            self.job
        ))
        .remedy("run the command again"))
    }

    fn names(&self) -> impl Iterator<Item = String> {
        fs::read_dir(&self.path)
            .into_iter()
            .flatten()
            .filter_map(|entry| entry.ok()?.file_name().into_string().ok())
    }

    pub fn remove(&self, name: &str) -> Result<()> {
        remove_file(&self.path.join(name))
    }

    /// Starts a file that stays hidden until it is published.
    pub fn stage(&self, name: &str) -> Result<Staged> {
        let mut claimed = self.claim.names.iter().chain(&self.claim.extras);
        assert!(claimed.any(|claimed| claimed == name), "{name} is not claimed");
        self.refuse_if_displaced()?;
        let target = self.path.join(name);
        let hidden = self.path.join(format!(".{}.{name}{PARTIAL}", self.job));
        let created = File::create(&hidden);
        let writer =
            BufWriter::new(created.map_err(|error| Problem::io("write", &target, &error))?);
        Ok(Staged { writer: Some(writer), name: name.into(), hidden, target })
    }

    pub fn stage_whole(&self, name: &str, contents: &[u8]) -> Result<Staged> {
        let mut staged = self.stage(name)?;
        staged.write(contents)?;
        staged.close()?;
        Ok(staged)
    }

    /// Puts the files in place once all of them are on disk.
    ///
    /// Then removes the files of an earlier job that `could_be_stale` by name and were not written
    /// again, unless they are inputs. It warns of each of the claim's extras that it must leave
    /// out, and returns the names of the other files.
    pub fn publish(
        &self,
        mut files: Vec<Staged>,
        could_be_stale: &dyn Fn(&str) -> bool,
        warn: &dyn Fn(Problem),
    ) -> Result<Vec<String>> {
        files.iter_mut().try_for_each(Staged::close)?;
        self.refuse_if_displaced()?;
        // The user may have put a file there while the job ran.
        self.claim.refuse_clashes(&self.path)?;
        for extra in &self.claim.extras {
            let Some(clash) = self.obstacle(extra) else { continue };
            if files.extract_if(.., |file| file.name == *extra).count() > 0 {
                let problem =
                    Problem::new(format!("the results leave out {extra}, to keep {clash}"));
                warn(
                    problem.remedy(
                        "move it, and `sim plot` or the same command writes the missing file",
                    ),
                );
            }
        }
        for file in &files {
            fs::rename(&file.hidden, &file.target)
                .map_err(|error| Problem::io("write", &file.target, &error))?;
        }
        // Journals are removed on the strength of these files, so their names must be on disk too.
        sync_names(&self.path).map_err(|error| Problem::io("sync", &self.path, &error))?;
        let is_stale = |name: &String| {
            could_be_stale(name)
                && files.iter().all(|file| file.name != *name)
                && is_ours(&self.path.join(name))
                && self.obstacle(name).is_none()
        };
        self.names().filter(is_stale).try_for_each(|name| self.remove(&name))?;
        Ok(files.iter().map(|file| file.name.clone()).collect())
    }

    /// What has this name and must stay, in words.
    pub fn obstacle(&self, name: &str) -> Option<String> {
        self.claim.clash(&self.path.join(name))
    }

    /// The text of a file that an earlier job wrote.
    pub fn read_earlier(&self, name: &str) -> Option<String> {
        fs::read_to_string(Some(self.path.join(name)).filter(|path| is_ours(path))?).ok()
    }
}

/// Some systems cannot open a folder, and some file systems cannot sync one. Neither is a fault.
fn sync_names(folder: &Path) -> io::Result<()> {
    let Ok(folder) = File::open(folder) else { return Ok(()) };
    folder.sync_all().or_else(|error| match error.kind() {
        ErrorKind::InvalidInput | ErrorKind::Unsupported => Ok(()),
        _ => Err(error),
    })
}

/// A file on its way. Dropping it unpublished removes it.
pub(crate) struct Staged {
    writer: Option<BufWriter<File>>,
    name: String,
    hidden: PathBuf,
    target: PathBuf,
}

impl Staged {
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let writer = self.writer.as_mut().expect("the file is still open");
        writer.write_all(bytes).map_err(|error| Problem::io("write", &self.target, &error))
    }

    fn close(&mut self) -> Result<()> {
        let Some(mut writer) = self.writer.take() else { return Ok(()) };
        writer
            .flush()
            .and_then(|()| writer.get_ref().sync_data())
            .map_err(|error| Problem::io("write", &self.target, &error))
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.hidden);
    }
}
