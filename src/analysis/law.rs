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

/// The exact distribution of a completion time, down to tails of 1e-30.
#[derive(Clone, Debug)]
pub struct Law {
    /// The probability of more than 0, `step`, 2 · `step`, …
    tails: Vec<f64>,
    step: f64,
    mean: f64,
    std_dev: f64,
    /// If times can also lie between the steps: by how much the means of two grids differed.
    grid_error: Option<f64>,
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
        if time < 0.0 {
            return 1.0;
        }
        // A time that only rounding puts before a step counts as on it.
        let place = time / self.step * (1.0 + 1e-12);
        let at = |index: usize| self.tails.get(index).copied().unwrap_or(0.0);
        let (before, after) = (at(place as usize), at((place as usize).saturating_add(1)));
        match self.grid_error {
            Some(_) if after > 0.0 => before * libm::pow(after / before, place.fract()),
            _ => before,
        }
    }

    /// The least time that is exceeded with at most this probability. `None` if the law does not
    /// reach that far.
    pub fn time_for(&self, probability: f64) -> Option<f64> {
        let index = self.tails.iter().position(|&tail| tail <= probability)?;
        let (before, after) = (self.tails[index.saturating_sub(1)], self.tails[index]);
        let overshoot = match self.grid_error {
            Some(_) if index > 0 && after > 0.0 => {
                libm::log(probability / after) / libm::log(before / after)
            }
            _ => 0.0,
        };
        Some((index as f64 - overshoot) * self.step)
    }

    /// The expected time.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The standard deviation of the time.
    pub fn std_dev(&self) -> f64 {
        self.std_dev
    }

    /// Of a time that is a whole number of steps.
    pub(super) fn in_steps(tails: Vec<f64>, step: f64) -> Self {
        let mean: f64 = tails.iter().sum();
        let mean_square: f64 =
            (0u32..).zip(&tails).map(|(steps, tail)| f64::from(2 * steps + 1) * tail).sum();
        let std_dev = step * (mean_square - mean * mean).max(0.0).sqrt();
        Self { tails, step, mean: step * mean, std_dev, grid_error: None }
    }

    /// From the laws on a grid and on one twice as fine. Each errs by a multiple of its squared
    /// step, so a third of their difference is what the finer one still lacks.
    pub(super) fn extrapolated(coarse: &Self, fine: &Self) -> Self {
        let beyond = |coarse: f64, fine: f64| fine + (fine - coarse) / 3.0;
        let mut least = 1.0;
        let tails = (0..coarse.tails.len().min(fine.tails.len().div_ceil(2))).map(|index| {
            let tail = match (coarse.between_steps(index), fine.between_steps(2 * index)) {
                (0.0, tail) | (_, tail @ 0.0) => tail,
                (coarse, fine) => libm::exp(beyond(libm::log(coarse), libm::log(fine))),
            };
            least = tail.min(least);
            least
        });
        Self {
            tails: tails.collect(),
            step: coarse.step,
            mean: beyond(coarse.mean, fine.mean),
            std_dev: beyond(coarse.std_dev.powi(2), fine.std_dev.powi(2)).max(0.0).sqrt(),
            grid_error: Some((coarse.mean - fine.mean).abs()),
        }
    }

    /// A grid's point stands for the times half a step around it, so half of its mass lies beyond.
    fn between_steps(&self, index: usize) -> f64 {
        self.tails[index.saturating_sub(1)].midpoint(self.tails[index])
    }

    /// Drops all after the first tail below `floor`. `None` if there is none.
    pub(super) fn cut_at(mut self, floor: f64) -> Option<Self> {
        self.tails.truncate(self.tails.iter().position(|&tail| tail < floor)? + 1);
        Some(self)
    }

    /// Each time on the grid, with the probability of a longer run.
    pub(crate) fn points(&self) -> impl ExactSizeIterator<Item = (f64, f64)> {
        // 3 · 0.1 should read as 0.3.
        let tidy = |time: f64| format!("{time:.11e}").parse().unwrap_or(time);
        self.tails.iter().enumerate().map(move |(i, &tail)| (tidy(i as f64 * self.step), tail))
    }

    /// If the law is an approximation on a grid: the step, and a generous estimate of the error in
    /// the mean.
    pub(crate) fn grid(&self) -> Option<(f64, f64)> {
        self.grid_error.map(|error| (self.step, error))
    }
}
