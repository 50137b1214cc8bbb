//! Crash sets of simple shapes. Protocols that compute with ids often fall to one of them.

use super::score::CrashSet;
use crate::protocol::NodeId;
use crate::random::Dice;
use indexmap::IndexSet;

/// Intervals, residue classes, subcubes, ids with few or many bits, and a random set.
pub(super) fn shapes(nodes: u32, count: u32, dice: &mut Dice) -> Vec<CrashSet> {
    let first_by = |key: &dyn Fn(u32) -> u32| {
        let mut ids: Vec<_> = (1..nodes).map(NodeId).collect();
        ids.sort_by_key(|id| key(id.0));
        completed(ids, nodes, count)
    };
    let mut sets = Vec::new();
    for quarters in 0..4 {
        sets.push(first_by(&|id| id.wrapping_sub(quarters * (nodes / 4))));
    }
    for (modulus, residue) in [(2, 0), (2, 1), (3, 0), (3, 1), (4, 0), (4, 1), (4, 2), (4, 3)] {
        sets.push(first_by(&|id| (id + modulus - residue) % modulus));
    }
    let others: [&dyn Fn(u32) -> u32; 6] = [
        &|id| !id,
        &u32::reverse_bits,
        &|id| !id.reverse_bits(),
        &|id| (id - 1).reverse_bits(),
        &u32::count_ones,
        &u32::count_zeros,
    ];
    sets.extend(others.map(first_by));
    let mut ids: Vec<_> = (1..nodes).map(NodeId).collect();
    dice.shuffle(&mut ids);
    sets.push(completed(ids, nodes, count));
    sets
}

/// The first `count` of these that can crash. If they are too few, the lowest other ids join them.
pub(super) fn completed(wanted: Vec<NodeId>, nodes: u32, count: u32) -> CrashSet {
    let mut set = IndexSet::new();
    for id in
        wanted.into_iter().filter(|id| (1..nodes).contains(&id.0)).chain((1..nodes).map(NodeId))
    {
        if set.len() == count as usize {
            break;
        }
        set.insert(id);
    }
    set.sort_unstable();
    set.into_iter().collect()
}
