//! What the charts with time along x share: bundles of curves, and the warnings on them.

use super::against_sweep::{self, NOTHING_FINISHED};
use super::layout::{Layout, Series, thin};
use crate::metrics::{Figures, Summary};
use crate::numbers::{counted, percent};
use crate::report::draw::{Axis, Datum, INK, LegendKey, Mark, Marker, Panel, Point, Sheet, Style};

/// Of the values of the swept quantity, for one protocol; and of all panels together.
const MAX_CURVES_IN_PANEL: usize = 8;
const MAX_CURVES: usize = 48;
pub(super) const LOGARITHMIC_FROM: f64 = 12.0;

/// The curves of one panel.
pub(super) struct Bundle {
    title: String,
    curves: Vec<(Series, usize)>,
}

impl Bundle {
    pub fn cases(&self) -> impl Iterator<Item = usize> {
        self.curves.iter().map(|&(_, case)| case)
    }

    pub fn finished<'a>(
        &'a self,
        layout: &'a Layout,
    ) -> impl Iterator<Item = (Style, &'a Summary, &'a Figures)> {
        self.curves.iter().filter_map(|(series, case)| {
            Some((series.style, layout.summary(*case), layout.summary(*case).finished.as_ref()?))
        })
    }

    pub fn panel(&self, layout: &Layout, x: Axis, y: Axis, marks: Vec<Mark>) -> Panel {
        Panel {
            title: self.title.clone(),
            x,
            y,
            marks,
            excuse: self.finished(layout).next().is_none().then_some(NOTHING_FINISHED),
        }
    }
}

/// A curve for each protocol, at some values of the swept quantity; or for one protocol, a curve
/// for each value.
pub(super) fn bundles(layout: &Layout, most: usize, sheet: &mut Sheet) -> Vec<Bundle> {
    let columns: Vec<_> = (0..layout.x_values.len()).collect();
    let phrase = |column: usize| layout.x.phrase(layout.x_values[column]).unwrap_or_default();
    let most = most.min(MAX_CURVES / layout.series.len().max(MAX_CURVES_IN_PANEL));
    let mut bundles = Vec::new();
    for group in thin(&Vec::from_iter(&layout.groups), most) {
        let of_protocols = |columns: &[usize]| {
            let curve = |(index, series): (usize, &Series)| {
                let case = columns.iter().find_map(|&column| group.cases[index][column]);
                Some((series.clone(), case.or(group.levels[index])?))
            };
            layout.series.iter().enumerate().filter_map(curve).collect()
        };
        if layout.series.len() == 1 && columns.len() > 1 {
            let curve = |(index, column): (usize, usize)| {
                Some((
                    Series { name: phrase(column), style: Style::numbered(index) },
                    group.cases[0][column]?,
                ))
            };
            bundles.push(Bundle {
                title: group.title.clone(),
                curves: thin(&columns, MAX_CURVES_IN_PANEL)
                    .into_iter()
                    .enumerate()
                    .filter_map(curve)
                    .collect(),
            });
        } else if layout.series_are_x {
            bundles.push(Bundle { title: group.title.clone(), curves: of_protocols(&columns) });
        } else {
            for column in thin(
                &columns,
                (most / layout.groups.len())
                    .clamp(1, if layout.x.quantity.is_some() { 2 } else { most }),
            ) {
                let title =
                    [phrase(column), group.title.clone()].join(", ").trim_end_matches(", ").into();
                bundles.push(Bundle { title, curves: of_protocols(&[column]) });
            }
        }
    }
    let drawn = indexmap::IndexSet::<_>::from_iter(bundles.iter().flat_map(Bundle::cases)).len();
    let all = layout.report.summaries.len();
    sheet.notes =
        Vec::from_iter((drawn < all).then(|| format!("{drawn} of the {all} cases are drawn.")));
    for (series, case) in bundles.iter().flat_map(|bundle| &bundle.curves) {
        let name = if bundles.len() == 1 {
            with_warnings(&series.name, layout.summary(*case))
        } else {
            series.name.clone()
        };
        sheet.explain(LegendKey {
            pen: Some(series.style.pen()),
            ..LegendKey::marker(name, series.style.marker, series.style.colour)
        });
    }
    bundles
}

/// A name, followed by whatever makes its times look better than they are.
pub(super) fn with_warnings(name: &str, summary: &Summary) -> String {
    let uninformed = summary
        .shortfall()
        .map(|share| format!(", left live nodes uninformed ({} informed)", percent(share)));
    let unfinished = (summary.unfinished.count > 0).then(|| {
        format!(", {} of {} unfinished", summary.unfinished.count, counted(summary.trials, "trial"))
    });
    [Some(name.into()), uninformed, unfinished].into_iter().flatten().collect()
}

/// A curve with a few markers, which are staggered by `index` so that equal curves both show.
pub(super) fn curve(
    points: &[Point],
    x: &Axis,
    (style, summary): (Style, &Summary),
    index: usize,
    sheet: &mut Sheet,
) -> Vec<Mark> {
    let Some(&last) = points.last() else { return Vec::new() };
    let shares = [0.2, 0.5, 0.8].map(|share| share + 0.06 * (index % 4) as f64);
    let place = |share: f64| match points[0].0.is_infinite() {
        // It is level throughout.
        true => (x.value_at(share - 0.1), last.1),
        false => points[((share * points.len() as f64) as usize).min(points.len() - 1)],
    };
    let (is_hollow, is_crossed) = (summary.shortfall().is_some(), summary.unfinished.count > 0);
    let datum = |point| Datum { point, style, is_hollow, is_crossed: false };
    let mut marks = Vec::from(shares.map(|share| Mark::Along(datum(place(share)))));
    marks.push(Mark::Line(points.to_vec(), style.pen()));
    if is_hollow {
        sheet.explain(against_sweep::missed());
    }
    if is_crossed {
        marks.push(Mark::Marker(last, Marker::Cross, INK));
        sheet.explain(LegendKey::marker("has unfinished trials", Marker::Cross, INK));
    }
    marks
}

pub(super) fn note_unfinished(layout: &Layout, bundles: &[Bundle], sheet: &mut Sheet) {
    for bundle in bundles
        .iter()
        .filter(|bundle| bundles.len() > 1 && bundle.finished(layout).next().is_some())
    {
        for (series, _) in
            bundle.curves.iter().filter(|(_, case)| layout.summary(*case).finished.is_none())
        {
            sheet.note(format!("No trial finished for {} ({}).", series.name, bundle.title));
        }
    }
}
