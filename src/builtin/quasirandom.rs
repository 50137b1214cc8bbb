//! `Quasirandom`: push gossip that goes round a list, after Doerr, Friedrich and Sauerwald.
//!
//! But for its last method it uses the public API only, and so can serve as a model for a protocol on an overlay.

use crate::{
    Colour, Context, Dice, Family, GossipRule, Neighbours, NodeId, Outcome, Overlay, Parameters,
    Profile, Properties, Property, Protocol, Setting,
};

pub(crate) struct Quasirandom(Overlay);

impl Family for Quasirandom {
    type Protocol = GoingRound;

    const NAME: &str = "Quasirandom";
    const ABOUT: &str = "as Push, but round the neighbours from a random start";
    const EXPLANATION: &str = "A node that has the rumor starts at a random place in its list of neighbours, and then \
         calls one after another, round and round. It never stops by itself, so the simulator \
         ends a trial when all live nodes are informed.";

    fn read(parameters: &mut dyn Parameters) -> Self {
        Self(
            parameters
                .explain("The graph whose neighbours a node calls.")
                .overlay(Overlay::Complete),
        )
    }

    fn profile(&self) -> Profile {
        Profile::of::<GoingRound>().colour(Colour::Wine)
    }

    fn promises(&self, setting: &Setting) -> Properties {
        let is_complete = matches!(self.0, Overlay::Complete);
        Properties::of(&[Property::AllInformed]).only_if(setting.reachable && is_complete)
    }

    fn install(&self, nodes: u32, _: Dice) -> impl Fn(Dice) -> GoingRound {
        move |dice| GoingRound(self.0.build(nodes, dice))
    }

    fn heap_bytes(&self, nodes: u32) -> u64 {
        self.0.heap_bytes(nodes)
    }
}

pub(crate) struct GoingRound(Neighbours);

/// The place in its list of the neighbour that a node has called last.
type Place = Option<u32>;

impl GoingRound {
    fn call_next(&self, place: &mut Place, node: &mut impl Context<Self>) {
        let degree = self.0.degree(node.id());
        let next = match *place {
            _ if degree == 0 => return,
            None => node.dice().below(degree),
            Some(last) if last + 1 == degree => 0,
            Some(last) => last + 1,
        };
        *place = Some(next);
        node.call(self.0.nth(node.id(), next), ());
    }
}

impl Protocol for GoingRound {
    type State = Place;
    type Request = ();
    type Reply = ();
    type Message = ();

    const ENDLESS: bool = true;

    fn on_start(&self, place: &mut Place, node: &mut impl Context<Self>) {
        self.call_next(place, node);
    }

    fn on_request(&self, place: &mut Place, _: NodeId, _: &(), node: &mut impl Context<Self>) {
        if place.is_none() {
            self.call_next(place, node);
        }
    }

    fn on_outcome(
        &self,
        place: &mut Place,
        _: NodeId,
        _: &(),
        _: Outcome<()>,
        node: &mut impl Context<Self>,
    ) {
        self.call_next(place, node);
    }

    /// Leave this out of a copy. It stands in for the handlers in `Rounds`, only for speed.
    fn gossip_rule(&self) -> Option<GossipRule<'_>> {
        Some(GossipRule { neighbours: &self.0, pushes: true, pulls: false, goes_round: true })
    }
}
