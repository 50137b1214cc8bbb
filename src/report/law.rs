//! Exact laws as a table, and as `law.csv`.

use super::csv::to_csv;
use super::table::{self, Column, Table};
use super::{unit_of, with_unit};
use crate::analysis::{Depth, Law};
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
            |law: &Law, tail| law.time_for(tail).map_or("–".into(), |time| rounded(time, 4));
        let nodes = |case: usize| f64::from(self.scenario.cases[case].nodes);
        let mut columns = table::naming(&self.sweep, &self.cases());
        columns.extend([
            column("mean", &|_, law| rounded(law.mean(), if law.grid().is_some() { 5 } else { 7 })),
            column("std dev", &|_, law| rounded(law.std_dev(), 3)),
            column("1e-2", &|_, law| time_for(law, 1e-2)),
            column("1/n", &|case, law| time_for(law, nodes(case).recip())),
            column("1e-9", &|_, law| time_for(law, 1e-9)),
            column("1e-30", &|_, law| time_for(law, Depth::FULL.floor)),
        ]);
        let time =
            with_unit("completion time", &shorten(&unit_of(self.scenario, self.cases()), 40));
        let mut notes =
            vec![format!("The last four are the {time} that a run exceeds with that probability.")];
        let grids = || self.known.iter().filter_map(|(_, law)| Some((law.grid()?, law.mean())));
        if let Some(worst) = grids().map(|((_, error), mean)| error / mean).reduce(f64::max) {
            let step = grids().map(|((step, _), _)| step).fold(0.0, f64::max);
            notes.push(format!(
                "Random delays lie on a grid with steps of up to {}. Halving them moves a mean by \
                 at most {}%.",
                rounded(step, 3),
                rounded(100.0 * worst, 1)
            ));
        }
        Table { columns, notes }
    }
}
