//! The random graph G(n, p), given that it is connected.

use super::Adjacency;
use crate::random::Dice;

/// A trial may be expected to draw so many graphs, or more while they have so many vertices in all.
const MAX_DRAWS: f64 = 100.0;
const MAX_VERTICES_DRAWN: f64 = 1e6;

/// Whether a connected graph comes up soon enough.
pub(super) fn is_feasible(vertices: u32, p: f64) -> bool {
    let draws = MAX_DRAWS.max(MAX_VERTICES_DRAWN / f64::from(vertices));
    (0.0..=1.0).contains(&p) && most_chance_connected(vertices, p) * draws >= 1.0
}

/// A probability of an edge at which most graphs are connected.
pub(crate) fn ample(vertices: u32) -> f64 {
    let n = f64::from(vertices);
    (libm::log(n) + 1.0) / n
}

/// The first factor of the exact chance in van der Hofstad and Spencer, *Counting Connected Graphs
/// Asymptotically*. The other is at least 1 / n, and tends to 1 as the mean degree grows.
fn most_chance_connected(vertices: u32, p: f64) -> f64 {
    let n = f64::from(vertices);
    libm::pow(-libm::expm1(n * libm::log1p(-p)), n - 1.0)
}

pub(super) fn draw(vertices: u32, p: f64, mut dice: Dice) -> Adjacency {
    loop {
        let graph = Adjacency::undirected(vertices, &edges(vertices, p, &mut dice));
        if graph.first_unreachable().is_none() {
            return graph;
        }
    }
}

/// Goes through all pairs in order, and draws how many lie between one edge and the next.
fn edges(vertices: u32, p: f64, dice: &mut Dice) -> Vec<[u32; 2]> {
    let log_absent = libm::log1p(-p);
    let mut edges = Vec::new();
    let (mut low, mut high) = (0u64, 1);
    loop {
        low = low.saturating_add((libm::log(dice.roll().unit()) / log_absent) as u64);
        while high < vertices && low >= high.into() {
            low -= u64::from(high);
            high += 1;
        }
        if high >= vertices {
            return edges;
        }
        edges.push([low as u32, high]);
        low += 1;
    }
}
