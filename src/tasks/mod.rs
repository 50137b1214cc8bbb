//! Run, check, law, worst and replay. Each takes a scenario and options, and returns what it found.
//!
//! A task prints nothing. Its [`Audience`] gets its warnings and progress and can stop it, and its
//! files go through a [`Publisher`](publisher::Publisher). The command and the library differ only
//! in their audiences, and in what they make of what is returned.

mod audience;
pub(crate) mod check;
mod control;
mod copies;
mod label;
pub(crate) mod law;
mod options;
mod publisher;
pub(crate) mod replay;
pub(crate) mod run;
mod task;
pub(crate) mod worst;

pub(crate) use audience::{Audience, Outlook, TaskStage, TimeLeft};
pub use control::Control;
pub(crate) use control::LibraryCaller;
pub(crate) use copies::Copies;
pub use label::CaseLabel;
pub(crate) use options::MAX_THREADS;
pub use options::{Engine, Options};
pub(crate) use task::Task;
