//! The file that finished trials are appended to, in any order, as they come.
//!
//! It has a line with the format version, a line of JSON with the manifest, and then
//! blocks of consecutive trials. Each block has a checksum, so a reader can keep all
//! that came before a torn write. `docs/results.md` gives the layout.

use super::{FORMAT_VERSION, Manifest, format_1};
use crate::engine::{Milestone, Record, Times};
use crate::problem::{Problem, Result};
use crate::protocol::Properties;
use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

const MAGIC: &str = "rumorsim journal ";
const MAX_MANIFEST_BYTES: u64 = 256 << 20;
const MAX_BLOCK_BYTES: usize = 16 << 20;
/// A block's length and checksum.
const FRAME: usize = 8;

/// Consecutive trials of a case, by their positions in the shard, and their bytes in the file.
#[derive(Clone)]
struct Block {
    positions: Range<u64>,
    bytes: Range<u64>,
}

pub(crate) struct Journal {
    pub path: PathBuf,
    pub manifest: Manifest,
    /// For each case, in order of position.
    blocks: Vec<Vec<Block>>,
    /// Where the last sound block ends.
    end: u64,
    /// The blocks, if the journal has no file.
    memory: Option<Vec<u8>>,
}

impl Journal {
    /// Without its curve, which only the first trials of a case have.
    pub const BYTES_PER_TRIAL: usize = 52;

    /// For a run that is to write no file.
    pub fn in_memory(manifest: Manifest) -> Self {
        let blocks = vec![Vec::new(); manifest.scenario.cases.len()];
        Self { path: PathBuf::new(), manifest, blocks, end: 0, memory: Some(Vec::new()) }
    }

    pub fn header(manifest: &Manifest) -> Vec<u8> {
        let json = serde_json::to_string(&format_1::Header::from(manifest))
            .expect("a manifest is plain data");
        format!("{MAGIC}{FORMAT_VERSION}\n{json}\n").into_bytes()
    }

    /// Reads as far as the file is sound. Returns `None` if there is no such file.
    pub fn open(path: &Path) -> Result<Option<Self>> {
        let Some((mut journal, mut reader)) = Self::open_header(path)? else { return Ok(None) };
        while let Some(block) =
            read_block(&mut reader).map_err(|error| Problem::io("read", path, &error))?
        {
            if journal.index(&block).is_none() {
                break;
            }
        }
        Ok(Some(journal))
    }

    /// What a journal was made from, without reading its trials.
    pub fn manifest_in(path: &Path) -> Option<Manifest> {
        Some(Self::open_header(path).ok()??.0.manifest)
    }

    fn open_header(path: &Path) -> Result<Option<(Self, BufReader<File>)>> {
        let unreadable = |error| Problem::io("read", path, &error);
        let mut reader = match File::open(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            opened => BufReader::new(opened.map_err(unreadable)?),
        };
        let mut line = |limit| {
            let mut bytes = Vec::new();
            reader
                .by_ref()
                .take(limit)
                .read_until(b'\n', &mut bytes)
                .map(|_| bytes)
                .map_err(unreadable)
        };
        let first = line(64)?;
        let second = line(MAX_MANIFEST_BYTES)?;
        let damaged = || {
            Problem::new(format!("{} is damaged, or is not a journal of trials", path.display()))
                .remedy("run the scenario again without --resume")
        };
        let version: u32 = String::from_utf8_lossy(&first)
            .strip_prefix(MAGIC)
            .and_then(|version| version.trim().parse().ok())
            .ok_or_else(damaged)?;
        if version != FORMAT_VERSION {
            let message = format!(
                "{} has format version {version}, and this program reads version {FORMAT_VERSION}",
                path.display()
            );
            return Err(Problem::new(message).remedy("use the newer rumorsim that wrote it"));
        }
        let is_sound = |manifest: &Manifest| {
            manifest.shard.is_valid()
                && !manifest.scenario.cases.is_empty()
                && second.ends_with(b"\n")
        };
        let header: Option<format_1::Header> = serde_json::from_slice(&second).ok();
        let manifest = header.map(Manifest::from).filter(is_sound).ok_or_else(damaged)?;
        let journal = Self {
            path: path.into(),
            blocks: vec![Vec::new(); manifest.scenario.cases.len()],
            manifest,
            end: (first.len() + second.len()) as u64,
            memory: None,
        };
        Ok(Some((journal, reader)))
    }

    /// Notes a block that now ends the file. Returns `None` if it cannot be one of this run.
    fn index(&mut self, block: &[u8]) -> Option<()> {
        let (case, positions) = Fields(&block[FRAME..]).heading()?;
        let share = self.manifest.shard.share(case, self.manifest.scenario.trials);
        let blocks = self.blocks.get_mut(case)?;
        let place = blocks.partition_point(|other| other.positions.end <= positions.start);
        if positions.end > blocks.get(place).map_or(share, |next| next.positions.start) {
            return None;
        }
        blocks.insert(place, Block { positions, bytes: self.end..self.end + block.len() as u64 });
        self.end += block.len() as u64;
        Some(())
    }

    /// Opens the file for `append`, cutting off a torn end. A journal in memory needs none.
    pub fn writer(&self) -> Result<Option<File>> {
        if self.memory.is_some() {
            return Ok(None);
        }
        let opened = OpenOptions::new().write(true).open(&self.path).and_then(|mut file| {
            file.set_len(self.end)?;
            file.seek(SeekFrom::End(0))?;
            Ok(Some(file))
        });
        opened.map_err(|error| Problem::io("write", &self.path, &error))
    }

    pub fn append(&mut self, writer: Option<&File>, block: &[u8]) -> Result<()> {
        if let Some(mut file) = writer {
            file.write_all(block).map_err(|error| Problem::io("write", &self.path, &error))?;
        }
        if let Some(memory) = &mut self.memory {
            memory.extend(block);
        }
        self.index(block).expect("only missing trials are run");
        Ok(())
    }

    pub fn stored_trials(&self) -> u64 {
        self.blocks.iter().flatten().map(|block| block.positions.end - block.positions.start).sum()
    }

    /// The positions that the case's share still lacks.
    pub fn missing(&self, case: usize) -> Vec<Range<u64>> {
        let blocks = &self.blocks[case];
        let share = self.manifest.shard.share(case, self.manifest.scenario.trials);
        let starts = [0].into_iter().chain(blocks.iter().map(|block| block.positions.end));
        let ends = blocks.iter().map(|block| block.positions.start).chain([share]);
        starts.zip(ends).map(|(start, end)| start..end).filter(|gap| !gap.is_empty()).collect()
    }

    pub fn is_complete(&self) -> bool {
        (0..self.blocks.len()).all(|case| self.missing(case).is_empty())
    }

    /// A case's blocks in order. The file is opened for each, as a merge may have more shards than
    /// it may have files open.
    pub fn raw_blocks(&self, case: usize) -> impl Iterator<Item = Result<Vec<u8>>> {
        self.blocks[case].iter().map(|block| {
            if let Some(memory) = &self.memory {
                return Ok(memory[block.bytes.start as usize..block.bytes.end as usize].to_vec());
            }
            let read = File::open(&self.path).and_then(|mut file| {
                file.seek(SeekFrom::Start(block.bytes.start))?;
                read_block(&mut file)?.ok_or_else(changed)
            });
            read.map_err(|error| Problem::io("read", &self.path, &error))
        })
    }

    /// A case's trials in order.
    pub fn records(&self, case: usize) -> impl FnMut() -> Result<Record> {
        let mut blocks = self.raw_blocks(case);
        let mut block = Vec::new();
        let mut used = 0;
        move || {
            let damaged = || Problem::io("read", &self.path, &changed());
            if used == block.len() {
                block = blocks.next().ok_or_else(damaged)??;
                used = FRAME + Fields::HEADING;
            }
            let mut fields = Fields(block.get(used..).ok_or_else(damaged)?);
            let record = fields.record().ok_or_else(damaged)?;
            used = block.len() - fields.0.len();
            Ok(record)
        }
    }
}

fn changed() -> io::Error {
    io::Error::other("it has changed since it was opened")
}

/// The next block with its frame, or `None` where the file ends or is torn.
fn read_block(reader: &mut impl Read) -> io::Result<Option<Vec<u8>>> {
    let mut block = Vec::new();
    reader.by_ref().take(FRAME as u64).read_to_end(&mut block)?;
    let mut frame = Fields(&block);
    let (Some(length), Some(checksum)) = (frame.u32().map(|length| length as usize), frame.u32())
    else {
        return Ok(None);
    };
    if !(Fields::HEADING..=MAX_BLOCK_BYTES).contains(&length) {
        return Ok(None);
    }
    block.resize(FRAME + length, 0);
    match reader.read_exact(&mut block[FRAME..]) {
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Ok(None),
        read => read.map(|()| (crc32fast::hash(&block[FRAME..]) == checksum).then_some(block)),
    }
}

/// The trials of a case from position `first` on.
pub(crate) fn encode_block(case: usize, first: u64, records: &[Record]) -> Vec<u8> {
    let mut block = Vec::with_capacity(64 + Journal::BYTES_PER_TRIAL * records.len());
    block.extend([0; FRAME]);
    block.extend((case as u32).to_le_bytes());
    block.extend(first.to_le_bytes());
    block.extend((records.len() as u32).to_le_bytes());
    for record in records {
        let times = record.times.unwrap_or(Times { completion: 0.0, spread: 0.0 });
        block.extend([
            record.times.is_some().into(),
            record.failed.0,
            record.broken.0,
            record.curve.len() as u8,
        ]);
        block.extend(record.crashed.to_le_bytes());
        block.extend(record.informed.to_le_bytes());
        for word in [
            record.requests,
            record.max_bits,
            record.total_bits,
            times.completion.to_bits(),
            times.spread.to_bits(),
        ] {
            block.extend(word.to_le_bytes());
        }
        for milestone in &record.curve {
            block.extend(milestone.time.to_le_bytes());
            block.extend(milestone.informed.to_le_bytes());
        }
    }
    let (frame, payload) = block.split_at_mut(FRAME);
    frame[..4].copy_from_slice(&(payload.len() as u32).to_le_bytes());
    frame[4..].copy_from_slice(&crc32fast::hash(payload).to_le_bytes());
    block
}

/// What is left to read of a block.
struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    const HEADING: usize = 16;

    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (bytes, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(*bytes)
    }

    fn u32(&mut self) -> Option<u32> {
        self.take().map(u32::from_le_bytes)
    }

    fn u64(&mut self) -> Option<u64> {
        self.take().map(u64::from_le_bytes)
    }

    fn time(&mut self) -> Option<f64> {
        self.take().map(f64::from_le_bytes).filter(|time| time.is_finite())
    }

    fn heading(&mut self) -> Option<(usize, Range<u64>)> {
        let case = self.u32()?;
        let first = self.u64()?;
        let count = self.u32()?;
        Some((case as usize, first..first.checked_add(count.into())?))
    }

    fn record(&mut self) -> Option<Record> {
        let [is_finished, failed, broken, milestones] = self.take()?;
        Some(Record {
            crashed: self.u32()?,
            informed: self.u32()?,
            requests: self.u64()?,
            max_bits: self.u64()?,
            total_bits: self.u64()?,
            times: Some(Times { completion: self.time()?, spread: self.time()? })
                .filter(|_| is_finished == 1),
            failed: Properties(failed),
            broken: Properties(broken),
            curve: (0..milestones)
                .map(|_| Some(Milestone { time: self.time()?, informed: self.u32()? }))
                .collect::<Option<_>>()?,
        })
    }
}
