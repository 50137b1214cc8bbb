//! The work on a batch of calls that does not depend on their protocol, done with the widest vector
//! instructions that the processor has.

use crate::bits::ceil_log2;
use crate::model::{CallTimes, Clocks, Header, Headers, Lags, Transport, World};
use crate::random::lanes;
use multiversion::multiversion;

/// The sizes of batches, apart from single calls.
pub(super) const FULL: usize = 64;
pub(super) const SHORT: usize = 8;

/// As much of the monitor's work as vectorises.
pub(super) struct Survey<const N: usize> {
    /// The callee's bit in the walk's set. A subtree is a residue class of ids, so reversing them
    /// keeps its bits together.
    pub bits: [u32; N],
    pub last_informed: f64,
    pub last_ended: f64,
}

/// The functions for each size are not generic, so that they are compiled here and not again in
/// every crate that has a protocol.
pub(super) trait Batch<const N: usize> {
    /// [`Transport::call_times`].
    fn times(&self, world: &World, begun_at: &[f64; N], transfer: &[f64; N]) -> CallTimes<N>;

    /// [`Transport::call_times_at_ports`].
    fn times_at_ports(
        &self,
        world: &World,
        begun_at: &[f64; N],
        transfer: &[f64; N],
        callers: &mut [Clocks; N],
    ) -> (CallTimes<N>, [Clocks; N]);

    fn survey(&self, nodes: u32, times: &CallTimes<N>) -> Survey<N>;
}

macro_rules! batches_of {
    ($size:expr, $times:path, $times_at_ports:path) => {
        impl Batch<$size> for Headers<$size> {
            #[inline(never)]
            fn times(
                &self,
                world: &World,
                begun_at: &[f64; $size],
                transfer: &[f64; $size],
            ) -> CallTimes<$size> {
                $times(world, self, *begun_at, *transfer)
            }

            #[inline(never)]
            fn times_at_ports(
                &self,
                world: &World,
                begun_at: &[f64; $size],
                transfer: &[f64; $size],
                callers: &mut [Clocks; $size],
            ) -> (CallTimes<$size>, [Clocks; $size]) {
                $times_at_ports(world, self, *begun_at, *transfer, callers)
            }

            #[inline(never)]
            fn survey(&self, nodes: u32, times: &CallTimes<$size>) -> Survey<$size> {
                survey(nodes, self, times)
            }
        }
    };
}

// A single call gains nothing from vectors.
batches_of!(1, Transport::call_times, Transport::call_times_at_ports);
batches_of!(SHORT, times, times_at_ports);
batches_of!(FULL, times, times_at_ports);

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
fn times<const N: usize>(
    world: &World,
    calls: &Headers<N>,
    begun_at: [f64; N],
    transfer: [f64; N],
) -> CallTimes<N> {
    Transport::call_times(world, calls, begun_at, transfer)
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
fn times_at_ports<const N: usize>(
    world: &World,
    calls: &Headers<N>,
    begun_at: [f64; N],
    transfer: [f64; N],
    callers: &mut [Clocks; N],
) -> (CallTimes<N>, [Clocks; N]) {
    Transport::call_times_at_ports(world, calls, begun_at, transfer, callers)
}

/// Draws [`Transport::lags`] for some packets, and adds them to `drawn`.
pub(super) fn draw_lags(world: &World, packets: &[Header], are_calls: bool, drawn: &mut Vec<Lags>) {
    let (full, rest) = packets.as_chunks::<FULL>();
    for batch in full {
        drawn.extend(lags(world, &Headers::<FULL>::gather(|i| batch[i]), are_calls));
    }
    // Spare lanes repeat the last packet.
    for batch in rest.chunks(SHORT) {
        let headers = Headers::<SHORT>::gather(|i| batch[i.min(batch.len() - 1)]);
        drawn.extend(&lags(world, &headers, are_calls)[..batch.len()]);
    }
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
fn lags<const N: usize>(world: &World, packets: &Headers<N>, are_calls: bool) -> [Lags; N] {
    Transport::lags(world, packets, are_calls)
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw+gfni", "x86_64+avx2"))]
fn survey<const N: usize>(nodes: u32, calls: &Headers<N>, times: &CallTimes<N>) -> Survey<N> {
    // Times sort as their bits do, and a maximum of integers vectorises.
    let latest = |times: [f64; N]| {
        f64::from_bits(times.iter().fold(0, |latest, time| latest.max(time.to_bits())))
    };
    let last_informed = latest(lanes(|i| if times.fails[i] { 0.0 } else { times.arrives_at[i] }));
    let last_ended = latest(times.ends_at);
    let unused_bits = 32 - id_width(nodes);
    let bits = lanes(|i| calls.to[i].reverse_bits() >> unused_bits);
    Survey { bits, last_informed, last_ended }
}

#[inline]
pub(super) fn id_width(nodes: u32) -> u32 {
    ceil_log2(nodes.into()).max(1)
}
