//! Running a GP protocol's handlers without an engine.

use crate::protocol::sealed::{Amount, Shortcuts};
use crate::protocol::{Context, NodeId, Protocol};
use crate::random::Dice;

/// Keeps the call and the messages that handlers make.
pub(super) struct Caught<P: Protocol> {
    pub id: NodeId,
    pub callee: NodeId,
    pub call: Option<P::Request>,
    pub messages: Vec<P::Message>,
}

impl<P: Protocol> Caught<P> {
    pub fn new() -> Self {
        Self::at(NodeId::SOURCE)
    }

    pub fn at(id: NodeId) -> Self {
        Self { id, callee: id, call: None, messages: Vec::new() }
    }
}

impl<P: Protocol> Shortcuts<P> for Caught<P> {
    fn call_if(&mut self, is_wanted: bool, callee: NodeId, request: P::Request) {
        self.callee = callee;
        self.call = is_wanted.then_some(request);
    }
}

#[rustfmt::skip]
impl<P: Protocol> Context<P> for Caught<P> {
    fn call(&mut self, callee: NodeId, request: P::Request) { self.call_if(true, callee, request) }
    fn id(&self) -> NodeId { self.id }
    fn tell(&mut self, _: NodeId, _: P::Message) { unreachable!() }
    fn stagger_timer(&mut self) { unreachable!() }
    fn when_idle(&mut self) { unreachable!() }
    fn nodes(&self) -> u32 { unreachable!() }
    fn has_rumor(&self) -> bool { unreachable!() }
    fn knew_rumor(&self) -> bool { unreachable!() }
    fn is_calling(&self) -> bool { unreachable!() }
    fn dice(&mut self) -> Dice { unreachable!() }
    fn send(&mut self, _: NodeId, message: P::Message) { self.messages.push(message) }
    fn set_timer(&mut self, _: u64) { unreachable!() }
    fn count(&mut self, _: &str, _: impl Amount) {}
    fn watch(&mut self, _: NodeId) {}
    fn unwatch(&mut self, _: NodeId) {}
}
