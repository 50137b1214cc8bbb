//! A trial as numbered steps: "round 2: 0 calls 2, which fails; 0 keeps 4, 6".

use super::events::{self, Happening};
use super::trial::{Replay, Room};
use crate::engine::{CallEnd, CallLog, Cause, NodeState, Step, ToDo};
use crate::numbers::grouped;
use crate::prose::listed;
use crate::protocol::NodeId;
use crate::report::scene::changed_list;
use crate::report::scene::{Arrow, ArrowKind, Change, Scene, lost_list, spelled};
use std::collections::HashMap;

/// The most nodes that a sentence names as crashed or down.
const MAX_NAMED: usize = 20;

pub(crate) struct Story<'a> {
    pub(super) scenes: Vec<Scene<'a>>,
    /// Whether there is room to print every step.
    pub fits: bool,
}

impl<'a> Story<'a> {
    /// `None` if the trial is too large.
    pub fn of(replay: &'a Replay) -> Option<Self> {
        let steps = replay.trace.steps.as_ref().filter(|_| Room::LARGEST.holds(replay.trace))?;
        let scenes = tell(replay, steps);
        // Bare messages can outnumber the calls by far.
        let fits = replay.is_whole() && scenes.len() <= 4 * replay.room.calls;
        Some(Self { scenes, fits })
    }

    /// Each node as the last step leaves it.
    #[cfg(test)]
    pub fn last_states(&self, nodes: u32) -> Vec<NodeState> {
        let mut states = vec![NodeState::Uninformed; nodes as usize];
        let changes = self.scenes.iter().flat_map(Scene::states);
        changes.for_each(|(node, state)| states[node.index()] = state);
        states
    }

    /// One for each step.
    pub fn sentences(self) -> Vec<String> {
        self.scenes.into_iter().map(|scene| scene.sentence).collect()
    }
}

struct Narrator<'a> {
    replay: &'a Replay<'a>,
    steps: &'a [Step],
    /// For each node, the latest of its steps that has been told.
    latest: Vec<Option<usize>>,
    has_rumor: Vec<bool>,
    /// For each node and the time of its crash, whom it had called last without an outcome.
    last_unanswered: HashMap<(NodeId, u64), NodeId>,
    changes: Vec<(NodeId, Change<'a>)>,
}

fn tell<'a>(replay: &'a Replay, steps: &'a [Step]) -> Vec<Scene<'a>> {
    let latest = vec![None; replay.nodes() as usize];
    let has_rumor = (0..replay.nodes()).map(|node| NodeId(node) == NodeId::SOURCE).collect();
    let unanswered =
        replay.trace.calls.iter().filter(|call| !call.is_tell && call.resolved.is_none());
    let crash = |call: &CallLog| replay.trace.next_crash(call.caller, call.sent).to_bits();
    let last_unanswered =
        unanswered.map(|call| ((call.caller, crash(call)), call.callee)).collect();
    let mut narrator =
        Narrator { replay, steps, latest, has_rumor, last_unanswered, changes: Vec::new() };
    let mut scenes = vec![narrator.opening()];
    for (time, event) in events::in_order(replay, steps) {
        let told = narrator.describe(time, event);
        let changes = std::mem::take(&mut narrator.changes);
        if let Some((sentence, arrow)) = told {
            let moment = replay.moment(time);
            scenes.push(Scene {
                sentence: format!("{moment}: {sentence}"),
                moment,
                arrow,
                changes,
            });
        }
    }
    scenes
}

impl<'a> Narrator<'a> {
    fn opening(&mut self) -> Scene<'a> {
        let Self { replay, steps, .. } = *self;
        let mut sentence = "start: 0 has the rumor".to_owned();
        self.changes.push((NodeId::SOURCE, Change::State(NodeState::Informed)));
        let starts = steps.iter().enumerate().take_while(|(_, step)| step.time == 0.0);
        for (number, step) in starts.filter(|(_, step)| step.cause == Cause::Start) {
            match self.advance(number) {
                Some((_, list)) if list.length > 0 && step.node == NodeId::SOURCE => {
                    sentence += &format!(" and the list {}", spelled(list));
                }
                _ => {}
            }
        }
        let nodes = || (0..replay.nodes()).map(NodeId);
        let crashed = nodes().filter(|&node| replay.trace.crash_time(node) == 0.0);
        let down = nodes().filter(|&node| {
            let first = replay.trace.downtimes(node).next();
            first.is_some_and(|downtime| downtime.start == 0.0 && downtime.end.is_finite())
        });
        let (crashed, down): (Vec<_>, Vec<_>) = (crashed.collect(), down.collect());
        for (nodes, state) in [(&crashed, "crashed"), (&down, "down")] {
            sentence += &match nodes.len() {
                0 => String::new(),
                1 => format!("; {} is {state}", nodes[0]),
                2..=MAX_NAMED => format!("; {} are {state}", listed(nodes)),
                count => format!("; {} nodes are {state}", grouped(count as u64)),
            };
        }
        self.changes
            .extend(crashed.into_iter().map(|node| (node, Change::State(NodeState::Crashed))));
        self.changes.extend(down.into_iter().map(|node| (node, Change::State(NodeState::Down))));
        let changes = std::mem::take(&mut self.changes);
        Scene { sentence, moment: "start".into(), arrow: None, changes }
    }

    fn list_of(&self, node: NodeId) -> Option<&'a ToDo> {
        self.steps[self.latest[node.index()]?].to_do.as_ref()
    }

    /// Moves a node on past a step. If that changes its list, returns whether the old one had any
    /// entry, and the new one. A later step of the same round may have been told already.
    fn advance(&mut self, number: usize) -> Option<(bool, &'a ToDo)> {
        let Step { node, ref to_do, .. } = self.steps[number];
        let before = self.list_of(node).filter(|list| list.length > 0);
        if self.latest[node.index()] > Some(number) {
            return None;
        }
        self.latest[node.index()] = Some(number);
        let list = to_do.as_ref()?;
        if before.map_or(list.length == 0, |before| before == list) {
            return None;
        }
        self.changes.push((node, Change::List(list)));
        Some((before.is_some(), list))
    }

    /// "; 0 keeps 4, 6, 8", or nothing if this step leaves the node's list as it is.
    fn new_list(&mut self, number: usize) -> String {
        let Step { node, cause, .. } = self.steps[number];
        match (self.advance(number), cause) {
            (None, _) => String::new(),
            (Some((_, list)), Cause::Outcome(_)) if list.length > 0 => {
                format!("; {node} keeps {}", spelled(list))
            }
            (Some((_, list)), _) => changed_list(node, list),
        }
    }

    /// Whether this end of a call got the rumor from it.
    fn informs(&mut self, call: &CallLog, node: NodeId) -> bool {
        let is_news = call.informs(node) && !self.has_rumor[node.index()];
        self.has_rumor[node.index()] |= is_news;
        self.changes.extend(is_news.then_some((node, Change::State(NodeState::Informed))));
        is_news
    }

    /// ", which is informed and takes 3, 5, 7".
    fn at_callee(&mut self, call: &CallLog, arrival: usize) -> String {
        let callee = call.callee;
        let mut clauses = Vec::new();
        if self.informs(call, callee) {
            clauses.push("is informed".to_owned());
        } else if self.has_rumor[callee.index()] && call.informed.is_none() {
            // What a node learns in a round, it cannot pass on before the next.
            let now = self.steps[arrival].time;
            let is_fresh = self.replay.in_rounds()
                && self.replay.informers.of(callee).iter().any(|news| news.time == now);
            let clause =
                if is_fresh { "got the rumor only in this round" } else { "has the rumor already" };
            clauses.push(clause.into());
        }
        clauses.extend(self.advance(arrival).map(|(had_any, list)| match list.length {
            0 => "is done".into(),
            _ => format!("{} {}", if had_any { "now has" } else { "takes" }, spelled(list)),
        }));
        if clauses.is_empty() { String::new() } else { format!(", which {}", listed(clauses)) }
    }

    /// "; 3 is informed by the reply; 3 keeps 5".
    fn at_caller(&mut self, call: &CallLog, outcome: usize) -> String {
        let news = match self.informs(call, call.caller) {
            true => format!("; {} is informed by the reply", call.caller),
            false => String::new(),
        };
        news + &self.new_list(outcome)
    }

    /// Why a request found no taker, unless its callee has crashed, which the story has told.
    fn reason(&self, call: &CallLog) -> String {
        let Replay { scenario, case, trace, .. } = *self.replay;
        let callee = call.callee;
        let Some(arrived) = call.first_arrival() else {
            let what = if call.retries.is_empty() { "the request" } else { "every copy" };
            return format!(", as {what} is lost");
        };
        // A timeout can have other reasons.
        let is_certain = call.is_tell || matches!(call.resolved, Some((_, CallEnd::Failed)));
        match trace.downtimes(callee).find(|downtime| downtime.contains(&arrived)) {
            Some(downtime) if downtime.end.is_infinite() => String::new(),
            Some(downtime) if downtime.start == 0.0 => format!(", as {callee} is not up yet"),
            Some(_) => format!(", as {callee} is down"),
            // Under contention a crash can also discard a request that has arrived.
            None if is_certain
                && trace.next_crash(callee, arrived).is_infinite()
                && scenario.cases[case].has_failure("Asleep") =>
            {
                format!(", as {callee} is asleep")
            }
            None => String::new(),
        }
    }

    fn come_up(&mut self, node: NodeId) -> String {
        self.changes.push((node, Change::State(NodeState::Uninformed)));
        let had_rumor = std::mem::take(&mut self.has_rumor[node.index()]);
        format!("{node} comes up{}", if had_rumor { ", without the rumor" } else { "" })
    }

    /// Returns `None` for a step of which there is nothing to say.
    fn describe(&mut self, time: f64, event: Happening) -> Option<(String, Option<Arrow>)> {
        let calls = &self.replay.trace.calls;
        match event {
            Happening::Crash(node) => {
                let is_for_good = self.replay.trace.crash_time(node) == time;
                self.changes.push((
                    node,
                    Change::State(if is_for_good { NodeState::Crashed } else { NodeState::Down }),
                ));
                let mut sentence = format!("{node} crashes");
                if let Some(callee) = self.last_unanswered.get(&(node, time.to_bits())) {
                    sentence += &format!(" while it waits for {callee}");
                }
                Some((sentence + &lost_list(self.list_of(node)), None))
            }
            Happening::ComeUp(node) => Some((self.come_up(node), None)),
            Happening::LateNews(call) => {
                let call = &self.replay.trace.late_news[call];
                let (node, _) = call.informed?;
                let giver = call.giver();
                let sentence = format!("{node} is informed by {giver}, beyond max_requests");
                self.informs(call, node).then(|| (sentence, news(call, node)))
            }
            Happening::Retry { call, copy } => {
                let call @ CallLog { caller, callee, retries, .. } = &calls[call];
                let (fate, kind) = match retries[copy].arrived {
                    Some(_) => ("", ArrowKind::Other),
                    None => (", and this copy is lost", ArrowKind::Fails),
                };
                let sentence = format!("{caller} sends its request to {callee} again{fate}");
                Some((sentence, Some(there(call, kind))))
            }
            Happening::Vanished { call } => {
                let call @ CallLog { caller, callee, .. } = &calls[call];
                let sentence = format!(
                    "{caller} {}s {callee}, which does not get it{}",
                    verb(call),
                    self.reason(call)
                );
                Some((sentence, Some(there(call, ArrowKind::Fails))))
            }
            Happening::Call { call, arrival, outcome } => {
                let call @ CallLog { caller, callee, .. } = &calls[call];
                let (taken, kind) = match arrival {
                    Some(arrival) => (self.at_callee(call, arrival), ArrowKind::Other),
                    None => (format!(", which fails{}", self.reason(call)), ArrowKind::Fails),
                };
                let ended = outcome.map(|outcome| self.at_caller(call, outcome));
                let name = arrival.and_then(|step| self.steps[step].message_name.as_ref());
                let name = name.map_or(String::new(), |name| format!(" ({name})"));
                let sentence = format!(
                    "{caller} {}s {callee}{name}{taken}{}",
                    verb(call),
                    ended.unwrap_or_default()
                );
                let arrow = news(call, *callee).or(news(call, *caller));
                Some((sentence, arrow.or(Some(there(call, kind)))))
            }
            Happening::Step(number) => self.describe_step(number),
        }
    }

    fn describe_step(&mut self, number: usize) -> Option<(String, Option<Arrow>)> {
        let calls = &self.replay.trace.calls;
        let Step { node, cause, ref message_name, .. } = self.steps[number];
        let from = |from| Arrow { from, to: node, kind: ArrowKind::Other };
        let (sentence, arrow) = match cause {
            Cause::Arrival(call) => {
                let call = &calls[call];
                let usual = if call.is_tell { "message" } else { "call" };
                let what = message_name.as_deref().unwrap_or(usual);
                let taken = self.at_callee(call, number);
                let arrow = news(call, node).unwrap_or(from(call.caller));
                let flow = call.started.map_or(String::new(), |started| {
                    let [started, sent] = [started, call.sent].map(|time| self.replay.moment(time));
                    format!(", which flowed from {started} to {sent},")
                });
                (format!("{}'s {what}{flow} reaches {node}{taken}", call.caller), Some(arrow))
            }
            Cause::Outcome(call) => {
                let call @ CallLog { callee, resolved, .. } = &calls[call];
                let reason = self.reason(call);
                let failure = |how| {
                    (
                        format!("{node}'s call to {callee} {how}{reason}"),
                        there(call, ArrowKind::Fails),
                    )
                };
                let (sentence, arrow) = match resolved {
                    Some((_, CallEnd::Failed)) => failure("fails"),
                    Some((_, CallEnd::TimedOut)) => failure("times out"),
                    _ => (
                        format!("{callee}'s reply reaches {node}"),
                        news(call, node).unwrap_or(from(*callee)),
                    ),
                };
                (sentence + &self.at_caller(call, number), Some(arrow))
            }
            Cause::MessageFrom(sender) => {
                let sentence = match message_name {
                    Some(name) => format!("{sender}'s {name} reaches {node}"),
                    None => format!("{node} gets a bare message from {sender}"),
                };
                (sentence + &self.new_list(number), Some(from(sender)))
            }
            Cause::NoticeOf(crashed) => {
                (format!("{node} learns that {crashed} has crashed") + &self.new_list(number), None)
            }
            Cause::Restart => {
                let sentence = self.come_up(node);
                // The list that it had before its crash is gone, and not done.
                let list = self.advance(number).map(|it| it.1).filter(|list| list.length > 0);
                let list = list.map(|list| changed_list(node, list));
                (sentence + &list.unwrap_or_default(), None)
            }
            Cause::Start => unreachable!("the opening tells it"),
            Cause::Timer | Cause::Idle => {
                let what = if cause == Cause::Timer { "'s timer runs out" } else { " is idle" };
                let list = Some(self.new_list(number)).filter(|list| !list.is_empty())?;
                (format!("{node}{what}{list}"), None)
            }
        };
        Some((sentence, arrow))
    }
}

fn verb(call: &CallLog) -> &'static str {
    if call.is_tell { "tell" } else { "call" }
}

fn there(call: &CallLog, kind: ArrowKind) -> Arrow {
    Arrow { from: call.caller, to: call.callee, kind }
}

/// The way of the rumor, if this call informed this end.
fn news(call: &CallLog, end: NodeId) -> Option<Arrow> {
    call.informs(end).then_some(Arrow { from: call.giver(), to: end, kind: ArrowKind::Informs })
}
