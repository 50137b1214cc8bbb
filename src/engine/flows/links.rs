//! The links that flows share: each host's download, and the uplinks of racks.

use super::marks::Marks;
use crate::model::World;
use crate::protocol::NodeId;
use smallvec::SmallVec;

pub(super) struct Link {
    pub rate: f64,
    /// The sender of each flow that runs over it.
    pub senders: SmallVec<[u32; 12]>,
}

/// The racks of one level.
struct Level {
    size: u32,
    /// The place of the first rack's link out, which its link in follows, and so on.
    first_link: Option<usize>,
}

/// Says which links a flow takes.
pub(super) struct Routes(Vec<Level>);

impl Routes {
    #[inline]
    pub fn each_link(&self, [mut from, mut to]: [u32; 2], mut visit: impl FnMut(usize)) {
        visit(to as usize);
        for level in &self.0 {
            (from, to) = (from / level.size, to / level.size);
            if let Some(first) = level.first_link.filter(|_| from != to) {
                visit(first + 2 * from as usize);
                visit(first + 2 * to as usize + 1);
            }
        }
    }

    pub fn leaves_rack(&self, [from, to]: [u32; 2]) -> bool {
        self.0.first().is_some_and(|racks| from / racks.size != to / racks.size)
    }
}

pub(super) struct Links {
    /// The downloads come first, by host.
    pub all: Vec<Link>,
    /// What each offers every one of its flows. They are read far more often than the rest, and so
    /// are kept where they stay in the cache.
    shares: Vec<f64>,
    pub routes: Routes,
    /// Those that have gained or lost a flow since they were shared out.
    changed: Marks,
}

impl Links {
    pub fn new(world: &World) -> Self {
        let mut count = world.model.nodes;
        let mut shares = Vec::from_iter((0..count).map(|host| world.rates(NodeId(host)).down));
        let mut levels = Vec::new();
        for racks in world.timing().link_delay.rack_levels() {
            count = count.div_ceil(racks.size);
            levels.push(Level { size: racks.size, first_link: racks.uplink.map(|_| shares.len()) });
            shares.extend((0..2 * u64::from(count)).map_while(|_| racks.uplink));
        }
        let all = shares.iter().map(|&rate| Link { rate, senders: SmallVec::new() }).collect();
        Self { all, changed: Marks::new(shares.len()), shares, routes: Routes(levels) }
    }

    pub fn add_flow(&mut self, ends: [u32; 2]) {
        self.routes.each_link(ends, |link| {
            self.all[link].senders.push(ends[0]);
            self.changed.add(link);
        });
    }

    pub fn remove_flow(&mut self, ends: [u32; 2]) {
        self.routes.each_link(ends, |link| {
            let senders = &mut self.all[link].senders;
            senders
                .swap_remove(senders.iter().position(|&it| it == ends[0]).expect("it was added"));
            self.changed.add(link);
        });
    }

    /// Follows the flows that were added and removed. `on_change` gets the senders on each link whose
    /// share changes, with the lower of its old and new share.
    pub fn share_out(&mut self, mut on_change: impl FnMut(&[u32], f64)) {
        for link in self.changed.drain() {
            let Link { rate, senders } = &self.all[link];
            let new = rate / senders.len().max(1) as f64;
            let old = std::mem::replace(&mut self.shares[link], new);
            if old != new {
                on_change(senders, old.min(new));
            }
        }
    }

    /// The least share on a flow's links.
    #[inline]
    pub fn offer(&self, ends: [u32; 2]) -> f64 {
        let mut least = f64::INFINITY;
        self.routes.each_link(ends, |link| {
            least = if self.shares[link] < least { self.shares[link] } else { least }
        });
        least
    }
}
