//! A way to a violation, as steps that can be printed and drawn.

use crate::engine::{NodeState, ToDo};
use crate::protocol::NodeId;
use crate::random::Answer;

#[derive(Clone)]
pub(crate) struct Counterexample {
    /// The trial whose random choices were used, unless all were tried.
    pub trial: Option<u64>,
    /// If they were: the outcomes of the dice that set the trial up.
    pub setup: Vec<Answer>,
    pub rank: Rank,
    /// Crashed before the start.
    pub crashed: Vec<NodeId>,
    pub steps: Vec<StoryStep>,
    pub conclusion: String,
    /// The live nodes without the rumor after the last step.
    pub uninformed: Vec<NodeId>,
}

/// Of two counterexamples the lesser is told: one that breaks a promise, then the shorter, and then
/// that with fewer crashes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rank {
    pub is_unpromised: bool,
    pub moves: usize,
    pub crashes: usize,
}

#[derive(Clone)]
pub(crate) struct StoryStep {
    pub text: String,
    pub kind: StepKind,
    /// Where it happens.
    pub node: NodeId,
    /// The node and the step at which what happens here set out.
    pub origin: Option<(NodeId, usize)>,
    /// The two ends of the packet that it is about.
    pub way: Option<(NodeId, NodeId)>,
    pub informs: bool,
    /// The caller and callee of each request that leaves in this step.
    pub calls: Vec<(NodeId, NodeId)>,
    /// Of the nodes for which it changes them.
    pub states: Vec<(NodeId, NodeState)>,
    pub lists: Vec<(NodeId, ToDo)>,
}

impl Counterexample {
    pub fn breaks_promise(&self) -> bool {
        !self.rank.is_unpromised
    }
}

impl StoryStep {
    pub(super) fn new(kind: StepKind, node: NodeId, text: String) -> Self {
        Self {
            text,
            kind,
            node,
            origin: None,
            way: None,
            informs: false,
            calls: Vec::new(),
            states: Vec::new(),
            lists: Vec::new(),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum StepKind {
    Local,
    Request,
    Reply,
    Message,
    /// A request that nobody takes, or the caller's learning of that.
    Failure,
    Crash,
    ComeUp,
    Round,
}
