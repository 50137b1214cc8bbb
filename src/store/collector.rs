//! Reading finished trials back in order, and summing them up on the way.

use super::journal::{Chunk, Journal, TrialReader};
use super::manifest::Manifest;
use super::shard::Shard;
use crate::engine::Record;
use crate::metrics::{Comparison, Measuring, Summary, Tally};
use crate::problem::Result;
use crate::scenario::Presentation;

/// The most trials that are handed out at once.
const CHUNK: usize = 1 << 16;

/// The case that is being read.
struct OpenCase<'a> {
    position: u64,
    tally: Tally<'a>,
    comparison: Option<Comparison>,
}

pub(crate) struct Collector<'a> {
    manifest: &'a Manifest,
    measuring: &'a Measuring,
    trials: Cursor<'a>,
    /// For each case, the one to compare it with.
    baseline_cases: Vec<Option<usize>>,
    /// The baseline's trials are read again for each protocol, so that none has to be kept.
    baseline: Cursor<'a>,
    start_of_baseline: Cursor<'a>,
    open: Option<OpenCase<'a>>,
    /// Of the cases that have been read to their end.
    pub summaries: Vec<Summary>,
}

/// A place among the trials of all shards.
#[derive(Clone)]
struct Cursor<'a> {
    /// One for each shard.
    readers: Vec<TrialReader<'a>>,
    /// The first case that has not been begun.
    next_case: usize,
}

impl Cursor<'_> {
    fn read(&mut self, case: usize, trial: u64) -> Result<Record> {
        self.next_case = case + 1;
        let owner = Shard::owner(self.readers.len(), case, trial);
        self.readers[owner].next_record()
    }

    /// For a whole run, with so many trials in each case.
    fn skip_to(&mut self, case: usize, trials: u64) -> Result<()> {
        for skipped in self.next_case..case {
            (0..trials).try_for_each(|trial| self.read(skipped, trial).map(drop))?;
        }
        Ok(())
    }
}

impl<'a> Collector<'a> {
    /// `sources` are all the shards of `manifest`'s share, complete and in order.
    pub fn new(manifest: &'a Manifest, measuring: &'a Measuring, sources: &'a [Journal]) -> Self {
        let readers = sources.iter().map(|source| source.reader(&manifest.scenario.measures));
        let start = Cursor { readers: readers.collect(), next_case: 0 };
        Self {
            manifest,
            measuring,
            trials: start.clone(),
            baseline_cases: vec![None; manifest.scenario.cases.len()],
            baseline: start.clone(),
            start_of_baseline: start,
            open: None,
            summaries: Vec::new(),
        }
    }

    /// Also compares each case with its baseline. A shard does not, as it has other trials of each.
    pub fn comparing(mut self, presentation: &Presentation) -> Result<Self> {
        let Manifest { shard, scenario, .. } = self.manifest;
        if *shard == Shard::WHOLE {
            self.baseline_cases = presentation.baseline_cases(&scenario.cases);
            let first = self.baseline_cases.iter().flatten().min();
            self.start_of_baseline.skip_to(first.copied().unwrap_or(0), scenario.trials)?;
            self.baseline = self.start_of_baseline.clone();
        }
        Ok(self)
    }

    /// Reads all trials for the sake of the summaries alone.
    pub fn sum_up(mut self) -> Result<Vec<Summary>> {
        while self.next_chunk()?.is_some() {}
        Ok(self.summaries)
    }

    /// The next trials, which may be none for a shard. After the last case it is `None`.
    pub fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        let Manifest { shard, scenario, .. } = self.manifest;
        let case = self.summaries.len();
        if case == scenario.cases.len() {
            return Ok(None);
        }
        let share = shard.share(case, scenario.trials);
        let mut open = self.open.take().map_or_else(|| self.open_case(case, share), Ok)?;

        let (first, frame) = (open.position, scenario.frame(case));
        open.position = share.min(first + CHUNK as u64);
        let mut records = Vec::with_capacity((open.position - first) as usize);
        for position in first..open.position {
            let trial = shard.trial(case, position);
            let record = self.trials.read(case, trial)?;
            open.tally.add(trial, &record);
            if let Some(comparison) = &mut open.comparison {
                let baseline = self.baseline.read(comparison.baseline_case, trial)?;
                comparison.add(&record, &baseline, frame);
            }
            records.push(record);
        }
        if open.position == share {
            self.summaries.push(Summary { comparison: open.comparison, ..open.tally.finish() });
        } else {
            self.open = Some(open);
        }
        Ok(Some(Chunk { case, first, records }))
    }

    fn open_case(&mut self, case: usize, trials: u64) -> Result<OpenCase<'a>> {
        if let Some(baseline_case) = self.baseline_cases[case] {
            if baseline_case < self.baseline.next_case {
                self.baseline = self.start_of_baseline.clone();
            }
            self.baseline.skip_to(baseline_case, trials)?;
        }
        Ok(OpenCase {
            position: 0,
            tally: Tally::new(self.measuring, self.manifest.scenario.frame(case), trials),
            comparison: self.baseline_cases[case].map(|it| Comparison::with(it, self.measuring)),
        })
    }
}
