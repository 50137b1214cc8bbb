//! Estimates of the memory that a trial takes, so that one too large is refused in time.

use super::erased::Erased;
use super::fast::walk;
use super::reference;
use super::runner::Method;
use super::timed::Event;
use super::trial::{Backlog, Host, Place, max_waiting};
use crate::model::{Failures, Feature, Features, Model};
use crate::node::Node;
use crate::protocol::Protocol;

/// What the allocator and `Arc` add to a value of an erased protocol.
const BOXING: usize = 48;
/// An event's entries in the reference engine's priority queue.
const QUEUE_ENTRY: usize = 96;

/// What depends on the protocol, in bytes.
pub(super) struct Footprint {
    features: Features,
    node: usize,
    event: usize,
    parcel: usize,
    /// What the family says that a trial allocates by itself.
    heap: u64,
}

impl Footprint {
    pub fn of<P: Protocol>(heap: u64) -> Self {
        Self {
            features: Features::of_protocol::<P>(),
            node: size_of::<Node<P>>(),
            event: size_of::<(f64, Event<P>)>(),
            parcel: size_of::<Place<P>>(),
            heap,
        }
    }

    pub fn trial_bytes(&self, model: &Model, method: Method) -> u64 {
        let nodes = u64::from(model.nodes);
        let crash_set = match model.failures {
            Failures::None | Failures::Random(_) | Failures::First(_) | Failures::Asleep(_) => 0,
            // A family that has tables needs several times as much to find their weak spots.
            Failures::Targeted(_) => nodes / 8 + 8 * self.heap,
            Failures::Exactly(_)
            | Failures::Nodes(_)
            | Failures::Midrun { .. }
            | Failures::Late { .. } => nodes / 8,
            Failures::Groups(_) => nodes / 4,
            Failures::Sites(_) => 8 * nodes,
        };
        let engine = match method {
            Method::Walk(threads) => walk::bytes_per_thread(model.nodes) * threads as u64,
            Method::Queue => self.queue_bytes(model, self.node, self.event),
            // The queue takes over if they fail, and needs as much but for each thread's bits.
            Method::Windows(threads) => {
                self.queue_bytes(model, self.node, self.event) + nodes / 4 * (threads as u64 - 1)
            }
            Method::Reference => {
                let node = size_of::<Node<Erased>>() + BOXING + self.node;
                // Its tables double as they grow.
                let entries = 2 * (size_of::<reference::Event>() + QUEUE_ENTRY);
                self.queue_bytes(model, node, entries + 2 * BOXING + self.event)
            }
        };
        engine + crash_set + self.heap
    }

    fn queue_bytes(&self, model: &Model, node: usize, event: usize) -> u64 {
        let features = self.features.union(model.features());
        let nodes = u64::from(model.nodes);
        let waiting = if features.contains(Feature::Timeout) {
            max_waiting(model).min(model.max_requests.saturating_mul(2))
        } else if features.contains(Feature::RepeatedCalls) {
            nodes
        } else {
            // In a tree, at most half of the nodes call at once.
            nodes / 2
        };
        let bit_sets_and_marks = 2;
        let uncounted_requests = if features.contains(Feature::Endless) { 32 } else { 0 };
        let alarms = if features.contains(Feature::JointStart) { 96 } else { 0 };
        let backlog =
            if features.contains(Feature::RepeatedCalls) { size_of::<Backlog>() } else { 0 };
        let (host, parcel) = if features.contains(Feature::Contention) {
            (size_of::<Host>(), self.parcel)
        } else {
            (0, 0)
        };
        let per_node =
            (node + backlog + host) as u64 + bit_sets_and_marks + uncounted_requests + alarms;
        nodes * per_node + waiting * (event + parcel) as u64
    }
}

/// The bytes that a doubling would add to a list of `T`, if that is nearly full.
pub(super) fn next_growth<T>(len: usize, capacity: usize) -> usize {
    let is_nearly_full = len >= capacity - capacity / 8;
    if is_nearly_full { capacity * size_of::<T>() } else { 0 }
}
