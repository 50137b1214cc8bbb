//! Which of the paper's results applies to a case.

use super::exact::Exact;
use crate::analysis;
use crate::model::{Model, Victims};
use crate::protocol::{Analysed, Faults};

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

    pub(super) fn of(protocol: Option<Analysed>, model: &Model, exact: Option<Exact>) -> Self {
        Self { bound: bound(protocol, model), exact }
    }
}

fn bound(protocol: Option<Analysed>, model: &Model) -> Option<(String, f64)> {
    use Analysed::{Gp, UniformOrder, Wakeup};
    let nodes = model.nodes;
    let crashed = model.failures.crashes(nodes).unwrap_or(0);
    let named = |theorem: &str, bound: Option<analysis::Bound>| {
        Some((format!("Theorem {theorem} (c = {C})"), bound?.rounds))
    };
    let random = |theorem, failure| named(theorem, analysis::random_crash_bound(nodes, failure, C));
    match (protocol.filter(|_| model.timing.in_rounds)?, &model.failures.victims) {
        (Wakeup, _) => random("3.1", model.failures.sleep?),
        _ if model.failures.faults() != Faults::Initial => None,
        (Gp | UniformOrder, &Victims::Random(failure)) => random("3.5", failure),
        (Gp, Victims::First(_) | Victims::Targeted(_) | Victims::Nodes(_)) => {
            Some((LEMMA.into(), analysis::worst_case_rounds(nodes, crashed)?.into()))
        }
        // A random crash set is to `Gp` what any crash set is to `GpUniform`.
        (Gp | UniformOrder, Victims::Exactly(_))
        | (UniformOrder, Victims::First(_) | Victims::Targeted(_) | Victims::Nodes(_)) => {
            named("4.3", analysis::adversary_bound(nodes, crashed, C))
        }
        _ => None,
    }
}
