//! What the paper proves about completion time in `Rounds`, and the exact law.
//!
//! Numbers refer to Doerr, Doerr, Moran and Moran, *Simple and Optimal Randomized
//! Fault-Tolerant Rumor Spreading*.
//!
//! ```
//! use rumorsim::analysis::{self, Law};
//!
//! assert_eq!(analysis::worst_case_rounds(1025, 256), Some(266));
//!
//! let law = Law::of_gp(1024, 0.1).unwrap();
//! let bound = analysis::random_crash_bound(1024, 0.1, 3.5).unwrap();
//! assert!((law.mean() - 13.8188).abs() < 1e-4);
//! assert!(law.tail(bound.rounds as u32) <= 1.0 - bound.probability);
//! ```

use crate::bits::ceil_log2;
use std::collections::BTreeSet;

/// The law is not worked out beyond this many rounds.
const MAX_ROUNDS: usize = 4096;
const NEGLIGIBLE: f64 = 1e-16;

/// With at least this probability, the run takes at most so many rounds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bound {
    /// The bound on completion time.
    pub rounds: f64,
    /// 0 where the theorem says nothing at this size.
    pub probability: f64,
}

/// Lemma 2.2: `Gp` takes at most f + ⌈log(n − f)⌉ rounds. `None` unless a node is live.
pub fn worst_case_rounds(nodes: u32, crashed: u32) -> Option<u32> {
    (crashed < nodes).then(|| crate::judge::round_bound(nodes, crashed))
}

/// Theorem 3.5, for `Gp` when each node is crashed with the given probability.
///
/// `None` unless there are two nodes, the probability is below 1, and the constant `c` is above 1.
pub fn random_crash_bound(nodes: u32, crash_probability: f64, c: f64) -> Option<Bound> {
    bound(nodes, 1.0 - crash_probability, c, nodes.into())
}

/// Theorem 4.3, for `GpUniform` when any `crashed` nodes are.
///
/// `None` unless f < (n − 1)(1 − ε) with ε = √(ln n / (n − 1)), and the constant `c` is above 1.
pub fn adversary_bound(nodes: u32, crashed: u32, c: f64) -> Option<Bound> {
    let n = f64::from(nodes);
    let epsilon = (libm::log(n) / (n - 1.0)).sqrt();
    bound(nodes, 1.0 - f64::from(crashed) / (n - 1.0) - epsilon, c, n * n * n / (n * n - 1.0))
}

fn bound(nodes: u32, success: f64, c: f64, paths: f64) -> Option<Bound> {
    (nodes >= 2 && success > 0.0 && success <= 1.0 && c > 1.0).then(|| {
        let depth = f64::from(ceil_log2((nodes - 1).into()));
        let slow_path = libm::exp(-(c - 1.0) * (c - 1.0) / (2.0 * c) * (depth - 1.0));
        Bound {
            rounds: c / success * (depth + 1.0),
            probability: (1.0 - paths * slow_path).max(0.0),
        }
    })
}

/// The exact distribution of a completion time, in rounds.
#[derive(Clone, Debug)]
pub struct Law {
    /// The probability of more than t rounds, until it is negligible.
    tails: Vec<f64>,
}

impl Law {
    /// `Gp` under `Random(crash_probability)`.
    ///
    /// `None` for no nodes, for what is no probability, and if runs of over 4,096 rounds are not
    /// negligible.
    pub fn of_gp(nodes: u32, crash_probability: f64) -> Option<Self> {
        Self::solve(nodes, crash_probability, 1)
    }

    /// `Wakeup` under `Asleep(sleep_probability)`. `None` as for [`of_gp`](Self::of_gp).
    pub fn of_wakeup(nodes: u32, sleep_probability: f64) -> Option<Self> {
        Self::solve(nodes, sleep_probability, 0)
    }

    /// The probability that the run takes more than so many rounds.
    pub fn tail(&self, rounds: u32) -> f64 {
        self.tails.get(rounds as usize).copied().unwrap_or(0.0)
    }

    /// The expected number of rounds.
    pub fn mean(&self) -> f64 {
        self.tails.iter().sum()
    }

    /// The standard deviation of the number of rounds.
    pub fn std_dev(&self) -> f64 {
        let mean_square: f64 =
            (0u32..).zip(&self.tails).map(|(rounds, tail)| f64::from(2 * rounds + 1) * tail).sum();
        (mean_square - self.mean() * self.mean()).max(0.0).sqrt()
    }

    /// A failed call shortens the list by `dropped`.
    fn solve(nodes: u32, failure: f64, dropped: u32) -> Option<Self> {
        let length = nodes.checked_sub(1).filter(|_| (0.0..=1.0).contains(&failure))?;
        [256, MAX_ROUNDS]
            .into_iter()
            .find_map(|rounds| Self::solve_within(length, failure, dropped, rounds))
    }

    /// Works with the chance that a list is *not* done, or the tails would drown in rounding.
    fn solve_within(length: u32, failure: f64, dropped: u32, rounds: usize) -> Option<Self> {
        // Within so many rounds, only lengths a little below length / 2^j can come up.
        let near = |halvings: u32| {
            (length >> halvings).saturating_sub(dropped * rounds as u32 + 2)..=(length >> halvings)
        };
        let lengths: Vec<u32> =
            (0..32).flat_map(near).collect::<BTreeSet<_>>().into_iter().collect();
        let place = |length: u32| lengths.partition_point(|&other| other < length);
        let sequels = |&length: &u32| {
            [length.saturating_sub(dropped), length / 2, length.saturating_sub(1) / 2].map(place)
        };
        let sequels: Vec<_> = lengths.iter().map(sequels).collect();
        let mut undone: Vec<f64> = lengths.iter().map(|&length| f64::from(length > 0)).collect();
        let mut tails = Vec::new();
        while undone[place(length)] > NEGLIGIBLE {
            if tails.len() == rounds {
                return None;
            }
            tails.push(undone[place(length)]);
            let after_a_round = |&[rest, kept, handed]: &[usize; 3]| {
                let either = undone[kept] + undone[handed] * (1.0 - undone[kept]);
                // Subnormal numbers are slow, and far below anything that counts.
                Some(failure * undone[rest] + (1.0 - failure) * either)
                    .filter(|&chance| chance > 1e-200)
                    .unwrap_or(0.0)
            };
            undone = sequels.iter().map(after_a_round).collect();
        }
        Some(Self { tails })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_laws_have_the_reference_moments() {
        let table = [
            (Law::of_gp(1024, 0.1), 13.8188, 0.999),
            (Law::of_gp(1024, 0.5), 25.9476, 3.213),
            (Law::of_gp(1 << 20, 0.5), 66.0251, 3.930),
            (Law::of_wakeup(1024, 0.5), 34.4186, 3.742),
            (Law::of_gp(1000, 0.0), 10.0, 0.0),
            (Law::of_gp(1000, 1.0), 999.0, 0.0),
            (Law::of_gp(1, 0.5), 0.0, 0.0),
        ];
        for (law, mean, std_dev) in table {
            let law = law.unwrap();
            assert!(
                (law.mean() - mean).abs() < 1e-4 && (law.std_dev() - std_dev).abs() < 1e-3,
                "{} ± {}",
                law.mean(),
                law.std_dev()
            );
        }
        assert!(Law::of_wakeup(2, 1.0).is_none());
    }

    #[test]
    fn the_bounds_are_the_theorems_formulas() {
        let random = random_crash_bound(1025, 0.5, 3.5).unwrap();
        assert_eq!(random.rounds, 77.0);
        assert!((random.probability - 0.6682).abs() < 1e-4);
        // ε = 0.08228
        assert!((adversary_bound(1025, 256, 3.5).unwrap().rounds - 57.659).abs() < 1e-3);
        assert_eq!(
            [
                adversary_bound(1025, 1000, 3.5),
                adversary_bound(1, 0, 3.5),
                random_crash_bound(9, 1.0, 3.5)
            ],
            [None; 3]
        );
    }
}
