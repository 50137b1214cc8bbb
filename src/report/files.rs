//! `trials.csv`, `summary.csv` and `summary.json`. Equal runs give equal bytes.

use super::Report;
use crate::engine::{Record, Times};
use crate::parallel;
use crate::problem::Result;
use crate::protocol::Property;
use crate::run::{Chunk, Header, Manifest, Shard, Staged};
use crate::scenario::DataFile;
use serde::Serialize;
use std::io::Write;

const TRIAL_COLUMNS: &str = "case,trial,status,crashed,informed,requests,\
                             completion_time,spread_time,max_bits,total_bits,failed,messages\n";
/// Of `summary.json`. It stays while that only gains fields.
const FORMAT_VERSION: u32 = 1;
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

#[derive(Serialize)]
struct SummaryRow {
    case: usize,
    protocol: String,
    nodes: u32,
    failures: String,
    timing: String,
    trials: u64,
    unfinished: u64,
    broken: u64,
    completion_mean: Option<f64>,
    completion_ci95: Option<f64>,
    completion_p50: Option<f64>,
    completion_p95: Option<f64>,
    completion_p99: Option<f64>,
    completion_max: Option<f64>,
    spread_mean: Option<f64>,
    informed_share: Option<f64>,
    requests_mean: Option<f64>,
    max_bits: Option<u64>,
    total_bits_mean: Option<f64>,
}

fn summary_rows(report: &Report) -> impl Iterator<Item = SummaryRow> {
    report.scenario.cases.iter().zip(report.summaries).enumerate().map(
        |(case, (label, summary))| {
            let figures = summary.finished.as_ref();
            SummaryRow {
                case,
                protocol: label.protocol.to_string(),
                nodes: label.nodes,
                failures: label.failures.to_string(),
                timing: label.timing.to_string(),
                trials: summary.trials,
                unfinished: summary.unfinished.count,
                broken: summary.broken.count,
                completion_mean: figures.map(|figures| figures.mean),
                completion_ci95: figures.and_then(|figures| figures.ci95),
                completion_p50: figures.map(|figures| figures.p50),
                completion_p95: figures.map(|figures| figures.p95),
                completion_p99: figures.map(|figures| figures.p99),
                completion_max: figures.map(|figures| figures.max),
                spread_mean: figures.map(|figures| figures.spread_mean),
                informed_share: figures.map(|figures| figures.informed_share),
                requests_mean: figures.map(|figures| figures.requests_mean),
                max_bits: figures.map(|figures| figures.max_bits),
                total_bits_mean: figures.map(|figures| figures.total_bits_mean),
            }
        },
    )
}

/// The header comes from the rows' field names, so there must be a row.
pub(super) fn to_csv(rows: impl IntoIterator<Item = impl Serialize>, with_header: bool) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new().has_headers(with_header).from_writer(Vec::new());
    rows.into_iter().for_each(|row| writer.serialize(row).expect("a row is flat"));
    writer.into_inner().expect("memory takes every write")
}

pub(crate) fn summary_csv(report: &Report) -> Vec<u8> {
    to_csv(summary_rows(report), true)
}

pub(crate) fn summary_json(report: &Report, manifest: &Manifest) -> String {
    #[derive(Serialize)]
    struct File<'a> {
        format_version: u32,
        program_version: &'a str,
        sampling_version: u32,
        seed: u64,
        #[serde(skip_serializing_if = "Option::is_none")]
        shard: Option<Shard>,
        scenario: Resolved<'a>,
        cases: Vec<SummaryRow>,
    }
    #[derive(Serialize)]
    struct Resolved<'a> {
        title: &'a str,
        protocol: Vec<String>,
        nodes: Vec<u32>,
        failures: Vec<String>,
        timing: Vec<String>,
        trials: u64,
        seed: u64,
        rumor_bits: u64,
        time_unit: &'a str,
        require: Vec<&'a str>,
        max_requests: Option<u64>,
        data_files: &'a [DataFile],
    }
    fn distinct<T: Eq + std::hash::Hash>(values: impl Iterator<Item = T>) -> Vec<T> {
        values.collect::<indexmap::IndexSet<_>>().into_iter().collect()
    }
    let scenario = report.scenario;
    let cases = &report.scenario.cases;
    let file = File {
        format_version: FORMAT_VERSION,
        program_version: env!("CARGO_PKG_VERSION"),
        sampling_version: manifest.sampling_version,
        seed: scenario.seed,
        shard: Some(manifest.shard).filter(|&shard| shard != Shard::WHOLE),
        scenario: Resolved {
            title: &scenario.title,
            protocol: distinct(cases.iter().map(|case| case.protocol.to_string())),
            nodes: distinct(cases.iter().map(|case| case.nodes)),
            failures: distinct(cases.iter().map(|case| case.failures.to_string())),
            timing: distinct(cases.iter().map(|case| case.timing.to_string())),
            trials: scenario.trials,
            seed: scenario.seed,
            rumor_bits: scenario.rumor_bits,
            time_unit: &scenario.time_unit,
            require: scenario.require.iter().map(Property::name).collect(),
            max_requests: scenario.max_requests,
            data_files: &scenario.data,
        },
        cases: summary_rows(report).collect(),
    };
    serde_json::to_string_pretty(&file).expect("a summary is plain data") + "\n"
}
