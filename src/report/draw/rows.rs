//! Panels on their side, for names that have no room along an x axis. Each name is a row, and is
//! written once for a whole row of panels.

use super::canvas::{Align, Canvas, Point};
use super::clip::Clip;
use super::mark::{Mark, Viewport};
use super::plot::{FRAME, GRID, Panel, draw_level_axis};
use super::text::{Font, text_width, wrap};

const LEAST_ROW: f64 = 22.0;
const MOST_ROW: f64 = 120.0;
/// Markers that stand under one name are at least so far apart.
const SLOT: f64 = 13.0;
const BESIDE_NAMES: f64 = 8.0;

pub(super) struct Rows {
    /// Each in its lines.
    names: Vec<Vec<String>>,
    /// What the names are of.
    title: Vec<String>,
    /// Of the names with their margin, and of a plot.
    pub width: f64,
    pub height: f64,
}

impl Rows {
    /// All panels have the same names, which may take up to this width.
    pub fn new(panels: &[Panel], most_width: f64) -> Self {
        let x = &panels[0].x;
        let room = most_width - BESIDE_NAMES;
        let names = Vec::from_iter(x.ticks.iter().map(|(_, name)| wrap(name, Font::TICK, room, 4)));
        let title = wrap(&x.title, Font::LABEL, room, 2);
        let widths = names.iter().flatten().chain(&title).map(|line| text_width(line, Font::TICK));
        let lines = names.iter().map(Vec::len).max().unwrap_or(1) as f64;

        let marks = panels.iter().flat_map(|panel| &panel.marks);
        let mut places = Vec::from_iter(marks.filter_map(place_of));
        places.sort_by(f64::total_cmp);
        let gaps = places.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 1e-9);
        let for_slots = SLOT / gaps.fold(1.0, f64::min);
        let row = for_slots.max(lines * Font::TICK.line_height() + 3.0).clamp(LEAST_ROW, MOST_ROW);
        let (width, height) = (widths.fold(0.0, f64::max) + BESIDE_NAMES, row * names.len() as f64);
        Self { names, title, width, height }
    }

    /// Writes the names beside the plot whose corner this is.
    pub fn draw_names(&self, canvas: &mut Canvas, (left, top): Point) {
        let (x, row) = (left - BESIDE_NAMES, self.height / self.names.len() as f64);
        for (lines, index) in self.names.iter().zip(0..) {
            let half = lines.len() as f64 * Font::TICK.line_height() / 2.0;
            let y = top + row * (f64::from(index) + 0.5) - half;
            canvas.paragraph((x, y), lines, Font::TICK, Align::Right);
        }
        let below = top + self.height + 7.0 + Font::TICK.line_height();
        canvas.paragraph((x, below), &self.title, Font::NOTE, Align::Right);
    }

    /// Returns where its labels end.
    pub fn draw(&self, canvas: &mut Canvas, panel: &Panel, (left, top): Point, width: f64) -> f64 {
        let (right, bottom) = (left + width, top + self.height);
        let down = |x| top + self.height * panel.x.place(x);
        let across = |y| left + width * panel.y.place(y);
        for (tick, _) in &panel.y.ticks {
            canvas.line([(across(*tick), top), (across(*tick), bottom)], GRID);
        }
        for (tick, _) in &panel.x.ticks[1..] {
            canvas.line([(left, down(tick - 0.5)), (right, down(tick - 0.5))], GRID);
        }
        canvas.line([(left, top), (left, bottom)], FRAME);
        let end = draw_level_axis(canvas, &panel.y, (left, bottom), width);

        let clip = Clip { top: -right, bottom: -left };
        let at = |(x, y)| (down(x), -across(y));
        panel.draw_marks(canvas, Viewport { at: &at, clip, is_turned: true }, width);
        let mut has_captions = false;
        for mark in &panel.marks {
            let (Mark::Aside { caption, .. }, Some(x)) = (mark, place_of(mark)) else { continue };
            // It gets no marker, which would seem to have a value.
            let lines = wrap(caption, Font::NOTE, width - 8.0, 1);
            canvas.text((right - 4.0, down(x)), &lines.concat(), font_of(mark), Align::Right);
            has_captions = true;
        }
        if !has_captions {
            panel.draw_excuse(canvas, (left + width / 2.0, top + self.height / 2.0));
        }
        end
    }
}

/// A caption has the colour of its series.
fn font_of(mark: &Mark) -> Font {
    match mark {
        Mark::Aside { mark, .. } => font_of(mark),
        Mark::Marker(.., colour) => Font { colour: *colour, ..Font::NOTE },
        _ => Font::NOTE,
    }
}

/// Where a case stands along the names.
fn place_of(mark: &Mark) -> Option<f64> {
    match mark {
        Mark::Aside { mark, .. } => place_of(mark),
        Mark::Marker((x, _), ..) => Some(*x),
        _ => mark.datum().map(|datum| datum.point.0),
    }
}
