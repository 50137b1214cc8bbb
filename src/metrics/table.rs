//! The table of metrics, which each trial has, and of the figures that sum them up for a case.

use crate::engine::{Record, Times};
use crate::protocol::Property;
use serde::Serialize;

/// A row of [`TABLE`].
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Metric {
    Crashed,
    Informed,
    Requests,
    /// When the last call has ended and the last node is informed.
    Completion,
    /// When the last node is informed.
    Spread,
    MaxBits,
    TotalBits,
    Messages,
    InformedShare,
    AllInformed,
}

/// Each metric, its column in `trials.csv`, its name on an axis, and how a trial gives it. They are
/// in the order of the columns, so a new one goes last.
const TABLE: [(Metric, &str, &str, Measure); 10] = {
    use {Measure::*, Metric::*};
    [
        (Crashed, "crashed", "crashed nodes", Count(|trial| trial.crashed.into())),
        (Informed, "informed", "informed nodes", Count(|trial| trial.informed.into())),
        (Requests, "requests", "requests", Count(|trial| trial.requests)),
        (Completion, "completion_time", "completion time", Time(|times| times.completion)),
        (Spread, "spread_time", "time until all are informed", Time(|times| times.spread)),
        (MaxBits, "max_bits", "longest appendix (bits)", Count(|trial| trial.max_bits)),
        (TotalBits, "total_bits", "appended bits in all", Count(|trial| trial.total_bits)),
        (
            Messages,
            "messages",
            "messages",
            Tagged(TaggedField {
                tag: 1,
                get: |trial| trial.messages,
                set: |trial, count| trial.messages = Some(count),
            }),
        ),
        (
            InformedShare,
            "informed_share",
            "share of live nodes informed",
            ShareOfLive(|trial| trial.informed),
        ),
        (
            AllInformed,
            "all_informed",
            "trials that informed all live nodes",
            Flag(|trial| !trial.failed.contains(Property::AllInformed)),
        ),
    ]
};

/// How a trial gives a metric, which decides how that is stored and summed up.
#[derive(Clone, Copy)]
pub(super) enum Measure {
    /// A count that every stored trial has.
    Count(fn(&Record) -> u64),
    Tagged(TaggedField),
    /// Only a finished trial has it. All values are kept, for percentiles.
    Time(fn(&Times) -> f64),
    /// Some of the live nodes. This and a flag follow from the others, and have no column.
    ShareOfLive(fn(&Record) -> u32),
    /// Its mean is a share of trials.
    Flag(fn(&Record) -> bool),
}

/// A count that the journal stores under a tag, and that trials stored before it came lack.
#[derive(Clone, Copy)]
pub(crate) struct TaggedField {
    /// It never changes, and is never used for another.
    pub tag: u8,
    pub get: fn(&Record) -> Option<u64>,
    pub set: fn(&mut Record, u64),
}

/// A number that sums up a case. Each is a column of `summary.csv`, and can be a chart's `y`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Figure {
    Trials,
    Unfinished,
    Broken,
    /// Over the finished trials. A time has every statistic, a count its mean and its greatest
    /// value, and a share its mean.
    Of(Metric, Statistic),
}

impl Figure {
    /// In the order of the columns, so a new one goes last.
    pub const ALL: &[(&str, Self)] = {
        use {Figure::Of, Metric::*, Statistic::*};
        &[
            ("trials", Self::Trials),
            ("unfinished", Self::Unfinished),
            ("broken", Self::Broken),
            ("completion_mean", Of(Completion, Mean)),
            ("completion_ci95", Of(Completion, Ci95)),
            ("completion_p50", Of(Completion, P50)),
            ("completion_p95", Of(Completion, P95)),
            ("completion_p99", Of(Completion, P99)),
            ("completion_max", Of(Completion, Max)),
            ("spread_mean", Of(Spread, Mean)),
            ("informed_share", Of(InformedShare, Mean)),
            ("requests_mean", Of(Requests, Mean)),
            ("max_bits", Of(MaxBits, Max)),
            ("total_bits_mean", Of(TotalBits, Mean)),
            ("spread_ci95", Of(Spread, Ci95)),
            ("spread_p50", Of(Spread, P50)),
            ("spread_p95", Of(Spread, P95)),
            ("spread_p99", Of(Spread, P99)),
            ("spread_max", Of(Spread, Max)),
            ("messages_mean", Of(Messages, Mean)),
            ("all_informed", Of(AllInformed, Mean)),
        ]
    };

    /// Its name on an axis. The only figure of a metric goes by the metric's name.
    pub fn label(self) -> String {
        let (metric, statistic) = match self {
            Self::Trials => return "trials".into(),
            Self::Unfinished => return "unfinished trials".into(),
            Self::Broken => return "trials with a broken promise".into(),
            Self::Of(metric, statistic) => (metric, statistic),
        };
        let alike = Self::ALL.iter().filter(|(_, other)| other.metric() == Some(metric));
        let detail = match statistic {
            _ if alike.count() == 1 => "",
            Statistic::Mean => "",
            Statistic::Ci95 => ", half of its 95% interval",
            Statistic::P50 => ", median",
            Statistic::P95 => ", 95th percentile",
            Statistic::P99 => ", 99th percentile",
            Statistic::Max if self.is_time() => ", longest",
            Statistic::Max => ", most",
        };
        format!("{}{detail}", metric.label())
    }

    pub fn metric(self) -> Option<Metric> {
        if let Self::Of(metric, _) = self { Some(metric) } else { None }
    }

    pub fn is_time(self) -> bool {
        matches!(self.metric().map(Metric::measure), Some(Measure::Time(_)))
    }

    pub fn is_share(self) -> bool {
        matches!(
            self.metric().map(Metric::measure),
            Some(Measure::ShareOfLive(_) | Measure::Flag(_))
        )
    }
}

impl Metric {
    /// Those that `comparison.csv` has, in the order of its rows.
    pub const COMPARED: &[Self] = &[Self::Spread, Self::Completion, Self::Requests];

    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(|row| row.0)
    }

    /// The columns of `trials.csv` that stand before `failed`, and those that stand after it.
    pub fn columns() -> [Vec<Self>; 2] {
        let is_fixed = |it: &Self| matches!(it.measure(), Measure::Count(_) | Measure::Time(_));
        let is_tagged = |it: &Self| matches!(it.measure(), Measure::Tagged(_));
        [Self::all().filter(is_fixed).collect(), Self::all().filter(is_tagged).collect()]
    }

    pub fn name(self) -> &'static str {
        TABLE[self as usize].1
    }

    pub fn label(self) -> &'static str {
        TABLE[self as usize].2
    }

    pub(super) fn measure(self) -> &'static Measure {
        &TABLE[self as usize].3
    }

    /// Its value in a trial on so many nodes, if the trial has it.
    pub fn of(self, trial: &Record, nodes: u32) -> Option<Number> {
        Some(match self.measure() {
            Measure::Count(count) => Number::Whole(count(trial)),
            Measure::Tagged(field) => Number::Whole((field.get)(trial)?),
            Measure::Time(time) => Number::Real(time(trial.times.as_ref()?)),
            Measure::ShareOfLive(some) => Number::Real(share_of_live(some(trial), trial, nodes)),
            Measure::Flag(is_so) => Number::Whole(is_so(trial).into()),
        })
    }
}

pub(super) fn share_of_live(some: u32, trial: &Record, nodes: u32) -> f64 {
    f64::from(some) / f64::from(nodes.saturating_sub(trial.crashed).max(1))
}

pub(crate) fn tagged() -> impl Iterator<Item = &'static TaggedField> {
    TABLE
        .iter()
        .filter_map(|row| if let Measure::Tagged(field) = &row.3 { Some(field) } else { None })
}

/// How many metrics are tagged, and how many are times.
pub(crate) const TAGS: usize = census().0;
pub(super) const TIMES: usize = census().1;

const fn census() -> (usize, usize) {
    let (mut row, mut tags, mut times) = (0, 0, 0);
    while row < TABLE.len() {
        assert!(TABLE[row].0 as usize == row, "the rows are in the order of `Metric`");
        tags += matches!(TABLE[row].3, Measure::Tagged(_)) as usize;
        times += matches!(TABLE[row].3, Measure::Time(_)) as usize;
        row += 1;
    }
    (tags, times)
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
