//! The timing of a case: links, processors and the failure detector.

use crate::random::Distribution;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) struct Timing {
    /// The paper's synchronous model: a request takes one unit of time, and everything else none.
    pub in_rounds: bool,
    pub link_delay: LinkDelay,
    pub jitter: Distribution,
    pub speed: Distribution,
    pub processing: Distribution,
    pub detector: Detector,
    /// Bits per unit of time; `None` is unlimited.
    pub bandwidth: Option<f64>,
    pub loss: f64,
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
            bandwidth: None,
            loss: 0.0,
        }
    }
}

impl Timing {
    pub fn rounds() -> Self {
        Self { in_rounds: true, ..Self::default() }
    }

    /// A time within which nothing comes of a call.
    pub fn lookahead(&self) -> f64 {
        let link = if let LinkDelay::Drawn(delay) = &self.link_delay { delay.floor() } else { 0.0 };
        let failure = match &self.detector {
            Detector::RoundTrip => f64::INFINITY,
            Detector::After(delay) => delay.floor(),
            Detector::Timeout(patience) => *patience,
        };
        failure.min(link + self.jitter.floor())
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

#[derive(Clone, Debug)]
#[repr(u8)]
pub(crate) enum LinkDelay {
    Drawn(Distribution),
    Matrix(Arc<SiteDelays>),
}

/// One-way delays between sites, row by row. Node i sits at site i mod `sites`.
#[derive(Debug)]
pub(crate) struct SiteDelays {
    pub sites: u32,
    pub delays: Vec<f64>,
}

impl SiteDelays {
    #[inline]
    pub fn between(&self, from: u32, to: u32) -> f64 {
        self.delays[((from % self.sites) * self.sites + to % self.sites) as usize]
    }
}

/// When a caller learns that its call has failed.
#[derive(Clone, Debug)]
#[repr(u8)]
pub(crate) enum Detector {
    RoundTrip,
    After(Distribution),
    Timeout(f64),
}
