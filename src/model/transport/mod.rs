//! The only place where packets, failures and alarms get their times.
//!
//! A call begins, and its caller works until the request is *sent*. The request *arrives*, and the
//! reply leaves at once. If the callee cannot answer, the detector says when the caller gives up.
//!
//! Sums are formed as `sent_at + (link + jitter + transfer)`. Another order would round otherwise,
//! and a seed would give other trials.

mod whole_calls;

pub(crate) use whole_calls::{CallTimes, Lags};

use crate::model::{Detector, Header, Headers, Leg, LogP, SpellKind, World, later};
use crate::protocol::NodeId;
use crate::random::{Distribution, MAX_SAMPLE, lanes};

/// Whether `time` is no later than `deadline`, but for rounding: two delays of 0.1 must meet a
/// timeout of 0.2 at any hour.
#[inline]
fn is_by(time: f64, deadline: f64) -> bool {
    time <= deadline * (1.0 + 8.0 * f64::EPSILON)
}

/// What becomes of a packet on its way.
#[derive(Clone, Copy)]
pub(crate) struct Flight {
    pub sent_at: f64,
    /// When it gets to its address, or would if it were not lost.
    pub arrives_at: f64,
    pub is_lost: bool,
    /// Whether it finds its receiver up.
    pub is_delivered: bool,
    /// If it does not: when the receiver crashed, or missed it by being absent.
    pub hopeless_at: f64,
}

impl Flight {
    /// The same for a packet that did not leave whole.
    pub fn spoiled(self) -> Self {
        Self { is_lost: self.is_lost || self.is_delivered, is_delivered: false, ..self }
    }

    /// When it gets to its address, unless it is lost.
    pub fn arrival(self) -> Option<f64> {
        (!self.is_lost).then_some(self.arrives_at)
    }
}

/// The times of a call are written over `N` lanes, and a single call takes one lane. They are
/// inlined by force, for the reason that [`World`] gives.
#[derive(Clone, Copy)]
pub(crate) struct Transport<'a> {
    world: &'a World<'a>,
}

impl<'a> Transport<'a> {
    #[inline]
    pub fn new(world: &'a World<'a>) -> Self {
        Self { world }
    }

    /// The extra time that a packet takes if it carries the rumor, unless it flows.
    #[inline]
    pub fn transfer(self, carries_rumor: bool, appended_bits: impl FnOnce() -> u64) -> f64 {
        match self.world.timing().unshared_bandwidth() {
            Some(bandwidth) if carries_rumor => {
                (self.world.model.piece_bits() as f64 + appended_bits() as f64) / bandwidth
            }
            _ => 0.0,
        }
    }

    /// When requests leave, if their callers start to work on them at `begun_at`.
    #[inline(always)]
    fn departures<const N: usize>(self, calls: &Headers<N>, begun_at: [f64; N]) -> [f64; N] {
        if matches!(self.world.timing().processing, Distribution::Constant(0.0)) {
            return begun_at;
        }
        let work = self.world.processing(calls);
        let speed = self.world.speeds(&calls.from);
        lanes(|i| begun_at[i] + work[i] / speed[i])
    }

    #[inline(always)]
    fn arrivals<const N: usize>(
        self,
        calls: &Headers<N>,
        link: [f64; N],
        sent_at: [f64; N],
        transfer: [f64; N],
    ) -> [f64; N] {
        let jitter = self.world.request_jitter(calls);
        lanes(|i| sent_at[i] + (link[i] + jitter[i] + transfer[i]))
    }

    /// When the replies to these calls are back. In `Rounds` a whole call takes one round. `link`
    /// is the delay of the way back, if that has been drawn already.
    #[inline(always)]
    fn replies<const N: usize>(
        self,
        calls: &Headers<N>,
        link: Option<[f64; N]>,
        answered_at: [f64; N],
        transfer: f64,
    ) -> [f64; N] {
        if self.world.timing().in_rounds {
            return answered_at;
        }
        let link = match link {
            Some(link) => link,
            None => self.world.link_delays(&calls.to, &calls.from),
        };
        let jitter = self.world.reply_jitter(calls);
        lanes(|i| answered_at[i] + (link[i] + jitter[i] + transfer))
    }

    /// When the callers give up. A detector that is never wrong cannot do so before `hopeless_at`,
    /// when the callee crashed or slept through the request. `bare_replies` are the times at which
    /// replies without the rumor would have been back.
    #[inline(always)]
    fn failures<const N: usize>(
        self,
        calls: &Headers<N>,
        sent_at: [f64; N],
        hopeless_at: f64,
        bare_replies: impl FnOnce() -> [f64; N],
    ) -> [f64; N] {
        match &self.world.timing().detector {
            Detector::RoundTrip => bare_replies(),
            Detector::After(delay) => {
                let delay = self.world.detector_delays(delay, calls);
                lanes(|i| (sent_at[i] + delay[i]).max(hopeless_at))
            }
            Detector::Timeout(patience) => lanes(|i| sent_at[i] + patience),
        }
    }

    /// The work on a call or tell.
    #[inline(always)]
    pub fn work(self, call: Header) -> f64 {
        self.departures(&call.into(), [0.0])[0]
    }

    /// A host works on one call or tell after the other, and in `Rounds` on one a round. Returns when
    /// one that is issued `now` is ready to leave, and advances the time from which the host is free.
    #[inline(always)]
    pub fn work_on(self, work: f64, now: f64, free_at: &mut f64) -> f64 {
        let ready_at = later(now, *free_at) + work;
        *free_at = if self.world.timing().in_rounds { ready_at + 1.0 } else { ready_at };
        ready_at
    }

    /// When a reply without the rumor is back, if nothing stops it.
    #[inline(always)]
    fn bare_reply(self, call: Header, answered_at: f64) -> f64 {
        self.replies(&call.into(), None, [answered_at], 0.0)[0]
    }

    /// When the caller gives up on a request that gets no answer at `arrives_at`.
    #[inline(always)]
    pub fn failure(self, call: Header, sent_at: f64, arrives_at: f64, hopeless_at: f64) -> f64 {
        let bare_reply = || [self.bare_reply(call, arrives_at)];
        self.failures(&call.into(), [sent_at], hopeless_at, bare_reply)[0]
    }

    /// Whether a caller that gives up at `fails_at` still waits at `time`. Only a `Timeout` makes it
    /// give up on an answer that is coming.
    #[inline]
    pub fn is_awaited(self, fails_at: f64, time: f64) -> bool {
        self.world.timing().timeout().is_none() || is_by(time, fails_at)
    }

    /// The way of any packet that departs at `sent_at`.
    #[inline(always)]
    pub fn flight(self, leg: Leg, header: Header, sent_at: f64, transfer: f64) -> Flight {
        let world = self.world;
        let ([arrives_at], receiver) = match leg {
            Leg::Request | Leg::Tell => {
                let link = world.link_delays(&[header.from.0], &[header.to.0]);
                (self.arrivals(&header.into(), link, [sent_at], [transfer]), header.to)
            }
            Leg::Reply => (self.replies(&header.into(), None, [sent_at], transfer), header.from),
            Leg::Message => {
                let [link] = world.link_delays(&[header.from.0], &[header.to.0]);
                ([sent_at + (link + world.message_jitter(header))], header.to)
            }
        };
        let is_lost = world.timing().is_lossy() && world.loses(leg, header, sent_at);
        let spell = world.outages.spell_at(receiver, arrives_at);
        let hopeless_at = spell.map_or(0.0, |spell| match spell.kind {
            SpellKind::Crash => spell.from,
            SpellKind::Absence => arrives_at,
        });
        Flight {
            sent_at,
            arrives_at,
            is_lost,
            is_delivered: !is_lost && spell.is_none(),
            hopeless_at,
        }
    }

    /// When a caller takes an outcome that is `due_at`. One that only rounding puts after the
    /// caller's next tick goes with that tick, and so before it.
    #[inline]
    pub fn outcome(due_at: f64, next_tick: Option<f64>, now: f64) -> f64 {
        let tick = next_tick.filter(|&tick| tick < due_at && is_by(due_at, tick));
        let time = tick.unwrap_or(due_at);
        if time > now { time } else { now }
    }

    /// The deadline of a call whose reply is due at `reply_at`. It gives way to a reply that only
    /// rounding makes late.
    pub fn deadline(deadline: f64, reply_at: f64) -> f64 {
        if is_by(reply_at, deadline) { deadline.max(reply_at) } else { deadline }
    }

    /// What a send or a receive costs this node. Slow nodes have a long overhead.
    #[inline]
    pub fn port_costs(self, node: NodeId) -> LogP {
        self.port_costs_of(&[node.0])[0]
    }

    #[inline(always)]
    fn port_costs_of<const N: usize>(self, nodes: &[u32; N]) -> [LogP; N] {
        let costs = self.world.timing().log_p().expect("only `LogP` has ports");
        let speed = self.world.speeds(nodes);
        lanes(|i| LogP { overhead: costs.overhead / speed[i], ..costs })
    }

    /// When a timer that is set `now` runs out. Slow nodes have slow timers.
    #[inline]
    pub fn timer(self, node: NodeId, now: f64, ticks: f64, tick: f64) -> f64 {
        assert!(
            (0.0..=MAX_SAMPLE).contains(&tick),
            "a protocol's tick must be a finite length of time, not {tick}"
        );
        let in_rounds = self.world.timing().in_rounds;
        let own_tick = if in_rounds { 1.0 } else { tick / self.world.speeds(&[node.0])[0] };
        now + ticks * own_tick
    }

    /// The ticks of a staggered timer.
    pub fn stagger(self, node: NodeId, serial: u32) -> f64 {
        if self.world.timing().in_rounds { 1.0 } else { self.world.stagger(node, serial) }
    }

    /// When a node that watches from `now` on learns of the other's crash, if there is one.
    pub fn notice(self, watcher: NodeId, watched: NodeId, now: f64) -> Option<f64> {
        let crash_time = self.world.outages.next_crash(watched, now)?;
        let timing = self.world.timing();
        if timing.in_rounds {
            return Some(now.max(crash_time) + 1.0);
        }
        let key = self.world.notice_key(watcher, watched);
        let delay = match &timing.detector {
            Detector::RoundTrip => {
                let [[there], [back]] = [(watcher, watched), (watched, watcher)]
                    .map(|(from, to)| self.world.link_delays(&[from.0], &[to.0]));
                there + back + timing.jitter.sample(key.at(1)) + timing.jitter.sample(key.at(2))
            }
            Detector::After(delay) => delay.sample(key),
            Detector::Timeout(patience) => *patience,
        };
        Some(now.max(crash_time + delay))
    }
}
