//! Running handlers in the walk, and collecting the calls that they make.

use crate::model::{Header, World};
use crate::node::{Effects, NewCall, Node};
use crate::protocol::{NodeId, Outcome, Protocol};
use crate::random::{Dice, Key};
use derive_where::derive_where;

/// A node with a call to make.
#[derive_where(Clone)]
pub(super) struct Caller<P: Protocol> {
    pub id: NodeId,
    pub callee: NodeId,
    pub node: Node<P>,
    pub request: P::Request,
    pub begun_at: f64,
}

impl<P: Protocol> Caller<P> {
    /// A node in the walk sends nothing but calls, so its last serial number is this call's.
    #[inline]
    pub fn header(&self) -> Header {
        Header { from: self.id, to: self.callee, serial: self.node.status.serial }
    }
}

/// The effects of one handler. The walk allows a single call, which must push the rumor.
pub(super) struct SingleCall<Keep> {
    nodes: u32,
    dice: Key,
    /// Takes the callee and the request.
    keep: Keep,
    pub is_wanted: bool,
    /// The handler did something that the walk does not allow.
    pub did_more: bool,
    open_calls: u32,
}

impl<Keep> SingleCall<Keep> {
    #[inline]
    pub fn new(nodes: u32, dice: Key, keep: Keep) -> Self {
        Self { nodes, dice, keep, is_wanted: false, did_more: false, open_calls: 0 }
    }
}

impl<P: Protocol, Keep: FnMut(NodeId, P::Request)> Effects<P> for SingleCall<Keep> {
    const SEES_UNWANTED_CALLS: bool = true;

    #[inline]
    fn nodes(&self) -> u32 {
        self.nodes
    }

    /// A node's next input always comes in a later round, so rounds need no marks here.
    #[inline]
    fn in_rounds(&self) -> bool {
        false
    }

    #[inline]
    fn dice(&mut self, node: NodeId, number: u32) -> Dice {
        self.dice.at_pair(node.0, number).dice()
    }

    #[inline]
    fn begin_call(&mut self, NewCall { call, carries_rumor, is_wanted }: NewCall<P>) {
        // Every caller here has the rumor, so it is never open whether a request carries it.
        self.did_more |= is_wanted & (carries_rumor == Some(false));
        self.is_wanted = is_wanted;
        (self.keep)(call.callee(), call.request);
    }

    fn defer_call(&mut self, _: NodeId, _: NodeId, _: P::Request) {
        self.did_more = true;
    }

    fn take_deferred(&mut self, _: NodeId) -> Option<(NodeId, P::Request)> {
        None
    }

    fn open_calls(&mut self, _: NodeId) -> &mut u32 {
        self.did_more = true;
        &mut self.open_calls
    }

    fn tell(&mut self, _: Header, _: P::Message, _: bool) {
        self.did_more = true;
    }

    fn send_message(&mut self, _: Header, _: P::Message) {
        self.did_more = true;
    }

    fn set_timer(&mut self, _: NodeId, _: u64) {
        self.did_more = true;
    }

    fn stagger_timer(&mut self, _: NodeId, _: u32) {
        self.did_more = true;
    }

    fn when_idle(&mut self, _: NodeId) {
        self.did_more = true;
    }

    fn watch(&mut self, _: NodeId, _: NodeId) {
        self.did_more = true;
    }

    fn unwatch(&mut self, _: NodeId, _: NodeId) {
        self.did_more = true;
    }
}

/// The calls that follow from a batch, written to slots that are already filled with anything.
///
/// Every handler fills a slot, and only a call moves on to the next. Whether a node calls cannot be
/// predicted, and this way the processor need not try.
pub(super) struct NextCalls<'a, P: Protocol> {
    protocol: &'a P,
    nodes: u32,
    dice: Key,
    slots: &'a mut [Caller<P>],
    pub filled: usize,
    pub did_more: bool,
}

impl<'a, P: Protocol> NextCalls<'a, P> {
    #[inline]
    pub fn new(protocol: &'a P, world: &World, slots: &'a mut [Caller<P>]) -> Self {
        let nodes = world.model.nodes;
        Self { protocol, nodes, dice: world.dice, slots, filled: 0, did_more: false }
    }

    /// Lets a callee take the first request of its life.
    #[inline(always)]
    pub fn answer(&mut self, caller: &Caller<P>, now: f64) -> P::Reply {
        let Caller { id, callee, node, request, begun_at } = &mut self.slots[self.filled];
        let keep = |next_callee, next_request| (*callee, *request) = (next_callee, next_request);
        let mut effects = SingleCall::new(self.nodes, self.dice, keep);
        let mut new = Node::default();
        let (reply, _) =
            new.answer(self.protocol, caller.header(), &caller.request, true, &mut effects);
        *id = caller.callee;
        *node = new;
        *begun_at = now;
        self.did_more |= effects.did_more;
        self.filled += usize::from(effects.is_wanted);
        reply
    }

    /// Lets a caller take the outcome of its call.
    #[inline(always)]
    pub fn end_call(&mut self, caller: &Caller<P>, outcome: Outcome<P::Reply>, now: f64) {
        let Caller { id, callee, node, request, begun_at } = &mut self.slots[self.filled];
        let keep = |next_callee, next_request| (*callee, *request) = (next_callee, next_request);
        let mut effects = SingleCall::new(self.nodes, self.dice, keep);
        let mut old = caller.node.clone();
        old.end_call(self.protocol, caller.header(), &caller.request, outcome, false, &mut effects);
        *id = caller.id;
        *node = old;
        *begun_at = now;
        self.did_more |= effects.did_more;
        self.filled += usize::from(effects.is_wanted);
    }
}
