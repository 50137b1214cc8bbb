//! What the walk carries along for a node's ports: nothing, or their clocks under contention.

use super::batch::Batch;
use crate::model::{CallTimes, Clocks, Headers, World};

pub(super) trait CarriedPorts: Copy + Default + Send + Sync {
    /// Advances the ports of the callers, and returns those of the callees.
    fn call_times<const N: usize>(
        world: &World,
        calls: &Headers<N>,
        begun_at: &[f64; N],
        transfer: &[f64; N],
        callers: &mut [Self; N],
    ) -> (CallTimes<N>, [Self; N])
    where
        Headers<N>: Batch<N>;
}

/// Without contention. It takes no room on the walk's stack.
#[derive(Clone, Copy, Default)]
pub(super) struct AlwaysFree;

impl CarriedPorts for AlwaysFree {
    #[inline(always)]
    fn call_times<const N: usize>(
        world: &World,
        calls: &Headers<N>,
        begun_at: &[f64; N],
        transfer: &[f64; N],
        _: &mut [Self; N],
    ) -> (CallTimes<N>, [Self; N])
    where
        Headers<N>: Batch<N>,
    {
        (calls.times(world, begun_at, transfer), [Self; N])
    }
}

impl CarriedPorts for Clocks {
    #[inline(always)]
    fn call_times<const N: usize>(
        world: &World,
        calls: &Headers<N>,
        begun_at: &[f64; N],
        transfer: &[f64; N],
        callers: &mut [Self; N],
    ) -> (CallTimes<N>, [Self; N])
    where
        Headers<N>: Batch<N>,
    {
        calls.times_at_ports(world, begun_at, transfer, callers)
    }
}
