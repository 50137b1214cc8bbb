//! The distribution of a completion time, kept as its tail so that rare runs keep their digits.

use super::{fixed, independent};

/// How far a law is worked out, and at what cost.
#[derive(Clone, Copy)]
pub(crate) struct Depth {
    /// The law ends with the first tail below this.
    pub floor: f64,
    /// The most work, in steps of roughly a nanosecond. It is counted and not timed, so that every
    /// machine knows the same laws.
    pub work: f64,
}

impl Depth {
    pub const FULL: Self = Self { floor: 1e-30, work: 3e10 };
    /// Further than any number of trials can see, and quick enough for each case of a chart.
    pub const BESIDE_TRIALS: Self = Self { floor: 1e-10, work: 1e8 };
}

/// A time, and the probability of a longer run.
pub(crate) type Point = (f64, f64);

/// The exact distribution of a completion time, down to tails of 1e-30.
#[derive(Clone, Debug)]
pub struct Law {
    points: Vec<Point>,
    moments: Moments,
    /// If times can also lie between the points.
    grid_error: Option<GridError>,
}

/// How far the times of a law on a grid may be from those that truly have their tails, to within a
/// hundredth of the tail.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GridError {
    /// For tails down to `BULK`. It covers the mean and the standard deviation too.
    pub in_bulk: f64,
    pub everywhere: f64,
}

impl GridError {
    pub const BULK: f64 = 1e-3;
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Moments {
    pub mean: f64,
    pub std_dev: f64,
}

impl Moments {
    /// Of a time that has only the values at which its tail `falls`.
    pub fn of_steps(falls: &[Point]) -> Self {
        let levels = || [1.0].into_iter().chain(falls.iter().map(|&(_, tail)| tail));
        let masses = || falls.iter().zip(levels()).map(|(&(time, tail), was)| (time, was - tail));
        let mean: f64 = masses().map(|(time, mass)| mass * time).sum();
        let variance: f64 = masses().map(|(time, mass)| mass * (time - mean).powi(2)).sum();
        Self { mean, std_dev: variance.max(0.0).sqrt() }
    }
}

/// Falling tails at rising times, and what lies between them.
#[derive(Clone, Copy)]
pub(super) struct TailCurve<'a> {
    points: &'a [Point],
    is_smooth: bool,
}

impl<'a> TailCurve<'a> {
    /// It stays level until the next point.
    pub fn stepped(points: &'a [Point]) -> Self {
        Self { points, is_smooth: false }
    }

    /// Its logarithm is straight between the points.
    pub fn smooth(points: &'a [Point]) -> Self {
        Self { points, is_smooth: true }
    }

    pub fn tail_at(self, time: f64) -> f64 {
        // A time that only rounding puts before a point counts as on it.
        let rounding = if self.is_smooth { 0.0 } else { 1e-12 * time.abs() };
        let passed = self.points.partition_point(|point| point.0 <= time + rounding);
        let Some(&(from, before)) = self.points[..passed].last() else { return 1.0 };
        match self.points.get(passed) {
            Some(&(to, after)) if self.is_smooth && after > 0.0 => {
                before * libm::pow(after / before, (time - from) / (to - from))
            }
            None if time - rounding > from => 0.0,
            _ => before,
        }
    }

    pub fn time_for(self, probability: f64) -> Option<f64> {
        let passed = self.points.partition_point(|point| point.1 > probability);
        let &(to, after) = self.points.get(passed).filter(|point| point.1 <= probability)?;
        Some(match self.points[..passed].last() {
            Some(&(from, before)) if self.is_smooth && after > 0.0 => {
                to - (to - from) * libm::log(probability / after) / libm::log(before / after)
            }
            _ => to,
        })
    }
}

impl Law {
    /// `Gp` under `Random(crash_probability)`.
    ///
    /// `None` for no nodes, for what is no probability, and if runs are so long that the law would
    /// take minutes. Up to 4,096 rounds they never are.
    pub fn of_gp(nodes: u32, crash_probability: f64) -> Option<Self> {
        independent::of_gp(nodes, crash_probability, Depth::FULL)
    }

    /// `Wakeup` under `Asleep(sleep_probability)`. `None` as for [`of_gp`](Self::of_gp).
    pub fn of_wakeup(nodes: u32, sleep_probability: f64) -> Option<Self> {
        independent::of_wakeup(nodes, sleep_probability, Depth::FULL)
    }

    /// `GpUniform` when any `crashed` nodes are, and `Gp` when a random set of that size is.
    ///
    /// `None` unless a node is live. It can also be `None` if far over 90% of a thousand or more nodes
    /// crash, where runs are too long.
    pub fn of_fixed_crashes(nodes: u32, crashed: u32) -> Option<Self> {
        fixed::law(nodes, crashed, Depth::FULL)
    }

    /// The probability that the run takes more than so many rounds.
    pub fn tail(&self, rounds: u32) -> f64 {
        self.tail_at(rounds.into())
    }

    /// The probability that the run takes longer than this.
    pub fn tail_at(&self, time: f64) -> f64 {
        self.curve().tail_at(time)
    }

    /// The least time that is exceeded with at most this probability. `None` if the law does not
    /// reach that far.
    pub fn time_for(&self, probability: f64) -> Option<f64> {
        self.curve().time_for(probability)
    }

    /// The expected time.
    pub fn mean(&self) -> f64 {
        self.moments.mean
    }

    /// The standard deviation of the time.
    pub fn std_dev(&self) -> f64 {
        self.moments.std_dev
    }

    /// Takes the points up to the first whose tail is below `floor`.
    pub(super) fn new(
        points: impl Iterator<Item = Point>,
        floor: f64,
        moments: Moments,
        grid_error: Option<GridError>,
    ) -> Self {
        let mut points = Vec::from_iter(points);
        points.truncate(points.partition_point(|point| point.1 >= floor) + 1);
        Self { points, moments, grid_error }
    }

    /// From the probabilities of more than 0, 1, 2, … rounds.
    pub(super) fn in_rounds(tails: Vec<f64>) -> Self {
        let mean: f64 = tails.iter().sum();
        let mean_square: f64 =
            (0u32..).zip(&tails).map(|(rounds, tail)| f64::from(2 * rounds + 1) * tail).sum();
        let moments = Moments { mean, std_dev: (mean_square - mean * mean).max(0.0).sqrt() };
        Self { points: (0u32..).map(f64::from).zip(tails).collect(), moments, grid_error: None }
    }

    fn curve(&self) -> TailCurve<'_> {
        TailCurve { points: &self.points, is_smooth: self.grid_error.is_some() }
    }

    /// The times for which it is worked out. In `Async` there are none where the tail is level.
    pub(crate) fn points(&self) -> impl ExactSizeIterator<Item = Point> {
        // 3 · 0.1 should read as 0.3.
        let tidy = |time: f64| format!("{time:.13e}").parse().unwrap_or(time);
        self.points.iter().map(move |&(time, tail)| (tidy(time), tail))
    }

    /// `None` if it is exact but for rounding.
    pub(crate) fn grid_error(&self) -> Option<GridError> {
        self.grid_error
    }
}
