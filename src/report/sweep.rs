//! The shape of a sweep: what varies between the cases, and which of that is a number.

use crate::scenario::{Label, name_of};
use indexmap::IndexSet;

pub(super) struct Sweep {
    /// Protocol, nodes, failures, and then the timing as a whole or field by field.
    pub dimensions: Vec<Dimension>,
}

pub(super) struct Dimension {
    pub name: String,
    /// Distinct, in order of first use.
    pub values: Vec<String>,
    /// Each case's index into `values`.
    pub of_case: Vec<usize>,
    pub quantity: Option<Quantity>,
}

/// The one number in which a dimension's values differ.
pub(super) struct Quantity {
    pub title: String,
    pub numbers: Vec<f64>,
    pub is_time: bool,
}

pub(super) const PROTOCOL: usize = 0;
pub(super) const NODES: usize = 1;

impl Sweep {
    pub fn of(cases: &[Label]) -> Self {
        let dimension = |name: &str, value: &dyn Fn(&Label) -> String| {
            Dimension::new(name, cases.iter().map(value))
        };
        let mut dimensions = vec![
            dimension("protocol", &|case| case.protocol.clone()),
            dimension("nodes", &|case| case.nodes.to_string()),
            dimension("failures", &|case| case.failures.clone()),
        ];
        let names = |case: &Label| {
            (
                case.in_rounds(),
                case.timing_fields.iter().map(|(name, _)| name.clone()).collect::<Vec<_>>(),
            )
        };
        let timings = dimension("timing", &|case| case.timing.clone());
        let fields: Vec<_> = match cases.iter().all(|case| names(case) == names(&cases[0])) {
            true => names(&cases[0])
                .1
                .iter()
                .enumerate()
                .map(|(index, name)| dimension(name, &|case| case.timing_fields[index].1.clone()))
                .collect(),
            false => Vec::new(),
        };
        // Fields are dimensions of their own only if every combination of them is there.
        if !fields.is_empty()
            && fields
                .iter()
                .fold(1, |product: usize, field| product.saturating_mul(field.values.len()))
                == timings.values.len()
        {
            dimensions.extend(fields);
            return Self { dimensions };
        }
        let asynchronous: Vec<_> = cases.iter().filter(|case| !case.in_rounds()).collect();
        let is_common = |field: &&(String, String)| {
            asynchronous.iter().all(|case| case.timing_fields.contains(field))
        };
        let common: Vec<_> = asynchronous
            .iter()
            .take(1)
            .flat_map(|case| &case.timing_fields)
            .filter(is_common)
            .collect();
        dimensions.push(dimension("timing", &|case| {
            let own: Vec<_> = case
                .timing_fields
                .iter()
                .filter(|field| !common.contains(field))
                .map(|(name, value)| format!("{name}: {value}"))
                .collect();
            if own.is_empty() {
                name_of(&case.timing).into()
            } else {
                format!("Async({})", own.join(", "))
            }
        }));
        for (index, (name, value)) in common.iter().enumerate() {
            let scope =
                if index == 0 && asynchronous.len() < cases.len() { "in Async, " } else { "" };
            dimensions.push(dimension(&format!("{scope}{name}"), &|_| value.clone()));
        }
        Self { dimensions }
    }

    pub fn varying(&self) -> impl Iterator<Item = (usize, &Dimension)> {
        self.dimensions.iter().enumerate().filter(|(_, dimension)| dimension.values.len() > 1)
    }

    /// What all cases share, in words.
    pub fn constants(&self) -> Vec<String> {
        self.dimensions
            .iter()
            .filter(|dimension| dimension.values.len() == 1)
            .map(|dimension| dimension.phrase(0))
            .collect()
    }
}

impl Dimension {
    fn new(name: &str, of_cases: impl Iterator<Item = String>) -> Self {
        let mut values = IndexSet::new();
        let of_case =
            of_cases.map(|value| values.insert_full(without_point_zero(&value)).0).collect();
        let values: Vec<_> = values.into_iter().collect();
        Self { name: name.into(), quantity: Quantity::find(name, &values), values, of_case }
    }

    /// One value, with as much of the dimension's name as it needs to be understood.
    pub fn phrase(&self, index: usize) -> String {
        match (self.name.as_str(), self.values[index].as_str()) {
            ("nodes", count) => super::counted(count.parse().unwrap_or(0), "node"),
            ("failures", "None") => "no failures".into(),
            ("protocol" | "failures" | "timing", value) => value.into(),
            (name, value) => format!("{name}: {value}"),
        }
    }
}

/// RON's `Timeout(5.0)` as people write it, `Timeout(5)`.
fn without_point_zero(value: &str) -> String {
    value.strip_suffix(".0").unwrap_or(value).replace(".0,", ",").replace(".0)", ")")
}

/// The text between the numbers of a value, and the numbers.
fn take_apart(value: &str) -> (Vec<String>, Vec<f64>) {
    let mut between = vec![String::new()];
    let mut numbers = Vec::new();
    for piece in value.split_inclusive(['(', ')', '[', ']', ',', ' ']) {
        let word = piece.trim_end_matches(['(', ')', '[', ']', ',', ' ']);
        match word.parse::<f64>().ok().filter(|number| number.is_finite()) {
            Some(number) => {
                numbers.push(number);
                between.push(piece[word.len()..].into());
            }
            None => between[numbers.len()] += piece,
        }
    }
    (between, numbers)
}

impl Quantity {
    fn find(dimension: &str, values: &[String]) -> Option<Self> {
        // No failures are a share of zero, of whatever kind the others are.
        let stands_for_zero = |value: &str| dimension == "failures" && value == "None";
        let parts: Vec<_> = values
            .iter()
            .filter(|value| !stands_for_zero(value))
            .map(|value| take_apart(value))
            .collect();
        let (between, first) = parts
            .first()
            .filter(|first| parts.len() > 1 && parts.iter().all(|part| part.0 == first.0))?;
        let mut differing = (0..first.len())
            .filter(|&place| parts.iter().any(|part| part.1[place] != first[place]));
        let (place, None) = (differing.next()?, differing.next()) else { return None };
        let mut numbers: Vec<_> = parts.iter().map(|part| part.1[place]).collect();
        if let Some(zero) = values.iter().position(|value| stands_for_zero(value)) {
            (place == 0).then(|| numbers.insert(zero, 0.0))?;
        }
        let parameter = between[place]
            .strip_suffix(": ")
            .and_then(|before| before.rsplit(['(', ' ']).next())
            .unwrap_or("");
        let form = between[..=place].concat();
        let form = form
            .rsplit_once('(')
            .map_or("", |(before, _)| before.rsplit(['(', ' ']).next().unwrap_or(""));
        let title = match (dimension, form, parameter) {
            (_, "Nodes" | "Samples" | "Matrix", _) | (_, "Mixture" | "", "")
                if !between[0].is_empty() =>
            {
                return None;
            }
            ("failures", "Asleep", _) => "probability of sleeping through a request".into(),
            ("failures", _, "" | "fraction") => format!("share of nodes crashed, {form}"),
            ("nodes", ..) => "number of nodes".into(),
            ("bandwidth", ..) => "bandwidth (bits per unit of time)".into(),
            ("loss", ..) => "probability of losing a message".into(),
            ("protocol", ..) => format!("{parameter} of {form}"),
            (_, "", _) => dimension.replace('_', " "),
            (_, _, "") => format!("{}: {form}", dimension.replace('_', " ")),
            _ => format!("{}: {parameter} of {form}", dimension.replace('_', " ")),
        };
        let is_time = ["link_delay", "jitter", "processing", "detector"].contains(&dimension)
            && !["shape", "sigma"].contains(&parameter);
        Some(Self { title, numbers, is_time })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_swept_number_is_found_and_named() {
        let find = |dimension, values: &[&str]| {
            Quantity::find(dimension, &values.iter().map(|&value| value.into()).collect::<Vec<_>>())
                .map(|found| (found.title, found.numbers))
        };
        assert_eq!(
            find("failures", &["None", "Random(0.1)", "Random(0.5)"]),
            Some(("share of nodes crashed, Random".into(), vec![0.0, 0.1, 0.5]))
        );
        assert_eq!(
            find("jitter", &["Pareto(min: 1.0, shape: 2.0)", "Pareto(min: 1.0, shape: 3.0)"]),
            Some(("jitter: shape of Pareto".into(), vec![2.0, 3.0]))
        );
        assert_eq!(
            find("link_delay", &["1e-9", "2.0"]),
            Some(("link delay".into(), vec![1e-9, 2.0]))
        );
        assert_eq!(find("failures", &["Random(0.1)", "First(0.5)"]), None);
        assert_eq!(find("failures", &["Nodes([1])", "Nodes([2])"]), None);
        assert_eq!(
            find("jitter", &["Uniform(min: 1.0, max: 2.0)", "Uniform(min: 2.0, max: 3.0)"]),
            None
        );
    }
}
