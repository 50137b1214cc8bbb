//! Saved output of `ping`, from any system and in any language.

use super::Loaded;
use crate::problem::{Problem, Result};
use crate::scenario::text::Text;
use crate::scenario::values::MAX_NUMBER;

/// The time in a reply, written as `time=12.3 ms` or `Zeit<1ms`, and whether it is only an upper
/// bound.
///
/// The closing statistics have a space before their numbers, and so do not match.
fn reply_time(line: &str) -> Option<(f64, bool)> {
    line.match_indices(['=', '<']).find_map(|(place, sign)| {
        let rest = &line[place + 1..];
        let (number, unit) = rest.split_at(
            rest.find(|letter: char| !letter.is_ascii_digit() && !".,".contains(letter))?,
        );
        let time = number.replace(',', ".").parse().ok().filter(|&time| time <= MAX_NUMBER)?;
        ["ms", "мс"]
            .iter()
            .any(|name| unit.trim_start().starts_with(name))
            .then_some((time, sign == "<"))
    })
}

/// The round-trip times in milliseconds, or `None` if this is not the output of `ping`.
pub(super) fn read(file: &Text) -> Result<Option<Loaded<Vec<f64>>>> {
    let replies: Vec<_> =
        file.content.lines().filter(|line| !line.contains("DUP!")).filter_map(reply_time).collect();
    if replies.is_empty() {
        let is_ping =
            ["PING ", "Pinging "].iter().any(|start| file.content.trim_start().starts_with(start))
                && file.content.contains(" bytes");
        let silence = || {
            Problem::new(format!("the `ping` in {} got no replies", file.name))
                .remedy("save a run in which the host answers")
        };
        return if is_ping { Err(silence()) } else { Ok(None) };
    }
    let bounds = replies.iter().filter(|(_, is_bound)| *is_bound).count();
    let warning = Problem::new(format!(
        "{bounds} replies in {} give only an upper bound, such as `<1ms`, \
         which is taken as their time",
        file.name
    ));
    Ok(Some(Loaded {
        contents: replies.into_iter().map(|(time, _)| time).collect(),
        warnings: Vec::from_iter((bounds > 0).then_some(warning)),
    }))
}
