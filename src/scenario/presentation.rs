//! The fields that say how results are shown and judged: `baseline`, `charts` and what is
//! measured. They change no trial.

use super::chart::Chart;
use super::description::{Coordinates, Description};
use super::dimensions::Sweep;
use super::file::with_fields;
use super::measuring;
use super::syntax::Value;
use super::term::Term;
use super::text::Text;
use crate::metrics::Measuring;
use crate::problem::Result;
use crate::spelling::{fold, suggest};
use indexmap::IndexSet;
use std::collections::HashMap;

const MAX_CHARTS: usize = 100;

#[derive(Clone, Default)]
pub(crate) struct Presentation {
    /// One of the protocols. By default it is the first.
    baseline: Option<Term>,
    pub charts: Vec<Chart>,
    pub measuring: Measuring,
}

impl Presentation {
    pub(super) fn read(file: &Text, cases: &[Coordinates]) -> Result<Self> {
        with_fields(file, |form| {
            let baseline = form.field("baseline").map(|given| find_protocol(given, cases));
            let measuring = measuring::read(form)?;
            let charts = form.field("charts").map(|given| read_charts(given, cases, &measuring));
            Ok(Self {
                baseline: baseline.transpose()?,
                charts: charts.transpose()?.unwrap_or_default(),
                measuring,
            })
        })
    }

    /// From the text that was stored with the trials.
    pub fn of_stored(stored: &Description) -> Result<Self> {
        Self::read(&stored.text(), &stored.cases)
    }

    /// For each case, the one that differs from it only in having the baseline protocol.
    pub fn baseline_cases(&self, cases: &[Coordinates]) -> Vec<Option<usize>> {
        let baseline = self.baseline.as_ref().unwrap_or(&cases[0].protocol);
        let own = cases.iter().enumerate().rev().filter(|(_, case)| case.protocol == *baseline);
        let by_setting: HashMap<_, _> =
            own.map(|(number, case)| (case.setting(), number)).collect();
        let partner = |case: &Coordinates| {
            by_setting.get(&case.setting()).copied().filter(|_| case.protocol != *baseline)
        };
        cases.iter().map(partner).collect()
    }
}

fn read_charts(given: &Value, cases: &[Coordinates], measuring: &Measuring) -> Result<Vec<Chart>> {
    if given.items().len() > MAX_CHARTS {
        let problem = given.problem(format!("there are more than {MAX_CHARTS} charts"));
        return Err(problem.remedy("keep fewer; `sim plot` draws others from the same trials"));
    }
    let sweep = Sweep::of(cases);
    let paths = sweep.paths();
    let (mut charts, figures) = (Vec::new(), measuring.figures());
    for value in given.items() {
        charts.push(Chart::read(value, &sweep, &paths, &figures, &charts)?);
    }
    Ok(charts)
}

/// It goes by the terms alone, since a merge has no catalog. Parameters may be left out as long as
/// only one protocol fits.
fn find_protocol(given: &Value, cases: &[Coordinates]) -> Result<Term> {
    let protocols: IndexSet<_> = cases.iter().map(|case| &case.protocol).collect();
    let typed = Term::of(given);
    let fitting: Vec<_> = protocols.iter().copied().filter(|known| fits(&typed, known)).collect();
    let exact = fitting.iter().find(|known| known.fields().len() == typed.fields().len());
    let choose_from = |protocols: &[&Term], typed: &str| {
        let names: Vec<_> = protocols.iter().map(|protocol| protocol.plain()).collect();
        suggest(typed, &Vec::from_iter(names.iter().map(String::as_str)))
    };
    match (exact, &fitting[..]) {
        (Some(&found), _) | (None, &[found]) => Ok(found.clone()),
        (None, []) => Err(given
            .problem("the `baseline` must be one of the scenario's protocols")
            .remedy(choose_from(&Vec::from_iter(protocols), given.text))),
        _ => Err(given
            .problem("several protocols fit this `baseline`")
            .remedy(choose_from(&fitting, ""))),
    }
}

/// Whether all that was typed is in a protocol, in whatever spelling.
fn fits(typed: &Term, known: &Term) -> bool {
    let has = |(name, value): &(String, Term)| {
        known.fields().iter().any(|(other, known)| fold(name) == fold(other) && fits(value, known))
    };
    fold(typed.name()) == fold(known.name())
        && (typed.as_number(), typed.as_text()) == (known.as_number(), known.as_text())
        && typed.fields().iter().all(has)
}
