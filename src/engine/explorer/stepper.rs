//! One state of the search, and what an input does to it.

use super::item::{Item, Standing};
use super::state::{Load, Local, Slot, State};
use crate::judge::{self, End, Facts};
use crate::model::{Feature, Features, Header, Model, World};
use crate::node::{Input, Node, Packet, Status};
use crate::protocol::{NodeId, Properties, Property, Protocol};
use crate::random::{Answer, Key, Snag, Tape};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// Something that a node did in a move, noted while a counterexample is told.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Deed {
    Calls(NodeId, NodeId),
    Tells(NodeId, NodeId),
    Messages(NodeId, NodeId),
    Learns(NodeId),
}

/// The numbers of the first two `Local`s.
pub(super) const BLANK: usize = 0;
const SOURCE: usize = 1;

pub(super) struct Stepper<'a, P: Protocol> {
    pub protocol: &'a P,
    pub model: &'a Model,
    pub features: Features,
    pub(super) dice: Key,
    /// It takes the place of `dice` if every outcome is tried.
    pub tape: Option<Tape>,
    pub has_rolled_dice: bool,
    locals: IndexSet<Local<P>, FxBuildHasher>,
    items: IndexSet<Item<P>, FxBuildHasher>,
    /// These two are of the node that is taking an input.
    pub(super) deferred: Vec<(NodeId, P::Request)>,
    pub(super) load: Load,
    pub state: State,
    pub deeds: Option<Vec<Deed>>,
}

impl<'a, P: Protocol> Stepper<'a, P> {
    pub fn new(protocol: &'a P, world: &'a World, features: Features, branches: bool) -> Self {
        let locals = [Node::default(), Node::source()];
        Self {
            protocol,
            model: world.model,
            features,
            dice: world.dice,
            tape: branches.then(Tape::default),
            has_rolled_dice: false,
            locals: locals.into_iter().map(Local::new).collect(),
            items: IndexSet::default(),
            deferred: Vec::new(),
            load: Load::default(),
            state: State::default(),
            deeds: None,
        }
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.features.contains(feature)
    }

    /// Whether what was just done must be done again, with other outcomes of the nodes' dice.
    pub fn has_more_outcomes(&self) -> bool {
        self.tape.as_ref().is_some_and(Tape::advance)
    }

    /// The outcomes with which it was just done.
    pub fn outcomes(&self) -> Vec<Answer> {
        self.tape.as_ref().map_or_else(Vec::new, Tape::answers)
    }

    pub fn snag(&self) -> Option<Snag> {
        self.tape.as_ref()?.snag()
    }

    pub fn item(&self, number: u32) -> &Item<P> {
        &self.items[number as usize]
    }

    pub fn under_way(&self) -> impl Iterator<Item = &Item<P>> {
        self.state.items.iter().map(|&number| self.item(number))
    }

    pub fn status(&self, id: NodeId) -> Status {
        self.locals[self.state.slots[id.index()].local()].node.status
    }

    pub fn is_crashed(&self, id: NodeId) -> bool {
        self.state.slots[id.index()].is(Slot::CRASHED)
    }

    pub fn is_down(&self, id: NodeId) -> bool {
        self.state.slots[id.index()].is(Slot::DOWN)
    }

    /// How many turns to send must pass before a node with this load has one to spare.
    pub fn backlog(&self, id: NodeId, load: Load) -> u64 {
        u64::from(load.queued) + u64::from(self.state.slots[id.index()].is(Slot::HAS_SENT))
    }

    /// An item's `wait`, or for a node that waits to be idle, its backlog.
    pub fn wait(&self, item: &Item<P>) -> u64 {
        match item.input {
            Input::Idle(id) => {
                self.backlog(id, self.locals[self.state.slots[id.index()].local()].load)
            }
            _ => item.wait,
        }
    }

    /// A rough size of the node states and items, with the values that they own.
    pub fn bytes(&self) -> usize {
        let locals = self.locals.len() * (size_of::<Local<P>>() + 96);
        let items = self.items.len() * (size_of::<Item<P>>() + 48);
        2 * (locals + items)
    }

    pub fn midrun_crashes(&self) -> u32 {
        if self.has(Feature::MidrunCrashes) {
            self.model.failures.count(self.model.nodes).unwrap_or(0)
        } else {
            0
        }
    }

    pub fn crashes_left(&self) -> u32 {
        match self.midrun_crashes() {
            0 => 0,
            crashes => crashes - self.state.crashed(),
        }
    }

    /// How long a request, a message or a notice is under way.
    pub fn travel_time(&self) -> u64 {
        self.has(Feature::Rounds).into()
    }

    /// Goes to the first state, in which these nodes are crashed, or else late.
    pub fn start(&mut self, absent: &[NodeId]) {
        let absence = if self.has(Feature::Late) { Slot::DOWN } else { Slot::CRASHED };
        let state = &mut self.state;
        state.requests = 0;
        state.round = 0;
        state.violated = Properties::NONE;
        state.items.clear();
        state.slots.clear();
        state.slots.resize(self.model.nodes as usize, Slot::BLANK);
        state.slots[0].set_local(SOURCE);
        absent.iter().for_each(|id| state.slots[id.index()].set(absence, true));
        let starters = if self.has(Feature::JointStart) { self.model.nodes } else { 1 };
        for id in (0..starters).map(NodeId) {
            if !self.state.slots[id.index()].is(absence) {
                self.step(&Input::Start(id));
            }
        }
    }

    /// Gives a node an input, and returns the packet that leaves in consequence.
    pub fn step(&mut self, input: &Input<P>) -> Option<Packet<P>> {
        let id = input.node();
        let mut local = self.locals[self.state.slots[id.index()].local()].clone();
        if let Some(giver) = local.node.informer(input) {
            self.note(Deed::Learns(id));
            if self.has(Feature::Rounds) && !self.is_crashed(giver) {
                let crowded_round = self.edit_status(giver, Status::give);
                self.judge(Facts { crowded_round, ..self.facts() });
            }
            // A call has counted its round when it left. A tell counts only if it informs.
            if let Input::Packet(Packet::Tell { .. }) = input {
                self.judge(Facts { last_round: self.state.round.into(), ..self.facts() });
            }
        }
        self.deferred = local.deferred;
        self.load = local.load;
        if let Input::Ready(_) | Input::ReadyTell { .. } = input {
            self.leave_queue(id);
        }
        let packet = local.node.step(self.protocol, input, self);
        local.deferred = std::mem::take(&mut self.deferred);
        local.load = self.load;
        // Serial numbers only key the delays, which play no part here.
        local.node.status.serial = 0;
        if self.tape.is_some() {
            local.node.status.forget_dice();
        }
        let slot = &mut self.state.slots[id.index()];
        slot.set(Slot::INFORMED, local.node.status.has_rumor());
        slot.set_local(self.locals.insert_full(local).0);
        packet
    }

    /// Lets a node's other requests move up. In `Rounds` they do so when the round ends.
    fn leave_queue(&mut self, id: NodeId) {
        self.load.queued -= 1;
        if self.load.queued > 0 && !self.has(Feature::Rounds) {
            for item in self.take_all(|item| item.is_queued() && item.input.node() == id) {
                self.add(Item { wait: item.wait - 1, ..item });
            }
        }
    }

    pub fn edit_status<T>(&mut self, id: NodeId, change: impl FnOnce(&mut Status) -> T) -> T {
        let slot = &mut self.state.slots[id.index()];
        let mut local = self.locals[slot.local()].clone();
        let result = change(&mut local.node.status);
        slot.set_local(self.locals.insert_full(local).0);
        result
    }

    pub fn send(&mut self, packet: Packet<P>) {
        let wait = match &packet {
            Packet::Request { call, .. } => {
                self.note(Deed::Calls(call.caller(), call.callee()));
                self.count_request(call.header, self.state.round + 1);
                self.travel_time()
            }
            Packet::Tell { header, .. } => {
                self.note(Deed::Tells(header.from, header.to));
                self.count_request(*header, 0);
                self.travel_time()
            }
            Packet::Reply { .. } => 0,
            Packet::Message { header, .. } => {
                self.note(Deed::Messages(header.from, header.to));
                self.travel_time()
            }
        };
        self.add(Item::new(Input::Packet(packet), wait));
    }

    fn count_request(&mut self, header: Header, last_round: u32) {
        let in_rounds = self.has(Feature::Rounds);
        self.state.slots[header.from.index()].set(Slot::HAS_SENT, in_rounds);
        self.state.requests = self.model.nodes.min(self.state.requests + 1);
        let called_twice = self.state.slots[header.to.index()].is(Slot::CALLED);
        let last_round = f64::from(last_round);
        self.judge(Facts { called_twice, last_round, ..self.facts() });
        if called_twice {
            // Who was called has no more bearing, and forgetting it merges states.
            self.state.slots.iter_mut().for_each(|slot| slot.set(Slot::CALLED, false));
        }
        let has_bearing = !self.state.violated.contains(Property::CalledOnce);
        self.state.slots[header.to.index()].set(Slot::CALLED, has_bearing);
    }

    /// The facts that a state keeps. The others are judged as they arise, and then forgotten.
    fn facts(&self) -> Facts {
        let in_rounds = self.has(Feature::Rounds);
        Facts {
            nodes: self.model.nodes,
            // Only the bound on rounds needs it, and counting takes time.
            crashed: if in_rounds { self.state.crashed() } else { 0 },
            in_rounds,
            requests: self.state.requests.into(),
            ..Facts::default()
        }
    }

    fn judge(&mut self, facts: Facts) {
        self.state.violated = self.state.violated | judge::violated(facts, None);
    }

    /// The properties that the present state shows to be violated.
    pub fn violated(&self) -> Properties {
        let mut violated = self.state.violated;
        let is_silent = self.under_way().all(Item::is_dormant) && !self.awaits_start();
        if is_silent || self.is_stopped() {
            let end = End { all_informed: self.state.all_informed(), is_silent };
            violated = violated | judge::violated(self.facts(), Some(end));
        }
        if self.may_be_stopped() && (!is_silent || self.awaits_crash()) {
            let end = End { all_informed: true, is_silent: false };
            // The other properties are judged in the state after those crashes.
            let terminates = Properties::of(&[Property::Terminates]);
            violated = violated | judge::violated(self.facts(), Some(end)).within(terminates);
        }
        violated
    }

    /// Whether an endless protocol is stopped here.
    pub fn is_stopped(&self) -> bool {
        self.has(Feature::Endless) && self.state.all_informed()
    }

    /// A trial knows who will crash, and does not wait for those nodes to be informed.
    fn may_be_stopped(&self) -> bool {
        self.has(Feature::Endless) && self.state.uninformed().count() as u32 <= self.crashes_left()
    }

    /// Whether some node will start when it comes up.
    pub fn awaits_start(&self) -> bool {
        self.has(Feature::Late)
            && self.has(Feature::JointStart)
            && self.state.down().next().is_some()
    }

    /// Whether some node watches one that may yet crash.
    pub fn awaits_crash(&self) -> bool {
        self.crashes_left() > 0
            && self.under_way().any(|item| item.is_dormant() && item.origin() != NodeId::SOURCE)
    }

    /// Puts an item under way. What crashes do to it is done here, since no later order can change
    /// that.
    pub fn add(&mut self, mut item: Item<P>) {
        if self.is_crashed(item.input.node()) {
            return self.discard(item);
        }
        if self.is_crashed(item.origin()) {
            if item.is_dormant() {
                item = Item::new(item.input, self.travel_time());
            } else if item.input.is_request() {
                item.standing = Standing::Abandoned;
            }
        }
        let number = self.items.insert_full(item).0 as u32;
        self.state.items.insert(self.state.items.partition_point(|&other| other < number), number);
    }

    /// Drops an item. If it is a request that its caller waits for, the call fails.
    pub fn discard(&mut self, item: Item<P>) {
        if let Input::Packet(Packet::Request { call, .. }) = item.input
            && item.standing == Standing::Normal
        {
            self.add(Item::new(Input::Failure(call), item.wait));
        }
    }

    pub fn take(&mut self, number: u32) -> Item<P> {
        self.state.items.remove(self.state.items.partition_point(|&other| other < number));
        self.item(number).clone()
    }

    pub fn take_all(&mut self, is_wanted: impl Fn(&Item<P>) -> bool) -> Vec<Item<P>> {
        let items = &self.items;
        let taken = self.state.items.extract_if(.., |number| is_wanted(&items[*number as usize]));
        taken.map(|number| items[number as usize].clone()).collect()
    }

    pub fn cancel(&mut self, input: &Input<P>) {
        self.state.items.retain(|&number| self.items[number as usize].input != *input);
    }

    fn note(&mut self, deed: Deed) {
        if let Some(deeds) = &mut self.deeds {
            deeds.push(deed);
        }
    }
}
