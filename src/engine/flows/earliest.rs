//! The earliest of some times, any of which can be moved.

use crate::prefetch::prefetch;

/// A tournament: each place holds the winner of the two below it.
pub(super) struct Earliest {
    places: Vec<(f64, u32)>,
}

impl Earliest {
    pub const BYTES_PER_ENTRY: usize = 4 * size_of::<(f64, u32)>();

    /// All start at infinity.
    pub fn new(entries: usize) -> Self {
        Self { places: vec![(f64::INFINITY, 0); 2 * entries.next_power_of_two()] }
    }

    /// With its entry. Of equal ones it is the lowest.
    pub fn first(&self) -> (f64, u32) {
        self.places[1]
    }

    /// The entries that lead each quarter, among which the next few to come first are likely to be.
    pub fn first_few(&self) -> impl Iterator<Item = u32> {
        self.places.iter().skip(4).take(4).map(|&(_, entry)| entry)
    }

    pub fn prefetch(&self, entry: usize) {
        let leaf = self.places.len() / 2 + entry;
        (0..3).for_each(|level| prefetch(&self.places, leaf >> level));
    }

    pub fn set(&mut self, entry: u32, time: f64) {
        let mut place = self.places.len() / 2 + entry as usize;
        let mut winner = (time, entry);
        while place > 0 && self.places[place] != winner {
            self.places[place] = winner;
            let [left, right] = [self.places[place & !1], self.places[place | 1]];
            winner = if right.0 < left.0 { right } else { left };
            place /= 2;
        }
    }
}
