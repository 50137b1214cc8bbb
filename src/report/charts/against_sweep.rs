//! What the charts against the sweep share: lines of markers, and the warnings on them.

use super::layout::{Layout, PanelCases};
use crate::numbers::percent;
use crate::report::draw::{Dash, INK, LegendKey, Mark, Marker, Point, Sheet};

pub(super) const NOTHING_FINISHED: &str = "no trial finished";

/// What a chart shows of each case, if the case has it.
pub(super) type ValueOfCase<'a> = &'a dyn Fn(usize) -> Option<f64>;

/// A series' cases in one panel, each with where it lies along x.
pub(super) fn places(layout: &Layout, group: &PanelCases, series: usize) -> Vec<(usize, f64)> {
    let cases = group.cases[series].iter().enumerate();
    cases.filter_map(|(column, case)| Some(((*case)?, layout.x_of(series, column)))).collect()
}

/// A series' values as lines without markers. Under names nothing lies between two points, so each
/// gets a short stretch of its own.
pub(super) fn stretches(
    layout: &Layout,
    group: &PanelCases,
    series: usize,
    value: ValueOfCase,
) -> Vec<Vec<Point>> {
    let points =
        places(layout, group, series).into_iter().filter_map(|(case, x)| Some((x, value(case)?)));
    let half = 0.4 * layout.slot_width();
    let mut stretches: Vec<Vec<_>> = match layout.x.quantity {
        Some(_) => vec![points.collect()],
        None => points.map(|(x, y)| vec![(x - half, y), (x + half, y)]).collect(),
    };
    stretches.extend(group.levels[series].and_then(value).map(across));
    stretches.retain(|stretch| !stretch.is_empty());
    stretches
}

fn across(y: f64) -> Vec<Point> {
    vec![(f64::NEG_INFINITY, y), (f64::INFINITY, y)]
}

/// The values of each series in each of some panels.
pub(super) fn values<'a>(
    groups: impl IntoIterator<Item = &'a PanelCases>,
    value: ValueOfCase,
) -> Vec<Vec<f64>> {
    let of_group = |group: &'a PanelCases| {
        (0..group.cases.len()).map(move |series| group.cases_of(series).filter_map(value).collect())
    };
    groups.into_iter().flat_map(of_group).collect()
}

/// With `warns`, the legend says which series left nodes uninformed.
pub(super) fn explain_series(layout: &Layout, warns: bool, sheet: &mut Sheet) {
    for (index, series) in layout.series.iter().enumerate() {
        let summaries = || {
            let cases = layout.groups.iter().flat_map(|group| group.cases_of(index));
            cases.map(|case| layout.summary(case))
        };
        let mut name = series.name.clone();
        let worst = summaries().filter_map(|summary| summary.shortfall()).reduce(f64::min);
        name.extend(
            worst.filter(|_| warns).map(|share| format!(", down to {} informed", percent(share))),
        );
        let style = series.style;
        if layout.groups.iter().any(|group| group.levels[index].is_some()) {
            // A level has no marker that could carry a cross.
            if summaries().any(|summary| summary.unfinished.count > 0) {
                name += ", without its unfinished trials";
            }
            sheet.explain(LegendKey::line(name, style.pen().with(Dash::Dashed)));
        } else if !name.is_empty() && (!layout.series_are_x || name != series.name) {
            let pen = layout.x.quantity.is_some().then(|| style.pen());
            sheet.explain(LegendKey { pen, ..LegendKey::marker(name, style.marker, style.colour) });
        }
    }
}

/// A line with markers for each series. With `warns`, a ring marks each case that could look good
/// by leaving nodes out.
pub(super) fn marks(
    layout: &Layout,
    group: &PanelCases,
    value: ValueOfCase,
    warns: bool,
    sheet: &mut Sheet,
) -> Vec<Mark> {
    let mut marks = Vec::new();
    for (index, series) in layout.series.iter().enumerate() {
        let style = series.style;
        let mut line = Vec::new();
        for (case, x) in places(layout, group, index) {
            let summary = layout.summary(case);
            let (point, mut parts): (Point, _) = match value(case) {
                Some(y) => ((x, y), vec![Mark::Marker((x, y), style.marker, style.colour)]),
                None if summary.finished.is_some() => continue,
                None => {
                    sheet.note("A cross on the upper edge is a case in which no trial finished.");
                    ((x, f64::INFINITY), Vec::new())
                }
            };
            line.extend((!parts.is_empty()).then_some(point));
            if summary.unfinished.count > 0 {
                let colour = if parts.is_empty() { style.colour } else { INK };
                parts.push(Mark::Marker(point, Marker::Cross, colour));
                sheet.explain(LegendKey::marker(
                    "has unfinished trials, which are left out",
                    Marker::Cross,
                    INK,
                ));
            }
            if warns && summary.shortfall().is_some() {
                parts.push(Mark::Marker(point, Marker::Ring, INK));
                sheet.explain(LegendKey::marker("left live nodes uninformed", Marker::Ring, INK));
            }
            marks.push(Mark::Cluster(point, parts));
        }
        if layout.x.quantity.is_some() && line.len() > 1 {
            marks.push(Mark::Line(line, style.pen()));
        }
        if let Some(y) = group.levels[index].and_then(value) {
            marks.push(Mark::Line(across(y), style.pen().with(Dash::Dashed)));
        }
    }
    marks
}

/// Why a panel is empty, if it is.
pub(super) fn excuse(
    layout: &Layout,
    group: &PanelCases,
    value: ValueOfCase,
) -> Option<&'static str> {
    match group.all_cases().next() {
        None => Some("no such case"),
        _ if group.all_cases().any(|case| value(case).is_some()) => None,
        _ if group.all_cases().all(|case| layout.summary(case).finished.is_none()) => {
            Some(NOTHING_FINISHED)
        }
        _ => Some("the trials do not give this figure"),
    }
}
