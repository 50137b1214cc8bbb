//! A state of the whole system, and the set of those seen so far. States are compared exactly.

use crate::node::{NewCall, Node, Packet, Status, ValueId};
use crate::protocol::{NodeId, Properties, Property};
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// All that one node holds.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Local {
    pub node: Node,
    pub deferred: Vec<NewCall>,
    pub load: Load,
    /// How often it has crashed to come up again.
    pub restarts: u32,
}

impl Local {
    /// With the default state, which is the first that a program has.
    pub fn new(status: Status) -> Self {
        let node = Node { state: ValueId(0), status };
        Self { node, deferred: Vec::new(), load: Load::default(), restarts: 0 }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Load {
    /// Counted only if the window is wider than one.
    pub open_calls: u32,
    /// Its calls and tells that have yet to leave.
    pub queued: u32,
    /// Its replies and bare messages that have yet to leave.
    pub at_port: u32,
}

impl Load {
    /// The count that such a packet belongs to until it leaves.
    pub fn line_of(&mut self, packet: Packet) -> &mut u32 {
        if packet.leg.counts_as_request() { &mut self.queued } else { &mut self.at_port }
    }
}

/// The number of a node's `Local`, and what the monitor needs to know about the node.
#[derive(Clone, Copy)]
pub(super) struct Slot(u32);

impl Slot {
    pub const CRASHED: u32 = 1 << 31;
    pub const CALLED: u32 = 1 << 30;
    pub const INFORMED: u32 = 1 << 29;
    /// A call or tell has left it in this round.
    pub const HAS_SENT: u32 = 1 << 28;
    /// It is late, and has not come up yet.
    pub const LATE: u32 = 1 << 27;
    /// It has crashed, and will come up.
    pub const RESTARTING: u32 = 1 << 26;
    pub const DOWN: u32 = Self::LATE | Self::RESTARTING;
    const FLAGS: u32 = Self::CRASHED | Self::CALLED | Self::INFORMED | Self::HAS_SENT | Self::DOWN;
    pub const BLANK: Self = Self(0);

    pub fn local(self) -> usize {
        (self.0 & !Self::FLAGS) as usize
    }

    pub fn set_local(&mut self, local: usize) {
        self.0 = self.0 & Self::FLAGS | local as u32;
    }

    pub fn is(self, flags: u32) -> bool {
        self.0 & flags != 0
    }

    pub fn set(&mut self, flags: u32, is_on: bool) {
        self.0 = if is_on { self.0 | flags } else { self.0 & !flags };
    }
}

/// Node states and items are numbered once, so that a state is a short list of numbers.
#[derive(Default)]
pub(super) struct State {
    /// Both stop at n, past which nothing is left to judge; else no state could ever repeat.
    pub requests: u32,
    pub round: u32,
    /// The properties that are violated whatever comes next.
    pub violated: Properties,
    pub slots: Vec<Slot>,
    /// Sorted.
    pub items: Vec<u32>,
}

impl State {
    pub fn crashed(&self) -> u32 {
        self.slots.iter().filter(|slot| slot.is(Slot::CRASHED)).count() as u32
    }

    pub fn uninformed(&self) -> impl Iterator<Item = NodeId> {
        (0..)
            .zip(&self.slots)
            .filter(|(_, slot)| !slot.is(Slot::CRASHED | Slot::INFORMED))
            .map(|(id, _)| NodeId(id))
    }

    pub fn down(&self) -> impl Iterator<Item = NodeId> {
        (0..).zip(&self.slots).filter(|(_, slot)| slot.is(Slot::DOWN)).map(|(id, _)| NodeId(id))
    }

    pub fn all_informed(&self) -> bool {
        self.uninformed().next().is_none()
    }
}

/// The most nodes in a search. It lets the two counts of a state share a word with its properties.
pub(crate) const MAX_NODES: u32 = 1 << 12;
const COUNT_BITS: u32 = MAX_NODES.ilog2() + 1;
const PROPERTY_BITS: u32 = Property::ALL.len() as u32;
const _: () = assert!(2 * COUNT_BITS + PROPERTY_BITS <= u32::BITS, "a state needs another word");

/// Every state so far, numbered in order of discovery.
pub(super) struct Visited {
    nodes: usize,
    words: Vec<u32>,
    /// Where each state starts in `words`, and where the last one ends.
    starts: Vec<usize>,
    numbers: HashTable<u32>,
}

impl Visited {
    pub fn new(nodes: u32) -> Self {
        Self {
            nodes: nodes as usize,
            words: Vec::new(),
            starts: vec![0],
            numbers: HashTable::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn bytes(&self) -> usize {
        4 * self.words.len() + 8 * self.starts.len() + 5 * self.numbers.capacity()
    }

    /// The state's number, and whether it is new.
    pub fn insert(&mut self, state: &State) -> (u32, bool) {
        let Self { words, starts, numbers, .. } = self;
        let start = words.len();
        let counts = state.requests << COUNT_BITS | state.round;
        words.push(counts << PROPERTY_BITS | u32::from(state.violated.0));
        words.extend(state.slots.iter().map(|slot| slot.0));
        words.extend(&state.items);
        let stored = |&number: &u32| &words[starts[number as usize]..starts[number as usize + 1]];
        let hash = FxBuildHasher.hash_one(&words[start..]);
        if let Some(&number) = numbers.find(hash, |number| *stored(number) == words[start..]) {
            words.truncate(start);
            return (number, false);
        }
        let number = starts.len() as u32 - 1;
        numbers.insert_unique(hash, number, |number| FxBuildHasher.hash_one(stored(number)));
        starts.push(words.len());
        (number, true)
    }

    pub fn load(&self, number: u32, state: &mut State) {
        let words = &self.words[self.starts[number as usize]..self.starts[number as usize + 1]];
        let counts = words[0] >> PROPERTY_BITS;
        state.requests = counts >> COUNT_BITS;
        state.round = counts % (1 << COUNT_BITS);
        state.violated = Properties((words[0] % (1 << PROPERTY_BITS)) as u8);
        let (slots, items) = words[1..].split_at(self.nodes);
        state.slots.clear();
        state.slots.extend(slots.iter().map(|&word| Slot(word)));
        items.clone_into(&mut state.items);
    }
}
