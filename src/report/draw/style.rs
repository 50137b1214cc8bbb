//! Colours, dashes and markers. A series has a marker as well as a colour, so that it survives
//! printing in grey.

use crate::protocol::{Colour, Look};
use plotters::style::RGBColor;

pub(in crate::report) const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);
pub(in crate::report) const GREY: RGBColor = RGBColor(0x66, 0x66, 0x66);
pub(in crate::report) const PALE: RGBColor = RGBColor(0xe2, 0xe2, 0xe2);
pub(in crate::report) const WHITE: RGBColor = RGBColor(0xff, 0xff, 0xff);

// Okabe and Ito's palette for colour-blind readers, and after it Paul Tol's "muted" one.
pub(in crate::report) const ORANGE: RGBColor = RGBColor(0xd5, 0x5e, 0x00);
pub(in crate::report) const BLUE: RGBColor = RGBColor(0x00, 0x72, 0xb2);
pub(in crate::report) const GREEN: RGBColor = RGBColor(0x00, 0x9e, 0x73);
const PINK: RGBColor = RGBColor(0xcc, 0x79, 0xa7);
pub(in crate::report) const AMBER: RGBColor = RGBColor(0xe6, 0x9f, 0x00);
const SKY: RGBColor = RGBColor(0x56, 0xb4, 0xe9);
const INDIGO: RGBColor = RGBColor(0x33, 0x22, 0x88);
const WINE: RGBColor = RGBColor(0x88, 0x22, 0x55);
const OLIVE: RGBColor = RGBColor(0x99, 0x99, 0x33);
const TEAL: RGBColor = RGBColor(0x44, 0xaa, 0x99);
pub(in crate::report) const PURPLE: RGBColor = RGBColor(0xaa, 0x44, 0x99);
const ROSE: RGBColor = RGBColor(0xcc, 0x66, 0x77);

#[derive(Clone, Copy, PartialEq)]
pub(in crate::report) enum Dash {
    Solid,
    Dashed,
    Dotted,
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::report) enum Marker {
    Disc,
    Square,
    Triangle,
    Diamond,
    Wedge,
    Star,
    Arrowhead,
    BackArrowhead,
    /// The rest are kept for warnings and theory. In a legend, this one stands for any hollow shape.
    Hollow,
    Ring,
    Cross,
    Plus,
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::report) struct Pen {
    pub colour: RGBColor,
    pub width: f64,
    pub dash: Dash,
}

impl Pen {
    pub const fn new(colour: RGBColor, width: f64) -> Self {
        Self { colour, width, dash: Dash::Solid }
    }

    pub const fn with(self, dash: Dash) -> Self {
        Self { dash, ..self }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::report) struct Style {
    pub colour: RGBColor,
    pub marker: Marker,
}

/// The most distinct come first.
const COLOURS: [RGBColor; 14] =
    [BLUE, ORANGE, GREEN, INDIGO, AMBER, SKY, WINE, OLIVE, PINK, GREY, PURPLE, TEAL, ROSE, INK];

const MARKERS: [Marker; 8] = [
    Marker::Disc,
    Marker::Square,
    Marker::Triangle,
    Marker::Diamond,
    Marker::Wedge,
    Marker::Star,
    Marker::Arrowhead,
    Marker::BackArrowhead,
];

fn paint(colour: Colour) -> RGBColor {
    match colour {
        Colour::Orange => ORANGE,
        Colour::Blue => BLUE,
        Colour::Green => GREEN,
        Colour::Pink => PINK,
        Colour::Amber => AMBER,
        Colour::Sky => SKY,
        Colour::Indigo => INDIGO,
        Colour::Wine => WINE,
        Colour::Olive => OLIVE,
        Colour::Teal => TEAL,
        Colour::Purple => PURPLE,
        Colour::Rose => ROSE,
        Colour::Grey => GREY,
    }
}

impl Style {
    /// For series that are not protocols.
    pub fn numbered(index: usize) -> Self {
        Self { colour: COLOURS[index % COLOURS.len()], marker: MARKERS[index % MARKERS.len()] }
    }

    /// A protocol keeps its look from chart to chart, unless an earlier one here has its colour. It
    /// then takes a colour and a marker that are still free.
    pub fn of_protocols(looks: impl Iterator<Item = Look>) -> Vec<Self> {
        let own = |Look { colour, marker }| Self {
            colour: paint(colour),
            marker: MARKERS[usize::from(marker) % MARKERS.len()],
        };
        let mut styles: Vec<_> = looks.map(own).collect();
        for index in 0..styles.len() {
            if styles[..index].iter().any(|earlier| earlier.colour == styles[index].colour) {
                let uses = |is_alike: &dyn Fn(&Self) -> bool| {
                    styles.iter().filter(|style| is_alike(style)).count()
                };
                let colour =
                    COLOURS.into_iter().min_by_key(|&colour| uses(&|style| style.colour == colour));
                let marker =
                    MARKERS.into_iter().min_by_key(|&marker| uses(&|style| style.marker == marker));
                styles[index] =
                    Self { colour: colour.unwrap_or(INK), marker: marker.unwrap_or(Marker::Disc) };
            }
        }
        styles
    }

    pub fn pen(self) -> Pen {
        Pen::new(self.colour, 1.75)
    }
}
