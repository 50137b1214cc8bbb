//! The distributions of delays and speeds.

use super::elementary::{MAX_EXPONENT, exponentials, logarithms, power, suits_power};
use super::key::{Generator, Key};
use super::lanes;
use multiversion::multiversion;
use rand::RngExt;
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
    Mixture(Arc<[MixturePart]>),
    /// In the `Vec` that they were read into, since a slice would be a copy of millions.
    Samples(Arc<Vec<f64>>),
}

#[derive(Debug)]
pub(crate) struct MixturePart {
    probability: f64,
    /// The sum of the probabilities up to and including its own, in which a tiny one is lost.
    running: f64,
    distribution: Distribution,
}

impl Distribution {
    /// Takes parts with positive weights.
    pub fn mixture(parts: Vec<(f64, Distribution)>) -> Self {
        let total: f64 = parts.iter().map(|(weight, _)| weight).sum();
        let mut running = 0.0;
        let parts = parts.into_iter().map(|(weight, distribution)| {
            running += weight;
            MixturePart { probability: weight / total, running: running / total, distribution }
        });
        Self::Mixture(parts.collect())
    }

    pub fn gamma(shape: f64, scale: f64) -> Result<Self, rand_distr::GammaError> {
        Ok(Self::Gamma { shape, scale, sampler: rand_distr::Gamma::new(shape, scale)? })
    }

    /// The parts of a mixture, each with its probability. Other kinds have none.
    pub fn parts(&self) -> impl Iterator<Item = (f64, &Self)> {
        let parts = if let Self::Mixture(parts) = self { &parts[..] } else { &[] };
        parts.iter().map(|part| (part.probability, &part.distribution))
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
            Self::Exponential { mean } => {
                let samples: [f64; N] = standard_exponentials(key);
                lanes(|i| mean * samples[i])
            }
            _ if N == 1 => lanes(|i| self.sample_rare(key(i))),
            _ => sample_many(self, &lanes(key)),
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
            Self::LogNormal { median, sigma } => median * exp(sigma * normal()),
            Self::Pareto { min, shape } => min * exp(standard_exponential(key) / shape),
            Self::Weibull { scale, shape } => {
                scale * libm::pow(standard_exponential(key), shape.recip())
            }
            Self::Gamma { sampler, .. } => generator.sample(sampler),
            Self::Mixture(parts) => {
                let part = parts.partition_point(|part| part.running < key.unit());
                parts[part.min(parts.len() - 1)].distribution.sample(key.at(1))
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

    /// A value that fewer than one sample in a billion is below.
    pub fn likely_floor(&self) -> f64 {
        match *self {
            Self::LogNormal { median, sigma } => median * libm::exp(-6.0 * sigma),
            Self::Normal { mean, std_dev } => (mean - 6.0 * std_dev).max(0.0),
            Self::Samples(ref values) => values.iter().copied().fold(f64::INFINITY, f64::min),
            Self::Mixture(_) => {
                self.parts().map(|(_, part)| part.likely_floor()).fold(f64::INFINITY, f64::min)
            }
            _ => self.floor(),
        }
    }

    /// Whether zero is a sample or the stated lower end, which rules it out as a speed.
    pub fn reaches_zero(&self) -> bool {
        match self {
            Self::Constant(low)
            | Self::Uniform { min: low, .. }
            | Self::Exponential { mean: low } => *low == 0.0,
            Self::Normal { mean, std_dev } => *mean == 0.0 && *std_dev == 0.0,
            Self::Mixture(_) => self.parts().any(|(_, part)| part.reaches_zero()),
            Self::Samples(values) => values.contains(&0.0),
            Self::LogNormal { .. }
            | Self::Pareto { .. }
            | Self::Weibull { .. }
            | Self::Gamma { .. } => false,
        }
    }
}

#[inline(always)]
fn standard_exponentials<const N: usize>(key: impl Fn(usize) -> Key) -> [f64; N] {
    let logarithms: [f64; N] = logarithms(lanes(
        #[inline(always)]
        |i| key(i).unit(),
    ));
    lanes(|i| -logarithms[i])
}

#[inline(always)]
fn standard_exponential(key: Key) -> f64 {
    standard_exponentials::<1>(|_| key)[0]
}

#[inline(always)]
fn exp(x: f64) -> f64 {
    if x.abs() <= MAX_EXPONENT { exponentials([x])[0] } else { libm::exp(x) }
}

/// [`Distribution::sample_rare`] for many keys, with the costly functions in loops that vectorise.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
fn sample_many<const N: usize>(distribution: &Distribution, keys: &[Key; N]) -> [f64; N] {
    let (factor, exponents): (f64, [f64; N]) = match *distribution {
        Distribution::LogNormal { median, sigma } => {
            let normal = |key| Generator::new(key).sample::<f64, _>(rand_distr::StandardNormal);
            (median, lanes(|i| sigma * normal(keys[i])))
        }
        Distribution::Pareto { min, shape } => {
            let samples: [f64; N] = standard_exponentials(|i| keys[i]);
            (min, lanes(|i| samples[i] / shape))
        }
        Distribution::Weibull { scale, shape } if suits_power(shape.recip()) => {
            let mut samples = standard_exponentials(|i| keys[i]);
            for sample in &mut samples {
                *sample = (scale * power(*sample, shape.recip())).min(MAX_SAMPLE);
            }
            return samples;
        }
        _ => return lanes(|i| distribution.sample_rare(keys[i])),
    };
    // Unlike `all`, a fold has no early exit, and vectorises.
    let are_moderate = exponents.iter().fold(true, |all, x| all & (x.abs() <= MAX_EXPONENT));
    let powers = if are_moderate { exponentials(exponents) } else { exponents.map(libm::exp) };
    lanes(|i| (factor * powers[i]).min(MAX_SAMPLE))
}

#[cfg(test)]
mod tests {
    use super::Distribution::*;
    use super::*;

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
