//! `cost.svg`: requests per node, and appended bits, against the swept quantity.

use super::layout::{Layout, thin};
use super::{against_sweep, scales};
use crate::metrics::{Figure, Metric, Statistic};
use crate::report::draw::{Drawing, Panel};

/// Each row has three panels already.
const MAX_ROWS: usize = 3;

/// Each panel's title, its figure, and whether that is divided by the number of nodes.
const COSTS: [(&str, Figure, bool); 3] = [
    ("requests per node", Figure::Of(Metric::Requests, Statistic::Mean), true),
    ("longest appendix (bits)", Figure::Of(Metric::MaxBits, Statistic::Max), false),
    ("appended bits per node", Figure::Of(Metric::TotalBits, Statistic::Mean), true),
];

pub(super) fn draw(layout: &Layout) -> Drawing {
    let mut sheet = layout.sheet();
    against_sweep::explain_series(layout, true, &mut sheet);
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
            let marks = against_sweep::marks(layout, group, figure, &value, &mut sheet);
            let y = scales::y_axis(title.into(), &values, &[], &layout.options.y, &mut sheet);
            panels.push(Panel {
                title: group.title.clone(),
                x: layout.x_axis(),
                y,
                marks,
                excuse: against_sweep::excuse(layout, group, figure, &value),
            });
        }
    }
    layout.drawing(sheet, panels, Some(costs.len()).filter(|&columns| columns > 1))
}
