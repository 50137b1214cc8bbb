//! The protocols that come with the simulator. Each is a file or a folder, and a line of [`all`].

mod appendix;
mod dealing;
mod flood;
mod gossip;
mod gossipsub;
pub(crate) mod gp;
mod lineup;
mod memberlist;
mod mongering;
mod opening;
mod parameters;
mod peers;
mod quasirandom;
mod slurm_tree;
mod tree;
mod wide;
mod xor;
mod xor_clocked;

use crate::definition::{Definition, Group};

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
