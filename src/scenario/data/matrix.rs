//! `Matrix`: telling a square table from a long list, and reading either.

use super::cells::{is_missing, is_numeric};
use super::numbers::Numbers;
use super::pairs::{MAX_SITES, Pairs};
use super::table::{Row, Table, is_summary};
use super::{Loaded, json};
use crate::model::{SiteDelays, site_key};
use crate::problem::{Problem, Result};
use crate::scenario::text::Text;
use std::collections::HashSet;

pub(super) const FROM_WORDS: [&str; 7] =
    ["from", "source", "src", "origin", "sender", "client", "start"];
pub(super) const TO_WORDS: [&str; 8] =
    ["to", "target", "dst", "dest", "destination", "receiver", "server", "end"];

pub(in crate::scenario) fn read_matrix(
    file: &Text,
    column: Option<&str>,
) -> Result<Loaded<SiteDelays>> {
    let mut pairs = Pairs::new(&file.name);
    let needs_no_column = || match column {
        Some(column) => {
            Err(Problem::new(format!("{} is not a list with a column \"{column}\"", file.name))
                .remedy("leave out `column`, or name the list's columns `from` and `to`"))
        }
        None => Ok(()),
    };
    if file.content.trim_start().starts_with(['{', '[']) {
        needs_no_column()?;
        json::read(file, &mut pairs)?;
    } else {
        let mut table = Table::read(file, false)?;
        promote_numbered_header(&mut table)?;
        match list_columns(&table)? {
            Some(ends) => read_list(&table, ends, column, &mut pairs)?,
            None => needs_no_column().and_then(|()| read_square(&table, &mut pairs))?,
        }
    }
    pairs.complete()
}

/// Sites named by numbers make a header that looks like data. It shows by repeating the first
/// column.
fn promote_numbered_header(table: &mut Table) -> Result<()> {
    let [top, body @ ..] = &table.rows[..] else { return Ok(()) };
    let has_corner = top.width() == body.len() + 1;
    let names: HashSet<_> =
        (usize::from(has_corner)..top.width()).map(|column| top.cell(column)).collect();
    let repeats_labels = !body.is_empty()
        && names.len() == body.len()
        && body.iter().all(|row| names.contains(row.cell(0)) && row.cells.len() > body.len());
    let corner = if has_corner { top.cell(0) } else { "" };
    if !repeats_labels || is_numeric(corner) || (is_missing(corner) && !corner.is_empty()) {
        return Ok(());
    }
    // A symmetric table without names and with an empty diagonal has the same look.
    if has_corner
        && corner.is_empty()
        && body.iter().enumerate().all(|(index, row)| row.cell(index + 1).is_empty())
    {
        let counts_from = |first: usize| {
            (0..body.len()).all(|index| top.cell(index + 1) == (first + index).to_string())
        };
        let problem =
            table.file.problem(top.line, "this line may hold site numbers or delays").remedy(
                "write `site` in the empty corner if they are site numbers, \
                     and 0 if they are delays",
            );
        return if counts_from(0) || counts_from(1) { Err(problem) } else { Ok(()) };
    }
    table.header = Some(table.rows.remove(0));
    Ok(())
}

/// The words of a name such as `from_region`, `SourceCity` or `Dst (AWS)`.
pub(super) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut previous = ' ';
    for letter in name.chars() {
        spaced.extend((letter.is_uppercase() && previous.is_lowercase()).then_some(' '));
        spaced.extend(if letter.is_alphabetic() { letter } else { ' ' }.to_lowercase());
        previous = letter;
    }
    spaced.split_whitespace().map(String::from).collect()
}

/// The from and to columns, if the table is a long list.
fn list_columns(table: &Table) -> Result<Option<[usize; 2]>> {
    let width = table.width();
    let names: HashSet<_> = (0..width).map(|column| site_key(table.name(column))).collect();
    if table.header.is_some()
        && table
            .rows
            .iter()
            .any(|row| !row.cell(0).is_empty() && names.contains(&site_key(row.cell(0))))
    {
        return Ok(None);
    }
    let find = |aliases: &[&str]| {
        let mut matching: Vec<_> = (0..width)
            .filter(|&column| {
                words(table.name(column)).iter().any(|word| aliases.contains(&word.as_str()))
            })
            .collect();
        // A bare `src` goes before `src_region`, and that before `src_latitude` or `start_time`.
        let doubt = |column: usize| {
            let words = words(table.name(column));
            (
                words.iter().any(|word| ["start", "end"].contains(&word.as_str())),
                words.len() > 1,
                table.is_numeric(column),
            )
        };
        matching.sort_by_cached_key(|&column| doubt(column));
        match matching[..] {
            [first, second, ..] if doubt(first) == doubt(second) => {
                let message = format!(
                    "both \"{}\" and \"{}\" of {} may name the `{}` site",
                    table.name(first),
                    table.name(second),
                    table.file.name,
                    aliases[0]
                );
                Err(Problem::new(message)
                    .remedy(format!("rename the right one to `{}`", aliases[0])))
            }
            _ => Ok(matching.first().copied()),
        }
    };
    Ok(match (find(&FROM_WORDS)?, find(&TO_WORDS)?) {
        (Some(from), Some(to)) if from != to => Some([from, to]),
        _ => {
            let holds_names = |column| {
                table
                    .rows
                    .iter()
                    .all(|row| !is_numeric(row.cell(column)) && !is_missing(row.cell(column)))
            };
            let is_long =
                table.separator != ' ' || table.rows.iter().all(|row| row.cells.len() == 3);
            (width >= 3 && is_long && holds_names(0) && holds_names(1)).then_some([0, 1])
        }
    })
}

fn read_list(
    table: &Table,
    [from, to]: [usize; 2],
    column: Option<&str>,
    pairs: &mut Pairs,
) -> Result<()> {
    table.require_width(table.width())?;
    let value = table
        .value_column(column, (0..table.width()).filter(|column| ![from, to].contains(column)))?;
    let numbers = Numbers::new(table, value..value + 1)?;
    let mut sites_in = |column| {
        table
            .rows
            .iter()
            .map(|row| pairs.site(site_name(table, row, column)?))
            .collect::<Result<Vec<_>>>()
    };
    // Sites that are only ever targets are numbered last.
    let origins = sites_in(from)?;
    let targets = sites_in(to)?;
    for (row, (from, to)) in table.rows.iter().zip(origins.into_iter().zip(targets)) {
        pairs.add(from, to, numbers.read(row, value)?);
    }
    Ok(())
}

pub(super) fn site_name<'a>(table: &Table, row: &'a Row, column: usize) -> Result<&'a str> {
    let nameless = || {
        row.problem(table.file, column, "a site has no name here".into())
            .remedy("write the name in every row and column")
    };
    Some(row.cell(column)).filter(|name| !name.is_empty()).ok_or_else(nameless)
}

/// Three rows of from, to and value are a square too.
fn may_be_three_links(rows: &[Row]) -> bool {
    let is_site = |cell: &str| ["0", "1", "2", "3", "4"].contains(&cell);
    rows.len() == 3
        && rows
            .iter()
            .all(|row| is_site(row.cell(0)) && is_site(row.cell(1)) && row.cell(0) != row.cell(1))
        && rows[2].cell(2) != rows[0].cell(0)
}

/// A column without a row may be a site that is only a target, but not a total or a misspelt name.
fn refuse_stray_columns(
    table: &Table,
    header: &Row,
    corner: usize,
    origins: &[usize],
    targets: &[usize],
) -> Result<()> {
    let lone_row = table.rows.iter().zip(origins).find(|(_, site)| !targets.contains(site));
    for (column, _) in (corner..).zip(targets).filter(|(_, site)| !origins.contains(site)) {
        let problem = |message: String| header.problem(table.file, column, message);
        if is_summary(header.cell(column)) {
            return Err(
                problem("this column sums up others, and is no site".into()).remedy("remove it")
            );
        }
        if let Some((row, _)) = lone_row {
            let message =
                format!("this column has no row, and the row \"{}\" has no column", row.cell(0));
            return Err(
                problem(message).remedy("spell each site the same in its row and its column")
            );
        }
    }
    Ok(())
}

fn read_square(table: &Table, pairs: &mut Pairs) -> Result<()> {
    let rows = &table.rows;
    let widest = rows.iter().map(Row::width).max().unwrap_or(0);
    let row_keys: HashSet<_> = rows.iter().map(|row| site_key(row.cell(0))).collect();
    let header = table.header.as_ref().filter(|header| {
        (0..header.width()).any(|column| {
            !is_missing(header.cell(column)) && row_keys.contains(&site_key(header.cell(column)))
        })
    });
    let has_labels =
        header.is_some() || !table.is_numeric(0) && rows.iter().any(|row| !is_missing(row.cell(0)));
    let offset = usize::from(has_labels);
    let origins = rows.iter().enumerate().map(|(index, row)| {
        if has_labels {
            pairs.site(site_name(table, row, 0)?)
        } else {
            pairs.site(&index.to_string())
        }
    });
    let origins = origins.collect::<Result<Vec<_>>>()?;
    let targets = match (header, &table.header) {
        (Some(header), _) => {
            let corner = if table.separator == ' ' {
                (header.width() + 1).saturating_sub(widest)
            } else {
                usize::from(
                    header.cell(0).is_empty()
                        || (!row_keys.contains(&site_key(header.cell(0)))
                            && header.width() >= widest),
                )
            };
            let targets = (corner..header.width())
                .map(|column| pairs.site(site_name(table, header, column)?));
            let targets = targets.collect::<Result<Vec<_>>>()?;
            refuse_stray_columns(table, header, corner, &origins, &targets)?;
            targets
        }
        (None, Some(strange)) if has_labels && strange.width() + 1 >= widest => {
            return Err(table
                .file
                .problem(strange.line, "none of these names is also the name of a row")
                .remedy(
                    "give rows and columns the same site names; \
                         a long list needs columns named `from` and `to`",
                ));
        }
        _ if widest > rows.len() + offset
            || rows.iter().all(|row| row.cells.len() < rows.len() + offset) =>
        {
            let message = format!(
                "{} is not square: it has {} rows of {} values",
                table.file.name,
                rows.len(),
                widest.saturating_sub(offset)
            );
            let remedy = format!(
                "give each of up to {MAX_SITES} sites a row and a column; \
                 a long list needs a header such as `from,to,ms`"
            );
            return Err(table.file.problem(rows[0].line, message).remedy(remedy));
        }
        (_, None) if !has_labels && may_be_three_links(rows) => {
            let problem = table.file.problem(
                rows[0].line,
                "this may be a table of three sites, or a list of three links",
            );
            return Err(problem.remedy(
                "add a first line: `from,to,ms` for a list, or the names of the sites for a table",
            ));
        }
        _ => origins.clone(),
    };
    table.require_width(offset + targets.len())?;
    let numbers = Numbers::new(table, offset..offset + targets.len())?;
    for (row, from) in rows.iter().zip(origins) {
        for (column, &to) in (offset..).zip(&targets) {
            pairs.add(from, to, numbers.read(row, column)?);
        }
    }
    Ok(())
}
