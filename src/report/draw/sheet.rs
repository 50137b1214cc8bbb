//! The frame of every drawing: a title above, and a legend and notes below, clear of the data.

use super::canvas::{Align, Canvas};
use super::style::{Marker, Pen};
use super::text::{Font, text_width, wrap};
use plotters::style::RGBColor;

const SAMPLE: f64 = 26.0;

/// An entry of a legend.
#[derive(Clone, PartialEq)]
pub(in crate::report) struct LegendKey {
    pub text: String,
    /// What is enough beside a caption that has the whole text.
    pub brief: Option<String>,
    pub pen: Option<Pen>,
    pub marker: Option<(Marker, RGBColor)>,
}

impl LegendKey {
    pub fn line(text: impl Into<String>, pen: Pen) -> Self {
        Self { text: text.into(), brief: None, pen: Some(pen), marker: None }
    }

    pub fn marker(text: impl Into<String>, marker: Marker, colour: RGBColor) -> Self {
        Self { text: text.into(), brief: None, pen: None, marker: Some((marker, colour)) }
    }
}

#[derive(Clone, Default)]
pub(in crate::report) struct Sheet {
    pub title: String,
    pub subtitle: String,
    pub legend: Vec<LegendKey>,
    pub notes: Vec<String>,
    /// The last of the notes, which few readers need.
    pub source: Option<&'static str>,
    /// It then has one size of text, and next to no margin.
    pub is_for_print: bool,
}

impl Sheet {
    pub(super) fn margin_if(is_for_print: bool) -> f64 {
        if is_for_print { 2.0 } else { 14.0 }
    }

    fn margin(&self) -> f64 {
        Self::margin_if(self.is_for_print)
    }

    /// With its legend, and no other words.
    pub fn bare(&self) -> Self {
        Self { legend: self.legend.clone(), ..Self::default() }
    }

    /// Adds an entry to the legend, unless it is there.
    pub fn explain(&mut self, key: LegendKey) {
        if !self.legend.contains(&key) {
            self.legend.push(key);
        }
    }

    pub fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// `body` draws from the height that it is given, and returns where it ends.
    pub fn render(&self, width: f64, body: impl FnOnce(&mut Canvas, f64) -> f64) -> String {
        let mut canvas = Canvas::default();
        let margin = self.margin();
        let room = width - 2.0 * margin;
        // A narrow sheet has as much room for text as a usual one.
        let paragraph = |canvas: &mut Canvas, top, text, font, usual_lines: f64| {
            let lines = (usual_lines * (640.0 / room).max(1.0)).ceil() as usize;
            canvas.paragraph((margin, top), &wrap(text, font, room, lines), font, Align::Left)
        };
        let title = if self.is_for_print { Font::HEADING } else { Font::TITLE };
        let mut top = paragraph(&mut canvas, margin - 2.0, &self.title, title, 3.0);
        top = paragraph(&mut canvas, top + 1.0, &self.subtitle, Font::NOTE, 6.0);
        top += if self.title.is_empty() && self.subtitle.is_empty() { 0.0 } else { 10.0 };
        top = body(&mut canvas, top);
        top = self.draw_legend(&mut canvas, top, room);
        let notes = self.notes.iter().map(String::as_str).chain(self.source);
        let notes = Vec::from_iter(notes).join(" ");
        if !notes.is_empty() {
            top = paragraph(&mut canvas, top + 4.0, &notes, Font::NOTE, 12.0);
        }
        canvas.into_svg(width, top + (margin - 4.0).max(1.0), self.is_for_print)
    }

    fn draw_legend(&self, canvas: &mut Canvas, mut top: f64, room: f64) -> f64 {
        let mut left = 0.0;
        let mut bottom = top;
        let row_height = 18.0;
        top += 3.0;
        for key in &self.legend {
            let lines = wrap(&key.text, Font::TICK, room - SAMPLE - 6.0, 5);
            let width = SAMPLE + 6.0 + text_width(&key.text, Font::TICK);
            if left > 0.0 && left + width > room {
                left = 0.0;
                top = bottom;
            }
            let x = self.margin() + left;
            let y = top + row_height / 2.0;
            if let Some(pen) = key.pen {
                canvas.line([(x, y), (x + SAMPLE, y)], pen);
            }
            if let Some((marker, colour)) = key.marker {
                canvas.marker((x + SAMPLE / 2.0, y), marker, colour);
            }
            let text_top = y - Font::TICK.line_height() / 2.0;
            let end =
                canvas.paragraph((x + SAMPLE + 6.0, text_top), &lines, Font::TICK, Align::Left);
            bottom = bottom.max(end).max(top + row_height);
            left += width + 12.0;
        }
        bottom
    }
}
