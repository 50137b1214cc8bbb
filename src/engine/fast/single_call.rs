//! What the shortcuts let a handler do: make one call.

use crate::model::{Features, Header};
use crate::node::{Effects, NewCall};
use crate::protocol::{NodeId, Protocol};
use crate::random::{Dice, Key};

/// Whether the protocol says that its calls form a tree. A node then has no input after a call that
/// it did not want, so it does no harm that such a call leaves it busy.
pub(super) const fn is_tree<P: Protocol>() -> bool {
    Features::of_protocol::<P>().is_within(Features::NONE)
}

/// The effects of one handler. In a tree the call must push the rumor.
pub(super) struct SingleCall<Keep> {
    nodes: u32,
    dice: Key,
    /// Takes the call, even one that is not wanted.
    keep: Keep,
    pub is_wanted: bool,
    /// The handler did something else.
    pub did_more: bool,
    open_calls: u32,
}

impl<Keep> SingleCall<Keep> {
    #[inline]
    pub fn new(nodes: u32, dice: Key, keep: Keep) -> Self {
        Self { nodes, dice, keep, is_wanted: false, did_more: false, open_calls: 0 }
    }
}

impl<P: Protocol, Keep: FnMut(NewCall<P>)> Effects<P> for SingleCall<Keep> {
    const SEES_UNWANTED_CALLS: bool = true;

    #[inline]
    fn nodes(&self) -> u32 {
        self.nodes
    }

    /// Only the walk takes `Rounds`, and there a node's next input always comes in a later round.
    #[inline]
    fn in_rounds(&self) -> bool {
        false
    }

    #[inline]
    fn dice(&mut self, node: NodeId, number: u32) -> Dice {
        self.dice.dice_of_node(node.0, number)
    }

    #[inline]
    fn begin_call(&mut self, call: NewCall<P>) {
        self.is_wanted = call.is_wanted;
        self.did_more |= if const { is_tree::<P>() } {
            call.is_wanted & (call.carries_rumor == Some(false))
        } else {
            !call.is_wanted
        };
        (self.keep)(call);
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
