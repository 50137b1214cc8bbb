//! `Samples`: one column of measured values.

use super::account::{Account, Loaded};
use super::delimited::{Excerpt, TableKind};
use super::header::counts_from;
use super::numbers::{Numbers, push};
use super::options::{ColumnChoice, ReadOptions};
use super::source::Source;
use super::table::DataTable;
use super::{Wanted, foreign, json, ping};
use crate::problem::{Problem, Result};

pub(crate) fn read_samples(source: &Source, options: &ReadOptions) -> Result<Loaded<Vec<f64>>> {
    foreign::refuse(source, options, Wanted::Samples)?;
    let mut loaded = if json::is_json(source) {
        read_column(json::table(source, options, Wanted::Samples)?)?
    } else {
        read_text(source, options)?
    };
    if options.round_trip {
        loaded.contents.iter_mut().for_each(|value| *value *= 0.5);
        loaded.account.is_halved = true;
    }
    loaded.contents.shrink_to_fit();
    Ok(loaded)
}

fn read_text(source: &Source, options: &ReadOptions) -> Result<Loaded<Vec<f64>>> {
    let excerpt = Excerpt::of(source, |line| line)?;
    let as_table = || {
        let has_several = matches!(options.column, Some(ColumnChoice::Position(2..)));
        let kind = match has_several || names_two_columns(&excerpt) {
            true => TableKind::Columns,
            false => TableKind::PerhapsOneColumn,
        };
        read_column(excerpt.table(options, kind)?)
    };
    match (ping::is_ping(&excerpt.lines()), &options.column) {
        (false, _) => as_table(),
        (true, None) => ping::read(source),
        // A table may have `time=5ms` in a column of remarks. Real `ping` has no columns to name.
        (true, Some(ColumnChoice::Name(_))) => as_table().or_else(|_| ping::read(source)),
        (true, Some(ColumnChoice::Position(_))) => as_table(),
    }
}

/// Whether the file starts like `# try,ms`, and has a comma in every line below.
fn names_two_columns(excerpt: &Excerpt) -> bool {
    let lines = excerpt.lines();
    let names = lines.first().and_then(|line| line.strip_prefix('#')?.trim().split_once(','));
    names.is_some_and(|(first, second)| !first.contains(' ') && !second.contains(' '))
        && lines.iter().all(|line| line.contains(','))
}

fn read_column(mut table: DataTable) -> Result<Loaded<Vec<f64>>> {
    let mut account = Account::default();
    table.refuse_summaries()?;
    table.require_width(table.width())?;
    check_commas(&table, &mut account)?;
    let columns: Vec<_> = (0..table.width()).collect();
    let column = table.value_column(&columns)?;
    if starts_with_column_numbers(&table, column, &mut account)? {
        table = table.with_first_row_as_header()?;
    }
    let source = table.source;
    let mut numbers = Numbers::new(&table, column..column + 1)?;
    let mut values = Vec::new();
    table.each(|row| {
        numbers.read(row, column)?.map_or(Ok(()), |value| push(&mut values, value, source))
    })?;
    if values.is_empty() {
        return Err(Problem::new(format!("the column of {} holds no values", source.name))
            .remedy(format!("choose another with {}", table.options.name("column"))));
    }
    account.shape = "a column of values".into();
    table.name_format(&mut account);
    account.columns.push(format!("values in {}", table.title(column)));
    account.unit = numbers.unit();
    table.note_unit(column, &columns, &mut account)?;
    table.report_skipped(None, &mut account)?;
    let (rows, empty) = (table.survey.rows, table.survey.rows.saturating_sub(values.len()));
    account.skip(empty, "row", " without a value");
    if empty > 0 {
        let file = &source.name;
        account.warn(Problem::new(format!(
            "{empty} of the {rows} rows in {file} have no value, and are left out"
        )));
    }
    // A mistyped first value would otherwise pass for a name.
    let looks_like_value = |name: &str| {
        name != "0" && name.starts_with(|letter: char| letter.is_ascii_digit() || letter == '<')
    };
    if columns.len() == 1
        && table.options.header.is_none()
        && table.sure_header().is_some()
        && looks_like_value(table.name(0))
    {
        let remedy = format!("correct it, or say {}", table.options.spell_header(true));
        account
            .warn(table.problem("this line is taken as a heading, not as a value").remedy(remedy));
    }
    Ok(Loaded { contents: values, account })
}

/// pandas heads columns that have no names with 0, 1, 2 and so on, which may as well be values. It
/// writes a point in each of its values, even in `40.0`, so that shows a bare `0` to be none.
fn starts_with_column_numbers(
    table: &DataTable,
    column: usize,
    account: &mut Account,
) -> Result<bool> {
    let first = &table.survey.first;
    let is_numbered =
        counts_from(0, first.texts()) || (first.cell(column) == "0" && column + 1 == table.width());
    let may_have_header = table.sure_header().is_none()
        && table.options.header.is_none()
        && table.dialect().is_some();
    if !is_numbered || !may_have_header || table.survey.rows < 2 {
        return Ok(false);
    }
    let (mut bare, mut alike, mut padded) = (0, 0, false);
    table.each(|row| {
        let cell = row.cell(column);
        bare += usize::from(cell.parse::<u64>().is_ok());
        alike += usize::from(cell == first.cell(column));
        padded |= cell.ends_with(".0");
        Ok(())
    })?;
    let is_header = bare == 1 && (padded || (column > 0 && counts_from(0, first.texts())));
    if alike == 1 {
        let taken = if is_header { "a header" } else { "a value" };
        let message = format!(
            "this line may be a value, or the header that pandas writes; it is read as {taken}"
        );
        let [yes, no] = [true, false].map(|is_there| table.options.spell_header(is_there));
        account.warn(first.problem(table.source, message).remedy(format!("say {yes} or {no}")));
    }
    Ok(is_header)
}

/// Lines that all look like `1,5` may be one column or two. Only a header or the user can tell.
fn check_commas(table: &DataTable, account: &mut Account) -> Result<()> {
    let first = &table.survey.first;
    let is_unclear = |row: &super::row::Row| {
        row.cells.len() == 1 && row.cell(0).contains(',') && !row.line.contains(['"', ' '])
    };
    if !table.is_separated_by(' ') || !is_unclear(first) || !table.all(is_unclear)? {
        return Ok(());
    }
    let message =
        format!("`{}` may be one number with a decimal comma, or two columns", first.cell(0));
    let remedy = format!(
        "for one number add a first line such as `ms`; for two columns choose one, as in {}",
        table.options.spell(&[("column", ColumnChoice::Position(2))])
    );
    let is_sentence = table.name(0).contains(' ');
    match table.sure_header() {
        None if table.header.is_none() || is_sentence => {
            return Err(first.problem(table.source, message).remedy(remedy));
        }
        _ if is_sentence => account
            .warn(first.problem(table.source, message + "; it is read as one").remedy(remedy)),
        _ => {}
    }
    Ok(())
}
