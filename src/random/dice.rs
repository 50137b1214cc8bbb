//! The random choices of protocols.

use super::key::{Key, Stream};
use super::tape::{Question, Tape};

/// A stream of random choices that depends only on the scenario's seed.
#[derive(Clone, Debug)]
pub struct Dice {
    stream: Stream,
    /// The key of the stream that the first piece of the rumor has in its place.
    first_key: Key,
    /// It answers in place of chance while `sim check` tries every outcome.
    tape: Option<Tape>,
}

impl Dice {
    #[inline]
    pub(super) fn new(key: Key, tape: Option<Tape>) -> Self {
        Self { stream: Stream::new(key), first_key: key, tape }
    }

    /// The dice that stand in their place for a piece of the rumor. The first has these very ones.
    #[inline]
    pub(crate) fn of_piece(self, piece: u32) -> Self {
        match piece {
            0 => self,
            // No stream is rolled so often.
            _ => Self { stream: Stream::new(self.first_key.at(!u64::from(piece))), ..self },
        }
    }

    /// The dice that the first piece of the rumor has in their place, after as many rolls.
    ///
    /// If a scenario has `pieces`, each has its own instance of the protocol, with its own dice.
    /// These are for what all instances must agree on.
    #[must_use]
    pub fn for_all_pieces(&self) -> Self {
        Self { stream: self.stream.with_key(self.first_key), ..self.clone() }
    }

    /// Equal for dice that will give the same rolls.
    pub(super) fn position(&self) -> [u64; 2] {
        self.stream.position()
    }

    /// 64 random bits, which are more than `sim check` can branch on.
    #[inline]
    pub(crate) fn roll(&mut self) -> Key {
        if let Some(tape) = &self.tape {
            tape.meet_raw_roll();
        }
        self.stream.roll()
    }

    /// Further dice, which are the same however often these have been rolled.
    pub(crate) fn aside(&self) -> Self {
        Self::new(self.stream.spare_key(), self.tape.clone())
    }

    /// Whether every outcome is being tried, so that drawing until one suits would never end.
    #[inline]
    pub(crate) fn is_branching(&self) -> bool {
        self.tape.is_some()
    }

    /// A whole number from 0 up to but excluding `bound`; 0 if `bound` is 0.
    #[inline]
    pub fn below(&mut self, bound: u32) -> u32 {
        self.below_wide(bound.into()) as u32
    }

    #[inline]
    pub(crate) fn below_wide(&mut self, bound: u64) -> u64 {
        let roll = self.stream.roll();
        let taped = self.tape.as_ref().and_then(|tape| tape.answer(roll, Question::Below(bound)));
        taped.unwrap_or_else(|| roll.below(bound))
    }

    /// True with the given probability.
    pub fn chance(&mut self, probability: f64) -> bool {
        let roll = self.stream.roll();
        let ask = |tape: &Tape| tape.answer(roll, Question::Chance(probability));
        self.tape.as_ref().and_then(ask).map_or_else(|| roll.unit() < probability, |side| side == 1)
    }

    /// Puts `items` in a uniformly random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for place in 0..items.len() {
            self.fill_place(items, place);
        }
    }

    /// One step of a shuffle from the front. Returns where the item came from.
    #[inline]
    pub(crate) fn fill_place<T>(&mut self, items: &mut [T], place: usize) -> usize {
        let origin = place + self.below_wide((items.len() - place) as u64) as usize;
        items.swap(place, origin);
        origin
    }
}
