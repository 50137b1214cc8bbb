//! The sending side of a trial: it asks the transport when things arrive, and schedules them.

use super::backlog::Backlog;
use super::hosts::Hosts;
use super::{Requests, Scheduler};
use crate::engine::monitor::Ending;
use crate::engine::trace::Trace;
use crate::model::{
    Feature, Features, Flight, Header, Leg, ReplyTimes, RequestTimes, Transport, World,
};
use crate::node::{Alarm, Call, Effects, Input, NewCall, Packet, PortStep};
use crate::prefetch::prefetch;
use crate::protocol::{NodeId, Protocol};
use crate::random::Dice;
use derive_where::derive_where;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

pub(in crate::engine) struct Network<'a, P: Protocol, S> {
    pub protocol: &'a P,
    pub world: &'a World<'a>,
    features: Features,
    pub now: f64,
    pub scheduler: S,
    pub requests: Requests,
    /// The replies and bare messages that have left.
    pub(super) other_messages: u64,
    trace: Option<&'a mut Trace>,
    /// No request leaves from this time on, and no later event is handled.
    pub(super) closing_time: f64,
    /// Why the trial ends, if it ends now.
    pub(super) ending: Ending,
    /// Each node's open calls, if its steps are logged.
    pub(super) logged_calls: FxHashMap<NodeId, Vec<Call<P>>>,
    pub(super) deferred: FxHashMap<NodeId, VecDeque<(NodeId, P::Request)>>,
    deferred_calls: usize,
    /// Empty without [`Feature::Backlog`].
    pub(super) backlogs: Vec<Backlog>,
    /// The trial has turned out to need that feature, and is void.
    pub(super) lacks_backlogs: bool,
    /// The tells that have been issued.
    pub(super) tells: u64,
    /// What nodes with a backlog have issued since the last look at the limits.
    pub(super) burst: u64,
    pub(super) hosts: Hosts<P>,
}

/// What is kept for each node besides its state.
#[derive_where(Clone, Copy)]
pub(in crate::engine) struct Tables<'a, P: Protocol> {
    features: Features,
    backlogs: &'a [Backlog],
    hosts: &'a Hosts<P>,
}

impl<P: Protocol> Tables<'_, P> {
    #[inline]
    pub fn bytes(&self) -> usize {
        size_of_val(self.backlogs) + self.hosts.bytes()
    }

    /// Asks the processor for what this input of this node will soon need.
    #[inline]
    pub fn prefetch(&self, input: &Input<P>, node: NodeId) {
        if self.features.contains(Feature::Backlog) {
            prefetch(self.backlogs, node.index());
        }
        if self.features.contains(Feature::Contention) {
            self.hosts.prefetch(input, node);
        }
    }

    /// The same for what those tables point to.
    #[inline]
    pub fn prefetch_owned(&self, input: &Input<P>) {
        if let Input::Port(node, PortStep::StartSend) = *input
            && self.features.contains(Feature::Contention)
        {
            self.hosts.prefetch_outbox(node);
        }
    }
}

/// Whether a request is scheduled before it leaves, or as it leaves.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum When {
    Ahead,
    Now,
}

impl<'a, P: Protocol, S: Scheduler<P>> Network<'a, P, S> {
    pub(super) fn new(
        protocol: &'a P,
        world: &'a World<'a>,
        features: Features,
        scheduler: S,
        trace: Option<&'a mut Trace>,
    ) -> Self {
        let features = features.with(Feature::Trace, trace.is_some());
        assert!(features.is_within(S::HANDLES), "a scheduler gets only what it handles");
        let backlogs = if features.contains(Feature::Backlog) { world.model.nodes } else { 0 };
        Self {
            protocol,
            world,
            features,
            now: 0.0,
            scheduler,
            requests: Requests::new(world.model, features),
            other_messages: 0,
            trace,
            closing_time: f64::INFINITY,
            ending: Ending::Silence,
            logged_calls: FxHashMap::default(),
            deferred: FxHashMap::default(),
            deferred_calls: 0,
            backlogs: vec![Backlog::default(); backlogs as usize],
            lacks_backlogs: false,
            tells: 0,
            burst: 0,
            hosts: Hosts::new(world.model),
        }
    }

    #[inline]
    pub fn scheduler_and_tables(&mut self) -> (&mut S, Tables<'_, P>) {
        let features = self.features();
        (&mut self.scheduler, Tables { features, backlogs: &self.backlogs, hosts: &self.hosts })
    }

    /// The trial's features, in a form that shows the compiler which it cannot have.
    #[inline]
    fn features(&self) -> Features {
        self.features.intersection(S::HANDLES)
    }

    #[inline]
    pub(super) fn has(&self, feature: Feature) -> bool {
        self.features().contains(feature)
    }

    #[inline]
    pub(super) fn transport(&self) -> Transport<'a> {
        Transport::new(self.world, self.features())
    }

    #[inline]
    pub(super) fn trace(&mut self) -> Option<&mut Trace> {
        if self.has(Feature::Trace) { self.trace.as_deref_mut() } else { None }
    }

    /// The events, deferred calls and packets at ports that wait.
    pub(super) fn waiting(&self) -> usize {
        self.scheduler.waiting() + self.deferred_calls + self.hosts.parcels.queued
            - self.hosts.stale_timeouts
    }

    /// Ends the trial as unfinished.
    #[cold]
    pub(super) fn give_up(&mut self) {
        self.ending = Ending::Limit;
        self.closing_time = f64::NEG_INFINITY;
    }

    /// Notes that closing has prevented something.
    pub(super) fn cut_short(&mut self) {
        if self.ending == Ending::Silence {
            self.ending = Ending::Stopped;
        }
    }

    /// Sends the packet that a node's step gave. `sent_at` is that of the input that it took.
    #[inline(always)]
    pub(super) fn send(&mut self, packet: Packet<P>, sent_at: f64) {
        match packet {
            Packet::Request { .. } | Packet::Tell { .. } if self.closing_time <= self.now => {
                self.cut_short()
            }
            Packet::Request { call, carries_rumor } => self.send_ready(call, carries_rumor),
            Packet::Tell { header, carries_rumor, message } => {
                self.send_tell(header, message, carries_rumor, self.now, When::Now);
            }
            Packet::Reply { call, carries_rumor, reply } => {
                self.send_reply(call, carries_rumor, reply, sent_at);
            }
            Packet::Message { header, message } => self.send_message(header, message),
        }
    }

    /// Lets the caller work on a call. The request leaves afterwards, if the caller still lives.
    #[inline(always)]
    fn work_on(&mut self, call: Call<P>, carries_rumor: Option<bool>) {
        let sent_at = self.take_turn(call.header);
        if self.has(Feature::Contention) {
            let carries_rumor = carries_rumor.unwrap_or(true);
            return self.post(Packet::Request { call, carries_rumor }, sent_at);
        }
        if self.transport().has_died(call.caller(), sent_at) {
            return;
        }
        match carries_rumor.filter(|_| self.may_send_ahead()) {
            Some(carries_rumor) => self.send_request(call, carries_rumor, sent_at, When::Ahead),
            None => self.schedule_ready(call, sent_at),
        }
    }

    #[inline(never)]
    fn work_on_out_of_line(&mut self, call: Call<P>, carries_rumor: Option<bool>) {
        self.work_on(call, carries_rumor);
    }

    fn send_ready(&mut self, call: Call<P>, carries_rumor: bool) {
        self.send_request(call, carries_rumor, self.now, When::Now);
    }

    /// Counts and logs a request or a tell. Returns whether it may leave.
    #[inline(always)]
    pub(super) fn count_request(
        &mut self,
        header: Header,
        sent_at: f64,
        flight: Flight,
        when: When,
    ) -> bool {
        if !self.requests.reserve() {
            self.give_up();
            return false;
        }
        match when {
            When::Ahead => self.requests.count_ahead(header.to, sent_at, self.now),
            When::Now => self.requests.count(header.to),
        }
        if let Some(trace) = self.trace() {
            trace.sent(header, sent_at, flight, when == When::Ahead);
        }
        true
    }

    /// Counts and logs a bare message, or a reply that has waited at a port.
    pub(super) fn count_other(&mut self, leg: Leg, header: Header, sent_at: f64, flight: Flight) {
        self.other_messages += 1;
        if let Some(trace) = self.trace() {
            trace.message(leg, header, sent_at, flight);
        }
    }

    /// Schedules the first thing that comes of a call: the request's arrival, the failure, or both
    /// if the request arrives after a timeout.
    #[inline(always)]
    fn send_request(&mut self, call: Call<P>, carries_rumor: bool, sent_at: f64, when: When) {
        let transport = self.transport();
        let appended_bits = || self.protocol.appended_bits(&call.request);
        let transfer = transport.transfer(carries_rumor, appended_bits);
        let RequestTimes { flight, fails_at } =
            transport.send_request(call.header, sent_at, transfer);
        if when == When::Ahead && fails_at.unwrap_or(flight.arrives_at) == sent_at {
            return self.schedule_ready(call, sent_at);
        }
        if !self.count_request(call.header, sent_at, flight, when) {
            return;
        }
        let request = |call| Input::Packet(Packet::Request { call, carries_rumor });
        let Some(fails_at) = fails_at else {
            return self.scheduler.schedule(flight.arrives_at, request(call), sent_at);
        };
        if flight.is_delivered {
            self.scheduler.schedule(flight.arrives_at, request(call.clone()), sent_at);
        }
        self.schedule_failure(call, fails_at);
    }

    /// Lets a request wait for the departures of its instant. A request must do so if it may still
    /// gain the rumor, or if something comes of it in the very instant in which it leaves.
    #[inline]
    fn schedule_ready(&mut self, call: Call<P>, sent_at: f64) {
        self.scheduler.schedule(sent_at, Input::Ready(call), sent_at);
    }

    #[inline(always)]
    fn send_reply(&mut self, call: Call<P>, carries_rumor: bool, reply: P::Reply, sent_at: f64) {
        self.other_messages += 1;
        let transport = self.transport();
        if !transport.is_awaited(sent_at, self.now) {
            // The caller's timeout was scheduled together with the request.
            return;
        }
        let transfer = transport.transfer(carries_rumor, || 0);
        match transport.send_reply(call.header, sent_at, self.now, transfer) {
            ReplyTimes::ArrivesAt(time) => {
                let time = self.outcome_time(call.caller(), time);
                let reply = Packet::Reply { call, carries_rumor, reply };
                self.scheduler.schedule(time, Input::Packet(reply), self.now);
            }
            ReplyTimes::TimesOutAt(time) => self.schedule_failure(call, time),
        }
    }

    /// Fails a call whose callee has just slept through the request.
    #[cold]
    pub(super) fn fail_unanswered(&mut self, call: Call<P>, sent_at: f64) {
        let transport = self.transport();
        if transport.is_awaited(sent_at, self.now) {
            let fails_at = transport.failure(call.header, sent_at, self.now, self.now);
            self.schedule_failure(call, fails_at);
        }
    }

    #[inline]
    pub(super) fn schedule_failure(&mut self, call: Call<P>, time: f64) {
        let time = self.outcome_time(call.caller(), time);
        // Under contention all failures come after the starts of receives, as timeouts do.
        let is_late_phase = self.has(Feature::Timeout) || self.has(Feature::Contention);
        let input = if is_late_phase { Input::Timeout(call) } else { Input::Failure(call) };
        self.scheduler.schedule(time, input, self.now);
    }

    #[inline]
    fn outcome_time(&self, caller: NodeId, due_at: f64) -> f64 {
        Transport::outcome(due_at, self.next_tick(caller), self.now)
    }

    #[inline]
    pub(super) fn next_tick(&self, node: NodeId) -> Option<f64> {
        self.scheduler.alarm_time(Alarm::Timer(node))
    }

    fn start_timer(&mut self, node: NodeId, ticks: f64) {
        let time = self.transport().timer(node, self.now, ticks, self.protocol.tick());
        self.scheduler.set_alarm(Alarm::Timer(node), time);
    }

    /// Settles the count of requests, and the trace.
    pub(super) fn close(&mut self) {
        let end = if self.ending == Ending::Limit { f64::INFINITY } else { self.closing_time };
        self.requests.count_departed(end);
        let max_requests = self.world.model.max_requests;
        if self.requests.sent > max_requests {
            self.requests.sent = max_requests;
            self.ending = Ending::Limit;
        }
        if let Some(trace) = &mut self.trace {
            trace.close(self.world, end, self.requests.sent as usize);
        }
    }
}

impl<P: Protocol, S: Scheduler<P>> Effects<P> for Network<'_, P, S> {
    #[inline]
    fn nodes(&self) -> u32 {
        self.world.model.nodes
    }

    #[inline]
    fn in_rounds(&self) -> bool {
        self.has(Feature::Rounds)
    }

    #[inline]
    fn dice(&mut self, node: NodeId, number: u32) -> Dice {
        self.world.dice.dice_of_node(node.0, number)
    }

    /// A request that is settled is scheduled here and now, without an event for its departure.
    /// Its place among simultaneous events is therefore fixed when its call begins.
    #[inline(always)]
    fn begin_call(&mut self, NewCall { call, carries_rumor, .. }: NewCall<P>) {
        if self.has(Feature::Trace) {
            self.log_open_call(&call);
        }
        if self.closing_time <= self.now {
            return self.cut_short();
        }
        // With all features, a copy for each place that calls would make builds much slower.
        if const { Features::ALL.is_within(S::HANDLES) } {
            self.work_on_out_of_line(call, carries_rumor);
        } else {
            self.work_on(call, carries_rumor);
        }
    }

    #[cold]
    fn defer_call(&mut self, caller: NodeId, callee: NodeId, request: P::Request) {
        self.deferred_calls += 1;
        self.deferred.entry(caller).or_default().push_back((callee, request));
    }

    #[cold]
    fn take_deferred(&mut self, caller: NodeId) -> Option<(NodeId, P::Request)> {
        let waiting = self.deferred.get_mut(&caller)?;
        let first = waiting.pop_front();
        self.deferred_calls -= 1;
        // Few nodes have any at one time, so the map stays in the cache.
        if waiting.is_empty() {
            self.deferred.remove(&caller);
        }
        first
    }

    fn open_calls(&mut self, caller: NodeId) -> &mut u32 {
        &mut self.backlogs[caller.index()].open_calls
    }

    fn tell(&mut self, header: Header, message: P::Message, has_rumor: bool) {
        self.begin_tell(header, message, has_rumor);
    }

    fn send_message(&mut self, header: Header, message: P::Message) {
        self.burst += 1;
        let message = Packet::Message { header, message };
        if self.has(Feature::Contention) {
            return self.post(message, self.now);
        }
        let flight = self.transport().flight(Leg::Message, header, self.now, 0.0);
        self.count_other(Leg::Message, header, self.now, flight);
        if flight.is_delivered {
            self.scheduler.schedule(flight.arrives_at, Input::Packet(message), self.now);
        }
    }

    fn set_timer(&mut self, node: NodeId, ticks: u64) {
        self.start_timer(node, ticks as f64);
    }

    fn stagger_timer(&mut self, node: NodeId, serial: u32) {
        self.start_timer(node, self.transport().stagger(node, serial));
    }

    fn when_idle(&mut self, node: NodeId) {
        self.await_idle(node);
    }

    fn watch(&mut self, watcher: NodeId, crashed: NodeId) {
        if let Some(time) = self.transport().notice(watcher, crashed, self.now) {
            self.scheduler.set_alarm(Alarm::Notice { watcher, crashed }, time);
        }
    }

    fn unwatch(&mut self, watcher: NodeId, crashed: NodeId) {
        if self.world.crashes.contains(crashed) {
            self.scheduler.cancel_alarm(Alarm::Notice { watcher, crashed });
        }
    }
}
