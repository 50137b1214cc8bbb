//! The events whose times fell among those that were sorted already.
//!
//! They lie in a list in order of arrival, so that their heap moves only times and places.

use crate::engine::chain::next_growth;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A list of fewer events is not worth clearing of those that have been taken.
const FEW: usize = 1 << 10;

pub(super) struct LateEvents<E> {
    /// The bits of a time, and below them a place.
    heap: BinaryHeap<Reverse<u128>>,
    events: Vec<E>,
}

impl<E> Default for LateEvents<E> {
    fn default() -> Self {
        Self { heap: BinaryHeap::new(), events: Vec::new() }
    }
}

impl<E: Clone> LateEvents<E> {
    pub fn is_empty(&self) -> bool {
        self.heap.is_empty()
    }

    pub fn clear(&mut self) {
        self.heap.clear();
        self.events.clear();
    }

    /// The bytes that a doubling would add, if the list is nearly full.
    pub fn next_growth(&self) -> usize {
        next_growth::<(u128, E)>(self.events.len(), self.events.capacity())
    }

    #[inline(always)]
    pub fn push(&mut self, time: u64, event: E) {
        self.add_turn(time);
        self.events.push(event);
    }

    #[inline(never)]
    fn add_turn(&mut self, time: u64) {
        if self.events.len() == self.events.capacity()
            && self.events.len() >= FEW.max(2 * self.heap.len())
        {
            self.drop_taken();
        }
        self.heap.push(Reverse(u128::from(time) << 64 | self.events.len() as u128));
    }

    /// Moves the other events down, in their order.
    #[cold]
    fn drop_taken(&mut self) {
        let mut turns = std::mem::take(&mut self.heap).into_vec();
        turns.sort_unstable_by_key(|Reverse(turn)| *turn as u64);
        for (place, Reverse(turn)) in turns.iter_mut().enumerate() {
            self.events.swap(place, *turn as usize);
            *turn = *turn >> 64 << 64 | place as u128;
        }
        self.events.truncate(turns.len());
        self.heap = turns.into();
    }

    /// `u64::MAX` if there is none.
    #[inline(always)]
    pub fn next_time(&self) -> u64 {
        self.heap.peek().map_or(u64::MAX, |Reverse(turn)| (turn >> 64) as u64)
    }

    #[inline(always)]
    pub fn peek(&self) -> Option<&E> {
        self.heap.peek().map(|Reverse(turn)| self.get(*turn as usize))
    }

    /// Returns the place of the next event, which holds until another is pushed.
    #[inline(always)]
    pub fn take_next(&mut self) -> usize {
        self.heap.pop().expect("a late event is next").0 as usize
    }

    #[inline(always)]
    pub fn get(&self, place: usize) -> &E {
        &self.events[place]
    }
}
