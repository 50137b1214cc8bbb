//! Tables that give each pair of sites once.

use super::account::Account;
use super::dialect::Dialect;
use super::row::Row;
use super::table::DataTable;

const NAME_ALL: &str = "add a first line with the names of all the sites";

/// Rows of delays, with NaN for a missing one. Rows may be short.
pub(super) type DelayRows = Vec<Vec<f64>>;

fn at(grid: &[Vec<f64>], row: usize, column: usize) -> Option<f64> {
    grid.get(row)?.get(column).copied().filter(|value| !value.is_nan())
}

/// Whether the diagonal could be the delays within sites, which are less than those between them.
pub(super) fn has_small_diagonal(grid: &[Vec<f64>]) -> bool {
    let is_small = |&site: &usize| {
        let others = (0..grid.len()).filter(|&other| other != site);
        let mut between =
            others.flat_map(|other| [at(grid, site, other), at(grid, other, site)]).flatten();
        at(grid, site, site)
            .is_none_or(|within| between.all(|delay| within <= delay || delay == 0.0))
    };
    // Measurements have outliers.
    10 * (0..grid.len()).filter(is_small).count() >= 8 * grid.len()
}

/// Whether each row has one cell more than the last, or each one cell less.
pub(super) fn is_ragged(lengths: &[usize]) -> bool {
    let rises =
        |lengths: &[usize]| lengths[0] <= 1 && lengths.windows(2).all(|two| two[0] + 1 == two[1]);
    let reversed: Vec<_> = lengths.iter().rev().copied().collect();
    lengths.len() > 1 && (rises(lengths) || rises(&reversed))
}

/// An upper triangle that is written flush left must be moved to the right. Where its rows are
/// padded, only the zeros that start them tell it from a square with gaps.
pub(super) fn align(grid: &mut DelayRows, columns: usize, is_padded: bool) {
    let falls = grid.len() > 1 && grid.windows(2).all(|two| two[0].len() == two[1].len() + 1);
    let starts_at_diagonal = grid.len() > 2
        && grid.last().is_some_and(|last| last.len() == 1)
        && grid.iter().all(|row| row.first() == Some(&0.0));
    if falls && (!is_padded || starts_at_diagonal) {
        for row in grid {
            row.splice(..0, vec![f64::NAN; columns.saturating_sub(row.len())]);
        }
    }
}

/// A triangle whose long side has values, so that this may be the diagonal or lie next to it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Half {
    Lower,
    Upper,
}

impl Half {
    pub fn of(grid: &DelayRows) -> Option<Self> {
        let sites = grid.len();
        let is_blank = |row, mut columns: std::ops::Range<usize>| {
            columns.all(|column| at(grid, row, column).is_none())
        };
        let diagonal = || (0..sites).filter_map(|site| at(grid, site, site));
        let between = (0..sites).flat_map(|row| {
            (0..row).filter_map(move |column| at(grid, row, column).or(at(grid, column, row)))
        });
        if sites < 2
            || diagonal().all(|value| value == 0.0)
            || 2 * between.count() < sites * (sites - 1) / 2
        {
            None
        } else if (0..sites).all(|row| is_blank(row, row + 1..sites)) {
            Some(Self::Lower)
        } else {
            (0..sites).all(|row| is_blank(row, 0..row)).then_some(Self::Upper)
        }
    }

    /// Adds the site that has no row, since it would have been empty.
    pub fn add_diagonal(self, grid: &mut DelayRows) {
        match self {
            Self::Lower => grid.insert(0, Vec::new()),
            Self::Upper => {
                grid.iter_mut().for_each(|row| row.insert(0, f64::NAN));
                grid.push(Vec::new());
            }
        }
    }

    /// Where only rows have names, that of an empty first row looks like a title. This is that row.
    pub fn first_site<'t>(
        self,
        table: &'t DataTable,
        grid: &DelayRows,
        account: &mut Account,
    ) -> Option<&'t Row<'static>> {
        let has_diagonal = has_small_diagonal(grid);
        let may_be_row =
            |title: &&Row| title.filled() == 1 && self == Self::Lower && table.header.is_none();
        let Some(title) = table.title.as_ref().filter(may_be_row) else {
            let problem =
                table.problem("the diagonal of this triangle is large, so it may lack a site");
            account.warnings.extend((!has_diagonal).then(|| problem.remedy(NAME_ALL)));
            return None;
        };
        let is_full_square = table.survey.fewest_cells == table.survey.widest;
        let is_site = !(has_diagonal && is_full_square);
        if has_diagonal || is_full_square {
            let message = format!(
                "this may be a title, or the first site of a triangle without a diagonal; it is read as a {}",
                if is_site { "site" } else { "title" }
            );
            account.warn(title.problem(table.source, message).remedy(NAME_ALL));
        }
        is_site.then_some(title)
    }

    /// Whether a triangle without any names leaves out its diagonal.
    pub fn lacks_diagonal(
        self,
        table: &DataTable,
        grid: &DelayRows,
        account: &mut Account,
    ) -> bool {
        let border = table.dialect().map_or(0, Dialect::border);
        let has_blank_column = match self {
            Self::Lower => table.survey.most_cells == grid.len() + 1 + border,
            Self::Upper => table.margin() > 0,
        };
        if has_blank_column && table.has_blank_row {
            return true;
        }
        let lacks_it = !has_small_diagonal(grid);
        let (with, without) = (grid.len(), grid.len() + 1);
        let message = format!(
            "this triangle may have {with} sites and their diagonal, or {without} and none; it is read as {}",
            if lacks_it { without } else { with }
        );
        account.warn(table.problem(message).remedy(NAME_ALL));
        lacks_it
    }
}
