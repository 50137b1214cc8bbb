//! What one pass over all rows tells about a table and each of its columns.

use super::cells::{CellKind, is_summary, proven_mark, split_unit};
use super::row::Row;

#[derive(Default)]
pub(super) struct TableSurvey {
    pub rows: usize,
    /// Without trailing empty cells.
    pub widest: usize,
    /// With them.
    pub fewest_cells: usize,
    pub most_cells: usize,
    pub first: Row<'static>,
    /// The first cell of the last row.
    pub last_label: String,
    /// Whether some cell is a word such as `Total`.
    pub has_summary: bool,
    columns: Vec<ColumnSurvey>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct ColumnSurvey {
    kinds: [usize; CellKind::COUNT],
    /// The first cell, and how many rows have counted up from it.
    counter: Option<(u32, usize)>,
    /// The first row that proves which mark is the decimal one, and that mark.
    pub decimal_mark: Option<(usize, char)>,
    pub has_comma: bool,
    pub has_point: bool,
}

impl TableSurvey {
    pub fn add(&mut self, row: &Row) {
        if self.rows == 0 {
            self.first = row.to_static();
            self.fewest_cells = row.cells.len();
        }
        self.widest = self.widest.max(row.width());
        self.fewest_cells = self.fewest_cells.min(row.cells.len());
        self.most_cells = self.most_cells.max(row.cells.len());
        self.columns.resize(self.most_cells, ColumnSurvey::default());
        row.cell(0).clone_into(&mut self.last_label);
        for (tally, cell) in self.columns.iter_mut().zip(row.texts()) {
            let kind = tally.add(self.rows, cell);
            self.has_summary |= kind == CellKind::Text && is_summary(cell);
        }
        self.rows += 1;
    }

    pub fn column(&self, column: usize) -> ColumnSurvey {
        self.columns.get(column).copied().unwrap_or_default()
    }

    /// Whether a column only numbers the rows.
    pub fn is_counter(&self, column: usize) -> bool {
        self.rows > 1 && self.column(column).counter.is_some_and(|(_, rows)| rows == self.rows)
    }

    /// Whether every row has one of these kinds in a column.
    pub fn holds_only(&self, column: usize, kinds: &[CellKind]) -> bool {
        self.column(column).count(kinds) == self.rows
    }
}

impl ColumnSurvey {
    fn add(&mut self, row: usize, cell: &str) -> CellKind {
        let kind = CellKind::of(cell);
        self.kinds[kind as usize] += 1;
        match &mut self.counter {
            None if row == 0 => self.counter = cell.parse().ok().map(|first| (first, 1)),
            Some((first, rows)) if *rows == row && cell.parse() == Ok(*first as usize + row) => {
                *rows += 1
            }
            _ => {}
        }
        if self.decimal_mark.is_none()
            && [CellKind::Whole, CellKind::Fraction, CellKind::WithUnit].contains(&kind)
        {
            self.decimal_mark = proven_mark(split_unit(cell).0).map(|mark| (row, mark));
            self.has_comma |= cell.contains(',');
            self.has_point |= cell.contains('.');
        }
        kind
    }

    pub fn count(&self, kinds: &[CellKind]) -> usize {
        kinds.iter().map(|&kind| self.kinds[kind as usize]).sum()
    }

    pub fn filled(&self) -> usize {
        self.kinds.iter().sum::<usize>() - self.count(&[CellKind::Missing])
    }

    /// Whether most of its values are numbers.
    pub fn is_numeric(&self) -> bool {
        2 * self.count(&[CellKind::Whole, CellKind::Fraction, CellKind::WithUnit])
            >= self.filled().max(1)
    }

    /// Errs on the side of yes: a column that is passed over leaves another to be read in its place.
    pub fn may_hold_values(&self) -> bool {
        self.count(&[CellKind::Whole, CellKind::Fraction, CellKind::WithUnit, CellKind::Bound]) > 0
    }
}
