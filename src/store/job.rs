//! The kinds of work that write into a folder, and what their results are of.

use super::manifest::scenario_checksum;
use crate::scenario::Description;
use serde::{Deserialize, Serialize};

/// Each writes files of its own, and so has a lock and a ledger of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Job {
    /// A merge and a plot too.
    Run,
    Check,
    Law,
    Worst,
    Replay,
}

impl Job {
    pub const ALL: [Self; 5] = [Self::Run, Self::Check, Self::Law, Self::Worst, Self::Replay];

    pub fn command(self) -> &'static str {
        match self {
            Self::Run => "run",
            Self::Check => "check",
            Self::Law => "law",
            Self::Worst => "worst",
            Self::Replay => "replay",
        }
    }

    /// In messages, and in the names of its hidden files.
    pub(super) fn noun(self) -> &'static str {
        if self == Self::Worst { "search" } else { self.command() }
    }
}

/// The scenario behind some results. Its title, its charts and its number of trials do not count.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Origin {
    scenario: u32,
    /// `None` if the results are the same for all.
    seed: Option<u64>,
}

impl Origin {
    pub fn of(scenario: &Description) -> Self {
        Self { seed: Some(scenario.seed), ..Self::without_seed(scenario) }
    }

    pub fn without_seed(scenario: &Description) -> Self {
        Self { scenario: scenario_checksum(scenario), seed: None }
    }

    pub(super) fn agrees_with(self, other: Self) -> bool {
        self.scenario == other.scenario && self.seed.zip(other.seed).is_none_or(|(a, b)| a == b)
    }
}
