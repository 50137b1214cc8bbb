//! The engines. They share the rules, and only choose what happens next.
//!
//! - [`reference`](mod@reference) takes events in order of time from a priority queue. It is the
//!   specification.
//! - [`queue`] takes them in the same order from a faster queue.
//! - [`fast`] has the shortcuts for plain trials: the walks, rounds, epochs and a typed queue.
//! - [`explorer`] tries every order.
//!
//! What an input does to a node is in [`crate::node`], when a packet arrives in
//! [`crate::model::Transport`], and what a property means in [`crate::judge`]. [`trial`] puts the
//! three together for the first two engines. Only the shortcuts are compiled for each protocol.

mod chain;
mod curve;
mod dynamic;
mod event;
pub(crate) mod explorer;
mod family;
mod fast;
mod flows;
mod footprint;
mod mailboxes;
mod method;
mod monitor;
mod news;
mod open_calls;
mod queue;
mod raised;
mod reference;
mod requests;
mod rounds;
mod runner;
mod setup;
mod trace;
mod trial;
mod watchdog;

pub(crate) use curve::{CURVE_TRIALS, Curve, CurveGrid, Milestone};
pub(crate) use dynamic::Typed;
pub use dynamic::{DynFamily, DynProtocol};
pub(crate) use family::AnyFamily;
pub(crate) use method::Method;
pub(crate) use monitor::{Record, Times};
pub use raised::{Interpreter, Raised};
pub(crate) use runner::{Installed, Worker};
pub use trace::CallEnd;
pub(crate) use trace::{CallLog, Cause, Detail, Informers, NodeState, Port, Step, ToDo, Trace};
