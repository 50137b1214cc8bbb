//! The crate as other programs use it.

#[cfg(feature = "cli")]
mod as_the_command;
mod bugs;
mod control;
mod counters;
#[cfg(feature = "cli")]
mod first_release;
mod made_at_run_time;
mod on_graphs;
#[cfg(feature = "cli")]
mod revisions;
#[cfg(feature = "cli")]
mod second_release;
#[cfg(feature = "cli")]
mod simulate;
mod tasks;

// What `on_graphs` includes looks for the API here.
use rumorsim::*;
