//! Panels in rows on a sheet, which can be laid out at any width.

use super::canvas::{Align, Canvas, Font, PRINTED_INCH, wrap};
use super::plot::{GAP, Panel};
use super::sheet::Sheet;

/// Names on the axes may widen a sheet up to this.
const MAX_WIDTH: f64 = 1130.0;
/// A panel with its labels is no narrower.
const MIN_CELL: f64 = 185.0;
/// What a phone shows.
const NARROW: f64 = 358.0;

pub(in crate::report) struct Drawing {
    pub sheet: Sheet,
    pub panels: Vec<Panel>,
    pub columns: usize,
    /// Whether the columns mean something, so that a row must not run on into the next.
    pub is_grid: bool,
    /// A note for the case that markers are drawn one inside the other.
    pub on_coinciding: Option<&'static str>,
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

impl Drawing {
    pub fn new(sheet: Sheet, panels: Vec<Panel>, columns: usize) -> Self {
        Self { sheet, panels, columns, is_grid: true, on_coinciding: None }
    }

    pub fn render(&self, size: Size) -> String {
        let mut sheet = self.sheet.clone();
        sheet.is_for_print = matches!(size, Size::Inches { .. });
        let margins = 2.0 * sheet.margin();
        let usual_height = if self.panels.len() == 1 { 320.0 } else { 240.0 };
        let natural = margins + self.natural_width(usual_height);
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
        let mut scales = self.panels.iter().flat_map(|panel| panel.marker_scales(height));
        if let Some(note) = self.on_coinciding.filter(|_| scales.any(|scale| scale != 1.0)) {
            sheet.note(note);
        }
        let cell = (width - margins) / columns as f64;
        sheet.render(width, |canvas, top| {
            self.draw(canvas, (margins / 2.0, top), columns, (cell, height))
        })
    }

    fn natural_width(&self, height: f64) -> f64 {
        let for_names = |panel: &Panel| panel.left_margin(height) + panel.width_for_names() + GAP;
        let widest = self.panels.iter().map(for_names).fold(0.0, f64::max).ceil();
        let usual = [640.0, 400.0, 340.0, 275.0][self.columns.min(4) - 1];
        let columns = self.columns as f64;
        // Names that still do not fit will hang, and then need no room.
        columns * if widest * columns <= MAX_WIDTH { widest.max(usual) } else { usual }
    }

    fn columns_within(&self, width: f64) -> usize {
        let keeps_rows = |columns: usize| !self.is_grid || columns == self.columns;
        let fits = |&columns: &usize| MIN_CELL * columns as f64 <= width && keeps_rows(columns);
        (1..=self.columns).rfind(fits).unwrap_or(1)
    }

    /// Returns where the panels end.
    fn draw(
        &self,
        canvas: &mut Canvas,
        (first_left, mut top): (f64, f64),
        columns: usize,
        (cell, height): (f64, f64),
    ) -> f64 {
        let margin = |column: usize| {
            let panels = self.panels.iter().skip(column).step_by(columns);
            panels.map(|panel| panel.left_margin(height)).fold(0.0, f64::max)
        };
        let plot_width = |column| (cell - margin(column) - GAP).max(20.0);
        for row in self.panels.chunks(columns) {
            let title = |(column, panel): (usize, &Panel)| {
                wrap(&panel.title, Font::HEADING, plot_width(column) + GAP, 3)
            };
            let titles: Vec<_> = row.iter().enumerate().map(title).collect();
            let lines = titles.iter().map(Vec::len).max().unwrap_or(0);
            let strip = row.iter().map(Panel::room_above).fold(0.0, f64::max);
            let plot_top = top + 10.0 + lines as f64 * Font::HEADING.line_height() + strip;
            let mut bottom = top;
            for (column, (panel, title)) in row.iter().zip(&titles).enumerate() {
                let outer_left = first_left + cell * column as f64;
                let left = outer_left + margin(column);
                canvas.paragraph((left, top), title, Font::HEADING, Align::Left);
                let size = (plot_width(column), height);
                bottom = bottom.max(panel.draw(canvas, outer_left, (left, plot_top), size));
            }
            top = bottom + 10.0;
        }
        top - 10.0
    }
}
