//! What a check is to search.

use super::scope::WantedDice;
use super::sizes::Sizes;
use std::ops::RangeInclusive;

pub(crate) const DEFAULT_MAX_STATES: u64 = 10_000_000;
pub(crate) const MAX_STATES: u64 = 400_000_000;

/// What [`check`](crate::Simulator::check) is to search. The default is that of `sim check`.
#[derive(Clone, Debug)]
#[must_use]
pub struct CheckOptions {
    pub(crate) sizes: Sizes,
    pub(crate) max_states: u64,
    pub(crate) reduction: bool,
    pub(crate) dice: WantedDice,
}

impl Default for CheckOptions {
    fn default() -> Self {
        Self {
            sizes: Sizes::Own,
            max_states: DEFAULT_MAX_STATES,
            reduction: true,
            dice: WantedDice::Auto,
        }
    }
}

impl CheckOptions {
    /// Checks this number of nodes in place of the scenario's.
    pub fn nodes(self, nodes: u32) -> Self {
        Self { sizes: Sizes::One(nodes), ..self }
    }

    /// Checks these numbers of nodes from the least up, without those that the scenario does not
    /// fit. It stops at the first that breaks a promise, misses a node or is too large.
    pub fn sizes(self, nodes: RangeInclusive<u32>) -> Self {
        Self { sizes: Sizes::Rising(nodes), ..self }
    }

    /// Gives up on a search after this many states.
    pub fn max_states(self, max_states: u64) -> Self {
        Self { max_states, ..self }
    }

    /// Whether one order may stand for all that are equivalent to it. By default it may.
    pub fn reduction(self, reduction: bool) -> Self {
        Self { reduction, ..self }
    }

    /// Covers these random choices.
    pub fn dice(self, dice: WantedDice) -> Self {
        Self { dice, ..self }
    }
}
