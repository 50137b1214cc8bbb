//! One of several equal shares of a run.

use serde::Serialize;
use std::fmt;

/// Trial t of case c belongs to shard (c + t) mod `count`.
///
/// That does not depend on the number of trials, which can therefore be raised
/// later, and it spreads cases with few trials over all shards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Shard {
    pub index: u32,
    pub count: u32,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };
    pub const MAX_COUNT: u32 = 100_000;

    pub fn is_valid(self) -> bool {
        self.index < self.count && self.count <= Self::MAX_COUNT
    }

    /// The index of the shard that has this trial.
    pub fn owner(count: usize, case: usize, trial: u64) -> usize {
        ((case as u64 + trial) % count as u64) as usize
    }

    /// The trial at a position among this shard's trials of a case.
    pub fn trial(self, case: usize, position: u64) -> u64 {
        let count = u64::from(self.count);
        (u64::from(self.index) + count - case as u64 % count) % count + position * count
    }

    /// How many of a case's trials are this shard's.
    pub fn share(self, case: usize, trials: u64) -> u64 {
        trials.saturating_sub(self.trial(case, 0)).div_ceil(self.count.into())
    }

    pub fn folder_name(index: impl fmt::Display, count: u32) -> String {
        format!("shard-{index}-of-{count}")
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}

impl std::str::FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parsed = text.split_once('/').and_then(|(index, count)| {
            Some(Self { index: index.trim().parse().ok()?, count: count.trim().parse().ok()? })
        });
        parsed.filter(|shard| shard.is_valid()).ok_or_else(|| {
            format!("write I/N, with I from 0 to N − 1 and N up to {}, as in 0/4", Self::MAX_COUNT)
        })
    }
}
