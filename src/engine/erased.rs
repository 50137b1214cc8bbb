//! Any protocol behind one type, so that an engine for it is compiled once and not for each
//! protocol. The price is an allocation for each value and an indirect call for each handler.

use crate::protocol::{Context, Data, NodeId, Outcome, Protocol, sealed::Shortcuts};
use crate::random::Dice;
use rustc_hash::FxBuildHasher;
use std::any::Any;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

/// A state, request, reply or message of any protocol. The default stands for the default state.
#[derive(Clone, Default)]
pub(crate) struct Value(Option<Arc<Hashed<dyn AnyData>>>);

/// The explorer hashes each value many times.
struct Hashed<T: ?Sized> {
    hash: u64,
    data: T,
}

trait AnyData: Any + Send + Sync {
    fn equals(&self, other: &dyn Any) -> bool;
}

impl<T: Data + 'static> AnyData for T {
    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }
}

impl Value {
    fn new<T: Data + 'static>(data: T) -> Self {
        Self(Some(Arc::new(Hashed { hash: FxBuildHasher.hash_one(&data), data })))
    }

    fn get<T: 'static>(&self) -> &T {
        let data = self.0.as_ref().and_then(|value| (&value.data as &dyn Any).downcast_ref());
        data.expect("a value goes back only to the handler that takes its type")
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Some(left), Some(right)) => Arc::ptr_eq(left, right) || left.data.equals(&right.data),
            (left, right) => left.is_none() && right.is_none(),
        }
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.0.as_ref().map_or(0, |value| value.hash));
    }
}

/// The inputs of a protocol's handlers.
enum Handler<'a> {
    Start,
    Request(NodeId, &'a Value),
    Outcome(NodeId, &'a Value, Outcome<Value>),
    Message(NodeId, &'a Value),
    Timer,
    Idle,
    Crash(NodeId),
}

trait AnyProtocol: Sync {
    /// Returns the reply if the input is a request.
    fn run(&self, state: &mut Value, handler: Handler, node: &mut dyn Context<Erased>) -> Value;
    fn pushes(&self, request: &Value) -> bool;
    fn pulls(&self, reply: &Value) -> bool;
    fn appended_bits(&self, request: &Value) -> u64;
    fn tick(&self) -> f64;
    fn window(&self) -> u32;
}

impl<P: Protocol> AnyProtocol for P {
    fn run(&self, stored: &mut Value, handler: Handler, node: &mut dyn Context<Erased>) -> Value {
        let blank = P::State::default();
        let mut state = if stored.0.is_some() { stored.get::<P::State>() } else { &blank }.clone();
        let node = &mut Typed(node);
        let mut reply = Value::default();
        match handler {
            Handler::Start => self.on_start(&mut state, node),
            Handler::Request(caller, request) => {
                reply = Value::new(self.on_request(&mut state, caller, request.get(), node));
            }
            Handler::Outcome(callee, request, outcome) => {
                let outcome = match outcome {
                    Outcome::Answered(reply) => Outcome::Answered(reply.get::<P::Reply>().clone()),
                    Outcome::Failed => Outcome::Failed,
                };
                self.on_outcome(&mut state, callee, request.get(), outcome, node);
            }
            Handler::Message(sender, message) => {
                self.on_message(&mut state, sender, message.get(), node);
            }
            Handler::Timer => self.on_timer(&mut state, node),
            Handler::Idle => self.on_idle(&mut state, node),
            Handler::Crash(crashed) => self.on_crash(&mut state, crashed, node),
        }
        // The default state has one form only, so that equal states compare as equal.
        *stored = if state == blank { Value::default() } else { Value::new(state) };
        reply
    }

    fn pushes(&self, request: &Value) -> bool {
        Protocol::pushes(self, request.get())
    }

    fn pulls(&self, reply: &Value) -> bool {
        Protocol::pulls(self, reply.get())
    }

    fn appended_bits(&self, request: &Value) -> u64 {
        Protocol::appended_bits(self, request.get())
    }

    fn tick(&self) -> f64 {
        Protocol::tick(self)
    }

    fn window(&self) -> u32 {
        Protocol::window(self)
    }
}

/// The constants of `Protocol` cannot be erased. Engines take them from the trial's features.
pub(crate) struct Erased(Box<dyn AnyProtocol>);

impl Erased {
    pub fn new(protocol: impl Protocol) -> Self {
        Self(Box::new(protocol))
    }
}

impl Protocol for Erased {
    type State = Value;
    type Request = Value;
    type Reply = Value;
    type Message = Value;

    fn on_start(&self, state: &mut Value, node: &mut impl Context<Self>) {
        self.0.run(state, Handler::Start, node);
    }

    fn on_request(
        &self,
        state: &mut Value,
        caller: NodeId,
        request: &Value,
        node: &mut impl Context<Self>,
    ) -> Value {
        self.0.run(state, Handler::Request(caller, request), node)
    }

    fn on_outcome(
        &self,
        state: &mut Value,
        callee: NodeId,
        request: &Value,
        outcome: Outcome<Value>,
        node: &mut impl Context<Self>,
    ) {
        self.0.run(state, Handler::Outcome(callee, request, outcome), node);
    }

    fn on_message(
        &self,
        state: &mut Value,
        sender: NodeId,
        message: &Value,
        node: &mut impl Context<Self>,
    ) {
        self.0.run(state, Handler::Message(sender, message), node);
    }

    fn on_timer(&self, state: &mut Value, node: &mut impl Context<Self>) {
        self.0.run(state, Handler::Timer, node);
    }

    fn on_idle(&self, state: &mut Value, node: &mut impl Context<Self>) {
        self.0.run(state, Handler::Idle, node);
    }

    fn on_crash(&self, state: &mut Value, crashed: NodeId, node: &mut impl Context<Self>) {
        self.0.run(state, Handler::Crash(crashed), node);
    }

    fn pushes(&self, request: &Value) -> bool {
        self.0.pushes(request)
    }

    fn pulls(&self, reply: &Value) -> bool {
        self.0.pulls(reply)
    }

    fn appended_bits(&self, request: &Value) -> u64 {
        self.0.appended_bits(request)
    }

    fn tick(&self) -> f64 {
        self.0.tick()
    }

    fn window(&self) -> u32 {
        self.0.window()
    }
}

/// The context of an erased protocol, as the protocol inside sees it.
struct Typed<'a>(&'a mut dyn Context<Erased>);

impl<P: Protocol> Shortcuts<P> for Typed<'_> {
    fn call_if(&mut self, is_wanted: bool, callee: NodeId, request: P::Request) {
        if is_wanted {
            self.0.call(callee, Value::new(request));
        }
    }
}

impl<P: Protocol> Context<P> for Typed<'_> {
    fn id(&self) -> NodeId {
        self.0.id()
    }

    fn nodes(&self) -> u32 {
        self.0.nodes()
    }

    fn has_rumor(&self) -> bool {
        self.0.has_rumor()
    }

    fn knew_rumor(&self) -> bool {
        self.0.knew_rumor()
    }

    fn is_calling(&self) -> bool {
        self.0.is_calling()
    }

    fn dice(&mut self) -> Dice {
        self.0.dice()
    }

    fn call(&mut self, callee: NodeId, request: P::Request) {
        self.0.call(callee, Value::new(request));
    }

    fn tell(&mut self, receiver: NodeId, message: P::Message) {
        self.0.tell(receiver, Value::new(message));
    }

    fn send(&mut self, receiver: NodeId, message: P::Message) {
        self.0.send(receiver, Value::new(message));
    }

    fn set_timer(&mut self, ticks: u64) {
        self.0.set_timer(ticks);
    }

    fn stagger_timer(&mut self) {
        self.0.stagger_timer();
    }

    fn when_idle(&mut self) {
        self.0.when_idle();
    }

    fn watch(&mut self, other: NodeId) {
        self.0.watch(other);
    }

    fn unwatch(&mut self, other: NodeId) {
        self.0.unwatch(other);
    }
}
