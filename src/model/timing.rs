//! The timing of a case: links, processors and the failure detector.

use super::{Bandwidth, Leg, LinkDelay, LogP, Partition, Sharing};
use crate::random::Distribution;

#[derive(Clone, Debug)]
pub(crate) struct Timing {
    /// The paper's synchronous model: a request takes one unit of time, and everything else none.
    pub in_rounds: bool,
    pub link_delay: LinkDelay,
    pub jitter: Distribution,
    pub speed: Distribution,
    pub processing: Distribution,
    pub detector: Detector,
    /// How often a request is sent again after a `Timeout`, before its call fails.
    pub retries: u16,
    /// `None` is unlimited.
    pub bandwidth: Option<Bandwidth>,
    pub loss: f64,
    pub contention: Option<Contention>,
    pub partition: Option<Partition>,
}

impl Default for Timing {
    fn default() -> Self {
        Self {
            in_rounds: false,
            link_delay: LinkDelay::Drawn(Distribution::Constant(1.0)),
            jitter: Distribution::Constant(0.0),
            speed: Distribution::Constant(1.0),
            processing: Distribution::Constant(0.0),
            detector: Detector::RoundTrip,
            retries: 0,
            bandwidth: None,
            loss: 0.0,
            contention: None,
            partition: None,
        }
    }
}

impl Timing {
    pub fn rounds() -> Self {
        Self { in_rounds: true, ..Self::default() }
    }

    #[inline]
    pub fn log_p(&self) -> Option<LogP> {
        if let Some(Contention::LogP(costs)) = self.contention { Some(costs) } else { None }
    }

    #[inline]
    pub fn sharing(&self) -> Option<Sharing> {
        if let Some(Contention::Shared(sharing)) = self.contention { Some(sharing) } else { None }
    }

    /// The rate of every message, where messages do not share it.
    #[inline]
    pub fn unshared_bandwidth(&self) -> Option<f64> {
        match self.bandwidth {
            Some(Bandwidth::Same(rate)) if self.sharing().is_none() => Some(rate),
            _ => None,
        }
    }

    /// A time within which nothing comes of a packet, if no sample is below its distribution's
    /// `floor`.
    pub fn lookahead(&self, floor: fn(&Distribution) -> f64) -> f64 {
        let failure = match &self.detector {
            Detector::RoundTrip => f64::INFINITY,
            Detector::After(delay) => floor(delay),
            Detector::Timeout(patience) => *patience,
        };
        failure.min(self.link_delay.floor(floor) + floor(&self.jitter))
    }

    /// Whether every trial has the same delays and losses.
    pub fn is_fixed(&self) -> bool {
        let detector = if let Detector::After(delay) = &self.detector { Some(delay) } else { None };
        let mut delays = [&self.jitter, &self.speed, &self.processing].into_iter().chain(detector);
        delays.all(Distribution::is_constant)
            && self.link_delay.is_fixed()
            && self.loss == 0.0
            && !matches!(self.bandwidth, Some(Bandwidth::Mixture(..)))
    }

    /// Whether a message can vanish on its way.
    pub fn is_lossy(&self) -> bool {
        self.loss > 0.0 || self.partition.is_some()
    }

    /// The probability that a packet is lost. In `Rounds` a call fails as a whole, with its request.
    pub fn loss_of(&self, leg: Leg) -> f64 {
        if self.in_rounds && !leg.counts_as_request() { 0.0 } else { self.loss }
    }

    /// How long callers wait, if they give up on live nodes too.
    #[inline]
    pub fn timeout(&self) -> Option<f64> {
        match self.detector {
            Detector::Timeout(patience) => Some(patience),
            Detector::RoundTrip | Detector::After(_) => None,
        }
    }
}

/// What messages compete for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Contention {
    /// The processors and ports of their hosts.
    LogP(LogP),
    /// The rates of hosts and of racks' links.
    Shared(Sharing),
}

/// When a caller learns that its call has failed.
#[derive(Clone, Debug)]
#[repr(u8)]
pub(crate) enum Detector {
    RoundTrip,
    After(Distribution),
    Timeout(f64),
}
