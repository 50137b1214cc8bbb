//! `Push`, `Pull` and `PushPull`: call random nodes for ever.

use crate::protocol::{
    Context, Family, NodeId, Outcome, Parameters, Properties, Property, Protocol, Setting,
};
use crate::random::Dice;

pub(crate) struct Gossip<const PUSH: bool, const PULL: bool>;

pub(crate) type Push = Gossip<true, false>;
pub(crate) type Pull = Gossip<false, true>;
pub(crate) type PushPull = Gossip<true, true>;

impl<const PUSH: bool, const PULL: bool> Family for Gossip<PUSH, PULL> {
    type Protocol = Self;

    const NAME: &str = match (PUSH, PULL) {
        (true, true) => "PushPull",
        (true, false) => "Push",
        _ => "Pull",
    };
    const ABOUT: &str = match (PUSH, PULL) {
        (true, true) => {
            "gossip: all nodes call random ones, and the rumor goes either way; never stops"
        }
        (true, false) => "gossip: informed nodes tell random ones; never stops",
        _ => "gossip: all nodes ask random ones; never stops",
    };

    fn read(_: &mut dyn Parameters) -> Self {
        Self
    }

    fn promises(&self, setting: &Setting) -> Properties {
        Properties::of(&[Property::AllInformed]).only_if(setting.reachable)
    }

    fn install(&self, _: u32, _: Dice) -> impl Fn(Dice) -> Self {
        |_| Self
    }
}

/// Calls one of the n − 1 other nodes, uniformly.
#[inline(always)]
pub(super) fn call_anyone<P: Protocol<Request = ()>>(node: &mut impl Context<P>) {
    let others = node.nodes() - 1;
    if others > 0 {
        let pick = node.dice().below(others);
        node.call(NodeId(pick + u32::from(pick >= node.id().0)), ());
    }
}

impl<const PUSH: bool, const PULL: bool> Protocol for Gossip<PUSH, PULL> {
    /// Whether the node has begun to call.
    type State = bool;
    type Request = ();
    type Reply = ();
    type Message = ();

    const ALL_START: bool = PULL;
    const ENDLESS: bool = true;

    fn on_start(&self, begun: &mut bool, node: &mut impl Context<Self>) {
        *begun = true;
        call_anyone(node);
    }

    #[inline(always)]
    fn on_request(&self, begun: &mut bool, _: NodeId, _: &(), node: &mut impl Context<Self>) {
        if !*begun {
            self.on_start(begun, node);
        }
    }

    #[inline(always)]
    fn on_outcome(
        &self,
        _: &mut bool,
        _: NodeId,
        _: &(),
        _: Outcome<()>,
        node: &mut impl Context<Self>,
    ) {
        call_anyone(node);
    }

    fn pushes(&self, _: &()) -> bool {
        PUSH
    }

    fn pulls(&self, _: &()) -> bool {
        PULL
    }
}
