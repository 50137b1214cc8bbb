//! What a check has covered, in words: the sizes, the crashes and the dice.

use super::search::{Checked, Coverage};
use crate::engine::explorer::CrashSets;
use crate::model::Model;
use crate::numbers::{counted, plural, ranges};
use crate::prose::{listed, shorten};
use crate::scenario::Coordinates;
use indexmap::IndexMap;
use std::collections::BTreeSet;

/// The failures that a search of this model tries.
pub(super) fn crashes(model: &Model) -> String {
    let in_midrun = model.failures.from.as_ref().and(model.failures.crashes(model.nodes));
    match (CrashSets::of(model), in_midrun) {
        (_, Some(most @ 1..)) => {
            format!("with up to {} crashing at any moment", counted(most.into(), "node"))
        }
        (CrashSets::Every { .. }, _) => "with any set of nodes crashed at the start".into(),
        (CrashSets::Groups { groups, nodes }, _) if groups.crashed(nodes) > 0 => {
            format!(
                "with any {} crashed at the start",
                counted(groups.crashed(nodes).into(), "group")
            )
        }
        (CrashSets::Late { count: count @ 1.., .. }, _) => {
            format!("with any {} late but no crash", counted(count.into(), "node"))
        }
        (CrashSets::One(set), _) if !set.is_empty() => {
            let ids = Vec::from_iter(set.iter().map(|id| id.index()));
            format!(
                "with just node{} {} crashed",
                plural(ids.len() as u64),
                shorten(&ranges(&ids), 60)
            )
        }
        _ if model.failures.chance_of_sleep() > 0.0 => "with sleeping nodes but no crash".into(),
        _ => "with no crash".into(),
    }
}

fn dice(checked: &Checked) -> String {
    match checked.scope.dice {
        Coverage::Seeds(seeds) => format!("the random choices of {} only", counted(seeds, "seed")),
        Coverage::NoDice | Coverage::Branching if checked.has_stored_dice => {
            "any random choices but the stored ones".into()
        }
        Coverage::NoDice | Coverage::Branching | Coverage::Symmetry => "any random choices".into(),
    }
}

/// "on 2–4, 6 nodes".
pub(crate) fn on_sizes(sizes: impl IntoIterator<Item = u32>) -> String {
    let sizes = BTreeSet::from_iter(sizes.into_iter().map(|nodes| nodes as usize));
    let sizes = Vec::from_iter(sizes);
    format!("on {} node{}", ranges(&sizes), if sizes == [1] { "" } else { "s" })
}

/// That the rumor reaches everyone in these cases, with all that this is limited to. Protocols that
/// were covered alike share a sentence.
pub(crate) fn all_informed<'a>(
    cases: impl Iterator<Item = (&'a Coordinates, &'a Checked)>,
) -> Vec<String> {
    let mut sizes: IndexMap<String, IndexMap<String, Vec<u32>>> = IndexMap::new();
    for (case, checked) in cases {
        let conditions = format!("{} and {}", checked.crashes, dice(checked));
        let of_protocol = sizes.entry(shorten(&case.protocol.to_string(), 100)).or_default();
        of_protocol.entry(conditions).or_default().push(case.nodes);
    }
    let mut protocols: IndexMap<String, Vec<String>> = IndexMap::new();
    for (protocol, sizes) in sizes {
        let clauses =
            sizes.into_iter().map(|(conditions, it)| format!("{}, {conditions}", on_sizes(it)));
        protocols.entry(Vec::from_iter(clauses).join("; nor ")).or_default().push(protocol);
    }
    let sentence = |(scope, names): (&String, &Vec<String>)| {
        let of = if protocols.len() > 1 { format!(" of {}", listed(names)) } else { String::new() };
        format!("No run{of} ends with a live node uninformed {scope}.")
    };
    protocols.iter().map(sentence).collect()
}
