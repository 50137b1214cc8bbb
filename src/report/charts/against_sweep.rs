//! What the charts against the swept quantity share: lines of markers, their scale, and the
//! warnings on them.

use super::layout::{Group, Layout};
use crate::report::draw::{Axis, INK, Key, Mark, Marker, Point, Sheet};
use crate::report::numbers::percent;
use crate::run::Figures;

/// A linear scale is given up if it would press a whole series, or half of all points, into less
/// than this share of it.
const CRUSHED: f64 = 0.1;

pub(super) const NOTHING_FINISHED: &str = "no trial finished";

/// An axis for the values of some series, which also has room for `extras` such as bands and
/// bounds.
pub(super) fn y_axis(
    title: String,
    series: &[Vec<f64>],
    extras: &[f64],
    sheet: &mut Sheet,
) -> Axis {
    let highest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
    let mut values = series.concat();
    let has_zero = values.contains(&0.0);
    let top = highest(&values).max(highest(extras));
    values.retain(|&value| value > 0.0);
    values.sort_by(f64::total_cmp);
    let median = values.get(values.len().saturating_sub(1) / 2).copied();
    let is_crushed = |value: f64| value > 0.0 && value < CRUSHED * top;
    let is_logarithmic = series.iter().map(|values| highest(values)).chain(median).any(is_crushed);
    let all = values.iter().chain(extras).copied();
    if !is_logarithmic {
        return Axis::linear(title, all.chain([0.0]))
            .padded(if has_zero { 0.03 } else { 0.0 }, 0.05);
    }
    if has_zero {
        sheet.note("Points on the lower edge of a logarithmic axis are zero.");
    }
    Axis::logarithmic(title, all).padded(if has_zero { 0.1 } else { 0.0 }, 0.03)
}

/// A series' finished cases in one panel: the case, where it lies along x, and its figures.
pub(super) fn finished<'a>(
    layout: &Layout<'a>,
    group: &Group,
    series: usize,
) -> Vec<(usize, f64, &'a Figures)> {
    let cases = group.cases[series]
        .iter()
        .enumerate()
        .filter_map(|(column, case)| Some((column, (*case)?)));
    cases
        .filter_map(|(column, case)| {
            Some((case, layout.x_of(series, column), layout.summary(case).finished.as_ref()?))
        })
        .collect()
}

/// The values of each series in each of some panels.
pub(super) fn values<'a>(
    layout: &Layout,
    groups: impl IntoIterator<Item = &'a Group>,
    value: impl Fn(usize, &Figures) -> f64,
) -> Vec<Vec<f64>> {
    let all_series = groups
        .into_iter()
        .flat_map(|group| (0..layout.series.len()).map(|index| finished(layout, group, index)));
    all_series
        .map(|points| points.into_iter().map(|(case, _, figures)| value(case, figures)).collect())
        .collect()
}

pub(super) fn explain_series(layout: &Layout, sheet: &mut Sheet) {
    // Protocols along the axis are named there.
    for (index, series) in layout
        .series
        .iter()
        .enumerate()
        .filter(|_| !layout.x_is_protocol || layout.x.quantity.is_some())
    {
        // A crowded chart may have no room for this beside the marker.
        let cases = layout.groups.iter().flat_map(|group| group.cases[index].iter().flatten());
        let worst = cases.filter_map(|&case| layout.summary(case).shortfall()).reduce(f64::min);
        let name = worst.map_or(series.name.clone(), |share| {
            format!("{}, down to {} informed", series.name, percent(share))
        });
        let pen = layout.x.quantity.is_some().then(|| series.style.pen());
        sheet.explain(Key { pen, ..Key::marker(name, series.style.marker, series.style.colour) });
    }
}

/// A line with markers for each series, and a warning on each case that could look good by failing.
///
/// `trim` takes a series, one of its cases and that case's point, and gives what else belongs to
/// the marker.
pub(super) fn marks(
    layout: &Layout,
    group: &Group,
    value: impl Fn(usize, &Figures) -> f64,
    trim: impl Fn(usize, usize, Point, &mut Sheet) -> Vec<Mark>,
    sheet: &mut Sheet,
) -> Vec<Mark> {
    let mut marks = Vec::new();
    for (index, (series, cases)) in layout.series.iter().zip(&group.cases).enumerate() {
        let style = series.style;
        let mut line = Vec::new();
        for (column, case) in
            cases.iter().enumerate().filter_map(|(column, case)| Some((column, (*case)?)))
        {
            let summary = layout.summary(case);
            let x = layout.x_of(index, column);
            let point = (
                x,
                summary.finished.as_ref().map_or(f64::INFINITY, |figures| value(case, figures)),
            );
            let mut parts = Vec::new();
            if summary.finished.is_some() {
                line.push(point);
                parts.push(Mark::Marker(point, style.marker, style.colour));
                parts.extend(trim(index, case, point, sheet));
            } else {
                sheet.note("A cross on the upper edge is a case in which no trial finished.");
            }
            if summary.shortfall().is_some() {
                parts.push(Mark::Marker(point, Marker::Ring, INK));
                sheet.explain(Key::marker("left live nodes uninformed", Marker::Ring, INK));
            }
            if summary.unfinished.count > 0 {
                parts.push(Mark::Marker(
                    point,
                    Marker::Cross,
                    if parts.is_empty() { style.colour } else { INK },
                ));
                sheet.explain(Key::marker(
                    "has unfinished trials, which are left out",
                    Marker::Cross,
                    INK,
                ));
            }
            marks.push(Mark::Cluster(point, parts));
        }
        marks.extend(
            (layout.x.quantity.is_some() && line.len() > 1).then(|| Mark::Line(line, style.pen())),
        );
    }
    marks
}

pub(super) fn excuse(layout: &Layout, group: &Group) -> Option<&'static str> {
    group
        .all_cases()
        .all(|case| layout.summary(case).finished.is_none())
        .then_some(NOTHING_FINISHED)
}
