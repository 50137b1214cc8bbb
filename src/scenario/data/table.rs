//! Cutting text into a header and rows of cells, whatever separates them.

use super::cells::{is_missing, is_numeric, is_quantity};
use crate::problem::{Problem, Result, fold, suggest};
use crate::scenario::text::Text;
use std::borrow::Cow;

/// The lines that are looked at to tell the separator and the width.
const EVIDENCE: usize = 1000;

#[derive(Clone)]
pub(super) struct Row<'a> {
    pub line: &'a str,
    /// Trimmed. A cell is a slice of the line unless it was quoted.
    pub cells: Vec<Cow<'a, str>>,
}

impl Row<'_> {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// Without the empty cells that trailing separators make.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    pub fn problem(&self, file: &Text, column: usize, message: String) -> Problem {
        match self.cells.get(column) {
            Some(Cow::Borrowed(cell)) => file.problem(cell, message),
            _ => file.problem(self.line, message),
        }
    }

    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    fn has_values(&self) -> bool {
        self.cells.iter().any(|cell| {
            is_numeric(cell)
                || (is_missing(cell) && !cell.is_empty() && !cell.eq_ignore_ascii_case("na"))
        })
    }
}

pub(super) struct Table<'a> {
    pub file: &'a Text,
    /// A space stands for any run of white space.
    pub separator: char,
    pub header: Option<Row<'a>>,
    /// Never empty.
    pub rows: Vec<Row<'a>>,
}

impl<'a> Table<'a> {
    /// If the file `may_be_one_column`, a line such as `1,5` may be a single number.
    pub fn read(file: &'a Text, may_be_one_column: bool) -> Result<Self> {
        let (separator, mut rows) = split_rows(file.content.lines(), may_be_one_column);
        let mut widths: Vec<_> =
            rows.iter().filter(|row| row.has_values()).take(EVIDENCE).map(Row::width).collect();
        let last_width = widths.last().copied();
        widths.sort_unstable();
        let Some(&[width, ..]) = widths
            .chunk_by(PartialEq::eq)
            .max_by_key(|equal| (equal.len(), Some(equal[0]) == last_width))
        else {
            return Err(Problem::new(format!("{} holds no numbers", file.name)).remedy(
                "write bare numbers without units, separated by commas, semicolons, tabs or spaces",
            ));
        };
        let is_full = |row: &Row| {
            if separator == ' ' { row.cells.len() == width } else { row.cells.len() >= width }
        };
        let first_full = rows.iter().position(|row| row.has_values() && is_full(row)).unwrap_or(0);
        // Above the data, the header is the line of names that fits it best; the rest is titles.
        let fit = |&index: &usize| {
            (
                rows[index].width().abs_diff(width) <= 1,
                if separator == ' ' { 0 } else { rows[index].filled() },
            )
        };
        let is_names = |&index: &usize| {
            !rows[index].has_values()
                && (width == 1 || rows[index].filled() > 1 || rows[index].cell(0).is_empty())
        };
        // A first row whose only number is spoilt has no values either, but its other cells give it
        // away.
        let is_spoilt_data = |index: usize| {
            let is_data = |(column, cell): (usize, &Cow<str>)| {
                let recurs =
                    rows[first_full..].iter().take(EVIDENCE).any(|row| row.cell(column) == cell);
                !cell.is_empty()
                    && (recurs || cell.starts_with(|letter: char| letter.is_ascii_digit()))
            };
            index > 0
                && is_names(&(index - 1))
                && fit(&(index - 1)) >= fit(&index)
                && rows[index].cells.iter().enumerate().any(is_data)
        };
        let header = (0..first_full)
            .filter(is_names)
            .filter(|&index| index + 1 < first_full || !is_spoilt_data(index))
            .max_by_key(fit);
        let is_title = |row: &&Row| {
            !row.has_values()
                || (separator == ' '
                    && row.cells.iter().filter(|cell| !is_numeric(cell)).count() > 2)
        };
        let start = header.map_or_else(
            || rows[..first_full].iter().take_while(is_title).count(),
            |header| header + 1,
        );
        let mut header = header.map(|index| rows[index].clone());
        rows.drain(..start);
        if let Some(header) = header
            .as_mut()
            .filter(|header| separator == ' ' && width == 1 && header.cells.len() > 1)
        {
            header.cells = vec![header.line.trim().into()];
        }
        let table = Self { file, separator, header, rows };
        table.refuse_summaries().map(|()| table)
    }

    /// A total under a table would pass for a measurement.
    fn refuse_summaries(&self) -> Result<()> {
        let summary_in = |row: &Row| row.cells.iter().position(|cell| is_summary(cell));
        // A word that the first row has too is a label, such as the name of a statistic.
        let found = self
            .rows
            .iter()
            .find_map(|row| Some((row, summary_in(row)?)))
            .filter(|_| summary_in(&self.rows[0]).is_none());
        match found {
            Some((row, column)) => Err(row
                .problem(self.file, column, "this row sums up others, and is no measurement".into())
                .remedy("remove it, or start its line with `#`")),
            None => Ok(()),
        }
    }

    pub fn width(&self) -> usize {
        self.header
            .as_ref()
            .map_or_else(|| self.rows.iter().map(Row::width).max().unwrap_or(0), Row::width)
    }

    /// Makes sure that no row has lost or gained a cell, which would shift the others.
    pub fn require_width(&self, width: usize) -> Result<()> {
        let Some(row) = self.rows.iter().find(|row| row.cells.len() < width || row.width() > width)
        else {
            return Ok(());
        };
        let found = if row.cells.len() < width { row.cells.len() } else { row.width() };
        let remedy = match self.separator {
            ',' => {
                "write `-` for a missing value; decimal commas need semicolons or tabs between the \
                 cells"
            }
            ' ' => {
                "write `-` for a missing value, and put names that contain spaces in double quotes"
            }
            _ => "write `-` for a missing value, and remove lines that are not data",
        };
        Err(self
            .file
            .problem(row.line, format!("this row has {found} cells where {width} are expected"))
            .remedy(remedy))
    }

    pub fn name(&self, column: usize) -> &str {
        self.header.as_ref().map_or("", |header| header.cell(column))
    }

    /// Whether most of a column's values are numbers.
    pub fn is_numeric(&self, column: usize) -> bool {
        let cells =
            || self.rows.iter().map(|row| row.cell(column)).filter(|cell| !is_missing(cell));
        2 * cells().filter(|cell| is_numeric(cell)).count() >= cells().count().max(1)
    }

    /// Whether a column only numbers the rows.
    fn is_counter(&self, column: usize) -> bool {
        let first = self.rows[0].cell(column).parse::<u32>().ok().filter(|_| self.rows.len() > 1);
        first.is_some_and(|first| {
            self.rows
                .iter()
                .zip(u64::from(first)..)
                .all(|(row, next)| row.cell(column).parse() == Ok(next))
        })
    }

    /// Errs on the side of yes: a column that is passed over leaves another to be read in its
    /// place.
    fn may_hold_values(&self, column: usize) -> bool {
        let is_index =
            self.header.is_some() && self.name(column).is_empty() && self.is_counter(column);
        !is_index && self.rows.iter().any(|row| is_quantity(row.cell(column)))
    }

    /// The column that was asked for, or else the only one of `candidates` that holds numbers.
    pub fn value_column(
        &self,
        asked: Option<&str>,
        candidates: impl Iterator<Item = usize>,
    ) -> Result<usize> {
        let name = &self.file.name;
        let candidates = candidates.collect::<Vec<_>>();
        let first_line = self.header.as_ref().unwrap_or(&self.rows[0]).line;
        let matching: Vec<_> = candidates
            .iter()
            .copied()
            .filter(|&column| {
                asked.map_or_else(
                    || self.may_hold_values(column),
                    |asked| fold(self.name(column)) == fold(asked.trim()),
                )
            })
            .collect();
        let names =
            |columns: &[usize]| columns.iter().map(|&column| self.name(column)).collect::<Vec<_>>();
        let (message, remedy) = match (&matching[..], asked) {
            (&[column], None)
                if candidates.len() > 1 && self.header.is_some() && self.is_counter(column) =>
            {
                (
                    format!(
                        "the only numbers in {name}, under \"{}\", seem to count its rows",
                        self.name(column)
                    ),
                    "write the values as bare numbers, and name their column with `column`".into(),
                )
            }
            (&[column], _) => return Ok(column),
            ([], None) => (
                format!("no column of {name} holds only numbers"),
                "write bare numbers without units".into(),
            ),
            (_, Some(asked)) if self.header.is_none() => (
                format!("{name} has no header, so there is no column \"{asked}\""),
                "add a first line that names the columns, or leave out `column`".into(),
            ),
            (_, None) if self.header.is_none() => (
                format!("{name} has several columns of numbers, and no header"),
                "add a first line that names them, and choose one with `column`".into(),
            ),
            ([], Some(asked)) => {
                (format!("{name} has no column \"{asked}\""), suggest(asked, &names(&candidates)))
            }
            (_, Some(asked)) => {
                (format!("{name} has several columns \"{asked}\""), "rename all but one".into())
            }
            (_, None) => (
                format!("{name} has several columns of numbers: {}", names(&matching).join(", ")),
                format!(
                    "choose one, as in `column: \"{}\"`",
                    self.name(matching[matching.len() - 1])
                ),
            ),
        };
        Err(self.file.problem(first_line, message).remedy(remedy))
    }
}

/// The separator, and the lines that are neither blank nor comments, cut into cells.
pub(super) fn split_rows<'a>(
    lines: impl Iterator<Item = &'a str>,
    may_be_one_column: bool,
) -> (char, Vec<Row<'a>>) {
    let is_content = |line: &&str| {
        !line.trim().is_empty() && !line.starts_with("sep=") && !is_comment(line) && !is_rule(line)
    };
    let lines: Vec<_> = lines.filter(is_content).collect();
    let separator = find_separator(&lines, may_be_one_column);
    let mut rows: Vec<_> = lines
        .into_iter()
        .map(|line| Row { line, cells: split(line, separator) })
        .filter(|row| row.width() > 0)
        .collect();
    // A spreadsheet's table may start further right than its first column.
    let margin = rows
        .iter()
        .filter_map(|row| row.cells.iter().position(|cell| !cell.is_empty()))
        .min()
        .unwrap_or(0);
    rows.iter_mut().for_each(|row| _ = row.cells.drain(..margin));
    (separator, rows)
}

pub(super) fn is_summary(name: &str) -> bool {
    ["total", "grand total", "sum", "mean", "average", "avg", "median", "min", "max"]
        .iter()
        .any(|word| name.trim_end_matches(':').eq_ignore_ascii_case(word))
}

/// The line under the header of a Markdown table.
fn is_rule(line: &str) -> bool {
    line.contains('|') && line.contains("--") && line.chars().all(|letter| "|-:+ ".contains(letter))
}

/// A `#` that is followed by a separator is a column's name instead.
fn is_comment(line: &str) -> bool {
    line.strip_prefix('#').is_some_and(|rest| !rest.starts_with([',', ';', '\t']))
}

fn find_separator(lines: &[&str], may_be_one_column: bool) -> char {
    // The last lines are the surest to be data.
    let lines = &lines[lines.len().saturating_sub(EVIDENCE)..];
    let is_in_most = |separator| {
        let has_it = |line: &&&str| split(line.trim_end_matches([' ', '\t']), separator).len() > 1;
        2 * lines.iter().filter(has_it).count() >= lines.len().max(1)
    };
    let is_decimal = |word: &str| {
        word.split_once(',').is_none_or(|(whole, decimals)| {
            [whole, decimals].iter().all(|part| {
                part.starts_with(|letter: char| letter.is_ascii_digit())
                    && part.parse::<f64>().is_ok()
            })
        })
    };
    let has_only_decimal_commas = |line: &&str| line.split_whitespace().all(is_decimal);
    // From the header on; a title may have any commas.
    let first_data = lines
        .iter()
        .position(|line| line.split([',', ' ']).any(is_numeric) && has_only_decimal_commas(line));
    let commas_are_decimal = first_data.is_some_and(|first| {
        let is_one_column = lines[first..].iter().all(|line| line.split_whitespace().count() == 1);
        lines[first.saturating_sub(1)..].iter().all(has_only_decimal_commas)
            && (may_be_one_column || !is_one_column)
    });
    [';', '\t', '|']
        .into_iter()
        .chain((!commas_are_decimal).then_some(','))
        .find(|&separator| is_in_most(separator))
        .unwrap_or(' ')
}

/// Not `csv`'s reader: cells must stay slices of the line for errors to point at, and runs of
/// spaces count as one.
fn split(line: &str, separator: char) -> Vec<Cow<'_, str>> {
    let is_separator =
        |letter: char| letter == separator || (separator == ' ' && letter.is_whitespace());
    let mut cells = Vec::new();
    let mut start = 0;
    let mut in_quotes = false;
    for (place, letter) in line.char_indices().chain([(line.len(), separator)]) {
        in_quotes ^= letter == '"';
        if is_separator(letter) && (!in_quotes || place == line.len()) {
            let cell = line[start..place].trim();
            match cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')) {
                Some(quoted) => cells.push(quoted.trim().replace("\"\"", "\"").into()),
                None if cell.is_empty() && separator == ' ' => {}
                None => cells.push(cell.into()),
            }
            start = place + letter.len_utf8();
        }
    }
    cells
}
