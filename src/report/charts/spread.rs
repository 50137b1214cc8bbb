//! `spread.svg`: the share of live nodes that are informed over time.

use super::deadline::DeadlineMark;
use super::layout::Layout;
use super::over_time::{LOGARITHMIC_FROM, bundles, curve, note_unfinished};
use crate::report::draw::{Axis, Drawing, Point, staircase};

/// A curve has no points where it is level, so a long way to the next one is no slope.
fn with_plateaus(points: &[Point]) -> Vec<Point> {
    const LONG: f64 = 1.15;
    let corner = |pair: &[Point]| (pair[1].0 > LONG * pair[0].0).then_some((pair[1].0, pair[0].1));
    let later = points.windows(2).flat_map(|pair| corner(pair).into_iter().chain([pair[1]]));
    points.first().copied().into_iter().chain(later).collect()
}

/// A logarithmic axis leaves out the first moments. A curve then starts at its edge, on the level
/// that it has reached by then.
fn start_on(x: &Axis, points: &mut Vec<Point>) {
    let edge = x.value_at(0.0);
    let earlier = points.partition_point(|&(time, _)| time < edge);
    if let Some(last) = earlier.checked_sub(1) {
        points[last].0 = edge;
        points.drain(..last);
    }
}

pub(super) fn draw(layout: &Layout) -> Drawing {
    let mut sheet = layout.sheet();
    let bundles = bundles(layout, 6, &mut sheet);
    let mut panels = Vec::new();
    for bundle in &bundles {
        let curves =
            || bundle.finished(layout).filter(|(.., figures)| !figures.growth.points.is_empty());
        let mut ends: Vec<_> = curves()
            .map(|(.., figures)| figures.growth.points[figures.growth.points.len() - 1].0)
            .collect();
        let title = layout.time_title("time", bundle.cases());
        let earliest_end =
            ends.iter().copied().filter(|&end| end > 0.0).fold(f64::INFINITY, f64::min);
        let soonest = |share: f64| {
            let points = curves().flat_map(|(.., figures)| &figures.growth.points);
            points
                .filter(|point| point.0 > 0.0 && point.1 >= share)
                .map(|point| point.0)
                .fold(earliest_end, f64::min)
        };
        let deadline = DeadlineMark::near(layout.report, &ends, &mut sheet);
        ends.extend(deadline.map(|deadline| deadline.0));
        let last_end = ends.iter().copied().fold(0.0, f64::max);
        let x = match last_end > 2.0 * LOGARITHMIC_FROM * soonest(0.5) {
            true => {
                Axis::tight_logarithmic(title, ends.iter().copied().chain([soonest(0.03) / 2.0]))
            }
            false => Axis::linear(title, ends.iter().copied().chain([0.0]))
                .whole(layout.are_all_rounds(bundle.cases()))
                .padded(0.0, 0.02),
        };
        let mut marks = Vec::from_iter(deadline.map(DeadlineMark::upright));
        for (index, (style, summary, figures)) in curves().enumerate() {
            // In rounds or with few points the steps are real, and joining them would show growth
            // that never happened.
            let mut points =
                if figures.growth.points.len() < 40 || layout.are_all_rounds(bundle.cases()) {
                    staircase(0.0, figures.growth.points.iter().copied())
                } else {
                    with_plateaus(&figures.growth.points)
                };
            if figures.growth.is_rough {
                sheet.note(
                    "An earlier version stored these trials, so the curves are up to 1% too low.",
                );
            }
            // A rumor that has died out stays where it is.
            let level = figures.growth.points[figures.growth.points.len() - 1].1;
            points.extend(summary.shortfall().map(|_| (last_end, level)));
            start_on(&x, &mut points);
            marks.extend(curve(&points, &x, (style, summary), index, &mut sheet));
        }
        panels.push(bundle.panel(
            layout,
            x,
            Axis::shares("live nodes informed", 1.0).padded(0.0, 0.04),
            marks,
        ));
    }
    let most_trials = bundles
        .iter()
        .flat_map(|bundle| bundle.finished(layout))
        .map(|(.., figures)| figures.growth.trials)
        .max()
        .unwrap_or(0);
    if most_trials > 1 {
        sheet.note(format!(
            "Each curve is the mean over the finished ones of the first {} trials.",
            layout.report.scenario.trials.min(crate::engine::CURVE_TRIALS)
        ));
    }
    note_unfinished(layout, &bundles, &mut sheet);
    layout.drawing(sheet, panels, None)
}
