//! A table with a row and a column for each site, with or without their names.

use super::account::Account;
use super::cells::{is_margin, is_missing, is_numeric, is_summary};
use super::names::{are_made_up, as_in_r, puts_targets_first, unit_in};
use super::numbers::Numbers;
use super::options::ColumnChoice;
use super::pairs::{MAX_SITES, Pairs, too_many_sites};
use super::row::Row;
use super::table::DataTable;
use super::triangle::{self, DelayRows, Half};
use crate::model::site_key;
use crate::problem::{Problem, Result};
use crate::prose::shorten;
use std::collections::{HashMap, HashSet};

/// The names of the rows and of the columns, and the delays between them.
struct Square {
    origins: Vec<String>,
    targets: Vec<String>,
    grid: DelayRows,
}

pub(super) fn read(table: &DataTable, pairs: &mut Pairs, account: &mut Account) -> Result<()> {
    let survey = &table.survey;
    if survey.rows > MAX_SITES || survey.widest > MAX_SITES + 1 {
        let is_square = survey.rows.abs_diff(survey.widest) <= 1;
        return Err(if is_square {
            too_many_sites(&table.source.name)
        } else {
            not_square(table, 0)
        });
    }
    let labels = labels(table)?;
    let mut used_title = None;
    let Square { origins, targets, grid } = match matching_header(table, &labels) {
        Some(header) => by_name(table, &header, labels, account)?,
        None => by_position(table, labels, &mut used_title, account)?,
    };
    // A lower triangle may leave out the empty row of its first site.
    let lacks_first_row = origins.iter().all(|name| site_key(name) != site_key(&targets[0]))
        && targets[1..] == origins[..origins.len() - 1];
    if lacks_first_row && Half::of(&grid) == Some(Half::Lower) {
        pairs.origin(&targets[0])?;
    }
    let origins = origins.iter().map(|name| pairs.origin(name)).collect::<Result<Vec<_>>>()?;
    let targets = targets.iter().map(|name| pairs.target(name)).collect::<Result<Vec<_>>>()?;
    for (row, from) in grid.into_iter().zip(origins) {
        for (delay, &to) in row.into_iter().zip(&targets).filter(|(delay, _)| !delay.is_nan()) {
            pairs.add(from, to, delay)?;
        }
    }
    account.shape = "a square table".into();
    table.report_skipped(used_title, account)
}

/// The first cell of each row.
pub(super) fn labels(table: &DataTable) -> Result<Vec<String>> {
    let mut labels = Vec::new();
    table.each(|row| {
        labels.push(row.cell(0).to_owned());
        Ok(())
    })?;
    Ok(labels)
}

/// The header, if it names some of the rows. R's spellings are turned back.
pub(super) fn matching_header(table: &DataTable, labels: &[String]) -> Option<Row<'static>> {
    let mut header = table.header.as_ref()?.row.clone();
    let keys: HashSet<_> = labels.iter().map(|label| site_key(label)).collect();
    let respelled: HashMap<_, _> = labels.iter().map(|label| (as_in_r(label), label)).collect();
    for cell in header
        .cells
        .iter_mut()
        .filter(|cell| !cell.text.is_empty() && !keys.contains(&site_key(&cell.text)))
    {
        if let Some(label) = respelled.get(&*cell.text).filter(|_| respelled.len() == labels.len())
        {
            cell.text = label.to_string().into();
        }
    }
    let matches: Vec<_> =
        header.texts().filter(|name| !is_missing(name) && keys.contains(&site_key(name))).collect();
    // A number may be both in the header and in the first column by chance, but not all of them.
    let names_all = matches.len() == labels.len()
        && keys.len() == labels.len()
        && table.survey.most_cells > labels.len();
    let names_a_row = names_all || matches.iter().any(|name| !is_numeric(name));
    names_a_row.then_some(header)
}

/// The values from column `offset` on, where a full row has `columns` of them.
fn read_grid(
    table: &DataTable,
    offset: usize,
    columns: usize,
    account: &mut Account,
) -> Result<DelayRows> {
    let is_padded = table.survey.fewest_cells >= offset + columns;
    let (mut written, mut filled) = (Vec::new(), Vec::new());
    table.each(|row| {
        written.push(row.cells.len().saturating_sub(offset));
        filled.push(row.width().saturating_sub(offset));
        Ok(())
    })?;
    let lengths = if triangle::is_ragged(&written) && !is_padded { written } else { filled };
    if !triangle::is_ragged(&lengths) || lengths.iter().any(|&length| length > columns) {
        table.require_width(offset + columns)?;
    }
    let mut numbers = Numbers::new(table, offset..offset + columns)?;
    let mut grid = DelayRows::new();
    table.each(|row| {
        let length = lengths.get(grid.len()).copied().unwrap_or(0);
        let delays = (offset..offset + length)
            .map(|column| Ok(numbers.read(row, column)?.unwrap_or(f64::NAN)));
        grid.push(delays.collect::<Result<_>>()?);
        Ok(())
    })?;
    triangle::align(&mut grid, columns, is_padded);
    account.unit = numbers.unit();
    Ok(grid)
}

/// The file is read again only to show the place.
fn require_labels(table: &DataTable, labels: &[String]) -> Result<()> {
    if labels.iter().any(String::is_empty) {
        table.refuse(|row| table.site_name(row, 0).err())
    } else {
        Ok(())
    }
}

/// Columns are matched to rows by their names, in any order.
fn by_name(
    table: &DataTable,
    header: &Row,
    origins: Vec<String>,
    account: &mut Account,
) -> Result<Square> {
    require_labels(table, &origins)?;
    let widest = table.survey.widest;
    let names_a_row = origins.iter().any(|label| site_key(label) == site_key(header.cell(0)));
    let corner = if header.cell(0).is_empty() {
        1
    } else if table.is_separated_by(' ') && !(names_a_row && header.width() <= origins.len()) {
        (header.width() + 1).saturating_sub(widest)
    } else {
        usize::from(!names_a_row && header.width() >= widest)
    };
    let targets =
        (corner..header.width()).map(|column| table.site_name(header, column).map(String::from));
    let targets = targets.collect::<Result<Vec<_>>>()?;
    let at_column =
        |index: usize, message: String| header.problem_in(table.source, corner + index, message);
    if let Some(index) = first_repeat(&targets) {
        return Err(named_twice(at_column(
            index,
            format!("\"{}\" names two columns", shorten(&targets[index], 40)),
        )));
    }
    let grid = read_grid(table, 1, targets.len(), account)?;
    let square = Square { origins, targets, grid };
    square.check_lone_sites(table, at_column, account)?;
    if let Some(index) = first_repeat(&square.origins) {
        let name = shorten(&square.origins[index], 40);
        let message =
            format!("\"{name}\" names several rows of {}, which are averaged", table.source.name);
        account.warn(named_twice(Problem::new(message)));
    }
    if corner > 0 && puts_targets_first(header.cell(0)) {
        let problem = header.problem_in(
            table.source,
            0,
            "this corner says that the rows receive, but they are read as the sites that send",
        );
        account.warn(problem.remedy("transpose the table, or write `from` here"));
    }
    account.unit = account.unit.or_else(|| unit_in(header.cell(0)).filter(|_| corner > 0));
    account.columns.push("from the row's site to the column's, matched by name".into());
    Ok(square)
}

fn first_repeat(names: &[String]) -> Option<usize> {
    let mut seen = HashSet::new();
    names.iter().position(|name| !seen.insert(site_key(name)))
}

fn named_twice(problem: Problem) -> Problem {
    problem.remedy("give each site a name of its own; names ignore case")
}

impl Square {
    /// A site may be only a row or only a column, but a total or a misspelt name is no site.
    fn check_lone_sites(
        &self,
        table: &DataTable,
        at_column: impl Fn(usize, String) -> Problem,
        account: &mut Account,
    ) -> Result<()> {
        let lone = |names: &[String], others: &[String]| -> Vec<usize> {
            let others: HashSet<_> = others.iter().map(|name| site_key(name)).collect();
            (0..names.len()).filter(|&index| !others.contains(&site_key(&names[index]))).collect()
        };
        let (rows, columns) =
            (lone(&self.origins, &self.targets), lone(&self.targets, &self.origins));
        for &column in &columns {
            let name = self.targets[column].split(['(', '[']).next().unwrap_or("").trim();
            if is_summary(name) || is_margin(name) {
                return Err(at_column(column, "this column sums up others, and is no site".into())
                    .remedy("remove it"));
            }
            if let Some(&row) = rows.iter().find(|&&row| self.may_be_within_a_site(row, column)) {
                let message = format!(
                    "this column has no row, and the row \"{}\" has no column",
                    shorten(&self.origins[row], 40)
                );
                return Err(at_column(column, message).remedy(
                    "spell a site the same in its row and its column; if these are two sites, give the delay between them",
                ));
            }
        }
        let is_triangle = rows == [self.origins.len() - 1] && columns == [0]
            || rows == [0] && columns == [self.targets.len() - 1];
        if is_triangle && Half::of(&self.grid).is_some() {
            return Ok(());
        }
        for (lone, names, side) in
            [(rows, &self.origins, "row"), (columns, &self.targets, "column")]
        {
            if let Some(&first) = lone.first() {
                account.warn(
                    Problem::new(format!(
                        "sites in {} that are only a {side}: {}, the first \"{}\"",
                        table.source.name,
                        lone.len(),
                        shorten(&names[first], 40)
                    ))
                    .remedy("if one is another spelling of a site, spell them the same"),
                );
            }
        }
        Ok(())
    }

    /// Whether a cell looks like one of the diagonal.
    fn may_be_within_a_site(&self, row: usize, column: usize) -> bool {
        let delays = &self.grid[row];
        match delays.get(column).filter(|delay| !delay.is_nan()) {
            Some(0.0) => true,
            Some(own) => {
                row == column
                    && delays.iter().all(|other| {
                        other.is_nan() || 4.0 * own <= *other || std::ptr::eq(own, other)
                    })
            }
            None => row == column,
        }
    }
}

/// The columns are in the order of the rows. Either may have names.
fn by_position(
    table: &DataTable,
    labels: Vec<String>,
    used_title: &mut Option<usize>,
    account: &mut Account,
) -> Result<Square> {
    let survey = &table.survey;
    let first = survey.column(0);
    let has_one_more = survey.most_cells == survey.rows + 1 && survey.fewest_cells > survey.rows;
    let is_indexed = survey.is_counter(0)
        && if table.is_index(0) {
            survey.rows < table.width()
        } else {
            has_one_more && survey.column(survey.rows).filled() > 0
        };
    let has_labels = first.filled() > 0 && !first.is_numeric();
    let has_blank_column = first.filled() == 0 && survey.widest == survey.rows + 1;
    // In an upper triangle only the first row has a value in the second column.
    let has_blank_labels = has_blank_column
        && survey.column(1).filled() > usize::from(!is_missing(survey.first.cell(1)));
    let offset = usize::from(has_labels || is_indexed || has_blank_labels);
    let heading: Vec<_> = table.names().into_iter().skip(offset).collect();
    let is_remark = table.sure_header().is_none() && table.is_separated_by(' ');
    let has_names = !is_remark && !heading.contains(&"") && !are_made_up(heading.iter().copied());
    if has_labels && let Some(header) = table.sure_header() {
        let is_made_up = are_made_up(heading.iter().copied()) || are_made_up(header.texts());
        if !is_made_up && header.width() + 1 >= survey.widest {
            return Err(table.problem("none of these names is also the name of a row").remedy(
                format!("give rows and columns the same site names; {}", as_a_list(table)),
            ));
        }
    }
    // The last row of an upper triangle is empty.
    let sites = survey.rows + usize::from(has_blank_column && !has_blank_labels);
    if survey.widest > sites + offset
        || survey.most_cells + usize::from(survey.fewest_cells <= offset) < survey.rows + offset
    {
        return Err(not_square(table, offset));
    }
    let mut grid = read_grid(table, offset, sites, account)?;
    grid.resize(sites, Vec::new());
    if is_indexed && !table.is_index(0) && !triangle::has_small_diagonal(&grid) {
        return Err(not_square(table, 0));
    }
    let mut names = if has_labels {
        require_labels(table, &labels)?;
        labels
    } else if has_names {
        heading.into_iter().map(String::from).collect()
    } else {
        Vec::new()
    };
    if let Some(half) = Half::of(&grid) {
        if let Some(title) = has_labels.then(|| half.first_site(table, &grid, account)).flatten() {
            names.insert(0, title.cell(0).into());
            *used_title = Some(title.number());
        }
        if names.len() > grid.len()
            || (names.is_empty() && half.lacks_diagonal(table, &grid, account))
        {
            half.add_diagonal(&mut grid);
        }
    }
    if let Some(index) = first_repeat(&names).filter(|_| has_labels) {
        let message =
            format!("\"{}\" names two rows of {}", shorten(&names[index], 40), table.source.name);
        return Err(named_twice(Problem::new(message)));
    }
    if names.len() != grid.len() || first_repeat(&names).is_some() {
        names = (0..grid.len()).map(|site| site.to_string()).collect();
    }
    account.columns.push("from the row's site to the column's, in the same order".into());
    Ok(Square { origins: names.clone(), targets: names, grid })
}

pub(super) fn as_a_list(table: &DataTable) -> String {
    let ends = [("from", ColumnChoice::Position(1)), ("to", ColumnChoice::Position(2))];
    format!(
        "for a long list, say which columns hold the sites, as in {}",
        table.options.spell(&ends)
    )
}

fn not_square(table: &DataTable, offset: usize) -> Problem {
    let survey = &table.survey;
    let message = format!(
        "{} is not square: it has {} rows of {} values",
        table.source.name,
        survey.rows,
        survey.widest.saturating_sub(offset)
    );
    let remedy = format!("give each site a row and a column; {}", as_a_list(table));
    survey.first.problem(table.source, message).remedy(remedy)
}
