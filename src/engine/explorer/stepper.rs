//! One state of the search, and the effects of nodes on it.

use super::item::{Item, Standing};
use super::state::{Local, Slot, State};
use crate::judge::{self, End, Facts};
use crate::model::{Feature, Features, Header, Model, World};
use crate::node::{Alarm, Call, Effects, Input, NewCall, Node, Packet, Status};
use crate::protocol::{NodeId, Properties, Property, Protocol};
use crate::random::Key;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// Something that a node did in a move, noted while a counterexample is told.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Deed {
    Calls(NodeId, NodeId),
    Messages(NodeId, NodeId),
    Learns(NodeId),
}

/// The numbers of the first two `Local`s.
pub(super) const BLANK: usize = 0;
const SOURCE: usize = 1;

pub(super) struct Stepper<'a, P: Protocol> {
    protocol: &'a P,
    pub model: &'a Model,
    pub features: Features,
    dice: Key,
    pub has_rolled_dice: bool,
    locals: IndexSet<Local<P>, FxBuildHasher>,
    items: IndexSet<Item<P>, FxBuildHasher>,
    /// The deferred calls of the node that is taking an input.
    deferred: Vec<(NodeId, P::Request)>,
    pub state: State,
    pub deeds: Option<Vec<Deed>>,
}

impl<'a, P: Protocol> Stepper<'a, P> {
    pub fn new(protocol: &'a P, world: &'a World, features: Features) -> Self {
        let locals = [Node::default(), Node::source()];
        Self {
            protocol,
            model: world.model,
            features,
            dice: world.dice,
            has_rolled_dice: false,
            locals: locals.into_iter().map(|node| Local { node, deferred: Vec::new() }).collect(),
            items: IndexSet::default(),
            deferred: Vec::new(),
            state: State::default(),
            deeds: None,
        }
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.features.contains(feature)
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

    /// Goes to the first state.
    pub fn start(&mut self, crashed: &[NodeId]) {
        let state = &mut self.state;
        state.requests = 0;
        state.round = 0;
        state.violated = Properties::NONE;
        state.items.clear();
        state.slots.clear();
        state.slots.resize(self.model.nodes as usize, Slot::BLANK);
        state.slots[0].set_local(SOURCE);
        crashed.iter().for_each(|id| state.slots[id.index()].set(Slot::CRASHED, true));
        let starters = if self.has(Feature::JointStart) { self.model.nodes } else { 1 };
        for id in (0..starters).map(NodeId) {
            if !self.is_crashed(id) {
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
        }
        self.deferred = local.deferred;
        let packet = local.node.step(self.protocol, input, self);
        local.deferred = std::mem::take(&mut self.deferred);
        // Serial numbers only key the delays, which play no part here.
        local.node.status.serial = 0;
        let slot = &mut self.state.slots[id.index()];
        slot.set(Slot::INFORMED, local.node.status.has_rumor());
        slot.set_local(self.locals.insert_full(local).0);
        packet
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
                self.count_request(call);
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

    fn count_request(&mut self, call: &Call<P>) {
        self.note(Deed::Calls(call.caller(), call.callee()));
        self.state.requests = self.model.nodes.min(self.state.requests + 1);
        let called_twice = self.state.slots[call.callee().index()].is(Slot::CALLED);
        let last_round = f64::from(self.state.round + 1);
        self.judge(Facts { called_twice, last_round, ..self.facts() });
        if called_twice {
            // Who was called has no more bearing, and forgetting it merges states.
            self.state.slots.iter_mut().for_each(|slot| slot.set(Slot::CALLED, false));
        }
        let has_bearing = !self.state.violated.contains(Property::CalledOnce);
        self.state.slots[call.callee().index()].set(Slot::CALLED, has_bearing);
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
        let is_silent = self.under_way().all(Item::is_dormant);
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

    fn cancel(&mut self, alarm: Alarm) {
        self.state.items.retain(|&number| self.items[number as usize].input != Input::Alarm(alarm));
    }

    fn note(&mut self, deed: Deed) {
        if let Some(deeds) = &mut self.deeds {
            deeds.push(deed);
        }
    }
}

impl<P: Protocol> Effects<P> for Stepper<'_, P> {
    fn nodes(&self) -> u32 {
        self.model.nodes
    }

    fn in_rounds(&self) -> bool {
        self.has(Feature::Rounds)
    }

    fn dice(&mut self) -> Key {
        self.has_rolled_dice = true;
        self.dice
    }

    fn begin_call(&mut self, NewCall { mut call, carries_rumor, .. }: NewCall<P>) {
        call.header.serial = 0;
        // Leaving is a move of its own only where something can come between: the rumor, a crash or
        // the end.
        let may_crash = call.caller() != NodeId::SOURCE && self.crashes_left() > 0;
        match carries_rumor {
            Some(carries_rumor) if !may_crash && !self.has(Feature::Endless) => {
                self.send(Packet::Request { call, carries_rumor });
            }
            _ => self.add(Item::new(Input::Ready(call), 0)),
        }
    }

    fn defer_call(&mut self, _: NodeId, callee: NodeId, request: P::Request) {
        self.deferred.push((callee, request));
    }

    fn take_deferred(&mut self, _: NodeId) -> Option<(NodeId, P::Request)> {
        (!self.deferred.is_empty()).then(|| self.deferred.remove(0))
    }

    fn send_message(&mut self, header: Header, message: P::Message) {
        self.send(Packet::Message { header: Header { serial: 0, ..header }, message });
    }

    fn set_timer(&mut self, node: NodeId, ticks: u64) {
        self.cancel(Alarm::Timer(node));
        let wait = if self.has(Feature::Rounds) { ticks } else { 0 };
        self.add(Item::new(Input::Alarm(Alarm::Timer(node)), wait));
    }

    fn watch(&mut self, watcher: NodeId, crashed: NodeId) {
        self.unwatch(watcher, crashed);
        let input = Input::Alarm(Alarm::Notice { watcher, crashed });
        self.add(Item { input, wait: 0, standing: Standing::Dormant });
    }

    fn unwatch(&mut self, watcher: NodeId, crashed: NodeId) {
        self.cancel(Alarm::Notice { watcher, crashed });
    }
}
