//! Simulates, checks and charts fault-tolerant rumor spreading without a global clock.
//!
//! Most users want the `sim` command, which the README describes. This library does three things:
//!
//! - [`Simulator::simulate`] runs a [`Scenario`] and returns its [`Results`].
//! - To try a protocol of your own, implement [`Protocol`] and [`Family`], and hand the family to a
//!   [`Simulator`].
//! - [`analysis`] has the paper's bounds and exact laws.
//!
#![doc = include_str!("../docs/library.md")]
//!
#![doc = include_str!("../docs/own-protocols.md")]

pub mod analysis;
mod bits;
mod builtin;
mod cli;
mod definition;
mod engine;
mod judge;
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
mod run;
mod scenario;
mod shell;
mod simulator;
#[cfg(test)]
mod tests;

pub use definition::Definition;
pub use engine::{DynFamily, DynProtocol};
pub use problem::Error;
pub use protocol::{
    Colour, Context, Data, Family, Faults, Neighbours, NodeId, Outcome, Overlay, Parameters,
    Profile, Properties, Property, Protocol, Setting,
};
pub use random::Dice;
pub use run::{Engine, Standing};
pub use scenario::{Scenario, Term};
pub use simulator::{CaseResults, Options, Results, Simulator, Statistics, TrialResults};
