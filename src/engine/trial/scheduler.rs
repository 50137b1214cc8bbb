//! What a timed engine must provide: a place where events wait for their time.

use super::Network;
use crate::model::Features;
use crate::node::{Alarm, Call, Input};
use crate::protocol::Protocol;

/// A time that travels with a request, and from which the time of its outcome is worked out. Inputs
/// that are no requests have one too, which is ignored.
#[derive(Clone, Copy)]
pub(in crate::engine) enum Stamp {
    /// When the request left, from which timeouts and detectors count.
    SentAt(f64),
    /// When the reply will be back. Only a scheduler that handles nothing that could delay or
    /// prevent a reply can know this.
    ReplyAt(f64),
}

/// Events come out by time, then by [`Phase`](crate::node::Phase), then in the order in which they
/// went in. Alarms of one time and phase come out in the order of [`Alarm`].
pub(in crate::engine) trait Scheduler<P: Protocol>: Sized {
    /// The features of the trials that it may be given.
    const HANDLES: Features;

    /// The event comes back with a [`Stamp`]: `sent_at`, unless the scheduler knows better.
    fn schedule(&mut self, time: f64, input: Input<P>, sent_at: f64);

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

    /// A shortcut may keep a call that has just begun, to send it together with others. It returns
    /// the call if it does not.
    #[inline]
    fn hold(_: &mut Network<P, Self>, call: Call<P>, _carries_rumor: bool) -> Option<Call<P>> {
        Some(call)
    }

    /// Sends the calls that it holds.
    fn flush(_: &mut Network<P, Self>) {}
}
