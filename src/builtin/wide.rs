//! `GpWide`: GP's to-do list, dealt out to several callees at once.
//!
//! It is not from the paper, and stands for no real system. It trades the paper's one call at a
//! time for fewer hops, and keeps the n − 1 requests.

use super::dealing::{Dealing, Ids};
use super::lineup::Lineup;
use crate::builtin::parameters::{MAX_COUNT, read_handoff};
use crate::protocol::{Colour, Family, Parameters, Profile, Properties, Setting};
use crate::random::Dice;

pub(crate) struct GpWide {
    width: u32,
    rescue: u32,
    is_shuffled: bool,
    handoff: bool,
}

impl Family for GpWide {
    type Protocol = Dealing;

    const NAME: &str = "GpWide";
    const ABOUT: &str = "as Gp, but splits its list among `width` callees at once";
    const EXPLANATION: &str = "A node splits its list round-robin into several sublists, and calls the first node of \
         each at once. That takes fewer hops than Gp, with as few requests.";

    fn read(parameters: &mut dyn Parameters) -> Self {
        let width =
            parameters.explain("The number of sublists.").count_or("width", 2..=MAX_COUNT, 4);
        let rescue = parameters
            .explain(
                "The number of sublists into which the rest of one is split if its first node has \
                 failed. The default is the width.",
            )
            .count_or_all("rescue", 2..=MAX_COUNT)
            .unwrap_or(width);
        let (is_shuffled, handoff) = (Lineup::read_shuffled(parameters), read_handoff(parameters));
        Self { width: width as u32, rescue: rescue as u32, is_shuffled, handoff }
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
        Profile::built_in::<Self::Protocol>(Colour::Wine, 1).with_copies_at_once(true)
    }

    fn promises(&self, setting: &Setting) -> Properties {
        Dealing::promises(setting)
    }

    fn install(&self, nodes: u32, _: Dice) -> impl Fn(Dice) -> Dealing {
        let Self { width, rescue, is_shuffled, handoff } = *self;
        move |dice| {
            let lineup = Lineup::new(is_shuffled, nodes, dice);
            Dealing { nodes, width, rescue, hand: in_turn, handoff, lineup }
        }
    }
}

/// Hand i holds entries i, i + ways, i + 2·ways, …
fn in_turn(list: Ids, ways: u32, hand: u32) -> Ids {
    Ids {
        first: list.first + hand * list.stride,
        // It can overflow only for a hand of one, where it plays no part.
        stride: list.stride.saturating_mul(ways),
        length: (list.length - hand).div_ceil(ways),
    }
}
