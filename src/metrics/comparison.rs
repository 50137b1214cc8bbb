//! A case against its baseline, trial by trial.
//!
//! Trials of the same number have the same crashes and delays in both, so their difference varies
//! less than either does.

use super::estimate::Estimate;
use super::table::Metric;
use crate::engine::Record;

#[derive(Clone)]
pub(crate) struct Comparison {
    pub baseline_case: usize,
    /// The trials that finished in both.
    pub pairs: u64,
    /// The case's values less the baseline's, for each metric that is compared.
    pub differences: Vec<(Metric, Estimate)>,
}

impl Comparison {
    pub fn with(baseline_case: usize) -> Self {
        let differences = Metric::COMPARED.iter().map(|&metric| (metric, Estimate::default()));
        Self { baseline_case, pairs: 0, differences: differences.collect() }
    }

    pub fn add(&mut self, record: &Record, baseline: &Record, nodes: u32) {
        if record.times.is_none() || baseline.times.is_none() {
            return;
        }
        self.pairs += 1;
        for (metric, difference) in &mut self.differences {
            if let Some((ours, theirs)) = metric.of(record, nodes).zip(metric.of(baseline, nodes)) {
                difference.add(f64::from(ours) - f64::from(theirs));
            }
        }
    }

    /// The difference that says which is faster.
    pub fn spread(&self) -> Estimate {
        let spread = self.differences.iter().find(|(metric, _)| *metric == Metric::Spread);
        spread.expect("the spread is compared").1
    }
}
