//! What a search for the worst crashes returns.

use super::cases::Searches;
use super::score::Goal;
use super::stages::Found;
use crate::metrics::Standing;
use crate::protocol::NodeId;
use crate::tasks::label::CaseLabel;

/// The results of [`worst`](crate::Simulator::worst).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct WorstResults {
    /// Whether every promise held under the crashes that were found.
    pub standing: Standing,
    /// The cases in which nodes are crashed at the start. There is at least one.
    pub cases: Vec<WorstCase>,
    /// What `sim worst` would have warned of.
    pub warnings: Vec<String>,
}

/// A row of `worst.csv`, with its crashes. A worse set may exist.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct WorstCase {
    /// Which it is.
    pub case: CaseLabel,
    /// The worst set that was found, in ascending order.
    pub crashed: Vec<NodeId>,
    /// What `given` and `found` measure.
    pub goal: Goal,
    /// Under the case's own failures.
    pub given: f64,
    /// Under `crashed`.
    pub found: f64,
    /// Half the width of the 95% confidence interval of `found`; `None` for one trial.
    pub ci95: Option<f64>,
    /// The trials behind each of the two.
    pub trials: u64,
    /// The first trial that broke a promise under `crashed`.
    pub first_broken: Option<u64>,
}

impl WorstResults {
    pub(crate) fn new(
        Searches { scenario, cases, standing }: Searches,
        warnings: Vec<String>,
    ) -> Self {
        let case = |(number, Found { crashed, goal, given, found, trials })| WorstCase {
            case: CaseLabel::new(&scenario, number),
            crashed,
            goal,
            given: given.mean(goal),
            found: found.mean(goal),
            ci95: found.estimate(goal).ci95(),
            trials,
            first_broken: found.broken,
        };
        Self { standing, cases: cases.into_iter().map(case).collect(), warnings }
    }
}
