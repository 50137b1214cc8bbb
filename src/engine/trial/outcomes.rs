//! How a call fails, and how its reply beats a `Timeout`.
//!
//! Without contention, it is known when a packet departs whether it will be in time, so a failure is
//! scheduled only once it is certain. With it, or with retries, that depends on other packets, so
//! every request sets its timeout, and a reply makes that stale. The two give different orders of ties.

use super::Trial;
use crate::engine::event::{Event, Parcel, Scheduler, Stage};
use crate::engine::trace::CallEnd;
use crate::model::{Feature, Flight, Header, Leg, Transport};
use crate::node::{Alarm, Call, Input, Packet};
use crate::protocol::NodeId;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Deadlines {
    /// Those of the calls that have set a timeout and have no outcome yet.
    of_open_calls: FxHashMap<Header, Deadline>,
    /// The scheduled timeouts whose calls have been answered.
    pub stale: usize,
}

struct Deadline {
    /// It is infinite while a copy of the request waits to depart.
    time: f64,
    /// The copies of the request that have been issued after the first.
    retries: u16,
    carries_rumor: bool,
}

impl<S: Scheduler> Trial<'_, S> {
    fn keeps_deadlines(&self) -> bool {
        self.has_retries() || (self.has_contention() && self.setup.has(Feature::Timeout))
    }

    /// Whether a call can fail although its request finds the callee up.
    pub(super) fn may_fail_after_arrival(&self) -> bool {
        self.setup.has(Feature::Timeout)
            || self.setup.has(Feature::Sleep)
            || self.setup.has(Feature::Loss)
            || (self.has_contention() && self.setup.has(Feature::MidrunCrashes))
    }

    /// Whether a request that arrives at `time` has set its timeout when it departed.
    pub(super) fn has_timeout_set(&self, fails_at: f64, time: f64) -> bool {
        self.keeps_deadlines() || !self.transport.is_awaited(fails_at, time)
    }

    /// Schedules the failure of a request that departs, and may still arrive.
    pub(super) fn set_failure(&mut self, parcel: &Parcel, fails_at: f64) {
        let Parcel { packet: request, retry, .. } = *parcel;
        // A reply may have ended the call while this copy waited.
        if retry > 0 && self.is_answered(request.header) {
            return;
        }
        if self.keeps_deadlines() {
            let Packet { header, carries_rumor, .. } = request;
            let deadline = Deadline { time: fails_at, retries: retry, carries_rumor };
            self.deadlines.of_open_calls.insert(header, deadline);
        }
        let content = self.handlers.program.copy(request.content);
        self.schedule_failure(Call { content, ..request.call() }, fails_at);
    }

    /// Ends the way of a packet that was lost, slept through or crashed over. Its call fails.
    pub(super) fn drop_parcel(&mut self, Parcel { packet, fails_at, .. }: Parcel) {
        if packet.leg.is_of_call() && !self.has_timeout_set(fails_at, self.now) {
            self.schedule_failure(packet.call(), fails_at);
        } else {
            self.forget(packet.content);
        }
    }

    /// Ends the way of a packet that was at a host when that crashed.
    pub(super) fn lose_in_crash(&mut self, host: NodeId, parcel: Parcel) {
        // Nobody waits for the outcomes of its own calls any more.
        if self.world.host(parcel.packet.header.from) == host {
            self.forget(parcel.packet.content);
        } else {
            self.drop_parcel(parcel);
        }
    }

    fn schedule_failure(&mut self, call: Call, due_at: f64) {
        let comes_late = self.setup.has(Feature::Timeout) || self.has_ports();
        let event = if comes_late { Event::Timeout(call) } else { Event::Failure(call) };
        self.scheduler.schedule(self.outcome_time(call.header.from, due_at), event);
    }

    /// Without ports a reply is handled as it arrives, and one that is late has no effect at all.
    /// With retries it may yet be in time for a later copy.
    #[inline]
    pub(super) fn return_reply(&mut self, reply: Parcel, flight: Flight) {
        let is_late = !self.transport.is_awaited(reply.fails_at, flight.arrives_at);
        if flight.is_lost || (is_late && !self.has_retries()) {
            return self.drop_parcel(reply);
        }
        let time = self.outcome_time(reply.packet.receiver(), flight.arrives_at);
        self.scheduler.schedule(time, Event::Parcel(Parcel { stage: Stage::Handle, ..reply }));
    }

    #[inline]
    fn outcome_time(&self, caller: NodeId, due_at: f64) -> f64 {
        Transport::outcome(due_at, self.scheduler.alarm_time(Alarm::Timer(caller)), self.now)
    }

    /// Lets a deadline give way to a reply that only rounding makes late.
    #[inline]
    pub(super) fn allow_for_rounding(&mut self, packet: Packet, due_at: f64) {
        if self.keeps_deadlines()
            && packet.leg == Leg::Reply
            && let Some(deadline) = self.deadlines.of_open_calls.get_mut(&packet.header)
        {
            deadline.time = Transport::deadline(deadline.time, due_at);
        }
    }

    /// Whether the caller still waits for a reply that it handles now.
    #[inline]
    pub(super) fn take_reply(&mut self, call: Header) -> bool {
        if !self.keeps_deadlines() {
            return true;
        }
        let Some(deadline) = self.deadlines.of_open_calls.remove(&call) else { return false };
        self.deadlines.stale += usize::from(deadline.time.is_finite());
        // No copy is left that could ask for the reply again.
        if self.has_retries() && deadline.retries == 0 {
            self.forget_answer(call);
        }
        true
    }

    /// Whether a call that has set a timeout has been answered since.
    #[inline]
    pub(super) fn is_answered(&self, call: Header) -> bool {
        self.keeps_deadlines() && !self.deadlines.of_open_calls.contains_key(&call)
    }

    pub(super) fn discard_timeout(&mut self, call: Call) {
        self.deadlines.stale -= usize::from(self.is_answered(call.header));
        self.deadlines.of_open_calls.remove(&call.header);
        self.forget(call.content);
    }

    pub(super) fn time_out(&mut self, call: Call) {
        if let Some(&Deadline { time, retries, carries_rumor }) =
            self.deadlines.of_open_calls.get(&call.header)
        {
            if self.outcome_time(call.header.from, time) > self.now {
                return self.schedule_failure(call, time);
            }
            if retries < self.world.timing().retries {
                let next = Deadline { time: f64::INFINITY, retries: retries + 1, carries_rumor };
                self.deadlines.of_open_calls.insert(call.header, next);
                return self.send_again(call, carries_rumor, retries + 1);
            }
            self.deadlines.of_open_calls.remove(&call.header);
        }
        self.end_in_failure(call);
    }

    pub(super) fn end_in_failure(&mut self, call: Call) {
        let may_be_wrong = self.setup.has(Feature::Timeout);
        self.note_end(call.header, if may_be_wrong { CallEnd::TimedOut } else { CallEnd::Failed });
        self.step(&Input::Failure(call));
    }
}
