//! The figures that a scenario asks for: its measures, its percentiles and its target.

use super::statistic::Statistic;
use super::table::{Figure, Metric};
use super::target::Target;
use crate::engine::Record;
use crate::model::Measure;

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Measuring {
    pub measures: Vec<Measure>,
    /// Besides the usual ones.
    pub percentiles: Vec<f64>,
    pub target: Option<Target>,
}

impl Measuring {
    /// All that trials must have for it, which can be one more than is shown.
    pub fn needed(&self) -> Vec<Measure> {
        let of_target =
            self.target.and_then(Target::measure).filter(|it| !self.measures.contains(it));
        self.measures.iter().copied().chain(of_target).collect()
    }

    /// The columns of `summary.csv` that hold numbers, in their order.
    pub fn figures(&self) -> Vec<(String, Figure)> {
        let mut figures = Vec::from_iter(Figure::ALL.iter().map(|&(name, it)| (name.into(), it)));
        let further = || self.percentiles.iter().copied().map(Statistic::Percentile);
        for (name, time) in [("completion", Metric::Completion), ("spread", Metric::Spread)] {
            figures.extend(further().map(|it| (format!("{name}_{it}"), Figure::Of(time, it))));
        }
        for &measure in &self.measures {
            let usual = [Statistic::Mean, Statistic::Ci95]
                .into_iter()
                .chain(Statistic::USUAL_PERCENTILES.map(Statistic::Percentile));
            let statistics = usual.chain([Statistic::Max]).chain(further());
            figures.extend(
                statistics.map(|it| (format!("{measure}_{it}"), Figure::Measured(measure, it))),
            );
        }
        let of_target = [
            ("target_share", Figure::TargetShare),
            ("target_low", Figure::TargetLow),
            ("target_high", Figure::TargetHigh),
        ];
        figures.extend(
            of_target
                .into_iter()
                .filter(|_| self.target.is_some())
                .map(|(name, it)| (name.into(), it)),
        );
        figures
    }
}

/// What it takes to read the records of a case.
#[derive(Clone, Copy)]
pub(crate) struct Frame<'a> {
    pub nodes: u32,
    pub has_midrun_crashes: bool,
    /// Those that the records have.
    pub measures: &'a [Measure],
}

impl Frame<'_> {
    pub fn value(self, measure: Measure, trial: &Record) -> Option<f64> {
        *trial.measured.get(self.measures.iter().position(|&stored| stored == measure)?)?
    }
}
