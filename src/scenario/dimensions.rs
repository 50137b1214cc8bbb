//! The shape of a sweep: what varies between the cases, and which of that is a number.

use super::description::Coordinates;
use super::fields;
use super::term::Term;
use indexmap::IndexSet;

pub(crate) struct Sweep {
    /// Protocol, nodes, failures, and then the timing as a whole or field by field.
    pub dimensions: Vec<Dimension>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Protocol,
    Nodes,
    Failures,
    Timing,
    /// One field of `Async`.
    TimingField,
}

pub(crate) struct Dimension {
    pub role: Role,
    pub name: String,
    /// Distinct, in order of first use.
    pub values: Vec<Term>,
    /// Each case's index into `values`.
    pub of_case: Vec<usize>,
    pub quantity: Option<Quantity>,
}

/// The one number in which a dimension's values differ.
pub(crate) struct Quantity {
    pub title: String,
    pub numbers: Vec<f64>,
    pub is_time: bool,
}

impl Sweep {
    pub fn of(cases: &[Coordinates]) -> Self {
        let nodes = |case: &Coordinates| Term::count(case.nodes.into());
        let mut dimensions = vec![
            Dimension::new(Role::Protocol, "protocol", cases, |case| case.protocol.clone()),
            Dimension::new(Role::Nodes, "nodes", cases, nodes),
            Dimension::new(Role::Failures, "failures", cases, |case| case.failures.clone()),
        ];
        dimensions.extend(timing_by_field(cases).unwrap_or_else(|| timing_as_a_whole(cases)));
        Self { dimensions }
    }

    pub fn protocols(&self) -> &Dimension {
        &self.dimensions[0]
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
    if !cases.iter().all(|case| names(case).eq(names(&cases[0]))) {
        return None;
    }
    let dimension = |(index, name): (usize, &String)| {
        Dimension::new(Role::TimingField, name, cases, |case| case.timing.fields()[index].1.clone())
    };
    let fields: Vec<_> = names(&cases[0]).enumerate().map(dimension).collect();
    let combinations = fields.iter().map(|field| field.values.len()).fold(1, usize::saturating_mul);
    let timings: IndexSet<_> = cases.iter().map(|case| &case.timing).collect();
    (!fields.is_empty() && combinations == timings.len()).then_some(fields)
}

/// One dimension for what tells the timings apart, and one for each field that all `Async` share.
fn timing_as_a_whole(cases: &[Coordinates]) -> Vec<Dimension> {
    let unclocked: Vec<_> = cases.iter().filter(|case| !case.in_rounds()).collect();
    let candidates = unclocked.first().map_or(&[][..], |case| case.timing.fields());
    let is_common = |field: &_| unclocked.iter().all(|case| case.timing.fields().contains(field));
    let common: Vec<_> = candidates.iter().filter(|&field| is_common(field)).collect();
    let own_part = |case: &Coordinates| {
        let own = case.timing.fields().iter().filter(|field| !common.contains(field));
        Term::named(case.timing.name(), own.cloned().collect())
    };
    let mut dimensions = vec![Dimension::new(Role::Timing, "timing", cases, own_part)];
    for (index, (name, value)) in common.iter().enumerate() {
        let scope = if index == 0 && unclocked.len() < cases.len() { "in Async, " } else { "" };
        let name = format!("{scope}{name}");
        dimensions.push(Dimension::new(Role::TimingField, &name, cases, |_| value.clone()));
    }
    dimensions
}

impl Dimension {
    fn new(
        role: Role,
        name: &str,
        cases: &[Coordinates],
        value: impl Fn(&Coordinates) -> Term,
    ) -> Self {
        let mut values = IndexSet::new();
        let of_case = cases.iter().map(|case| values.insert_full(value(case)).0).collect();
        let values: Vec<_> = values.into_iter().collect();
        let quantity = Quantity::find(role, name, &values);
        Self { role, name: name.into(), quantity, values, of_case }
    }

    /// Whether this value stands for a network in which nothing fails.
    pub fn is_faultless(&self, index: usize) -> bool {
        is_faultless(self.role, &self.values[index])
    }
}

fn is_faultless(role: Role, value: &Term) -> bool {
    role == Role::Failures && value.name() == "None"
}

/// A number within a value.
#[derive(Clone, Copy)]
struct Place<'a> {
    number: f64,
    /// The form that it stands in, and its field there. Both are empty for a bare number.
    form: &'a str,
    parameter: &'a str,
    /// Whether it is part of a list, where it has no name that could title an axis.
    is_listed: bool,
}

/// The numbers in a value, from left to right.
fn places(value: &Term) -> Vec<Place<'_>> {
    fn gather<'a>(value: &'a Term, around: Place<'a>, found: &mut Vec<Place<'a>>) {
        found.extend(value.as_number().map(|number| Place { number, ..around }));
        let form = value.name();
        for (parameter, inner) in value.fields() {
            gather(inner, Place { form, parameter, is_listed: form.is_empty(), ..around }, found);
        }
        if value.fields().is_empty() {
            for item in value.values() {
                gather(item, Place { is_listed: true, ..around }, found);
            }
        }
    }
    let mut found = Vec::new();
    gather(value, Place { number: 0.0, form: "", parameter: "", is_listed: false }, &mut found);
    found
}

impl Quantity {
    fn find(role: Role, name: &str, values: &[Term]) -> Option<Self> {
        let others: Vec<_> = values.iter().filter(|value| !is_faultless(role, value)).collect();
        if others.len() < 2 || !others.iter().all(|value| value.has_shape_of(others[0])) {
            return None;
        }
        let all_places: Vec<_> = others.iter().map(|value| places(value)).collect();
        let first = &all_places[0];
        let mut differing = (0..first.len()).filter(|&index| {
            all_places.iter().any(|places| places[index].number != first[index].number)
        });
        let index = differing.next()?;
        if differing.next().is_some() || first[index].is_listed {
            return None;
        }
        let mut numbers: Vec<_> = all_places.iter().map(|places| places[index].number).collect();
        let Place { form, parameter, .. } = first[index];
        // No failures are a share or a count of zero, of whatever kind the others are.
        if let Some(zero) = values.iter().position(|value| is_faultless(role, value)) {
            ["", "fraction", "count"].contains(&parameter).then(|| numbers.insert(zero, 0.0))?;
        }
        let title = title(role, name, form, parameter);
        Some(Self { title, numbers, is_time: fields::is_time(name, form, parameter) })
    }
}

fn title(role: Role, name: &str, form: &str, parameter: &str) -> String {
    let words = name.replace('_', " ");
    match (role, form, parameter) {
        (Role::Protocol, _, "") => format!("the number in {form}"),
        (Role::Protocol, ..) => format!("{parameter} of {form}"),
        (Role::Nodes, ..) => "number of nodes".into(),
        (Role::Failures, "Asleep", _) => "probability of sleeping through a request".into(),
        (Role::Failures, "Late", "fraction") => "share of nodes that come up late".into(),
        (Role::Failures, "Groups", "fraction") => "share of groups crashed".into(),
        (Role::Failures, "Groups", "count") => "number of groups crashed".into(),
        (Role::Failures, _, "" | "fraction") => format!("share of nodes crashed, {form}"),
        _ if name == "bandwidth" => "bandwidth (bits per unit of time)".into(),
        _ if name == "loss" => "probability of losing a message".into(),
        (_, "", _) => words,
        (_, _, "") => format!("{words}: {form}"),
        _ => format!("{words}: {parameter} of {form}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The title and the numbers of the one quantity in a sweep over these fields.
    fn swept(fields: &str) -> Option<(String, Vec<f64>)> {
        let experiment = crate::tests::experiment(&format!("(protocol: Gp, nodes: 8, {fields})"));
        let mut dimensions = Sweep::of(&experiment.description.cases).dimensions.into_iter();
        let quantity = dimensions.find_map(|dimension| dimension.quantity)?;
        Some((quantity.title, quantity.numbers))
    }

    #[test]
    fn the_swept_number_is_found_and_named() {
        let table: [(&str, &str, &[f64]); 4] = [
            (
                "failures: [None, Random(0.1), Random(0.5)]",
                "share of nodes crashed, Random",
                &[0.0, 0.1, 0.5],
            ),
            (
                "timing: Async(jitter: [Pareto(min: 1, shape: 2), Pareto(min: 1, shape: 3)])",
                "jitter: shape of Pareto",
                &[2.0, 3.0],
            ),
            ("timing: Async(link_delay: [1e-9, 2])", "link delay", &[1e-9, 2.0]),
            ("timing: Async(detector: [Timeout(3), Timeout(4)])", "detector: Timeout", &[3.0, 4.0]),
        ];
        for (fields, title, numbers) in table {
            assert_eq!(swept(fields), Some((title.into(), numbers.into())));
        }
    }

    #[test]
    fn values_that_differ_in_more_than_one_named_number_have_no_quantity() {
        for fields in [
            "failures: [Random(0.1), First(0.5)]",
            "failures: [Nodes([1]), Nodes([2])]",
            "timing: Async(jitter: [Uniform(min: 1, max: 2), Uniform(min: 2, max: 3)])",
            "timing: Async(jitter: [Mixture([(1, 1), (1, 2)]), Mixture([(3, 1), (1, 2)])])",
        ] {
            assert_eq!(swept(fields), None, "{fields}");
        }
    }
}
