//! Which dimension of a sweep goes along the x axis, which makes the series, and which the panels.

use crate::report::draw::{Axis, Sheet, Style};
use crate::report::{Report, phrase, time_unit, with_unit};
use crate::run::Summary;
use crate::scenario::{Dimension, Role, Term};
use indexmap::IndexMap;

/// More than these could not be read, and would swell the files.
const MAX_PANELS: usize = 9;
const MAX_SERIES: usize = 16;
const MAX_NAMES: usize = 16;
const MAX_POINTS: usize = 450;
/// A sweep whose ends are this many times apart gets a logarithmic axis.
const LOGARITHMIC_FROM: f64 = 30.0;

pub(super) struct Layout<'a> {
    pub report: &'a Report<'a>,
    pub x: &'a Dimension,
    pub x_is_protocol: bool,
    /// The values of `x` that are drawn, from left to right.
    pub x_values: Vec<usize>,
    pub series: Vec<Series>,
    pub groups: Vec<Group>,
    /// What had to be left out.
    pub omission: Option<String>,
}

#[derive(Clone)]
pub(super) struct Series {
    pub name: String,
    pub style: Style,
}

/// The cases of one panel.
pub(super) struct Group {
    pub title: String,
    /// For each series, and each of `x_values`, the case if there is one.
    pub cases: Vec<Vec<Option<usize>>>,
}

impl Group {
    pub fn all_cases(&self) -> impl Iterator<Item = usize> {
        self.cases.iter().flatten().flatten().copied()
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

impl<'a> Layout<'a> {
    pub fn of(report: &'a Report) -> Self {
        let sweep = &report.sweep;
        let labels = &report.scenario.cases;
        let protocols = sweep.protocols();
        let mixes_units = labels.iter().any(|label| label.in_rounds() != labels[0].in_rounds());
        // The longest sweep over a number, else one over names. Rounds and other time units share
        // no axis.
        let mixes_timings = |dimension: &Dimension| mixes_units && dimension.role == Role::Timing;
        let merit = |&(index, dimension): &(usize, &Dimension)| {
            let is_number = dimension.quantity.is_some();
            (
                is_number,
                !mixes_timings(dimension),
                is_number || dimension.role != Role::Protocol,
                if is_number { dimension.values.len() } else { 0 },
                std::cmp::Reverse(index),
            )
        };
        let needs_panels = |dimension: &Dimension| {
            mixes_timings(dimension) && dimension.values.len() > 2 && protocols.values.len() > 1
        };
        let best = sweep.varying().enumerate().max_by_key(merit).map(|(_, dimension)| dimension);
        let x = best.filter(|best| !needs_panels(best)).unwrap_or(protocols);
        let x_is_protocol = x.role == Role::Protocol;

        // A sweep over one protocol's parameter is one series.
        let is_one_series = x_is_protocol && x.quantity.is_some();
        let drawn_protocols = if is_one_series {
            vec![Term::word(x.values[0].name())]
        } else {
            protocols.values.iter().take(MAX_SERIES).cloned().collect()
        };
        let series: Vec<_> = Style::of_protocols(&drawn_protocols)
            .into_iter()
            .zip(&drawn_protocols)
            .map(|(style, protocol)| Series { name: protocol.plain(), style })
            .collect();

        let others: Vec<_> = sweep
            .varying()
            .filter(|&dimension| dimension.role != Role::Protocol && !std::ptr::eq(dimension, x))
            .collect();
        let mut members: IndexMap<Vec<usize>, Vec<usize>> = IndexMap::new();
        (0..labels.len()).for_each(|case| {
            members
                .entry(others.iter().map(|dimension| dimension.of_case[case]).collect())
                .or_default()
                .push(case)
        });
        let members = thin(&Vec::from_iter(members), MAX_PANELS);

        let mut x_values: Vec<_> = (0..x.values.len()).collect();
        match &x.quantity {
            Some(quantity) => x_values.sort_by(|&left, &right| {
                quantity.numbers[left].total_cmp(&quantity.numbers[right])
            }),
            None => x_values.truncate(MAX_NAMES),
        }
        let x_values = thin(
            &x_values,
            MAX_POINTS / members.len() / if x_is_protocol { 1 } else { series.len() },
        );

        let group = |(values, cases): (Vec<usize>, Vec<usize>)| {
            let mut grid = vec![vec![None; x_values.len()]; series.len()];
            for case in cases {
                let row = grid.get_mut(if is_one_series { 0 } else { protocols.of_case[case] });
                if let (Some(row), Some(column)) =
                    (row, x_values.iter().position(|&value| value == x.of_case[case]))
                {
                    row[column].get_or_insert(case);
                }
            }
            Group {
                title: others
                    .iter()
                    .zip(values)
                    .map(|(dimension, value)| phrase(dimension, value))
                    .collect::<Vec<_>>()
                    .join(", "),
                cases: grid,
            }
        };
        let groups: Vec<_> = members.into_iter().map(group).collect();
        let drawn: usize = groups.iter().map(|group| group.all_cases().count()).sum();
        let omission = (drawn < labels.len()).then(|| {
            format!("{drawn} of the {} cases are drawn; summary.csv has them all.", labels.len())
        });
        Self { report, x, x_is_protocol, x_values, series, groups, omission }
    }

    pub fn sheet(&self) -> Sheet {
        Sheet { notes: Vec::from_iter(self.omission.clone()), ..super::sheet(self.report) }
    }

    pub fn summary(&self, case: usize) -> &'a Summary {
        &self.report.summaries[case]
    }

    pub fn are_all_rounds(&self, cases: impl IntoIterator<Item = usize>) -> bool {
        cases.into_iter().all(|case| self.report.scenario.cases[case].in_rounds())
    }

    /// A quantity of time with the unit that these cases have.
    pub fn time_title(&self, quantity: &str, cases: impl IntoIterator<Item = usize>) -> String {
        let scenario = self.report.scenario;
        let units: std::collections::BTreeSet<_> = cases
            .into_iter()
            .map(|case| time_unit(scenario, scenario.cases[case].in_rounds()))
            .collect();
        let named = units
            .iter()
            .map(|&unit| if unit.is_empty() && units.len() > 1 { "time" } else { unit });
        with_unit(quantity, &named.collect::<Vec<_>>().join(" or "))
    }

    /// Where zero stands in a sweep that also spans decades, and so needs a logarithmic axis.
    fn place_of_zero(&self) -> Option<f64> {
        let (numbers, [first, second, .., last]) =
            (&self.x.quantity.as_ref()?.numbers, &self.x_values[..])
        else {
            return None;
        };
        let [zero, least, most] = [first, second, last].map(|&value| numbers[value]);
        (zero == 0.0 && least > 0.0 && most >= LOGARITHMIC_FROM * least)
            .then(|| least / libm::pow(most / least, 0.25).max(4.0))
    }

    pub fn x_axis(&self) -> Axis {
        let Some(quantity) = &self.x.quantity else {
            let names = self.x_values.iter().map(|&value| self.x.values[value].plain());
            return Axis::named(
                if self.x_is_protocol { String::new() } else { self.x.name.replace('_', " ") },
                names,
            );
        };
        let numbers: Vec<_> = (0..self.x_values.len()).map(|column| self.x_of(0, column)).collect();
        let title = with_unit(
            &quantity.title,
            if quantity.is_time { &self.report.scenario.time_unit } else { "" },
        );
        let is_nodes = self.x.role == Role::Nodes;
        // Markers that are set side by side need room at the ends.
        let room = if self.series.len() > 2 { 0.04 } else { 0.0 };
        if is_nodes
            || (numbers[0] > 0.0 && numbers[numbers.len() - 1] >= LOGARITHMIC_FROM * numbers[0])
        {
            let axis = Axis::logarithmic(title, numbers.iter().copied()).padded(room, room);
            let mut axis = if numbers.len() <= 12 { axis.with_ticks_at(&numbers) } else { axis };
            if let Some(zero) = self.place_of_zero() {
                axis.ticks.retain(|&(tick, _)| tick >= numbers[1]);
                axis.ticks.insert(0, (zero, "0".into()));
                axis.title += ", logarithmic but for 0";
            }
            axis
        } else {
            Axis::linear(title, numbers.iter().copied())
                .whole(numbers.iter().all(|number| number.fract() == 0.0))
                .padded(0.03 + room, 0.03 + room)
        }
    }

    /// Where a series has its point in a column. Under a name, the series stand side by side.
    pub fn x_of(&self, series: usize, column: usize) -> f64 {
        match &self.x.quantity {
            Some(quantity) => self
                .place_of_zero()
                .filter(|_| column == 0)
                .unwrap_or(quantity.numbers[self.x_values[column]]),
            None => {
                column as f64
                    + (series as f64 - (self.series.len() - 1) as f64 / 2.0)
                        * if self.x_is_protocol { 0.0 } else { self.slot_width() }
            }
        }
    }

    /// The room that one series has under a name.
    pub fn slot_width(&self) -> f64 {
        if self.x_is_protocol { 0.3 } else { (0.7 / self.series.len() as f64).min(0.2) }
    }
}
