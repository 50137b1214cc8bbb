//! The twins of [`Family`] and [`Protocol`] for protocols that are made at run time. Every other
//! family becomes one of these too, and from there on no code depends on its type.

use super::fast::lineage::Lineage;
use super::fast::{epochs, typed_queue, walk, wide_walk};
use super::monitor::Record;
use super::raised::Interpreter;
use super::setup::{Abandoned, Setup};
use crate::model::Features;
use crate::node::{Program, Storage, program_of};
use crate::protocol::{Family, GossipRule, NodeId, Profile, Properties, Protocol, Setting};
use crate::random::Dice;
use std::any::Any;

/// A protocol with its parameters, whose name and reading of parameters come from a
/// [`Definition`](crate::Definition). So one Rust type can stand for any number of families.
///
/// Each method means what it does in [`Family`].
#[allow(unused_variables)]
pub trait DynFamily: Send + Sync + 'static {
    /// See [`Family::profile`].
    fn profile(&self) -> Profile;

    /// See [`Family::promises`].
    fn promises(&self, setting: &Setting) -> Properties;

    /// See [`Family::install`].
    fn install(
        &self,
        nodes: u32,
        stored: Dice,
    ) -> Box<dyn Fn(Dice) -> DynProtocol + Send + Sync + '_>;

    /// See [`Family::RANDOMIZED`].
    fn is_randomized(&self) -> bool {
        true
    }

    /// See [`Family::REVISION`].
    fn revision(&self) -> u32 {
        1
    }

    /// See [`Family::is_symmetric`].
    fn is_symmetric(&self, setting: &Setting) -> bool {
        false
    }

    /// See [`Family::weak_spots`].
    fn weak_spots(&self, nodes: u32, stored: Dice, count: u32) -> Option<Vec<NodeId>> {
        None
    }

    /// See [`Family::suspects`].
    fn suspects(&self, nodes: u32, stored: Dice, count: u32) -> Vec<Vec<NodeId>> {
        Vec::new()
    }

    /// See [`Family::heap_bytes`].
    fn heap_bytes(&self, nodes: u32) -> u64 {
        0
    }

    /// Only the Python package has one.
    #[doc(hidden)]
    fn interpreter(&self) -> Option<&Interpreter> {
        None
    }
}

/// A `Family` cannot be a `DynFamily` itself: where a program has imported both traits, its calls of
/// their methods would be ambiguous.
pub(crate) struct Typed<F>(pub F);

impl<F: Family> DynFamily for Typed<F> {
    fn profile(&self) -> Profile {
        self.0.profile()
    }

    fn promises(&self, setting: &Setting) -> Properties {
        self.0.promises(setting)
    }

    fn install(
        &self,
        nodes: u32,
        stored: Dice,
    ) -> Box<dyn Fn(Dice) -> DynProtocol + Send + Sync + '_> {
        let set_up = self.0.install(nodes, stored);
        Box::new(move |dice| DynProtocol::new(set_up(dice)))
    }

    fn is_randomized(&self) -> bool {
        self.0.is_randomized()
    }

    fn revision(&self) -> u32 {
        F::REVISION
    }

    fn is_symmetric(&self, setting: &Setting) -> bool {
        self.0.is_symmetric(setting)
    }

    fn weak_spots(&self, nodes: u32, stored: Dice, count: u32) -> Option<Vec<NodeId>> {
        self.0.weak_spots(nodes, stored, count)
    }

    fn suspects(&self, nodes: u32, stored: Dice, count: u32) -> Vec<Vec<NodeId>> {
        self.0.suspects(nodes, stored, count)
    }

    fn heap_bytes(&self, nodes: u32) -> u64 {
        self.0.heap_bytes(nodes)
    }
}

/// Any [`Protocol`], set up for one trial.
pub struct DynProtocol(pub(super) Box<dyn Engines>);

impl DynProtocol {
    /// Forgets the protocol's type.
    pub fn new(protocol: impl Protocol) -> Self {
        Self(Box::new(protocol))
    }
}

/// All the code that is compiled for each protocol.
pub(super) trait Engines {
    /// Its handlers, for the engines that are compiled once.
    fn program(&self, storage: Storage, states: u32) -> Box<dyn Program + '_>;

    fn walk(
        &self,
        setup: &Setup,
        threads: usize,
        lineage: Option<&mut Lineage>,
    ) -> Result<Record, Abandoned>;

    fn wide_walk(&self, setup: &Setup) -> Result<Record, Abandoned>;

    fn gossip_rule(&self) -> Option<GossipRule<'_>>;

    fn epochs(
        &self,
        setup: &Setup,
        threads: usize,
        kept: &mut epochs::Kept,
    ) -> Result<Record, Abandoned>;

    fn typed_queue(
        &self,
        setup: &Setup,
        kept: &mut Option<Box<dyn Any>>,
    ) -> Result<Record, Abandoned>;
}

/// The tests of constants keep a shortcut from being compiled for a protocol that cannot use it.
impl<P: Protocol> Engines for P {
    fn program(&self, storage: Storage, states: u32) -> Box<dyn Program + '_> {
        program_of(self, storage, states)
    }

    fn walk(
        &self,
        setup: &Setup,
        threads: usize,
        lineage: Option<&mut Lineage>,
    ) -> Result<Record, Abandoned> {
        if const { Features::of_protocol(&Profile::of::<P>()).is_within(walk::HANDLES) } {
            walk::run(self, setup, threads, lineage)
        } else {
            Err(Abandoned::Unsuited)
        }
    }

    fn wide_walk(&self, setup: &Setup) -> Result<Record, Abandoned> {
        if const { P::FANS_OUT && !P::ALL_START && !P::ENDLESS } {
            wide_walk::run(self, setup)
        } else {
            Err(Abandoned::Unsuited)
        }
    }

    fn gossip_rule(&self) -> Option<GossipRule<'_>> {
        Protocol::gossip_rule(self)
    }

    fn epochs(
        &self,
        setup: &Setup,
        threads: usize,
        kept: &mut epochs::Kept,
    ) -> Result<Record, Abandoned> {
        if const { Profile::of::<P>().has_timed_shortcuts } {
            epochs::run(self, setup, threads, kept)
        } else {
            Err(Abandoned::Unsuited)
        }
    }

    fn typed_queue(
        &self,
        setup: &Setup,
        kept: &mut Option<Box<dyn Any>>,
    ) -> Result<Record, Abandoned> {
        if const { Profile::of::<P>().has_timed_shortcuts } {
            typed_queue::run(self, setup, kept)
        } else {
            Err(Abandoned::Unsuited)
        }
    }
}
