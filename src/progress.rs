//! The link between long work and whoever waits for it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

/// How often progress is shown.
pub(crate) const TICK: Duration = Duration::from_millis(150);

/// What an engine reports to, and what can tell it to drop its trial.
pub(crate) trait Supervisor: Sync {
    /// Adds to the work done. Returns `None` if the work should be dropped.
    fn advance(&self, work: u64) -> Option<()>;

    /// Takes back what a trial reported while it ran, since finished trials are counted whole.
    fn retract(&self, work: u64);

    fn is_stopped(&self) -> bool;

    /// Returns `None` if the work should be dropped, because memory would run out if it went on and
    /// took so many bytes at once.
    fn make_room(&self, _bytes: u64) -> Option<()> {
        Some(())
    }
}

/// Carries progress one way, and the wish to stop the other.
#[derive(Debug, Default)]
pub(crate) struct Progress {
    done: AtomicU64,
    is_stopped: AtomicBool,
}

impl Progress {
    pub const fn new() -> Self {
        Self { done: AtomicU64::new(0), is_stopped: AtomicBool::new(false) }
    }

    pub fn done(&self) -> u64 {
        self.done.load(Relaxed)
    }

    pub fn stop(&self) {
        self.is_stopped.store(true, Relaxed);
    }
}

impl Supervisor for Progress {
    fn advance(&self, work: u64) -> Option<()> {
        self.done.fetch_add(work, Relaxed);
        (!self.is_stopped()).then_some(())
    }

    fn retract(&self, work: u64) {
        // Short trials report nothing, and must not fight over this counter.
        if work > 0 {
            self.done.fetch_sub(work, Relaxed);
        }
    }

    fn is_stopped(&self) -> bool {
        self.is_stopped.load(Relaxed)
    }
}
