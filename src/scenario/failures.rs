//! Reading `failures`.

use super::distributions::Distributions;
use super::footprint::{self, BYTES_PER_TERM, BYTES_PER_VALUE};
use super::form::Form;
use super::placement::site_name;
use super::ranges;
use super::syntax::{Argument, Value};
use super::term::Term;
use super::timing::{Timed, site_lists};
use super::values::{Spelled, parse_count};
use crate::model::{Failures, Groups, Portion, SpellKind, Victims, site_key};
use crate::problem::{Problem, Result, suggest};
use crate::prose::shorten;
use crate::protocol::NodeId;
use crate::random::Distribution;
use std::collections::BTreeSet;

pub(super) const FORMS: [&str; 11] = [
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
];

/// The most nodes or sites that one list may name.
const MAX_NAMED: usize = 1_000_000;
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
            .map(|chance| Failures { sleep: Some(chance), ..Failures::default() })),
        "Nodes" => read_nodes(&form, fewest_nodes),
        "Midrun" => read_timed(&form, "at", fewest_nodes, distributions, |victims, at| Failures {
            from: Some(at),
            ..Failures::initial(victims)
        }),
        "Late" => {
            read_timed(&form, "until", fewest_nodes, distributions, |victims, until| Failures {
                victims,
                kind: SpellKind::Absence,
                until: Some(until),
                ..Failures::default()
            })
        }
        "Groups" => read_groups(&form, fewest_nodes),
        "Sites" => {
            let names: Vec<_> = sites_in(&form)?.into_iter().map(|(_, name)| name).collect();
            let term =
                Term::wrapping("Sites", Term::list(names.iter().map(|name| Term::text(name))));
            Ok(Spelled::new(
                Failures::initial(Victims::Sites(
                    names.iter().map(|name| site_key(name)).collect(),
                )),
                term,
            ))
        }
        _ => form.fields([]).map(|[]| Spelled::new(Failures::default(), Term::word(form.name))),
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

/// Reads a model in which some of the nodes each get a time.
fn read_timed(
    form: &Form,
    field: &str,
    fewest_nodes: u32,
    distributions: &mut Distributions,
    model: fn(Victims, Distribution) -> Failures,
) -> Result<Spelled<Failures>> {
    form.allow_only(&["fraction", "count", field])?;
    let (name, portion) = read_portion(form, fewest_nodes)?;
    let time = distributions.read(form.required(field)?, &format!("`{field}`"))?;
    let term = Term::form(form.name, [(name, portion.term), (field, time.term)]);
    Ok(Spelled::new(model(Victims::Exactly(portion.value), time.value), term))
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

/// The items of a list, with the numbers that its ranges name. It fails unless there are so many
/// bytes for each.
fn named_in<'a>(list: &Value<'a>, bytes_each: u64) -> Result<impl Iterator<Item = Value<'a>>> {
    let mut count = 0;
    let mut items = Vec::new();
    for item in list.items() {
        count += ranges::members(item)?.map_or(1, |members| members.take(MAX_NAMED + 1).count());
        if count > MAX_NAMED {
            return Err(item
                .problem(format!("a list can name at most {MAX_NAMED} nodes or sites"))
                .remedy("crash a share of them with `First` or `Groups`"));
        }
        items.push((item, ranges::members(item)?));
    }
    footprint::require_for(list, count as u64 * bytes_each)?;
    Ok(items.into_iter().flat_map(|(item, members)| {
        let single = members.is_none().then(|| item.clone());
        members.into_iter().flatten().chain(single)
    }))
}

/// Each name with its place.
fn sites_in<'a>(form: &Form<'_, 'a, '_>) -> Result<Vec<(Value<'a>, String)>> {
    let name = |item: Value<'a>| site_name(&item).map(|name| (item, name));
    named_in(form.only()?, BYTES_PER_VALUE)?.map(name).collect()
}

/// Makes sure that every timing has the sites that this failure model names, if it names any.
pub(super) fn require_sites(value: &Value, timings: &[Timed]) -> Result<()> {
    let form = value.form("a failure model", &FORMS)?;
    if form.name != "Sites" {
        return Ok(());
    }
    let named = sites_in(&form)?;
    for sites in site_lists(timings) {
        let Some(sites) = sites else {
            return Err(value.problem("`Sites` needs every timing to have a `Matrix` or a `Graph` in its `link_delay`")
                .remedy("add one, or crash whole racks with `Groups(size: 40, count: 1)`"));
        };
        let keys: BTreeSet<_> = (0..sites.len()).flat_map(|site| sites.keys(site)).collect();
        if let Some((item, name)) = named.iter().find(|(_, name)| !keys.contains(&site_key(name))) {
            let sites: Vec<_> = sites.iter().map(String::as_str).collect();
            return Err(item
                .problem(format!("the `link_delay` has no site \"{}\"", shorten(name, 40)))
                .remedy(suggest(name, &sites)));
        }
    }
    Ok(())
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
