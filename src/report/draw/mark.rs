//! What a plot shows: lines, areas and markers, in the units of its axes.

use super::canvas::{Canvas, Point};
use super::clip::Clip;
use super::style::{INK, Marker, Pen, Style, WHITE};
use plotters::style::RGBColor;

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
    Datum(Datum),
    /// A marker that only tells whose curve it is on, and so joins no heap.
    Along(Datum),
    /// What has no place on the y axis. It is drawn at its x in a strip above the plot, whose lanes
    /// keep such marks apart.
    Aside {
        caption: &'static str,
        lane: usize,
        mark: Box<Mark>,
    },
}

/// A point of a series. Those that would hide each other make a [heap](super::heaps).
#[derive(Clone, Copy)]
pub(in crate::report) struct Datum {
    pub point: Point,
    pub style: Style,
    pub is_hollow: bool,
    pub is_crossed: bool,
}

/// Where marks go. They are laid out and clipped with y upwards, and may then be turned.
#[derive(Clone, Copy)]
pub(super) struct Viewport<'a> {
    /// A point's place in pixels, before the turn.
    pub at: &'a dyn Fn(Point) -> Point,
    pub clip: Clip,
    /// Whether y runs to the right, and x downwards.
    pub is_turned: bool,
}

impl Viewport<'_> {
    fn turn(self, (x, y): Point) -> Point {
        if self.is_turned { (-y, x) } else { (x, y) }
    }

    fn turn_all(self, points: Vec<Point>) -> Vec<Point> {
        points.into_iter().map(|point| self.turn(point)).collect()
    }

    /// `None` if it is beyond the plot.
    pub fn place(self, point: Point) -> Option<Point> {
        Some((self.at)(point)).filter(|&place| self.clip.holds(place)).map(|place| self.turn(place))
    }

    fn line(self, canvas: &mut Canvas, path: &[Point], pen: Pen) {
        self.clip.line(path).into_iter().for_each(|piece| canvas.line(self.turn_all(piece), pen));
    }
}

impl Datum {
    pub(super) fn draw(self, canvas: &mut Canvas, frame: Viewport, scale: f64) {
        let Some(place) = frame.place(self.point) else { return };
        let draw = if self.is_hollow { Canvas::hollow_marker } else { Canvas::scaled_marker };
        draw(canvas, place, self.style.marker, self.style.colour, scale);
        if self.is_crossed {
            canvas.scaled_marker(place, Marker::Cross, INK, scale);
        }
    }
}

impl Mark {
    pub(super) fn datum(&self) -> Option<Datum> {
        if let Self::Datum(datum) = *self { Some(datum) } else { None }
    }

    /// The points that must be on the axes. A whisker or a band may run off the edge.
    pub(super) fn data_points(&self) -> Vec<Point> {
        match self {
            Self::Marker(point, ..) => vec![*point],
            Self::Datum(datum) | Self::Along(datum) => vec![datum.point],
            Self::Line(points, _) | Self::Guide(points, _) => points.clone(),
            Self::Arrow(from, to, _) => vec![*from, *to],
            Self::Bar { from, to, height, .. } => vec![(*from, *height), (*to, *height)],
            Self::Whisker { .. } | Self::Band(..) | Self::Aside { .. } => Vec::new(),
        }
    }

    /// Higher layers are drawn later.
    pub(super) fn layer(&self) -> u8 {
        match self {
            Self::Band(..) | Self::Bar { .. } => 0,
            Self::Line(..) | Self::Arrow(..) | Self::Whisker { .. } => 1,
            Self::Guide(..) => 2,
            Self::Marker(..) | Self::Datum(_) | Self::Along(_) | Self::Aside { .. } => {
                Self::MARKERS
            }
        }
    }

    pub(super) const MARKERS: u8 = 3;

    pub(super) fn draw(&self, canvas: &mut Canvas, frame: Viewport) {
        let Viewport { at, clip, .. } = frame;
        let path = |points: &[Point]| points.iter().map(|&point| at(point)).collect::<Vec<_>>();
        match *self {
            Self::Band(ref outline, colour) => {
                canvas.area(frame.turn_all(clip.area(&path(outline))), colour, 0.16);
            }
            Self::Line(ref points, pen) | Self::Guide(ref points, pen) => {
                let mut path = path(points);
                // A line of one point would not show.
                if let [(x, y)] = path[..] {
                    path = vec![(x - 8.0, y), (x + 8.0, y)];
                }
                frame.line(canvas, &path, pen);
            }
            Self::Aside { ref mark, .. } => mark.draw(canvas, frame),
            Self::Arrow(from, to, pen) => {
                canvas.arrow(frame.turn(at(from)), frame.turn(at(to)), pen);
            }
            Self::Datum(datum) | Self::Along(datum) => datum.draw(canvas, frame, 1.0),
            Self::Marker(point, marker, colour) => {
                if let Some(place) = frame.place(point) {
                    canvas.marker(place, marker, colour);
                }
            }
            Self::Bar { from, to, height, colour } => {
                let corners = [(from, 0.0), (from, height), (to, height), (to, 0.0)];
                let outline = frame.turn_all(path(&corners));
                canvas.area(outline.clone(), colour, 0.8);
                canvas.line(outline[2..].to_vec(), Pen::new(WHITE, 0.75));
            }
            Self::Whisker { x, low, high, colour } => {
                let ((x, low), (_, high)) = (at((x, low)), at((x, high)));
                // A shorter one would hide behind its marker.
                if low - high > 9.0 {
                    let cap = |y| [(x, y), (x - 3.0, y), (x + 3.0, y), (x, y)];
                    frame.line(canvas, &[cap(low), cap(high)].concat(), Pen::new(colour, 1.25));
                }
            }
        }
    }
}

/// The graph of a function that starts at `level` and jumps at each point.
pub(in crate::report) fn staircase(
    mut level: f64,
    jumps: impl Iterator<Item = Point>,
) -> Vec<Point> {
    jumps
        .flat_map(|(time, next)| [(time, std::mem::replace(&mut level, next)), (time, next)])
        .collect()
}
