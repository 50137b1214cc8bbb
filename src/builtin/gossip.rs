//! `Push`, `Pull` and `PushPull`: call random neighbours for ever.

use super::peers::{call_any, read_whom_to_call};
use crate::protocol::overlay::{Neighbours, Overlay};
use crate::protocol::{
    Colour, Context, Family, GossipRule, NodeId, Outcome, Parameters, Profile, Properties,
    Property, Protocol, Setting,
};
use crate::random::Dice;

pub(crate) struct Gossip<const PUSH: bool, const PULL: bool>(Overlay);

pub(crate) type Push = Gossip<true, false>;
pub(crate) type Pull = Gossip<false, true>;
pub(crate) type PushPull = Gossip<true, true>;

impl<const PUSH: bool, const PULL: bool> Family for Gossip<PUSH, PULL> {
    type Protocol = Gossiping<PUSH, PULL>;

    const NAME: &str = match (PUSH, PULL) {
        (true, true) => "PushPull",
        (true, false) => "Push",
        _ => "Pull",
    };
    const ABOUT: &str = match (PUSH, PULL) {
        (true, true) => "as Push and Pull at once: the rumor goes either way",
        (true, false) => "informed nodes call random ones, and never stop",
        _ => "all nodes ask random ones, and never stop",
    };
    const EXPLANATION: &str = match (PUSH, PULL) {
        (true, true) => {
            "From the start, all nodes call one random node after another, and whichever end has \
             the rumor gives it to the other. It never stops by itself, so the simulator ends a \
             trial when all live nodes are informed."
        }
        (true, false) => {
            "Each node that has the rumor calls one random node after another and passes it on. \
             It never stops by itself, so the simulator ends a trial when all live nodes are \
             informed."
        }
        _ => {
            "From the start, nodes call one random node after another and ask for the rumor. It \
             never stops by itself, so the simulator ends a trial when all live nodes are \
             informed."
        }
    };

    fn read(parameters: &mut dyn Parameters) -> Self {
        Self(read_whom_to_call(parameters))
    }

    fn profile(&self) -> Profile {
        let (colour, marker) = match (PUSH, PULL) {
            (true, true) => (Colour::Indigo, 5),
            (true, false) => (Colour::Green, 2),
            _ => (Colour::Sky, 3),
        };
        Profile::built_in::<Self::Protocol>(colour, marker)
            .without_outcomes()
            .with_copies_at_once(PULL)
    }

    fn promises(&self, setting: &Setting) -> Properties {
        Properties::of(&[Property::AllInformed]).only_if(setting.reachable && self.0.is_complete())
    }

    fn install(&self, nodes: u32, _: Dice) -> impl Fn(Dice) -> Self::Protocol {
        move |dice| Gossiping(self.0.build(nodes, dice))
    }

    fn heap_bytes(&self, nodes: u32) -> u64 {
        self.0.heap_bytes(nodes)
    }
}

pub(crate) struct Gossiping<const PUSH: bool, const PULL: bool>(Neighbours);

impl<const PUSH: bool, const PULL: bool> Protocol for Gossiping<PUSH, PULL> {
    /// Whether the node has begun to call.
    type State = bool;
    type Request = ();
    type Reply = ();
    type Message = ();

    const ALL_START: bool = PULL;
    const ENDLESS: bool = true;

    fn on_start(&self, begun: &mut bool, node: &mut impl Context<Self>) {
        *begun = true;
        call_any(&self.0, node);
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
        call_any(&self.0, node);
    }

    fn pushes(&self, _: &()) -> bool {
        PUSH
    }

    fn pulls(&self, _: &()) -> bool {
        PULL
    }

    fn gossip_rule(&self) -> Option<GossipRule<'_>> {
        Some(GossipRule { neighbours: &self.0, pushes: PUSH, pulls: PULL, goes_round: false })
    }
}
