//! What handlers do to a state of the search.
//!
//! Serial numbers only key the delays, which play no part here, so all are set to 0.

use super::item::{Item, Transit};
use super::state::Load;
use super::stepper::{Act, Stepper};
use crate::model::{Feature, Header, Leg};
use crate::node::{Alarm, Effects, Handlers, Input, NewCall, Packet};
use crate::protocol::NodeId;

impl Stepper<'_> {
    /// Lets a packet leave, or wait its turn. Leaving is a move of its own only where something can
    /// come between: an earlier packet, the rumor, a crash or the end.
    ///
    /// Requests and tells leave in order of issue. Replies and bare messages need no work and may
    /// overtake them. Those wait only at a port, where nothing that is issued later overtakes them.
    fn post(&mut self, packet: Packet, is_settled: bool) {
        let sender = packet.sender();
        let is_request = packet.leg.counts_as_request();
        let backlog = if is_request { self.backlog(sender, self.load) } else { 0 };
        let may_be_held = !is_settled || self.may_crash(sender) || self.has(Feature::Endless);
        if backlog > 0 || (is_request && may_be_held) || self.waits_at_port(sender, self.load) {
            self.enqueue(packet, backlog, self.load.at_port);
        } else {
            self.send(packet);
        }
    }

    /// A reply is issued before all that its handler has issued, so it goes in where the node's
    /// line ended `before` that handler.
    pub fn post_reply(&mut self, reply: Packet, before: Load) {
        if !self.waits_at_port(reply.sender(), before) {
            return self.send(reply);
        }
        let is_later = |item: &Item| match item.queued() {
            Some(packet) if packet.sender() != reply.sender() => false,
            Some(packet) if packet.leg.counts_as_request() => item.wait >= before.queued.into(),
            Some(_) => item.behind >= before.at_port,
            None => false,
        };
        for item in self.take_all(is_later) {
            self.add(Item { behind: item.behind + 1, ..item });
        }
        self.enqueue(reply, 0, before.at_port);
    }

    /// Whether a reply or a bare message of a node with this load could still be discarded, or has
    /// another before it.
    fn waits_at_port(&self, sender: NodeId, load: Load) -> bool {
        load.at_port > 0 || (self.has(Feature::Contention) && self.may_crash(sender))
    }

    fn enqueue(&mut self, packet: Packet, wait: u64, behind: u32) {
        *self.load.line_of(packet) += 1;
        let input = Input::Packet(packet);
        self.add(Item { behind, transit: Transit::Queued, ..Item::new(input, wait) });
    }
}

impl<'a> Effects<'a> for Stepper<'a> {
    fn handlers(&mut self) -> &mut Handlers<'a> {
        &mut self.handlers
    }

    fn issue(&mut self, packet: Packet, is_settled: bool) {
        let packet = Packet { header: Header { serial: 0, ..packet.header }, ..packet };
        if packet.leg == Leg::Request {
            self.note(Act::Opens(packet.call()));
        }
        self.post(packet, is_settled);
    }

    fn defer_call(&mut self, _: NodeId, call: NewCall) {
        self.deferred.push(call);
    }

    fn take_deferred(&mut self, _: NodeId) -> Option<NewCall> {
        (!self.deferred.is_empty()).then(|| self.deferred.remove(0))
    }

    fn open_calls(&mut self, _: NodeId) -> &mut u32 {
        &mut self.load.open_calls
    }

    fn set_timer(&mut self, node: NodeId, ticks: u64) {
        let timer = Input::Alarm(Alarm::Timer(node));
        self.cancel(&timer);
        let wait = if self.has(Feature::Rounds) { ticks } else { 0 };
        self.add(Item::new(timer, wait));
    }

    fn stagger_timer(&mut self, node: NodeId, _: u32) {
        self.set_timer(node, 1);
    }

    fn when_idle(&mut self, node: NodeId) {
        self.cancel(&Input::Idle(node));
        self.add(Item::new(Input::Idle(node), 0));
    }

    fn watch(&mut self, watcher: NodeId, crashed: NodeId) {
        self.unwatch(watcher, crashed);
        let input = Input::Alarm(Alarm::Notice { watcher, crashed });
        self.add(Item { transit: Transit::Dormant, ..Item::new(input, 0) });
    }

    fn unwatch(&mut self, watcher: NodeId, crashed: NodeId) {
        self.cancel(&Input::Alarm(Alarm::Notice { watcher, crashed }));
    }
}
