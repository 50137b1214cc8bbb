//! The table of metrics, which each trial has, and of the figures that sum them up for a case.

use super::statistic::{Number, Statistic};
use crate::engine::{Record, Times};
use crate::model::Measure;
use crate::numbers::{exact_percent, rounded};
use crate::protocol::Property;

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
    SentBits,
    BusiestBits,
    CrossRackBits,
}

/// Each metric, its column in `trials.csv`, its name on an axis, and how a trial gives it. They are
/// in the order of the columns, so a new one goes last.
const TABLE: [(Metric, &str, &str, Derivation); 13] = {
    use {Derivation::*, Metric::*};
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
        (
            SentBits,
            "sent_bits",
            "bits sent",
            Tagged(TaggedField {
                tag: 3,
                get: |trial| Some(trial.sent_bits?.all),
                set: |trial, bits| trial.sent_bits.get_or_insert_default().all = bits,
            }),
        ),
        (
            BusiestBits,
            "busiest_bits",
            "bits sent by the busiest node",
            Tagged(TaggedField {
                tag: 4,
                get: |trial| Some(trial.sent_bits?.busiest),
                set: |trial, bits| trial.sent_bits.get_or_insert_default().busiest = bits,
            }),
        ),
        (
            CrossRackBits,
            "cross_rack_bits",
            "bits sent between racks",
            Tagged(TaggedField {
                tag: 5,
                get: |trial| Some(trial.sent_bits?.cross_rack),
                set: |trial, bits| trial.sent_bits.get_or_insert_default().cross_rack = bits,
            }),
        ),
    ]
};

/// How a trial gives a metric, which decides how that is stored and summed up.
#[derive(Clone, Copy)]
pub(super) enum Derivation {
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
    /// It never changes, and is never used for another. The journal has 2 and those from 128 on.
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
    /// Over the trials that have a value.
    Measured(Measure, Statistic),
    /// The share of trials that were good by the target, and its bounds.
    TargetShare,
    TargetLow,
    TargetHigh,
}

impl Figure {
    /// Those that every run has. They are in the order of the columns, so a new one goes last.
    pub const ALL: &[(&str, Self)] = {
        use {Figure::Of, Metric::*, Statistic::*};
        &[
            ("trials", Self::Trials),
            ("unfinished", Self::Unfinished),
            ("broken", Self::Broken),
            ("completion_mean", Of(Completion, Mean)),
            ("completion_ci95", Of(Completion, Ci95)),
            ("completion_p50", Of(Completion, Percentile(50.0))),
            ("completion_p95", Of(Completion, Percentile(95.0))),
            ("completion_p99", Of(Completion, Percentile(99.0))),
            ("completion_max", Of(Completion, Max)),
            ("spread_mean", Of(Spread, Mean)),
            ("informed_share", Of(InformedShare, Mean)),
            ("requests_mean", Of(Requests, Mean)),
            ("max_bits", Of(MaxBits, Max)),
            ("total_bits_mean", Of(TotalBits, Mean)),
            ("spread_ci95", Of(Spread, Ci95)),
            ("spread_p50", Of(Spread, Percentile(50.0))),
            ("spread_p95", Of(Spread, Percentile(95.0))),
            ("spread_p99", Of(Spread, Percentile(99.0))),
            ("spread_max", Of(Spread, Max)),
            ("messages_mean", Of(Messages, Mean)),
            ("all_informed", Of(AllInformed, Mean)),
            ("sent_bits_mean", Of(SentBits, Mean)),
            ("busiest_bits_mean", Of(BusiestBits, Mean)),
            ("cross_rack_bits_mean", Of(CrossRackBits, Mean)),
        ]
    };

    /// Its name on an axis. The only figure of a metric goes by the metric's name.
    pub fn label(self) -> String {
        let (quantity, statistic) = match self {
            Self::Trials => return "trials".into(),
            Self::Unfinished => return "unfinished trials".into(),
            Self::Broken => return "trials with a broken promise".into(),
            Self::TargetShare => return "trials that reach the target".into(),
            Self::TargetLow => return "trials that reach the target, lower bound".into(),
            Self::TargetHigh => return "trials that reach the target, upper bound".into(),
            Self::Of(metric, statistic) => (metric.label().into(), statistic),
            Self::Measured(measure, statistic) => (label_of(measure), statistic),
        };
        let alike = Self::ALL.iter().filter(|(_, other)| other.metric() == self.metric());
        match statistic {
            _ if self.metric().is_some() && alike.count() == 1 => quantity,
            Statistic::Mean => quantity,
            Statistic::Ci95 => quantity + ", half of its 95% interval",
            Statistic::Percentile(50.0) => quantity + ", median",
            Statistic::Percentile(percent) => {
                format!("{quantity}, {} percentile", ordinal(percent))
            }
            Statistic::Max if self.is_time() => quantity + ", longest",
            Statistic::Max => quantity + ", most",
        }
    }

    pub fn metric(self) -> Option<Metric> {
        if let Self::Of(metric, _) = self { Some(metric) } else { None }
    }

    pub fn statistic(self) -> Option<Statistic> {
        if let Self::Of(_, statistic) | Self::Measured(_, statistic) = self {
            Some(statistic)
        } else {
            None
        }
    }

    /// Whether it is the spread or the completion, which say how long it takes to inform all.
    pub fn is_time_of_all(self) -> bool {
        matches!(self.metric().map(Metric::derivation), Some(Derivation::Time(_)))
    }

    pub fn is_time(self) -> bool {
        self.is_time_of_all()
            || matches!(self, Self::Measured(Measure::TimeTo(_) | Measure::MeanTime, _))
    }

    pub fn is_share(self) -> bool {
        match self {
            Self::Of(metric, _) => {
                matches!(metric.derivation(), Derivation::ShareOfLive(_) | Derivation::Flag(_))
            }
            Self::Measured(Measure::InformedBy(_), statistic) => statistic != Statistic::Ci95,
            Self::TargetShare | Self::TargetLow | Self::TargetHigh => true,
            _ => false,
        }
    }
}

fn label_of(measure: Measure) -> String {
    match measure {
        Measure::InformedBy(time) => {
            format!("share of live nodes informed by time {}", rounded(time, 12))
        }
        Measure::TimeTo(1.0) => "time until all live nodes are informed".into(),
        Measure::TimeTo(share) => {
            format!("time until {} are informed", exact_percent(share))
        }
        Measure::MeanTime => "mean time until a node is informed".into(),
        Measure::Copies => "copies of the rumor sent".into(),
        Measure::MaxLoad => "requests of the busiest node".into(),
        Measure::Counter(name) => format!("count of {}", name.as_str()),
    }
}

/// "1st", "12th", "99.9th".
fn ordinal(number: f64) -> String {
    let text = number.to_string();
    let ending = match (number as u32 / 10, text.chars().last().filter(|_| number.fract() == 0.0)) {
        (1, _) => "th",
        (_, Some('1')) => "st",
        (_, Some('2')) => "nd",
        (_, Some('3')) => "rd",
        _ => "th",
    };
    text + ending
}

impl Metric {
    /// Those that `comparison.csv` has, in the order of its rows.
    pub const COMPARED: &[Self] = &[Self::Spread, Self::Completion, Self::Requests];

    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(|row| row.0)
    }

    /// The columns of `trials.csv` that stand before `failed`, and those that stand after it.
    pub fn columns() -> [Vec<Self>; 2] {
        let is_fixed =
            |it: &Self| matches!(it.derivation(), Derivation::Count(_) | Derivation::Time(_));
        let is_tagged = |it: &Self| matches!(it.derivation(), Derivation::Tagged(_));
        [Self::all().filter(is_fixed).collect(), Self::all().filter(is_tagged).collect()]
    }

    pub fn name(self) -> &'static str {
        TABLE[self as usize].1
    }

    pub fn label(self) -> &'static str {
        TABLE[self as usize].2
    }

    pub(super) fn derivation(self) -> &'static Derivation {
        &TABLE[self as usize].3
    }

    /// Its value in a trial on so many nodes, if the trial has it.
    pub fn of(self, trial: &Record, nodes: u32) -> Option<Number> {
        Some(match self.derivation() {
            Derivation::Count(count) => Number::Whole(count(trial)),
            Derivation::Tagged(field) => Number::Whole((field.get)(trial)?),
            Derivation::Time(time) => Number::Real(time(trial.times.as_ref()?)),
            Derivation::ShareOfLive(some) => Number::Real(share_of_live(some(trial), trial, nodes)),
            Derivation::Flag(is_so) => Number::Whole(is_so(trial).into()),
        })
    }
}

pub(super) fn share_of_live(some: u32, trial: &Record, nodes: u32) -> f64 {
    f64::from(some) / f64::from(nodes.saturating_sub(trial.crashed).max(1))
}

pub(crate) fn tagged() -> impl Iterator<Item = &'static TaggedField> {
    TABLE
        .iter()
        .filter_map(|row| if let Derivation::Tagged(field) = &row.3 { Some(field) } else { None })
}

/// How many metrics are tagged, and how many are times.
pub(crate) const TAGS: usize = census().0;
pub(super) const TIMES: usize = census().1;

const fn census() -> (usize, usize) {
    let (mut row, mut tags, mut times) = (0, 0, 0);
    while row < TABLE.len() {
        assert!(TABLE[row].0 as usize == row, "the rows are in the order of `Metric`");
        tags += matches!(TABLE[row].3, Derivation::Tagged(_)) as usize;
        times += matches!(TABLE[row].3, Derivation::Time(_)) as usize;
        row += 1;
    }
    (tags, times)
}
