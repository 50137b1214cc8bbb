//! The protocols that stand for real systems, against runs of those systems and against exact laws.

use super::*;
use crate::Verdict;
use crate::protocol::Property;

/// A scenario's value for an overlay of these edges, and the file that must outlive it.
fn overlay_of(
    edges: impl IntoIterator<Item = (u32, u32)>,
    nodes: u32,
) -> (String, tempfile::NamedTempFile) {
    let vertices: String = (0..nodes).map(|id| format!("node [ id {id} ]\n")).collect();
    let edges: String = edges
        .into_iter()
        .map(|(from, to)| format!("edge [ source {from} target {to} km {} ]\n", from + to))
        .collect();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, format!("graph [ {vertices} {edges} ]")).unwrap();
    (format!("Graph(file: {:?})", file.path()), file)
}

fn informed(record: &Record) -> f64 {
    record.informed.into()
}

#[test]
fn a_wide_node_has_its_calls_open_together_and_in_rounds_starts_one_a_round() {
    for star in ["GpWide(width: 8)", "SlurmTree", "Tree(shape: Kary(8))"] {
        let time =
            |timing| spread(&trial(&format!("protocol: {star}, nodes: 9, timing: {timing}")));
        assert_eq!(time("Async(link_delay: 10)"), 10.0, "{star}");
        assert_eq!(time("Async(link_delay: 10, processing: 1, speed: 2)"), 14.0, "{star}");
        assert_eq!(time("Rounds"), 8.0, "{star}");
    }
}

/// From Slurm at 284c3b95f0: its `_set_span` was run, and its manual gives 4,368 nodes for three
/// hops.
#[test]
fn the_slurm_tree_has_the_hops_and_blocks_of_slurm() {
    for (others, hops) in [(16, 1), (17, 2), (272, 2), (273, 3), (4368, 3), (4369, 4)] {
        let record = trial(&format!("protocol: SlurmTree, nodes: {}", others + 1));
        assert_eq!(spread(&record), f64::from(hops));
    }
    let heads = |fields: &str| {
        let calls = trace(fields).1.calls;
        calls.iter().filter(|call| call.caller.0 == 0).map(|call| call.callee.0).collect::<Vec<_>>()
    };
    // Its test 133.1 expects blocks of 8 here.
    assert_eq!(
        heads("protocol: SlurmTree(width: 50), nodes: 401"),
        Vec::from_iter((1..401).step_by(8))
    );
    assert_eq!(heads("protocol: SlurmTree(width: 3), nodes: 12"), [1, 5, 9]);
    assert_eq!(
        heads("protocol: SlurmTree(width: 3), nodes: 12, failures: Nodes([5])"),
        [1, 5, 9, 6, 7, 8]
    );
}

#[test]
fn the_critical_path_of_a_wide_tree_has_only_the_calls_that_were_waited_for() {
    let (record, trace) = trace(
        "protocol: SlurmTree(width: 3), nodes: 12, failures: Nodes([5]), timing: Async(processing: 1, detector: After(50))",
    );
    let path = trace.critical_path(Some(completion(&record)));
    assert_eq!(Vec::from_iter(path.iter().map(|&call| trace.calls[call].callee.0)), [5, 8]);
}

/// The figures are from a separate simulator in Python.
#[test]
fn a_wide_tree_waits_behind_few_failures_whatever_the_crashes() {
    let slow = "timing: Async(detector: After(100))";
    for (protocol, worst) in [
        ("Gp", 801.0),
        ("GpWide(width: 2)", 201.0),
        ("GpWide(width: 3)", 101.0),
        ("GpWide(width: 2, rescue: All)", 102.0),
    ] {
        let records = under_every_crash_set(&format!("protocol: {protocol}, nodes: 10, {slow}"));
        let times = records.map(|(_, record)| {
            assert!(record.failed.is_empty() && record.requests == 9);
            spread(&record)
        });
        assert_eq!(times.fold(0.0, f64::max), worst, "{protocol}");
    }
    for (protocol, time) in [
        ("Gp", 25619.0),
        ("GpWide", 401.0),
        ("GpWide(width: 16)", 201.0),
        ("GpWide(rescue: All)", 101.0),
    ] {
        let fields = format!("protocol: {protocol}, nodes: 1025, failures: First(0.25), {slow}");
        assert_eq!(spread(&trial(&fields)), time, "{protocol}");
    }
    for (crashed, times) in [("1", (101.0, 102.0)), ("1, 2", (101.0, 200.0))] {
        let record = trial(&format!(
            "protocol: SlurmTree, nodes: 273, failures: Nodes([{crashed}]), {slow}"
        ));
        assert_eq!((spread(&record), completion(&record)), times);
    }
}

/// The times are networkx's eccentricities of node 0 in `circulant_graph`. Each live node sends
/// 2(⌊log(n/2)⌋ + 1) copies.
#[test]
fn the_flood_of_ulfm_takes_the_distances_of_the_binomial_graph() {
    let powers = "1, 2, 4, 8, 16, 32, 64, 128, 256";
    for (nodes, crashed, time, requests) in [
        (16, "", 2.0, 128),
        (100, "", 4.0, 1200),
        (1024, "", 5.0, 20480),
        (1024, powers, 6.0, 20300),
    ] {
        let record = trial(&format!(
            "protocol: Flood(echo: true), nodes: {nodes}, failures: Nodes([{crashed}])"
        ));
        assert_eq!((spread(&record), record.requests), (time, requests));
    }
}

#[test]
fn a_flood_follows_the_shortest_paths_and_sends_2m_minus_n_plus_1_copies() {
    // Each edge is as long as the sum of its ends. Node 4 is nearest by way of 1.
    let edges = [(0, 1), (0, 2), (1, 2), (1, 4), (2, 3), (3, 4), (4, 5), (3, 5)];
    let (graph, _file) = overlay_of(edges, 6);
    let links = graph.replace(')', ", weight: \"km\")");
    for protocol in ["Flood(", "GossipSub(lazy: 0, "] {
        let (record, trace) = trace(&format!(
            "protocol: {protocol}overlay: {graph}), nodes: 6, timing: Async(link_delay: {links})"
        ));
        let mut news: Vec<_> = trace.calls.iter().filter_map(|call| call.informed).collect();
        news.sort_by_key(|&(node, _)| node);
        assert_eq!(Vec::from_iter(news.iter().map(|&(_, time)| time)), [1.0, 2.0, 7.0, 6.0, 15.0]);
        assert_eq!(record.requests, 2 * 8 - 6 + 1);
    }
}

/// From running hashicorp/memberlist 0.2.2 with `DefaultLANConfig` in virtual time, with delays of
/// 1 ms and without probes. Each figure has its standard error.
#[test]
fn memberlist_spreads_as_fast_and_as_far_as_the_real_one() {
    let table = [
        (4, "None", [686.8, 8.0], [100.0, 0.01]),
        (2, "None", [692.9, 8.1], [99.79, 0.03]),
        (1, "None", [684.7, 4.9], [94.35, 0.10]),
        (4, "Exactly(0.303)", [894.4, 11.3], [69.985, 0.009]),
        (4, "Late(fraction: 0.101, until: 1000)", [1358.0, 16.0], [99.46, 0.07]),
    ];
    for (retransmit, failures, [time, time_error], [reached, reach_error]) in table {
        let records = trials(
            1500,
            &format!(
                "protocol: Memberlist(retransmit: {retransmit}), nodes: 100, failures: {failures}"
            ),
        );
        assert_mean(&records, spread, time, 2.0 * time_error);
        assert_mean(&records, informed, reached, 2.0 * reach_error);
        assert!(
            records
                .iter()
                .all(|record| record.requests == u64::from(3 * retransmit * record.informed))
        );
    }
    assert_eq!(trial("protocol: Memberlist, nodes: 99").requests, 8 * 99);
}

/// The values are from a Markov chain over the number informed, with a hypergeometric step for each
/// tick.
#[test]
fn memberlist_misses_nodes_as_often_as_it_must() {
    let reaches_all =
        |record: &Record| f64::from(u8::from(!record.failed.contains(Property::AllInformed)));
    for (parameters, mean, chance) in [
        ("retransmit: 2", Some(99.77314), 0.79810),
        ("retransmit: 1", Some(94.40356), 0.00518),
        ("fanout: 6, retransmit: 2", None, 0.81496),
    ] {
        let records = trials(4000, &format!("protocol: Memberlist({parameters}), nodes: 100"));
        assert_mean(&records, reaches_all, chance, 0.0);
        mean.into_iter().for_each(|mean| assert_mean(&records, informed, mean, 0.0));
    }
    let records = trials(400, "protocol: Memberlist(fanout: 9, retransmit: 3), nodes: 999");
    assert_mean(&records, reaches_all, 0.88842, 0.0);
}

/// From running libp2p-gossipsub 0.50.1 on 24 nodes without a mesh, where the source pushed to one
/// node. It ran in real time in a debug build, for which its time is allowed 10%.
#[test]
fn lazy_gossip_spreads_as_in_libp2p() {
    let (graph, _file) = overlay_of([(0, 1)], 24);
    let run = |lazy| {
        trials(2000, &format!("protocol: GossipSub(overlay: {graph}, lazy: {lazy}), nodes: 24"))
    };
    let records = run(2);
    assert_mean(&records, informed, 23.956, 0.03);
    assert_mean(&records, spread, 3110.0, 311.0);
    assert_mean(&run(1), informed, 22.77, 0.3);
}

/// The asynchronous push-pull of Acan, Collevecchio, Mehrabian and Wormald, in which an edge uv fires
/// at the rate 1/deg u + 1/deg v. The means are from Markov chains over the informed sets.
#[test]
fn push_pull_on_a_graph_has_the_exact_mean() {
    let cube = (0..16).flat_map(|id| [1, 2, 4, 8].map(|bit| (id, id ^ bit)));
    let petersen =
        (0..5).flat_map(|id| [(id, (id + 1) % 5), (id, id + 5), (id + 5, (id + 2) % 5 + 5)]);
    let table: [(Vec<_>, _, _); 4] = [
        ((1..16).map(|id| (0, id)).collect(), 16, 3.11084),
        ((0..16).map(|id| (id, (id + 1) % 16)).collect(), 16, 7.5),
        (cube.collect(), 16, 3.67904),
        (petersen.collect(), 10, 2.99192),
    ];
    let run = |overlay: &str, nodes| {
        let timing = "Async(link_delay: 0, processing: Exponential(mean: 1))";
        trials(
            10_000,
            &format!("protocol: PushPull(overlay: {overlay}), nodes: {nodes}, timing: {timing}"),
        )
    };
    for (edges, nodes, mean) in table {
        let (graph, _file) = overlay_of(edges, nodes);
        assert_mean(&run(&graph, nodes), spread, mean, 0.0);
    }
    assert_mean(&run("Regular(15)", 16), spread, 3.11084, 0.0);
}

#[test]
fn gossip_on_a_graph_that_crashes_cut_promises_nothing_and_ends_unfinished() {
    let (path, _file) = overlay_of([(0, 1), (1, 2)], 3);
    let record = trial(&format!("protocol: Push(overlay: {path}), nodes: 3, failures: Nodes([1])"));
    assert!(record.times.is_none() && record.broken.is_empty() && record.informed == 1);
}

#[test]
fn check_confirms_the_promises_in_every_order() {
    let table = [
        ("GpWide(width: 2)", 7),
        ("GpWide(width: 3, rescue: All)", 6),
        ("SlurmTree(width: 2)", 7),
        ("Tree", 9),
        ("Tree(shape: Kary(2), correction: Opportunistic(1))", 4),
        ("Tree(correction: Checked)", 4),
        ("Flood", 4),
        ("Flood(overlay: Complete, echo: true)", 4),
        ("Memberlist(fanout: 1, retransmit: 2)", 4),
        ("GossipSub(overlay: Regular(1), lazy: 1, history: 1)", 4),
    ];
    for (protocol, nodes) in table {
        for timing in ["Async(contention: LogP(overhead: 1))", "Rounds"] {
            // Without rounds, the corrections of four live nodes have two million states.
            let is_large = protocol.contains("Checked") && timing != "Rounds";
            let failures = if is_large { "Nodes([1])" } else { "Random(0.5)" };
            let fields = format!(
                "protocol: {protocol}, nodes: {nodes}, failures: {failures}, timing: {timing}"
            );
            let checked = checked(&fields);
            assert!(!checked.findings.is_cut, "{fields}");
            assert!(checked.judged.iter().all(|property| !checked.is_broken(property)), "{fields}");
            let outlives_crashes =
                ["Wide", "Slurm", "Checked", "Complete"].iter().any(|word| protocol.contains(word));
            assert_eq!(checked.is_promised(Property::AllInformed), outlives_crashes, "{fields}");
            if !protocol.starts_with("Flood") && !protocol.starts_with("Gossip") {
                assert_eq!(
                    checked.verdict(Property::AllInformed) == Verdict::Holds,
                    outlives_crashes,
                    "{fields}"
                );
            }
        }
    }
}
