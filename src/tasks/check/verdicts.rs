//! What the check of a case has found.

use super::scope::Scope;
use crate::engine::explorer::{Counterexample, Findings};
use crate::protocol::{Properties, Property};

/// What a check has found of a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// In every order of events, for the nodes, crashes and dice that were covered.
    Holds,
    /// There is a counterexample.
    Violated,
    /// The search gave up without finding one.
    Inconclusive,
}

impl Verdict {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Violated => "violated",
            Self::Inconclusive => "inconclusive",
        }
    }
}

pub(crate) struct Checked {
    pub scope: Scope,
    /// The failures that were tried, in words.
    pub crashes: String,
    pub findings: Findings,
    pub judged: Properties,
    /// What the protocol is meant to do.
    pub aims: Properties,
    /// Whether the family has rolled its stored dice, of which only symmetry covers other outcomes.
    pub has_stored_dice: bool,
}

impl Checked {
    pub fn counterexample(&self, property: Property) -> Option<&Counterexample> {
        self.findings.counterexamples[property as usize].as_ref()
    }

    pub fn verdict(&self, property: Property) -> Verdict {
        match self.counterexample(property) {
            Some(_) => Verdict::Violated,
            None if self.is_open() => Verdict::Inconclusive,
            None => Verdict::Holds,
        }
    }

    pub fn is_broken(&self, property: Property) -> bool {
        self.counterexample(property).is_some_and(Counterexample::breaks_promise)
    }

    pub fn breaks_a_promise(&self) -> bool {
        self.judged.iter().any(|property| self.is_broken(property))
    }

    pub fn misses_nodes(&self) -> bool {
        self.counterexample(Property::AllInformed).is_some()
    }

    /// Whether it is promised for every crash set, or at least for the one that violates it.
    pub fn is_promised(&self, property: Property) -> bool {
        !self.findings.unpromised_somewhere.contains(property) || self.is_broken(property)
    }

    /// Whether it is promised for some crash sets only, and held for all of those.
    pub fn holds_where_promised(&self, property: Property) -> bool {
        !self.is_promised(property)
            && self.findings.promised_somewhere.contains(property)
            && !self.is_open()
    }

    /// Whether less was searched than was asked for.
    pub fn is_open(&self) -> bool {
        self.findings.is_cut || self.findings.obstacle.is_some()
    }
}
