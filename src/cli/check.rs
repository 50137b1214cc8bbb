//! `sim check`.

use super::arguments::{Check, Output};
use super::console::{self, PROGRESS};
use super::meter::Meter;
use super::{Ending, Invocation};
use crate::numbers;
use crate::problem::{Problem, Result};
use crate::progress::Supervisor;
use crate::protocol::{Properties, Property};
use crate::report::{self, counterexample};
use crate::run::check::{self, Checked, Coverage, Extent, Options};
use crate::run::{Claim, Folder, Memory, Outlook, Standing};
use crate::scenario::chart::OF_CHECKS;
use crate::scenario::{Case, Experiment, Scenario};
use std::ffi::OsStr;

const VERDICTS: &str = "check.csv";

pub(super) fn check(
    invocation: &Invocation,
    Check { input, output, nodes, max_states, no_reduction, dice }: &Check,
) -> Result<Ending> {
    let scenario = invocation.read(input.path())?;
    let experiment = match *nodes {
        Some(nodes) => resized(invocation, &scenario, nodes as u32)?,
        None => Experiment::new(&scenario, invocation.catalog)?,
    };
    experiment.warnings.iter().for_each(console::warn);
    let experiment = experiment.overriding(input.seed, input.trials);
    let options = Options {
        trials: experiment.description.trials,
        max_states: *max_states,
        reduce: !no_reduction,
        dice: *dice,
        threads: output.thread_count(),
    };
    let cases = || experiment.cases.iter().zip(&experiment.description.cases).enumerate();
    refuse_if_too_large(invocation, &scenario, &experiment, options)?;
    warn_of_absent_failures(&experiment);
    let terminal = output.terminal();

    let formats = output.formats();
    let mut names = vec![VERDICTS.to_owned()];
    for (number, (case, _)) in cases() {
        let judged = Properties::judged(case.model.timing.in_rounds);
        let stems = judged.iter().map(|property| counterexample::drawing_name(number, property));
        names.extend(stems.flat_map(|stem| formats.files(&stem)));
    }
    let folder =
        Folder::lock(&output.folder(input.path()), "check", Claim::new(names, &experiment.inputs))?;
    let mut all = Vec::new();
    let mut staged = Vec::new();
    for (number, (case, label)) in cases() {
        let searches = Extent::of(case, &case.model, options).searches();
        let before = PROGRESS.done();
        let outlook = |elapsed| {
            let share = (PROGRESS.done() - before) as f64 / searches as f64;
            Outlook::of_share(number, share, elapsed, true)
        };
        let memory = Memory::measure();
        let checked = Meter::new(&experiment.description, output.quiet || !memory.can_tick)
            .during(outlook, || check::check(case, options, memory, &PROGRESS));
        if PROGRESS.is_stopped() {
            return Ok(Ending::Interrupted);
        }
        let shown = shown(case, &checked, output);
        let text = report::check::text(number, label, &checked, shown, terminal);
        if output.quiet && checked.breaks_a_promise() {
            console::tell(&text)
        } else {
            output.say(&(text + "\n"))?
        }
        for (property, found) in checked
            .judged
            .iter()
            .filter(|_| !output.no_charts)
            .filter_map(|property| Some((property, checked.counterexample(property)?)))
        {
            let name = counterexample::drawing_name(number, property);
            let svg = counterexample::draw(label, property, found, checked.extent.dice);
            staged.extend(
                formats.stage(&folder, &name, &svg, &mut |warning| console::warn(&warning))?,
            );
        }
        all.push(checked);
    }
    staged.push(folder.stage_whole(VERDICTS, report::check::csv(&all))?);
    folder.publish(staged, |name| name.starts_with(OF_CHECKS))?;

    let standing =
        Standing::of(all.iter().any(Checked::breaks_a_promise), all.iter().any(Checked::is_open));
    let verdict = verdict(&experiment.cases, &all, standing, output);
    output.say(&(verdict + &output.results(&folder.path.join(VERDICTS), "")))?;
    warn_of_limits(&all, *max_states);
    Ok(Ending::Done(standing))
}

/// All properties but those that fail and that the protocol never aimed at.
fn shown(case: &Case, checked: &Checked, output: &Output) -> Properties {
    let is_shown = |&property: &Property| {
        output.verbose
            || checked.counterexample(property).is_none()
            || checked.is_broken(property)
            || case.aims().contains(property)
    };
    Properties::of(&Vec::from_iter(checked.judged.iter().filter(is_shown)))
}

/// It says first whether everyone is informed, since a protocol need not have promised that.
fn verdict(cases: &[Case], all: &[Checked], standing: Standing, output: &Output) -> String {
    let is_violated = |number: usize, property| all[number].counterexample(property).is_some();
    let missing =
        Vec::from_iter((0..all.len()).filter(|&number| is_violated(number, Property::AllInformed)));
    let has_violation = (0..all.len()).any(|number| {
        shown(&cases[number], &all[number], output)
            .iter()
            .any(|property| is_violated(number, property))
    });
    let mut sentences = Vec::new();
    if !missing.is_empty() {
        sentences.push(format!("Live nodes can stay uninformed in {}.", numbers::cases(&missing)));
    } else if !all.iter().any(Checked::is_open) {
        sentences.push("No run ends with a live node uninformed.".into());
    }
    let of_promises = match standing {
        Standing::Held if has_violation => {
            "No promise is broken: what is violated was not promised."
        }
        Standing::Held => "Every promise holds in every order of events.",
        Standing::Broken => "A promise is broken.",
        Standing::Inconclusive => {
            "Inconclusive: no promise was seen to break, but a search gave up."
        }
    };
    sentences.push(of_promises.into());
    let is_sampled = |checked: &Checked| matches!(checked.extent.dice, Coverage::Seeds(_));
    if standing == Standing::Held && all.iter().any(is_sampled) {
        sentences.push("That is for some random choices only; --dice all tries every one.".into());
    }
    sentences.iter().map(|sentence| output.terminal().paragraph(sentence)).collect()
}

fn warn_of_limits(all: &[Checked], max_states: u64) {
    if all.iter().any(|checked| checked.snag.is_some()) {
        let problem = Problem::new("not every outcome of the dice could be tried");
        console::warn(&problem.remedy("use fewer nodes, or leave out --dice all"));
    }
    if all.iter().any(|checked| checked.findings.is_cut) {
        let limits = format!(
            "a search gives up at {max_states} states, at ten times that for a whole case, \
             or at 4 GB or the memory that is free"
        );
        let remedy = "use fewer nodes or seeds, or raise --max-states; \
                      a protocol that can retry for ever may have no end of states";
        console::warn(&Problem::new(limits).remedy(remedy));
    }
}

fn resized(invocation: &Invocation, scenario: &Scenario, nodes: u32) -> Result<Experiment> {
    let unfolded = scenario
        .with_nodes(nodes)
        .and_then(|resized| Experiment::without_presentation(&resized, invocation.catalog));
    unfolded.map_err(|problem| problem.or(&format!("--nodes has set the size to {nodes}")))
}

fn refuse_if_too_large(
    invocation: &Invocation,
    scenario: &Scenario,
    experiment: &Experiment,
    options: Options,
) -> Result<()> {
    let sizes = experiment.cases.iter().map(|case| check::smaller_size(case, options));
    let Some((nodes, number)) =
        sizes.zip(0..).filter_map(|(size, number)| Some((size?, number))).min()
    else {
        return Ok(());
    };
    let case = experiment.description.name_case(number);
    let problem = Problem::new(format!("{case} is too large to check in every order"));
    if resized(invocation, scenario, nodes).is_err() {
        return Err(problem.remedy(format!(
            "a search can cover {nodes} nodes, but the scenario's failures or overlays need more; \
             change those, and add --nodes {nodes}"
        )));
    }
    let mut is_value = false;
    let is_size = |word: &OsStr| {
        std::mem::replace(&mut is_value, word == "--nodes")
            || word.as_encoded_bytes().starts_with(b"--nodes")
    };
    Err(problem
        .remedy(format!("trials sample orders at any size, and a search can cover {nodes} nodes:"))
        .command(invocation.repeated(is_size, &format!("--nodes {nodes}"))))
}

/// A check in which nothing fails would say nothing of the failures.
fn warn_of_absent_failures(experiment: &Experiment) {
    let models = experiment.cases.iter().map(|case| &case.model).enumerate();
    let absent = models.filter(|(_, model)| model.failures.rounds_to_none(model.nodes));
    let cases: Vec<_> = absent.map(|(number, _)| number).collect();
    if !cases.is_empty() {
        let problem = Problem::new(format!(
            "no node fails in {} of {}, since the `fraction` of so few nodes rounds to none",
            numbers::cases(&cases),
            experiment.description.file
        ));
        console::warn(&problem.remedy("raise the `fraction` or the number of nodes"));
    }
}
