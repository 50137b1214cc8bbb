//! `Gp`: the nodes in the order of their ids (paper, section 2.2).

use super::{List, Order, Span, Splitting};
use crate::protocol::{Family, NodeId, Parameters, Properties, Setting};
use crate::protocols::appendix::Sink;
use crate::random::Dice;

pub(crate) struct Gp;

impl Family for Gp {
    type Protocol = Splitting<ById>;

    const NAME: &str = "Gp";
    const ABOUT: &str = "calls the first node of its list, and hands it half of the rest";
    const RANDOMIZED: bool = false;

    fn read(_: &mut dyn Parameters) -> Self {
        Self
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
