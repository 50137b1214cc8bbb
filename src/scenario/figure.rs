//! The figures that sum up a case. Each is a column of `summary.csv`, and can be a chart's `y`.

/// The two times of a trial.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Moment {
    /// The last node is informed.
    Spread,
    /// The last call has ended too.
    Completion,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Statistic {
    Mean,
    Ci95,
    P50,
    P95,
    P99,
    Max,
}

impl Statistic {
    /// With fewer trials, even the slowest is below the true percentile in over 5% of all runs.
    pub fn trials_needed(self) -> u64 {
        match self {
            Self::P50 => 5,
            Self::P95 => 59,
            Self::P99 => 299,
            Self::Mean | Self::Ci95 | Self::Max => 1,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Figure {
    Trials,
    Unfinished,
    Broken,
    Time(Moment, Statistic),
    InformedShare,
    AllInformed,
    RequestsMean,
    MessagesMean,
    MaxBits,
    TotalBitsMean,
}

impl Figure {
    /// In the order of the columns, so a new one goes last.
    pub const ALL: [(&str, Self); 21] = {
        use {Moment::*, Statistic::*};
        [
            ("trials", Self::Trials),
            ("unfinished", Self::Unfinished),
            ("broken", Self::Broken),
            ("completion_mean", Self::Time(Completion, Mean)),
            ("completion_ci95", Self::Time(Completion, Ci95)),
            ("completion_p50", Self::Time(Completion, P50)),
            ("completion_p95", Self::Time(Completion, P95)),
            ("completion_p99", Self::Time(Completion, P99)),
            ("completion_max", Self::Time(Completion, Max)),
            ("spread_mean", Self::Time(Spread, Mean)),
            ("informed_share", Self::InformedShare),
            ("requests_mean", Self::RequestsMean),
            ("max_bits", Self::MaxBits),
            ("total_bits_mean", Self::TotalBitsMean),
            ("spread_ci95", Self::Time(Spread, Ci95)),
            ("spread_p50", Self::Time(Spread, P50)),
            ("spread_p95", Self::Time(Spread, P95)),
            ("spread_p99", Self::Time(Spread, P99)),
            ("spread_max", Self::Time(Spread, Max)),
            ("messages_mean", Self::MessagesMean),
            ("all_informed", Self::AllInformed),
        ]
    };

    pub fn is_share(self) -> bool {
        matches!(self, Self::InformedShare | Self::AllInformed)
    }
}
