//! Which of the paper's results applies to a case.

use super::exact::Exact;
use crate::analysis;
use crate::model::{Model, Victims};
use crate::protocol::{Analysed, Faults};
use std::fmt;

/// The constant for which the paper's bounds hold with high probability.
const C: f64 = 3.5;

/// One of the paper's bounds on rounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Theorem {
    WorstCase,
    Sleep,
    RandomCrashes,
    Adversary,
}

impl Theorem {
    pub const ALL: [Self; 4] = [Self::WorstCase, Self::Sleep, Self::RandomCrashes, Self::Adversary];

    /// The least probability with which its bound holds on so many nodes.
    fn probability(self, nodes: u32) -> f64 {
        let bound = match self {
            Self::WorstCase => return 1.0,
            Self::Sleep | Self::RandomCrashes => analysis::random_crash_bound(nodes, 0.0, C),
            Self::Adversary => analysis::adversary_bound(nodes, 0, C),
        };
        bound.map_or(0.0, |bound| bound.probability)
    }
}

/// Journals store this name.
impl fmt::Display for Theorem {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let number = match self {
            Self::WorstCase => return formatter.write_str("Lemma 2.2"),
            Self::Sleep => "3.1",
            Self::RandomCrashes => "3.5",
            Self::Adversary => "4.3",
        };
        write!(formatter, "Theorem {number} (c = {C})")
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Theory {
    /// With its number of rounds.
    pub bound: Option<(Theorem, f64)>,
    pub exact: Option<Exact>,
}

impl Theory {
    /// The least probability with which the bound holds on so many nodes.
    pub fn probability(&self, nodes: u32) -> f64 {
        self.bound.map_or(0.0, |(theorem, _)| theorem.probability(nodes))
    }

    pub(super) fn of(protocol: Option<Analysed>, model: &Model, exact: Option<Exact>) -> Self {
        Self { bound: bound(protocol, model), exact }
    }
}

fn bound(protocol: Option<Analysed>, model: &Model) -> Option<(Theorem, f64)> {
    use Analysed::{Gp, UniformOrder, Wakeup};
    let nodes = model.nodes;
    let part = model.failures.only()?;
    let crashed = part.crashes(nodes).unwrap_or(0);
    let random =
        |theorem, failure| Some((theorem, analysis::random_crash_bound(nodes, failure, C)?.rounds));
    match (protocol.filter(|_| model.has_clock() && !model.timing.is_lossy())?, &part.victims) {
        (Wakeup, _) if part.faults() == Faults::Asleep => {
            random(Theorem::Sleep, model.failures.chance_of_sleep())
        }
        _ if part.faults() != Faults::Initial => None,
        (Gp | UniformOrder, &Victims::Random(failure)) => random(Theorem::RandomCrashes, failure),
        (Gp, Victims::First(_) | Victims::Targeted(_) | Victims::Nodes(_)) => {
            Some((Theorem::WorstCase, analysis::worst_case_rounds(nodes, crashed)?.into()))
        }
        // A random crash set is to `Gp` what any crash set is to `GpUniform`.
        (Gp | UniformOrder, Victims::Exactly(_))
        | (UniformOrder, Victims::First(_) | Victims::Targeted(_) | Victims::Nodes(_)) => {
            Some((Theorem::Adversary, analysis::adversary_bound(nodes, crashed, C)?.rounds))
        }
        _ => None,
    }
}
