//! A protocol as a scenario names it: its parameters, promises and set-up.

use super::{NodeId, Parameters, Profile, Properties, Protocol, Setting};
use crate::random::Dice;

/// A protocol with its parameters, for networks of any size.
#[allow(unused_variables)]
pub trait Family: Sized + Send + Sync + 'static {
    /// The program that the nodes run.
    type Protocol: Protocol;

    /// Its name in scenario files.
    const NAME: &'static str;
    /// One line for `sim protocols`.
    const ABOUT: &'static str;
    /// A paragraph for `sim protocols NAME`.
    const EXPLANATION: &'static str = "";
    /// Whether it rolls any dice but the `stored` ones. If not, `sim check` need not try several
    /// seeds.
    const RANDOMIZED: bool = true;
    /// Raise it whenever a change to the protocol gives a seed other trials or other promises.
    /// Stored trials of another revision are then neither resumed nor merged with new ones.
    const REVISION: u32 = 1;

    /// Takes its parameters from the scenario.
    fn read(parameters: &mut dyn Parameters) -> Self;

    /// Its colour, and how it starts and ends if that depends on the parameters.
    fn profile(&self) -> Profile {
        Profile::of::<Self::Protocol>()
    }

    /// As [`RANDOMIZED`](Self::RANDOMIZED), for a family in which that depends on the parameters.
    fn is_randomized(&self) -> bool {
        Self::RANDOMIZED
    }

    /// Whether its dice, stored ones included, do nothing but rename the nodes other than the
    /// source, by any one-to-one map.
    ///
    /// One trial's dice under every crash set then stand for all dice, and `sim check` takes the
    /// family's word for it.
    fn is_symmetric(&self, setting: &Setting) -> bool {
        false
    }

    /// The properties that must hold in this setting. A trial that breaks one fails the run.
    fn promises(&self, setting: &Setting) -> Properties;

    /// Prepares a network of `nodes`, and returns what sets up each trial.
    ///
    /// The dice `stored` are the same in all trials; those that the closure gets are new in each.
    fn install(&self, nodes: u32, stored: Dice) -> impl Fn(Dice) -> Self::Protocol + Send + Sync;

    /// The `count` nodes that a `Targeted` adversary crashes, if it can do better than the first
    /// ones.
    fn weak_spots(&self, nodes: u32, stored: Dice, count: u32) -> Option<Vec<NodeId>> {
        None
    }

    /// Further sets of `count` nodes, from which `sim worst` may start its search.
    fn suspects(&self, nodes: u32, stored: Dice, count: u32) -> Vec<Vec<NodeId>> {
        Vec::new()
    }

    /// Roughly the bytes that a trial allocates by itself, so that one too large is refused in
    /// time.
    fn heap_bytes(&self, nodes: u32) -> u64 {
        0
    }
}
