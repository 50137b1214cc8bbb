//! Shapes at positions in pixels, written as SVG by `plotters`.

use super::style::{Dash, Marker, Pen, WHITE};
use super::text::Font;
use crate::numbers::rounded;
use crate::prose::printable;
use crate::store::SIGNATURE;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

pub(in crate::report) type Point = (f64, f64);

/// `plotters` rounds to whole units, which would make curves jagged, so a pixel is this many of
/// them.
const UNITS: f64 = 4.0;
/// In print, so many pixels make an inch. Text of 12 pixels then has 8 points.
pub(super) const PRINTED_INCH: f64 = 108.0;
/// It divides font sizes by this.
const FONT_SCALE: f64 = 1.24;
const FONT_FAMILY: &str = "Helvetica, Arial, sans-serif";
/// It has no dash attribute either. Dashed lines are tagged with an opacity, which is then
/// exchanged for one.
const DASH_TAGS: [(Dash, f64, &str); 2] =
    [(Dash::Dashed, 0.999, "24 16"), (Dash::Dotted, 0.998, "6 10")];

#[derive(Clone, Copy)]
pub(in crate::report) enum Align {
    Left,
    Centre,
    Right,
    /// Centred, and read from the bottom up.
    Upright,
}

enum Primitive {
    Line(Vec<Point>, Pen),
    Area(Vec<Point>, RGBAColor),
    Circle(Point, f64, ShapeStyle),
    Text(Point, String, Font, Align),
}

/// Collects shapes, since the height of a drawing is known only at its end.
#[derive(Default)]
pub(in crate::report) struct Canvas(Vec<Primitive>);

impl Canvas {
    pub fn line(&mut self, points: impl Into<Vec<Point>>, pen: Pen) {
        self.0.push(Primitive::Line(points.into(), pen));
    }

    pub fn area(&mut self, outline: impl Into<Vec<Point>>, colour: RGBColor, opacity: f64) {
        self.0.push(Primitive::Area(outline.into(), colour.mix(opacity)));
    }

    pub fn disc(&mut self, centre: Point, radius: f64, colour: RGBColor) {
        self.0.push(Primitive::Circle(centre, radius, colour.filled()));
    }

    pub fn circle(&mut self, centre: Point, radius: f64, pen: Pen) {
        self.0.push(Primitive::Circle(
            centre,
            radius,
            pen.colour.stroke_width((pen.width * UNITS) as u32),
        ));
    }

    /// `place` is at half the height of the text.
    pub fn text(&mut self, place: Point, text: &str, font: Font, align: Align) {
        self.0.push(Primitive::Text(place, printable(text), font, align));
    }

    /// Writes lines downwards from `top`, and returns where they end.
    pub fn paragraph(
        &mut self,
        (x, top): Point,
        lines: &[String],
        font: Font,
        align: Align,
    ) -> f64 {
        for (line, index) in lines.iter().zip(0..) {
            self.text((x, top + (f64::from(index) + 0.5) * font.line_height()), line, font, align);
        }
        top + lines.len() as f64 * font.line_height()
    }

    pub fn arrow(&mut self, from: Point, to: Point, pen: Pen) {
        let length = (to.0 - from.0).hypot(to.1 - from.1);
        if length > 1.0 {
            let along = ((to.0 - from.0) / length, (to.1 - from.1) / length);
            let size = (5.0 + 1.5 * pen.width).min(length);
            let back = |distance: f64, aside: f64| {
                (
                    to.0 - along.0 * distance - along.1 * aside,
                    to.1 - along.1 * distance + along.0 * aside,
                )
            };
            self.line([from, back(0.8 * size, 0.0)], pen);
            self.area([to, back(size, 0.4 * size), back(size, -0.4 * size)], pen.colour, 1.0);
        }
    }

    pub fn marker(&mut self, place: Point, marker: Marker, colour: RGBColor) {
        self.scaled_marker(place, marker, colour, 1.0);
    }

    pub fn scaled_marker(&mut self, (x, y): Point, marker: Marker, colour: RGBColor, scale: f64) {
        let around = |offsets: &[Point]| {
            offsets
                .iter()
                .map(|offset| (x + scale * offset.0, y + scale * offset.1))
                .collect::<Vec<_>>()
        };
        let outline: &[Point] = match marker {
            Marker::Disc => return self.disc((x, y), 3.75 * scale, colour),
            Marker::Hollow => return self.hollow_marker((x, y), Marker::Disc, colour, scale),
            Marker::Ring => return self.circle((x, y), 3.0 + 5.0 * scale, Pen::new(colour, 1.25)),
            Marker::Cross => {
                return self.line(
                    around(&[(-5.0, -5.0), (5.0, 5.0), (0.0, 0.0), (-5.0, 5.0), (5.0, -5.0)]),
                    Pen::new(colour, 1.5),
                );
            }
            Marker::Plus => {
                return self.line(
                    around(&[(-6.5, 0.0), (6.5, 0.0), (0.0, 0.0), (0.0, -6.5), (0.0, 6.5)]),
                    Pen::new(colour, 1.0),
                );
            }
            Marker::Square => &[(-3.5, -3.5), (3.5, -3.5), (3.5, 3.5), (-3.5, 3.5)],
            Marker::Triangle => &[(0.0, -5.0), (4.75, 3.5), (-4.75, 3.5)],
            Marker::Wedge => &[(0.0, 5.0), (4.75, -3.5), (-4.75, -3.5)],
            Marker::Arrowhead => &[(5.0, 0.0), (-3.5, 4.75), (-3.5, -4.75)],
            Marker::Diamond => &[(0.0, -5.0), (4.5, 0.0), (0.0, 5.0), (-4.5, 0.0)],
            Marker::BackArrowhead => &[(-5.0, 0.0), (3.5, 4.75), (3.5, -4.75)],
            Marker::Star => &[
                (0.0, -5.75),
                (1.5, -2.0),
                (5.5, -1.75),
                (2.5, 0.75),
                (3.5, 4.75),
                (0.0, 2.5),
                (-3.5, 4.75),
                (-2.5, 0.75),
                (-5.5, -1.75),
                (-1.5, -2.0),
            ],
        };
        self.area(around(outline), colour, 1.0);
    }

    pub fn hollow_marker(&mut self, place: Point, marker: Marker, colour: RGBColor, scale: f64) {
        self.scaled_marker(place, marker, colour, 1.25 * scale);
        self.scaled_marker(place, marker, WHITE, 0.7 * scale);
    }

    /// A drawing for print says its size in inches.
    pub fn into_svg(self, width: f64, height: f64, is_for_print: bool) -> String {
        let width = if is_for_print { width } else { width.ceil() };
        let height = height.ceil();
        let mut svg = String::new();
        let area =
            SVGBackend::with_string(&mut svg, ((width * UNITS) as u32, (height * UNITS) as u32))
                .into_drawing_area();
        let drawn = area
            .fill(&WHITE)
            .and_then(|()| self.0.into_iter().try_for_each(|shape| draw(&area, shape)))
            .and_then(|()| area.present());
        drawn.expect("a string takes every write");
        drop(area);
        for (_, tag, pattern) in DASH_TAGS {
            svg = svg.replace(
                &format!("<polyline fill=\"none\" opacity=\"{tag}\""),
                &format!("<polyline fill=\"none\" stroke-dasharray=\"{pattern}\""),
            );
        }
        let body = svg.split_once('\n').map_or("", |(_, body)| body).replace(" opacity=\"1\"", "");
        let view = format!("0 0 {} {}", rounded(width * UNITS, 8), height * UNITS);
        let [width, height] = [width, height].map(|pixels| match is_for_print {
            true => rounded(pixels / PRINTED_INCH, 6) + "in",
            false => pixels.to_string(),
        });
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"{view}\" stroke-linejoin=\"round\">\n{SIGNATURE}\n{body}"
        )
    }
}

fn draw(
    area: &DrawingArea<SVGBackend, plotters::coord::Shift>,
    shape: Primitive,
) -> Result<(), DrawingAreaErrorKind<std::io::Error>> {
    let units = |(x, y): Point| ((x * UNITS).round() as i32, (y * UNITS).round() as i32);
    let path = |points: Vec<Point>| {
        let mut path: Vec<_> = points.into_iter().map(units).collect();
        path.dedup();
        path
    };
    match shape {
        Primitive::Line(points, pen) => {
            let opacity = DASH_TAGS.iter().find(|tag| tag.0 == pen.dash).map_or(1.0, |tag| tag.1);
            area.draw(&PathElement::new(
                path(points),
                pen.colour.mix(opacity).stroke_width((pen.width * UNITS) as u32),
            ))
        }
        Primitive::Area(outline, colour) => area.draw(&Polygon::new(path(outline), colour)),
        Primitive::Circle(centre, radius, style) => {
            area.draw(&Circle::new(units(centre), (radius * UNITS) as i32, style))
        }
        Primitive::Text(place, text, font, align) => {
            let (anchor, turn) = match align {
                Align::Left => (HPos::Left, FontTransform::None),
                Align::Centre => (HPos::Center, FontTransform::None),
                Align::Right => (HPos::Right, FontTransform::None),
                Align::Upright => (HPos::Center, FontTransform::Rotate270),
            };
            let face = FontDesc::new(
                FontFamily::Name(FONT_FAMILY),
                font.size * UNITS * FONT_SCALE,
                if font.is_bold { FontStyle::Bold } else { FontStyle::Normal },
            );
            area.draw_text(
                &text,
                &face.transform(turn).color(&font.colour).pos(Pos::new(anchor, VPos::Center)),
                units(place),
            )
        }
    }
}
