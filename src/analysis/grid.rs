//! Delays as masses on a grid, and adding them to a time.

use super::stop_loss::stop_loss;
use crate::random::Distribution;
use multiversion::multiversion;

/// A value this close to a point of the grid, in steps, is on it.
const SNAP: f64 = 1e-6;

/// The probabilities of 0, 1, 2, … steps.
#[derive(Clone)]
pub(super) struct Masses(pub Vec<f64>);

impl Masses {
    /// A value between two points is shared between them so that the mean is kept. What lies
    /// beyond `reach` is dropped.
    pub fn of(delay: &Distribution, step: f64, reach: f64) -> Self {
        let mut masses = Self(vec![0.0; (reach / step) as usize + 3]);
        masses.add(delay, 1.0, step);
        masses.trimmed(0.0)
    }

    fn add(&mut self, delay: &Distribution, weight: f64, step: f64) {
        match delay {
            Distribution::Constant(value) => self.add_value(value / step, weight),
            Distribution::Samples(values) => {
                let each = weight / values.len() as f64;
                values.iter().for_each(|value| self.add_value(value / step, each));
            }
            Distribution::Mixture(_) => {
                delay.parts().for_each(|(share, part)| self.add(part, weight * share, step));
            }
            _ => {
                let mut before = stop_loss(delay, 0.0);
                let mut beyond_previous = 1.0;
                for (mass, next) in self.0.iter_mut().zip(1u32..) {
                    let after = stop_loss(delay, f64::from(next) * step);
                    let beyond = ((before - after) / step).clamp(0.0, beyond_previous);
                    // Below the least value, rounding would leave crumbs of mass.
                    let beyond = if beyond > 1.0 - 1e-11 { 1.0 } else { beyond };
                    *mass += weight * (beyond_previous - beyond);
                    (before, beyond_previous) = (after, beyond);
                }
            }
        }
    }

    fn add_value(&mut self, steps: f64, weight: f64) {
        let below = (steps + SNAP).floor();
        let upper_share = if steps - below < SNAP { 0.0 } else { steps - below };
        if let Some([lower, upper, ..]) = self.0.get_mut(below as usize..) {
            *lower += weight * (1.0 - upper_share);
            *upper += weight * upper_share;
        }
    }

    /// Without the last masses, as far as they are `negligible` together.
    fn trimmed(mut self, negligible: f64) -> Self {
        let mut dropped = 0.0;
        while let [_, .., last] = self.0[..]
            && dropped + last <= negligible
        {
            dropped += last;
            self.0.pop();
        }
        self
    }

    /// Of the sum of two independent delays.
    pub fn plus(&self, other: &Self, negligible: f64) -> Self {
        let mut sum = vec![0.0; self.0.len() + other.0.len()];
        convolve(&self.0, &other.0, &mut sum);
        Self(sum).trimmed(negligible)
    }

    /// Of twice the delay.
    pub fn doubled(&self) -> Self {
        Self(self.0.iter().flat_map(|&mass| [mass, 0.0]).collect()).trimmed(0.0)
    }

    /// Each number of steps that has a mass.
    pub fn support(&self) -> impl Iterator<Item = (usize, f64)> {
        self.0.iter().copied().enumerate().filter(|&(_, mass)| mass > 0.0)
    }

    /// From the tails of a time, those of that time and this delay together.
    ///
    /// It sums positive terms only. A fast Fourier transform would drown all below 1e-16.
    pub fn delay(&self, tails: &[f64]) -> Vec<f64> {
        let mut delayed = vec![0.0; tails.len()];
        let mut beyond = 0.0;
        for (steps, mass) in self.0.iter().enumerate().rev() {
            if let Some(tail) = delayed.get_mut(steps) {
                *tail = beyond;
            }
            beyond += mass;
        }
        let end = tails.iter().rposition(|&tail| tail > 0.0).map_or(0, |last| last + 1);
        convolve(&self.0, &tails[..end], &mut delayed);
        delayed
    }
}

/// Adds the convolution to `sums`, as far as those go.
#[multiversion(targets("x86_64+avx2"))]
fn convolve(masses: &[f64], values: &[f64], sums: &mut [f64]) {
    for (steps, &mass) in masses.iter().enumerate().take(sums.len()) {
        if mass > 0.0 {
            sums[steps..].iter_mut().zip(values).for_each(|(sum, value)| *sum += mass * value);
        }
    }
}

/// A value that the delay exceeds with at most about this probability. `None` if that is not within
/// `limit`.
pub(super) fn reach(delay: &Distribution, probability: f64, limit: f64) -> Option<f64> {
    if let Distribution::Samples(values) = delay {
        return Some(values.iter().copied().fold(0.0, f64::max)).filter(|&most| most <= limit);
    }
    let mean = stop_loss(delay, 0.0);
    let is_beyond = |x: f64| stop_loss(delay, x) <= probability * mean;
    let (mut within, mut beyond) = (0.0, Some(limit).filter(|&limit| is_beyond(limit))?);
    for _ in 0..24 {
        let middle = f64::midpoint(within, beyond);
        if is_beyond(middle) { beyond = middle } else { within = middle }
    }
    Some(beyond)
}

/// The largest step that has on its grid all values at which a distribution jumps or bends, and
/// also whether there are no others. The step is 0 if there are no such values but 0.
#[derive(Clone, Copy)]
pub(super) struct Lattice {
    pub step: f64,
    pub holds_all: bool,
}

impl Lattice {
    pub const OF_ZERO: Self = Self { step: 0.0, holds_all: true };

    /// With a delay whose values are divided by `speed`.
    pub fn with(self, delay: &Distribution, speed: f64) -> Self {
        let with_value = |lattice: Self, value: &f64| Self {
            step: common_divisor(lattice.step, value / speed),
            ..lattice
        };
        let diffuse = Self { holds_all: false, ..self };
        match delay {
            Distribution::Constant(value) => with_value(self, value),
            Distribution::Samples(values) => values.iter().fold(self, with_value),
            Distribution::Uniform { min, max } => [min, max].into_iter().fold(diffuse, with_value),
            Distribution::Mixture(_) => {
                delay.parts().fold(self, |lattice, (_, part)| lattice.with(part, speed))
            }
            _ => diffuse,
        }
    }
}

/// Euclid's algorithm, in which what only rounding has left counts as nothing.
fn common_divisor(left: f64, right: f64) -> f64 {
    let (mut larger, mut smaller) = (left.max(right), left.min(right));
    let whole = larger;
    while smaller > 1e-11 * whole {
        (larger, smaller) = (smaller, (larger - (larger / smaller).round() * smaller).abs());
    }
    if larger > 0.0 { whole / (whole / larger).round() } else { 0.0 }
}
