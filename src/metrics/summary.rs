//! Summing up the trials of a case. Unfinished trials are counted apart and never averaged in.

use super::comparison::Comparison;
use super::estimate::Mean;
use super::standing::Standing;
use super::table::{Figure, Measure, Metric, Number, Statistic, TIMES, share_of_live};
use super::times::{Sample, TimeFigures};
use crate::engine::Record;
use crate::protocol::{Properties, Property};

/// Points of the curve of informed nodes.
const POINTS: usize = 80;

/// The memory for summing up a case. Percentiles need the times of all trials, and the trials are
/// read and written in batches.
pub(crate) fn bytes_to_sum_up(trials: u64) -> u64 {
    const BATCH: u64 = 1 << 16;
    const BYTES_IN_BATCH: u64 = 500;
    trials.saturating_mul(8 * TIMES as u64).saturating_add(trials.min(BATCH) * BYTES_IN_BATCH)
}

/// How many trials had some fault, and the first of them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Incidents {
    pub count: u64,
    pub first: u64,
}

impl Incidents {
    fn note(&mut self, trial: u64, happened: bool) {
        self.first = if self.count == 0 { trial } else { self.first };
        self.count += u64::from(happened);
    }
}

#[derive(Clone, Default)]
pub(crate) struct Summary {
    pub trials: u64,
    pub unfinished: Incidents,
    pub broken: Incidents,
    pub broken_properties: Properties,
    /// For each property, the trials in which it failed.
    pub failures: [u64; Property::ALL.len()],
    /// `None` if no trial finished.
    pub finished: Option<Figures>,
    /// `None` for a case of the baseline protocol, and in a shard.
    pub comparison: Option<Comparison>,
}

impl Summary {
    pub fn standing(cases: &[Self]) -> Standing {
        Standing::of(
            cases.iter().any(|summary| summary.broken.count > 0),
            cases.iter().any(|summary| summary.unfinished.count > 0),
        )
    }

    pub fn figure(&self, figure: Figure) -> Option<Number> {
        match figure {
            Figure::Trials => Some(Number::Whole(self.trials)),
            Figure::Unfinished => Some(Number::Whole(self.unfinished.count)),
            Figure::Broken => Some(Number::Whole(self.broken.count)),
            Figure::Of(metric, statistic) => self.finished.as_ref()?.get(metric, statistic),
        }
    }

    pub fn finished_trials(&self) -> u64 {
        self.trials - self.unfinished.count
    }

    /// The finished trials that left a live node uninformed.
    pub fn missed(&self) -> u64 {
        self.failures[Property::AllInformed as usize]
    }

    /// Whether it has this statistic, but from too few trials.
    pub fn is_thin(&self, statistic: Statistic) -> bool {
        (1..statistic.trials_needed()).contains(&self.finished_trials())
    }

    pub fn failed(&self) -> Properties {
        Properties::of(
            &Property::ALL
                .into_iter()
                .filter(|&property| self.failures[property as usize] > 0)
                .collect::<Vec<_>>(),
        )
    }

    /// The mean share of live nodes informed, if that is not all of them.
    pub fn shortfall(&self) -> Option<f64> {
        self.finished
            .as_ref()
            .filter(|_| self.missed() > 0)
            .map(|figures| figures.mean(Metric::InformedShare))
    }
}

/// What the finished trials of a case give.
#[derive(Clone)]
pub(crate) struct Figures {
    /// For each metric.
    totals: Vec<Total>,
    /// Times, with the mean share of live nodes informed by then, over the trials that kept a
    /// curve.
    pub curve: Vec<(f64, f64)>,
    pub curve_trials: usize,
}

#[derive(Clone)]
enum Total {
    Count {
        mean: f64,
        max: u64,
    },
    Share {
        mean: f64,
    },
    Time(TimeFigures),
    /// Some trial was stored without it.
    Unknown,
}

impl Figures {
    pub fn get(&self, metric: Metric, statistic: Statistic) -> Option<Number> {
        match (&self.totals[metric as usize], statistic) {
            (Total::Time(times), _) => times.get(statistic).map(Number::Real),
            (Total::Count { mean, .. } | Total::Share { mean }, Statistic::Mean) => {
                Some(Number::Real(*mean))
            }
            (Total::Count { max, .. }, Statistic::Max) => Some(Number::Whole(*max)),
            _ => None,
        }
    }

    /// Of a metric that is not tagged.
    pub fn mean(&self, metric: Metric) -> f64 {
        self.get(metric, Statistic::Mean).expect("every finished trial has it").into()
    }

    /// Of a count that is not tagged.
    pub fn max(&self, metric: Metric) -> u64 {
        let Total::Count { max, .. } = self.totals[metric as usize] else {
            unreachable!("{} is no count that every trial has", metric.name())
        };
        max
    }

    pub fn time(&self, metric: Metric) -> &TimeFigures {
        let Total::Time(times) = &self.totals[metric as usize] else {
            unreachable!("{} is no time", metric.name())
        };
        times
    }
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
        match metric.measure() {
            Measure::Count(_) | Measure::Tagged(_) | Measure::Flag(_) => {
                Self::Count { sum: 0, max: 0 }
            }
            Measure::ShareOfLive(_) => Self::Share(Mean::default()),
            Measure::Time(_) => Self::Time(Sample::with_capacity(trials), Mean::default()),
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
    fn finish(self, metric: Metric, finished: f64) -> Option<Total> {
        Some(match self {
            Self::Count { sum, max } => Total::Count { mean: sum as f64 / finished, max },
            Self::Share(mean) => Total::Share { mean: mean.over(finished) },
            // The last digit depends on the order of summing. Stored results have this mean in the
            // order of the trials, and others in the order of their values.
            Self::Time(sample, mean) if metric == Metric::Spread => {
                Total::Time(TimeFigures { mean: mean.over(finished), ..sample.finish()? })
            }
            Self::Time(sample, _) => Total::Time(sample.finish()?),
            Self::Unknown => Total::Unknown,
        })
    }
}

/// Takes the trials of a case in order.
pub(crate) struct Tally {
    nodes: u32,
    summary: Summary,
    subtotals: Vec<(Metric, Subtotal)>,
    /// Times at which a trial's share of informed nodes grew, and by how much.
    rises: Vec<(f64, f64)>,
    curve_trials: usize,
}

impl Tally {
    pub fn new(nodes: u32, trials: u64) -> Self {
        let subtotals =
            Metric::all().map(|metric| (metric, Subtotal::new(metric, trials))).collect();
        Self { nodes, summary: Summary::default(), subtotals, rises: Vec::new(), curve_trials: 0 }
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
        if record.times.is_none() {
            return;
        }
        let has_informed_all = !record.failed.contains(Property::AllInformed);
        for (metric, subtotal) in &mut self.subtotals {
            subtotal.add(metric.of(record, self.nodes), has_informed_all);
        }
        self.curve_trials += usize::from(!record.curve.is_empty());
        let mut before = 0.0;
        for milestone in &record.curve {
            let share = share_of_live(milestone.informed, record, self.nodes);
            self.rises.push((milestone.time, share - std::mem::replace(&mut before, share)));
        }
    }

    pub fn finish(self) -> Summary {
        let Self { summary, subtotals, rises, curve_trials, .. } = self;
        let finished = summary.finished_trials() as f64;
        let totals = subtotals.into_iter().map(|(metric, sum)| sum.finish(metric, finished));
        let figures =
            |totals| Figures { totals, curve: mean_curve(rises, curve_trials), curve_trials };
        Summary { finished: totals.collect::<Option<_>>().map(figures), ..summary }
    }
}

fn mean_curve(mut rises: Vec<(f64, f64)>, trials: usize) -> Vec<(f64, f64)> {
    rises.sort_by(|left, right| left.0.total_cmp(&right.0));
    let mut curve = Vec::<(f64, f64)>::new();
    let mut share = 0.0;
    let last_time = rises.last().map_or(0.0, |rise| rise.0);
    for together in rises.chunk_by(|left, right| left.0 == right.0) {
        let time = together[0].0;
        share += together.iter().map(|rise| rise.1).sum::<f64>() / trials as f64;
        let shows = |&(before, lower): &(f64, f64)| {
            (share - lower).max((time - before) / last_time) >= 1.0 / POINTS as f64
        };
        if time == last_time || curve.last().is_none_or(shows) {
            curve.push((time, share.min(1.0)));
        }
    }
    curve
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Times;

    fn summarise(times: impl IntoIterator<Item = Option<f64>>) -> Summary {
        let mut tally = Tally::new(10, 0);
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
                completion.mean,
                completion.p50,
                completion.p95,
                completion.p99,
                figures.mean(Metric::Requests),
                figures.mean(Metric::InformedShare)
            ],
            [10.5, 10.0, 19.0, 20.0, 9.0, 0.75]
        );
        // 2.093 · √(35 / 20)
        assert!((completion.ci95.unwrap() - 2.7688).abs() < 1e-4);
        assert!(
            (completion.histogram.bins.iter().map(|bin| bin.2).sum::<f64>() - 1.0).abs() < 1e-12
        );
    }

    #[test]
    fn equal_times_have_that_mean_and_no_spread() {
        let figures = summarise([Some(0.1); 1000]).finished.unwrap();
        let completion = figures.time(Metric::Completion);
        assert_eq!((completion.mean, completion.ci95), (0.1, Some(0.0)));
        assert_eq!(summarise([Some(3.0)]).finished.unwrap().time(Metric::Completion).ci95, None);
        assert!(summarise([None]).finished.is_none());
    }
}
