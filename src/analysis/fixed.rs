//! The law in `Rounds` when exactly f nodes crash, and all sets of that size are equally likely.
//!
//! That is the law under independent crashes, at any rate q, given that their count is f. If each
//! crash is marked by a factor e^(iθ), the recursion for independent crashes runs unchanged in
//! complex numbers, and a Fourier sum over θ then picks out the runs with f crashes.
//!
//! The natural rate is f / N. Where late runs mostly have more than f crashes at that rate, the sum
//! cancels and loses its digits. Those tails are taken from a second sum at a lower rate.

use super::independent;
use super::law::{Depth, Law};
use super::lengths::{Lengths, Sequels};
use crate::judge::round_bound;
use num_complex::Complex64 as Complex;
use std::f64::consts::TAU;

/// The relative error that a tail may have.
const PRECISION: f64 = 1e-8;
/// What one length costs in one round at one angle.
const WORK_OF_A_STEP: f64 = 5.0;

pub(crate) fn law(nodes: u32, crashed: u32, depth: Depth) -> Option<Law> {
    let length = nodes.checked_sub(1).filter(|&length| crashed <= length)?;
    let rate = f64::from(crashed) / f64::from(length.max(1));
    if crashed == 0 || crashed == length {
        return independent::of_gp(nodes, rate, depth);
    }
    // The count is f at least once in √N tries, so the tails given f are not much larger.
    let deeper = Depth { floor: depth.floor / f64::from(nodes).sqrt() / 10.0, ..depth };
    let longest = round_bound(nodes, crashed);
    let rounds = longest.min(independent::of_gp(nodes, rate, deeper)?.points().len() as u32);
    let sum = Sum::new(length, crashed, rounds);

    let mut best = vec![Tail { value: 1.0, noise: f64::INFINITY }; rounds as usize + 1];
    best[longest.min(rounds + 1) as usize..].fill(Tail { value: 0.0, noise: 0.0 });
    for lowerings in 0..((depth.work / sum.work()) as u32).min(60) {
        let mut has_gained = false;
        for (best, tail) in best.iter_mut().zip(sum.tails(lowerings)) {
            // No noise at all means that the tail has underflowed at this rate.
            if tail.noise < best.noise && (tail.noise > 0.0 || lowerings == 0) {
                *best = tail;
                has_gained = true;
            }
        }
        if !has_gained {
            return None;
        }
        let Some(end) = best.iter().position(|tail| tail.value + tail.noise < depth.floor) else {
            continue;
        };
        let tails = &best[..=end];
        if tails.iter().all(|tail| tail.noise <= PRECISION * tail.value.max(depth.floor)) {
            let falling = tails.iter().scan(1.0, |least, tail| {
                *least = tail.value.clamp(0.0, *least);
                Some(*least)
            });
            return Some(Law::in_rounds(falling.collect()));
        }
    }
    None
}

#[derive(Clone, Copy)]
struct Tail {
    value: f64,
    /// What rounding may have added.
    noise: f64,
}

/// The Fourier sum for one number of crashes.
struct Sum {
    length: f64,
    crashed: f64,
    rounds: u32,
    lengths: Lengths,
    /// Counts that differ by this many cannot be told apart.
    period: u32,
    /// The angles are 2πj / `period`, for j up to this. The negative ones mirror them.
    last_angle: u32,
}

impl Sum {
    fn new(length: u32, crashed: u32, rounds: u32) -> Self {
        let lengths = Lengths::new(length, rounds + 2);
        let mut sum = Self {
            length: length.into(),
            crashed: crashed.into(),
            rounds,
            lengths,
            period: 0,
            last_angle: 0,
        };
        // A count twenty deviations away from f has no weight. An odd period has no angle of π,
        // which would be its own mirror image.
        sum.period = (length + 1).min((20.0 * sum.deviation()) as u32 + 60) | 1;
        // The terms fall like a Gaussian, and from the 48th on they have never been seen to count.
        sum.last_angle = if sum.period < 600 { sum.period / 2 } else { 48 };
        sum
    }

    /// Of the count of crashes, at the natural rate.
    fn deviation(&self) -> f64 {
        (self.crashed * (self.length - self.crashed) / self.length).sqrt()
    }

    fn work(&self) -> f64 {
        let steps = self.lengths.all.len() as f64 * f64::from(self.rounds);
        WORK_OF_A_STEP * steps * f64::from(self.last_angle + 1)
    }

    /// Each angle, and how many it stands for.
    fn angles(&self) -> impl Iterator<Item = (f64, f64)> {
        let angle = |j: u32| TAU * f64::from(j) / f64::from(self.period);
        (0..=self.last_angle).map(move |j| (angle(j), if j == 0 { 1.0 } else { 2.0 }))
    }

    /// Each lowering of the rate takes about three deviations off the expected count.
    fn tails(&self, lowerings: u32) -> Vec<Tail> {
        let natural = self.crashed / self.length;
        let tilt = -f64::from(lowerings) * (3.0 / self.deviation()).min(1.0);
        let growth = natural * libm::expm1(tilt);
        let rate = natural * libm::exp(tilt) / (1.0 + growth);
        let excess = if lowerings == 0 { 0.0 } else { self.crashed - rate * self.length };

        let anything = |(angle, weight)| weight * (self.length * ln_mark(natural, angle)).exp().re;
        let chance_of_count = self.angles().map(anything).sum::<f64>()
            * libm::exp(self.crashed * tilt - self.length * libm::log1p(growth));

        let mut tails = vec![Tail { value: 0.0, noise: 0.0 }; self.rounds as usize + 1];
        for (angle, weight) in self.angles() {
            let factor = Complex::from_polar(weight / chance_of_count, -angle * excess);
            for (tail, late) in tails.iter_mut().zip(self.marked_tails(rate, angle)) {
                tail.value += (factor * late).re;
                if angle == 0.0 {
                    tail.noise = 1e-14 * f64::from(self.period.min(100)) * factor.re * late.re;
                }
            }
        }
        tails
    }

    /// For each round, the marks of the runs that are not done by then, weighted by their chances.
    /// A node's mark is centred on its mean, or the phases of long lists would lose their digits.
    fn marked_tails(&self, rate: f64, angle: f64) -> Vec<Complex> {
        let crashed = Complex::from_polar(rate, angle * (1.0 - rate));
        let live = Complex::from_polar(1.0 - rate, -angle * rate);
        let ln_mark = ln_mark(rate, angle);
        let whole = |&length: &u32| flush((f64::from(length) * ln_mark).exp());
        let anything: Vec<_> = self.lengths.all.iter().map(whole).collect();
        let mut undone = anything.clone();
        undone[0] = Complex::ZERO;
        let mut next = undone.clone();
        let mut tails = Vec::new();
        for _ in 0..=self.rounds {
            tails.push(undone[undone.len() - 1]);
            for (next, &Sequels { rest, kept, handed }) in
                next.iter_mut().zip(&self.lengths.sequels)
            {
                let either = undone[kept] * anything[handed]
                    + (anything[kept] - undone[kept]) * undone[handed];
                *next = flush(crashed * undone[rest] + live * either);
            }
            std::mem::swap(&mut undone, &mut next);
        }
        tails
    }
}

/// Keeps products from becoming subnormal, which is slow.
fn flush(value: Complex) -> Complex {
    if value.l1_norm() < 1e-140 { Complex::ZERO } else { value }
}

/// The logarithm of one node's expected mark. It is multiplied by up to 2^31, so it must keep its
/// relative precision at tiny angles.
fn ln_mark(rate: f64, angle: f64) -> Complex {
    let live = 1.0 - rate;
    let haversine = |angle: f64| libm::sin(angle / 2.0).powi(2);
    let real = 1.0 - 2.0 * rate * haversine(live * angle) - 2.0 * live * haversine(rate * angle);
    let imaginary = rate * sine_less_angle(live * angle) - live * sine_less_angle(rate * angle);
    let lost = (4.0 * rate * live * haversine(angle)).min(1.0 - f64::EPSILON);
    Complex::new(libm::log1p(-lost) / 2.0, libm::atan2(imaginary, real))
}

/// sin x − x.
fn sine_less_angle(x: f64) -> f64 {
    if x.abs() >= 1.0 {
        return libm::sin(x) - x;
    }
    let terms = (1..10).scan(x, |term, j| {
        *term *= -x * x / f64::from(2 * j * (2 * j + 1));
        Some(*term)
    });
    terms.sum()
}
