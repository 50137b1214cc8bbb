//! `Tree`: a fixed broadcast tree as in MPI, and the corrections of Küttler et al., *Corrected Trees
//! for Reliable Group Communication*.
//!
//! The corrections are the `always` variants of their simulator, flogsim: they begin as soon as a
//! node has told its children. Left out: corrections that start at an agreed time, wrapping around
//! the ids, and acknowledgements.

use super::lineup::Lineup;
use crate::builtin::parameters::{MAX_COUNT, read_handoff};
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
    is_shuffled: bool,
    handoff: bool,
}

pub(crate) struct Branching {
    tree: Tree,
    lineup: Lineup,
}

#[derive(Clone, Copy)]
enum TreeShape {
    /// With 2 it is the binomial tree.
    Knomial(u64),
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
    type Protocol = Branching;

    const NAME: &str = "Tree";
    const ABOUT: &str = "a tree of one-way messages, as in MPI's binomial broadcast";
    const EXPLANATION: &str = "Each node passes the rumor to its children in a fixed tree and waits for no reply. A \
         crashed node cuts off its subtree, unless nodes go on to tell the ids next to their own. \
         The default is MPI's binomial algorithm, which Open MPI seldom picks from 64 ranks on. \
         Solana's Turbine is Kary(200), shuffled and with a handoff, with twice the pieces that are \
         needed.";

    fn read(parameters: &mut dyn Parameters) -> Self {
        let shape = parameters
            .explain(
                "The tree. In Kary(4) a node has four children, and Kary(1) is a chain. Knomial(2) \
                 is the binomial tree.",
            )
            .variant("shape", &["Binomial", "Kary(4)", "Knomial(4)"], 1..=MAX_COUNT);
        let shape = match shape {
            Some(("Kary", arity)) => TreeShape::Kary(arity),
            Some(("Knomial", radix @ 2..)) => TreeShape::Knomial(radix),
            _ => {
                if shape == Some(("Knomial", 1)) {
                    parameters.refuse("shape", "`Knomial` needs 2 or more", "a chain is `Kary(1)`");
                }
                TreeShape::Knomial(2)
            }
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
        let (is_shuffled, handoff) = (Lineup::read_shuffled(parameters), read_handoff(parameters));
        Self { shape, correction, is_shuffled, handoff }
    }

    fn is_randomized(&self) -> bool {
        self.is_shuffled
    }

    fn is_symmetric(&self, _: &Setting) -> bool {
        self.is_shuffled
    }

    fn heap_bytes(&self, nodes: u32) -> u64 {
        Lineup::heap_bytes(self.is_shuffled, nodes)
    }

    fn profile(&self) -> Profile {
        let advice = (self.correction == Correction::Checked).then_some(
            "`Checked` sends up to n² messages unless sending takes time: \
             give the timing an `overhead` or `processing` that is not far below a link's delay",
        );
        Profile::built_in::<Self::Protocol>(Colour::Green, 4)
            .fans_out(self.correction == Correction::None)
            .makes_calls(false)
            .without_outcomes()
            .with_copies_at_once(true)
            .quadratic(advice)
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

    fn install(&self, nodes: u32, _: Dice) -> impl Fn(Dice) -> Branching {
        move |dice| Branching { tree: *self, lineup: Lineup::new(self.is_shuffled, nodes, dice) }
    }
}

impl TreeShape {
    /// Visits the children of a position in ascending order.
    #[inline(always)]
    fn each_child(self, parent: u32, positions: u32, mut visit: impl FnMut(u32)) {
        let (parent, positions) = (u64::from(parent), u64::from(positions));
        let mut row = |step: u64, count: u64| {
            let (mut child, last) = (parent + step, (parent + count * step).min(positions - 1));
            while child <= last {
                visit(child as u32);
                child += step;
            }
        };
        match self {
            Self::Kary(1) => row(1, 1),
            Self::Kary(arity) => {
                // Siblings are as far apart as their parent's level is wide.
                let (mut level_start, mut level_width) = (0, 1);
                while level_start + level_width <= parent {
                    (level_start, level_width) = (level_start + level_width, level_width * arity);
                }
                row(level_width, arity);
            }
            Self::Knomial(radix) => {
                // The least power above the parent. Every node needs it, and only base 2 has it at once.
                let first = match radix {
                    2 => (parent + 1).next_power_of_two(),
                    _ => parent.checked_ilog(radix).map_or(1, |digits| radix.pow(digits + 1)),
                };
                let mut step = first;
                while step < positions - parent {
                    row(step, radix - 1);
                    step *= radix;
                }
            }
        }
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

impl Protocol for Branching {
    /// `None` until the node has the rumor.
    type State = Option<[Side; 2]>;
    type Request = ();
    type Reply = ();
    type Message = Route;

    const FANS_OUT: bool = true;

    #[inline(always)]
    fn on_start(&self, sides: &mut Self::State, node: &mut impl Context<Self>) {
        let Self { tree, lineup } = self;
        let (own, last) = (lineup.position(node.id()), node.nodes() - 1);
        *sides = Some([own, last - own].map(|limit| Side { next: NonZeroU32::MIN, limit }));
        // With a handoff the shape is laid over the positions from 1 on.
        let root = u32::from(tree.handoff);
        let mut tell = |child| node.tell(lineup.node(root + child), Route::AlongTree);
        match own.checked_sub(root) {
            Some(own) => tree.shape.each_child(own, last + 1 - root, tell),
            None if last > 0 => tell(0),
            None => {}
        }
        match tree.correction {
            Correction::None => {}
            Correction::Opportunistic(reach) => {
                for distance in 1..=reach.min(last) {
                    let pair =
                        [Some(own + distance).filter(|&id| id <= last), own.checked_sub(distance)];
                    pair.into_iter()
                        .flatten()
                        .for_each(|id| node.tell(lineup.node(id), Route::Correction));
                }
            }
            Correction::Checked => node.when_idle(),
        }
    }

    fn message_name(&self, route: &Route) -> Option<String> {
        (*route == Route::Correction).then(|| "correction".into())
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
            && (self.tree.correction, *route) == (Correction::Checked, Route::Correction)
        {
            let [sender, own] = [sender, node.id()].map(|id| self.lineup.position(id));
            let side = &mut sides[if sender < own { LOWER } else { HIGHER }];
            side.limit = side.limit.min(sender.abs_diff(own));
        }
    }

    fn on_idle(&self, sides: &mut Self::State, node: &mut impl Context<Self>) {
        let open = sides
            .iter_mut()
            .flatten()
            .enumerate()
            .filter(|(_, side)| side.next.get() <= side.limit);
        if let Some((towards, side)) = open.min_by_key(|(_, side)| side.next) {
            let (own, distance) = (self.lineup.position(node.id()), side.next.get());
            side.next = side.next.saturating_add(1);
            let id = if towards == LOWER { own - distance } else { own + distance };
            node.tell(self.lineup.node(id), Route::Correction);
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
