//! The rules of a timed trial, for every protocol and every model. An engine brings a [`Scheduler`],
//! and hands its events to [`Trial::take`] in order.
//!
//! - This file starts a trial, deals out its events and ends it.
//! - [`effects`] takes what a handler has done.
//! - [`way`] follows a packet: post, depart, arrive, handle.
//! - [`ports`] is where packets wait at both ends of that way, under `LogP`.
//! - [`uploads`] is where they flow out of their senders, under `Shared`.
//! - [`outcomes`] ends the calls that get no reply in time.
//! - [`retries`] sends their requests again, and answers the copies.
//! - [`restarts`] takes nodes down and brings them up.
//!
//! What an input does to a node is in [`Node::step`], and how long things take in [`Transport`].

mod effects;
mod outcomes;
mod ports;
mod restarts;
mod retries;
mod uploads;
mod way;

pub(super) use ports::{HostPorts, Ports};

use super::event::{Event, Parcel, Scheduler, Stage};
use super::monitor::{Ending, Monitor};
use super::requests::Requests;
use super::rounds::Round;
use super::setup::{Ended, Setup};
use super::trace::{CallEnd, CallLog, Tracer};
use super::watchdog::Watchdog;
use crate::model::{Feature, Header, Transport, World};
use crate::node::{Handlers, Input, Node, Program, Reply, Status, ValueId};
use crate::protocol::NodeId;
use effects::Calls;
use outcomes::Deadlines;
use retries::Answers;
use std::ops::ControlFlow;
use uploads::Uploads;

/// What nearly every event needs, in one place so that it is one fetch from memory.
#[derive(Clone, Copy, Default)]
pub(super) struct NodeRecord {
    pub status: Status,
    /// When the host can start to work on one more call or tell. That of the first piece counts.
    free_at: f64,
}

pub(super) struct Trial<'a, S> {
    setup: Setup<'a>,
    world: &'a World<'a>,
    transport: Transport<'a>,
    now: f64,
    pub scheduler: S,

    // What a protocol's node has, for each piece. Its state has the number of its id.
    pub handlers: Handlers<'a>,
    pub records: Vec<NodeRecord>,
    calls: Calls,
    deadlines: Deadlines,
    answers: Answers,
    /// The last serial that it had used when it came up. It is empty unless nodes restart.
    old_serials: Vec<u32>,

    // What a host has.
    pub ports: Ports,
    uploads: Uploads,
    /// How many pieces it has. It is empty if the rumor is whole.
    pieces_held: Vec<u32>,

    /// Counts the packets, to give them an order of issue.
    issued: u64,
    /// Whether a node may have several requests to work on: the window is wide, there are
    /// pieces, or some node has told or waited to be idle.
    has_backlogs: bool,
    /// No request leaves from this time on, and no later event is taken.
    closing_time: f64,
    /// Why the trial ends, if it ends now.
    ending: Ending,

    crashed: u32,
    monitor: Monitor,
    requests: Requests,
    round: Round,
    watchdog: Watchdog<'a>,
    tracer: Option<&'a mut Tracer>,
}

impl<'a, S: Scheduler> Trial<'a, S> {
    /// Goes to time 0, and lets the nodes start.
    pub fn start(
        program: Box<dyn Program + 'a>,
        setup: &Setup<'a>,
        scheduler: S,
        tracer: Option<&'a mut Tracer>,
    ) -> Self {
        let world = setup.world;
        let (nodes, instances) = (world.model.nodes, world.model.instances());
        let has_pieces = setup.has(Feature::Pieces);
        let handlers = Handlers::new(program, world, setup.features);
        let mut trial = Self {
            setup: *setup,
            world,
            transport: Transport::new(world),
            now: 0.0,
            scheduler,
            records: vec![NodeRecord::default(); instances as usize],
            calls: Calls::new(instances, handlers.window),
            deadlines: Deadlines::default(),
            answers: Answers::default(),
            old_serials: vec![0; if setup.has(Feature::Restarts) { instances as usize } else { 0 }],
            ports: Ports::new(world.model),
            uploads: Uploads::new(world),
            pieces_held: vec![0; if has_pieces { nodes as usize } else { 0 }],
            issued: 0,
            has_backlogs: setup.has_backlogs || handlers.window > 1 || has_pieces,
            closing_time: f64::INFINITY,
            ending: Ending::Silence,
            crashed: world.outages.crashed(nodes, 1),
            monitor: Monitor::new(setup),
            requests: Requests::new(world.model, setup.has(Feature::Endless)),
            round: Round::default(),
            watchdog: Watchdog::new(setup, handlers.program.allocates()),
            tracer,
            handlers,
        };
        world
            .nodes_on(NodeId::SOURCE)
            .for_each(|id| trial.records[id.index()].status = Status::SOURCE);
        trial.close_if_done();
        trial.schedule_outages();
        let all_act = setup.has(Feature::JointStart) || setup.has(Feature::Late);
        for host in (0..if all_act { nodes } else { 1 }).map(NodeId) {
            trial.start_host(host);
            if trial.watchdog.is_after_burst() && trial.check_limits().is_break() {
                break;
            }
        }
        trial
    }

    /// Whether packets can wait at a host, so that it is not known ahead when they get anywhere.
    #[inline]
    fn has_contention(&self) -> bool {
        self.has_ports() || self.has_flows()
    }

    /// Takes the next event. Breaks if the trial is over.
    #[inline]
    pub fn take(&mut self, time: f64, event: &Event) -> ControlFlow<()> {
        debug_assert!(time >= self.now, "time does not run backwards");
        if time > self.closing_time {
            if self.ending == Ending::Silence && self.is_void(time, event) {
                return ControlFlow::Continue(());
            }
            self.cut_short();
            return ControlFlow::Break(());
        }
        if self.setup.has(Feature::Rounds) && time > self.now {
            self.round.end(&mut self.records, |node| &mut node.status);
        }
        self.now = time;
        match *event {
            Event::Crash(host) if self.has_flows() => self.cut_flows(host),
            Event::Crash(host) => self.empty_ports(host),
            _ if self.is_void(time, event) => self.discard(event),
            Event::Parcel(ref parcel) => match parcel.stage {
                Stage::Depart => self.release(parcel, time),
                Stage::Arrive => self.arrive(parcel),
                Stage::Handle => self.handle(parcel),
            },
            Event::Failure(call) => self.end_in_failure(call),
            Event::Timeout(call) => self.time_out(call),
            Event::Alarm(alarm) => self.wake(Input::Alarm(alarm)),
            Event::ComeUp(host) => self.come_up(host),
            Event::Idle(node) => self.become_idle(node),
            Event::EndFlows => self.end_flows(),
            Event::StartFlows => self.start_flows(),
            Event::StartReceive(node) => self.start_receive(node),
            Event::StartSend(node) => self.join_senders(node),
            Event::NextSender(_) => self.serve_next_sender(),
        }
        if self.watchdog.count_event() { self.check_limits() } else { ControlFlow::Continue(()) }
    }

    /// Whether an event no longer stands for anything.
    #[inline]
    fn is_void(&self, time: f64, event: &Event) -> bool {
        let is_stale = match *event {
            Event::Timeout(call) => self.is_answered(call.header),
            Event::StartSend(node) => !self.ports.is_next_send(node, time),
            Event::EndFlows => !self.uploads.is_next_end(time),
            _ => false,
        };
        is_stale || (self.setup.has(Feature::MidrunCrashes) && self.is_past_crash(time, event))
    }

    fn discard(&mut self, event: &Event) {
        match *event {
            Event::Parcel(Parcel { packet, .. }) => self.forget(packet.content),
            Event::Failure(call) => self.forget(call.content),
            Event::Timeout(call) => self.discard_timeout(call),
            _ => {}
        }
    }

    fn forget(&mut self, content: ValueId) {
        self.handlers.program.forget(content);
    }

    /// Gives a node an input, and returns its reply if that is a request.
    fn step(&mut self, input: &Input) -> Option<Reply> {
        let id = input.node();
        let mut node = Node { state: ValueId(id.0), status: self.records[id.index()].status };
        let reply = node.step(input, self);
        self.records[id.index()].status = node.status;
        if let Some(tracer) = &mut self.tracer {
            let program = &mut *self.handlers.program;
            tracer.step(self.now, input, program, node.state, self.calls.deferred_of(id));
        }
        reply
    }

    /// Gives a node an input that it has asked for.
    fn wake(&mut self, input: Input) {
        self.watchdog.alarms_and_messages += 1;
        self.step(&input);
    }

    /// Tells the monitor that a call has its outcome.
    #[inline]
    fn note_end(&mut self, call: Header, end: CallEnd) {
        let now = self.now;
        self.monitor.call_ended(now);
        if let Some(log) = self.log_of(call) {
            log.resolved = Some((now, end));
        }
    }

    /// There is one if the call's piece is being traced.
    #[inline]
    fn log_of(&mut self, call: Header) -> Option<&mut CallLog> {
        self.tracer.as_mut()?.call(call)
    }

    /// An endless protocol is stopped in the instant in which the last live node is informed.
    fn close_if_done(&mut self) {
        let live = self.world.model.nodes - self.crashed;
        if self.setup.has(Feature::Endless) && self.monitor.informed + 1 == live {
            self.closing_time = self.now;
        }
    }

    /// Notes that closing has prevented something.
    fn cut_short(&mut self) {
        if self.ending == Ending::Silence {
            self.ending = Ending::Stopped;
        }
    }

    /// Ends the trial as unfinished.
    fn give_up(&mut self) {
        self.ending = Ending::Limit;
        self.closing_time = f64::NEG_INFINITY;
    }

    fn check_limits(&mut self) -> ControlFlow<()> {
        let events = self.scheduler.waiting() - self.deadlines.stale;
        let flows = self.uploads.flows.as_ref();
        let (flowing, growth) = flows.map_or((0, 0), |flows| (flows.len(), flows.next_growth()));
        let waiting = events + self.calls.deferred + self.ports.mailboxes.len() + flowing;
        if self.watchdog.is_over_limits(waiting) {
            self.give_up();
        }
        let growth =
            self.scheduler.next_growth() + (self.ports.mailboxes.next_growth() + growth) as u64;
        self.watchdog.report(self.monitor.informed, growth)
    }

    /// Gives the result unless the trial was interrupted, and the scheduler for further use.
    pub fn finish(mut self) -> (Option<Ended>, S) {
        let end = if self.ending == Ending::Limit { f64::INFINITY } else { self.closing_time };
        if !self.requests.close(end, &mut self.monitor) {
            self.ending = Ending::Limit;
        }
        if let Some(tracer) = self.tracer {
            tracer.close(self.world, end, self.monitor.requests, self.has_backlogs);
        }
        self.monitor.last_event = self.now;
        self.monitor.sent_bits = self.uploads.flows.map(|flows| flows.sent_bits());
        self.monitor.counters = self.handlers.surroundings.counters;
        let is_endless = self.setup.has(Feature::Endless);
        let ended = Ended {
            record: self.monitor.record(self.world.model, self.crashed, self.ending, is_endless),
            has_mixed_orders: is_endless && self.has_backlogs && self.requests.was_any_ahead,
        };
        (self.watchdog.finish().then_some(ended), self.scheduler)
    }
}
