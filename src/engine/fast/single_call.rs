//! A node as the shortcuts run it: with the types of its protocol, and with handlers that may do
//! nothing but make one call. For those it does what [`Node::step`](crate::node::Node::step) does.

use crate::engine::setup::Setup;
use crate::model::{Feature, Features, Header, World};
use crate::node::{Status, reply_carries_rumor};
use crate::protocol::sealed::{Amount, Shortcuts};
use crate::protocol::{Context, NodeId, Outcome, Profile, Protocol};
use crate::random::{Dice, Key};
use derive_where::derive_where;

/// Whether the protocol says that its calls form a tree. A node then has no input after a call that
/// it did not want, so it does no harm that such a call leaves it busy.
pub(super) const fn is_tree<P: Protocol>() -> bool {
    Features::of_protocol(&Profile::of::<P>()).is_within(Features::NONE)
}

/// Whether the trial's protocol starts and ends as its constants say.
pub(super) fn is_start_as_compiled<P: Protocol>(setup: &Setup) -> bool {
    setup.has(Feature::JointStart) == P::ALL_START && setup.has(Feature::Endless) == P::ENDLESS
}

/// Whether it also has one call open at most.
pub(super) fn is_as_compiled<P: Protocol>(protocol: &P, setup: &Setup) -> bool {
    is_start_as_compiled::<P>(setup) && protocol.window() <= 1
}

#[derive_where(Clone, Default)]
pub(super) struct TypedNode<P: Protocol> {
    state: P::State,
    pub status: Status,
}

impl<P: Protocol> TypedNode<P> {
    pub fn source() -> Self {
        Self { state: P::State::default(), status: Status::SOURCE }
    }

    /// Replaces whatever `nodes` holds by a network of `count` before its start.
    pub fn reset_all(nodes: &mut Vec<Self>, count: u32) {
        nodes.clear();
        nodes.resize(count as usize, Self::default());
        nodes[NodeId::SOURCE.index()] = Self::source();
    }
}

#[derive_where(Clone)]
pub(super) struct TypedCall<P: Protocol> {
    pub header: Header,
    pub request: P::Request,
    /// `None` if that is still open: the request pushes, and the caller may yet learn the rumor
    /// before it leaves.
    pub carries_rumor: Option<bool>,
}

/// Takes a handler's call, and whether it is wanted. That it gets both kinds, and that callees which
/// do not exist are noticed later, can save a branch that cannot be predicted.
pub(super) trait KeepCall<P: Protocol> {
    fn keep(&mut self, call: TypedCall<P>, is_wanted: bool);
}

impl<P: Protocol, F: FnMut(TypedCall<P>, bool)> KeepCall<P> for F {
    #[inline(always)]
    fn keep(&mut self, call: TypedCall<P>, is_wanted: bool) {
        self(call, is_wanted);
    }
}

impl<P: Protocol> KeepCall<P> for Option<TypedCall<P>> {
    #[inline(always)]
    fn keep(&mut self, call: TypedCall<P>, is_wanted: bool) {
        *self = is_wanted.then_some(call);
    }
}

/// All that a handler needs of its trial.
#[derive(Clone, Copy)]
pub(super) struct TrialFacts {
    pub nodes: u32,
    pub dice: Key,
    pub has_counters: bool,
}

impl TrialFacts {
    #[inline]
    pub fn of(world: &World) -> Self {
        Self { nodes: world.model.nodes, dice: world.dice, has_counters: world.has_counters }
    }
}

/// Runs one handler. In a tree its call must push the rumor.
pub(super) struct SingleCall<'a, P, Keep> {
    protocol: &'a P,
    trial: TrialFacts,
    pub keep: Keep,
    /// The walk has no need of it, since there a node's next input comes in a later round.
    pub in_rounds: bool,
    pub is_wanted: bool,
    /// The handler did something else.
    pub did_more: bool,
}

impl<'a, P: Protocol, Keep: KeepCall<P>> SingleCall<'a, P, Keep> {
    #[inline]
    pub fn new(protocol: &'a P, trial: TrialFacts, keep: Keep) -> Self {
        Self { protocol, trial, keep, in_rounds: false, is_wanted: false, did_more: false }
    }

    #[inline(always)]
    fn context<'b>(
        &'b mut self,
        id: NodeId,
        status: &'b mut Status,
        brings_rumor: bool,
    ) -> SingleContext<'a, 'b, P, Keep> {
        let knew_rumor = status.knew_rumor();
        if brings_rumor {
            status.learn_rumor(self.in_rounds);
        }
        SingleContext { id, status, knew_rumor, run: self }
    }

    pub fn start(&mut self, node: &mut TypedNode<P>, id: NodeId) {
        self.protocol.on_start(&mut node.state, &mut self.context(id, &mut node.status, false));
    }

    /// The callee's part of a call. Returns the reply, and whether it carries the rumor.
    #[inline(always)]
    pub fn answer(
        &mut self,
        node: &mut TypedNode<P>,
        call: Header,
        request: &P::Request,
        brings_rumor: bool,
    ) -> (P::Reply, bool) {
        let protocol = self.protocol;
        let context = &mut self.context(call.to, &mut node.status, brings_rumor);
        let reply = protocol.on_request(&mut node.state, call.from, request, context);
        let pulls = protocol.pulls(&reply);
        (reply, reply_carries_rumor(pulls, context.knew_rumor, brings_rumor))
    }

    /// The caller's part, once the outcome is known.
    #[inline(always)]
    pub fn end_call(
        &mut self,
        node: &mut TypedNode<P>,
        call: Header,
        request: &P::Request,
        outcome: Outcome<P::Reply>,
        brings_rumor: bool,
    ) {
        let protocol = self.protocol;
        node.status.set_calling(false);
        let context = &mut self.context(call.from, &mut node.status, brings_rumor);
        protocol.on_outcome(&mut node.state, call.to, request, outcome, context);
    }
}

struct SingleContext<'a, 'b, P, Keep> {
    id: NodeId,
    status: &'b mut Status,
    knew_rumor: bool,
    run: &'b mut SingleCall<'a, P, Keep>,
}

impl<P: Protocol, Keep: KeepCall<P>> Shortcuts<P> for SingleContext<'_, '_, P, Keep> {
    #[inline(always)]
    fn call_if(&mut self, is_wanted: bool, callee: NodeId, request: P::Request) {
        let Self { id, status, run, .. } = self;
        if status.is_calling() {
            return run.did_more = true;
        }
        status.set_calling(true);
        let pushes = run.protocol.pushes(&request);
        run.is_wanted = is_wanted;
        run.did_more |= if const { is_tree::<P>() } { is_wanted & !pushes } else { !is_wanted };
        let header = Header { from: *id, to: callee, serial: status.next_serial() };
        let carries_rumor = (!pushes || status.has_rumor()).then_some(pushes);
        run.keep.keep(TypedCall { header, request, carries_rumor }, is_wanted);
    }
}

#[rustfmt::skip]
impl<P: Protocol, Keep: KeepCall<P>> Context<P> for SingleContext<'_, '_, P, Keep> {
    fn id(&self) -> NodeId { self.id }
    fn nodes(&self) -> u32 { self.run.trial.nodes }
    fn has_rumor(&self) -> bool { self.status.has_rumor() }
    fn knew_rumor(&self) -> bool { self.knew_rumor }
    fn is_calling(&self) -> bool { self.status.is_calling() }
    #[inline]
    fn dice(&mut self) -> Dice { self.run.trial.dice.dice_of_node(self.id.0, self.status.next_dice()) }
    #[inline(always)]
    fn call(&mut self, callee: NodeId, request: P::Request) { self.call_if(true, callee, request) }
    fn tell(&mut self, _: NodeId, _: P::Message) { self.run.did_more = true }
    fn send(&mut self, _: NodeId, _: P::Message) { self.run.did_more = true }
    fn set_timer(&mut self, _: u64) { self.run.did_more = true }
    fn stagger_timer(&mut self) { self.run.did_more = true }
    fn when_idle(&mut self) { self.run.did_more = true }
    // A sum of floats depends on their order, which only the general queue has.
    fn count(&mut self, _: &str, _: impl Amount) { self.run.did_more |= self.run.trial.has_counters }
    fn watch(&mut self, _: NodeId) { self.run.did_more = true }
    fn unwatch(&mut self, _: NodeId) { self.run.did_more = true }
}
