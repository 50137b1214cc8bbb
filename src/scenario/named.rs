//! Reading lists that name nodes or sites.

use super::footprint::{self, BYTES_PER_VALUE};
use super::placement::site_name;
use super::ranges;
use super::syntax::Value;
use super::term::Term;
use super::values::Spelled;
use crate::model::{SiteNames, site_key};
use crate::problem::Result;
use crate::prose::shorten;
use crate::spelling::suggest;
use std::collections::BTreeSet;
use std::sync::Arc;

/// The most nodes or sites that one list may name.
const MAX_NAMED: usize = 1_000_000;

/// The items of a list, with the numbers that its ranges name. It fails unless there are so many
/// bytes for each.
pub(super) fn named_in<'a>(
    list: &Value<'a>,
    bytes_each: u64,
) -> Result<impl Iterator<Item = Value<'a>>> {
    let mut count = 0;
    let mut items = Vec::new();
    for item in list.items() {
        count += ranges::members(item)?.map_or(1, |members| members.take(MAX_NAMED + 1).count());
        if count > MAX_NAMED {
            return Err(item
                .problem(format!("a list can name at most {MAX_NAMED} nodes or sites"))
                .remedy(
                    "take a share of them, as `First`, `Groups` and a partition's `share` do",
                ));
        }
        items.push((item, ranges::members(item)?));
    }
    footprint::require_for(list, count as u64 * bytes_each)?;
    Ok(items.into_iter().flat_map(|(item, members)| {
        let single = members.is_none().then(|| item.clone());
        members.into_iter().flatten().chain(single)
    }))
}

/// The keys of the sites in a list.
pub(super) fn read_sites(list: &Value) -> Result<Spelled<Arc<[String]>>> {
    let key = |item| site_name(&item).map(|name| Spelled::new(site_key(&name), Term::text(&name)));
    Ok(Spelled::list(named_in(list, BYTES_PER_VALUE)?.map(key))?.map(Arc::from))
}

/// Makes sure that a file has all the sites in a list.
pub(super) fn require_sites(list: &Value, sites: &SiteNames) -> Result<()> {
    let keys: BTreeSet<_> = (0..sites.len()).flat_map(|site| sites.keys(site)).collect();
    for item in named_in(list, BYTES_PER_VALUE)? {
        let name = site_name(&item)?;
        if !keys.contains(&site_key(&name)) {
            let sites: Vec<_> = sites.iter().map(String::as_str).collect();
            return Err(item
                .problem(format!("the `link_delay` has no site \"{}\"", shorten(&name, 40)))
                .remedy(suggest(&name, &sites)));
        }
    }
    Ok(())
}
