//! A state of the whole system, and the set of those seen so far. States are compared exactly.

use crate::engine::node::Node;
use crate::protocol::{NodeId, Outcome, Properties, Protocol};
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// All that one node holds.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Local<State, Request> {
    pub node: Node<State>,
    pub deferred: Vec<(NodeId, Request)>,
}

pub(super) type LocalOf<P> = Local<<P as Protocol>::State, <P as Protocol>::Request>;

/// Something under way that will be an input of the node `to`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Item<Request, Reply, Message> {
    pub from: NodeId,
    pub to: NodeId,
    /// Rounds until it is due; always 0 without rounds.
    pub wait: u64,
    pub content: Content<Request, Reply, Message>,
}

pub(super) type ItemOf<P> =
    Item<<P as Protocol>::Request, <P as Protocol>::Reply, <P as Protocol>::Message>;
pub(super) type ContentOf<P> =
    Content<<P as Protocol>::Request, <P as Protocol>::Reply, <P as Protocol>::Message>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Content<Request, Reply, Message> {
    /// The request that `to` is about to send to `from`.
    Unsent(Request),
    Request {
        request: Request,
        carries_rumor: bool,
        awaited: bool,
    },
    Outcome {
        request: Request,
        outcome: Outcome<Reply>,
        carries_rumor: bool,
    },
    Message(Message),
    Timer,
    /// `to` watches `from`, which is still alive.
    Watch,
    Notice,
}

impl<Request, Reply, Message> Content<Request, Reply, Message> {
    /// Its place within a round, as in the timed engine.
    pub fn rank(&self) -> u8 {
        match self {
            Self::Request { .. } | Self::Message(_) => 0,
            Self::Outcome { .. } => 1,
            Self::Watch | Self::Notice => 2,
            Self::Timer => 3,
            Self::Unsent(_) => 4,
        }
    }
}

/// The number of a node's `Local`, and what the monitor needs to know about the node.
#[derive(Clone, Copy)]
pub(super) struct Slot(u32);

impl Slot {
    pub const CRASHED: u32 = 1 << 31;
    pub const CALLED: u32 = 1 << 30;
    pub const INFORMED: u32 = 1 << 29;
    const FLAGS: u32 = Self::CRASHED | Self::CALLED | Self::INFORMED;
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

    pub fn all_informed(&self) -> bool {
        self.uninformed().next().is_none()
    }
}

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
        // A check has at most 2^12 nodes, so the counts share a word.
        words.push(state.requests << 19 | state.round << 6 | u32::from(state.violated.0));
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
        state.requests = words[0] >> 19;
        state.round = (words[0] >> 6) % (1 << 13);
        state.violated = Properties(words[0] as u8 % 64);
        let (slots, items) = words[1..].split_at(self.nodes);
        state.slots.clear();
        state.slots.extend(slots.iter().map(|&word| Slot(word)));
        items.clone_into(&mut state.items);
    }
}
