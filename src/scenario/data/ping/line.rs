//! What one line of such output says.

use crate::scenario::data::cells::{in_milliseconds, is_numeric, unit};
use crate::scenario::data::dialect::is_comment;
use crate::scenario::limits::MAX_NUMBER;

/// The Russian for ms in code pages 866, 1251 and KOI8, read as Windows-1252.
const MISREAD_MS: [&str; 3] = ["¬á", "ìñ", "ÍÓ"];
/// A time under such a name is a setting or a statistic.
const NO_REPLY_NAMES: [&str; 12] = [
    "timeout",
    "interval",
    "deadline",
    "period",
    "wait",
    "threshold",
    "min",
    "max",
    "avg",
    "mean",
    "mdev",
    "stddev",
];
const SIGNS_OF_REPLY: [&str; 8] =
    ["ttl=", "seq=", "index=", "reply from", "bytes from", "is alive", "], ", "connecting to"];
const SIGNS_OF_LOSS: [&str; 6] =
    ["timed out", "timeout for", "timeout\n", "unreachable", "no response", "could not connect"];

pub(super) enum PingLine {
    Reply {
        time: Time,
        sequence: Option<u64>,
    },
    Duplicate,
    /// A reply to a packet that was too small to hold its time.
    Untimed,
    Lost,
    Summary {
        sent: u64,
        received: u64,
    },
    /// `host : 1.5 - 3.5`, which `fping -C` ends with.
    Recap,
    /// It tells nothing that other lines do not.
    Remark,
    /// It comes before the replies, or after them.
    Break,
    Other,
}

#[derive(Clone, Copy)]
pub(super) struct Time {
    pub milliseconds: f64,
    /// `<1ms`
    pub is_bound: bool,
}

/// Each number that has a unit of time, with the text before it.
fn times(line: &str) -> impl Iterator<Item = (&str, f64)> {
    let is_part = |letter: char| letter.is_ascii_digit() || ".,".contains(letter);
    let starts = line.match_indices(|letter: char| letter.is_ascii_digit()).map(|(start, _)| start);
    starts.filter(move |&start| !line[..start].ends_with(is_part)).filter_map(move |start| {
        let (before, rest) = line.split_at(start);
        let (number, after) = rest.split_at(rest.find(|letter| !is_part(letter))?);
        let after = after.trim_start();
        let is_misread = MISREAD_MS.iter().any(|name| after.starts_with(name));
        let word = after.split(|letter: char| !letter.is_alphabetic()).next()?;
        // Windows in Spanish has no room for the last letter.
        let is_cut_short = word == "m" && before.ends_with('<');
        let unit = if is_misread || is_cut_short { "ms" } else { unit(word)? };
        let number: f64 = number.replace(',', ".").parse().ok()?;
        let milliseconds = in_milliseconds(number, unit);
        (milliseconds <= MAX_NUMBER).then_some((before, milliseconds))
    })
}

/// The time in `time=12.3 ms` or `Zeit<1ms`. The closing statistics have spaces around their `=`,
/// so those count only in a line that `is_reply`, as does a time without a name.
fn reply_time(line: &str, is_reply: bool) -> Option<Time> {
    let is_named = |&(before, _): &(&str, f64)| {
        before.trim_end().strip_suffix(['=', '<']).is_some_and(|name| {
            let word = name.trim_end().rsplit(|letter: char| !letter.is_alphabetic()).next();
            // A cell of a table may be `<1ms`.
            let has_name = !name.trim_end_matches([' ', '"']).is_empty()
                && !name.trim_end_matches([' ', '"']).ends_with([',', ';', '\t', '|']);
            has_name
                && (is_reply || !(name.ends_with(' ') && before.ends_with(' ')))
                && !NO_REPLY_NAMES.contains(&word.unwrap_or("").to_lowercase().as_str())
        })
    };
    let is_bare = |&(before, _): &(&str, f64)| {
        is_reply && before.ends_with([' ', '(']) && !before.trim_end().ends_with('=')
    };
    let (before, milliseconds) =
        times(line).find(is_named).or_else(|| times(line).find(is_bare))?;
    Some(Time { milliseconds, is_bound: before.trim_end().ends_with('<') })
}

fn leading_count(text: &str) -> Option<u64> {
    text.split(|letter: char| !letter.is_ascii_digit()).next()?.parse::<u32>().ok().map(u64::from)
}

/// The counts in `Sent = 5, Received = 1, Lost = 4` in any language, in `5 packets transmitted,
/// 1 received, 80% packet loss` or in `xmt/rcv/%loss = 5/1/80%`. `arping` has a line for each.
fn summary(line: &str) -> Option<PingLine> {
    let assigned: Vec<_> = line.split(" = ").skip(1).map(leading_count).collect();
    if let [Some(sent), Some(received), Some(lost)] = assigned[..] {
        return (sent == received + lost).then_some(PingLine::Summary { sent, received });
    }
    if let Some(sent) = line.strip_prefix("Sent ").and_then(leading_count) {
        return Some(PingLine::Summary { sent, received: 0 });
    }
    if let Some(received) = line.strip_prefix("Received ").and_then(leading_count) {
        return Some(PingLine::Summary { sent: 0, received });
    }
    let mut counts = line.split([' ', ',', '/']).filter_map(|word| word.parse::<u32>().ok());
    let (sent, received) = (counts.next()?.into(), counts.next()?.into());
    let has_form =
        line.contains('%') && line.contains(char::is_alphabetic) && line.contains([',', '/']);
    (has_form && received <= sent).then_some(PingLine::Summary { sent, received })
}

/// Whether a line names its host or its packet, as no benchmark's summary does.
pub(super) fn is_surely_a_reply(line: &str) -> bool {
    let lower = line.to_ascii_lowercase();
    SIGNS_OF_REPLY.iter().any(|sign| lower.contains(sign))
}

pub(super) fn names_a_statistic(line: &str) -> bool {
    let lower = line.to_ascii_lowercase();
    ["summary", "percentile", "average", "avg", "median", "mean"]
        .iter()
        .any(|it| lower.contains(it))
}

pub(super) fn recap(line: &str) -> Option<impl Iterator<Item = &str> + Clone> {
    let (host, rest) = line.split_once(" : ")?;
    let cells = rest.split_whitespace();
    let is_recap = !host.trim().contains(' ')
        && cells.clone().count() > 1
        && cells.clone().all(|cell| {
            cell == "-" || cell.parse().is_ok_and(|time: f64| (0.0..=MAX_NUMBER).contains(&time))
        });
    is_recap.then_some(cells)
}

impl PingLine {
    pub fn of(line: &str) -> Self {
        let lower = line.trim().to_ascii_lowercase() + "\n";
        let has = |signs: &[&str]| signs.iter().any(|sign| lower.contains(sign));
        if is_comment(line) || has(&["no answer yet"]) {
            return Self::Remark;
        }
        // A reply may start so too, as in a log's `ping 1: time=12 ms`, or after `^C`.
        let starts_as_break =
            ["\n", "---", "^c", "ping ", "arping "].iter().any(|start| lower.starts_with(start));
        if starts_as_break && reply_time(line, false).is_none() {
            return Self::Break;
        }
        // `fping -s` ends with lines such as `0 unreachable`.
        let is_count = lower.split(' ').next().is_some_and(is_numeric);
        if has(&SIGNS_OF_LOSS) && !is_count && reply_time(line, false).is_none() {
            return Self::Lost;
        }
        let is_host_and_time = lower.ends_with(" ms)\n") && lower.split_whitespace().count() == 3;
        match reply_time(line, has(&SIGNS_OF_REPLY) || is_host_and_time) {
            Some(_) if has(&["dup!", "duplicate for"]) => Self::Duplicate,
            Some(time) => {
                let number = lower.split_once("seq=").or_else(|| lower.split_once(" : ["));
                Self::Reply { time, sequence: number.and_then(|(_, rest)| leading_count(rest)) }
            }
            None if has(&["ttl="]) && has(&["seq="]) => Self::Untimed,
            None if has(&["bytes from", "ttl="]) => Self::Lost,
            None if recap(line).is_some() => Self::Recap,
            None if line.contains(" = ") && times(line).next().is_some() => Self::Break,
            None => summary(line).unwrap_or(Self::Other),
        }
    }
}
