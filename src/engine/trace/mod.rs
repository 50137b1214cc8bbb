//! The log of one trial's calls, messages and steps, kept only for a replay. Of a rumor in pieces it
//! follows one piece, and names the hosts.

mod informers;
mod tracer;

pub(crate) use informers::Informers;
pub(super) use tracer::Tracer;

use crate::protocol::NodeId;
use serde::Serialize;
use std::ops::Range;

/// Bare messages, stays at ports and steps are only shown, and nothing shows more than this.
const MAX_DRAWN: usize = 1 << 17;

/// How a call ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CallEnd {
    /// The reply came back.
    Answered,
    /// The detector reported that the call had failed.
    Failed,
    /// The caller's `Timeout` ran out.
    TimedOut,
}

/// A call or a tell.
#[derive(Clone, Debug)]
pub(crate) struct CallLog {
    pub is_tell: bool,
    pub caller: NodeId,
    pub callee: NodeId,
    /// If it was a flow: when its first bit was sent.
    pub started: Option<f64>,
    pub sent: f64,
    /// `None` if the request was lost.
    pub arrived: Option<f64>,
    /// The further copies of the request.
    pub retries: Vec<MessageLog>,
    /// `None` for a tell, or if the caller crashed or the trial ended first.
    pub resolved: Option<(f64, CallEnd)>,
    /// Under contention or retries, where a reply need not leave as the request arrives: its way
    /// back.
    pub reply: Option<MessageLog>,
    /// 0 unless a live callee took the request.
    pub bits: u64,
    /// The end that got the rumor from this call, and when.
    pub informed: Option<(NodeId, f64)>,
    /// Whether it was logged before it left.
    ahead: bool,
    /// When a handler issued it, if its node may have several under way.
    issued: Option<f64>,
}

impl CallLog {
    pub fn informs(&self, node: NodeId) -> bool {
        self.informed.is_some_and(|(taker, _)| taker == node)
    }

    /// When the request first got to its address, in any copy.
    pub fn first_arrival(&self) -> Option<f64> {
        let of_retries = self.retries.iter().filter_map(|copy| copy.arrived);
        self.arrived.into_iter().chain(of_retries).reduce(f64::min)
    }

    /// A time at which the giver had what it gave.
    pub fn given_at(&self) -> f64 {
        let answered_at = self.reply.as_ref().map(|reply| reply.sent).or(self.arrived);
        answered_at.filter(|_| self.informs(self.caller)).unwrap_or(self.sent)
    }

    /// The end that gave the rumor, or else the caller.
    pub fn giver(&self) -> NodeId {
        if self.informs(self.caller) { self.callee } else { self.caller }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct MessageLog {
    pub sender: NodeId,
    pub receiver: NodeId,
    pub sent: f64,
    /// `None` if it was lost.
    pub arrived: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Port {
    In,
    Out,
    /// Under `Shared`, where several packets can be on their way out at once.
    Upload,
}

/// The time that a packet spends at a host under contention.
#[derive(Debug)]
pub(crate) struct Stay {
    pub node: NodeId,
    pub port: Port,
    /// It waits from here until the host has `started` on it.
    pub since: f64,
    pub started: f64,
    pub until: f64,
}

/// What made a node take a step. A number is that of a call or tell in [`Trace::calls`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cause {
    Start,
    Restart,
    Arrival(usize),
    Outcome(usize),
    MessageFrom(NodeId),
    NoticeOf(NodeId),
    Timer,
    Idle,
}

/// A node's to-do list. Only the start of a long one is kept.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ToDo {
    pub first: Vec<NodeId>,
    pub length: usize,
}

impl ToDo {
    const MAX_KEPT: usize = 40;

    pub fn new(list: &[NodeId]) -> Self {
        Self { first: list[..list.len().min(Self::MAX_KEPT)].to_vec(), length: list.len() }
    }
}

/// A node as a story shows it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum NodeState {
    Uninformed,
    Informed,
    /// It will come up, and so counts as live.
    Down,
    Crashed,
}

/// One run of a node's handler.
#[derive(Debug)]
pub(crate) struct Step {
    pub time: f64,
    pub node: NodeId,
    pub cause: Cause,
    /// Afterwards. `None` if the protocol shows no lists.
    pub to_do: Option<ToDo>,
    /// If its cause is a message that the protocol has a name for.
    pub message_name: Option<Box<str>>,
}

/// How much a trace holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Detail {
    Calls,
    /// The steps too, as long as there are not too many.
    Steps,
}

impl Detail {
    /// The most nodes whose steps are worth logging.
    pub const MAX_NODES: u32 = 5000;
}

#[derive(Default)]
pub(crate) struct Trace {
    /// In order of sending, once the trial is over.
    pub calls: Vec<CallLog>,
    /// The calls beyond `max_requests` that informed a node before the trial was given up.
    pub late_news: Vec<CallLog>,
    nodes: u32,
    pub piece: u32,
    /// By node.
    downtimes: Vec<(NodeId, Range<f64>)>,
    pub messages: Vec<MessageLog>,
    pub stays: Vec<Stay>,
    /// In the order in which they were taken. `None` if they were not wanted, or are too many.
    pub steps: Option<Vec<Step>>,
}

impl Trace {
    /// For a call's log, its index, and the room that both need to grow and be sorted.
    pub const BYTES_PER_CALL: u64 = 352;

    pub fn has_all_stays(&self) -> bool {
        self.stays.len() < MAX_DRAWN
    }

    pub fn nodes(&self) -> u32 {
        self.nodes
    }

    /// The stretches of time in which a node was down, in order.
    pub fn downtimes(&self, node: NodeId) -> impl Iterator<Item = Range<f64>> {
        let first = self.downtimes.partition_point(|(other, _)| *other < node);
        let own = self.downtimes[first..].iter().take_while(move |(other, _)| *other == node);
        own.map(|(_, downtime)| downtime.clone())
    }

    /// When a node went down for good; infinite for a live one.
    pub fn crash_time(&self, node: NodeId) -> f64 {
        let last = self.downtimes(node).find(|downtime| downtime.end.is_infinite());
        last.map_or(f64::INFINITY, |downtime| downtime.start)
    }

    /// The times at which a node came up, late or after a crash.
    pub fn up_times(&self, node: NodeId) -> impl Iterator<Item = f64> {
        self.downtimes(node).map(|downtime| downtime.end).filter(|time| time.is_finite())
    }

    /// When a node that was up at this time next went down; infinite if it never did.
    pub fn next_crash(&self, node: NodeId, time: f64) -> f64 {
        let next = self.downtimes(node).find(|downtime| downtime.end > time);
        next.map_or(f64::INFINITY, |downtime| downtime.start)
    }

    /// Those among its `calls`.
    pub fn informers(&self) -> Informers {
        Informers::among(self.calls.iter())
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

        let mut latest = vec![None; self.nodes as usize];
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
            let is_pull = call.informs(call.caller);
            let informer = informers.last(call.giver(), call.given_at()).map(|news| news.call);
            let since =
                informer.and_then(|informer| informed_at(&self.calls[informer])).unwrap_or(0.0);
            let own_calls = std::iter::successors(previous[index], |&own| previous[own]);
            let mut own_calls =
                own_calls.take_while(|&own| !is_pull && self.calls[own].sent >= since);
            let own_call = match call.issued {
                None => own_calls.next(),
                // Of calls that overlap, only one whose outcome led to this one was waited for.
                Some(issued) => own_calls.find(|&own| {
                    self.calls[own].resolved.is_some_and(|(time, _)| time == issued && time > since)
                }),
            };
            next = own_call.or(informer);
        }
        path.reverse();
        path
    }
}
