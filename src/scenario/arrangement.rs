//! Which part of a sweep goes along a chart's x axis, which makes its series, and which its panels.

use super::description::Coordinates;
use super::dimensions::{Aspect, Dimension, Sweep};
use super::term::Term;
use indexmap::{IndexMap, IndexSet};
use std::cmp::Reverse;

/// Of a dimension's numbers, only so many are tried as an axis.
const MAX_CANDIDATES: usize = 16;

#[derive(Clone)]
pub(crate) struct Arrangement {
    pub x: Dimension,
    pub series: Grouping,
    /// Whether their protocols are all that tells the series apart.
    pub series_are_protocols: bool,
    /// Whether the series are the names on the axis.
    pub series_are_x: bool,
    pub panels: Grouping,
    /// If panels differ in several things, the last makes the columns of a grid, and `panels` its
    /// rows.
    pub columns: Option<Grouping>,
}

/// The cases, sorted by their values in some dimensions.
#[derive(Clone)]
pub(crate) struct Grouping {
    pub names: Vec<String>,
    pub of_case: Vec<usize>,
}

impl Grouping {
    fn by(dimensions: &[Dimension], cases: usize) -> Self {
        let mut groups = IndexSet::new();
        let values = |case| Vec::from_iter(dimensions.iter().map(|found| found.of_case[case]));
        let of_case = (0..cases).map(|case| groups.insert_full(values(case)).0).collect();
        let name = |values: Vec<usize>| {
            let phrases = dimensions.iter().zip(values).filter_map(|(found, at)| found.phrase(at));
            phrases.collect::<Vec<_>>().join(", ")
        };
        Self { names: groups.into_iter().map(name).collect(), of_case }
    }
}

impl Arrangement {
    /// The longest sweep over a number goes along x, or else one over names.
    pub fn by_default(cases: &[Coordinates]) -> Self {
        let sweep = Sweep::of(cases);
        let x = sizing_files(&sweep).or_else(|| longest_number(&sweep));
        let x = x.unwrap_or_else(|| best_names(&sweep, cases));
        Self::chosen(sweep, &x, None, None)
    }

    /// All paths must be the sweep's, and distinct. What varies besides goes to the panels, or to
    /// the series if the panels are given. Protocols make the series unless those are given.
    pub(super) fn chosen(
        mut sweep: Sweep,
        x_path: &str,
        series: Option<&[String]>,
        panels: Option<&[String]>,
    ) -> Self {
        let cases = sweep.protocols().of_case.len();
        let named = [series, panels].into_iter().flatten().flatten().map(String::as_str);
        // A part is taken out before its whole is.
        let mut paths: Vec<_> = named.chain([x_path]).collect();
        paths.sort_by_key(|path| Reverse(path.len()));
        let mut taken: IndexMap<_, _> =
            paths.into_iter().map(|path| (path, sweep.take(path, path == x_path))).collect();
        let x = taken.swap_remove(x_path).expect("it was taken");
        let given = |paths: Option<&[String]>| {
            Vec::from_iter(paths.into_iter().flatten().map(|path| taken[path.as_str()].clone()))
        };
        let (mut in_series, mut in_panels) = (given(series), given(panels));

        // A case without the number is a level across the axis, beside those that have it.
        let has_levels = x.quantity.is_some() && x.values.contains(&None);
        // Where each overlay has a size of its own, the sizes tell no further cases apart.
        let is_implied = |rest: &Dimension| {
            let mut taken = [&x].into_iter().chain(taken.values()).chain([sweep.protocols()]);
            rest.role == Aspect::Nodes && taken.any(|other| other.determines(rest))
        };
        for rest in sweep.varying().filter(|rest| !is_implied(rest)) {
            let is_series = rest.role == Aspect::Protocol || (has_levels && rest.holds(x_path));
            match panels.is_some() || (series.is_none() && is_series) {
                true => in_series.push(rest.clone()),
                false => in_panels.push(rest.clone()),
            }
        }
        let series_are_x = in_series.is_empty() && x.role == Aspect::Protocol;
        if in_series.is_empty() {
            in_series.push(if series_are_x { x.clone() } else { sweep.protocols().clone() });
        }
        let series_are_protocols = matches!(&in_series[..], [only]
            if only.role == Aspect::Protocol && only.values.iter().all(Option::is_some));
        let columns = (in_panels.len() > 1).then(|| in_panels.split_off(in_panels.len() - 1));
        Self {
            x,
            series: Grouping::by(&in_series, cases),
            series_are_protocols,
            series_are_x,
            panels: Grouping::by(&in_panels, cases),
            columns: columns.map(|last| Grouping::by(&last, cases)),
        }
    }

    /// All names that a chart shows for parts of the sweep.
    pub(super) fn names(&self) -> IndexSet<String> {
        let ticks = (0..self.x.values.len()).filter(|_| self.x.quantity.is_none());
        let groupings = [&self.series, &self.panels].into_iter().chain(&self.columns);
        let names = groupings.flat_map(|grouping| grouping.names.iter().cloned());
        names.chain(ticks.map(|tick| self.x.label(tick))).filter(|name| !name.is_empty()).collect()
    }
}

impl Dimension {
    /// Whether cases that have the same value here have the same there.
    fn determines(&self, other: &Self) -> bool {
        let pairs: IndexSet<_> = self.of_case.iter().zip(&other.of_case).collect();
        pairs.len() == self.values.len()
    }

    /// Whether a path leads to its values, or into them.
    fn holds(&self, path: &str) -> bool {
        path.strip_prefix(&self.path).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    }
}

impl Sweep {
    /// Takes out what has this path. For an axis it takes numbers, if that gives a scale.
    fn take(&mut self, path: &str, is_axis: bool) -> Dimension {
        let owners = self.dimensions.iter_mut().filter(|dimension| dimension.holds(path));
        let Some(owner) = owners.max_by_key(|dimension| dimension.path.len()) else {
            return self.take_timing();
        };
        let (whole, rest) = owner.split(path);
        let count = |dimension: &Dimension| dimension.values.iter().flatten().count();
        let is_scale = |numbers: &Dimension| count(numbers) > 1 || count(numbers) == count(&whole);
        let numbers = owner.split_number(path).filter(|(found, _)| is_axis && is_scale(found));
        let (taken, rest) = numbers.unwrap_or((whole, rest));
        *owner = rest;
        taken
    }

    /// Joins the fields of `Async`, where each is a dimension of its own.
    fn take_timing(&mut self) -> Dimension {
        let cases = self.protocols().of_case.len();
        let is_field = |found: &mut Dimension| found.role == Aspect::TimingField;
        let mut fields: Vec<_> = self.dimensions.extract_if(.., is_field).collect();
        fields.retain(|field| field.values.len() > 1);
        let of_case = |case| {
            let values =
                fields.iter().map(|field| Some((&field.name, field.value_of(case)?.clone())));
            Some(Term::named("Async", values.flatten().collect()))
        };
        Dimension::gather(Aspect::Timing, "timing", "timing", (0..cases).map(of_case))
    }
}

/// The path of the overlays' files, if the number of nodes varies with them alone.
fn sizing_files(sweep: &Sweep) -> Option<String> {
    const PATH: &str = "protocol.overlay.file";
    let (files, _) = sweep.protocols().split(PATH);
    (sweep.nodes().values.len() > 1 && files.determines(sweep.nodes())).then(|| PATH.into())
}

/// The path of the number that gives the longest lines.
fn longest_number(sweep: &Sweep) -> Option<String> {
    let candidates = sweep.varying().flat_map(|dimension| {
        let numbers = dimension.varying_numbers().take(MAX_CANDIDATES);
        numbers.filter_map(|number| Some((line_length(dimension, &number.path)?, number.path)))
    });
    candidates.min_by_key(|&(length, _)| Reverse(length)).map(|(_, path)| path)
}

/// The points of the shortest line, if a dimension's number at this path makes a fair axis.
fn line_length(dimension: &Dimension, path: &str) -> Option<usize> {
    let (x, rest) = dimension.split_number(path)?;
    let mut lines = vec![IndexSet::new(); rest.values.len()];
    for (&point, &line) in x.of_case.iter().zip(&rest.of_case) {
        lines[line].extend(x.number(point).map(|_| point));
    }
    let levels = lines.iter().filter(|line| line.is_empty()).count();
    let shortest = lines.iter().map(IndexSet::len).filter(|&length| length > 0).min()?;
    // Some other protocols may run beside one whose parameter sweeps.
    let is_fair = match x.values.contains(&None) {
        true => dimension.role == Aspect::Protocol && shortest >= levels.max(3),
        false => shortest >= 2,
    };
    is_fair.then_some(shortest)
}

/// The path of the dimension whose names go best along the axis.
fn best_names(sweep: &Sweep, cases: &[Coordinates]) -> String {
    // Rounds and other units of time should share no axis.
    let mixes_units = cases.iter().any(|case| case.in_rounds() != cases[0].in_rounds());
    let is_mixed = |dimension: &Dimension| mixes_units && dimension.role == Aspect::Timing;
    let has_protocols = sweep.protocols().values.len() > 1;
    let best =
        sweep.varying().min_by_key(|found| (is_mixed(found), found.role == Aspect::Protocol));
    best.filter(|best| !(is_mixed(best) && has_protocols)).unwrap_or(sweep.protocols()).path.clone()
}
