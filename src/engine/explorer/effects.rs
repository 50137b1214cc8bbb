//! What handlers do to a state of the search.
//!
//! Serial numbers only key the delays, which play no part here, so all are set to 0.

use super::item::{Item, Standing};
use super::stepper::Stepper;
use crate::model::{Feature, Header};
use crate::node::{Alarm, Effects, Input, NewCall, Packet};
use crate::protocol::{NodeId, Protocol};
use crate::random::Dice;

impl<P: Protocol> Stepper<'_, P> {
    /// Whether a request whose content is settled can leave as it is issued. Leaving is a move of
    /// its own only where something can come between: an earlier request, a crash or the end.
    fn leaves_at_once(&self, sender: NodeId) -> bool {
        let may_crash = sender != NodeId::SOURCE && self.crashes_left() > 0;
        !may_crash && !self.has(Feature::Endless) && self.backlog(sender, self.load) == 0
    }

    fn enqueue(&mut self, ready: Input<P>) {
        let wait = self.backlog(ready.node(), self.load);
        self.load.queued += 1;
        self.add(Item::new(ready, wait));
    }
}

impl<P: Protocol> Effects<P> for Stepper<'_, P> {
    fn nodes(&self) -> u32 {
        self.model.nodes
    }

    fn in_rounds(&self) -> bool {
        self.has(Feature::Rounds)
    }

    fn dice(&mut self, node: NodeId, number: u32) -> Dice {
        self.has_rolled_dice = true;
        match &self.tape {
            Some(tape) => tape.dice(),
            None => self.dice.dice_of_node(node.0, number),
        }
    }

    fn begin_call(&mut self, NewCall { mut call, carries_rumor, .. }: NewCall<P>) {
        call.header.serial = 0;
        match carries_rumor {
            Some(carries_rumor) if self.leaves_at_once(call.caller()) => {
                self.send(Packet::Request { call, carries_rumor });
            }
            _ => self.enqueue(Input::Ready(call)),
        }
    }

    fn defer_call(&mut self, _: NodeId, callee: NodeId, request: P::Request) {
        self.deferred.push((callee, request));
    }

    fn take_deferred(&mut self, _: NodeId) -> Option<(NodeId, P::Request)> {
        (!self.deferred.is_empty()).then(|| self.deferred.remove(0))
    }

    fn open_calls(&mut self, _: NodeId) -> &mut u32 {
        &mut self.load.open_calls
    }

    fn tell(&mut self, header: Header, message: P::Message, has_rumor: bool) {
        let header = Header { serial: 0, ..header };
        if has_rumor && self.leaves_at_once(header.from) {
            self.send(Packet::Tell { header, carries_rumor: true, message });
        } else {
            self.enqueue(Input::ReadyTell { header, message });
        }
    }

    fn send_message(&mut self, header: Header, message: P::Message) {
        self.send(Packet::Message { header: Header { serial: 0, ..header }, message });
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
        self.add(Item { input, wait: 0, standing: Standing::Dormant });
    }

    fn unwatch(&mut self, watcher: NodeId, crashed: NodeId) {
        self.cancel(&Input::Alarm(Alarm::Notice { watcher, crashed }));
    }
}
