//! `GpKwise`: an almost k-wise independent permutation with a short key (paper, section 6).

mod field;
mod naor_reingold;
mod swap_or_not;

use super::{List, Order, Splitting, put_ids, shuffled_nodes};
use crate::bits::ceil_log2;
use crate::builtin::appendix::Sink;
use crate::protocol::{
    Analysed, Colour, Family, NodeId, Parameters, Profile, Properties, Property, Setting,
};
use crate::random::Dice;
use naor_reingold::Feistel;
use swap_or_not::SwappedOrder;
pub(crate) use swap_or_not::least_independence;

/// With two, as in the construction's proof, the mean is a uniform order's but the tail is not.
const FEISTEL_ROUNDS: u64 = 6;

#[derive(Clone, Copy, Debug)]
pub(crate) struct GpKwise {
    pub(super) max_crashed: Option<f64>,
    pub(super) construction: Construction,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Construction {
    NaorReingold { rounds: usize },
    SwapOrNot,
}

/// What all nodes know before the key is drawn.
enum Maker {
    Feistel(naor_reingold::FeistelMaker),
    Swaps(swap_or_not::SwapMaker),
    /// Where no k below the length of the list will do.
    Explicit,
}

impl GpKwise {
    fn is_padded(&self, nodes: u32) -> bool {
        matches!(self.construction, Construction::NaorReingold { .. })
            && (nodes - 1).count_ones() > 1
    }

    fn maker(&self, nodes: u32) -> Maker {
        match self.construction {
            Construction::NaorReingold { rounds } => {
                Maker::Feistel(naor_reingold::FeistelMaker::new(naor_reingold::FeistelShape::new(
                    nodes,
                    self.max_crashed,
                    rounds,
                )))
            }
            Construction::SwapOrNot => swap_or_not::SwapShape::new(nodes, self.max_crashed)
                .map_or(Maker::Explicit, |shape| Maker::Swaps(swap_or_not::SwapMaker::new(shape))),
        }
    }
}

impl Family for GpKwise {
    type Protocol = Splitting<Kwise>;

    const NAME: &str = "GpKwise";
    const ABOUT: &str = "Gp in an almost k-wise independent order, whose key is sent along";
    const EXPLANATION: &str = "The source draws a key that stands for an order of the nodes, of which any k entries \
         look random, and runs Gp along it. Each request carries the key, and nothing is stored \
         beforehand.";
    const REVISION: u32 = 2;

    fn read(parameters: &mut dyn Parameters) -> Self {
        let max_crashed = parameters
            .explain(
                "A bound on the share of nodes that crash, which shortens the key. The default is \
                 no bound, for which the paper asks only that k grow faster than log n, so that k \
                 is our choice.",
            )
            .number("max_crashed", 0.0..=1.0);
        let family = parameters
            .explain(
                "How a key becomes an order. SwapOrNot has a longer key, and meets the conditions \
                 of the paper's theorem.",
            )
            .choice_or("family", &["NaorReingold", "SwapOrNot"], "NaorReingold");
        let construction = if family == "SwapOrNot" {
            Construction::SwapOrNot
        } else {
            let rounds = parameters
                .explain("The rounds of NaorReingold. With two, long runs are too frequent.")
                .count_or("feistel_rounds", 2..=64, FEISTEL_ROUNDS);
            Construction::NaorReingold { rounds: rounds as usize }
        };
        Self { max_crashed, construction }
    }

    fn profile(&self) -> Profile {
        let (colour, marker) =
            if self.max_crashed.is_some() { (Colour::Pink, 3) } else { (Colour::Wine, 5) };
        Profile::built_in::<Self::Protocol>(colour, marker).analysed_as(Analysed::RandomOrder)
    }

    fn promises(&self, setting: &Setting) -> Properties {
        let is_padded = self.is_padded(setting.nodes);
        super::promises(setting).without(Properties::of(&[Property::RoundBound]).only_if(is_padded))
    }

    fn is_symmetric(&self, setting: &Setting) -> bool {
        !self.is_padded(setting.nodes)
    }

    fn install(&self, nodes: u32, _: Dice) -> impl Fn(Dice) -> Self::Protocol {
        let maker = self.maker(nodes);
        move |dice| {
            Splitting(match &maker {
                Maker::Feistel(maker) => Kwise::Feistel(maker.draw(dice)),
                Maker::Swaps(maker) => Kwise::Swapped(maker.draw(dice)),
                Maker::Explicit => Kwise::Explicit(shuffled_nodes(nodes, dice)),
            })
        }
    }

    fn heap_bytes(&self, nodes: u32) -> u64 {
        match self.construction {
            Construction::NaorReingold { .. } => 0,
            Construction::SwapOrNot => {
                let shape = swap_or_not::SwapShape::new(nodes, self.max_crashed);
                u64::from(nodes) * 4 + shape.map_or(0, swap_or_not::SwapShape::table_bytes)
            }
        }
    }
}

/// The k of section 6, which runs the protocol of a larger network in which the padding has crashed
/// too. It is infinite if too few nodes are live.
pub(crate) fn papers_independence(nodes: u32, max_crashed: Option<f64>) -> f64 {
    let n = (u64::from(nodes - 1).next_power_of_two() + 1) as f64;
    let live = max_crashed.map(|crashed| (1.0 - crashed) * f64::from(nodes) / n);
    match live.map(|live| live - (libm::log(n) / n).sqrt()) {
        Some(margin) if margin > 0.0 => 10.0 * libm::log2(n) / margin,
        Some(_) => f64::INFINITY,
        None => independence_without_bound(n),
    }
}

/// The paper's k for those who know no bound on crashes: anything that outgrows log n will do.
fn independence_without_bound(nodes: f64) -> f64 {
    let log_n = libm::log2(nodes);
    10.0 * log_n * libm::log2(log_n.max(1.0))
}

#[expect(
    clippy::large_enum_variant,
    reason = "there is one for each trial, and the large one is the usual"
)]
pub(crate) enum Kwise {
    Feistel(Feistel),
    Swapped(SwappedOrder),
    Explicit(Vec<NodeId>),
}

impl Order for Kwise {
    type Shuffle = ();

    #[inline(always)]
    fn end(&self, _: &()) -> u64 {
        match self {
            Self::Feistel(order) => order.end(),
            Self::Swapped(SwappedOrder { order, .. }) | Self::Explicit(order) => order.len() as u64,
        }
    }

    #[inline(always)]
    fn node(&self, _: &(), position: u64) -> Option<NodeId> {
        match self {
            Self::Feistel(order) => order.node(position),
            Self::Swapped(SwappedOrder { order, .. }) | Self::Explicit(order) => {
                order.get((position as usize).wrapping_sub(1)).copied()
            }
        }
    }

    #[inline(always)]
    fn encode(&self, list: &List<()>, sink: &mut impl Sink) {
        match self {
            Self::Feistel(order) => order.encode(list.positions, sink),
            Self::Swapped(order) => order.encode(list.positions, sink),
            Self::Explicit(order) => {
                let end = order.len() as u64;
                let ids = || list.positions.up_to(end).map(|position| order[position as usize - 1]);
                put_ids(list.positions.count_up_to(end), ceil_log2(end + 1), ids, sink);
            }
        }
    }
}

#[cfg(test)]
pub(super) fn decode(
    family: GpKwise,
    nodes: u32,
    wire: &mut crate::builtin::appendix::Wire,
) -> Vec<NodeId> {
    let order = match family.maker(nodes) {
        Maker::Feistel(maker) => Kwise::Feistel(maker.decode(wire)),
        Maker::Swaps(maker) => Kwise::Swapped(maker.decode(wire)),
        Maker::Explicit => {
            return super::uniform::decode(
                nodes,
                false,
                wire,
                crate::random::Key::default().dice(),
            );
        }
    };
    let positions = super::Positions::decode(order.end(&()), wire).up_to(order.end(&()));
    positions.filter_map(|position| order.node(&(), position)).collect()
}
