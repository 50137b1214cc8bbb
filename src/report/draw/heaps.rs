//! Points of several series that would hide each other.
//!
//! Two are drawn one inside the other, or side by side if just one is hollow. More would make a
//! blob, so they become one grey disc with their number, and the lines that they share become grey
//! too.

use super::axis::Axis;
use super::canvas::{Align, Canvas, Point};
use super::mark::{Datum, Mark, Viewport};
use super::style::{GREY, INK, Marker, Pen, WHITE};
use super::text::Font;
use std::collections::BTreeMap;

/// Markers nearer than this, in pixels, cannot be told apart.
const NEAR: f64 = 3.0;
const BEHIND_DISC: f64 = 1.8;
const SHARED: Pen = Pen::new(GREY, 2.5);

/// Each heap is in the order of the series. Most have one point.
pub(super) struct Heaps(Vec<Vec<Datum>>);

impl Heaps {
    /// For a `y` axis of this length.
    pub fn of(marks: &[Mark], y: &Axis, length: f64) -> Self {
        let mut data = Vec::from_iter(marks.iter().filter_map(Mark::datum).enumerate());
        let place = |(_, datum): &(usize, Datum)| (datum.point.0, length * y.place(datum.point.1));
        data.sort_by(|left, right| {
            let (left, right) = (place(left), place(right));
            left.0.total_cmp(&right.0).then(left.1.total_cmp(&right.1))
        });
        let mut heaps: Vec<Vec<_>> = Vec::new();
        for datum in data {
            let (x, y) = place(&datum);
            let is_near = |(first_x, first_y)| first_x == x && y - first_y < NEAR;
            match heaps.last_mut().filter(|heap| is_near(place(&heap[0]))) {
                Some(heap) => heap.push(datum),
                None => heaps.push(vec![datum]),
            }
        }
        heaps.iter_mut().for_each(|heap| heap.sort_by_key(|&(index, _)| index));
        heaps.sort_by_key(|heap| heap[0].0);
        Self(heaps.into_iter().map(|heap| heap.into_iter().map(|it| it.1).collect()).collect())
    }

    pub fn notes(&self) -> impl Iterator<Item = &'static str> {
        self.0.iter().filter_map(|heap| match heap[..] {
            [_] => None,
            [first, second] if first.is_hollow != second.is_hollow => {
                Some("A hollow and a full marker that coincide stand side by side.")
            }
            [_, _] => Some("Markers that coincide are drawn one inside the other."),
            _ => Some("A number in a grey disc says how many series have about that value."),
        })
    }

    /// The stretches that several of the `marks` have in common, from one grey disc to the next.
    pub fn shared_lines(&self, marks: &[Mark]) -> Vec<Mark> {
        let key = |(x, y): Point| (x.to_bits(), y.to_bits());
        let counted = self.0.iter().enumerate().filter(|(_, heap)| heap.len() > 2);
        let members = counted.flat_map(|(at, heap)| heap.iter().map(move |it| (key(it.point), at)));
        let heap_of = BTreeMap::from_iter(members);
        let mut lines: BTreeMap<_, usize> = BTreeMap::new();
        for mark in marks {
            let Mark::Line(points, _) = mark else { continue };
            for ends in points.windows(2) {
                if let Some(heaps) = heap_of.get(&key(ends[0])).zip(heap_of.get(&key(ends[1]))) {
                    *lines.entry(heaps).or_default() += 1;
                }
            }
        }
        let line =
            |(from, to): (&usize, &usize)| vec![self.0[*from][0].point, self.0[*to][0].point];
        lines.into_iter().filter(|it| it.1 > 1).map(|it| Mark::Line(line(it.0), SHARED)).collect()
    }

    /// The grey discs come last, so that nothing hides their numbers.
    pub fn draw(&self, canvas: &mut Canvas, frame: Viewport, markers: &[&Mark]) {
        self.draw_uncounted(canvas, frame);
        let counted = Vec::from_iter(self.0.iter().filter(|heap| heap.len() > 2));
        for mark in markers {
            match **mark {
                // It must reach out from behind a disc.
                Mark::Marker(point, Marker::Plus, colour) if !counted.is_empty() => {
                    let Some(place) = frame.place(point) else { continue };
                    canvas.scaled_marker(place, Marker::Plus, colour, BEHIND_DISC);
                }
                _ => mark.draw(canvas, frame),
            }
        }
        for heap in counted {
            let Some(place) = frame.place(heap[0].point) else { continue };
            if heap.iter().any(|datum| datum.is_crossed) {
                canvas.scaled_marker(place, Marker::Cross, INK, BEHIND_DISC);
            }
            canvas.disc(place, if heap.len() < 10 { 7.0 } else { 8.5 }, GREY);
            let font = Font { colour: WHITE, ..Font::HEADING };
            canvas.text(place, &heap.len().to_string(), font, Align::Centre);
        }
    }

    fn draw_uncounted(&self, canvas: &mut Canvas, frame: Viewport) {
        for heap in &self.0 {
            match heap[..] {
                [only] => only.draw(canvas, frame, 1.0),
                // Nested, both would seem to be hollow.
                [first, second] if first.is_hollow != second.is_hollow => {
                    for (datum, aside) in [(first, -4.5), (second, 4.5)] {
                        let at = |point| {
                            let (x, y) = (frame.at)(point);
                            (x + aside, y)
                        };
                        datum.draw(canvas, Viewport { at: &at, ..frame }, 1.0);
                    }
                }
                [outer, inner] => {
                    outer.draw(canvas, frame, 1.45);
                    inner.draw(canvas, frame, 0.75);
                }
                _ => {}
            }
        }
    }
}
