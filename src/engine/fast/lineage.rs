//! The critical path of a trial that is walked, without a log of its calls.
//!
//! Each node is called once, so a callee names its call. A call waits for the one before it of its
//! caller, or else for that which informed the caller.

use crate::model::{CallTimes, Headers};
use crate::protocol::NodeId;

/// A time of a call, and then its place in the order of sending. Times sort as their bits do.
type Lateness = (u64, u64, NodeId, u32);

pub(in crate::engine) struct Lineage {
    /// For each caller, what its next call waits for.
    latest: Vec<NodeId>,
    /// For each callee, what its call has waited for. The source stands for nothing.
    awaited: Vec<NodeId>,
    /// The callees of the last call to inform a node, and of the last to end.
    last_news: Option<(Lateness, NodeId)>,
    last_end: Option<(Lateness, NodeId)>,
}

impl Lineage {
    pub fn new(nodes: u32) -> Self {
        let latest: Vec<_> = (0..nodes).map(NodeId).collect();
        Self { awaited: latest.clone(), latest, last_news: None, last_end: None }
    }

    /// Takes the calls of each caller in their order.
    pub(super) fn add<const N: usize>(&mut self, calls: &Headers<N>, times: &CallTimes<N>) {
        for lane in 0..N {
            let (caller, callee) = (NodeId(calls.from[lane]), NodeId(calls.to[lane]));
            self.awaited[callee.index()] =
                std::mem::replace(&mut self.latest[caller.index()], callee);
            let at = |time: f64| {
                let sent_at = times.sent_at[lane].to_bits();
                Some(((time.to_bits(), sent_at, caller, calls.serial[lane]), callee))
            };
            if at(times.ends_at[lane]) > self.last_end {
                self.last_end = at(times.ends_at[lane]);
            }
            if at(times.arrives_at[lane]) > self.last_news && !times.fails[lane] {
                self.last_news = at(times.arrives_at[lane]);
            }
        }
    }

    /// The callees of [`Trace::critical_path`](crate::engine::Trace::critical_path).
    pub fn critical_callees(&self, completion: f64) -> Vec<NodeId> {
        let last_news = self.last_news.filter(|((time, ..), _)| *time == completion.to_bits());
        let last = last_news.or(self.last_end).map(|(_, callee)| callee);
        let back = std::iter::successors(last, |callee| Some(self.awaited[callee.index()]));
        let mut path: Vec<_> = back.take_while(|&callee| callee != NodeId::SOURCE).collect();
        path.reverse();
        path
    }
}
