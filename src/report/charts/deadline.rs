//! The target, as a line across a chart: its deadline, or its probability.

use super::against_sweep::across;
use crate::metrics::Target;
use crate::numbers::exact_percent;
use crate::report::draw::{Dash, INK, LegendKey, Mark, Pen, Sheet};
use crate::report::{Report, target};

const PEN: Pen = Pen::new(INK, 2.25).with(Dash::Dashed);
/// An axis grows by at most this factor to take it in.
const FURTHEST: f64 = 8.0;

#[derive(Clone, Copy)]
pub(super) struct DeadlineMark(pub f64);

impl DeadlineMark {
    /// That of the scenario, if an axis for these `times` can show it. Otherwise a note says where
    /// it is.
    pub fn near(report: &Report, times: &[f64], sheet: &mut Sheet) -> Option<Self> {
        let Target { time, share, .. } = report.measuring.target?;
        let (time, mut name) = (time?, target::deadline(report, time?));
        if share < 1.0 {
            name += &format!(" for {} of the nodes", exact_percent(share));
        }
        if !times.is_empty() && times.iter().all(|&shown| FURTHEST * shown < time) {
            sheet.note(format!("The deadline of {name} lies far beyond the axis."));
            return None;
        }
        sheet.explain(LegendKey::line(format!("deadline, {name}"), PEN));
        Some(Self(time))
    }

    pub fn level(self) -> Mark {
        Mark::Line(across(self.0), PEN)
    }

    pub fn upright(self) -> Mark {
        Mark::Line(vec![(self.0, 0.0), (self.0, f64::INFINITY)], PEN)
    }
}

/// For a chart of the share of good trials.
pub(super) fn probability(target: Target, sheet: &mut Sheet) -> Mark {
    sheet.explain(LegendKey::line(format!("target, {}", exact_percent(target.probability)), PEN));
    Mark::Line(across(target.probability), PEN)
}
