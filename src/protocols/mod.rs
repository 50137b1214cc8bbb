//! The protocols that come with the simulator.

mod appendix;
pub(crate) mod gossip;
pub(crate) mod gp;
pub(crate) mod mongering;
pub(crate) mod opening;
pub(crate) mod xor;
pub(crate) mod xor_clocked;

use crate::protocol::Parameters;

/// The length of a tick for protocols that count rounds on their own timers.
/// The default is one round trip under the default timing.
fn read_round(parameters: &mut dyn Parameters) -> f64 {
    parameters.number("round", 1e-30..=1e30).unwrap_or(2.0)
}
