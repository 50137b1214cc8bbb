//! What the steps of a counterexample change of the nodes: their states and their to-do lists.

use super::counterexample::StoryStep;
use super::state::Slot;
use super::stepper::{Act, Stepper};
use crate::engine::open_calls::OpenCalls;
use crate::engine::{NodeState, ToDo};
use crate::protocol::NodeId;

pub(super) struct Watcher {
    states: Vec<NodeState>,
    lists: Vec<ToDo>,
    open_calls: OpenCalls,
}

impl Watcher {
    pub fn new(nodes: u32) -> Self {
        let nodes = nodes as usize;
        Self {
            states: vec![NodeState::Uninformed; nodes],
            lists: vec![ToDo::new(&[]); nodes],
            open_calls: OpenCalls::default(),
        }
    }

    /// For a step that the stepper has just taken with these `acts`.
    pub fn note_changes(&mut self, step: &mut StoryStep, acts: &[Act], stepper: &mut Stepper) {
        for ((id, slot), known) in (0..).zip(&stepper.state.slots).zip(&mut self.states) {
            let state = state_of(*slot);
            if std::mem::replace(known, state) != state {
                step.states.push((NodeId(id), state));
            }
        }
        for act in acts {
            match act {
                Act::Opens(call) => self.open_calls.add(*call, &mut *stepper.handlers.program),
                Act::Takes(it) => self.open_calls.take_input(it, &mut *stepper.handlers.program),
                _ => {}
            }
        }
        for act in acts {
            let Act::Takes(input) = act else { continue };
            let (id, local) = (input.node(), stepper.local(input.node()));
            let calls = self.open_calls.with_deferred(id, &local.deferred);
            let list = stepper.handlers.program.to_do_list(local.node.state, &calls);
            if let Some(list) =
                list.map(|it| ToDo::new(&it)).filter(|it| *it != self.lists[id.index()])
            {
                self.lists[id.index()] = list.clone();
                step.lists.push((id, list));
            }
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
