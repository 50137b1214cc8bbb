//! Shortcuts. Each lists the features that it handles, and gives the results of the reference
//! engine for trials that have no others.

pub(super) mod batches;
mod draws;
mod lane_list;
pub(super) mod walk;
mod walk_steps;
