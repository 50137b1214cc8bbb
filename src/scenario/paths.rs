//! Naming the parts of a value by their paths, as in `timing.jitter.mean`.

use super::term::Term;

/// Where a part stands.
#[derive(Clone)]
pub(super) struct PartPlace {
    pub path: String,
    /// The form around it, and its field there. Both are empty for the whole value.
    pub form: String,
    pub parameter: String,
}

impl PartPlace {
    fn whole(path: &str) -> Self {
        Self { path: path.into(), form: String::new(), parameter: String::new() }
    }

    fn inner(&self, step: &str, form: &str, parameter: &str) -> Self {
        Self {
            path: format!("{}.{step}", self.path),
            form: form.into(),
            parameter: parameter.into(),
        }
    }
}

/// The value, which has the path `root`, and all its parts from left to right.
pub(super) fn parts(value: &Term, root: &str) -> Vec<(PartPlace, Term)> {
    let mut found = Vec::new();
    prune(value, &PartPlace::whole(root), &mut |place, part| {
        found.push((place.clone(), part.clone()));
        false
    });
    found
}

/// Takes out the part at a path, if `is_wanted` accepts it. Returns it, and what is left.
pub(super) fn split(
    value: &Term,
    root: &str,
    path: &str,
    is_wanted: impl Fn(&Term) -> bool,
) -> (Option<(PartPlace, Term)>, Option<Term>) {
    let mut taken = None;
    let rest = prune(value, &PartPlace::whole(root), &mut |place, part| {
        let is_it = place.path == path && is_wanted(part);
        if is_it {
            taken = Some((place.clone(), part.clone()));
        }
        is_it
    });
    (taken, rest)
}

/// A value without the parts that `takes` accepts.
fn prune(
    value: &Term,
    place: &PartPlace,
    takes: &mut dyn FnMut(&PartPlace, &Term) -> bool,
) -> Option<Term> {
    if takes(place, value) {
        return None;
    }
    let form = value.name();
    if value.fields().is_empty() {
        return Some(value.clone());
    }
    if form == "Mixture" && value.fields()[0].0.is_empty() {
        let pairs = value.values().flat_map(Term::values).zip(1..).map(|(pair, number)| {
            let part = format!("part {number} of Mixture");
            let distribution = place.inner(&format!("Mixture.{number}"), &part, "");
            let weight = distribution.inner("weight", &part, "weight");
            let halves = pair.values().zip([weight, distribution]).map(|(half, place)| {
                ("", prune(half, &place, takes).unwrap_or_else(|| Term::word("…")))
            });
            Term::form("", halves)
        });
        return Some(Term::wrapping(form, Term::list(pairs)));
    }
    if form == "All" && value.fields()[0].0.is_empty() {
        let parts = value.values().flat_map(Term::values).zip(1..).map(|(part, number)| {
            let place = place.inner(&format!("All.{number}"), form, "");
            prune(part, &place, takes).unwrap_or_else(|| Term::word("…"))
        });
        return Some(Term::wrapping(form, Term::list(parts)));
    }
    let fields = value.fields().iter().filter_map(|(parameter, inner)| {
        let step = if parameter.is_empty() { form } else { parameter };
        Some((parameter.as_str(), prune(inner, &place.inner(step, form, parameter), takes)?))
    });
    Some(Term::named(form, fields.collect()))
}
