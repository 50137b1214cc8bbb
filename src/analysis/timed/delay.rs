//! A delay taken apart into single values and spreads, and its masses on a grid.

use super::Obstacle;
use super::stop_loss::stop_loss;
use super::tails::{Grid, LAST_POINT, Masses};
use crate::random::Distribution;
use std::collections::BTreeMap;

/// A spread that reaches further than so many mean calls has too heavy a tail for any grid.
const FURTHEST: f64 = 300.0;
/// So many widths below its mean, no spread has mass that counts.
const WIDTHS_BELOW: f64 = 40.0;
/// A spread that is narrower than this share of its mean is lost in rounding, and counts as a value.
const NARROWEST: f64 = 1e-9;
const MAX_MASSES: usize = 1 << 20;

pub(super) struct Delay<'a> {
    parts: Vec<(f64, Part<'a>)>,
    /// What all its values are divided by.
    speed: f64,
}

enum Part<'a> {
    Value(f64),
    /// Equally likely ones.
    Values(&'a [f64]),
    Spread(Spread<'a>),
}

/// A distribution that has a density.
struct Spread<'a> {
    distribution: &'a Distribution,
    /// The mean distance from the mean.
    width: f64,
    /// All mass that counts lies between these two.
    low: f64,
    high: f64,
}

impl<'a> Delay<'a> {
    /// Leaves out what is less likely than `negligible`.
    pub fn new(
        distribution: &'a Distribution,
        speed: f64,
        mean_call: f64,
        negligible: f64,
    ) -> Result<Self, Obstacle> {
        let mut parts = Vec::new();
        let mut pending = vec![(1.0, distribution)];
        while let Some((weight, distribution)) = pending.pop() {
            match distribution {
                _ if weight <= negligible => {}
                Distribution::Mixture(_) => {
                    pending.extend(distribution.parts().map(|(share, it)| (weight * share, it)));
                }
                Distribution::Samples(values) => parts.push((weight, Part::Values(values))),
                _ => {
                    let part = Part::of(distribution, mean_call * speed, negligible / weight);
                    parts.push((weight, part.ok_or(Obstacle::HeavyTail)?));
                }
            }
        }
        Ok(Self { parts, speed })
    }

    /// Those that have a probability of their own.
    pub fn values(&self) -> impl Iterator<Item = f64> {
        let values = self.parts.iter().flat_map(|(_, part)| part.values());
        values.map(|value| value / self.speed)
    }

    /// For each spread its width, and the length of all its mass.
    pub fn spreads(&self) -> impl Iterator<Item = (f64, f64)> {
        self.parts.iter().filter_map(|(_, part)| match part {
            Part::Spread(it) => Some((it.width / self.speed, (it.high - it.low) / self.speed)),
            _ => None,
        })
    }

    /// A time between two points is shared between them so that the mean is kept, and one beyond
    /// the grid's end is put there. `None` if they are too many, or too far out.
    pub fn masses(&self, grid: &Grid) -> Option<Masses> {
        let step = grid.step * self.speed;
        let place =
            |time: f64| Some((time / step).min(grid.end as f64)).filter(|&it| it < LAST_POINT);
        let mut masses = BTreeMap::new();
        let mut add = |point: f64, mass: f64| {
            if mass > 0.0 {
                *masses.entry(point as i64).or_insert(0.0) += mass;
            }
            (masses.len() <= MAX_MASSES).then_some(())
        };
        for (weight, part) in &self.parts {
            let each = weight / part.values().len() as f64;
            for &value in part.values() {
                let steps = place(value)?;
                let steps = if is_whole(steps) { steps.round() } else { steps };
                add(steps.floor(), each * (1.0 - steps.fract()))?;
                add(steps.floor() + 1.0, each * steps.fract())?;
            }
            let Part::Spread(spread) = part else { continue };
            let (first, last) = (place(spread.low)?.floor(), place(spread.high)?.ceil());
            // Beyond 2^50 steps, the times of neighbouring points are no longer a step apart.
            if last - first > MAX_MASSES as f64 || last > 1e15 {
                return None;
            }
            let mut from_here = 1.0;
            for point in (first as i64..last as i64).map(|point| point as f64) {
                let beyond = spread.mean_tail(point * step, (point + 1.0) * step).min(from_here);
                add(point, weight * (from_here - beyond))?;
                from_here = beyond;
            }
            add(last, weight * from_here)?;
        }
        Some(Masses::new(masses.into_iter().collect()))
    }
}

impl<'a> Part<'a> {
    /// `None` if its tail is too heavy.
    fn of(distribution: &'a Distribution, mean_call: f64, negligible: f64) -> Option<Self> {
        let mean = Some(stop_loss(distribution, 0.0)).filter(|mean| mean.is_finite())?;
        let width = 2.0 * stop_loss(distribution, mean);
        if width <= NARROWEST * mean {
            return Some(Self::Value(mean));
        }
        let distances = std::iter::successors(Some(width), |distance| Some(1.05 * distance));
        let high = distances
            .map(|distance| mean + distance)
            .take_while(|&high| high <= FURTHEST * mean_call.max(mean))
            .find(|&high| stop_loss(distribution, high) <= negligible * width)?;
        let low = distribution.floor().max(mean - WIDTHS_BELOW * width);
        Some(Self::Spread(Spread { distribution, width, low, high }))
    }

    fn values(&self) -> &[f64] {
        match self {
            Self::Value(value) => std::slice::from_ref(value),
            Self::Values(values) => values,
            Self::Spread(_) => &[],
        }
    }
}

impl Spread<'_> {
    /// The probability of more than x, averaged over all x between two times.
    fn mean_tail(&self, from: f64, to: f64) -> f64 {
        let lost = stop_loss(self.distribution, from) - stop_loss(self.distribution, to);
        let tail = (lost / (to - from)).max(0.0);
        // Below the least value, rounding would leave crumbs of mass.
        if tail > 1.0 - 1e-11 { 1.0 } else { tail }
    }
}

/// Whether only rounding keeps a number of steps from being whole.
fn is_whole(steps: f64) -> bool {
    (steps - steps.round()).abs() <= 1e-11 * steps
}

/// A step of which all these values are multiples, and if possible the largest. `None` if all
/// are 0.
pub(super) fn common_step<I: Iterator<Item = f64>>(values: impl Fn() -> I) -> Option<f64> {
    let least = values().filter(|&value| value > 0.0).reduce(f64::min)?;
    // Every value is whole in steps as small as this.
    let finest = libm::exp10(libm::log10(least).floor() - 11.0);
    let common = values().fold(least, common_divisor);
    let divides_all = common > finest && values().all(|value| is_whole(value / common));
    Some(if divides_all { common } else { finest })
}

/// Euclid's algorithm, in which what only rounding has left counts as nothing.
fn common_divisor(left: f64, right: f64) -> f64 {
    let (mut larger, mut smaller) = (left.max(right), left.min(right));
    let whole = larger;
    while smaller > 1e-11 * whole {
        (larger, smaller) = (smaller, (larger - (larger / smaller).round() * smaller).abs());
    }
    whole / (whole / larger).round()
}
