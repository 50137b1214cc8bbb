//! The sets of nodes that may be absent at the start, numbered so that jobs can share them out.

use crate::model::{Failures, Groups, Model, Victims};
use crate::protocol::NodeId;

#[derive(Clone)]
pub(crate) enum CrashSets {
    One(Vec<NodeId>),
    /// Every set of the nodes but the source.
    Every {
        nodes: u32,
    },
    /// Every choice of as many groups as crash.
    Groups {
        groups: Groups,
        nodes: u32,
    },
    /// Every set of `count` nodes but the source. They are late, and not crashed.
    Late {
        count: u32,
        nodes: u32,
    },
}

impl CrashSets {
    pub fn of(model: &Model) -> Self {
        let nodes = model.nodes;
        let Failures { victims, from, until, .. } = &model.failures;
        match *victims {
            // The search itself crashes those that are up at the start.
            _ if from.is_some() => Self::One(Vec::new()),
            _ if until.is_some() => Self::Late { count: victims.count(nodes).unwrap_or(0), nodes },
            Victims::Random(_) | Victims::Exactly(_) | Victims::First(_) | Victims::Targeted(_) => {
                Self::Every { nodes }
            }
            Victims::Groups(groups) => Self::Groups { groups, nodes },
            Victims::None => Self::One(Vec::new()),
            Victims::Nodes(_) | Victims::Sites(_) => {
                let named = victims.named(nodes, &model.timing.link_delay);
                // Where sites are drawn, any nodes may be at those that crash.
                named.map_or(Self::Every { nodes }, Self::One)
            }
        }
    }

    /// Whether renaming the nodes other than the source gives the same sets.
    pub fn are_symmetric(&self) -> bool {
        match self {
            Self::One(set) => set.is_empty(),
            Self::Every { .. } | Self::Late { .. } => true,
            Self::Groups { .. } => false,
        }
    }

    /// How many there are, up to `u64::MAX`.
    pub fn count(&self) -> u64 {
        match *self {
            Self::One(_) => 1,
            Self::Every { nodes } => 1u64.checked_shl(nodes - 1).unwrap_or(u64::MAX),
            Self::Groups { groups, nodes } => binomial(groups.among(nodes), groups.crashed(nodes)),
            Self::Late { count, nodes } => binomial(nodes - 1, count),
        }
    }

    pub(super) fn get(&self, number: u64) -> Vec<NodeId> {
        match *self {
            Self::One(ref set) => set.clone(),
            Self::Every { nodes } => {
                (1..nodes).filter(|id| number >> (id - 1) & 1 == 1).map(NodeId).collect()
            }
            Self::Groups { groups, nodes } => {
                let chosen = choice(groups.among(nodes), groups.crashed(nodes), number);
                chosen.flat_map(|group| groups.members(group, nodes)).map(NodeId).collect()
            }
            Self::Late { count, nodes } => {
                choice(nodes - 1, count, number).map(|index| NodeId(index + 1)).collect()
            }
        }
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
