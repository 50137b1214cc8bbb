//! A case against its baseline, trial by trial.
//!
//! Trials of the same number have the same crashes and delays in both, so their difference varies
//! less than either does.

use super::estimate::Estimate;
use super::measuring::{Frame, Measuring};
use super::table::Metric;
use crate::engine::Record;
use crate::model::Measure;

#[derive(Clone)]
pub(crate) struct Comparison {
    pub baseline_case: usize,
    /// The trials that finished in both.
    pub pairs: u64,
    /// The case's values less the baseline's, for each metric that is compared.
    differences: Vec<(Metric, Estimate)>,
    /// The same for each measure, over the trials that have it in both.
    measured: Vec<(Measure, Estimate)>,
}

impl Comparison {
    pub fn with(baseline_case: usize, measuring: &Measuring) -> Self {
        let differences = Metric::COMPARED.iter().map(|&metric| (metric, Estimate::default()));
        let measured = measuring.measures.iter().map(|&measure| (measure, Estimate::default()));
        Self {
            baseline_case,
            pairs: 0,
            differences: differences.collect(),
            measured: measured.collect(),
        }
    }

    pub fn add(&mut self, record: &Record, baseline: &Record, frame: Frame) {
        for (measure, difference) in &mut self.measured {
            if let [Some(ours), Some(theirs)] =
                [record, baseline].map(|it| frame.value(*measure, it))
            {
                difference.add(ours - theirs);
            }
        }
        if record.times.is_none() || baseline.times.is_none() {
            return;
        }
        self.pairs += 1;
        for (metric, difference) in &mut self.differences {
            if let [Some(ours), Some(theirs)] =
                [record, baseline].map(|it| metric.of(it, frame.nodes))
            {
                difference.add(f64::from(ours) - f64::from(theirs));
            }
        }
    }

    /// Each with the name of its column.
    pub fn differences(&self) -> impl Iterator<Item = (String, Estimate)> {
        let fixed = self.differences.iter().map(|&(metric, it)| (metric.name().into(), it));
        fixed.chain(self.measured.iter().map(|&(measure, it)| (measure.to_string(), it)))
    }

    /// The difference that says which is faster.
    pub fn spread(&self) -> Estimate {
        let spread = self.differences.iter().find(|(metric, _)| *metric == Metric::Spread);
        spread.expect("the spread is compared").1
    }
}
