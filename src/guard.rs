//! Dropping a trial before it exhausts the memory.
//!
//! A plan rests on estimates, and what a protocol allocates in a storm of retries has none. So the
//! engines ask a guard for room every so often, and it looks at what the process really uses.

use crate::memory::Gauge;
use crate::progress::{Progress, Supervisor};
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// Looking takes about ten microseconds, and a thread fills a few megabytes in this time.
const BETWEEN_LOOKS: Duration = Duration::from_millis(2);
/// What must stay free for that, and for saying why the trial was dropped.
const MARGIN: u64 = 12 << 20;

/// Supervises the trials of one thread.
pub(crate) struct Guard<'a> {
    /// Stops all work.
    outer: &'a Progress,
    /// The thread's present trial reports to this.
    pub progress: Progress,
    /// Shared by the threads that run side by side. The guard stops it when memory is short.
    halt: &'a Progress,
    gauge: Gauge,
    left_at_first: u64,
    /// What the plan expects all those threads to take.
    planned: u64,
    latest: Mutex<Measurement>,
}

struct Measurement {
    at: Instant,
    left: u64,
    /// The most that use has grown from one look to the next, beyond what was planned.
    largest_leap: u64,
}

impl<'a> Guard<'a> {
    pub fn new(outer: &'a Progress, halt: &'a Progress, gauge: Gauge, planned: u64) -> Self {
        let left = gauge.left();
        Self {
            outer,
            progress: Progress::new(),
            halt,
            gauge,
            left_at_first: left,
            planned,
            latest: Mutex::new(Measurement { at: Instant::now(), left, largest_leap: 0 }),
        }
    }

    fn has_room(&self, bytes: u64) -> bool {
        let Ok(mut latest) = self.latest.lock() else { return true };
        if latest.at.elapsed() >= BETWEEN_LOOKS {
            let left = self.gauge.left();
            let unplanned = self.left_at_first.saturating_sub(left).saturating_sub(self.planned);
            let leap = latest.left.saturating_sub(left).min(unplanned);
            *latest = Measurement {
                at: Instant::now(),
                left,
                largest_leap: latest.largest_leap.max(leap),
            };
        }
        // What an earlier attempt freed may still count as used, and is used again first.
        let margin = if latest.left < self.left_at_first { MARGIN } else { 0 };
        // A list that has doubled will double again.
        latest.left >= margin + bytes.max(2 * latest.largest_leap)
    }
}

impl Supervisor for Guard<'_> {
    fn advance(&self, work: u64) -> Option<()> {
        self.progress.advance(work).filter(|()| !self.is_stopped())
    }

    fn retract(&self, work: u64) {
        self.progress.retract(work);
    }

    fn is_stopped(&self) -> bool {
        self.outer.is_stopped() || self.halt.is_stopped()
    }

    fn make_room(&self, bytes: u64) -> Option<()> {
        if !self.has_room(bytes) {
            self.halt.stop();
        }
        (!self.is_stopped()).then_some(())
    }
}
