//! How a task ended.

/// Whether the promises held. A broken promise outranks an open question.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standing {
    /// Every promise held in every trial, or in every order of events.
    Held,
    /// No promise broke, but some trial or search hit a limit before it ended, or a `target` is
    /// undecided.
    Inconclusive,
    /// Some run broke a promise, or a property that the scenario requires, or a case missed the
    /// scenario's `target`.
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
}
