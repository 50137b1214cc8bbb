//! The check of a whole scenario.

use super::report;
use super::search::{self, Checked, Effort, Scope, WantedDice};
use crate::memory::Memory;
use crate::metrics::Standing;
use crate::model::MAX_NODES;
use crate::numbers;
use crate::problem::{Problem, Result};
use crate::protocol::{Properties, Property};
use crate::scenario::chart::OF_CHECKS;
use crate::scenario::{Coordinates, Description, Experiment, Scenario};
use crate::store::Claim;
use crate::tasks::audience::{Outlook, TaskStage};
use crate::tasks::options::require_count;
use crate::tasks::publisher::Publisher;
use crate::tasks::task::Task;

pub(crate) const VERDICTS: &str = "check.csv";
pub(crate) const DEFAULT_MAX_STATES: u64 = 10_000_000;
pub(crate) const MAX_STATES: u64 = 400_000_000;

/// What [`check`](crate::Simulator::check) is to search. The default is that of `sim check`.
#[derive(Clone, Debug)]
#[must_use]
pub struct CheckOptions {
    pub(crate) nodes: Option<u32>,
    pub(crate) max_states: u64,
    pub(crate) reduction: bool,
    pub(crate) dice: WantedDice,
}

impl Default for CheckOptions {
    fn default() -> Self {
        Self {
            nodes: None,
            max_states: DEFAULT_MAX_STATES,
            reduction: true,
            dice: WantedDice::Auto,
        }
    }
}

impl CheckOptions {
    /// Checks this number of nodes in place of the scenario's.
    pub fn nodes(self, nodes: u32) -> Self {
        Self { nodes: Some(nodes), ..self }
    }

    /// Gives up on a search after this many states.
    pub fn max_states(self, max_states: u64) -> Self {
        Self { max_states, ..self }
    }

    /// Whether one order may stand for all that are equivalent to it. By default it may.
    pub fn reduction(self, reduction: bool) -> Self {
        Self { reduction, ..self }
    }

    /// Covers these random choices.
    pub fn dice(self, dice: WantedDice) -> Self {
        Self { dice, ..self }
    }
}

pub(crate) struct Checks {
    pub scenario: Description,
    pub cases: Vec<Checked>,
    pub standing: Standing,
    /// Warnings of the searches that gave up. They make sense only after the verdicts.
    pub limits: Vec<Problem>,
}

/// `with_nodes` spells how to ask for the same check at another size, and `on_case` gets each case
/// as soon as it is checked.
pub(crate) fn check(
    task: &Task,
    scenario: &Scenario,
    wanted: &CheckOptions,
    with_nodes: &dyn Fn(u32) -> String,
    on_case: &dyn Fn(usize, &Coordinates, &Checked) -> Result<()>,
) -> Result<Checks> {
    let &CheckOptions { nodes, max_states, reduction: reduce, dice } = wanted;
    require_count("nodes", nodes.unwrap_or(1).into(), MAX_NODES.into())?;
    require_count("max_states", max_states, MAX_STATES)?;
    let experiment = match nodes {
        Some(nodes) => task.adopt(resized(task, scenario, nodes)?),
        None => task.unfold(scenario)?,
    };
    let Experiment { description, cases, .. } = &experiment;
    let effort = Effort {
        trials: description.trials,
        max_states,
        reduce,
        dice,
        threads: task.options.threads,
    };
    refuse_if_too_large(task, scenario, &experiment, effort, with_nodes)?;
    task.warn_of(Vec::from_iter(absent_failures(&experiment)));

    let mut names = vec![VERDICTS.to_owned()];
    for (number, case) in cases.iter().enumerate() {
        let judged = Properties::judged(case.model.timing.in_rounds).iter();
        names.extend(judged.flat_map(|it| task.options.formats.files(&drawing_name(number, it))));
    }
    let mut publisher = Publisher::of(task, "check", Claim::new(names, &experiment.inputs))?;
    let mut all = Vec::new();
    for (number, (case, label)) in cases.iter().zip(&description.cases).enumerate() {
        let searches = Scope::of(case, &case.model, effort).searches();
        let progress = task.audience.progress();
        let before = progress.done();
        let outlook = |elapsed| {
            let share = (progress.done() - before) as f64 / searches as f64;
            Outlook::of_share(number, share, elapsed, true)
        };
        let memory = Memory::measure();
        let checked = TaskStage::new(task.audience, description, number, cases.len()).during(
            memory.can_tick,
            &outlook,
            || search::check(case, effort, memory, progress),
        )?;
        on_case(number, label, &checked)?;
        #[cfg(feature = "charts")]
        if let Some(publisher) = publisher.as_mut().filter(|_| !task.options.formats.is_empty()) {
            for property in checked.judged.iter() {
                let Some(found) = checked.counterexample(property) else { continue };
                let choices = report::choices(found, checked.scope.dice);
                let svg = crate::report::counterexample::draw(label, property, found, &choices);
                publisher.add_drawing(&drawing_name(number, property), &svg)?;
            }
        }
        all.push(checked);
    }
    if let Some(publisher) = &mut publisher {
        publisher.add(VERDICTS, &report::csv(&all))?;
        publisher.publish(&|name| name.starts_with(OF_CHECKS))?;
    }
    let standing =
        Standing::of(all.iter().any(Checked::breaks_a_promise), all.iter().any(Checked::is_open));
    let limits = limits_met(&all, max_states);
    Ok(Checks { scenario: experiment.description, cases: all, standing, limits })
}

fn drawing_name(case: usize, property: Property) -> String {
    format!("{OF_CHECKS}{case}-{property}")
}

fn resized(task: &Task, scenario: &Scenario, nodes: u32) -> Result<Experiment> {
    let unfolded = scenario
        .with_nodes(nodes)
        .and_then(|resized| Experiment::without_presentation(&resized, task.catalog));
    unfolded.map_err(|problem| problem.or(&format!("--nodes has set the size to {nodes}")))
}

fn refuse_if_too_large(
    task: &Task,
    scenario: &Scenario,
    experiment: &Experiment,
    effort: Effort,
    with_nodes: &dyn Fn(u32) -> String,
) -> Result<()> {
    let sizes = experiment.cases.iter().map(|case| search::smaller_size(case, effort));
    let Some((nodes, number)) =
        sizes.zip(0..).filter_map(|(size, number)| Some((size?, number))).min()
    else {
        return Ok(());
    };
    let case = experiment.description.name_case(number);
    let problem = Problem::new(format!("{case} is too large to check in every order"));
    if resized(task, scenario, nodes).is_err() {
        return Err(problem.remedy(format!(
            "a search can cover {nodes} nodes, but the scenario's failures or overlays need more; \
             change those, and add --nodes {nodes}"
        )));
    }
    Err(problem
        .remedy(format!("trials sample orders at any size, and a search can cover {nodes} nodes:"))
        .command(with_nodes(nodes)))
}

/// A check in which nothing fails would say nothing of the failures.
fn absent_failures(experiment: &Experiment) -> Option<Problem> {
    let models = experiment.cases.iter().map(|case| &case.model).enumerate();
    let absent = models.filter(|(_, model)| model.failures.rounds_to_none(model.nodes));
    let cases: Vec<_> = absent.map(|(number, _)| number).collect();
    (!cases.is_empty()).then(|| {
        let problem = Problem::new(format!(
            "no node fails in {} of {}, since the `fraction` of so few nodes rounds to none",
            numbers::cases(&cases),
            experiment.description.file
        ));
        problem.remedy("raise the `fraction` or the number of nodes")
    })
}

fn limits_met(all: &[Checked], max_states: u64) -> Vec<Problem> {
    let mut warnings = Vec::new();
    if all.iter().any(|checked| checked.obstacle.is_some()) {
        let problem = Problem::new("not every outcome of the dice could be tried");
        warnings.push(problem.remedy("use fewer nodes, or leave out --dice all"));
    }
    if all.iter().any(|checked| checked.findings.is_cut) {
        let limits = format!(
            "a search gives up at {max_states} states, at ten times that for a whole case, \
             or at 4 GB or the memory that is free"
        );
        let remedy = "use fewer nodes or seeds, or raise --max-states; \
                      a protocol that can retry for ever may have no end of states";
        warnings.push(Problem::new(limits).remedy(remedy));
    }
    warnings
}
