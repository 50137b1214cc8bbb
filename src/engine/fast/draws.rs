//! The times of a batch of calls, drawn with the widest vector instructions that the processor has.

use crate::model::{CallTimes, Clocks, Headers, Transport, World};
use multiversion::multiversion;

/// The sizes of batches, apart from single calls.
pub(super) const FULL: usize = 64;
pub(super) const SHORT: usize = 8;

/// [`Transport::call_times`], compiled once for each size and each kind of processor.
#[inline(never)]
pub(super) fn call_times<const N: usize>(
    world: &World,
    calls: &Headers<N>,
    begun_at: &[f64; N],
    transfer: &[f64; N],
) -> CallTimes<N> {
    if N == 1 {
        Transport::call_times(world, calls, *begun_at, *transfer)
    } else {
        with_vectors(world, calls, begun_at, transfer)
    }
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
fn with_vectors<const N: usize>(
    world: &World,
    calls: &Headers<N>,
    begun_at: &[f64; N],
    transfer: &[f64; N],
) -> CallTimes<N> {
    Transport::call_times(world, calls, *begun_at, *transfer)
}

/// The same for [`Transport::call_times_at_ports`].
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
pub(super) fn call_times_at_ports<const N: usize>(
    world: &World,
    calls: &Headers<N>,
    begun_at: &[f64; N],
    transfer: &[f64; N],
    callers: &mut [Clocks; N],
) -> (CallTimes<N>, [Clocks; N]) {
    Transport::call_times_at_ports(world, calls, *begun_at, *transfer, callers)
}
