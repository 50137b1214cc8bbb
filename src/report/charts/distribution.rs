//! `distribution.svg`: the share of trials that are done over time, and its tail.

use super::deadline::DeadlineMark;
use super::layout::Layout;
use super::over_time::{LOGARITHMIC_FROM, bundles, curve, note_unfinished};
use super::{laws, theory};
use crate::metrics::{Figures, Metric};
use crate::report::draw::{Axis, Drawing, LegendKey, Mark, staircase};

pub(super) fn draw(layout: &Layout, metric: Metric) -> Drawing {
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
        let deadline = DeadlineMark::near(layout.report, &times, &mut sheet);
        times.extend(deadline.map(|deadline| deadline.0));
        let title = layout.time_title(metric.label(), bundle.cases());
        let least = times.iter().copied().filter(|&time| time > 0.0).fold(f64::INFINITY, f64::min);
        let x = match times.iter().any(|&time| time > LOGARITHMIC_FROM * least) {
            true => Axis::tight_logarithmic(title, times),
            false => Axis::linear(title, times)
                .whole(layout.are_all_rounds(bundle.cases()))
                .padded(0.03, 0.03),
        };
        let mut rising = Vec::from_iter(deadline.map(DeadlineMark::upright));
        let mut falling = Vec::from_iter(deadline.map(DeadlineMark::upright));
        for (index, (style, summary, figures)) in bundle.finished(layout).enumerate() {
            let mut running = staircase(1.0, figures.time(metric).tail.iter().copied());
            if !summary.is_whole() {
                sheet.note(match summary.unfinished.count {
                    0 => "A trial that missed live nodes is never done.",
                    _ => "A trial that missed live nodes or was given up is never done.",
                });
                // Those trials keep the curve where it is, to the end of the axis.
                let (start, level) = running.pop().unwrap_or((f64::NEG_INFINITY, 1.0));
                running.extend([(start, level), (x.value_at(1.0), level)]);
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
