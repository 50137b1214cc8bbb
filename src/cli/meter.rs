//! Showing how far long work is: a bar on a terminal, and elsewhere one line if it will take hours.

use super::console;
use crate::parallel;
use crate::problem::Problem;
use crate::progress::TICK;
use crate::prose::{shorten, visible};
use crate::run::{Outlook, TimeLeft};
use crate::scenario::Description;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use std::io::{self, IsTerminal};
use std::sync::Once;
use std::time::{Duration, Instant};

const BAR_STEPS: u64 = 1000;
/// A first estimate is too rough to be the only one.
const SETTLED: Duration = Duration::from_secs(1);
const LONG: Duration = Duration::from_secs(3600);
/// A lower bound below this tells the user nothing.
const TELLING: Duration = Duration::from_secs(10);

pub(super) struct Meter<'a> {
    scenario: &'a Description,
    began_at: Instant,
    medium: Medium,
}

enum Medium {
    Bar(ProgressBar),
    Line(Once),
    Quiet,
}

impl<'a> Meter<'a> {
    pub fn new(scenario: &'a Description, quiet: bool) -> Self {
        let medium = if quiet {
            Medium::Quiet
        } else if io::stderr().is_terminal() {
            let template = "{bar:16} {percent:>3}%  {elapsed} so far, {wide_msg}";
            let style = ProgressStyle::with_template(template).expect("the template is valid");
            Medium::Bar(ProgressBar::new(BAR_STEPS).with_style(style))
        } else {
            Medium::Line(Once::new())
        };
        Self { scenario, began_at: Instant::now(), medium }
    }

    pub fn show(&self, Outlook { share_done, case, left }: Outlook) {
        let (TimeLeft::About(time) | TimeLeft::AtLeast(time)) = left;
        let elapsed = self.began_at.elapsed();
        match &self.medium {
            Medium::Bar(bar) => {
                let name = |number: usize| {
                    let case = shorten(&self.scenario.cases[number].to_string(), 200);
                    format!(" · case {number}: {}", visible(&case))
                };
                let left = amount(left).map_or("time left unknown".into(), |time| time + " left");
                bar.set_message(left + &case.map(name).unwrap_or_default());
                bar.set_position((share_done * BAR_STEPS as f64) as u64);
            }
            Medium::Line(once) if elapsed >= SETTLED && time.saturating_add(elapsed) >= LONG => {
                let line = match amount(left) {
                    Some(time) if elapsed < LONG => format!("This will take {time}."),
                    Some(time) => format!("This has taken an hour, and will take {time} more."),
                    None => "This has taken an hour, and the time left is unknown.".into(),
                };
                once.call_once(|| console::tell(&line));
            }
            Medium::Line(_) | Medium::Quiet => {}
        }
    }

    /// Shows an outlook several times a second while `work` runs. That is given the time so far.
    pub fn during<T>(
        &self,
        outlook: impl Fn(Duration) -> Outlook + Sync,
        work: impl FnOnce() -> T,
    ) -> T {
        if matches!(self.medium, Medium::Quiet) {
            return work();
        }
        parallel::while_ticking(TICK, || self.show(outlook(self.began_at.elapsed())), work)
    }

    pub fn warn(&self, problem: &Problem) {
        match &self.medium {
            Medium::Bar(bar) => bar.suspend(|| console::warn(problem)),
            Medium::Line(_) | Medium::Quiet => console::warn(problem),
        }
    }
}

impl Drop for Meter<'_> {
    fn drop(&mut self) {
        if let Medium::Bar(bar) = &self.medium {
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
