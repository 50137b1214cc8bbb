//! The two waits of a packet under `LogP`: in its sender's outbox before it departs, and in
//! its receiver's inbox before it is handled. [`Clocks`] has the costs.

use super::Trial;
use crate::engine::event::{Event, Parcel, Scheduler, Stage};
use crate::engine::mailboxes::{Mailbox, Mailboxes, Waiting};
use crate::engine::trace::{Port, Stay};
use crate::model::{Clocks, Feature, Model};
use crate::protocol::NodeId;
use crate::random::Distribution;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

#[derive(Clone, Copy, Default)]
pub(in crate::engine) struct HostPorts {
    clocks: Clocks,
    pub outbox: Mailbox,
    inbox: Mailbox,
    /// The time of the `StartSend` that counts. An earlier packet makes a later one stale.
    next_send: f64,
    /// Whether a `StartReceive` is scheduled.
    will_receive: bool,
}

impl HostPorts {
    fn free() -> Self {
        Self { next_send: f64::INFINITY, ..Self::default() }
    }
}

pub(in crate::engine) struct Ports {
    /// There are none without `LogP`.
    pub hosts: Vec<HostPorts>,
    pub mailboxes: Mailboxes,
    /// The nodes that may start a send in this instant. Their order matters, and is kept, only if a
    /// packet can arrive in the instant in which its send starts.
    senders: Option<BinaryHeap<Reverse<NodeId>>>,
}

impl Ports {
    pub(super) fn new(Model { nodes, timing, .. }: &Model) -> Self {
        let may_take_no_time = timing
            .log_p()
            .is_some_and(|costs| costs.overhead + timing.lookahead(Distribution::floor) == 0.0);
        Self {
            hosts: vec![
                HostPorts::free();
                if timing.log_p().is_some() { *nodes as usize } else { 0 }
            ],
            mailboxes: Mailboxes::default(),
            senders: may_take_no_time.then(BinaryHeap::new),
        }
    }

    /// Its crash has emptied the mailboxes.
    pub(super) fn restart(&mut self, host: NodeId) {
        if let Some(ports) = self.hosts.get_mut(host.index()) {
            *ports = HostPorts::free();
        }
    }

    pub(super) fn is_next_send(&self, node: NodeId, time: f64) -> bool {
        self.hosts[node.index()].next_send == time
    }
}

impl<S: Scheduler> Trial<'_, S> {
    pub(super) fn has_ports(&self) -> bool {
        self.setup.has(Feature::Contention)
    }

    pub(super) fn join_outbox(&mut self, parcel: &Parcel, ready_at: f64, issue: u64) {
        let sender = parcel.packet.sender();
        let outbox = &mut self.ports.hosts[sender.index()].outbox;
        self.ports.mailboxes.post(outbox, *parcel, ready_at, issue);
        self.wake_sender(sender);
    }

    /// When a node could start its next send, or else be idle, if it has either to do.
    fn earliest_send(&self, node: NodeId) -> Option<f64> {
        let host = &self.ports.hosts[node.index()];
        let ready_at = match self.ports.mailboxes.first(host.outbox) {
            Some(first) => first.since,
            None => (self.has_backlogs && self.calls.wants_idle.contains(node.index()))
                .then_some(0.0)?,
        };
        Some(host.clocks.earliest_send().max(ready_at).max(self.now))
    }

    pub(super) fn wake_sender(&mut self, node: NodeId) {
        if let Some(time) = self.earliest_send(node)
            && time < self.ports.hosts[node.index()].next_send
        {
            self.ports.hosts[node.index()].next_send = time;
            self.scheduler.schedule(time, Event::StartSend(node));
        }
    }

    pub(super) fn join_senders(&mut self, node: NodeId) {
        let Some(senders) = &mut self.ports.senders else { return self.send_or_idle(node) };
        senders.push(Reverse(node));
        self.scheduler.schedule(self.now, Event::NextSender(node));
    }

    pub(super) fn serve_next_sender(&mut self) {
        let next = self.ports.senders.as_mut().and_then(BinaryHeap::pop);
        self.send_or_idle(next.expect("each sender has scheduled one turn").0);
    }

    fn send_or_idle(&mut self, node: NodeId) {
        self.ports.hosts[node.index()].next_send = f64::INFINITY;
        if self.earliest_send(node) == Some(self.now) {
            match self.ports.mailboxes.first(self.ports.hosts[node.index()].outbox) {
                Some(&first) => self.start_send(node, first),
                None => self.become_idle(node),
            }
        }
        self.wake_sender(node);
    }

    fn start_send(&mut self, node: NodeId, Waiting { parcel, since, .. }: Waiting) {
        let transfer = self.transfer(self.settled(parcel.packet));
        let host = &mut self.ports.hosts[node.index()];
        let sent_at = host.clocks.start_send(self.now, self.transport.port_costs(node), transfer);
        // Otherwise the crash will find it in the outbox.
        if self.world.outages.stays_up(node, self.now, sent_at) {
            self.ports.mailboxes.pop(&mut host.outbox);
            self.note_stay(node, Port::Out, since, sent_at);
            self.release(&parcel, sent_at);
        }
    }

    pub(super) fn join_inbox(&mut self, parcel: &Parcel) {
        let receiver = parcel.packet.receiver();
        let inbox = &mut self.ports.hosts[receiver.index()].inbox;
        self.ports.mailboxes.deliver(inbox, *parcel, self.now);
        self.wake_receiver(receiver);
    }

    fn wake_receiver(&mut self, node: NodeId) {
        let host = &mut self.ports.hosts[node.index()];
        if self.ports.mailboxes.first(host.inbox).is_some() && !host.will_receive {
            host.will_receive = true;
            let time = host.clocks.earliest_receive().max(self.now);
            self.scheduler.schedule(time, Event::StartReceive(node));
        }
    }

    pub(super) fn start_receive(&mut self, node: NodeId) {
        let host = &mut self.ports.hosts[node.index()];
        host.will_receive = false;
        if let Some(&Waiting { parcel, since, .. }) = self.ports.mailboxes.first(host.inbox)
            && host.clocks.earliest_receive() <= self.now
        {
            let (costs, transfer) = (self.transport.port_costs(node), self.transfer(parcel.packet));
            let host = &mut self.ports.hosts[node.index()];
            let handled_at = host.clocks.start_receive(self.now, costs, transfer);
            if !self.world.outages.stays_up(node, self.now, handled_at) {
                // The crash will find it in the inbox.
                return;
            }
            self.ports.mailboxes.pop(&mut host.inbox);
            self.allow_for_rounding(parcel.packet, handled_at);
            self.note_stay(node, Port::In, since, handled_at);
            let parcel = Parcel { stage: Stage::Handle, ..parcel };
            self.scheduler.schedule(handled_at, Event::Parcel(parcel));
        }
        self.wake_receiver(node);
    }

    /// A crash discards all that its node has not handled, and all that has not departed.
    pub(super) fn empty_ports(&mut self, node: NodeId) {
        let host = &mut self.ports.hosts[node.index()];
        for mut mailbox in [std::mem::take(&mut host.inbox), std::mem::take(&mut host.outbox)] {
            while let Some(parcel) = self.ports.mailboxes.pop(&mut mailbox) {
                self.lose_in_crash(node, parcel);
            }
        }
    }

    fn note_stay(&mut self, node: NodeId, port: Port, since: f64, until: f64) {
        if let Some(tracer) = &mut self.tracer {
            tracer.stay(Stay { node, port, since, started: self.now, until });
        }
    }
}
