//! How time and the nodes are cut up.

use crate::engine::fast::batch::{Batch, FULL};
use crate::model::{CallTimes, Headers, Model, VictimSets, World};
use crate::protocol::NodeId;
use crate::random::{Distribution, Key, lanes};

/// Blocks have at least 2^16 nodes, and there are about 2^7 of them at most. With more, the
/// places that events are filed to would not fit in the cache.
const MIN_BLOCK_BITS: u32 = 16;
const MAX_BLOCKS_BITS: u32 = 7;
/// With wider epochs, many nodes of an endless protocol would have several events in one.
const MIN_ORDER_OF_TIME_TO_A_CALL: f64 = 8.0;

#[derive(Clone, Copy)]
pub(super) struct TimeGrid {
    /// No packet may be quicker. It is a little more than an epoch, so that rounding cannot put a
    /// packet's departure and its arrival into the same one.
    lookahead: f64,
    pub epochs_per_time: f64,
    /// How many epochs a typical call lasts.
    pub epochs_per_call: f64,
    pub block_bits: u32,
}

impl TimeGrid {
    /// Times keep three digits within an epoch up to so many.
    const MAX_EPOCHS: f64 = 1e12;

    pub fn of(model: &Model) -> Self {
        let world = World::new(model, Key::default(), VictimSets::new());
        let calls = Headers::<FULL> {
            from: lanes(|i| i as u32),
            to: lanes(|i| i as u32 + 1),
            serial: [0; FULL],
        };
        let mut ends = calls.times(&world, &[0.0; FULL], &[0.0; FULL]).ends_at;
        ends.sort_by(f64::total_cmp);
        let typical_call = ends[FULL / 2];
        let floor = model.timing.lookahead(Distribution::likely_floor);
        let lookahead = 0.999 * floor.min(typical_call / MIN_ORDER_OF_TIME_TO_A_CALL);
        let epochs_per_time = 1.001 / lookahead;
        let block_bits = model.nodes.ilog2().saturating_sub(MAX_BLOCKS_BITS).max(MIN_BLOCK_BITS);
        Self {
            lookahead,
            epochs_per_time,
            epochs_per_call: typical_call * epochs_per_time,
            block_bits,
        }
    }

    /// Whether each packet of these calls arrives in a later epoch than that in which it leaves.
    #[inline(always)]
    pub fn can_order<const N: usize>(self, times: &CallTimes<N>) -> bool {
        let CallTimes { sent_at, arrives_at, ends_at, fails, .. } = times;
        // Unlike `all`, a fold has no early exit, and vectorises.
        (0..N).fold(true, |all, i| {
            let is_far = |from: f64, to: f64| to - from >= self.lookahead;
            let are_legs_far =
                is_far(sent_at[i], arrives_at[i]) & is_far(arrives_at[i], ends_at[i]);
            let is_early = ends_at[i] * self.epochs_per_time < Self::MAX_EPOCHS;
            all & is_early & is_far(sent_at[i], ends_at[i]) & (fails[i] | are_legs_far)
        })
    }

    #[inline(always)]
    pub fn epoch(self, time: f64) -> u64 {
        (time * self.epochs_per_time) as i64 as u64
    }

    #[inline(always)]
    pub fn block(self, node: NodeId) -> usize {
        node.index() >> self.block_bits
    }

    #[inline(always)]
    pub fn place_in_block(self, node: NodeId) -> usize {
        node.index() & ((1 << self.block_bits) - 1)
    }
}
