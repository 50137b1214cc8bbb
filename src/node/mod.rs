//! What an input does to a node. Trials and the search both go through [`Node::step`], and nothing
//! here knows the time.
//!
//! The life of a call:
//!
//! 1. A handler calls. If the node's window is full, the new call is deferred. Otherwise it gets a
//!    header, and goes to the engine as a request.
//! 2. The callee takes the request, learns the rumor if it is there, and runs `on_request`. Its
//!    answer becomes the reply.
//! 3. The caller takes the reply, or else an [`Input::Failure`]. It begins its next deferred call,
//!    and runs `on_outcome`.
//!
//! A tell has no window and no outcome. It leaves as a request does, and runs `on_message`.

mod context;
mod input;
mod packet;
mod pieces;
mod program;
mod status;
mod values;

pub(crate) use context::NewCall;
pub(crate) use input::{Alarm, Input, Phase};
pub(crate) use packet::{Call, Packet};
pub(crate) use pieces::program_of_pieces;
pub(crate) use program::{Program, program_of};
pub(crate) use status::Status;
pub(crate) use values::{Storage, ValueId};

use crate::model::{Feature, Features, Header, Leg, World};
use crate::protocol::NodeId;
use context::{Action, NodeContext, Surroundings};
use program::HandlerReply;

/// The code that the nodes of a trial run, and what it runs in.
pub(crate) struct Handlers<'a> {
    pub program: Box<dyn Program + 'a>,
    pub surroundings: Surroundings,
    /// How many calls a node may have open.
    pub window: u32,
}

impl<'a> Handlers<'a> {
    pub fn new(program: Box<dyn Program + 'a>, world: &World, features: Features) -> Self {
        let surroundings = Surroundings::new(world, features.contains(Feature::JointStart));
        Self { window: program.window(), program, surroundings }
    }

    /// Drops what a handler did before it panicked.
    pub fn forget_actions(&mut self) {
        self.surroundings.actions.clear();
    }
}

/// Where a node's effects go. Trials have theirs, and the search has its own.
pub(crate) trait Effects<'a> {
    fn handlers(&mut self) -> &mut Handlers<'a>;
    /// Takes a request, a tell or a bare message. If it is not settled, the engine must
    /// [settle](Packet::settle) it when it leaves.
    fn issue(&mut self, packet: Packet, is_settled: bool);
    /// Keeps a call until the caller is free.
    fn defer_call(&mut self, caller: NodeId, call: NewCall);
    /// The call that this caller deferred first.
    fn take_deferred(&mut self, caller: NodeId) -> Option<NewCall>;
    /// The caller's count of open calls. It is kept only if the window is wider than one.
    fn open_calls(&mut self, caller: NodeId) -> &mut u32;
    fn set_timer(&mut self, node: NodeId, ticks: u64);
    /// `serial` names the draw.
    fn stagger_timer(&mut self, node: NodeId, serial: u32);
    fn when_idle(&mut self, node: NodeId);
    fn watch(&mut self, watcher: NodeId, watched: NodeId);
    fn unwatch(&mut self, watcher: NodeId, watched: NodeId);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    pub state: ValueId,
    pub status: Status,
}

/// The reply to a request, but for its header.
#[derive(Clone, Copy)]
pub(crate) struct Reply {
    content: ValueId,
    carries_rumor: bool,
}

impl Reply {
    pub fn to(self, request: &Packet) -> Packet {
        let Self { content, carries_rumor } = self;
        Packet { header: request.header, leg: Leg::Reply, carries_rumor, content }
    }
}

impl Node {
    /// Takes an input, and returns the reply if it is a request. All that the handler does goes to
    /// `effects`.
    #[inline]
    pub fn step<'a>(&mut self, input: &Input, effects: &mut impl Effects<'a>) -> Option<Reply> {
        let id = input.node();
        let knew_rumor = self.status.knew_rumor();
        let brings_rumor = matches!(input, Input::Packet(packet) if packet.carries_rumor);
        if brings_rumor {
            self.status.learn_rumor(effects.handlers().surroundings.in_rounds);
        }
        let next_call = if input.is_outcome() { self.end_call(id, effects) } else { None };

        let Handlers { program, surroundings, .. } = effects.handlers();
        let is_calling = self.status.is_calling();
        let status = &mut self.status;
        let mut context = NodeContext { id, status, knew_rumor, is_calling, surroundings };
        if let Some(call) = next_call {
            context.begin(call);
        }
        let answer = program.run(&mut self.state, input, &mut context);

        for number in 0..surroundings.actions.len() {
            let action = effects.handlers().surroundings.actions[number];
            self.carry_out(id, action, effects);
        }
        effects.handlers().surroundings.actions.clear();
        answer.map(|HandlerReply { content, pulls }| Reply {
            content,
            carries_rumor: reply_carries_rumor(pulls, knew_rumor, brings_rumor),
        })
    }

    #[inline]
    fn carry_out<'a>(&mut self, id: NodeId, action: Action, effects: &mut impl Effects<'a>) {
        let (leg, to, content, pushes) = match action {
            Action::Call(call) if self.open_call(id, effects) => {
                (Leg::Request, call.callee, call.content, call.pushes)
            }
            Action::Call(call) => {
                self.status.set_deferred(true);
                return effects.defer_call(id, call);
            }
            Action::Send(leg, to, content) => (leg, to, content, leg == Leg::Tell),
            Action::SetTimer(ticks) => return effects.set_timer(id, ticks),
            Action::StaggerTimer => return effects.stagger_timer(id, self.status.next_serial()),
            Action::WhenIdle => return effects.when_idle(id),
            Action::Watch(other) => return effects.watch(id, other),
            Action::Unwatch(other) => return effects.unwatch(id, other),
        };
        let header = Header { from: id, to, serial: self.status.next_serial() };
        let packet = Packet { header, leg, carries_rumor: pushes, content };
        effects.issue(packet, packet.is_settled(self.status.has_rumor()));
    }

    /// Takes a place in the window for a new call. Returns whether there was one.
    #[inline]
    fn open_call<'a>(&mut self, id: NodeId, effects: &mut impl Effects<'a>) -> bool {
        let window = effects.handlers().window;
        if window > 1 {
            let open_calls = effects.open_calls(id);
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

    /// Gives up a place in the window, and returns the deferred call that is next.
    #[inline]
    fn end_call<'a>(&mut self, id: NodeId, effects: &mut impl Effects<'a>) -> Option<NewCall> {
        debug_assert!(self.status.is_calling(), "a call has one outcome");
        let mut has_others = false;
        if effects.handlers().window > 1 {
            let open_calls = effects.open_calls(id);
            *open_calls -= 1;
            has_others = *open_calls > 0;
        }
        self.status.set_calling(has_others);
        let next = if self.status.has_deferred() { effects.take_deferred(id) } else { None };
        self.status.set_deferred(next.is_some());
        next
    }
}

/// A caller that pushed the rumor does not need it back.
#[inline]
pub(crate) fn reply_carries_rumor(pulls: bool, callee_knew: bool, was_pushed: bool) -> bool {
    pulls && callee_knew && !was_pushed
}
