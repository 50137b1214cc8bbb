//! The check of a whole scenario.

use super::files::{file_names, page_name};
use super::options::{CheckOptions, MAX_STATES};
use super::report;
use super::scope::{Effort, Scope};
use super::search::Checker;
use super::sizes::{self, Sizes};
use super::verdicts::Checked;
use crate::memory::Memory;
use crate::metrics::Standing;
use crate::model::MAX_NODES;
use crate::numbers;
use crate::problem::{Problem, Result};
use crate::progress::Progress;
use crate::protocol::Property;
use crate::scenario::{Case, Coordinates, Description, Experiment, Scenario};
use crate::store::{Claim, Job, Origin};
use crate::tasks::audience::{Outlook, TaskStage};
use crate::tasks::options::{Options, require_count};
use crate::tasks::publisher::Publisher;
use crate::tasks::task::Task;

pub(crate) const VERDICTS: &str = "check.csv";

pub(crate) struct Checks {
    /// With the cases that were checked. Those of a range are numbered on from size to size.
    pub scenario: Description,
    pub cases: Vec<Checked>,
    /// The size of a range that was plainly too large, and so ended it.
    pub too_large: Option<u32>,
}

impl Checks {
    pub fn standing(&self) -> Standing {
        let is_open = self.too_large.is_some() || self.cases.iter().any(Checked::is_open);
        Standing::of(self.cases.iter().any(Checked::breaks_a_promise), is_open)
    }

    /// The page of the counterexample to see first: one to a promise, or else one that misses nodes.
    pub fn first_page(&self) -> Option<String> {
        let cases = || self.cases.iter().enumerate();
        let broken = cases().find_map(|(case, checked)| {
            Some((case, checked.judged.iter().find(|&property| checked.is_broken(property))?))
        });
        let missing = cases().find(|(_, checked)| checked.misses_nodes());
        let (case, property) = broken.or(missing.map(|(case, _)| (case, Property::AllInformed)))?;
        Some(page_name(case, property))
    }

    /// Warnings of the searches that gave up. They make sense only after the verdicts.
    pub fn limits_met(&self, max_states: u64) -> Vec<Problem> {
        let mut warnings = Vec::new();
        if let Some(nodes) = self.too_large {
            let problem =
                Problem::new(format!("{nodes} nodes are too many to check in every order"));
            warnings.push(problem.remedy("end the range sooner; trials sample orders at any size"));
        }
        if self.cases.iter().any(|checked| checked.findings.obstacle.is_some()) {
            let problem = Problem::new("not every outcome of the dice could be tried");
            warnings.push(problem.remedy("use fewer nodes, or leave out --dice all"));
        }
        if self.cases.iter().any(|checked| checked.findings.is_cut) {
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
}

/// `up_to` spells how to ask for the same check up to another size. `on_case` gets each case as
/// soon as it is checked, with its number and its place among those of its size.
pub(crate) fn check(
    task: &Task,
    scenario: &Scenario,
    wanted: &CheckOptions,
    up_to: &dyn Fn(u32) -> String,
    on_case: &OnCase,
) -> Result<Checks> {
    let CheckOptions { ref sizes, max_states, reduction: reduce, dice } = *wanted;
    require_count("max_states", max_states, MAX_STATES)?;
    let require_size = |nodes: u32| require_count("nodes", nodes.into(), MAX_NODES.into());
    let (first, mut later) = match sizes.clone() {
        Sizes::Own => (Experiment::new(scenario, task.catalog)?.with_one_piece(), None),
        Sizes::One(nodes) => {
            (require_size(nodes).and_then(|()| sizes::resized(task, scenario, nodes))?, None)
        }
        Sizes::Rising(mut range) => {
            require_size(*range.start()).and(require_size(*range.end()))?;
            let empty =
                Problem::new("the range of sizes is empty").remedy("write the lower end first");
            (sizes::next_fitting(task, scenario, &mut range, true)?.ok_or(empty)?, Some(range))
        }
    };
    let first = task.adopt(first);
    let trials = first.description.trials;
    let effort = Effort { trials, max_states, reduce, dice, threads: task.options.threads };
    if later.is_none() {
        sizes::refuse_if_too_large(task, scenario, &first, effort, up_to)?;
        task.warn_of(Vec::from_iter(absent_failures(&first)));
    }

    let mut claim = Claim::new([VERDICTS], &first.inputs);
    let [drawings, pages] = file_names(task, &first, 0);
    claim.names.extend(drawings);
    claim.extras = pages;
    // Its other results in the folder are those of the scenario as it is written.
    let written = (*sizes != Sizes::Own)
        .then(|| Experiment::without_presentation(scenario, task.catalog).ok());
    let origin = Origin::without_seed(&written.flatten().as_ref().unwrap_or(&first).description);
    let mut publisher = Publisher::of(task, Job::Check, origin, claim)?;
    let scenario_so_far = Description { cases: Vec::new(), ..first.description.clone() };
    let mut checks = Checks { scenario: scenario_so_far, cases: Vec::new(), too_large: None };
    let mut next = Some(first);
    while let Some(experiment) = next.take() {
        if sizes::too_large(&experiment, effort).is_some() {
            checks.too_large = Some(experiment.cases[0].model.nodes);
            break;
        }
        let sizes_left = later.as_ref().map_or(0, |range| range.clone().count());
        let in_all = checks.cases.len() + experiment.cases.len() * (1 + sizes_left);
        for (place, case) in experiment.cases.iter().enumerate() {
            checks.scenario.cases.push(experiment.description.cases[place].clone());
            let number = checks.cases.len();
            let stage = TaskStage::new(task.audience, &checks.scenario, number, in_all);
            let checked = check_case(task, case, effort, stage)?;
            let label = &checks.scenario.cases[number];
            on_case(number, place, label, &checked)?;
            #[cfg(feature = "charts")]
            if let Some(publisher) = &mut publisher {
                super::files::draw(publisher, number, label, &checked)?;
            }
            checks.cases.push(checked);
        }
        let is_decided =
            checks.standing() != Standing::Held || checks.cases.iter().any(Checked::misses_nodes);
        if let Some(range) = later.as_mut().filter(|_| !is_decided) {
            let Options { seed, trials, .. } = *task.options;
            next = sizes::next_fitting(task, scenario, range, false)?
                .map(|it| it.overriding(seed, trials));
        }
        if let (Some(publisher), Some(next)) = (&mut publisher, &next) {
            publisher.claim_extras(file_names(task, next, checks.cases.len()).concat());
        }
    }
    if let Some(publisher) = &mut publisher {
        publisher.add(VERDICTS, &report::csv(&checks.scenario, &checks.cases))?;
        publisher.publish()?;
    }
    Ok(checks)
}

type OnCase<'a> = dyn Fn(usize, usize, &Coordinates, &Checked) -> Result<()> + 'a;

/// Fails if a handler panics.
fn check_case(task: &Task, case: &Case, effort: Effort, stage: TaskStage) -> Result<Checked> {
    let (number, name) = (stage.number, stage.scenario.name_case(stage.number));
    let (progress, searches) = (task.audience.progress(), &Progress::new());
    let before = progress.done();
    let in_all = Scope::of(case, &case.model, effort).searches();
    let outlook = |elapsed| Outlook {
        states: Some(progress.done() - before),
        ..Outlook::of_share(number, searches.done() as f64 / in_all as f64, elapsed, true)
    };
    let memory = Memory::measure();
    let checker = Checker { case, effort, memory, progress, searches };
    let checked = stage.during(memory.can_tick, &outlook, || checker.check())?;
    let Some(bug) = &checked.findings.bug else { return Ok(checked) };
    let choices = report::choices(bug, checked.scope.dice);
    Err(Problem::new(format!("in {name}, {}", bug.conclusion))
        .remedy(format!("mend the protocol, which gets there by these steps{choices}:"))
        .after(bug.steps.iter().map(|step| step.text.clone())))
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
