//! One trial's network: when each message leaves and arrives, and when a failure is noticed.
//!
//! Every answer is a pure function of the trial and of whom it concerns, so the
//! engines can ask in any order, one call at a time or many, and get the same bits.

use super::{Crashes, Detector, Failures, LinkDelay, Model, Timing};
use crate::protocol::NodeId;
use crate::random::{Distribution, Key, MAX_SAMPLE, Purpose, lanes};

/// `N` calls or messages. A sender's serial number tells apart all that it sends.
#[derive(Clone, Copy)]
pub(crate) struct Legs<const N: usize> {
    pub from: [u32; N],
    pub to: [u32; N],
    pub serial: [u32; N],
}

impl Legs<1> {
    #[inline(always)]
    pub fn one(from: NodeId, to: NodeId, serial: u32) -> Self {
        Self { from: [from.0], to: [to.0], serial: [serial] }
    }
}

impl<const N: usize> Legs<N> {
    #[inline(always)]
    fn draw(&self, distribution: &Distribution, purpose: Key) -> [f64; N] {
        distribution.sample_lanes(
            #[inline(always)]
            |i| purpose.at_pair(self.from[i], self.serial[i]),
        )
    }
}

/// What becomes of `N` calls.
pub(crate) struct Fates<const N: usize> {
    pub fails: [bool; N],
    pub sent: [f64; N],
    pub arrived: [f64; N],
    pub resolved: [f64; N],
}

pub(crate) struct World<'a> {
    pub model: &'a Model,
    pub crashes: Crashes,
    /// The root of the nodes' private dice.
    pub dice: Key,
    trial: Key,
    // The keys that every call needs are derived once.
    speed: Key,
    processing: Key,
    link: Key,
    request_jitter: Key,
    reply_jitter: Key,
    detector: Key,
}

impl<'a> World<'a> {
    pub fn new(model: &'a Model, trial: Key, crashes: Crashes) -> Self {
        Self {
            model,
            crashes,
            dice: trial.purpose(Purpose::NodeDice),
            trial,
            speed: trial.purpose(Purpose::Speed),
            processing: trial.purpose(Purpose::Processing),
            link: trial.purpose(Purpose::Link),
            request_jitter: trial.purpose(Purpose::RequestJitter),
            reply_jitter: trial.purpose(Purpose::ReplyJitter),
            detector: trial.purpose(Purpose::Detector),
        }
    }

    #[inline(always)]
    pub fn timing(&self) -> &'a Timing {
        &self.model.timing
    }

    #[inline(always)]
    fn speeds<const N: usize>(&self, nodes: &[u32; N]) -> [f64; N] {
        let speeds: [f64; N] = self.timing().speed.sample_lanes(
            #[inline(always)]
            |i| self.speed.at(nodes[i].into()),
        );
        // A sample can underflow to zero, which would stop the node for ever.
        lanes(|i| if speeds[i] > 1.0 / MAX_SAMPLE { speeds[i] } else { 1.0 / MAX_SAMPLE })
    }

    #[inline(always)]
    fn link_delays<const N: usize>(&self, from: &[u32; N], to: &[u32; N]) -> [f64; N] {
        match &self.timing().link_delay {
            LinkDelay::Drawn(delay) => delay.sample_lanes(
                #[inline(always)]
                |i| self.link.at_pair(from[i].min(to[i]), from[i].max(to[i])),
            ),
            LinkDelay::Matrix(sites) => lanes(|i| sites.between(from[i], to[i])),
        }
    }

    /// The extra time that a message takes for carrying the rumor.
    #[inline(always)]
    pub fn transfer(&self, appended_bits: impl FnOnce() -> u64) -> f64 {
        self.timing().bandwidth.map_or(0.0, |bandwidth| {
            (self.model.rumor_bits as f64 + appended_bits() as f64) / bandwidth
        })
    }

    /// When requests leave, if their callers start to work on them at `begun`.
    #[inline(always)]
    pub fn departures<const N: usize>(&self, calls: &Legs<N>, begun: [f64; N]) -> [f64; N] {
        if matches!(self.timing().processing, Distribution::Constant(0.0)) {
            return begun;
        }
        let work = calls.draw(&self.timing().processing, self.processing);
        let speed = self.speeds(&calls.from);
        lanes(|i| begun[i] + work[i] / speed[i])
    }

    #[inline(always)]
    pub fn arrivals<const N: usize>(
        &self,
        calls: &Legs<N>,
        sent: [f64; N],
        transfer: [f64; N],
    ) -> [f64; N] {
        let link = self.link_delays(&calls.from, &calls.to);
        let jitter = calls.draw(&self.timing().jitter, self.request_jitter);
        lanes(|i| sent[i] + (link[i] + jitter[i] + transfer[i]))
    }

    /// When the replies to these calls are back.
    #[inline(always)]
    pub fn replies<const N: usize>(
        &self,
        calls: &Legs<N>,
        arrived: [f64; N],
        transfer: f64,
    ) -> [f64; N] {
        if self.timing().in_rounds {
            return arrived;
        }
        let link = self.link_delays(&calls.to, &calls.from);
        let jitter = calls.draw(&self.timing().jitter, self.reply_jitter);
        lanes(|i| arrived[i] + (link[i] + jitter[i] + transfer))
    }

    /// When the callers give up on calls that became hopeless at `doomed`.
    #[inline(always)]
    pub fn failures<const N: usize>(
        &self,
        calls: &Legs<N>,
        sent: [f64; N],
        doomed: f64,
        bare_reply: impl FnOnce() -> [f64; N],
    ) -> [f64; N] {
        match &self.timing().detector {
            Detector::RoundTrip => bare_reply(),
            Detector::After(delay) => {
                let delay = calls.draw(delay, self.detector);
                lanes(|i| (sent[i] + delay[i]).max(doomed))
            }
            Detector::Timeout(patience) => lanes(|i| sent[i] + patience),
        }
    }

    /// Whole calls at once. Valid under the paper's assumptions, for replies that take no time to
    /// transfer.
    #[inline(always)]
    pub fn fates<const N: usize>(
        &self,
        calls: &Legs<N>,
        begun: [f64; N],
        transfer: [f64; N],
    ) -> Fates<N> {
        let fails = self.crashes.contain(&calls.to);
        let sent = self.departures(calls, begun);
        let arrived = self.arrivals(calls, sent, transfer);
        let answered = self.replies(calls, arrived, 0.0);
        let failed = self.failures(calls, sent, 0.0, || answered);
        Fates {
            fails,
            sent,
            arrived,
            resolved: lanes(|i| if fails[i] { failed[i] } else { answered[i] }),
        }
    }

    /// The first instant at which the node is dead: infinite for a live node.
    #[inline(always)]
    pub fn crash_time(&self, node: NodeId) -> f64 {
        match &self.model.failures {
            _ if !self.crashes.contains(node) => f64::INFINITY,
            Failures::Midrun { at, .. } => self.drawn_crash_time(at, node),
            _ => 0.0,
        }
    }

    fn drawn_crash_time(&self, at: &Distribution, node: NodeId) -> f64 {
        let time = at.sample(self.trial.purpose(Purpose::CrashTime).at(node.0.into()));
        if self.timing().in_rounds { time.ceil() } else { time }
    }

    #[inline(always)]
    fn happens(&self, probability: f64, purpose: Purpose, leg: &Legs<1>) -> bool {
        probability > 0.0
            && self.trial.purpose(purpose).at_pair(leg.from[0], leg.serial[0]).unit() < probability
    }

    /// Whether an uninformed callee sleeps through this call.
    #[inline(always)]
    pub fn sleeps_through(&self, call: &Legs<1>) -> bool {
        matches!(self.model.failures, Failures::Asleep(chance) if self.happens(chance, Purpose::Sleep, call))
    }

    #[inline(always)]
    pub fn loses_request(&self, call: &Legs<1>) -> bool {
        self.happens(self.timing().loss, Purpose::RequestLoss, call)
    }

    #[inline(always)]
    pub fn loses_reply(&self, call: &Legs<1>) -> bool {
        self.happens(self.timing().loss, Purpose::ReplyLoss, call)
    }

    /// When a one-way message arrives, unless it is lost.
    pub fn delivery(&self, message: &Legs<1>, sent: f64) -> Option<f64> {
        let [link] = self.link_delays(&message.from, &message.to);
        let [jitter] =
            message.draw(&self.timing().jitter, self.trial.purpose(Purpose::MessageJitter));
        (!self.happens(self.timing().loss, Purpose::MessageLoss, message))
            .then_some(sent + (link + jitter))
    }

    /// How long so many ticks last on a node's own timer.
    pub fn timer(&self, node: NodeId, ticks: u64, tick: f64) -> f64 {
        assert!(
            (0.0..=MAX_SAMPLE).contains(&tick),
            "a protocol's tick must be a finite length of time, not {tick}"
        );
        ticks as f64 * if self.timing().in_rounds { 1.0 } else { tick / self.speeds(&[node.0])[0] }
    }

    /// When a node that watches from `now` on learns of the other's crash, if there is one.
    pub fn notice(&self, watcher: NodeId, watched: NodeId, now: f64) -> Option<f64> {
        let crash = Some(self.crash_time(watched)).filter(|time| time.is_finite())?;
        let timing = self.timing();
        let key = self.trial.purpose(Purpose::Notice).at_pair(watcher.0, watched.0);
        let delay = match &timing.detector {
            _ if timing.in_rounds => return Some(now.max(crash) + 1.0),
            Detector::RoundTrip => {
                let [there, back] =
                    self.link_delays(&[watcher.0, watched.0], &[watched.0, watcher.0]);
                there + back + timing.jitter.sample(key.at(1)) + timing.jitter.sample(key.at(2))
            }
            Detector::After(delay) => delay.sample(key),
            Detector::Timeout(patience) => *patience,
        };
        Some(now.max(crash + delay))
    }
}
