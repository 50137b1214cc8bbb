//! The charts with time along x: `distribution.svg` and `spread.svg`.

use super::against_sweep::{self, NOTHING_FINISHED};
use super::deadline::Deadline;
use super::layout::{Layout, Series, thin};
use super::{laws, theory};
use crate::metrics::{Figures, Metric, Summary};
use crate::numbers::{counted, percent};
use crate::report::draw::{
    Axis, Datum, Drawing, INK, LegendKey, Mark, Marker, Panel, Point, Sheet, Style, staircase,
};

/// Of the values of the swept quantity, for one protocol; and of all panels together.
const MAX_CURVES_IN_PANEL: usize = 8;
const MAX_CURVES: usize = 48;
const LOGARITHMIC_FROM: f64 = 12.0;

/// The curves of one panel.
struct Bundle {
    title: String,
    curves: Vec<(Series, usize)>,
}

impl Bundle {
    fn cases(&self) -> impl Iterator<Item = usize> {
        self.curves.iter().map(|&(_, case)| case)
    }

    fn finished<'a>(
        &'a self,
        layout: &'a Layout,
    ) -> impl Iterator<Item = (Style, &'a Summary, &'a Figures)> {
        self.curves.iter().filter_map(|(series, case)| {
            Some((series.style, layout.summary(*case), layout.summary(*case).finished.as_ref()?))
        })
    }

    fn panel(&self, layout: &Layout, x: Axis, y: Axis, marks: Vec<Mark>) -> Panel {
        Panel {
            title: self.title.clone(),
            x,
            y,
            marks,
            excuse: self.finished(layout).next().is_none().then_some(NOTHING_FINISHED),
        }
    }
}

/// A curve for each protocol, at some values of the swept quantity; or for one protocol, a curve
/// for each value.
fn bundles(layout: &Layout, most: usize, sheet: &mut Sheet) -> Vec<Bundle> {
    let columns: Vec<_> = (0..layout.x_values.len()).collect();
    let phrase = |column: usize| layout.x.phrase(layout.x_values[column]).unwrap_or_default();
    let most = most.min(MAX_CURVES / layout.series.len().max(MAX_CURVES_IN_PANEL));
    let mut bundles = Vec::new();
    for group in thin(&Vec::from_iter(&layout.groups), most) {
        let of_protocols = |columns: &[usize]| {
            let curve = |(index, series): (usize, &Series)| {
                let case = columns.iter().find_map(|&column| group.cases[index][column]);
                Some((series.clone(), case.or(group.levels[index])?))
            };
            layout.series.iter().enumerate().filter_map(curve).collect()
        };
        if layout.series.len() == 1 && columns.len() > 1 {
            let curve = |(index, column): (usize, usize)| {
                Some((
                    Series { name: phrase(column), style: Style::numbered(index) },
                    group.cases[0][column]?,
                ))
            };
            bundles.push(Bundle {
                title: group.title.clone(),
                curves: thin(&columns, MAX_CURVES_IN_PANEL)
                    .into_iter()
                    .enumerate()
                    .filter_map(curve)
                    .collect(),
            });
        } else if layout.series_are_x {
            bundles.push(Bundle { title: group.title.clone(), curves: of_protocols(&columns) });
        } else {
            for column in thin(
                &columns,
                (most / layout.groups.len())
                    .clamp(1, if layout.x.quantity.is_some() { 2 } else { most }),
            ) {
                let title =
                    [phrase(column), group.title.clone()].join(", ").trim_end_matches(", ").into();
                bundles.push(Bundle { title, curves: of_protocols(&[column]) });
            }
        }
    }
    let drawn = indexmap::IndexSet::<_>::from_iter(bundles.iter().flat_map(Bundle::cases)).len();
    let all = layout.report.summaries.len();
    sheet.notes =
        Vec::from_iter((drawn < all).then(|| format!("{drawn} of the {all} cases are drawn.")));
    for (series, case) in bundles.iter().flat_map(|bundle| &bundle.curves) {
        let name = if bundles.len() == 1 {
            with_warnings(&series.name, layout.summary(*case))
        } else {
            series.name.clone()
        };
        sheet.explain(LegendKey {
            pen: Some(series.style.pen()),
            ..LegendKey::marker(name, series.style.marker, series.style.colour)
        });
    }
    bundles
}

/// A name, followed by whatever makes its times look better than they are.
pub(super) fn with_warnings(name: &str, summary: &Summary) -> String {
    let uninformed = summary
        .shortfall()
        .map(|share| format!(", left live nodes uninformed ({} informed)", percent(share)));
    let unfinished = (summary.unfinished.count > 0).then(|| {
        format!(", {} of {} unfinished", summary.unfinished.count, counted(summary.trials, "trial"))
    });
    [Some(name.into()), uninformed, unfinished].into_iter().flatten().collect()
}

/// A curve with a few markers, which are staggered by `index` so that equal curves both show.
fn curve(
    points: &[Point],
    x: &Axis,
    (style, summary): (Style, &Summary),
    index: usize,
    sheet: &mut Sheet,
) -> Vec<Mark> {
    let Some(&last) = points.last() else { return Vec::new() };
    let shares = [0.2, 0.5, 0.8].map(|share| share + 0.06 * (index % 4) as f64);
    let place = |share: f64| match points[0].0.is_infinite() {
        // It is level throughout.
        true => (x.value_at(share - 0.1), last.1),
        false => points[((share * points.len() as f64) as usize).min(points.len() - 1)],
    };
    let (is_hollow, is_crossed) = (summary.shortfall().is_some(), summary.unfinished.count > 0);
    let datum = |point| Datum { point, style, is_hollow, is_crossed: false };
    let mut marks = Vec::from(shares.map(|share| Mark::Along(datum(place(share)))));
    marks.push(Mark::Line(points.to_vec(), style.pen()));
    if is_hollow {
        sheet.explain(against_sweep::missed());
    }
    if is_crossed {
        marks.push(Mark::Marker(last, Marker::Cross, INK));
        sheet.explain(LegendKey::marker("has unfinished trials", Marker::Cross, INK));
    }
    marks
}

fn note_unfinished(layout: &Layout, bundles: &[Bundle], sheet: &mut Sheet) {
    for bundle in bundles
        .iter()
        .filter(|bundle| bundles.len() > 1 && bundle.finished(layout).next().is_some())
    {
        for (series, _) in
            bundle.curves.iter().filter(|(_, case)| layout.summary(*case).finished.is_none())
        {
            sheet.note(format!("No trial finished for {} ({}).", series.name, bundle.title));
        }
    }
}

pub(super) fn distribution(layout: &Layout, metric: Metric) -> Drawing {
    let mut sheet = layout.sheet();
    let bundles = bundles(layout, 4, &mut sheet);
    let mut panels = Vec::new();
    for bundle in &bundles {
        let ends = |(.., figures): (_, _, &Figures)| {
            // Only the trials that informed all have such a time.
            let tail = &figures.time(metric).tail;
            tail.first().into_iter().chain(tail.last()).map(|point| point.0).collect::<Vec<_>>()
        };
        let mut times: Vec<_> = bundle.finished(layout).flat_map(ends).collect();
        let deadline = Deadline::near(layout.report, &times, &mut sheet);
        times.extend(deadline.map(|deadline| deadline.0));
        let latest = times.iter().copied().reduce(f64::max).unwrap_or(1.0);
        let title = layout.time_title(metric.label(), bundle.cases());
        let least = times.iter().copied().filter(|&time| time > 0.0).fold(f64::INFINITY, f64::min);
        let x = match times.iter().any(|&time| time > LOGARITHMIC_FROM * least) {
            true => Axis::tight_logarithmic(title, times),
            false => Axis::linear(title, times)
                .whole(layout.are_all_rounds(bundle.cases()))
                .padded(0.03, 0.03),
        };
        let mut rising = Vec::from_iter(deadline.map(Deadline::upright));
        let mut falling = Vec::from_iter(deadline.map(Deadline::upright));
        for (index, (style, summary, figures)) in bundle.finished(layout).enumerate() {
            let mut running = staircase(1.0, figures.time(metric).tail.iter().copied());
            if !summary.is_whole() {
                sheet.note(match summary.unfinished.count {
                    0 => "A trial that missed live nodes is never done.",
                    _ => "A trial that missed live nodes or was given up is never done.",
                });
                // Those trials keep the curve where it is, to the end of the axis.
                let (start, level) = running.pop().unwrap_or((f64::NEG_INFINITY, 1.0));
                running.extend([(start, level), (latest, level)]);
            }
            let done: Vec<_> = running.iter().map(|&(time, share)| (time, 1.0 - share)).collect();
            rising.extend(curve(&done, &x, (style, summary), index, &mut sheet));
            falling.extend(curve(&running, &x, (style, summary), index, &mut sheet));
        }
        let rarest = 0.5 / layout.report.scenario.trials.max(5) as f64;
        let cases = bundle.cases().filter(|_| metric == Metric::Completion);
        for exact in cases.filter_map(|case| theory::law(layout, case)) {
            let points = laws::curve(exact, |(time, tail)| x.covers(time) && tail >= rarest);
            // A law that does not fall within the plot would lie unseen along its top.
            if points.len() > 1 && points.iter().any(|&(_, tail)| tail < 0.99) {
                falling.push(Mark::Guide(points, theory::LAW));
                sheet.explain(LegendKey::line("exact law", theory::LAW));
            }
        }
        panels.push(bundle.panel(
            layout,
            x.clone(),
            Axis::shares("trials done by then", 1.0).padded(0.02, 0.04),
            rising,
        ));
        panels.push(bundle.panel(
            layout,
            x,
            Axis::logarithmic("share of trials not done", [rarest, 1.0]),
            falling,
        ));
    }
    sheet.note(
        "Every second plot shows the same distributions as tails, down to the slowest trial.",
    );
    note_unfinished(layout, &bundles, &mut sheet);
    layout.drawing(sheet, panels, Some(2))
}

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

pub(super) fn spread(layout: &Layout) -> Drawing {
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
        let deadline = Deadline::near(layout.report, &ends, &mut sheet);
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
        let mut marks = Vec::from_iter(deadline.map(Deadline::upright));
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
