//! The event queue: a radix heap over the bits of times, which only move forward.
//!
//! Times are never negative, so their bits sort as they do. An event waits in a
//! bucket chosen by the first digit in which its time differs from the present.
//! When its turn comes a bucket is split by the next digit, or, once small, sorted.
//! There is no bucket width to tune, so no scale of time or tail can defeat it.
//!
//! Events come out by time, then by rank, then in the order in which they went in.

use super::chain::{Chain, Line, Pool};
use std::cmp::Ordering;
use std::collections::BinaryHeap;

pub(super) const RANKS: usize = 5;

const DIGIT_BITS: u32 = 6;
const DIGITS: usize = 1 << DIGIT_BITS;
const LEVELS: usize = 64usize.div_ceil(DIGIT_BITS as usize);
/// The most events that are sorted together; they then fit in the processor's cache.
const MAX_SORTED: usize = 2048;
/// Up to here insertion sort wins.
const FEW: usize = 12;

pub(super) trait Ranked: Clone {
    /// Below `RANKS`. Among simultaneous events the lower rank goes first.
    fn rank(&self) -> usize;
}

#[derive(Clone)]
struct Entry<E> {
    time: u64,
    event: E,
}

/// An event whose time fell among those that were already sorted.
struct Latecomer<E> {
    entry: Entry<E>,
    arrival: u64,
}

impl<E> Ord for Latecomer<E> {
    fn cmp(&self, other: &Self) -> Ordering {
        (other.entry.time, other.arrival).cmp(&(self.entry.time, self.arrival))
    }
}

impl<E> PartialOrd for Latecomer<E> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<E> PartialEq for Latecomer<E> {
    fn eq(&self, other: &Self) -> bool {
        self.arrival == other.arrival
    }
}

impl<E> Eq for Latecomer<E> {}

/// A time and an index into `opened`.
type Ticket = (u64, u32);

pub(super) struct Queue<E> {
    len: usize,
    now: u64,
    /// The events at `now`, by rank, and their number. No other part holds any.
    present: [Line<Entry<E>>; RANKS],
    present_len: usize,
    /// Events up to this time are in `opened` or `latecomers`, later ones in `buckets`.
    horizon: u64,
    opened: Vec<Entry<E>>,
    /// The order of `opened`, the earliest last.
    tickets: Vec<Ticket>,
    latecomers: BinaryHeap<Latecomer<E>>,
    latecomers_so_far: u64,
    /// The time that the buckets' digits are relative to.
    base: u64,
    buckets: Vec<Chain<Entry<E>>>,
    /// For each level, a bit for each bucket in use.
    occupied: [u64; LEVELS],
    pool: Pool<Entry<E>>,
    counts: Vec<u32>,
}

impl<E: Ranked> Queue<E> {
    pub fn new() -> Self {
        Self {
            len: 0,
            now: 0,
            present: Default::default(),
            present_len: 0,
            horizon: 0,
            opened: Vec::new(),
            tickets: Vec::new(),
            latecomers: BinaryHeap::new(),
            latecomers_so_far: 0,
            base: 0,
            buckets: std::iter::repeat_with(Chain::default).take(LEVELS * DIGITS).collect(),
            occupied: [0; LEVELS],
            pool: Pool::default(),
            counts: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Empties the queue and goes back to time 0, keeping the memory.
    pub fn reset(&mut self) {
        while let Some(bucket) = self.take_first_bucket() {
            while let Some(chunk) = self.buckets[bucket].take_chunk() {
                self.pool.recycle(chunk);
            }
        }
        for line in &mut self.present {
            while line.pop(&mut self.pool).is_some() {}
        }
        self.tickets.clear();
        self.latecomers.clear();
        (self.len, self.present_len, self.now, self.horizon, self.base) = (0, 0, 0, 0, 0);
    }

    /// Takes a time that is not before the last one popped.
    #[inline(always)]
    pub fn push(&mut self, time: f64, event: E) {
        let entry = Entry { time: time.to_bits(), event };
        debug_assert!(time.is_finite() && time.is_sign_positive() && entry.time >= self.now);
        self.len += 1;
        if entry.time > self.horizon { self.file(entry) } else { self.push_soon(entry) }
    }

    #[inline(always)]
    fn file(&mut self, entry: Entry<E>) {
        let level = ((entry.time ^ self.base) | 1).ilog2() / DIGIT_BITS;
        let digit = (entry.time >> (level * DIGIT_BITS)) as usize % DIGITS;
        self.occupied[level as usize] |= 1 << digit;
        self.buckets[level as usize * DIGITS + digit].push(entry, &mut self.pool);
    }

    #[inline(never)]
    fn push_soon(&mut self, entry: Entry<E>) {
        if entry.time == self.now {
            self.line_up(entry);
        } else {
            self.latecomers_so_far += 1;
            self.latecomers.push(Latecomer { entry, arrival: self.latecomers_so_far });
        }
    }

    #[inline(always)]
    fn line_up(&mut self, entry: Entry<E>) {
        self.present_len += 1;
        self.present[entry.event.rank()].back.push(entry, &mut self.pool);
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<(f64, E)> {
        self.len = self.len.checked_sub(1)?;
        // Nearly always, the next sorted event is alone at its time.
        if self.present_len == 0
            && let [.., (after, _), (time, index)] = self.tickets[..]
            && time < after
            && self.latecomers.peek().is_none_or(|late| time < late.entry.time)
        {
            self.tickets.pop();
            self.now = time;
            return Some((f64::from_bits(time), self.opened[index as usize].event.clone()));
        }
        let event = self.pop_with_care();
        Some((f64::from_bits(self.now), event))
    }

    #[inline(never)]
    fn pop_with_care(&mut self) -> E {
        if self.present_len == 0 && self.tickets.is_empty() && self.latecomers.is_empty() {
            self.open_next_bucket();
        }
        if self.present_len == 0 {
            self.now = self.next_time();
            let first = self.take_next();
            if self.next_time() != self.now {
                return first.event;
            }
            self.line_up(first);
            while self.next_time() == self.now {
                let tied = self.take_next();
                self.line_up(tied);
            }
        }
        self.present_len -= 1;
        let line = self.present.iter_mut().find(|line| !line.is_empty());
        line.and_then(|line| line.pop(&mut self.pool)).expect("the present holds an event").event
    }

    #[inline(always)]
    fn next_time(&self) -> u64 {
        let sorted = self.tickets.last().map_or(u64::MAX, |&(time, _)| time);
        self.latecomers.peek().map_or(sorted, |late| sorted.min(late.entry.time))
    }

    /// The oldest event at `now`, which `next_time` has shown to exist.
    #[inline(always)]
    fn take_next(&mut self) -> Entry<E> {
        match self.tickets.pop_if(|&mut (time, _)| time == self.now) {
            Some((_, index)) => self.opened[index as usize].clone(),
            None => self.latecomers.pop().expect("a latecomer is next").entry,
        }
    }

    fn take_first_bucket(&mut self) -> Option<usize> {
        let level = self.occupied.iter().position(|&digits| digits != 0)?;
        let digit = self.occupied[level].trailing_zeros() as usize;
        self.occupied[level] &= !(1 << digit);
        Some(level * DIGITS + digit)
    }

    fn open_next_bucket(&mut self) {
        while let Some(bucket) = self.take_first_bucket() {
            let (mut earliest, mut latest, len) = (u64::MAX, 0, self.buckets[bucket].len());
            for entry in self.buckets[bucket].chunks().flatten() {
                (earliest, latest) = (earliest.min(entry.time), latest.max(entry.time));
            }
            self.base = earliest;
            if earliest == latest && len > 1 {
                (self.now, self.horizon) = (earliest, earliest);
                return self.empty_bucket(bucket, Self::line_up);
            }
            // Sorting most of the queue would make latecomers of the events that follow from it.
            if len <= (self.len / 2).clamp(FEW, MAX_SORTED) {
                self.opened.clear();
                while let Some(mut chunk) = self.buckets[bucket].take_chunk() {
                    self.opened.append(&mut chunk);
                    self.pool.recycle(chunk);
                }
                self.horizon = latest;
                return self.sort_opened(earliest, latest);
            }
            self.empty_bucket(bucket, Self::file);
        }
    }

    #[inline(always)]
    fn empty_bucket(&mut self, bucket: usize, put: impl Fn(&mut Self, Entry<E>)) {
        while let Some(mut chunk) = self.buckets[bucket].take_chunk() {
            chunk.drain(..).for_each(|entry| put(self, entry));
            self.pool.recycle(chunk);
        }
    }

    /// A counting sort by the leading bits of the times leaves little for a comparing sort to do.
    fn sort_opened(&mut self, earliest: u64, latest: u64) {
        let Self { opened, tickets, counts, .. } = self;
        let shift = ((latest - earliest) | 1).ilog2().saturating_sub((4 * opened.len()).ilog2());
        let cell = |time: u64| ((latest - time) >> shift) as usize;
        counts.clear();
        counts.resize(cell(earliest) + 1, 0);
        opened.iter().for_each(|entry| counts[cell(entry.time)] += 1);
        let (mut end, mut fullest) = (0, 0);
        for count in counts.iter_mut() {
            fullest = fullest.max(*count);
            end += *count;
            *count = end;
        }
        tickets.resize(opened.len(), (0, 0));
        for (entry, index) in opened.iter().zip(0..) {
            let end = &mut counts[cell(entry.time)];
            *end -= 1;
            tickets[*end as usize] = (entry.time, index);
        }
        if fullest as usize > FEW {
            return tickets.sort_unstable_by(|left, right| right.cmp(left));
        }
        for sorted in 1..tickets.len() {
            let (ticket, mut place) = (tickets[sorted], sorted);
            while place > 0 && tickets[place - 1].0 < ticket.0 {
                tickets[place] = tickets[place - 1];
                place -= 1;
            }
            tickets[place] = ticket;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Distribution, Key};
    use proptest::prelude::*;
    use std::collections::BTreeSet;

    impl Ranked for (usize, u32) {
        fn rank(&self) -> usize {
            self.0
        }
    }

    proptest! {
        #![proptest_config(crate::tests::seeded(60))]

        #[test]
        fn events_come_out_as_from_an_ordered_set(seed: u64, kind in 0..6usize, scale in -9..=9, growth in 1..30_000u32) {
            let delays = [
                Distribution::Constant(1.0),
                Distribution::Exponential { mean: 1.0 },
                Distribution::Uniform { min: 1.0, max: 1.0 + 1e-14 },
                Distribution::Pareto { min: 1.0, shape: 0.2 },
                Distribution::Samples([0.0, 0.0, 1.0, 2.0, 0.1, 0.3].into()),
                Distribution::mixture(vec![(1.0, Distribution::Constant(1.0)), (1.0, Distribution::Exponential { mean: 0.01 })]),
            ];
            let (mut dice, mut queue) = (Key::of_trial(seed, 0).dice(), Queue::new());
            // The first pass is cut short, to leave something for the reset to clear.
            for leftover in [100, 0] {
                queue.reset();
                let (mut expected, mut now, mut pushed) = (BTreeSet::new(), 0.0, 0);
                while pushed < growth || expected.len() > leftover {
                    for _ in 0..if pushed < growth { 1 + dice.below(2) } else { dice.below(2) } {
                        let time = now + delays[kind].sample(dice.roll()) * 10f64.powi(scale);
                        let event = (dice.below(RANKS as u32) as usize, pushed);
                        queue.push(time, event);
                        expected.insert((time.to_bits(), event));
                        pushed += 1;
                    }
                    let (time, event) = queue.pop().unwrap();
                    prop_assert_eq!(Some((time.to_bits(), event)), expected.pop_first());
                    now = time;
                }
                prop_assert_eq!(queue.len(), expected.len());
            }
            prop_assert!(queue.pop().is_none());
        }
    }
}
