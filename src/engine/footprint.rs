//! Estimates of the memory that a trial takes, so that one too large is refused in time.

use super::event::Event;
use super::fast::{rounds, walk, wide_walk};
use super::flows::Flows;
use super::mailboxes::Waiting;
use super::method::Method;
use super::requests::SentByHost;
use super::trial::HostPorts;
use super::watchdog::max_waiting;
use crate::model::{Feature, Features, Model};
use crate::node::{Status, ValueId};
use crate::protocol::Profile;

/// An event of a shortcut, without its request and reply.
const TYPED_EVENT: usize = 32;
/// An event's entries in the reference engine's priority queue.
const QUEUE_ENTRY: usize = 96;
/// The lists of a piece's program, while they are nearly empty.
const PROGRAM_OF_PIECE: u64 = 512;

/// What the engine takes for one trial.
pub(super) fn engine_bytes(
    profile: &Profile,
    features: Features,
    model: &Model,
    method: Method,
) -> u64 {
    let only_if = |feature, bytes: usize| if features.contains(feature) { bytes } else { 0 };
    let (hosts, nodes) = (u64::from(model.nodes), u64::from(model.instances()));
    let waiting = if features.contains(Feature::Timeout) {
        (max_waiting(model) + nodes - hosts).min(model.max_requests.saturating_mul(2))
    } else if features.contains(Feature::Flows) {
        // A packet that waits as a flow has no event.
        hosts
    } else if features.contains(Feature::RepeatedCalls) {
        nodes
    } else {
        // In a tree, at most half of the nodes call at once.
        nodes / 2
    };

    let bit_sets_and_marks = 2;
    let uncounted_requests = only_if(Feature::Endless, 32);
    let alarms = only_if(Feature::JointStart, 96);
    let node = size_of::<Status>() + profile.state_bytes + bit_sets_and_marks;
    let node =
        node + uncounted_requests + alarms + only_if(Feature::Traffic, size_of::<SentByHost>());
    let total = |node: usize, event: usize| {
        nodes * node as u64 + waiting * (event + profile.content_bytes) as u64
    };
    let by_the_rules = |event: usize| {
        let open_calls = only_if(Feature::RepeatedCalls, size_of::<u32>());
        let host = size_of::<f64>() + only_if(Feature::Contention, size_of::<HostPorts>());
        let host = host + only_if(Feature::Flows, Flows::BYTES_PER_HOST);
        let packet = size_of::<ValueId>() + only_if(Feature::Contention, size_of::<Waiting>());
        let node = node + open_calls + only_if(Feature::Flows, size_of::<u32>());
        let node = node + only_if(Feature::Restarts, size_of::<u32>());
        let host = host + only_if(Feature::Late, event);
        // Pieces follow each other through the network, so few of their flows exist at once.
        let flows = 4 * hosts + 4 * u64::from(model.pieces.count);
        let flows = flows * only_if(Feature::Flows, Flows::BYTES_PER_FLOW) as u64;
        let pieces = u64::from(model.pieces.count - 1) * PROGRAM_OF_PIECE;
        total(node, event + packet) + hosts * host as u64 + flows + pieces
    };
    // A list that grows can take twice its size.
    let needs_times = model.measures.iter().any(|measure| measure.needs_all_times());
    let times = if needs_times { 2 * hosts * size_of::<f64>() as u64 } else { 0 };
    times
        + match method {
            Method::Walk(_) if !profile.calls_once => {
                nodes
                    * (wide_walk::BYTES_PER_NODE + profile.state_bytes + profile.content_bytes)
                        as u64
            }
            Method::Rounds => nodes * rounds::BYTES_PER_NODE,
            Method::Walk(threads) => walk::bytes_per_thread(model.nodes) * threads as u64,
            Method::Epochs(threads) => total(node, TYPED_EVENT) + nodes / 4 * (threads as u64 - 1),
            Method::TypedQueue => total(node, TYPED_EVENT),
            Method::Queue => by_the_rules(size_of::<(f64, Event)>()),
            // Its tables double as they grow.
            Method::Reference => by_the_rules(2 * (size_of::<Event>() + QUEUE_ENTRY)),
        }
}
