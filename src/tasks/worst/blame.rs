//! Which nodes a trial suggests to crash, or to keep crashed.

use crate::engine::{CallLog, Record, Trace};
use crate::protocol::NodeId;

#[derive(Clone, Copy)]
pub(super) enum Blaming {
    /// Along the critical path, a crashed callee gets 1, and the i-th live one `decay`^i. Crashing an
    /// early callee keeps the long list behind it together, so it delays the most.
    Delay { decay: f64 },
    /// The live node through which the most others were informed gets their number. It is for
    /// protocols that may not make up for a crash.
    Loss,
}

impl Blaming {
    pub fn add(self, record: &Record, trace: &Trace, blamed: &mut Vec<(NodeId, f64)>) {
        match self {
            Self::Delay { decay } => {
                let mut of_next_live = 1.0;
                for call in trace.critical_path(record.times.map(|times| times.completion)) {
                    let callee = trace.calls[call].callee;
                    if trace.crash_time(callee).is_finite() {
                        blamed.push((callee, 1.0));
                    } else {
                        blamed.push((callee, of_next_live));
                        of_next_live *= decay;
                    }
                }
            }
            Self::Loss => blamed.extend(most_relied_on(trace)),
        }
    }
}

/// The source aside.
fn most_relied_on(trace: &Trace) -> Option<(NodeId, f64)> {
    let handover = |call: &CallLog| {
        let (taker, time) = call.informed?;
        Some((time, taker, call.giver()))
    };
    let mut handovers: Vec<_> = trace.calls.iter().filter_map(handover).collect();
    handovers.sort_by(|left, right| left.0.total_cmp(&right.0));
    let mut reached = vec![1u32; trace.nodes() as usize];
    for &(_, taker, giver) in handovers.iter().rev() {
        reached[giver.index()] += reached[taker.index()];
    }
    let most = handovers.iter().map(|&(_, taker, _)| taker).max_by_key(|id| reached[id.index()])?;
    Some((most, reached[most.index()].into()))
}
