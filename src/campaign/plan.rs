//! Choosing each case's engine and threads, before anything is run or written.

use super::{Memory, Shard};
use crate::engine::Engine;
use crate::problem::{Problem, Result};
use crate::scenario::{Case, Scenario};

/// From here on a trial is long enough to be worth sharing between threads.
const HUGE: u32 = 1 << 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub(crate) enum EngineChoice {
    /// The walk where it is valid, else the queue
    #[default]
    Auto,
    /// The event queue, which serves every case
    Queue,
    /// Depth first without a queue: much faster, and the same results
    Walk,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Placement {
    pub engine: Engine,
    /// The trials that run side by side.
    pub workers: usize,
}

pub(crate) struct Plan {
    pub cases: Vec<Placement>,
    pub warnings: Vec<Problem>,
}

impl Plan {
    /// Makes sure that the chosen engine can run every case.
    pub fn check_engine(scenario: &Scenario, choice: EngineChoice) -> Result<()> {
        let mut obstacles =
            scenario.cases.iter().enumerate().filter_map(|(number, case)| {
                Some((number, case.family.walk_obstacle(&case.model)?))
            });
        match obstacles.next().filter(|_| choice == EngineChoice::Walk) {
            Some((number, obstacle)) => {
                let problem = Problem::new(format!(
                    "the walk cannot run {}: {obstacle}",
                    scenario.description.name_case(number)
                ));
                Err(problem.remedy("use --engine auto, which takes the event queue where it must"))
            }
            None => Ok(()),
        }
    }

    pub fn new(
        scenario: &Scenario,
        shard: Shard,
        choice: EngineChoice,
        threads: usize,
        memory: Memory,
    ) -> Result<Self> {
        Self::check_engine(scenario, choice)?;
        let description = &scenario.description;
        // Percentiles need all completion times of a case.
        let statistics =
            memory.threads_for(&format!("summing up {} trials", description.trials), 1, |_| {
                8 * shard.share(0, description.trials)
            });
        statistics.map_err(|problem| problem.remedy("run fewer trials"))?;
        let mut plan = Self { cases: Vec::new(), warnings: Vec::new() };
        for (number, case) in scenario.cases.iter().enumerate() {
            let name = description.name_case(number);
            let obstacle = case.family.walk_obstacle(&case.model);
            let walks = choice != EngineChoice::Queue && obstacle.is_none();
            let trials = shard.share(number, description.trials);
            let placement =
                place(case, &name, walks, trials, threads, memory).map_err(|problem| {
                    problem.remedy(if walks || obstacle.is_some() {
                        "use fewer nodes, or a machine with more memory"
                    } else {
                        "use --engine auto: the walk needs far less"
                    })
                })?;
            let used = if let Engine::Walk(threads) = placement.engine {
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
    walks: bool,
    trials: u64,
    threads: usize,
    memory: Memory,
) -> Result<Placement> {
    let bytes = |engine| case.family.trial_bytes(&case.model, engine);
    let engine = if walks { Engine::Walk(1) } else { Engine::Queue };
    let workers = memory
        .threads_for(name, threads, |workers| bytes(engine).saturating_mul(workers as u64))?;
    let would_idle = workers < threads
        || (trials < 8 * threads as u64 && !trials.is_multiple_of(threads as u64));
    if walks && case.model.nodes >= HUGE && would_idle {
        let threads = memory.threads_for(name, threads, |threads| bytes(Engine::Walk(threads)))?;
        return Ok(Placement { engine: Engine::Walk(threads), workers: 1 });
    }
    Ok(Placement { engine, workers })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_case_first_gives_up_threads_and_then_is_refused_with_the_estimate() {
        let scenario = crate::tests::scenario("(protocol: Gp, nodes: 1e7, trials: 8)");
        let plan = |choice, megabytes: u64| {
            Plan::new(&scenario, Shard::WHOLE, choice, 4, Memory::of(megabytes << 20))
        };
        assert_eq!(
            plan(EngineChoice::Queue, 2000).unwrap().cases,
            [Placement { engine: Engine::Queue, workers: 4 }]
        );
        assert_eq!(
            plan(EngineChoice::Queue, 600).unwrap().cases,
            [Placement { engine: Engine::Queue, workers: 2 }]
        );
        assert_eq!(
            plan(EngineChoice::Auto, 100).unwrap().cases,
            [Placement { engine: Engine::Walk(1), workers: 4 }]
        );
        let refusal = plan(EngineChoice::Queue, 100).err().unwrap().as_error(false);
        assert!(
            refusal.contains("needs about 286 MB") && refusal.contains("--engine auto"),
            "{refusal}"
        );
    }
}
