//! The delays of links: drawn for each pair, measured between sites, or by rack.

use super::{SiteDelays, SiteNames};
use crate::random::{Distribution, Key};
use std::sync::Arc;

#[derive(Clone, Debug)]
#[repr(u8)]
pub(crate) enum LinkDelay {
    Drawn(Distribution),
    /// The cases of a sweep of `scale` share their sites.
    Matrix {
        sites: Arc<SiteDelays>,
        scale: f64,
    },
    Racks(Arc<Racks>),
}

impl LinkDelay {
    /// No link is quicker than this, if no sample is below its distribution's `floor`.
    pub(super) fn floor(&self, floor: fn(&Distribution) -> f64) -> f64 {
        match self {
            Self::Drawn(delay) => floor(delay),
            Self::Matrix { .. } => 0.0,
            Self::Racks(racks) => floor(&racks.within).min(racks.between.floor(floor)),
        }
    }

    /// Whether every trial has the same ones.
    pub(super) fn is_fixed(&self) -> bool {
        match self {
            Self::Drawn(delay) => delay.is_constant(),
            Self::Matrix { .. } => true,
            Self::Racks(racks) => racks.within.is_constant() && racks.between.is_fixed(),
        }
    }

    /// The delay of one link. `links` is the root of the trial's draws for them.
    pub(super) fn between(&self, links: Key, from: u32, to: u32) -> f64 {
        match self {
            Self::Drawn(delay) => delay.sample(link_key(links, from, to)),
            Self::Matrix { sites, scale } => sites.between(from, to) * scale,
            Self::Racks(racks) if from / racks.size == to / racks.size => {
                racks.within.sample(link_key(links, from, to))
            }
            // Racks 1 and 2 must not share their draw with nodes 1 and 2, hence another root.
            Self::Racks(racks) => {
                racks.between.between(links.at(1), from / racks.size, to / racks.size)
            }
        }
    }

    /// The names of the sites, if the delays come from a file.
    pub fn sites(&self) -> Option<&SiteNames> {
        match self {
            Self::Drawn(_) => None,
            Self::Matrix { sites, .. } => Some(&sites.names),
            Self::Racks(racks) => racks.between.sites(),
        }
    }

    /// A node's index into `sites`.
    pub(super) fn site_of(&self, node: u32) -> Option<usize> {
        match self {
            Self::Drawn(_) => None,
            Self::Matrix { sites, .. } => Some((node % sites.sites) as usize),
            Self::Racks(racks) => racks.between.site_of(node / racks.size),
        }
    }
}

/// A drawn delay is the same in both directions.
#[inline(always)]
pub(super) fn link_key(links: Key, from: u32, to: u32) -> Key {
    links.at_pair(from.min(to), from.max(to))
}

/// Consecutive ids share a rack.
#[derive(Debug)]
pub(crate) struct Racks {
    pub size: u32,
    pub within: Distribution,
    /// It takes the racks' numbers as if they were nodes.
    pub between: LinkDelay,
}
