//! Reading finished trials back in order, and summing them up on the way.

use super::journal::Reader;
use super::statistics::Tally;
use super::{Chunk, Journal, Manifest, Shard, Summary};
use crate::problem::Result;

/// The most trials that are handed out at once.
const CHUNK: usize = 1 << 16;

/// The case that is being read.
struct OpenCase {
    position: u64,
    tally: Tally,
}

pub(crate) struct Collector<'a> {
    manifest: &'a Manifest,
    /// One for each shard.
    readers: Vec<Reader<'a>>,
    open: Option<OpenCase>,
    /// Of the cases that have been read to their end.
    pub summaries: Vec<Summary>,
}

impl<'a> Collector<'a> {
    /// `sources` are all the shards of `manifest`'s share, complete and in order.
    pub fn new(manifest: &'a Manifest, sources: &'a [Journal]) -> Self {
        let readers = sources.iter().map(Journal::reader).collect();
        Self { manifest, readers, open: None, summaries: Vec::new() }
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
        let Some(coordinates) = scenario.cases.get(case) else { return Ok(None) };
        let share = shard.share(case, scenario.trials);
        let mut open = self.open.take().unwrap_or_else(|| OpenCase {
            position: 0,
            tally: Tally::new(coordinates.nodes, share),
        });

        let first = open.position;
        open.position = share.min(first + CHUNK as u64);
        let mut records = Vec::with_capacity((open.position - first) as usize);
        for position in first..open.position {
            let trial = shard.trial(case, position);
            let owner = Shard::owner(self.readers.len(), case, trial);
            let record = self.readers[owner].next_record()?;
            open.tally.add(trial, &record);
            records.push(record);
        }
        if open.position == share {
            self.summaries.push(open.tally.finish());
        } else {
            self.open = Some(open);
        }
        Ok(Some(Chunk { case, first, records }))
    }
}
