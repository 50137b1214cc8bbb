//! `Tree`: a fixed broadcast tree as in MPI, and the corrections of Küttler et al., *Corrected Trees
//! for Reliable Group Communication*.
//!
//! The corrections are the `always` variants of their simulator, flogsim: they begin as soon as a
//! node has told its children. Left out: corrections that start at an agreed time, wrapping around
//! the ids, acknowledgements, and cutting a long rumor into segments.

use super::MAX_COUNT;
use crate::protocol::{
    Colour, Context, Family, NodeId, Outcome, Parameters, Profile, Properties, Property, Protocol,
    Setting,
};
use crate::random::Dice;
use std::num::NonZeroU32;

#[derive(Clone, Copy)]
pub(crate) struct Tree {
    shape: TreeShape,
    correction: Correction,
}

#[derive(Clone, Copy)]
enum TreeShape {
    Binomial,
    Kary(u64),
}

#[derive(Clone, Copy, PartialEq)]
enum Correction {
    None,
    /// Tells all ids up to this distance.
    Opportunistic(u32),
    /// Tells ever more distant ids, on each side until it meets a node that corrects too.
    Checked,
}

impl Family for Tree {
    type Protocol = Self;

    const NAME: &str = "Tree";
    const ABOUT: &str = "a tree of one-way messages, as in MPI's binomial broadcast";
    const EXPLANATION: &str = "Each node passes the rumor to its children in a fixed tree and waits for no reply. A \
         crashed node cuts off its subtree, unless nodes go on to tell the ids next to their own. \
         The default is MPI's binomial algorithm, which Open MPI seldom picks from 64 ranks on. \
         Kary(200) is like Solana's Turbine, but lacks its hop from the leader to a root.";
    const RANDOMIZED: bool = false;

    fn read(parameters: &mut dyn Parameters) -> Self {
        let shape = parameters.explain("The tree. In Kary(4) a node has four children.").variant(
            "shape",
            &["Binomial", "Kary(4)"],
            2..=MAX_COUNT,
        );
        let shape = match shape {
            Some(("Kary", arity)) => TreeShape::Kary(arity),
            _ => TreeShape::Binomial,
        };
        let correction = parameters
            .explain(
                "Whom a node tells after its children. Opportunistic(2) tells two ids on each \
                 side, and Checked goes on until it has heard from each side.",
            )
            .variant("correction", &["None", "Opportunistic(2)", "Checked"], 1..=MAX_COUNT);
        let correction = match correction {
            Some(("Opportunistic", distance)) => Correction::Opportunistic(distance as u32),
            Some(("Checked", _)) => Correction::Checked,
            _ => Correction::None,
        };
        Self { shape, correction }
    }

    fn profile(&self) -> Profile {
        let advice = (self.correction == Correction::Checked).then_some(
            "`Checked` sends up to n² messages unless sending takes time: \
             give the timing an `overhead` or `processing` that is not far below a link's delay",
        );
        Profile::built_in::<Self::Protocol>(Colour::Green, 4).without_outcomes().quadratic(advice)
    }

    fn promises(&self, setting: &Setting) -> Properties {
        let is_plain = self.correction == Correction::None;
        let is_whole = setting.tells_arrive() && setting.crashed == 0;
        let is_mended = setting.tells_arrive() && self.correction == Correction::Checked;
        Properties::of(&[Property::Terminates])
            | Properties::of(&[Property::AllInformed]).only_if(is_whole || is_mended)
            | Properties::of(&[Property::CalledOnce]).only_if(is_plain)
            | Properties::of(&[Property::MinimalRequests]).only_if(is_plain && is_whole)
    }

    fn install(&self, _: u32, _: Dice) -> impl Fn(Dice) -> Self {
        |_| *self
    }
}

impl TreeShape {
    /// Ascending.
    fn children(self, parent: NodeId, nodes: u32) -> impl Iterator<Item = NodeId> {
        let parent = u64::from(parent.0);
        // In a k-ary tree, siblings are as far apart as their parent's level is wide.
        let (mut level_start, mut level_width) = (0, 1);
        while let Self::Kary(arity) = self
            && level_start + level_width <= parent
        {
            (level_start, level_width) = (level_start + level_width, level_width * arity);
        }
        let distance = move |child: u64| match self {
            Self::Binomial => Some((parent + 1).next_power_of_two() << child),
            Self::Kary(arity) => (child < arity).then_some((child + 1) * level_width),
        };
        let ids = (0..).map_while(distance).map(move |distance| parent + distance);
        ids.take_while(move |&id| id < nodes.into()).map(|id| NodeId(id as u32))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Route {
    AlongTree,
    Correction,
}

/// How far `Checked` has got towards the lower ids, or towards the higher ones.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Side {
    /// The distance of the next node to tell.
    next: NonZeroU32,
    /// No node beyond this distance needs telling.
    limit: u32,
}

const LOWER: usize = 0;
const HIGHER: usize = 1;

impl Protocol for Tree {
    /// `None` until the node has the rumor.
    type State = Option<[Side; 2]>;
    type Request = ();
    type Reply = ();
    type Message = Route;

    fn on_start(&self, sides: &mut Self::State, node: &mut impl Context<Self>) {
        let (own, last) = (node.id().0, node.nodes() - 1);
        *sides = Some([own, last - own].map(|limit| Side { next: NonZeroU32::MIN, limit }));
        for child in self.shape.children(node.id(), node.nodes()) {
            node.tell(child, Route::AlongTree);
        }
        match self.correction {
            Correction::None => {}
            Correction::Opportunistic(reach) => {
                for distance in 1..=reach.min(last) {
                    let pair =
                        [Some(own + distance).filter(|&id| id <= last), own.checked_sub(distance)];
                    pair.into_iter()
                        .flatten()
                        .for_each(|id| node.tell(NodeId(id), Route::Correction));
                }
            }
            Correction::Checked => node.when_idle(),
        }
    }

    fn on_message(
        &self,
        sides: &mut Self::State,
        sender: NodeId,
        route: &Route,
        node: &mut impl Context<Self>,
    ) {
        if sides.is_none() {
            self.on_start(sides, node);
        }
        if let Some(sides) = sides
            && (self.correction, *route) == (Correction::Checked, Route::Correction)
        {
            let side = &mut sides[if sender < node.id() { LOWER } else { HIGHER }];
            side.limit = side.limit.min(sender.0.abs_diff(node.id().0));
        }
    }

    fn on_idle(&self, sides: &mut Self::State, node: &mut impl Context<Self>) {
        let open = sides
            .iter_mut()
            .flatten()
            .enumerate()
            .filter(|(_, side)| side.next.get() <= side.limit);
        if let Some((towards, side)) = open.min_by_key(|(_, side)| side.next) {
            let (own, distance) = (node.id().0, side.next.get());
            side.next = side.next.saturating_add(1);
            let id = if towards == LOWER { own - distance } else { own + distance };
            node.tell(NodeId(id), Route::Correction);
            node.when_idle();
        }
    }

    fn on_request(&self, _: &mut Self::State, _: NodeId, _: &(), _: &mut impl Context<Self>) {}

    fn on_outcome(
        &self,
        _: &mut Self::State,
        _: NodeId,
        _: &(),
        _: Outcome<()>,
        _: &mut impl Context<Self>,
    ) {
    }
}
