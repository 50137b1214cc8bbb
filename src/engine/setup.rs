//! What every engine is given, and what it gives back.

use super::monitor::Record;
use crate::model::{Feature, Features, World};
use crate::progress::Supervisor;

/// All that an engine is given for one trial, but the protocol.
#[derive(Clone, Copy)]
pub(super) struct Setup<'a> {
    pub world: &'a World<'a>,
    /// Those of the model and of the protocol.
    pub features: Features,
    pub keeps_curve: bool,
    /// Whether nodes are taken to have backlogs from the start, and not from the first tell.
    pub has_backlogs: bool,
    pub supervisor: &'a dyn Supervisor,
}

impl Setup<'_> {
    pub fn has(&self, feature: Feature) -> bool {
        self.features.contains(feature)
    }
}

/// A trial that has run by the rules, and was not interrupted.
pub(super) struct Ended {
    pub record: Record,
    /// Whether some requests departed ahead of their time before the trial had to stop that.
    pub has_mixed_orders: bool,
}

#[derive(Debug, PartialEq)]
pub(super) enum Abandoned {
    Interrupted,
    /// A shortcut has found that the trial is not of its kind.
    Unsuited,
}
