//! `Xor`: broadcast along the hypercube (paper, section 1.1).

use crate::protocol::{
    Colour, Context, Family, NodeId, Outcome, Parameters, Profile, Properties, Protocol, Setting,
};
use crate::random::Dice;

pub(crate) struct Xor;

impl Family for Xor {
    type Protocol = Self;

    const NAME: &str = "Xor";
    const ABOUT: &str = "calls along a hypercube, without a clock or any fault tolerance";
    const EXPLANATION: &str = "The nodes are the corners of a hypercube. A node tells from its caller's id which \
         dimensions are left, and calls along each. It needs no clock, but a crashed node cuts \
         off all nodes behind it.";
    const RANDOMIZED: bool = false;

    fn read(_: &mut dyn Parameters) -> Self {
        Self
    }

    fn profile(&self) -> Profile {
        Profile::built_in::<Self::Protocol>(Colour::Olive, 6)
    }

    fn promises(&self, setting: &Setting) -> Properties {
        Properties::ALL.only_if(setting.faultless())
    }

    fn install(&self, _: u32, _: Dice) -> impl Fn(Dice) -> Self {
        |_| Self
    }
}

/// Calls the node whose id differs in `bit`, if there is one.
#[inline]
fn call_across(bit: u32, node: &mut impl Context<Xor>) {
    let partner = node.id().0 ^ bit;
    node.call_if(partner < node.nodes(), NodeId(partner), ());
}

impl Protocol for Xor {
    type State = ();
    type Request = ();
    type Reply = ();
    type Message = ();

    const CALLS_ONCE: bool = true;
    const FANS_OUT: bool = false;

    fn on_start(&self, _: &mut (), node: &mut impl Context<Self>) {
        call_across(1, node);
    }

    #[inline]
    fn on_request(&self, _: &mut (), caller: NodeId, _: &(), node: &mut impl Context<Self>) {
        call_across((caller.0 ^ node.id().0) << 1, node);
    }

    #[inline]
    fn on_outcome(
        &self,
        _: &mut (),
        callee: NodeId,
        _: &(),
        _: Outcome<()>,
        node: &mut impl Context<Self>,
    ) {
        call_across((callee.0 ^ node.id().0) << 1, node);
    }
}
