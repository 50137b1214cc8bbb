//! The `Context` that handlers see, and the `Effects` that it passes on to an engine.

use super::{Call, Status};
use crate::model::Header;
use crate::protocol::sealed::Shortcuts;
use crate::protocol::{Context, NodeId, Protocol};
use crate::random::Dice;

/// A call whose caller has begun to work on it.
pub(crate) struct NewCall<P: Protocol> {
    pub call: Call<P>,
    /// `None` if that is still open: the request pushes, and the caller may yet learn the rumor
    /// before it leaves. [`Input::Ready`](super::Input::Ready) settles it.
    pub carries_rumor: Option<bool>,
    /// False for a `call_if(false, …)`, which is no call at all. Only an engine that
    /// [asks for those](Effects::SEES_UNWANTED_CALLS) gets them.
    pub is_wanted: bool,
}

/// Where a node's effects go. Each engine has its own.
pub(crate) trait Effects<P: Protocol> {
    /// Whether it also takes the calls that `call_if` would drop, and itself notices callees that
    /// do not exist. That saves the shortcuts a branch that cannot be predicted.
    const SEES_UNWANTED_CALLS: bool = false;

    fn nodes(&self) -> u32;
    /// Whether what a node learns can be passed on only in the next round.
    fn in_rounds(&self) -> bool;
    /// `number` counts the dice that this node has taken.
    fn dice(&mut self, node: NodeId, number: u32) -> Dice;
    fn begin_call(&mut self, call: NewCall<P>);
    /// Keeps a call until the caller is free.
    fn defer_call(&mut self, caller: NodeId, callee: NodeId, request: P::Request);
    /// The call that this caller deferred first.
    fn take_deferred(&mut self, caller: NodeId) -> Option<(NodeId, P::Request)>;
    /// The caller's count of open calls. It is kept only if the window is wider than one.
    fn open_calls(&mut self, caller: NodeId) -> &mut u32;
    /// If the sender lacks the rumor, [`Input::ReadyTell`](super::Input::ReadyTell) settles later
    /// whether the message carries it.
    fn tell(&mut self, header: Header, message: P::Message, has_rumor: bool);
    fn send_message(&mut self, header: Header, message: P::Message);
    fn set_timer(&mut self, node: NodeId, ticks: u64);
    /// `serial` names the draw.
    fn stagger_timer(&mut self, node: NodeId, serial: u32);
    fn when_idle(&mut self, node: NodeId);
    fn watch(&mut self, watcher: NodeId, watched: NodeId);
    fn unwatch(&mut self, watcher: NodeId, watched: NodeId);
}

/// A node while it takes one input.
pub(super) struct NodeContext<'a, P, E> {
    protocol: &'a P,
    id: NodeId,
    status: &'a mut Status,
    knew_rumor: bool,
    effects: &'a mut E,
}

impl<'a, P: Protocol, E: Effects<P>> NodeContext<'a, P, E> {
    #[inline]
    pub fn new(protocol: &'a P, id: NodeId, status: &'a mut Status, effects: &'a mut E) -> Self {
        Self { protocol, id, knew_rumor: status.knew_rumor(), status, effects }
    }

    #[inline]
    pub fn learn_rumor(&mut self) {
        self.status.learn_rumor(self.effects.in_rounds());
    }

    /// Takes a place in the window for a new call. Returns whether there was one.
    #[inline(always)]
    fn open_call(&mut self) -> bool {
        let window = self.protocol.window();
        if window > 1 {
            let open_calls = self.effects.open_calls(self.id);
            if *open_calls == window {
                return false;
            }
            *open_calls += 1;
        } else if self.status.is_calling() {
            return false;
        }
        self.status.set_calling(true);
        true
    }

    /// Ends an open call, and begins the next one that waits.
    #[inline(always)]
    pub fn hang_up(&mut self) {
        let mut has_others = false;
        if self.protocol.window() > 1 {
            let open_calls = self.effects.open_calls(self.id);
            *open_calls = open_calls.saturating_sub(1);
            has_others = *open_calls > 0;
        }
        self.status.set_calling(has_others);
        if self.status.has_deferred() {
            match self.effects.take_deferred(self.id) {
                Some((callee, request)) => self.call(callee, request),
                None => self.status.set_deferred(false),
            }
        }
    }

    #[inline]
    fn next_header(&mut self, to: NodeId) -> Header {
        Header { from: self.id, to, serial: self.status.next_serial() }
    }

    #[inline]
    fn assert_exists(&self, node: NodeId) {
        #[cold]
        fn reject(node: NodeId, nodes: u32) -> ! {
            panic!("the protocol named node {node}, but there are only {nodes} nodes")
        }
        if node.0 >= self.effects.nodes() {
            reject(node, self.effects.nodes());
        }
    }
}

impl<P: Protocol, E: Effects<P>> Shortcuts<P> for NodeContext<'_, P, E> {
    #[inline(always)]
    fn call_if(&mut self, is_wanted: bool, callee: NodeId, request: P::Request) {
        if !E::SEES_UNWANTED_CALLS {
            if !is_wanted {
                return;
            }
            self.assert_exists(callee);
        }
        if !self.open_call() {
            self.status.set_deferred(true);
            return self.effects.defer_call(self.id, callee, request);
        }
        let pushes = self.protocol.pushes(&request);
        let carries_rumor = (!pushes || self.status.has_rumor()).then_some(pushes);
        let call = Call { header: self.next_header(callee), request };
        self.effects.begin_call(NewCall { call, carries_rumor, is_wanted });
    }
}

impl<P: Protocol, E: Effects<P>> Context<P> for NodeContext<'_, P, E> {
    #[inline]
    fn id(&self) -> NodeId {
        self.id
    }

    #[inline]
    fn nodes(&self) -> u32 {
        self.effects.nodes()
    }

    fn has_rumor(&self) -> bool {
        self.status.has_rumor()
    }

    fn knew_rumor(&self) -> bool {
        self.knew_rumor
    }

    fn is_calling(&self) -> bool {
        self.status.is_calling()
    }

    #[inline]
    fn dice(&mut self) -> Dice {
        self.effects.dice(self.id, self.status.next_dice())
    }

    #[inline(always)]
    fn call(&mut self, callee: NodeId, request: P::Request) {
        self.call_if(true, callee, request);
    }

    fn tell(&mut self, receiver: NodeId, message: P::Message) {
        self.assert_exists(receiver);
        let header = self.next_header(receiver);
        self.effects.tell(header, message, self.status.has_rumor());
    }

    fn send(&mut self, receiver: NodeId, message: P::Message) {
        self.assert_exists(receiver);
        let header = self.next_header(receiver);
        self.effects.send_message(header, message);
    }

    fn set_timer(&mut self, ticks: u64) {
        self.effects.set_timer(self.id, ticks);
    }

    fn stagger_timer(&mut self) {
        self.effects.stagger_timer(self.id, self.status.next_serial());
    }

    fn when_idle(&mut self) {
        self.effects.when_idle(self.id);
    }

    fn watch(&mut self, other: NodeId) {
        self.assert_exists(other);
        self.effects.watch(self.id, other);
    }

    fn unwatch(&mut self, other: NodeId) {
        self.effects.unwatch(self.id, other);
    }
}
