//! The one way of a packet.
//!
//! 1. It is **posted** when its sender has issued it, and waits until it is ready and the sender's
//!    port is free. Under `Shared` it then flows out, if it carries the rumor.
//! 2. It **departs**. All draws for its flight are pure functions of its header, so from here on it
//!    is known when it will arrive, and whether the receiver will be up.
//! 3. It **arrives**, and waits for the receiver's port.
//! 4. It is **handled** by the receiver's node, whose reply is posted in turn.
//!
//! Without `LogP` the ports take no time.

use super::Trial;
use crate::engine::event::{Event, Parcel, Scheduler, Stage};
use crate::engine::trace::CallEnd;
use crate::model::{Feature, Leg};
use crate::node::{Input, Packet};

impl<S: Scheduler> Trial<'_, S> {
    pub(super) fn next_issue(&mut self) -> u64 {
        self.issued += 1;
        self.issued
    }

    #[inline]
    pub(super) fn post(&mut self, parcel: &Parcel, ready_at: f64, issue: u64, is_settled: bool) {
        let packet = &parcel.packet;
        self.note_posted(*packet);
        if self.has_ports() {
            self.join_outbox(parcel, ready_at, issue);
        } else if !packet.leg.counts_as_request() {
            self.send_off(parcel, ready_at);
        } else if !self.world.outages.stays_up(packet.sender(), self.now, ready_at) {
            self.forget(packet.content);
        } else if is_settled && self.may_depart_ahead() {
            self.depart(parcel, ready_at, true);
        } else {
            self.scheduler.schedule(ready_at, Event::Parcel(*parcel));
        }
    }

    /// Whether a settled request is sent off as it is posted, with its times in the future. Its
    /// arrival then has its place among simultaneous events from the moment that its call begins.
    ///
    /// Not so if the trial can be stopped between two departures of one node in one instant,
    /// nor with flows or pieces, which no released order of ties binds.
    #[inline]
    fn may_depart_ahead(&self) -> bool {
        let may_be_stopped = self.has_backlogs && self.setup.has(Feature::Endless);
        !(may_be_stopped || self.has_flows() || self.setup.has(Feature::Pieces))
    }

    /// From the closing instant on no request leaves.
    #[inline]
    pub(super) fn is_closed_to(&mut self, packet: Packet) -> bool {
        let is_closed = packet.leg.counts_as_request() && self.closing_time <= self.now;
        if is_closed {
            self.cut_short();
        }
        is_closed
    }

    /// The packet as it would leave now.
    pub(super) fn settled(&self, packet: Packet) -> Packet {
        packet.settle(self.records[packet.sender().index()].status.has_rumor())
    }

    /// Lets a packet go that has waited for its turn. It is off its host at `sent_at`.
    pub(super) fn release(&mut self, parcel: &Parcel, sent_at: f64) {
        if self.is_closed_to(parcel.packet) {
            return self.forget(parcel.packet.content);
        }
        self.send_off(&Parcel { packet: self.settled(parcel.packet), ..*parcel }, sent_at);
    }

    /// A flow is counted when it is ready, and any other packet as it departs.
    #[inline]
    fn send_off(&mut self, parcel: &Parcel, sent_at: f64) {
        if !self.is_flow(parcel.packet) {
            self.depart(parcel, sent_at, false);
        } else if self.count(parcel, sent_at, false) {
            self.join_line(parcel);
        }
    }

    /// Returns whether the limit on requests allows it. If not, the trial is given up.
    #[inline]
    fn count(&mut self, parcel: &Parcel, sent_at: f64, is_ahead: bool) -> bool {
        let Packet { leg, header, carries_rumor, .. } = parcel.packet;
        if !leg.counts_as_request() || parcel.retry > 0 {
            self.monitor.other_messages += 1;
            self.monitor.copies += u64::from(carries_rumor);
        } else if !self.requests.add(header, carries_rumor, sent_at, is_ahead, self.now) {
            self.give_up();
            return false;
        }
        true
    }

    /// The extra time that a packet takes for its size.
    #[inline]
    pub(super) fn transfer(&self, packet: Packet) -> f64 {
        let appended_bits = || self.handlers.program.appended_bits(packet.content);
        self.transport.transfer(packet.carries_rumor, appended_bits)
    }

    pub(super) fn depart(&mut self, parcel: &Parcel, sent_at: f64, is_ahead: bool) {
        let Parcel { packet, mut fails_at, .. } = *parcel;
        let (leg, draws) = (packet.leg, parcel.draws());
        // Ports charge the transfer at the two hosts, and not on the way.
        let transfer = self.transfer(packet);
        let (on_way, at_port) = if self.has_ports() { (0.0, transfer) } else { (transfer, 0.0) };
        let flight = self.transport.flight(leg, draws, sent_at, on_way);
        let flight = if parcel.is_spoiled { flight.spoiled() } else { flight };
        let mut sets_failure = false;
        if leg == Leg::Request && (!flight.is_delivered || self.may_fail_after_arrival()) {
            let turns_at = flight.arrives_at + at_port;
            fails_at = self.transport.failure(draws, sent_at, turns_at, flight.hopeless_at);
            sets_failure =
                !flight.is_delivered || self.has_timeout_set(fails_at, flight.arrives_at);
        }
        // A request that takes no time must wait for the departures of its instant.
        if is_ahead && sent_at == if sets_failure { fails_at } else { flight.arrives_at } {
            return self.scheduler.schedule(sent_at, Event::Parcel(*parcel));
        }

        if !self.is_flow(packet) && !self.count(parcel, sent_at, is_ahead) {
            return;
        }
        self.note_departed(packet);
        if let Some(tracer) = &mut self.tracer {
            tracer.departed(parcel, flight, is_ahead, self.world);
        }
        // A round with a call counts, whatever becomes of the caller.
        if leg == Leg::Request && self.setup.has(Feature::Rounds) {
            self.monitor.call_ended(flight.arrives_at);
        }
        if sets_failure {
            self.set_failure(parcel, fails_at);
        }
        if leg == Leg::Reply && self.has_retries() {
            self.note_answer_departed(packet.header);
        }
        self.allow_for_rounding(packet, flight.arrives_at);

        let parcel = Parcel { stage: Stage::Arrive, fails_at, ..*parcel };
        if leg == Leg::Reply && !self.has_ports() {
            self.return_reply(parcel, flight);
        } else if flight.is_delivered {
            self.scheduler.schedule(flight.arrives_at, Event::Parcel(parcel));
        } else {
            self.forget(packet.content);
        }
    }

    #[inline]
    pub(super) fn arrive(&mut self, parcel: &Parcel) {
        let packet = parcel.packet;
        let is_asleep = packet.leg.counts_as_request()
            && self.world.outages.sleeps_through(parcel.draws())
            && self.records[packet.receiver().index()].status.may_sleep();
        if is_asleep {
            self.drop_parcel(*parcel);
        } else if self.has_ports() {
            self.join_inbox(parcel);
        } else {
            self.handle(parcel);
        }
    }

    #[inline]
    pub(super) fn handle(&mut self, parcel: &Parcel) {
        let packet = parcel.packet;
        match packet.leg {
            Leg::Request if self.has_retries() && self.answer_again(parcel) => return,
            Leg::Request => self.note_request(packet),
            Leg::Reply if self.take_reply(packet.header) => {
                self.note_end(packet.header, CallEnd::Answered);
            }
            Leg::Reply => return self.forget(packet.content),
            Leg::Tell => {}
            Leg::Message => self.watchdog.alarms_and_messages += 1,
        }
        if packet.carries_rumor && !self.records[packet.receiver().index()].status.has_rumor() {
            self.note_news(packet);
        }
        // A reply is issued before all that its handler issues.
        let issue = self.next_issue();
        if let Some(reply) = self.step(&Input::Packet(packet)) {
            let reply = Parcel { packet: reply.to(&packet), stage: Stage::Depart, ..*parcel };
            if self.has_retries() {
                self.keep_answer(reply.packet);
            }
            self.post(&reply, self.now, issue, true);
        }
    }

    #[inline]
    fn note_request(&mut self, request: Packet) {
        let bits = self.handlers.program.appended_bits(request.content);
        self.monitor.requests_taken([bits]);
        if let Some(log) = self.log_of(request.header) {
            log.bits = bits;
        }
    }

    /// Tells the monitor that this packet is about to bring its receiver the rumor, or a new piece.
    #[inline]
    fn note_news(&mut self, packet: Packet) {
        let (giver, taker, now) = (packet.sender(), packet.receiver(), self.now);
        let held = self.pieces_held.get_mut(self.world.host(taker).index());
        let is_informed = held.is_none_or(|held| {
            *held += 1;
            *held == self.world.model.pieces.needed
        });
        if is_informed {
            // A node that will crash or restart is not informed for good.
            self.monitor.node_informed(now, self.world.outages.stays_up(taker, now, f64::MAX));
        }
        let host = self.world.host(taker);
        if let Some(log) = self.log_of(packet.header) {
            log.informed = Some((host, now));
        }
        if self.setup.has(Feature::Rounds) {
            self.monitor.crowded_round |= self.records[giver.index()].status.give();
            self.round.mark([giver, taker], self.records.len());
        }
        if is_informed {
            self.close_if_done();
        }
    }
}
