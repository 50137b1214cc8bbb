//! A radix heap over the bits of times, which only move forward.
//!
//! Times are never negative, so their bits sort as they do. An event waits in a
//! bucket chosen by the first digit in which its time differs from the present.
//! When its turn comes a bucket is split by the next digit, or, once small, sorted.
//! There is no bucket width to tune, so no scale of time or tail can defeat it.
//!
//! Events come out by time, then by rank, then by key if their rank has keys, and otherwise in the
//! order in which they went in.

use super::late::LateEvents;
use super::preview::Preview;
use super::sorter::{self, Sorter};
use crate::engine::chain::{Chain, Line, Pool};
use crate::node::Phase;
use crate::prefetch::prefetch;

pub(super) const RANKS: usize = Phase::COUNT;

const DIGIT_BITS: u32 = 6;
const DIGITS: usize = 1 << DIGIT_BITS;
const LEVELS: usize = 64usize.div_ceil(DIGIT_BITS as usize);
const BUCKETS: usize = LEVELS * DIGITS;
/// Neighbouring buckets are sorted together up to about this many events, which fit in the nearest
/// cache.
const BATCH: usize = 256;
/// So many events are previewed at a time.
const AHEAD: usize = 32;
/// So few events are never worth splitting.
const FEW: usize = 12;

pub(in crate::engine) trait Ranked: Clone {
    /// Below `RANKS`. Among simultaneous events the lower rank goes first.
    fn rank(&self) -> usize;

    /// Whether simultaneous events of this rank go by their `key`.
    fn has_keys(_rank: usize) -> bool {
        false
    }

    fn key(&self) -> u64 {
        0
    }
}

/// The bits of a time, and its event.
pub(super) type QueueEntry<E> = (u64, E);

#[inline]
fn bucket(level: usize, digit: usize) -> usize {
    level * DIGITS + digit
}

/// Where an event lies that has been taken from its order.
#[derive(Clone, Copy)]
enum Place {
    Opened(usize),
    Late(usize),
}

pub(in crate::engine) struct Queue<E> {
    len: usize,
    now: u64,
    /// The events at `now`, by rank, and their number. No other part holds any.
    present: [Line<QueueEntry<E>>; RANKS],
    present_len: usize,
    /// No line before this one has any.
    first_rank: usize,
    /// The only event at `now`, if there is just one and it is not in `present`. Work that takes no
    /// time makes many such, and they are not worth a line.
    lone: Option<E>,
    /// Events up to this time are in `opened` or `late_events`, later ones in `buckets`.
    horizon: u64,
    opened: Vec<QueueEntry<E>>,
    /// The order of `opened`.
    sorter: Sorter,
    /// How many of its tickets have not been previewed.
    unseen: usize,
    needs_previews: bool,
    late_events: LateEvents<E>,
    /// Since the last events were sorted.
    late_so_far: u64,
    most_to_sort: usize,
    /// A sorted event before this time has nothing in `present` or `late_events` to compete with.
    calm_until: u64,
    /// The time that the buckets' digits are relative to.
    base: u64,
    /// Level by level. `bucket` gives the index.
    buckets: Box<[Chain<QueueEntry<E>>; BUCKETS]>,
    /// For each level, a bit for each bucket in use.
    occupied: [u64; LEVELS],
    pool: Pool<QueueEntry<E>>,
}

impl<E: Ranked> Queue<E> {
    pub fn new() -> Self {
        let buckets: Vec<_> = std::iter::repeat_with(Chain::default).take(BUCKETS).collect();
        Self {
            len: 0,
            now: 0,
            present: Default::default(),
            present_len: 0,
            first_rank: 0,
            lone: None,
            horizon: 0,
            opened: Vec::new(),
            sorter: Sorter::default(),
            unseen: 0,
            needs_previews: false,
            late_events: LateEvents::default(),
            late_so_far: 0,
            most_to_sort: sorter::MAX_EVENTS,
            calm_until: 0,
            base: 0,
            buckets: buckets.try_into().ok().expect("there are as many as the type says"),
            occupied: [0; LEVELS],
            pool: Pool::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The bytes that a doubling of the heap of late events would add, if that is nearly full. All
    /// else grows in small chunks.
    pub fn next_growth(&self) -> usize {
        self.late_events.next_growth()
    }

    /// Empties the queue and goes back to time 0, keeping the memory.
    pub fn reset(&mut self) {
        while let Some(level) = self.first_level() {
            let digit = self.take_first_digit(level);
            self.empty_bucket(level, digit, |_, _| ());
        }
        for line in &mut self.present {
            line.clear(&mut self.pool);
        }
        self.sorter.tickets.clear();
        self.late_events.clear();
        self.len = 0;
        self.present_len = 0;
        self.lone = None;
        self.now = 0;
        self.horizon = 0;
        self.base = 0;
    }

    /// Takes a time that is not before the last one popped.
    #[inline(always)]
    pub fn push(&mut self, time: f64, event: E) {
        debug_assert!(time.is_finite() && time.is_sign_positive() && time.to_bits() >= self.now);
        self.len += 1;
        let time = time.to_bits();
        if time > self.horizon {
            return self.file((time, event));
        }
        self.calm_until = self.calm_until.min(time);
        if time == self.now {
            self.push_now(event);
        } else {
            self.late_so_far += 1;
            self.late_events.push(time, event);
        }
    }

    #[inline(always)]
    fn push_now(&mut self, event: E) {
        if self.present_len > 0 {
            self.line_up((self.now, event));
        } else if self.lone.is_none() {
            self.lone = Some(event);
        } else {
            self.line_up_with_lone(event);
        }
    }

    #[cold]
    fn line_up_with_lone(&mut self, event: E) {
        self.lone
            .take()
            .into_iter()
            .chain([event])
            .for_each(|event| self.line_up((self.now, event)));
    }

    #[inline(always)]
    fn file(&mut self, entry: QueueEntry<E>) {
        let level = ((entry.0 ^ self.base) | 1).ilog2() / DIGIT_BITS;
        let digit = (entry.0 >> (level * DIGIT_BITS)) as usize % DIGITS;
        self.occupied[level as usize] |= 1 << digit;
        self.buckets[bucket(level as usize, digit)].push(entry, &mut self.pool);
    }

    #[inline(always)]
    fn line_up(&mut self, entry: QueueEntry<E>) {
        self.present_len += 1;
        let rank = entry.1.rank();
        self.first_rank = self.first_rank.min(rank);
        self.present[rank].back.push(entry, &mut self.pool);
    }

    /// Shows the next event to `take`, and returns its time. An event that was returned by value
    /// would be copied in pieces that the processor is slow to read back.
    #[inline(always)]
    pub fn pop(&mut self, preview: impl Preview<E>, mut take: impl FnMut(&E)) -> Option<f64> {
        self.pop_if_calm(preview, &mut take)
            .or_else(|| self.pop_if_lined_up(&mut take))
            .or_else(|| self.pop_if_lone(&mut take))
            .or_else(|| self.pop_slowly(preview, &mut take))?;
        Some(f64::from_bits(self.now))
    }

    #[inline(always)]
    fn pop_if_lone(&mut self, take: &mut impl FnMut(&E)) -> Option<()> {
        take(self.lone.as_ref()?);
        self.lone = None;
        self.len -= 1;
        self.calm_until = self.late_events.next_time();
        Some(())
    }

    /// The quick way for simultaneous events, as long as the front chunk of their line lasts.
    #[inline(always)]
    fn pop_if_lined_up(&mut self, take: &mut impl FnMut(&E)) -> Option<()> {
        if E::has_keys(self.first_rank) {
            return None;
        }
        self.present.get_mut(self.first_rank)?.pop_with(|(_, event)| take(event))?;
        self.len -= 1;
        self.present_len -= 1;
        Some(())
    }

    /// The quick way, for when the next event is sorted already and alone at its time. That is
    /// nearly always.
    #[inline(always)]
    fn pop_if_calm(&mut self, preview: impl Preview<E>, take: &mut impl FnMut(&E)) -> Option<()> {
        let [.., after, next] = self.sorter.tickets[..] else { return None };
        let time = self.opened[next.index()].0;
        if !next.is_before(after) || time >= self.calm_until {
            return None;
        }
        self.look_ahead(preview);
        self.sorter.tickets.pop();
        self.now = time;
        self.len -= 1;
        take(&self.opened[next.index()].1);
        Some(())
    }

    #[inline(always)]
    fn look_ahead(&mut self, preview: impl Preview<E>) {
        if self.sorter.tickets.len() <= self.unseen {
            self.preview_sorted(preview);
        }
    }

    #[inline(never)]
    fn preview_sorted(&mut self, preview: impl Preview<E>) {
        self.needs_previews = preview.is_needed();
        if !self.needs_previews {
            return self.unseen = 0;
        }
        self.unseen = self.sorter.tickets.len().saturating_sub(AHEAD);
        let tickets = &self.sorter.tickets[self.unseen..];
        tickets.iter().for_each(|ticket| prefetch(&self.opened, ticket.index()));
        preview.all(tickets.iter().map(|ticket| &self.opened[ticket.index()]));
    }

    #[inline(never)]
    fn pop_slowly(&mut self, preview: impl Preview<E>, take: &mut impl FnMut(&E)) -> Option<()> {
        self.len = self.len.checked_sub(1)?;
        if self.present_len == 0 && self.sorter.tickets.is_empty() && self.late_events.is_empty() {
            self.open_next_buckets();
            self.unseen = self.sorter.tickets.len();
        }
        if self.present_len == 0 {
            self.now = self.next_time();
            self.look_ahead(preview);
            let place = self.take_next();
            if self.next_time() != self.now {
                self.calm_until = self.late_events.next_time();
                if let Some(coming) = self.late_events.peek().filter(|_| self.needs_previews) {
                    preview.early(coming);
                }
                take(self.event_at(place));
                return Some(());
            }
            self.line_up((self.now, self.event_at(place).clone()));
            while self.next_time() == self.now {
                let place = self.take_next();
                self.line_up((self.now, self.event_at(place).clone()));
            }
        }
        self.present_len -= 1;
        self.calm_until = 0;
        let rank = self.present.iter().position(|line| !line.is_empty());
        let rank = rank.expect("the present holds an event");
        self.first_rank = rank;
        let line = &mut self.present[rank];
        if E::has_keys(rank) {
            line.refill_by(&mut self.pool, |(_, event)| event.key());
            preview.all(line.next_of_every(AHEAD).iter());
        } else {
            line.refill(&mut self.pool, |coming| preview.all(coming.iter()));
        }
        line.pop_with(|(_, event)| take(event))
    }

    #[inline(always)]
    fn next_time(&self) -> u64 {
        let sorted =
            self.sorter.tickets.last().map_or(u64::MAX, |next| self.opened[next.index()].0);
        sorted.min(self.late_events.next_time())
    }

    /// Takes the oldest event at `now`, which `next_time` has shown to exist.
    #[inline(always)]
    fn take_next(&mut self) -> Place {
        match self.sorter.tickets.pop_if(|next| self.opened[next.index()].0 == self.now) {
            Some(next) => Place::Opened(next.index()),
            None => Place::Late(self.late_events.take_next()),
        }
    }

    #[inline(always)]
    fn event_at(&self, place: Place) -> &E {
        match place {
            Place::Opened(index) => &self.opened[index].1,
            Place::Late(index) => self.late_events.get(index),
        }
    }

    #[inline(always)]
    fn first_level(&self) -> Option<usize> {
        self.occupied.iter().position(|&digits| digits != 0)
    }

    #[inline(always)]
    fn take_first_digit(&mut self, level: usize) -> usize {
        let digit = self.occupied[level].trailing_zeros() as usize % DIGITS;
        self.occupied[level] &= self.occupied[level] - 1;
        digit
    }

    #[inline(never)]
    fn open_next_buckets(&mut self) {
        // Sorting most of the queue would make the events that follow from it late.
        // So would sorting a stretch of time that is longer than their delays.
        let late = std::mem::take(&mut self.late_so_far) as usize;
        self.late_events.clear();
        self.most_to_sort = if 8 * late > self.opened.len() {
            self.most_to_sort.min(self.opened.len()) / 2
        } else {
            self.most_to_sort + self.most_to_sort / 16 + 1
        }
        .clamp(BATCH, sorter::MAX_EVENTS);
        let most = (self.len / 2).clamp(FEW, self.most_to_sort);
        while let Some(level) = self.first_level() {
            let digit = self.take_first_digit(level);
            let len = self.buckets[bucket(level, digit)].len();
            let free_bits = level as u32 * DIGIT_BITS;
            if len == 1 || (len <= most && free_bits <= sorter::MAX_SPAN_BITS) {
                return self.open_from(level, digit, (self.len / 4).min(BATCH));
            }
            let mut earliest = u64::MAX;
            let mut latest = 0;
            for chunk in self.buckets[bucket(level, digit)].chunks() {
                for &(time, _) in chunk {
                    earliest = earliest.min(time);
                    latest = latest.max(time);
                }
                // Splitting needs a base within the bucket, not the earliest time itself.
                if (earliest ^ latest) >> free_bits.saturating_sub(DIGIT_BITS) != 0 {
                    earliest = earliest >> free_bits << free_bits;
                    break;
                }
            }
            self.base = earliest;
            if earliest == latest {
                self.now = earliest;
                self.horizon = earliest;
                return self.empty_bucket(level, digit, Self::line_up);
            }
            self.empty_bucket(level, digit, Self::file);
        }
    }

    /// Sorts a bucket, together with those after it that keep the batch within `wanted`.
    #[inline(always)]
    fn open_from(&mut self, level: usize, first: usize, wanted: usize) {
        let free_bits = level as u32 * DIGIT_BITS;
        let mut last = first;
        self.opened.clear();
        loop {
            self.buckets[bucket(level, last)].move_into(&mut self.opened, &mut self.pool);
            let next = self.occupied[level].trailing_zeros() as usize;
            if free_bits >= sorter::MAX_SPAN_BITS
                || next >= DIGITS
                || self.opened.len() + self.buckets[bucket(level, next)].len() > wanted
            {
                break;
            }
            last = self.take_first_digit(level);
        }
        let start = self.opened[0].0 >> free_bits << free_bits;
        self.sorter.sort(&self.opened, start, ((last - first + 1) as u64) << free_bits);
        self.horizon = self.opened[self.sorter.tickets[0].index()].0;
        self.base = self.horizon;
    }

    #[inline(always)]
    fn empty_bucket(&mut self, level: usize, digit: usize, put: impl Fn(&mut Self, QueueEntry<E>)) {
        while let Some(mut chunk) = self.buckets[bucket(level, digit)].take_chunk() {
            for entry in chunk.drain(..) {
                put(self, entry);
            }
            self.pool.recycle(chunk);
        }
    }
}
