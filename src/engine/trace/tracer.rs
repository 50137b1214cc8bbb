//! Writing a [`Trace`] while its trial runs.

use super::{CallLog, Cause, Detail, MAX_DRAWN, MessageLog, Port, Stay, Step, ToDo, Trace};
use crate::engine::event::Parcel;
use crate::engine::open_calls::OpenCalls;
use crate::model::{Flight, Header, Leg, Timing, World, host_of};
use crate::node::{Alarm, Call, Input, NewCall, Packet, Program, ValueId};
use crate::protocol::NodeId;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::collections::VecDeque;

/// The most entries that the lists of all steps may have. In a retry storm each step would
/// otherwise take longer than the one before.
const MAX_LISTED: usize = 1 << 25;

pub(in crate::engine) struct Tracer {
    pub trace: Trace,
    listed: usize,
    by_header: FxHashMap<Header, usize>,
    /// The times of issue of what has not left yet.
    issues: FxHashMap<Header, f64>,
    /// Of the messages that are under way while steps are logged.
    names: FxHashMap<Header, Box<str>>,
    /// While steps are logged.
    open_calls: OpenCalls,
}

impl Tracer {
    pub fn new(nodes: u32, piece: u32, detail: Detail) -> Self {
        let steps = (detail == Detail::Steps).then(Vec::new);
        let calls = Vec::with_capacity(nodes as usize);
        Self {
            trace: Trace { calls, nodes, piece, steps, ..Trace::default() },
            listed: 0,
            by_header: FxHashMap::with_capacity_and_hasher(nodes as usize, FxBuildHasher),
            issues: FxHashMap::default(),
            names: FxHashMap::default(),
            open_calls: OpenCalls::default(),
        }
    }

    fn follows(&self, node: NodeId) -> bool {
        node.0 / self.trace.nodes == self.trace.piece
    }

    fn host(&self, node: NodeId) -> NodeId {
        NodeId(host_of(node.0, self.trace.nodes))
    }

    #[cold]
    pub fn issued(&mut self, &Parcel { packet, .. }: &Parcel, now: f64, program: &mut dyn Program) {
        if !self.follows(packet.sender()) {
            return;
        }
        if packet.leg.counts_as_request() {
            self.issues.insert(packet.header, now);
        }
        if self.trace.steps.is_none() {
            return;
        }
        if self.names.len() < MAX_DRAWN {
            let name = program.message_name(packet.content);
            self.names.extend(name.map(|name| (packet.header, name.into())));
        }
        if packet.leg == Leg::Request {
            self.open_calls.add(packet.call(), program);
        }
    }

    #[cold]
    pub fn departed(&mut self, parcel: &Parcel, flight: Flight, ahead: bool, world: &World) {
        let Parcel { packet, retry, .. } = *parcel;
        if !self.follows(packet.sender()) {
            return;
        }
        let (sender, receiver) = (self.host(packet.sender()), self.host(packet.receiver()));
        let (sent, arrived) = (flight.sent_at, flight.arrival());
        let log = MessageLog { sender, receiver, sent, arrived };
        let Timing { contention, retries, .. } = world.timing();
        match packet.leg {
            Leg::Request if retry > 0 => self.departed_call(packet.header).retries.push(log),
            Leg::Request | Leg::Tell => {
                self.by_header.insert(packet.header, self.trace.calls.len());
                self.trace.calls.push(CallLog {
                    is_tell: packet.leg == Leg::Tell,
                    caller: sender,
                    callee: receiver,
                    started: None,
                    sent,
                    arrived,
                    retries: Vec::new(),
                    resolved: None,
                    reply: None,
                    bits: 0,
                    informed: None,
                    ahead,
                    issued: self.issues.remove(&packet.header),
                });
            }
            Leg::Reply if contention.is_some() || *retries > 0 => {
                // Of repeated replies, the first to arrive counts.
                let arrival = |reply: &MessageLog| reply.arrived.unwrap_or(f64::INFINITY);
                let first = &mut self.departed_call(packet.header).reply;
                if first.as_ref().is_none_or(|first| arrival(&log) < arrival(first)) {
                    *first = Some(log);
                }
            }
            Leg::Message if self.trace.messages.len() < MAX_DRAWN => self.trace.messages.push(log),
            Leg::Reply | Leg::Message => {}
        }
    }

    fn departed_call(&mut self, call: Header) -> &mut CallLog {
        self.call(call).expect("its request has departed")
    }

    #[cold]
    pub fn stay(&mut self, stay: Stay) {
        if self.trace.has_all_stays() {
            self.trace.stays.push(stay);
        }
    }

    /// Logs that a packet which has just departed was a flow.
    #[cold]
    pub fn flowed(&mut self, parcel: &Parcel, [since, started, until]: [f64; 3]) {
        let Parcel { packet, retry, .. } = *parcel;
        let node = self.host(packet.sender());
        let Some(call) = self.call(packet.header) else { return };
        if packet.leg.counts_as_request() && retry == 0 {
            call.started = Some(started);
        }
        self.stay(Stay { node, port: Port::Upload, since, started, until });
    }

    /// `None` if it is of another piece.
    #[cold]
    pub fn call(&mut self, call: Header) -> Option<&mut CallLog> {
        Some(&mut self.trace.calls[*self.by_header.get(&call)?])
    }

    /// Logs that a node has taken this input, and now has this state and these deferred calls.
    #[cold]
    pub fn step(
        &mut self,
        time: f64,
        input: &Input,
        program: &mut dyn Program,
        state: ValueId,
        deferred: Option<&VecDeque<NewCall>>,
    ) {
        let (is_followed, hosts) = (self.follows(input.node()), self.trace.nodes);
        let Some(steps) = self.trace.steps.as_mut().filter(|_| is_followed) else { return };
        let host = |node: NodeId| NodeId(host_of(node.0, hosts));
        let node = host(input.node());
        self.open_calls.take_input(input, program);
        let cause = match *input {
            Input::Start(_) => Cause::Start,
            Input::Restart(_) => Cause::Restart,
            Input::Packet(Packet { header, leg: Leg::Request | Leg::Tell, .. }) => {
                Cause::Arrival(self.by_header[&header])
            }
            Input::Packet(Packet { header, leg: Leg::Reply, .. })
            | Input::Failure(Call { header, .. }) => Cause::Outcome(self.by_header[&header]),
            Input::Packet(message) => Cause::MessageFrom(host(message.sender())),
            Input::Alarm(Alarm::Notice { crashed, .. }) => Cause::NoticeOf(host(crashed)),
            Input::Alarm(Alarm::Timer(_)) => Cause::Timer,
            Input::Idle(_) => Cause::Idle,
        };
        let calls = self.open_calls.with_deferred(input.node(), deferred.into_iter().flatten());
        let to_do = program.to_do_list(state, &calls).as_deref().map(ToDo::new);
        self.listed += calls.len() + to_do.as_ref().map_or(0, |list| list.length);
        if steps.len() >= MAX_DRAWN || self.listed > MAX_LISTED {
            self.trace.steps = None;
        } else {
            let message_name = match input {
                Input::Packet(packet) => self.names.remove(&packet.header),
                _ => None,
            };
            steps.push(Step { time, node, cause, to_do, message_name });
        }
    }

    /// Drops the calls that had not left when the trial ended, and those beyond its `requests`.
    pub fn close(&mut self, world: &World, end: f64, requests: u64, has_backlogs: bool) {
        self.by_header = FxHashMap::default();
        self.issues = FxHashMap::default();
        let Trace { calls, late_news, steps, downtimes, nodes, .. } = &mut self.trace;
        let has_left = |call: &CallLog| call.sent < end || !call.ahead;
        let by_sending = |left: &CallLog, right: &CallLog| {
            left.sent.total_cmp(&right.sent).then(left.caller.cmp(&right.caller))
        };
        if let Some(steps) = steps {
            // The steps must follow their calls to their new places.
            let mut order = Vec::from_iter((0..calls.len()).filter(|&old| has_left(&calls[old])));
            order.sort_by(|&left, &right| by_sending(&calls[left], &calls[right]));
            let places: FxHashMap<_, _> = order.into_iter().zip(0..requests as usize).collect();
            steps.retain_mut(|step| match &mut step.cause {
                Cause::Arrival(call) | Cause::Outcome(call) => {
                    places.get(call).map(|&place| *call = place).is_some()
                }
                _ => true,
            });
        }
        calls.retain(has_left);
        calls.sort_by(by_sending);
        let beyond = calls.drain(calls.len().min(requests as usize)..);
        *late_news = beyond.filter(|call| call.informed.is_some()).collect();
        if !has_backlogs {
            calls.iter_mut().for_each(|call| call.issued = None);
        }
        let of_node = |id| world.outages.downtimes(id).into_iter().map(move |time| (id, time));
        *downtimes = (0..*nodes).map(NodeId).flat_map(of_node).collect();
    }
}
