//! Reading the trials of a journal back, in order of case and position.

use super::block::{HEADING_BYTES, Heading};
use super::file::Journal;
use crate::engine::Record;
use crate::model::Measure;
use crate::problem::{Problem, Result};
use std::io::{self, Read};

/// It holds one block at a time.
#[derive(Clone)]
pub(crate) struct TrialReader<'a> {
    journal: &'a Journal,
    /// For each measure that is wanted, its place among the journal's.
    places: Vec<Option<usize>>,
    /// The extent that the next block is in, and how much of it has been read.
    extent: usize,
    extent_bytes_read: u64,
    sum_of_checksums: u32,
    block: Vec<u8>,
    block_bytes_read: usize,
}

/// Consecutive trials of a case.
pub(crate) struct Chunk {
    pub case: usize,
    /// The position of the first among the shard's trials of the case.
    pub first: u64,
    pub records: Vec<Record>,
}

impl Journal {
    /// Its trials get values for these `measures`, as far as it has them.
    pub fn reader(&self, measures: &[Measure]) -> TrialReader<'_> {
        let place = |wanted| self.measures.iter().position(|stored| stored == wanted);
        TrialReader {
            journal: self,
            places: measures.iter().map(place).collect(),
            extent: 0,
            extent_bytes_read: 0,
            sum_of_checksums: 0,
            block: Vec::new(),
            block_bytes_read: 0,
        }
    }
}

impl TrialReader<'_> {
    /// The next trial, which must be there.
    pub fn next_record(&mut self) -> Result<Record> {
        if self.block_bytes_read == self.block.len() {
            self.next_block()?.ok_or_else(|| self.changed())?;
        }
        let mut rest = &self.block[self.block_bytes_read..];
        let mut record =
            self.journal.format.decode_trial(&mut rest).ok_or_else(|| self.changed())?;
        self.block_bytes_read = self.block.len() - rest.len();
        record.measured = self.places.iter().map(|&place| *record.measured.get(place?)?).collect();
        Ok(record)
    }

    /// All trials of the next block.
    pub fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        let Some(Heading { case, positions, .. }) = self.next_block()? else { return Ok(None) };
        let first = positions.start;
        let records = positions.map(|_| self.next_record()).collect::<Result<_>>()?;
        Ok(Some(Chunk { case, first, records }))
    }

    fn next_block(&mut self) -> Result<Option<Heading>> {
        let journal = self.journal;
        let Some(extent) = journal.index.extents.get(self.extent) else { return Ok(None) };
        let start = extent.bytes.start + self.extent_bytes_read;
        let heading = journal
            .bytes_from(start)
            .and_then(|bytes| read_block(bytes, &mut self.block))
            .map_err(|error| Problem::io("read", &journal.path, &error))?
            .filter(|heading| journal.format.checksum(&self.block) == heading.checksum)
            .ok_or_else(|| self.changed())?;
        self.block_bytes_read = HEADING_BYTES;

        self.extent_bytes_read += heading.length as u64;
        self.sum_of_checksums = self.sum_of_checksums.wrapping_add(heading.checksum);
        if extent.bytes.start + self.extent_bytes_read >= extent.bytes.end {
            if self.sum_of_checksums != extent.sum_of_checksums {
                return Err(self.changed());
            }
            self.extent += 1;
            self.extent_bytes_read = 0;
            self.sum_of_checksums = 0;
        }
        Ok(Some(heading))
    }

    fn changed(&self) -> Problem {
        Problem::new(format!("{} has changed since it was opened", self.journal.path.display()))
            .remedy("try again when nothing else writes to it")
    }
}

fn read_block(mut bytes: impl Read, block: &mut Vec<u8>) -> io::Result<Option<Heading>> {
    block.clear();
    bytes.by_ref().take(HEADING_BYTES as u64).read_to_end(block)?;
    let Some(heading) = Heading::read(block) else { return Ok(None) };
    block.reserve_exact(heading.length - HEADING_BYTES);
    block.resize(heading.length, 0);
    match bytes.read_exact(&mut block[HEADING_BYTES..]) {
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Ok(None),
        read => read.map(|()| Some(heading)),
    }
}
