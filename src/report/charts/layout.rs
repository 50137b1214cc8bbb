//! The cases of a chart, sorted into its panels, series and places along x.

use crate::metrics::Summary;
use crate::report::draw::{Drawing, Panel, Sheet, Style};
use crate::report::{Report, table, with_unit};
use crate::scenario::chart::ChartOptions;
use crate::scenario::{Arrangement, Dimension};

/// More than these could not be read, and would swell the files.
const MAX_PANELS: usize = 12;
const MAX_COLUMNS: usize = 4;
const MAX_SERIES: usize = 16;
const MAX_NAMES: usize = 16;
const MAX_POINTS: usize = 450;

pub(super) struct Layout<'a> {
    pub report: &'a Report<'a>,
    pub options: &'a ChartOptions,
    pub x: &'a Dimension,
    /// Whether the series are the names on the axis.
    pub series_are_x: bool,
    /// The values of `x` that are drawn, from left to right.
    pub x_values: Vec<usize>,
    pub series: Vec<Series>,
    /// Row by row.
    pub groups: Vec<PanelCases>,
    /// The number of columns, if the groups form a grid.
    pub grid: Option<usize>,
    /// What had to be left out.
    pub omission: Option<String>,
}

#[derive(Clone)]
pub(super) struct Series {
    pub name: String,
    pub style: Style,
}

/// The cases of one panel.
pub(super) struct PanelCases {
    pub title: String,
    /// For each series, and each of `x_values`, the case if there is one.
    pub cases: Vec<Vec<Option<usize>>>,
    /// For each series, the case that has no x, as `Gp` has no `k`. It is a level across the plot.
    pub levels: Vec<Option<usize>>,
}

impl PanelCases {
    pub fn cases_of(&self, series: usize) -> impl Iterator<Item = usize> {
        self.cases[series].iter().chain([&self.levels[series]]).flatten().copied()
    }

    pub fn all_cases(&self) -> impl Iterator<Item = usize> {
        (0..self.cases.len()).flat_map(|series| self.cases_of(series))
    }
}

/// At most `most` of the items, evenly spaced, with the first and the last among them.
pub(super) fn thin<T: Clone>(items: &[T], most: usize) -> Vec<T> {
    match most {
        _ if items.len() <= most => items.to_vec(),
        0 | 1 => items[items.len() - 1..].to_vec(),
        _ => (0..most).map(|index| items[index * (items.len() - 1) / (most - 1)].clone()).collect(),
    }
}

/// Columns that leave the last row of so many panels as full as can be.
pub(super) fn columns_for(panels: usize) -> usize {
    match panels {
        0 | 1 => 1,
        2 | 4 => 2,
        _ => 3,
    }
}

impl<'a> Layout<'a> {
    pub fn new(
        report: &'a Report,
        arrangement: &'a Arrangement,
        options: &'a ChartOptions,
    ) -> Self {
        let Arrangement { x, series_are_x, panels, columns, .. } = arrangement;
        let series = series(report, arrangement, options);

        // Whole rows and columns are left out, so that the grid stays one.
        let some = |count: usize, most| thin(&Vec::from_iter(0..count), most);
        let kept_columns = some(columns.as_ref().map_or(1, |found| found.names.len()), MAX_COLUMNS);
        let kept_rows = some(panels.names.len(), MAX_PANELS / kept_columns.len());
        let lines =
            kept_rows.len() * kept_columns.len() * if *series_are_x { 1 } else { series.len() };
        let x_values = thin(&x_values(x, options), (MAX_POINTS / lines).max(2));

        let group = |row: usize, column: usize| {
            let names =
                [Some(&panels.names[row]), columns.as_ref().map(|found| &found.names[column])];
            let names = names.into_iter().flatten().map(|name| options.shown(name));
            PanelCases {
                title: Vec::from_iter(names.filter(|name| !name.is_empty())).join(", "),
                cases: vec![vec![None; x_values.len()]; series.len()],
                levels: vec![None; series.len()],
            }
        };
        let cells =
            kept_rows.iter().flat_map(|&row| kept_columns.iter().map(move |&column| (row, column)));
        let cells: Vec<_> = cells.collect();
        let mut groups: Vec<_> = cells.iter().map(|&(row, column)| group(row, column)).collect();
        let is_wanted =
            |&case: &usize| x.number(x.of_case[case]).is_none_or(|x| options.x.allows(x));
        let wanted: Vec<_> = (0..report.summaries.len()).filter(is_wanted).collect();
        for &case in &wanted {
            let cell =
                (panels.of_case[case], columns.as_ref().map_or(0, |found| found.of_case[case]));
            let line = arrangement.series.of_case[case];
            let panel = cells.iter().position(|&kept| kept == cell);
            let Some(panel) = panel.filter(|_| line < series.len()) else { continue };
            if let Some(place) = x_values.iter().position(|&value| value == x.of_case[case]) {
                groups[panel].cases[line][place].get_or_insert(case);
            } else if x.quantity.is_some() && x.value_of(case).is_none() {
                groups[panel].levels[line].get_or_insert(case);
            }
        }

        let drawn: usize = groups.iter().map(|group| group.all_cases().count()).sum();
        let omission = (drawn < wanted.len())
            .then(|| format!("{drawn} of the {} cases are drawn", wanted.len()));
        let grid = columns.as_ref().map(|_| kept_columns.len());
        Self {
            report,
            options,
            x,
            series_are_x: *series_are_x,
            x_values,
            series,
            groups,
            grid,
            omission,
        }
    }

    pub fn sheet(&self) -> Sheet {
        let note = |omission| format!("{omission}; summary.csv has them all.");
        Sheet {
            title: self.options.title.as_ref().unwrap_or(&self.report.scenario.title).clone(),
            subtitle: table::setting(self.report),
            notes: Vec::from_iter(self.omission.as_ref().map(note)),
            ..Sheet::default()
        }
    }

    /// `columns` is given if they mean something.
    pub fn drawing(&self, sheet: Sheet, panels: Vec<Panel>, columns: Option<usize>) -> Drawing {
        Drawing {
            sheet,
            columns: columns.unwrap_or(columns_for(panels.len())),
            panels,
            is_grid: columns.is_some(),
        }
    }

    pub fn all_cases(&self) -> impl Iterator<Item = usize> {
        self.groups.iter().flat_map(PanelCases::all_cases)
    }

    pub fn summary(&self, case: usize) -> &'a Summary {
        &self.report.summaries[case]
    }

    pub fn are_all_rounds(&self, cases: impl IntoIterator<Item = usize>) -> bool {
        cases.into_iter().all(|case| self.report.scenario.cases[case].in_rounds())
    }

    /// A quantity of time with the unit that these cases have.
    pub fn time_title(&self, quantity: &str, cases: impl IntoIterator<Item = usize>) -> String {
        with_unit(quantity, &self.report.unit_of(cases))
    }
}

fn series(report: &Report, arrangement: &Arrangement, options: &ChartOptions) -> Vec<Series> {
    let names = &arrangement.series.names;
    let count = names.len().min(MAX_SERIES);
    // A parameter may sweep within a series, so it has the look of its first case.
    let look = |series| {
        let first = arrangement.series.of_case.iter().position(|&other| other == series);
        report.scenario.cases[first.expect("a series has a case")].look
    };
    let styles = match arrangement.series_are_protocols {
        true => Style::of_protocols((0..count).map(look)),
        false => (0..count).map(Style::numbered).collect(),
    };
    names
        .iter()
        .zip(styles)
        .map(|(name, style)| Series { name: options.shown(name), style })
        .collect()
}

/// From left to right.
fn x_values(x: &Dimension, options: &ChartOptions) -> Vec<usize> {
    let values = 0..x.values.len();
    if x.quantity.is_none() {
        return values.take(MAX_NAMES).collect();
    }
    let numbers = values.filter_map(|value| Some((value, x.number(value)?)));
    let mut numbers: Vec<_> = numbers.filter(|&(_, number)| options.x.allows(number)).collect();
    numbers.sort_by(|left, right| left.1.total_cmp(&right.1));
    numbers.into_iter().map(|(value, _)| value).collect()
}
