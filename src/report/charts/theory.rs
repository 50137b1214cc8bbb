//! The paper's bounds and the exact means, beside the trials.

use super::against_sweep;
use super::layout::{Layout, PanelCases};
use crate::analysis::Law;
use crate::metrics::{Figure, Metric, Statistic};
use crate::report::draw::{Axis, Dash, GREY, INK, LegendKey, Mark, Marker, Pen, Sheet};
use crate::scenario::Theorem;
use indexmap::{IndexMap, IndexSet};

/// An exact law takes up to a tenth of a second, so only a sweep of readable size gets them.
const MAX_LAWS: usize = 64;
pub(super) const LAW: Pen = Pen::new(INK, 1.25).with(Dash::Dotted);
pub(super) const SOURCE: &str = "Bounds are from Doerr, Doerr, Moran and Moran, \
                                 Simple and Optimal Randomized Fault-Tolerant Rumor Spreading.";

pub(super) fn law<'a>(layout: &Layout<'a>, case: usize) -> Option<&'a Law> {
    let has_law = |&case: &usize| layout.report.scenario.cases[case].theory.exact.is_some();
    let is_wanted = !layout.options.omits_theory
        && has_law(&case)
        && layout.all_cases().filter(has_law).nth(MAX_LAWS).is_none();
    is_wanted.then(|| layout.report.law(case))?
}

pub(super) fn exact_mean(layout: &Layout, case: usize, figure: Figure) -> Option<f64> {
    let is_mean = figure == Figure::Of(Metric::Completion, Statistic::Mean);
    Some(is_mean.then(|| law(layout, case))??.mean())
}

/// The bound of a case, which is one on both of its times. It may hold with probability 0.
fn stated(layout: &Layout, case: usize, figure: Figure) -> Option<(Theorem, f64)> {
    let is_time = figure.is_time_of_all() && !matches!(figure, Figure::Of(_, Statistic::Ci95));
    let bound = layout.report.scenario.cases[case].theory.bound;
    bound.filter(|_| is_time && !layout.options.omits_theory)
}

fn probability(layout: &Layout, case: usize) -> f64 {
    let case = &layout.report.scenario.cases[case];
    case.theory.probability(case.nodes)
}

/// The rounds of a case's bound, if that says anything.
pub(super) fn bound(layout: &Layout, case: usize, figure: Figure) -> Option<f64> {
    stated(layout, case, figure)
        .filter(|_| probability(layout, case) > 0.0)
        .map(|(_, rounds)| rounds)
}

/// "always", or "with probability at least 0.26". It rounds down, so that it stays true.
pub(super) fn how_surely(least: f64, most: f64) -> String {
    let floor = |probability: f64| {
        let scale = libm::exp10((-libm::log10(probability).floor()).max(2.0));
        (probability * scale).floor() / scale
    };
    match (floor(least), floor(most)) {
        (1.0, _) => "always".into(),
        (low, high) if low == high => format!("with probability at least {low}"),
        (low, high) => format!("with probability at least {low} to {high}, by n"),
    }
}

pub(super) fn marks(
    layout: &Layout,
    group: &PanelCases,
    series: usize,
    figure: Figure,
    y: &Axis,
    sheet: &mut Sheet,
) -> Vec<Mark> {
    let mut marks = Vec::new();
    for (case, x) in against_sweep::places(layout, group, series) {
        if let Some(mean) = exact_mean(layout, case, figure).filter(|&mean| y.covers(mean)) {
            marks.push(Mark::Marker((x, mean), Marker::Plus, INK));
            sheet.explain(LegendKey::marker("exact mean", Marker::Plus, INK));
        }
    }
    let name_of = |case| Some(stated(layout, case, figure)?.0);
    for name in IndexSet::<_>::from_iter(group.cases_of(series).filter_map(name_of)) {
        let rounds = |case| bound(layout, case, figure).filter(|_| name_of(case) == Some(name));
        let lines = against_sweep::stretches(layout, group, series, &rounds);
        if lines.iter().any(|line| y.meets(line)) {
            let (pen, text) = describe(layout, name, figure);
            marks.extend(lines.into_iter().map(|line| Mark::Guide(line, pen)));
            sheet
                .explain(LegendKey { brief: Some(name.to_string()), ..LegendKey::line(text, pen) });
            sheet.source = Some(SOURCE);
        }
        if group.cases_of(series).any(|case| name_of(case) == Some(name) && rounds(case).is_none())
        {
            sheet.note("No bound is drawn where n is so small that its probability is 0.");
        }
    }
    marks
}

/// Protocols that share a bound share its line, so it has none of their colours.
fn describe(layout: &Layout, name: Theorem, figure: Figure) -> (Pen, String) {
    let mut cases_by_bound: IndexMap<Theorem, Vec<usize>> = IndexMap::new();
    for case in layout.all_cases().filter(|&case| bound(layout, case, figure).is_some()) {
        let (name, _) = stated(layout, case, figure).expect("it has a bound");
        cases_by_bound.entry(name).or_default().push(case);
    }
    let (index, _, cases) = cases_by_bound.get_full(&name).expect("it is that of a drawn case");
    let pen =
        Pen::new([INK, GREY][index / 2 % 2], 1.25).with([Dash::Dashed, Dash::Dotted][index % 2]);
    let protocol =
        |&case: &usize| layout.options.shown(layout.report.scenario.cases[case].protocol.name());
    let protocols = Vec::from_iter(IndexSet::<_>::from_iter(cases.iter().map(protocol))).join(", ");
    let probabilities = || cases.iter().map(|&case| probability(layout, case));
    let surely =
        how_surely(probabilities().fold(1.0, f64::min), probabilities().fold(0.0, f64::max));
    (pen, format!("{name} of Doerr et al.: bounds {protocols} {surely}"))
}
