//! The rates of hosts, and how their flows share them under `contention: Shared`.

use crate::random::Weights;
use std::sync::Arc;

/// In bits per unit of time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rates {
    pub up: f64,
    pub down: f64,
}

/// All but the first need `Shared`.
#[derive(Clone, Debug)]
pub(crate) enum Bandwidth {
    Same(f64),
    /// Node i has entry i mod their number.
    InTurn(Arc<[Rates]>),
    Mixture(Arc<[Rates]>, Weights),
    /// For each site of the `link_delay`.
    BySite(Arc<[Rates]>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sharing {
    /// The most flows that a host runs at once.
    pub uploads: u32,
    pub source_rate: Option<Rates>,
}
