//! How much of a run is done, and how long the rest will take.
//!
//! Cases differ a thousandfold in cost, so each is weighed by the time that its own trials took.
//! Until it has one, a case of the same kind stands in for it. Without that the time is unknown.

use super::plan::RunPlan;
use crate::engine::Method;
use crate::model::Feature;
use crate::scenario::Experiment;
use crate::tasks::audience::{Outlook, TimeLeft, duration};
use std::time::Duration;

/// The share of a walk from which its pace tells its length.
const TELLING_SHARE: f64 = 0.02;

/// A trial that is under way.
#[derive(Clone, Copy)]
pub(super) struct Running {
    pub case: usize,
    pub seconds: f64,
    /// In nodes.
    pub reported: u64,
}

pub(super) struct Forecast {
    cases: Vec<CaseWork>,
    kinds: usize,
}

struct CaseWork {
    nodes: u32,
    /// Cases of a kind have the same protocol and features, so their costs follow their weights.
    kind: usize,
    /// A guess at the cost of a trial, in requests of the walk.
    weight: f64,
    /// Whether a trial reports its progress at an even pace.
    is_steady: bool,
    workers: usize,
    trials_left: u64,
    trials_done: u64,
    seconds: f64,
}

/// Seconds for each unit of weight.
#[derive(Clone, Copy, Default)]
struct Pace {
    seconds: f64,
    weight: f64,
}

impl Pace {
    fn add(&mut self, work: &CaseWork) {
        self.seconds += work.seconds;
        self.weight += work.weight * work.trials_done as f64;
    }

    fn of_trial(self, work: &CaseWork) -> Option<f64> {
        (self.weight > 0.0).then(|| work.weight * self.seconds / self.weight)
    }
}

impl Forecast {
    pub fn new(
        experiment: &Experiment,
        plan: &RunPlan,
        trials_left: impl Fn(usize) -> u64,
    ) -> Self {
        let mut kinds = indexmap::IndexSet::new();
        let mut cases = Vec::new();
        for (number, (case, placement)) in experiment.cases.iter().zip(&plan.cases).enumerate() {
            let features = case.family.features(&case.model);
            let is_walk = matches!(placement.method, Method::Walk(_));
            let nodes = f64::from(case.model.nodes);
            let repeats =
                [Feature::RepeatedCalls, Feature::Timeout].map(|it| features.contains(it));
            let requests = if repeats.contains(&true) && !is_walk {
                nodes * (nodes.log2() + 1.0)
            } else {
                nodes
            };
            let protocol = experiment.description.cases[number].protocol.name();
            cases.push(CaseWork {
                nodes: case.model.nodes,
                kind: kinds.insert_full((protocol, features)).0,
                weight: requests
                    * f64::from(case.model.pieces.count)
                    * if is_walk { 1.0 } else { 5.0 },
                is_steady: is_walk && !features.contains(Feature::Timeout),
                workers: placement.workers,
                trials_left: trials_left(number),
                trials_done: 0,
                seconds: 0.0,
            });
        }
        Self { cases, kinds: kinds.len() }
    }

    /// Notes trials that one worker has finished.
    pub fn add(&mut self, case: usize, trials: u64, took: Duration) {
        let work = &mut self.cases[case];
        work.trials_left -= trials;
        work.trials_done += trials;
        work.seconds += took.as_secs_f64();
    }

    pub fn set_workers(&mut self, case: usize, workers: usize) {
        self.cases[case].workers = workers;
    }

    pub fn outlook(&self, running: &[Running]) -> Outlook {
        let mut overall = Pace::default();
        let mut of_kind = vec![Pace::default(); self.kinds];
        for work in &self.cases {
            overall.add(work);
            of_kind[work.kind].add(work);
        }

        // Times on the clock, in which a case's workers share its trials.
        let mut done = 0.0;
        let mut known = 0.0;
        let mut guessed = 0.0;
        let mut longest_trial: f64 = 0.0;
        let mut is_all_known = true;
        for (case, work) in self.cases.iter().enumerate() {
            let workers = work.workers as f64;
            done += work.seconds / workers;
            if work.trials_left == 0 {
                continue;
            }
            let under_way: Vec<_> = running.iter().filter(|trial| trial.case == case).collect();
            let trials_left = work.trials_left as f64;
            if let Some(each) = work.seconds_each(&under_way, of_kind[work.kind]) {
                let spent = under_way.iter().map(|trial| trial.seconds.min(each));
                let is_all_under_way = work.trials_left <= under_way.len() as u64;
                let least_spent = spent.clone().fold(each, f64::min);
                longest_trial =
                    longest_trial.max(if is_all_under_way { each - least_spent } else { each });
                let spent = spent.sum::<f64>().min(each * trials_left);
                done += spent / workers;
                known += (each * trials_left - spent) / workers;
            } else {
                is_all_known = false;
                // The trials to come will take about as long as the present ones, which is more
                // than those have taken so far.
                let least = under_way.iter().map(|trial| trial.seconds).fold(0.0, f64::max);
                known += least * (trials_left - under_way.len() as f64).max(0.0) / workers;
                let each = overall.of_trial(work).unwrap_or(work.weight).max(2.0 * least);
                let begun: f64 = under_way.iter().map(|trial| work.share_of(trial)).sum();
                done += each * begun / workers;
                guessed += each * (trials_left - begun) / workers;
            }
        }

        let known = known.max(longest_trial);
        let whole = done + known + guessed;
        let oldest = running.iter().max_by(|left, right| left.seconds.total_cmp(&right.seconds));
        Outlook {
            states: None,
            share_done: if whole > 0.0 { done / whole } else { 0.0 },
            case: oldest.map(|trial| trial.case),
            left: if is_all_known { TimeLeft::About } else { TimeLeft::AtLeast }(duration(known)),
        }
    }
}

impl CaseWork {
    fn share_of(&self, trial: &Running) -> f64 {
        (trial.reported as f64 / f64::from(self.nodes)).min(1.0)
    }

    /// How long a trial takes, if there is any telling.
    fn seconds_each(&self, under_way: &[&Running], of_kind: Pace) -> Option<f64> {
        let measured = (self.trials_done > 0).then(|| self.seconds / self.trials_done as f64);
        let by_own_pace = under_way.iter().find_map(|trial| {
            let share = self.share_of(trial);
            (self.is_steady && share >= TELLING_SHARE).then(|| trial.seconds / share)
        });
        let each = measured.or(by_own_pace).or(of_kind.of_trial(self))?;
        // A worker reports short trials in batches, so one may seem to take a second longer.
        let is_refuted = under_way.iter().any(|trial| trial.seconds > 1.5 * each + 1.0);
        (!is_refuted).then_some(each)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Engine;
    use crate::memory::Memory;
    use crate::store::Shard;

    fn forecast(fields: &str, workers: usize) -> Forecast {
        let experiment = crate::tests::experiment(&format!("({fields})"));
        let memory = Memory::of(1 << 40);
        let plan = RunPlan::new(&experiment, Shard::WHOLE, Engine::Auto, workers, memory).unwrap();
        Forecast::new(&experiment, &plan, |_| experiment.description.trials)
    }

    fn seconds(count: u64) -> Duration {
        Duration::from_secs(count)
    }

    #[test]
    fn cases_weigh_what_their_trials_take() {
        let mut forecast = forecast("protocol: [Gp, Push], nodes: 1000, trials: 100", 2);
        forecast.add(0, 100, seconds(2));
        let outlook = forecast.outlook(&[]);
        assert!(outlook.share_done < 0.05 && outlook.left == TimeLeft::UNKNOWN, "{outlook:?}");

        forecast.add(1, 4, seconds(8));
        let outlook = forecast.outlook(&[]);
        assert_eq!((outlook.share_done, outlook.left), (5.0 / 101.0, TimeLeft::About(seconds(96))));
    }

    #[test]
    fn a_larger_case_of_the_same_kind_is_taken_to_cost_in_proportion() {
        let mut forecast = forecast("protocol: Gp, nodes: [1024, 8192], trials: 1", 1);
        forecast.add(0, 1, seconds(1));
        assert_eq!(forecast.outlook(&[]).left, TimeLeft::About(seconds(8)));
        let overdue = Running { case: 1, seconds: 20.0, reported: 0 };
        assert_eq!(forecast.outlook(&[overdue]).left, TimeLeft::UNKNOWN);
    }

    #[test]
    fn the_length_of_a_first_trial_is_unknown_unless_it_is_a_walk() {
        let running = [Running { case: 0, seconds: 10.0, reported: 250 }];
        let left = |fields| forecast(fields, 4).outlook(&running).left;
        assert_eq!(left("protocol: Merging, nodes: 1000, trials: 1"), TimeLeft::UNKNOWN);
        assert_eq!(
            left("protocol: Push, nodes: 1000, trials: 41"),
            TimeLeft::AtLeast(seconds(100))
        );
        assert_eq!(left("protocol: Gp, nodes: 1000, trials: 1"), TimeLeft::About(seconds(30)));
    }
}
