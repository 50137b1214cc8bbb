//! A split of the network into two sides, for a while.

use super::LinkDelay;
use super::failures::at_sites;
use crate::bits::BitSet;
use crate::protocol::NodeId;
use crate::random::Key;
use crate::shares::share_of;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) struct Partition {
    pub side: Side,
    /// Whether only the messages from that side vanish.
    pub is_one_way: bool,
    pub from: f64,
    /// Infinite if it never heals.
    pub until: f64,
}

/// The side that a scenario names. All other nodes are on the other.
#[derive(Clone, Debug)]
pub(crate) enum Side {
    /// The last ids, by their share of all.
    Last(f64),
    /// By their `site_key`.
    Sites(Arc<[String]>),
}

impl Partition {
    /// Whether it is the same in all trials.
    pub fn is_fixed(&self, links: &LinkDelay) -> bool {
        matches!(self.side, Side::Last(_)) || links.table().is_none_or(|table| table.is_fixed())
    }

    /// Whether it can ever come between two of so many nodes.
    pub fn splits(&self, nodes: u32, links: &LinkDelay) -> bool {
        let named = match &self.side {
            Side::Last(share) => share_of(nodes, *share),
            Side::Sites(keys) if self.is_fixed(links) => {
                at_sites(keys, 0..nodes, links, Key::default()).count() as u32
            }
            Side::Sites(keys) => u32::from(!keys.is_empty()),
        };
        self.from < self.until && (1..nodes).contains(&named)
    }

    pub(super) fn in_trial(&self, nodes: u32, links: &LinkDelay, trial: Key) -> Sides<'_> {
        let set = |ids: &mut dyn Iterator<Item = u32>| {
            BitSet::of(nodes as usize, ids.map(|id| id as usize))
        };
        let named = match &self.side {
            Side::Last(share) => set(&mut (nodes - share_of(nodes, *share)..nodes)),
            Side::Sites(keys) => set(&mut at_sites(keys, 0..nodes, links, trial)),
        };
        Sides { partition: self, named }
    }
}

/// A partition with the hosts of one trial.
pub(crate) struct Sides<'a> {
    pub partition: &'a Partition,
    named: BitSet,
}

impl Sides<'_> {
    /// Whether it stops messages from one host to another while it lasts.
    pub fn blocks(&self, sender: NodeId, receiver: NodeId) -> bool {
        let [leaves, enters] = [sender, receiver].map(|host| self.named.contains(host.index()));
        leaves != enters && (leaves || !self.partition.is_one_way)
    }

    pub(super) fn last_at(&self, time: f64) -> bool {
        (self.partition.from..self.partition.until).contains(&time)
    }
}
