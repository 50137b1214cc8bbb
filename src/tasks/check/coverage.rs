//! What a check has covered, in words: the sizes, the crashes and the dice.

use super::scope::Coverage;
use super::verdicts::Checked;
use crate::engine::explorer::{Choice, CrashSets};
use crate::model::Model;
use crate::numbers::{counted, plural, ranges};
use crate::prose::{listed, shorten};
use crate::protocol::Faults;
use crate::scenario::Coordinates;
use indexmap::IndexMap;
use std::collections::BTreeSet;

/// The failures that a search of this model tries.
pub(super) fn crashes(model: &Model) -> String {
    let nodes = model.nodes;
    let of_choice = |choice: &Choice| match *choice {
        Choice::Every => Some("any set of nodes crashed at the start".into()),
        Choice::Groups(groups) if groups.crashed(nodes) > 0 => {
            let groups = counted(groups.crashed(nodes).into(), "group");
            Some(format!("any {groups} crashed at the start"))
        }
        Choice::Late(count @ 1..) => Some(format!("any {} late", counted(count.into(), "node"))),
        Choice::These(ref set) if !set.is_empty() => {
            let ids = Vec::from_iter(set.iter().map(|id| id.index()));
            let plural = plural(ids.len() as u64);
            Some(format!("just node{plural} {} crashed", shorten(&ranges(&ids), 60)))
        }
        _ => None,
    };
    let crash_sets = CrashSets::of(model);
    let mut clauses: Vec<String> = crash_sets.choices().iter().filter_map(of_choice).collect();
    let late = crash_sets.choices().iter().filter(|it| matches!(it, Choice::Late(1..))).count();
    for (faults, verb) in [(Faults::Midrun, "crashing"), (Faults::Restart, "restarting")] {
        if let most @ 1.. = model.failures.most(faults, nodes) {
            clauses.push(format!("up to {} {verb} at any moment", counted(most.into(), "node")));
        }
    }
    let has_crashes = clauses.len() > late;
    clauses.extend((model.failures.chance_of_sleep() > 0.0).then(|| "sleeping nodes".into()));
    match (clauses.is_empty(), has_crashes) {
        (true, _) => "with no crash".into(),
        (false, true) => format!("with {}", listed(clauses)),
        (false, false) => format!("with {} but no crash", listed(clauses)),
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
