//! Panels of marks between two axes, laid out in a grid.

use super::axis::Axis;
use super::canvas::{Align, Canvas, Font, Point, text_width, wrap};
use super::sheet::MARGIN;
use super::style::{GREY, Marker, PALE, Pen, WHITE};
use plotters::style::RGBColor;

const GAP: f64 = 18.0;
const MAX_WIDTH: f64 = 1500.0;

/// Something to draw, in the units of the axes.
pub(in crate::report) enum Mark {
    /// A translucent area.
    Band(Vec<Point>, RGBColor),
    Bar {
        from: f64,
        to: f64,
        height: f64,
        colour: RGBColor,
    },
    Line(Vec<Point>, Pen),
    /// A line that stays visible where data lie on it.
    Guide(Vec<Point>, Pen),
    Arrow(Point, Point, Pen),
    Whisker {
        x: f64,
        low: f64,
        high: f64,
        colour: RGBColor,
    },
    Marker(Point, Marker, RGBColor),
    /// Small text above or below a point. It is left out where there is no room.
    Caption(Point, String),
    /// The marks of one point. Those of points that would hide each other are set side by side.
    Cluster(Point, Vec<Mark>),
}

impl Mark {
    fn has_ring(&self) -> bool {
        match self {
            Self::Cluster(_, parts) => parts.iter().any(Self::has_ring),
            _ => matches!(self, Self::Marker(_, Marker::Ring, _)),
        }
    }

    fn anchor(&self) -> Option<Point> {
        if let Self::Cluster(point, _) = self { Some(*point) } else { None }
    }

    /// The points that must be on the axes. A whisker or a band may run off the edge.
    fn data_points(&self) -> Vec<Point> {
        match self {
            Self::Marker(point, ..) | Self::Caption(point, _) => vec![*point],
            Self::Cluster(_, parts) => parts.iter().flat_map(Self::data_points).collect(),
            Self::Line(points, _) | Self::Guide(points, _) => points.clone(),
            Self::Arrow(from, to, _) => vec![*from, *to],
            Self::Bar { from, to, height, .. } => vec![(*from, *height), (*to, *height)],
            Self::Whisker { .. } | Self::Band(..) => Vec::new(),
        }
    }

    /// Higher layers are drawn later.
    fn layer(&self) -> u8 {
        match self {
            Self::Band(..) | Self::Bar { .. } => 0,
            Self::Line(..) | Self::Arrow(..) | Self::Whisker { .. } => 1,
            Self::Guide(..) => 2,
            Self::Marker(..) | Self::Caption(..) | Self::Cluster(..) => 3,
        }
    }
}

pub(in crate::report) struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub marks: Vec<Mark>,
    /// Written in the middle of a panel that has nothing to show.
    pub excuse: Option<&'static str>,
}

impl Panel {
    /// How far sideways each mark moves, in pixels, in a plot of this height.
    pub fn dodges(&self, height: f64) -> Vec<f64> {
        let place = |(index, mark): (usize, &Mark)| {
            mark.anchor().map(|(x, y)| (index, x, height * self.y.place(y)))
        };
        let mut places: Vec<_> = self.marks.iter().enumerate().filter_map(place).collect();
        places.sort_by(|left, right| left.1.total_cmp(&right.1).then(left.2.total_cmp(&right.2)));
        let mut dodges = vec![0.0; self.marks.len()];
        for heap in
            places.chunk_by_mut(|lower, upper| lower.1 == upper.1 && upper.2 - lower.2 < 4.5)
        {
            heap.sort_by_key(|&(index, ..)| index);
            let width = if heap.iter().any(|&(index, ..)| self.marks[index].has_ring()) {
                12.0
            } else {
                6.5
            };
            let step = f64::min(width, 32.0 / heap.len() as f64);
            let middle = (heap.len() - 1) as f64 / 2.0;
            heap.iter()
                .zip(0..)
                .for_each(|(&(index, ..), rank)| dodges[index] = step * (f64::from(rank) - middle));
        }
        dodges
    }

    /// A point that would be drawn at the edge, and so at a value that it does not have.
    fn misplaced_point(&self) -> Option<Point> {
        let mut points = self.marks.iter().flat_map(Mark::data_points);
        points.find(|&(x, y)| !self.x.covers(x) || !self.y.covers(y))
    }

    fn left_margin(&self) -> f64 {
        28.0 + self
            .y
            .ticks
            .iter()
            .map(|(_, label)| text_width(label, Font::TICK))
            .fold(0.0, f64::max)
    }

    /// The width at which no word of a name on the x axis has to be broken.
    fn width_for_names(&self) -> f64 {
        let words = self.x.ticks.iter().flat_map(|(_, name)| name.split([' ', '(']));
        let widest =
            words.map(|word| text_width(word, Font::TICK) + 10.0).fold(0.0, f64::max).min(130.0);
        if self.x.is_named {
            self.left_margin() + widest * self.x.ticks.len() as f64 + GAP + 8.0
        } else {
            0.0
        }
    }

    /// The labels of the x axis, in lines. Numbers that would touch their neighbour are left out.
    fn x_labels(&self, width: f64) -> Vec<(f64, Vec<String>)> {
        let ticks = &self.x.ticks;
        if self.x.is_named {
            return ticks
                .iter()
                .map(|(tick, name)| {
                    (*tick, wrap(name, Font::TICK, width / ticks.len() as f64 - 4.0, 5))
                })
                .collect();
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
    fn draw(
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
            let half =
                lines.iter().map(|line| text_width(line, Font::TICK) / 2.0).fold(0.0, f64::max);
            labels_end = labels_end.max(canvas.paragraph(
                (x.min(right + GAP - half), bottom + 6.0),
                &lines,
                Font::TICK,
                Align::Centre,
            ));
        }
        canvas.line([(left, top), (left, bottom), (right, bottom)], frame);
        canvas.text(
            (outer_left + 7.0, top + height / 2.0),
            &wrap(&self.y.title, Font::LABEL, height + 30.0, 1).concat(),
            Font::LABEL,
            Align::Upright,
        );
        if let Some(excuse) = self.excuse {
            canvas.text(
                (left + width / 2.0, top + height / 2.0),
                excuse,
                Font::LABEL,
                Align::Centre,
            );
        }
        let mut marks = Vec::from_iter(self.marks.iter().zip(self.dodges(height)));
        let mut taken: Vec<_> = self.marks.iter().filter_map(Mark::anchor).map(at).collect();
        marks.sort_by_key(|(mark, _)| mark.layer());
        for (mark, dodge) in marks {
            draw_mark(canvas, mark, &|point| (at(point).0 + dodge, at(point).1), &mut taken);
        }
        canvas.paragraph(
            (left + width / 2.0, labels_end + 3.0),
            &wrap(&self.x.title, Font::LABEL, width + 20.0, 2),
            Font::LABEL,
            Align::Centre,
        )
    }
}

/// `taken` are the places that captions must keep clear of.
fn draw_mark(
    canvas: &mut Canvas,
    mark: &Mark,
    at: &dyn Fn(Point) -> Point,
    taken: &mut Vec<Point>,
) {
    let path = |points: &[Point]| points.iter().map(|&point| at(point)).collect::<Vec<_>>();
    match *mark {
        Mark::Band(ref outline, colour) => canvas.area(path(outline), colour, 0.16),
        Mark::Cluster(_, ref parts) => {
            parts.iter().for_each(|part| draw_mark(canvas, part, at, taken))
        }
        Mark::Line(ref points, pen) | Mark::Guide(ref points, pen) => {
            canvas.line(path(points), pen)
        }
        Mark::Arrow(from, to, pen) => canvas.arrow(at(from), at(to), pen),
        Mark::Marker(point, marker, colour) => canvas.marker(at(point), marker, colour),
        Mark::Caption(point, ref text) => {
            let (x, y) = at(point);
            let width = text_width(text, Font::NOTE);
            let is_free = |y: &f64| {
                taken.iter().all(|other| (other.0 - x).abs() > width || (other.1 - y).abs() > 12.0)
            };
            if let Some(y) = [y - 16.0, y + 17.0]
                .into_iter()
                .filter(|y| y + 7.0 < at((0.0, f64::NEG_INFINITY)).1)
                .find(is_free)
            {
                taken.push((x, y));
                canvas.text((x, y), text, Font::NOTE, Align::Centre);
            }
        }
        Mark::Bar { from, to, height, colour } => {
            let outline = path(&[(from, 0.0), (from, height), (to, height), (to, 0.0)]);
            canvas.area(outline.clone(), colour, 0.8);
            canvas.line(outline[2..].to_vec(), Pen::new(WHITE, 0.75));
        }
        Mark::Whisker { x, low, high, colour } => {
            let ((x, low), (_, high)) = (at((x, low)), at((x, high)));
            // A shorter one would hide behind its marker.
            if low - high > 9.0 {
                canvas.line(
                    [
                        (x - 3.0, low),
                        (x + 3.0, low),
                        (x, low),
                        (x, high),
                        (x - 3.0, high),
                        (x + 3.0, high),
                    ],
                    Pen::new(colour, 1.25),
                );
            }
        }
    }
}

/// The width of the sheet, and how many of the `wanted` columns fit in it.
pub(in crate::report) fn panels_width(panels: &[Panel], wanted: usize) -> (f64, usize) {
    let for_names = panels.iter().map(Panel::width_for_names).fold(0.0, f64::max);
    let columns = (1..=wanted).rfind(|&columns| for_names * columns as f64 <= 1100.0).unwrap_or(1);
    let usual = [640.0, 400.0, 340.0][columns.min(3) - 1];
    ((2.0 * MARGIN + for_names.max(usual) * columns as f64).min(MAX_WIDTH), columns)
}

/// Draws rows of panels from `top` down, each plot `height` high, and returns where they end.
pub(in crate::report) fn draw_panels(
    canvas: &mut Canvas,
    mut top: f64,
    panels: &[Panel],
    (width, columns): (f64, usize),
    height: f64,
) -> f64 {
    let cell = (width - 2.0 * MARGIN) / columns as f64;
    let margin = |column: usize| {
        panels.iter().skip(column).step_by(columns).map(Panel::left_margin).fold(0.0, f64::max)
    };
    for row in panels.chunks(columns) {
        let plot_width = |column| cell - margin(column) - GAP;
        let titles: Vec<_> = row
            .iter()
            .enumerate()
            .map(|(column, panel)| wrap(&panel.title, Font::HEADING, plot_width(column), 3))
            .collect();
        let plot_top = top
            + 10.0
            + titles.iter().map(Vec::len).max().unwrap_or(0) as f64 * Font::HEADING.line_height();
        let mut bottom = top;
        for (column, (panel, title)) in row.iter().zip(&titles).enumerate() {
            let outer_left = MARGIN + cell * column as f64;
            let left = outer_left + margin(column);
            canvas.paragraph((left, top), title, Font::HEADING, Align::Left);
            bottom = bottom.max(panel.draw(
                canvas,
                outer_left,
                (left, plot_top),
                (plot_width(column), height),
            ));
        }
        top = bottom + 10.0;
    }
    top - 6.0
}
