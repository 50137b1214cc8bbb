//! What the steps of a counterexample change of the nodes: their states and their to-do lists.

use super::counterexample::StoryStep;
use super::state::Slot;
use super::stepper::{Act, Stepper};
use crate::engine::{NodeState, ToDo};
use crate::model::Leg;
use crate::node::{Call, Input, Packet};
use crate::protocol::NodeId;

pub(super) struct Watcher {
    states: Vec<NodeState>,
    lists: Vec<ToDo>,
    /// Oldest first. GP's lists travel with its calls, and no node stores them.
    open_calls: Vec<Vec<Call>>,
}

impl Watcher {
    pub fn new(nodes: u32) -> Self {
        let nodes = nodes as usize;
        Self {
            states: vec![NodeState::Uninformed; nodes],
            lists: vec![ToDo::new(&[]); nodes],
            open_calls: vec![Vec::new(); nodes],
        }
    }

    /// For a step that the stepper has just taken with these `acts`.
    pub fn note_changes(&mut self, step: &mut StoryStep, acts: &[Act], stepper: &Stepper) {
        for ((id, slot), known) in (0..).zip(&stepper.state.slots).zip(&mut self.states) {
            let state = state_of(*slot);
            if std::mem::replace(known, state) != state {
                step.states.push((NodeId(id), state));
            }
        }
        acts.iter().for_each(|&act| self.follow_calls(act));
        for act in acts {
            let Act::Takes(input) = act else { continue };
            let (id, local) = (input.node(), stepper.local(input.node()));
            let open = self.open_calls[id.index()].iter().map(|it| (it.header.to, it.content));
            let deferred = local.deferred.iter().map(|call| (call.callee, call.content));
            let calls = Vec::from_iter(open.chain(deferred));
            let list = stepper.handlers.program.to_do_list(local.node.state, &calls);
            if let Some(list) =
                list.map(|it| ToDo::new(&it)).filter(|it| *it != self.lists[id.index()])
            {
                self.lists[id.index()] = list.clone();
                step.lists.push((id, list));
            }
        }
    }

    fn follow_calls(&mut self, act: Act) {
        match act {
            Act::Opens(call) => self.open_calls[call.header.from.index()].push(call),
            Act::Takes(Input::Restart(id)) => self.open_calls[id.index()].clear(),
            Act::Takes(
                Input::Packet(Packet { header, leg: Leg::Reply, .. })
                | Input::Failure(Call { header, .. }),
            ) => {
                // The search has no serial numbers, so of two calls to one node the older ends.
                let open = &mut self.open_calls[header.from.index()];
                if let Some(ended) = open.iter().position(|call| call.header.to == header.to) {
                    open.remove(ended);
                }
            }
            _ => {}
        }
    }
}

fn state_of(slot: Slot) -> NodeState {
    let flagged = [
        (Slot::CRASHED, NodeState::Crashed),
        (Slot::DOWN, NodeState::Down),
        (Slot::INFORMED, NodeState::Informed),
    ];
    flagged.into_iter().find(|it| slot.is(it.0)).map_or(NodeState::Uninformed, |it| it.1)
}
