//! `completion.svg` for a single case.

use super::against_sweep::NOTHING_FINISHED;
use super::deadline::DeadlineMark;
use super::layout::Layout;
use super::over_time::with_warnings;
use super::theory;
use crate::metrics::{Figure, Metric, Statistic};
use crate::numbers::rounded;
use crate::report::draw::{
    Axis, Dash, Drawing, GREY, INK, LegendKey, Mark, Marker, Panel, Pen, Sheet,
};

/// More would run into each other.
const MAX_PLUSES: usize = 32;

pub(super) fn draw(layout: &Layout, metric: Metric) -> Drawing {
    let mut sheet = layout.sheet();
    let panel = panel(layout, metric, &mut sheet);
    Drawing::new(sheet, vec![panel], 1)
}

fn panel(layout: &Layout, metric: Metric, sheet: &mut Sheet) -> Panel {
    let summary = layout.summary(0);
    let case = &layout.report.scenario.cases[0];
    let series = &layout.series[0];
    let title = layout.time_title(metric.label(), [0]);
    sheet.explain(LegendKey::line(
        with_warnings(&series.name, summary),
        Pen::new(series.style.colour, 9.0),
    ));
    let times = summary.finished.as_ref().map(|figures| figures.time(metric));
    let Some((figures, histogram)) =
        times.and_then(|it| Some((&it.values, it.histogram.as_ref()?)))
    else {
        return Panel {
            title: String::new(),
            x: Axis::linear(title, []),
            y: Axis::shares("share of trials", 1.0),
            marks: Vec::new(),
            excuse: Some(if times.is_some() { "no trial informed all" } else { NOTHING_FINISHED }),
        };
    };
    let bins = &histogram.bins;
    let mut marks: Vec<_> = bins
        .iter()
        .map(|&(from, to, height)| Mark::Bar { from, to, height, colour: series.style.colour })
        .collect();
    let mut tallest = bins.iter().map(|bin| bin.2).fold(0.0, f64::max);
    if let Some(law) =
        theory::law(layout, 0).filter(|_| metric == Metric::Completion && !histogram.is_logarithmic)
    {
        let chance =
            |&(from, to, _)| (f64::midpoint(from, to), law.tail_at(from) - law.tail_at(to));
        let points: Vec<_> = bins.iter().map(chance).collect();
        tallest = points.iter().map(|point| point.1).fold(tallest, f64::max);
        let text = format!("exact law, with mean {}", rounded(law.mean(), 4));
        if points.len() <= MAX_PLUSES {
            marks.extend(points.into_iter().map(|point| Mark::Marker(point, Marker::Plus, INK)));
            sheet.explain(LegendKey::marker(text, Marker::Plus, INK));
        } else {
            marks.push(Mark::Guide(points, theory::LAW));
            sheet.explain(LegendKey::line(text, theory::LAW));
        }
    }
    let interval =
        figures.ci95.map_or(String::new(), |half| format!(" ± {} (95%)", rounded(half, 2)));
    let thin = if summary.is_thin(Figure::Of(metric, Statistic::P99)) {
        ", from too few trials"
    } else {
        ""
    };
    let lines = [
        (format!("mean {}{interval}", rounded(figures.mean, 4)), figures.mean, Pen::new(INK, 1.25)),
        (
            format!("99th percentile {}{thin}", rounded(figures.percentile(99.0), 4)),
            figures.percentile(99.0),
            Pen::new(GREY, 1.25).with(Dash::Dashed),
        ),
    ];
    if summary.missed() > 0 {
        sheet.note("Trials that missed live nodes have no bar, and so there is no mean.");
    }
    for (mut text, time, pen) in lines.into_iter().filter(|_| summary.missed() == 0) {
        if summary.unfinished.count > 0 {
            text += ", too low";
        }
        marks.push(Mark::Line(vec![(time, 0.0), (time, f64::INFINITY)], pen));
        sheet.explain(LegendKey::line(text, pen));
    }
    let probability = case.theory.probability(case.nodes);
    if let Some((name, rounds)) = case.theory.bound.filter(|_| probability > 0.0) {
        let surely = theory::how_surely(probability, probability);
        sheet.note(format!("{name} bounds it by {} rounds {surely}.", rounded(rounds, 4)));
        sheet.source = Some(theory::SOURCE);
    }
    let first = bins[0].0;
    let last = bins[bins.len() - 1].1;
    // A lone bar should not fill the chart.
    let room = if bins.len() < 3 { 2.0 * (last - first) } else { 0.0 };
    let mut ends = vec![(first - room).max(first.min(0.0)), last + room];
    if let Some(deadline) = DeadlineMark::near(layout.report, &ends, sheet) {
        ends.push(deadline.0);
        marks.push(deadline.upright());
    }
    let x = if histogram.is_logarithmic {
        Axis::tight_logarithmic(title, ends)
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
