//! Requests that are sent again after a timeout, and the callee's answer to such a copy.
//!
//! A copy is the packet that left first, and takes no work. It goes the one way of all packets, with
//! draws of its own. No handler learns of it, unless the callee has restarted and so takes it as new.

use super::Trial;
use crate::engine::event::{Parcel, Scheduler, Stage};
use crate::model::{Feature, Header, Leg};
use crate::node::{Call, Packet};
use rustc_hash::FxHashMap;

/// The replies that callees may have to repeat.
#[derive(Default)]
pub(super) struct Answers(FxHashMap<Header, KeptReply>);

struct KeptReply {
    reply: Packet,
    given_at: f64,
    /// Whether the reply, or its latest repetition, has yet to depart.
    is_waiting: bool,
}

impl<S: Scheduler> Trial<'_, S> {
    #[inline]
    pub(super) fn has_retries(&self) -> bool {
        self.setup.has(Feature::Retries)
    }

    pub(super) fn send_again(&mut self, call: Call, carries_rumor: bool, retry: u16) {
        let Call { header, content } = call;
        let packet = Packet { header, leg: Leg::Request, carries_rumor, content };
        let issue = self.next_issue();
        self.post(&Parcel { retry, ..Parcel::new(packet) }, self.now, issue, false);
    }

    pub(super) fn keep_answer(&mut self, reply: Packet) {
        let reply = Packet { content: self.handlers.program.copy(reply.content), ..reply };
        let answer = KeptReply { reply, given_at: self.now, is_waiting: true };
        self.forget_answer(reply.header);
        self.answers.0.insert(reply.header, answer);
    }

    pub(super) fn forget_answer(&mut self, call: Header) {
        if let Some(answer) = self.answers.0.remove(&call) {
            self.forget(answer.reply.content);
        }
    }

    pub(super) fn note_answer_departed(&mut self, call: Header) {
        if let Some(answer) = self.answers.0.get_mut(&call) {
            answer.is_waiting = false;
        }
    }

    /// Deals with a request whose callee remembers another copy. Returns whether it does.
    pub(super) fn answer_again(&mut self, request: &Parcel) -> bool {
        let Packet { header, content, .. } = request.packet;
        let (outages, now) = (&self.world.outages, self.now);
        let answer = self.answers.0.get_mut(&header);
        let Some(answer) = answer.filter(|it| outages.stays_up(header.to, it.given_at, now)) else {
            return false;
        };
        if !std::mem::replace(&mut answer.is_waiting, true) {
            let content = self.handlers.program.copy(answer.reply.content);
            let packet = Packet { content, ..answer.reply };
            let issue = self.next_issue();
            self.post(&Parcel { packet, stage: Stage::Depart, ..*request }, now, issue, true);
        }
        self.forget(content);
        true
    }
}
