//! What the charts against the swept quantity share: lines of markers, their scale, and the warnings on them.

use super::layout::{Group, Layout};
use crate::campaign::Figures;
use crate::report::draw::{Axis, INK, Key, Mark, Marker, Point, Sheet};
use crate::report::numbers::percent;

/// A logarithmic scale is used where the largest value is over this many times the smallest.
const LOGARITHMIC_FROM: f64 = 12.0;

pub(super) const NOTHING_FINISHED: &str = "no trial finished";

/// An axis for `values`, which also has room for `extras` such as bands and bounds.
pub(super) fn y_axis(title: String, values: &[f64], extras: &[f64], sheet: &mut Sheet) -> Axis {
    let positive = || values.iter().copied().filter(|&value| value > 0.0);
    let (least, most) =
        (positive().fold(f64::INFINITY, f64::min), values.iter().chain(extras).copied().fold(0.0, f64::max));
    let all = values.iter().chain(extras).copied();
    if most <= LOGARITHMIC_FROM * least {
        return Axis::linear(title, all.chain([0.0])).padded(if values.contains(&0.0) { 0.03 } else { 0.0 }, 0.05);
    }
    if values.contains(&0.0) {
        sheet.note("Points on the lower edge of a logarithmic axis are zero.");
    }
    Axis::logarithmic(title, all).padded(if values.contains(&0.0) { 0.1 } else { 0.0 }, 0.03)
}

/// A series' finished cases in one panel: the case, where it lies along x, and its figures.
pub(super) fn finished<'a>(layout: &Layout<'a>, group: &Group, series: usize) -> Vec<(usize, f64, &'a Figures)> {
    let cases = group.cases[series].iter().enumerate().filter_map(|(column, case)| Some((column, (*case)?)));
    cases
        .filter_map(|(column, case)| Some((case, layout.x_of(series, column), layout.summary(case).finished.as_ref()?)))
        .collect()
}

pub(super) fn explain_series(layout: &Layout, sheet: &mut Sheet) {
    // Protocols along the axis are named there.
    for series in layout.series.iter().filter(|_| !layout.x_is_protocol || layout.x.quantity.is_some()) {
        let pen = layout.x.quantity.is_some().then(|| series.style.pen());
        sheet.explain(Key { pen, ..Key::marker(&series.name, series.style.marker, series.style.colour) });
    }
}

/// A line with markers for each series, and a warning on each case that could look good by failing.
pub(super) fn marks(
    layout: &Layout,
    group: &Group,
    value: impl Fn(usize, &Figures) -> f64,
    sheet: &mut Sheet,
) -> Vec<Mark> {
    let mut marks = Vec::new();
    for (index, (series, cases)) in layout.series.iter().zip(&group.cases).enumerate() {
        let points: Vec<Point> =
            finished(layout, group, index).into_iter().map(|(case, x, figures)| (x, value(case, figures))).collect();
        marks.extend(points.iter().map(|&point| Mark::Marker(point, series.style.marker, series.style.colour)));
        marks.extend((layout.x.quantity.is_some() && points.len() > 1).then(|| Mark::Line(points, series.style.pen())));
        for (column, case) in cases.iter().enumerate().filter_map(|(column, case)| Some((column, (*case)?))) {
            let summary = layout.summary(case);
            let point = (
                layout.x_of(index, column),
                summary.finished.as_ref().map_or(f64::INFINITY, |figures| value(case, figures)),
            );
            if let Some(share) = summary.shortfall() {
                marks.push(Mark::Marker(point, Marker::Ring, INK));
                marks.extend(
                    (layout.x_is_protocol && layout.x.quantity.is_none()).then(|| Mark::Caption(point, percent(share))),
                );
                sheet.explain(Key::marker("left live nodes uninformed", Marker::Ring, INK));
            }
            if summary.unfinished.count > 0 {
                marks.push(Mark::Marker(
                    point,
                    Marker::Cross,
                    if summary.finished.is_some() { INK } else { series.style.colour },
                ));
                sheet.explain(Key::marker("has unfinished trials, which are left out", Marker::Cross, INK));
            }
            if summary.finished.is_none() {
                sheet.note("A cross on the upper edge is a case in which no trial finished.");
            }
        }
    }
    if marks.iter().any(|mark| matches!(mark, Mark::Caption(..))) {
        sheet.note("A percentage is the mean share of live nodes informed.");
    }
    marks
}

pub(super) fn excuse(layout: &Layout, group: &Group) -> Option<&'static str> {
    group.all_cases().all(|case| layout.summary(case).finished.is_none()).then_some(NOTHING_FINISHED)
}
