//! Barabási and Albert's graph of preferential attachment.

use super::{Adjacency, swapped};
use crate::random::Dice;

/// Starts from a star of `joins` + 1 vertices, as networkx does. Needs `joins` in `1..vertices`.
pub(super) fn draw(vertices: u32, joins: u32, mut dice: Dice) -> Adjacency {
    let mut edges = Vec::with_capacity(joins as usize * (vertices - joins) as usize);
    edges.extend((1..=joins).map(|leaf| [0, leaf]));
    let mut last_joined_by = vec![0; vertices as usize];
    for new in joins + 1..vertices {
        let earlier = edges.len();
        while edges.len() < earlier + joins as usize {
            // A vertex is at as many ends of edges as its degree.
            let old = edges.as_flattened()[dice.below_wide(2 * earlier as u64) as usize];
            if std::mem::replace(&mut last_joined_by[old as usize], new) != new {
                edges.push([old, new]);
            }
        }
    }
    // Otherwise the rumor would always start at the oldest vertex, which is a hub.
    let source = dice.below(vertices);
    edges.as_flattened_mut().iter_mut().for_each(|end| *end = swapped(*end, source));
    Adjacency::undirected(vertices, &edges)
}
