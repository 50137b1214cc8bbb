//! Which nodes a trial suggests to crash, or to keep crashed.

use crate::engine::{CallLog, Detail, Installed, Record, Trace};
use crate::progress::Supervisor;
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
    /// Runs a trial, and adds what it blames. Returns `None` if the supervisor stops it.
    pub fn add(
        self,
        case: &Installed,
        trial: u64,
        supervisor: &dyn Supervisor,
        blamed: &mut Vec<(NodeId, f64)>,
    ) -> Option<Record> {
        let Self::Delay { decay } = self else {
            let (record, trace) = case.trace(trial, Detail::Calls, supervisor)?;
            blamed.extend(most_relied_on(&trace));
            return Some(record);
        };
        let (record, callees) = case.critical_callees(trial, supervisor)?;
        let mut of_next_live = 1.0;
        for (callee, is_crashed) in callees {
            if is_crashed {
                blamed.push((callee, 1.0));
            } else {
                blamed.push((callee, of_next_live));
                of_next_live *= decay;
            }
        }
        Some(record)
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
