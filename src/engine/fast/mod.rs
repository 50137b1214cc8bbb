//! Shortcuts. Each lists the features that it handles, and gives the results of the reference
//! engine for trials that have no others.

mod batch;
pub(super) mod epochs;
mod lane_list;
pub(super) mod lineage;
pub(super) mod rounds;
mod single_call;
pub(super) mod typed_queue;
pub(super) mod walk;
mod walk_ports;
mod walk_steps;
pub(super) mod wide_walk;
