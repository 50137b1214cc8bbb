//! All values that a time or a measure has in the trials of a case, and what follows from them.

use super::estimate::{Mean, ci95};
use super::statistic::Statistic;
use crate::shares::share_rounded_up;

/// Points in the middle of the distribution function.
const POINTS: usize = 80;
const MAX_BINS: usize = 60;

/// The statistics of some values, which may be infinite.
#[derive(Clone)]
pub(crate) struct SampleFigures {
    pub count: u64,
    pub mean: f64,
    /// Half the width of the mean's 95% confidence interval; `None` for one trial.
    pub ci95: Option<f64>,
    pub max: f64,
    /// The 5th, the usual ones and the scenario's own.
    percentiles: Vec<(f64, f64)>,
}

impl SampleFigures {
    /// `None` if there is no value.
    pub(super) fn of_sorted(values: &[f64], percentiles: &[f64]) -> Option<Self> {
        let (&min, &max) = values.first().zip(values.last())?;
        let count = values.len() as f64;
        let mut mean = Mean::default();
        values.iter().for_each(|&value| mean.add(value));
        let is_finite = min.is_finite() && max.is_finite();
        let mean = if is_finite {
            mean.over(count)
        } else if max.is_infinite() {
            max
        } else {
            min
        };
        let squares = values.iter().map(|value| (value - mean) * (value - mean)).sum();
        let nearest_rank = |&percent: &f64| {
            (
                percent,
                values[share_rounded_up(values.len() as u64, percent / 100.0).max(1) as usize - 1],
            )
        };
        let all = [5.0].iter().chain(&Statistic::USUAL_PERCENTILES).chain(percentiles);
        Some(Self {
            count: values.len() as u64,
            mean,
            ci95: ci95(squares, count).filter(|_| is_finite),
            max,
            percentiles: all.map(nearest_rank).collect(),
        })
    }

    pub fn percentile(&self, percent: f64) -> f64 {
        let found = self.percentiles.iter().find(|(known, _)| *known == percent);
        found.expect("it is a usual percentile, or one that the scenario asks for").1
    }

    pub fn get(&self, statistic: Statistic) -> Option<f64> {
        match statistic {
            Statistic::Mean => Some(self.mean),
            Statistic::Ci95 => self.ci95,
            Statistic::Percentile(percent) => Some(self.percentile(percent)),
            Statistic::Max => Some(self.max),
        }
    }
}

#[derive(Clone)]
pub(crate) struct TimeFigures {
    pub values: SampleFigures,
    /// Times, with the share of trials that were not done by then. A trial that missed live nodes
    /// or was given up never is. The points lie closer in the tail.
    pub tail: Vec<(f64, f64)>,
    /// Of the trials that missed nobody, if there are any.
    pub histogram: Option<Histogram>,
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

    /// The `trials` include the unfinished ones. `None` if there is no time.
    pub fn finish(self, trials: usize, percentiles: &[f64]) -> Option<TimeFigures> {
        let Self { mut times, all_informed } = self;
        // Times are not negative, so their bits sort as they do, and faster.
        let sort = |times: &mut [f64]| times.sort_unstable_by_key(|time| time.to_bits());
        sort(&mut times[..all_informed]);
        let tail = tail(&times[..all_informed], trials);
        let histogram = (all_informed > 0).then(|| histogram(&times[..all_informed], trials));
        sort(&mut times);
        Some(TimeFigures {
            values: SampleFigures::of_sorted(&times, percentiles)?,
            tail,
            histogram,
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

fn histogram(sorted: &[f64], trials: usize) -> Histogram {
    let min = sorted[0];
    let max = sorted[sorted.len() - 1];
    let count = sorted.len() as f64;
    let share = |low: f64, high: f64| {
        (sorted.partition_point(|&time| time < high) - sorted.partition_point(|&time| time < low))
            as f64
            / trials as f64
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
