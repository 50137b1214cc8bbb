//! Finding the header among the first rows of a text, and where its data begin.

use super::cells::{CellKind, is_missing, is_numeric, is_quantity};
use super::dialect::Dialect;
use super::names::{are_twins, name_both_ends};
use super::row::{Cell, Row};
use crate::model::site_key;
use std::collections::HashSet;

/// So many cells of a row are enough to tell whether it is a header.
const MOST_NAMES: usize = 64;

/// Which of the first rows are what. Those before the header, or else before the data, are titles.
pub(super) struct FirstRows {
    pub header: Option<usize>,
    pub data: usize,
    /// That of most rows with values.
    pub width: usize,
}

struct Top<'a> {
    rows: &'a [Row<'a>],
    by_spaces: bool,
    /// Whether `12ms` is a value. Among bare numbers it is part of a title or a name.
    values_have_units: bool,
}

impl FirstRows {
    /// `None` if no row has values.
    pub fn of(rows: &[Row], dialect: Dialect) -> Option<Self> {
        let has_unit =
            |row: &&Row| row.texts().any(|cell| CellKind::of(cell) == CellKind::WithUnit);
        let bare = rows.iter().filter(|row| !has_unit(row) && row.texts().any(is_numeric));
        let values_have_units = rows.iter().filter(has_unit).count() > bare.count();
        let top = Top { rows, by_spaces: dialect.separator == ' ', values_have_units };
        let width = usual_width(rows.iter().filter(|row| top.has_values(row)))?;
        let is_full = |row: &Row| {
            if top.by_spaces { row.cells.len() == width } else { row.cells.len() >= width }
        };
        let first_full =
            rows.iter().position(|row| top.has_values(row) && is_full(row)).unwrap_or(0);
        let header = top.line_of_names(first_full, width);
        let titles = || rows[..first_full].iter().take_while(|row| top.is_title(row)).count();
        Some(Self { header, data: header.map_or_else(titles, |header| header + 1), width })
    }

    /// An edge needs no number, so a row without one is a header or a title only if it shows that.
    /// `None` if there are no edges.
    pub fn of_edges(rows: &[Row], dialect: Dialect) -> Option<Self> {
        let width = usual_width(rows.iter().filter(|row| row.filled() > 1))?;
        let is_title = |index: usize| {
            let row = &rows[index];
            let is_sentence = row.filled() > 2 && row.width() != width && is_words(row);
            (row.filled() < 2 || (dialect.separator == ' ' && is_sentence))
                && !row.texts().all(is_numeric)
                && !is_header_of_edges(&rows[index..], width)
                && !recurs(row.texts().filter(|cell| !is_numeric(cell)), &rows[index + 1..])
        };
        let top = (0..rows.len()).find(|&index| !is_title(index))?;
        // Any line may stand above a header that names the ends.
        let named = Self::of(rows, dialect).and_then(|usual| usual.header);
        let named = named.filter(|&header| header > top && names_ends(&rows[header]));
        let header = is_header_of_edges(&rows[top..], width).then_some(top);
        let header = header.filter(|_| names_ends(&rows[top])).or(named).or(header);
        let data = header.map_or(top, |header| header + 1);
        (data < rows.len()).then_some(Self { header, data, width })
    }
}

fn usual_width<'a>(rows: impl Iterator<Item = &'a Row<'a>>) -> Option<usize> {
    let mut widths: Vec<_> = rows.map(Row::width).collect();
    let last = widths.last().copied();
    widths.sort_unstable();
    let equal = widths.chunk_by(PartialEq::eq);
    equal.max_by_key(|equal| (equal.len(), Some(equal[0]) == last)).map(|equal| equal[0])
}

/// Whether it has more of them than two sites account for.
fn is_words(row: &Row) -> bool {
    row.texts().filter(|cell| !is_numeric(cell) && !is_missing(cell)).count() > 2
}

/// Whether one of these names is that of a vertex below.
fn recurs<'a>(names: impl Iterator<Item = &'a str>, below: &[Row]) -> bool {
    let names: HashSet<_> = names.filter(|name| !name.is_empty()).map(site_key).collect();
    below.iter().flat_map(|row| row.texts().take(2)).any(|cell| names.contains(&site_key(cell)))
}

/// Vertices such as `client1` and `server1` do not.
fn names_ends(row: &Row) -> bool {
    let names = row.texts().filter(|cell| !cell.contains(|letter: char| letter.is_ascii_digit()));
    name_both_ends(names) && !row.texts().any(is_numeric)
}

/// Whether the first of these rows is the header of the others, most of which have this width.
fn is_header_of_edges(rows: &[Row], width: usize) -> bool {
    let [top, below @ ..] = rows else { return false };
    if top.filled() < 2 || top.width() + 1 < width {
        return false;
    }
    let heads_numbers = |column: usize| {
        let numbers = below.iter().filter(|row| is_quantity(row.cell(column))).count();
        let filled = below.iter().filter(|row| !is_missing(row.cell(column))).count();
        !is_quantity(top.cell(column)) && !is_missing(top.cell(column)) && 2 * numbers > filled
    };
    let fits = top.width() <= below.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let is_all_text = !top.texts().any(is_quantity);
    let has_twins = || {
        let names: Vec<_> = top.texts().take(MOST_NAMES).collect();
        names.windows(2).enumerate().any(|(column, two)| {
            are_twins(two[0], two[1], &names)
                && (two[0].len() > 1 || two[0].eq_ignore_ascii_case("u"))
                && !below.iter().any(|row| is_like(two[0], row.cell(column)))
        })
    };
    let is_hinted = || {
        is_numbered_by_pandas(rows)
            || (is_all_text && fits && ((0..2).any(heads_numbers) || has_twins()))
    };
    names_ends(top)
        || (top.cell(0).is_empty() && (is_all_text || is_numbered_by_pandas(rows)))
        || (fits && (2..top.width().min(MOST_NAMES)).any(heads_numbers))
        || (is_hinted() && !recurs(top.texts().take(2), below))
}

impl Top<'_> {
    /// `NA` does not count, since it may be North America.
    fn has_values(&self, row: &Row) -> bool {
        row.texts().any(|cell| match CellKind::of(cell) {
            CellKind::Whole | CellKind::Fraction => true,
            CellKind::WithUnit => self.values_have_units,
            CellKind::Bound => cell.starts_with('<'),
            CellKind::Missing => !cell.is_empty() && !cell.eq_ignore_ascii_case("na"),
            _ => false,
        })
    }

    fn is_title(&self, row: &Row) -> bool {
        !row.texts().all(is_missing) && (!self.has_values(row) || (self.by_spaces && is_words(row)))
    }

    /// Of the rows above the data, the one without values that fits them best.
    fn line_of_names(&self, first_full: usize, width: usize) -> Option<usize> {
        let rows = self.rows;
        let fit = |&index: &usize| {
            let filled = if self.by_spaces { 0 } else { rows[index].filled() };
            (rows[index].width().abs_diff(width) <= 1, filled)
        };
        let is_vector_of_r = width == 2 && rows[first_full].line.starts_with("\"1\" ");
        let is_names = |&index: &usize| {
            let row = &rows[index];
            !self.has_values(row)
                && !row.texts().all(is_missing)
                && (width == 1 || is_vector_of_r || row.filled() > 1 || row.cell(0).is_empty())
        };
        // A row whose only number is spoilt or `NA` has no values either, but it stands under a
        // better header, and its other cells give it away.
        let is_spoilt_data = |index: usize| {
            let is_like_data = |(column, cell): (usize, &str)| {
                let recurs = || rows[first_full..].iter().any(|row| row.cell(column) == cell);
                let is_a_site = || rows[first_full..].iter().any(|row| row.cell(0) == cell);
                let is_odd =
                    || cell.starts_with(|letter: char| letter.is_ascii_digit()) || recurs();
                !cell.is_empty()
                    && ((is_missing(cell) && !is_a_site()) || (index + 1 == first_full && is_odd()))
            };
            index > 0
                && is_names(&(index - 1))
                && fit(&(index - 1)) >= fit(&index)
                && rows[index].texts().enumerate().any(is_like_data)
        };
        (0..first_full).filter(is_names).filter(|&index| !is_spoilt_data(index)).max_by_key(fit)
    }
}

/// Whether the first row is what pandas writes over columns without names, such as `,0,1,2` or
/// `src,dst,0`, and cannot be data.
pub(super) fn is_numbered_by_pandas(rows: &[Row]) -> bool {
    let [top, second, ..] = rows else { return false };
    let cells: Vec<_> = top.texts().take(top.width()).collect();
    let (names, numbers) =
        cells.split_at(cells.iter().take_while(|cell| !is_numeric(cell)).count());
    if numbers.is_empty() || !counts_from(0, numbers.iter().copied()) {
        return false;
    }
    let below = || rows[1..].iter();
    let is_text = |cell: &str| !is_quantity(cell) && !is_missing(cell);
    let heads_an_index =
        |name: &&str| name.is_empty() || *name == "index" || name.starts_with("level_");
    match names {
        [] => (0..cells.len()).any(|column| below().all(|row| is_text(row.cell(column)))),
        // So would a table of delays begin whose diagonal is empty.
        [""] if numbers.len() > 1 => {
            is_text(second.cell(0)) || second.cell(0) == "0" || !second.cell(1).is_empty()
        }
        _ if names.iter().all(heads_an_index) => true,
        [_] => numbers.len() > 1 && numbers.len() == below().count() && is_text(second.cell(0)),
        [.., from, to] => {
            (name_both_ends([*from, *to].into_iter())
                || (from.len() > 1 && are_twins(from, to, names)))
                && !below().flat_map(Row::texts).any(|cell| cell == *from || cell == *to)
                && !is_like(from, second.cell(names.len() - 2))
        }
    }
}

/// Whether two names differ only in their numbers, as `node1` and `node3` do.
fn is_like(name: &str, other: &str) -> bool {
    name.trim_end_matches(char::is_numeric) == other.trim_end_matches(char::is_numeric)
}

pub(super) fn counts_from<'a>(first: usize, cells: impl Iterator<Item = &'a str>) -> bool {
    cells.zip(first..).all(|(cell, number)| cell == number.to_string())
}

/// Whether the rows begin with their numbers, for which the header has no name, as `write.table`
/// has it. With commas, the extra cell could also come of a decimal comma, but R quotes its numbers.
pub(super) fn lacks_corner(header: &Row, data: &[Row], dialect: Dialect) -> bool {
    let labels = || data.iter().map(|row| row.cell(0));
    let are_quoted = data.iter().all(|row| row.line.starts_with('"'));
    let are_numbers = labels().all(|label| CellKind::of(label) == CellKind::Whole);
    data.iter().all(|row| row.cells.len() == header.cells.len() + 1 && row.width() > header.width())
        && !header.cell(0).is_empty()
        && if are_quoted {
            are_numbers
        } else {
            dialect.separator != ',' && (counts_from(0, labels()) || counts_from(1, labels()))
        }
}

/// The names in a comment, if there is one for each column.
pub(super) fn in_comment(
    number: usize,
    line: &str,
    data: &[Row],
    dialect: Dialect,
) -> Option<Row<'static>> {
    let width = data.iter().map(Row::width).max()?;
    let marks = line.len() - line.trim_start_matches('#').len();
    // Spaces in place of the marks keep every cell in its place.
    let bare = " ".repeat(marks) + &line[marks..];
    let fits = |row: Row| {
        let names_the_rows = data.len() > 1
            && row.width().abs_diff(width) <= 1
            && data.iter().all(|data| row.texts().any(|name| name == data.cell(0)));
        let is_names = names_the_rows || (row.width() == width && !row.texts().any(is_quantity));
        is_names.then(|| Row { line: line.into(), cells: row.cells }.to_static())
    };
    fits(dialect.split(number, &bare))
        .or_else(|| {
            fits(split_at_gaps(number, &bare)).filter(|_| " \t".contains(dialect.separator))
        })
        .or_else(|| {
            [',', ' '].into_iter().find_map(|other| fits(Dialect::with(other).split(number, &bare)))
        })
}

/// Cuts at tabs and at two or more spaces, so that a name may have single ones.
pub(super) fn split_at_gaps(number: usize, line: &str) -> Row<'_> {
    let parts = line.split('\t').flat_map(|part| part.split("  ")).map(str::trim);
    let cell = |text| Cell {
        text: std::borrow::Cow::Borrowed(text),
        line: number,
        offset: str::as_ptr(text) as usize - line.as_ptr() as usize,
    };
    Row { line: line.into(), cells: parts.filter(|part| !part.is_empty()).map(cell).collect() }
}
