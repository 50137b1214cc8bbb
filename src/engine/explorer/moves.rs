//! What may happen next in a state, and what each move does.

use super::state::{Content, ContentOf, Item, ItemOf, Local, LocalOf, Slot, State};
use crate::engine::monitor::round_bound;
use crate::engine::node::{Network, NewCall, Node, Turn};
use crate::model::{Model, World};
use crate::protocol::{Faults, NodeId, Outcome, Properties, Property, Protocol};
use crate::random::Key;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// The numbers are those of items.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Move {
    Deliver(u32),
    SleepThrough(u32),
    Lose(u32),
    TimeOut(u32),
    Crash(NodeId),
    NextRound,
}

/// Something that a node did in a move, noted while a counterexample is told.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Deed {
    Calls(NodeId, NodeId),
    Messages(NodeId, NodeId),
    Learns(NodeId),
}

pub(super) struct Stepper<'a, P: Protocol> {
    protocol: &'a P,
    pub model: &'a Model,
    dice: Key,
    locals: IndexSet<LocalOf<P>, FxBuildHasher>,
    items: IndexSet<ItemOf<P>, FxBuildHasher>,
    /// The deferred calls of the node whose turn it is.
    deferred: Vec<(NodeId, P::Request)>,
    pub state: State,
    pub deeds: Option<Vec<Deed>>,
}

impl<'a, P: Protocol> Stepper<'a, P> {
    pub fn new(protocol: &'a P, world: &'a World) -> Self {
        // Numbered 0 and 1.
        let locals = [Node::default(), Node::source()]
            .into_iter()
            .map(|node| Local { node, deferred: Vec::new() })
            .collect();
        Self {
            protocol,
            model: world.model,
            dice: world.dice,
            locals,
            items: IndexSet::default(),
            deferred: Vec::new(),
            state: State::default(),
            deeds: None,
        }
    }

    pub fn item(&self, number: u32) -> &ItemOf<P> {
        &self.items[number as usize]
    }

    /// A rough size of the node states and items, which may own more memory themselves.
    pub fn bytes(&self) -> usize {
        (self.locals.len() * (size_of::<LocalOf<P>>() + 64)
            + self.items.len() * (size_of::<ItemOf<P>>() + 16))
            * 2
    }

    pub fn midrun_crashes(&self) -> u32 {
        let failures = &self.model.failures;
        failures.count(self.model.nodes).filter(|_| failures.kind() == Faults::Midrun).unwrap_or(0)
    }

    /// Goes to the first state.
    pub fn start(&mut self, crashed: &[NodeId]) {
        let state = &mut self.state;
        state.requests = 0;
        state.round = 0;
        state.violated = Properties::NONE;
        state.items.clear();
        state.slots.clear();
        state.slots.resize(self.model.nodes as usize, Slot::BLANK);
        state.slots[0].set_local(1);
        crashed.iter().for_each(|id| state.slots[id.index()].set(Slot::CRASHED, true));
        for id in (0..if P::ALL_START { self.model.nodes } else { 1 }).map(NodeId) {
            if !self.is_crashed(id) {
                self.turn(id, None, |turn| turn.start());
            }
        }
    }

    /// Whether an endless protocol is stopped here.
    pub fn is_stopped(&self) -> bool {
        P::ENDLESS && self.state.all_informed()
    }

    /// Whether nothing will happen any more, unless another node crashes.
    pub fn is_silent(&self) -> bool {
        self.state.items.iter().all(|&number| self.item(number).content == Content::Watch)
    }

    pub fn list_moves(&self, moves: &mut Vec<Move>) {
        moves.clear();
        if self.is_stopped() {
            return;
        }
        let timing = &self.model.timing;
        let items = &self.state.items;
        let active = || {
            items
                .chunk_by(PartialEq::eq)
                .map(|equal| (equal[0], self.item(equal[0])))
                .filter(|(_, item)| item.content != Content::Watch)
        };
        // Within a part of a round, inputs of different nodes commute: one node's orders are enough
        // at a time.
        let place = |item: &ItemOf<P>| (item.wait, item.content.rank(), item.to);
        let first = timing.in_rounds.then(|| active().map(|(_, item)| place(item)).min()).flatten();
        if first.is_some_and(|(wait, ..)| wait > 0) {
            moves.push(Move::NextRound);
        } else {
            for (number, item) in
                active().filter(|(_, item)| first.is_none_or(|first| place(item) == first))
            {
                self.list_moves_of(number, item, moves);
            }
        }
        if self.midrun_crashes() > 0 && self.state.crashed() < self.midrun_crashes() {
            moves.extend(
                (1..self.model.nodes)
                    .map(NodeId)
                    .filter(|&id| !self.is_crashed(id))
                    .map(Move::Crash),
            );
        }
    }

    fn list_moves_of(&self, number: u32, item: &ItemOf<P>, moves: &mut Vec<Move>) {
        let timing = &self.model.timing;
        moves.push(Move::Deliver(number));
        // Losing a reply needs no move of its own: the caller times out, as it may anyway.
        let (may_time_out, may_vanish) = match item.content {
            Content::Request { awaited, .. } => (awaited, true),
            Content::Outcome { outcome: Outcome::Answered(_), .. } => (true, false),
            Content::Message(_) => (false, true),
            _ => (false, false),
        };
        moves.extend((may_time_out && timing.timeout().is_some()).then_some(Move::TimeOut(number)));
        moves.extend((may_vanish && timing.loss > 0.0).then_some(Move::Lose(number)));
        if self.model.failures.kind() == Faults::Asleep
            && matches!(item.content, Content::Request { .. })
            && !self.locals[self.state.slots[item.to.index()].local()].node.status.knew_rumor()
        {
            moves.push(Move::SleepThrough(number));
        }
    }

    pub fn apply(&mut self, chosen: Move) {
        match chosen {
            Move::Deliver(number) => {
                let item = self.take(number);
                self.deliver(item);
            }
            Move::SleepThrough(number) | Move::Lose(number) => {
                let item = self.take(number);
                self.bounce(item);
            }
            Move::TimeOut(number) => match self.take(number) {
                Item {
                    from, to, content: Content::Request { request, carries_rumor, .. }, ..
                } => {
                    self.add(
                        from,
                        to,
                        0,
                        Content::Request {
                            request: request.clone(),
                            carries_rumor,
                            awaited: false,
                        },
                    );
                    self.turn(from, None, |turn| turn.outcome(to, &request, Outcome::Failed));
                }
                Item { from, to, content: Content::Outcome { request, .. }, .. } => {
                    self.turn(to, None, |turn| turn.outcome(from, &request, Outcome::Failed))
                }
                _ => unreachable!("only calls time out"),
            },
            Move::Crash(id) => self.crash(id),
            Move::NextRound => self.next_round(),
        }
    }

    fn deliver(&mut self, Item { from, to, content, .. }: ItemOf<P>) {
        match content {
            Content::Unsent(request) => {
                self.transmit(to, from, request, self.state.slots[to.index()].is(Slot::INFORMED))
            }
            Content::Request { request, carries_rumor, awaited } => {
                let answer = self
                    .turn(to, carries_rumor.then_some(from), |turn| turn.request(from, &request));
                if awaited {
                    self.add(
                        to,
                        from,
                        0,
                        Content::Outcome {
                            request,
                            outcome: Outcome::Answered(answer.reply),
                            carries_rumor: answer.carries_rumor,
                        },
                    );
                }
            }
            Content::Outcome { request, outcome, carries_rumor } => {
                self.turn(to, carries_rumor.then_some(from), |turn| {
                    turn.outcome(from, &request, outcome)
                })
            }
            Content::Message(message) => self.turn(to, None, |turn| turn.message(from, &message)),
            Content::Timer => self.turn(to, None, |turn| turn.timer()),
            Content::Notice | Content::Watch => self.turn(to, None, |turn| turn.notice(from)),
        }
    }

    /// Gives a node an input, which brings the rumor if it has a `giver`.
    fn turn<T>(
        &mut self,
        id: NodeId,
        giver: Option<NodeId>,
        input: impl FnOnce(Turn<P, Self>) -> T,
    ) -> T {
        let Local { mut node, deferred } =
            self.locals[self.state.slots[id.index()].local()].clone();
        if let Some(giver) = giver.filter(|_| !node.status.has_rumor()) {
            self.note(Deed::Learns(id));
            if self.model.timing.in_rounds
                && !self.is_crashed(giver)
                && self.edit(giver, |local| local.node.status.give())
            {
                self.violate(Property::Whispering);
            }
        }
        self.deferred = deferred;
        let result = input(Turn::new(self.protocol, id, &mut node, giver.is_some(), self));
        // Serial numbers only key the delays, which play no part here.
        node.status.serial = 0;
        let slot = &mut self.state.slots[id.index()];
        slot.set(Slot::INFORMED, node.status.has_rumor());
        slot.set_local(
            self.locals.insert_full(Local { node, deferred: std::mem::take(&mut self.deferred) }).0,
        );
        result
    }

    fn edit<T>(&mut self, id: NodeId, change: impl FnOnce(&mut LocalOf<P>) -> T) -> T {
        let slot = &mut self.state.slots[id.index()];
        let mut local = self.locals[slot.local()].clone();
        let result = change(&mut local);
        slot.set_local(self.locals.insert_full(local).0);
        result
    }

    fn transmit(
        &mut self,
        caller: NodeId,
        callee: NodeId,
        request: P::Request,
        caller_has_rumor: bool,
    ) {
        let nodes = self.model.nodes;
        let in_rounds = self.model.timing.in_rounds;
        self.note(Deed::Calls(caller, callee));
        self.state.requests = nodes.min(self.state.requests + 1);
        if self.state.requests == nodes {
            self.violate(Property::MinimalRequests);
        }
        if in_rounds && self.state.round >= round_bound(nodes, self.state.crashed()) {
            self.violate(Property::RoundBound);
        }
        if self.state.slots[callee.index()].is(Slot::CALLED) {
            self.violate(Property::CalledOnce);
            // Who was called has no more bearing, and forgetting it merges states.
            self.state.slots.iter_mut().for_each(|slot| slot.set(Slot::CALLED, false));
        }
        self.state.slots[callee.index()]
            .set(Slot::CALLED, !self.state.violated.contains(Property::CalledOnce));
        let content = Content::Request {
            carries_rumor: caller_has_rumor && self.protocol.pushes(&request),
            request,
            awaited: true,
        };
        self.add(caller, callee, in_rounds.into(), content);
    }

    /// Drops an item. If it is a request that its caller waits for, the call fails.
    fn bounce(&mut self, Item { from, to, wait, content }: ItemOf<P>) {
        if let Content::Request { request, awaited: true, .. } = content {
            self.add(
                to,
                from,
                wait,
                Content::Outcome { request, outcome: Outcome::Failed, carries_rumor: false },
            );
        }
    }

    fn crash(&mut self, id: NodeId) {
        // What a dead node knew has no more bearing.
        let slot = &mut self.state.slots[id.index()];
        slot.set_local(0);
        slot.set(Slot::INFORMED, false);
        slot.set(Slot::CRASHED, true);
        self.refile(
            |item| item.from == id || item.to == id,
            |item| match &mut item.content {
                Content::Request { awaited, .. } if item.from == id => *awaited = false,
                _ => {}
            },
        );
    }

    fn next_round(&mut self) {
        let waits = self
            .state
            .items
            .iter()
            .map(|&number| self.item(number))
            .filter(|item| item.content != Content::Watch)
            .map(|item| item.wait);
        let rounds = waits.min().unwrap_or(1);
        self.state.round =
            rounds.saturating_add(self.state.round.into()).min(self.model.nodes.into()) as u32;
        self.refile(|item| item.wait > 0, |item| item.wait -= rounds);
        for id in (0..self.model.nodes).map(NodeId) {
            let status = self.locals[self.state.slots[id.index()].local()].node.status;
            let mut ended = status;
            ended.end_round();
            if ended != status {
                self.edit(id, |local| local.node.status = ended);
            }
        }
    }

    /// Takes some items out, changes them and adds them again.
    fn refile(
        &mut self,
        is_affected: impl Fn(&ItemOf<P>) -> bool,
        change: impl Fn(&mut ItemOf<P>),
    ) {
        let affected: Vec<_> = self
            .state
            .items
            .extract_if(.., |number| is_affected(&self.items[*number as usize]))
            .collect();
        for number in affected {
            let mut item = self.item(number).clone();
            change(&mut item);
            self.add(item.from, item.to, item.wait, item.content);
        }
    }

    /// Puts an item under way. What crashes do to it is done here, since no later order can change
    /// that.
    fn add(&mut self, from: NodeId, to: NodeId, wait: u64, content: ContentOf<P>) {
        let item = match content {
            _ if self.is_crashed(to) => return self.bounce(Item { from, to, wait, content }),
            Content::Watch if self.is_crashed(from) => Item {
                from,
                to,
                wait: self.model.timing.in_rounds.into(),
                content: Content::Notice,
            },
            _ => Item { from, to, wait, content },
        };
        let number = self.items.insert_full(item).0 as u32;
        self.state.items.insert(self.state.items.partition_point(|&other| other < number), number);
    }

    fn take(&mut self, number: u32) -> ItemOf<P> {
        self.state.items.remove(self.state.items.partition_point(|&other| other < number));
        self.item(number).clone()
    }

    fn withdraw(&mut self, from: NodeId, to: NodeId, contents: &[ContentOf<P>]) {
        self.state.items.retain(|&number| {
            let item = &self.items[number as usize];
            (item.from, item.to) != (from, to) || !contents.contains(&item.content)
        });
    }

    fn is_crashed(&self, id: NodeId) -> bool {
        self.state.slots[id.index()].is(Slot::CRASHED)
    }

    fn violate(&mut self, property: Property) {
        self.state.violated = self.state.violated | Properties::of(&[property]);
    }

    fn note(&mut self, deed: Deed) {
        if let Some(deeds) = &mut self.deeds {
            deeds.push(deed);
        }
    }
}

impl<P: Protocol> Network<P> for Stepper<'_, P> {
    fn nodes(&self) -> u32 {
        self.model.nodes
    }

    fn in_rounds(&self) -> bool {
        self.model.timing.in_rounds
    }

    fn dice(&self) -> Key {
        self.dice
    }

    fn begin_call(
        &mut self,
        NewCall { caller, callee, request, caller_has_rumor, .. }: NewCall<P::Request>,
    ) {
        // Leaving is a move of its own only where something can come between: the rumor, a crash or
        // the end.
        let may_crash = self.midrun_crashes() > 0
            && caller != NodeId::SOURCE
            && self.state.crashed() < self.midrun_crashes();
        if P::ENDLESS || may_crash || (!caller_has_rumor && self.protocol.pushes(&request)) {
            self.add(callee, caller, 0, Content::Unsent(request));
        } else {
            self.transmit(caller, callee, request, caller_has_rumor);
        }
    }

    fn defer_call(&mut self, _: NodeId, callee: NodeId, request: P::Request) {
        self.deferred.push((callee, request));
    }

    fn take_deferred(&mut self, _: NodeId) -> Option<(NodeId, P::Request)> {
        (!self.deferred.is_empty()).then(|| self.deferred.remove(0))
    }

    fn send(&mut self, sender: NodeId, _: u32, receiver: NodeId, message: P::Message) {
        self.note(Deed::Messages(sender, receiver));
        self.add(sender, receiver, self.model.timing.in_rounds.into(), Content::Message(message));
    }

    fn set_timer(&mut self, node: NodeId, ticks: u64) {
        self.withdraw(node, node, &[Content::Timer]);
        self.add(node, node, if self.model.timing.in_rounds { ticks } else { 0 }, Content::Timer);
    }

    fn set_watch(&mut self, watcher: NodeId, watched: NodeId, is_on: bool) {
        self.withdraw(watched, watcher, &[Content::Watch, Content::Notice]);
        if is_on {
            self.add(watched, watcher, 0, Content::Watch);
        }
    }
}
