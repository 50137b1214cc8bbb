//! `Merging`: trees merge block by block, in O(log² n) rounds.
//!
//! A reconstruction in the manner of Gasieniec and Pelc's journal protocol. Going from
//! the whole network to its fuller half again and again gives a chain of dense blocks,
//! and each of those ends up with a single tree over its live nodes.

use super::{
    Assumptions, FirstHalf, Member, Opening, OpeningPhase, Ranks, Request, Timetable, TreeEdge,
};
use crate::bits::ceil_log2;
use crate::protocol::{Colour, Context, Family, NodeId, Parameters, Profile, Properties, Setting};
use crate::random::Dice;

pub(crate) struct Merging(Assumptions);

impl Family for Merging {
    type Protocol = Opening<Blocks>;

    const NAME: &str = "Merging";
    const ABOUT: &str = "merges trees of nodes; reconstructed after Gasieniec and Pelc";
    const EXPLANATION: &str = "All nodes start together and count rounds. The trees of neighbouring blocks of ids merge \
         until one holds many live nodes, which then share out all ids and call them. It is a \
         reconstruction, whose constants are not the original's.";
    const RANDOMIZED: bool = false;

    fn read(parameters: &mut dyn Parameters) -> Self {
        Self(Assumptions::read(parameters))
    }

    fn profile(&self) -> Profile {
        Profile::built_in::<Self::Protocol>(Colour::Grey, 7).with_timers()
    }

    fn promises(&self, setting: &Setting) -> Properties {
        self.0.promises(setting)
    }

    fn install(&self, nodes: u32, _: Dice) -> impl Fn(Dice) -> Self::Protocol {
        let id_width = ceil_log2(nodes.into());
        let sparseness = (1u64 << id_width).div_ceil(self.0.least_live(nodes).into()) as u32;
        Opening::install(
            Blocks { levels: id_width.saturating_sub(1), sparseness },
            self.0,
            nodes,
            false,
        )
    }

    fn heap_bytes(&self, nodes: u32) -> u64 {
        u64::from(nodes) * 64
    }
}

pub(crate) struct Blocks {
    levels: u32,
    /// A block is dense if at least one in this many of its ids is live.
    sparseness: u32,
}

#[derive(Clone, Copy)]
pub(crate) enum BlockStep {
    /// Takes no time: the roots of dense trees rank themselves.
    Rank { level: u32 },
    /// The ranked nodes on one side call all of the partner block.
    Scan { level: u32, from_right: bool },
}

impl FirstHalf for Blocks {
    type OwnPhase = BlockStep;
    type State = ();

    fn timetable(&self) -> (Timetable<BlockStep>, u32) {
        let level = |level: u32| {
            let slots = level * self.sparseness;
            let scan = |from_right| {
                (OpeningPhase::Own(BlockStep::Scan { level, from_right }), self.sparseness)
            };
            [
                (OpeningPhase::Count, slots),
                (OpeningPhase::Own(BlockStep::Rank { level }), 0),
                (OpeningPhase::HandDown { rumor: false }, slots),
                scan(false),
                scan(true),
            ]
        };
        ((0..self.levels).flat_map(level).collect(), self.levels * self.sparseness)
    }

    fn enter(&self, phase: OpeningPhase<BlockStep>, member: &mut Member<Self>) {
        if let OpeningPhase::Own(BlockStep::Rank { level }) = phase
            && member.parent.is_none()
            && u64::from(member.sum) * u64::from(self.sparseness) >= 1 << level
        {
            member.rank_own_tree();
        }
    }

    fn act(
        &self,
        step: BlockStep,
        round: u32,
        member: &mut Member<Self>,
        node: &mut impl Context<Opening<Self>>,
    ) {
        let (BlockStep::Scan { level, from_right }, Some(Ranks { first, total })) =
            (step, member.ranks)
        else {
            return;
        };
        let block = node.id().0 >> level;
        let offset = u64::from(first) + u64::from(round) * u64::from(total);
        let callee = (u64::from(block ^ 1) << level) + offset;
        if (block % 2 == 1) == from_right && offset < 1 << level && callee < node.nodes().into() {
            let slot = level * self.sparseness + round;
            node.call(NodeId(callee as u32), Request::Adopt { label: member.label, slot });
        }
    }

    fn hear(&self, caller: NodeId, request: &Request, member: &mut Member<Self>) {
        if let Request::Adopt { slot, .. } = *request {
            member.ranks = None;
            member.parent = Some(TreeEdge { node: caller, slot });
        }
    }
}
