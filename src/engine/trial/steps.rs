//! Logging each step of a node with its to-do list, for a replay that tells the trial.
//!
//! A node does not store its open calls, and GP's lists travel with those. So they are kept here.

use super::{Network, Scheduler, Trial};
use crate::engine::trace::{Cause, Step, ToDo};
use crate::model::Feature;
use crate::node::{Alarm, Call, Input, Packet};
use crate::protocol::Protocol;

impl<P: Protocol, S: Scheduler<P>> Network<'_, P, S> {
    #[cold]
    pub(super) fn log_open_call(&mut self, call: &Call<P>) {
        if self.trace().is_some_and(|trace| trace.steps.is_some()) {
            self.logged_calls.entry(call.caller()).or_default().push(call.clone());
        }
    }
}

impl<P: Protocol, S: Scheduler<P>> Trial<'_, P, S> {
    /// To be called when a node has taken this input.
    #[inline(always)]
    pub(super) fn note_step(&mut self, input: &Input<P>) {
        if self.network.has(Feature::Trace) {
            self.log_step(input);
        }
    }

    #[cold]
    fn log_step(&mut self, input: &Input<P>) {
        let network = &mut self.network;
        let Some(trace) = network.trace().filter(|trace| trace.steps.is_some()) else { return };
        let cause = match input {
            Input::Start(_) => Cause::Start,
            Input::Packet(
                Packet::Request { call: Call { header, .. }, .. } | Packet::Tell { header, .. },
            ) => Cause::Arrival(trace.number_of(*header)),
            Input::Packet(Packet::Reply { call, .. })
            | Input::Failure(call)
            | Input::Timeout(call) => Cause::Outcome(trace.number_of(call.header)),
            Input::Packet(Packet::Message { header, .. }) => Cause::MessageFrom(header.from),
            Input::Alarm(Alarm::Notice { crashed, .. }) => Cause::NoticeOf(*crashed),
            Input::Alarm(Alarm::Timer(_)) => Cause::Timer,
            Input::Idle(_) => Cause::Idle,
            Input::Ready(_) | Input::ReadyTell { .. } | Input::Port(..) => return,
        };
        let node = input.node();
        let open = network.logged_calls.entry(node).or_default();
        if let (Cause::Outcome(_), Some(ended)) = (cause, input.call()) {
            open.retain(|call| call.header != ended.header);
        }
        let open = open.iter().map(|call| (call.callee(), call.request.clone()));
        let deferred = network.deferred.get(&node).into_iter().flatten().cloned();
        let calls: Vec<_> = open.chain(deferred).collect();
        let list = self.nodes[node.index()].to_do_list(network.protocol, &calls);
        let step = Step { time: network.now, node, cause, to_do: list.as_deref().map(ToDo::new) };
        if let Some(trace) = network.trace() {
            trace.step(step, calls.len());
        }
    }
}
