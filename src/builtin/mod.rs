//! The protocols that come with the simulator. Each is a file or a folder, and a line of [`all`].

mod appendix;
mod flood;
mod gossip;
mod gossipsub;
pub(crate) mod gp;
mod lineup;
mod memberlist;
mod mongering;
mod opening;
mod peers;
mod quasirandom;
mod slurm_tree;
mod tree;
mod wide;
mod xor;
mod xor_clocked;

use crate::definition::{Definition, Group};
use crate::protocol::Parameters;
use std::ops::RangeInclusive;

pub(crate) fn all() -> Vec<Definition> {
    vec![
        Definition::of::<gp::plain::Gp>(Group::Gp),
        Definition::of::<gp::uniform::GpUniform>(Group::Gp),
        Definition::of::<gp::stored::GpStored>(Group::Gp),
        Definition::of::<gp::kwise::GpKwise>(Group::Gp),
        Definition::of::<gp::keyed::GpKeyed>(Group::Gp),
        Definition::of::<gp::layered::GpLayered>(Group::Relatives),
        Definition::of::<gp::wakeup::Wakeup>(Group::Relatives),
        Definition::of::<gp::repair::GpRepair>(Group::Relatives),
        Definition::of::<gp::anytime::GpAnytime>(Group::Relatives),
        Definition::of::<wide::GpWide>(Group::Relatives),
        Definition::of::<xor::Xor>(Group::Relatives),
        Definition::of::<xor_clocked::XorClocked>(Group::Relatives),
        Definition::of::<gossip::Push>(Group::Gossip),
        Definition::of::<gossip::Pull>(Group::Gossip),
        Definition::of::<gossip::PushPull>(Group::Gossip),
        Definition::of::<quasirandom::Quasirandom>(Group::Gossip),
        Definition::of::<mongering::Mongering>(Group::Gossip),
        Definition::of::<opening::merging::Merging>(Group::OpeningPhase),
        Definition::of::<opening::expander::Expander>(Group::OpeningPhase),
        Definition::of::<slurm_tree::SlurmTree>(Group::Clusters),
        Definition::of::<tree::Tree>(Group::Clusters),
        Definition::of::<flood::Flood>(Group::Clusters),
        Definition::of::<memberlist::Memberlist>(Group::Clusters),
        Definition::of::<gossipsub::GossipSub>(Group::Clusters),
    ]
}

/// What a parameter that is a length of time may be.
const DURATIONS: RangeInclusive<f64> = 1e-30..=1e30;
/// The most that a parameter which counts nodes may be.
const MAX_COUNT: u64 = u32::MAX as u64;

/// The length of a tick for protocols that count rounds on their own timers.
/// The default is one round trip under the default timing.
fn read_round(parameters: &mut dyn Parameters) -> f64 {
    parameters
        .explain("How long a round lasts on a node's own timer, in Async.")
        .number_or("round", DURATIONS, 2.0)
}

/// A parameter that is `false` by default.
fn read_flag(parameters: &mut dyn Parameters, name: &str, meaning: &str) -> bool {
    parameters.explain(meaning).choice_or(name, &["true", "false"], "false") == "true"
}

fn read_handoff(parameters: &mut dyn Parameters) -> bool {
    let meaning = "Whether the source sends one copy only, to a node that then does all its work.";
    read_flag(parameters, "handoff", meaning)
}
