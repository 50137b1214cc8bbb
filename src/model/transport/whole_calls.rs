//! All times of some calls at once, for the shortcuts. They are put together from the same parts as
//! those of single packets.

use super::Transport;
use crate::model::{Clocks, Detector, Headers, LinkDelay, LogP, World};
use crate::random::lanes;

/// The whole course of `N` calls.
pub(crate) struct CallTimes<const N: usize> {
    /// Whether the callee has crashed.
    pub fails: [bool; N],
    pub sent_at: [f64; N],
    /// When the callee has the request.
    pub arrives_at: [f64; N],
    /// When the caller has the reply, or gives up.
    pub ends_at: [f64; N],
    /// Whether a `Timeout` may give up on a live callee. The times then do not hold.
    pub is_any_late: bool,
}

/// All that is drawn for a call or a tell, for an engine that learns only later when it begins.
#[derive(Clone, Copy, Default)]
pub(crate) struct Lags {
    pub has_crashed: bool,
    /// The caller's, before the request is ready.
    pub work: f64,
    there: f64,
    pub back: f64,
    /// From the departure until the caller gives up, unless that takes a round trip.
    patience: f64,
    /// The callee's, under `LogP`.
    pub overhead: f64,
}

impl Lags {
    #[inline]
    pub fn arrival(&self, sent_at: f64, transfer: f64) -> f64 {
        sent_at + (self.there + transfer)
    }

    /// As [`Transport::failure`], for a callee that has crashed before the start.
    #[inline]
    pub fn failure(&self, detector: &Detector, sent_at: f64, turns_at: f64) -> f64 {
        match detector {
            Detector::RoundTrip => turns_at + self.back,
            Detector::After(_) | Detector::Timeout(_) => sent_at + self.patience,
        }
    }
}

impl<'a> Transport<'a> {
    /// Whole calls at once, for trials in which nothing that happens meanwhile can change them.
    /// Their replies must take no time to transfer.
    #[inline(always)]
    pub fn call_times<const N: usize>(
        world: &'a World<'a>,
        calls: &Headers<N>,
        begun_at: [f64; N],
        transfer: [f64; N],
    ) -> CallTimes<N> {
        let transport = Self::new(world);
        let fails = world.outages.victims.contain(&calls.to);
        let sent_at = transport.departures(calls, begun_at);
        let link = world.link_delays(&calls.from, &calls.to);
        let arrives_at = transport.arrivals(calls, link, sent_at, transfer);
        let reply_at = transport.replies(calls, transport.way_back(link), arrives_at, 0.0);
        let fails_at = transport.failures(calls, sent_at, 0.0, || reply_at);
        let ends_at = lanes(|i| if fails[i] { fails_at[i] } else { reply_at[i] });
        let is_any_late = transport.is_any_late(ends_at, fails_at);
        CallTimes { fails, sent_at, arrives_at, ends_at, is_any_late }
    }

    /// The same under contention, for callees that have had no packet before, and callers that
    /// have no other under way. Nothing then overtakes anything at a port. Advances the clocks of
    /// the callers, and returns those of the callees once they have replied.
    #[inline(always)]
    pub fn call_times_at_ports<const N: usize>(
        world: &'a World<'a>,
        calls: &Headers<N>,
        begun_at: [f64; N],
        transfer: [f64; N],
        callers: &mut [Clocks; N],
    ) -> (CallTimes<N>, [Clocks; N]) {
        use std::array::from_fn;
        let transport = Self::new(world);
        let fails = world.outages.victims.contain(&calls.to);
        let caller_costs = transport.port_costs_of(&calls.from);
        let callee_costs = transport.port_costs_of(&calls.to);
        let mut callees = [Clocks::default(); N];

        let ready_at = transport.departures(calls, begun_at);
        let sent_at = from_fn(|i| callers[i].send(ready_at[i], caller_costs[i], transfer[i]));
        let link = world.link_delays(&calls.from, &calls.to);
        // The transfer is charged at the two ports, and not on the way.
        let at_port = transport.arrivals(calls, link, sent_at, [0.0; N]);
        let arrives_at = from_fn(|i| callees[i].receive(at_port[i], callee_costs[i], transfer[i]));
        // For a dead callee, this is where the detector's round trip turns back.
        let turns_at = from_fn(|i| match fails[i] {
            true => at_port[i] + transfer[i],
            false => callees[i].send(arrives_at[i], callee_costs[i], 0.0),
        });
        let reply_at = transport.replies(calls, transport.way_back(link), turns_at, 0.0);
        let fails_at = transport.failures(calls, sent_at, 0.0, || reply_at);
        let ends_at = from_fn(|i| match fails[i] {
            true => fails_at[i],
            false => callers[i].receive(reply_at[i], caller_costs[i], 0.0),
        });
        let is_any_late = transport.is_any_late(ends_at, fails_at);
        (CallTimes { fails, sent_at, arrives_at, ends_at, is_any_late }, callees)
    }

    /// It leaves the replies that only rounding makes late to the general rules.
    #[inline(always)]
    pub fn is_any_late<const N: usize>(self, ends_at: [f64; N], fails_at: [f64; N]) -> bool {
        self.world.timing().timeout().is_some()
            && (0..N).fold(false, |any, i| any | (ends_at[i] > fails_at[i]))
    }

    /// Only calls have a way back and a patience.
    #[inline(always)]
    pub fn lags<const N: usize>(
        world: &'a World<'a>,
        packets: &Headers<N>,
        are_calls: bool,
    ) -> [Lags; N] {
        let (transport, zero) = (Self::new(world), [0.0; N]);
        let has_crashed = world.outages.victims.contain(&packets.to);
        let work = transport.departures(packets, zero);
        let link = world.link_delays(&packets.from, &packets.to);
        let there = transport.arrivals(packets, link, zero, zero);
        let (mut back, mut patience, mut costs) = (zero, zero, [LogP::default(); N]);
        if are_calls {
            back = transport.replies(packets, transport.way_back(link), zero, 0.0);
            patience = transport.failures(packets, zero, 0.0, || zero);
        }
        if world.timing().log_p().is_some() {
            costs = transport.port_costs_of(&packets.to);
        }
        lanes(|i| Lags {
            has_crashed: has_crashed[i],
            work: work[i],
            there: there[i],
            back: back[i],
            patience: patience[i],
            overhead: costs[i].overhead,
        })
    }

    /// The delays of the way back, if they are those of the way there.
    #[inline(always)]
    fn way_back<const N: usize>(self, link: [f64; N]) -> Option<[f64; N]> {
        matches!(self.world.timing().link_delay, LinkDelay::Drawn(_)).then_some(link)
    }
}
