//! Drawing that knows nothing of rumors: a canvas, styles, axes, plots, and the sheet around them.

mod axis;
mod canvas;
mod clip;
mod drawing;
mod heaps;
mod mark;
mod plot;
mod rows;
mod sheet;
mod style;
mod text;

pub(super) use axis::Axis;
pub(super) use canvas::{Align, Canvas, Point};
pub(super) use drawing::{Drawing, Size};
pub(super) use mark::{Datum, Mark, staircase};
pub(super) use plot::Panel;
pub(super) use sheet::{LegendKey, Sheet};
pub(super) use style::{
    AMBER, BLUE, Dash, GREEN, GREY, INK, Marker, ORANGE, PALE, PURPLE, Pen, Style, WHITE,
};
pub(super) use text::{Font, text_width};
