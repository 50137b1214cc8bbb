//! The frame of every drawing: a title above, and a legend and notes below, clear of the data.

use super::canvas::{Align, Canvas, Font, text_width, wrap};
use super::style::{Marker, Pen};
use plotters::style::RGBColor;

pub(super) const MARGIN: f64 = 14.0;
const SAMPLE: f64 = 26.0;

/// An entry of a legend.
#[derive(Clone, PartialEq)]
pub(in crate::report) struct Key {
    pub text: String,
    pub pen: Option<Pen>,
    pub marker: Option<(Marker, RGBColor)>,
}

impl Key {
    pub fn line(text: impl Into<String>, pen: Pen) -> Self {
        Self { text: text.into(), pen: Some(pen), marker: None }
    }

    pub fn marker(text: impl Into<String>, marker: Marker, colour: RGBColor) -> Self {
        Self { text: text.into(), pen: None, marker: Some((marker, colour)) }
    }
}

#[derive(Default)]
pub(in crate::report) struct Sheet {
    pub title: String,
    pub subtitle: String,
    pub legend: Vec<Key>,
    pub notes: Vec<String>,
}

impl Sheet {
    /// Adds an entry to the legend, unless it is there.
    pub fn explain(&mut self, key: Key) {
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
        let room = width - 2.0 * MARGIN;
        let paragraph = |canvas: &mut Canvas, top, text, font, lines| {
            canvas.paragraph((MARGIN, top), &wrap(text, font, room, lines), font, Align::Left)
        };
        let top = paragraph(&mut canvas, MARGIN - 2.0, &self.title, Font::TITLE, 3);
        let top = paragraph(&mut canvas, top + 1.0, &self.subtitle, Font::NOTE, 4);
        let top = body(&mut canvas, top + 10.0);
        let top = self.draw_legend(&mut canvas, top + 4.0, room);
        let notes = self.notes.join(" ");
        let bottom = paragraph(&mut canvas, top + 4.0, &notes, Font::NOTE, 12);
        canvas.into_svg(width, bottom + MARGIN - 4.0)
    }

    fn draw_legend(&self, canvas: &mut Canvas, mut top: f64, room: f64) -> f64 {
        let mut left = 0.0;
        let row_height = 20.0;
        for key in &self.legend {
            let text = wrap(&key.text, Font::TICK, room - SAMPLE - 6.0, 1).concat();
            let width = SAMPLE + 6.0 + text_width(&text, Font::TICK);
            if left > 0.0 && left + width > room {
                left = 0.0;
                top += row_height;
            }
            let x = MARGIN + left;
            let y = top + row_height / 2.0;
            if let Some(pen) = key.pen {
                canvas.line([(x, y), (x + SAMPLE, y)], pen);
            }
            if let Some((marker, colour)) = key.marker {
                canvas.marker((x + SAMPLE / 2.0, y), marker, colour);
            }
            canvas.text((x + SAMPLE + 6.0, y), &text, Font::TICK, Align::Left);
            left += width + 12.0;
        }
        top + if self.legend.is_empty() { 0.0 } else { row_height }
    }
}
