//! Sorting one batch of the event queue.
//!
//! Comparing sorts spend their time on branches that cannot be predicted. A counting
//! sort by the leading bits of the times has none, and leaves little to compare.

const INDEX_BITS: u32 = 16;
/// The most events in a batch. They and their tickets still fit in a core's second cache.
pub(super) const MAX_EVENTS: usize = 1 << 14;
/// The times of a batch must differ in at most so many bits.
pub(super) const MAX_SPAN_BITS: u32 = 64 - INDEX_BITS;
/// With more events than this in one cell, insertion would take quadratic time.
const CROWDED: u16 = 16;

/// An event's time within its batch, and below that its index, so that ties keep their order.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ticket(u64);

impl Ticket {
    #[inline]
    pub fn index(self) -> usize {
        usize::from(self.0 as u16)
    }

    /// Whether its time is earlier than that of the ticket `after` it.
    #[inline]
    pub fn is_before(self, after: Self) -> bool {
        (self.0 ^ after.0) >> INDEX_BITS != 0
    }
}

#[derive(Default)]
pub(super) struct Sorter {
    /// The earliest last.
    pub tickets: Vec<Ticket>,
    ends: Vec<u16>,
}

impl Sorter {
    /// Takes times from `start` up to but excluding `start + span`.
    #[inline]
    pub fn sort<E>(&mut self, entries: &[(u64, E)], start: u64, span: u64) {
        self.tickets.clear();
        self.tickets.resize(entries.len(), Ticket::default());
        if entries.len() == 1 {
            return;
        }
        let shift = span.ilog2().saturating_sub((3 * entries.len()).ilog2());
        let cell = |time: u64| ((start + span - 1 - time) >> shift) as usize;
        self.ends.clear();
        self.ends.resize((cell(start) + 1).next_multiple_of(4), 0);
        let ends = &mut self.ends[..];
        let tickets = &mut self.tickets[..];
        for &(time, _) in entries {
            ends[cell(time)] += 1;
        }
        let is_crowded =
            entries.len() > 64 && ends.iter().fold(0, |bits, count| bits | count) >= CROWDED;
        accumulate(ends);
        for (&(time, _), index) in entries.iter().zip(0..) {
            let end = &mut ends[cell(time)];
            *end -= 1;
            tickets[usize::from(*end)] = Ticket((time - start) << INDEX_BITS | index);
        }
        if is_crowded { sort_whole(tickets) } else { insert_each(tickets) }
    }
}

/// Replaces counts by their running sums, four with one multiplication.
fn accumulate(counts: &mut [u16]) {
    let mut before = 0;
    for four in counts.as_chunks_mut::<4>().0 {
        let word = four.iter().rev().fold(0, |word, &count| word << 16 | u64::from(count));
        let sums = (word + before).wrapping_mul(0x0001_0001_0001_0001);
        *four = std::array::from_fn(|index| (sums >> (16 * index)) as u16);
        before = sums >> 48;
    }
}

/// A function of its own, so that it is compiled once and not for each type of event.
fn sort_whole(tickets: &mut [Ticket]) {
    tickets.sort_unstable_by(|left, right| right.cmp(left));
}

fn insert_each(tickets: &mut [Ticket]) {
    for sorted in 1..tickets.len() {
        if tickets[sorted - 1] < tickets[sorted] {
            let ticket = tickets[sorted];
            let mut place = sorted;
            while place > 0 && tickets[place - 1] < ticket {
                tickets[place] = tickets[place - 1];
                place -= 1;
            }
            tickets[place] = ticket;
        }
    }
}
