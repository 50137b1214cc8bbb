//! The charts of a run: those that follow from the shape of its sweep, and the scenario's own.

mod against_sweep;
mod cost;
mod curves;
mod deadline;
mod distribution;
mod histogram;
pub(crate) mod laws;
mod layout;
mod of_figure;
mod over_time;
mod scales;
mod spread;
mod theory;

use super::Report;
use super::draw::{Drawing, Size};
use crate::metrics::{Figure, Figures, Metric, Statistic};
use crate::problem::Problem;
use crate::scenario::chart::{self, ChartOptions};
use crate::scenario::{Arrangement, Catalog};
use layout::Layout;

pub(crate) struct DrawnChart {
    /// The stem of its files.
    pub name: String,
    pub heading: String,
    pub svg: String,
    /// For a page, which has the words around it as text.
    pub wide_svg: String,
    pub narrow_svg: String,
    pub notes: Vec<String>,
    /// What the bounds in its legend say, and where they are from.
    pub fine_print: Vec<String>,
}

impl DrawnChart {
    fn new(name: &str, heading: &str, drawing: &Drawing, size: Size, is_bare: bool) -> Self {
        let sheet = drawing.sheet_at(size);
        let (mut on_page, mut fine_print) = (sheet.bare(), Vec::new());
        for key in &mut on_page.legend {
            fine_print
                .extend(key.brief.take().map(|it| std::mem::replace(&mut key.text, it) + "."));
        }
        fine_print.extend(sheet.source.map(String::from));
        Self {
            name: name.into(),
            heading: heading.into(),
            wide_svg: drawing.render_on(on_page.clone(), size),
            narrow_svg: drawing.render_on(on_page, Size::Narrow),
            notes: sheet.notes.clone(),
            fine_print,
            svg: drawing.render_on(if is_bare { sheet.bare() } else { sheet }, size),
        }
    }
}

/// The scenario's own come first.
pub(crate) fn draw_all(
    report: &Report,
    wanted: &[chart::Chart],
    warn: &mut dyn FnMut(Problem),
) -> Vec<DrawnChart> {
    let mut charts: Vec<_> = wanted.iter().map(|chart| draw_wanted(report, chart, warn)).collect();

    let arrangement = Arrangement::by_default(&report.scenario.cases);
    let options = ChartOptions::default();
    let layout = Layout::new(report, &arrangement, &options);
    // A deadline is one for the spread.
    let has_deadline = report.measuring.target.is_some_and(|target| target.time.is_some());
    let metric = if has_deadline { Metric::Spread } else { comparable_time(report) };
    let heading = if metric == Metric::Completion {
        "Completion time"
    } else {
        "Time until all are informed"
    };
    let mut time = match report.summaries.len() {
        1 => histogram::draw(&layout, metric),
        _ => of_figure::mean_time(&layout, metric),
    };
    if metric == Metric::Spread && !has_deadline {
        time.sheet.note(
            "This is the spread time, since only some of these protocols wait for their last calls.",
        );
    }
    let shares = || {
        report
            .summaries
            .iter()
            .filter_map(|summary| Some(summary.finished.as_ref()?.mean(Metric::InformedShare)))
    };
    let share_varies = shares().reduce(f64::min) != shares().reduce(f64::max);
    let drawings = [
        (heading, Some(time)),
        (
            "Share of live nodes informed",
            share_varies.then(|| {
                of_figure::draw(&layout, Figure::Of(Metric::InformedShare, Statistic::Mean))
            }),
        ),
        ("Distribution", Some(distribution::draw(&layout, metric))),
        ("Spread over time", Some(spread::draw(&layout))),
        ("Cost", Some(cost::draw(&layout))),
    ];
    for (name, (heading, drawing)) in chart::OF_RUNS.into_iter().zip(drawings) {
        charts.extend(drawing.map(|it| DrawnChart::new(name, heading, &it, Size::Natural, false)));
    }
    charts
}

fn draw_wanted(report: &Report, chart: &chart::Chart, warn: &mut dyn FnMut(Problem)) -> DrawnChart {
    let chart::Chart { name, arrangement, y, options } = chart;
    let layout = Layout::new(report, arrangement, options);
    let drawing = of_figure::draw(&layout, *y);
    // A bare chart has no note that could say so.
    if let Some(omission) = &layout.omission {
        let problem = Problem::new(format!("in the chart {name}, only {omission}"));
        warn(problem.remedy("sweep fewer values, or choose other `series` and `panels`"));
    }
    if options.is_bare {
        if let Some(note) = of_figure::thinness(&layout, *y) {
            warn(Problem::new(format!("in the chart {name}: {note}")).remedy("run more trials"));
        }
        if drawing.sheet.notes.iter().any(|note| note == of_figure::BEYOND_THE_AXIS) {
            let message =
                format!("in the chart {name}, points lie outside the y axis and are not drawn");
            warn(
                Problem::new(message)
                    .remedy("widen `y_min` and `y_max`, or say so in your caption"),
            );
        }
    }
    let size = match (options.width, options.height) {
        (None, None) => Size::Natural,
        (width, height) => Size::Inches { width, height },
    };
    let heading = options.title.clone().unwrap_or_else(|| heading_of(&layout, *y));
    DrawnChart::new(name, &heading, &drawing, size, options.is_bare)
}

/// "Completion time, 99th percentile, by number of nodes".
fn heading_of(layout: &Layout, y: Figure) -> String {
    let ChartOptions { x: of_x, y: of_y, .. } = layout.options;
    let usual_x = layout.x.quantity.as_ref().map_or(&layout.x.name, |quantity| &quantity.title);
    let x = of_x.label.clone().unwrap_or(usual_x.replace('_', " "));
    let y = of_y.label.clone().unwrap_or_else(|| {
        let label = y.label();
        let mut letters = label.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
    });
    format!("{y}, by {x}")
}

/// Completion, unless it would mean different things for the protocols of this run. For some it
/// includes the replies and timeouts that follow the last node's news. Others have none, or never
/// stop.
fn comparable_time(report: &Report) -> Metric {
    let protocols = report.sweep.protocols();
    // A merge cannot ask a user's protocol, so that is judged by its trials.
    let mut has_trailed = vec![false; protocols.values.len()];
    for (summary, &protocol) in report.summaries.iter().zip(&protocols.of_case) {
        // The two means are summed in different orders, so they may differ in their last digits.
        let trails = |figures: &Figures| {
            figures.mean(Metric::Completion) > (1.0 + 1e-9) * figures.mean(Metric::Spread)
        };
        has_trailed[protocol] |= summary.finished.as_ref().is_some_and(trails);
    }
    let built_in = Catalog::default();
    let mut by_name = indexmap::IndexMap::new();
    for (protocol, has_trailed) in protocols.values.iter().flatten().zip(has_trailed) {
        let known = built_in.profile_of(protocol).and_then(|profile| profile.awaits_outcomes);
        *by_name.entry(protocol.name()).or_insert(false) |= known.unwrap_or(has_trailed);
    }
    let is_mixed = by_name.values().any(|&trails| trails != by_name[0]);
    if is_mixed { Metric::Spread } else { Metric::Completion }
}
