//! What a plot shows: lines, areas and markers, in the units of its axes.

use super::canvas::{Canvas, Point};
use super::clip::Clip;
use super::style::{Marker, Pen, WHITE};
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
    /// The markers of one point. Of points that would hide each other, the earlier are larger.
    Cluster(Point, Vec<Mark>),
    /// What has no place on the y axis. It is drawn at its x in a strip above the plot, whose lanes
    /// keep such marks apart.
    Aside {
        caption: &'static str,
        lane: usize,
        mark: Box<Mark>,
    },
}

impl Mark {
    pub(super) fn anchor(&self) -> Option<Point> {
        if let Self::Cluster(point, _) = self { Some(*point) } else { None }
    }

    /// The points that must be on the axes. A whisker or a band may run off the edge.
    pub(super) fn data_points(&self) -> Vec<Point> {
        match self {
            Self::Marker(point, ..) => vec![*point],
            Self::Cluster(_, parts) => parts.iter().flat_map(Self::data_points).collect(),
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
            Self::Marker(..) | Self::Cluster(..) | Self::Aside { .. } => 3,
        }
    }

    /// `at` gives a point's place in pixels, and `scale` is that of markers.
    pub(super) fn draw(
        &self,
        canvas: &mut Canvas,
        at: &dyn Fn(Point) -> Point,
        clip: Clip,
        scale: f64,
    ) {
        let path = |points: &[Point]| points.iter().map(|&point| at(point)).collect::<Vec<_>>();
        match *self {
            Self::Band(ref outline, colour) => canvas.area(clip.area(&path(outline)), colour, 0.16),
            Self::Cluster(_, ref parts) => {
                parts.iter().for_each(|part| part.draw(canvas, at, clip, scale))
            }
            Self::Line(ref points, pen) | Self::Guide(ref points, pen) => {
                let mut path = path(points);
                // A line of one point would not show.
                if let [(x, y)] = path[..] {
                    path = vec![(x - 8.0, y), (x + 8.0, y)];
                }
                clip.line(&path).into_iter().for_each(|piece| canvas.line(piece, pen));
            }
            Self::Aside { ref mark, .. } => mark.draw(canvas, at, clip, scale),
            Self::Arrow(from, to, pen) => canvas.arrow(at(from), at(to), pen),
            Self::Marker(point, marker, colour) => {
                if clip.holds(at(point)) {
                    canvas.scaled_marker(at(point), marker, colour, scale);
                }
            }
            Self::Bar { from, to, height, colour } => {
                let outline = path(&[(from, 0.0), (from, height), (to, height), (to, 0.0)]);
                canvas.area(outline.clone(), colour, 0.8);
                canvas.line(outline[2..].to_vec(), Pen::new(WHITE, 0.75));
            }
            Self::Whisker { x, low, high, colour } => {
                let ((x, low), (_, high)) = (at((x, low)), at((x, high)));
                // A shorter one would hide behind its marker.
                if low - high > 9.0 {
                    let cap = |y| [(x, y), (x - 3.0, y), (x + 3.0, y), (x, y)];
                    for piece in clip.line(&[cap(low), cap(high)].concat()) {
                        canvas.line(piece, Pen::new(colour, 1.25));
                    }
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
