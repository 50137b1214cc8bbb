//! The events of a timed trial, and the place where they wait for their time.

use crate::model::Header;
use crate::node::{Alarm, Call, Input, Packet, Phase};
use crate::protocol::NodeId;

#[derive(Clone, Copy)]
pub(super) enum Event {
    /// A packet reaches its next stage.
    Parcel(Parcel),
    /// A detector that is never wrong gives up on a call.
    Failure(Call),
    /// A caller has waited as long as it will. Under `LogP` every failure comes this way.
    Timeout(Call),
    Alarm(Alarm),
    /// A host comes up, late or after a crash.
    ComeUp(NodeId),
    /// A node has done all its work, unless it has issued more meanwhile.
    Idle(NodeId),
    /// A host crashes with packets that may wait there, under any contention.
    Crash(NodeId),
    /// These two occur only under `Shared`, and stand for all hosts.
    EndFlows,
    StartFlows,
    /// The remaining ones occur only under `LogP`.
    StartReceive(NodeId),
    StartSend(NodeId),
    /// Of the nodes that may start a send in this instant, the one with the lowest id does.
    NextSender(NodeId),
}

/// A packet on its way.
#[derive(Clone, Copy)]
pub(super) struct Parcel {
    pub packet: Packet,
    /// The one that it waits for.
    pub stage: Stage,
    /// When the caller gives up if this request or reply gets no further. It is infinite where
    /// nothing can stop it.
    pub fails_at: f64,
    /// For a request or its reply: how many copies of the request went before this one.
    pub retry: u16,
    /// Whether it is a flow that its receiver's crash has cut short.
    pub is_spoiled: bool,
}

impl Parcel {
    /// One that has yet to depart.
    #[inline]
    pub fn new(packet: Packet) -> Self {
        Self { packet, stage: Stage::Depart, fails_at: f64::INFINITY, retry: 0, is_spoiled: false }
    }

    /// What its delays, its loss and its callee's sleep are drawn from.
    #[inline]
    pub fn draws(&self) -> Header {
        self.packet.header.of_retry(self.retry)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    Depart,
    Arrive,
    Handle,
}

impl Event {
    /// The node at which it happens.
    #[inline]
    pub fn node(&self) -> NodeId {
        match *self {
            Self::Parcel(Parcel { packet, stage: Stage::Depart, .. }) => packet.sender(),
            Self::Parcel(Parcel { packet, .. }) => packet.receiver(),
            Self::Failure(call) | Self::Timeout(call) => call.header.from,
            Self::Alarm(alarm) => Input::Alarm(alarm).node(),
            Self::ComeUp(node)
            | Self::Idle(node)
            | Self::StartReceive(node)
            | Self::StartSend(node)
            | Self::NextSender(node)
            | Self::Crash(node) => node,
            Self::EndFlows | Self::StartFlows => NodeId::SOURCE,
        }
    }

    #[inline]
    pub fn phase(&self) -> Phase {
        match *self {
            Self::Parcel(Parcel { stage: Stage::Arrive, .. }) | Self::ComeUp(_) => Phase::Arrival,
            Self::Crash(_) => Phase::Crash,
            Self::EndFlows => Phase::FlowEnd,
            Self::StartFlows => Phase::FlowStart,
            Self::Parcel(Parcel { stage: Stage::Handle, .. }) | Self::Failure(_) => Phase::Outcome,
            Self::StartReceive(_) => Phase::Receipt,
            Self::Timeout(_) => Phase::Timeout,
            Self::Alarm(alarm) => Input::Alarm(alarm).phase(),
            Self::Parcel(Parcel { stage: Stage::Depart, .. }) | Self::StartSend(_) => {
                Phase::Departure
            }
            Self::Idle(_) | Self::NextSender(_) => Phase::Idle,
        }
    }
}

/// Events come out by time, then by [`Phase`], then in the order in which they went in. Alarms of
/// one time and phase come out in the order of [`Alarm`].
pub(super) trait Scheduler {
    fn schedule(&mut self, time: f64, event: Event);

    /// Sets an alarm, or moves it if it is set.
    fn set_alarm(&mut self, alarm: Alarm, time: f64);

    fn cancel_alarm(&mut self, alarm: Alarm);

    fn alarm_time(&self, alarm: Alarm) -> Option<f64>;

    /// The number of events that wait, without alarms.
    fn waiting(&self) -> usize;

    /// The bytes that it may soon allocate in one piece, beyond the estimate of its footprint.
    fn next_growth(&self) -> u64 {
        0
    }
}
