//! Failure models. Each says which nodes it picks, and what befalls them.
//!
//! In a trial that comes to the [`Outages`], which are all that engines and replays read.

mod outages;
mod victims;

pub(crate) use outages::{Outages, SpellKind, VictimSets};
pub(crate) use victims::{Groups, NodeSet, Portion, Victims, at_sites};

use super::LinkDelay;
use crate::protocol::{Faults, NodeId};
use crate::random::{Distribution, Key, Purpose};

/// All that fails in a case. The default is nothing.
#[derive(Clone, Debug)]
pub(crate) struct Failures {
    /// There is one at least, and there are several under `All`.
    pub parts: Vec<FailurePart>,
}

#[derive(Clone, Debug)]
pub(crate) struct FailurePart {
    pub victims: Victims,
    pub fate: Fate,
}

/// What befalls the victims. Each draws its own times.
#[derive(Clone, Debug)]
pub(crate) enum Fate {
    /// They are crashed from the start.
    Initial,
    Midrun {
        at: Distribution,
    },
    Late {
        until: Distribution,
    },
    Restart {
        at: Distribution,
        down: Distribution,
    },
    /// It has no victims: any request finds an uninformed callee asleep with this probability.
    Asleep(f64),
}

impl Default for Failures {
    fn default() -> Self {
        Self::initial(Victims::None)
    }
}

impl FailurePart {
    /// What promises may depend on.
    pub fn faults(&self) -> Faults {
        match self.fate {
            Fate::Initial => Faults::Initial,
            Fate::Midrun { .. } => Faults::Midrun,
            Fate::Late { .. } => Faults::Late,
            Fate::Restart { .. } => Faults::Restart,
            Fate::Asleep(_) => Faults::Asleep,
        }
    }

    /// Whether its victims go down for good.
    fn is_fatal(&self) -> bool {
        matches!(self.fate, Fate::Initial | Fate::Midrun { .. })
    }

    /// How many nodes go down for good, unless that is left to chance or to the sites.
    pub fn crashes(&self, nodes: u32) -> Option<u32> {
        if self.is_fatal() { self.victims.count(nodes) } else { Some(0) }
    }

    fn rounds_to_none(&self, nodes: u32) -> bool {
        match self.victims {
            Victims::Exactly(portion) if self.faults() != Faults::Initial => {
                portion.rounds_to_none(nodes - 1)
            }
            Victims::Groups(groups) => groups.failing.rounds_to_none(groups.among(nodes)),
            _ => false,
        }
    }
}

impl Failures {
    pub fn new(victims: Victims, fate: Fate) -> Self {
        Self { parts: vec![FailurePart { victims, fate }] }
    }

    /// These nodes are crashed from the start.
    pub fn initial(victims: Victims) -> Self {
        Self::new(victims, Fate::Initial)
    }

    /// Its part, unless it has several.
    pub fn only(&self) -> Option<&FailurePart> {
        if let [only] = &self.parts[..] { Some(only) } else { None }
    }

    pub fn are_initial(&self) -> bool {
        self.parts.iter().all(|part| part.faults() == Faults::Initial)
    }

    /// How many nodes each part of one kind picks, if it counts them.
    pub fn counts(&self, faults: Faults, nodes: u32) -> impl Iterator<Item = u32> {
        let parts = self.parts.iter().filter(move |part| part.faults() == faults);
        parts.filter_map(move |part| part.victims.count(nodes))
    }

    /// The most nodes that those parts pick together.
    pub fn most(&self, faults: Faults, nodes: u32) -> u32 {
        self.counts(faults, nodes).fold(0, u32::saturating_add).min(nodes - 1)
    }

    /// The probability that a request finds an uninformed callee asleep.
    pub fn chance_of_sleep(&self) -> f64 {
        self.parts.iter().fold(0.0, |so_far, part| match part.fate {
            Fate::Asleep(chance) => so_far + (1.0 - so_far) * chance,
            _ => so_far,
        })
    }

    /// Whether a share of the nodes is to fail in a way that `check` must count, and rounds to none.
    pub fn rounds_to_none(&self, nodes: u32) -> bool {
        self.parts.iter().any(|part| part.rounds_to_none(nodes))
    }

    /// About the memory that choosing the victims takes, for a family that allocates `heap` bytes.
    pub fn bytes(&self, nodes: u32, heap: u64) -> u64 {
        let unions = if self.only().is_some() { 0 } else { u64::from(nodes) / 4 };
        unions + self.parts.iter().map(|part| part.victims.bytes(nodes, heap)).sum::<u64>()
    }

    /// Returns what gives each trial's victims.
    pub fn prepare<'a>(
        &'a self,
        nodes: u32,
        links: &'a LinkDelay,
        weak_spots: &dyn Fn(u32) -> Option<Vec<NodeId>>,
    ) -> impl Fn(Key) -> VictimSets + Send + Sync + use<'a> {
        let prepare = |part: &'a FailurePart| part.victims.prepare(nodes, links, weak_spots);
        let draws: Vec<_> = self.parts.iter().map(prepare).collect();
        move |trial| draws.iter().enumerate().map(|(part, draw)| draw(trial, part)).collect()
    }
}

/// The root of a part's draws. The first has those that it would have alone.
fn key_of_part(trial: Key, part: usize) -> Key {
    if part == 0 { trial } else { trial.purpose(Purpose::FailurePart).at(part as u64) }
}
