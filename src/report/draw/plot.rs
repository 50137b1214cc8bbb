//! A panel: marks between two axes.

use super::axis::Axis;
use super::canvas::{Align, Canvas, Point};
use super::clip::Clip;
use super::heaps::Heaps;
use super::mark::{Mark, Viewport};
use super::style::{GREY, PALE, Pen};
use super::text::{Font, text_width, wrap};

/// The room to the right of a plot.
pub(super) const GAP: f64 = 14.0;
/// The height of a lane of the strip above a plot, and the room between the two.
const LANE: f64 = 11.0;
const BELOW_STRIP: f64 = 9.0;
pub(super) const GRID: Pen = Pen::new(PALE, 0.75);
pub(super) const FRAME: Pen = Pen::new(GREY, 1.0);

pub(in crate::report) struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub marks: Vec<Mark>,
    /// Written in the middle of a panel that has nothing to show.
    pub excuse: Option<&'static str>,
}

impl Panel {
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

    /// Whether a plot of this width has room for the names on its x axis, in a few whole words each.
    pub(super) fn has_room_for_names(&self, width: f64) -> bool {
        let room = width / self.x.ticks.len() as f64 - 8.0;
        let fits = |name: &str| {
            name.split([' ', '(']).all(|word| text_width(word, Font::TICK) <= room)
                && text_width(name, Font::TICK) <= 2.5 * room
        };
        !self.x.is_named || self.x.ticks.iter().all(|(_, name)| fits(name))
    }

    /// Draws all marks but those that are set aside, for a y axis of this length.
    pub(super) fn draw_marks(&self, canvas: &mut Canvas, frame: Viewport, length: f64) {
        debug_assert_eq!(self.misplaced_point(), None, "off the axes of {:?}", self.y.title);
        let heaps = Heaps::of(&self.marks, &self.y, length);
        let shared = heaps.shared_lines(&self.marks);
        let is_plain = |mark: &&Mark| !matches!(mark, Mark::Datum(_) | Mark::Aside { .. });
        let mut marks = Vec::from_iter(self.marks.iter().chain(&shared).filter(is_plain));
        marks.sort_by_key(|mark| mark.layer());
        let (below, above) = marks.split_at(marks.partition_point(|it| it.layer() < Mark::MARKERS));
        below.iter().for_each(|mark| mark.draw(canvas, frame));
        heaps.draw(canvas, frame, above);
    }

    pub(super) fn draw_excuse(&self, canvas: &mut Canvas, middle: Point) {
        if let Some(excuse) = self.excuse {
            canvas.text(middle, excuse, Font::LABEL, Align::Centre);
        }
    }

    /// Draws the panel with its plot in the given box, and returns where its labels end.
    pub(super) fn draw(
        &self,
        canvas: &mut Canvas,
        outer_left: f64,
        (left, top): Point,
        (width, height): Point,
    ) -> f64 {
        let (right, bottom) = (left + width, top + height);
        let at =
            |(x, y): Point| (left + width * self.x.place(x), bottom - height * self.y.place(y));
        for (tick, label) in &self.y.ticks {
            let (_, y) = at((0.0, *tick));
            canvas.line([(left, y), (right, y)], GRID);
            canvas.text((left - 6.0, y), label, Font::TICK, Align::Right);
        }
        let end = draw_level_axis(canvas, &self.x, (left, bottom), width);
        canvas.line([(left, top), (left, bottom)], FRAME);
        for (line, index) in self.y_title(height).iter().zip(0..) {
            let x = outer_left + (f64::from(index) + 0.5) * Font::LABEL.line_height();
            canvas.text((x, top + height / 2.0), line, Font::LABEL, Align::Upright);
        }
        self.draw_excuse(canvas, (left + width / 2.0, top + height / 2.0));
        self.draw_strip(canvas, (left, top), width);
        let frame = Viewport { at: &at, clip: Clip { top, bottom }, is_turned: false };
        self.draw_marks(canvas, frame, height);
        end
    }

    /// It lies above the plot whose corner this is.
    fn draw_strip(&self, canvas: &mut Canvas, (left, plot_top): Point, width: f64) {
        let Some((caption, height)) = self.strip() else { return };
        let top = plot_top - self.room_above();
        let (right, bottom, line) = (left + width, top + height, Font::NOTE.line_height());
        canvas.area([(left, top), (right, top), (right, bottom), (left, bottom)], PALE, 0.5);
        canvas.text((left + 4.0, top + line / 2.0 + 1.0), caption, Font::NOTE, Align::Left);
        for mark in &self.marks {
            let Mark::Aside { lane, .. } = *mark else { continue };
            let y = top + line + LANE * (lane as f64 + 0.5) + 1.0;
            let at = |(x, _)| (left + width * self.x.place(x), y);
            mark.draw(canvas, Viewport { at: &at, clip: Clip { top, bottom }, is_turned: false });
        }
    }
}

/// Draws an axis from a point to the right, with its labels and title. Returns where those end.
pub(super) fn draw_level_axis(
    canvas: &mut Canvas,
    axis: &Axis,
    (left, y): Point,
    width: f64,
) -> f64 {
    let mut end = y + 6.0;
    for (tick, lines) in level_labels(axis, width) {
        let x = left + width * axis.place(tick);
        canvas.line([(x, y), (x, y + 4.0)], FRAME);
        let length = lines.iter().map(|line| text_width(line, Font::TICK)).fold(0.0, f64::max);
        let middle = x.min(left + width + GAP - length / 2.0);
        end = end.max(canvas.paragraph((middle, y + 6.0), &lines, Font::TICK, Align::Centre));
    }
    canvas.line([(left, y), (left + width, y)], FRAME);
    let title = wrap(&axis.title, Font::LABEL, width + 20.0, 3);
    canvas.paragraph((left + width / 2.0, end + 1.0), &title, Font::LABEL, Align::Centre)
}

/// In lines. Numbers that would touch their neighbour are left out.
fn level_labels(axis: &Axis, width: f64) -> Vec<(f64, Vec<String>)> {
    let ticks = &axis.ticks;
    if axis.is_named {
        let room = width / ticks.len() as f64 - 4.0;
        return ticks.iter().map(|(tick, name)| (*tick, wrap(name, Font::TICK, room, 5))).collect();
    }
    let half = |tick: &(f64, String)| text_width(&tick.1, Font::TICK) / 2.0 + 3.0;
    let are_apart = |left, right| {
        half(left) + half(right) <= width * (axis.place(right.0) - axis.place(left.0))
    };
    let every = |stride| ticks.iter().step_by(stride).collect::<Vec<_>>();
    let decades = Vec::from_iter(
        ticks.iter().filter(|tick| (libm::log10(tick.0) + 1e-9).rem_euclid(1.0) < 1e-6),
    );
    let decades = (axis.is_logarithmic && decades.len() > 1).then_some(decades);
    let mut kept = [Some(every(1)), decades, Some(every(2)), Some(every(3))]
        .into_iter()
        .flatten()
        .find(|kept| kept.windows(2).all(|pair| are_apart(pair[0], pair[1])))
        .unwrap_or_else(|| every(1));
    kept.dedup_by(|right, left| !are_apart(left, right));
    kept.into_iter().map(|(tick, label)| (*tick, vec![label.clone()])).collect()
}
