//! Which site of a file each node is at.

use super::SiteDelays;
use crate::protocol::overlay::{draw_source, swapped};
use crate::random::{Key, Purpose, Weights};
use std::sync::Arc;

/// The delays of a `Matrix` or a `Graph`, with the way in which nodes get their sites.
#[derive(Clone, Debug)]
pub(crate) struct PlacedSites {
    /// The cases of a sweep share them.
    pub sites: Arc<SiteDelays>,
    pub scale: f64,
    pub placement: Placement,
    /// The site of node 0, whatever the placement.
    pub source: Option<u32>,
    pub first: FirstSite,
}

#[derive(Clone, Debug)]
pub(crate) enum Placement {
    InTurn,
    Random,
    /// With a weight for each site.
    Weighted(Weights),
}

/// The site that swaps its turn with the first, to follow an overlay from the same file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FirstSite {
    Fixed(u32),
    Random,
}

impl FirstSite {
    pub const AS_IN_FILE: Self = Self::Fixed(0);
}

/// What one trial has drawn for its placement.
#[derive(Clone, Copy, Default)]
pub(super) struct Seating {
    key: Key,
    first: u32,
}

impl PlacedSites {
    /// Whether the nodes are at the same sites in all trials.
    pub(super) fn is_fixed(&self) -> bool {
        matches!(self.placement, Placement::InTurn) && self.first != FirstSite::Random
    }

    pub(super) fn seating(&self, trial: Key) -> Seating {
        let first = match self.first {
            FirstSite::Fixed(site) => site,
            FirstSite::Random => {
                draw_source(self.sites.sites, &trial.purpose(Purpose::Protocol).dice())
            }
        };
        Seating { key: trial.purpose(Purpose::Placement), first }
    }

    #[inline]
    pub(super) fn site_of(&self, node: u32, seating: Seating) -> usize {
        let key = || seating.key.at(node.into());
        match (&self.placement, self.source) {
            (_, Some(site)) if node == 0 => site as usize,
            (Placement::InTurn, _) => swapped(node % self.sites.sites, seating.first) as usize,
            (Placement::Random, _) => key().below(self.sites.sites.into()) as usize,
            (Placement::Weighted(weights), _) => weights.pick(key()),
        }
    }

    #[inline]
    pub(super) fn between(&self, seating: Seating, from: u32, to: u32) -> f64 {
        let row = self.site_of(from, seating) * self.sites.sites as usize;
        self.sites.delays[row + self.site_of(to, seating)] * self.scale
    }
}
