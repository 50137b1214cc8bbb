//! Many trials: planning them, running them on threads, storing them and summing them up.

pub(crate) mod check;
mod collector;
mod folder;
mod forecast;
mod gather;
mod guard;
mod jobs;
mod journal;
mod manifest;
mod memory;
mod ownership;
mod plan;
mod shard;
mod standing;
mod statistics;
pub(crate) mod store;
mod trials;

pub(crate) use collector::Collector;
pub(crate) use folder::{Folder, Staged};
pub(crate) use forecast::{Outlook, TimeLeft};
pub(crate) use gather::gather;
pub(crate) use guard::Guard;
pub(crate) use journal::{Chunk, Header, Journal};
pub(crate) use manifest::Manifest;
pub(crate) use memory::Memory;
pub(crate) use ownership::{Claim, SIGNATURE};
pub use plan::Engine;
pub(crate) use plan::{MAX_THREADS, Plan, all_cores};
pub(crate) use shard::Shard;
pub use standing::Standing;
pub(crate) use statistics::{Figures, Summary};
pub(crate) use trials::{Audience, does_not_fit, run_missing};
