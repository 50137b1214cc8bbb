//! A file that appears whole or not at all.

use super::ledger::Checksum;
use crate::problem::{Problem, Result};
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::PathBuf;

/// A file on its way. Dropping it before it is in place removes it.
pub(crate) struct Staged {
    writer: Option<BufWriter<File>>,
    pub(super) name: String,
    pub(super) checksum: Checksum,
    hidden: PathBuf,
    target: PathBuf,
}

impl Staged {
    /// It has the path `hidden` until it gets its `name` in the same folder.
    pub(super) fn create(hidden: PathBuf, name: &str) -> Result<Self> {
        let target = hidden.with_file_name(name);
        let file = File::create(&hidden).map_err(|error| Problem::io("write", &target, &error))?;
        let (writer, checksum) = (Some(BufWriter::new(file)), Checksum::default());
        Ok(Self { writer, name: name.into(), checksum, hidden, target })
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.checksum.add(bytes);
        let writer = self.writer.as_mut().expect("the file is still open");
        writer.write_all(bytes).map_err(|error| Problem::io("write", &self.target, &error))
    }

    pub(super) fn holding(mut self, contents: &[u8]) -> Result<Self> {
        self.write(contents)?;
        self.close()?;
        Ok(self)
    }

    pub(super) fn close(&mut self) -> Result<()> {
        let Some(mut writer) = self.writer.take() else { return Ok(()) };
        writer
            .flush()
            .and_then(|()| writer.get_ref().sync_data())
            .map_err(|error| Problem::io("write", &self.target, &error))
    }

    /// It must be closed.
    pub(super) fn put_in_place(&self) -> Result<()> {
        fs::rename(&self.hidden, &self.target)
            .map_err(|error| Problem::io("write", &self.target, &error))
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.hidden);
    }
}
