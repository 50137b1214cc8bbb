//! The swap-or-not shuffle of Hoang, Morris and Rogaway, with k-wise independent bits.
//!
//! Each round pairs x with (K − x) mod N, and swaps a pair if the bit of its larger member is set.
//! The bits are a word of a dual extended BCH code, so any k of them are independent. Enough rounds
//! bring any k images within 1/n² of uniform, as Theorem 6.3 asks.

use super::field::Field;
use super::independence_without_bound;
use crate::bits::ceil_log2;
use crate::builtin::appendix::Sink;
use crate::builtin::gp::positions::{Positions, Span};
use crate::protocol::NodeId;
use crate::random::Dice;

#[derive(Clone, Copy)]
pub(super) struct SwapShape {
    /// N, that of the list.
    length: u32,
    field: Field,
    /// The paper's k.
    independence: u32,
    rounds: u64,
}

impl SwapShape {
    /// `None` if k would not be below the length of the list.
    pub fn new(nodes: u32, max_crashed: Option<f64>) -> Option<Self> {
        let length = nodes - 1;
        let independence = match max_crashed {
            Some(crashed) => least_independence(nodes, crashed),
            None => (independence_without_bound(nodes.into()).ceil() as u32).max(1),
        };
        let [n, list, k] = [nodes, length, independence].map(f64::from);
        // The distance from uniform is at most k · √N · ((N + k) / 2N)^(R / 4).
        let rounds = 4.0 * libm::log(k * list.sqrt() * n * n) / libm::log(2.0 * list / (list + k));
        (independence < length).then(|| Self {
            length,
            field: Field::new(ceil_log2(length.into())),
            independence,
            rounds: 2 * (rounds / 2.0).ceil() as u64,
        })
    }

    /// The odd powers z, z³, … whose bits a round's key selects from.
    fn terms(self) -> usize {
        self.independence as usize / 2
    }

    fn terms_in_a_word(self) -> usize {
        (u64::BITS / self.field.width) as usize
    }

    /// One word at least, so that a table can be cut into rows.
    fn words(self) -> usize {
        self.terms().div_ceil(self.terms_in_a_word()).max(1)
    }

    /// Puts field elements side by side, so that one operation handles several.
    fn pack(self, terms: impl Iterator<Item = u32>, words: &mut [u64]) {
        words.fill(0);
        for (index, term) in terms.enumerate() {
            let shift = (index % self.terms_in_a_word()) as u32 * self.field.width;
            words[index / self.terms_in_a_word()] |= u64::from(term) << shift;
        }
    }

    /// Those of the powers and of a key.
    pub fn table_bytes(self) -> u64 {
        let key = self.rounds.saturating_mul(4 * self.terms() as u64 + 32);
        key.saturating_add(8 * u64::from(self.length) * self.words() as u64).min(u64::MAX / 4)
    }
}

/// The least k for which fewer than ⌈log n⌉ of k callees are live with probability at most 1/n².
/// Without any, it is the length of the list.
pub(crate) fn least_independence(nodes: u32, max_crashed: f64) -> u32 {
    let length = nodes - 1;
    // A scenario's share is of the other nodes and rounded; the paper's is of all.
    let crashed =
        (max_crashed * f64::from(length)).round().max((max_crashed * f64::from(nodes)).floor());
    let crashed = (crashed as u32).min(length);
    let ways = |among: u32, chosen: u32| {
        let factorial = |count: u32| libm::lgamma(f64::from(count) + 1.0);
        factorial(among) - factorial(chosen) - factorial(among - chosen)
    };
    let is_enough = |k: u32| {
        let too_few =
            k.saturating_sub(crashed)..ceil_log2(nodes.into()).min(k.min(length - crashed) + 1);
        let chance = |live| {
            libm::exp(ways(length - crashed, live) + ways(crashed, k - live) - ways(length, k))
        };
        too_few.map(chance).sum::<f64>() <= 1.0 / (f64::from(nodes) * f64::from(nodes))
    };
    let (mut too_small, mut enough) = (0, length);
    while enough > too_small + 1 {
        let middle = too_small.midpoint(enough);
        if is_enough(middle) { enough = middle } else { too_small = middle }
    }
    enough
}

struct RoundKey {
    /// K, the sum of each pair.
    sum: u32,
    flip: bool,
    /// For each odd power, the bits of it that count.
    masks: Vec<u32>,
}

pub(super) struct SwapMaker {
    shape: SwapShape,
    /// For each z below N, its odd powers, packed.
    powers: Vec<u64>,
}

impl SwapMaker {
    pub fn new(shape: SwapShape) -> Self {
        let mut powers = vec![0; shape.length as usize * shape.words()];
        for (z, words) in (0..).zip(powers.chunks_mut(shape.words())) {
            let square = shape.field.multiply(z, z);
            let odd =
                std::iter::successors(Some(z), |&power| Some(shape.field.multiply(power, square)));
            shape.pack(odd.take(shape.terms()), words);
        }
        Self { shape, powers }
    }

    pub fn draw(&self, mut dice: Dice) -> SwappedOrder {
        let shape = self.shape;
        let round = |_| RoundKey {
            sum: dice.below(shape.length),
            flip: dice.below(2) == 1,
            masks: (0..shape.terms()).map(|_| dice.below(shape.field.mask() + 1)).collect(),
        };
        self.work_out((0..shape.rounds).map(round).collect())
    }

    #[cfg(test)]
    pub fn decode(&self, wire: &mut crate::builtin::appendix::Wire) -> SwappedOrder {
        let SwapShape { field, rounds, .. } = self.shape;
        let mut words =
            |count, width| (0..count).map(|_| wire.take(width) as u32).collect::<Vec<_>>();
        let sums = words(rounds, field.width);
        let flips = words(rounds, 1);
        let round = |(sum, flip)| RoundKey {
            sum,
            flip: flip == 1,
            masks: words(self.shape.terms() as u64, field.width),
        };
        self.work_out(sums.into_iter().zip(flips).map(round).collect())
    }

    /// Swapping the entries of a list applies a round *before* those that the list has had.
    fn work_out(&self, key: Vec<RoundKey>) -> SwappedOrder {
        let shape = self.shape;
        let mut order: Vec<_> = (1..=shape.length).map(NodeId).collect();
        let mut masks = vec![0; shape.words()];
        for round in key.iter().rev() {
            shape.pack(round.masks.iter().copied(), &mut masks);
            let (sum, length) = (round.sum as usize, order.len());
            // Pairs add up to K, or to K + N.
            for (sum, end) in [(sum, sum + 1), (sum + length, length)] {
                for larger in sum / 2 + 1..end {
                    let powers = &self.powers[larger * masks.len()..][..masks.len()];
                    let selected = powers
                        .iter()
                        .zip(&masks)
                        .fold(0, |all, (power, mask)| all ^ (power & mask));
                    let is_swapped = round.flip ^ (selected.count_ones() % 2 == 1);
                    order.swap(larger, if is_swapped { sum - larger } else { larger });
                }
            }
        }
        SwappedOrder { shape, key, order }
    }
}

/// A key, worked out into the whole order.
pub(crate) struct SwappedOrder {
    shape: SwapShape,
    key: Vec<RoundKey>,
    pub(super) order: Vec<NodeId>,
}

impl SwappedOrder {
    pub(super) fn encode(&self, positions: Positions, sink: &mut impl Sink) {
        let SwapShape { length, field, rounds, .. } = self.shape;
        sink.put_all(rounds, field.width, || self.key.iter().map(|round| round.sum.into()));
        sink.put_all(rounds, 1, || self.key.iter().map(|round| round.flip.into()));
        sink.put_all(rounds * self.shape.terms() as u64, field.width, || {
            self.key.iter().flat_map(|round| &round.masks).map(|&mask| mask.into())
        });
        positions.encode(Span::to(length.into()), sink);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeMap;

    #[test]
    fn k_the_rounds_and_the_key_have_the_reference_sizes() {
        for (log_n, expected) in
            [(10, (29, 126, 19_026)), (16, (48, 184, 73_784)), (20, (61, 224, 139_104))]
        {
            let shape = SwapShape::new(1 << log_n, Some(0.25)).unwrap();
            let bits =
                shape.rounds * (1 + u64::from(shape.field.width) * (1 + shape.terms() as u64));
            assert_eq!((shape.independence, shape.rounds, bits), expected);
        }
        assert!([1, 2, 3, 100].iter().all(|&nodes| SwapShape::new(nodes, None).is_none()));
        assert!(SwapShape::new(1000, Some(1.0)).is_none());
    }

    /// The share of some equally likely orders that gives each image of these positions.
    fn law(orders: &[Vec<NodeId>], positions: u32) -> BTreeMap<Vec<NodeId>, f64> {
        let mut counts = BTreeMap::new();
        for order in orders {
            let image = (0..order.len()).filter(|x| positions >> x & 1 == 1).map(|x| order[x]);
            *counts.entry(image.collect()).or_insert(0.0) += 1.0;
        }
        counts.values_mut().for_each(|count| *count /= orders.len() as f64);
        counts
    }

    /// One round under every key with so many terms.
    fn keyed_rounds(length: u32, terms: u32) -> Vec<Vec<NodeId>> {
        let field = Field::new(ceil_log2(length.into()));
        let maker = SwapMaker::new(SwapShape { length, field, independence: 2 * terms, rounds: 1 });
        let keys = (0..length)
            .flat_map(|sum| (0..2u32 << (terms * field.width)).map(move |bits| (sum, bits)));
        let order = |(sum, bits): (u32, u32)| {
            let masks =
                (0..terms).map(|term| bits >> (1 + term * field.width) & field.mask()).collect();
            maker.work_out(vec![RoundKey { sum, flip: bits % 2 == 1, masks }]).order
        };
        keys.map(order).collect()
    }

    /// One round with a coin of its own for each pair.
    fn ideal_rounds(length: u32) -> Vec<Vec<NodeId>> {
        let order = |sum: u32, bits: u32| {
            let image = |x: u32| {
                let y = (sum + length - x) % length;
                NodeId(1 + if bits >> x.max(y) & 1 == 1 { y } else { x })
            };
            (0..length).map(image).collect()
        };
        (0..length).flat_map(|sum| (0..1 << length).map(move |bits| order(sum, bits))).collect()
    }

    #[test]
    fn one_round_gives_k_positions_the_law_of_fully_random_bits_and_needs_all_its_terms() {
        for (length, k) in [(5, 2), (6, 3), (7, 3), (9, 3), (8, 4)] {
            let ideal = ideal_rounds(length);
            let agrees = |orders: Vec<_>| {
                let mut tuples =
                    (0..1u32 << length).filter(|positions| positions.count_ones() == k);
                tuples.all(|positions| law(&orders, positions) == law(&ideal, positions))
            };
            assert!(agrees(keyed_rounds(length, k / 2)), "{length} {k}");
            assert!(!agrees(keyed_rounds(length, k / 2 - 1)), "{length} {k}");
        }
    }
}
