//! Text for people: harmless to show, short enough, and in lines that fit a terminal.

use unicode_width::UnicodeWidthStr;

/// Parts of a line that stay whole if they can, such as the fields of a scenario.
const SEPARATOR: &str = " · ";

/// Text with its control characters spelled out, so that a file can still be told by its name.
pub(crate) fn visible(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for letter in text.chars() {
        if letter.is_control() { shown.extend(letter.escape_default()) } else { shown.push(letter) }
    }
    shown
}

/// Text with nothing in it that a terminal would obey or that XML forbids.
pub(crate) fn printable(text: &str) -> String {
    text.replace(
        |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'),
        " ",
    )
}

/// At most `letters` of a text, with an ellipsis if that is not all.
pub(crate) fn shorten(text: &str, letters: usize) -> String {
    if text.chars().count() <= letters {
        text.into()
    } else {
        text.chars().take(letters.saturating_sub(1)).chain(['…']).collect()
    }
}

pub(crate) fn columns_of(text: &str) -> usize {
    text.width()
}

/// Breaks text into lines of at most `width` columns. The first starts with `lead`, and the others
/// with `indent` spaces. A word is never broken, since it may be a path that someone will copy.
pub(crate) fn wrap(lead: &str, text: &str, indent: usize, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    let mut line = lead.to_owned();
    let mut is_begun = false;
    let fits = |part: &str| indent + columns_of(part.trim_end()) <= width;
    let pieces = text.split_inclusive(SEPARATOR).flat_map(|part| {
        if part.len() < text.len() && fits(part) { vec![part] } else { words(part) }
    });
    for piece in pieces {
        if is_begun && columns_of(&line) + columns_of(piece.trim_end()) > width {
            lines.push(std::mem::replace(&mut line, " ".repeat(indent)).trim_end().into());
        }
        line += piece;
        is_begun = true;
    }
    lines.push(line.trim_end().into());
    lines
}

/// Each with the space after it. A value and its interval count as one.
fn words(text: &str) -> Vec<&str> {
    let mut words = Vec::new();
    let mut start = 0;
    for (gap, _) in text.match_indices(' ') {
        if !text[..gap].ends_with('±') && !text[gap + 1..].starts_with(['±', '·']) {
            words.push(&text[start..=gap]);
            start = gap + 1;
        }
    }
    words.extend(Some(&text[start..]).filter(|rest| !rest.is_empty()));
    words
}

/// "a", "a and b", "a, b and c".
pub(crate) fn listed(items: impl IntoIterator<Item = impl ToString>) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    match items.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_break_between_words_and_rather_between_parts() {
        assert_eq!(wrap("1. ", "slower by 5 ± 2 ms", 3, 16), ["1. slower by", "   5 ± 2 ms"]);
        assert_eq!(
            wrap("", "Gp · 8 nodes · a b c d e f g", 0, 10),
            ["Gp ·", "8 nodes ·", "a b c d e", "f g"]
        );
        assert_eq!(wrap("", "in a/very/long/path", 0, 8), ["in", "a/very/long/path"]);
        assert_eq!(wrap("", "東京 大阪", 0, 8), ["東京", "大阪"]);
    }
}
