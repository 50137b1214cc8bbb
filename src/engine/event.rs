//! The events of the timed engine, and the order of simultaneous ones.

use super::queue::Ranked;
use crate::model::Legs;
use crate::protocol::{NodeId, Protocol};

/// The engine copies events more than it does anything else. With the fields of a call spelled
/// out in this order, they pack without padding and line up with those of a message.
#[derive(Clone)]
#[repr(u8)]
pub(super) enum Event<Request, Reply, Message> {
    Call {
        stage: Stage,
        carries_rumor: bool,
        reply: Option<Reply>,
        caller: NodeId,
        callee: NodeId,
        serial: u32,
        moment: f64,
        request: Request,
    },
    Message {
        sender: NodeId,
        receiver: NodeId,
        message: Message,
    },
    /// Time to look at the alarms.
    Ring,
}

impl<Request, Reply, Message> From<Call<Request, Reply>> for Event<Request, Reply, Message> {
    #[inline(always)]
    fn from(
        Call { caller, callee, serial, request, reply, carries_rumor, stage, moment }: Call<
            Request,
            Reply,
        >,
    ) -> Self {
        Self::Call { stage, carries_rumor, reply, caller, callee, serial, moment, request }
    }
}

pub(super) type EventOf<P> =
    Event<<P as Protocol>::Request, <P as Protocol>::Reply, <P as Protocol>::Message>;
pub(super) type CallOf<P> = Call<<P as Protocol>::Request, <P as Protocol>::Reply>;

#[derive(Clone)]
pub(super) struct Call<Request, Reply> {
    pub caller: NodeId,
    pub callee: NodeId,
    pub serial: u32,
    pub request: Request,
    /// Only on the way back, and not if the call failed.
    pub reply: Option<Reply>,
    /// Of the request on the way there, and of the reply on the way back.
    pub carries_rumor: bool,
    pub stage: Stage,
    /// On the way there: when the request left, or, in a trial with an outbox, when its reply will
    /// be back.
    pub moment: f64,
}

impl<Request, Reply> Call<Request, Reply> {
    #[inline(always)]
    pub fn leg(&self) -> Legs<1> {
        Legs::one(self.caller, self.callee, self.serial)
    }

    #[inline(always)]
    pub fn at(self, stage: Stage, carries_rumor: bool) -> Self {
        Self { stage, carries_rumor, ..self }
    }
}

/// What happens to a call next.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    Leaves,
    Arrives,
    /// After its caller has timed out, so no reply is sent.
    ArrivesLate,
    /// With a reply, or as a failure.
    Resolves,
    TimesOut,
}

impl<Request, Reply, Message> Event<Request, Reply, Message> {
    /// The node whose state the event will need.
    #[inline(always)]
    pub fn place(&self) -> NodeId {
        match *self {
            Self::Call { stage, caller, callee, .. } => {
                std::hint::select_unpredictable(stage == Stage::Arrives, callee, caller)
            }
            Self::Message { receiver, .. } => receiver,
            Self::Ring => NodeId::SOURCE,
        }
    }
}

/// Arrivals, outcomes, timeouts, timers, sends.
impl<Request: Clone, Reply: Clone, Message: Clone> Ranked for Event<Request, Reply, Message> {
    #[inline(always)]
    fn rank(&self) -> usize {
        match self {
            Self::Message { .. } => 0,
            Self::Ring => 3,
            Self::Call { stage, .. } => match stage {
                Stage::Arrives | Stage::ArrivesLate => 0,
                Stage::Resolves => 1,
                Stage::TimesOut => 2,
                Stage::Leaves => 4,
            },
        }
    }
}
