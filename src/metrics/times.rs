//! One of the times of a case, over its finished trials.

use super::estimate::{Mean, ci95};
use super::table::Statistic;

/// Points in the middle of the distribution function.
const POINTS: usize = 80;
const MAX_BINS: usize = 60;

#[derive(Clone)]
pub(crate) struct TimeFigures {
    pub mean: f64,
    /// Half the width of the mean's 95% confidence interval; `None` for one trial.
    pub ci95: Option<f64>,
    pub p05: f64,
    pub p50: f64,
    pub p95: f64,
    pub p99: f64,
    pub max: f64,
    /// Times, with the share of trials that were not done by then. A trial that missed live nodes
    /// never is. The points lie closer in the tail.
    pub tail: Vec<(f64, f64)>,
    pub histogram: Histogram,
}

impl TimeFigures {
    pub fn get(&self, statistic: Statistic) -> Option<f64> {
        match statistic {
            Statistic::Mean => Some(self.mean),
            Statistic::Ci95 => self.ci95,
            Statistic::P50 => Some(self.p50),
            Statistic::P95 => Some(self.p95),
            Statistic::P99 => Some(self.p99),
            Statistic::Max => Some(self.max),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Histogram {
    /// Each bin's ends, and its share of the trials.
    pub bins: Vec<(f64, f64, f64)>,
    pub is_logarithmic: bool,
}

/// The times of the trials, with those that informed all live nodes first.
pub(super) struct Sample {
    times: Vec<f64>,
    all_informed: usize,
}

impl Sample {
    pub fn with_capacity(trials: u64) -> Self {
        Self { times: Vec::with_capacity(trials as usize), all_informed: 0 }
    }

    pub fn add(&mut self, time: f64, has_informed_all: bool) {
        self.times.push(time);
        if has_informed_all {
            let last = self.times.len() - 1;
            self.times.swap(self.all_informed, last);
            self.all_informed += 1;
        }
    }

    /// `None` if there is no time.
    pub fn finish(self) -> Option<TimeFigures> {
        let Self { mut times, all_informed } = self;
        // Times are not negative, so their bits sort as they do, and faster.
        let sort = |times: &mut [f64]| times.sort_unstable_by_key(|time| time.to_bits());
        sort(&mut times[..all_informed]);
        let tail = tail(&times[..all_informed], times.len());
        sort(&mut times);

        let max = *times.last()?;
        let count = times.len() as f64;
        let mut mean = Mean::default();
        times.iter().for_each(|&time| mean.add(time));
        let mean = mean.over(count);
        let squares = times.iter().map(|time| (time - mean) * (time - mean)).sum();
        let nearest_rank = |percent: usize| times[(percent * times.len()).div_ceil(100) - 1];
        Some(TimeFigures {
            mean,
            ci95: ci95(squares, count),
            p05: nearest_rank(5),
            p50: nearest_rank(50),
            p95: nearest_rank(95),
            p99: nearest_rank(99),
            max,
            tail,
            histogram: histogram(&times),
        })
    }
}

/// `sorted` has the times of those of the `trials` that were ever done.
fn tail(sorted: &[f64], trials: usize) -> Vec<(f64, f64)> {
    let mut points = Vec::new();
    let mut next = 0;
    while let Some(&time) = sorted.get(next) {
        let done = sorted.partition_point(|&other| other <= time);
        points.push((time, (trials - done) as f64 / trials as f64));
        // The next distinct value, unless that is so close in rank that it would not show.
        let stride = (sorted.len() / POINTS).min((sorted.len() - done) / 5).max(1);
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
