//! `SlurmTree`: the tree along which Slurm forwards a message to its nodes.
//!
//! A list is cut into consecutive blocks. If the head of one cannot be reached, its caller contacts
//! every other node of that block itself.
//!
//! Left out: the TCP handshake at each hop, that a node replies only once its subtree has, and
//! splitting by switch.

use super::dealing::{Dealing, Ids};
use super::lineup::Lineup;
use crate::builtin::parameters::MAX_COUNT;
use crate::protocol::{Colour, Family, Parameters, Profile, Properties, Setting};
use crate::random::Dice;

pub(crate) struct SlurmTree {
    width: u32,
}

impl Family for SlurmTree {
    type Protocol = Dealing;

    const NAME: &str = "SlurmTree";
    const ABOUT: &str = "Slurm's tree, which calls all of a block whose head has failed";
    const EXPLANATION: &str = "A node cuts its list into consecutive blocks, and calls the first node of each at once. \
         If one of those fails, the caller calls all other nodes of that block itself. \
         Slurm's timeouts are whole seconds: by default 2 to connect, and 10 for a message.";
    const RANDOMIZED: bool = false;

    fn read(parameters: &mut dyn Parameters) -> Self {
        let width =
            parameters.explain("The number of blocks.").count_or("width", 2..=MAX_COUNT, 16);
        Self { width: width as u32 }
    }

    fn profile(&self) -> Profile {
        Profile::built_in::<Self::Protocol>(Colour::Amber, 3).with_copies_at_once(true)
    }

    fn promises(&self, setting: &Setting) -> Properties {
        Dealing::promises(setting)
    }

    fn install(&self, nodes: u32, _: Dice) -> impl Fn(Dice) -> Dealing {
        move |_| Dealing {
            nodes,
            width: self.width,
            rescue: u32::MAX,
            hand: block,
            handoff: false,
            lineup: Lineup::BY_ID,
        }
    }
}

/// The first blocks are one longer than the others.
fn block(list: Ids, ways: u32, hand: u32) -> Ids {
    let (size, longer) = (list.length / ways, list.length % ways);
    Ids {
        first: list.first + hand * size + hand.min(longer),
        stride: 1,
        length: size + u32::from(hand < longer),
    }
}
