//! Many trials: planning them, running them on threads, storing them and summing them up.

pub(crate) mod check;
mod collector;
mod folder;
mod format_1;
mod journal;
mod manifest;
mod memory;
mod plan;
mod shard;
mod standing;
mod statistics;
pub(crate) mod store;
mod trials;

pub(crate) use collector::{Chunk, Collector};
pub(crate) use folder::{Folder, SIGNATURE, Staged};
pub(crate) use journal::{Journal, encode_block};
pub(crate) use manifest::{FORMAT_VERSION, Manifest};
pub(crate) use memory::Memory;
pub use plan::Engine;
pub(crate) use plan::{MAX_THREADS, Plan, all_cores};
pub(crate) use shard::Shard;
pub use standing::Standing;
pub(crate) use statistics::{Figures, Summary};
pub(crate) use trials::{run_missing, work_left};
