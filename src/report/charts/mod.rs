//! The charts of a run, chosen from the shape of its sweep.

mod against_sweep;
mod completion;
mod cost;
mod layout;
mod over_time;

use super::draw::{Panel, Sheet, draw_panels, panels_width};
use super::{Report, table};
use layout::Layout;

pub(crate) const FILES: [&str; 4] =
    ["completion.svg", "distribution.svg", "spread.svg", "cost.svg"];

pub(crate) struct Chart {
    pub file: &'static str,
    pub heading: &'static str,
    pub svg: String,
}

pub(crate) fn draw_all(report: &Report) -> Vec<Chart> {
    let layout = Layout::of(report);
    let charts = [
        ("Completion time", completion::draw(&layout)),
        ("Distribution of completion time", over_time::distribution(&layout)),
        ("Spread over time", over_time::spread(&layout)),
        ("Cost", cost::draw(&layout)),
    ];
    FILES
        .into_iter()
        .zip(charts)
        .map(|(file, (heading, svg))| Chart { file, heading, svg })
        .collect()
}

fn sheet(report: &Report) -> Sheet {
    Sheet {
        title: report.scenario.title.clone(),
        subtitle: table::setting(report),
        ..Sheet::default()
    }
}

/// `columns` is the wish; long names may leave room for fewer.
fn render(mut sheet: Sheet, panels: &[Panel], columns: usize) -> String {
    let grid = panels_width(panels, columns);
    let height = if panels.len() == 1 { 320.0 } else { 240.0 };
    if panels.iter().flat_map(|panel| panel.dodges(height)).any(|dodge| dodge != 0.0) {
        sheet.note("Markers that coincide are set side by side.");
    }
    sheet.render(grid.0, |canvas, top| draw_panels(canvas, top, panels, grid, height))
}

/// Columns that leave the last row of so many panels as full as can be.
fn columns_for(panels: usize) -> usize {
    match panels {
        0 | 1 => 1,
        2 | 4 => 2,
        _ => 3,
    }
}
