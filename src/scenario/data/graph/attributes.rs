//! What the further columns or keys of an edge mean, by their names, and what to say of those that
//! are not used.

use crate::problem::Problem;
use crate::prose::shorten;
use crate::scenario::data::account::Account;
use crate::scenario::data::names::{is_km, is_length, names_an_id, words};
use crate::scenario::data::options::{ColumnChoice, ReadOptions};

/// What an edge's weight is called, unless the scenario says otherwise.
pub(super) const DEFAULT_WEIGHT: &str = "latency";

/// The likeliest weights come first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Meaning {
    Delay,
    /// A length, a cost or a weight.
    Distance,
    Unknown,
    /// It rises where delays fall.
    Capacity,
    /// Loss or jitter, which the timing must give.
    Disturbance,
    Direction,
    /// An id, a label or a date.
    Remark,
}

impl Meaning {
    pub fn of(name: &str) -> Self {
        let words = words(name);
        let has = |signs: &str| signs.split(' ').any(|sign| words.iter().any(|word| word == sign));
        let has_part = |signs: &str| signs.split(' ').any(|sign| words.concat().contains(sign));
        if has_part("loss jitter") || has("drop ber reliability") {
            Self::Disturbance
        } else if has_part("latency delay") || has("rtt owd ping ms") {
            Self::Delay
        } else if has_part("speed capacit bandwidth throughput bps bitrate")
            || has("bw cap rate mbit gbit kbit")
        {
            Self::Capacity
        } else if words.iter().any(|word| is_length(word)) {
            Self::Distance
        } else if has_part("direct oneway") {
            Self::Direction
        } else if names_an_id(name) || has("label type note status timestamp date year unnamed") {
            Self::Remark
        } else {
            Self::Unknown
        }
    }

    pub fn may_be_weight(self) -> bool {
        self <= Self::Unknown
    }
}

/// "km", if the name says so.
pub(super) fn unit_of_length(name: &str) -> Option<&'static str> {
    words(name).iter().any(|word| is_km(word)).then_some("km")
}

/// Where the weights have come from.
#[derive(Clone, Copy)]
pub(super) enum Weighing<'a> {
    /// From the column or key of this name.
    By(&'a str),
    Lengths,
    Ones,
}

impl Weighing<'_> {
    /// Notes the attributes that hold numbers other than zero and are not used, and warns of those
    /// that bear on delays. `place` marks one of them in the file.
    pub fn report_unused(
        self,
        unused: &[&str],
        place: impl Fn(usize, String) -> Problem,
        options: &ReadOptions,
        account: &mut Account,
    ) {
        let instead = match self {
            Self::By(name) => format!("the weights are `{}`", shorten(name, 40)),
            Self::Lengths => "each edge weighs its length in km".into(),
            Self::Ones => "each edge weighs 1".into(),
        };
        let is_named = matches!(self, Self::By(_));
        for (index, &name) in unused.iter().enumerate().take(MOST_REPORTED) {
            let shown = shorten(name, 40);
            account.skipped.push(format!("`{shown}`"));
            let choose = || {
                let choice = options.spell(&[("weight", ColumnChoice::Name(name.into()))]);
                format!("if it holds the delays, say {choice}")
            };
            let remedy = match Meaning::of(name) {
                Meaning::Disturbance => "give `Async` a `loss` or a `jitter` for all links".into(),
                _ if options.weight.is_some() => continue,
                Meaning::Delay => choose(),
                Meaning::Distance | Meaning::Unknown if !is_named => choose(),
                Meaning::Capacity if matches!(self, Self::Ones) => NO_CAPACITY.into(),
                _ => continue,
            };
            account.warn(place(index, format!("`{shown}` is not used: {instead}")).remedy(remedy));
        }
    }
}

const MOST_REPORTED: usize = 16;

pub(super) const NO_CAPACITY: &str =
    "a capacity is no delay; give the edges a `latency`, and `Async` a `bandwidth`";

pub(super) const DIRECTIONS_IGNORED: &str = "each edge is read as going both ways";
pub(super) const TO_DIRECT: &str = "for one-way edges, write GML with `directed 1` in its `graph`";
