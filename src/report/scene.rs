//! One step of a story, be it a trial's or a counterexample's.

use crate::engine::{NodeState, ToDo};
use crate::numbers::grouped;
use crate::protocol::NodeId;
use serde::Serialize;

pub(super) struct Scene<'a> {
    pub sentence: String,
    /// When it happens, in words.
    pub moment: String,
    pub arrow: Option<Arrow>,
    pub changes: Vec<(NodeId, Change<'a>)>,
}

#[derive(Clone, Copy)]
pub(super) enum Change<'a> {
    State(NodeState),
    List(&'a ToDo),
}

#[derive(Clone, Copy)]
pub(super) struct Arrow {
    pub from: NodeId,
    pub to: NodeId,
    pub kind: ArrowKind,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum ArrowKind {
    Informs,
    Fails,
    Other,
}

impl Scene<'_> {
    pub fn states(&self) -> impl Iterator<Item = (NodeId, NodeState)> {
        self.changes.iter().filter_map(|&(node, change)| match change {
            Change::State(state) => Some((node, state)),
            Change::List(_) => None,
        })
    }
}

/// "4, 6, 8".
pub(super) fn spelled(list: &ToDo) -> String {
    let first: Vec<_> = list.first.iter().map(NodeId::to_string).collect();
    match list.length - first.len() {
        0 => first.join(", "),
        more => format!("{} and {} more", first.join(", "), grouped(more as u64)),
    }
}

/// "; 3 now has 4, 6", or "; 3 is done".
pub(super) fn changed_list(node: NodeId, list: &ToDo) -> String {
    match list.length {
        0 => format!("; {node} is done"),
        _ => format!("; {node} now has {}", spelled(list)),
    }
}

/// "; its list was 4, 6", if a node that crashes has any.
pub(super) fn lost_list(list: Option<&ToDo>) -> String {
    let list = list.filter(|list| list.length > 0);
    list.map_or(String::new(), |list| format!("; its list was {}", spelled(list)))
}
