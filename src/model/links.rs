//! The delays of links: drawn for each pair, measured between sites, or by rack.

use super::placement::Seating;
use super::{FirstSite, PlacedSites, SiteNames};
use crate::random::{Distribution, Key};
use std::sync::Arc;

#[derive(Clone, Debug)]
#[repr(u8)]
pub(crate) enum LinkDelay {
    Drawn(Distribution),
    Matrix(PlacedSites),
    Racks(Arc<Racks>),
}

impl LinkDelay {
    /// No link is quicker than this, if no sample is below its distribution's `floor`.
    pub(super) fn floor(&self, floor: fn(&Distribution) -> f64) -> f64 {
        match self {
            Self::Drawn(delay) => floor(delay),
            Self::Matrix(_) => 0.0,
            Self::Racks(racks) => floor(&racks.within).min(racks.between.floor(floor)),
        }
    }

    /// Whether every trial has the same ones.
    pub(super) fn is_fixed(&self) -> bool {
        match self {
            Self::Drawn(delay) => delay.is_constant(),
            Self::Matrix(table) => table.is_fixed(),
            Self::Racks(racks) => racks.within.is_constant() && racks.between.is_fixed(),
        }
    }

    /// The delay of one link. `links` is the root of the trial's draws for them.
    pub(super) fn between(&self, links: Key, seating: Seating, from: u32, to: u32) -> f64 {
        match self {
            Self::Drawn(delay) => delay.sample(link_key(links, from, to)),
            Self::Matrix(table) => table.between(seating, from, to),
            Self::Racks(racks) if from / racks.size == to / racks.size => {
                racks.within.sample(link_key(links, from, to))
            }
            // Racks 1 and 2 must not share their draw with nodes 1 and 2, hence another root.
            Self::Racks(racks) => {
                racks.between.between(links.at(1), seating, from / racks.size, to / racks.size)
            }
        }
    }

    /// The delays that come from a file, if any do.
    pub fn table(&self) -> Option<&PlacedSites> {
        match self {
            Self::Drawn(_) => None,
            Self::Matrix(table) => Some(table),
            Self::Racks(racks) => racks.between.table(),
        }
    }

    pub fn sites(&self) -> Option<&SiteNames> {
        self.table().map(|table| &table.sites.names)
    }

    pub(super) fn seating(&self, trial: Key) -> Seating {
        self.table().map_or_else(Seating::default, |table| table.seating(trial))
    }

    pub fn with_first_site(&self, first: FirstSite) -> Self {
        match self {
            Self::Drawn(_) => self.clone(),
            Self::Matrix(table) => Self::Matrix(PlacedSites { first, ..table.clone() }),
            Self::Racks(racks) => {
                let between = racks.between.with_first_site(first);
                Self::Racks(Arc::new(Racks { between, ..Racks::clone(racks) }))
            }
        }
    }

    /// A node's index into `sites`.
    pub(super) fn site_of(&self, node: u32, seating: Seating) -> Option<usize> {
        match self {
            Self::Drawn(_) => None,
            Self::Matrix(table) => Some(table.site_of(node, seating)),
            Self::Racks(racks) => racks.between.site_of(node / racks.size, seating),
        }
    }

    /// Each level of racks, from those of nodes to those of most racks.
    pub fn rack_levels(&self) -> impl Iterator<Item = &Racks> {
        fn racks(links: &LinkDelay) -> Option<&Racks> {
            if let LinkDelay::Racks(racks) = links { Some(racks) } else { None }
        }
        std::iter::successors(racks(self), |inner| racks(&inner.between))
    }
}

/// A drawn delay is the same in both directions.
#[inline(always)]
pub(super) fn link_key(links: Key, from: u32, to: u32) -> Key {
    links.at_pair(from.min(to), from.max(to))
}

/// Consecutive ids share a rack.
#[derive(Clone, Debug)]
pub(crate) struct Racks {
    pub size: u32,
    pub within: Distribution,
    /// It takes the racks' numbers as if they were nodes.
    pub between: LinkDelay,
    /// The rate of each rack's link out, and of its link in. `None` is unlimited.
    pub uplink: Option<f64>,
}
