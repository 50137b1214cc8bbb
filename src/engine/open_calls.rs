//! The calls that nodes have open, for a story that shows their to-do lists.
//!
//! GP's lists travel with its calls, and no node stores them.

use crate::model::Leg;
use crate::node::{Call, Input, NewCall, Packet, Program, ValueId};
use crate::protocol::NodeId;
use rustc_hash::FxHashMap;

/// Each node's, oldest first. It owns their contents.
#[derive(Default)]
pub(super) struct OpenCalls(FxHashMap<NodeId, Vec<Call>>);

impl OpenCalls {
    pub fn add(&mut self, call: Call, program: &mut dyn Program) {
        let copy = Call { content: program.copy(call.content), ..call };
        self.0.entry(call.header.from).or_default().push(copy);
    }

    /// Drops the calls that an input ends. Of several with one header, the oldest ends.
    pub fn take_input(&mut self, input: &Input, program: &mut dyn Program) {
        let Some(open) = self.0.get_mut(&input.node()) else { return };
        match *input {
            Input::Restart(_) => open.drain(..).for_each(|call| program.forget(call.content)),
            Input::Packet(Packet { header, leg: Leg::Reply, .. })
            | Input::Failure(Call { header, .. }) => {
                if let Some(ended) = open.iter().position(|call| call.header == header) {
                    program.forget(open.remove(ended).content);
                }
            }
            _ => {}
        }
    }

    /// All calls of a node that have no outcome yet, as [`Program::to_do_list`] takes them.
    pub fn with_deferred<'a>(
        &self,
        node: NodeId,
        deferred: impl IntoIterator<Item = &'a NewCall>,
    ) -> Vec<(NodeId, ValueId)> {
        let open = self.0.get(&node).into_iter().flatten().map(|it| (it.header.to, it.content));
        open.chain(deferred.into_iter().map(|call| (call.callee, call.content))).collect()
    }
}
