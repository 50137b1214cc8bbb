//! Failure models. Each says which nodes it picks, when those are down, and who sleeps.
//!
//! In a trial that comes to the [`Outages`], which are all that engines and replays read.

mod outages;
mod victims;

pub(crate) use outages::{Outages, Spell, SpellKind};
pub(crate) use victims::{Groups, NodeSet, Portion, Victims, share_of};

use crate::protocol::Faults;
use crate::random::Distribution;

/// The default is no failure at all.
#[derive(Clone, Debug, Default)]
pub(crate) struct Failures {
    pub victims: Victims,
    pub kind: SpellKind,
    /// When each victim goes down, unless it is down from the start.
    pub from: Option<Distribution>,
    /// When it comes up, unless it never does.
    pub until: Option<Distribution>,
    /// The probability that a request finds an uninformed callee asleep.
    pub sleep: Option<f64>,
}

impl Failures {
    /// These nodes are crashed from the start.
    pub fn initial(victims: Victims) -> Self {
        Self { victims, ..Self::default() }
    }

    /// What promises may depend on.
    pub fn faults(&self) -> Faults {
        match self {
            Self { sleep: Some(_), .. } => Faults::Asleep,
            Self { until: Some(_), .. } => Faults::Late,
            Self { from: Some(_), .. } => Faults::Midrun,
            Self { .. } => Faults::Initial,
        }
    }

    pub fn chance_of_sleep(&self) -> f64 {
        self.sleep.unwrap_or(0.0)
    }

    /// How many nodes go down for good, unless that is left to chance or to the sites.
    pub fn crashes(&self, nodes: u32) -> Option<u32> {
        if self.until.is_some() { Some(0) } else { self.victims.count(nodes) }
    }

    /// Whether a share of the nodes is to fail in a way that `check` must count, and rounds to none.
    pub fn rounds_to_none(&self, nodes: u32) -> bool {
        match self.victims {
            Victims::Exactly(portion) if self.faults() != Faults::Initial => {
                portion.rounds_to_none(nodes - 1)
            }
            Victims::Groups(groups) => groups.failing.rounds_to_none(groups.among(nodes)),
            _ => false,
        }
    }
}
