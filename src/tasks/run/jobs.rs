//! Dividing the trials that are missing among workers.

use crate::engine::Installed;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// A job is about so many nodes' worth of trials: enough to make handing it out cheap.
const JOB_NODES: u64 = 1 << 20;
const MAX_JOB_TRIALS: u64 = 4096;
/// A sample is at most one in so many of a case's trials, which repays installing the case twice.
const SAMPLE_ONE_IN: u64 = 32;

/// Consecutive trials of a case.
#[derive(Clone)]
pub(super) struct Job<'a> {
    pub case: usize,
    pub positions: Range<u64>,
    /// Shared by the jobs of a case, and freed with the last of them.
    pub installed: Arc<OnceLock<Installed<'a>>>,
}

pub(super) struct Missing {
    pub case: usize,
    pub nodes: u32,
    pub gaps: Vec<Range<u64>>,
}

/// A sample of each case comes first, so that the time of the whole is known early. Then the cases
/// go in order.
pub(super) fn in_order<'a>(
    mut cases: Vec<Missing>,
    workers: usize,
) -> impl Iterator<Item = Job<'a>> {
    let is_sweep = cases.len() > 1;
    let samples = cases.iter_mut().filter(|_| is_sweep).filter_map(|missing| {
        let gap = missing.gaps.first_mut()?;
        let size = full_size(missing.nodes).min((gap.end - gap.start) / SAMPLE_ONE_IN);
        let positions = take(gap, size)?;
        Some(Job { case: missing.case, positions, installed: Arc::default() })
    });
    let samples: Vec<_> = samples.collect();
    samples.into_iter().chain(cases.into_iter().flat_map(move |missing| split(missing, workers)))
}

fn full_size(nodes: u32) -> u64 {
    (JOB_NODES / u64::from(nodes)).clamp(1, MAX_JOB_TRIALS)
}

fn take(gap: &mut Range<u64>, size: u64) -> Option<Range<u64>> {
    let taken = gap.start..gap.end.min(gap.start + size);
    gap.start = taken.end;
    (!taken.is_empty()).then_some(taken)
}

/// Jobs shrink towards the end of a case, so that all workers finish together.
fn split<'a>(missing: Missing, workers: usize) -> impl Iterator<Item = Job<'a>> {
    let Missing { case, nodes, gaps } = missing;
    let installed = Arc::default();
    gaps.into_iter().flat_map(move |mut gap| {
        let installed = Arc::clone(&installed);
        std::iter::from_fn(move || {
            let size = ((gap.end - gap.start) / (2 * workers as u64)).clamp(1, full_size(nodes));
            Some(Job { case, positions: take(&mut gap, size)?, installed: Arc::clone(&installed) })
        })
    })
}
