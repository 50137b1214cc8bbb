//! `completion.svg`: completion time against the swept quantity, or the histogram of a single case.

use super::against_sweep::{self, NOTHING_FINISHED};
use super::layout::{Group, Layout};
use super::over_time::with_warnings;
use crate::analysis::Law;
use crate::report::draw::{Axis, Dash, GREY, INK, Key, Mark, Marker, Panel, Pen, Point, Sheet};
use crate::report::numbers::rounded;

/// An exact law takes up to a second, so only a sweep of readable size gets them.
const MAX_LAWS: usize = 64;

fn law(layout: &Layout, case: usize) -> Option<Law> {
    let label = &layout.results.scenario.cases[case];
    label.theory.exact?.law(label.nodes)
}

pub(super) fn draw(layout: &Layout) -> String {
    let mut sheet = layout.sheet();
    if layout.results.summaries.len() == 1 {
        let panel = histogram(layout, &mut sheet);
        return super::render(&sheet, &[panel], 1);
    }
    against_sweep::explain_series(layout, &mut sheet);
    sheet.note("Markers are means, with 95% confidence intervals where those are larger than the marker. Shading runs from the 5th to the 95th percentile.");
    let panels: Vec<_> = layout.groups.iter().map(|group| panel(layout, group, &mut sheet)).collect();
    super::render(&sheet, &panels, super::columns_for(panels.len()))
}

fn panel(layout: &Layout, group: &Group, sheet: &mut Sheet) -> Panel {
    let (labels, is_named) = (&layout.results.scenario.cases, layout.x.quantity.is_none());
    let has_few_laws =
        layout.groups.iter().flat_map(Group::all_cases).filter(|&case| labels[case].theory.exact.is_some()).count()
            <= MAX_LAWS;
    let half_slot = 0.4 * layout.slot_width();
    let mut marks = against_sweep::marks(layout, group, |_, figures| figures.mean, sheet);
    for (index, series) in layout.series.iter().enumerate() {
        let (points, colour) = (against_sweep::finished(layout, group, index), series.style.colour);
        // Under names nothing lies between two points, so each gets a short stretch of its own.
        for stretch in points.chunks(if is_named { 1 } else { points.len().max(1) }) {
            let widen =
                |(x, y): Point| if is_named { vec![(x - half_slot, y), (x + half_slot, y)] } else { vec![(x, y)] };
            let upper = stretch.iter().flat_map(|&(_, x, figures)| widen((x, figures.p95)));
            let lower: Vec<_> = stretch.iter().flat_map(|&(_, x, figures)| widen((x, figures.p05))).collect();
            marks.push(Mark::Band(upper.chain(lower.into_iter().rev()).collect(), colour));
            let bounds: Vec<_> = stretch
                .iter()
                .filter_map(|&(case, x, _)| {
                    labels[case].theory.bound.as_ref().map(|(name, rounds)| (name, (x, *rounds)))
                })
                .collect();
            if let Some((name, _)) = bounds.first() {
                let pen = Pen::new(colour, 1.25).with(Dash::Dashed);
                marks.push(Mark::Line(bounds.iter().flat_map(|&(_, point)| widen(point)).collect(), pen));
                sheet.explain(Key::line(format!("{}: bound of {name}", series.name), pen));
            }
        }
        for &(case, x, figures) in &points {
            marks.extend(figures.ci95.map(|half| Mark::Whisker {
                x,
                low: figures.mean - half,
                high: figures.mean + half,
                colour,
            }));
            if let Some(law) = has_few_laws.then(|| law(layout, case)).flatten() {
                marks.push(Mark::Marker((x, law.mean()), Marker::Plus, INK));
                sheet.explain(Key::marker("exact mean", Marker::Plus, INK));
            }
        }
    }

    // Panels with the same unit share their scale, so that they can be compared by eye.
    let title = layout.time_title("completion time", group.all_cases());
    let alike = || {
        layout
            .groups
            .iter()
            .filter(|other| layout.time_title("completion time", other.all_cases()) == title)
            .flat_map(Group::all_cases)
    };
    let figures = || alike().filter_map(|case| layout.summary(case).finished.as_ref());
    let means: Vec<_> = figures().map(|figures| figures.mean).collect();
    let bounds = alike().filter_map(|case| Some(labels[case].theory.bound.as_ref()?.1));
    let extras: Vec<_> = figures()
        .flat_map(|figures| [figures.p05, figures.p95, figures.mean + figures.ci95.unwrap_or(0.0)])
        .chain(bounds)
        .collect();
    let y = against_sweep::y_axis(title.clone(), &means, &extras, sheet);
    Panel { title: group.title.clone(), x: layout.x_axis(), y, marks, excuse: against_sweep::excuse(layout, group) }
}

fn histogram(layout: &Layout, sheet: &mut Sheet) -> Panel {
    let (summary, series, title) = (layout.summary(0), &layout.series[0], layout.time_title("completion time", [0]));
    sheet.explain(Key::line(with_warnings(&series.name, summary), Pen::new(series.style.colour, 9.0)));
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
    let mut marks: Vec<_> =
        bins.iter().map(|&(from, to, height)| Mark::Bar { from, to, height, colour: series.style.colour }).collect();
    let mut tallest = bins.iter().map(|bin| bin.2).fold(0.0, f64::max);
    if let Some(law) = law(layout, 0).filter(|_| !figures.histogram.is_logarithmic) {
        let longer_than = |edge: f64| if edge < 0.0 { 1.0 } else { law.tail(edge as u32) };
        for &(from, to, _) in bins {
            let chance = longer_than(from) - longer_than(to);
            marks.push(Mark::Marker(((from + to) / 2.0, chance), Marker::Plus, INK));
            tallest = tallest.max(chance);
        }
        sheet.explain(Key::marker(format!("exact law, with mean {}", rounded(law.mean(), 4)), Marker::Plus, INK));
    }
    let interval = figures.ci95.map_or(String::new(), |half| format!(" ± {} (95%)", rounded(half, 2)));
    let lines = [
        (format!("mean {}{interval}", rounded(figures.mean, 4)), figures.mean, Pen::new(INK, 1.25)),
        (format!("99th percentile {}", rounded(figures.p99, 4)), figures.p99, Pen::new(GREY, 1.25).with(Dash::Dashed)),
    ];
    for (text, time, pen) in lines {
        marks.push(Mark::Line(vec![(time, 0.0), (time, f64::INFINITY)], pen));
        sheet.explain(Key::line(text, pen));
    }
    if let Some((name, rounds)) = &layout.results.scenario.cases[0].theory.bound {
        sheet.note(format!("The bound of {name} is {} rounds.", rounded(*rounds, 4)));
    }
    let (first, last) = (bins[0].0, bins[bins.len() - 1].1);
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
