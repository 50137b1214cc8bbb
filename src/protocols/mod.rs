//! The protocols that come with the simulator.

mod appendix;
pub(crate) mod flood;
pub(crate) mod gossip;
pub(crate) mod gossipsub;
pub(crate) mod gp;
pub(crate) mod memberlist;
pub(crate) mod mongering;
pub(crate) mod opening;
mod peers;
pub(crate) mod slurm_tree;
pub(crate) mod tree;
pub(crate) mod wide;
pub(crate) mod xor;
pub(crate) mod xor_clocked;

use crate::protocol::Parameters;
use std::ops::RangeInclusive;

/// What a parameter that is a length of time may be.
const DURATIONS: RangeInclusive<f64> = 1e-30..=1e30;
/// The most that a parameter which counts nodes may be.
const MAX_COUNT: u64 = u32::MAX as u64;

/// The length of a tick for protocols that count rounds on their own timers.
/// The default is one round trip under the default timing.
fn read_round(parameters: &mut dyn Parameters) -> f64 {
    parameters.number("round", DURATIONS).unwrap_or(2.0)
}
