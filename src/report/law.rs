//! Exact laws as a table, and as `law.csv`.

use super::csv::to_csv;
use super::table::{self, Column, Table};
use super::{unit_of, with_unit};
use crate::analysis::{Depth, GridError, Law};
use crate::numbers::rounded;
use crate::prose::shorten;
use crate::scenario::{Description, Reason, Sweep};

/// The cases that have a law.
pub(crate) struct Laws<'a> {
    pub(super) scenario: &'a Description,
    pub(super) sweep: Sweep,
    /// At least one, each with the number of its case.
    pub(super) known: Vec<(usize, &'a Law)>,
}

impl<'a> Laws<'a> {
    pub fn new(scenario: &'a Description, of_cases: &'a [Result<Law, Reason>]) -> Self {
        let numbered = of_cases.iter().enumerate();
        let known = numbered.filter_map(|(case, law)| Some((case, law.as_ref().ok()?))).collect();
        Self { scenario, sweep: Sweep::of(&scenario.cases), known }
    }

    fn cases(&self) -> Vec<usize> {
        self.known.iter().map(|&(case, _)| case).collect()
    }

    /// In pieces, since a large sweep has millions of rows.
    pub fn csv(&self) -> impl Iterator<Item = Vec<u8>> {
        self.known.iter().enumerate().map(|(index, &(case, law))| {
            let header = if index == 0 { "case,time,tail\n" } else { "" };
            to_csv(header, law.points().map(|(time, tail)| (case, time, tail)))
        })
    }

    pub fn setting(&self) -> String {
        table::shared(self.scenario, &self.sweep).join(" · ")
    }

    pub fn table(&self) -> Table {
        let column = |title: &str, cell: &dyn Fn(usize, &Law) -> String| {
            Column::numbers(title, self.known.iter().map(|(case, law)| cell(*case, law)))
        };
        let time_for =
            |law: &Law, tail| law.time_for(tail).map_or("–".into(), |time| spelled(time, law, 4));
        let nodes = |case: usize| f64::from(self.scenario.cases[case].nodes);
        let mut columns = table::naming(&self.sweep, &self.cases());
        columns.extend([
            column("mean", &|_, law| spelled(law.mean(), law, 5)),
            column("std dev", &|_, law| rounded(law.std_dev(), 3)),
            column("1e-2", &|_, law| time_for(law, 1e-2)),
            column("1/n", &|case, law| time_for(law, nodes(case).recip())),
            column("1e-9", &|_, law| time_for(law, 1e-9)),
            column("1e-30", &|_, law| time_for(law, Depth::FULL.floor)),
        ]);
        let time =
            with_unit("completion time", &shorten(&unit_of(self.scenario, self.cases()), 40));
        let mut notes =
            vec![format!("Below each probability is the {time} that a run exceeds so often.")];
        let errors = || self.known.iter().filter_map(|(_, law)| law.grid_error());
        if errors().next().is_some() {
            columns
                .push(column("error", &|_, law| law.grid_error().map_or("0".into(), error_cell)));
            let mut note = String::from(
                "Random delays lie on a grid. By comparing grids, no time here or in law.csv is off \
                 by more than the error, for a probability that is right to 1%.",
            );
            if errors().any(has_two_parts) {
                note += &format!(
                    " Of two errors, the first holds for the mean, the deviation and probabilities \
                     down to {}.",
                    GridError::BULK
                );
            }
            notes.push(note);
        }
        Table { columns, notes }
    }
}

/// With at least so many digits, and with more if the law is so narrow that they would hide it.
fn spelled(time: f64, law: &Law, least_digits: i32) -> String {
    let digits = match law.grid_error() {
        None => 7,
        Some(error) => ((time / error.in_bulk).log10().ceil() as i32).saturating_add(1),
    };
    rounded(time, digits.clamp(least_digits, 14))
}

fn has_two_parts(error: GridError) -> bool {
    error.everywhere > 3.0 * error.in_bulk
}

fn error_cell(error: GridError) -> String {
    let rounded_up = |error: f64| {
        let unit = libm::exp10(error.log10().floor());
        rounded((error / unit).ceil() * unit, 1)
    };
    let everywhere = rounded_up(error.everywhere);
    if has_two_parts(error) {
        format!("{}, {everywhere}", rounded_up(error.in_bulk))
    } else {
        everywhere
    }
}
