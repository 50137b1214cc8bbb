//! The terminal: output that survives a closed pipe, its width, colours and Ctrl-C.

use crate::problem::{Problem, Result, Screen};
use crate::progress::Progress;
use crate::prose::visible;
use crate::report::terminal::Terminal;
use std::io::{self, IsTerminal, Write};
use std::sync::Mutex;

const INTERRUPTED: u8 = 130;
const USUAL_WIDTH: usize = 80;
const LEAST_WIDTH: usize = 32;
/// No terminal can report more, and sums of such widths cannot overflow.
const MOST_WIDTH: usize = u16::MAX as usize;

pub(super) static PROGRESS: Progress = Progress::new();
static WAY_ON: Mutex<String> = Mutex::new(String::new());

/// Keeps names and titles from steering the terminal. A `Problem` sees to that itself, since it
/// adds colours.
fn harmless(text: &str) -> String {
    let lines: Vec<_> = text.split('\n').map(visible).collect();
    lines.join("\n")
}

/// A reader that has gone away, such as `head`, is no error.
pub(super) fn print(text: &str) -> Result<()> {
    let text = harmless(text);
    match io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Problem::new(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub(super) fn tell(line: &str) {
    _ = writeln!(io::stderr(), "{}", harmless(line));
}

/// Standard output. Without a terminal its width is that in `COLUMNS`, or the usual one.
pub(super) fn terminal() -> Terminal {
    let measured = terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| width.0.into());
    let width = measured.or_else(|| std::env::var("COLUMNS").ok()?.parse().ok());
    let width = width.filter(|&width| width > 0).unwrap_or(USUAL_WIDTH);
    Terminal { width: width.clamp(LEAST_WIDTH, MOST_WIDTH), is_verbose: false }
}

/// Standard error.
fn screen() -> Screen {
    if !io::stderr().is_terminal() {
        return Screen::LOG;
    }
    let measured = terminal_size::terminal_size_of(io::stderr()).map(|(width, _)| width.0.into());
    Screen {
        has_colour: std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
            && std::env::var_os("TERM").is_none_or(|term| term != "dumb"),
        width: measured.unwrap_or(USUAL_WIDTH).max(LEAST_WIDTH),
    }
}

pub(super) fn error(problem: &Problem) {
    _ = writeln!(io::stderr(), "{}", problem.as_error(screen()));
}

pub(super) fn warn(problem: &Problem) {
    _ = writeln!(io::stderr(), "{}", problem.as_warning(screen()));
}

/// What to tell the user if the job is interrupted from now on.
pub(super) fn on_interrupt(way_on: String) {
    if let Ok(mut stored) = WAY_ON.lock() {
        *stored = way_on;
    }
}

pub(super) fn say_interrupted() -> u8 {
    tell(
        format!("Interrupted. {}", WAY_ON.lock().as_deref().map_or("", String::as_str)).trim_end(),
    );
    INTERRUPTED
}
