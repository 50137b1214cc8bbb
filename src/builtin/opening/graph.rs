//! The graph on blocks that `Expander` stores beforehand.

use crate::random::Dice;

/// Lanczos steps. Extreme eigenvalues converge first, and are settled well before this.
const STEPS: usize = 200;

/// A regular graph as a list of permutations, so that no block is called twice along one edge
/// number.
pub(super) enum BlockGraph {
    /// All cyclic shifts.
    Complete {
        blocks: u32,
    },
    Sparse(Vec<Vec<u32>>),
}

impl BlockGraph {
    /// Random permutations and their inverses, redrawn until all eigenvalues but the top one are
    /// within 2√degree.
    pub fn expander(blocks: u32, degree: u32, mut dice: Dice) -> Self {
        loop {
            let mut permutations = Vec::new();
            for _ in 0..degree / 2 {
                let mut forward: Vec<u32> = (0..blocks).collect();
                dice.shuffle(&mut forward);
                let mut inverse = vec![0; blocks as usize];
                (0..blocks).for_each(|block| inverse[forward[block as usize] as usize] = block);
                permutations.extend([forward, inverse]);
            }
            if spectrum_is_within(2.0 * f64::from(degree).sqrt(), &permutations, &mut dice) {
                return Self::Sparse(permutations);
            }
        }
    }

    pub fn neighbour(&self, block: u32, edge: u32) -> u32 {
        match self {
            Self::Complete { blocks } => (block + edge) % blocks,
            Self::Sparse(permutations) => permutations[edge as usize][block as usize],
        }
    }
}

/// Whether the summed permutation matrices, on vectors that sum to zero, have no eigenvalue beyond
/// ±`bound`.
///
/// Lanczos iteration builds a tridiagonal matrix T with the same extreme eigenvalues. They are
/// within the bound as long as bound − T and bound + T have only positive pivots.
fn spectrum_is_within(bound: f64, permutations: &[Vec<u32>], dice: &mut Dice) -> bool {
    let size = permutations[0].len();
    let dot = |left: &[f64], right: &[f64]| {
        left.iter().zip(right).map(|(left, right)| left * right).sum::<f64>()
    };
    let mut next: Vec<f64> = (0..size).map(|_| dice.roll().unit()).collect();
    let mut previous = vec![0.0; size];
    let mut pivots = [f64::INFINITY; 2];
    for _ in 0..STEPS.min(size - 1) {
        let mean = next.iter().sum::<f64>() / size as f64;
        next.iter_mut().for_each(|entry| *entry -= mean);
        let coupling = dot(&next, &next).sqrt();
        if coupling < 1e-9 {
            break;
        }
        let current: Vec<f64> = next.iter().map(|entry| entry / coupling).collect();
        next = previous.iter().map(|entry| -coupling * entry).collect();
        for permutation in permutations {
            next.iter_mut()
                .zip(permutation)
                .for_each(|(entry, &image)| *entry += current[image as usize]);
        }
        let diagonal = dot(&next, &current);
        next.iter_mut().zip(&current).for_each(|(entry, along)| *entry -= diagonal * along);
        for (pivot, sign) in pivots.iter_mut().zip([1.0, -1.0]) {
            *pivot = bound * (1.0 + 1e-9) + sign * diagonal - coupling * coupling / *pivot;
        }
        if pivots.iter().any(|&pivot| pivot <= 0.0) {
            return false;
        }
        previous = current;
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_spectrum_test_finds_the_known_eigenvalues_of_a_cycle() {
        // The eigenvalue of a 31-cycle that is largest in size after the top one is −2 cos(π/31).
        let cycle = [1, 30].map(|shift| (0..31).map(|block| (block + shift) % 31).collect());
        let extreme = 2.0 * (std::f64::consts::PI / 31.0).cos();
        let mut dice = crate::random::Key::of_trial(1, 0).dice();
        assert!(spectrum_is_within(extreme + 1e-6, &cycle, &mut dice));
        assert!(!spectrum_is_within(extreme - 1e-6, &cycle, &mut dice));
    }
}
