//! The network that protocols run in: how long things take, and who fails.

mod failures;
mod features;
mod header;
mod timing;
mod transport;
mod world;

pub(crate) use failures::{Crashes, Failures};
pub(crate) use features::{Feature, Features};
pub(crate) use header::{Header, Headers};
pub(crate) use timing::{Detector, LinkDelay, SiteDelays, Timing};
pub(crate) use transport::{CallTimes, ReplyTimes, Transport};
pub(crate) use world::World;

use crate::protocol::Setting;

/// Ids, and twice their highest bit, fit in 32 bits.
pub(crate) const MAX_NODES: u32 = 1 << 31;

/// All of a case but its protocol.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub nodes: u32,
    pub failures: Failures,
    pub timing: Timing,
    pub rumor_bits: u64,
    pub max_requests: u64,
    pub seed: u64,
}

impl Model {
    pub fn setting(&self, crashed: u32) -> Setting {
        Setting {
            nodes: self.nodes,
            crashed,
            faults: self.failures.kind(),
            in_rounds: self.timing.in_rounds,
            reliable: self.timing.timeout().is_none(),
            reachable: self.failures.chance_of_sleep() < 1.0 && self.timing.loss < 1.0,
        }
    }
}
