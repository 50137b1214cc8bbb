//! The calls that one node has open, in the order in which it deals with them.

use crate::model::Header;
use crate::protocol::{Outcome, Protocol};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub(super) struct OpenCall<P: Protocol> {
    pub header: Header,
    pub request: P::Request,
    pub outcome: Outcome<P::Reply>,
    /// When a `Timeout` would give up on it.
    pub fails_at: f64,
}

/// What orders simultaneous events of one phase, as the general rules do. Times sort as their bits do.
pub(super) type Tie = [u64; 2];

/// Places in a list of calls, each with the time of its next event.
#[derive(Default)]
pub(super) struct Turns {
    /// The bits of a time, and below them a place.
    times: BinaryHeap<Reverse<u128>>,
    /// By place.
    ties: Vec<Tie>,
    /// The places that share the first time, if there are several. The first is last.
    tied: Vec<u32>,
    tied_at: f64,
}

impl Turns {
    /// The time must be later than that of any turn which has been taken.
    #[inline]
    pub fn add(&mut self, place: usize, time: f64, tie: Tie) {
        if place >= self.ties.len() {
            self.ties.resize(place + 1, tie);
        }
        self.ties[place] = tie;
        self.times.push(Reverse(u128::from(time.to_bits()) << 64 | place as u128));
    }

    #[inline]
    pub fn first_time(&self) -> f64 {
        match self.times.peek() {
            _ if !self.tied.is_empty() => self.tied_at,
            Some(Reverse(first)) => f64::from_bits((first >> 64) as u64),
            None => f64::INFINITY,
        }
    }

    #[inline]
    pub fn take_first(&mut self) -> usize {
        if let Some(place) = self.tied.pop() {
            return place as usize;
        }
        let time = self.first_time();
        let place = self.times.pop().expect("its turn has come").0 as u32;
        if self.first_time() == time { self.take_of_tied(place, time) } else { place as usize }
    }

    fn take_of_tied(&mut self, place: u32, time: f64) -> usize {
        let mut tied = std::mem::take(&mut self.tied);
        tied.push(place);
        while self.first_time() == time {
            tied.extend(self.times.pop().map(|Reverse(turn)| turn as u32));
        }
        tied.sort_unstable_by_key(|&place| Reverse(self.ties[place as usize]));
        (self.tied, self.tied_at) = (tied, time);
        self.take_first()
    }
}
