//! The inboxes and outboxes of all hosts.
//!
//! Each box is a pairing heap that is threaded through one list, so an empty one costs four bytes.
//! A parcel's place in that list is the number of its content, which no other packet has meanwhile.

use super::chain::next_growth;
use super::event::Parcel;
use crate::node::ValueId;
use crate::prefetch::prefetch;

const NONE: u32 = u32::MAX;

/// It gives its parcels by time, sender and order of issue.
#[derive(Clone, Copy)]
pub(super) struct Mailbox {
    first: u32,
}

impl Default for Mailbox {
    fn default() -> Self {
        Self { first: NONE }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Waiting {
    pub parcel: Parcel,
    /// From being ready in an outbox, and from its arrival in an inbox.
    pub since: f64,
    issue: u64,
    child: u32,
    sibling: u32,
}

#[derive(Default)]
pub(super) struct Mailboxes {
    places: Vec<Waiting>,
    len: usize,
}

impl Mailboxes {
    /// How many parcels wait in all of them.
    pub fn len(&self) -> usize {
        self.len
    }

    /// The bytes that a doubling would add, if the list is nearly full.
    pub fn next_growth(&self) -> usize {
        next_growth::<Waiting>(self.places.len(), self.places.capacity())
    }

    /// Takes a new parcel. `issue` rises with each that its sender issues.
    pub fn post(&mut self, outbox: &mut Mailbox, parcel: Parcel, since: f64, issue: u64) {
        let waiting = Waiting { parcel, since, issue, child: NONE, sibling: NONE };
        let number = parcel.packet.content.0;
        if number as usize >= self.places.len() {
            self.places.resize(number as usize + 1, waiting);
        }
        *self.place(number) = waiting;
        self.len += 1;
        outbox.first = self.meld(outbox.first, number);
    }

    /// Takes a parcel that has been posted and popped before.
    pub fn deliver(&mut self, inbox: &mut Mailbox, parcel: Parcel, since: f64) {
        self.post(inbox, parcel, since, self.places[parcel.packet.content.index()].issue);
    }

    pub fn first(&self, mailbox: Mailbox) -> Option<&Waiting> {
        self.places.get(mailbox.first as usize)
    }

    pub fn pop(&mut self, mailbox: &mut Mailbox) -> Option<Parcel> {
        let Waiting { parcel, mut child, .. } = *self.first(*mailbox)?;
        self.len -= 1;
        // The children are melded in pairs from the left, and the pairs then from the right.
        let mut pairs = NONE;
        while child != NONE {
            let second = self.detach(child);
            let next = if second == NONE { NONE } else { self.detach(second) };
            let pair = self.meld(child, second);
            self.place(pair).sibling = pairs;
            pairs = pair;
            child = next;
        }
        mailbox.first = NONE;
        while pairs != NONE {
            let next = self.detach(pairs);
            mailbox.first = self.meld(mailbox.first, pairs);
            pairs = next;
        }
        Some(parcel)
    }

    #[inline]
    pub fn prefetch(&self, content: ValueId) {
        prefetch(&self.places, content.index());
    }

    #[inline]
    pub fn prefetch_first(&self, mailbox: Mailbox) {
        if mailbox.first != NONE {
            prefetch(&self.places, mailbox.first as usize);
        }
    }

    fn place(&mut self, number: u32) -> &mut Waiting {
        &mut self.places[number as usize]
    }

    /// Returns the sibling that it had.
    fn detach(&mut self, number: u32) -> u32 {
        std::mem::replace(&mut self.place(number).sibling, NONE)
    }

    fn meld(&mut self, left: u32, right: u32) -> u32 {
        if left == NONE || right == NONE {
            return left.min(right);
        }
        let key = |number: u32| {
            let Waiting { parcel, since, issue, .. } = &self.places[number as usize];
            (*since, parcel.packet.sender(), *issue)
        };
        let (parent, child) = if key(left) <= key(right) { (left, right) } else { (right, left) };
        self.place(child).sibling = std::mem::replace(&mut self.place(parent).child, child);
        parent
    }
}
