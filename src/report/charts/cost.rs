//! `cost.svg`: requests per node, and appended bits, against the swept quantity.
//!
//! Many protocols cost just the same, and so their lines would hide each other. Of many series, each
//! therefore gets a place of its own, with the range that it has over the sweep.

use super::against_sweep::ValueOfCase;
use super::layout::{Layout, PanelCases, thin};
use super::{against_sweep, scales};
use crate::metrics::{Figure, Metric, Statistic};
use crate::report::draw::{Axis, Datum, Drawing, Mark, Panel, Pen, Sheet};

/// Each row has three panels already.
const MAX_ROWS: usize = 3;
const MAX_LINES: usize = 6;

/// Each panel's title, its figure, and whether that is divided by the number of nodes.
const COSTS: [(&str, Figure, bool); 3] = [
    ("requests per node", Figure::Of(Metric::Requests, Statistic::Mean), true),
    ("longest appendix (bits)", Figure::Of(Metric::MaxBits, Statistic::Max), false),
    ("appended bits per node", Figure::Of(Metric::TotalBits, Statistic::Mean), true),
];

pub(super) fn draw(layout: &Layout) -> Drawing {
    let mut sheet = layout.sheet();
    let has_ranges = layout.x.quantity.is_some() && layout.series.len() > MAX_LINES;
    against_sweep::explain_series(layout, true, has_ranges || layout.series_are_x, &mut sheet);
    if has_ranges {
        let swept = layout.x_axis().title;
        sheet.note(format!(
            "A bar covers all values of the {swept}, and its marker stands at the largest of those."
        ));
    }
    let all_groups: Vec<_> = layout.groups.iter().collect();
    let points: usize = all_groups.iter().map(|group| group.all_cases().count()).sum();
    let groups = thin(&all_groups, if points > 150 { 1 } else { MAX_ROWS });
    if groups.len() < all_groups.len() {
        sheet.note(format!("{} of {} settings are drawn.", groups.len(), all_groups.len()));
    }
    // Most protocols append nothing.
    let has_any = |figure| {
        let mut cases = groups.iter().flat_map(|group| group.all_cases());
        cases.any(|case| layout.summary(case).figure(figure).is_some_and(|it| f64::from(it) > 0.0))
    };
    let costs = if has_any(COSTS[1].1) { &COSTS[..] } else { &COSTS[..1] };
    sheet.note(match costs {
        [_] => "Requests include failed ones. No bits were appended to the rumor.",
        _ => "Requests include failed ones. Bits are those appended to the rumor, on calls that a live node took.",
    });
    let mut panels = Vec::new();
    for group in &groups {
        for &(title, figure, is_per_node) in costs {
            let value = |case: usize| {
                let nodes = if is_per_node { layout.report.scenario.cases[case].nodes } else { 1 };
                Some(f64::from(layout.summary(case).figure(figure)?) / f64::from(nodes))
            };
            let values = against_sweep::values(groups.iter().copied(), &value);
            let (x, marks) = if has_ranges {
                let names = layout.series.iter().map(|series| series.name.clone());
                (Axis::named("", names), ranges(layout, group, figure, &value, &mut sheet))
            } else {
                (layout.x_axis(), against_sweep::marks(layout, group, figure, &value, &mut sheet))
            };
            let y = scales::y_axis(title.into(), &values, &[], &layout.options.y, &mut sheet);
            panels.push(Panel {
                title: group.title.clone(),
                x,
                y,
                marks,
                excuse: against_sweep::excuse(layout, group, figure, &value),
            });
        }
    }
    layout.drawing(sheet, panels, Some(costs.len()).filter(|&columns| columns > 1))
}

fn ranges(
    layout: &Layout,
    group: &PanelCases,
    figure: Figure,
    value: ValueOfCase,
    sheet: &mut Sheet,
) -> Vec<Mark> {
    let mut marks = Vec::new();
    for (index, series) in layout.series.iter().enumerate() {
        let summaries = || group.cases_of(index).map(|case| layout.summary(case));
        let is_hollow = summaries().any(|summary| summary.shortfall().is_some());
        let is_crossed = summaries().any(|summary| summary.is_partial(figure));
        if is_hollow {
            sheet.explain(against_sweep::missed());
        }
        if is_crossed {
            sheet.explain(against_sweep::unfinished(figure));
        }

        let (x, style) = (index as f64, series.style);
        let points = Vec::from_iter(group.cases_of(index).filter_map(value).map(|y| (x, y)));
        let point = points.last().copied().unwrap_or((x, f64::INFINITY));
        marks.push(Mark::Datum(Datum { point, style, is_hollow, is_crossed }));
        marks.extend((points.len() > 1).then(|| Mark::Line(points, Pen::new(style.colour, 3.0))));
    }
    marks
}
