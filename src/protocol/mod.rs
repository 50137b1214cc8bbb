//! What a protocol is: a state machine for one node, and a family that sets it up.

mod context;
mod family;
pub(crate) mod overlay;
mod parameters;
mod profile;
mod property;

pub use context::Context;
pub use family::Family;
pub use overlay::{Neighbours, Overlay};
pub use parameters::Parameters;
pub(crate) use profile::{Analysed, Look};
pub use profile::{Colour, Profile};
pub use property::{Faults, Properties, Property, Setting};

use std::hash::Hash;

/// A node's name, from 0 to n − 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub u32);

impl NodeId {
    /// The node that has the rumor at the start and never fails.
    pub const SOURCE: Self = Self(0);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl std::fmt::Display for NodeId {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.0.fmt(formatter)
    }
}

/// How a call ended, as far as the caller can tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Outcome<Reply> {
    /// The callee replied.
    Answered(Reply),
    /// The detector gave up on the callee, rightly or not.
    Failed,
}

/// Plain data that `sim check` can copy and compare. `#[derive(Clone, PartialEq, Eq, Hash)]` gives
/// it.
pub trait Data: Clone + Eq + Hash + Send + Sync {}

impl<T: Clone + Eq + Hash + Send + Sync> Data for T {}

/// The program of one node.
///
/// `self` is what all nodes know beforehand, and must not change during a trial.
/// A handler gets the node's own state and a [`Context`], and nothing that tells
/// the time, another node's state or who has crashed.
///
/// The rumor itself is kept by the simulator: a protocol only says which
/// requests, replies and messages take it along.
#[allow(unused_variables)]
pub trait Protocol: Sized + Sync + 'static {
    /// What one node remembers.
    type State: Data + Default;
    /// What a call says. The caller gets it back with the outcome.
    type Request: Data;
    /// What the callee answers.
    type Reply: Data;
    /// What goes one way, by [`tell`](Context::tell) or [`send`](Context::send).
    type Message: Data;

    /// Whether every node runs [`on_start`](Self::on_start), and not only the source.
    const ALL_START: bool = false;
    /// Whether it never stops by itself. A trial then ends when the last live node is informed.
    const ENDLESS: bool = false;
    /// Whether, under initial crashes, it does nothing but push the rumor to each node at most
    /// once, by calls or by tells.
    ///
    /// This allows faster engines. They verify it, and start over the slow way if it is untrue.
    const CALLS_ONCE: bool = false;
    /// Whether the wide walk is compiled for it. That is needless if a node never tells, and has one
    /// call open at most.
    #[doc(hidden)]
    const FANS_OUT: bool = Self::CALLS_ONCE;
    /// Whether the shortcuts that go in order of time are compiled for it although it calls once.
    /// The walk is quicker, so only comparisons with other simulators need them.
    #[doc(hidden)]
    const TREE_IN_ORDER_OF_TIME: bool = false;

    /// Time 0.
    fn on_start(&self, state: &mut Self::State, node: &mut impl Context<Self>);

    /// This node has come up, under `Late` or `Restart`. It has the default state, and no rumor,
    /// timer, watch or call.
    ///
    /// By default it runs [`on_start`](Self::on_start) if all nodes start, and else waits.
    fn on_restart(&self, state: &mut Self::State, node: &mut impl Context<Self>) {
        if node.do_all_start() {
            self.on_start(state, node);
        }
    }

    /// A request has arrived. The reply leaves at once.
    fn on_request(
        &self,
        state: &mut Self::State,
        caller: NodeId,
        request: &Self::Request,
        node: &mut impl Context<Self>,
    ) -> Self::Reply;

    /// A call of this node has ended.
    fn on_outcome(
        &self,
        state: &mut Self::State,
        callee: NodeId,
        request: &Self::Request,
        outcome: Outcome<Self::Reply>,
        node: &mut impl Context<Self>,
    );

    /// A one-way message has arrived. If it carries the rumor, this node has that by now.
    fn on_message(
        &self,
        state: &mut Self::State,
        sender: NodeId,
        message: &Self::Message,
        node: &mut impl Context<Self>,
    ) {
    }

    /// This node's timer has run out.
    fn on_timer(&self, state: &mut Self::State, node: &mut impl Context<Self>) {}

    /// This node has asked for this with [`when_idle`](Context::when_idle), and could send now.
    fn on_idle(&self, state: &mut Self::State, node: &mut impl Context<Self>) {}

    /// A node that this one watches has crashed.
    fn on_crash(&self, state: &mut Self::State, crashed: NodeId, node: &mut impl Context<Self>) {}

    /// Whether this request takes the rumor along, if the caller has it when the request leaves.
    fn pushes(&self, request: &Self::Request) -> bool {
        true
    }

    /// Whether this reply takes the rumor along, if the callee [knew it](Context::knew_rumor).
    fn pulls(&self, reply: &Self::Reply) -> bool {
        false
    }

    /// The length of what this request appends to the rumor.
    fn appended_bits(&self, request: &Self::Request) -> u64 {
        0
    }

    /// How many calls a node may have open at once.
    fn window(&self) -> u32 {
        1
    }

    /// How long a tick of the timer lasts in `Async` at speed 1. In `Rounds` a tick is a round.
    fn tick(&self) -> f64 {
        1.0
    }

    /// The nodes that one node has yet to reach, in order, for `sim replay` to show. Those that it
    /// is calling count too.
    ///
    /// `calls` are the node's calls that have no outcome yet, oldest first. A protocol without such
    /// lists returns `None`.
    fn to_do_list(
        &self,
        state: &Self::State,
        calls: &[(NodeId, Self::Request)],
    ) -> Option<Vec<NodeId>> {
        None
    }

    /// What replays and counterexamples call this message, such as "heartbeat".
    fn message_name(&self, message: &Self::Message) -> Option<String> {
        None
    }

    /// What its handlers come to, if it is one of the built-in kinds of gossip. `Rounds` then runs
    /// without them.
    #[doc(hidden)]
    fn gossip_rule(&self) -> Option<GossipRule<'_>> {
        None
    }
}

/// Gossip that never stops, and whose requests and replies say nothing. If it pulls, all nodes call
/// from the start, and otherwise those that have the rumor.
#[doc(hidden)]
pub struct GossipRule<'a> {
    pub neighbours: &'a Neighbours,
    pub pushes: bool,
    pub pulls: bool,
    /// Whether only the first callee is random, and the others follow it in the list.
    pub goes_round: bool,
}

pub(crate) mod sealed {
    use super::{NodeId, Protocol};

    /// Keeps `Parameters` to this crate, so that it can gain methods.
    pub trait Sealed {
        /// Reports a parameter whose value does not go with the others.
        #[doc(hidden)]
        fn refuse(&mut self, name: &str, message: &str, remedy: &str);
    }

    /// A number of any built-in type.
    pub trait Amount {
        fn into_float(self) -> f64;
    }

    macro_rules! amounts {
        ($($number:ty)*) => {$(
            impl Amount for $number {
                fn into_float(self) -> f64 {
                    self as f64
                }
            }
        )*};
    }
    amounts!(u8 u16 u32 u64 usize i8 i16 i32 i64 isize f32 f64);

    /// Keeps `Context` to this crate.
    pub trait Shortcuts<P: Protocol> {
        /// `if is_wanted { call(…) }` as a handler's last effect, in a form that the walk runs
        /// without a branch.
        #[doc(hidden)]
        fn call_if(&mut self, is_wanted: bool, callee: NodeId, request: P::Request);

        /// `ALL_START`, unless the family's profile says otherwise.
        #[doc(hidden)]
        fn do_all_start(&self) -> bool {
            P::ALL_START
        }
    }
}
