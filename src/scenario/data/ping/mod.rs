//! Saved output of `ping` and its kin, from any system and in any language.

mod line;

use super::account::{Account, Loaded};
use super::cells::{is_missing, is_numeric};
use super::dialect::is_comment;
use super::numbers::push;
use super::source::Source;
use crate::problem::{Problem, Result};
use line::{PingLine, is_surely_a_reply, names_a_statistic, recap};

/// Whether a file that starts with these lines is such output, and no table that mentions a time.
pub(super) fn is_ping(lines: &[&str]) -> bool {
    let (mut replies, mut rows, mut has_banner) = (0, 0, false);
    for line in lines.iter().filter(|line| !is_comment(line)) {
        has_banner |= ["PING ", "ARPING ", "Pinging "].iter().any(|start| line.starts_with(start))
            && line.contains(|letter: char| letter.is_ascii_digit());
        match PingLine::of(line) {
            PingLine::Reply { .. } | PingLine::Recap => replies += 1,
            PingLine::Summary { .. }
                if line.contains("xmt/rcv") || line.contains("transmitted") =>
            {
                has_banner = true
            }
            _ => {
                let is_row = line.split([',', ';', '\t']).any(|cell| is_numeric(cell.trim()))
                    || line
                        .split_whitespace()
                        .skip(1)
                        .all(|cell| is_numeric(cell) || is_missing(cell))
                        && line.split_whitespace().any(is_numeric);
                rows += usize::from(is_row);
            }
        }
    }
    replies >= rows.max(1) || (has_banner && rows == 0)
}

/// The probes that gave no time, as each kind of line tells it.
#[derive(Default)]
struct Losses {
    lines: u64,
    gaps: u64,
    last_sequence: Option<u64>,
    sent: u64,
    received: u64,
    /// The lines that have counted what was sent.
    summaries: u64,
    /// Of `lines`, those that are replies.
    untimed: u64,
}

impl Losses {
    fn note_sequence(&mut self, sequence: u64) {
        match self.last_sequence {
            // A reply that was overtaken fills a gap. A count from the start is another run.
            Some(last) if sequence < last && sequence > 1 && self.gaps > 0 => {
                return self.gaps -= 1;
            }
            Some(last) => {
                self.gaps =
                    self.gaps.saturating_add(sequence.saturating_sub(last).saturating_sub(1))
            }
            None => {}
        }
        self.last_sequence = Some(sequence);
    }

    fn count(&self, replies: u64) -> u64 {
        if self.sent >= replies.max(1) {
            self.sent - replies
        } else {
            self.lines.max(self.gaps).max(self.sent.saturating_sub(self.received))
        }
    }
}

/// The round-trip times in milliseconds.
pub(super) fn read(source: &Source) -> Result<Loaded<Vec<f64>>> {
    let file = &source.name;
    let (mut times, mut recapped) = (Vec::new(), Vec::new());
    let (mut bounds, mut duplicates, mut recapped_losses) = (0, 0, 0);
    let (mut is_among_replies, mut unknown) = (false, 0);
    let mut losses = Losses::default();
    let (mut has_sure_reply, mut statistics) = (false, 0);
    source.each_line(|_, line| {
        let kind = PingLine::of(line);
        is_among_replies = match kind {
            PingLine::Reply { .. } => true,
            PingLine::Break | PingLine::Summary { .. } => false,
            _ => is_among_replies,
        };
        match kind {
            PingLine::Reply { time, sequence } => {
                push(&mut times, time.milliseconds, source)?;
                has_sure_reply = has_sure_reply || is_surely_a_reply(line);
                bounds += usize::from(time.is_bound);
                sequence.into_iter().for_each(|sequence| losses.note_sequence(sequence));
            }
            PingLine::Duplicate => duplicates += 1,
            PingLine::Lost => losses.lines += 1,
            PingLine::Untimed => {
                losses.lines += 1;
                losses.untimed += 1;
            }
            PingLine::Summary { sent, received } => {
                losses.summaries += u64::from(sent > 0);
                losses.sent += sent;
                losses.received += received;
            }
            PingLine::Recap => {
                for cell in recap(line).into_iter().flatten() {
                    match cell.parse::<f64>() {
                        Ok(time) => push(&mut recapped, time + 0.0, source)?,
                        Err(_) => recapped_losses += 1,
                    }
                }
            }
            PingLine::Other => unknown += usize::from(is_among_replies),
            PingLine::Remark | PingLine::Break => {}
        }
        let is_prose = matches!(kind, PingLine::Other | PingLine::Break);
        statistics += usize::from(is_prose && names_a_statistic(line));
        Ok(())
    })?;
    // The few times in a benchmark's report, such as how long it ran, look like replies.
    if (1..=statistics).contains(&times.len()) && !has_sure_reply && losses.sent == 0 {
        return Err(Problem::new(format!("{file} holds a summary, and no samples"))
            .remedy("save each measurement, as with sockperf's `--full-log`"));
    }
    if times.is_empty() {
        times = recapped;
    }
    losses.lines = losses.lines.max(recapped_losses);
    if times.is_empty() {
        return Err(without_replies(file, &losses));
    }
    let mut account =
        Account { shape: "replies to ping".into(), unit: Some("ms"), ..Account::default() };
    let lost = losses.count(times.len() as u64);
    account.skip(lost as usize, "ping", " without a reply");
    account.skip(duplicates, "duplicate", "");
    if lost > 0 {
        let sent = lost.saturating_add(times.len() as u64);
        let problem = Problem::new(format!(
            "{lost} of the {sent} pings in {file} got no reply, and are left out"
        ));
        account.warn(problem.remedy("to simulate lost messages, give `Async` a `loss`"));
    }
    // Without a summary, a timeout in another language is known by nothing else.
    if unknown > 0 && losses.sent == 0 && lost == 0 {
        account.skip(unknown, "line", " without a time");
        account.warn(Problem::new(format!(
            "lines among the replies in {file} give no time, and may be lost pings: {unknown}"
        )));
    }
    if duplicates > 0 {
        account
            .warn(Problem::new(format!("duplicate replies in {file} are left out: {duplicates}")));
    }
    if bounds > 0 {
        account.warn(Problem::new(format!(
            "{bounds} replies in {file} give only an upper bound, such as `<1ms`, \
             which is taken as their time"
        )));
    }
    Ok(Loaded { contents: times, account })
}

fn without_replies(file: &str, losses: &Losses) -> Problem {
    let Losses { sent, received, lines, summaries, untimed, .. } = *losses;
    if untimed > 0 {
        Problem::new(format!("{untimed} pings in {file} were answered, but have no times"))
            .remedy("the packets were too small to hold one; run it with `-s 16` or more")
    } else if received > 0 && lines == 0 {
        // One summary may include another.
        let count = if summaries > 1 { "some".into() } else { format!("{received} of {sent}") };
        Problem::new(format!(
            "{file} holds only the summary of a `ping`: {count} were answered, \
             but their times are not there"
        ))
        .remedy("run it without `-q`, and save all that it prints")
    } else {
        Problem::new(format!("the `ping` in {file} got no replies"))
            .remedy("save a run in which the host answers")
    }
}
