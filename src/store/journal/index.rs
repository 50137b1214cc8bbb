//! Which trials a journal holds, and where.
//!
//! Blocks that follow each other both in the file and in the order of trials are noted as one
//! extent. A finished journal is a single extent, so a merge needs nothing for each case of a
//! shard.

use super::block::Heading;
use crate::store::manifest::Manifest;
use crate::store::shard::Shard;
use std::ops::Range;

/// A case, and a position among the shard's trials of it.
type TrialPlace = (usize, u64);

#[derive(Clone)]
pub(super) struct Extent {
    places: Range<TrialPlace>,
    pub bytes: Range<u64>,
    /// Tells whether the blocks that are read later are still those that were indexed.
    pub sum_of_checksums: u32,
}

pub(super) struct Index {
    shard: Shard,
    trials: u64,
    cases: usize,
    /// In order of their places.
    pub extents: Vec<Extent>,
    pub stored_trials: u64,
    pub largest_block: usize,
}

impl Index {
    pub fn new(manifest: &Manifest) -> Self {
        Self {
            shard: manifest.shard,
            trials: manifest.scenario.trials,
            cases: manifest.scenario.cases.len(),
            extents: Vec::new(),
            stored_trials: 0,
            largest_block: 0,
        }
    }

    fn share(&self, case: usize) -> u64 {
        self.shard.share(case, self.trials)
    }

    /// Whether the run has these trials at all.
    pub fn expects(&self, block: &Heading) -> bool {
        block.case < self.cases && block.positions.end <= self.share(block.case)
    }

    /// Notes a block that starts at this byte. Returns `None` if its trials are not missing.
    pub fn add(&mut self, block: &Heading, start: u64) -> Option<()> {
        let places = (block.case, block.positions.start)..(block.case, block.positions.end);
        let slot = self.extents.partition_point(|extent| extent.places.end <= places.start);
        let overlaps = self.extents.get(slot).is_some_and(|next| next.places.start < places.end);
        if overlaps || !self.expects(block) {
            return None;
        }
        self.stored_trials += block.positions.end - block.positions.start;
        self.largest_block = self.largest_block.max(block.length);

        let end = start + block.length as u64;
        let continues = |extent: &Extent| {
            extent.bytes.end == start && self.has_no_trial_in(extent.places.end..places.start)
        };
        if self.extents[..slot].last().is_some_and(continues) {
            let extent = &mut self.extents[slot - 1];
            extent.places.end = places.end;
            extent.bytes.end = end;
            extent.sum_of_checksums = extent.sum_of_checksums.wrapping_add(block.checksum);
        } else {
            let extent = Extent { places, bytes: start..end, sum_of_checksums: block.checksum };
            self.extents.insert(slot, extent);
        }
        Some(())
    }

    fn has_no_trial_in(&self, places: Range<TrialPlace>) -> bool {
        (places.start.0..=places.end.0).all(|case| self.positions_in(&places, case).is_empty())
    }

    /// The part of `places` that lies in a case which they touch.
    fn positions_in(&self, places: &Range<TrialPlace>, case: usize) -> Range<u64> {
        let start = if places.start.0 == case { places.start.1 } else { 0 };
        let end = if places.end.0 == case { places.end.1 } else { self.share(case) };
        start..end
    }

    /// The positions of a case that are stored, in order.
    pub fn stored(&self, case: usize) -> impl Iterator<Item = Range<u64>> {
        let first = self.extents.partition_point(|extent| extent.places.end.0 < case);
        self.extents[first..]
            .iter()
            .take_while(move |extent| extent.places.start.0 <= case)
            .map(move |extent| self.positions_in(&extent.places, case))
            .filter(|positions| !positions.is_empty())
    }

    pub fn missing(&self, case: usize) -> Vec<Range<u64>> {
        let starts = [0].into_iter().chain(self.stored(case).map(|stored| stored.end));
        let ends = self.stored(case).map(|stored| stored.start).chain([self.share(case)]);
        starts.zip(ends).map(|(start, end)| start..end).filter(|gap| !gap.is_empty()).collect()
    }

    pub fn is_complete(&self) -> bool {
        self.stored_trials == (0..self.cases).map(|case| self.share(case)).sum::<u64>()
    }
}
