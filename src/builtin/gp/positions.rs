//! The arithmetic progressions that GP's lists are.

use crate::bits::ceil_log2;
use crate::builtin::appendix::Sink;

const EXPONENT_BITS: u32 = 8;
/// The highest of those bits marks a list that is to be handed over whole.
const WHOLE: u64 = 1 << (EXPONENT_BITS - 1);

/// The positions first, first + 2^exponent, … with no end of their own: every list runs to the end
/// of its order.
///
/// Both numbers share one word, which may follow a packet's header without padding. That keeps an
/// event at 32 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(C, packed(4))]
pub(crate) struct Positions(u64);

impl Positions {
    pub const ALL: Self = Self::new(1, 0);

    pub const fn new(first: u64, exponent: u32) -> Self {
        Self(first << EXPONENT_BITS | exponent as u64)
    }

    #[inline]
    pub fn first(self) -> u64 {
        self.0 >> EXPONENT_BITS
    }

    #[inline]
    pub fn exponent(self) -> u32 {
        (self.0 % WHOLE) as u32
    }

    #[inline]
    pub fn is_handed_whole(self) -> bool {
        self.0 & WHOLE != 0
    }

    #[inline]
    pub fn handed_whole(self, is_so: bool) -> Self {
        Self(if is_so { self.0 | WHOLE } else { self.0 & !WHOLE })
    }

    /// All but the first.
    #[inline]
    pub fn rest(self) -> Self {
        Self(self.0 + (1 << EXPONENT_BITS << self.exponent()))
    }

    /// What a caller keeps of (j1, j2, …) when j1 has answered: (j2, j4, …).
    #[inline]
    pub fn kept(self) -> Self {
        self.rest().every_other()
    }

    /// What j1 is handed: (j3, j5, …).
    #[inline]
    pub fn handed(self) -> Self {
        self.rest().rest().every_other()
    }

    /// The first, the third, and so on.
    #[inline]
    fn every_other(self) -> Self {
        Self(self.0 + 1)
    }

    #[inline]
    pub fn count_up_to(self, end: u64) -> u64 {
        (end + (1 << self.exponent())).saturating_sub(self.first()) >> self.exponent()
    }

    pub fn up_to(self, end: u64) -> impl Iterator<Item = u64> {
        (0..self.count_up_to(end)).map(move |index| self.first() + (index << self.exponent()))
    }

    /// Writes a handed list as its first position, 0 if it is empty, and its exponent.
    #[inline]
    pub fn encode(self, Span { end, first_width, exponent_width }: Span, sink: &mut impl Sink) {
        let is_empty = self.first() > end;
        sink.put(first_width, if is_empty { 0 } else { self.first() });
        sink.put(exponent_width, if is_empty { 0 } else { u64::from(self.exponent()) - 1 });
    }

    #[cfg(test)]
    pub fn decode(end: u64, wire: &mut crate::builtin::appendix::Wire) -> Self {
        let Span { first_width, exponent_width, .. } = Span::to(end);
        let first = wire.take(first_width);
        let exponent = wire.take(exponent_width) as u32 + 1;
        Self::new(if first == 0 { end + 1 } else { first }, exponent)
    }
}

/// The positions 1 to `end`, and the bits that it takes to name a list of them.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub end: u64,
    first_width: u32,
    exponent_width: u32,
}

impl Span {
    pub fn to(end: u64) -> Self {
        // A handed list has been halved at least once, and its step never exceeds
        // its first position, so its exponent lies between 1 and ⌊log end⌋.
        Self {
            end,
            first_width: ceil_log2(end + 1),
            exponent_width: ceil_log2((end | 1).ilog2().into()),
        }
    }
}
