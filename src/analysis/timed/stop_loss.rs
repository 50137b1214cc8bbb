//! E[max(X − x, 0)] for each distribution, which is called its stop-loss transform.
//!
//! It is the mean at x = 0, its slope is the tail, and its second differences are the masses on a
//! grid. Unlike a quadrature, it is right however narrow the distribution is beside the grid's step.

use crate::random::Distribution;
use std::f64::consts::{FRAC_1_SQRT_2, TAU};

/// For x ≥ 0. It is infinite if the mean is.
pub(in crate::analysis) fn stop_loss(delay: &Distribution, x: f64) -> f64 {
    let excess = |value: f64| (value - x).max(0.0);
    match *delay {
        Distribution::Constant(value)
        | Distribution::Normal { mean: value, std_dev: 0.0 }
        | Distribution::LogNormal { median: value, sigma: 0.0 } => excess(value),
        Distribution::Uniform { min, max } if x <= min => min.midpoint(max) - x,
        Distribution::Uniform { max, .. } if x >= max => 0.0,
        Distribution::Uniform { min, max } => (max - x).powi(2) / (2.0 * (max - min)),
        Distribution::Exponential { mean } => mean * libm::exp(-x / mean),
        // Negative samples are drawn again.
        Distribution::Normal { mean, std_dev } => {
            let z = (x - mean) / std_dev;
            let density = libm::exp(-z * z / 2.0) / TAU.sqrt();
            std_dev * (density - z * normal_tail(z)) / normal_tail(-mean / std_dev)
        }
        Distribution::LogNormal { median, sigma } => {
            let z = libm::log(x / median) / sigma;
            median * libm::exp(sigma * sigma / 2.0) * normal_tail(z - sigma) - x * normal_tail(z)
        }
        Distribution::Pareto { shape: ..=1.0, .. } => f64::INFINITY,
        Distribution::Pareto { min, shape } if x <= min => min * shape / (shape - 1.0) - x,
        Distribution::Pareto { min, shape } => x * libm::pow(min / x, shape) / (shape - 1.0),
        Distribution::Weibull { scale, shape } => {
            let mean = scale * libm::tgamma(1.0 + shape.recip());
            // The power underflows for a large shape, although x is not small beside the mean.
            let power = libm::pow(x / scale, shape);
            if power < 1e-300 { mean - x } else { mean * gamma_tail(shape.recip(), power) }
        }
        // Its skew is then below any grid's error, and its series would take too long.
        Distribution::Gamma { shape: shape @ 1e8.., scale, .. } => stop_loss(
            &Distribution::Normal { mean: shape * scale, std_dev: shape.sqrt() * scale },
            x,
        ),
        Distribution::Gamma { shape, scale, .. } => {
            (shape * scale - x) * gamma_tail(shape, x / scale)
                + scale * gamma_front(shape, x / scale)
        }
        Distribution::Mixture(_) => {
            delay.parts().map(|(weight, part)| weight * stop_loss(part, x)).sum()
        }
        Distribution::Samples(ref values) => {
            values.iter().copied().map(excess).sum::<f64>() / values.len() as f64
        }
    }
}

fn normal_tail(z: f64) -> f64 {
    libm::erfc(z * FRAC_1_SQRT_2) / 2.0
}

/// x^shape / e^x / Γ(shape). For a large shape the three would cancel in all their digits, so Γ is
/// Stirling's there.
fn gamma_front(shape: f64, x: f64) -> f64 {
    if shape < 1e4 || x.is_infinite() {
        return libm::exp(shape * libm::log(x) - x - libm::lgamma(shape)).max(0.0);
    }
    let excess = (x - shape) / shape;
    libm::exp(shape * (libm::log1p(excess) - excess) - (12.0 * shape).recip())
        * (shape / TAU).sqrt()
}

/// The regularized upper incomplete gamma function, by a series before the mode and by Legendre's
/// continued fraction after it. Both need about √shape terms.
fn gamma_tail(shape: f64, x: f64) -> f64 {
    let front = gamma_front(shape, x);
    if front == 0.0 {
        return f64::from(x < shape);
    }
    let terms = (120.0 + 10.0 * shape.sqrt()) as u32;
    let backwards = (1..=terms).rev().map(f64::from);
    if x < shape + 1.0 {
        1.0 - front / shape * backwards.fold(1.0, |rest, n| 1.0 + rest * x / (shape + n))
    } else {
        let fraction = |rest: f64, n: f64| n * (shape - n) / (x + 2.0 * n + 1.0 - shape + rest);
        front / (x + 1.0 - shape + backwards.fold(0.0, fraction))
    }
}
