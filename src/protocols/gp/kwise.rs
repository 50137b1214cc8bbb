//! `GpKwise`: an almost k-wise independent permutation with a short key (paper, section 6).
//!
//! The permutation is Naor and Reingold's: two Feistel rounds, whose round functions
//! are random polynomials of degree below k, between two pairwise independent permutations.

use super::field::{Field, Multiplier, Powers};
use super::{List, Order, Span, Splitting};
use crate::bits::ceil_log2;
use crate::protocol::{Family, NodeId, Parameters, Properties, Property, Setting};
use crate::protocols::appendix::Sink;
use crate::random::Dice;

pub(crate) struct GpKwise {
    pub(super) max_crashed: Option<f64>,
}

impl GpKwise {
    pub(super) fn shape(&self, nodes: u32) -> Shape {
        let padded = u64::from(nodes - 1).next_power_of_two();
        let half = Field::new(ceil_log2(padded).div_ceil(2).max(1));
        let n = f64::from(nodes);
        let log_n = libm::log2(nodes.into());
        let wanted = match self.max_crashed.map(|crashed| 1.0 - crashed - (libm::log(n) / n).sqrt())
        {
            Some(margin) if margin > 0.0 => 10.0 * log_n / margin,
            Some(_) => f64::INFINITY,
            None => 10.0 * log_n * libm::log2(log_n.max(1.0)),
        };
        let independence = (wanted.ceil() as u32).clamp(1, 1 << half.width);
        Shape { nodes, padded, whole: Field::new(2 * half.width), half, independence }
    }
}

impl Family for GpKwise {
    type Protocol = Splitting<Feistel>;

    const NAME: &str = "GpKwise";
    const ABOUT: &str = "Gp along an almost k-wise independent permutation, with its key appended";

    fn read(parameters: &mut dyn Parameters) -> Self {
        Self { max_crashed: parameters.number("max_crashed", 0.0..=1.0) }
    }

    fn promises(&self, setting: &Setting) -> Properties {
        let is_padded = (setting.nodes - 1).count_ones() > 1;
        super::promises(setting).without(Properties::of(&[Property::RoundBound]).only_if(is_padded))
    }

    fn install(&self, nodes: u32, _: Dice) -> impl Fn(Dice) -> Self::Protocol {
        let shape = self.shape(nodes);
        let powers = Powers::new(shape.half);
        move |dice| Splitting(Feistel::new(shape, &powers, FeistelKey::draw(shape, dice)))
    }
}

/// What all nodes know before the key is drawn.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    nodes: u32,
    /// The length of the list with its padding.
    padded: u64,
    whole: Field,
    half: Field,
    /// The paper's k.
    pub independence: u32,
}

struct FeistelKey {
    /// A nonzero factor and an offset, for the permutation before the rounds and the one after.
    affine: [[u32; 2]; 2],
    polynomials: [Vec<u32>; 2],
}

impl FeistelKey {
    fn draw(shape: Shape, mut dice: Dice) -> Self {
        let units = shape.whole.mask();
        Self {
            affine: [(); 2]
                .map(|()| [1 + dice.below(units), dice.roll().below(u64::from(units) + 1) as u32]),
            polynomials: [(); 2].map(|()| {
                (0..shape.independence).map(|_| dice.below(shape.half.mask() + 1)).collect()
            }),
        }
    }
}

/// A key, worked out into tables.
pub(crate) struct Feistel {
    shape: Shape,
    key: FeistelKey,
    before: Multiplier,
    rounds: [Vec<u16>; 2],
    after: Multiplier,
}

impl Feistel {
    fn new(shape: Shape, powers: &Powers, key: FeistelKey) -> Self {
        Self {
            shape,
            before: Multiplier::new(shape.whole, key.affine[0][0]),
            rounds: key.polynomials.each_ref().map(|polynomial| powers.evaluate(polynomial)),
            after: Multiplier::new(shape.whole, shape.whole.inverse(key.affine[1][0])),
            key,
        }
    }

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
}

impl Order for Feistel {
    type Shuffle = ();

    #[inline(always)]
    fn end(&self, _: &()) -> u64 {
        self.shape.padded
    }

    #[inline(always)]
    fn node(&self, _: &(), position: u64) -> Option<NodeId> {
        let mut element = self.permute(position as u32 - 1);
        // Feistel rounds need an even width. Where that added a bit, follow the cycle back into
        // range.
        while u64::from(element) >= self.shape.padded {
            element = self.permute(element);
        }
        (element + 1 < self.shape.nodes).then_some(NodeId(element + 1))
    }

    #[inline(always)]
    fn encode(&self, list: &List<()>, sink: &mut impl Sink) {
        let Shape { whole, half, independence, padded, .. } = self.shape;
        sink.put_all(4, whole.width, || self.key.affine.iter().flatten().map(|&part| part.into()));
        sink.put_all(2 * u64::from(independence), half.width, || {
            self.key.polynomials.iter().flatten().map(|&term| term.into())
        });
        list.positions.encode(Span::to(padded), sink);
    }
}

#[cfg(test)]
pub(super) fn decode(shape: Shape, wire: &mut crate::protocols::appendix::Wire) -> Vec<NodeId> {
    let key = FeistelKey {
        affine: [[(); 2]; 2].map(|parts| parts.map(|()| wire.take(shape.whole.width) as u32)),
        polynomials: [(); 2].map(|()| {
            (0..shape.independence).map(|_| wire.take(shape.half.width) as u32).collect()
        }),
    };
    let order = Feistel::new(shape, &Powers::new(shape.half), key);
    let positions = super::Positions::decode(shape.padded, wire).up_to(shape.padded);
    positions.filter_map(|position| order.node(&(), position)).collect()
}
