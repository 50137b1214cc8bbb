//! Failure models, and the set of crashed nodes that they give in a trial.

use crate::bits::BitSet;
use crate::protocol::{Faults, NodeId};
use crate::random::{Distribution, Key, Purpose, lanes};
use multiversion::multiversion;
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) enum Failures {
    None,
    Random(f64),
    Exactly(f64),
    First(f64),
    /// Distinct nodes, without the source.
    Nodes(Arc<[NodeId]>),
    Targeted(f64),
    Asleep(f64),
    Midrun {
        fraction: f64,
        at: Distribution,
    },
}

/// The number of nodes that a fraction of all but the source stands for.
fn share_of(nodes: u32, fraction: f64) -> u32 {
    // Halves round up, also where the product falls just short, as 0.58 · 25 does.
    (fraction * f64::from(nodes - 1) * (1.0 + 4.0 * f64::EPSILON)).round() as u32
}

impl Failures {
    pub fn kind(&self) -> Faults {
        match self {
            Self::Asleep(_) => Faults::Asleep,
            Self::Midrun { .. } => Faults::Midrun,
            _ => Faults::Initial,
        }
    }

    /// The probability that a request finds an uninformed callee asleep.
    pub fn chance_of_sleep(&self) -> f64 {
        if let Self::Asleep(chance) = *self { chance } else { 0.0 }
    }

    /// How many nodes crash, unless that is left to chance.
    pub fn count(&self, nodes: u32) -> Option<u32> {
        match *self {
            Self::None | Self::Asleep(_) => Some(0),
            Self::Random(_) => None,
            Self::Nodes(ref listed) => Some(listed.len() as u32),
            Self::Exactly(fraction)
            | Self::First(fraction)
            | Self::Targeted(fraction)
            | Self::Midrun { fraction, .. } => Some(share_of(nodes, fraction)),
        }
    }

    /// Returns what gives each trial's crashes. A set that is the same in all trials is built here,
    /// once.
    pub fn prepare(
        &self,
        nodes: u32,
        weak_spots: impl FnOnce(u32) -> Option<Vec<NodeId>>,
    ) -> impl Fn(Key) -> Crashes + Send + Sync {
        let count = self.count(nodes).unwrap_or(0);
        let listed = |ids: &[NodeId]| {
            Crashes::Set(
                Arc::new(BitSet::of(nodes as usize, ids.iter().map(|id| id.index()))),
                count,
            )
        };
        let fixed = match self {
            Self::Nodes(ids) => listed(ids),
            Self::Targeted(_) => {
                weak_spots(count).map_or(Crashes::First(count), |ids| listed(&ids))
            }
            _ => Crashes::First(count),
        };
        move |trial: Key| match *self {
            Self::Random(chance) => Crashes::ByChance(trial.purpose(Purpose::Crash), chance),
            Self::Exactly(_) | Self::Midrun { .. } => Crashes::Set(
                Arc::new(random_set(nodes, count, trial.purpose(Purpose::Crash))),
                count,
            ),
            _ => fixed.clone(),
        }
    }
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

/// The nodes that crash in one trial, at the start or later.
#[derive(Clone)]
#[repr(u8)]
pub(crate) enum Crashes {
    First(u32),
    /// Decided node by node when asked, so that it takes no memory.
    ByChance(Key, f64),
    Set(Arc<BitSet>, u32),
}

impl Crashes {
    #[inline(always)]
    pub fn contain<const N: usize>(&self, nodes: &[u32; N]) -> [bool; N] {
        match *self {
            Self::First(count) => lanes(|i| nodes[i].wrapping_sub(1) < count),
            Self::ByChance(key, chance) => {
                lanes(|i| (nodes[i] != 0) & falls(key, nodes[i], chance))
            }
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
