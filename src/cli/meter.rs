//! Showing how far long work is: a bar on a terminal. Elsewhere a search gets a line now and then,
//! and other work one if it will take hours.

use super::console::{self, PROGRESS};
use crate::numbers::counted;
use crate::parallel::lock;
use crate::problem::Problem;
use crate::progress::Progress;
use crate::prose::{shorten, visible};
use crate::tasks::{Audience, Outlook, TaskStage, TimeLeft};
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use std::io::{self, IsTerminal};
use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

const BAR_STEPS: u64 = 1000;
/// A first estimate is too rough to be the only one.
const SETTLED: Duration = Duration::from_secs(1);
const LONG: Duration = Duration::from_secs(3600);
/// A lower bound below this tells the user nothing.
const TELLING: Duration = Duration::from_secs(10);

/// The lines of a search come at twice the time of the one before, within these distances.
const LINE_GAPS: (Duration, Duration) = (Duration::from_secs(5), Duration::from_secs(60));

/// The terminal, as the audience of a task.
pub(super) struct Meter {
    is_quiet: bool,
    shown: Mutex<Shown>,
}

/// What the present stage has put on the screen.
#[derive(Default)]
struct Shown {
    bar: Option<ProgressBar>,
    has_line: bool,
    /// How long the search had taken at its latest line.
    told_at: Duration,
}

impl Meter {
    pub fn new(is_quiet: bool) -> Self {
        Self { is_quiet, shown: Mutex::default() }
    }

    fn shown(&self) -> MutexGuard<'_, Shown> {
        lock(&self.shown)
    }
}

impl Audience for Meter {
    fn progress(&self) -> &Progress {
        &PROGRESS
    }

    fn warn(&self, warning: Problem) {
        match &self.shown().bar {
            Some(bar) => bar.suspend(|| console::warn(&warning)),
            None => console::warn(&warning),
        }
    }

    fn is_watching(&self) -> bool {
        !self.is_quiet
    }

    fn show(&self, stage: &TaskStage, Outlook { share_done, case, left, states }: Outlook) {
        let (TimeLeft::About(time) | TimeLeft::AtLeast(time)) = left;
        let elapsed = stage.began_at.elapsed();
        let mut shown = self.shown();
        let message = || {
            let name = |number: usize| {
                let case = shorten(&stage.scenario.cases[number].to_string(), 200);
                format!("case {number}: {}", visible(&case))
            };
            let left = amount(left).map_or("time left unknown".into(), |time| time + " left");
            let parts = [Some(left), states.map(|states| counted(states, "state")), case.map(name)];
            Vec::from_iter(parts.into_iter().flatten()).join(" · ")
        };
        if io::stderr().is_terminal() {
            let bar = shown.bar.get_or_insert_with(|| {
                let template = "{bar:16} {percent:>3}%  {elapsed} so far, {wide_msg}";
                let style = ProgressStyle::with_template(template).expect("the template is valid");
                ProgressBar::new(BAR_STEPS).with_style(style).with_elapsed(elapsed)
            });
            bar.set_message(message());
            bar.set_position((share_done * BAR_STEPS as f64) as u64);
        } else if states.is_some() {
            if elapsed >= shown.told_at + shown.told_at.clamp(LINE_GAPS.0, LINE_GAPS.1) {
                shown.told_at = elapsed;
                console::tell(&format!("{} so far, {}", HumanDuration(elapsed), message()));
            }
        } else if !shown.has_line && elapsed >= SETTLED && time.saturating_add(elapsed) >= LONG {
            shown.has_line = true;
            console::tell(&match amount(left) {
                Some(time) if elapsed < LONG => format!("This will take {time}."),
                Some(time) => format!("This has taken an hour, and will take {time} more."),
                None => "This has taken an hour, and the time left is unknown.".into(),
            });
        }
    }

    fn end_stage(&self) {
        if let Some(bar) = std::mem::take(&mut *self.shown()).bar {
            bar.finish_and_clear();
        }
    }
}

/// "about 3 hours", or `None` if nothing is known.
fn amount(left: TimeLeft) -> Option<String> {
    // It rounds by adding to the duration, which must leave room for that.
    let spelled =
        |time: Duration| HumanDuration(time.clamp(Duration::from_secs(1), Duration::MAX / 2));
    match left {
        TimeLeft::About(time) => Some(format!("about {}", spelled(time))),
        TimeLeft::AtLeast(time) => (time >= TELLING).then(|| format!("at least {}", spelled(time))),
    }
}
