//! Many trials: planning them, running them on threads, storing them and summing them up.

pub(crate) mod check;
mod folder;
mod journal;
mod manifest;
mod memory;
mod plan;
mod shard;
mod statistics;
pub(crate) mod store;
mod trials;

pub(crate) use folder::{Folder, SIGNATURE, Staged};
pub(crate) use journal::{Journal, encode_block};
pub(crate) use manifest::{FORMAT_VERSION, Manifest};
pub(crate) use memory::Memory;
pub use plan::Engine;
pub(crate) use plan::Plan;
pub(crate) use shard::Shard;
pub(crate) use statistics::{Figures, Summary, Tally};
pub(crate) use trials::{run_missing, work_left};
