//! What a replay returns.

use super::traced::Replayed;
use crate::engine::{CallEnd, CallLog};
use crate::metrics::Standing;
use crate::protocol::NodeId;
use crate::tasks::label::CaseLabel;
use crate::tasks::run::TrialResults;

/// The results of [`replay`](crate::Simulator::replay).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReplayResults {
    /// Whether every promise held in this trial.
    pub standing: Standing,
    /// The case of the trial.
    pub case: CaseLabel,
    /// What a run gives for it.
    pub trial: TrialResults,
    /// Its calls and tells, in order of sending.
    pub requests: Vec<ReplayedRequest>,
    /// A sentence for each step; `None` if the trial is too long to tell.
    pub story: Option<Vec<String>>,
    /// What `sim replay` would have warned of.
    pub warnings: Vec<String>,
}

/// A call or a tell: a row of `calls.csv`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReplayedRequest {
    /// The node that sent it.
    pub caller: NodeId,
    /// The node that it was for.
    pub callee: NodeId,
    /// Whether it is a tell, which has no outcome.
    pub is_tell: bool,
    /// When its first bit was sent; `None` unless it was a flow.
    pub started: Option<f64>,
    /// When it left.
    pub sent: f64,
    /// When it first arrived; `None` if it was lost, and so was every copy of it.
    pub arrived: Option<f64>,
    /// How often it was sent again.
    pub retries: u32,
    /// When and how the call ended; `None` if the caller crashed or the trial ended first.
    pub resolved: Option<(f64, CallEnd)>,
    /// What it appended to the rumor; 0 unless a live callee took it.
    pub bits: u64,
    /// The end that got the rumor from it, and when.
    pub informed: Option<(NodeId, f64)>,
}

impl ReplayResults {
    pub(crate) fn new(replayed: Replayed, warnings: Vec<String>) -> Self {
        let request = |log: CallLog| ReplayedRequest {
            caller: log.caller,
            callee: log.callee,
            is_tell: log.is_tell,
            started: log.started,
            sent: log.sent,
            arrived: log.first_arrival(),
            retries: log.retries.len() as u32,
            resolved: log.resolved,
            bits: log.bits,
            informed: log.informed,
        };
        let story = replayed.story();
        Self {
            standing: replayed.standing(),
            case: CaseLabel::new(&replayed.scenario, replayed.wanted.case),
            trial: TrialResults::new(&replayed.record),
            requests: replayed.trace.calls.into_iter().map(request).collect(),
            story,
            warnings,
        }
    }
}
