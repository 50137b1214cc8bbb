//! The generated overlays, against their definitions and against exact laws.

use super::*;
use crate::protocol::{Neighbours, Overlay};
use crate::random::Key;
use std::collections::{BTreeMap, BTreeSet};

fn built(overlay: &Overlay, nodes: u32, trial: u64) -> Neighbours {
    overlay.build(nodes, Key::of_trial(7, trial).dice())
}

fn lists(graph: &Neighbours, nodes: u32) -> Vec<Vec<u32>> {
    (0..nodes).map(|node| graph.of(NodeId(node)).map(|other| other.0).collect()).collect()
}

fn edge_count(graph: &Neighbours, nodes: u32) -> u32 {
    (0..nodes).map(|node| graph.degree(NodeId(node))).sum::<u32>() / 2
}

#[track_caller]
fn assert_share(count: usize, draws: u64, expected: f64) {
    let allowed = 4.0 * (expected * (1.0 - expected) / draws as f64).sqrt();
    let share = count as f64 / draws as f64;
    assert!((share - expected).abs() <= allowed, "{share}, not {expected} ± {allowed}");
}

#[test]
fn each_fixed_shape_lists_the_neighbours_of_its_definition_in_ascending_order() {
    let apart =
        |one: u32, other: u32, ring: u32| one.abs_diff(other).min(ring - one.abs_diff(other));
    for overlay in [Overlay::Ring, Overlay::Star, Overlay::Torus, Overlay::Hypercube] {
        for nodes in (1..=64).filter(|&nodes| overlay.fits(nodes)) {
            let side = nodes.isqrt();
            let is_edge = |a: u32, b: u32| match overlay {
                Overlay::Ring => apart(a, b, nodes) == 1,
                Overlay::Star => a != b && a * b == 0,
                Overlay::Torus => {
                    apart(a / side, b / side, side) + apart(a % side, b % side, side) == 1
                }
                _ => (a ^ b).count_ones() == 1,
            };
            let graph = built(&overlay, nodes, 0);
            for (a, list) in (0..).zip(lists(&graph, nodes)) {
                assert_eq!(list, Vec::from_iter((0..nodes).filter(|&b| is_edge(a, b))));
                assert!((0..nodes).all(|b| graph.links(NodeId(a), NodeId(b)) == is_edge(a, b)));
            }
        }
    }
    let last = NodeId((1 << 31) - 1);
    let ring = built(&Overlay::Ring, 1 << 31, 0);
    assert_eq!(Vec::from_iter(ring.of(last)), [NodeId(0), NodeId(last.0 - 1)]);
    assert_eq!(built(&Overlay::Hypercube, 1 << 31, 0).nth(last, 0), NodeId(last.0 >> 1));
}

/// Of the connected graphs on four labelled vertices, 16 have three edges, 15 four, 6 five and 1 six.
#[test]
fn gnp_gives_each_connected_graph_as_often_as_its_edges_say() {
    let (p, draws) = (0.3f64, 40_000);
    let weight = |edges: i32| p.powi(edges) * (1.0 - p).powi(6 - edges);
    let connected = 16.0 * weight(3) + 15.0 * weight(4) + 6.0 * weight(5) + weight(6);
    let mut counts = BTreeMap::new();
    for trial in 0..draws {
        *counts.entry(lists(&built(&Overlay::Gnp { p }, 4, trial), 4)).or_insert(0) += 1;
    }
    assert_eq!(counts.len(), 38);
    for (graph, count) in counts {
        assert_share(count, draws, weight(graph.concat().len() as i32 / 2) / connected);
    }
}

#[test]
fn gnp_takes_extreme_probabilities() {
    assert_eq!(edge_count(&built(&Overlay::Gnp { p: 1.0 }, 30, 0), 30), 435);
    assert_eq!(edge_count(&built(&Overlay::Gnp { p: 0.0 }, 1, 0), 1), 0);
    assert_eq!(edge_count(&built(&Overlay::Gnp { p: 1e-4 }, 2, 0), 2), 1);
    let edges = edge_count(&built(&Overlay::Gnp { p: 0.001 }, 20_000, 0), 20_000);
    assert_share(edges as usize, 20_000 * 19_999 / 2, 0.001);
    for (nodes, p) in [(2, 1e-9), (1000, 0.004), (1_000_000, 1e-5), (5, f64::NAN), (5, 1.5)] {
        assert!(!Overlay::Gnp { p }.fits(nodes), "{nodes} {p}");
    }
}

/// The share of degree k tends to 2m(m + 1) / (k(k + 1)(k + 2)) (Bollobás, Riordan, Spencer and
/// Tusnády, 2001), so that of degree k or more to m(m + 1) / (k(k + 1)).
#[test]
fn preferential_attachment_has_the_tail_of_its_power_law() {
    let nodes = 50_000;
    for m in [1, 3] {
        let graph = built(&Overlay::PreferentialAttachment { m }, nodes, 0);
        assert_eq!(edge_count(&graph, nodes), m * (nodes - m));
        for k in [4, 10, 50] {
            let count = (0..nodes).filter(|&node| graph.degree(NodeId(node)) >= k).count();
            assert_share(count, nodes.into(), f64::from(m * (m + 1)) / f64::from(k * (k + 1)));
        }
    }
}

#[test]
fn preferential_attachment_grows_from_a_star_and_starts_anywhere() {
    let star = Overlay::PreferentialAttachment { m: 4 };
    let is_centre = |&trial: &u64| built(&star, 5, trial).degree(NodeId::SOURCE) == 4;
    assert_share((0..4000).filter(is_centre).count(), 4000, 0.2);
}

#[test]
fn push_takes_its_exact_time_on_a_star() {
    let harmonic: f64 = (1..12).map(|leaves| 1.0 / f64::from(leaves)).sum();
    assert_mean(&in_rounds(4000, "Push(overlay: Star)", 12), spread, 11.0 * harmonic, 0.0);
    // From a leaf it takes one round to the centre, and then one leaf fewer is left.
    let from_leaf = 1.0 + 11.0 * (harmonic - 1.0 / 11.0);
    let from_any = (11.0 * harmonic + 11.0 * from_leaf) / 12.0;
    assert_mean(&in_rounds(4000, "Push(overlay: Star(source: Random))", 12), spread, from_any, 0.0);
}

fn in_rounds(count: u64, protocol: &str, nodes: u32) -> Vec<Record> {
    trials(count, &format!("protocol: {protocol}, nodes: {nodes}, timing: Rounds"))
}

/// The means are from a separate program.
#[test]
fn quasirandom_beats_push_by_the_known_margin() {
    let table = [
        ("Push(overlay: Hypercube)", 24.85, 0.25),
        ("Quasirandom(overlay: Hypercube)", 22.41, 0.16),
        ("Push(overlay: Regular(12))", 22.77, 0.22),
        ("Quasirandom(overlay: Regular(12))", 19.54, 0.15),
    ];
    for (protocol, mean, slack) in table {
        assert_mean(&in_rounds(50, protocol, 4096), spread, mean, slack);
    }
}

/// The centre meets each leaf once in n − 1 rounds, wherever it starts.
#[test]
fn quasirandom_goes_round_its_list_from_any_place() {
    assert!(in_rounds(50, "Quasirandom(overlay: Star)", 9).iter().all(|it| spread(it) == 8.0));
    let fields = "protocol: Quasirandom(overlay: Star), nodes: 5, failures: Nodes([1, 2, 4])";
    let records = trials(2000, &format!("{fields}, timing: Rounds"));
    for round in [1.0, 2.0, 3.0, 4.0] {
        assert_share(records.iter().filter(|it| spread(it) == round).count(), 2000, 0.25);
    }
}

/// The limits are from Fountoulakis and Panagiotou, arXiv:1002.3518, and from arXiv:1001.3056.
#[test]
fn the_time_of_push_grows_with_the_published_slopes() {
    let table = [("Regular(4)", 0.0, 3.335), ("Regular(12)", 0.0, 2.608), ("Complete", 0.5, 4.466)];
    for (overlay, loss, slope) in table {
        let run = |count, nodes| {
            let timing = format!("timing: Rounds(loss: {loss})");
            trials(count, &format!("protocol: Push(overlay: {overlay}), nodes: {nodes}, {timing}"))
        };
        let (small, _) = moments(&run(1000, 64), spread);
        let measured = |record: &Record| (spread(record) - small) / 64f64.ln();
        assert_mean(&run(50, 4096), measured, slope, 0.03 * slope);
    }
}

#[test]
fn a_source_swaps_its_number_with_the_first_vertex_and_the_lists_still_ascend() {
    let graphs = [Overlay::Star, Overlay::Gnp { p: 0.3 }, Overlay::Gnp { p: 0.8 }];
    for (graph, trial) in graphs.iter().flat_map(|graph| (0..20).map(move |it| (graph, it))) {
        let plain = lists(&built(graph, 9, trial), 9);
        for source in 0..9 {
            let mut numbers = Vec::from_iter(0..9);
            numbers.swap(0, source);
            let overlay =
                Overlay::WithSource { graph: graph.clone().into(), source: Some(source as u32) };
            for (&vertex, list) in numbers.iter().zip(lists(&built(&overlay, 9, trial), 9)) {
                let neighbours = plain[vertex as usize].iter().map(|&it| numbers[it as usize]);
                assert_eq!(list, Vec::from_iter(BTreeSet::from_iter(neighbours)));
            }
        }
    }
}

/// A flood with `echo` sends two messages along each edge, and one without spares n − 1 of them.
#[test]
fn all_protocols_meet_the_same_graph_in_a_trial_and_another_in_the_next() {
    let messages = |echo| {
        let fields = format!("protocol: Flood(overlay: Gnp(p: 0.2), echo: {echo}), nodes: 40");
        Vec::from_iter(trials(20, &fields).iter().map(|record| record.requests))
    };
    let with_echo = messages(true);
    assert_eq!(Vec::from_iter(messages(false).iter().map(|count| count + 39)), with_echo);
    assert!(with_echo.iter().any(|&count| count != with_echo[0]));
}
