//! Summing up the trials of a case. Unfinished trials are counted apart, and enter only the measures
//! that they have settled and the target.

use super::estimate::Mean;
use super::growth::Growth;
use super::measuring::{Frame, Measuring};
use super::statistic::Number;
use super::summary::{Figures, Summary, Total};
use super::table::{Derivation, Metric, TIMES};
use super::target::{Attempts, Judgement};
use super::times::{Sample, SampleFigures};
use crate::engine::Record;
use crate::protocol::Property;

/// The memory for summing up a case. Percentiles need the times of all trials, and the trials are
/// read and written in batches.
pub(crate) fn bytes_to_sum_up(trials: u64, measures: usize) -> u64 {
    const BATCH: u64 = 1 << 16;
    const BYTES_IN_BATCH: u64 = 500;
    let in_batch = BYTES_IN_BATCH + 80 * measures as u64;
    trials
        .saturating_mul(8 * (TIMES + measures) as u64)
        .saturating_add(trials.min(BATCH) * in_batch)
}

/// A metric's values so far.
enum Subtotal {
    Count { sum: u128, max: u64 },
    Share(Mean),
    Time(Sample, Mean),
    Unknown,
}

impl Subtotal {
    fn new(metric: Metric, trials: u64) -> Self {
        match metric.derivation() {
            Derivation::Count(_) | Derivation::Tagged(_) | Derivation::Flag(_) => {
                Self::Count { sum: 0, max: 0 }
            }
            Derivation::ShareOfLive(_) => Self::Share(Mean::default()),
            Derivation::Time(_) => Self::Time(Sample::with_capacity(trials), Mean::default()),
        }
    }

    fn add(&mut self, value: Option<Number>, has_informed_all: bool) {
        match (&mut *self, value) {
            (Self::Count { sum, max }, Some(Number::Whole(count))) => {
                (*sum, *max) = (*sum + u128::from(count), count.max(*max));
            }
            (Self::Share(mean), Some(Number::Real(share))) => mean.add(share),
            (Self::Time(sample, mean), Some(Number::Real(time))) => {
                sample.add(time, has_informed_all);
                mean.add(time);
            }
            _ => *self = Self::Unknown,
        }
    }

    /// `None` if no trial finished.
    fn finish(self, metric: Metric, summary: &Summary, percentiles: &[f64]) -> Option<Total> {
        let (trials, finished) = (summary.trials as usize, summary.finished_trials() as f64);
        Some(match self {
            Self::Count { sum, max } => Total::Count { mean: sum as f64 / finished, max },
            Self::Share(mean) => Total::Share { mean: mean.over(finished) },
            // The last digit depends on the order of summing. Stored results have this mean in the
            // order of the trials, and others in the order of their values.
            Self::Time(sample, mean) if metric == Metric::Spread => {
                let mut times = sample.finish(trials, percentiles)?;
                times.values.mean = mean.over(finished);
                Total::Time(times)
            }
            Self::Time(sample, _) => Total::Time(sample.finish(trials, percentiles)?),
            Self::Unknown => Total::Unknown,
        })
    }
}

/// Takes the trials of a case in order.
pub(crate) struct Tally<'a> {
    measuring: &'a Measuring,
    frame: Frame<'a>,
    summary: Summary,
    subtotals: Vec<(Metric, Subtotal)>,
    /// For each of the scenario's measures.
    values: Vec<Vec<f64>>,
    attempts: Attempts,
    with_curves: Vec<Record>,
}

impl<'a> Tally<'a> {
    pub fn new(measuring: &'a Measuring, frame: Frame<'a>, trials: u64) -> Self {
        Self {
            measuring,
            frame,
            summary: Summary::default(),
            subtotals: Metric::all()
                .map(|metric| (metric, Subtotal::new(metric, trials)))
                .collect(),
            values: measuring
                .measures
                .iter()
                .map(|_| Vec::with_capacity(trials as usize))
                .collect(),
            attempts: Attempts::default(),
            with_curves: Vec::new(),
        }
    }

    pub fn add(&mut self, trial: u64, record: &Record) {
        let summary = &mut self.summary;
        summary.trials += 1;
        summary.unfinished.note(trial, record.times.is_none());
        summary.broken.note(trial, !record.broken.is_empty());
        summary.broken_properties = summary.broken_properties | record.broken;
        if !record.failed.is_empty() {
            record.failed.iter().for_each(|property| summary.failures[property as usize] += 1);
        }
        for (&measure, values) in self.measuring.measures.iter().zip(&mut self.values) {
            values.extend(self.frame.value(measure, record));
        }
        match self.measuring.target.map(|target| target.is_reached(record, self.frame)) {
            Some(Some(true)) => self.attempts.good += 1,
            Some(Some(false)) => self.attempts.bad += 1,
            Some(None) => self.attempts.unknown += 1,
            None => {}
        }
        if record.times.is_none() {
            return;
        }
        let has_informed_all = !record.failed.contains(Property::AllInformed);
        for (metric, subtotal) in &mut self.subtotals {
            subtotal.add(metric.of(record, self.frame.nodes), has_informed_all);
        }
        if !record.curve.milestones.is_empty() {
            self.with_curves.push(record.clone());
        }
    }

    pub fn finish(self) -> Summary {
        let Self { measuring, frame, summary, subtotals, values, attempts, with_curves } = self;
        let Measuring { measures, percentiles, target } = measuring;
        let totals =
            subtotals.into_iter().map(|(metric, sum)| sum.finish(metric, &summary, percentiles));
        let figures = |totals| Figures { totals, growth: Growth::of(&with_curves, frame.nodes) };
        let measured = measures.iter().zip(values).filter_map(|(&measure, mut values)| {
            values.sort_unstable_by(f64::total_cmp);
            Some((measure, SampleFigures::of_sorted(&values, percentiles)?))
        });
        Summary {
            finished: totals.collect::<Option<_>>().map(figures),
            measured: measured.collect(),
            target: target.map(|target| Judgement::new(attempts, target.probability)),
            ..summary
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Times;
    use crate::metrics::Statistic;

    fn summarise(times: impl IntoIterator<Item = Option<f64>>) -> Summary {
        let measuring = Measuring::default();
        let frame = Frame { nodes: 10, has_midrun_crashes: false, measures: &[] };
        let mut tally = Tally::new(&measuring, frame, 0);
        for (trial, time) in (0..).zip(times) {
            let times = time.map(|time| Times { completion: time, spread: time });
            let requests = if time.is_some() { 9 } else { 999 };
            let record = Record { times, crashed: 2, informed: 6, requests, ..Record::default() };
            tally.add(trial, &record);
        }
        tally.finish()
    }

    #[test]
    fn percentiles_are_nearest_rank_and_unfinished_trials_stay_out() {
        let summary = summarise((1..=20).rev().map(|time| Some(time.into())).chain([None]));
        assert_eq!(
            (summary.trials, summary.unfinished.count, summary.unfinished.first),
            (21, 1, 20)
        );
        let figures = summary.finished.unwrap();
        let completion = figures.time(Metric::Completion);
        assert!(figures.get(Metric::Messages, Statistic::Mean).is_none());
        assert_eq!(
            [
                completion.values.mean,
                completion.values.percentile(50.0),
                completion.values.percentile(95.0),
                completion.values.percentile(99.0),
                figures.mean(Metric::Requests),
                figures.mean(Metric::InformedShare)
            ],
            [10.5, 10.0, 19.0, 20.0, 9.0, 0.75]
        );
        // 2.093 · √(35 / 20)
        assert!((completion.values.ci95.unwrap() - 2.7688).abs() < 1e-4);
        assert!(
            (completion.histogram.as_ref().unwrap().bins.iter().map(|bin| bin.2).sum::<f64>()
                - 20.0 / 21.0)
                .abs()
                < 1e-12
        );
    }

    #[test]
    fn equal_times_have_that_mean_and_no_spread() {
        let figures = summarise([Some(0.1); 1000]).finished.unwrap();
        let completion = figures.time(Metric::Completion);
        assert_eq!((completion.values.mean, completion.values.ci95), (0.1, Some(0.0)));
        assert_eq!(
            summarise([Some(3.0)]).finished.unwrap().time(Metric::Completion).values.ci95,
            None
        );
        assert!(summarise([None]).finished.is_none());
    }
}
