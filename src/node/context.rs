//! What a handler can see of its node, and the list of what it does.

use super::{Status, ValueId};
use crate::model::{CounterName, Leg, World};
use crate::protocol::NodeId;
use crate::random::{Dice, Key, Tape};

/// A call that a handler has made, before it has a place in the node's window.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct NewCall {
    pub callee: NodeId,
    pub content: ValueId,
    pub pushes: bool,
}

/// Actions are carried out in order once their handler has returned.
#[derive(Clone, Copy)]
pub(super) enum Action {
    Call(NewCall),
    /// A tell or a bare message.
    Send(Leg, NodeId, ValueId),
    SetTimer(u64),
    StaggerTimer,
    WhenIdle,
    Watch(NodeId),
    Unwatch(NodeId),
}

impl Action {
    pub(super) fn renamed(
        self,
        node: impl Fn(NodeId) -> NodeId,
        content: impl FnOnce(ValueId) -> ValueId,
    ) -> Self {
        match self {
            Self::Call(call) => Self::Call(NewCall {
                callee: node(call.callee),
                content: content(call.content),
                ..call
            }),
            Self::Send(leg, receiver, said) => Self::Send(leg, node(receiver), content(said)),
            Self::Watch(other) => Self::Watch(node(other)),
            Self::Unwatch(other) => Self::Unwatch(node(other)),
            Self::SetTimer(_) | Self::StaggerTimer | Self::WhenIdle => self,
        }
    }
}

/// What is the same for all nodes of a trial.
pub(crate) struct Surroundings {
    pub(super) nodes: u32,
    /// Whether what a node learns can be passed on only in the next round.
    pub(super) in_rounds: bool,
    pub(super) all_start: bool,
    dice: Key,
    /// That of the handler that runs.
    pub(super) piece: u32,
    /// It takes the place of `dice` while the search tries every outcome.
    pub tape: Option<Tape>,
    pub has_rolled_dice: bool,
    /// The sums that are measured.
    pub counters: Vec<(CounterName, f64)>,
    /// Those of the handler that has just run.
    pub(super) actions: Vec<Action>,
}

impl Surroundings {
    pub(super) fn new(world: &World, all_start: bool) -> Self {
        Self {
            nodes: world.model.nodes,
            in_rounds: world.timing().in_rounds,
            all_start,
            dice: world.dice,
            piece: 0,
            tape: None,
            has_rolled_dice: false,
            counters: world.model.counters().map(|name| (name, 0.0)).collect(),
            actions: Vec::new(),
        }
    }
}

/// A node while its handler runs.
pub(crate) struct NodeContext<'a> {
    pub(super) id: NodeId,
    pub(super) status: &'a mut Status,
    pub(super) knew_rumor: bool,
    pub(super) is_calling: bool,
    pub(super) surroundings: &'a mut Surroundings,
}

impl NodeContext<'_> {
    #[inline]
    pub(super) fn dice(&mut self) -> Dice {
        let number = self.status.next_dice();
        self.surroundings.has_rolled_dice = true;
        match &self.surroundings.tape {
            Some(tape) => tape.dice(),
            None => self
                .surroundings
                .dice
                .dice_of_node(self.id.0, number)
                .of_piece(self.surroundings.piece),
        }
    }

    pub(super) fn count(&mut self, name: &str, amount: f64) {
        let mut counters = self.surroundings.counters.iter_mut();
        if let Some((_, sum)) = counters.find(|(measured, _)| measured.as_str() == name) {
            *sum += amount;
        }
    }

    #[inline]
    pub(super) fn act(&mut self, action: Action) {
        self.surroundings.actions.push(action);
    }

    #[inline]
    pub(super) fn call(&mut self, callee: NodeId, content: ValueId, pushes: bool) {
        self.assert_exists(callee);
        self.begin(NewCall { callee, content, pushes });
    }

    #[inline]
    pub(super) fn begin(&mut self, call: NewCall) {
        self.is_calling = true;
        self.act(Action::Call(call));
    }

    #[inline]
    pub(super) fn send(&mut self, leg: Leg, receiver: NodeId, content: ValueId) {
        self.assert_exists(receiver);
        self.act(Action::Send(leg, receiver, content));
    }

    #[inline]
    pub(super) fn assert_exists(&self, node: NodeId) {
        let nodes = self.surroundings.nodes;
        assert!(node.0 < nodes, "the protocol named node {node}, but there are only {nodes} nodes");
    }
}
