//! Making sure that the journals in a folder can be opened within the memory.
//!
//! This is asked beforehand, because a journal that fails to open is taken for a damaged one.

use crate::memory;
use crate::problem::Result;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

/// The header is held as bytes, as strings, and spelled again to be compared.
const BYTES_PER_LETTER: u64 = 5;
const BYTES_PER_VALUE: u64 = 100;

/// Fails unless so many copies of the headers of a folder's journals fit.
pub(crate) fn require_room_for_journals(folder: &Path, copies: u64) -> Result<()> {
    let paths = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let is_journal = |path: &std::path::PathBuf| {
        path.extension().is_some_and(|it| it == "journal") && path.is_file()
    };
    let bytes: u64 = paths.filter(is_journal).filter_map(|path| header_bytes(&path)).sum();
    let task = format_args!("reading the trials in {}", folder.display());
    memory::require_now(task, copies * bytes)
        .map_err(|problem| problem.remedy("allow more memory, or name another folder"))
}

/// The second line describes the run.
fn header_bytes(journal: &Path) -> Option<u64> {
    let mut reader = BufReader::new(File::open(journal).ok()?);
    reader.skip_until(b'\n').ok()?;
    let line = reader.bytes().map_while(|byte| byte.ok().filter(|&byte| byte != b'\n'));
    Some(line.map(|byte| BYTES_PER_LETTER + u64::from(byte == b',') * BYTES_PER_VALUE).sum())
}
