//! All that a node can see and do.

use super::{NodeId, Protocol, sealed};
use crate::random::Dice;

/// All that a node can see and do.
///
/// Naming a node that does not exist is a bug in the protocol, and panics. `check` reports the steps
/// that lead to any panic in a handler.
pub trait Context<P: Protocol>: sealed::Shortcuts<P> {
    /// This node.
    fn id(&self) -> NodeId;

    /// The number of nodes, crashed ones included.
    fn nodes(&self) -> u32;

    /// Whether this node has the rumor.
    fn has_rumor(&self) -> bool;

    /// Whether it had the rumor before this input; in `Rounds`, before this round.
    fn knew_rumor(&self) -> bool;

    /// Whether this node is waiting for the outcome of any call.
    fn is_calling(&self) -> bool;

    /// Fresh random choices, private to this node.
    fn dice(&mut self) -> Dice;

    /// Calls a node. Calls beyond the [window](Protocol::window) wait their turn.
    fn call(&mut self, callee: NodeId, request: P::Request);

    /// Sends a one-way message that carries the rumor, if this node has it when the message leaves.
    ///
    /// It counts as a request, and leaves in turn with this node's calls.
    fn tell(&mut self, receiver: NodeId, message: P::Message);

    /// Sends a bare one-way message at once. It is no request, and never carries the rumor.
    fn send(&mut self, receiver: NodeId, message: P::Message);

    /// Sets this node's one timer, or moves it, to run out after so many [ticks](Protocol::tick).
    fn set_timer(&mut self, ticks: u64);

    /// Sets the timer to a random fraction of one tick, so that periodic nodes are out of step. In
    /// `Rounds` it is set to one round.
    fn stagger_timer(&mut self);

    /// Asks for [`on_idle`](Protocol::on_idle) to run once, as soon as all that this node has
    /// issued has left and it could start another send.
    fn when_idle(&mut self);

    /// Asks to be told, once, if `other` crashes or is crashed.
    fn watch(&mut self, other: NodeId);

    /// Withdraws [`watch`](Self::watch).
    fn unwatch(&mut self, other: NodeId);

    /// Adds a number of any type to the trial's sum of this name, which a scenario can ask for with
    /// `measure: [Counter("name")]`. No node can read that sum, and `check` ignores it.
    fn count(&mut self, name: &str, amount: impl sealed::Amount)
    where
        Self: Sized;
}
