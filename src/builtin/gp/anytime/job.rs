//! A node's task of finding out that one block is settled.

use super::blocks::Block;

/// For the left and the right child of a block, whether it is known to be settled: each of its
/// nodes has the rumor, or a call to it has failed.
pub(super) type Settled = [bool; 2];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Job {
    pub block: Block,
    /// It has the first claim to the turns whose numbers end in so many zero bits.
    pub level: u8,
    pub settled: Settled,
    /// The index of the candidate that it polls.
    head: u32,
    /// The index of the first candidate that it has not called.
    next: u32,
    /// The answered polls since it last recruited.
    polls: u32,
}

impl Job {
    pub fn new(block: Block, level: u8) -> Self {
        Self { block, level, settled: [false; 2], head: 0, next: 0, polls: 0 }
    }

    /// The index of the candidate that it calls now. Out of patience, it recruits a deputy.
    pub fn callee(&self, patience: u32) -> u32 {
        if self.polls == patience { self.next } else { self.head }
    }

    /// Takes the reply to that call, if there was one.
    pub fn advance(&mut self, reply: Option<Settled>, patience: u32) {
        if self.polls == patience {
            self.next += 1;
            self.polls = 0;
        } else {
            self.next = self.next.max(self.head + 1);
            match reply {
                Some(_) => self.polls += 1,
                None => self.head += 1,
            }
        }
        let [left, right] = reply.unwrap_or_default();
        self.settled = [self.settled[0] || left, self.settled[1] || right];
    }

    /// Every call carries the rumor, so a job that has called its whole block is done too.
    pub fn is_done(&self, candidates: u32) -> bool {
        self.settled == [true; 2] || self.next == candidates
    }
}
