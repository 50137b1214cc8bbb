//! `Samples`: one column of measured values.

use super::cells::UNITS;
use super::numbers::Numbers;
use super::table::Table;
use super::{Loaded, json, ping};
use crate::problem::{Problem, Result};
use crate::scenario::text::Text;

pub(in crate::scenario) fn read_samples(
    file: &Text,
    column: Option<&str>,
) -> Result<Loaded<Vec<f64>>> {
    if let Some(times) = ping::read(file)? {
        return Ok(times);
    }
    if let Some(values) = json::read_list(file) {
        return values.map(|contents| Loaded { contents, warnings: Vec::new() });
    }
    let table = Table::read(file, true)?;
    let width = table.width();
    table.require_width(width)?;
    let mut warnings = check_commas(&table)?;
    check_units(&table)?;
    let column = table.value_column(column, 0..width)?;
    let numbers = Numbers::new(&table, column..column + 1)?;
    let values: Vec<_> = table
        .rows
        .iter()
        .filter_map(|row| numbers.read(row, column).transpose())
        .collect::<Result<_>>()?;
    if values.is_empty() {
        return Err(Problem::new(format!("the column of {} holds no values", file.name))
            .remedy("choose another with `column`"));
    }
    if values.len() < table.rows.len() {
        warnings.push(Problem::new(format!(
            "{} of the {} rows in {} have no value, and are left out",
            table.rows.len() - values.len(),
            table.rows.len(),
            file.name
        )));
    }
    // A mistyped first value would otherwise pass for a name.
    if let Some(header) = table.header.as_ref().filter(|header| {
        width == 1 && header.cell(0).starts_with(|letter: char| letter.is_ascii_digit())
    }) {
        warnings.push(file.problem(header.line, "this line is taken as a heading, not as a value"));
    }
    Ok(Loaded { contents: values, warnings })
}

/// Lines that all look like `1,5` may be one column or two. Only a header can tell.
fn check_commas(table: &Table) -> Result<Vec<Problem>> {
    let first = &table.rows[0];
    if table.separator != ' '
        || !table
            .rows
            .iter()
            .all(|row| row.cells.len() == 1 && row.cell(0).contains(',') && !row.line.contains('"'))
    {
        return Ok(Vec::new());
    }
    let problem = |verdict: &str| {
        table.file.problem(
            first.line,
            format!(
                "`{}` may be one number with a decimal comma, or two columns{verdict}",
                first.cell(0)
            ),
        )
    };
    let remedy =
        "add a first line that names the column, such as `ms`, or the two, such as `try,ms`";
    match &table.header {
        None => Err(problem("").remedy(remedy)),
        Some(header) if header.cell(0).contains(' ') => {
            Ok(vec![problem("; it is read as one").remedy(remedy)])
        }
        Some(_) => Ok(Vec::new()),
    }
}

/// A column of units does no harm as long as they are all the same.
fn check_units(table: &Table) -> Result<()> {
    let first = &table.rows[0];
    for column in (0..first.width()).filter(|&column| UNITS.contains(&first.cell(column))) {
        if let Some(row) = table
            .rows
            .iter()
            .find(|row| UNITS.contains(&row.cell(column)) && row.cell(column) != first.cell(column))
        {
            let message = format!(
                "this value is in {}, but the first is in {}",
                row.cell(column),
                first.cell(column)
            );
            return Err(row
                .problem(table.file, column, message)
                .remedy("convert all values to one unit"));
        }
    }
    Ok(())
}
