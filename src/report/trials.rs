//! `trials.csv`, and the final journal with it. Equal runs give equal bytes.

use crate::engine::Record;
use crate::memory::Memory;
use crate::metrics::{Frame, Metric, Number, bytes_to_sum_up};
use crate::model::Measure;
use crate::parallel;
use crate::problem::Result;
use crate::scenario::ResultsFootprint;
use crate::store::{Chunk, JournalHeader, Manifest, Shard};
use std::io::Write;

/// The trials in a block of the final journal. A merge holds a block of every shard at once.
const BLOCK: usize = 4096;
const SHARD_BLOCK: usize = 256;

/// Some trials as rows of text, and as a block of the journal.
struct Encoded {
    rows: Vec<u8>,
    block: Vec<u8>,
}

/// It takes the next bytes of a file.
type Writer<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// Writes all trials in order, as text and as a journal.
pub(crate) fn write_trials(
    manifest: &Manifest,
    measures: &[Measure],
    mut next_chunk: impl FnMut() -> Result<Option<Chunk>>,
    csv: Writer,
    journal: Writer,
    threads: usize,
) -> Result<()> {
    let still_needed = bytes_to_sum_up(
        manifest.shard.share(0, manifest.scenario.trials),
        manifest.scenario.measures.len(),
    ) + ResultsFootprint::of(&manifest.scenario, 0).bytes();
    let threads = Memory::measure().threads_leaving(still_needed, threads);
    let columns = Metric::columns();
    let [before, after] = columns
        .each_ref()
        .map(|metrics| String::from_iter(metrics.iter().flat_map(|metric| [",", metric.name()])));
    let measured = String::from_iter(measures.iter().map(|measure| format!(",{measure}")));
    csv(format!("case,trial,status{before},failed{after}{measured}\n").as_bytes())?;
    let header = JournalHeader::of(manifest);
    journal(&header.bytes)?;
    let block = if manifest.shard == Shard::WHOLE { BLOCK } else { SHARD_BLOCK };
    let mut write = |encoded: &[Encoded]| {
        encoded.iter().try_for_each(|part| csv(&part.rows).and(journal(&part.block)))
    };
    let mut chunk = next_chunk()?;
    let mut encoded = Vec::new();
    while let Some(Chunk { case, first, records }) = chunk {
        let blocks: Vec<_> = records.chunks(block).collect();
        let encode = |index: usize| {
            let first = first + (index * block) as u64;
            let trials = (first..).map(|position| manifest.shard.trial(case, position));
            Encoded {
                rows: trial_rows(
                    &columns,
                    measures,
                    case,
                    manifest.scenario.frame(case),
                    trials.zip(blocks[index]),
                ),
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
fn trial_rows<'a>(
    [before, after]: &[Vec<Metric>; 2],
    measures: &[Measure],
    case: usize,
    frame: Frame,
    trials: impl Iterator<Item = (u64, &'a Record)>,
) -> Vec<u8> {
    const WRITTEN: &str = "memory takes every write";
    // There can be a billion rows, and `write!` takes several times as long for a whole number.
    let whole = |rows: &mut Vec<u8>, count: u64| {
        rows.extend_from_slice(itoa::Buffer::new().format(count).as_bytes());
    };
    let cells = |rows: &mut Vec<u8>, metrics: &[Metric], record| {
        for metric in metrics {
            rows.push(b',');
            match metric.of(record, frame.nodes) {
                Some(Number::Whole(count)) => whole(rows, count),
                Some(Number::Real(number)) => write!(rows, "{number}").expect(WRITTEN),
                None => {}
            }
        }
    };
    let mut rows = Vec::new();
    for (trial, record) in trials {
        let status = if record.times.is_some() { ",finished" } else { ",unfinished" };
        whole(&mut rows, case as u64);
        rows.push(b',');
        whole(&mut rows, trial);
        rows.extend_from_slice(status.as_bytes());
        cells(&mut rows, before, record);
        write!(rows, ",{}", record.failed.only_if(record.times.is_some())).expect(WRITTEN);
        cells(&mut rows, after, record);
        for &measure in measures {
            rows.push(b',');
            if let Some(value) = frame.value(measure, record) {
                write!(rows, "{value}").expect(WRITTEN);
            }
        }
        rows.push(b'\n');
    }
    rows
}
