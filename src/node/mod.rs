//! What an input does to a node. Every engine goes through here, and nothing here knows the time.
//!
//! The life of a call:
//!
//! 1. A handler calls. If the node's window is full, the new call is deferred. Otherwise it gets a
//!    header, and goes to the engine's [`Effects::begin_call`].
//! 2. When the caller has done its work, [`Input::Ready`] turns the call into a
//!    [`Packet::Request`]. An engine may skip that input if it is settled already whether the
//!    request carries the rumor.
//! 3. The callee takes the request, learns the rumor if it is there, and runs `on_request`. Its
//!    answer becomes a [`Packet::Reply`].
//! 4. The caller takes the reply, or else an [`Input::Failure`] or [`Input::Timeout`]. It begins
//!    its next deferred call, and runs `on_outcome`.
//!
//! A tell has no window and no outcome. It leaves as a request does, and runs `on_message`.

mod context;
mod input;
mod packet;
mod status;

pub(crate) use context::{Effects, NewCall};
pub(crate) use input::{Alarm, Input, Phase, PortStep};
pub(crate) use packet::{Call, Packet};
pub(crate) use status::Status;

use crate::model::Header;
use crate::protocol::sealed::BuiltIn;
use crate::protocol::{Context, NodeId, Outcome, Protocol};
use context::NodeContext;
use derive_where::derive_where;

#[derive_where(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Node<P: Protocol> {
    state: P::State,
    pub status: Status,
}

impl<P: Protocol> Node<P> {
    pub fn source() -> Self {
        Self { state: P::State::default(), status: Status::SOURCE }
    }

    /// Replaces whatever `nodes` holds by a network of `count` before its start.
    pub fn reset_all(nodes: &mut Vec<Self>, count: u32) {
        nodes.clear();
        nodes.resize(count as usize, Self::default());
        nodes[0] = Self::source();
    }

    #[inline(always)]
    pub fn prefetch_owned(&self) {
        P::prefetch_owned(&self.state, BuiltIn);
    }

    pub fn to_do_list(&self, protocol: &P, calls: &[(NodeId, P::Request)]) -> Option<Vec<NodeId>> {
        protocol.to_do_list(&self.state, calls)
    }

    /// The node from which this input would bring the rumor, if this one lacks it.
    #[inline]
    pub fn informer(&self, input: &Input<P>) -> Option<NodeId> {
        match input {
            Input::Packet(packet) if packet.carries_rumor() && !self.status.has_rumor() => {
                Some(packet.sender())
            }
            _ => None,
        }
    }

    /// Takes an input. Returns the packet that leaves in consequence: the reply to a request, or
    /// the request or tell that was ready. All that handlers do goes to `effects`.
    #[inline(always)]
    pub fn step(
        &mut self,
        protocol: &P,
        input: &Input<P>,
        effects: &mut impl Effects<P>,
    ) -> Option<Packet<P>> {
        let (call, outcome, carries_rumor) = match input {
            Input::Ready(call) => {
                let carries_rumor = protocol.pushes(&call.request) && self.status.has_rumor();
                return Some(Packet::Request { call: call.clone(), carries_rumor });
            }
            Input::Packet(Packet::Request { call, carries_rumor }) => {
                let (reply, carries_rumor) =
                    self.answer(protocol, call.header, &call.request, *carries_rumor, effects);
                return Some(Packet::Reply { call: call.clone(), carries_rumor, reply });
            }
            Input::Packet(Packet::Reply { call, carries_rumor, reply }) => {
                (call, Outcome::Answered(reply.clone()), *carries_rumor)
            }
            Input::Failure(call) | Input::Timeout(call) => (call, Outcome::Failed, false),
            Input::Packet(Packet::Message { header, message }) => {
                let mut node = NodeContext::new(protocol, header.to, &mut self.status, effects);
                protocol.on_message(&mut self.state, header.from, message, &mut node);
                return None;
            }
            Input::ReadyTell { header, message } => {
                let carries_rumor = self.status.has_rumor();
                return Some(Packet::Tell {
                    header: *header,
                    carries_rumor,
                    message: message.clone(),
                });
            }
            Input::Packet(Packet::Tell { header, carries_rumor, message }) => {
                let mut node = NodeContext::new(protocol, header.to, &mut self.status, effects);
                if *carries_rumor {
                    node.learn_rumor();
                }
                protocol.on_message(&mut self.state, header.from, message, &mut node);
                return None;
            }
            Input::Idle(id) => {
                let mut node = NodeContext::new(protocol, *id, &mut self.status, effects);
                protocol.on_idle(&mut self.state, &mut node);
                return None;
            }
            Input::Port(..) => return None,
            Input::Start(id) => {
                self.start(protocol, *id, effects);
                return None;
            }
            Input::Alarm(Alarm::Timer(id)) => {
                let mut node = NodeContext::new(protocol, *id, &mut self.status, effects);
                protocol.on_timer(&mut self.state, &mut node);
                return None;
            }
            Input::Alarm(Alarm::Notice { watcher, crashed }) => {
                let mut node = NodeContext::new(protocol, *watcher, &mut self.status, effects);
                protocol.on_crash(&mut self.state, *crashed, &mut node);
                return None;
            }
        };
        self.end_call(protocol, call.header, &call.request, outcome, carries_rumor, effects);
        None
    }

    pub fn start(&mut self, protocol: &P, id: NodeId, effects: &mut impl Effects<P>) {
        let mut node = NodeContext::new(protocol, id, &mut self.status, effects);
        protocol.on_start(&mut self.state, &mut node);
    }

    /// The callee's part of a call. Returns the reply, and whether it carries the rumor.
    #[inline(always)]
    pub fn answer(
        &mut self,
        protocol: &P,
        call: Header,
        request: &P::Request,
        brings_rumor: bool,
        effects: &mut impl Effects<P>,
    ) -> (P::Reply, bool) {
        let mut node = NodeContext::new(protocol, call.to, &mut self.status, effects);
        if brings_rumor {
            node.learn_rumor();
        }
        let reply = protocol.on_request(&mut self.state, call.from, request, &mut node);
        // A caller that pushed the rumor does not need it back.
        let carries_rumor = protocol.pulls(&reply) && node.knew_rumor() && !brings_rumor;
        (reply, carries_rumor)
    }

    /// The caller's part, once the outcome is known.
    #[inline(always)]
    pub fn end_call(
        &mut self,
        protocol: &P,
        call: Header,
        request: &P::Request,
        outcome: Outcome<P::Reply>,
        brings_rumor: bool,
        effects: &mut impl Effects<P>,
    ) {
        debug_assert!(self.status.is_calling(), "a call has one outcome");
        let mut node = NodeContext::new(protocol, call.from, &mut self.status, effects);
        if brings_rumor {
            node.learn_rumor();
        }
        node.hang_up();
        protocol.on_outcome(&mut self.state, call.to, request, outcome, &mut node);
    }
}
