//! An open journal, on disk or in memory.

use super::block::{self, Heading};
use super::header::{self, JournalHeader, Version};
use super::index::Index;
use super::scan::{self, Scanned};
use crate::model::Measure;
use crate::problem::{Problem, Result};
use crate::store::files::{FINISHED, is_at};
use crate::store::manifest::Manifest;
use std::fs::{File, OpenOptions};
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// It does not keep its manifest, of which a merge needs only one for all shards.
pub(crate) struct Journal {
    pub path: PathBuf,
    pub format: Version,
    /// Those that its trials have.
    pub measures: Vec<Measure>,
    pub(super) index: Index,
    /// Where the last sound block ends.
    pub(super) end: u64,
    pub(super) damage: Vec<Range<u64>>,
    pub(super) storage: Backing,
}

pub(super) enum Backing {
    /// The file is opened for each block, as a merge may have more shards than it may have files
    /// open.
    Closed,
    /// A run holds on to its own file, whatever comes to have its name.
    Open(Arc<File>),
    Memory(Vec<u8>),
}

impl Journal {
    /// Without its curve, which only the first trials of a case have.
    pub fn bytes_per_trial(measures: usize) -> usize {
        block::TRIAL_BYTES + measures * block::FURTHER_FIELD_BYTES
    }

    /// For a run that is to write no file.
    pub fn in_memory(manifest: &Manifest) -> Self {
        Self {
            path: PathBuf::new(),
            format: JournalHeader::of(manifest).format,
            measures: manifest.scenario.measures.clone(),
            index: Index::new(manifest),
            end: 0,
            damage: Vec::new(),
            storage: Backing::Memory(Vec::new()),
        }
    }

    /// Finds all sound blocks.
    pub fn open(path: &Path) -> Result<(Manifest, Self)> {
        let mut reader = open_for_reading(path)?;
        let (manifest, format) = header::read(&mut reader, path)?;
        let Scanned { index, end, damage, misfit } = scan::scan(&mut reader, &manifest, format)
            .map_err(|error| Problem::io("read", path, &error))?;
        if let Some(case) = misfit {
            let problem = Problem::new(format!(
                "{} is damaged in its header: the trials of case {case} are not of {} nodes, \
                 as line 2 says",
                path.display(),
                manifest.scenario.cases[case].nodes
            ));
            return Err(problem.remedy(header::RESTORE));
        }
        let storage = Backing::Closed;
        let measures = manifest.scenario.measures.clone();
        Ok((manifest, Self { path: path.into(), format, measures, index, end, damage, storage }))
    }

    /// What a journal was made from, without reading its trials.
    pub fn manifest_in(path: &Path) -> Result<Manifest> {
        Ok(header::read(&mut open_for_reading(path)?, path)?.0)
    }

    /// Makes it ready for `append`, and cuts off a torn end.
    pub fn reopen_for_appending(mut self) -> Result<Self> {
        let opened = OpenOptions::new().read(true).write(true).open(&self.path);
        let opened = opened.and_then(|file| file.set_len(self.end).map(|()| file));
        let file = opened.map_err(|error| Problem::io("write", &self.path, &error))?;
        self.storage = Backing::Open(Arc::new(file));
        Ok(self)
    }

    /// Takes a block that is encoded in its `format`.
    pub fn append(&mut self, block: &[u8]) -> Result<()> {
        match &mut self.storage {
            Backing::Open(file) => file
                .seek(SeekFrom::Start(self.end))
                .and_then(|_| file.write_all(block))
                .map_err(|error| Problem::io("write", &self.path, &error))?,
            Backing::Memory(bytes) => bytes.extend(block),
            Backing::Closed => unreachable!("a run opens its journal for appending"),
        }
        let heading = Heading::read(block).expect("the block was just encoded");
        self.index.add(&heading, self.end).expect("only missing trials are appended");
        self.end += block.len() as u64;
        Ok(())
    }

    /// What forces the appended blocks to disk. It can be called while more are appended, and
    /// fails if the file has lost its name, since they would then end with the process.
    pub fn syncer(&self) -> impl Fn() -> Result<()> + Sync + use<> {
        let path = self.path.clone();
        let file = match &self.storage {
            Backing::Open(file) => Some(Arc::clone(file)),
            Backing::Closed | Backing::Memory(_) => None,
        };
        move || {
            let Some(file) = &file else { return Ok(()) };
            let mut synced = file.sync_data();
            if synced.is_ok() && !is_at(file, &path) {
                synced = Err(io::Error::other("it was moved, removed or replaced"));
            }
            synced.map_err(|error| Problem::io("sync", &path, &error))
        }
    }

    /// Whether its path has ceased to lead to the file that is appended to.
    pub fn is_displaced(&self) -> bool {
        matches!(&self.storage, Backing::Open(file) if !is_at(file, &self.path))
    }

    pub fn copy_to(&self, mut target: &File) -> io::Result<()> {
        io::copy(&mut self.bytes_from(0)?.take(self.end), &mut target)?;
        target.sync_data()
    }

    pub(super) fn bytes_from(&self, start: u64) -> io::Result<Box<dyn Read + '_>> {
        fn from<'a>(mut file: impl Read + Seek + 'a, start: u64) -> io::Result<Box<dyn Read + 'a>> {
            file.seek(SeekFrom::Start(start))?;
            Ok(Box::new(file))
        }
        match &self.storage {
            Backing::Closed => from(File::open(&self.path)?, start),
            Backing::Open(file) => from(&**file, start),
            Backing::Memory(bytes) => from(io::Cursor::new(bytes), start),
        }
    }

    /// The memory that a `reader` takes.
    pub fn reader_bytes(&self) -> u64 {
        self.index.largest_block as u64
    }

    pub fn stored_trials(&self) -> u64 {
        self.index.stored_trials
    }

    /// The last position of a case that it holds.
    pub fn last_stored(&self, case: usize) -> Option<u64> {
        self.index.stored(case).last().map(|positions| positions.end - 1)
    }

    /// The positions that the case's share still lacks.
    pub fn missing(&self, case: usize) -> Vec<Range<u64>> {
        self.index.missing(case)
    }

    pub fn is_complete(&self) -> bool {
        self.index.is_complete()
    }

    /// A sentence that says where it ends, if it was published whole and no longer is.
    pub fn cut(&self) -> Option<String> {
        (self.path.ends_with(FINISHED) && !self.is_complete())
            .then(|| format!("{} breaks off at byte {}", self.path.display(), self.end))
    }

    /// A sentence that says where it is damaged, if it is.
    pub fn damage(&self) -> Option<String> {
        let (first, others) = self.damage.split_first()?;
        let elsewhere =
            if others.is_empty() { String::new() } else { format!(", and {} more", others.len()) };
        let file = self.path.display();
        Some(format!("{file} is damaged in bytes {} to {}{elsewhere}", first.start, first.end - 1))
    }
}

fn open_for_reading(path: &Path) -> Result<BufReader<File>> {
    // Opening a pipe would wait for ever.
    let opened = match path.metadata() {
        Ok(found) if !found.is_file() => Err(io::Error::other("it is no ordinary file")),
        _ => File::open(path),
    };
    opened.map(BufReader::new).map_err(|error| Problem::io("read", path, &error))
}
