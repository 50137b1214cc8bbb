//! `nodes.csv`: how the rumor reached each node of a trial.

use crate::engine::Trace;
use crate::protocol::NodeId;
use crate::report::csv::to_csv;

const PIECE: u32 = 1 << 14;

/// In pieces, since a trial can have millions of nodes.
pub(super) fn nodes_csv(trace: &Trace) -> impl Iterator<Item = Vec<u8>> {
    let mut news = vec![None; trace.nodes() as usize];
    for call in trace.calls.iter().chain(&trace.late_news) {
        if let Some((node, time)) = call.informed {
            news[node.index()] = Some((call.giver(), time));
        }
    }
    let hops = hops(trace.nodes(), |node| Some(news[node.index()]?.0));
    let row = move |node: NodeId| {
        let (informer, informed_at) = news[node.index()].unzip();
        let informed_at = informed_at.or((node == NodeId::SOURCE).then_some(0.0));
        let crashed_at = Some(trace.crash_time(node)).filter(|time| time.is_finite());
        (node.0, informed_at, informer.map(|it| it.0), hops[node.index()], crashed_at)
    };
    let pieces = (0..trace.nodes()).step_by(PIECE as usize).map(move |first| {
        to_csv("", (first..trace.nodes().min(first + PIECE)).map(NodeId).map(&row))
    });
    ["node,informed_at,informer,hops,crashed_at\n".into()].into_iter().chain(pieces)
}

/// For each node, how often the rumor was passed on between the source and it.
fn hops(nodes: u32, informer: impl Fn(NodeId) -> Option<NodeId>) -> Vec<Option<u32>> {
    let mut hops = vec![None; nodes as usize];
    hops[NodeId::SOURCE.index()] = Some(0);
    let mut way = Vec::new();
    for node in (0..nodes).map(NodeId) {
        let upwards = std::iter::successors(Some(node), |&node| informer(node));
        way.extend(upwards.take_while(|node| hops[node.index()].is_none()));
        while let Some(node) = way.pop() {
            hops[node.index()] = informer(node).and_then(|from| Some(hops[from.index()]? + 1));
        }
    }
    hops
}
