//! A panel: marks between two axes.

use super::axis::Axis;
use super::canvas::{Align, Canvas, Font, Point, text_width, wrap};
use super::clip::Clip;
use super::mark::Mark;
use super::style::{GREY, PALE, Pen};

/// The room to the right of a plot.
pub(super) const GAP: f64 = 14.0;
/// The length of a name that hangs from the x axis.
const HANGING: f64 = 130.0;
/// The height of a lane of the strip above a plot, and the room between the two.
const LANE: f64 = 11.0;
const BELOW_STRIP: f64 = 9.0;

pub(in crate::report) struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub marks: Vec<Mark>,
    /// Written in the middle of a panel that has nothing to show.
    pub excuse: Option<&'static str>,
}

impl Panel {
    /// The scale of each mark's markers, in a plot of this height. Where some coincide, the
    /// earlier are larger, so that all show and none has to leave its place.
    pub(super) fn marker_scales(&self, height: f64) -> Vec<f64> {
        let place = |(index, mark): (usize, &Mark)| {
            mark.anchor().map(|(x, y)| (index, x, height * self.y.place(y)))
        };
        let mut places: Vec<_> = self.marks.iter().enumerate().filter_map(place).collect();
        places.sort_by(|left, right| left.1.total_cmp(&right.1).then(left.2.total_cmp(&right.2)));
        let mut scales = vec![1.0; self.marks.len()];
        let heaps =
            places.chunk_by_mut(|lower, upper| lower.1 == upper.1 && upper.2 - lower.2 < 2.5);
        for heap in heaps.filter(|heap| heap.len() > 1) {
            heap.sort_by_key(|&(index, ..)| std::cmp::Reverse(index));
            let step = f64::min(0.6, 1.5 / (heap.len() - 1) as f64);
            for (&(index, ..), rank) in heap.iter().zip(0..) {
                scales[index] = 0.75 + step * f64::from(rank);
            }
        }
        scales
    }

    /// A point that the axes should cover, and do not.
    fn misplaced_point(&self) -> Option<Point> {
        let mut points = self.marks.iter().flat_map(Mark::data_points);
        points.find(|&(x, y)| !self.x.covers(x) || !(self.y.is_limited || self.y.covers(y)))
    }

    /// The caption and the height of the strip above the plot, if any mark is in it.
    fn strip(&self) -> Option<(&'static str, f64)> {
        let lane = |mark: &Mark| {
            if let Mark::Aside { caption, lane, .. } = *mark { Some((lane, caption)) } else { None }
        };
        let (last, caption) = self.marks.iter().filter_map(lane).max()?;
        Some((caption, Font::NOTE.line_height() + LANE * (last + 1) as f64 + 4.0))
    }

    pub(super) fn room_above(&self) -> f64 {
        self.strip().map_or(0.0, |(_, height)| height + BELOW_STRIP)
    }

    fn y_title(&self, height: f64) -> Vec<String> {
        wrap(&self.y.title, Font::LABEL, height + 8.0, 3)
    }

    pub(super) fn left_margin(&self, height: f64) -> f64 {
        let labels = self.y.ticks.iter().map(|(_, label)| text_width(label, Font::TICK));
        let title = self.y_title(height).len() as f64 * Font::LABEL.line_height();
        title + 10.0 + labels.fold(0.0, f64::max)
    }

    /// The width of a plot at which no word of a name on the x axis has to be broken.
    pub(super) fn width_for_names(&self) -> f64 {
        let names = self.x.ticks.iter().filter(|_| self.x.is_named);
        let words = names.flat_map(|(_, name)| name.split([' ', '(']));
        let widest = words.map(|word| text_width(word, Font::TICK) + 10.0).fold(0.0, f64::max);
        widest.min(HANGING) * self.x.ticks.len() as f64
    }

    fn names_hang(&self, width: f64) -> bool {
        width + 1e-6 < self.width_for_names()
    }

    /// The labels of the x axis, in lines. Numbers that would touch their neighbour are left out.
    fn x_labels(&self, width: f64) -> Vec<(f64, Vec<String>)> {
        let ticks = &self.x.ticks;
        if self.x.is_named {
            let slot = width / ticks.len() as f64;
            let (room, lines) = match self.names_hang(width) {
                true => (HANGING, (slot / Font::TICK.line_height()).clamp(1.0, 4.0) as usize),
                false => (slot - 4.0, 5),
            };
            let label = |(tick, name): &(f64, String)| (*tick, wrap(name, Font::TICK, room, lines));
            return ticks.iter().map(label).collect();
        }
        let half = |tick: &(f64, String)| text_width(&tick.1, Font::TICK) / 2.0 + 3.0;
        let are_apart = |left, right| {
            half(left) + half(right) <= width * (self.x.place(right.0) - self.x.place(left.0))
        };
        let every = |stride| ticks.iter().step_by(stride).collect::<Vec<_>>();
        let decades = Vec::from_iter(
            ticks.iter().filter(|tick| (libm::log10(tick.0) + 1e-9).rem_euclid(1.0) < 1e-6),
        );
        let decades = (self.x.is_logarithmic && decades.len() > 1).then_some(decades);
        let mut kept = [Some(every(1)), decades, Some(every(2)), Some(every(3))]
            .into_iter()
            .flatten()
            .find(|kept| kept.windows(2).all(|pair| are_apart(pair[0], pair[1])))
            .unwrap_or_else(|| every(1));
        kept.dedup_by(|right, left| !are_apart(left, right));
        kept.into_iter().map(|(tick, label)| (*tick, vec![label.clone()])).collect()
    }

    /// Draws the panel with its plot in the given box, and returns where its labels end.
    pub(super) fn draw(
        &self,
        canvas: &mut Canvas,
        outer_left: f64,
        (left, top): Point,
        (width, height): Point,
    ) -> f64 {
        debug_assert_eq!(self.misplaced_point(), None, "off the axes of {:?}", self.y.title);
        let right = left + width;
        let bottom = top + height;
        let at =
            |(x, y): Point| (left + width * self.x.place(x), bottom - height * self.y.place(y));
        let grid = Pen::new(PALE, 0.75);
        let frame = Pen::new(GREY, 1.0);
        for (tick, label) in &self.y.ticks {
            let (_, y) = at((0.0, *tick));
            canvas.line([(left, y), (right, y)], grid);
            canvas.text((left - 6.0, y), label, Font::TICK, Align::Right);
        }
        let mut labels_end = bottom + 6.0;
        for (tick, lines) in self.x_labels(width) {
            let (x, _) = at((tick, 0.0));
            canvas.line([(x, bottom), (x, bottom + 4.0)], frame);
            let length = lines.iter().map(|line| text_width(line, Font::TICK)).fold(0.0, f64::max);
            if self.names_hang(width) {
                side_by_side(canvas, (x, bottom + 7.0), &lines, Align::Hanging);
                labels_end = labels_end.max(bottom + 7.0 + length);
                continue;
            }
            let half = length / 2.0;
            labels_end = labels_end.max(canvas.paragraph(
                (x.min(right + GAP - half), bottom + 6.0),
                &lines,
                Font::TICK,
                Align::Centre,
            ));
        }
        canvas.line([(left, top), (left, bottom), (right, bottom)], frame);
        let title = self.y_title(height);
        let middle = outer_left + title.len() as f64 * Font::LABEL.line_height() / 2.0;
        side_by_side(canvas, (middle, top + height / 2.0), &title, Align::Upright);
        if let Some(excuse) = self.excuse {
            canvas.text(
                (left + width / 2.0, top + height / 2.0),
                excuse,
                Font::LABEL,
                Align::Centre,
            );
        }
        let mut marks = Vec::from_iter(self.marks.iter().zip(self.marker_scales(height)));
        marks.sort_by_key(|(mark, _)| mark.layer());
        let strip_top = top - self.room_above();
        if let Some((caption, height)) = self.strip() {
            let end = strip_top + height;
            canvas.area(
                [(left, strip_top), (right, strip_top), (right, end), (left, end)],
                PALE,
                0.5,
            );
            canvas.text(
                (left + 4.0, strip_top + Font::NOTE.line_height() / 2.0 + 1.0),
                caption,
                Font::NOTE,
                Align::Left,
            );
        }
        for (mark, scale) in marks {
            if let Mark::Aside { lane, .. } = *mark {
                let y = strip_top + Font::NOTE.line_height() + LANE * (lane as f64 + 0.5) + 1.0;
                mark.draw(
                    canvas,
                    &|(x, _)| (at((x, 0.0)).0, y),
                    Clip { top: strip_top, bottom: top },
                    scale,
                );
            } else {
                mark.draw(canvas, &at, Clip { top, bottom }, scale);
            }
        }
        canvas.paragraph(
            (left + width / 2.0, labels_end + 1.0),
            &wrap(&self.x.title, Font::LABEL, width + 20.0, 3),
            Font::LABEL,
            Align::Centre,
        )
    }
}

/// Writes upright lines, centred on a place.
fn side_by_side(canvas: &mut Canvas, (x, y): Point, lines: &[String], align: Align) {
    for (line, index) in lines.iter().zip(0..) {
        let offset = f64::from(index) - (lines.len() - 1) as f64 / 2.0;
        canvas.text((x + offset * Font::LABEL.line_height(), y), line, Font::LABEL, align);
    }
}
