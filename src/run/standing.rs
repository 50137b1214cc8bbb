//! How a job ended.

use super::Summary;

/// Whether the promises of a run held. A broken promise outranks an open question.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standing {
    /// Every promise held in every trial.
    Held,
    /// No promise broke, but some trial hit a limit before it ended.
    Inconclusive,
    /// Some trial broke a promise, or a property that the scenario requires.
    Broken,
}

impl Standing {
    pub(crate) fn of(is_broken: bool, is_inconclusive: bool) -> Self {
        match (is_broken, is_inconclusive) {
            (true, _) => Self::Broken,
            (false, true) => Self::Inconclusive,
            (false, false) => Self::Held,
        }
    }

    pub(crate) fn of_cases(summaries: &[Summary]) -> Self {
        Self::of(
            summaries.iter().any(|summary| summary.broken.count > 0),
            summaries.iter().any(|summary| summary.unfinished.count > 0),
        )
    }
}
