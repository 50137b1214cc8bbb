//! The ways to sum up many values in one number.

use serde::Serialize;
use std::fmt;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Statistic {
    Mean,
    Ci95,
    /// By nearest rank. It lies between 0 and 100.
    Percentile(f64),
    Max,
}

impl Statistic {
    pub const P99: Self = Self::Percentile(99.0);
    pub const USUAL_PERCENTILES: [f64; 3] = [50.0, 95.0, 99.0];

    /// With fewer trials, even the slowest is below the true percentile in over 5% of all runs, or
    /// the quickest above it.
    pub fn trials_needed(self) -> u64 {
        let Self::Percentile(percent) = self else { return 1 };
        let share = percent.max(100.0 - percent) / 100.0;
        (libm::log(0.05) / libm::log(share)).abs().ceil() as u64
    }
}

/// The ending of its columns.
impl fmt::Display for Statistic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Mean => formatter.write_str("mean"),
            Self::Ci95 => formatter.write_str("ci95"),
            Self::Percentile(percent) => write!(formatter, "p{percent}"),
            Self::Max => formatter.write_str("max"),
        }
    }
}

/// A cell of a file. Counts keep every digit.
#[derive(Clone, Copy, Serialize)]
#[serde(untagged)]
pub(crate) enum Number {
    Whole(u64),
    Real(f64),
}

impl From<Number> for f64 {
    fn from(number: Number) -> Self {
        match number {
            Number::Whole(count) => count as f64,
            Number::Real(number) => number,
        }
    }
}
