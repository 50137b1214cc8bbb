//! Many trials: planning them, running them on threads, and publishing what they sum up to. A merge
//! and a plot publish stored trials in the same way.

mod files;
mod finished;
mod forecast;
mod jobs;
mod merge;
mod plan;
mod plot;
mod reminder;
mod results;
mod trials;
mod whole;

pub(super) use files::TRIALS;
pub(crate) use files::{claim, first_to_read};
pub(crate) use finished::Finished;
pub(crate) use merge::merge;
pub(crate) use plan::RunPlan;
pub(crate) use plot::plot;
pub use results::{CaseResults, Results, Statistics, TrialResults};
pub(super) use trials::does_not_fit;
pub(crate) use whole::run;
