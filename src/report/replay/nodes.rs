//! `nodes.csv`: how the rumor reached each node of a trial.

use crate::engine::{CallLog, Informers, Trace};
use crate::protocol::NodeId;
use crate::report::csv::to_csv;

const PIECE: u32 = 1 << 14;

/// In pieces, since a trial can have millions of nodes.
pub(super) fn nodes_csv(trace: &Trace) -> impl Iterator<Item = Vec<u8>> {
    let calls = trace.calls.iter().chain(&trace.late_news);
    let calls: Vec<_> = calls.filter(|call| call.informed.is_some()).collect();
    let informers = Informers::among(calls.iter().copied());
    let hops = hops(&calls, &informers);
    let row = move |node: NodeId| {
        let news = informers.lasting(node, trace);
        let is_source = node == NodeId::SOURCE;
        (
            node.0,
            news.map(|news| news.time).or(is_source.then_some(0.0)),
            news.map(|news| calls[news.call].giver().0),
            news.and_then(|news| hops[news.call]).or(is_source.then_some(0)),
            Some(trace.crash_time(node)).filter(|time| time.is_finite()),
            trace.up_times(node).last(),
        )
    };
    let pieces = (0..trace.nodes()).step_by(PIECE as usize).map(move |first| {
        to_csv("", (first..trace.nodes().min(first + PIECE)).map(NodeId).map(&row))
    });
    ["node,informed_at,informer,hops,crashed_at,came_up_at\n".into()].into_iter().chain(pieces)
}

/// For each call that informed a node, how often the rumor was passed on between the source and it.
fn hops(calls: &[&CallLog], informers: &Informers) -> Vec<Option<u32>> {
    let earlier = |call: usize| {
        informers.last(calls[call].giver(), calls[call].given_at()).map(|news| news.call)
    };
    let mut hops: Vec<_> =
        calls.iter().map(|call| (call.giver() == NodeId::SOURCE).then_some(1)).collect();
    let mut way = Vec::new();
    for call in 0..calls.len() {
        let upwards = std::iter::successors(Some(call), |&call| earlier(call));
        way.extend(upwards.take_while(|&call| hops[call].is_none()));
        while let Some(call) = way.pop() {
            hops[call] = earlier(call).and_then(|from| Some(hops[from]? + 1));
        }
    }
    hops
}
