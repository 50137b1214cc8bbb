//! One node as the engines keep it, and what each input does to it.

use crate::protocol::sealed::Shortcuts;
use crate::protocol::{Context, NodeId, Outcome, Protocol};
use crate::random::{Dice, Key};

/// A call whose caller has begun to work on it.
pub(super) struct NewCall<Request> {
    pub caller: NodeId,
    pub callee: NodeId,
    pub serial: u32,
    pub request: Request,
    pub caller_has_rumor: bool,
    /// True, unless the network sifts calls.
    pub is_wanted: bool,
}

/// Where a node's effects go. Each scheduler has its own.
pub(super) trait Network<P: Protocol> {
    /// Whether it takes every call unseen, and itself drops unwanted ones and notices callees that
    /// do not exist.
    const SIFTS_CALLS: bool = false;

    fn nodes(&self) -> u32;
    /// Whether what a node learns can be passed on only in the next round.
    fn in_rounds(&self) -> bool;
    fn dice(&self) -> Key;
    fn begin_call(&mut self, call: NewCall<P::Request>);
    /// Keeps a call until the caller is free.
    fn defer_call(&mut self, caller: NodeId, callee: NodeId, request: P::Request);
    fn take_deferred(&mut self, caller: NodeId) -> Option<(NodeId, P::Request)>;
    fn send(&mut self, sender: NodeId, serial: u32, receiver: NodeId, message: P::Message);
    fn set_timer(&mut self, node: NodeId, ticks: u64);
    fn set_watch(&mut self, watcher: NodeId, watched: NodeId, is_on: bool);
}

/// What the simulator knows about a node. Protocols cannot write it, so the monitor can trust it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Status {
    /// Calls and messages so far.
    pub serial: u32,
    /// The flags below, and above them the number of dice handed out.
    packed: u32,
}

impl Status {
    const INFORMED: u32 = 1;
    const INFORMED_THIS_ROUND: u32 = 2;
    const GAVE_THIS_ROUND: u32 = 4;
    const CALLING: u32 = 8;
    const HAS_DEFERRED: u32 = 16;
    const ONE_DICE: u32 = 32;

    #[inline(always)]
    fn has(self, flag: u32) -> bool {
        self.packed & flag != 0
    }

    #[inline(always)]
    pub fn has_rumor(self) -> bool {
        self.has(Self::INFORMED)
    }

    #[inline(always)]
    pub fn knew_rumor(self) -> bool {
        self.packed & (Self::INFORMED | Self::INFORMED_THIS_ROUND) == Self::INFORMED
    }

    /// Notes that this node informed another. Returns whether it already had in this round.
    pub fn give(&mut self) -> bool {
        let again = self.has(Self::GAVE_THIS_ROUND);
        self.packed |= Self::GAVE_THIS_ROUND;
        again
    }

    pub fn end_round(&mut self) {
        self.packed &= !(Self::INFORMED_THIS_ROUND | Self::GAVE_THIS_ROUND);
    }
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Node<State> {
    pub state: State,
    pub status: Status,
}

impl<State: Default> Node<State> {
    pub fn source() -> Self {
        Self { state: State::default(), status: Status { serial: 0, packed: Status::INFORMED } }
    }
}

/// A callee's answer.
pub(super) struct Answer<Reply> {
    pub reply: Reply,
    pub carries_rumor: bool,
}

/// A node about to take one input.
pub(super) struct Turn<'a, P: Protocol, N> {
    protocol: &'a P,
    state: &'a mut P::State,
    host: Host<'a, N>,
    brings_rumor: bool,
}

impl<'a, P: Protocol, N: Network<P>> Turn<'a, P, N> {
    /// If the input brings the rumor, the node has it from here on.
    #[inline(always)]
    pub fn new(
        protocol: &'a P,
        id: NodeId,
        node: &'a mut Node<P::State>,
        brings_rumor: bool,
        network: &'a mut N,
    ) -> Self {
        let status = &mut node.status;
        let knew_rumor = status.knew_rumor();
        if brings_rumor && !status.has_rumor() {
            status.packed |= Status::INFORMED
                | if network.in_rounds() { Status::INFORMED_THIS_ROUND } else { 0 };
        }
        Self {
            protocol,
            state: &mut node.state,
            host: Host { id, status, knew_rumor, network },
            brings_rumor,
        }
    }

    pub fn start(mut self) {
        self.protocol.on_start(self.state, &mut self.host);
    }

    #[inline(always)]
    pub fn request(mut self, caller: NodeId, request: &P::Request) -> Answer<P::Reply> {
        let reply = self.protocol.on_request(self.state, caller, request, &mut self.host);
        // A caller that pushed the rumor does not need it back.
        let carries_rumor =
            self.protocol.pulls(&reply) && self.host.knew_rumor && !self.brings_rumor;
        Answer { reply, carries_rumor }
    }

    #[inline(always)]
    pub fn outcome(mut self, callee: NodeId, request: &P::Request, outcome: Outcome<P::Reply>) {
        self.host.status.packed &= !Status::CALLING;
        if self.host.status.has(Status::HAS_DEFERRED) {
            match self.host.network.take_deferred(self.host.id) {
                Some((callee, request)) => self.host.call(callee, request),
                None => self.host.status.packed &= !Status::HAS_DEFERRED,
            }
        }
        self.protocol.on_outcome(self.state, callee, request, outcome, &mut self.host);
    }

    pub fn message(mut self, sender: NodeId, message: &P::Message) {
        self.protocol.on_message(self.state, sender, message, &mut self.host);
    }

    pub fn timer(mut self) {
        self.protocol.on_timer(self.state, &mut self.host);
    }

    pub fn notice(mut self, crashed: NodeId) {
        self.protocol.on_crash(self.state, crashed, &mut self.host);
    }
}

/// The `Context` that protocols see.
struct Host<'a, N> {
    id: NodeId,
    status: &'a mut Status,
    knew_rumor: bool,
    network: &'a mut N,
}

impl<N> Host<'_, N> {
    #[inline(always)]
    fn next_serial(&mut self) -> u32 {
        self.status.serial = self.status.serial.wrapping_add(1);
        self.status.serial
    }
}

#[inline(always)]
fn existing(node: NodeId, nodes: u32) -> NodeId {
    #[cold]
    fn reject(node: NodeId, nodes: u32) -> ! {
        panic!("the protocol named node {node}, but there are only {nodes} nodes")
    }
    if node.0 < nodes { node } else { reject(node, nodes) }
}

impl<P: Protocol, N: Network<P>> Shortcuts<P> for Host<'_, N> {
    #[inline(always)]
    fn call_if(&mut self, is_wanted: bool, callee: NodeId, request: P::Request) {
        if !N::SIFTS_CALLS && !is_wanted {
            return;
        }
        let callee = if N::SIFTS_CALLS { callee } else { existing(callee, self.network.nodes()) };
        if self.status.has(Status::CALLING) {
            self.status.packed |= Status::HAS_DEFERRED;
            return self.network.defer_call(self.id, callee, request);
        }
        self.status.packed |= Status::CALLING;
        let serial = self.next_serial();
        let caller_has_rumor = self.status.has_rumor();
        self.network.begin_call(NewCall {
            caller: self.id,
            callee,
            serial,
            request,
            caller_has_rumor,
            is_wanted,
        });
    }
}

impl<P: Protocol, N: Network<P>> Context<P> for Host<'_, N> {
    #[inline(always)]
    fn id(&self) -> NodeId {
        self.id
    }

    #[inline(always)]
    fn nodes(&self) -> u32 {
        self.network.nodes()
    }

    fn has_rumor(&self) -> bool {
        self.status.has_rumor()
    }

    fn knew_rumor(&self) -> bool {
        self.knew_rumor
    }

    fn is_calling(&self) -> bool {
        self.status.has(Status::CALLING)
    }

    #[inline(always)]
    fn dice(&mut self) -> Dice {
        self.status.packed = self.status.packed.wrapping_add(Status::ONE_DICE);
        self.network.dice().at_pair(self.id.0, self.status.packed / Status::ONE_DICE).dice()
    }

    #[inline(always)]
    fn call(&mut self, callee: NodeId, request: P::Request) {
        self.call_if(true, callee, request);
    }

    fn send(&mut self, receiver: NodeId, message: P::Message) {
        let serial = self.next_serial();
        self.network.send(self.id, serial, existing(receiver, self.network.nodes()), message);
    }

    fn set_timer(&mut self, ticks: u64) {
        self.network.set_timer(self.id, ticks);
    }

    fn watch(&mut self, other: NodeId) {
        self.network.set_watch(self.id, existing(other, self.network.nodes()), true);
    }

    fn unwatch(&mut self, other: NodeId) {
        self.network.set_watch(self.id, other, false);
    }
}
