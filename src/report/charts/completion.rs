//! `completion.svg`: completion time against the swept quantity, or the histogram of a single case.

use super::against_sweep::{self, NOTHING_FINISHED};
use super::layout::{Group, Layout};
use super::over_time::with_warnings;
use crate::analysis::Law;
use crate::report::draw::{Axis, Dash, GREY, INK, Key, Mark, Marker, Panel, Pen, Point, Sheet};
use crate::report::numbers::{percent, rounded};
use indexmap::{IndexMap, IndexSet};

/// An exact law takes up to a second, so only a sweep of readable size gets them.
const MAX_LAWS: usize = 64;

fn law(layout: &Layout, case: usize) -> Option<Law> {
    let label = &layout.report.scenario.cases[case];
    label.theory.exact?.law(label.nodes)
}

pub(super) fn draw(layout: &Layout) -> String {
    let mut sheet = layout.sheet();
    if layout.report.summaries.len() == 1 {
        let panel = histogram(layout, &mut sheet);
        return super::render(sheet, &[panel], 1);
    }
    against_sweep::explain_series(layout, &mut sheet);
    if layout.report.scenario.trials > 1 {
        sheet.note(
            "Markers are means, with 95% confidence intervals where those are larger than the \
             marker. \
             Shading runs from the 5th to the 95th percentile.",
        );
    }
    let panels: Vec<_> =
        layout.groups.iter().map(|group| panel(layout, group, &mut sheet)).collect();
    super::render(sheet, &panels, super::columns_for(panels.len()))
}

fn panel(layout: &Layout, group: &Group, sheet: &mut Sheet) -> Panel {
    let labels = &layout.report.scenario.cases;
    let has_few_laws = layout
        .groups
        .iter()
        .flat_map(Group::all_cases)
        .filter(|&case| labels[case].theory.exact.is_some())
        .count()
        <= MAX_LAWS;
    let trim = |series: usize, case: usize, (x, mean): Point, sheet: &mut Sheet| {
        let summary = layout.summary(case);
        let colour = layout.series[series].style.colour;
        let half = summary.finished.as_ref().and_then(|figures| figures.ci95);
        let mut marks = Vec::from_iter(half.map(|half| Mark::Whisker {
            x,
            low: mean - half,
            high: mean + half,
            colour,
        }));
        if let Some(law) = has_few_laws.then(|| law(layout, case)).flatten() {
            marks.push(Mark::Marker((x, law.mean()), Marker::Plus, INK));
            sheet.explain(Key::marker("exact mean", Marker::Plus, INK));
        }
        if let Some(share) = summary.shortfall() {
            marks.push(Mark::Caption((x, mean), percent(share)));
            sheet.note("A percentage is the mean share of live nodes informed.");
        }
        marks
    };
    let mut marks = against_sweep::marks(layout, group, |_, figures| figures.mean, trim, sheet);
    marks.extend(
        (0..layout.series.len()).flat_map(|series| bands_and_bounds(layout, group, series, sheet)),
    );

    // Panels with the same unit share their scale, so that they can be compared by eye.
    let title = layout.time_title("completion time", group.all_cases());
    let alike = || {
        layout
            .groups
            .iter()
            .filter(|other| layout.time_title("completion time", other.all_cases()) == title)
    };
    let cases = || alike().flat_map(Group::all_cases);
    let extras: Vec<_> = cases()
        .filter_map(|case| layout.summary(case).finished.as_ref())
        .flat_map(|figures| [figures.p05, figures.p95, figures.mean + figures.ci95.unwrap_or(0.0)])
        .chain(cases().filter_map(|case| Some(bound(layout, case)?.1)))
        .collect();
    let means = against_sweep::values(layout, alike(), |_, figures| figures.mean);
    let y = against_sweep::y_axis(title.clone(), &means, &extras, sheet);
    Panel {
        title: group.title.clone(),
        x: layout.x_axis(),
        y,
        marks,
        excuse: against_sweep::excuse(layout, group),
    }
}

fn bands_and_bounds(layout: &Layout, group: &Group, series: usize, sheet: &mut Sheet) -> Vec<Mark> {
    let points = against_sweep::finished(layout, group, series);
    let mut marks = Vec::new();
    // Under names nothing lies between two points, so each gets a short stretch of its own.
    let is_named = layout.x.quantity.is_none();
    let half_slot = 0.4 * layout.slot_width();
    let widen = |(x, y): Point| {
        if is_named { vec![(x - half_slot, y), (x + half_slot, y)] } else { vec![(x, y)] }
    };
    for stretch in points.chunks(if is_named { 1 } else { points.len().max(1) }) {
        let upper = stretch.iter().flat_map(|&(_, x, figures)| widen((x, figures.p95)));
        let lower: Vec<_> =
            stretch.iter().flat_map(|&(_, x, figures)| widen((x, figures.p05))).collect();
        marks.push(Mark::Band(
            upper.chain(lower.into_iter().rev()).collect(),
            layout.series[series].style.colour,
        ));
        let bounds: Vec<_> =
            stretch.iter().filter_map(|&(case, x, _)| Some((x, bound(layout, case)?))).collect();
        if let Some((_, (name, _))) = bounds.first() {
            let key = bound_key(layout, name);
            let line = bounds.iter().flat_map(|&(x, &(_, rounds))| widen((x, rounds))).collect();
            marks.extend(key.pen.map(|pen| Mark::Guide(line, pen)));
            sheet.explain(key);
        }
    }
    marks
}

fn bound<'a>(layout: &Layout<'a>, case: usize) -> Option<&'a (String, f64)> {
    layout.report.scenario.cases[case].theory.bound.as_ref()
}

/// Protocols that share a bound share its line, so it has none of their colours.
fn bound_key(layout: &Layout, name: &str) -> Key {
    let mut protocols_by_bound: IndexMap<&str, IndexSet<&str>> = IndexMap::new();
    for case in layout.groups.iter().flat_map(Group::all_cases) {
        if let Some((name, _)) = bound(layout, case) {
            protocols_by_bound
                .entry(name)
                .or_default()
                .insert(layout.report.scenario.cases[case].protocol.name());
        }
    }
    let (index, _, protocols) =
        protocols_by_bound.get_full(name).expect("the bound is that of a drawn case");
    let pen =
        Pen::new([INK, GREY][index / 2 % 2], 1.25).with([Dash::Dashed, Dash::Dotted][index % 2]);
    Key::line(
        format!("bound of {name} for {}", Vec::from_iter(protocols.iter().copied()).join(", ")),
        pen,
    )
}

fn histogram(layout: &Layout, sheet: &mut Sheet) -> Panel {
    let summary = layout.summary(0);
    let series = &layout.series[0];
    let title = layout.time_title("completion time", [0]);
    sheet.explain(Key::line(
        with_warnings(&series.name, summary),
        Pen::new(series.style.colour, 9.0),
    ));
    let Some(figures) = &summary.finished else {
        return Panel {
            title: String::new(),
            x: Axis::linear(title, []),
            y: Axis::shares("share of trials", 1.0),
            marks: Vec::new(),
            excuse: Some(NOTHING_FINISHED),
        };
    };
    let bins = &figures.histogram.bins;
    let mut marks: Vec<_> = bins
        .iter()
        .map(|&(from, to, height)| Mark::Bar { from, to, height, colour: series.style.colour })
        .collect();
    let mut tallest = bins.iter().map(|bin| bin.2).fold(0.0, f64::max);
    if let Some(law) = law(layout, 0).filter(|_| !figures.histogram.is_logarithmic) {
        let longer_than = |edge: f64| if edge < 0.0 { 1.0 } else { law.tail(edge as u32) };
        for &(from, to, _) in bins {
            let chance = longer_than(from) - longer_than(to);
            marks.push(Mark::Marker(((from + to) / 2.0, chance), Marker::Plus, INK));
            tallest = tallest.max(chance);
        }
        sheet.explain(Key::marker(
            format!("exact law, with mean {}", rounded(law.mean(), 4)),
            Marker::Plus,
            INK,
        ));
    }
    let interval =
        figures.ci95.map_or(String::new(), |half| format!(" ± {} (95%)", rounded(half, 2)));
    let lines = [
        (format!("mean {}{interval}", rounded(figures.mean, 4)), figures.mean, Pen::new(INK, 1.25)),
        (
            format!("99th percentile {}", rounded(figures.p99, 4)),
            figures.p99,
            Pen::new(GREY, 1.25).with(Dash::Dashed),
        ),
    ];
    for (text, time, pen) in lines {
        marks.push(Mark::Line(vec![(time, 0.0), (time, f64::INFINITY)], pen));
        sheet.explain(Key::line(text, pen));
    }
    if let Some((name, rounds)) = bound(layout, 0) {
        sheet.note(format!("The bound of {name} is {} rounds.", rounded(*rounds, 4)));
    }
    let first = bins[0].0;
    let last = bins[bins.len() - 1].1;
    // A lone bar should not fill the chart.
    let room = if bins.len() < 3 { 2.0 * (last - first) } else { 0.0 };
    let ends = [(first - room).max(first.min(0.0)), last + room];
    let x = if figures.histogram.is_logarithmic {
        Axis::logarithmic(title, ends)
    } else {
        Axis::linear(title, ends).whole(layout.are_all_rounds([0]))
    };
    Panel {
        title: String::new(),
        x,
        y: Axis::shares("share of trials", tallest).padded(0.0, 0.03),
        marks,
        excuse: None,
    }
}
