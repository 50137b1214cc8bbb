//! The network that protocols run in: how long things take, and who fails.

mod failures;
mod features;
mod header;
mod links;
mod measure;
mod partition;
mod pieces;
mod placement;
mod ports;
mod sharing;
mod sites;
mod timing;
mod transport;
mod world;

pub(crate) use failures::{
    FailurePart, Failures, Fate, Groups, Outages, Portion, SpellKind, VictimSets, Victims,
};
pub(crate) use features::{Feature, Features};
pub(crate) use header::{Header, Headers, Leg};
pub(crate) use links::{LinkDelay, Racks};
pub(crate) use measure::{CounterName, Measure};
pub(crate) use partition::{Partition, Side, Sides};
pub(crate) use pieces::{Pieces, host_of};
pub(crate) use placement::{FirstSite, PlacedSites, Placement};
pub(crate) use ports::{Clocks, LogP};
pub(crate) use sharing::{Bandwidth, Rates, Sharing};
pub(crate) use sites::{HOST_BANDWIDTHS, SiteDelays, SiteNames, site_key};
pub(crate) use timing::{Contention, Detector, Timing};
pub(crate) use transport::{CallTimes, Flight, Lags, Transport};
pub(crate) use world::World;

use crate::protocol::Setting;
use std::sync::Arc;

/// Ids, and twice their highest bit, fit in 32 bits.
pub(crate) const MAX_NODES: u32 = 1 << 31;

/// `f64::max` without its cost of handling NaN, which times never are.
#[inline]
pub(crate) fn later(left: f64, right: f64) -> f64 {
    if left > right { left } else { right }
}

#[inline]
pub(crate) fn earlier(left: f64, right: f64) -> f64 {
    if left < right { left } else { right }
}

/// All of a case but its protocol.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub nodes: u32,
    pub failures: Failures,
    pub timing: Timing,
    pub rumor_bits: u64,
    pub pieces: Pieces,
    pub max_requests: u64,
    pub seed: u64,
    /// They change no trial, but its record has their values.
    pub measures: Arc<[Measure]>,
}

impl Model {
    #[inline]
    pub fn piece_bits(&self) -> u64 {
        match self.pieces.needed {
            1 => self.rumor_bits,
            needed => self.rumor_bits.div_ceil(needed.into()),
        }
    }

    /// The nodes of all pieces. They are at most [`MAX_NODES`].
    pub fn instances(&self) -> u32 {
        self.nodes * self.pieces.count
    }

    /// Whether a protocol can count on rounds. Pieces delay each other, so with them it cannot.
    pub fn has_clock(&self) -> bool {
        self.timing.in_rounds && !self.pieces.are_several()
    }

    pub fn counts_traffic(&self) -> bool {
        self.measures.iter().any(|measure| matches!(measure, Measure::Copies | Measure::MaxLoad))
    }

    pub fn counters(&self) -> impl Iterator<Item = CounterName> {
        self.measures.iter().filter_map(|measure| measure.counter())
    }

    /// One for each part of the failures, all with the total of crashes. A protocol promises what it
    /// does in all of them.
    pub fn settings(&self, crashed: u32) -> impl Iterator<Item = Setting> {
        let Timing { partition, link_delay, .. } = &self.timing;
        let never_heals = partition
            .as_ref()
            .is_some_and(|it| it.until.is_infinite() && it.splits(self.nodes, link_delay));
        let reachable =
            self.failures.chance_of_sleep() < 1.0 && self.timing.loss < 1.0 && !never_heals;
        self.failures.parts.iter().map(move |part| Setting {
            nodes: self.nodes,
            crashed,
            faults: part.faults(),
            in_rounds: self.has_clock(),
            reliable: self.timing.timeout().is_none() && !self.timing.is_lossy(),
            reachable,
            lossless: !self.timing.is_lossy(),
        })
    }
}
