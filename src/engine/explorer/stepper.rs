//! One state of the search, and what an input does to it.

use super::crash_sets::Absent;
use super::item::{Item, Transit};
use super::outages::Allowance;
use super::state::{Load, Local, Slot, State};
use crate::engine::raised::Raised;
use crate::engine::setup::Setup;
use crate::model::{Feature, Features, Header, Leg, Model, Sides};
use crate::node::{Call, Handlers, Input, NewCall, Packet, Program, Status};
use crate::protocol::{NodeId, Properties};
use crate::random::{Answer, DiceObstacle, Tape};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use std::any::Any;
use std::panic::{self, AssertUnwindSafe};

/// Something that a node did in a move, noted while a counterexample is told.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Act {
    Calls(NodeId, NodeId),
    Tells(NodeId, NodeId),
    Messages(NodeId, NodeId),
    Learns(NodeId),
    /// These two are not told, but show the to-do lists.
    Takes(Input),
    Opens(Call),
}

/// The number of its first `Local`. The blank one comes before.
const SOURCE: usize = 1;

pub(super) struct Stepper<'a> {
    pub handlers: Handlers<'a>,
    pub model: &'a Model,
    pub features: Features,
    pub sides: Option<&'a Sides<'a>>,
    pub(super) allowance: Allowance,
    locals: IndexSet<Local, FxBuildHasher>,
    items: IndexSet<Item, FxBuildHasher>,
    /// These two are of the node that is taking an input.
    pub(super) deferred: Vec<NewCall>,
    pub(super) load: Load,
    pub state: State,
    pub acts: Option<Vec<Act>>,
    /// How often it has started or made a move.
    pub moves: u64,
    /// The message of a handler that has panicked in the latest move. The state is then of no use.
    pub panic: Option<String>,
}

impl<'a> Stepper<'a> {
    pub fn new(program: Box<dyn Program + 'a>, setup: &Setup<'a>, branches: bool) -> Self {
        let mut handlers = Handlers::new(program, setup.world, setup.features);
        handlers.surroundings.tape = branches.then(Tape::default);
        Self {
            handlers,
            model: setup.world.model,
            features: setup.features,
            sides: setup.world.sides.as_ref(),
            allowance: Allowance::of(setup.world.model),
            locals: [Status::default(), Status::SOURCE].into_iter().map(Local::new).collect(),
            items: IndexSet::default(),
            deferred: Vec::new(),
            load: Load::default(),
            state: State::default(),
            acts: None,
            moves: 0,
            panic: None,
        }
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.features.contains(feature)
    }

    /// There is one if every outcome of the dice is tried.
    pub fn tape(&self) -> Option<&Tape> {
        self.handlers.surroundings.tape.as_ref()
    }

    /// Puts this tape in the place of the one that there is, if there is one. Returns that.
    pub fn change_tape(&mut self, tape: Tape) -> Option<Tape> {
        self.handlers.surroundings.tape.as_mut().map(|old| std::mem::replace(old, tape))
    }

    /// Whether what was just done must be done again, with other outcomes of the nodes' dice.
    pub fn has_more_outcomes(&self) -> bool {
        self.tape().is_some_and(Tape::advance)
    }

    /// The outcomes with which it was just done.
    pub fn outcomes(&self) -> Vec<Answer> {
        self.tape().map_or_else(Vec::new, Tape::answers)
    }

    pub fn obstacle(&self) -> Option<DiceObstacle> {
        self.tape()?.obstacle()
    }

    pub fn item(&self, number: u32) -> &Item {
        &self.items[number as usize]
    }

    pub fn under_way(&self) -> impl Iterator<Item = &Item> {
        self.state.items.iter().map(|&number| self.item(number))
    }

    pub fn status(&self, id: NodeId) -> Status {
        self.local(id).node.status
    }

    pub fn is_flow(&self, packet: Packet) -> bool {
        self.has(Feature::Flows) && packet.carries_rumor
    }

    /// How many turns to send must pass before a node with this load has one to spare.
    pub fn backlog(&self, id: NodeId, load: Load) -> u64 {
        u64::from(load.queued) + u64::from(self.state.slots[id.index()].is(Slot::HAS_SENT))
    }

    /// An item's `wait`, or for a node that waits to be idle, its backlog. What has other packets
    /// before it at a port waits too.
    pub fn wait(&self, item: &Item) -> u64 {
        match item.input {
            Input::Idle(id) => {
                let load = self.local(id).load;
                self.backlog(id, load) + u64::from(load.at_port)
            }
            _ => item.wait + u64::from(item.behind),
        }
    }

    /// A rough size of the node states and items, with the values that they own.
    pub fn bytes(&self) -> usize {
        let locals = self.locals.len() * (size_of::<Local>() + 96);
        let items = self.items.len() * (size_of::<Item>() + 48);
        2 * (locals + items + self.handlers.program.bytes())
    }

    /// How long a request, a message or a notice is under way.
    pub fn travel_time(&self) -> u64 {
        self.has(Feature::Rounds).into()
    }

    /// Goes to the first state.
    pub fn start(&mut self, absent: &Absent) {
        self.moves += 1;
        let state = &mut self.state;
        state.requests = 0;
        state.round = 0;
        state.violated = Properties::NONE;
        state.items.clear();
        state.slots.clear();
        state.slots.resize(self.model.nodes as usize, Slot::BLANK);
        state.slots[0].set_local(SOURCE);
        self.begin_without(absent);
        let starters = if self.has(Feature::JointStart) { self.model.nodes } else { 1 };
        for id in (0..starters).map(NodeId) {
            if !self.state.slots[id.index()].is(Slot::CRASHED | Slot::DOWN) && self.panic.is_none()
            {
                self.step(&Input::Start(id), true);
            }
        }
    }

    /// Gives a node an input. Its reply is posted unless nobody waits for that.
    pub fn step(&mut self, input: &Input, is_awaited: bool) {
        let id = input.node();
        self.note(Act::Takes(*input));
        if let Input::Packet(packet) = *input
            && packet.carries_rumor
            && !self.status(id).has_rumor()
        {
            self.note_news(packet);
        }
        let Local { mut node, deferred, load, restarts } = self.local(id).clone();
        (self.deferred, self.load) = (deferred, load);
        let reply = match panic::catch_unwind(AssertUnwindSafe(|| node.step(input, self))) {
            Ok(reply) => reply,
            Err(payload) => {
                self.handlers.forget_actions();
                self.panic = Some(match payload.downcast::<Raised>() {
                    Ok(raised) => raised.message,
                    Err(payload) => format!("node {id} panics: {}", message_of(&*payload)),
                });
                return;
            }
        };
        if let (Some(reply), Input::Packet(request), true) = (reply, input, is_awaited) {
            self.post_reply(reply.to(request), load);
        }
        // Serial numbers only key the delays, which play no part here.
        node.status.serial = 0;
        if self.tape().is_some() {
            node.status.forget_dice();
        }
        self.state.slots[id.index()].set(Slot::INFORMED, node.status.has_rumor());
        let deferred = std::mem::take(&mut self.deferred);
        self.set_local(id, Local { node, deferred, load: self.load, restarts });
    }

    /// Lets a queued packet leave, and those behind it move up. In `Rounds` they do so when the
    /// round ends.
    pub fn depart(&mut self, packet: Packet, is_abandoned: bool) {
        let id = packet.sender();
        self.edit(id, |local| *local.load.line_of(packet) -= 1);
        let is_request = packet.leg.counts_as_request();
        let load = self.local(id).load;
        if load.queued + load.at_port > 0 && !self.has(Feature::Rounds) {
            for mut item in self.take_all(|item| item.queued().is_some() && item.node() == id) {
                if is_request {
                    item.wait = item.wait.saturating_sub(1);
                } else {
                    item.behind = item.behind.saturating_sub(1);
                }
                self.add(item);
            }
        }
        if !is_abandoned {
            self.send(packet.settle(self.status(id).has_rumor()));
        }
    }

    pub fn local(&self, id: NodeId) -> &Local {
        &self.locals[self.state.slots[id.index()].local()]
    }

    fn set_local(&mut self, id: NodeId, local: Local) {
        self.state.slots[id.index()].set_local(self.locals.insert_full(local).0);
    }

    pub fn edit<T>(&mut self, id: NodeId, change: impl FnOnce(&mut Local) -> T) -> T {
        let mut local = self.local(id).clone();
        let result = change(&mut local);
        self.set_local(id, local);
        result
    }

    pub fn send(&mut self, packet: Packet) {
        let header @ Header { from, to, .. } = packet.header;
        match packet.leg {
            Leg::Request => {
                self.note(Act::Calls(from, to));
                self.count_request(header, self.state.round + 1);
            }
            Leg::Tell => {
                self.note(Act::Tells(from, to));
                self.count_request(header, 0);
            }
            Leg::Reply => {}
            Leg::Message => self.note(Act::Messages(from, to)),
        }
        let wait = if packet.leg == Leg::Reply { 0 } else { self.travel_time() };
        self.add(Item::new(Input::Packet(packet), wait));
    }

    /// Puts an item under way. What crashes do to it is done here, since no later order can change
    /// that.
    pub fn add(&mut self, mut item: Item) {
        if self.is_crashed(item.node()) {
            return self.discard(item);
        }
        let origin = self.state.slots[item.origin().index()];
        if item.transit == Transit::Dormant && origin.is(Slot::CRASHED | Slot::RESTARTING) {
            item = Item::new(item.input, self.travel_time());
        } else if origin.is(Slot::CRASHED) {
            item.is_abandoned |= item.awaited().is_some_and(|it| it.header.from == item.origin());
        }
        let number = self.items.insert_full(item).0 as u32;
        self.state.items.insert(self.state.items.partition_point(|&other| other < number), number);
    }

    /// Drops an item. If a caller waits for what comes of it, the call fails.
    pub fn discard(&mut self, item: Item) {
        if let Some(packet) = item.awaited() {
            self.add(Item::new(Input::Failure(packet.call()), item.wait));
        }
    }

    pub fn take(&mut self, number: u32) -> Item {
        self.state.items.remove(self.state.items.partition_point(|&other| other < number));
        *self.item(number)
    }

    pub fn take_all(&mut self, is_wanted: impl Fn(&Item) -> bool) -> Vec<Item> {
        let items = &self.items;
        let taken = self.state.items.extract_if(.., |number| is_wanted(&items[*number as usize]));
        taken.map(|number| items[number as usize]).collect()
    }

    pub fn cancel(&mut self, input: &Input) {
        self.state.items.retain(|&number| self.items[number as usize].input != *input);
    }

    pub fn note(&mut self, act: Act) {
        if let Some(acts) = &mut self.acts {
            acts.push(act);
        }
    }
}

fn message_of(panic: &dyn Any) -> &str {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    owned.or(panic.downcast_ref::<&str>().copied()).unwrap_or("it gives no reason")
}
