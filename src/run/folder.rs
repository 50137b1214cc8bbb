//! The folder of results: one writer at a time, and files that appear whole or not at all.

use crate::problem::{Problem, Result};
use std::fs::{self, File, TryLockError};
use std::io::{BufWriter, Read, Write};
use std::path::{Path, PathBuf};

/// Stands near the top of every chart and page, so that a rerun can tell them from the user's own
/// files.
pub(crate) const SIGNATURE: &str = "<!-- written by rumorsim -->";

const PARTIAL: &str = ".partial";

pub(crate) struct Folder {
    pub path: PathBuf,
    /// Runs, checks and replays write different files, so each kind of job has a lock of its own.
    job: &'static str,
    /// The system releases the lock however the process ends.
    _lock: File,
}

impl Folder {
    pub fn lock(path: &Path, job: &'static str) -> Result<Self> {
        fs::create_dir_all(path).map_err(|error| Problem::io("create the folder", path, &error))?;
        let lock = File::create(path.join(format!(".{job}.lock")))
            .map_err(|error| Problem::io("write to", path, &error))?;
        // Some network file systems have no locks. That is no reason to refuse them.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Problem::new(format!("another {job} is writing to {}", path.display()))
                .remedy("wait for it to end, or name another folder with --out"));
        }
        let folder = Self { path: path.into(), job, _lock: lock };
        let is_leftover =
            |name: &String| name.starts_with(&format!(".{job}.")) && name.ends_with(PARTIAL);
        folder.names().filter(is_leftover).try_for_each(|name| folder.remove(&name))?;
        Ok(folder)
    }

    fn names(&self) -> impl Iterator<Item = String> {
        fs::read_dir(&self.path)
            .into_iter()
            .flatten()
            .filter_map(|entry| entry.ok()?.file_name().into_string().ok())
    }

    pub fn remove(&self, name: &str) -> Result<()> {
        let path = self.path.join(name);
        match fs::remove_file(&path) {
            Err(error) if error.kind() != std::io::ErrorKind::NotFound => {
                Err(Problem::io("remove", &path, &error))
            }
            _ => Ok(()),
        }
    }

    /// Starts a file that stays hidden until it is published.
    pub fn stage(&self, name: &str) -> Result<Staged> {
        let target = self.path.join(name);
        let hidden = self.path.join(format!(".{}.{name}{PARTIAL}", self.job));
        let created = if target.is_dir() {
            Err(std::io::ErrorKind::IsADirectory.into())
        } else {
            File::create(&hidden)
        };
        let writer =
            BufWriter::new(created.map_err(|error| Problem::io("write", &target, &error))?);
        Ok(Staged { writer: Some(writer), hidden, target })
    }

    pub fn stage_whole(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<Staged> {
        let mut staged = self.stage(name)?;
        staged.write(contents.as_ref())?;
        staged.close()?;
        Ok(staged)
    }

    /// Puts the files in place once all of them are on disk.
    ///
    /// Then removes the charts and pages of an earlier job that `is_ours` by name and were not
    /// written again.
    pub fn publish(&self, mut files: Vec<Staged>, is_ours: impl Fn(&str) -> bool) -> Result<()> {
        files.iter_mut().try_for_each(Staged::close)?;
        for file in &files {
            fs::rename(&file.hidden, &file.target)
                .map_err(|error| Problem::io("write", &file.target, &error))?;
        }
        let is_stale = |name: &String| {
            let path = self.path.join(name);
            is_ours(name) && files.iter().all(|file| file.target != path) && is_signed(&path)
        };
        self.names().filter(is_stale).try_for_each(|name| self.remove(&name))
    }
}

fn is_signed(path: &Path) -> bool {
    let mut top = Vec::new();
    path.is_file()
        && File::open(path).and_then(|file| file.take(512).read_to_end(&mut top)).is_ok()
        && String::from_utf8_lossy(&top).contains(SIGNATURE)
}

/// A file on its way. Dropping it unpublished removes it.
pub(crate) struct Staged {
    writer: Option<BufWriter<File>>,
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
