//! Drawing the delays of many calls at once.
//!
//! Draws are a third of the engine's work, and several times cheaper in vectors. If
//! nothing can come of a call for a while, it may wait that long for others to join it.

use super::Wires;
use crate::engine::event::{Call, CallOf, Stage};
use crate::model::{Fates, Legs, Timing, World};
use crate::protocol::Protocol;
use crate::random::{Key, lanes};
use multiversion::multiversion;
use std::hint::select_unpredictable;

const FULL: usize = 64;

/// How long calls may wait; zero for not at all.
///
/// Waiting changes the order in which events enter the queue, which breaks ties. So it is
/// allowed only where jitter keeps arrivals apart, and is not rounded away by the other delays.
pub(super) fn lookahead(timing: &Timing) -> f64 {
    let typical_jitter = timing.jitter.sample(Key::of_trial(0, 0).at(1));
    if timing.jitter.is_diffuse() && typical_jitter > 1e-6 * timing.lookahead() {
        timing.lookahead()
    } else {
        0.0
    }
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
fn fates<const N: usize>(world: &World, calls: &Legs<N>, begun: &[f64; N]) -> Fates<N> {
    world.fates(calls, *begun, [0.0; N])
}

impl<P: Protocol, const PLAIN: bool> Wires<'_, P, PLAIN> {
    #[inline(always)]
    pub(super) fn has_outbox(&self) -> bool {
        PLAIN && self.lookahead > 0.0
    }

    /// Not once the clock is so far on that jitter could be rounded away.
    #[inline(always)]
    pub(super) fn may_post(&self) -> bool {
        PLAIN && self.now < 1e6 * self.lookahead
    }

    /// Takes a call that begins now, with that time as its `moment`.
    #[inline(always)]
    pub(super) fn post(&mut self, call: CallOf<P>) {
        if self.may_request() {
            self.buffers.queue.expect_from(self.now + self.lookahead);
            self.buffers.outbox.push(call);
            if self.buffers.outbox.len() == FULL {
                self.flush();
            }
        }
    }

    /// Schedules what comes of the calls in the outbox.
    #[inline(always)]
    pub fn flush(&mut self) {
        if PLAIN && !self.buffers.outbox.is_empty() {
            self.flush_all();
        }
    }

    #[inline(never)]
    fn flush_all(&mut self) {
        let mut outbox = std::mem::take(&mut self.buffers.outbox);
        if outbox.len() == FULL {
            self.dispatch::<FULL>(&outbox);
        } else {
            outbox.chunks(8).for_each(|calls| {
                if calls.len() == 1 { self.dispatch::<1>(calls) } else { self.dispatch::<8>(calls) }
            });
        }
        outbox.clear();
        self.buffers.outbox = outbox;
    }

    /// Takes from 1 to `N` calls. Spare lanes repeat the last one.
    #[inline(always)]
    fn dispatch<const N: usize>(&mut self, calls: &[CallOf<P>]) {
        let call = |lane: usize| &calls[lane.min(calls.len() - 1)];
        let legs = Legs::<N> {
            from: lanes(|i| call(i).caller.0),
            to: lanes(|i| call(i).callee.0),
            serial: lanes(|i| call(i).serial),
        };
        let Fates { fails, sent, arrived, resolved } =
            &fates(&self.world, &legs, &lanes(|i| call(i).moment));
        for (lane, call) in calls.iter().enumerate().take(N) {
            let (next, stage) = select_unpredictable(
                fails[lane],
                (resolved[lane], Stage::Resolves),
                (arrived[lane], Stage::Arrives),
            );
            if next == sent[lane] {
                // As in `transmit`, which will count it.
                self.requests_left += 1;
                self.schedule(next, call.clone());
                continue;
            }
            self.count_request(sent[lane], call.callee, true);
            self.schedule(
                next,
                Call {
                    moment: resolved[lane],
                    ..call.clone().at(stage, call.carries_rumor & !fails[lane])
                },
            );
        }
    }
}
