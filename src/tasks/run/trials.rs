//! Running the trials that a journal lacks, on threads.
//!
//! Cases that run on the same number of workers make a pass. If memory runs short, the pass is
//! dropped, and the cases that were running get fewer workers. Nothing of a dropped trial is
//! stored, so results never depend on the machine.

use super::forecast::{Forecast, Running};
use super::jobs::{self, Job, Missing};
use super::plan::RunPlan;
use crate::engine::{Method, Raised, Record, Worker};
use crate::guard::Guard;
use crate::memory::Memory;
use crate::model::Feature;
use crate::parallel::{self, lock};
use crate::problem::{Problem, Result};
use crate::progress::{Progress, Supervisor, TICK};
use crate::report::replay::of_exception;
use crate::scenario::{Case, Experiment};
use crate::store::{Journal, Shard};
use crate::tasks::audience::{Audience, TaskStage};
use crate::tasks::options::Engine;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock};
use std::time::{Duration, Instant};

/// How long a worker keeps finished trials, and how often the journal is forced to disk.
const KEEP: Duration = Duration::from_millis(250);
const SYNC: Duration = Duration::from_millis(750);

/// Returns the engine that ran each case. If the audience stops it, it ends early, with all
/// finished trials in the journal.
pub(crate) fn run_missing(
    experiment: &Experiment,
    plan: &RunPlan,
    shard: Shard,
    journal: &mut Journal,
    audience: &dyn Audience,
) -> Result<Vec<Engine>> {
    let trials_left = |case| journal.missing(case).iter().map(|gap| gap.end - gap.start).sum();
    let run = Workers {
        experiment,
        plan,
        shard,
        progress: audience.progress(),
        stage: TaskStage::new(audience, &experiment.description, 0, 1),
        shown_at: Mutex::new(Instant::now()),
        forecast: Mutex::new(Forecast::new(experiment, plan, trials_left)),
        took_queue: plan.cases.iter().map(|_| AtomicBool::new(false)).collect(),
        sync: &journal.syncer(),
        synced_at: Mutex::new(Instant::now()),
        journal: Mutex::new(Ok(journal)),
    };
    let mut workers: Vec<_> = plan.cases.iter().map(|placement| placement.workers).collect();
    while let Some((count, cases)) = run.next_pass(&workers)? {
        let dropped = run.pass(count, cases)?;
        for &(case, trial) in dropped.iter().filter(|_| !run.progress.is_stopped()) {
            if count == 1 {
                (run.sync)()?;
                let mut problem = does_not_fit(experiment, case, trial, plan.memory)
                    .or("nothing is stored for it, and --resume keeps those that finished");
                if plan.cases.iter().any(|placement| placement.workers > 1) {
                    problem = problem.or("--threads 1 may leave it more");
                }
                return Err(problem);
            }
            if workers[case] == plan.cases[case].workers {
                let name = experiment.description.name_case(case);
                audience.warn(Problem::new(format!(
                    "memory ran short during {name}, which goes on with fewer threads"
                )));
            }
            workers[case] = (dropped.len() / 2).max(1);
            lock(&run.forecast).set_workers(case, workers[case]);
        }
    }
    (run.sync)()?;

    let engine = |(method, took_queue): (Method, AtomicBool)| match method {
        Method::Reference => Engine::Reference,
        Method::Walk(_) if !took_queue.into_inner() => Engine::Walk,
        _ => Engine::Queue,
    };
    let methods = plan.cases.iter().map(|placement| placement.method);
    Ok(methods.zip(run.took_queue).map(engine).collect())
}

pub(crate) fn does_not_fit(
    experiment: &Experiment,
    case: usize,
    trial: u64,
    memory: Memory,
) -> Problem {
    let name = experiment.description.name_case(case);
    let Case { family, model, .. } = &experiment.cases[case];
    let has_timeout = model.features().contains(Feature::Timeout);
    let storm = has_timeout.then_some("look for a `Timeout` shorter than a round trip");
    let cause = family.profile.quadratic.or(storm).unwrap_or("let the protocol send less");
    Problem::new(format!(
        "trial {trial} of {name} outgrew the {} of memory that is available, although it ran alone",
        memory.in_all()
    ))
    .remedy(format!("{cause}, or use fewer nodes or more memory"))
}

/// What all workers share.
struct Workers<'a> {
    experiment: &'a Experiment,
    plan: &'a RunPlan,
    shard: Shard,
    progress: &'a Progress,
    stage: TaskStage<'a>,
    shown_at: Mutex<Instant>,
    forecast: Mutex<Forecast>,
    took_queue: Vec<AtomicBool>,
    sync: &'a (dyn Fn() -> Result<()> + Sync),
    synced_at: Mutex<Instant>,
    /// After a failed write nothing more may be appended, or it would lie behind a torn block.
    journal: Mutex<Result<&'a mut Journal>>,
}

/// One worker of a pass.
struct WorkerState<'a> {
    guard: Guard<'a>,
    /// The case that it works on, and when it last saved trials.
    busy: Mutex<Option<(usize, Instant)>>,
}

impl WorkerState<'_> {
    fn running(&self) -> Option<Running> {
        let (case, since) = (*lock(&self.busy))?;
        let seconds = since.elapsed().as_secs_f64();
        Some(Running { case, seconds, reported: self.guard.progress.done() })
    }
}

impl<'a> Workers<'a> {
    /// A panic in the middle of a write may have torn a block, so the others must not go on.
    fn journal(&self) -> MutexGuard<'_, Result<&'a mut Journal>> {
        self.journal.lock().expect("a worker's panic ends the run")
    }

    /// The largest number of workers that still has trials to run, and those trials.
    fn next_pass(&self, workers: &[usize]) -> Result<Option<(usize, Vec<Missing>)>> {
        let journal = self.journal();
        let journal = journal.as_ref().map_err(Problem::clone)?;
        let missing = self.experiment.cases.iter().enumerate().map(|(number, case)| Missing {
            case: number,
            nodes: case.model.nodes,
            gaps: journal.missing(number),
        });
        let mut cases: Vec<_> = missing.filter(|missing| !missing.gaps.is_empty()).collect();
        let most = cases.iter().map(|missing| workers[missing.case]).max();
        cases.retain(|missing| Some(workers[missing.case]) == most);
        Ok(most.filter(|_| !self.progress.is_stopped()).map(|most| (most, cases)))
    }

    /// Returns the case and number of each trial that was dropped.
    fn pass(&self, workers: usize, cases: Vec<Missing>) -> Result<Vec<(usize, u64)>> {
        let trial_bytes = |missing: &Missing| {
            let case = &self.experiment.cases[missing.case];
            case.family.trial_bytes(&case.model, self.plan.cases[missing.case].method)
        };
        let memory = self.plan.memory;
        let planned = memory.for_threads(workers, cases.iter().map(trial_bytes).max().unwrap_or(0));
        let halt = Progress::new();
        let state = |_| WorkerState {
            guard: Guard::new(self.progress, &halt, memory.gauge, planned),
            busy: Mutex::new(None),
        };
        let states: Vec<_> = (0..workers).map(state).collect();

        let jobs = Mutex::new(jobs::in_order(cases, workers));
        let next_job = || lock(&jobs).next();
        let tick = || self.tick(&states, &halt);
        let exception = OnceLock::new();
        let work = |index: usize| {
            let after_saving = || _ = (!memory.can_tick).then(tick);
            let dropped = Raised::catch(|| self.work(&states[index], next_job, after_saving));
            let busy = lock(&states[index].busy).take();
            dropped.unwrap_or_else(|raised| {
                let (case, _) = busy.expect("it was at work");
                // Only the first has its steps, since the others are halted while they find theirs.
                exception.get_or_init(|| of_exception(&self.experiment.description, case, raised));
                halt.stop();
                None
            })
        };
        let run = || parallel::on_threads(workers, work);
        let dropped =
            if memory.can_tick { parallel::while_ticking(TICK, &tick, run) } else { run() };
        self.journal().as_ref().map_err(Problem::clone)?;
        exception.into_inner().map_or_else(|| Ok(dropped.into_iter().flatten().collect()), Err)
    }

    /// Shows the progress, and now and then forces the journal to disk.
    fn tick(&self, states: &[WorkerState], halt: &Progress) {
        let is_due = |latest: &Mutex<Instant>, interval| {
            let mut latest = lock(latest);
            (latest.elapsed() >= interval).then(|| *latest = Instant::now()).is_some()
        };
        if is_due(&self.shown_at, TICK / 2) {
            let running: Vec<_> = states.iter().filter_map(WorkerState::running).collect();
            let outlook = lock(&self.forecast).outlook(&running);
            self.stage.show(outlook);
        }
        if is_due(&self.synced_at, SYNC)
            && let Err(problem) = (self.sync)()
        {
            *self.journal() = Err(problem);
            halt.stop();
        }
    }

    /// Takes jobs until there are none or it must stop. Returns the trial that it then dropped.
    fn work(
        &self,
        state: &WorkerState,
        next_job: impl Fn() -> Option<Job<'a>>,
        after_saving: impl Fn(),
    ) -> Option<(usize, u64)> {
        let mut next = next_job();
        while let Some(Job { case, installed, .. }) = next.clone() {
            *lock(&state.busy) = Some((case, Instant::now()));
            let installed = installed.get_or_init(|| self.experiment.cases[case].install());
            let mut worker = installed.worker(self.plan.cases[case].method);
            while let Some(job) = next.as_mut().filter(|job| job.case == case) {
                let first = job.positions.start;
                let since = Instant::now();
                *lock(&state.busy) = Some((case, since));
                let records = self.run_for_a_while(&mut worker, job, &state.guard);
                if !records.is_empty() {
                    self.save(case, first, &records)?;
                    *lock(&state.busy) = Some((case, Instant::now()));
                    lock(&self.forecast).add(case, records.len() as u64, since.elapsed());
                    after_saving();
                }
                job.positions.start += records.len() as u64;
                if state.guard.is_stopped() {
                    return job.positions.next().map(|next| (case, self.shard.trial(case, next)));
                }
                if job.positions.is_empty() {
                    next = next_job();
                }
            }
        }
        None
    }

    /// Runs the job's first trials, until it is time to save them or `guard` is stopped.
    fn run_for_a_while(&self, worker: &mut Worker, job: &Job, guard: &Guard) -> Vec<Record> {
        let took_queue = &self.took_queue[job.case];
        let trials = job.positions.clone().map(|position| self.shard.trial(job.case, position));
        let mut records = Vec::new();
        let since = Instant::now();
        for (record, served) in trials.map_while(|trial| worker(trial, guard)) {
            records.push(record);
            if !matches!(served, Method::Walk(_) | Method::Reference) && !took_queue.load(Relaxed) {
                took_queue.store(true, Relaxed);
            }
            if since.elapsed() >= KEEP {
                break;
            }
        }
        records
    }

    /// Returns `None` if the journal takes no more.
    fn save(&self, case: usize, first: u64, records: &[Record]) -> Option<()> {
        let format = self.journal().as_ref().ok()?.format;
        let block = format.encode_block(case, first, records);
        let mut journal = self.journal();
        journal.as_mut().ok()?.append(&block).map_err(|problem| *journal = Err(problem)).ok()
    }
}
