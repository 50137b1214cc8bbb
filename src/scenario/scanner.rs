//! Telling code from strings and comments in RON, also where it is not valid.

use super::encoding::with_plain_spaces;

/// The letters outside comments, with their places. A string counts as its two quotes.
pub(super) fn code(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut next = 0;
    // Within a string: what ends it, and whether it has escapes.
    let mut string: Option<(String, bool)> = None;
    std::iter::from_fn(move || {
        let mut comments = 0;
        loop {
            let place = next;
            let rest = &text[next..];
            let letter = rest.chars().next()?;
            next += letter.len_utf8();
            match (letter, &string) {
                ('"', Some((end, _))) if rest.starts_with(end) => {
                    (next, string) = (place + end.len(), None);
                    return Some((place, letter));
                }
                ('\\', Some((_, true))) if rest[1..].starts_with(['"', '\\']) => next += 1,
                (_, Some(_)) => {}
                ('/', _) if rest.starts_with("/*") => (comments, next) = (comments + 1, next + 1),
                ('*', _) if comments > 0 && rest.starts_with("*/") => {
                    (comments, next) = (comments - 1, next + 1)
                }
                _ if comments > 0 || letter.is_whitespace() => {}
                ('/', _) if rest.starts_with("//") => {
                    next = rest.find('\n').map_or(text.len(), |length| place + length)
                }
                ('"', _) => {
                    string = Some(("\"".into(), true));
                    return Some((place, letter));
                }
                _ => {
                    let Some(hashes) = raw_string_hashes(&text[..place], rest) else {
                        return Some((place, letter));
                    };
                    string = Some((format!("\"{hashes}"), false));
                    next = place + hashes.len() + 2;
                    return Some((next - 1, '"'));
                }
            }
        }
    })
}

/// The hashes of `r##"`, if a raw string starts here.
fn raw_string_hashes<'a>(before: &str, rest: &'a str) -> Option<&'a str> {
    let after = rest.strip_prefix('r').filter(|_| !before.ends_with(char::is_alphanumeric))?;
    let quoted = after.trim_start_matches('#');
    quoted.starts_with('"').then(|| &after[..after.len() - quoted.len()])
}

pub(super) fn without_trailing_comments(text: &str) -> &str {
    &text[..code(text).last().map_or(0, |(place, letter)| place + letter.len_utf8())]
}

/// Text that is pasted from a page has no-break spaces, which `ron` does not skip. Strings keep them.
pub(super) fn with_plain_gaps(text: &str) -> String {
    let quotes = code(text).filter(|&(_, letter)| letter == '"').map(|(place, _)| place);
    let mut plain = String::new();
    let mut start = 0;
    for (index, end) in quotes.chain([text.len()]).enumerate() {
        let part = &text[start..end];
        plain += &if index % 2 == 0 { with_plain_spaces(part) } else { part.into() };
        start = end;
    }
    plain
}
