//! Where packets are kept under contention, from their issue until they are handled.
//!
//! A packet stays in one place of one pool, and moves from outbox to inbox by its number. Each box
//! is a pairing heap that is threaded through the pool, so an empty one costs four bytes.

use crate::engine::footprint::next_growth;
use crate::node::Packet;
use crate::prefetch::prefetch;
use crate::protocol::Protocol;

const NONE: u32 = u32::MAX;

pub(in crate::engine) struct Parcel<P: Protocol> {
    pub(super) packet: Packet<P>,
    /// Since when it waits: from being ready in an outbox, and from its arrival in an inbox.
    pub(super) since: f64,
    /// When the caller would notice if this request or reply were dropped, unless it has a timeout.
    pub(super) missed_at: f64,
    /// Counts what its sender has issued.
    pub(super) issue: u32,
}

/// An inbox or an outbox. It gives its parcels by time, sender and order of issue.
#[derive(Clone, Copy)]
pub(super) struct Mailbox {
    first: u32,
}

impl Default for Mailbox {
    fn default() -> Self {
        Self { first: NONE }
    }
}

impl Mailbox {
    pub fn first(self) -> Option<u32> {
        Some(self.first).filter(|&first| first != NONE)
    }
}

pub(in crate::engine) struct Place<P: Protocol> {
    parcel: Option<Parcel<P>>,
    child: u32,
    /// For a free place, the next free one.
    sibling: u32,
}

pub(super) struct Parcels<P: Protocol> {
    places: Vec<Place<P>>,
    first_free: u32,
    /// How many are in mailboxes.
    pub queued: usize,
}

impl<P: Protocol> Parcels<P> {
    pub fn new() -> Self {
        Self { places: Vec::new(), first_free: NONE, queued: 0 }
    }

    /// The bytes that a doubling would add, if the pool is nearly full.
    pub fn next_growth(&self) -> usize {
        next_growth::<Place<P>>(self.places.len(), self.places.capacity())
    }

    /// Returns the parcel's number.
    #[inline(always)]
    pub fn store(&mut self, parcel: Parcel<P>) -> u32 {
        let place = Place { parcel: Some(parcel), child: NONE, sibling: NONE };
        if self.first_free == NONE {
            self.places.push(place);
            return self.places.len() as u32 - 1;
        }
        let number = self.first_free;
        self.first_free = std::mem::replace(self.place(number), place).sibling;
        number
    }

    /// Takes a parcel that is in no mailbox.
    #[inline(always)]
    pub fn remove(&mut self, number: u32) -> Parcel<P> {
        self.place(number).sibling = std::mem::replace(&mut self.first_free, number);
        self.place(number).parcel.take().expect("a parcel is removed once")
    }

    #[inline]
    pub fn prefetch(&self, number: u32) {
        prefetch(&self.places, number as usize);
    }

    #[inline(always)]
    pub fn get(&self, number: u32) -> &Parcel<P> {
        self.places[number as usize].parcel.as_ref().expect("the parcel is stored")
    }

    #[inline(always)]
    pub fn get_mut(&mut self, number: u32) -> &mut Parcel<P> {
        self.place(number).parcel.as_mut().expect("the parcel is stored")
    }

    #[inline(always)]
    pub fn push(&mut self, mailbox: &mut Mailbox, number: u32) {
        self.queued += 1;
        mailbox.first = self.meld(mailbox.first, number);
    }

    pub fn pop(&mut self, mailbox: &mut Mailbox) -> Option<u32> {
        let first = mailbox.first()?;
        self.queued -= 1;
        // The children are melded in pairs from the left, and the pairs then from the right.
        let mut child = std::mem::replace(&mut self.place(first).child, NONE);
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
        Some(first)
    }

    fn place(&mut self, number: u32) -> &mut Place<P> {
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
        let key = |parcel: &Parcel<P>| (parcel.since, parcel.packet.sender(), parcel.issue);
        let is_left_first = key(self.get(left)) <= key(self.get(right));
        let (parent, child) = if is_left_first { (left, right) } else { (right, left) };
        self.place(child).sibling = std::mem::replace(&mut self.place(parent).child, child);
        parent
    }
}
