//! Nodes that have several requests to work on: tells, wide windows, and waiting to be idle.
//!
//! Most protocols have one call open at a time, and need none of this. A trial therefore starts
//! without backlogs unless its window is wide, and starts over with them at the first tell or
//! `when_idle`. Up to that point both runs are the same.

use super::network::When;
use super::{Network, Scheduler};
use crate::model::{Feature, Header, Leg};
use crate::node::{Input, Packet};
use crate::protocol::{NodeId, Protocol};

#[derive(Clone, Copy, Default)]
pub(in crate::engine) struct Backlog {
    /// When the node can start to work on one more call or tell.
    free_at: f64,
    pub(super) open_calls: u32,
    pub(super) wants_idle: bool,
}

impl<P: Protocol, S: Scheduler<P>> Network<'_, P, S> {
    /// When a call or tell that is issued now is ready to leave.
    #[inline(always)]
    pub(super) fn take_turn(&mut self, header: Header) -> f64 {
        if self.has(Feature::Backlog) {
            self.join_backlog(header)
        } else {
            self.transport().departure(header, self.now)
        }
    }

    fn join_backlog(&mut self, header: Header) -> f64 {
        let now = self.now;
        let begun_at = now.max(self.backlogs[header.from.index()].free_at);
        let ready_at = self.transport().departure(header, begun_at);
        let rest_of_round = if self.has(Feature::Rounds) { 1.0 } else { 0.0 };
        self.backlogs[header.from.index()].free_at = ready_at + rest_of_round;
        self.burst += 1;
        if let Some(trace) = self.trace() {
            trace.issued(header, now);
        }
        ready_at
    }

    /// Whether a settled request may be scheduled before it leaves. If the trial can be stopped
    /// between two departures of one node in one instant, each must be an event.
    #[inline(always)]
    pub(super) fn may_send_ahead(&self) -> bool {
        !(self.has(Feature::Backlog) && self.has(Feature::Endless))
    }

    /// Whether the trial keeps backlogs. If not it ends here, to start over with them.
    fn require_backlogs(&mut self) -> bool {
        if !self.has(Feature::Backlog) {
            self.lacks_backlogs = true;
            self.give_up();
        }
        !self.lacks_backlogs
    }

    pub(super) fn begin_tell(&mut self, header: Header, message: P::Message, has_rumor: bool) {
        if !self.require_backlogs() {
            return;
        }
        if self.closing_time <= self.now {
            return self.cut_short();
        }
        self.tells += 1;
        let sent_at = self.take_turn(header);
        if self.has(Feature::Contention) {
            self.post(Packet::Tell { header, carries_rumor: true, message }, sent_at);
        } else if !self.transport().has_died(header.from, sent_at) {
            if has_rumor && self.may_send_ahead() {
                self.send_tell(header, message, true, sent_at, When::Ahead);
            } else {
                self.scheduler.schedule(sent_at, Input::ReadyTell { header, message }, sent_at);
            }
        }
    }

    pub(super) fn send_tell(
        &mut self,
        header: Header,
        message: P::Message,
        carries_rumor: bool,
        sent_at: f64,
        when: When,
    ) {
        let transport = self.transport();
        let transfer = transport.transfer(carries_rumor, || 0);
        let flight = transport.flight(Leg::Request, header, sent_at, transfer);
        // As with a request, what takes no time waits for the departures of its instant.
        if when == When::Ahead && flight.arrives_at == sent_at {
            return self.scheduler.schedule(sent_at, Input::ReadyTell { header, message }, sent_at);
        }
        if !self.count_request(header, sent_at, flight, when) {
            return;
        }
        if let Some(trace) = self.trace() {
            trace.call(header).is_tell = true;
        }
        if flight.is_delivered {
            let tell = Packet::Tell { header, carries_rumor, message };
            self.scheduler.schedule(flight.arrives_at, Input::Packet(tell), sent_at);
        }
    }

    pub(super) fn await_idle(&mut self, node: NodeId) {
        if !self.require_backlogs()
            || std::mem::replace(&mut self.backlogs[node.index()].wants_idle, true)
        {
            return;
        }
        if self.has(Feature::Contention) {
            self.wake_sender(node)
        } else {
            self.schedule_idle(node)
        }
    }

    fn schedule_idle(&mut self, node: NodeId) {
        let time = self.now.max(self.backlogs[node.index()].free_at);
        self.scheduler.schedule(time, Input::Idle(node), time);
    }

    /// Whether an [`Input::Idle`] is due. If the node has issued more meanwhile, it is put off.
    pub(super) fn take_idle(&mut self, node: NodeId) -> bool {
        let backlog = &mut self.backlogs[node.index()];
        let is_busy = backlog.free_at > self.now;
        backlog.wants_idle = is_busy;
        if is_busy {
            self.schedule_idle(node);
        }
        !is_busy
    }
}
