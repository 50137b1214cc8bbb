//! Telling a way to a violation as a counterexample.

use super::counterexample::{Counterexample, Rank, StepKind, StoryStep};
use super::crash_sets::Absent;
use super::moves::Move;
use super::search::{Bug, Path};
use super::state::Slot;
use super::stepper::{Act, Stepper};
use super::watcher::Watcher;
use crate::judge::round_bound;
use crate::model::Leg;
use crate::node::{Alarm, Input, Packet};
use crate::numbers::plural;
use crate::prose::listed;
use crate::protocol::{NodeId, Property};
use crate::random::Tape;

fn list(nodes: &[NodeId]) -> String {
    let ids: Vec<_> = nodes.iter().map(ToString::to_string).collect();
    format!("node{} {}", plural(ids.len() as u64), ids.join(", "))
}

/// The steps so far, and what is still under way from them.
#[derive(Default)]
struct Teller {
    steps: Vec<StoryStep>,
    under_way: Vec<(Act, usize)>,
    /// Each call that left.
    calls: Vec<(NodeId, NodeId)>,
    /// How many outcomes of dice have been told.
    rolls: usize,
}

impl Teller {
    /// Takes the stepper along a path. If it `ends_in_panic`, the last step is told but not taken.
    fn of(stepper: &mut Stepper, path: &Path, ends_in_panic: bool) -> Self {
        let mut teller = Self::default();
        let mut watcher = Watcher::new(stepper.model.nodes);
        stepper.acts = Some(Vec::new());
        let searching = stepper.change_tape(Tape::replaying(&path.outcomes));
        let Absent { crashed, late, restarting } = &path.absent;
        let states = [(crashed, "crashed"), (late, "down"), (restarting, "restarting")];
        let absent = states.into_iter().filter(|(nodes, _)| !nodes.is_empty());
        let opening = match listed(absent.map(|(nodes, state)| format!("{} {state}", list(nodes))))
        {
            absent if absent.is_empty() => "the run starts".into(),
            absent => format!("the run starts with {absent}"),
        };
        let moves = [None].into_iter().chain(path.moves.iter().copied().map(Some));
        for (number, chosen) in moves.enumerate() {
            let mut step = match chosen {
                Some(chosen) => teller.describe(stepper, chosen),
                None => StoryStep::new(StepKind::Local, NodeId::SOURCE, opening.clone()),
            };
            let rolls = if ends_in_panic && number == path.moves.len() {
                path.outcomes.clone()
            } else {
                match chosen {
                    Some(chosen) => stepper.apply(chosen),
                    None => stepper.start(&path.absent),
                }
                stepper.outcomes()
            };
            for outcome in rolls.iter().skip(std::mem::replace(&mut teller.rolls, rolls.len())) {
                step.text += &format!(", rolls {outcome}");
            }
            let acts = stepper.acts.replace(Vec::new()).unwrap_or_default();
            if !ends_in_panic {
                watcher.note_changes(&mut step, &acts, stepper);
            }
            teller.add(step, acts);
        }
        stepper.acts = None;
        stepper.handlers.surroundings.tape = searching;
        teller
    }

    /// The step in which the oldest such call or message left.
    fn take_origin(&mut self, act: Act, sender: NodeId) -> Option<(NodeId, usize)> {
        let index = self.under_way.iter().position(|(other, _)| *other == act)?;
        Some((sender, self.under_way.remove(index).1))
    }

    /// What a move is, told before it is made.
    fn describe(&mut self, stepper: &Stepper, chosen: Move) -> StoryStep {
        let item = match chosen {
            Move::Crash(id) => {
                return StoryStep::new(StepKind::Crash, id, format!("node {id} crashes"));
            }
            Move::Restart(id) => {
                let text = format!("node {id} crashes, and will come up with nothing");
                return StoryStep::new(StepKind::Crash, id, text);
            }
            Move::EndRestart(id) | Move::EndLateness(id) => {
                let slot = stepper.state.slots[id.index()];
                return match slot.is(Slot::LATE) && slot.is(Slot::RESTARTING) {
                    true => StoryStep::new(StepKind::Local, id, format!("node {id} stays down")),
                    false => StoryStep::new(StepKind::ComeUp, id, format!("node {id} comes up")),
                };
            }
            Move::NextRound => {
                return StoryStep::new(StepKind::Round, NodeId::SOURCE, "the round ends".into());
            }
            Move::Deliver(number)
            | Move::DeliverInVain(number)
            | Move::SleepThrough(number)
            | Move::Miss(number)
            | Move::Lose(number)
            | Move::TimeOut(number) => stepper.item(number),
        };
        let from = item.origin();
        let to = item.node();
        let name = item.packet().and_then(|it| stepper.handlers.program.message_name(it.content));
        let noun = |usual| name.as_deref().unwrap_or(usual);
        let local = |text| StoryStep::new(StepKind::Local, to, text);
        match item.input {
            Input::Packet(Packet { header, .. }) if matches!(chosen, Move::TimeOut(_)) => {
                let text = format!("node {} times out waiting for node {}", header.from, header.to);
                let way = Some((header.from, header.to));
                StoryStep { way, ..StoryStep::new(StepKind::Failure, header.from, text) }
            }
            Input::Packet(Packet { leg: Leg::Reply, .. }) if item.queued().is_some() => {
                local(format!("node {to} sends its reply to node {from}"))
            }
            _ if item.queued().is_some() => local(format!("node {to} is ready")),
            Input::Packet(Packet { leg: Leg::Request, .. }) => {
                let origin = self.take_origin(Act::Calls(from, to), from);
                let noun = if origin.is_some() { "request" } else { "repeated request" };
                StoryStep { origin, ..arrival(chosen, noun, StepKind::Request, from, to) }
            }
            Input::Packet(Packet { leg: Leg::Tell, .. }) => StoryStep {
                origin: self.take_origin(Act::Tells(from, to), from),
                ..arrival(chosen, noun("tell"), StepKind::Message, from, to)
            },
            Input::Packet(Packet { leg: Leg::Message, .. }) => StoryStep {
                origin: self.take_origin(Act::Messages(from, to), from),
                ..arrival(chosen, noun("message"), StepKind::Message, from, to)
            },
            Input::Packet(Packet { leg: Leg::Reply, .. }) => {
                let is_answer = |step: &StoryStep| {
                    step.kind == StepKind::Request
                        && step.node == from
                        && step.origin.is_some_and(|(caller, _)| caller == to)
                };
                let origin = self.steps.iter().rposition(is_answer).map(|step| (from, step));
                StoryStep { origin, ..arrival(chosen, "reply", StepKind::Reply, from, to) }
            }
            Input::Failure(_) => {
                let text = format!("node {to} learns that its call to node {from} failed");
                StoryStep { way: Some((to, from)), ..StoryStep::new(StepKind::Failure, to, text) }
            }
            Input::Start(_) | Input::Restart(_) => unreachable!("these are never under way"),
            Input::Idle(_) => local(format!("node {to} is idle")),
            Input::Alarm(Alarm::Timer(_)) => local(format!("the timer of node {to} runs out")),
            Input::Alarm(Alarm::Notice { .. }) => {
                local(format!("node {to} learns that node {from} has crashed"))
            }
        }
    }

    /// Adds a step with what the nodes did in it.
    fn add(&mut self, mut step: StoryStep, acts: Vec<Act>) {
        let node = step.node;
        for act in acts {
            let who = |actor: NodeId| {
                if actor == node && !self.steps.is_empty() {
                    String::new()
                } else {
                    format!("node {actor} ")
                }
            };
            step.text += &match act {
                Act::Takes(_) | Act::Opens(_) => continue,
                Act::Learns(_) => ", learns the rumor".into(),
                Act::Calls(caller, callee) => format!(", {}calls node {callee}", who(caller)),
                Act::Tells(sender, receiver) => format!(", {}tells node {receiver}", who(sender)),
                Act::Messages(sender, receiver) => {
                    format!(", {}sends a message to node {receiver}", who(sender))
                }
            };
            step.informs |= matches!(act, Act::Learns(_));
            if let Act::Calls(caller, callee) | Act::Tells(caller, callee) = act {
                step.calls.push((caller, callee));
            }
            self.under_way.push((act, self.steps.len()));
        }
        self.calls.extend(&step.calls);
        self.steps.push(step);
    }
}

/// What becomes of a packet, which is called a `noun`, at the end of its way.
fn arrival(chosen: Move, noun: &str, kind: StepKind, from: NodeId, to: NodeId) -> StoryStep {
    let failure = |text| StoryStep::new(StepKind::Failure, to, text);
    let step = match chosen {
        Move::Lose(_) => failure(format!("the {noun} from node {from} to node {to} is lost")),
        Move::SleepThrough(_) => {
            failure(format!("node {to} sleeps through the {noun} from node {from}"))
        }
        Move::Miss(_) => {
            failure(format!("node {to} is not up, and misses the {noun} from node {from}"))
        }
        _ => StoryStep::new(kind, to, format!("node {to} gets the {noun} from node {from}")),
    };
    StoryStep { way: Some((from, to)), ..step }
}

pub(super) fn tell_of_bug(stepper: &mut Stepper, bug: Bug, trial: Option<u64>) -> Counterexample {
    Counterexample {
        trial,
        setup: Vec::new(),
        rank: bug.path.rank(false),
        steps: Teller::of(stepper, &bug.path, true).steps,
        crashed: bug.path.absent.crashed,
        conclusion: bug.message,
        uninformed: Vec::new(),
    }
}

pub(super) fn tell(
    stepper: &mut Stepper,
    path: &Path,
    property: Property,
    trial: Option<u64>,
    rank: Rank,
) -> Counterexample {
    let Teller { steps, calls, .. } = Teller::of(stepper, path, false);
    let nodes = stepper.model.nodes;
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
            let how = if stepper.restarts() > 0 { "is not with" } else { "never reached" };
            format!("all is silent, and the rumor {how} live {}", list(&uninformed))
        }
        Property::Terminates if path.cycle > 0 => repeats,
        Property::Terminates if !uninformed.is_empty() => {
            format!(
                "the calls go on, though all are informed if {} should crash",
                list(&uninformed)
            )
        }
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
        setup: Vec::new(),
        rank,
        crashed: path.absent.crashed.clone(),
        steps,
        conclusion,
        uninformed,
    }
}
