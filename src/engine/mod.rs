//! Three schedulers for the same protocol code, and the monitor that judges them.
//!
//! - [`timed`] takes events from a [`queue`] in order of time.
//! - [`walk`] goes depth first without a queue, where nobody is called twice.
//! - [`explorer`] tries every order.
//!
//! What an input does to a node is in [`node`], which all three use.

mod alarms;
mod chain;
mod curve;
mod event;
pub(crate) mod explorer;
mod monitor;
mod node;
mod pulse;
mod queue;
mod runner;
mod sorter;
mod timed;
mod trace;
mod walk;
mod wires;

pub(crate) use curve::{CURVE_TRIALS, Milestone};
pub(crate) use monitor::{Record, Times, round_bound};
pub(crate) use pulse::Pulse;
pub(crate) use runner::{AnyFamily, Engine, Installed, Worker};
pub(crate) use trace::{CallEnd, CallLog, Trace};
