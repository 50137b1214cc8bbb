//! Numbers in cells, with a point or a comma for decimals, and perhaps all with one unit.

use super::cells::{groups_thousands, is_missing, is_numeric, split_unit};
use super::row::Row;
use super::source::Source;
use super::table::DataTable;
use crate::problem::{Problem, Result};
use crate::prose::shorten;
use crate::scenario::limits::MAX_NUMBER;
use std::ops::Range;

/// Reads the numbers in some columns of a table.
pub(super) struct Numbers<'a> {
    table: &'a DataTable<'a>,
    decimal: char,
    /// That of the first value other than zero, which needs none.
    first_unit: Option<Option<&'static str>>,
}

impl<'a> Numbers<'a> {
    pub fn new(table: &'a DataTable, columns: Range<usize>) -> Result<Self> {
        let tallies = || columns.clone().map(|column| table.survey.column(column));
        let proven = tallies().filter_map(|tally| tally.decimal_mark).min_by_key(|&(row, _)| row);
        let decimal = match proven {
            Some((_, mark)) => mark,
            None if !tallies().any(|tally| tally.has_comma) => '.',
            // Semicolons are what spreadsheets use where the comma is taken.
            None if table.is_separated_by(';') && !tallies().any(|tally| tally.has_point) => ',',
            None => {
                table.refuse(|row| ambiguous_comma(table, row, columns.clone())).map(|()| '.')?
            }
        };
        Ok(Self { table, decimal, first_unit: None })
    }

    /// That of the cells that have been read.
    pub fn unit(&self) -> Option<&'static str> {
        self.first_unit.flatten()
    }

    /// `None` for a missing value.
    pub fn read(&mut self, row: &Row, column: usize) -> Result<Option<f64>> {
        let cell = row.cell(column);
        if is_missing(cell) {
            return Ok(None);
        }
        let (digits, unit) = split_unit(cell);
        let number = self.parse(digits).map_err(|(complaint, remedy)| {
            let message = format!("`{}` {complaint}", shorten(cell, 40));
            row.problem_in(self.table.source, column, message).remedy(remedy)
        })?;
        if number != 0.0 && *self.first_unit.get_or_insert(unit) != unit {
            return Err(mixed_units(self.table, row, column, unit, self.unit()));
        }
        Ok(Some(number))
    }

    /// The number, or a complaint and a remedy.
    fn parse(&self, digits: &str) -> std::result::Result<f64, (String, String)> {
        let gap = if self.table.dialect().is_some() { "`-`" } else { "`null`" };
        let plain =
            digits.parse::<f64>().ok().filter(|number| number.is_finite() && self.decimal == '.');
        if plain.is_none() && !is_numeric(digits) {
            return Err((
                "is not a number".into(),
                format!("write a number, or {gap} for a missing value"),
            ));
        }
        match plain.map_or_else(|| self.parse_with_marks(digits), Ok)? {
            number @ 0.0..=MAX_NUMBER => Ok(number + 0.0),
            MAX_NUMBER.. => Err(("is too large".into(), "values go up to 1e30".into())),
            _ => Err((
                "is negative".into(),
                format!("delays and speeds cannot be; write {gap} for a missing value"),
            )),
        }
    }

    /// What does not parse after all has a typographic minus.
    fn parse_with_marks(&self, digits: &str) -> std::result::Result<f64, (String, String)> {
        let grouping = if self.decimal == '.' { ',' } else { '.' };
        let (whole, decimals) = digits.split_once(self.decimal).unwrap_or((digits, ""));
        // Among decimal commas, a lone "1.234" could be either.
        let is_grouped =
            groups_thousands(whole, grouping) && (grouping == ',' || !decimals.is_empty());
        if decimals.contains(['.', ',']) || (whole.contains(grouping) && !is_grouped) {
            return Err((
                format!("does not fit the other numbers, whose decimal mark is `{}`", self.decimal),
                "use one decimal mark throughout, and no separator for thousands".into(),
            ));
        }
        Ok(digits.replace(grouping, "").replace(',', ".").parse().unwrap_or(f64::NEG_INFINITY))
    }
}

fn ambiguous_comma(table: &DataTable, row: &Row, mut columns: Range<usize>) -> Option<Problem> {
    let has_comma = |cell: &str| cell.contains(',') && is_numeric(split_unit(cell).0);
    let column = columns.find(|&column| has_comma(row.cell(column)))?;
    let message =
        format!("`{}` is ambiguous: the comma may mark decimals or thousands", row.cell(column));
    let problem = row.problem_in(table.source, column, message);
    Some(problem.remedy("write decimals with a point, and thousands without a separator"))
}

pub(super) fn mixed_units(
    table: &DataTable,
    row: &Row,
    column: usize,
    unit: Option<&str>,
    first: Option<&str>,
) -> Problem {
    let [this, first] =
        [unit, first].map(|unit| unit.map_or("has no unit".into(), |unit| format!("is in {unit}")));
    row.problem_in(table.source, column, format!("this value {this}, but the first {first}"))
        .remedy("convert all values to one unit, and write it in every cell or in none")
}

/// Says so, where a `Vec` would abort.
pub(super) fn push(values: &mut Vec<f64>, value: f64, source: &Source) -> Result<()> {
    if values.len() == values.capacity() {
        let more = values.len() / 4 + 1024;
        source.require_room(more * size_of::<f64>())?;
        values.reserve_exact(more);
    }
    values.push(value);
    Ok(())
}
