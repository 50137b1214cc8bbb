//! Telling a way to a violation as steps that can be printed and drawn.

use super::moves::{Deed, Move, Stepper};
use super::search::Path;
use super::state::Content;
use crate::engine::monitor::round_bound;
use crate::protocol::{NodeId, Outcome, Property, Protocol};

#[derive(Clone)]
pub(crate) struct Counterexample {
    /// The trial whose random choices were used.
    pub trial: u64,
    pub breaks_promise: bool,
    /// Crashed before the start.
    pub crashed: Vec<NodeId>,
    pub steps: Vec<Step>,
    pub conclusion: String,
    /// The live nodes without the rumor after the last step.
    pub uninformed: Vec<NodeId>,
}

#[derive(Clone)]
pub(crate) struct Step {
    pub text: String,
    pub kind: StepKind,
    /// Where it happens.
    pub node: NodeId,
    /// The node and the step at which what happens here set out.
    pub origin: Option<(NodeId, usize)>,
    pub informs: bool,
    /// The caller and callee of each request that leaves in this step.
    pub calls: Vec<(NodeId, NodeId)>,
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
    Round,
}

fn list(nodes: &[NodeId]) -> String {
    let ids: Vec<_> = nodes.iter().map(ToString::to_string).collect();
    format!("node{} {}", if ids.len() == 1 { "" } else { "s" }, ids.join(", "))
}

/// The steps so far, and what is still under way from them.
#[derive(Default)]
struct Teller {
    steps: Vec<Step>,
    under_way: Vec<(Deed, usize)>,
    /// Each call that left.
    calls: Vec<(NodeId, NodeId)>,
}

impl Teller {
    /// The step in which the oldest such call or message left.
    fn take_origin(&mut self, deed: Deed, sender: NodeId) -> Option<(NodeId, usize)> {
        let index = self.under_way.iter().position(|(other, _)| *other == deed)?;
        Some((sender, self.under_way.remove(index).1))
    }

    /// What a move is, told before it is made.
    fn describe<P: Protocol>(
        &mut self,
        stepper: &Stepper<P>,
        chosen: Move,
    ) -> (String, StepKind, NodeId, Option<(NodeId, usize)>) {
        let item = match chosen {
            Move::Crash(id) => return (format!("node {id} crashes"), StepKind::Crash, id, None),
            Move::NextRound => {
                return ("the round ends".into(), StepKind::Round, NodeId::SOURCE, None);
            }
            Move::Deliver(number)
            | Move::SleepThrough(number)
            | Move::Lose(number)
            | Move::TimeOut(number) => stepper.item(number),
        };
        let from = item.from;
        let to = item.to;
        let gives_up = |caller, callee| {
            (
                format!("node {caller} times out waiting for node {callee}"),
                StepKind::Failure,
                caller,
                None,
            )
        };
        match (&item.content, chosen) {
            (Content::Request { .. }, Move::TimeOut(_)) => gives_up(from, to),
            (_, Move::TimeOut(_)) => gives_up(to, from),
            (Content::Request { .. } | Content::Message(_), _) => {
                let (noun, kind, deed) = match item.content {
                    Content::Message(_) => ("message", StepKind::Message, Deed::Messages(from, to)),
                    _ => ("request", StepKind::Request, Deed::Calls(from, to)),
                };
                let (text, kind) = match chosen {
                    Move::Lose(_) => (
                        format!("the {noun} from node {from} to node {to} is lost"),
                        StepKind::Failure,
                    ),
                    Move::SleepThrough(_) => (
                        format!("node {to} sleeps through the request from node {from}"),
                        StepKind::Failure,
                    ),
                    _ => (format!("node {to} gets the {noun} from node {from}"), kind),
                };
                (text, kind, to, self.take_origin(deed, from))
            }
            (Content::Outcome { outcome: Outcome::Failed, .. }, _) => (
                format!("node {to} learns that its call to node {from} failed"),
                StepKind::Failure,
                to,
                None,
            ),
            (Content::Outcome { .. }, _) => {
                let is_answer = |step: &Step| {
                    step.kind == StepKind::Request
                        && step.node == from
                        && step.origin.is_some_and(|(caller, _)| caller == to)
                };
                let origin = self.steps.iter().rposition(is_answer).map(|step| (from, step));
                (format!("node {to} gets the reply from node {from}"), StepKind::Reply, to, origin)
            }
            (Content::Unsent(_), _) => (format!("node {to} is ready"), StepKind::Local, to, None),
            (Content::Timer, _) => {
                (format!("the timer of node {to} runs out"), StepKind::Local, to, None)
            }
            (Content::Notice | Content::Watch, _) => (
                format!("node {to} learns that node {from} has crashed"),
                StepKind::Local,
                to,
                None,
            ),
        }
    }

    /// Adds a step with what the nodes did in it.
    fn add(
        &mut self,
        (text, kind, node, origin): (String, StepKind, NodeId, Option<(NodeId, usize)>),
        deeds: Vec<Deed>,
    ) {
        let mut step = Step { text, kind, node, origin, informs: false, calls: Vec::new() };
        for deed in deeds {
            let who = |actor: NodeId| {
                if actor == node && !self.steps.is_empty() {
                    String::new()
                } else {
                    format!("node {actor} ")
                }
            };
            step.text += &match deed {
                Deed::Learns(_) => ", learns the rumor".into(),
                Deed::Calls(caller, callee) => format!(", {}calls node {callee}", who(caller)),
                Deed::Messages(sender, receiver) => {
                    format!(", {}sends a message to node {receiver}", who(sender))
                }
            };
            step.informs |= matches!(deed, Deed::Learns(_));
            if let Deed::Calls(caller, callee) = deed {
                step.calls.push((caller, callee));
            }
            self.under_way.push((deed, self.steps.len()));
        }
        self.calls.extend(&step.calls);
        self.steps.push(step);
    }
}

pub(super) fn tell<P: Protocol>(
    stepper: &mut Stepper<P>,
    path: &Path,
    property: Property,
    trial: u64,
    breaks_promise: bool,
) -> Counterexample {
    let mut teller = Teller::default();
    stepper.deeds = Some(Vec::new());
    stepper.start(&path.crashed);
    let opening = if path.crashed.is_empty() {
        "the run starts".into()
    } else {
        format!("the run starts with {} crashed", list(&path.crashed))
    };
    teller.add(
        (opening, StepKind::Local, NodeId::SOURCE, None),
        stepper.deeds.replace(Vec::new()).unwrap_or_default(),
    );
    for &chosen in &path.moves {
        let description = teller.describe(stepper, chosen);
        stepper.apply(chosen);
        teller.add(description, stepper.deeds.replace(Vec::new()).unwrap_or_default());
    }
    stepper.deeds = None;

    let nodes = stepper.model.nodes;
    let Teller { steps, calls, .. } = teller;
    let uninformed: Vec<_> = stepper.state.uninformed().collect();
    let repeats = match path.cycle {
        1 => format!("step {} can repeat for ever", steps.len()),
        cycle => {
            format!("steps {} to {} can repeat for ever", steps.len() + 1 - cycle, steps.len())
        }
    };
    let conclusion = match property {
        Property::AllInformed if path.cycle > 0 => {
            format!("{repeats}, and no way on informs all of {}", list(&uninformed))
        }
        Property::AllInformed => {
            format!("all is silent, and the rumor never reached live {}", list(&uninformed))
        }
        Property::Terminates if path.cycle > 0 => repeats,
        Property::Terminates => "every live node is informed, but the calls go on".into(),
        Property::MinimalRequests => {
            format!("the number of requests is {}, not n − 1 = {}", calls.len(), nodes - 1)
        }
        Property::CalledOnce => {
            let repeated = calls
                .iter()
                .enumerate()
                .find(|(index, call)| calls[..*index].iter().any(|earlier| earlier.1 == call.1));
            format!("{} is called a second time", list(repeated.map(|(_, call)| call.1).as_slice()))
        }
        Property::Whispering => "one node has informed two others in this round".into(),
        Property::RoundBound => {
            format!(
                "a request leaves after round f + ⌈log(n − f)⌉ = {}",
                round_bound(nodes, stepper.state.crashed())
            )
        }
    };
    Counterexample {
        trial,
        breaks_promise,
        crashed: path.crashed.clone(),
        steps,
        conclusion,
        uninformed,
    }
}
