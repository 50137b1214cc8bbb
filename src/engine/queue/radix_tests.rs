//! The queue against an ordered set.

use super::preview::Preview;
use super::radix::{Queue, RANKS, Ranked};
use crate::random::{Distribution, Key};
use proptest::prelude::*;
use std::collections::BTreeSet;

impl<E> Preview<E> for () {
    fn is_needed(self) -> bool {
        true
    }
    fn early(self, _: &E) {}
}

impl Ranked for (usize, u32) {
    fn rank(&self) -> usize {
        self.0
    }

    fn has_keys(rank: usize) -> bool {
        rank == 3
    }

    fn key(&self) -> u64 {
        self.1.into()
    }
}

proptest! {
    #![proptest_config(crate::tests::seeded(60))]

    #[test]
    fn events_come_out_as_from_an_ordered_set(
        seed: u64,
        kind in 0..6usize,
        scale in -9..=9,
        growth in 1..30_000u32,
    ) {
        let delays = [
            Distribution::Constant(1.0),
            Distribution::Exponential { mean: 1.0 },
            Distribution::Uniform { min: 1.0, max: 1.0 + 1e-14 },
            Distribution::Pareto { min: 1.0, shape: 0.2 },
            Distribution::Samples(vec![0.0, 0.0, 1.0, 2.0, 0.1, 0.3].into()),
            Distribution::mixture(vec![
                (1.0, Distribution::Constant(1.0)),
                (1.0, Distribution::Exponential { mean: 0.01 }),
            ]),
        ];
        let mut dice = Key::of_trial(seed, 0).dice();
        let mut queue = Queue::new();
        // The first pass is cut short, to leave something for the reset to clear.
        for leftover in [100, 0] {
            queue.reset();
            let mut expected = BTreeSet::new();
            let mut now = 0.0;
            let mut pushed = 0;
            while pushed < growth || expected.len() > leftover {
                for _ in 0..if pushed < growth { 1 + dice.below(2) } else { dice.below(2) } {
                    let time = now + delays[kind].sample(dice.roll()) * 10f64.powi(scale);
                    let rank = dice.below(RANKS as u32) as usize;
                    let event = (rank, if rank == 3 { pushed.reverse_bits() } else { pushed });
                    queue.push(time, event);
                    expected.insert((time.to_bits(), event));
                    pushed += 1;
                }
                let mut event = (0, 0);
                let time = queue.pop((), |&next| event = next).unwrap();
                prop_assert_eq!(Some((time.to_bits(), event)), expected.pop_first());
                now = time;
            }
            prop_assert_eq!(queue.len(), expected.len());
        }
        prop_assert!(queue.pop((), |_| ()).is_none());
    }
}
