//! Reading `failures`.

use super::distributions::Distributions;
use super::syntax::{Kind, Value};
use super::term::Term;
use super::values::{Form, Spelled, parse_count};
use crate::model::Failures;
use crate::problem::Result;
use crate::protocol::NodeId;
use std::collections::BTreeSet;

const FORMS: [&str; 8] = [
    "None",
    "Random(0.1)",
    "Exactly(0.1)",
    "First(0.25)",
    "Nodes([2, 3])",
    "Targeted(0.25)",
    "Asleep(0.5)",
    "Midrun(fraction: 0.1, at: Uniform(min: 0, max: 10))",
];

/// `fewest_nodes` is the smallest network of the sweep.
pub(super) fn read(
    value: &Value,
    fewest_nodes: u32,
    distributions: &mut Distributions,
) -> Result<Spelled<Failures>> {
    let form = value.form("a failure model", &FORMS)?;
    let mut with_fraction = |model: fn(f64) -> Failures| {
        const NO_COUNT: &str = "it is no count of nodes: `Nodes([1, 2])` names some";
        let share = form.only()?;
        let fraction = share.fraction(&format!("the value of `{}`", form.name)).map_err(
            |problem| match share.kind {
                Kind::List(_) => {
                    problem.remedy(format!("sweep whole models: `[{0}(0.1), {0}(0.2)]`", form.name))
                }
                _ if parse_count(share.text).is_some() => problem.or(NO_COUNT),
                _ => problem,
            },
        )?;
        if share.text == "1" {
            let problem = share.problem("this share means all nodes but the source");
            distributions.warnings.push(problem.remedy("write 1.0 if that is meant").or(NO_COUNT));
        }
        Ok(Spelled::new(model(fraction), Term::wrapping(form.name, Term::number(fraction))))
    };
    match form.name {
        "Random" => with_fraction(Failures::Random),
        "Exactly" => with_fraction(Failures::Exactly),
        "First" => with_fraction(Failures::First),
        "Targeted" => with_fraction(Failures::Targeted),
        "Asleep" => with_fraction(Failures::Asleep),
        "Nodes" => read_nodes(&form, fewest_nodes),
        "Midrun" => {
            form.allow_only(&["fraction", "at"])?;
            let fraction = form.required("fraction")?.fraction("`fraction`")?;
            let at = distributions.read(form.required("at")?, "`at`")?;
            Ok(Spelled::new(
                Failures::Midrun { fraction, at: at.value },
                Term::form("Midrun", [("fraction", Term::number(fraction)), ("at", at.term)]),
            ))
        }
        _ => form.fields([]).map(|[]| Spelled::new(Failures::None, Term::word(form.name))),
    }
}

fn read_nodes(form: &Form, fewest_nodes: u32) -> Result<Spelled<Failures>> {
    let list = form.only().map_err(|_| {
        form.value.problem("`Nodes` takes one list").remedy("write it as in `Nodes([2, 3])`")
    })?;
    let mut ids = BTreeSet::new();
    for item in list.items() {
        let id = item.count("a node", 0..=u32::MAX.into())? as u32;
        if id == 0 {
            return Err(item
                .problem("node 0 is the source, which never fails")
                .remedy("list nodes from 1 to n − 1"));
        }
        if id >= fewest_nodes {
            return Err(item
                .problem(format!("there is no node {id} among {fewest_nodes} nodes"))
                .remedy(format!(
                    "nodes are numbered from 0 to {}; remove it, or raise `nodes`",
                    fewest_nodes - 1
                )));
        }
        ids.insert(id);
    }
    let term = Term::wrapping("Nodes", Term::list(ids.iter().map(|&id| Term::count(id.into()))));
    Ok(Spelled::new(Failures::Nodes(ids.into_iter().map(NodeId).collect()), term))
}
