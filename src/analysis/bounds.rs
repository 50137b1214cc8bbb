//! The paper's bounds on the number of rounds.

use crate::bits::ceil_log2;
use crate::builtin::gp::kwise;
use std::f64::consts::E;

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

/// Theorem 5.2, for `GpStored` with so many permutations when any `crashed` nodes are. It holds for
/// all but a vanishing share of the tables that could have been stored.
///
/// The constant is the theorem's 6. The probability is over the choice of a permutation, and is 0
/// unless there are more than 2n / log n of them. `None` as for [`adversary_bound`].
pub fn stored_bound(nodes: u32, crashed: u32, permutations: u64) -> Option<Bound> {
    let Bound { rounds, probability } = adversary_bound(nodes, crashed, 6.0)?;
    let n = f64::from(nodes);
    let slow_share = (2.0 * n / libm::log2(n) / permutations as f64).max(E / n);
    // The proof's union bound over all crash sets needs a slow permutation to be this rare.
    let is_proven = E * (1.0 - probability) / slow_share < n.sqrt().recip();
    Some(Bound { rounds, probability: if is_proven { (1.0 - slow_share).max(0.0) } else { 0.0 } })
}

/// Theorem 6.3 with the paper's k, when at most this share of the nodes crashes. It is for an order
/// whose k-tuples are within 1/n² of uniform, which those of `GpKwise`'s default family are not.
///
/// `None` for fewer than two nodes, and if the share leaves too few of them live.
pub fn kwise_bound(nodes: u32, max_crashed: f64) -> Option<Bound> {
    let independence = || kwise::papers_independence(nodes, Some(max_crashed)).ceil();
    within_k(nodes, max_crashed, independence).filter(|bound| bound.rounds.is_finite())
}

/// Theorem 6.3 for `GpKwise(family: SwapOrNot)` with this `max_crashed`, whose k is the least that
/// the proof allows.
///
/// `None` for fewer than two nodes, and for what is no share.
pub fn swap_or_not_bound(nodes: u32, max_crashed: f64) -> Option<Bound> {
    within_k(nodes, max_crashed, || kwise::least_independence(nodes, max_crashed).into())
}

fn within_k(nodes: u32, max_crashed: f64, k: impl FnOnce() -> f64) -> Option<Bound> {
    (nodes >= 2 && (0.0..=1.0).contains(&max_crashed))
        .then(|| Bound { rounds: k(), probability: 1.0 - 2.0 / f64::from(nodes) })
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
