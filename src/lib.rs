//! Simulates, checks and charts fault-tolerant rumor spreading without a global clock.
//!
//! Most users want the `sim` command, which the README describes. This library is for
//! trying a protocol of your own: implement [`Protocol`] and [`Family`], and hand the
//! family to a [`Simulator`]. The paper's bounds and exact laws are in [`analysis`].
//!
#![doc = include_str!("../docs/own-protocols.md")]

pub mod analysis;
mod bits;
mod cli;
mod engine;
mod judge;
mod model;
mod node;
mod parallel;
mod problem;
mod progress;
mod protocol;
mod protocols;
mod random;
mod report;
mod run;
mod scenario;
#[cfg(test)]
mod tests;

pub use cli::Simulator;
pub use protocol::{
    Context, Data, Family, Faults, NodeId, Outcome, Parameters, Properties, Property, Protocol,
    Setting,
};
pub use random::Dice;
