//! The searches of a whole scenario.

use super::report;
use super::score::Goal;
use super::stages::{self, Found, Stages, WorstOptions};
use crate::engine::{Method, Raised, Trace};
use crate::guard::Guard;
use crate::memory::Memory;
use crate::metrics::Standing;
use crate::numbers::{self, grouped};
use crate::problem::{Problem, Result};
use crate::progress::Progress;
use crate::report::replay::of_exception;
use crate::scenario::{Description, Experiment, MAX_TRIALS, MAX_WRITTEN_NODES, Scenario};
use crate::store::{Claim, Job, Origin, SIGNED};
use crate::tasks::audience::{Outlook, TaskStage};
use crate::tasks::options::require_count;
use crate::tasks::publisher::Publisher;
use crate::tasks::task::Task;

pub(crate) const FIGURES: &str = "worst.csv";

pub(crate) fn scenario_name(case: usize) -> String {
    format!("worst-{case}.ron")
}

pub(crate) struct Searches {
    pub scenario: Description,
    /// At least one, each with the number of its case.
    pub cases: Vec<(usize, Found)>,
    pub standing: Standing,
}

/// It calls `on_case` whenever a case's files are in place.
pub(crate) fn worst(
    task: &Task,
    scenario: &Scenario,
    wanted: &WorstOptions,
    on_case: &dyn Fn(),
) -> Result<Searches> {
    require_count("budget", wanted.budget, MAX_TRIALS)?;
    if let Some(time) = wanted.above.filter(|time| !(0.0..f64::INFINITY).contains(time)) {
        return Err(Problem::new(format!("the option `above` cannot be {time}"))
            .remedy("use a time of 0 or more, in the scenario's unit"));
    }
    let experiment = task.unfold(scenario)?;
    let numbers = cases_with_crashes(task, &experiment)?;
    let names = numbers.iter().copied().map(scenario_name).chain([FIGURES.into()]);
    let claim = Claim::new(names, &experiment.inputs);
    let mut publisher =
        Publisher::of(task, Job::Worst, Origin::of(&experiment.description), claim)?;
    let mut cases = Vec::new();
    for &number in &numbers {
        let stage =
            TaskStage::new(task.audience, &experiment.description, cases.len(), numbers.len());
        cases.push((number, search(task, &experiment, number, wanted, stage)?));
        // A search takes minutes, so none is lost to a later one that fails.
        if let Some(publisher) = &mut publisher {
            publish(publisher, &experiment, &cases)?;
        }
        on_case();
    }
    let standing = Standing::of(
        cases.iter().any(|(_, search)| search.found.broken.is_some()),
        cases.iter().any(|(_, search)| search.found.mean(Goal::Unfinished) > 0.0),
    );
    Ok(Searches { scenario: experiment.description, cases, standing })
}

/// Warns of the others, and fails if there are none or one is too large.
fn cases_with_crashes(task: &Task, experiment: &Experiment) -> Result<Vec<usize>> {
    let scenario = &experiment.description;
    let crashes: Vec<_> = experiment.cases.iter().map(stages::initial_crashes).collect();
    if let Some(case) = crashes.iter().position(|&count| count > MAX_WRITTEN_NODES) {
        let (name, most) = (scenario.name_case(case), grouped(MAX_WRITTEN_NODES.into()));
        let problem = Problem::new(format!(
            "{name} has more than the {most} crashes that a search can place"
        ));
        return Err(problem.remedy("use fewer nodes; a few thousand take minutes"));
    }
    let (with, without): (Vec<_>, Vec<_>) = (0..crashes.len()).partition(|&case| crashes[case] > 0);
    if !without.is_empty() {
        let cases = numbers::cases(&without);
        let problem = Problem::new(format!(
            "no node is crashed at the start in {cases} of {}, so there is nothing to search",
            scenario.file
        ))
        .remedy("say how many crash, as with `failures: Exactly(0.25)`");
        if with.is_empty() {
            return Err(problem);
        }
        task.warn(problem);
    }
    Ok(with)
}

fn search(
    task: &Task,
    experiment: &Experiment,
    number: usize,
    wanted: &WorstOptions,
    stage: TaskStage,
) -> Result<Found> {
    let case = &experiment.cases[number];
    let name = experiment.description.name_case(number);
    let memory = Memory::measure();
    let bytes = case.family.trial_bytes(&case.model, Method::Queue)
        + 2 * u64::from(case.model.nodes) * Trace::BYTES_PER_CALL;
    let threads = memory
        .threads_for(&format!("a search of {name}"), task.options.threads, |threads| {
            threads as u64 * bytes
        })
        .map_err(|problem| problem.remedy("use fewer nodes"))?;
    let (halt, done) = (Progress::new(), Progress::new());
    let guard = Guard::new(
        task.audience.progress(),
        &halt,
        memory.gauge,
        memory.for_threads(threads, bytes),
    );
    let stages =
        Stages::new(case, wanted.clone(), task.options.trials, experiment.description.trials);
    let outlook = |elapsed| {
        Outlook::of_share(number, done.done() as f64 / stages.trials() as f64, elapsed, true)
    };
    let search = || Raised::catch(|| stages.search(case, threads, &guard, &done));
    let found = stage.during(memory.can_tick, &outlook, search)?;
    let found = found.map_err(|raised| of_exception(&experiment.description, number, raised))?;
    found.ok_or_else(|| {
        Problem::new(format!("the logs of the trials of {name} outgrew the memory"))
            .remedy("use fewer nodes or --threads, or lower `max_requests`")
    })
}

/// Writes the latest search's scenario, and the figures of all.
fn publish(
    publisher: &mut Publisher,
    experiment: &Experiment,
    searches: &[(usize, Found)],
) -> Result<()> {
    publisher.add(FIGURES, &report::csv(searches))?;
    if let Some((case, search)) = searches.last() {
        let text = experiment.case_as_scenario(
            *case,
            &search.crashed,
            search.trials,
            publisher.folder.as_ref().map_or(".".as_ref(), |folder| &folder.path),
        );
        let text = format!("// {SIGNED}: what `sim worst` found for case {case}.\n{text}");
        publisher.add(&scenario_name(*case), text.as_bytes())?;
    }
    publisher.publish().map(drop)
}
