//! Reading `partition`.

use super::named;
use super::syntax::Value;
use super::term::Term;
use super::values::Spelled;
use crate::model::{Partition, Side, SiteNames};
use crate::problem::Result;

pub(super) const SPLIT: &str = "Split(share: 0.5, from: 0, until: 10)";

pub(super) fn read(value: &Value) -> Result<Spelled<Option<Partition>>> {
    let form = value.form("a partition", &["None", SPLIT])?;
    if form.name == "None" {
        return form.bare(None);
    }
    let [share, sites, from, until, one_way] =
        form.fields(["share", "sites", "from", "until", "one_way"])?;
    let (name, side) = match (share, sites) {
        (Some(share), None) => ("share", share.fraction("`share`")?.map(Side::Last)),
        (None, Some(sites)) => ("sites", named::read_sites(sites)?.map(Side::Sites)),
        _ => return Err(form.misshapen("needs either `share` or `sites`")),
    };
    let mut terms = vec![(name, side.term)];
    let mut partition =
        Partition { side: side.value, is_one_way: false, from: 0.0, until: f64::INFINITY };
    for (name, given, time) in
        [("from", from, &mut partition.from), ("until", until, &mut partition.until)]
    {
        if let Some(given) = given {
            let amount = given.amount(&format!("`{name}`"))?;
            terms.push((name, amount.term));
            *time = amount.value;
        }
    }
    if let Some(given) = one_way {
        partition.is_one_way = given.boolean()?;
        terms.push(("one_way", Term::word(&partition.is_one_way.to_string())));
    }
    if partition.until < partition.from {
        return Err(value
            .problem("`until` is before `from`")
            .remedy("both are times since the start; `until` is no duration"));
    }
    Ok(Spelled::new(Some(partition), Term::form(form.name, terms)))
}

/// The lists of sites that the partitions of one `Async` name.
pub(super) fn site_lists<'v, 'a>(timing: &'v Value<'a>) -> impl Iterator<Item = &'v Value<'a>> {
    let partitions = timing.argument("partition").into_iter().flat_map(Value::items);
    partitions.filter_map(|split| split.argument("sites")).filter(|list| !list.is_none())
}

/// Makes sure that a link delay of that `Async` has them all.
pub(super) fn require_sites(timing: &Value, sites: Option<&SiteNames>) -> Result<()> {
    site_lists(timing).try_for_each(|list| match sites {
        Some(sites) => named::require_sites(list, sites),
        None => Err(list
            .problem("`sites` needs a `Matrix` or a `Graph` in the `link_delay`")
            .remedy("add one, or split the ids with `share: 0.5`")),
    })
}
