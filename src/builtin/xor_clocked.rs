//! `XorClocked`: hypercube broadcast that trusts each node's own clock, and so needs a global one.

use crate::bits::ceil_log2;
use crate::builtin::parameters::read_round;
use crate::protocol::{
    Colour, Context, Family, NodeId, Outcome, Parameters, Profile, Properties, Protocol, Setting,
};
use crate::random::Dice;

#[derive(Clone, Copy)]
pub(crate) struct XorClocked {
    round: f64,
}

impl Family for XorClocked {
    type Protocol = Self;

    const NAME: &str = "XorClocked";
    const ABOUT: &str = "as Xor, but counts rounds on timers, and so needs a global clock";
    const EXPLANATION: &str = "It makes the calls of Xor, but each only when the node's own timer says that its round \
         has come. It loses nodes as soon as the timers differ.";
    const RANDOMIZED: bool = false;

    fn read(parameters: &mut dyn Parameters) -> Self {
        Self { round: read_round(parameters) }
    }

    fn profile(&self) -> Profile {
        Profile::built_in::<Self::Protocol>(Colour::Rose, 7).with_timers()
    }

    fn promises(&self, setting: &Setting) -> Properties {
        Properties::ALL.only_if(setting.faultless() && setting.in_rounds)
    }

    fn install(&self, _: u32, _: Dice) -> impl Fn(Dice) -> Self {
        |_| *self
    }
}

impl Protocol for XorClocked {
    /// The ticks so far.
    type State = u32;
    type Request = ();
    type Reply = ();
    type Message = ();

    const ALL_START: bool = true;

    fn on_start(&self, ticks: &mut u32, node: &mut impl Context<Self>) {
        self.on_timer(ticks, node);
    }

    fn on_timer(&self, ticks: &mut u32, node: &mut impl Context<Self>) {
        if node.has_rumor() && !node.is_calling() {
            let partner = node.id().0 ^ 1 << *ticks;
            if partner < node.nodes() {
                node.call(NodeId(partner), ());
            }
        }
        *ticks += 1;
        if *ticks < ceil_log2(node.nodes().into()) {
            node.set_timer(1);
        }
    }

    fn on_request(&self, _: &mut u32, _: NodeId, _: &(), _: &mut impl Context<Self>) {}

    fn on_outcome(
        &self,
        _: &mut u32,
        _: NodeId,
        _: &(),
        _: Outcome<()>,
        _: &mut impl Context<Self>,
    ) {
    }

    fn tick(&self) -> f64 {
        self.round
    }
}
