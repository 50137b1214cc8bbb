//! Which of the paper's results applies to a case.

use crate::analysis::{self, Law};
use crate::model::{Failures, Model};

/// The constant for which the paper's bounds hold with high probability.
const C: f64 = 3.5;
const LEMMA: &str = "Lemma 2.2";

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Theory {
    /// The name of a result, and its bound on rounds.
    pub bound: Option<(String, f64)>,
    pub exact: Option<Exact>,
}

/// An exact law, by the probability that a call fails.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Exact {
    Gp(f64),
    Wakeup(f64),
}

impl Exact {
    pub fn law(self, nodes: u32) -> Option<Law> {
        match self {
            Self::Gp(failure) => Law::of_gp(nodes, failure),
            Self::Wakeup(failure) => Law::of_wakeup(nodes, failure),
        }
    }
}

impl Theory {
    /// The least probability with which the bound holds on so many nodes. Journals do not store
    /// it, as it follows from the name.
    pub fn probability(&self, nodes: u32) -> f64 {
        let bound = match self.bound.as_ref().map(|(name, _)| name.as_str()) {
            Some(LEMMA) => return 1.0,
            Some(name) if name.starts_with("Theorem 4.3") => analysis::adversary_bound(nodes, 0, C),
            Some(_) => analysis::random_crash_bound(nodes, 0.0, C),
            None => None,
        };
        bound.map_or(0.0, |bound| bound.probability)
    }

    pub(super) fn of(built_in: Option<&str>, model: &Model) -> Self {
        let nodes = model.nodes;
        let crashed = model.failures.count(model.nodes).unwrap_or(0);
        let random = |theorem: &str, failure| {
            analysis::random_crash_bound(nodes, failure, C)
                .map(|bound| (format!("Theorem {theorem} (c = {C})"), bound.rounds))
        };
        let (bound, exact) = match (built_in.filter(|_| model.timing.in_rounds), &model.failures) {
            (Some("Gp" | "GpUniform"), Failures::None) => (None, Some(Exact::Gp(0.0))),
            (Some("Gp" | "GpUniform"), &Failures::Random(failure)) => {
                (random("3.5", failure), Some(Exact::Gp(failure)))
            }
            (Some("Wakeup"), &Failures::Asleep(failure)) => {
                (random("3.1", failure), Some(Exact::Wakeup(failure)))
            }
            (Some("Gp"), Failures::First(_) | Failures::Targeted(_) | Failures::Nodes(_)) => (
                analysis::worst_case_rounds(nodes, crashed)
                    .map(|rounds| (LEMMA.into(), rounds.into())),
                None,
            ),
            // A random crash set is to `Gp` what any crash set is to `GpUniform`.
            (Some("Gp"), Failures::Exactly(_))
            | (
                Some("GpUniform"),
                Failures::Exactly(_)
                | Failures::First(_)
                | Failures::Targeted(_)
                | Failures::Nodes(_),
            ) => (
                analysis::adversary_bound(nodes, crashed, C)
                    .map(|bound| (format!("Theorem 4.3 (c = {C})"), bound.rounds)),
                None,
            ),
            _ => (None, None),
        };
        Self { bound, exact }
    }
}
