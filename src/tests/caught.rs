//! Running a GP protocol's handlers without an engine.

use crate::protocol::sealed::Shortcuts;
use crate::protocol::{Context, NodeId, Protocol};
use crate::random::Dice;

/// Keeps the call and the messages that handlers make.
pub(super) struct Caught<P: Protocol> {
    pub call: Option<P::Request>,
    pub messages: Vec<P::Message>,
}

impl<P: Protocol> Caught<P> {
    pub fn new() -> Self {
        Self { call: None, messages: Vec::new() }
    }
}

impl<P: Protocol> Shortcuts<P> for Caught<P> {
    fn call_if(&mut self, is_wanted: bool, _: NodeId, request: P::Request) {
        self.call = is_wanted.then_some(request);
    }
}

#[rustfmt::skip]
impl<P: Protocol> Context<P> for Caught<P> {
    fn call(&mut self, _: NodeId, request: P::Request) { self.call = Some(request) }
    fn id(&self) -> NodeId { unreachable!() }
    fn nodes(&self) -> u32 { unreachable!() }
    fn has_rumor(&self) -> bool { unreachable!() }
    fn knew_rumor(&self) -> bool { unreachable!() }
    fn is_calling(&self) -> bool { unreachable!() }
    fn dice(&mut self) -> Dice { unreachable!() }
    fn send(&mut self, _: NodeId, message: P::Message) { self.messages.push(message) }
    fn set_timer(&mut self, _: u64) { unreachable!() }
    fn watch(&mut self, _: NodeId) {}
    fn unwatch(&mut self, _: NodeId) {}
}
