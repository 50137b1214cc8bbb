//! The sizes at which a scenario is checked: its own, one other, or a rising range.

use super::scope::Effort;
use super::scope::smaller_size;
use crate::engine::explorer::MAX_NODES;
use crate::numbers::{self, counted};
use crate::problem::{Problem, Result};
use crate::scenario::{Experiment, Scenario};
use crate::tasks::task::Task;
use std::ops::RangeInclusive;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Sizes {
    Own,
    One(u32),
    /// The check stops at the first of them that shows a fault.
    Rising(RangeInclusive<u32>),
}

pub(super) fn resized(task: &Task, scenario: &Scenario, nodes: u32) -> Result<Experiment> {
    let unfolded = scenario
        .with_nodes(nodes)
        .and_then(|resized| Experiment::without_presentation(&resized, task.catalog))
        .map(Experiment::with_one_piece);
    unfolded.map_err(|problem| problem.or(&format!("--nodes has set the size to {nodes}")))
}

/// The scenario at the next of the `sizes` that it fits. It warns of those that it passes over, and
/// fails if they are all that were left and the scenario `must_fit` one.
pub(super) fn next_fitting(
    task: &Task,
    scenario: &Scenario,
    sizes: &mut RangeInclusive<u32>,
    must_fit: bool,
) -> Result<Option<Experiment>> {
    let (mut skipped, mut misfit, mut fitting) = (Vec::new(), None, None);
    for nodes in sizes.by_ref() {
        task.go_on()?;
        match resized(task, scenario, nodes) {
            Ok(experiment) => fitting = Some(experiment),
            Err(problem) => {
                skipped.push(nodes as usize);
                misfit = Some(problem);
            }
        }
        // No search could take a later size, whether the scenario fits it or not.
        if fitting.is_some() || nodes > MAX_NODES {
            break;
        }
    }
    match misfit {
        Some(problem) if must_fit && fitting.is_none() => return Err(problem),
        Some(problem) => task.warn(Problem::new(format!(
            "skipped {} nodes, which the scenario does not fit: {}",
            numbers::ranges(&skipped),
            problem.message()
        ))),
        None => {}
    }
    Ok(fitting)
}

/// The first case that is plainly too large, with a number of nodes at which none is.
pub(super) fn too_large(experiment: &Experiment, effort: Effort) -> Option<(usize, u32)> {
    let sizes = experiment.cases.iter().map(|case| smaller_size(case, effort));
    let (nodes, case) = sizes.zip(0..).filter_map(|(size, case)| Some((size?, case))).min()?;
    Some((case, nodes))
}

/// `up_to` spells how to ask for the same check up to another size.
pub(super) fn refuse_if_too_large(
    task: &Task,
    scenario: &Scenario,
    experiment: &Experiment,
    effort: Effort,
    up_to: &dyn Fn(u32) -> String,
) -> Result<()> {
    let Some((case, nodes)) = too_large(experiment, effort) else { return Ok(()) };
    let case = experiment.description.name_case(case);
    let problem = Problem::new(format!("{case} is too large to check in every order"));
    let reach = format!("a search can cover {}", counted(nodes.into(), "node"));
    if resized(task, scenario, nodes).is_err() {
        return Err(problem.remedy(format!(
            "{reach}, but the scenario's failures or overlays need more; change those, and add \
             --nodes {nodes}"
        )));
    }
    Err(problem
        .remedy(format!("trials sample orders at any size, and {reach}:"))
        .command(up_to(nodes)))
}
