//! Fonts, and how much room text takes in them.

use super::style::{GREY, INK};
use crate::prose::printable;
use plotters::prelude::*;

#[derive(Clone, Copy)]
pub(in crate::report) struct Font {
    pub size: f64,
    pub colour: RGBColor,
    pub is_bold: bool,
}

impl Font {
    pub const TITLE: Self = Self { size: 16.0, colour: INK, is_bold: true };
    pub const HEADING: Self = Self { size: 12.0, colour: INK, is_bold: true };
    pub const LABEL: Self = Self { size: 12.0, colour: INK, is_bold: false };
    pub const TICK: Self = Self { size: 12.0, colour: INK, is_bold: false };
    pub const NOTE: Self = Self { size: 12.0, colour: GREY, is_bold: false };

    pub fn line_height(self) -> f64 {
        1.3 * self.size
    }
}

/// A little more than the text takes in Helvetica, since the reader's font is not known.
pub(in crate::report) fn text_width(text: &str, font: Font) -> f64 {
    let width = |letter: char| match letter {
        'i' | 'j' | 'l' | '\'' => 0.24,
        ' ' | '.' | ',' | ':' | ';' | '·' | 'f' | 't' | '/' | 'I' | '[' | ']' => 0.3,
        'r' | '(' | ')' | '-' | '"' => 0.36,
        'c' | 'k' | 's' | 'v' | 'x' | 'y' | 'z' => 0.52,
        'm' | 'w' | 'M' | 'W' | '%' | '@' | '…' | '—' => 0.95,
        'A'..='Z' | '&' | '#' => 0.76,
        '\u{2e80}'.. => 1.05,
        _ if letter.is_ascii() => 0.58,
        _ => 0.64,
    };
    text.chars().map(width).sum::<f64>() * font.size * if font.is_bold { 1.08 } else { 1.0 }
}

/// Breaks text into at most `max_lines` of `width`, and ends with an ellipsis if more is left.
pub(super) fn wrap(text: &str, font: Font, width: f64, max_lines: usize) -> Vec<String> {
    let text = printable(&crate::prose::shorten(text, 2000));
    let mut lines = Vec::new();
    let mut rest = text.trim();
    while !rest.is_empty() && lines.len() < max_lines {
        let is_last = lines.len() + 1 == max_lines;
        let room = if is_last && text_width(rest, font) > width {
            width - text_width("…", font)
        } else {
            width
        };
        let mut used = 0.0;
        let overflow = rest.char_indices().find(|&(place, letter)| {
            used += text_width(letter.encode_utf8(&mut [0; 4]), font);
            place > 0 && used > room + 1e-6
        });
        let Some((end, next)) = overflow else {
            lines.push(rest.into());
            break;
        };
        let after_phrase = rest[..end]
            .rfind(" · ")
            .filter(|&place| place > end / 2)
            .map(|place| place + " ·".len());
        let gaps = || rest[..end + next.len_utf8()].rmatch_indices([' ', '(']).map(|(gap, _)| gap);
        let spaces = || gaps().filter(|&gap| gap > end / 2 && rest[gap..].starts_with(' '));
        let gap = after_phrase
            .or(spaces().find(|&gap| !rest[..gap].ends_with(':')))
            .or(spaces().next())
            .or(gaps().next())
            .filter(|&gap| gap > 0 && !is_last);
        let (line, more) = rest.split_at(gap.unwrap_or(end));
        lines.push(format!(
            "{}{}",
            line.trim_end_matches([' ', '·']),
            if is_last { "…" } else { "" }
        ));
        rest = more.trim_start();
    }
    lines
}
