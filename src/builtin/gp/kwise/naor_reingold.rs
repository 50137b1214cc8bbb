//! Naor and Reingold's permutation: Feistel rounds, whose round functions are random polynomials of
//! degree below k, between two pairwise independent permutations.

use super::field::{Field, Multiplier, Powers};
use super::papers_independence;
use crate::bits::ceil_log2;
use crate::builtin::appendix::Sink;
use crate::builtin::gp::positions::{Positions, Span};
use crate::protocol::NodeId;
use crate::random::Dice;

#[derive(Clone, Copy)]
pub(super) struct FeistelShape {
    nodes: u32,
    /// The length of the list with its padding.
    padded: u64,
    whole: Field,
    half: Field,
    /// The paper's k.
    independence: u32,
    rounds: usize,
}

impl FeistelShape {
    pub fn new(nodes: u32, max_crashed: Option<f64>, rounds: usize) -> Self {
        let padded = u64::from(nodes - 1).next_power_of_two();
        let half = Field::new(ceil_log2(padded).div_ceil(2).max(1));
        let wanted = papers_independence(nodes, max_crashed);
        let independence = (wanted.ceil() as u32).clamp(1, 1 << half.width);
        Self { nodes, padded, whole: Field::new(2 * half.width), half, independence, rounds }
    }
}

struct FeistelKey {
    /// A nonzero factor and an offset, for the permutation before the rounds and the one after.
    affine: [[u32; 2]; 2],
    /// The coefficients of each round's polynomial, one after the other.
    polynomials: Vec<u32>,
}

pub(super) struct FeistelMaker {
    shape: FeistelShape,
    powers: Powers,
}

impl FeistelMaker {
    pub fn new(shape: FeistelShape) -> Self {
        Self { shape, powers: Powers::new(shape.half) }
    }

    fn coefficients(&self) -> usize {
        self.shape.rounds * self.shape.independence as usize
    }

    pub fn draw(&self, mut dice: Dice) -> Feistel {
        let units = self.shape.whole.mask();
        self.work_out(FeistelKey {
            affine: [(); 2]
                .map(|()| [1 + dice.below(units), dice.below_wide(u64::from(units) + 1) as u32]),
            polynomials: (0..self.coefficients())
                .map(|_| dice.below(self.shape.half.mask() + 1))
                .collect(),
        })
    }

    #[cfg(test)]
    pub fn decode(&self, wire: &mut crate::builtin::appendix::Wire) -> Feistel {
        let FeistelShape { whole, half, .. } = self.shape;
        self.work_out(FeistelKey {
            affine: [[(); 2]; 2].map(|parts| parts.map(|()| wire.take(whole.width) as u32)),
            polynomials: (0..self.coefficients()).map(|_| wire.take(half.width) as u32).collect(),
        })
    }

    fn work_out(&self, key: FeistelKey) -> Feistel {
        let shape = self.shape;
        let polynomials = key.polynomials.chunks(shape.independence as usize);
        Feistel {
            shape,
            before: Multiplier::new(shape.whole, key.affine[0][0]),
            rounds: polynomials.map(|polynomial| self.powers.evaluate(polynomial)).collect(),
            after: Multiplier::new(shape.whole, shape.whole.inverse(key.affine[1][0])),
            key,
        }
    }
}

/// A key, worked out into tables.
pub(crate) struct Feistel {
    shape: FeistelShape,
    key: FeistelKey,
    before: Multiplier,
    rounds: Vec<Vec<u16>>,
    after: Multiplier,
}

impl Feistel {
    #[inline(always)]
    fn permute(&self, element: u32) -> u32 {
        let half = self.shape.half;
        let mixed = self.before.times(element) ^ self.key.affine[0][1];
        let mut left = mixed >> half.width;
        let mut right = mixed & half.mask();
        for round in &self.rounds {
            (left, right) = (right, left ^ u32::from(round[right as usize]));
        }
        self.after.times((left << half.width | right) ^ self.key.affine[1][1])
    }

    #[inline(always)]
    pub(super) fn end(&self) -> u64 {
        self.shape.padded
    }

    #[inline(always)]
    pub(super) fn node(&self, position: u64) -> Option<NodeId> {
        let mut element = self.permute(position as u32 - 1);
        // Feistel rounds need an even width. Where that added a bit, follow the cycle back into
        // range.
        while u64::from(element) >= self.shape.padded {
            element = self.permute(element);
        }
        (element + 1 < self.shape.nodes).then_some(NodeId(element + 1))
    }

    #[inline(always)]
    pub(super) fn encode(&self, positions: Positions, sink: &mut impl Sink) {
        let Self { shape, key, .. } = self;
        sink.put_all(4, shape.whole.width, || key.affine.iter().flatten().map(|&part| part.into()));
        sink.put_all(key.polynomials.len() as u64, shape.half.width, || {
            key.polynomials.iter().map(|&term| term.into())
        });
        positions.encode(Span::to(shape.padded), sink);
    }
}

#[cfg(test)]
#[test]
fn k_follows_the_footnote_for_the_padded_size_within_the_size_of_the_field() {
    let k = |max_crashed, nodes| FeistelShape::new(nodes, max_crashed, 2).independence;
    // 200 / (0.75 − 0.003636) = 267.97, and 200 · log 20 = 864.4.
    assert_eq!(k(Some(0.25), 1 << 20), 268);
    assert_eq!(k(None, 1 << 20), 865);
    // Half of the list is padding: 210 / (0.375 − 0.002635) = 563.96.
    assert_eq!(k(Some(0.25), (1 << 20) + 2), 564);
    assert_eq!(k(None, 1025), 32);
    assert_eq!(k(Some(1.0), 1 << 20), 1024);
    assert_eq!(k(None, 1), 1);
}
