//! Panels in rows on a sheet, which can be laid out at any width.

use super::canvas::{Align, Canvas, PRINTED_INCH};
use super::heaps::Heaps;
use super::plot::{GAP, Panel};
use super::rows::Rows;
use super::sheet::Sheet;
use super::text::{Font, wrap};

/// A panel with its labels is no narrower.
const MIN_CELL: f64 = 185.0;
/// The most width for names beside panels on their side, and the room between those panels.
const MAX_NAMES: f64 = 200.0;
const BETWEEN_ROWS: f64 = 12.0;
/// What a phone shows.
const NARROW: f64 = 358.0;

pub(in crate::report) struct Drawing {
    pub sheet: Sheet,
    pub panels: Vec<Panel>,
    pub columns: usize,
    /// Whether the columns mean something, so that a row must not run on into the next.
    pub is_grid: bool,
}

/// Heights are those of one plot.
#[derive(Clone, Copy)]
pub(in crate::report) enum Size {
    /// As large as the panels need.
    Natural,
    /// For a phone, in one column.
    Narrow,
    Pixels {
        width: f64,
        height: f64,
    },
    /// For print, with text of 8 points. What is not given follows from the panels.
    Inches {
        width: Option<f64>,
        height: Option<f64>,
    },
}

impl Size {
    fn is_for_print(self) -> bool {
        matches!(self, Self::Inches { .. })
    }
}

/// How the panels share a sheet.
struct Tiling {
    columns: usize,
    /// Of the sheet, and of all panels in a row.
    width: f64,
    room: f64,
    /// Of one plot.
    height: f64,
    /// If the panels lie on their side.
    rows: Option<Rows>,
}

impl Drawing {
    pub fn new(sheet: Sheet, panels: Vec<Panel>, columns: usize) -> Self {
        Self { sheet, panels, columns, is_grid: true }
    }

    pub fn render(&self, size: Size) -> String {
        self.render_on(self.sheet_at(size), size)
    }

    /// Its sheet, with the notes that depend on the size.
    pub fn sheet_at(&self, size: Size) -> Sheet {
        let mut sheet = self.sheet.clone();
        let grid = self.grid(size);
        for panel in self.panels.iter().filter(|_| grid.rows.is_none()) {
            Heaps::of(&panel.marks, &panel.y, grid.height).notes().for_each(|it| sheet.note(it));
        }
        sheet
    }

    /// With this sheet in place of its own.
    pub fn render_on(&self, sheet: Sheet, size: Size) -> String {
        let sheet = Sheet { is_for_print: size.is_for_print(), ..sheet };
        let grid = self.grid(size);
        sheet.render(grid.width, |canvas, top| self.draw(canvas, top, &grid))
    }

    fn grid(&self, size: Size) -> Tiling {
        let margins = 2.0 * Sheet::margin_if(size.is_for_print());
        let usual_height = if self.panels.len() == 1 { 320.0 } else { 240.0 };
        let usual_cell = [640.0, 400.0, 340.0, 275.0][self.columns.min(4) - 1];
        let natural = margins + self.columns as f64 * usual_cell;
        let (width, columns, height) = match size {
            Size::Natural => (natural, self.columns, usual_height),
            Size::Narrow => (NARROW, 1, 210.0),
            Size::Pixels { width, height } => (width, self.columns, height),
            Size::Inches { width, height } => {
                let width = width.map_or(natural, |inches| inches * PRINTED_INCH);
                let columns = self.columns_within(width - margins);
                let fitting = (0.52 * width / columns as f64).clamp(140.0, 320.0);
                (width, columns, height.map_or(fitting, |inches| inches * PRINTED_INCH))
            }
        };
        let room = width - margins;
        let fits = |panel: &Panel| {
            panel.has_room_for_names(room / columns as f64 - panel.left_margin(height) - GAP)
        };
        let mut rows = (!self.panels.iter().all(fits))
            .then(|| Rows::new(&self.panels, (0.42 * room).min(MAX_NAMES)));
        if let (Some(rows), Size::Inches { height: Some(_), .. }) = (&mut rows, size) {
            rows.height = rows.height.max(height);
        }
        Tiling { columns, width, room, height, rows }
    }

    fn columns_within(&self, width: f64) -> usize {
        let keeps_rows = |columns: usize| !self.is_grid || columns == self.columns;
        let fits = |&columns: &usize| MIN_CELL * columns as f64 <= width && keeps_rows(columns);
        (1..=self.columns).rfind(fits).unwrap_or(1)
    }

    /// Returns where the panels end.
    fn draw(&self, canvas: &mut Canvas, mut top: f64, grid: &Tiling) -> f64 {
        let &Tiling { columns, width, room, height, ref rows } = grid;
        let names = rows.as_ref().map_or(0.0, |rows| rows.width);
        let cell = (room - names) / columns as f64;
        let outer_left = |column: usize| (width - room) / 2.0 + names + cell * column as f64;
        let margin = |column: usize| match rows {
            Some(_) if columns == 1 => 0.0,
            Some(_) => BETWEEN_ROWS,
            None => {
                let panels = self.panels.iter().skip(column).step_by(columns);
                panels.map(|panel| panel.left_margin(height)).fold(0.0, f64::max)
            }
        };
        let plot_width = |column| (cell - margin(column) - GAP).max(20.0);
        for row in self.panels.chunks(columns) {
            let title = |(column, panel): (usize, &Panel)| {
                wrap(&panel.title, Font::HEADING, plot_width(column) + GAP, 3)
            };
            let titles: Vec<_> = row.iter().enumerate().map(title).collect();
            let lines = titles.iter().map(Vec::len).max().unwrap_or(0);
            let strips = row.iter().filter(|_| rows.is_none()).map(Panel::room_above);
            let plot_top = top
                + 10.0
                + lines as f64 * Font::HEADING.line_height()
                + strips.fold(0.0, f64::max);
            rows.iter().for_each(|it| it.draw_names(canvas, (outer_left(0) + margin(0), plot_top)));
            let mut bottom = top;
            for (column, (panel, title)) in row.iter().zip(&titles).enumerate() {
                let (corner, width) =
                    ((outer_left(column) + margin(column), plot_top), plot_width(column));
                canvas.paragraph((corner.0, top), title, Font::HEADING, Align::Left);
                bottom = bottom.max(match rows {
                    Some(rows) => rows.draw(canvas, panel, corner, width),
                    None => panel.draw(canvas, outer_left(column), corner, (width, height)),
                });
            }
            top = bottom + 10.0;
        }
        top - 10.0
    }
}
