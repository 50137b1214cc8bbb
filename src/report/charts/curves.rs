//! The reference lines that a chart's `curves` ask for.

use super::against_sweep;
use super::layout::{Layout, PanelCases};
use crate::report::draw::{Axis, Dash, GREY, INK, LegendKey, Mark, Pen, Point, Sheet};
use crate::scenario::chart::MAX_CURVES;
use crate::scenario::{Aspect, Formula};

/// The paper's bounds take their pens from the other end.
const PENS: [Pen; MAX_CURVES] = [
    Pen::new(GREY, 1.25).with(Dash::Dashed),
    Pen::new(INK, 0.75),
    Pen::new(GREY, 1.25).with(Dash::Dotted),
    Pen::new(GREY, 1.25),
    Pen::new(INK, 1.25).with(Dash::Dotted),
    Pen::new(INK, 1.25).with(Dash::Dashed),
];
/// So many straight pieces look smooth.
const PIECES: u32 = 24;

/// The values that the y axis must have room for.
pub(super) fn heights(layout: &Layout, group: &PanelCases) -> Vec<f64> {
    let lines = layout.options.curves.iter().flat_map(|(_, curve)| lines(layout, group, curve));
    lines.flatten().map(|(_, y)| y).collect()
}

pub(super) fn marks(layout: &Layout, group: &PanelCases, y: &Axis, sheet: &mut Sheet) -> Vec<Mark> {
    // An axis for shares, or a logarithmic one, cannot make room for every value.
    let is_hidden = |&(_, height): &Point| {
        (y.is_logarithmic && height <= 0.0) || !(y.is_limited || y.covers(height))
    };
    let mut marks = Vec::new();
    for ((text, curve), pen) in layout.options.curves.iter().zip(PENS) {
        for line in lines(layout, group, curve) {
            for piece in line.split(is_hidden).filter(|piece| y.meets(piece)) {
                marks.push(Mark::Guide(piece.to_vec(), pen));
                sheet.explain(LegendKey::line(layout.options.shown(text), pen));
            }
        }
    }
    marks
}

/// A curve if x is the number of nodes, and otherwise its value at each case's.
fn lines(layout: &Layout, group: &PanelCases, curve: &Formula) -> Vec<Vec<Point>> {
    let nodes = |case: usize| layout.report.scenario.cases[case].nodes;
    let sizes = || group.all_cases().map(nodes);
    let Some((least, most)) = sizes().min().zip(sizes().max()) else { return Vec::new() };
    if least == most {
        return Vec::from_iter(curve.at(least).map(against_sweep::across));
    }
    if layout.x.role == Aspect::Nodes {
        let ratio = f64::from(most) / f64::from(least);
        let size =
            |piece| f64::from(least) * libm::pow(ratio, f64::from(piece) / f64::from(PIECES));
        let mut sizes: Vec<_> =
            (0..=PIECES).map(|it| size(it).round() as u32).chain(sizes()).collect();
        sizes.sort_unstable();
        sizes.dedup();
        return vec![sizes.into_iter().filter_map(|n| Some((n.into(), curve.at(n)?))).collect()];
    }
    let mut lines = Vec::new();
    for series in 0..layout.series.len() {
        for line in against_sweep::stretches(layout, group, series, &|case| curve.at(nodes(case))) {
            if !lines.contains(&line) {
                lines.push(line);
            }
        }
    }
    lines
}
