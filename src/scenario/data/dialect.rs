//! Cutting lines of text into cells, whatever separates them.

use super::cells::{is_missing, is_numeric, is_one_number, is_quantity, unit, without_markup};
use super::row::{Cell, Row};
use std::borrow::Cow;

#[derive(Clone, Copy)]
pub(super) struct Dialect {
    /// A space stands for any run of white space.
    pub separator: char,
    /// Whether the table is drawn with bars and a rule, perhaps in the midst of prose.
    pub is_drawn: bool,
    /// Whether `12.5 ms` is one cell although spaces separate.
    pub joins_units: bool,
    /// The empty columns on the left, as in a spreadsheet whose table starts further right.
    pub margin: usize,
}

/// A `#` that is followed by a separator is a column's name instead.
pub(super) fn is_comment(line: &str) -> bool {
    line.strip_prefix('#').is_some_and(|rest| !rest.starts_with([',', ';', '\t']))
}

/// A line that is drawn under a header. Dashes with spaces around them are missing values.
fn is_rule(line: &str) -> bool {
    line.bytes().all(|letter| b"|-=:+ ".contains(&letter))
        && (line.contains("---")
            || line.contains("===")
            || (line.contains('|')
                && (line.contains("--") || line.contains([':']) || line.starts_with("|-|"))))
}

/// Whether a line may hold names or values.
pub(super) fn is_content(line: &str) -> bool {
    !line.trim().is_empty() && !line.starts_with("sep=") && !is_comment(line) && !is_rule(line)
}

impl Dialect {
    pub fn with(separator: char) -> Self {
        Self { separator, is_drawn: false, joins_units: false, margin: 0 }
    }

    /// From the first lines of a file. If it `may_be_one_column`, `1,5` may be a single number.
    pub fn of(lines: &[&str], may_be_one_column: bool) -> Self {
        let has_bar = |line: &str| line.contains('|');
        if lines.windows(3).any(|three| has_bar(three[0]) && is_rule(three[1]) && has_bar(three[2]))
        {
            return Self { is_drawn: true, ..Self::with('|') };
        }
        let content: Vec<_> = lines.iter().copied().filter(|line| is_content(line)).collect();
        let is_in_most = |separator| {
            let has_it = |line: &&&str| {
                Self::with(separator).split(0, line.trim_end_matches([' ', '\t'])).cells.len() > 1
            };
            2 * content.iter().filter(has_it).count() >= content.len().max(1)
        };
        let are_within_cells =
            commas_are_decimal(&content, may_be_one_column) || commas_are_in_names(&content);
        let comma = (!are_within_cells).then_some(',');
        let separators = [';', '\t', '|'].into_iter().chain(comma);
        Self::with(separators.into_iter().find(|&separator| is_in_most(separator)).unwrap_or(' '))
    }

    /// The empty cells that the bar at either end of a line makes.
    pub fn border(self) -> usize {
        usize::from(self.separator == '|')
    }

    pub fn is_prose(self, line: &str) -> bool {
        self.is_drawn && !line.contains('|')
    }

    /// Not `csv`'s reader: errors must point at cells, and runs of spaces count as one.
    pub fn split(self, number: usize, line: &str) -> Row<'_> {
        let by_spaces = self.separator == ' ';
        let mut cells = Vec::new();
        let mut start = 0;
        let mut in_quotes = false;
        for (place, letter) in line.char_indices().chain([(line.len(), self.separator)]) {
            in_quotes ^= letter == '"';
            let separates = letter == self.separator || (by_spaces && letter.is_whitespace());
            if separates && (!in_quotes || place == line.len()) {
                let written = line[start..place].trim();
                if !written.is_empty() || !by_spaces {
                    let (inside, text) = self.unwrap(written);
                    let offset = inside.as_ptr() as usize - line.as_ptr() as usize;
                    self.push(&mut cells, Cell { text, line: number, offset });
                }
                start = place + letter.len_utf8();
            }
        }
        cells.drain(..self.margin.min(cells.len()));
        Row { line: line.into(), cells }
    }

    /// What is inside a cell's quotes or markup, as written and as meant.
    fn unwrap(self, cell: &str) -> (&str, Cow<'_, str>) {
        match cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')).map(str::trim) {
            Some(quoted) if quoted.contains('"') => (quoted, quoted.replace("\"\"", "\"").into()),
            Some(quoted) => (quoted, quoted.into()),
            None if self.separator == '|' => {
                let inside = without_markup(cell);
                (inside, inside.into())
            }
            None => (cell, cell.into()),
        }
    }

    fn push<'a>(self, cells: &mut Vec<Cell<'a>>, cell: Cell<'a>) {
        match cells.last_mut() {
            Some(last) if self.joins_units && is_unit_after(&last.text, &cell.text) => {
                last.text = format!("{} {}", last.text, cell.text).into();
            }
            // The unit of a missing value says nothing.
            Some(last)
                if self.joins_units && is_missing(&last.text) && unit(&cell.text).is_some() => {}
            _ => cells.push(cell),
        }
    }
}

pub(super) fn is_unit_after(number: &str, word: &str) -> bool {
    unit(word).is_some() && is_numeric(number)
}

fn commas_are_decimal(lines: &[&str], may_be_one_column: bool) -> bool {
    let has_no_other_commas = |line: &&str| {
        line.split_whitespace().all(|word| !word.contains(',') || is_one_number(word))
    };
    // From the header on; a title may have any commas.
    let first_data = lines
        .iter()
        .position(|line| line.split([',', ' ']).any(is_numeric) && has_no_other_commas(line));
    first_data.is_some_and(|first| {
        let is_one_column = lines[first..].iter().all(|line| line.split_whitespace().count() == 1);
        lines[first.saturating_sub(1)..].iter().all(has_no_other_commas)
            && (may_be_one_column || !is_one_column)
    })
}

/// Whether the lines are like `Sydney,+Australia Perth,+Australia 3`: two words and perhaps a
/// number, and no number between commas.
fn commas_are_in_names(lines: &[&str]) -> bool {
    let is_link = |line: &&str| {
        let words: Vec<_> = line.split_whitespace().take(4).collect();
        let is_whole = |name: &&str| !name.starts_with(',') && !name.ends_with(',');
        (words.len() == 2 || (words.len() == 3 && is_quantity(words[2])))
            && words[..2].iter().all(is_whole)
            && !line.split(',').any(|cell| is_quantity(cell.trim()))
    };
    let has_one_in_each =
        |line: &&str| line.split_whitespace().take(2).all(|name| name.contains(','));
    lines.iter().all(is_link) && lines.iter().any(has_one_in_each)
}
