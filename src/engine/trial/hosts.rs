//! A trial under contention, where a packet waits for its sender's port and then for its
//! receiver's.
//!
//! A packet is *posted* to an outbox, *sent*, *arrives* in an inbox, is *received*, and is then
//! *handled* as it would be on arrival without contention. [`Clocks`] has the costs. The phases of
//! the [`PortStep`]s give the order within an instant: arrivals, handlers, starts of receives,
//! failures, timers, and starts of sends.

use super::network::When;
use super::parcels::{Mailbox, Parcel, Parcels};
use super::{Network, Scheduler, Trial};
use crate::engine::trace::{CallEnd, Port, Stay};
use crate::model::{Clocks, Feature, Header, Leg, Model, Transport};
use crate::node::{Call, Input, Packet, PortStep};
use crate::prefetch::prefetch;
use crate::protocol::{NodeId, Protocol};
use crate::random::Distribution;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

#[derive(Clone, Copy)]
pub(in crate::engine) struct Host {
    clocks: Clocks,
    outbox: Mailbox,
    inbox: Mailbox,
    issued: u32,
    /// The time of the `StartSend` that counts. An earlier packet makes a later one stale.
    next_send: f64,
    /// Whether a `StartReceive` is scheduled.
    will_receive: bool,
}

pub(super) struct Hosts<P: Protocol> {
    hosts: Vec<Host>,
    pub parcels: Parcels<P>,
    /// The nodes that may start a send in this instant. Their order matters, and is kept, only if a
    /// packet can arrive in the instant in which its send starts.
    senders: Option<BinaryHeap<Reverse<NodeId>>>,
    /// The calls that a `Timeout` would still end. Unlike without contention, it is not known in
    /// advance whether a reply will be in time.
    deadlines: FxHashMap<Header, f64>,
    /// The scheduled timeouts whose calls have been answered.
    pub stale_timeouts: usize,
}

impl<P: Protocol> Hosts<P> {
    /// There are none without contention.
    pub fn new(model: &Model) -> Self {
        let blank = Host {
            clocks: Clocks::default(),
            outbox: Mailbox::default(),
            inbox: Mailbox::default(),
            issued: 0,
            next_send: f64::INFINITY,
            will_receive: false,
        };
        let contention = model.timing.contention;
        let may_take_no_time = contention.is_some_and(|costs| {
            costs.overhead + model.timing.lookahead(Distribution::floor) == 0.0
        });
        Self {
            hosts: vec![blank; if contention.is_some() { model.nodes as usize } else { 0 }],
            parcels: Parcels::new(),
            senders: may_take_no_time.then(BinaryHeap::new),
            deadlines: FxHashMap::default(),
            stale_timeouts: 0,
        }
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        size_of_val(&self.hosts[..])
    }

    #[inline]
    pub fn prefetch(&self, input: &Input<P>, node: NodeId) {
        prefetch(&self.hosts, node.index());
        if let Input::Port(_, PortStep::Arrive(number) | PortStep::Handle(number)) = *input {
            self.parcels.prefetch(number);
        }
    }

    #[inline]
    pub fn prefetch_outbox(&self, node: NodeId) {
        if let Some(number) = self.hosts[node.index()].outbox.first() {
            self.parcels.prefetch(number);
        }
    }

    fn next_issue(&mut self, sender: NodeId) -> u32 {
        let issued = &mut self.hosts[sender.index()].issued;
        *issued = issued.wrapping_add(1);
        *issued
    }

    /// Whether this event no longer stands for anything.
    pub fn is_stale(&self, time: f64, input: &Input<P>, has_timeouts: bool) -> bool {
        match input {
            Input::Timeout(call) => has_timeouts && !self.deadlines.contains_key(&call.header),
            Input::Port(node, PortStep::StartSend) => self.hosts[node.index()].next_send != time,
            _ => false,
        }
    }

    fn allow_for_rounding(&mut self, packet: &Packet<P>, due_at: f64) {
        if let Packet::Reply { call, .. } = packet
            && let Some(deadline) = self.deadlines.get_mut(&call.header)
        {
            *deadline = Transport::deadline(*deadline, due_at);
        }
    }
}

impl<P: Protocol, S: Scheduler<P>> Network<'_, P, S> {
    /// Puts a packet in its sender's outbox. It loses the rumor if its sender lacks that when the
    /// send starts.
    #[inline(never)]
    pub(super) fn post(&mut self, packet: Packet<P>, ready_at: f64) {
        let issue = self.hosts.next_issue(packet.sender());
        self.post_parcel(Parcel { packet, since: ready_at, missed_at: 0.0, issue });
    }

    fn post_parcel(&mut self, parcel: Parcel<P>) {
        let sender = parcel.packet.sender();
        let Hosts { hosts, parcels, .. } = &mut self.hosts;
        let number = parcels.store(parcel);
        parcels.push(&mut hosts[sender.index()].outbox, number);
        self.wake_sender(sender);
    }

    /// When a node could start its next send, or else be idle, if it has either to do.
    #[inline(always)]
    fn earliest_send(&self, node: NodeId) -> Option<f64> {
        let host = &self.hosts.hosts[node.index()];
        let wants_idle = || self.has(Feature::Backlog) && self.backlogs[node.index()].wants_idle;
        let ready_at = match host.outbox.first() {
            Some(first) => self.hosts.parcels.get(first).since,
            None => wants_idle().then_some(0.0)?,
        };
        Some(host.clocks.earliest_send().max(ready_at).max(self.now))
    }

    pub(super) fn wake_sender(&mut self, node: NodeId) {
        if let Some(time) = self.earliest_send(node)
            && time < self.hosts.hosts[node.index()].next_send
        {
            self.hosts.hosts[node.index()].next_send = time;
            self.schedule_step(time, node, PortStep::StartSend);
        }
    }

    #[inline(always)]
    fn wake_receiver(&mut self, node: NodeId) {
        let host = &mut self.hosts.hosts[node.index()];
        if host.inbox.first().is_some() && !std::mem::replace(&mut host.will_receive, true) {
            let time = host.clocks.earliest_receive().max(self.now);
            self.schedule_step(time, node, PortStep::StartReceive);
        }
    }

    #[inline(always)]
    pub(super) fn schedule_step(&mut self, time: f64, node: NodeId, step: PortStep) {
        self.scheduler.schedule(time, Input::Port(node, step), time);
    }

    fn transfer(&self, packet: &Packet<P>) -> f64 {
        let appended_bits = || match packet {
            Packet::Request { call, .. } => self.protocol.appended_bits(&call.request),
            _ => 0,
        };
        self.transport().transfer(packet.carries_rumor(), appended_bits)
    }

    fn note_stay(&mut self, node: NodeId, port: Port, number: u32, until: f64) {
        let (since, started) = (self.hosts.parcels.get(number).since, self.now);
        if let Some(trace) = self.trace() {
            trace.stay(Stay { node, port, since, started, until });
        }
    }

    /// Starts to send the first packet of an outbox.
    fn start_send(&mut self, node: NodeId, number: u32, has_rumor: bool) {
        if let Packet::Request { carries_rumor, .. } | Packet::Tell { carries_rumor, .. } =
            &mut self.hosts.parcels.get_mut(number).packet
        {
            *carries_rumor &= has_rumor;
        }
        let transport = self.transport();
        let packet = &self.hosts.parcels.get(number).packet;
        let (leg, header, receiver) = (packet.leg(), packet.header(), packet.receiver());
        let transfer = self.transfer(packet);
        let Hosts { hosts, parcels, .. } = &mut self.hosts;
        let host = &mut hosts[node.index()];
        let sent_at = host.clocks.start_send(self.now, transport.port_costs(node), transfer);
        if transport.has_died(node, sent_at) {
            // The crash will find it in the outbox.
            return;
        }
        parcels.pop(&mut host.outbox);
        self.note_stay(node, Port::Out, number, sent_at);

        // The transfer is charged at the two ports, and not on the way.
        let flight = transport.flight(leg, header, sent_at, 0.0);
        let has_left = match leg {
            Leg::Request => self.count_request(header, sent_at, flight, When::Now),
            Leg::Reply | Leg::Message => {
                self.count_other(leg, header, sent_at, flight);
                true
            }
        };
        match self.hosts.parcels.get(number).packet.clone() {
            _ if !has_left => {}
            Packet::Request { call, .. } => {
                let missed_at = || {
                    transport.failure(
                        header,
                        sent_at,
                        flight.arrives_at + transfer,
                        flight.hopeless_at,
                    )
                };
                let may_be_dropped = self.has(Feature::Sleep) || self.has(Feature::MidrunCrashes);
                if let Some(patience) = transport.timeout() {
                    self.hosts.deadlines.insert(header, sent_at + patience);
                    self.schedule_failure(call, sent_at + patience);
                } else if !flight.is_delivered {
                    self.schedule_failure(call, missed_at());
                } else if may_be_dropped {
                    self.hosts.parcels.get_mut(number).missed_at =
                        transport.failure(header, sent_at, flight.arrives_at + transfer, 0.0);
                }
            }
            Packet::Tell { .. } => {
                if let Some(trace) = self.trace() {
                    trace.call(header).is_tell = true;
                }
            }
            packet => self.hosts.allow_for_rounding(&packet, flight.arrives_at),
        }
        if has_left && flight.is_delivered {
            self.schedule_step(flight.arrives_at, receiver, PortStep::Arrive(number));
        } else {
            self.hosts.parcels.remove(number);
        }
    }

    fn arrive(&mut self, node: NodeId, number: u32) {
        let Hosts { hosts, parcels, .. } = &mut self.hosts;
        parcels.get_mut(number).since = self.now;
        parcels.push(&mut hosts[node.index()].inbox, number);
        self.wake_receiver(node);
    }

    fn start_receive(&mut self, node: NodeId) {
        let host = &mut self.hosts.hosts[node.index()];
        host.will_receive = false;
        if let Some(number) =
            host.inbox.first().filter(|_| host.clocks.earliest_receive() <= self.now)
        {
            let transport = self.transport();
            let packet = self.hosts.parcels.get(number).packet.clone();
            let transfer = self.transfer(&packet);
            let Hosts { hosts, parcels, .. } = &mut self.hosts;
            let host = &mut hosts[node.index()];
            let handled_at =
                host.clocks.start_receive(self.now, transport.port_costs(node), transfer);
            if transport.has_died(node, handled_at) {
                // The crash will find it in the inbox.
                return;
            }
            parcels.pop(&mut host.inbox);
            self.hosts.allow_for_rounding(&packet, handled_at);
            self.note_stay(node, Port::In, number, handled_at);
            self.schedule_step(handled_at, node, PortStep::Handle(number));
        }
        self.wake_receiver(node);
    }

    /// Drops a packet that a node has slept through or crashed over. The call that it belongs to
    /// fails.
    fn drop_parcel(&mut self, number: u32) {
        let Parcel { packet, missed_at, .. } = self.hosts.parcels.remove(number);
        if let Packet::Request { call, .. } | Packet::Reply { call, .. } = packet
            && !self.has(Feature::Timeout)
        {
            self.schedule_failure(call, missed_at);
        }
    }

    fn crash(&mut self, node: NodeId) {
        let host = &mut self.hosts.hosts[node.index()];
        for mut mailbox in [std::mem::take(&mut host.inbox), std::mem::take(&mut host.outbox)] {
            while let Some(number) = self.hosts.parcels.pop(&mut mailbox) {
                self.drop_parcel(number);
            }
        }
    }

    /// Whether an [`Input::Timeout`] ends its call now.
    fn take_timeout(&mut self, call: &Call<P>) -> bool {
        if !self.has(Feature::Timeout) {
            return true;
        }
        match self.hosts.deadlines.get(&call.header) {
            None => self.hosts.stale_timeouts -= 1,
            Some(&deadline)
                if Transport::outcome(deadline, self.next_tick(call.caller()), self.now)
                    > self.now =>
            {
                self.schedule_failure(call.clone(), deadline);
            }
            Some(_) => return self.hosts.deadlines.remove(&call.header).is_some(),
        }
        false
    }

    /// Whether the caller still waits for a reply that it handles now.
    fn take_reply(&mut self, call: Header) -> bool {
        if !self.has(Feature::Timeout) {
            return true;
        }
        let is_awaited = self.hosts.deadlines.remove(&call).is_some();
        self.hosts.stale_timeouts += usize::from(is_awaited);
        is_awaited
    }
}

impl<P: Protocol, S: Scheduler<P>> Trial<'_, P, S> {
    /// As `deliver`, for a trial with contention.
    #[inline(never)]
    pub(super) fn deliver_through_ports(&mut self, input: &Input<P>, sent_at: f64) {
        let node = input.node();
        let now = self.network.now;
        let is_dead = self.network.transport().has_died(node, now);
        match *input {
            Input::Timeout(ref call) => {
                if self.network.take_timeout(call) && !is_dead {
                    let is_certain = !self.network.has(Feature::Timeout);
                    self.note_end(
                        call.header,
                        if is_certain { CallEnd::Failed } else { CallEnd::TimedOut },
                    );
                    self.step_out_of_line(input, sent_at);
                }
            }
            Input::Port(_, PortStep::Crash) => self.network.crash(node),
            Input::Port(_, PortStep::NextSender) => {
                if let Some(Reverse(next)) =
                    self.network.hosts.senders.as_mut().and_then(BinaryHeap::pop)
                {
                    self.send_or_idle(next, sent_at);
                }
            }
            _ if is_dead || self.network.hosts.is_stale(now, input, false) => {}
            Input::Port(_, PortStep::Arrive(number)) => {
                let packet = &self.network.hosts.parcels.get(number).packet;
                if packet.leg() == Leg::Request && self.is_asleep(packet.header()) {
                    self.network.drop_parcel(number);
                } else {
                    self.network.arrive(node, number);
                }
            }
            Input::Port(_, PortStep::StartReceive) => self.network.start_receive(node),
            Input::Port(_, PortStep::Handle(number)) => self.handle_parcel(node, number),
            Input::Port(_, PortStep::StartSend) => match &mut self.network.hosts.senders {
                Some(senders) => {
                    senders.push(Reverse(node));
                    self.network.schedule_step(now, node, PortStep::NextSender);
                }
                None => self.send_or_idle(node, sent_at),
            },
            _ => {
                self.alarms_and_messages += 1;
                self.step_out_of_line(input, sent_at);
            }
        }
    }

    fn send_or_idle(&mut self, node: NodeId, sent_at: f64) {
        let network = &mut self.network;
        network.hosts.hosts[node.index()].next_send = f64::INFINITY;
        if network.earliest_send(node) == Some(network.now) {
            if let Some(first) = network.hosts.hosts[node.index()].outbox.first() {
                network.start_send(node, first, self.nodes[node.index()].status.has_rumor());
            } else {
                network.backlogs[node.index()].wants_idle = false;
                self.alarms_and_messages += 1;
                self.step_out_of_line(&Input::Idle(node), sent_at);
            }
        }
        self.network.wake_sender(node);
    }

    fn handle_parcel(&mut self, node: NodeId, number: u32) {
        let Parcel { packet, missed_at, .. } = self.network.hosts.parcels.remove(number);
        if packet.leg() == Leg::Reply && !self.network.take_reply(packet.header()) {
            return;
        }
        // A reply is issued before all that its handler issues.
        let issue = self.network.hosts.next_issue(node);
        let input = Input::Packet(packet);
        self.note_packet(&input);
        let network = &mut self.network;
        if let Some(reply) = self.nodes[node.index()].step(network.protocol, &input, network) {
            network.post_parcel(Parcel { packet: reply, since: network.now, missed_at, issue });
        }
        self.note_step(&input);
    }
}
