//! Which of the paper's results applies to a case.

use super::exact::Exact;
use crate::analysis;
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

    pub(super) fn of(built_in: Option<&str>, model: &Model, exact: Option<Exact>) -> Self {
        Self { bound: bound(built_in, model), exact }
    }
}

fn bound(built_in: Option<&str>, model: &Model) -> Option<(String, f64)> {
    let nodes = model.nodes;
    let crashed = model.failures.count(nodes).unwrap_or(0);
    let named = |theorem: &str, bound: Option<analysis::Bound>| {
        Some((format!("Theorem {theorem} (c = {C})"), bound?.rounds))
    };
    let random = |theorem, failure| named(theorem, analysis::random_crash_bound(nodes, failure, C));
    match (built_in.filter(|_| model.timing.in_rounds)?, &model.failures) {
        ("Gp" | "GpUniform", &Failures::Random(failure)) => random("3.5", failure),
        ("Wakeup", &Failures::Asleep(failure)) => random("3.1", failure),
        ("Gp", Failures::First(_) | Failures::Targeted(_) | Failures::Nodes(_)) => {
            Some((LEMMA.into(), analysis::worst_case_rounds(nodes, crashed)?.into()))
        }
        // A random crash set is to `Gp` what any crash set is to `GpUniform`.
        ("Gp" | "GpUniform", Failures::Exactly(_))
        | ("GpUniform", Failures::First(_) | Failures::Targeted(_) | Failures::Nodes(_)) => {
            named("4.3", analysis::adversary_bound(nodes, crashed, C))
        }
        _ => None,
    }
}
