//! `sim worst`.

use super::arguments::Worst;
use super::console::{self, PROGRESS};
use super::meter::Meter;
use super::{Ending, Invocation};
use crate::engine::{Method, Trace};
use crate::numbers::{self, grouped};
use crate::problem::{Problem, Result};
use crate::progress::{Progress, Supervisor};
use crate::report;
use crate::run::worst::{self, Found, Goal, Options, Plan};
use crate::run::{Claim, Folder, Guard, Memory, Outlook, SIGNED, Standing};
use crate::scenario::{Experiment, MAX_WRITTEN_NODES};
use crate::shell::quote_path;

const FIGURES: &str = "worst.csv";

fn scenario_name(case: usize) -> String {
    format!("worst-{case}.ron")
}

pub(super) fn worst(
    invocation: &Invocation,
    Worst { input, above, budget, output }: &Worst,
) -> Result<Ending> {
    let experiment = invocation.load(input)?;
    let scenario = &experiment.description;
    let cases = cases_with_crashes(&experiment)?;
    let names = cases.iter().copied().map(scenario_name).chain([FIGURES.into()]);
    let claim = Claim::new(names, &experiment.inputs);
    let folder = Folder::lock(&output.folder(input.path()), "search", claim)?;
    let options = Options {
        above: *above,
        budget: *budget,
        trials: input.trials,
        scenarios_trials: scenario.trials,
    };

    let mut searches = Vec::new();
    for &case in &cases {
        let Some(found) = search(&experiment, case, options, output.thread_count(), output.quiet)?
        else {
            return Ok(Ending::Interrupted);
        };
        searches.push((case, found));
        // A search takes minutes, so none is lost to a later one that fails.
        publish(&experiment, &folder, &searches)?;
        console::on_interrupt(format!("The cases so far are in {}.", folder.path.display()));
    }

    let file = |case| folder.path.join(scenario_name(case));
    output.say(&format!(
        "{}\n{}",
        report::worst::text(scenario, &searches, *above, output.terminal()),
        output.results(
            &folder.path.join(FIGURES),
            &format!("a scenario for each case, such as {}", scenario_name(cases[0]))
        )
    ))?;
    let broken =
        || searches.iter().filter_map(|(case, search)| Some((*case, search.found.broken?)));
    for (case, trial) in broken() {
        let (program, file) = (invocation.typed_program(), quote_path(file(case)));
        console::tell(&format!(
            "A promise breaks in case {case}:\n  {program} replay {file} --trial {trial}"
        ));
    }
    let is_open = searches.iter().any(|(_, search)| search.found.mean(Goal::Unfinished) > 0.0);
    Ok(Ending::Done(Standing::of(broken().next().is_some(), is_open)))
}

/// Warns of the others, and fails if there are none or one is too large.
fn cases_with_crashes(experiment: &Experiment) -> Result<Vec<usize>> {
    let scenario = &experiment.description;
    let crashes: Vec<_> = experiment.cases.iter().map(worst::initial_crashes).collect();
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
        console::warn(&problem);
    }
    Ok(with)
}

/// Returns `None` at Ctrl-C.
fn search(
    experiment: &Experiment,
    number: usize,
    options: Options,
    threads: usize,
    quiet: bool,
) -> Result<Option<Found>> {
    let case = &experiment.cases[number];
    let name = experiment.description.name_case(number);
    let memory = Memory::measure();
    let bytes = case.family.trial_bytes(&case.model, Method::Queue)
        + 2 * u64::from(case.model.nodes) * Trace::BYTES_PER_CALL;
    let threads = memory
        .threads_for(&format!("a search of {name}"), threads, |threads| threads as u64 * bytes)
        .map_err(|problem| problem.remedy("use fewer nodes"))?;
    let (halt, done) = (Progress::new(), Progress::new());
    let guard = Guard::new(&PROGRESS, &halt, memory.gauge, memory.for_threads(threads, bytes));
    let plan = Plan::new(case, options);
    let outlook = |elapsed| {
        Outlook::of_share(number, done.done() as f64 / plan.trials() as f64, elapsed, true)
    };
    let found = Meter::new(&experiment.description, quiet || !memory.can_tick)
        .during(outlook, || plan.search(case, threads, &guard, &done));
    if found.is_none() && !PROGRESS.is_stopped() {
        let problem = Problem::new(format!("the logs of the trials of {name} outgrew the memory"));
        return Err(problem.remedy("use fewer nodes or --threads, or lower `max_requests`"));
    }
    Ok(found)
}

/// Writes the latest search's scenario, and the figures of all.
fn publish(experiment: &Experiment, folder: &Folder, searches: &[(usize, Found)]) -> Result<()> {
    let mut staged = vec![folder.stage_whole(FIGURES, report::worst::csv(searches))?];
    if let Some((case, search)) = searches.last() {
        let text = experiment.case_as_scenario(*case, &search.crashed, search.trials, &folder.path);
        let text = format!("// {SIGNED}: what `sim worst` found for case {case}.\n{text}");
        staged.push(folder.stage_whole(&scenario_name(*case), text)?);
    }
    let is_stale = |name: &str| {
        let case =
            name.strip_prefix("worst-").and_then(|rest| rest.strip_suffix(".ron")?.parse().ok());
        case.is_some_and(|case: usize| searches.iter().all(|(searched, _)| *searched != case))
            && folder.obstacle(name).is_none()
    };
    folder.publish(staged, is_stale).map(drop)
}
