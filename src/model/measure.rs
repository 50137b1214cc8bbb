//! What a scenario can ask to have measured of each trial, beyond what always is.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Measure {
    /// The share of the live nodes that have the rumor at this time.
    InformedBy(f64),
    /// When this share of the live nodes has it. It is infinite if that never happens.
    TimeTo(f64),
    /// Of the informed live nodes other than the source.
    MeanTime,
    /// The messages that left with the rumor.
    Copies,
    /// The most calls and tells of one node.
    MaxLoad,
    Counter(CounterName),
}

impl Measure {
    /// Of a scenario. The journal has a tag for each, and one more for the target.
    pub const MAX: usize = 100;

    /// The one that has this column.
    pub fn of_column(column: &str) -> Option<Self> {
        let number = |prefix| column.strip_prefix(prefix)?.parse().ok();
        let counter = || CounterName::new(column.strip_prefix("count_")?).map(Self::Counter);
        let plain = [Self::MeanTime, Self::Copies, Self::MaxLoad];
        (plain.into_iter().find(|measure| measure.to_string() == column))
            .or_else(|| number("informed_by_").map(Self::InformedBy))
            .or_else(|| number("time_to_").map(Self::TimeTo))
            .or_else(counter)
    }

    /// Whether it needs the time of each node, and not only the last.
    pub fn needs_all_times(self) -> bool {
        matches!(self, Self::TimeTo(share) if share < 1.0)
    }

    pub fn counter(self) -> Option<CounterName> {
        if let Self::Counter(name) = self { Some(name) } else { None }
    }
}

/// Its column.
impl fmt::Display for Measure {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::InformedBy(time) => write!(formatter, "informed_by_{time}"),
            Self::TimeTo(share) => write!(formatter, "time_to_{share}"),
            Self::MeanTime => formatter.write_str("mean_time"),
            Self::Copies => formatter.write_str("copies"),
            Self::MaxLoad => formatter.write_str("max_load"),
            Self::Counter(name) => write!(formatter, "count_{}", name.as_str()),
        }
    }
}

/// A word that needs no quoting as a column. It is held in place, so that measures can be copied.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CounterName {
    bytes: [u8; Self::MAX_BYTES],
    length: u8,
}

impl CounterName {
    pub const MAX_BYTES: usize = 40;

    pub fn new(name: &str) -> Option<Self> {
        let is_plain = |letter: char| letter.is_alphanumeric() || "_-.".contains(letter);
        let mut bytes = [0; Self::MAX_BYTES];
        bytes.get_mut(..name.len())?.copy_from_slice(name.as_bytes());
        (!name.is_empty() && name.chars().all(is_plain))
            .then_some(Self { bytes, length: name.len() as u8 })
    }

    pub fn as_str(&self) -> &str {
        str::from_utf8(&self.bytes[..self.length.into()]).expect("it was copied from a string")
    }
}
