//! Running handlers in the walk, and collecting the calls that they make.

use super::single_call::{SingleCall, TrialFacts, TypedCall, TypedNode};
use super::walk_ports::CarriedPorts;
use crate::model::{Header, World};
use crate::protocol::{NodeId, Outcome, Protocol};
use derive_where::derive_where;

/// A node with a call to make.
#[derive_where(Clone)]
pub(super) struct Caller<P: Protocol, H: CarriedPorts> {
    pub id: NodeId,
    pub callee: NodeId,
    pub node: TypedNode<P>,
    pub request: P::Request,
    pub begun_at: f64,
    pub ports: H,
}

impl<P: Protocol, H: CarriedPorts> Caller<P, H> {
    /// A node in the walk sends nothing but calls, so its last serial number is this call's.
    #[inline]
    pub fn header(&self) -> Header {
        Header { from: self.id, to: self.callee, serial: self.node.status.serial }
    }
}

/// The calls that follow from a batch, written to slots that are already filled with anything.
///
/// Every handler fills a slot, and only a call moves on to the next. Whether a node calls cannot be
/// predicted, and this way the processor need not try.
pub(super) struct NextCalls<'a, P: Protocol, H: CarriedPorts> {
    protocol: &'a P,
    trial: TrialFacts,
    slots: &'a mut [Caller<P, H>],
    pub filled: usize,
    pub did_more: bool,
}

impl<'a, P: Protocol, H: CarriedPorts> NextCalls<'a, P, H> {
    #[inline]
    pub fn new(protocol: &'a P, world: &World, slots: &'a mut [Caller<P, H>]) -> Self {
        Self { protocol, trial: TrialFacts::of(world), slots, filled: 0, did_more: false }
    }

    /// Lets a callee take the first request of its life.
    #[inline(always)]
    pub fn answer(&mut self, caller: &Caller<P, H>, now: f64, its_ports: H) -> P::Reply {
        let Caller { id, callee, node, request, begun_at, ports } = &mut self.slots[self.filled];
        let keep = |next: TypedCall<P>, _| (*callee, *request) = (next.header.to, next.request);
        let mut run = SingleCall::new(self.protocol, self.trial, keep);
        let mut new = TypedNode::default();
        let (reply, _) = run.answer(&mut new, caller.header(), &caller.request, true);
        *id = caller.callee;
        *node = new;
        *begun_at = now;
        *ports = its_ports;
        self.did_more |= run.did_more;
        self.filled += usize::from(run.is_wanted);
        reply
    }

    /// Lets a caller take the outcome of its call.
    #[inline(always)]
    pub fn end_call(
        &mut self,
        caller: &Caller<P, H>,
        outcome: Outcome<P::Reply>,
        now: f64,
        its_ports: H,
    ) {
        let Caller { id, callee, node, request, begun_at, ports } = &mut self.slots[self.filled];
        let keep = |next: TypedCall<P>, _| (*callee, *request) = (next.header.to, next.request);
        let mut run = SingleCall::new(self.protocol, self.trial, keep);
        let mut old = caller.node.clone();
        run.end_call(&mut old, caller.header(), &caller.request, outcome, false);
        *id = caller.id;
        *node = old;
        *begun_at = now;
        *ports = its_ports;
        self.did_more |= run.did_more;
        self.filled += usize::from(run.is_wanted);
    }
}
