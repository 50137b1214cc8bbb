//! The rules of a timed trial. An engine brings a [`Scheduler`], and hands its events to
//! [`Trial::handle`] in order.
//!
//! This file is the receiving side: whether an input reaches its node, and what the monitor makes
//! of it. [`Network`] is the sending side. [`backlog`], [`hosts`] and [`steps`] have what only some
//! trials need.

mod backlog;
mod hosts;
mod network;
mod parcels;
mod requests;
mod rounds;
mod scheduler;
mod steps;

pub(super) use backlog::Backlog;
pub(super) use hosts::Host;
use network::Network;
pub(super) use network::Tables;
pub(super) use parcels::Place;
pub(super) use scheduler::Scheduler;

use super::monitor::{Ending, Monitor, Record};
use super::trace::{CallEnd, Trace};
use crate::model::{Feature, Features, Header, Model, World};
use crate::node::{Input, Node, Packet, Phase, PortStep};
use crate::progress::Supervisor;
use crate::protocol::{NodeId, Protocol};
use requests::Requests;
use rounds::Round;
use std::mem::needs_drop;
use std::ops::ControlFlow;

/// Events between looks at the limits and at the supervisor.
const STRETCH: u64 = 1 << 12;
/// Events between requests for room, if any one of them could allocate much.
const SHORT_STRETCH: u64 = 1 << 4;

/// The most events and deferred calls that may wait at once. It bounds the memory of a retry storm.
pub(super) fn max_waiting(model: &Model) -> u64 {
    (1 << 22) + 4 * u64::from(model.nodes)
}

/// This ends protocols that spin without calling.
fn max_alarms_and_messages(model: &Model) -> u64 {
    model.max_requests.max(1000 * u64::from(model.nodes)).saturating_mul(64)
}

/// Why an engine gave no result.
#[derive(Debug, PartialEq)]
pub(super) enum Abandoned {
    Interrupted,
    /// The protocol did something that the trial was not set up for. It must start over with this.
    Lacks(Feature),
}

/// All that an engine is given for one trial, but the protocol.
#[derive(Clone, Copy)]
pub(super) struct Setup<'a> {
    pub world: &'a World<'a>,
    /// Those of the model and of the protocol.
    pub features: Features,
    pub keeps_curve: bool,
    pub supervisor: &'a dyn Supervisor,
}

pub(super) struct Trial<'a, P: Protocol, S> {
    pub nodes: &'a mut [Node<P>],
    pub network: Network<'a, P, S>,
    monitor: Monitor,
    round: Round,
    crashed: u32,
    events: u64,
    alarms_and_messages: u64,
    supervisor: &'a dyn Supervisor,
    /// The informed nodes that the supervisor has been told of.
    reported: u64,
    is_interrupted: bool,
}

impl<'a, P: Protocol, S: Scheduler<P>> Trial<'a, P, S> {
    /// Goes to time 0, and lets the nodes start. Whatever `nodes` holds is replaced.
    pub fn start(
        protocol: &'a P,
        setup: &Setup<'a>,
        nodes: &'a mut Vec<Node<P>>,
        scheduler: S,
        trace: Option<&'a mut Trace>,
    ) -> Self {
        let Setup { world, features, keeps_curve, supervisor } = *setup;
        let count = world.model.nodes;
        Node::reset_all(nodes, count);
        let mut trial = Self {
            nodes,
            network: Network::new(protocol, world, features, scheduler, trace),
            monitor: Monitor::new(keeps_curve),
            round: Round::default(),
            crashed: world.crashes.count(count, 1),
            events: 0,
            alarms_and_messages: 0,
            supervisor,
            reported: 0,
            is_interrupted: false,
        };
        trial.close_if_done();
        trial.schedule_failures();
        let starters = if features.contains(Feature::JointStart) { count } else { 1 };
        let is_up = |&id: &NodeId| world.crash_time(id) > 0.0 && world.up_time(id) == 0.0;
        for id in (0..starters).map(NodeId).filter(is_up) {
            trial.nodes[id.index()].start(protocol, id, &mut trial.network);
            trial.note_step(&Input::Start(id));
            if trial.is_after_burst() && trial.check_limits_and_report().is_break() {
                break;
            }
        }
        trial
    }

    /// Schedules the late starts, and the crashes that empty a node's ports. They go in before any
    /// packet, and so come before the arrivals of their instant.
    fn schedule_failures(&mut self) {
        let network = &mut self.network;
        let world = network.world;
        let ids = || (0..world.model.nodes).map(NodeId);
        if network.has(Feature::Late) && network.has(Feature::JointStart) {
            for (id, time) in
                ids().map(|id| (id, world.up_time(id))).filter(|&(_, time)| time > 0.0)
            {
                network.scheduler.schedule(time, Input::Start(id), time);
            }
        }
        if network.has(Feature::Contention) && network.has(Feature::MidrunCrashes) {
            for id in ids().filter(|&id| world.crashes.contains(id)) {
                network.schedule_step(world.crash_time(id), id, PortStep::Crash);
            }
        }
    }

    /// Takes the next event. Breaks if the trial is over.
    #[inline(always)]
    pub fn handle(&mut self, now: f64, input: &Input<P>, sent_at: f64) -> ControlFlow<()> {
        if now > self.network.closing_time {
            return self.handle_after_closing(now, input);
        }
        debug_assert!(now >= self.network.now, "time does not run backwards");
        if self.network.has(Feature::Rounds) && now != self.network.now {
            self.round.end(self.nodes);
        }
        self.network.now = now;
        if self.network.has(Feature::Contention) {
            self.deliver_through_ports(input, sent_at);
        } else {
            self.deliver(input, sent_at);
        }
        self.events += 1;
        if self.events.is_multiple_of(STRETCH) || self.is_after_burst() {
            self.check_limits_and_report()
        } else if self.may_allocate() && self.events.is_multiple_of(SHORT_STRETCH) {
            self.ask_for_room()
        } else {
            ControlFlow::Continue(())
        }
    }

    /// One event can make a node with a backlog issue as much as many events do otherwise.
    #[inline(always)]
    fn is_after_burst(&self) -> bool {
        self.network.has(Feature::Backlog) && self.network.burst >= STRETCH
    }

    #[inline(always)]
    fn deliver(&mut self, input: &Input<P>, sent_at: f64) {
        let now = self.network.now;
        let transport = self.network.transport();
        if self.network.has(Feature::MidrunCrashes) && transport.has_died(input.node(), now) {
            // A round with a request counts, whatever becomes of the caller.
            if self.network.has(Feature::Rounds) && input.phase() == Phase::Outcome {
                self.monitor.call_ended(now);
            }
            return;
        }
        // The frequent inputs each have a `step` of their own, of which only their part is left
        // once it is inlined. That saves jumping on the kind of input again.
        match input {
            Input::Packet(Packet::Request { call, .. }) => {
                if self.is_asleep(call.header) {
                    return self.network.fail_unanswered(call.clone(), sent_at);
                }
                self.note_packet(input);
                self.step(input, sent_at);
            }
            Input::Packet(Packet::Reply { .. }) => {
                self.note_packet(input);
                self.step(input, sent_at);
            }
            Input::Failure(call) => {
                self.note_end(call.header, CallEnd::Failed);
                self.step(input, sent_at);
            }
            Input::Timeout(call) => {
                self.note_end(call.header, CallEnd::TimedOut);
                self.step_out_of_line(input, sent_at);
            }
            _ => self.deliver_other(input, sent_at),
        }
    }

    /// Takes the inputs that are no part of a call's way out and back.
    #[inline(never)]
    fn deliver_other(&mut self, input: &Input<P>, sent_at: f64) {
        match *input {
            Input::Packet(Packet::Tell { header, .. }) if self.is_asleep(header) => return,
            Input::Packet(_) => self.note_packet(input),
            Input::Idle(node) if !self.network.take_idle(node) => return,
            Input::Alarm(_) | Input::Idle(_) => self.alarms_and_messages += 1,
            _ => {}
        }
        self.step_out_of_line(input, sent_at);
    }

    #[inline(always)]
    fn step(&mut self, input: &Input<P>, sent_at: f64) {
        let node = &mut self.nodes[input.node().index()];
        if let Some(packet) = node.step(self.network.protocol, input, &mut self.network) {
            self.network.send(packet, sent_at);
        }
        self.note_step(input);
    }

    #[inline(never)]
    fn step_out_of_line(&mut self, input: &Input<P>, sent_at: f64) {
        self.step(input, sent_at);
    }

    #[inline]
    fn is_asleep(&self, call: Header) -> bool {
        self.network.has(Feature::Sleep)
            && self.nodes[call.to.index()].status.may_sleep()
            && self.network.world.sleeps_through(call)
    }

    /// Tells the monitor of a packet that its node is about to take.
    #[inline(always)]
    fn note_packet(&mut self, input: &Input<P>) {
        match input {
            Input::Packet(Packet::Request { call, .. }) => {
                self.note_request(call.header, self.network.protocol.appended_bits(&call.request));
                self.note_news(call.header, input);
            }
            Input::Packet(Packet::Reply { call, .. }) => {
                self.note_end(call.header, CallEnd::Answered);
                self.note_news(call.header, input);
            }
            Input::Packet(Packet::Tell { header, .. }) => self.note_news(*header, input),
            _ => self.alarms_and_messages += 1,
        }
    }

    #[inline]
    fn note_request(&mut self, call: Header, appended_bits: u64) {
        self.monitor.requests_taken([appended_bits]);
        if let Some(trace) = self.network.trace() {
            trace.call(call).bits = appended_bits;
        }
    }

    #[inline]
    fn note_end(&mut self, call: Header, end: CallEnd) {
        let now = self.network.now;
        self.monitor.call_ended(now);
        if let Some(trace) = self.network.trace() {
            trace.call(call).resolved = Some((now, end));
        }
    }

    /// Tells the monitor if this input is about to inform its node.
    #[inline(always)]
    fn note_news(&mut self, call: Header, input: &Input<P>) {
        let taker = input.node();
        let Some(giver) = self.nodes[taker.index()].informer(input) else { return };
        let network = &mut self.network;
        let now = network.now;
        let is_doomed =
            network.has(Feature::MidrunCrashes) && network.world.crashes.contains(taker);
        self.monitor.node_informed(now, !is_doomed);
        if let Some(trace) = network.trace() {
            trace.call(call).informed = Some((taker, now));
        }
        if network.has(Feature::Rounds) {
            self.monitor.crowded_round |= self.nodes[giver.index()].status.give();
            self.round.mark([giver, taker], self.nodes.len());
        }
        self.close_if_done();
    }

    /// An endless protocol is stopped in the instant in which the last live node is informed.
    #[inline]
    fn close_if_done(&mut self) {
        let live = self.nodes.len() as u32 - self.crashed;
        if self.network.has(Feature::Endless) && self.monitor.informed + 1 == live {
            self.network.closing_time = self.network.now;
        }
    }

    /// Takes an event after closing time. Unless it is void, the run would have gone on.
    #[cold]
    fn handle_after_closing(&mut self, time: f64, input: &Input<P>) -> ControlFlow<()> {
        let network = &self.network;
        let is_stale = network.has(Feature::Contention)
            && network.hosts.is_stale(time, input, network.has(Feature::Timeout));
        let is_void = is_stale || network.transport().has_died(input.node(), time);
        if network.ending == Ending::Silence && is_void {
            return ControlFlow::Continue(());
        }
        self.network.cut_short();
        ControlFlow::Break(())
    }

    #[cold]
    fn check_limits_and_report(&mut self) -> ControlFlow<()> {
        let model = self.network.world.model;
        self.network.burst = 0;
        // Tells cannot feed a retry storm, and a flood has nearly all of them under way at once.
        let tells = self.network.tells.min(model.max_requests);
        if self.network.waiting() as u64 > max_waiting(model) + tells
            || self.alarms_and_messages > max_alarms_and_messages(model)
        {
            self.network.give_up();
        }
        let informed = u64::from(self.monitor.informed);
        self.is_interrupted = self.supervisor.advance(informed - self.reported).is_none();
        self.reported = informed;
        self.ask_for_room()
    }

    /// Whether the protocol's values own memory, and may be made more often than once a node.
    #[inline]
    fn may_allocate(&self) -> bool {
        needs_drop::<(P::State, Input<P>)>()
            && (self.network.has(Feature::RepeatedCalls) || self.network.has(Feature::Timeout))
    }

    #[cold]
    fn ask_for_room(&mut self) -> ControlFlow<()> {
        let bytes =
            self.network.scheduler.next_growth() + self.network.hosts.parcels.next_growth() as u64;
        self.is_interrupted |= self.supervisor.make_room(bytes).is_none();
        if self.is_interrupted { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Gives the result, and the scheduler for further use.
    pub fn finish(mut self) -> (Result<Record, Abandoned>, S) {
        self.supervisor.retract(self.reported);
        self.network.close();
        let is_endless = self.network.has(Feature::Endless);
        let Network { world, requests, other_messages, ending, scheduler, lacks_backlogs, .. } =
            self.network;
        self.monitor.requests = requests.sent;
        self.monitor.other_messages = other_messages;
        self.monitor.called_twice = requests.called_twice;
        let record = self.monitor.record(world.model, self.crashed, ending, is_endless);
        let result = if self.is_interrupted {
            Err(Abandoned::Interrupted)
        } else if lacks_backlogs {
            Err(Abandoned::Lacks(Feature::Backlog))
        } else {
            Ok(record)
        };
        (result, scheduler)
    }
}
