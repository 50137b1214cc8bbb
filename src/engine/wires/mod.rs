//! The sending side of the timed engine: it turns a node's effects into future events.

mod outbox;

use super::alarms::{Alarm, Alarms};
use super::event::{Call, CallOf, Event, EventOf, Stage};
use super::monitor::{Ending, Monitor};
use super::node::{Answer, Network, NewCall};
use super::queue::Queue;
use super::trace::Trace;
use crate::bits::BitSet;
use crate::model::{Legs, Model, World};
use crate::protocol::{Faults, NodeId, Protocol};
use crate::random::Key;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// What is kept from one trial to the next for the sake of its memory.
pub(super) struct Buffers<P: Protocol> {
    pub queue: Queue<EventOf<P>>,
    called: BitSet,
    outbox: Vec<CallOf<P>>,
    /// Requests that were scheduled ahead of their departure, which an endless protocol may not
    /// live to see.
    leaving: Vec<(f64, NodeId)>,
}

impl<P: Protocol> Buffers<P> {
    pub fn new(world: &World) -> Self {
        Self {
            queue: Queue::new(),
            called: BitSet::new(world.model.nodes as usize),
            outbox: Vec::new(),
            leaving: Vec::new(),
        }
    }
}

/// Whether `time` is no later than `deadline`, but for rounding: two delays of 0.1 must meet a
/// timeout of 0.2 at any hour.
#[inline(always)]
fn is_by(time: f64, deadline: f64) -> bool {
    time <= deadline * (1.0 + 8.0 * f64::EPSILON)
}

/// Whether a model has none of the things that `Wires` can leave out.
pub(super) fn is_plain(model: &Model) -> bool {
    model.setting(0).as_in_paper() && model.timing.bandwidth.is_none()
}

/// If `PLAIN`, there are no timeouts, losses, sleepers, later crashes, bandwidth or trace, and no
/// code for them.
pub(super) struct Wires<'a, P: Protocol, const PLAIN: bool> {
    pub protocol: &'a P,
    pub world: World<'a>,
    pub now: f64,
    pub buffers: Buffers<P>,
    pub alarms: Alarms,
    pub monitor: Monitor,
    trace: Option<&'a mut Trace>,
    /// Events after this time are not handled any more.
    pub closing_time: f64,
    hit_limit: bool,
    /// Whether closing dropped something that would still have happened.
    pub cut_short: bool,
    pub deferred_calls: usize,
    deferred: FxHashMap<NodeId, VecDeque<(NodeId, P::Request)>>,
    requests_left: u64,
    crashes_midrun: bool,
    /// Zero if calls do not wait in the outbox.
    lookahead: f64,
}

impl<'a, P: Protocol, const PLAIN: bool> Wires<'a, P, PLAIN> {
    pub fn new(
        protocol: &'a P,
        world: World<'a>,
        mut buffers: Buffers<P>,
        monitor: Monitor,
        trace: Option<&'a mut Trace>,
    ) -> Self {
        buffers.queue.reset();
        buffers.called.clear();
        buffers.leaving.clear();
        Self {
            protocol,
            now: 0.0,
            buffers,
            alarms: Alarms::default(),
            monitor,
            trace,
            closing_time: f64::INFINITY,
            hit_limit: false,
            cut_short: false,
            deferred_calls: 0,
            deferred: FxHashMap::default(),
            // When an endless protocol is stopped, each node may have begun a call that never
            // leaves.
            requests_left: world.model.max_requests.saturating_add(if P::ENDLESS {
                world.model.nodes.into()
            } else {
                0
            }),
            crashes_midrun: world.model.failures.kind() == Faults::Midrun,
            lookahead: outbox::lookahead(world.timing()),
            world,
        }
    }

    #[inline(always)]
    pub fn trace(&mut self) -> Option<&mut Trace> {
        self.trace.as_deref_mut().filter(|_| !PLAIN)
    }

    #[inline(always)]
    pub fn crashes_midrun(&self) -> bool {
        !PLAIN && self.crashes_midrun
    }

    #[inline(always)]
    fn timeout(&self) -> Option<f64> {
        self.world.timing().timeout().filter(|_| !PLAIN)
    }

    #[cold]
    pub fn give_up(&mut self) {
        self.hit_limit = true;
        self.closing_time = f64::NEG_INFINITY;
    }

    /// Whether a node that was alive at the start has crashed by `time`.
    #[inline(always)]
    pub fn has_died(&self, node: NodeId, time: f64) -> bool {
        self.crashes_midrun() && self.world.crash_time(node) <= time
    }

    #[inline(always)]
    fn schedule(&mut self, time: f64, call: CallOf<P>) {
        self.buffers.queue.push(time, call.into());
    }

    /// An outcome that only rounding puts after its caller's next tick goes with that tick, and so
    /// before it.
    #[inline(always)]
    fn schedule_outcome(&mut self, time: f64, call: CallOf<P>) {
        let tick =
            self.alarms.timer_of(call.caller).filter(|&tick| tick < time && is_by(time, tick));
        self.schedule(tick.unwrap_or(time).max(self.now), call);
    }

    #[inline(always)]
    fn failed(&self) -> Stage {
        if self.timeout().is_some() { Stage::TimesOut } else { Stage::Resolves }
    }

    /// Sends a request at `sent`, and schedules what comes of it.
    ///
    /// Usually that is known when the call begins, which saves an event for the departure. It is
    /// not done `ahead` if something would come of it in the same instant, as departures go last.
    #[inline(always)]
    pub fn transmit(&mut self, call: CallOf<P>, sent: f64, carries_rumor: bool, ahead: bool) {
        let world = &self.world;
        let leg = call.leg();
        let transfer = if !PLAIN && carries_rumor {
            world.transfer(|| self.protocol.appended_bits(&call.request))
        } else {
            0.0
        };
        let is_lost = !PLAIN && world.loses_request(&leg);
        let is_doomed = world.crashes.contains(call.callee);
        let crash = if is_doomed && !PLAIN { world.crash_time(call.callee) } else { 0.0 };
        let [arrival] = world.arrivals(&leg, [sent], [transfer]);
        let is_delivered = !is_lost && (!is_doomed || (self.crashes_midrun() && arrival < crash));
        let awaited =
            is_delivered && self.timeout().is_none_or(|patience| is_by(arrival, sent + patience));
        let (next, stage) = if awaited {
            (arrival, Stage::Arrives)
        } else {
            (
                world.failures(&leg, [sent], crash, || world.replies(&leg, [arrival], 0.0))[0],
                self.failed(),
            )
        };
        if ahead && next == sent {
            return self.schedule(sent, call);
        }
        if !self.may_request() {
            return;
        }
        self.count_request(sent, call.callee, ahead);

        if let Some(trace) = self.trace() {
            trace.sent(leg, sent, (!is_lost).then_some(arrival), ahead);
        }
        if is_delivered && !awaited {
            self.schedule(arrival, call.clone().at(Stage::ArrivesLate, carries_rumor));
        }
        let moment =
            if self.has_outbox() { self.world.replies(&leg, [arrival], 0.0)[0] } else { sent };
        let call = Call { moment, ..call.at(stage, carries_rumor && awaited) };
        if awaited { self.schedule(next, call) } else { self.schedule_outcome(next, call) }
    }

    #[inline(always)]
    fn may_request(&mut self) -> bool {
        if self.requests_left == 0 {
            self.give_up();
            return false;
        }
        self.requests_left -= 1;
        true
    }

    #[inline(always)]
    fn count_request(&mut self, sent: f64, callee: NodeId, ahead: bool) {
        if !(P::ENDLESS && ahead) {
            return count(&mut self.monitor, &mut self.buffers.called, callee);
        }
        if self.buffers.leaving.len() == self.buffers.leaving.capacity() {
            self.count_departed(self.now);
            self.buffers.leaving.reserve(self.buffers.leaving.len().max(256));
        }
        self.buffers.leaving.push((sent, callee));
    }

    /// Counts the requests that left before `time`.
    fn count_departed(&mut self, time: f64) {
        let Buffers { leaving, called, .. } = &mut self.buffers;
        leaving.retain(|&(sent, callee)| {
            if sent < time {
                count(&mut self.monitor, called, callee);
            }
            sent >= time
        });
    }

    /// Sends a reply, unless the caller's timeout comes first.
    #[inline(always)]
    pub fn reply(&mut self, call: CallOf<P>, Answer { reply, carries_rumor }: Answer<P::Reply>) {
        if self.has_outbox() {
            return self.schedule(
                call.moment,
                Call { reply: Some(reply), ..call.at(Stage::Resolves, carries_rumor) },
            );
        }
        let world = &self.world;
        let leg = call.leg();
        let [back] = world.replies(
            &leg,
            [self.now],
            if !PLAIN && carries_rumor { world.transfer(|| 0) } else { 0.0 },
        );
        if let Some(patience) = self.timeout() {
            let deadline = call.moment + patience;
            if !is_by(back, deadline) || world.loses_reply(&leg) {
                return self.schedule_outcome(deadline, call.at(Stage::TimesOut, false));
            }
        }
        self.schedule_outcome(
            back,
            Call { reply: Some(reply), ..call.at(Stage::Resolves, carries_rumor) },
        );
    }

    /// Fails a call that its callee has just slept through.
    pub fn miss(&mut self, call: CallOf<P>) {
        let world = &self.world;
        let leg = call.leg();
        let sent = call.moment;
        let [noticed] =
            world.failures(&leg, [sent], self.now, || world.replies(&leg, [self.now], 0.0));
        self.schedule_outcome(noticed, call.at(self.failed(), false));
    }

    /// Ends the trial.
    pub fn close(mut self) -> (Monitor, Ending, Buffers<P>) {
        self.flush();
        let end = if self.hit_limit { f64::INFINITY } else { self.closing_time };
        self.count_departed(end);
        self.hit_limit |= self.monitor.requests > self.world.model.max_requests;
        self.monitor.requests = self.monitor.requests.min(self.world.model.max_requests);
        if let Some(trace) = self.trace {
            trace.close(&self.world, end);
            trace.calls.truncate(self.monitor.requests as usize);
        }
        let ending = match (self.hit_limit, self.cut_short) {
            (true, _) => Ending::Limit,
            (false, true) => Ending::Stopped,
            (false, false) => Ending::Silence,
        };
        (self.monitor, ending, self.buffers)
    }

    pub fn arm(&mut self) {
        if let Some(time) = self.alarms.ring_needed() {
            self.buffers.queue.push(time, Event::Ring);
        }
    }
}

#[inline(always)]
fn count(monitor: &mut Monitor, called: &mut BitSet, callee: NodeId) {
    monitor.requests += 1;
    monitor.called_twice |= !called.insert(callee.index());
}

impl<P: Protocol, const PLAIN: bool> Network<P> for Wires<'_, P, PLAIN> {
    #[inline(always)]
    fn nodes(&self) -> u32 {
        self.world.model.nodes
    }

    #[inline(always)]
    fn in_rounds(&self) -> bool {
        self.world.timing().in_rounds
    }

    #[inline(always)]
    fn dice(&self) -> Key {
        self.world.dice
    }

    #[inline(always)]
    fn begin_call(
        &mut self,
        NewCall { caller, callee, serial, request, caller_has_rumor, .. }: NewCall<P::Request>,
    ) {
        if P::ENDLESS && self.closing_time <= self.now {
            self.cut_short = true;
            return;
        }
        let call = Call {
            caller,
            callee,
            serial,
            request,
            reply: None,
            carries_rumor: false,
            stage: Stage::Leaves,
            moment: self.now,
        };
        let pushes = self.protocol.pushes(&call.request);
        // Such a caller may yet get the rumor before its request leaves.
        let is_undecided = pushes && !caller_has_rumor;
        if self.may_post() && !is_undecided {
            return self.post(Call { carries_rumor: pushes, ..call });
        }
        let [sent] = self.world.departures(&call.leg(), [self.now]);
        if self.has_died(caller, sent) {
            return;
        }
        if is_undecided {
            self.schedule(sent, call);
        } else {
            self.transmit(call, sent, pushes, true);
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

    fn send(&mut self, sender: NodeId, serial: u32, receiver: NodeId, message: P::Message) {
        let delivery = self.world.delivery(&Legs::one(sender, receiver, serial), self.now);
        if let Some(time) = delivery.filter(|&time| time < self.world.crash_time(receiver)) {
            self.buffers.queue.push(time, Event::Message { sender, receiver, message });
        }
    }

    fn set_timer(&mut self, node: NodeId, ticks: u64) {
        self.alarms.set(
            Alarm::Timer(node),
            self.now + self.world.timer(node, ticks, self.protocol.tick()),
        );
        self.arm();
    }

    fn set_watch(&mut self, watcher: NodeId, crashed: NodeId, is_on: bool) {
        if !is_on {
            self.alarms.cancel(Alarm::Notice { watcher, crashed });
        } else if let Some(time) = self.world.notice(watcher, crashed, self.now) {
            self.alarms.set(Alarm::Notice { watcher, crashed }, time);
            self.arm();
        }
    }
}
