//! Numbers in cells, with a point or a comma for decimals.

use super::cells::{is_missing, is_numeric};
use super::table::{Row, Table};
use crate::problem::{Result, shorten};
use crate::scenario::values::MAX_NUMBER;
use std::ops::Range;

/// Whether `mark` stands only where it could separate thousands, as in 12,345.
fn groups_thousands(whole: &str, mark: char) -> bool {
    let mut groups = whole.split(mark);
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    groups.next().is_some_and(|first| {
        (1..=3).contains(&first.len()) && is_digits(first) && !first.starts_with('0')
    }) && groups.all(|group| group.len() == 3 && is_digits(group))
}

/// The mark that this cell proves to be the decimal one.
fn proven_mark(cell: &str) -> Option<char> {
    let last =
        cell.chars().rfind(|letter| ['.', ','].contains(letter)).filter(|_| is_numeric(cell))?;
    (!groups_thousands(cell, last)).then_some(last)
}

/// Reads the numbers in some columns of a table.
pub(super) struct Numbers<'a> {
    table: &'a Table<'a>,
    decimal: char,
}

impl<'a> Numbers<'a> {
    pub fn new(table: &'a Table, columns: Range<usize>) -> Result<Self> {
        let cells = || {
            table
                .rows
                .iter()
                .flat_map(|row| columns.clone().map(move |column| (row, column, row.cell(column))))
        };
        let first_with = |mark| cells().find(|(.., cell)| cell.contains(mark) && is_numeric(cell));
        let decimal = match (cells().find_map(|(.., cell)| proven_mark(cell)), first_with(',')) {
            (Some(mark), _) => mark,
            (None, None) => '.',
            // Semicolons are what spreadsheets use where the comma is taken.
            (None, Some(_)) if table.separator == ';' && first_with('.').is_none() => ',',
            (None, Some((row, column, cell))) => {
                let problem = row.problem(
                    table.file,
                    column,
                    format!("`{cell}` is ambiguous: the comma may mark decimals or thousands"),
                );
                return Err(problem
                    .remedy("write decimals with a point, and thousands without a separator"));
            }
        };
        Ok(Self { table, decimal })
    }

    /// `None` for a missing value.
    pub fn read(&self, row: &Row, column: usize) -> Result<Option<f64>> {
        let cell = row.cell(column);
        if is_missing(cell) {
            return Ok(None);
        }
        let problem = |complaint: &str, remedy: &str| {
            Err(row
                .problem(self.table.file, column, format!("`{}` {complaint}", shorten(cell, 40)))
                .remedy(remedy))
        };
        if !is_numeric(cell) {
            return problem(
                "is not a number",
                "write a bare number without a unit, or `-` for a missing value",
            );
        }
        let grouping = if self.decimal == '.' { ',' } else { '.' };
        let (whole, decimals) = cell.split_once(self.decimal).unwrap_or((cell, ""));
        // Among decimal commas, a lone "1.234" could be either.
        let is_grouped =
            groups_thousands(whole, grouping) && (grouping == ',' || !decimals.is_empty());
        if decimals.contains(['.', ',']) || (whole.contains(grouping) && !is_grouped) {
            return problem(
                &format!(
                    "does not fit the other numbers, whose decimal mark is `{}`",
                    self.decimal
                ),
                "use one decimal mark throughout, and no separator for thousands",
            );
        }
        match cell.replace(grouping, "").replace(',', ".").parse::<f64>() {
            Ok(number) if (0.0..=MAX_NUMBER).contains(&number) => Ok(Some(number + 0.0)),
            Ok(MAX_NUMBER..) => problem("is too large", "values go up to 1e30"),
            _ => {
                problem("is negative", "delays and speeds cannot be; write `-` for a missing value")
            }
        }
    }
}
