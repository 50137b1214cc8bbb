//! Simulates, checks and charts fault-tolerant rumor spreading without a global clock.
//!
//! Most users want the `sim` command, which the README describes. This library does three things:
//!
//! - [`Simulator::simulate`] runs a [`Scenario`] and returns its [`Results`]. A [`Simulator`] can
//!   also check it, work out its laws, search for its worst crashes and replay a trial.
//! - To try a protocol of your own, implement [`Protocol`] and [`Family`], and hand the family to a
//!   [`Simulator`].
//! - [`analysis`] has the paper's bounds and exact laws.
//!
#![doc = include_str!("../docs/library.md")]
//!
#![doc = include_str!("../docs/own-protocols.md")]
// What only the command or the charts need is spread over many modules. The default build, which
// has both, finds what is really unused.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

pub mod analysis;
mod bits;
mod builtin;
#[cfg(feature = "cli")]
mod cli;
mod definition;
mod engine;
mod guard;
mod judge;
mod memory;
mod metrics;
mod model;
mod node;
mod numbers;
mod parallel;
mod prefetch;
mod problem;
mod progress;
mod prose;
mod protocol;
mod random;
mod report;
mod scenario;
mod shares;
mod shell;
mod simulator;
mod spelling;
mod store;
mod tasks;
#[cfg(test)]
mod tests;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::embedding;
pub use definition::Definition;
pub use engine::{CallEnd, DynFamily, DynProtocol};
pub use metrics::{Standing, TargetVerdict};
pub use problem::Error;
#[doc(hidden)]
pub use protocol::GossipRule;
pub use protocol::{
    Colour, Context, Data, Family, Faults, Neighbours, NodeId, Outcome, Overlay, Parameters,
    Profile, Properties, Property, Protocol, Setting,
};
pub use random::Dice;
pub use report::formats::Format;
pub use scenario::{Scenario, Term};
pub use simulator::Simulator;
pub use tasks::check::{
    CheckOptions, CheckResults, CheckedCase, CheckedProperty, Verdict, WantedDice,
};
pub use tasks::law::{CaseLaw, LawResults};
pub use tasks::replay::{ReplayOptions, ReplayResults, ReplayedRequest};
pub use tasks::run::{CaseResults, Results, Statistics, TrialResults};
pub use tasks::worst::{Goal, WorstCase, WorstOptions, WorstResults};
pub use tasks::{CaseLabel, Control, Engine, Options};
