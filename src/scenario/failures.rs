//! Reading `failures`.

use super::distributions::Distributions;
use super::footprint::BYTES_PER_TERM;
use super::form::Form;
use super::named::{self, named_in};
use super::syntax::{Argument, Kind, Value};
use super::term::Term;
use super::timing::{Timed, site_lists};
use super::values::{Spelled, parse_count};
use crate::model::{Failures, Fate, Groups, Portion, Victims};
use crate::problem::{Problem, Result};
use crate::protocol::NodeId;
use crate::random::Distribution;
use std::collections::BTreeSet;

pub(super) const FORMS: [&str; 13] = [
    "None",
    "Random(0.1)",
    "Exactly(0.1)",
    "First(0.25)",
    "Nodes([2, 3])",
    "Targeted(0.25)",
    "Asleep(0.5)",
    "Midrun(fraction: 0.1, at: Uniform(min: 0, max: 10))",
    "Groups(size: 40, count: 1)",
    "Sites([\"eu-west-1\"])",
    "Late(fraction: 0.1, until: Uniform(min: 0, max: 10))",
    "Restart(fraction: 0.1, at: Uniform(min: 0, max: 10), down: 5)",
    "All([Random(0.01), Asleep(0.1)])",
];

/// Each part is asked about every packet to a victim.
const MAX_PARTS: usize = 64;
/// An id in a set, in a list, and spelled out.
const BYTES_PER_ID: u64 = 40;

/// `fewest_nodes` is the smallest network of the sweep.
pub(super) fn read(
    value: &Value,
    fewest_nodes: u32,
    distributions: &mut Distributions,
) -> Result<Spelled<Failures>> {
    let form = value.form("a failure model", &FORMS)?;
    let warnings = &mut distributions.files.warnings;
    let mut initial = |victims: fn(Portion) -> Victims| {
        let portion = match form.arguments {
            [Argument { name: Some(_), .. }, ..] => {
                form.allow_only(&["fraction", "count"])?;
                let (field, portion) = read_portion(&form, fewest_nodes)?;
                portion.within(form.name, field)
            }
            _ => read_share(&form, warnings)?.map(Portion::Share),
        };
        Ok(portion.map(victims).map(Failures::initial))
    };
    match form.name {
        "Exactly" => initial(Victims::Exactly),
        "First" => initial(Victims::First),
        "Targeted" => initial(Victims::Targeted),
        "Random" => Ok(read_share(&form, warnings)?.map(Victims::Random).map(Failures::initial)),
        "Asleep" => Ok(read_share(&form, warnings)?
            .map(|chance| Failures::new(Victims::None, Fate::Asleep(chance)))),
        "Nodes" => read_nodes(&form, fewest_nodes),
        "Midrun" => {
            read_timed(&form, ["at"], fewest_nodes, distributions, |[at]| Fate::Midrun { at })
        }
        "Late" => read_timed(&form, ["until"], fewest_nodes, distributions, |[until]| Fate::Late {
            until,
        }),
        "Restart" => {
            read_timed(&form, ["at", "down"], fewest_nodes, distributions, |[at, down]| {
                Fate::Restart { at, down }
            })
        }
        "All" => read_all(&form, fewest_nodes, distributions),
        "Groups" => read_groups(&form, fewest_nodes),
        "Sites" => {
            let keys = named::read_sites(form.only()?)?;
            Ok(keys.map(Victims::Sites).map(Failures::initial).within("Sites", ""))
        }
        _ => form.bare(Failures::default()),
    }
}

/// The one value of a form such as `Random(0.1)`.
fn read_share(form: &Form, warnings: &mut Vec<Problem>) -> Result<Spelled<f64>> {
    let counted = if ["Random", "Asleep"].contains(&form.name) { "Exactly" } else { form.name };
    let share = form.only()?;
    let no_count = format!("for a count of nodes write `{counted}(count: {})`", share.spelling());
    let fraction = share.fraction(&format!("the value of `{}`", form.name)).map_err(|problem| {
        if parse_count(share.spelling()).is_some() { problem.or(&no_count) } else { problem }
    })?;
    if share.text == "1" {
        let problem = share.problem("this share means all nodes but the source");
        warnings.push(problem.remedy("write 1.0 if that is meant").or(&no_count));
    }
    Ok(fraction.within(form.name, ""))
}

/// A form's `fraction` or its `count`, with that name.
fn either_portion(form: &Form) -> Result<(&'static str, Spelled<Portion>)> {
    match (form.field("fraction"), form.field("count")) {
        (Some(given), None) => Ok(("fraction", given.fraction("`fraction`")?.map(Portion::Share))),
        (None, Some(given)) => Ok(("count", given.node_count("`count`", 0)?.map(Portion::Count))),
        _ => Err(form.misshapen("needs either `count` or `fraction`")),
    }
}

/// The same, of the nodes but the source.
fn read_portion(form: &Form, nodes: u32) -> Result<(&'static str, Spelled<Portion>)> {
    match either_portion(form)? {
        (_, Spelled { value: Portion::Count(count), .. }) if count >= nodes => Err(form
            .required("count")?
            .problem(format!("{count} of {nodes} nodes cannot fail, since the source never does"))
            .remedy(format!("lower `count` to {} or less, or give a `fraction`", nodes - 1))),
        found => Ok(found),
    }
}

/// Reads a model in which some of the nodes each draw these times.
fn read_timed<const N: usize>(
    form: &Form,
    fields: [&'static str; N],
    fewest_nodes: u32,
    distributions: &mut Distributions,
    fate: fn([Distribution; N]) -> Fate,
) -> Result<Spelled<Failures>> {
    form.allow_only(&[&["fraction", "count"], &fields[..]].concat())?;
    let (name, portion) = read_portion(form, fewest_nodes)?;
    let mut terms = vec![(name, portion.term)];
    let mut times = fields.map(|_| Distribution::Constant(0.0));
    for (field, time) in fields.into_iter().zip(&mut times) {
        let read = distributions.read(form.required(field)?, &format!("`{field}`"))?;
        terms.push((field, read.term));
        *time = read.value;
    }
    let failures = Failures::new(Victims::Exactly(portion.value), fate(times));
    Ok(Spelled::new(failures, Term::form(form.name, terms)))
}

fn parts_in<'v, 'a>(all: &Form<'v, 'a, '_>) -> Result<&'v [Value<'a>]> {
    match all.only().map(|list| &list.kind) {
        Ok(Kind::List(parts)) if !parts.is_empty() => Ok(parts),
        _ => Err(all.misshapen("takes one list of failure models")),
    }
}

fn read_all(
    form: &Form,
    fewest_nodes: u32,
    distributions: &mut Distributions,
) -> Result<Spelled<Failures>> {
    let each = parts_in(form)?.iter().map(|part| read(part, fewest_nodes, distributions));
    let all = Spelled::list(each)?
        .map(|each| Failures { parts: each.into_iter().flat_map(|it| it.parts).collect() });
    if all.value.parts.len() > MAX_PARTS {
        let problem = form.value.problem(format!("`All` can have at most {MAX_PARTS} parts"));
        return Err(problem.remedy("join parts of one kind, with a `Mixture` of their times"));
    }
    Ok(all.within("All", ""))
}

fn read_groups(form: &Form, fewest_nodes: u32) -> Result<Spelled<Failures>> {
    form.allow_only(&["size", "count", "fraction"])?;
    let size = form.required("size")?.node_count("`size`", 1)?;
    let (name, failing) = either_portion(form)?;
    let groups = Groups { size: size.value, failing: failing.value };
    let most = groups.among(fewest_nodes);
    if let Portion::Count(count) = groups.failing
        && count > most
    {
        let message = format!(
            "{count} groups cannot crash, since {fewest_nodes} nodes make only {most} of size {}",
            groups.size
        );
        let remedy = "lower `count`, which counts groups and not nodes, or give a `fraction`";
        return Err(form.required("count")?.problem(message).remedy(remedy));
    }
    let term = Term::form("Groups", [("size", size.term), (name, failing.term)]);
    Ok(Spelled::new(Failures::initial(Victims::Groups(groups)), term))
}

/// Makes sure that every timing has the sites that this failure model names, if it names any.
pub(super) fn require_sites(value: &Value, timings: &[Timed]) -> Result<()> {
    let form = value.form("a failure model", &FORMS)?;
    match form.name {
        "All" => parts_in(&form)?.iter().try_for_each(|part| require_sites(part, timings)),
        "Sites" => site_lists(timings).into_iter().try_for_each(|sites| {
            let sites = sites.ok_or_else(|| {
                value
                    .problem("`Sites` needs every timing to have a `Matrix` or a `Graph` in its `link_delay`")
                    .remedy("add one, or crash whole racks with `Groups(size: 40, count: 1)`")
            })?;
            named::require_sites(form.only()?, sites)
        }),
        _ => Ok(()),
    }
}

fn read_nodes(form: &Form, fewest_nodes: u32) -> Result<Spelled<Failures>> {
    let list = form.only().map_err(|_| {
        form.value.problem("`Nodes` takes one list").remedy("write it as in `Nodes([2, 3])`")
    })?;
    let mut ids = BTreeSet::new();
    for item in named_in(list, BYTES_PER_TERM + BYTES_PER_ID)? {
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
    Ok(Spelled::new(Failures::initial(Victims::Nodes(ids.into_iter().map(NodeId).collect())), term))
}
