//! The distributions of delays and speeds.

use super::key::{Generator, Key};
use super::lanes;
use rand::RngExt;
use std::f64::consts::{FRAC_1_SQRT_2, LN_2};
use std::sync::Arc;

/// Samples are capped here, so that sums of times and their squares stay finite.
pub(crate) const MAX_SAMPLE: f64 = 1e60;

/// A distribution whose parameters have been checked. Samples are finite and not negative.
#[derive(Clone, Debug)]
#[repr(u8)] // A plain tag is quicker to test than one hidden in a field.
pub(crate) enum Distribution {
    Constant(f64),
    Uniform {
        min: f64,
        max: f64,
    },
    Exponential {
        mean: f64,
    },
    Normal {
        mean: f64,
        std_dev: f64,
    },
    LogNormal {
        median: f64,
        sigma: f64,
    },
    Pareto {
        min: f64,
        shape: f64,
    },
    Weibull {
        scale: f64,
        shape: f64,
    },
    Gamma {
        shape: f64,
        scale: f64,
        sampler: rand_distr::Gamma<f64>,
    },
    /// Each part follows the running sum of the normalised weights up to and including its own.
    Mixture(Arc<[(f64, Distribution)]>),
    /// In the `Vec` that they were read into, since a slice would be a copy of millions.
    Samples(Arc<Vec<f64>>),
}

impl Distribution {
    /// Takes parts with positive weights.
    pub fn mixture(parts: Vec<(f64, Distribution)>) -> Self {
        let total: f64 = parts.iter().map(|(weight, _)| weight).sum();
        let mut running = 0.0;
        let parts = parts.into_iter().map(|(weight, part)| {
            running += weight;
            (running / total, part)
        });
        Self::Mixture(parts.collect())
    }

    pub fn gamma(shape: f64, scale: f64) -> Result<Self, rand_distr::GammaError> {
        Ok(Self::Gamma { shape, scale, sampler: rand_distr::Gamma::new(shape, scale)? })
    }

    /// The parts of a mixture, each with its probability. Other kinds have none.
    pub fn parts(&self) -> impl Iterator<Item = (f64, &Self)> {
        let parts = if let Self::Mixture(parts) = self { &parts[..] } else { &[] };
        parts.iter().scan(0.0, |before, (running, part)| {
            Some((running - std::mem::replace(before, *running), part))
        })
    }

    /// A sample in each lane. Keys come from a closure because a constant needs none.
    #[inline(always)]
    pub fn sample_lanes<const N: usize>(&self, key: impl Fn(usize) -> Key) -> [f64; N] {
        match *self {
            Self::Constant(value) => [value; N],
            Self::Uniform { min, max } => lanes(
                #[inline(always)]
                |i| min + (max - min) * key(i).unit(),
            ),
            Self::Exponential { mean } => lanes(
                #[inline(always)]
                |i| mean * standard_exponential(key(i)),
            ),
            _ => lanes(|i| self.sample_rare(key(i))),
        }
    }

    #[inline(always)]
    pub fn sample(&self, key: Key) -> f64 {
        self.sample_lanes::<1>(|_| key)[0]
    }

    /// The kinds that are too long to inline into the engines.
    fn sample_rare(&self, key: Key) -> f64 {
        let mut generator = Generator::new(key);
        let mut normal = || generator.sample::<f64, _>(rand_distr::StandardNormal);
        let sample = match self {
            Self::Constant(_) | Self::Uniform { .. } | Self::Exponential { .. } => self.sample(key),
            // The mean is not negative, so at least every second draw is kept.
            Self::Normal { mean, std_dev } => loop {
                let sample = mean + std_dev * normal();
                if sample >= 0.0 {
                    break sample;
                }
            },
            Self::LogNormal { median, sigma } => median * libm::exp(sigma * normal()),
            Self::Pareto { min, shape } => min * libm::exp(standard_exponential(key) / shape),
            Self::Weibull { scale, shape } => {
                scale * libm::pow(standard_exponential(key), shape.recip())
            }
            Self::Gamma { sampler, .. } => generator.sample(sampler),
            Self::Mixture(parts) => {
                let part = parts.partition_point(|(running, _)| *running < key.unit());
                parts[part.min(parts.len() - 1)].1.sample(key.at(1))
            }
            Self::Samples(values) => values[key.below(values.len() as u64) as usize],
        };
        sample.min(MAX_SAMPLE)
    }

    pub fn is_constant(&self) -> bool {
        matches!(self, Self::Constant(_))
    }

    /// A value that no sample is below.
    pub fn floor(&self) -> f64 {
        match self {
            Self::Constant(low)
            | Self::Uniform { min: low, .. }
            | Self::Pareto { min: low, .. } => *low,
            _ => 0.0,
        }
    }

    /// Whether it is of a kind whose samples practically never coincide.
    pub fn is_diffuse(&self) -> bool {
        match *self {
            Self::Uniform { min, max } => max > 1.001 * min,
            Self::LogNormal { sigma, .. } => (0.001..10.0).contains(&sigma),
            Self::Pareto { shape, .. } => (1.0..1000.0).contains(&shape),
            Self::Exponential { .. } => true,
            _ => false,
        }
    }

    /// Whether zero is a sample or the stated lower end, which rules it out as a speed.
    pub fn reaches_zero(&self) -> bool {
        match self {
            Self::Constant(low)
            | Self::Uniform { min: low, .. }
            | Self::Exponential { mean: low } => *low == 0.0,
            Self::Normal { mean, std_dev } => *mean == 0.0 && *std_dev == 0.0,
            Self::Mixture(parts) => parts.iter().any(|(_, part)| part.reaches_zero()),
            Self::Samples(values) => values.contains(&0.0),
            Self::LogNormal { .. }
            | Self::Pareto { .. }
            | Self::Weibull { .. }
            | Self::Gamma { .. } => false,
        }
    }
}

#[inline(always)]
fn standard_exponential(key: Key) -> f64 {
    -logarithm(key.unit())
}

/// The natural logarithm of a positive normal number, to a relative 3e-9: no feasible number of
/// trials could show the rest.
///
/// Unlike the platform's, it has no branch and uses only IEEE arithmetic: it
/// vectorises, and gives the same bits on every machine and in every lane.
#[inline(always)]
fn logarithm(value: f64) -> f64 {
    // value = 2^exponent · mantissa, with the mantissa within a factor √2 of 1.
    let exponent = (value.to_bits() as i64 - FRAC_1_SQRT_2.to_bits() as i64) >> 52;
    let mantissa = f64::from_bits((value.to_bits() as i64 - (exponent << 52)) as u64);
    // ln m = 2 artanh s = 2 (s + s³/3 + s⁵/5 + …)
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let series = [2.0 / 7.0, 2.0 / 5.0, 2.0 / 3.0, 2.0]
        .into_iter()
        .fold(2.0 / 9.0, |sum, factor| sum * (s * s) + factor);
    f64::from(exponent as i32) * LN_2 + s * series
}

#[cfg(test)]
mod tests {
    use super::Distribution::*;
    use super::*;

    #[test]
    fn the_logarithm_agrees_with_the_standard_library() {
        for index in 0..200_000 {
            let value = Key::of_trial(2, index).unit().powi(1 + index as i32 % 4);
            let error = (logarithm(value) / value.ln() - 1.0).abs();
            assert!(error < 3e-9, "ln {value} is off by {error}");
        }
    }

    #[test]
    fn samples_follow_the_textbook_distribution_functions() {
        let mixture = Distribution::mixture(vec![
            (3.0, Constant(1.0)),
            (1.0, Uniform { min: 2.0, max: 4.0 }),
        ]);
        // A distribution, a point, and the probability of a sample up to that point.
        let table = [
            (Uniform { min: 1.0, max: 3.0 }, 1.5, 0.25),
            (Exponential { mean: 2.0 }, 1.0, 0.39347),
            (Normal { mean: 1.0, std_dev: 1.0 }, 1.0, 0.34134 / 0.84134),
            (LogNormal { median: 2.0, sigma: 0.5 }, 2.0 * 0.5f64.exp(), 0.84134),
            (Pareto { min: 2.0, shape: 2.0 }, 4.0, 0.75),
            (Weibull { scale: 2.0, shape: 2.0 }, 1.0, 0.22120),
            (Distribution::gamma(2.0, 3.0).unwrap(), 3.0, 0.26424),
            (mixture, 3.0, 0.875),
            (Samples(vec![1.0, 5.0, 9.0, 9.0].into()), 5.0, 0.5),
        ];
        for (distribution, point, expected) in table {
            let samples = (0..100_000).map(|index| distribution.sample(Key::of_trial(3, index)));
            let share =
                samples.filter(|sample| (0.0..=point).contains(sample)).count() as f64 / 1e5;
            assert!((share - expected).abs() < 0.0064, "{distribution:?}: {share}");
        }
    }

    #[test]
    fn the_heaviest_tails_stay_finite() {
        for wild in [Pareto { min: 1.0, shape: 1e-9 }, LogNormal { median: 1.0, sigma: 1e9 }] {
            assert!((0..1000).all(|index| wild.sample(Key::of_trial(4, index)) <= MAX_SAMPLE));
        }
    }
}
