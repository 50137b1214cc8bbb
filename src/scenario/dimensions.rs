//! The shape of a sweep: what varies between the cases, and which of that is a number.

use super::description::Coordinates;
use super::fields;
use super::paths::{self, PartPlace};
use super::rumors::RumorField;
use super::term::Term;
use crate::numbers::counted;
use indexmap::{IndexMap, IndexSet};

#[derive(Clone)]
pub(crate) struct Sweep {
    /// Protocol, nodes, failures, the timing as a whole or field by field, and the rumor's fields.
    pub dimensions: Vec<Dimension>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Aspect {
    Protocol,
    Nodes,
    Failures,
    Timing,
    /// One field of `Async`.
    TimingField,
    Rumor(RumorField),
    /// What has been taken out of another dimension, as `k` out of the protocol.
    Part,
}

#[derive(Clone)]
pub(crate) struct Dimension {
    pub role: Aspect,
    /// For tables and titles.
    pub name: String,
    /// For columns and charts, as in `timing.jitter`.
    pub path: String,
    /// Distinct, in order of first use. `None` stands for the cases that have no such value.
    pub values: Vec<Option<Term>>,
    /// Each case's index into `values`.
    pub of_case: Vec<usize>,
    /// It is set if the values are numbers that can go along an axis.
    pub quantity: Option<Quantity>,
}

#[derive(Clone)]
pub(crate) struct Quantity {
    pub title: String,
    pub is_time: bool,
}

impl Sweep {
    pub fn of(cases: &[Coordinates]) -> Self {
        let nodes = |case: &Coordinates| Term::count(case.nodes.into());
        let mut dimensions = vec![
            Dimension::new(Aspect::Protocol, "protocol", cases, |case| case.protocol.clone()),
            Dimension::new(Aspect::Nodes, "nodes", cases, nodes),
            Dimension::new(Aspect::Failures, "failures", cases, |case| case.failures.clone()),
        ];
        dimensions.extend(timing_by_field(cases).unwrap_or_else(|| timing_as_a_whole(cases)));
        dimensions.extend(RumorField::ALL.map(|field| {
            let terms = cases.iter().map(|case| field.term(case));
            Dimension::gather(Aspect::Rumor(field), field.name(), field.name(), terms)
        }));
        Self { dimensions }
    }

    pub fn protocols(&self) -> &Dimension {
        &self.dimensions[0]
    }

    pub(super) fn nodes(&self) -> &Dimension {
        &self.dimensions[1]
    }

    /// Each number that takes two values or more.
    pub fn varying_numbers(&self) -> impl Iterator<Item = Dimension> {
        self.varying().flat_map(Dimension::varying_numbers)
    }

    /// The paths of all values and of their parts.
    pub(super) fn paths(&self) -> IndexSet<String> {
        let parts = self.dimensions.iter().flat_map(|dimension| {
            dimension.values.iter().flatten().flat_map(|value| paths::parts(value, &dimension.path))
        });
        parts.map(|(place, _)| place.path).chain(["timing".into()]).collect()
    }

    pub fn varying(&self) -> impl Iterator<Item = &Dimension> {
        self.dimensions.iter().filter(|dimension| dimension.values.len() > 1)
    }

    /// What all cases share.
    pub fn constant(&self) -> impl Iterator<Item = &Dimension> {
        self.dimensions.iter().filter(|dimension| dimension.values.len() == 1)
    }
}

/// The fields of `Async` are dimensions of their own if all cases have the same ones, and every
/// combination of their values is there.
fn timing_by_field(cases: &[Coordinates]) -> Option<Vec<Dimension>> {
    fn names(case: &Coordinates) -> impl Iterator<Item = &String> {
        case.timing.fields().iter().map(|(name, _)| name)
    }
    if cases.iter().any(|case| case.in_rounds() || names(case).ne(names(&cases[0]))) {
        return None;
    }
    let dimension = |(index, name): (usize, &String)| {
        Dimension::new(Aspect::TimingField, name, cases, |case| {
            case.timing.fields()[index].1.clone()
        })
    };
    let fields: Vec<_> = names(&cases[0]).enumerate().map(dimension).collect();
    let combinations = fields.iter().map(|field| field.values.len()).fold(1, usize::saturating_mul);
    let timings: IndexSet<_> = cases.iter().map(|case| &case.timing).collect();
    (!fields.is_empty() && combinations == timings.len()).then_some(fields)
}

/// One dimension for what tells the timings apart, and one for each field that all `Async` share.
fn timing_as_a_whole(cases: &[Coordinates]) -> Vec<Dimension> {
    let (in_rounds, unclocked): (Vec<_>, Vec<_>) = cases.iter().partition(|case| case.in_rounds());
    let candidates = unclocked.first().map_or(&[][..], |case| case.timing.fields());
    let is_common = |field: &(String, Term)| {
        unclocked.iter().all(|case| case.timing.fields().contains(field))
            && in_rounds.iter().all(|case| case.timing.field(&field.0).is_none())
    };
    let common: Vec<_> = candidates.iter().filter(|&field| is_common(field)).collect();
    let own_part = |case: &Coordinates| {
        let own = case.timing.fields().iter().filter(|field| !common.contains(field));
        Term::named(case.timing.name(), own.cloned().collect())
    };
    let mut dimensions = vec![Dimension::new(Aspect::Timing, "timing", cases, own_part)];
    for (index, (name, value)) in common.iter().enumerate() {
        let scope = if index == 0 && unclocked.len() < cases.len() { "in Async, " } else { "" };
        let dimension = Dimension::new(Aspect::TimingField, name, cases, |_| value.clone());
        dimensions.push(Dimension { name: format!("{scope}{name}"), ..dimension });
    }
    dimensions
}

impl Dimension {
    fn new(
        role: Aspect,
        name: &str,
        cases: &[Coordinates],
        value: impl Fn(&Coordinates) -> Term,
    ) -> Self {
        let path = if role == Aspect::TimingField { format!("timing.{name}") } else { name.into() };
        Self::gather(role, name, &path, cases.iter().map(|case| Some(value(case))))
    }

    /// From the value of each case.
    pub(super) fn gather(
        role: Aspect,
        name: &str,
        path: &str,
        of_cases: impl Iterator<Item = Option<Term>>,
    ) -> Self {
        let mut values = IndexSet::new();
        let of_case = of_cases.map(|value| values.insert_full(value).0).collect();
        let values = values.into_iter().collect();
        Self { role, name: name.into(), path: path.into(), values, of_case, quantity: None }
    }

    /// A dimension that has `new[i]` wherever this one has `values[i]`.
    fn replaced(&self, role: Aspect, name: &str, path: &str, new: &[Option<Term>]) -> Self {
        // Values can be long, so each is hashed once, and not once for each case.
        let distinct = Self::gather(role, name, path, new.iter().cloned());
        let of_case = self.of_case.iter().map(|&value| distinct.of_case[value]).collect();
        Self { of_case, ..distinct }
    }

    pub fn value_of(&self, case: usize) -> Option<&Term> {
        self.values[self.of_case[case]].as_ref()
    }

    pub fn number(&self, index: usize) -> Option<f64> {
        self.values[index].as_ref()?.as_number()
    }

    /// A value as a table or an axis shows it.
    pub fn label(&self, index: usize) -> String {
        self.values[index].as_ref().map_or("–".into(), Term::brief)
    }

    /// A value with as much of the dimension's name as it needs to be understood.
    pub fn phrase(&self, index: usize) -> Option<String> {
        let value = self.values[index].as_ref()?;
        let count = value.as_count().unwrap_or(0);
        Some(match self.role {
            Aspect::Nodes => counted(count, "node"),
            Aspect::Rumor(field) => field.phrase(value),
            Aspect::Failures if value.name() == "None" => "no failures".into(),
            Aspect::Protocol | Aspect::Failures | Aspect::Timing => value.brief(),
            Aspect::TimingField | Aspect::Part => format!("{}: {}", self.name, value.brief()),
        })
    }

    pub(super) fn varying_numbers(&self) -> impl Iterator<Item = Self> {
        let mut by_path: IndexMap<String, Vec<(usize, Term)>> = IndexMap::new();
        for (index, value) in self.values.iter().enumerate() {
            let parts = value.iter().flat_map(|value| paths::parts(value, &self.path));
            for (place, number) in parts.filter(|(_, part)| part.as_number().is_some()) {
                by_path.entry(place.path).or_default().push((index, number));
            }
        }
        by_path.retain(|_, found| found.iter().any(|(_, number)| *number != found[0].1));
        by_path.into_iter().map(|(path, found)| {
            let mut numbers = vec![None; self.values.len()];
            found.into_iter().for_each(|(index, number)| numbers[index] = Some(number));
            self.replaced(Aspect::Part, &path, &path, &numbers)
        })
    }

    /// The part of each value that has this path, and what is left of the values.
    pub(super) fn split(&self, path: &str) -> (Self, Self) {
        let (parts, rests) = self.split_values(path, |_| true);
        self.parted(path, parts, rests)
    }

    /// As `split`, but it takes only numbers, for an axis. `None` if no case has one there.
    pub(super) fn split_number(&self, path: &str) -> Option<(Self, Self)> {
        let (mut parts, mut rests) = self.split_values(path, |part| part.as_number().is_some());
        let first = parts.iter().position(Option::is_some)?;
        let (place, _) = parts[first].clone()?;
        let PartPlace { form, parameter, .. } = &place;
        // No failures are a share or a count of zero, of whatever kind the others are.
        let is_amount = self.role == Aspect::Failures
            && path.matches('.').count() == 1
            && ["", "fraction", "count"].contains(&parameter.as_str());
        let none = self.values.iter().position(|value| *value == Some(Term::word("None")));
        if let Some(none) = none.filter(|_| is_amount) {
            parts[none] = Some((place.clone(), Term::count(0)));
            rests[none] = rests[first].clone();
        }
        let field = path.strip_prefix("timing.").and_then(|rest| rest.split('.').next());
        let (role, form, parameter) = match field {
            Some(_) if form == "Async" => (Aspect::TimingField, "", ""),
            Some(_) => (Aspect::TimingField, form.as_str(), parameter.as_str()),
            None => (self.role, form.as_str(), parameter.as_str()),
        };
        let name = field.unwrap_or(&self.name);
        let is_time = fields::is_time(path, form, parameter);
        let quantity = Quantity { title: title(role, name, form, parameter), is_time };
        let (taken, rest) = self.parted(path, parts, rests);
        Some((Self { quantity: Some(quantity), ..taken }, rest))
    }

    fn split_values(&self, path: &str, is_wanted: fn(&Term) -> bool) -> (Parts, Vec<Option<Term>>) {
        let split = |value: &Term| paths::split(value, &self.path, path, is_wanted);
        self.values.iter().map(|value| value.as_ref().map_or((None, None), split)).unzip()
    }

    fn parted(&self, path: &str, parts: Parts, rests: Vec<Option<Term>>) -> (Self, Self) {
        let parts: Vec<_> = parts.into_iter().map(|found| Some(found?.1)).collect();
        let taken = match path.split_once('.').filter(|_| path != self.path) {
            Some((_, inner)) => self.replaced(Aspect::Part, &inner.replace('.', " "), path, &parts),
            None => self.replaced(self.role, &self.name, path, &parts),
        };
        (taken, self.replaced(self.role, &self.name, &self.path, &rests))
    }
}

/// What was found at a path, for each value of a dimension.
type Parts = Vec<Option<(PartPlace, Term)>>;

fn title(role: Aspect, name: &str, form: &str, parameter: &str) -> String {
    let words = name.replace('_', " ");
    match (role, fields::quantity(name, form, parameter), form, parameter) {
        (_, Some(quantity), ..) => quantity,
        (Aspect::Protocol, _, _, "") => format!("the number in {form}"),
        (Aspect::Protocol, ..) => parameter.replace('_', " "),
        (_, None, "", _) => words,
        (_, None, _, "") => format!("{words}: {form}"),
        (_, None, ..) => format!("{words}: {parameter} of {form}"),
    }
}
