//! `trials.csv`, `summary.csv` and `summary.json`. Equal runs give equal bytes.

use super::Results;
use crate::engine::Record;
use crate::parallel;
use crate::problem::Result;
use crate::progress::Progress;
use crate::protocol::Property;
use crate::run::{FORMAT_VERSION, Journal, Manifest, Shard, Staged, Summary, Tally, encode_block};
use crate::scenario::DataFile;
use serde::Serialize;
use std::io::Write;

const TRIAL_COLUMNS: &str = "case,trial,status,crashed,informed,requests,completion_time,spread_time,max_bits,total_bits,failed\n";
/// The trials in a block of the final journal.
const BLOCK: usize = 4096;
const BLOCKS_AT_ONCE: usize = 16;

/// Writes all trials in order, as text and as a journal, and sums up each case on the way.
///
/// `sources` are all the shards of `manifest`'s share. Returns `None` if `progress` is stopped
/// first.
pub(crate) fn write_trials(
    manifest: &Manifest,
    sources: &[Journal],
    [csv, journal]: [&mut Staged; 2],
    threads: usize,
    progress: &Progress,
) -> Result<Option<Vec<Summary>>> {
    csv.write(TRIAL_COLUMNS.as_bytes())?;
    journal.write(&Journal::header(manifest))?;
    let mut write = |encoded: &[[Vec<u8>; 2]]| {
        encoded
            .iter()
            .try_for_each(|[rows, block]| csv.write(rows).and_then(|()| journal.write(block)))
    };
    let shard = manifest.shard;
    let mut summaries = Vec::new();
    for (case, label) in manifest.scenario.cases.iter().enumerate() {
        let share = shard.share(case, manifest.scenario.trials);
        let mut tally = Tally::new(label.nodes, share);
        let mut readers: Vec<_> = sources.iter().map(|source| source.records(case)).collect();
        let mut read = |start: u64| {
            let trials = (start..share)
                .take(BLOCK * BLOCKS_AT_ONCE)
                .map(|position| shard.trial(case, position));
            let mut records = Vec::with_capacity(trials.size_hint().0);
            for trial in trials {
                let record = readers[Shard::owner(sources.len(), case, trial)]()?;
                tally.add(trial, &record);
                records.push(record);
            }
            Ok(records)
        };
        let mut start = 0;
        let mut records = read(0)?;
        let mut encoded = Vec::new();
        while !records.is_empty() {
            let blocks = Vec::from_iter(records.chunks(BLOCK).zip((start..).step_by(BLOCK)));
            let next = start + records.len() as u64;
            let encode = |index: usize| {
                let (records, first) = blocks[index];
                let trials = (first..).map(|position| shard.trial(case, position));
                [trial_rows(case, trials.zip(records)), encode_block(case, first, records)]
            };
            // The files are the part that cannot be shared, so one thread sees to them while the
            // others encode.
            let files = || write(&encoded).and_then(|()| read(next));
            let (following, done) = parallel::map_after(threads, files, blocks.len(), encode);
            start = next;
            records = following?;
            encoded = done;
            if progress.is_stopped() {
                return Ok(None);
            }
        }
        write(&encoded)?;
        summaries.push(tally.finish());
    }
    Ok(Some(summaries))
}

/// No cell here can hold a comma or a quote, so none needs quoting.
fn trial_rows<'a>(case: usize, trials: impl Iterator<Item = (u64, &'a Record)>) -> Vec<u8> {
    let mut rows = Vec::new();
    for (trial, Record { times, crashed, informed, requests, max_bits, total_bits, failed, .. }) in
        trials
    {
        let written = match times {
            Some(times) => writeln!(
                rows,
                "{case},{trial},finished,{crashed},{informed},{requests},{},{},{max_bits},{total_bits},{failed}",
                times.completion, times.spread
            ),
            None => {
                writeln!(
                    rows,
                    "{case},{trial},unfinished,{crashed},{informed},{requests},,,{max_bits},{total_bits},"
                )
            }
        };
        written.expect("memory takes every write");
    }
    rows
}

#[derive(Serialize)]
struct SummaryRow<'a> {
    case: usize,
    protocol: &'a str,
    nodes: u32,
    failures: &'a str,
    timing: &'a str,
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

fn summary_rows<'a>(results: &'a Results) -> impl Iterator<Item = SummaryRow<'a>> {
    results.scenario.cases.iter().zip(&results.summaries).enumerate().map(
        |(case, (label, summary))| {
            let figures = summary.finished.as_ref();
            SummaryRow {
                case,
                protocol: &label.protocol,
                nodes: label.nodes,
                failures: &label.failures,
                timing: &label.timing,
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

pub(crate) fn summary_csv(results: &Results) -> Vec<u8> {
    to_csv(summary_rows(results), true)
}

pub(crate) fn summary_json(results: &Results, manifest: &Manifest) -> String {
    #[derive(Serialize)]
    struct File<'a> {
        format_version: u32,
        program_version: &'a str,
        sampling_version: u32,
        seed: u64,
        #[serde(skip_serializing_if = "Option::is_none")]
        shard: Option<Shard>,
        scenario: Resolved<'a>,
        cases: Vec<SummaryRow<'a>>,
    }
    #[derive(Serialize)]
    struct Resolved<'a> {
        title: &'a str,
        protocol: Vec<&'a str>,
        nodes: Vec<u32>,
        failures: Vec<&'a str>,
        timing: Vec<&'a str>,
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
    let scenario = results.scenario;
    let cases = &results.scenario.cases;
    let file = File {
        format_version: FORMAT_VERSION,
        program_version: env!("CARGO_PKG_VERSION"),
        sampling_version: manifest.sampling_version,
        seed: scenario.seed,
        shard: Some(manifest.shard).filter(|&shard| shard != Shard::WHOLE),
        scenario: Resolved {
            title: &scenario.title,
            protocol: distinct(cases.iter().map(|case| case.protocol.as_str())),
            nodes: distinct(cases.iter().map(|case| case.nodes)),
            failures: distinct(cases.iter().map(|case| case.failures.as_str())),
            timing: distinct(cases.iter().map(|case| case.timing.as_str())),
            trials: scenario.trials,
            seed: scenario.seed,
            rumor_bits: scenario.rumor_bits,
            time_unit: &scenario.time_unit,
            require: scenario.require.iter().map(Property::name).collect(),
            max_requests: scenario.max_requests,
            data_files: &scenario.data,
        },
        cases: summary_rows(results).collect(),
    };
    serde_json::to_string_pretty(&file).expect("a summary is plain data") + "\n"
}
