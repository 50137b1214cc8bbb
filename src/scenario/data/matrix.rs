//! `Matrix`: delays between sites, from a square table or from a long list.

use super::account::{Account, Loaded};
use super::delimited::{Excerpt, TableKind};
use super::numbers::Numbers;
use super::options::{ColumnChoice, ReadOptions};
use super::pairs::Pairs;
use super::shape::{self, TableShape};
use super::source::Source;
use super::table::DataTable;
use super::{Wanted, foreign, json, ping, square};
use crate::model::SiteDelays;
use crate::problem::{Problem, Result};

pub(crate) fn read_matrix(source: &Source, options: &ReadOptions) -> Result<Loaded<SiteDelays>> {
    let mut account = Account::default();
    let (table, shape) = shape::decide(open(source, options)?, &mut account)?;
    table.refuse_summaries()?;
    let mut pairs = Pairs::new(source);
    match shape {
        TableShape::List(ends) => read_list(&table, ends, &mut pairs, &mut account)?,
        TableShape::Square => {
            refuse_column(&table)?;
            square::read(&table, &mut pairs, &mut account)?;
        }
    }
    let mut contents = pairs.complete(shape == TableShape::Square, &mut account)?;
    table.name_format(&mut account);
    if options.round_trip {
        contents.delays.iter_mut().for_each(|delay| *delay *= 0.5);
        account.is_halved = true;
    }
    Ok(Loaded { contents, account })
}

/// Whether a file is better taken for a matrix than for samples, even if it is a faulty one.
pub(super) fn looks_like_one(source: &Source, options: &ReadOptions) -> bool {
    let decided = open(source, options).map(|table| shape::decide(table, &mut Account::default()));
    match decided {
        Ok(Ok((table, shape))) => shape::is_convincing(&table, shape).unwrap_or(false),
        Ok(Err(_)) => options.column.is_none(),
        Err(_) => false,
    }
}

fn open<'a>(source: &'a Source, options: &'a ReadOptions) -> Result<DataTable<'a>> {
    foreign::refuse(source, options, Wanted::Matrix)?;
    if json::is_json(source) {
        return json::table(source, options, Wanted::Matrix);
    }
    let excerpt = Excerpt::of(source, |line| line)?;
    let table = excerpt.table(options, TableKind::Columns);
    let has_cells = table.as_ref().is_ok_and(|table| {
        table.header.is_some()
            && !table.is_separated_by(' ')
            && table.survey.fewest_cells >= table.width()
    });
    if !has_cells && ping::is_ping(&excerpt.lines()) {
        let way = if options.are_flags { "`--as samples`" } else { "`Samples`" };
        return Err(Problem::new(format!(
            "{} is the output of `ping`, and has no pairs of sites",
            source.name
        ))
        .remedy(format!("read it with {way}")));
    }
    table
}

fn refuse_column(table: &DataTable) -> Result<()> {
    let options = table.options;
    let Some(column) = table.asked_column() else {
        return Ok(());
    };
    let ends =
        options.spell(&[("from", ColumnChoice::Position(1)), ("to", ColumnChoice::Position(2))]);
    Err(table
        .problem(format!("{} is not a list with a column {}", table.source.name, column.term()))
        .remedy(format!(
            "leave out {}, or say which columns hold the sites, as in {ends}",
            options.name("column")
        )))
}

fn read_list(
    table: &DataTable,
    [from, to]: [usize; 2],
    pairs: &mut Pairs,
    account: &mut Account,
) -> Result<()> {
    table.require_width(table.width())?;
    let others: Vec<_> = (0..table.width()).filter(|column| ![from, to].contains(column)).collect();
    let values = table.value_column(&others)?;
    let mut numbers = Numbers::new(table, values..values + 1)?;
    let mut empty = 0;
    table.each(|row| {
        let origin = pairs.origin(table.site_name(row, from)?)?;
        let target = pairs.target(table.site_name(row, to)?)?;
        match numbers.read(row, values)? {
            Some(delay) => pairs.add(origin, target, delay)?,
            None => empty += usize::from(origin != target),
        }
        Ok(())
    })?;
    account.shape = "a list of pairs".into();
    let roles = [("from", from), ("to", to), ("values in", values)];
    account.columns = roles.map(|(role, column)| format!("{role} {}", table.title(column))).into();
    account.unit = numbers.unit();
    account.skip(empty, "row", " without a value");
    table.note_unit(values, &others, account)?;
    table.report_skipped(None, account)
}
