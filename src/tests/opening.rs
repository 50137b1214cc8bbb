//! The opening-phase protocols, within their assumptions and beyond.

use super::*;
use crate::Verdict;
use crate::protocol::Property;

const BOTH: [&str; 2] = ["Merging", "Expander"];

#[test]
fn every_crash_set_within_the_bound_leaves_no_live_node_uninformed() {
    for (protocol, live) in
        BOTH.into_iter().flat_map(|protocol| [0.25, 0.5, 0.9].map(|live| (protocol, live)))
    {
        for nodes in 1..=11 {
            let fields =
                format!("protocol: {protocol}(live: {live}), nodes: {nodes}, timing: Rounds");
            let is_within =
                |record: &Record| f64::from(nodes - record.crashed) >= live * f64::from(nodes);
            for (crashed, record) in
                under_every_crash_set(&fields).filter(|(_, record)| is_within(record))
            {
                assert_eq!(record.informed + record.crashed, nodes, "{fields}: {crashed:?}");
                assert!(record.times.is_some() && !record.failed.contains(Property::Whispering));
            }
        }
    }
}

#[test]
fn the_sparse_expander_informs_everyone_too() {
    for failures in ["Exactly(0.1)", "First(0.1)"] {
        let fields = format!(
            "protocol: Expander(live: 0.9), nodes: 500, failures: {failures}, timing: Rounds"
        );
        assert!(trials(10, &fields).iter().all(|record| record.informed == 450));
    }
}

#[test]
fn rounds_and_requests_are_those_of_an_independent_prototype() {
    let table = [
        ("Merging(live: 0.5)", 256, 143.0, 16.0),
        ("Merging(live: 0.5)", 4096, 311.0, 26.0),
        ("Expander(live: 0.5)", 256, 401.0, 13.7),
        ("Expander(live: 0.5)", 4096, 5785.0, 182.0),
        ("Expander(live: 0.5, degree: 16)", 256, 337.0, 15.8),
        ("Expander(live: 0.5, degree: 16)", 4096, 665.0, 22.1),
    ];
    for (protocol, nodes, rounds, requests) in table {
        let record = trial(&format!("protocol: {protocol}, nodes: {nodes}, timing: Rounds"));
        // The stored graph of `Expander` is random, and not the prototype's.
        let is_near = |measured: f64, expected: f64| (measured / expected - 1.0).abs() < 0.03;
        if protocol.starts_with("Merging") {
            assert_eq!(
                completion(&record),
                rounds,
                "{protocol} has no graph, and a fixed timetable"
            );
        }
        let per_node = record.requests as f64 / f64::from(nodes);
        assert!(
            is_near(completion(&record), rounds) && is_near(per_node, requests),
            "{protocol}: {record:?}"
        );
    }
}

#[test]
fn nodes_are_lost_beyond_the_bound_and_without_a_common_clock() {
    for protocol in BOTH {
        for model in [
            "failures: First(0.95), timing: Rounds",
            "timing: Async(speed: LogNormal(median: 1, sigma: 0.5))",
        ] {
            let record = trial(&format!("protocol: {protocol}(live: 0.5), nodes: 256, {model}"));
            assert!(
                record.failed.contains(Property::AllInformed) && record.broken.is_empty(),
                "{protocol}, {model}"
            );
        }
    }
}

#[test]
fn the_search_confirms_them_in_rounds_and_catches_them_without_a_clock() {
    for (protocol, nodes) in [("Merging", 3), ("Expander", 2)] {
        let in_rounds = checked(&format!(
            "protocol: {protocol}, nodes: 6, failures: Random(0.5), timing: Rounds"
        ));
        assert_eq!(
            in_rounds.scope.dice,
            crate::tasks::check::scope::Coverage::NoDice,
            "all trials would be alike"
        );
        assert!(
            !in_rounds.findings.is_cut
                && in_rounds.judged.iter().all(|property| !in_rounds.is_broken(property))
        );
        let unclocked = checked(&format!("protocol: {protocol}, nodes: {nodes}"));
        assert_eq!(unclocked.verdict(Property::AllInformed), Verdict::Violated, "{protocol}");
    }
}
