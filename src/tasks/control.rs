//! Following and stopping a library call from another thread.

use super::audience::{Audience, Outlook, TaskStage, TimeLeft};
use super::copies::Copies;
use crate::parallel::lock;
use crate::problem::{Error, Problem};
use crate::progress::{Progress, Supervisor};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

/// Follows a call of a [`Simulator`](crate::Simulator) from another thread, and can stop it.
///
/// Hand it to the call with [`Options::control`](crate::Options::control). Its clones share one
/// state, which is brought up to date several times a second, and which describes one call at a
/// time.
#[derive(Clone, Debug, Default)]
pub struct Control {
    progress: Arc<Progress>,
    latest: Arc<Mutex<Headway>>,
}

#[derive(Debug, Default)]
struct Headway {
    share_done: f64,
    case: Option<usize>,
    time_left: Option<Duration>,
}

impl Control {
    /// One that is not stopped.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes the call, and any later one with this control, end soon with an error that
    /// [says so](crate::Error::is_stopped).
    pub fn stop(&self) {
        self.progress.stop();
    }

    /// An estimate from 0 to 1, which can also fall. It is 1 once the call has returned results.
    pub fn share_done(&self) -> f64 {
        self.latest().share_done
    }

    /// The number of the case that has been worked on longest, if there is any telling.
    pub fn case(&self) -> Option<usize> {
        self.latest().case
    }

    /// An estimate, if there is any telling.
    pub fn time_left(&self) -> Option<Duration> {
        self.latest().time_left
    }

    fn latest(&self) -> MutexGuard<'_, Headway> {
        lock(&self.latest)
    }
}

/// The audience of a library call.
pub(crate) struct LibraryCaller {
    control: Control,
    is_watching: bool,
    warnings: Mutex<Vec<String>>,
    pub copies: Option<Copies>,
}

impl LibraryCaller {
    pub fn new(control: Option<&Control>) -> Self {
        let is_watching = control.is_some();
        let control = control.cloned().unwrap_or_default();
        *control.latest() = Headway::default();
        // What an earlier call has done must not count towards this one.
        control.progress.retract(control.progress.done());
        Self { control, is_watching, warnings: Mutex::default(), copies: None }
    }

    /// For when the call has its results. Returns its warnings.
    pub fn finish(self) -> Vec<String> {
        *self.control.latest() =
            Headway { share_done: 1.0, case: None, time_left: Some(Duration::ZERO) };
        std::mem::take(&mut lock(&self.warnings))
    }
}

impl Audience for LibraryCaller {
    fn progress(&self) -> &Progress {
        &self.control.progress
    }

    fn warn(&self, warning: Problem) {
        let warning = Error::from(warning).to_string();
        lock(&self.warnings).push(warning);
    }

    fn copies(&self) -> Option<&Copies> {
        self.copies.as_ref()
    }

    fn is_watching(&self) -> bool {
        self.is_watching
    }

    fn show(&self, stage: &TaskStage, Outlook { share_done, case, left, .. }: Outlook) {
        let share_done = (stage.number as f64 + share_done.min(1.0)) / stage.stages as f64;
        let time_left = match left {
            TimeLeft::About(time) if stage.number + 1 == stage.stages => Some(time),
            TimeLeft::About(_) | TimeLeft::AtLeast(_) => None,
        };
        *self.control.latest() = Headway { share_done, case, time_left };
    }
}
