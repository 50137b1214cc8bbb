//! The parameters that several protocols read alike.

use crate::protocol::Parameters;
use std::ops::RangeInclusive;

/// What a parameter that is a length of time may be.
pub(super) const DURATIONS: RangeInclusive<f64> = 1e-30..=1e30;
/// The most that a parameter which counts nodes may be.
pub(super) const MAX_COUNT: u64 = u32::MAX as u64;

/// The length of a tick for protocols that count rounds on their own timers.
/// The default is one round trip under the default timing.
pub(super) fn read_round(parameters: &mut dyn Parameters) -> f64 {
    parameters
        .explain("How long a round lasts on a node's own timer, in Async.")
        .number_or("round", DURATIONS, 2.0)
}

/// A parameter that is `false` by default.
pub(super) fn read_flag(parameters: &mut dyn Parameters, name: &str, meaning: &str) -> bool {
    parameters.explain(meaning).choice_or(name, &["true", "false"], "false") == "true"
}

pub(super) fn read_handoff(parameters: &mut dyn Parameters) -> bool {
    let meaning = "Whether the source sends one copy only, to a node that then does all its work.";
    read_flag(parameters, "handoff", meaning)
}
