//! What a run, a merge or a plot has found.

use super::results::TrialResults;
use crate::metrics::{Figure, Measuring, Statistic, Summary};
use crate::model::Measure;
use crate::problem::Problem;
use crate::prose::{listed, shorten};
use crate::report::Report;
use crate::store::Manifest;
use crate::tasks::options::Engine;
use crate::tasks::task::Task;

pub(crate) struct Finished {
    pub manifest: Manifest,
    pub measuring: Measuring,
    /// One for each case.
    pub summaries: Vec<Summary>,
    /// The engine that ran each case. A merge does not know them.
    pub engines: Option<Vec<Engine>>,
    /// For each case, if the options asked for it.
    pub each_trial: Vec<Vec<TrialResults>>,
}

impl Finished {
    /// It warns of the figures that are not what the user will expect.
    pub(super) fn new(
        task: &Task,
        manifest: Manifest,
        measuring: Measuring,
        summaries: Vec<Summary>,
    ) -> Self {
        let finished =
            Self { manifest, measuring, summaries, engines: None, each_trial: Vec::new() };
        task.warn_of(finished.lacking().into_iter().chain(finished.idle_counters()).collect());
        finished
    }

    pub fn report(&self) -> Report<'_> {
        Report::new(&self.manifest.scenario, &self.measuring, &self.summaries)
    }

    fn lacking(&self) -> Option<Problem> {
        let is_unknown =
            |summary: &Summary| summary.target.is_some_and(|it| it.attempts.unknown > 0);
        let wanted = match self.summaries.iter().any(is_unknown) {
            true => self.measuring.needed(),
            false => self.measuring.measures.clone(),
        };
        let lacking = Vec::from_iter(
            wanted.iter().filter(|it| !self.manifest.scenario.measures.contains(it)),
        );
        (!lacking.is_empty()).then(|| {
            let lacking = shorten(&listed(lacking), 200);
            Problem::new(format!(
                "the trials were stored without {lacking}, so what rests on that is left open"
            ))
            .remedy("run the scenario again to measure it; the same seed gives the same trials")
        })
    }

    fn idle_counters(&self) -> Option<Problem> {
        let is_idle = |&measure: &Measure| {
            let samples = || {
                self.summaries
                    .iter()
                    .filter_map(|it| it.sample(Figure::Measured(measure, Statistic::Mean)))
            };
            samples().next().is_some() && samples().all(|it| it.mean == 0.0 && it.max == 0.0)
        };
        let idle =
            self.measuring.measures.iter().copied().filter(is_idle).filter_map(Measure::counter);
        let idle = Vec::from_iter(idle.map(|name| format!("\"{}\"", name.as_str())));
        (!idle.is_empty()).then(|| {
            Problem::new(format!("no trial has counted any {}", shorten(&listed(idle), 200)))
                .remedy("a `Counter` sums up what a protocol of your own gives to `node.count` under that name")
        })
    }
}
