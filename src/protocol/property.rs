//! The properties that the monitor judges, and the settings in which they are promised.

use serde::{Deserialize, Serialize};
use std::fmt;

/// Something that is true or false of a trial.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Property {
    /// Every live node has the rumor at the end.
    AllInformed,
    /// The run falls silent by itself.
    Terminates,
    /// Exactly n − 1 requests were sent.
    MinimalRequests,
    /// No node was called twice.
    CalledOnce,
    /// In each round, the calls that inform a new node form a matching. Judged in `Rounds` only.
    Whispering,
    /// At most f + ⌈log(n − f)⌉ rounds. Judged in `Rounds` only.
    RoundBound,
}

impl Property {
    pub(crate) const ALL: [Self; 6] = [
        Self::AllInformed,
        Self::Terminates,
        Self::MinimalRequests,
        Self::CalledOnce,
        Self::Whispering,
        Self::RoundBound,
    ];

    /// As a clause, for those who have not read the manual.
    pub(crate) fn meaning(self) -> &'static str {
        match self {
            Self::AllInformed => "every live node gets the rumor",
            Self::Terminates => "the run ends by itself",
            Self::MinimalRequests => "exactly n − 1 requests are sent",
            Self::CalledOnce => "no node is called twice",
            Self::Whispering => "a node gives or gets one new copy at a time",
            Self::RoundBound => "f crashes allow at most f + ⌈log(n − f)⌉ rounds",
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::AllInformed => "AllInformed",
            Self::Terminates => "Terminates",
            Self::MinimalRequests => "MinimalRequests",
            Self::CalledOnce => "CalledOnce",
            Self::Whispering => "Whispering",
            Self::RoundBound => "RoundBound",
        }
    }
}

impl fmt::Display for Property {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// A set of properties.
///
/// ```
/// use rumorsim::{Properties, Property};
///
/// let promised = Properties::of(&[Property::AllInformed, Property::Terminates]);
/// assert!(promised.contains(Property::Terminates));
/// assert_eq!(promised.only_if(false), Properties::NONE);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Properties(pub(crate) u8);

impl Properties {
    /// The empty set.
    pub const NONE: Self = Self(0);
    pub(crate) const ALL: Self = Self(0b11_1111);

    /// The set of these.
    pub fn of(properties: &[Property]) -> Self {
        Self(properties.iter().fold(0, |bits, &property| bits | 1 << property as u8))
    }

    /// This set if `condition` is true, else the empty one.
    #[must_use]
    pub fn only_if(self, condition: bool) -> Self {
        if condition { self } else { Self::NONE }
    }

    /// Whether `property` is in the set.
    pub fn contains(self, property: Property) -> bool {
        self.0 >> property as u8 & 1 == 1
    }

    /// Those that have a meaning under this timing.
    pub(crate) fn judged(in_rounds: bool) -> Self {
        Self::ALL
            .without(Self::of(&[Property::Whispering, Property::RoundBound]).only_if(!in_rounds))
    }

    pub(crate) fn is_empty(self) -> bool {
        self == Self::NONE
    }

    pub(crate) fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub(crate) fn within(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = Property> {
        Property::ALL.into_iter().filter(move |&property| self.contains(property))
    }
}

impl std::ops::BitOr for Properties {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// The names, separated by spaces.
impl fmt::Display for Properties {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        for (index, property) in self.iter().enumerate() {
            write!(formatter, "{}{property}", if index == 0 { "" } else { " " })?;
        }
        Ok(())
    }
}

/// The way in which nodes fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Faults {
    /// Some nodes, or none, are crashed from the start.
    Initial,
    /// Nodes crash while the protocol runs.
    Midrun,
    /// Nobody crashes, but uninformed nodes sleep through requests.
    Asleep,
    /// Nobody crashes, but some nodes are down at the start and come up later.
    Late,
    /// Nodes crash while the protocol runs, and come up again with nothing. They count as live.
    Restart,
}

/// The conditions of one trial, on which promises may depend.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Setting {
    /// The number of nodes.
    pub nodes: u32,
    /// How many of them crash for good.
    pub crashed: u32,
    /// How nodes fail. Under `All` a family is asked once for each part, and is held to what it
    /// promises every time.
    pub faults: Faults,
    /// Whether the timing is `Rounds`.
    pub in_rounds: bool,
    /// Whether the detector is never wrong. If so, no message is lost either.
    pub reliable: bool,
    /// Whether a request to a live node without the rumor can succeed at all. It cannot under
    /// `Asleep(1.0)`, if every message is lost, or across a partition that never heals.
    pub reachable: bool,
    /// Whether every message gets to its address, however late.
    pub(crate) lossless: bool,
}

impl Setting {
    /// Whether these are the paper's assumptions: initial crashes, and a detector that is never
    /// wrong.
    pub fn as_in_paper(&self) -> bool {
        self.faults == Faults::Initial && self.reliable
    }

    /// Whether nothing fails at all.
    pub fn faultless(&self) -> bool {
        self.as_in_paper() && self.crashed == 0
    }

    /// Whether every tell to a live node is taken. A detector plays no part in that.
    pub(crate) fn tells_arrive(&self) -> bool {
        self.faults == Faults::Initial && self.lossless
    }
}
