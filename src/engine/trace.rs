//! The log of one trial's calls, kept only for a replay.

use crate::model::{Header, World};
use crate::protocol::NodeId;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CallEnd {
    Answered,
    Failed,
    TimedOut,
}

#[derive(Clone, Debug)]
pub(crate) struct CallLog {
    pub caller: NodeId,
    pub callee: NodeId,
    pub sent: f64,
    /// `None` if the request was lost.
    pub arrived: Option<f64>,
    /// `None` if the caller crashed or the trial ended first.
    pub resolved: Option<(f64, CallEnd)>,
    /// 0 unless a live callee took the request.
    pub bits: u64,
    /// The end that got the rumor from this call, and when.
    pub informed: Option<(NodeId, f64)>,
    /// Whether it was logged before it left.
    ahead: bool,
}

#[derive(Default)]
pub(crate) struct Trace {
    /// In order of sending, once the trial is over.
    pub calls: Vec<CallLog>,
    /// When each node crashed; infinite for a live one.
    pub crash_times: Vec<f64>,
    by_header: FxHashMap<Header, usize>,
}

impl Trace {
    #[cold]
    pub(super) fn sent(&mut self, call: Header, sent: f64, arrived: Option<f64>, ahead: bool) {
        self.by_header.insert(call, self.calls.len());
        self.calls.push(CallLog {
            caller: call.from,
            callee: call.to,
            sent,
            arrived,
            resolved: None,
            bits: 0,
            informed: None,
            ahead,
        });
    }

    #[cold]
    pub(super) fn call(&mut self, call: Header) -> &mut CallLog {
        &mut self.calls[self.by_header[&call]]
    }

    /// Drops the calls that had not left when the trial ended.
    pub(super) fn close(&mut self, world: &World, end: f64) {
        self.by_header = FxHashMap::default();
        self.calls.retain(|call| call.sent < end || !call.ahead);
        self.calls.sort_by(|left, right| {
            left.sent.total_cmp(&right.sent).then(left.caller.cmp(&right.caller))
        });
        self.crash_times = (0..world.model.nodes).map(|id| world.crash_time(NodeId(id))).collect();
    }

    /// For each node, the call that informed it.
    pub fn informers(&self) -> Vec<Option<usize>> {
        let mut informers = vec![None; self.crash_times.len()];
        for (index, call) in self.calls.iter().enumerate() {
            if let Some((node, _)) = call.informed {
                informers[node.index()] = Some(index);
            }
        }
        informers
    }

    /// The calls that decided the completion time, in order: those that carried the rumor
    /// to the last one, and those that each node on the way had to finish first.
    pub fn critical_path(&self, completion: Option<f64>) -> Vec<usize> {
        let informers = self.informers();
        let informed_at = |call: &CallLog| call.informed.map(|(_, time)| time);
        let end = |call: &CallLog| {
            call.resolved.map(|(time, _)| time).or(informed_at(call)).unwrap_or(0.0)
        };
        let last_news = self
            .calls
            .iter()
            .rposition(|call| completion.is_some() && informed_at(call) == completion);
        let mut next = last_news.or_else(|| {
            (0..self.calls.len())
                .max_by(|&left, &right| end(&self.calls[left]).total_cmp(&end(&self.calls[right])))
        });

        let mut latest = vec![None; informers.len()];
        let previous: Vec<_> = self
            .calls
            .iter()
            .enumerate()
            .map(|(index, call)| latest[call.caller.index()].replace(index))
            .collect();
        let mut path = Vec::new();
        let mut is_on_path = vec![false; self.calls.len()];
        // With delays of zero, "earlier" can run in a circle.
        while let Some(index) =
            next.filter(|&index| !std::mem::replace(&mut is_on_path[index], true))
        {
            path.push(index);
            let call = &self.calls[index];
            let is_pull = call.informed.is_some_and(|(node, _)| node == call.caller);
            let informer = informers[if is_pull { call.callee } else { call.caller }.index()];
            let since =
                informer.and_then(|informer| informed_at(&self.calls[informer])).unwrap_or(0.0);
            let own_call = previous[index].filter(|&own| !is_pull && self.calls[own].sent >= since);
            next = own_call.or(informer);
        }
        path.reverse();
        path
    }
}
