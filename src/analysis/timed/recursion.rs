//! The law on one grid.
//!
//! A list of k entries takes X(k), with one link delay L for both ways and jitters J₁ and J₂:
//!
//! ```text
//! X(k) = processing + failure + X(k − 1)                            if the callee has crashed
//!        processing + L + J₁ + max(X(handed), L + J₂ + X(kept))     if not
//! ```

use super::delay::Delay;
use super::stop_loss::stop_loss;
use super::tails::{Grid, Tails};
use super::{Delays, Obstacle};
use crate::analysis::lengths::{Lengths, Sequels};

/// Of the tails that are kept at once.
const MAX_BYTES: usize = 128 << 20;
/// What a length of list costs even on the coarsest grid.
const LEAST_WORK_OF_A_LENGTH: f64 = 1e4;

pub(super) struct Recursion<'a> {
    link: Delay<'a>,
    jitter: Delay<'a>,
    processing: Delay<'a>,
    /// `None` if a failure takes a round trip, or there is none.
    detector: Option<Delay<'a>>,
    /// What a call takes on average, and its failure with it.
    pub mean_call: f64,
    failure: f64,
    length: u32,
    /// So unlikely that it stays below the floor although each node has the chance.
    negligible: f64,
}

impl<'a> Recursion<'a> {
    /// For the tails down to `floor`.
    pub fn new(
        nodes: u32,
        failure: f64,
        delays: &Delays<'a>,
        floor: f64,
    ) -> Result<Self, Obstacle> {
        let &Delays { link, jitter, processing, speed, detector } = delays;
        let detector = detector.filter(|_| failure > 0.0);
        let negligible = floor / 1000.0 / f64::from(nodes);
        let mean = |delay| stop_loss(delay, 0.0);
        let mean_call = 2.0 * (mean(link) + mean(jitter))
            + mean(processing) / speed
            + failure * detector.map_or(0.0, mean);
        let delay = |delay, speed| Delay::new(delay, speed, mean_call, negligible);
        if !mean_call.is_finite() {
            return Err(Obstacle::HeavyTail);
        }
        Ok(Self {
            link: delay(link, 1.0)?,
            jitter: delay(jitter, 1.0)?,
            processing: delay(processing, speed)?,
            detector: detector.map(|detector| delay(detector, 1.0)).transpose()?,
            mean_call,
            failure,
            length: nodes - 1,
            negligible,
        })
    }

    pub fn delays(&self) -> impl Iterator<Item = &Delay<'a>> {
        [&self.link, &self.jitter, &self.processing].into_iter().chain(&self.detector)
    }

    /// The tails up to the time `horizon`, if they take no more work than is left.
    pub fn solve(&self, step: f64, horizon: f64, work_left: &mut f64) -> Option<Tails> {
        let end = (horizon / step).ceil() as i64;
        let mut grid = Grid { step, end, negligible: self.negligible, work_left: *work_left };
        let tails = self.solve_on(&mut grid);
        *work_left = grid.work_left;
        tails
    }

    /// Longer runs of failures are negligible. Each halving halves the distance from N / 2^j too,
    /// so twice a run is as far as it gets.
    fn band(&self) -> u32 {
        let run = (libm::log(self.negligible) / libm::log(self.failure)).abs().ceil();
        (run as u32).min(self.length).saturating_mul(2).saturating_add(4)
    }

    fn solve_on(&self, grid: &mut Grid) -> Option<Tails> {
        if LEAST_WORK_OF_A_LENGTH * Lengths::count(self.length, self.band()) > grid.work_left {
            return None;
        }
        let (link, jitter) = (self.link.masses(grid)?, self.jitter.masses(grid)?);
        let processing = self.processing.masses(grid)?;
        let failure = match &self.detector {
            Some(detector) => detector.masses(grid)?,
            None => link.doubled(),
        };
        let sequels = Lengths::new(self.length, self.band()).sequels;
        let mut tails = vec![Tails::of_zero()];
        let mut freed = 0;
        for (own, &Sequels { rest, kept, handed }) in sequels.iter().enumerate().skip(1) {
            let work_before = grid.work_left;
            let replied = grid.sum(&tails[kept], &jitter)?;
            let both = grid.both_halves(&link, &tails[handed], &replied)?;
            let called = if self.failure == 0.0 {
                grid.sum(&both, &jitter)?
            } else {
                let failed = grid.sum(if rest < own { &tails[rest] } else { &both }, &failure)?;
                if self.detector.is_some() {
                    let reached = grid.sum(&both, &jitter)?;
                    grid.mixture(self.failure, &failed, &reached)?
                } else {
                    // A round trip has two jitters, and the first is added in either case.
                    let failed = grid.sum(&failed, &jitter)?;
                    let either = grid.mixture(self.failure, &failed, &both)?;
                    grid.sum(&either, &jitter)?
                }
            };
            tails.push(grid.sum(&called, &processing)?);
            // Longer lists have longer halves, and take no less work.
            tails[freed..handed].fill(Tails::default());
            freed = handed;
            let work_ahead = (work_before - grid.work_left) * (sequels.len() - tails.len()) as f64;
            let bytes: usize = tails[freed..].iter().map(Tails::bytes).sum();
            if work_ahead > grid.work_left || bytes > MAX_BYTES {
                return None;
            }
        }
        tails.pop()
    }
}
