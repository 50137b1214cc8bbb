//! The file that finished trials are appended to, in any order, as they come.
//!
//! It has a header with the manifest, and then blocks of consecutive trials. Each part has a
//! checksum, so a reader can keep every block that is sound and say where the others are.
//! `docs/internals/journal.md` gives the layout.

mod block;
mod file;
mod header;
mod index;
mod reader;
mod scan;
mod stored;
#[cfg(test)]
mod tests;

pub(crate) use file::Journal;
pub(crate) use header::JournalHeader;
pub(super) use header::MAGIC;
pub(crate) use reader::{Chunk, TrialReader};
