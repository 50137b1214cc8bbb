//! The delays of links: drawn for each pair, measured between sites, or by rack.

use super::{SiteDelays, SiteNames};
use crate::protocol::overlay::draw_source;
use crate::random::{Distribution, Key, Purpose};
use std::sync::Arc;

#[derive(Clone, Debug)]
#[repr(u8)]
pub(crate) enum LinkDelay {
    Drawn(Distribution),
    /// The cases of a sweep of `scale` share their sites.
    Matrix {
        sites: Arc<SiteDelays>,
        scale: f64,
        source: SourceSite,
    },
    Racks(Arc<Racks>),
}

/// The site that swaps its number with the first, to follow an overlay from the same file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SourceSite {
    Fixed(u32),
    Random,
}

impl SourceSite {
    pub const FIRST: Self = Self::Fixed(0);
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
            Self::Matrix { source, .. } => *source != SourceSite::Random,
            Self::Racks(racks) => racks.within.is_constant() && racks.between.is_fixed(),
        }
    }

    /// The delay of one link. `links` is the root of the trial's draws for them, and `source` the
    /// site of its source.
    pub(super) fn between(&self, links: Key, source: u32, from: u32, to: u32) -> f64 {
        match self {
            Self::Drawn(delay) => delay.sample(link_key(links, from, to)),
            Self::Matrix { sites, scale, .. } => sites.between(source, from, to) * scale,
            Self::Racks(racks) if from / racks.size == to / racks.size => {
                racks.within.sample(link_key(links, from, to))
            }
            // Racks 1 and 2 must not share their draw with nodes 1 and 2, hence another root.
            Self::Racks(racks) => {
                racks.between.between(links.at(1), source, from / racks.size, to / racks.size)
            }
        }
    }

    fn table(&self) -> Option<(&Arc<SiteDelays>, SourceSite)> {
        match self {
            Self::Drawn(_) => None,
            Self::Matrix { sites, source, .. } => Some((sites, *source)),
            Self::Racks(racks) => racks.between.table(),
        }
    }

    /// The names of the sites, if the delays come from a file.
    pub fn sites(&self) -> Option<&SiteNames> {
        self.table().map(|(sites, _)| &sites.names)
    }

    pub fn has_delays_of(&self, file: &Arc<SiteDelays>) -> bool {
        self.table().is_some_and(|(sites, _)| Arc::ptr_eq(sites, file))
    }

    pub fn source(&self) -> SourceSite {
        self.table().map_or(SourceSite::FIRST, |(_, source)| source)
    }

    /// The site of the source in a trial.
    pub(super) fn source_in(&self, trial: Key) -> u32 {
        match self.table() {
            None => 0,
            Some((_, SourceSite::Fixed(site))) => site,
            Some((sites, SourceSite::Random)) => {
                draw_source(sites.sites, &trial.purpose(Purpose::Protocol).dice())
            }
        }
    }

    pub fn with_source(&self, source: SourceSite) -> Self {
        match self {
            Self::Drawn(_) => self.clone(),
            Self::Matrix { sites, scale, .. } => {
                Self::Matrix { sites: sites.clone(), scale: *scale, source }
            }
            Self::Racks(racks) => {
                let between = racks.between.with_source(source);
                Self::Racks(Arc::new(Racks {
                    size: racks.size,
                    within: racks.within.clone(),
                    between,
                }))
            }
        }
    }

    /// A node's index into `sites`.
    pub(super) fn site_of(&self, node: u32, source: u32) -> Option<usize> {
        match self {
            Self::Drawn(_) => None,
            Self::Matrix { sites, .. } => Some(sites.site_of(node, source) as usize),
            Self::Racks(racks) => racks.between.site_of(node / racks.size, source),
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
