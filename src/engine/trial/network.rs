//! The sending side of a trial: it asks the transport when things arrive, and schedules them.

use super::{Requests, Scheduler, Stamp};
use crate::engine::monitor::Ending;
use crate::engine::trace::Trace;
use crate::model::{Feature, Features, Header, ReplyTimes, Transport, World};
use crate::node::{Alarm, Call, Effects, Input, NewCall, Packet};
use crate::protocol::{NodeId, Protocol};
use crate::random::Key;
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
    deferred: FxHashMap<NodeId, VecDeque<(NodeId, P::Request)>>,
    deferred_calls: usize,
}

/// Whether a request is scheduled before it leaves, or as it leaves.
#[derive(Clone, Copy, PartialEq)]
enum When {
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
            deferred: FxHashMap::default(),
            deferred_calls: 0,
        }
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

    /// The events and deferred calls that wait.
    pub(super) fn waiting(&self) -> usize {
        self.scheduler.waiting() + self.deferred_calls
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

    /// Sends the packet that a node's step gave. `stamp` is that of the input that it took.
    #[inline(always)]
    pub(super) fn send(&mut self, packet: Packet<P>, stamp: Stamp) {
        match packet {
            Packet::Request { call, carries_rumor } => self.send_ready(call, carries_rumor),
            Packet::Reply { call, carries_rumor, reply } => {
                self.send_reply(call, carries_rumor, reply, stamp);
            }
            Packet::Message { header, message } => self.send_message(header, message),
        }
    }

    /// Lets the caller work on a call. The request leaves afterwards, if the caller still lives.
    fn work_on(&mut self, call: Call<P>, carries_rumor: Option<bool>) {
        let transport = self.transport();
        let sent_at = transport.departure(call.header, self.now);
        if transport.has_died(call.caller(), sent_at) {
            return;
        }
        match carries_rumor {
            Some(carries_rumor) => self.send_request(call, carries_rumor, sent_at, When::Ahead),
            None => self.schedule_ready(call, sent_at),
        }
    }

    fn send_ready(&mut self, call: Call<P>, carries_rumor: bool) {
        if self.closing_time <= self.now {
            return self.cut_short();
        }
        self.send_request(call, carries_rumor, self.now, When::Now);
    }

    /// Schedules the first thing that comes of a call: the request's arrival, the failure, or both
    /// if the request arrives after a timeout.
    #[inline(always)]
    fn send_request(&mut self, call: Call<P>, carries_rumor: bool, sent_at: f64, when: When) {
        let transport = self.transport();
        let appended_bits = || self.protocol.appended_bits(&call.request);
        let transfer = if carries_rumor { transport.transfer(appended_bits) } else { 0.0 };
        let times = transport.send_request(call.header, sent_at, transfer);
        if when == When::Ahead && times.fails_at.unwrap_or(times.arrives_at) == sent_at {
            return self.schedule_ready(call, sent_at);
        }
        if !self.requests.reserve() {
            return self.give_up();
        }
        match when {
            When::Ahead => self.requests.count_ahead(call.callee(), sent_at, self.now),
            When::Now => self.requests.count(call.callee()),
        }
        if let Some(trace) = self.trace() {
            let arrives_at = (!times.is_lost).then_some(times.arrives_at);
            trace.sent(call.header, sent_at, arrives_at, when == When::Ahead);
        }

        let request = |call| Input::Packet(Packet::Request { call, carries_rumor });
        let Some(fails_at) = times.fails_at else {
            return self.scheduler.schedule(times.arrives_at, request(call), sent_at);
        };
        if times.is_delivered {
            self.scheduler.schedule(times.arrives_at, request(call.clone()), sent_at);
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
    fn send_reply(&mut self, call: Call<P>, carries_rumor: bool, reply: P::Reply, stamp: Stamp) {
        self.other_messages += 1;
        let transport = self.transport();
        let times = match stamp {
            Stamp::ReplyAt(time) => ReplyTimes::ArrivesAt(time),
            Stamp::SentAt(sent_at) if transport.is_awaited(sent_at, self.now) => {
                let transfer = if carries_rumor { transport.transfer(|| 0) } else { 0.0 };
                transport.send_reply(call.header, sent_at, self.now, transfer)
            }
            // The caller's timeout was scheduled together with the request.
            Stamp::SentAt(_) => return,
        };
        match times {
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
    fn schedule_failure(&mut self, call: Call<P>, time: f64) {
        let time = self.outcome_time(call.caller(), time);
        let input =
            if self.has(Feature::Timeout) { Input::Timeout(call) } else { Input::Failure(call) };
        self.scheduler.schedule(time, input, self.now);
    }

    #[inline]
    fn outcome_time(&self, caller: NodeId, due_at: f64) -> f64 {
        Transport::outcome(due_at, self.scheduler.alarm_time(Alarm::Timer(caller)), self.now)
    }

    /// Settles the count of requests, and the trace.
    pub(super) fn close(&mut self) {
        S::flush(self);
        let end = if self.ending == Ending::Limit { f64::INFINITY } else { self.closing_time };
        self.requests.count_departed(end);
        let max_requests = self.world.model.max_requests;
        if self.requests.sent > max_requests {
            self.requests.sent = max_requests;
            self.ending = Ending::Limit;
        }
        if let Some(trace) = &mut self.trace {
            trace.close(self.world, end);
            trace.calls.truncate(self.requests.sent as usize);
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
    fn dice(&mut self) -> Key {
        self.world.dice
    }

    /// A request that is settled is scheduled here and now, without an event for its departure.
    /// Its place among simultaneous events is therefore fixed when its call begins.
    #[inline(always)]
    fn begin_call(&mut self, NewCall { call, carries_rumor, .. }: NewCall<P>) {
        if self.closing_time <= self.now {
            return self.cut_short();
        }
        let call = match carries_rumor {
            Some(carries_rumor) => S::hold(self, call, carries_rumor),
            None => Some(call),
        };
        if let Some(call) = call {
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
        self.deferred.get_mut(&caller)?.pop_front().inspect(|_| self.deferred_calls -= 1)
    }

    fn send_message(&mut self, header: Header, message: P::Message) {
        self.other_messages += 1;
        if let Some(time) = self.transport().send_message(header, self.now) {
            let message = Packet::Message { header, message };
            self.scheduler.schedule(time, Input::Packet(message), self.now);
        }
    }

    fn set_timer(&mut self, node: NodeId, ticks: u64) {
        let time = self.transport().timer(node, self.now, ticks, self.protocol.tick());
        self.scheduler.set_alarm(Alarm::Timer(node), time);
    }

    fn watch(&mut self, watcher: NodeId, crashed: NodeId) {
        if let Some(time) = self.transport().notice(watcher, crashed, self.now) {
            self.scheduler.set_alarm(Alarm::Notice { watcher, crashed }, time);
        }
    }

    fn unwatch(&mut self, watcher: NodeId, crashed: NodeId) {
        self.scheduler.cancel_alarm(Alarm::Notice { watcher, crashed });
    }
}
