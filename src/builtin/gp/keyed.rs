//! `GpKeyed`: an order from a key of O(log n) bits, as a block cipher makes one. It has no proof.

use super::{List, Order, Span, Splitting};
use crate::bits::ceil_log2;
use crate::builtin::appendix::Sink;
use crate::protocol::{Analysed, Colour, Family, NodeId, Parameters, Profile, Properties, Setting};
use crate::random::{Dice, Key};

const ROUNDS: usize = 8;

pub(crate) struct GpKeyed {
    pub(super) key_bits: Option<u32>,
}

impl Family for GpKeyed {
    type Protocol = Splitting<Cipher>;

    const NAME: &str = "GpKeyed";
    const ABOUT: &str = "Gp in an order that a short key scrambles, without a proof";
    const EXPLANATION: &str = "The source draws a short key that scrambles the ids, and runs Gp along that order. It is \
         not from the paper, and nothing is proved of its time.";

    fn read(parameters: &mut dyn Parameters) -> Self {
        let key_bits = parameters
            .explain("The length of the key. The default is twice the bits of an id.")
            .count("key_bits", 0..=64);
        Self { key_bits: key_bits.map(|bits| bits as u32) }
    }

    fn profile(&self) -> Profile {
        Profile::built_in::<Self::Protocol>(Colour::Green, 6).analysed_as(Analysed::RandomOrder)
    }

    fn promises(&self, setting: &Setting) -> Properties {
        super::promises(setting)
    }

    fn is_symmetric(&self, _: &Setting) -> bool {
        true
    }

    fn install(&self, nodes: u32, _: Dice) -> impl Fn(Dice) -> Self::Protocol {
        move |dice| Splitting(Cipher::draw(nodes, self.key_bits, dice))
    }
}

pub(crate) struct Cipher {
    span: Span,
    half_width: u32,
    key: u64,
    key_width: u32,
    round_keys: [Key; ROUNDS],
}

fn key_width(nodes: u32, key_bits: Option<u32>) -> u32 {
    key_bits.unwrap_or(2 * ceil_log2(nodes.into()))
}

impl Cipher {
    pub(super) fn draw(nodes: u32, key_bits: Option<u32>, mut dice: Dice) -> Self {
        let key_width = key_width(nodes, key_bits);
        let key = (0..key_width).fold(0, |key, _| key << 1 | u64::from(dice.below(2)));
        Self::new(nodes, key, key_width)
    }

    pub(super) fn new(nodes: u32, key: u64, key_width: u32) -> Self {
        let length = u64::from(nodes - 1);
        Self {
            span: Span::to(length),
            half_width: ceil_log2(length).div_ceil(2).max(1),
            key,
            key_width,
            round_keys: std::array::from_fn(|round| Key::default().at(key).at(round as u64 + 1)),
        }
    }

    #[inline(always)]
    pub(super) fn put_key(&self, sink: &mut impl Sink) {
        sink.put(self.key_width, self.key);
    }

    #[inline(always)]
    fn permute(&self, element: u64) -> u64 {
        let halves = 1 << self.half_width;
        let (mut left, mut right) = (element >> self.half_width, element & (halves - 1));
        for key in self.round_keys {
            (left, right) = (right, left ^ key.at(right).below(halves));
        }
        left << self.half_width | right
    }
}

impl Order for Cipher {
    type Shuffle = ();

    #[inline(always)]
    fn end(&self, _: &()) -> u64 {
        self.span.end
    }

    /// A value beyond the list is permuted again, which leads back into it along a cycle.
    #[inline(always)]
    fn node(&self, _: &(), position: u64) -> Option<NodeId> {
        let mut element = self.permute(position.checked_sub(1)?);
        while element >= self.span.end {
            element = self.permute(element);
        }
        Some(NodeId(element as u32 + 1))
    }

    #[inline(always)]
    fn encode(&self, list: &List<()>, sink: &mut impl Sink) {
        self.put_key(sink);
        list.positions.encode(self.span, sink);
    }
}

#[cfg(test)]
pub(super) fn decode(
    family: &GpKeyed,
    nodes: u32,
    wire: &mut crate::builtin::appendix::Wire,
) -> Vec<NodeId> {
    let key_width = key_width(nodes, family.key_bits);
    let order = Cipher::new(nodes, wire.take(key_width), key_width);
    let positions = super::Positions::decode(order.span.end, wire).up_to(order.span.end);
    positions.filter_map(|position| order.node(&(), position)).collect()
}
