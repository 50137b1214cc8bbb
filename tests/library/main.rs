//! The crate as other programs use it.

#[cfg(feature = "cli")]
mod as_the_command;
mod bugs;
mod control;
mod counters;
#[cfg(feature = "cli")]
mod first_release;
mod made_at_run_time;
#[cfg(feature = "cli")]
mod revisions;
#[cfg(feature = "cli")]
mod second_release;
#[cfg(feature = "cli")]
mod simulate;
mod tasks;
