//! Any protocol behind one type, so that the engines are compiled once and not for each.
//!
//! States and messages keep their types, in lists that belong to the program. Engines hold their
//! numbers. An input costs one indirect call, and no allocation.

use super::context::{Action, NodeContext};
use super::values::Values;
use super::{Alarm, Input, Storage, ValueId};
use crate::model::Leg;
use crate::prose::shorten;
use crate::protocol::sealed::{Amount, Shortcuts};
use crate::protocol::{Context, NodeId, Outcome, Protocol};
use crate::random::Dice;
use derive_where::derive_where;

const MAX_NAME_LETTERS: usize = 60;

/// What `on_request` has returned.
pub(crate) struct HandlerReply {
    pub content: ValueId,
    pub pulls: bool,
}

/// A protocol, with the states of its nodes and the contents of their packets.
pub(crate) trait Program {
    /// Runs the handler for an input, and uses up the input's content.
    fn run(
        &mut self,
        state: &mut ValueId,
        input: &Input,
        node: &mut NodeContext,
    ) -> Option<HandlerReply>;

    /// A second owner for a content.
    fn copy(&mut self, content: ValueId) -> ValueId;

    /// Uses up a content that no handler will get.
    fn forget(&mut self, content: ValueId);

    /// 0 for anything but a request.
    fn appended_bits(&self, content: ValueId) -> u64;

    fn to_do_list(&self, state: ValueId, calls: &[(NodeId, ValueId)]) -> Option<Vec<NodeId>>;

    /// `None` for anything but a message.
    fn message_name(&self, content: ValueId) -> Option<String>;

    fn window(&self) -> u32;

    fn tick(&self) -> f64;

    /// Whether states or contents own memory, which `bytes` leaves out.
    fn allocates(&self) -> bool;

    fn bytes(&self) -> usize;

    /// Asks the processor for what an input will soon need.
    fn prefetch(&self, state: ValueId, content: ValueId);
}

/// The first `states` numbers stand for the default state.
pub(crate) fn program_of<P: Protocol>(
    protocol: &P,
    storage: Storage,
    states: u32,
) -> Box<dyn Program + '_> {
    let (states, contents) = (Values::new(storage, states), Values::new(storage, 0));
    Box::new(TypedProgram { protocol, states, contents })
}

struct TypedProgram<'a, P: Protocol> {
    protocol: &'a P,
    states: Values<P::State>,
    contents: Values<Content<P>>,
}

#[derive_where(Clone, Default, PartialEq, Eq, Hash)]
enum Content<P: Protocol> {
    #[derive_where(default)]
    Taken,
    Request(P::Request),
    Reply(P::Request, P::Reply),
    Message(P::Message),
}

impl<P: Protocol> Program for TypedProgram<'_, P> {
    fn run(
        &mut self,
        state: &mut ValueId,
        input: &Input,
        node: &mut NodeContext,
    ) -> Option<HandlerReply> {
        let Self { protocol, states, contents } = self;
        let (opened, own) = states.open(*state);
        let node = &mut TypedContext { protocol: *protocol, contents, node };
        let mut answer = None;
        match *input {
            Input::Start(_) => protocol.on_start(own, node),
            Input::Restart(_) => {
                *own = P::State::default();
                protocol.on_restart(own, node);
            }
            Input::Idle(_) => protocol.on_idle(own, node),
            Input::Alarm(Alarm::Timer(_)) => protocol.on_timer(own, node),
            Input::Alarm(Alarm::Notice { crashed, .. }) => protocol.on_crash(own, crashed, node),
            Input::Packet(packet) => match (packet.leg, node.contents.take(packet.content)) {
                (Leg::Request, Content::Request(request)) => {
                    let reply = protocol.on_request(own, packet.sender(), &request, node);
                    let pulls = protocol.pulls(&reply);
                    let content = node.contents.put(Content::Reply(request, reply));
                    answer = Some(HandlerReply { content, pulls });
                }
                (Leg::Reply, Content::Reply(request, reply)) => {
                    let outcome = Outcome::Answered(reply);
                    protocol.on_outcome(own, packet.sender(), &request, outcome, node);
                }
                (Leg::Tell | Leg::Message, Content::Message(message)) => {
                    protocol.on_message(own, packet.sender(), &message, node);
                }
                _ => unreachable!("a packet owns a content of its kind"),
            },
            Input::Failure(call) => match node.contents.take(call.content) {
                Content::Request(request) | Content::Reply(request, _) => {
                    protocol.on_outcome(own, call.header.to, &request, Outcome::Failed, node);
                }
                _ => unreachable!("a call owns its request"),
            },
        }
        *state = states.close(opened);
        answer
    }

    fn copy(&mut self, content: ValueId) -> ValueId {
        self.contents.put(self.contents.get(content).clone())
    }

    fn forget(&mut self, content: ValueId) {
        self.contents.take(content);
    }

    fn appended_bits(&self, content: ValueId) -> u64 {
        match self.contents.get(content) {
            Content::Request(request) => self.protocol.appended_bits(request),
            _ => 0,
        }
    }

    fn to_do_list(&self, state: ValueId, calls: &[(NodeId, ValueId)]) -> Option<Vec<NodeId>> {
        let typed = |&(callee, content): &(NodeId, ValueId)| match self.contents.get(content) {
            Content::Request(request) => (callee, request.clone()),
            _ => unreachable!("a call owns its request"),
        };
        self.protocol.to_do_list(self.states.get(state), &Vec::from_iter(calls.iter().map(typed)))
    }

    fn message_name(&self, content: ValueId) -> Option<String> {
        let Content::Message(message) = self.contents.get(content) else { return None };
        self.protocol.message_name(message).map(|name| shorten(&name, MAX_NAME_LETTERS))
    }

    fn window(&self) -> u32 {
        self.protocol.window()
    }

    fn tick(&self) -> f64 {
        self.protocol.tick()
    }

    fn allocates(&self) -> bool {
        std::mem::needs_drop::<(P::State, Content<P>)>()
    }

    fn bytes(&self) -> usize {
        self.states.bytes() + self.contents.bytes()
    }

    fn prefetch(&self, state: ValueId, content: ValueId) {
        self.states.prefetch(state);
        self.contents.prefetch(content);
    }
}

/// A node's context as a protocol sees it. It stores what the protocol says, and passes on numbers.
struct TypedContext<'a, 'b, P: Protocol> {
    protocol: &'a P,
    contents: &'a mut Values<Content<P>>,
    node: &'a mut NodeContext<'b>,
}

impl<P: Protocol> Shortcuts<P> for TypedContext<'_, '_, P> {
    fn call_if(&mut self, is_wanted: bool, callee: NodeId, request: P::Request) {
        if is_wanted {
            self.call(callee, request);
        }
    }

    fn do_all_start(&self) -> bool {
        self.node.surroundings.all_start
    }
}

impl<P: Protocol> Context<P> for TypedContext<'_, '_, P> {
    fn id(&self) -> NodeId {
        self.node.id
    }

    fn nodes(&self) -> u32 {
        self.node.surroundings.nodes
    }

    fn has_rumor(&self) -> bool {
        self.node.status.has_rumor()
    }

    fn knew_rumor(&self) -> bool {
        self.node.knew_rumor
    }

    fn is_calling(&self) -> bool {
        self.node.is_calling
    }

    fn dice(&mut self) -> Dice {
        self.node.dice()
    }

    fn call(&mut self, callee: NodeId, request: P::Request) {
        let pushes = self.protocol.pushes(&request);
        self.node.call(callee, self.contents.put(Content::Request(request)), pushes);
    }

    fn tell(&mut self, receiver: NodeId, message: P::Message) {
        self.node.send(Leg::Tell, receiver, self.contents.put(Content::Message(message)));
    }

    fn send(&mut self, receiver: NodeId, message: P::Message) {
        self.node.send(Leg::Message, receiver, self.contents.put(Content::Message(message)));
    }

    fn set_timer(&mut self, ticks: u64) {
        self.node.act(Action::SetTimer(ticks));
    }

    fn stagger_timer(&mut self) {
        self.node.act(Action::StaggerTimer);
    }

    fn when_idle(&mut self) {
        self.node.act(Action::WhenIdle);
    }

    fn watch(&mut self, other: NodeId) {
        self.node.assert_exists(other);
        self.node.act(Action::Watch(other));
    }

    fn unwatch(&mut self, other: NodeId) {
        self.node.act(Action::Unwatch(other));
    }

    fn count(&mut self, name: &str, amount: impl Amount) {
        self.node.count(name, amount.into_float());
    }
}
