//! The events of the timed engine, and the order of simultaneous ones.

use super::queue::Ranked;
use crate::model::Legs;
use crate::protocol::{NodeId, Protocol};

#[derive(Clone)]
pub(super) enum Event<Request, Reply, Message> {
    Call(Call<Request, Reply>),
    Message { sender: NodeId, receiver: NodeId, message: Message },
    /// Time to look at the alarms.
    Ring,
}

pub(super) type EventOf<P> = Event<<P as Protocol>::Request, <P as Protocol>::Reply, <P as Protocol>::Message>;
pub(super) type CallOf<P> = Call<<P as Protocol>::Request, <P as Protocol>::Reply>;

#[derive(Clone)]
pub(super) struct Call<Request, Reply> {
    pub caller: NodeId,
    pub callee: NodeId,
    pub serial: u32,
    pub request: Request,
    pub stage: Stage<Reply>,
}

impl<Request, Reply> Call<Request, Reply> {
    #[inline(always)]
    pub fn leg(&self) -> Legs<1> {
        Legs::one(self.caller, self.callee, self.serial)
    }

    #[inline(always)]
    pub fn at(self, stage: Stage<Reply>) -> Self {
        Self { stage, ..self }
    }
}

/// What happens to a call next.
#[derive(Clone)]
pub(super) enum Stage<Reply> {
    Leaves,
    /// A request is no longer `awaited` if its caller times out before it arrives.
    Arrives { carries_rumor: bool, awaited: bool },
    Answered { reply: Reply, carries_rumor: bool },
    Fails,
    TimesOut,
}

/// Arrivals, outcomes, timeouts, timers, sends.
impl<Request: Clone, Reply: Clone, Message: Clone> Ranked for Event<Request, Reply, Message> {
    #[inline(always)]
    fn rank(&self) -> usize {
        match self {
            Self::Message { .. } | Self::Call(Call { stage: Stage::Arrives { .. }, .. }) => 0,
            Self::Call(Call { stage: Stage::Answered { .. } | Stage::Fails, .. }) => 1,
            Self::Call(Call { stage: Stage::TimesOut, .. }) => 2,
            Self::Ring => 3,
            Self::Call(Call { stage: Stage::Leaves, .. }) => 4,
        }
    }
}
