//! The calls that brought nodes the rumor. A node that restarts can get it more than once.

use super::{CallLog, Trace};
use crate::protocol::NodeId;

#[derive(Clone, Copy)]
pub(crate) struct News {
    pub node: NodeId,
    pub time: f64,
    /// Its place among the calls.
    pub call: usize,
}

/// By node, and then by time.
pub(crate) struct Informers(Vec<News>);

impl Informers {
    pub fn among<'a>(calls: impl Iterator<Item = &'a CallLog>) -> Self {
        let news = |(call, log): (usize, &CallLog)| {
            log.informed.map(|(node, time)| News { node, time, call })
        };
        let mut all: Vec<_> = calls.enumerate().filter_map(news).collect();
        all.sort_unstable_by(|a, b| a.node.cmp(&b.node).then(a.time.total_cmp(&b.time)));
        Self(all)
    }

    /// In order of time.
    pub fn of(&self, node: NodeId) -> &[News] {
        let from_it = &self.0[self.0.partition_point(|news| news.node < node)..];
        &from_it[..from_it.iter().take_while(|news| news.node == node).count()]
    }

    /// The last by this time.
    pub fn last(&self, node: NodeId, time: f64) -> Option<News> {
        self.of(node).iter().rfind(|news| news.time <= time).copied()
    }

    /// The last of all, unless the node has restarted since.
    pub fn lasting(&self, node: NodeId, trace: &Trace) -> Option<News> {
        let last = self.of(node).last().copied();
        last.filter(|news| trace.up_times(node).all(|up| up <= news.time))
    }
}
