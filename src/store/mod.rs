//! What is kept on disk: the journals of trials, and the folder of results with its rules.

mod collector;
mod files;
mod folder;
mod gather;
mod interrupted;
mod journal;
mod manifest;
mod misfits;
mod ownership;
mod resume;
mod shard;

pub(crate) use collector::Collector;
pub(crate) use files::{FINISHED, SET_ASIDE, UNFINISHED};
pub(crate) use folder::{Folder, Staged};
pub(crate) use gather::gather;
pub(crate) use interrupted::{Interrupted, Stored, rescue};
pub(crate) use journal::{Chunk, Journal, JournalHeader};
pub(crate) use manifest::Manifest;
pub(crate) use misfits::{Intent, refuse_misfits};
pub(crate) use ownership::{Claim, SIGNATURE, SIGNED};
pub(crate) use resume::begin;
pub(crate) use shard::Shard;
