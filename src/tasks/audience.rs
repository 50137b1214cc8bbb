//! What a task tells whoever waits for it, while it works.

use super::copies::Copies;
use crate::parallel;
use crate::problem::{Problem, Result};
use crate::progress::{Progress, Supervisor, TICK};
use crate::scenario::Description;
use std::time::{Duration, Instant};

/// Whoever waits for a task: the terminal, or a caller of the library.
pub(crate) trait Audience: Sync {
    /// Stopping it stops the task.
    fn progress(&self) -> &Progress;

    fn warn(&self, warning: Problem);

    /// Whether it wants to be shown how far the task is.
    fn is_watching(&self) -> bool;

    /// Is called several times a second during a stage.
    fn show(&self, stage: &TaskStage, outlook: Outlook);

    fn end_stage(&self) {}

    /// Where it takes the task's files, if it wants them whether or not there is a folder.
    fn copies(&self) -> Option<&Copies> {
        None
    }
}

/// Work with an outlook of its own: all of a run, or the search of one case.
pub(crate) struct TaskStage<'a> {
    audience: &'a dyn Audience,
    pub scenario: &'a Description,
    /// It is this one of so many, counting from 0.
    pub number: usize,
    pub stages: usize,
    pub began_at: Instant,
}

impl<'a> TaskStage<'a> {
    pub fn new(
        audience: &'a dyn Audience,
        scenario: &'a Description,
        number: usize,
        stages: usize,
    ) -> Self {
        Self { audience, scenario, number, stages, began_at: Instant::now() }
    }

    pub fn show(&self, outlook: Outlook) {
        if self.audience.is_watching() {
            self.audience.show(self, outlook);
        }
    }

    /// Does `work`, and fails if the task is stopped by its end. If there is room for a thread that
    /// ticks, it shows the `outlook`, which is given the time so far.
    pub fn during<T>(
        self,
        can_tick: bool,
        outlook: &(dyn Fn(Duration) -> Outlook + Sync),
        work: impl FnOnce() -> T,
    ) -> Result<T> {
        let done = if can_tick && self.audience.is_watching() {
            parallel::while_ticking(TICK, &|| self.show(outlook(self.began_at.elapsed())), work)
        } else {
            work()
        };
        if self.audience.progress().is_stopped() { Err(Problem::stopped()) } else { Ok(done) }
    }
}

impl Drop for TaskStage<'_> {
    fn drop(&mut self) {
        self.audience.end_stage();
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Outlook {
    pub share_done: f64,
    /// The case that has been running longest.
    pub case: Option<usize>,
    pub left: TimeLeft,
    /// Those that a search has seen, which may be all that shows it to move.
    pub states: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TimeLeft {
    About(Duration),
    /// The time of some of the work is unknown.
    AtLeast(Duration),
}

impl TimeLeft {
    pub const UNKNOWN: Self = Self::AtLeast(Duration::ZERO);
}

impl Outlook {
    /// For work on one case, whose pace is even if `is_steady`.
    pub fn of_share(case: usize, share_done: f64, elapsed: Duration, is_steady: bool) -> Self {
        let left = if is_steady && share_done > 0.0 && share_done < 1.0 {
            TimeLeft::About(duration(elapsed.as_secs_f64() * (1.0 / share_done - 1.0)))
        } else {
            TimeLeft::UNKNOWN
        };
        Self { share_done, case: Some(case), left, states: None }
    }
}

pub(super) fn duration(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds.max(0.0)).unwrap_or(Duration::MAX)
}
