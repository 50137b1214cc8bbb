//! Summing up the trials of a case. Unfinished trials are counted apart and never averaged in.

use crate::engine::Record;
use crate::protocol::{Properties, Property};

/// Points of the curve of informed nodes, and in the middle of the distribution function.
const POINTS: usize = 80;
const MAX_BINS: usize = 60;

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
}

impl Summary {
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
            .filter(|_| self.failures[Property::AllInformed as usize] > 0)
            .map(|figures| figures.informed_share)
    }
}

#[derive(Clone)]
pub(crate) struct Figures {
    pub mean: f64,
    /// Half the width of the mean's 95% confidence interval; `None` for one trial.
    pub ci95: Option<f64>,
    pub p05: f64,
    pub p50: f64,
    pub p95: f64,
    pub p99: f64,
    pub max: f64,
    pub spread_mean: f64,
    pub informed_share: f64,
    pub requests_mean: f64,
    pub max_bits: u64,
    pub total_bits_mean: f64,
    /// Completion times, with the share of trials that took longer. They lie closer in the tail.
    pub tail: Vec<(f64, f64)>,
    pub histogram: Histogram,
    /// Times, with the mean share of live nodes informed by then, over the trials that kept a
    /// curve.
    pub curve: Vec<(f64, f64)>,
    pub curve_trials: usize,
}

#[derive(Clone)]
pub(crate) struct Histogram {
    /// Each bin's ends, and its share of the trials.
    pub bins: Vec<(f64, f64, f64)>,
    pub is_logarithmic: bool,
}

/// Takes the trials of a case in order.
pub(crate) struct Tally {
    nodes: u32,
    summary: Summary,
    completions: Vec<f64>,
    spread: Mean,
    informed_share: Mean,
    requests: u128,
    max_bits: u64,
    total_bits: u128,
    /// Times at which a trial's share of informed nodes grew, and by how much.
    rises: Vec<(f64, f64)>,
    curve_trials: usize,
}

/// Summing differences from the first value keeps the mean of equal values exact.
#[derive(Default)]
struct Mean {
    first: Option<f64>,
    offsets: f64,
}

impl Mean {
    fn add(&mut self, value: f64) {
        self.offsets += value - *self.first.get_or_insert(value);
    }

    fn over(&self, count: f64) -> f64 {
        self.first.unwrap_or(0.0) + self.offsets / count
    }
}

impl Tally {
    pub fn new(nodes: u32, trials: u64) -> Self {
        Self {
            nodes,
            summary: Summary::default(),
            completions: Vec::with_capacity(trials as usize),
            spread: Mean::default(),
            informed_share: Mean::default(),
            requests: 0,
            max_bits: 0,
            total_bits: 0,
            rises: Vec::new(),
            curve_trials: 0,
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
        let Some(times) = record.times else { return };
        let live = f64::from(self.nodes.saturating_sub(record.crashed).max(1));
        self.completions.push(times.completion);
        self.spread.add(times.spread);
        self.informed_share.add(f64::from(record.informed) / live);
        self.requests += u128::from(record.requests);
        self.max_bits = self.max_bits.max(record.max_bits);
        self.total_bits += u128::from(record.total_bits);
        self.curve_trials += usize::from(!record.curve.is_empty());
        let mut before = 0.0;
        for milestone in &record.curve {
            let share = f64::from(milestone.informed) / live;
            self.rises.push((milestone.time, share - std::mem::replace(&mut before, share)));
        }
    }

    pub fn finish(mut self) -> Summary {
        // Times are not negative, so their bits sort as they do, and faster.
        self.completions.sort_unstable_by_key(|time| time.to_bits());
        let times = &self.completions;
        let count = self.completions.len() as f64;
        let Some(&max) = times.last() else { return self.summary };
        let mut mean = Mean::default();
        times.iter().for_each(|&time| mean.add(time));
        let mean = mean.over(count);
        let variance =
            times.iter().map(|time| (time - mean) * (time - mean)).sum::<f64>() / (count - 1.0);
        let nearest_rank = |percent: usize| times[(percent * times.len()).div_ceil(100) - 1];
        let figures = Figures {
            mean,
            ci95: (times.len() > 1).then(|| student_975(count - 1.0) * (variance / count).sqrt()),
            p05: nearest_rank(5),
            p50: nearest_rank(50),
            p95: nearest_rank(95),
            p99: nearest_rank(99),
            max,
            spread_mean: self.spread.over(count),
            informed_share: self.informed_share.over(count),
            requests_mean: self.requests as f64 / count,
            max_bits: self.max_bits,
            total_bits_mean: self.total_bits as f64 / count,
            tail: tail(times),
            histogram: histogram(times),
            curve: mean_curve(self.rises, self.curve_trials),
            curve_trials: self.curve_trials,
        };
        Summary { finished: Some(figures), ..self.summary }
    }
}

/// The 97.5% quantile of Student's t: tabulated for few degrees of freedom, then by Fisher's
/// expansion.
fn student_975(freedom: f64) -> f64 {
    const FEW: [f64; 5] = [12.706_205, 4.302_653, 3.182_446, 2.776_445, 2.570_582];
    const TERMS: [f64; 5] = [1.959_964, 2.372_272, 2.822_499, 2.555_850, 1.589_534];
    FEW.get(freedom as usize - 1)
        .copied()
        .unwrap_or_else(|| TERMS.iter().rev().fold(0.0, |sum, term| sum / freedom + term))
}

fn tail(sorted: &[f64]) -> Vec<(f64, f64)> {
    let mut points = Vec::new();
    let mut next = 0;
    while let Some(&time) = sorted.get(next) {
        let done = sorted.partition_point(|&other| other <= time);
        let left = sorted.len() - done;
        points.push((time, left as f64 / sorted.len() as f64));
        // The next distinct value, unless that is so close in rank that it would not show.
        let stride = (sorted.len() / POINTS).min(left / 5).max(1);
        next = done.max(next + stride);
    }
    points
}

fn histogram(sorted: &[f64]) -> Histogram {
    let min = sorted[0];
    let max = sorted[sorted.len() - 1];
    let count = sorted.len() as f64;
    let share = |low: f64, high: f64| {
        (sorted.partition_point(|&time| time < high) - sorted.partition_point(|&time| time < low))
            as f64
            / count
    };
    let is_logarithmic = min > 0.0 && max > 30.0 * sorted[sorted.len() / 2];
    let wanted = (2.0 * count.cbrt()).ceil().clamp(5.0, MAX_BINS as f64);
    let edges: Vec<f64> = if !is_logarithmic
        && max < 1e12
        && sorted.iter().all(|time| time.fract() == 0.0)
    {
        // Whole rounds get whole bins, or some bins would catch more values than others.
        let width = ((max - min + 1.0) / MAX_BINS as f64).ceil();
        (0..=((max - min) / width) as u32 + 1)
            .map(|edge| min - 0.5 + f64::from(edge) * width)
            .collect()
    } else if max - min <= 1e-9 * max {
        vec![min * 0.98, max * 1.02]
    } else {
        let edge = |part: f64| {
            if is_logarithmic { min * libm::pow(max / min, part) } else { min + (max - min) * part }
        };
        (0..wanted as u32)
            .map(|index| edge(f64::from(index) / wanted))
            .chain([max.next_up()])
            .collect()
    };
    Histogram {
        bins: edges.windows(2).map(|ends| (ends[0], ends[1], share(ends[0], ends[1]))).collect(),
        is_logarithmic,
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
            let (failed, broken) = Default::default();
            tally.add(
                trial,
                &Record {
                    times,
                    crashed: 2,
                    informed: 6,
                    requests: if time.is_some() { 9 } else { 999 },
                    messages: None,
                    max_bits: 0,
                    total_bits: 0,
                    failed,
                    broken,
                    curve: Vec::new(),
                },
            );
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
        assert_eq!(
            [
                figures.mean,
                figures.p50,
                figures.p95,
                figures.p99,
                figures.requests_mean,
                figures.informed_share
            ],
            [10.5, 10.0, 19.0, 20.0, 9.0, 0.75]
        );
        // 2.093 · √(35 / 20)
        assert!((figures.ci95.unwrap() - 2.7688).abs() < 1e-4);
        assert!((figures.histogram.bins.iter().map(|bin| bin.2).sum::<f64>() - 1.0).abs() < 1e-12);
    }

    #[test]
    fn equal_times_have_that_mean_and_no_spread() {
        let figures = summarise([Some(0.1); 1000]).finished.unwrap();
        assert_eq!((figures.mean, figures.ci95), (0.1, Some(0.0)));
        assert_eq!(summarise([Some(3.0)]).finished.unwrap().ci95, None);
        assert!(summarise([None]).finished.is_none());
    }

    #[test]
    fn the_quantiles_of_t_match_the_printed_tables() {
        for (freedom, quantile) in
            [(1.0, 12.706), (6.0, 2.447), (10.0, 2.228), (30.0, 2.042), (120.0, 1.980)]
        {
            assert!((student_975(freedom) - quantile).abs() < 6e-4);
        }
    }
}
