//! A case against its baseline, trial by trial.
//!
//! Trials of the same number have the same crashes and delays in both, so their difference varies
//! less than either does.

use super::estimate::Estimate;
use crate::engine::Record;

/// The differences are the case's values less the baseline's.
#[derive(Clone, Default)]
pub(crate) struct Comparison {
    pub baseline_case: usize,
    /// The trials that finished in both.
    pub pairs: u64,
    pub spread: Estimate,
    pub completion: Estimate,
    pub requests: Estimate,
}

impl Comparison {
    pub(super) fn with(baseline_case: usize) -> Self {
        Self { baseline_case, ..Self::default() }
    }

    pub(super) fn add(&mut self, record: &Record, baseline: &Record) {
        let Some((ours, theirs)) = record.times.zip(baseline.times) else { return };
        self.pairs += 1;
        self.spread.add(ours.spread - theirs.spread);
        self.completion.add(ours.completion - theirs.completion);
        self.requests.add(record.requests as f64 - baseline.requests as f64);
    }
}
