//! `trials.csv`, and the final journal with it. Equal runs give equal bytes.

use crate::engine::{Record, Times};
use crate::parallel;
use crate::problem::Result;
use crate::run::{Chunk, Header, Manifest, Shard, Staged};
use serde::Serialize;
use std::io::Write;

const TRIAL_COLUMNS: &str = "case,trial,status,crashed,informed,requests,\
                             completion_time,spread_time,max_bits,total_bits,failed,messages\n";
/// The trials in a block of the final journal. A merge holds a block of every shard at once.
const BLOCK: usize = 4096;
const SHARD_BLOCK: usize = 256;

/// Some trials as rows of text, and as a block of the journal.
struct Encoded {
    rows: Vec<u8>,
    block: Vec<u8>,
}

/// Writes all trials in order, as text and as a journal.
pub(crate) fn write_trials(
    manifest: &Manifest,
    mut next_chunk: impl FnMut() -> Result<Option<Chunk>>,
    csv: &mut Staged,
    journal: &mut Staged,
    threads: usize,
) -> Result<()> {
    csv.write(TRIAL_COLUMNS.as_bytes())?;
    let header = Header::of(manifest);
    journal.write(&header.bytes)?;
    let block = if manifest.shard == Shard::WHOLE { BLOCK } else { SHARD_BLOCK };
    let mut write = |encoded: &[Encoded]| {
        encoded.iter().try_for_each(|part| csv.write(&part.rows).and(journal.write(&part.block)))
    };
    let mut chunk = next_chunk()?;
    let mut encoded = Vec::new();
    while let Some(Chunk { case, first, records }) = chunk {
        let blocks: Vec<_> = records.chunks(block).collect();
        let encode = |index: usize| {
            let first = first + (index * block) as u64;
            let trials = (first..).map(|position| manifest.shard.trial(case, position));
            Encoded {
                rows: trial_rows(case, trials.zip(blocks[index])),
                block: header.format.encode_block(case, first, blocks[index]),
            }
        };
        // The files are the part that cannot be shared, so one thread sees to them while the others
        // encode.
        let files = || write(&encoded).and_then(|()| next_chunk());
        let (following, done) = parallel::map_after(threads, files, blocks.len(), encode);
        chunk = following?;
        encoded = done;
    }
    write(&encoded)
}

/// No cell here can hold a comma or a quote, so none needs quoting.
fn trial_rows<'a>(case: usize, trials: impl Iterator<Item = (u64, &'a Record)>) -> Vec<u8> {
    let mut rows = Vec::new();
    for (trial, record) in trials {
        let Record { times, crashed, informed, requests, max_bits, total_bits, failed, .. } =
            record;
        let written = match times {
            Some(Times { completion, spread }) => write!(
                rows,
                "{case},{trial},finished,{crashed},{informed},{requests},\
                 {completion},{spread},{max_bits},{total_bits},{failed}"
            ),
            None => write!(
                rows,
                "{case},{trial},unfinished,{crashed},{informed},{requests},\
                 ,,{max_bits},{total_bits},"
            ),
        };
        let ended = match record.messages {
            Some(messages) => writeln!(rows, ",{messages}"),
            None => writeln!(rows, ","),
        };
        written.and(ended).expect("memory takes every write");
    }
    rows
}

/// The header comes from the rows' field names, so there must be a row.
pub(super) fn to_csv(rows: impl IntoIterator<Item = impl Serialize>, with_header: bool) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new().has_headers(with_header).from_writer(Vec::new());
    rows.into_iter().for_each(|row| writer.serialize(row).expect("a row is flat"));
    writer.into_inner().expect("memory takes every write")
}
