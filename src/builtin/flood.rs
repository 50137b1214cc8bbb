//! `Flood`: a node that gets the rumor tells all its neighbours.
//!
//! With `echo` on the binomial graph it is the reliable broadcast of Open MPI's ULFM. Left out:
//! that ULFM skips nodes it knows to be dead, and bridges its ring over them. Without `echo` it is
//! Plumtree's first broadcast. Left out: the tree that Plumtree then keeps for later ones.

use crate::builtin::parameters::read_flag;
use crate::protocol::overlay::{Neighbours, Overlay};
use crate::protocol::{
    Colour, Context, Family, NodeId, Outcome, Parameters, Profile, Properties, Property, Protocol,
    Setting,
};
use crate::random::Dice;

pub(crate) struct Flood {
    overlay: Overlay,
    echo: bool,
}

impl Family for Flood {
    type Protocol = Flooding;

    const NAME: &str = "Flood";
    const ABOUT: &str = "each node tells all its neighbours, as in ULFM and Plumtree";
    const EXPLANATION: &str = "When a node first gets the rumor, it passes it to all its neighbours in a graph and \
         waits for no reply.";

    fn read(parameters: &mut dyn Parameters) -> Self {
        Self {
            overlay: parameters.explain("The graph.").overlay(Overlay::Binomial),
            echo: read_flag(
                parameters,
                "echo",
                "Whether a node also tells the one that informed it.",
            ),
        }
    }

    fn profile(&self) -> Profile {
        Profile::built_in::<Self::Protocol>(Colour::Grey, 5)
            .makes_calls(false)
            .without_outcomes()
            .with_copies_at_once(true)
            .quadratic(quadratic_on(&self.overlay))
    }

    fn is_randomized(&self) -> bool {
        self.overlay.is_random()
    }

    fn promises(&self, setting: &Setting) -> Properties {
        let stays_connected = self.overlay.is_complete()
            || (self.overlay.is_always_connected() && setting.crashed == 0);
        Properties::of(&[Property::Terminates])
            | Properties::of(&[Property::AllInformed])
                .only_if(stays_connected && setting.tells_arrive())
    }

    fn install(&self, nodes: u32, _: Dice) -> impl Fn(Dice) -> Flooding {
        move |dice| Flooding { neighbours: self.overlay.build(nodes, dice), echo: self.echo }
    }

    fn heap_bytes(&self, nodes: u32) -> u64 {
        self.overlay.heap_bytes(nodes)
    }
}

/// The advice for a flood that outgrows the memory, if its overlay is to blame.
pub(super) fn quadratic_on(overlay: &Overlay) -> Option<&'static str> {
    overlay.is_complete().then_some(
        "on `Complete` every node tells every other, which makes n² messages: \
         take an overlay such as `Regular(8)`",
    )
}

pub(crate) struct Flooding {
    neighbours: Neighbours,
    /// Whether a node also tells the one that informed it.
    echo: bool,
}

impl Protocol for Flooding {
    /// Whether the node has told its neighbours.
    type State = bool;
    type Request = ();
    type Reply = ();
    type Message = ();

    fn on_start(&self, has_told: &mut bool, node: &mut impl Context<Self>) {
        self.on_message(has_told, NodeId::SOURCE, &(), node);
    }

    fn on_message(
        &self,
        has_told: &mut bool,
        informer: NodeId,
        _: &(),
        node: &mut impl Context<Self>,
    ) {
        if !std::mem::replace(has_told, true) {
            for neighbour in self.neighbours.of(node.id()) {
                if self.echo || neighbour != informer {
                    node.tell(neighbour, ());
                }
            }
        }
    }

    fn on_request(&self, _: &mut bool, _: NodeId, _: &(), _: &mut impl Context<Self>) {}

    fn on_outcome(
        &self,
        _: &mut bool,
        _: NodeId,
        _: &(),
        _: Outcome<()>,
        _: &mut impl Context<Self>,
    ) {
    }
}
