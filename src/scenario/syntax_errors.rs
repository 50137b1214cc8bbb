//! Explaining syntax errors in the writer's terms, not the parser's.

use super::scanner::code;
use super::text::Text;
use crate::problem::{Problem, Result};
use ron::error::{Error, SpannedError};

const MAX_NESTING: usize = 16;
const STRAY_NUMBER: &str = "write decimals with a point (0.5), thousands without a comma (1000), \
                            and several values as a list ([1, 2])";
pub(super) const SMALLEST: &str = "Scenario(protocol: Gp, nodes: 1024)";

fn letter_at(file: &Text, place: usize) -> &str {
    let rest = &file.content[place..];
    &rest[..rest.chars().next().map_or(0, char::len_utf8)]
}

/// Each level is parsed on its own, so the work grows with the depth.
pub(super) fn check_nesting(file: &Text) -> Result<()> {
    let mut depth = 0usize;
    for (place, letter) in code(&file.content) {
        match letter {
            '(' | '[' if depth == MAX_NESTING => {
                let message = format!("brackets are nested more than {MAX_NESTING} deep");
                let problem = file.problem(letter_at(file, place), message);
                return Err(problem.remedy("flatten nested lists and mixtures"));
            }
            '(' | '[' => depth += 1,
            ')' | ']' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
}

/// Explains a letter that starts nothing that a scenario can have.
pub(super) fn foreign(file: &Text, place: usize) -> Option<Problem> {
    let letter = letter_at(file, place);
    let (before, rest) = file.content.split_at(place);
    let quotes = "use straight double quotes: \"like this\"";
    let (message, remedy) = match letter {
        "'" => ("single quotes cannot enclose text", quotes.into()),
        "“" | "”" | "„" | "‘" | "’" | "«" | "»" => {
            ("curly quotes cannot enclose text", quotes.into())
        }
        "#" if !rest.starts_with("#![") && !before.ends_with('r') => {
            ("`#` does not start a comment here", "start comments with `//`".into())
        }
        "{" => (
            "a scenario has no braces",
            format!("use round brackets, and names without quotes: {SMALLEST}"),
        ),
        _ => return None,
    };
    Some(file.problem(letter, message).remedy(remedy))
}

/// Finds what `ron` notices only far from its cause, such as a bracket or a quote left open.
fn check_brackets(file: &Text) -> Result<()> {
    let at = |place, message: String| file.problem(letter_at(file, place), message);
    let closer = |opener| if opener == '(' { ')' } else { ']' };
    let mut open = Vec::<(usize, char)>::new();
    let mut quotes = Vec::new();
    let mut first_closed = None;
    let indent = |place: usize| {
        file.content[..place]
            .rsplit('\n')
            .next()
            .map_or(0, |line| line.len() - line.trim_start().len())
    };
    let mut mismatch = None;
    for (place, letter) in code(&file.content) {
        match letter {
            '"' => quotes.push(place),
            '(' | '[' => open.push((place, letter)),
            ')' | ']' if mismatch.is_none() => match open.pop() {
                None => {
                    mismatch = Some(
                        at(place, format!("this `{letter}` closes nothing"))
                            .remedy("remove it, or add the opening bracket"),
                    )
                }
                Some((start, opener)) if closer(opener) != letter => {
                    mismatch = Some(
                        at(start, format!("this `{opener}` is never closed"))
                            .remedy(format!("add the missing `{}`", closer(opener))),
                    );
                }
                // A bracket that is closed further left than its line begins has taken an outer
                // one's partner.
                Some((start, opener))
                    if first_closed.is_none()
                        && place - start < 10_000
                        && file.content[start..place].contains('\n')
                        && indent(place) < indent(start) =>
                {
                    first_closed = Some((start, opener));
                }
                Some(_) => {}
            },
            _ => mismatch = mismatch.or_else(|| foreign(file, place)),
        }
    }
    if quotes.len() % 2 == 1 {
        let spills =
            |pair: &&[usize]| pair.len() == 1 || file.content[pair[0]..pair[1]].contains('\n');
        let start = quotes.chunks(2).find(spills).map_or(0, |pair| pair[0]);
        return Err(at(start, "this text is never closed".into())
            .remedy("end it with a straight double quote: \""));
    }
    if let Some(problem) = mismatch {
        return Err(problem);
    }
    match open.pop().map(|last| first_closed.unwrap_or(last)) {
        Some((start, opener)) => Err(at(start, format!("this `{opener}` is never closed"))
            .remedy(format!("add the missing `{}`", closer(opener)))),
        None if code(&file.content).next().is_none() => {
            Err(at(0, "the scenario is empty".into())
                .remedy(format!("the smallest one is {SMALLEST}")))
        }
        None => Ok(()),
    }
}

/// Explains an error that `ron` found in `fragment`, a slice of the file.
pub(super) fn explain(file: &Text, fragment: &str, error: &SpannedError) -> Problem {
    if let Err(cause) = check_brackets(file) {
        return cause;
    }
    let position = error.span.end;
    let line_start: usize =
        fragment.split_inclusive('\n').take(position.line - 1).map(str::len).sum();
    let within_line: usize =
        fragment[line_start..].chars().take(position.col - 1).map(char::len_utf8).sum();
    let stop = file.span_of(fragment).start + line_start + within_line;
    let (last_place, last) =
        code(&file.content).take_while(|&(place, _)| place < stop).last().unwrap_or((0, ' '));
    let (place, next) =
        code(&file.content).find(|&(place, _)| place >= stop).unwrap_or((last_place, ' '));
    let here =
        |message: &str, remedy: &str| file.problem(letter_at(file, place), message).remedy(remedy);
    let follows_digit = last.is_ascii_digit() && !file.content[last_place..place].contains('\n');
    match (&error.code, next) {
        (Error::InvalidEscape(_), _) => file
            .problem(letter_at(file, last_place), "a backslash in this text starts no escape")
            .remedy("write paths with `/`, or double each backslash"),
        (_, '%') => here("a share cannot be a percentage", "write a fraction: 0.25 for 25%"),
        (_, '^' | '*' | '/' | '<') if follows_digit => {
            here("a scenario cannot calculate", "write the number out, as in 1048576 or 1e6")
        }
        (_, '=') => here("a name and its value are joined by `:`", "write `:` in place of `=`"),
        (_, ';') => here("values are separated by commas", "write `,` in place of `;`"),
        (_, '-' | '−' | '–') if last.is_alphabetic() => {
            here("a name has no dashes", "join its words, as in `GpUniform` or `link_delay`")
        }
        (Error::TrailingCharacters, ':') => {
            here("the fields are not inside brackets", &format!("enclose them: {SMALLEST}"))
        }
        (Error::TrailingCharacters, _) => here(
            "there is more after the end of the scenario",
            "remove it, or a `)` that comes too early",
        ),
        (Error::ExpectedIdentifier, '0'..='9') if last == ',' => {
            here("this number has no name", STRAY_NUMBER)
        }
        (Error::SuggestRawIdentifier(word), _)
            if word.starts_with(|letter: char| letter.is_ascii_digit()) =>
        {
            let number = file
                .content
                .get(stop.saturating_sub(word.len())..stop)
                .filter(|number| number == word);
            file.problem(number.unwrap_or(letter_at(file, place)), "this number has no name")
                .remedy(STRAY_NUMBER)
        }
        (Error::ExpectedMapColon, _) | (Error::ExpectedIdentifier, _) if next != ',' => here(
            "a name and a colon are missing here",
            "write `name: value`; several values go in a list, as in `[Gp, Push]`",
        ),
        (_, ',' | ')' | ']') if last == ':' || last == ',' => {
            here("a value is missing here", "add it, or remove what stands before it")
        }
        (Error::ExpectedMapColon, _) => here(
            "a colon and a value are missing here",
            "write `name: value`; several values go in a list, as in `[Gp, Push]`",
        ),
        (_, ':') => here(
            "this name does not belong here",
            "a comma or a closing bracket is missing before it, or an earlier value lacks its name",
        ),
        _ if follows_digit && next.is_alphabetic() && !is_field(&file.content[place..]) => here(
            "a number cannot have a unit",
            "write the bare number; `time_unit: \"ms\"` labels the charts",
        ),
        (Error::ExpectedComma | Error::ExpectedStructLikeEnd | Error::ExpectedArrayEnd, _) => file
            .problem(letter_at(file, last_place), "a comma is missing after this")
            .remedy("separate values with `,`, and put text in double quotes"),
        (code, _) => here(
            &format!("this is not valid RON: {code}"),
            &format!("a scenario looks like {SMALLEST}"),
        ),
    }
}

fn is_field(text: &str) -> bool {
    text.trim_start_matches(|letter: char| letter.is_alphanumeric() || letter == '_')
        .trim_start()
        .starts_with(':')
}
