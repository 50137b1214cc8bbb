//! A node as the wide walk runs it: its handlers may make any calls and tells that push the rumor.

use crate::engine::fast::single_call::TrialFacts;
use crate::model::Header;
use crate::node::Status;
use crate::protocol::sealed::{Amount, Shortcuts};
use crate::protocol::{Context, NodeId, Protocol};
use crate::random::Dice;
use derive_where::derive_where;

/// Calls and tells, field by field, so that their lags can be drawn together.
#[derive_where(Default)]
pub(super) struct Packets<P: Protocol> {
    pub headers: Vec<Header>,
    pub contents: Vec<Issued<P>>,
}

impl<P: Protocol> Packets<P> {
    #[inline]
    pub fn len(&self) -> usize {
        self.headers.len()
    }

    /// Moves those from `first` on to the end of another list.
    pub fn move_to(&mut self, other: &mut Self, first: usize) {
        other.headers.extend(self.headers.drain(first..));
        other.contents.extend(self.contents.drain(first..));
    }
}

#[derive_where(Clone)]
pub(super) enum Issued<P: Protocol> {
    Request(P::Request),
    Tell(P::Message),
}

/// What the simulator knows of a node, which has the rumor from its first input on.
#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    pub status: Status,
    pub open_calls: u32,
}

pub(super) struct WideContext<'a, P: Protocol> {
    pub protocol: &'a P,
    pub trial: TrialFacts,
    pub id: NodeId,
    pub counts: &'a mut Counts,
    pub knew_rumor: bool,
    pub issued: &'a mut Packets<P>,
    /// The handler did something else.
    pub did_more: bool,
}

impl<P: Protocol> WideContext<'_, P> {
    #[inline(always)]
    fn issue(&mut self, to: NodeId, content: Issued<P>) {
        self.did_more |= to.0 >= self.trial.nodes;
        let header = Header { from: self.id, to, serial: self.counts.status.next_serial() };
        self.issued.headers.push(header);
        self.issued.contents.push(content);
    }
}

impl<P: Protocol> Shortcuts<P> for WideContext<'_, P> {
    fn call_if(&mut self, is_wanted: bool, callee: NodeId, request: P::Request) {
        if is_wanted {
            self.call(callee, request);
        }
    }
}

#[rustfmt::skip]
impl<P: Protocol> Context<P> for WideContext<'_, P> {
    fn id(&self) -> NodeId { self.id }
    fn nodes(&self) -> u32 { self.trial.nodes }
    fn has_rumor(&self) -> bool { true }
    fn knew_rumor(&self) -> bool { self.knew_rumor }
    fn is_calling(&self) -> bool { self.counts.open_calls > 0 }
    fn dice(&mut self) -> Dice { self.trial.dice.dice_of_node(self.id.0, self.counts.status.next_dice()) }
    #[inline(always)]
    fn call(&mut self, callee: NodeId, request: P::Request) {
        self.counts.open_calls += 1;
        let is_deferred = self.counts.open_calls > self.protocol.window();
        self.did_more |= is_deferred || !self.protocol.pushes(&request);
        self.issue(callee, Issued::Request(request));
    }
    #[inline(always)]
    fn tell(&mut self, receiver: NodeId, message: P::Message) { self.issue(receiver, Issued::Tell(message)) }
    fn send(&mut self, _: NodeId, _: P::Message) { self.did_more = true }
    fn set_timer(&mut self, _: u64) { self.did_more = true }
    fn stagger_timer(&mut self) { self.did_more = true }
    fn when_idle(&mut self) { self.did_more = true }
    fn count(&mut self, _: &str, _: impl Amount) { self.did_more |= self.trial.has_counters }
    fn watch(&mut self, _: NodeId) { self.did_more = true }
    fn unwatch(&mut self, _: NodeId) { self.did_more = true }
}
