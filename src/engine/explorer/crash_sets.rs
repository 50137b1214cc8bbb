//! The sets of nodes that may be absent at the start, numbered so that jobs can share them out.

use crate::model::{FailurePart, Fate, Groups, Model, Victims};
use crate::protocol::NodeId;

/// The nodes that are not up at the start. The first two lists are sorted, and have no node twice.
#[derive(Clone, Default)]
pub(super) struct Absent {
    pub crashed: Vec<NodeId>,
    pub late: Vec<NodeId>,
    /// They have crashed, and will come up.
    pub restarting: Vec<NodeId>,
}

/// The sets that one part of the failures may pick.
#[derive(Clone)]
pub(crate) enum Choice {
    These(Vec<NodeId>),
    /// Every set of the nodes but the source.
    Every,
    /// Every choice of as many groups as crash.
    Groups(Groups),
    /// Every set of so many nodes but the source. They are late, and not crashed.
    Late(u32),
}

impl Choice {
    /// `None` if its victims are up at the start. The search itself crashes those.
    fn of(FailurePart { victims, fate }: &FailurePart, model: &Model) -> Option<Self> {
        Some(match (fate, victims) {
            (Fate::Midrun { .. } | Fate::Restart { .. }, _) | (_, Victims::None) => return None,
            (Fate::Late { .. }, _) => Self::Late(victims.count(model.nodes).unwrap_or(0)),
            (_, Victims::Groups(groups)) => Self::Groups(*groups),
            // Where sites are drawn, any nodes may be at those that crash.
            _ => victims
                .named(model.nodes, &model.timing.link_delay)
                .map_or(Self::Every, Self::These),
        })
    }

    fn count(&self, nodes: u32) -> u64 {
        match *self {
            Self::These(_) => 1,
            Self::Every => 1u64.checked_shl(nodes - 1).unwrap_or(u64::MAX),
            Self::Groups(groups) => binomial(groups.among(nodes), groups.crashed(nodes)),
            Self::Late(count) => binomial(nodes - 1, count),
        }
    }

    fn add_to(&self, Absent { crashed, late, .. }: &mut Absent, nodes: u32, number: u64) {
        match *self {
            Self::These(ref set) => crashed.extend(set),
            Self::Every => {
                crashed.extend((1..nodes).filter(|id| number >> (id - 1) & 1 == 1).map(NodeId));
            }
            Self::Groups(groups) => {
                let chosen = choice(groups.among(nodes), groups.crashed(nodes), number);
                crashed.extend(chosen.flat_map(|group| groups.members(group, nodes)).map(NodeId));
            }
            Self::Late(count) => {
                late.extend(choice(nodes - 1, count, number).map(|index| NodeId(index + 1)));
            }
        }
    }
}

/// Every combination of the parts' choices.
#[derive(Clone)]
pub(crate) struct CrashSets {
    nodes: u32,
    choices: Vec<Choice>,
}

impl CrashSets {
    pub fn of(model: &Model) -> Self {
        let choices = model.failures.parts.iter().filter_map(|part| Choice::of(part, model));
        let mut sets = Self { nodes: model.nodes, choices: choices.collect() };
        // All that other parts crash is among those sets.
        if sets.has_every_set() {
            sets.choices.retain(|choice| matches!(choice, Choice::Late(_)));
            sets.choices.insert(0, Choice::Every);
        }
        sets
    }

    pub fn choices(&self) -> &[Choice] {
        &self.choices
    }

    pub fn has_every_set(&self) -> bool {
        self.choices.iter().any(|choice| matches!(choice, Choice::Every))
    }

    /// Whether renaming the nodes other than the source gives the same sets.
    pub fn are_symmetric(&self) -> bool {
        self.choices.iter().all(|choice| match choice {
            Choice::These(set) => set.is_empty(),
            Choice::Every | Choice::Late(_) => true,
            Choice::Groups(_) => false,
        })
    }

    /// How many there are, up to `u64::MAX`.
    pub fn count(&self) -> u64 {
        self.choices.iter().map(|choice| choice.count(self.nodes)).fold(1, u64::saturating_mul)
    }

    pub(super) fn get(&self, mut number: u64) -> Absent {
        let mut absent = Absent::default();
        for choice in &self.choices {
            let count = choice.count(self.nodes);
            choice.add_to(&mut absent, self.nodes, number % count);
            number /= count;
        }
        for set in [&mut absent.crashed, &mut absent.late] {
            set.sort_unstable();
            set.dedup();
        }
        absent
    }
}

/// The number of ways to choose `chosen` of `all`, up to `u64::MAX`.
fn binomial(all: u32, chosen: u32) -> u64 {
    let Some(left) = all.checked_sub(chosen) else { return 0 };
    let next = |ways: u64, step: u32| {
        u64::try_from(u128::from(ways) * u128::from(all - step) / u128::from(step + 1)).ok()
    };
    (0..chosen.min(left)).try_fold(1, next).unwrap_or(u64::MAX)
}

/// One of those ways, in lexicographic order.
fn choice(all: u32, mut chosen: u32, mut number: u64) -> impl Iterator<Item = u32> {
    (0..all).filter(move |index| {
        let with_it = chosen.checked_sub(1).map_or(0, |others| binomial(all - index - 1, others));
        let is_in = number < with_it;
        if is_in {
            chosen -= 1
        } else {
            number -= with_it
        }
        is_in
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn every_choice_has_one_number() {
        assert_eq!([binomial(52, 5), binomial(7, 0), binomial(3, 4)], [2_598_960, 1, 0]);
        assert_eq!(binomial(4000, 2000), u64::MAX);
        let choices: BTreeSet<Vec<_>> =
            (0..35).map(|number| choice(7, 3, number).collect()).collect();
        assert_eq!(choices.len(), 35);
        assert!(choices.iter().all(|choice| choice.len() == 3));
    }
}
