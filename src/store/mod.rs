//! What is kept on disk: the journals of trials, and the folder of results with its rules.

mod collector;
mod files;
mod folder;
mod gather;
mod interrupted;
mod job;
mod journal;
mod ledger;
mod manifest;
mod misfits;
mod ownership;
mod resume;
mod room;
mod shard;
mod staged;

pub(crate) use collector::Collector;
pub(crate) use files::{FINISHED, SET_ASIDE, UNFINISHED, create_all};
pub(crate) use folder::Folder;
pub(crate) use gather::gather;
pub(crate) use interrupted::{Interrupted, Stored, rescue};
pub(crate) use job::{Job, Origin};
pub(crate) use journal::{Chunk, Journal, JournalHeader};
pub(crate) use manifest::Manifest;
pub(crate) use misfits::{Intent, refuse_misfits};
pub(crate) use ownership::{Claim, SIGNATURE, SIGNED};
pub(crate) use resume::begin;
pub(crate) use room::require_room_for_journals;
pub(crate) use shard::Shard;
pub(crate) use staged::Staged;
