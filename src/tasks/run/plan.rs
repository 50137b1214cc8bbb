//! Choosing each case's engine and threads, before anything is run or written.

use crate::engine::Method;
use crate::memory::Memory;
use crate::metrics::bytes_to_sum_up;
use crate::model::Feature;
use crate::problem::{Problem, Result};
use crate::scenario::{Case, Experiment};
use crate::store::Shard;
use crate::tasks::options::Engine;

/// From here on a trial is long enough to be worth sharing between threads.
const HUGE: u32 = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CasePlan {
    pub method: Method,
    /// The trials that run side by side.
    pub workers: usize,
}

pub(crate) struct RunPlan {
    pub cases: Vec<CasePlan>,
    pub warnings: Vec<Problem>,
    /// What it was made for.
    pub memory: Memory,
}

impl RunPlan {
    /// Makes sure that the chosen engine can run every case.
    pub fn check_engine(experiment: &Experiment, choice: Engine) -> Result<()> {
        let mut obstacles =
            experiment.cases.iter().enumerate().filter_map(|(number, case)| {
                Some((number, case.family.walk_obstacle(&case.model)?))
            });
        match obstacles.next().filter(|_| choice == Engine::Walk) {
            Some((number, obstacle)) => {
                let problem = Problem::new(format!(
                    "the walk cannot run {}: {obstacle}",
                    experiment.description.name_case(number)
                ));
                Err(problem.remedy("use --engine auto, which takes the event queue where it must"))
            }
            None => Ok(()),
        }
    }

    pub fn new(
        experiment: &Experiment,
        shard: Shard,
        choice: Engine,
        threads: usize,
        memory: Memory,
    ) -> Result<Self> {
        Self::check_engine(experiment, choice)?;
        let description = &experiment.description;
        let bytes = bytes_to_sum_up(shard.share(0, description.trials), description.measures.len());
        memory
            .require(&format!("summing up {} trials", description.trials), bytes)
            .map_err(|problem| problem.remedy("run fewer trials, or allow more memory"))?;
        let mut plan = Self { cases: Vec::new(), warnings: Vec::new(), memory };
        for (number, case) in experiment.cases.iter().enumerate() {
            let name = description.name_case(number);
            let can_walk = case.family.walk_obstacle(&case.model).is_none();
            let method = match choice {
                Engine::Reference => Method::Reference,
                Engine::Auto | Engine::Walk => case.family.quickest(&case.model),
                Engine::Queue => case.family.in_order_of_time(&case.model),
            };
            let remedy = match method {
                Method::Reference => "use --engine auto, which needs far less",
                _ if can_walk && choice == Engine::Queue => {
                    "use --engine auto: the walk needs far less"
                }
                _ => "use fewer nodes, or a machine with more memory",
            };
            let trials = shard.share(number, description.trials);
            let placement = place(case, &name, method, trials, threads, memory)
                .map_err(|problem| problem.remedy(remedy))?;
            let used = if let Method::Walk(threads) | Method::Epochs(threads) = placement.method {
                threads * placement.workers
            } else {
                placement.workers
            };
            if used < threads && used < trials as usize && plan.warnings.is_empty() {
                plan.warnings.push(Problem::new(format!(
                    "{name} runs on {used} of {threads} threads, to fit in memory"
                )));
            }
            plan.cases.push(placement);
        }
        Ok(plan)
    }
}

fn place(
    case: &Case,
    name: &str,
    method: Method,
    trials: u64,
    threads: usize,
    memory: Memory,
) -> Result<CasePlan> {
    let bytes = |method| case.family.trial_bytes(&case.model, method);
    let may_storm = case.model.features().contains(Feature::Timeout);
    let wanted = if may_storm { threads.min(memory.threads_for_storms()) } else { threads };
    let workers =
        memory.threads_for(name, wanted, |workers| bytes(method).saturating_mul(workers as u64))?;
    // A trial that a timeout takes from its shortcut can no longer be shared.
    let few_trials = if may_storm { threads } else { 8 * threads } as u64;
    let would_idle =
        workers < threads || (trials < few_trials && !trials.is_multiple_of(threads as u64));
    let shared: fn(usize) -> Method = match method {
        Method::Walk(_) if case.family.profile.calls_once => Method::Walk,
        Method::Epochs(_) => Method::Epochs,
        Method::Walk(_)
        | Method::Rounds
        | Method::Queue
        | Method::TypedQueue
        | Method::Reference => {
            return Ok(CasePlan { method, workers });
        }
    };
    if case.model.nodes >= HUGE && would_idle {
        let threads = memory.threads_for(name, threads, |threads| bytes(shared(threads)))?;
        return Ok(CasePlan { method: shared(threads), workers: 1 });
    }
    Ok(CasePlan { method, workers })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Screen;

    #[test]
    fn a_case_first_gives_up_threads_and_then_is_refused_with_the_estimate() {
        let experiment = crate::tests::experiment("(protocol: Gp, nodes: 1e7, trials: 8)");
        let plan = |choice, megabytes: u64| {
            RunPlan::new(&experiment, Shard::WHOLE, choice, 4, Memory::of(megabytes << 20))
        };
        assert_eq!(
            plan(Engine::Queue, 2000).unwrap().cases,
            [CasePlan { method: Method::Epochs(1), workers: 4 }]
        );
        assert_eq!(
            plan(Engine::Queue, 600).unwrap().cases,
            [CasePlan { method: Method::Epochs(4), workers: 1 }]
        );
        assert_eq!(
            plan(Engine::Auto, 100).unwrap().cases,
            [CasePlan { method: Method::Walk(1), workers: 4 }]
        );
        let refusal = plan(Engine::Queue, 100).err().unwrap().as_error(Screen::LOG);
        assert!(
            refusal.contains("needs about 286 MB") && refusal.contains("--engine auto"),
            "{refusal}"
        );
    }
}
