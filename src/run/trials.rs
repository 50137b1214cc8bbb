//! Running the trials that a journal lacks, on threads.

use super::{Engine, Journal, Plan, Shard};
use crate::engine::{Installed, Method, Record, Served, Worker};
use crate::parallel;
use crate::problem::{Problem, Result};
use crate::progress::Progress;
use crate::scenario::Experiment;
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

/// A job is about so many nodes' worth of trials: enough to make handing it out cheap.
const JOB_NODES: u64 = 1 << 20;
const MAX_JOB_TRIALS: u64 = 4096;
/// How long a worker keeps finished trials, and how often the journal is forced to disk.
const KEEP: Duration = Duration::from_millis(250);
const SYNC: Duration = Duration::from_millis(750);

#[derive(Clone)]
struct Job<'a> {
    case: usize,
    positions: Range<u64>,
    /// Shared by the jobs of a case, and freed with the last of them.
    installed: Arc<OnceLock<Box<dyn Installed + 'a>>>,
}

/// The work that `run_missing` will report to `progress`.
pub(crate) fn work_left(experiment: &Experiment, journal: &Journal) -> u64 {
    let work = |(number, case): (usize, &crate::scenario::Case)| {
        journal.missing(number).iter().map(|gap| gap.end - gap.start).sum::<u64>()
            * u64::from(case.model.nodes)
    };
    experiment.cases.iter().enumerate().map(work).fold(0, u64::saturating_add)
}

/// Returns the engine that ran each case.
///
/// Ends early if `progress` is stopped; all finished trials are in the journal then, too.
pub(crate) fn run_missing(
    experiment: &Experiment,
    plan: &Plan,
    shard: Shard,
    journal: &mut Journal,
    progress: &Progress,
) -> Result<Vec<Engine>> {
    let sync = journal.syncer();
    let format = journal.format;
    let missing: Vec<_> = (0..experiment.cases.len()).map(|case| journal.missing(case)).collect();
    let took_queue: Vec<_> = missing.iter().map(|_| AtomicBool::new(false)).collect();
    // After a failed write nothing more may be appended, or it would lie behind a torn block.
    let sink: Mutex<std::result::Result<_, Problem>> = Mutex::new(Ok(journal));
    let save = |block: Vec<u8>| {
        let mut sink = sink.lock().ok()?;
        sink.as_mut().ok()?.append(&block).map_err(|problem| *sink = Err(problem)).ok()
    };

    let run_group = |workers: usize| {
        let cases = (0..missing.len()).filter(|&case| plan.cases[case].workers == workers);
        let jobs = Mutex::new(cases.flat_map(|case| {
            split(case, missing[case].clone(), experiment.cases[case].model.nodes, workers)
        }));
        let next_job = || jobs.lock().ok()?.next().filter(|_| !progress.is_stopped());
        parallel::on_threads(workers, |_| {
            let mut next = next_job();
            while let Some(Job { case, installed, .. }) = next.clone() {
                let mut worker = installed
                    .get_or_init(|| experiment.cases[case].install())
                    .worker(plan.cases[case].method);
                while let Some(job) = next.as_mut().filter(|job| job.case == case) {
                    let first = job.positions.start;
                    let records = run_for_a_while(
                        &mut worker,
                        job.positions.by_ref().map(|position| shard.trial(case, position)),
                        &took_queue[case],
                        progress,
                    );
                    if !records.is_empty() {
                        save(format.encode_block(case, first, &records))?;
                    }
                    progress.advance(
                        records.len() as u64 * u64::from(experiment.cases[case].model.nodes),
                    )?;
                    if job.positions.is_empty() {
                        next = next_job();
                    }
                }
            }
            Some(())
        });
    };
    let groups: BTreeSet<_> = plan.cases.iter().map(|placement| placement.workers).collect();
    parallel::while_ticking(
        SYNC,
        || _ = sync().map_err(|problem| sink.lock().map(|mut sink| *sink = Err(problem))),
        || groups.into_iter().rev().for_each(run_group),
    );
    sink.into_inner().expect("a worker's panic has ended the run")?;
    sync()?;
    let engine = |(method, took_queue): (Method, AtomicBool)| match method {
        Method::Reference => Engine::Reference,
        Method::Walk(_) if !took_queue.into_inner() => Engine::Walk,
        Method::Walk(_) | Method::Queue => Engine::Queue,
    };
    Ok(plan.cases.iter().map(|placement| placement.method).zip(took_queue).map(engine).collect())
}

/// Runs trials until it is time to save them, or `progress` is stopped.
fn run_for_a_while(
    worker: &mut Worker,
    trials: impl Iterator<Item = u64>,
    took_queue: &AtomicBool,
    progress: &Progress,
) -> Vec<Record> {
    let mut records = Vec::new();
    let since = Instant::now();
    for (record, served) in trials.map_while(|trial| worker(trial, progress)) {
        records.push(record);
        if matches!(served, Served::Queue | Served::Batches) && !took_queue.load(Relaxed) {
            took_queue.store(true, Relaxed);
        }
        if since.elapsed() >= KEEP {
            break;
        }
    }
    records
}

/// Jobs shrink towards the end of a case, so that all workers finish together.
fn split<'a>(
    case: usize,
    gaps: Vec<Range<u64>>,
    nodes: u32,
    workers: usize,
) -> impl Iterator<Item = Job<'a>> {
    let installed = Arc::default();
    gaps.into_iter().flat_map(move |mut gap| {
        let installed = Arc::clone(&installed);
        std::iter::from_fn(move || {
            let size = (JOB_NODES / u64::from(nodes))
                .min((gap.end - gap.start) / (2 * workers as u64))
                .clamp(1, MAX_JOB_TRIALS);
            let positions = Some(gap.start..gap.start + size).filter(|_| !gap.is_empty())?;
            gap.start = positions.end;
            Some(Job { case, positions, installed: Arc::clone(&installed) })
        })
    })
}
