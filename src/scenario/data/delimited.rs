//! A table in a text file: which lines are its header and its rows, and which are skipped.

use super::account::Account;
use super::cells::{is_numeric, is_quantity};
use super::dialect::{Dialect, is_comment, is_content, is_unit_after};
use super::header::{self, FirstRows};
use super::options::ReadOptions;
use super::row::Row;
use super::source::Source;
use super::table::{Body, DataTable, HeaderRow, TextFormat, Visit};
use crate::problem::{Problem, Result};
use std::ops::ControlFlow;

/// The lines that are looked at to tell the separator and the header. All rows must then fit those.
const EXCERPT_LINES: usize = 2000;
const EXCERPT_BYTES: usize = 2 << 20;
/// An excerpt is split into cells, and every other letter may be one.
const BYTES_PER_LETTER: usize = 32;

/// The part of a line that may hold cells.
pub(super) type Trim = fn(&str) -> &str;

/// What is known of a table before it is read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum TableKind {
    /// `1,5` may then be a single number.
    PerhapsOneColumn,
    Columns,
    /// Its rows need no numbers.
    Edges,
}

/// The first lines of a file that are not blank, with their numbers.
pub(super) struct Excerpt<'a> {
    source: &'a Source,
    trim: Trim,
    lines: Vec<(usize, String)>,
}

impl<'a> Excerpt<'a> {
    pub fn of(source: &'a Source, trim: Trim) -> Result<Self> {
        let mut lines: Vec<(usize, String)> = Vec::new();
        let mut bytes = 0;
        source.lines_while(|number, line| {
            let line = trim(line);
            let is_remark = is_comment(line);
            // Tabs alone are a row of empty cells, while `#####` and `# unit: ms` are no header.
            let is_kept = if is_remark {
                line.contains(char::is_alphanumeric) && !line.contains(": ")
            } else {
                !line.trim_matches(' ').is_empty()
            };
            if is_kept {
                // Of comments in a row only the last can be a header, and there may be any number.
                let earlier = lines.pop_if(|(_, last)| is_remark && is_comment(last));
                bytes = bytes + line.len() - earlier.map_or(0, |(_, last)| last.len());
                lines.push((number, line.into()));
            }
            let is_enough = lines.len() == EXCERPT_LINES || bytes > EXCERPT_BYTES;
            Ok(if is_enough { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        source.require_room(bytes * BYTES_PER_LETTER)?;
        Ok(Self { source, trim, lines })
    }

    pub fn lines(&self) -> Vec<&str> {
        self.lines.iter().map(|(_, line)| line.as_str()).collect()
    }

    fn dialect(&self, may_be_one_column: bool) -> Result<Dialect> {
        let dialect = Dialect::of(&self.lines(), may_be_one_column);
        let margin_of = |row: &Row| row.texts().take_while(|cell| cell.is_empty()).count();
        let mut margin = self.rows(dialect).iter().map(margin_of).min().unwrap_or(0);
        if margin > 0 {
            self.body(dialect, 1, None).each(&mut |row| {
                margin = margin.min(margin_of(row));
                Ok(())
            })?;
        }
        Ok(Dialect { margin, ..dialect })
    }

    fn rows(&self, dialect: Dialect) -> Vec<Row<'_>> {
        self.lines.iter().filter_map(|(number, line)| row_in(*number, line, dialect)).collect()
    }

    /// The rows from a line on.
    fn body(&self, dialect: Dialect, first_line: usize, header: Option<&Row>) -> Lines<'a> {
        let header = header.map(|header| header.line.trim().into());
        Lines { source: self.source, trim: self.trim, dialect, first_line, header }
    }

    /// The comment just above some data, if it names their columns.
    fn comment_header(&self, data: &[Row], dialect: Dialect) -> Option<HeaderRow> {
        let first_line = data.first()?.number();
        let (number, line) = self.lines.iter().rfind(|(number, _)| *number < first_line)?;
        let row = is_comment(line).then(|| header::in_comment(*number, line, data, dialect))??;
        Some(HeaderRow { row, is_comment: true })
    }

    pub fn table(&self, options: &'a ReadOptions, kind: TableKind) -> Result<DataTable<'a>> {
        let first_rows = |rows: &[Row], dialect| {
            let (found, lack, remedy) = match kind {
                TableKind::Edges => (
                    FirstRows::of_edges(rows, dialect),
                    "edges",
                    "write two names a line, as in `a b` or `a,b,12.5`, or give a GML file",
                ),
                _ => (
                    FirstRows::of(rows, dialect),
                    "numbers",
                    "write the values with commas, semicolons, tabs or spaces between them",
                ),
            };
            let name = &self.source.name;
            found.ok_or_else(|| Problem::new(format!("{name} holds no {lack}")).remedy(remedy))
        };
        let mut dialect = self.dialect(kind == TableKind::PerhapsOneColumn)?;
        let mut rows = self.rows(dialect);
        let mut layout = first_rows(&rows, dialect)?;
        if dialect.separator == ' ' && has_loose_units(&rows, &layout, kind) {
            dialect.joins_units = true;
            rows = self.rows(dialect);
            layout = first_rows(&rows, dialect)?;
        }
        let mut top = layout.header.unwrap_or(layout.data);
        // The first row of a triangle may have nothing but its name, and so look like a title.
        if layout.header.is_none() && top > 0 {
            let names_it =
                |header: HeaderRow| header.row.texts().any(|name| name == rows[top - 1].cell(0));
            top -=
                usize::from(self.comment_header(&rows[top - 1..], dialect).is_some_and(names_it));
        }
        let comment = self.comment_header(&rows[top..], dialect);
        let has_header = match options.header {
            Some(false) => false,
            _ if layout.header.is_some() => true,
            Some(true) => comment.is_none(),
            None => kind != TableKind::Edges && header::is_numbered_by_pandas(&rows[top..]),
        };
        let data = &rows[top + usize::from(has_header)..];
        let header = if has_header {
            Some(HeaderRow { row: fitted(&rows[top], data, dialect), is_comment: false })
        } else {
            comment.filter(|_| options.header != Some(false))
        };
        let first_line = rows[top].number() + usize::from(has_header);
        let body = self.body(
            dialect,
            first_line,
            layout.header.filter(|_| has_header).map(|top| &rows[top]),
        );
        let mut table = DataTable::new(self.source, options, Box::new(body), header)?;
        table.title = top.checked_sub(1).map(|above| rows[above].to_static());
        table.has_blank_row =
            self.lines().iter().any(|line| line.trim_matches([dialect.separator, ' ']).is_empty());
        Ok(table)
    }
}

fn row_in(number: usize, line: &str, dialect: Dialect) -> Option<Row<'_>> {
    let row = (is_content(line) && !dialect.is_prose(line)).then(|| dialect.split(number, line));
    row.filter(|row| row.width() > 0)
}

/// Whether a unit follows a number in every row, and the header has no name for it.
fn has_loose_units(rows: &[Row], layout: &FirstRows, kind: TableKind) -> bool {
    // A vertex may be called `s`.
    let ends = if kind == TableKind::Edges { 2 } else { 0 };
    let has_one = |row: &Row| {
        row.cells.windows(2).skip(ends).any(|two| is_unit_after(&two[0].text, &two[1].text))
    };
    let has_numbers = |row: &&Row| row.texts().any(|cell| is_numeric(cell) && cell != "0");
    let mut with_numbers = rows[layout.data..].iter().filter(has_numbers).peekable();
    with_numbers.peek().is_some()
        && with_numbers.all(has_one)
        && layout.header.is_none_or(|header| rows[header].width() != layout.width)
}

/// A header whose names stand over their columns.
fn fitted(header: &Row, data: &[Row], dialect: Dialect) -> Row<'static> {
    let mut header = header.to_static();
    let width = data.iter().map(Row::width).max().unwrap_or(0);
    if dialect.separator == ' ' && header.cells.len() > width {
        let at_gaps = header::split_at_gaps(header.number(), &header.line).to_static();
        if at_gaps.cells.len() == width {
            header = at_gaps;
        } else if width == 1 {
            header.cells.truncate(1);
            header.cells[0].text = header.line.trim().to_owned().into();
        }
    }
    if header::lacks_corner(&header, data, dialect) {
        header.add_corner();
    }
    header
}

pub(super) struct Lines<'a> {
    source: &'a Source,
    trim: Trim,
    dialect: Dialect,
    first_line: usize,
    /// Files that were joined have it more than once.
    header: Option<String>,
}

impl Lines<'_> {
    fn repeats_header(&self, line: &str) -> bool {
        self.header.as_deref() == Some(line.trim())
    }
}

impl Body for Lines<'_> {
    fn each(&self, visit: Visit) -> Result<()> {
        self.source.each_line(|number, line| {
            let line = (self.trim)(line);
            let is_data = number >= self.first_line && !self.repeats_header(line);
            row_in(number, line, self.dialect).filter(|_| is_data).map_or(Ok(()), |row| visit(&row))
        })
    }

    fn format(&self) -> TextFormat {
        TextFormat::Text(self.dialect)
    }

    fn report_skipped(&self, used_lines: &[usize], account: &mut Account) -> Result<()> {
        let (mut comments, mut texts, mut headers) = (0, 0, 0);
        let mut with_numbers = None;
        let names = self.header.as_ref().map(|header| self.dialect.split(0, header).filled());
        self.source.each_line(|number, whole_line| {
            let line = (self.trim)(whole_line);
            if used_lines.contains(&number) || whole_line.trim().is_empty() {
            } else if is_comment(line) || line.is_empty() {
                comments += 1;
            } else if self.repeats_header(line) {
                headers += 1;
            } else if (number < self.first_line || self.dialect.is_prose(line)) && is_content(line)
            {
                let row = Dialect { margin: 0, ..self.dialect }.split(number, line);
                texts += usize::from(row.filled() > 0);
                // A first row whose value is a word, such as `timeout`, looks like a header too.
                if number + 2 == self.first_line && Some(row.filled()) == names {
                    let problem = row.problem(self.source, "this line is skipped as a title, and the next is read as the header");
                    account.warn(problem.remedy("start a title with `#`; if the next is data, write `-` for a missing value"));
                }
                if with_numbers.is_none() && may_be_measurement(&row) {
                    with_numbers = Some(row.problem(
                        self.source,
                        "this line has numbers, but is outside the table and is skipped",
                    ));
                }
            }
            Ok(())
        })?;
        account.skip(texts, "line", " of text");
        account.skip(comments, "comment", "");
        account.skip(headers, "repeat", " of the header");
        account.warnings.extend(with_numbers.map(|problem| {
            problem.remedy("move it into the table, or start it with `#` if it is no measurement")
        }));
        Ok(())
    }
}

/// A title may have a number too, but only among more words.
fn may_be_measurement(row: &Row) -> bool {
    let numbers = row.texts().filter(|cell| is_quantity(cell)).count();
    numbers > 0 && 3 * numbers >= row.filled()
}
