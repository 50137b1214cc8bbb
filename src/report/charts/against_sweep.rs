//! What the charts against the sweep share: lines of markers, and the warnings on them.

use super::layout::{Layout, PanelCases};
use crate::metrics::{Figure, Summary};
use crate::model::Measure;
use crate::numbers::percent;
use crate::report::draw::{Dash, Datum, GREY, INK, LegendKey, Mark, Marker, Point, Sheet};

pub(super) const NOTHING_FINISHED: &str = "no trial finished";

/// What a chart shows of each case, if the case has it.
pub(super) type ValueOfCase<'a> = &'a dyn Fn(usize) -> Option<f64>;

/// Why a case's figure has no place on the y axis, if it has none.
pub(super) fn reason_to_set_apart(summary: &Summary, figure: Figure) -> Option<&'static str> {
    if figure.is_time_of_all() && summary.missed() > 0 {
        return Some("missed live nodes");
    }
    let is_infinite = summary.figure(figure).is_some_and(|value| f64::from(value).is_infinite());
    is_infinite.then_some(if figure.is_time() { "never, in some trials" } else { "infinite" })
}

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
    let points = places(layout, group, series).into_iter().map(|(case, x)| Some((x, value(case)?)));
    let points = Vec::from_iter(points);
    // It must reach well beyond a marker that lies on it, also in a narrow row.
    let half = if layout.series_are_x { 0.45 } else { 0.4 * layout.slot_width() };
    let mut stretches: Vec<Vec<_>> = match layout.x.quantity {
        // A line must not run across a case that has no value.
        Some(_) => {
            points.split(Option::is_none).map(|it| it.iter().flatten().copied().collect()).collect()
        }
        None => points.iter().flatten().map(|&(x, y)| vec![(x - half, y), (x + half, y)]).collect(),
    };
    stretches.extend(group.levels[series].and_then(value).map(across));
    stretches.retain(|stretch| !stretch.is_empty());
    stretches
}

pub(super) fn across(y: f64) -> Vec<Point> {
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

/// With `warns`, the legend says which series left nodes uninformed. Those that are named on an axis
/// need no other entry.
pub(super) fn explain_series(layout: &Layout, warns: bool, are_on_axis: bool, sheet: &mut Sheet) {
    for (index, series) in layout.series.iter().enumerate() {
        let summaries = || {
            let cases = layout.groups.iter().flat_map(|group| group.cases_of(index));
            cases.map(|case| layout.summary(case))
        };
        let mut name = series.name.clone();
        let worst = summaries().filter_map(|summary| summary.shortfall()).reduce(f64::min);
        name.extend(
            worst
                .filter(|_| warns)
                .map(|share| format!(", down to a mean of {} informed", percent(share))),
        );
        let style = series.style;
        if !are_on_axis && layout.groups.iter().any(|group| group.levels[index].is_some()) {
            // A level has no marker that could carry a cross.
            if summaries().any(|summary| summary.unfinished.count > 0) {
                name += ", without its unfinished trials";
            }
            sheet.explain(LegendKey::line(name, style.pen().with(Dash::Dashed)));
        } else if !name.is_empty() && (!are_on_axis || name != series.name) {
            let pen = (layout.x.quantity.is_some() && !are_on_axis).then(|| style.pen());
            sheet.explain(LegendKey { pen, ..LegendKey::marker(name, style.marker, style.colour) });
        }
    }
}

pub(super) fn missed() -> LegendKey {
    LegendKey::marker("hollow: left live nodes uninformed", Marker::Hollow, GREY)
}

pub(super) fn unfinished(figure: Figure) -> LegendKey {
    let text = match figure.is_time() {
        true => "too low, as its unfinished trials are left out",
        false => "has unfinished trials, which are left out",
    };
    LegendKey::marker(text, Marker::Cross, INK)
}

/// A line with markers for each series, of a `value` that follows from the `figure`. A case that
/// could look good by leaving nodes out is hollow.
pub(super) fn marks(
    layout: &Layout,
    group: &PanelCases,
    figure: Figure,
    value: ValueOfCase,
    sheet: &mut Sheet,
) -> Vec<Mark> {
    let warns = !figure.is_share() && !matches!(figure, Figure::Measured(Measure::TimeTo(_), _));
    let mut marks = set_apart(layout, group, figure);
    for (index, series) in layout.series.iter().enumerate() {
        let style = series.style;
        for (case, x) in places(layout, group, index) {
            let summary = layout.summary(case);
            let (is_hollow, is_crossed) =
                (warns && summary.shortfall().is_some(), summary.is_partial(figure));
            match value(case) {
                Some(y) => {
                    marks.push(Mark::Datum(Datum { point: (x, y), style, is_hollow, is_crossed }));
                    if is_hollow {
                        sheet.explain(missed());
                    }
                }
                None if summary.finished.is_some() || summary.sample(figure).is_some() => continue,
                None => {
                    sheet.note(
                        "A cross at the end of the axis is a case in which no trial finished.",
                    );
                    marks.push(Mark::Marker((x, f64::INFINITY), Marker::Cross, style.colour));
                }
            }
            if is_crossed {
                sheet.explain(unfinished(figure));
            }
        }
        let lines =
            stretches(layout, group, index, value).into_iter().filter(|line| line.len() > 1);
        let pen = |line: &[Point]| {
            if line[0].0.is_infinite() { style.pen().with(Dash::Dashed) } else { style.pen() }
        };
        if layout.x.quantity.is_some() {
            marks.extend(lines.map(|line| Mark::Line(line.clone(), pen(&line))));
        }
    }
    marks
}

/// The cases that have no place on the y axis. Each series has a lane of its own, unless they
/// already stand side by side.
fn set_apart(layout: &Layout, group: &PanelCases, figure: Figure) -> Vec<Mark> {
    let (mut marks, mut lane) = (Vec::new(), 0);
    for (index, series) in layout.series.iter().enumerate() {
        let style = series.style;
        let markers = places(layout, group, index)
            .into_iter()
            .map(|(case, x)| (case, Mark::Marker((x, 0.0), style.marker, style.colour)));
        let level = group.levels[index]
            .map(|case| (case, Mark::Line(across(0.0), style.pen().with(Dash::Dashed))));
        let before = marks.len();
        marks.extend(markers.chain(level).filter_map(|(case, mark)| {
            let caption = reason_to_set_apart(layout.summary(case), figure)?;
            Some(Mark::Aside { caption, lane, mark: Box::new(mark) })
        }));
        lane += usize::from(marks.len() > before && layout.x.quantity.is_some());
    }
    marks
}

/// Why a panel is empty, if it is.
pub(super) fn excuse(
    layout: &Layout,
    group: &PanelCases,
    figure: Figure,
    value: ValueOfCase,
) -> Option<&'static str> {
    let is_apart = |case| reason_to_set_apart(layout.summary(case), figure).is_some();
    match group.all_cases().next() {
        None => Some("no such case"),
        _ if group.all_cases().any(|case| value(case).is_some()) => None,
        _ if group.all_cases().any(is_apart) => Some("no case has such a time"),
        _ if group.all_cases().all(|case| layout.summary(case).finished.is_none()) => {
            Some(NOTHING_FINISHED)
        }
        _ => Some("the trials do not give this figure"),
    }
}
