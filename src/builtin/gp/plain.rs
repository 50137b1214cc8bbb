//! `Gp`: the nodes in the order of their ids (paper, section 2.2).

use super::{List, Order, Span, Splitting};
use crate::builtin::appendix::Sink;
use crate::protocol::{Analysed, Colour, Family, NodeId, Parameters, Profile, Properties, Setting};
use crate::random::Dice;

pub(crate) struct Gp;

impl Family for Gp {
    type Protocol = Splitting<ById>;

    const NAME: &str = "Gp";
    const ABOUT: &str = "calls the first node of its list, and hands it half of the rest";
    const EXPLANATION: &str = "The source starts with a to-do list of all other nodes, in the order of their ids. A \
         node calls the first node of its list. If that one answers, it gets the rumor and every \
         second entry of the rest, and both go on. If the call fails, the caller keeps the whole \
         rest. It needs no clock, but it is slow if the first nodes are the crashed ones.";
    const RANDOMIZED: bool = false;

    fn read(_: &mut dyn Parameters) -> Self {
        Self
    }

    fn profile(&self) -> Profile {
        Profile::built_in::<Self::Protocol>(Colour::Orange, 0).analysed_as(Analysed::Gp)
    }

    fn promises(&self, setting: &Setting) -> Properties {
        super::promises(setting)
    }

    fn install(&self, nodes: u32, _: Dice) -> impl Fn(Dice) -> Self::Protocol {
        move |_| Splitting::by_id(nodes)
    }
}

pub(crate) struct ById(Span);

impl Splitting<ById> {
    pub(super) fn by_id(nodes: u32) -> Self {
        Self(ById(Span::to((nodes - 1).into())))
    }
}

impl Order for ById {
    type Shuffle = ();

    const IN_ORDER_OF_TIME: bool = true;

    #[inline]
    fn end(&self, _: &()) -> u64 {
        self.0.end
    }

    #[inline]
    fn node(&self, _: &(), position: u64) -> Option<NodeId> {
        Some(NodeId(position as u32))
    }

    #[inline]
    fn encode(&self, list: &List<()>, sink: &mut impl Sink) {
        list.positions.encode(self.0, sink);
    }
}
