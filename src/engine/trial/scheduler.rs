//! What a timed engine must provide: a place where events wait for their time.

use crate::model::Features;
use crate::node::{Alarm, Input};
use crate::protocol::Protocol;

/// Events come out by time, then by [`Phase`](crate::node::Phase), then in the order in which they
/// went in. Alarms of one time and phase come out in the order of [`Alarm`].
pub(in crate::engine) trait Scheduler<P: Protocol>: Sized {
    /// The features of the trials that it may be given.
    const HANDLES: Features;

    /// `sent_at` comes back with the event. For a request it is when that left, from which timeouts
    /// and detectors count.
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
}
