//! The law in `Async` when each node crashes independently, and every delay is drawn anew.
//!
//! A list of k entries takes X(k), with one link delay L for both ways and jitters J₁ and J₂:
//!
//! ```text
//! X(k) = processing + failure + X(k − 1)                            if the callee has crashed
//!        processing + L + J₁ + max(X(handed), L + J₂ + X(kept))     if not
//! ```
//!
//! The tails of each X(k) are kept on a grid. If all delays lie on one, the law is exact. Otherwise
//! it is extrapolated from two.

use super::grid::{Lattice, Masses, reach};
use super::law::{Depth, Law};
use super::lengths::{Lengths, Sequels};
use super::stop_loss::stop_loss;
use crate::random::Distribution;
use multiversion::multiversion;

/// A delay that can be longer than so many mean calls has too heavy a tail for any grid.
const FURTHEST: f64 = 300.0;
/// The points of a rough grid, which tells how far the real one must reach.
const PILOT_POINTS: usize = 256;
/// More steps to a mean call add nothing that four digits show.
const STEPS_TO_A_CALL: f64 = 16.0;
const MAX_POINTS: f64 = 100_000.0;
/// Of the tails that are kept at once.
const MAX_VALUES: f64 = 2.5e7;
/// What a mass costs at a point, and what a point costs besides.
const WORK_OF_A_MASS: f64 = 0.3;
const WORK_OF_A_POINT: f64 = 8.0;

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
}

pub(crate) fn law(
    nodes: u32,
    failure: f64,
    delays: &Delays,
    depth: Depth,
) -> Result<Law, Obstacle> {
    let recursion = Recursion::new(nodes - 1, failure, delays, depth)?;
    if nodes == 1 || recursion.mean_call == 0.0 {
        return Ok(Law::in_steps(vec![0.0], 1.0));
    }
    let lattice = delays.each().fold(Lattice::OF_ZERO, |all, (one, speed)| all.with(one, speed));
    let mut horizon = recursion.rough_horizon().ok_or(Obstacle::TooMuchWork)?;
    // The rough grid spreads the delays, so its horizon is nearly always enough.
    for _ in 0..3 {
        let law = if lattice.holds_all && recursion.can_afford(lattice.step, horizon) {
            recursion.solve(lattice.step, horizon)
        } else {
            let step = recursion.finest_step(lattice, horizon).ok_or(Obstacle::TooMuchWork)?;
            Law::extrapolated(
                &recursion.solve(step, horizon),
                &recursion.solve(step / 2.0, horizon),
            )
        };
        if let Some(law) = law.cut_at(depth.floor) {
            return Ok(law);
        }
        horizon *= 1.5;
    }
    Err(Obstacle::TooMuchWork)
}

impl Delays<'_> {
    /// Link, jitter, processing and the detector if it has a delay, each with what it is divided by.
    fn each(&self) -> impl Iterator<Item = (&Distribution, f64)> {
        let always = [(self.link, 1.0), (self.jitter, 1.0), (self.processing, self.speed)];
        always.into_iter().chain(self.detector.map(|delay| (delay, 1.0)))
    }
}

struct Recursion<'a> {
    delays: &'a Delays<'a>,
    /// In the order of `Delays::each`, how long each can be.
    reaches: Vec<f64>,
    /// What a call takes on average, and its failure with it.
    mean_call: f64,
    failure: f64,
    length: u32,
    /// Longer runs of failures are `negligible`, and are cut short.
    longest_run: u32,
    /// So unlikely that it stays below the floor although each node has the chance.
    negligible: f64,
    depth: Depth,
}

/// The parts of a call on one grid.
struct TimedCall {
    link: Masses,
    /// Processing, and the time until the caller gives up.
    failed: Masses,
    /// Processing and the request's jitter.
    request: Masses,
    reply: Masses,
}

impl<'a> Recursion<'a> {
    fn new(length: u32, failure: f64, delays: &'a Delays, depth: Depth) -> Result<Self, Obstacle> {
        let negligible = depth.floor / 1000.0 / (f64::from(length) + 1.0);
        let means = delays.each().map(|(delay, speed)| stop_loss(delay, 0.0) / speed);
        let mean_call: f64 =
            means.zip([2.0, 2.0, 1.0, failure]).map(|(mean, times)| mean * times).sum();
        let reach = |(delay, speed): (_, f64)| {
            let limit = FURTHEST * (mean_call * speed).max(stop_loss(delay, 0.0));
            reach(delay, negligible, limit).filter(|_| limit.is_finite())
        };
        let reaches = delays.each().map(reach).collect::<Option<_>>().ok_or(Obstacle::HeavyTail)?;
        let run = (libm::log(negligible) / libm::log(failure)).abs().ceil();
        let longest_run = (run as u32).min(length);
        Ok(Self { delays, reaches, mean_call, failure, length, longest_run, negligible, depth })
    }

    /// Each halving halves the distance from N / 2^j too, so twice a run is as far as it gets.
    fn band(&self) -> u32 {
        self.longest_run.saturating_mul(2).saturating_add(4)
    }

    fn call(&self, step: f64) -> TimedCall {
        let on_grid = |((delay, speed), &reach)| Masses::of(delay, step * speed, reach);
        let masses: Vec<_> = self.delays.each().zip(&self.reaches).map(on_grid).collect();
        let [link, jitter, processing, detector @ ..] = &masses[..] else {
            unreachable!("three delays are always there")
        };
        let plus = |left: &Masses, right: &Masses| left.plus(right, self.negligible);
        let round_trip = || plus(&plus(&link.doubled(), jitter), jitter);
        TimedCall {
            link: link.clone(),
            failed: plus(processing, &detector.first().cloned().unwrap_or_else(round_trip)),
            request: plus(processing, jitter),
            reply: jitter.clone(),
        }
    }

    /// A time by which the tail is below the floor.
    fn rough_horizon(&self) -> Option<f64> {
        let first =
            self.mean_call * f64::from(self.longest_run.saturating_add(self.length.ilog2() + 2));
        (0..12).map(|doublings| first * f64::from(1 << doublings)).find_map(|horizon| {
            let step = horizon / PILOT_POINTS as f64;
            let rough = self.can_afford(step, horizon).then(|| self.solve(step, horizon))?;
            Some(1.05 * rough.time_for(self.depth.floor)? + 2.0 * step)
        })
    }

    fn can_afford(&self, step: f64, horizon: f64) -> bool {
        let points = horizon / step;
        let lengths = Lengths::count(self.length, self.band());
        let kept = lengths.min(1.5 * f64::from(self.band()));
        let mut longest =
            self.delays.each().zip(&self.reaches).map(|((_, speed), reach)| reach / speed);
        if points > MAX_POINTS
            || points * kept > MAX_VALUES
            || longest.any(|reach| reach > MAX_POINTS * step)
        {
            return false;
        }
        let TimedCall { link, failed, request, reply } = self.call(step);
        let masses: usize =
            [link, failed, request, reply].map(|part| part.support().count()).iter().sum();
        lengths * points * (WORK_OF_A_POINT + WORK_OF_A_MASS * masses as f64)
            <= self.depth.work / 2.0
    }

    /// The coarser of the two grids. Steps that keep constant delays on the grid are preferred, and
    /// round ones after that.
    fn finest_step(&self, lattice: Lattice, horizon: f64) -> Option<f64> {
        let wanted = self.mean_call / STEPS_TO_A_CALL;
        let decade = libm::exp10(libm::log10(wanted).floor());
        let round = [1.0, 2.0, 2.5, 5.0, 10.0, 20.0, 25.0, 50.0].map(|factor| factor * decade);
        let dividing =
            [1.0, 2.0, 4.0].map(|coarser| lattice.step / (lattice.step / wanted / coarser).ceil());
        let round = round.into_iter().filter(|&step| step > wanted / 2.0);
        let is_usable = |&step: &f64| {
            (wanted / 3.0..=self.mean_call / 3.0).contains(&step)
                && self.can_afford(step / 2.0, horizon)
        };
        dividing.into_iter().chain(round).find(is_usable)
    }

    fn solve(&self, step: f64, horizon: f64) -> Law {
        let call = self.call(step);
        let lengths = Lengths::new(self.length, self.band());
        let mut tails = vec![vec![0.0; (horizon / step) as usize + 2]];
        let mut freed = 0;
        for (own, &Sequels { rest, kept, handed }) in lengths.sequels.iter().enumerate().skip(1) {
            let both = both_halves(&call.link, &tails[handed], &call.reply.delay(&tails[kept]));
            let mut undone = call.request.delay(&both);
            let failed = call.failed.delay(if rest < own { &tails[rest] } else { &undone });
            for (tail, failed) in undone.iter_mut().zip(failed) {
                let chance = self.failure * failed + (1.0 - self.failure) * *tail;
                *tail = if chance < self.negligible { 0.0 } else { chance };
            }
            tails.push(undone);
            // Longer lists have longer halves.
            tails[freed..handed].fill(Vec::new());
            freed = handed;
        }
        Law::in_steps(tails.swap_remove(tails.len() - 1), step)
    }
}

/// The tails of L + max(`handed`, L + `kept`). The two terms share L, so the sum over its values
/// must stand outside their product.
#[multiversion(targets("x86_64+avx2"))]
fn both_halves(link: &Masses, handed: &[f64], kept: &[f64]) -> Vec<f64> {
    let points = handed.len();
    let mut both = vec![0.0; points];
    for (steps, mass) in link.support() {
        // Until the reply can be back, the kept half has not even begun.
        let (early, later) = both.split_at_mut(points.min(2 * steps));
        early.iter_mut().for_each(|tail| *tail += mass);
        for ((tail, handed), kept) in later.iter_mut().zip(&handed[points.min(steps)..]).zip(kept) {
            *tail += mass * (handed + (1.0 - handed) * kept);
        }
    }
    both
}
