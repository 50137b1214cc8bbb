//! The main engine: it hands events to nodes in order of time.

use super::alarms::Alarm;
use super::event::{Call, CallOf, Event, EventOf, Stage};
use super::monitor::{Monitor, Record};
use super::node::{Node, Turn};
use super::pulse::Pulse;
use super::trace::{CallEnd, Trace};
use super::wires::{Buffers, Wires, is_plain};
use crate::model::{Model, World};
use crate::protocol::{NodeId, Outcome, Protocol};

/// Events between looks at the limits and at the pulse.
const STRETCH: u64 = 1 << 12;

/// The most events and deferred calls that may wait at once. It bounds the memory of a retry storm.
pub(super) fn max_waiting(model: &Model) -> u64 {
    (1 << 22) + 4 * u64::from(model.nodes)
}

/// The most timers and messages in a trial. It ends protocols that spin without calling.
fn max_chores(model: &Model) -> u64 {
    model.max_requests.max(1000 * u64::from(model.nodes)).saturating_mul(64)
}

/// The engine's memory, good for any number of trials of one case.
pub(super) struct TimedEngine<P: Protocol> {
    nodes: Vec<Node<P::State>>,
    buffers: Option<Buffers<P>>,
}

impl<P: Protocol> TimedEngine<P> {
    pub fn new() -> Self {
        Self { nodes: Vec::new(), buffers: None }
    }

    /// Runs a trial, or returns `None` if the pulse is stopped first.
    pub fn run(
        &mut self,
        protocol: &P,
        world: World,
        monitor: Monitor,
        trace: Option<&mut Trace>,
        pulse: &Pulse,
    ) -> Option<Record> {
        let buffers = self.buffers.take().unwrap_or_else(|| Buffers::new(&world));
        // Only for the simplest protocols is the engine's own work worth a second copy of its code.
        if (P::CALLS_ONCE || P::ENDLESS) && trace.is_none() && is_plain(world.model) {
            self.run_on(Wires::<P, true>::new(protocol, world, buffers, monitor, None), pulse)
        } else {
            self.run_on(Wires::<P, false>::new(protocol, world, buffers, monitor, trace), pulse)
        }
    }

    fn run_on<const PLAIN: bool>(
        &mut self,
        wires: Wires<P, PLAIN>,
        pulse: &Pulse,
    ) -> Option<Record> {
        let model = wires.world.model;
        self.nodes.clear();
        self.nodes.resize(model.nodes as usize, Node::default());
        self.nodes[0] = Node::source();
        let crashed = wires.world.crashes.count(model.nodes, 1);
        let mut trial = Trial {
            nodes: &mut self.nodes,
            wires,
            to_inform: model.nodes - crashed - 1,
            chores: 0,
            round: Round::default(),
        };
        trial.start();
        let mut reported = 0;
        while trial.advance() {
            let wires = &mut trial.wires;
            if (wires.buffers.queue.len() + wires.deferred_calls) as u64 > max_waiting(model)
                || trial.chores > max_chores(model)
            {
                wires.give_up();
            }
            let informed = u64::from(wires.monitor.informed);
            pulse.beat(informed - std::mem::replace(&mut reported, informed))?;
        }
        pulse.retract(reported);
        let (monitor, ending, buffers) = trial.wires.close();
        self.buffers = Some(buffers);
        Some(monitor.verdict(model, crashed, ending, P::ENDLESS))
    }
}

/// Asks the processor to fetch a node that will soon be needed.
///
/// In a large network every event is otherwise a wait for memory, which halves the speed at 2^20
/// nodes.
#[inline(always)]
#[allow(unsafe_code)]
fn prefetch<T>(nodes: &[T], id: NodeId) {
    let _address = nodes.as_ptr().wrapping_add(id.index());
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and a prefetch never faults or changes anything, whatever the
    // address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
}

/// The nodes that have given or taken the rumor in the present round.
#[derive(Default)]
struct Round {
    time: f64,
    /// Stops growing where clearing all nodes is as cheap.
    marked: Vec<NodeId>,
}

struct Trial<'a, 'w, P: Protocol, const PLAIN: bool> {
    nodes: &'a mut [Node<P::State>],
    wires: Wires<'w, P, PLAIN>,
    to_inform: u32,
    chores: u64,
    round: Round,
}

impl<'w, P: Protocol, const PLAIN: bool> Trial<'_, 'w, P, PLAIN> {
    #[inline(always)]
    fn turn(&mut self, id: NodeId, brings_rumor: bool) -> Turn<'_, P, Wires<'w, P, PLAIN>> {
        Turn::new(
            self.wires.protocol,
            id,
            &mut self.nodes[id.index()],
            brings_rumor,
            &mut self.wires,
        )
    }

    fn start(&mut self) {
        self.close_if_done();
        for id in (0..if P::ALL_START { self.nodes.len() as u32 } else { 1 }).map(NodeId) {
            if self.wires.world.crash_time(id) > 0.0 {
                self.turn(id, false).start();
            }
        }
    }

    /// Handles a stretch of events. Returns whether the trial goes on.
    #[inline(never)]
    fn advance(&mut self) -> bool {
        let in_rounds = self.wires.world.timing().in_rounds;
        for _ in 0..STRETCH {
            let preview = |coming: &EventOf<P>| prefetch(self.nodes, coming.place());
            let popped = self.wires.buffers.queue.pop_if_calm(preview).or_else(|| {
                self.wires.flush();
                self.wires.buffers.queue.pop(preview)
            });
            let Some((time, event)) = popped else {
                return false;
            };
            if time > self.wires.closing_time {
                self.wires.cut_short = true;
                return false;
            }
            self.wires.now = time;
            if in_rounds && time != self.round.time {
                self.begin_round();
            }
            match event {
                Event::Call {
                    stage,
                    carries_rumor,
                    reply,
                    caller,
                    callee,
                    serial,
                    moment,
                    request,
                } => {
                    let call = Call {
                        caller,
                        callee,
                        serial,
                        request,
                        reply,
                        carries_rumor,
                        stage,
                        moment,
                    };
                    match stage {
                        Stage::Arrives | Stage::ArrivesLate => self.arrive(call),
                        Stage::Resolves | Stage::TimesOut => self.resolve(call),
                        Stage::Leaves => self.depart(call),
                    }
                }
                Event::Message { sender, receiver, message } => {
                    self.chores += 1;
                    self.turn(receiver, false).message(sender, &message);
                }
                Event::Ring => self.ring(),
            }
        }
        true
    }

    #[inline(always)]
    fn resolve(&mut self, call: CallOf<P>) {
        let now = self.wires.now;
        if self.wires.has_died(call.caller, now) {
            // A round with a request counts, whatever becomes of the caller.
            if self.wires.world.timing().in_rounds {
                self.wires.monitor.call_resolved(now);
            }
            return;
        }
        if call.carries_rumor && !self.nodes[call.caller.index()].status.has_rumor() {
            self.note_news(&call, call.callee, call.caller);
        }
        self.wires.monitor.call_resolved(now);
        if let Some(trace) = self.wires.trace() {
            let failure =
                if call.stage == Stage::TimesOut { CallEnd::TimedOut } else { CallEnd::Failed };
            let end = if call.reply.is_some() { CallEnd::Answered } else { failure };
            trace.call(call.leg()).resolved = Some((now, end));
        }
        let outcome = call.reply.map_or(Outcome::Failed, Outcome::Answered);
        self.turn(call.caller, call.carries_rumor).outcome(call.callee, &call.request, outcome);
    }

    #[inline(never)]
    fn depart(&mut self, call: CallOf<P>) {
        if self.wires.closing_time <= self.wires.now {
            self.wires.cut_short = true;
            return;
        }
        let carries_rumor = self.wires.protocol.pushes(&call.request)
            && self.nodes[call.caller.index()].status.has_rumor();
        self.wires.transmit(call, self.wires.now, carries_rumor, false);
    }

    #[inline(always)]
    fn arrive(&mut self, call: CallOf<P>) {
        let carries_rumor = call.carries_rumor;
        let awaited = PLAIN || call.stage == Stage::Arrives;
        let status = self.nodes[call.callee.index()].status;
        if !PLAIN && self.wires.world.sleeps_through(&call.leg()) && !status.knew_rumor() {
            if awaited {
                self.wires.miss(call);
            }
            return;
        }
        if carries_rumor && !status.has_rumor() {
            self.note_news(&call, call.caller, call.callee);
        }
        let bits = self.wires.protocol.appended_bits(&call.request);
        self.wires.monitor.requests_taken([bits]);
        if let Some(trace) = self.wires.trace() {
            trace.call(call.leg()).bits = bits;
        }
        let answer = self.turn(call.callee, carries_rumor).request(call.caller, &call.request);
        if awaited {
            self.wires.reply(call, answer);
        }
    }

    #[inline(never)]
    fn ring(&mut self) {
        let now = self.wires.now;
        self.chores += 1;
        match self.wires.alarms.ring(now) {
            Some(Alarm::Timer(id)) if !self.wires.has_died(id, now) => self.turn(id, false).timer(),
            Some(Alarm::Notice { watcher, crashed }) if !self.wires.has_died(watcher, now) => {
                self.turn(watcher, false).notice(crashed)
            }
            _ => {}
        }
        self.wires.arm();
    }

    /// Tells the monitor that this call is about to inform `taker`.
    #[inline(always)]
    fn note_news(&mut self, call: &CallOf<P>, giver: NodeId, taker: NodeId) {
        let now = self.wires.now;
        let wires = &mut self.wires;
        wires
            .monitor
            .node_informed(now, !(wires.crashes_midrun() && wires.world.crashes.contains(taker)));
        if let Some(trace) = wires.trace() {
            trace.informed(call.leg(), taker, now);
        }
        if wires.world.timing().in_rounds {
            // A new node takes the rumor once and cannot give it yet, so only a giver can spoil the
            // matching.
            wires.monitor.crowded_round |= self.nodes[giver.index()].status.give();
            if self.round.marked.len() <= self.nodes.len() / 16 {
                self.round.marked.extend([giver, taker]);
            }
        }
        self.close_if_done();
    }

    #[inline(always)]
    fn close_if_done(&mut self) {
        if P::ENDLESS && self.wires.monitor.informed == self.to_inform {
            self.wires.closing_time = self.wires.now;
        }
    }

    fn begin_round(&mut self) {
        if self.round.marked.len() > self.nodes.len() / 16 {
            self.nodes.iter_mut().for_each(|node| node.status.end_round());
        }
        for id in self.round.marked.drain(..) {
            self.nodes[id.index()].status.end_round();
        }
        self.round.time = self.wires.now;
    }
}
