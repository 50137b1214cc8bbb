//! The law in `Async` when each node crashes independently, and every delay is drawn anew.
//!
//! If the delays have single values only, one grid holds them all, and the law is exact. Otherwise
//! the step is halved until the law stays where it is. Where that takes too much work, it is
//! halved further for the likelier runs alone.

mod delay;
mod estimate;
mod recursion;
mod stop_loss;
mod tails;

use super::law::{Depth, GridError, Law, Moments};
use crate::random::Distribution;
use delay::common_step;
use estimate::GridLaw;
use recursion::Recursion;
#[cfg(test)]
pub(super) use stop_loss::stop_loss;
use tails::Tails;

/// The errors that are aimed at, and the largest that are accepted, in standard deviations.
const AIM: f64 = 0.04;
const AIM_IN_MOMENTS: f64 = 0.004;
const ACCEPTED: f64 = 0.5;
const ACCEPTED_IN_MOMENTS: f64 = 0.1;
/// An error of this share of the way from the mean to the last time is not worth much more work.
const FAIR: f64 = 0.005;
/// Much work for one grid, as a share of all that a law may take.
const MUCH_WORK: f64 = 0.02;
/// With so many steps to the width of the narrowest spread, what still jumps is a true jump.
const STEPS_TO_A_WIDTH: f64 = 8.0;
/// The steps that the longest spread has on the first grid.
const FIRST_STEPS: f64 = 64.0;

pub(crate) struct Delays<'a> {
    pub link: &'a Distribution,
    pub jitter: &'a Distribution,
    pub processing: &'a Distribution,
    /// That of every node.
    pub speed: f64,
    /// The delay of the detector `After`. Without it a failure takes a round trip.
    pub detector: Option<&'a Distribution>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Obstacle {
    HeavyTail,
    TooMuchWork,
    TooManyScales,
}

pub(crate) fn law(
    nodes: u32,
    failure: f64,
    delays: &Delays,
    depth: Depth,
) -> Result<Law, Obstacle> {
    let recursion = Recursion::new(nodes, failure, delays, depth.floor)?;
    if nodes == 1 || recursion.mean_call == 0.0 {
        return Ok(Law::in_rounds(vec![0.0]));
    }
    let common = common_step(|| recursion.delays().flat_map(|delay| delay.values()));
    let spreads = || recursion.delays().flat_map(|delay| delay.spreads());
    let mut work = WorkLeft { left: depth.work };
    if spreads().next().is_none() {
        let step = common.unwrap_or(1.0);
        if let Some(tails) = work.spend(0.5, |left| recursion.solve(step, f64::INFINITY, left)) {
            let falls = tails.falls().map(|(point, tail)| (point as f64 * step, tail));
            let falls = Vec::from_iter(falls);
            let moments = Moments::of_steps(&falls);
            let start = (falls[0].0 > 0.0).then_some((0.0, 1.0));
            return Ok(Law::new(start.into_iter().chain(falls), depth.floor, moments, None));
        }
    }

    // Halving this step leads to one that keeps the single values on the grid.
    let rough =
        spreads().map(|(_, length)| length / FIRST_STEPS).fold(recursion.mean_call, f64::max);
    let base = common.unwrap_or(1.0);
    let step = base * libm::exp2(libm::log2(rough / base).floor());
    let first = work.spend(0.5, |left| recursion.solve(step, f64::INFINITY, left));
    let mut ladder = Ladder {
        tails: first.ok_or(Obstacle::TooMuchWork)?,
        step,
        sharp_step: spreads().map(|(width, _)| width).reduce(f64::min).unwrap_or(0.0)
            / STEPS_TO_A_WIDTH,
        common_step: common,
        much_work: MUCH_WORK * depth.work,
        estimate: GridLaw::default(),
    };
    let mut is_done = work.spend(0.6, |left| ladder.descend(&recursion, depth.floor, false, left));
    if !ladder.estimate.error(depth.floor).is_finite() || ladder.step == step {
        return Err(Obstacle::TooMuchWork);
    }
    for (floor, share) in [(1e-10, 0.5), (GridError::BULK, 1.0)] {
        if !is_done && floor > depth.floor {
            let recursion = Recursion::new(nodes, failure, delays, floor)?;
            is_done = work.spend(share, |left| ladder.descend(&recursion, floor, true, left));
        }
    }

    let estimate = ladder.estimate;
    let std_dev = estimate.moments().std_dev;
    let is_accepted = estimate.error(GridError::BULK) <= ACCEPTED * std_dev
        && estimate.error_of_moments() <= ACCEPTED_IN_MOMENTS * std_dev;
    is_accepted.then(|| estimate.into_law(depth.floor)).ok_or(Obstacle::TooManyScales)
}

/// The work that a law may still take.
struct WorkLeft {
    left: f64,
}

impl WorkLeft {
    /// Lets `work` use up to this share of it.
    fn spend<T>(&mut self, share: f64, work: impl FnOnce(&mut f64) -> T) -> T {
        let mut granted = share * self.left;
        self.left -= granted;
        let result = work(&mut granted);
        self.left += granted;
        result
    }
}

/// Grids of ever smaller steps.
struct Ladder {
    /// Those of the finest grid so far.
    tails: Tails,
    step: f64,
    /// A step that blurs only true jumps.
    sharp_step: f64,
    /// That of the single values.
    common_step: Option<f64>,
    much_work: f64,
    estimate: GridLaw,
}

impl Ladder {
    /// Halves the step until the tails down to `floor` are as good as is aimed at, which it then
    /// reports, or until more would cost too much. If it `is_partial`, lower tails are known already.
    fn descend(
        &mut self,
        recursion: &Recursion,
        floor: f64,
        is_partial: bool,
        work_left: &mut f64,
    ) -> bool {
        loop {
            let surely_below = || self.estimate.time_for(floor) + 4.0 * self.estimate.error(floor);
            let horizon = if is_partial { surely_below() } else { f64::INFINITY };
            let work_before = *work_left;
            let Some(fine) = recursion.solve(self.step / 2.0, horizon, work_left) else {
                return false;
            };
            let work = work_before - *work_left;
            self.estimate.refine(&self.tails, &fine, self.step, is_partial.then_some(floor));
            (self.tails, self.step) = (fine, self.step / 2.0);
            let is_sharp = self.step <= self.sharp_step || !self.estimate.has_blur();
            let (error, moments) = (self.estimate.error(floor), self.estimate.moments());
            let meets_aims = error <= AIM * moments.std_dev
                && self.estimate.error_of_moments() <= AIM_IN_MOMENTS * moments.std_dev;
            // An extrapolation is far better once both grids hold the single values.
            let is_nearly_on_grid =
                self.common_step.is_some_and(|it| (it..=2.0 * it).contains(&self.step));
            if is_sharp && meets_aims && (!is_nearly_on_grid || work > self.much_work) {
                return true;
            }
            let is_fair = error <= FAIR * (self.estimate.time_for(floor) - moments.mean);
            // The next grid takes no less work than this one.
            if work > *work_left || (is_fair && work > self.much_work) {
                return false;
            }
        }
    }
}
