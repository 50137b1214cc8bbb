//! The ways in which a failure model picks its nodes, and the set that they give in a trial.

use super::key_of_part;
use crate::bits::BitSet;
use crate::model::{LinkDelay, SiteNames};
use crate::protocol::NodeId;
use crate::random::{Key, Purpose, lanes};
use crate::shares::share_of;
use multiversion::multiversion;
use std::ops::Range;
use std::sync::Arc;

/// The source is never one.
#[derive(Clone, Debug)]
pub(crate) enum Victims {
    None,
    /// Each with this probability.
    Random(f64),
    /// A uniformly random set.
    Exactly(Portion),
    First(Portion),
    /// They are distinct.
    Nodes(Arc<[NodeId]>),
    /// The family's weak spots, or else the first.
    Targeted(Portion),
    Groups(Groups),
    /// By their `site_key`.
    Sites(Arc<[String]>),
}

/// How many of some nodes or groups.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Portion {
    Share(f64),
    Count(u32),
}

impl Portion {
    pub fn of(self, whole: u32) -> u32 {
        match self {
            Self::Share(fraction) => share_of(whole, fraction),
            Self::Count(count) => count.min(whole),
        }
    }

    pub(super) fn rounds_to_none(self, whole: u32) -> bool {
        matches!(self, Self::Share(fraction) if fraction > 0.0) && self.of(whole) == 0
    }
}

/// Consecutive ids that crash together.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Groups {
    pub size: u32,
    pub failing: Portion,
}

impl Groups {
    /// How many groups there are.
    pub fn among(self, nodes: u32) -> u32 {
        nodes.div_ceil(self.size)
    }

    /// How many of them crash.
    pub fn crashed(self, nodes: u32) -> u32 {
        self.failing.of(self.among(nodes))
    }

    /// The ids that crash with a group. The source is never one.
    pub fn members(self, group: u32, nodes: u32) -> Range<u32> {
        let first = group * self.size;
        first.max(1)..nodes.min(first.saturating_add(self.size))
    }

    fn draw(self, nodes: u32, key: Key) -> NodeSet {
        let groups = self.among(nodes);
        // `random_set` counts from 1.
        let chosen = random_set(groups + 1, self.crashed(nodes), key);
        let crashed = (0..groups).filter(|&group| chosen.contains(group as usize + 1));
        NodeSet::of(nodes, crashed.flat_map(|group| self.members(group, nodes)))
    }
}

impl Victims {
    /// How many there are, unless that is left to chance or to the sites.
    pub fn count(&self, nodes: u32) -> Option<u32> {
        match *self {
            Self::None => Some(0),
            Self::Random(_) | Self::Groups(_) | Self::Sites(_) => None,
            Self::Nodes(ref listed) => Some(listed.len() as u32),
            Self::Exactly(portion) | Self::First(portion) | Self::Targeted(portion) => {
                Some(portion.of(nodes - 1))
            }
        }
    }

    /// About the memory that choosing them takes, for a family that allocates `heap` bytes.
    pub(super) fn bytes(&self, nodes: u32, heap: u64) -> u64 {
        let nodes = u64::from(nodes);
        match self {
            Self::None | Self::Random(_) | Self::First(_) => 0,
            // A family that has tables needs several times as much to find their weak spots.
            Self::Targeted(_) => nodes / 8 + 8 * heap,
            Self::Exactly(_) | Self::Nodes(_) => nodes / 8,
            Self::Groups(_) => nodes / 4,
            Self::Sites(_) => 8 * nodes,
        }
    }

    /// The nodes, if the scenario names them or their sites, and they are the same in all trials.
    pub fn named(&self, nodes: u32, links: &LinkDelay) -> Option<Vec<NodeId>> {
        match self {
            Self::Nodes(ids) => Some(ids.to_vec()),
            Self::Sites(keys) if links.table()?.is_fixed() => {
                Some(at_sites(keys, 1..nodes, links, Key::default()).map(NodeId).collect())
            }
            _ => None,
        }
    }

    /// Returns what gives the set of each trial, for the part with some number. A set that is the
    /// same in all trials is built here, once.
    pub(super) fn prepare<'a>(
        &'a self,
        nodes: u32,
        links: &'a LinkDelay,
        weak_spots: &dyn Fn(u32) -> Option<Vec<NodeId>>,
    ) -> impl Fn(Key, usize) -> NodeSet + Send + Sync + use<'a> {
        let count = self.count(nodes).unwrap_or(0);
        let listed = match self {
            Self::Targeted(_) => weak_spots(count),
            _ => self.named(nodes, links),
        };
        let fixed = listed
            .map_or(NodeSet::First(count), |ids| NodeSet::of(nodes, ids.iter().map(|id| id.0)));
        move |trial, part| {
            let key = key_of_part(trial, part).purpose(Purpose::Crash);
            match *self {
                Self::Random(chance) => NodeSet::ByChance(key, chance),
                Self::Exactly(_) => NodeSet::Set(Arc::new(random_set(nodes, count, key)), count),
                Self::Groups(groups) => groups.draw(nodes, key),
                Self::Sites(ref keys) if links.table().is_some_and(|table| !table.is_fixed()) => {
                    NodeSet::of(nodes, at_sites(keys, 1..nodes, links, trial))
                }
                _ => fixed.clone(),
            }
        }
    }
}

/// Those of some nodes that are at these sites in a trial.
pub(crate) fn at_sites(
    keys: &[String],
    nodes: Range<u32>,
    links: &LinkDelay,
    trial: Key,
) -> impl Iterator<Item = u32> {
    let is_named = |sites: &SiteNames, site| sites.keys(site).any(|key| keys.contains(&key));
    let are_named =
        |sites: &SiteNames| Vec::from_iter((0..sites.len()).map(|it| is_named(sites, it)));
    let are_named = links.sites().map_or(Vec::new(), are_named);
    let seating = links.seating(trial);
    nodes.filter(move |&id| links.site_of(id, seating).is_some_and(|site| are_named[site]))
}

/// Floyd's sampling of `count` of the nodes 1 to n − 1.
fn random_set(nodes: u32, count: u32, key: Key) -> BitSet {
    let mut set = BitSet::new(nodes as usize);
    for highest in u64::from(nodes - count)..u64::from(nodes) {
        if !set.insert(1 + key.at(highest).below(highest) as usize) {
            set.insert(highest as usize);
        }
    }
    set
}

/// The victims of one trial.
#[derive(Clone)]
#[repr(u8)]
pub(crate) enum NodeSet {
    First(u32),
    /// Decided node by node when asked, so that it takes no memory.
    ByChance(Key, f64),
    Set(Arc<BitSet>, u32),
}

impl NodeSet {
    fn of(nodes: u32, ids: impl Iterator<Item = u32>) -> Self {
        let mut set = BitSet::new(nodes as usize);
        let count = ids.filter(|&id| set.insert(id as usize)).count();
        Self::Set(Arc::new(set), count as u32)
    }

    pub(super) fn union<'a>(nodes: u32, sets: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let mut sets = sets.filter(|set| !matches!(set, Self::First(0)));
        if sets.clone().count() < 2 {
            return sets.next().map_or(Self::First(0), Self::clone);
        }
        Self::of(nodes, (1..nodes).filter(|&id| sets.clone().any(|set| set.contains(NodeId(id)))))
    }

    #[inline(always)]
    pub fn contain<const N: usize>(&self, nodes: &[u32; N]) -> [bool; N] {
        match *self {
            Self::First(count) => lanes(|i| nodes[i].wrapping_sub(1) < count),
            Self::ByChance(key, chance) => lanes(
                #[inline(always)]
                |i| (nodes[i] != 0) & falls(key, nodes[i], chance),
            ),
            Self::Set(ref set, _) => lanes(|i| set.contains(nodes[i] as usize)),
        }
    }

    #[inline(always)]
    pub fn contains(&self, node: NodeId) -> bool {
        self.contain(&[node.0])[0]
    }

    pub fn count(&self, nodes: u32, threads: usize) -> u32 {
        match *self {
            Self::First(count) | Self::Set(_, count) => count,
            Self::ByChance(key, chance) if threads == 1 => count_fallen(key, 1..nodes, chance),
            Self::ByChance(key, chance) => {
                let edge = |share: usize| {
                    1 + (u64::from(nodes - 1) * share as u64 / threads as u64) as u32
                };
                crate::parallel::on_threads(threads, |share| {
                    count_fallen(key, edge(share)..edge(share + 1), chance)
                })
                .iter()
                .sum()
            }
        }
    }
}

#[inline(always)]
fn falls(key: Key, node: u32, chance: f64) -> bool {
    key.at(node.into()).unit() < chance
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
fn count_fallen(key: Key, nodes: Range<u32>, chance: f64) -> u32 {
    nodes.map(|node| u32::from(falls(key, node, chance))).sum()
}
