//! The link between long work and whoever waits for it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// Carries progress one way, and the wish to stop the other.
#[derive(Default)]
pub(crate) struct Progress {
    done: AtomicU64,
    is_stopped: AtomicBool,
}

impl Progress {
    pub const fn new() -> Self {
        Self { done: AtomicU64::new(0), is_stopped: AtomicBool::new(false) }
    }

    /// Adds to the work done. Returns `None` if the work should be dropped.
    pub fn advance(&self, work: u64) -> Option<()> {
        self.done.fetch_add(work, Relaxed);
        (!self.is_stopped()).then_some(())
    }

    /// Takes back what a trial reported while it ran, since its caller counts finished trials
    /// whole.
    pub fn retract(&self, work: u64) {
        // Short trials report nothing, and must not fight over this counter.
        if work > 0 {
            self.done.fetch_sub(work, Relaxed);
        }
    }

    pub fn done(&self) -> u64 {
        self.done.load(Relaxed)
    }

    pub fn stop(&self) {
        self.is_stopped.store(true, Relaxed);
    }

    pub fn is_stopped(&self) -> bool {
        self.is_stopped.load(Relaxed)
    }
}
