//! The engines. They share the rules, and only choose what happens next.
//!
//! - [`reference`] takes events in order of time from a priority queue. It is the specification.
//! - [`timed`] takes them in the same order from a faster queue.
//! - [`fast`] has two shortcuts for plain trials: windows of time, and the walk.
//! - [`explorer`] tries every order.
//!
//! What an input does to a node is in [`crate::node`], when a packet arrives in
//! [`crate::model::Transport`], and what a property means in [`crate::judge`]. [`trial`] puts the
//! three together for the engines that keep time.

mod chain;
mod curve;
mod erased;
pub(crate) mod explorer;
mod fast;
mod footprint;
mod monitor;
mod reference;
mod runner;
mod timed;
mod trace;
mod trial;

pub(crate) use curve::{CURVE_TRIALS, Milestone};
pub(crate) use monitor::{Record, Times};
pub(crate) use runner::{AnyFamily, Installed, Method, Served, Worker};
pub(crate) use trace::{CallEnd, CallLog, Cause, Detail, Port, Step, ToDo, Trace};
