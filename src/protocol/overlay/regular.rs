//! Random simple regular graphs.
//!
//! Each vertex gets as many stubs as its degree, and the stubs are paired at random. A loop or a
//! repeated edge is then switched with a random sound edge. For a fixed degree only a bounded
//! number of edges need that, so the graph is close to uniform, though not exactly so.

use super::Adjacency;
use crate::random::Dice;
use rustc_hash::FxHashSet;

/// A switch that has failed so often is likely to be impossible, as it can be in a tiny graph.
const MAX_TRIES: u32 = 200;

type Edge = [u32; 2];

fn edge(one: u32, other: u32) -> Edge {
    [one.min(other), one.max(other)]
}

/// Needs a degree below `vertices`, and an even product of the two.
pub(super) fn draw(vertices: u32, degree: u32, mut dice: Dice) -> Adjacency {
    // Switches rarely succeed in a dense graph, whose complement is sparse.
    let complement = vertices - 1 - degree;
    let mut edges = loop {
        if let Some(edges) = pair_and_switch(vertices, degree.min(complement), &mut dice) {
            break edges;
        }
    };
    if complement < degree {
        let absent: FxHashSet<_> = edges.into_iter().collect();
        let all = (0..vertices).flat_map(|high| (0..high).map(move |low| [low, high]));
        edges = all.filter(|edge| !absent.contains(edge)).collect();
    }
    Adjacency::undirected(vertices, &edges)
}

fn pair_and_switch(vertices: u32, degree: u32, dice: &mut Dice) -> Option<Vec<Edge>> {
    let stubs = (0..vertices).flat_map(|vertex| std::iter::repeat_n(vertex, degree as usize));
    let mut stubs: Vec<_> = stubs.collect();
    dice.shuffle(&mut stubs);
    let mut present = FxHashSet::default();
    present.reserve(stubs.len() / 2);
    let pairs = stubs.chunks(2).map(|pair| edge(pair[0], pair[1]));
    let (mut sound, flawed): (Vec<_>, Vec<_>) =
        pairs.partition(|&[low, high]| low != high && present.insert([low, high]));
    for [first, second] in flawed {
        let try_switch = |_| {
            let index = dice.below_wide(sound.len() as u64) as usize;
            let &[low, high] = sound.get(index)?;
            let (third, fourth) = if dice.chance(0.5) { (low, high) } else { (high, low) };
            let new = [edge(first, third), edge(second, fourth)];
            let is_sound = |edge: &Edge| edge[0] != edge[1] && !present.contains(edge);
            (new[0] != new[1] && new.iter().all(is_sound)).then_some((index, new))
        };
        let (index, new) = (0..MAX_TRIES).find_map(try_switch)?;
        present.remove(&sound.swap_remove(index));
        present.extend(new);
        sound.extend(new);
    }
    Some(sound)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::NodeId;
    use crate::random::Key;

    #[test]
    fn every_possible_degree_gives_a_simple_regular_graph() {
        for vertices in 1..=24 {
            for degree in (0..vertices).filter(|degree| degree * vertices % 2 == 0) {
                let graph = draw(vertices, degree, Key::of_trial(1, degree.into()).dice());
                for vertex in (0..vertices).map(NodeId) {
                    // `Adjacency` drops loops and repeats, so any would lower the degree.
                    assert_eq!(graph.of(vertex).len(), degree as usize);
                    assert!(
                        graph.of(vertex).iter().all(|&other| graph.of(other).contains(&vertex))
                    );
                }
            }
        }
    }

    /// The number of triangles tends to a Poisson law with mean (d − 1)³ / 6 (Bollobás, 1980).
    #[test]
    fn large_graphs_have_as_many_triangles_as_uniform_ones() {
        let triangles = |trial| {
            let graph = draw(200, 4, Key::of_trial(2, trial).dice());
            let corners = (0..200).map(NodeId).map(|vertex| {
                let around = graph.of(vertex);
                around
                    .iter()
                    .flat_map(|&other| graph.of(other))
                    .filter(|third| around.contains(third))
                    .count()
            });
            corners.sum::<usize>() as f64 / 6.0
        };
        let mean = (0..1000).map(triangles).sum::<f64>() / 1000.0;
        assert!((mean - 4.5).abs() < 0.25, "{mean}");
    }
}
