//! Telling a square table from a long list. This is the one place that does.

use super::account::Account;
use super::cells::{CellKind, is_missing, is_numeric};
use super::ends::{self, Ends};
use super::header::counts_from;
use super::names::{are_twins, name_both_ends, names_a_value};
use super::pairs::MAX_SITES;
use super::table::DataTable;
use super::triangle::{DelayRows, has_small_diagonal};
use super::{Wanted, square};
use crate::problem::Result;
use std::collections::HashSet;

/// A list with more columns than this, all of numbers and as many as its rows, is not to be feared.
const WIDEST_DOUBT: usize = 12;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum TableShape {
    /// With the columns of the two sites.
    List(Ends),
    /// Or a triangle.
    Square,
}

/// The table comes back since its first row may turn out to be a header.
pub(super) fn decide<'a>(
    mut table: DataTable<'a>,
    account: &mut Account,
) -> Result<(DataTable<'a>, TableShape)> {
    if !table.options.names_ends() && table.survey.rows <= MAX_SITES + 1 {
        if table.options.header != Some(false) && has_numbered_header(&table)? {
            table = table.with_first_row_as_header()?;
        }
        if header_names_rows(&table)? {
            return Ok((table, TableShape::Square));
        }
    }
    let shape = match ends::by_name(&table, Wanted::Matrix, account)? {
        Some(ends) => TableShape::List(ends),
        None if is_bare_square(&table) => square_or_list(&table, account)?,
        None => ends::by_contents(&table, account)?.map_or(TableShape::Square, TableShape::List),
    };
    Ok((table, shape))
}

/// The columns of the two ends, in a table that must be a list of edges.
pub(super) fn ends_of_edges(table: &DataTable, account: &mut Account) -> Result<Ends> {
    let options = table.options;
    let named = match table.sure_header().is_some() || options.names_ends() {
        true => ends::by_name(table, Wanted::Graph, account)?,
        // A remark may have any words, as in "# server to client".
        false => ends::by_name(table, Wanted::Graph, &mut Account::default())
            .unwrap_or(None)
            .filter(|&[from, to]| to == from + 1 && table.names().iter().all(|it| *it != "to")),
    };
    if let Some(ends) = named {
        return Ok(ends);
    }
    if is_square_of_edges(table)? {
        let matrix = if options.are_flags { "`--as matrix`" } else { "`Matrix`" };
        let list = square::as_a_list(table);
        return Err(table.problem("this is an adjacency matrix, not a list of edges").remedy(format!(
            "convert it, as with `nx.write_edgelist(nx.from_numpy_array(…), …, data=False)`, or \
             read delays with {matrix}; {list}"
        )));
    }
    ends::of_edges(table, account)
}

/// A few edges make a square too, so it takes names, or the look of a matrix.
fn is_square_of_edges(table: &DataTable) -> Result<bool> {
    let survey = &table.survey;
    let Some(offset @ 0..=1) = survey.widest.checked_sub(survey.rows) else { return Ok(false) };
    let are_numbers = (offset..survey.widest).all(|column| survey.column(column).is_numeric());
    if survey.rows < 3 || !are_numbers {
        return Ok(survey.rows == 2 && table.name(0).is_empty() && header_names_rows(table)?);
    }
    if survey.rows > WIDEST_DOUBT || header_names_rows(table)? {
        return Ok(true);
    }
    let grid = rough_grid(table, offset)?;
    let has_no_loops = grid
        .iter()
        .enumerate()
        .all(|(site, row)| row.get(site).is_some_and(|within| *within == 0.0 || within.is_nan()));
    let is_binary = grid.iter().flatten().all(|cell| [0.0, 1.0].contains(cell));
    Ok((is_binary && (offset == 0 || has_no_loops))
        || (has_no_loops && (survey.rows > 3 || is_symmetric(&grid))))
}

/// Whether a table of this shape is better taken for a matrix than for columns of samples.
pub(super) fn is_convincing(table: &DataTable, shape: TableShape) -> Result<bool> {
    if let TableShape::List(ends) = shape {
        return Ok(is_surely_a_list(table, ends));
    }
    let survey = &table.survey;
    let is_numeric =
        |&column: &usize| survey.column(column).is_numeric() && !table.is_index(column);
    let numeric = (0..survey.widest).filter(is_numeric).count();
    Ok(match (numeric, survey.rows) {
        _ if table.asked_column().is_some() => false,
        (2, 2) if table.header.is_none() => {
            survey.widest > 2 || has_small_diagonal(&rough_grid(table, 0)?)
        }
        (3.., 2..) if survey.rows.abs_diff(numeric) <= 1 => true,
        _ => {
            survey.rows <= MAX_SITES
                && header_names_rows(table)?
                && (numeric > 1 || survey.widest > 2)
        }
    })
}

/// Whether these columns can hardly be anything but the ends of links.
fn is_surely_a_list(table: &DataTable, [from, to]: [usize; 2]) -> bool {
    let names = table.names();
    if table.dialect().is_none()
        && table.all(|row| row.cell(from) == table.survey.first.cell(from)).unwrap_or(false)
        && table.survey.rows > 1
    {
        // A single column of pandas: `{"rtt": {"0": 12.5, "1": 13}}`.
        return false;
    }
    name_both_ends([names[from], names[to]].into_iter())
        || are_twins(names[from], names[to], &names)
        || ends::share_sites(table, [from, to]).unwrap_or(false)
}

fn header_names_rows(table: &DataTable) -> Result<bool> {
    let second = table.survey.column(1);
    // A list may have a site called "to".
    let holds_sites = second.filled() > 0 && !second.is_numeric();
    Ok(table.header.is_some()
        && !holds_sites
        && square::matching_header(table, &square::labels(table)?).is_some())
}

/// Sites named by numbers make a header that looks like data. It shows by repeating the first
/// column, or by being the one row too many.
fn has_numbered_header(table: &DataTable) -> Result<bool> {
    let (top, sites) = (&table.survey.first, table.survey.rows - 1);
    if sites == 0 || ![sites, sites + 1].contains(&top.width()) {
        return Ok(false);
    }
    let has_corner = top.width() > sites;
    if !has_corner && sites == 1 {
        return Ok(false);
    }
    let corner = if has_corner { top.cell(0) } else { "" };
    let numbers = || top.texts().take(top.width()).skip(usize::from(has_corner));
    let names: HashSet<_> = numbers().collect();
    let (mut repeats_labels, mut has_empty_diagonal) = (names.len() == sites, true);
    let (mut index, mut zeros) = (0, 0);
    table.each(|row| {
        if index > 0 {
            repeats_labels &= names.contains(row.cell(0)) && row.cells.len() > sites;
            has_empty_diagonal &= row.cell(index).is_empty();
            let own = row.cell(index - 1);
            zeros += usize::from(is_missing(own) || own.parse() == Ok(0.0) || own.contains('.'));
        }
        index += 1;
        Ok(())
    })?;
    if !has_corner && table.survey.widest == sites && table.sure_header().is_none() {
        // `0,1,2` may be a link as well, but not above the diagonal of a table or its fractions.
        return Ok((counts_from(0, numbers()) || counts_from(1, numbers()))
            && (sites != 3 || zeros == sites));
    }
    if !repeats_labels || is_numeric(corner) || (is_missing(corner) && !corner.is_empty()) {
        return Ok(false);
    }
    // A symmetric table without names and with an empty diagonal has the same look.
    if has_corner && corner.is_empty() && has_empty_diagonal && table.options.header.is_none() {
        let [yes, no] = [true, false].map(|is_there| table.options.spell_header(is_there));
        let problem = top
            .problem(table.source, "this line may hold site numbers or delays")
            .remedy(format!("say {yes} if they are site numbers, and {no} if they are delays"));
        return if counts_from(1, numbers()) {
            Err(problem)
        } else {
            Ok(counts_from(0, numbers()))
        };
    }
    Ok(true)
}

/// Whether it has as many rows as columns, and numbers from the first column on.
fn is_bare_square(table: &DataTable) -> bool {
    table.survey.rows == table.survey.widest
        && table.survey.column(0).is_numeric()
        && !table.is_index(0)
}

/// The cells of a small square as numbers, before their style is known. They start in column
/// `offset`.
fn rough_grid(table: &DataTable, offset: usize) -> Result<DelayRows> {
    let mut grid = DelayRows::new();
    table.each(|row| {
        let number = |column| row.cell(column).replace(',', ".").parse().unwrap_or(f64::NAN);
        grid.push((offset..offset + table.survey.rows).map(number).collect());
        Ok(())
    })?;
    Ok(grid)
}

fn is_symmetric(grid: &DelayRows) -> bool {
    let is_mirrored = |from: usize, to: usize| grid[to].get(from) == grid[from].get(to);
    (0..grid.len()).all(|from| (0..from).all(|to| is_mirrored(from, to)))
}

/// Three rows of from, to and value are a square too.
fn square_or_list(table: &DataTable, account: &mut Account) -> Result<TableShape> {
    let sites = table.survey.rows;
    if !(3..=WIDEST_DOUBT).contains(&sites) || table.survey.fewest_cells < sites {
        return Ok(TableShape::Square);
    }
    let grid = rough_grid(table, 0)?;
    if is_symmetric(&grid) || has_small_diagonal(&grid) {
        return Ok(TableShape::Square);
    }
    let names = table.sure_header().into_iter().flat_map(|header| header.texts());
    if (1..sites).contains(&names.filter(|name| names_a_value(name)).count()) {
        let doubt = || {
            let problem =
                table.problem("this header names a measurement, so this is hardly a square table");
            problem.remedy(square::as_a_list(table))
        };
        return ends::by_contents(table, account)?.map(TableShape::List).ok_or_else(doubt);
    }
    let twins = ends::twins(table);
    if let [ends] = twins[..] {
        return Ok(TableShape::List(ends));
    }
    let are_ids = |column| table.survey.holds_only(column, &[CellKind::Whole]);
    let is_link = |row: &Vec<f64>| row[0] != row[1];
    if !are_ids(0)
        || !are_ids(1)
        || !grid.iter().all(is_link)
        || (sites > 3 && table.header.is_none())
    {
        return Ok(TableShape::Square);
    }
    let doubt = format!("this may be a table of {sites} sites, or a list of {sites} links");
    let remedy = format!(
        "for a list say {}; for a table start each row with the name of its site",
        table.options.spell(&[("from", table.choice(0)), ("to", table.choice(1))])
    );
    if grid.iter().all(|row| row[0].max(row[1]) <= (sites + 1) as f64) {
        return Err(table.problem(doubt).remedy(remedy));
    }
    if ends::share_sites(table, [0, 1])? {
        account.warn(table.problem(doubt + "; it is read as a table").remedy(remedy));
    }
    Ok(TableShape::Square)
}
