//! Rumors in pieces, and the protocols that are made for them.

use super::engines::{INITIAL, LATER, protocols, timings};
use super::*;
use crate::protocol::Property;
use proptest::prelude::*;
use std::collections::BTreeSet;

const CONTENTIONS: &[&str] = &[
    "",
    "bandwidth: 10, detector: Timeout(9), loss: 0.1",
    "bandwidth: 10, contention: Shared",
    "bandwidth: Mixture([(1, 3), (1, Rates(up: 40, down: 9))]), contention: Shared(uploads: 2), detector: After(5)",
    "bandwidth: 10, contention: Shared(uploads: 1), detector: Timeout(6), loss: 0.05",
    "bandwidth: 10, contention: Shared, detector: Timeout(4), partition: Split(share: 0.4, from: 2, until: 9)",
];

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn every_protocol_keeps_its_promises_with_flows_and_pieces_on_both_engines(
        protocol in prop_oneof![3 => protocols(), 1 => select(&[
            "GpUniform(handoff: true)",
            "GpUniform(encoding: Incidence, handoff: true)",
            "GpWide(shuffled: true, handoff: true)",
            "Tree(shape: Knomial(3), correction: Checked, shuffled: true, handoff: true)",
            "GossipSub(overlay: Ring, heartbeat: 2, iwant: Every, idontwant: true, peers: 5, gossip_factor: 0.5, flood_publish: true)",
        ]).prop_map(String::from)],
        nodes in 1u32..20,
        pieces in 1u32..4,
        failures in select([&INITIAL[..], &LATER, &LATER].concat()),
        timing in timings(CONTENTIONS),
        seed: u64,
    ) {
        let fields = format!(
            "protocol: {protocol}, nodes: {nodes}, pieces: {pieces}, rumor_bits: 30, failures: {failures}, \
             timing: {timing}, seed: {seed}, max_requests: 1500, measure: [Copies, MaxLoad, TimeTo(0.5)]"
        );
        let case = case(&fields);
        let record = run(&case, 1).remove(0);
        prop_assert!(record.broken.is_empty(), "{}", fields);
        prop_assert_eq!(&run_on(Method::Reference, &case, 1)[0], &record, "{}", fields);
        let traced = case.install().trace_piece(0, pieces - 1, Detail::Steps, &Progress::new());
        prop_assert_eq!(traced.unwrap().0, Record { curve: Default::default(), ..record }, "{}", fields);
    }
}

/// Who called whom for a piece, and when.
fn calls_of(fields: &str, piece: u32) -> Vec<(u32, u32, f64)> {
    let traced = case(fields).install().trace_piece(0, piece, Detail::Calls, &Progress::new());
    traced.unwrap().1.calls.iter().map(|call| (call.caller.0, call.callee.0, call.sent)).collect()
}

fn pairs_of(fields: &str, piece: u32) -> BTreeSet<(u32, u32)> {
    calls_of(fields, piece).into_iter().map(|(caller, callee, _)| (caller, callee)).collect()
}

#[test]
fn the_first_piece_has_the_draws_of_a_whole_rumor_and_the_others_their_own() {
    for protocol in ["Gp", "GpUniform", "Mongering", "Memberlist"] {
        let timing = "Async(link_delay: Uniform(min: 1, max: 2), jitter: Exponential(mean: 1))";
        let whole =
            format!("protocol: {protocol}, nodes: 30, failures: Random(0.2), timing: {timing}");
        let pieces = format!("{whole}, pieces: 3");
        assert_eq!(calls_of(&pieces, 0), calls_of(&whole, 0), "{protocol}");
        assert_ne!(calls_of(&pieces, 1), calls_of(&whole, 0), "{protocol}");
        assert_eq!(pairs_of(&pieces, 2) == pairs_of(&whole, 0), protocol == "Gp", "{protocol}");
    }
}

#[test]
fn all_pieces_share_the_hosts_the_links_the_overlay_and_the_peers() {
    let timing = "Async(link_delay: Uniform(min: 1, max: 2))";
    let flood = format!(
        "protocol: Flood(overlay: Regular(4)), nodes: 30, pieces: 2, timing: {timing}, \
         failures: Midrun(fraction: 0.2, at: Uniform(min: 0, max: 5))"
    );
    assert_eq!(calls_of(&flood, 1), calls_of(&flood, 0));
    let publish = "protocol: GossipSub(peers: 10, flood_publish: true), nodes: 50, pieces: 2";
    let told =
        |piece| BTreeSet::from_iter(pairs_of(publish, piece).into_iter().filter(|it| it.0 == 0));
    assert_eq!((told(0).len(), told(0)), (10, told(1)));
}

#[test]
fn in_rounds_a_node_sends_one_piece_a_round() {
    let rounds = |shape| {
        spread(&trial(&format!(
            "protocol: Tree(shape: {shape}), nodes: 16, pieces: 5, timing: Rounds"
        )))
    };
    assert_eq!([rounds("Kary(1)"), rounds("Binomial")], [5.0 + 16.0 - 2.0, 5.0 * 4.0]);
}

/// Each of 5 pieces gets through with probability 0.7.
#[test]
fn a_node_is_informed_by_as_many_pieces_as_are_needed() {
    let law = [0.99757, 0.96922, 0.83692, 0.52822, 0.16807];
    for (needed, share) in (1..).zip(law) {
        let fields = format!(
            "protocol: Tree, nodes: 2, pieces: 5, needed: {needed}, timing: Rounds(loss: 0.3)"
        );
        assert_mean(&trials(4000, &fields), |record| f64::from(record.informed - 1), share, 0.0);
    }
}

#[test]
fn requests_are_judged_for_each_piece_by_itself() {
    let record = trial("protocol: Gp, nodes: 9, pieces: 4, failures: First(0.25), timing: Rounds");
    assert_eq!((record.requests, record.failed), (32, Default::default()));
    // Each informed node makes one useless call, so a piece takes an odd number. Two may take 8.
    let records = trials(300, "protocol: Mongering(k: 1), nodes: 5, pieces: 2");
    assert!(records.iter().any(|record| record.requests == 8));
    assert!(records.iter().all(|record| record.failed.contains(Property::MinimalRequests)));
}

#[test]
fn with_a_handoff_the_source_sends_one_copy_to_the_first_live_node() {
    for protocol in ["GpUniform(handoff: true)", "GpWide(handoff: true, shuffled: true)"] {
        for (crashed, record) in under_every_crash_set(&format!("protocol: {protocol}, nodes: 7")) {
            assert!(record.failed.is_empty(), "{protocol} {crashed:?}");
        }
        let fields = format!("protocol: {protocol}, nodes: 40, failures: First(0.5)");
        let to_live = pairs_of(&fields, 0).into_iter().filter(|&(from, to)| from == 0 && to > 20);
        assert_eq!(to_live.count(), 1);
    }
    let turbine = pairs_of("protocol: Tree(shape: Kary(2), handoff: true), nodes: 6", 0);
    assert_eq!(turbine, BTreeSet::from([(0, 1), (1, 2), (1, 3), (2, 4), (3, 5)]));
    let first_child = |trial| {
        let case = case("protocol: Tree(shape: Kary(1), shuffled: true), nodes: 5");
        case.install().trace(trial, Detail::Calls, &Progress::new()).unwrap().1.calls[0].callee.0
    };
    assert_eq!(BTreeSet::from_iter((0..40).map(first_child)), BTreeSet::from([1, 2, 3, 4]));
}

/// The figures are from a separate program, in units of one copy's time.
#[test]
fn gp_needs_a_handoff_to_gain_from_pieces() {
    let table = [
        ("GpUniform", "None", 10.0),
        ("GpUniform(handoff: true)", "None", 2.11),
        ("GpUniform(handoff: true)", "Random(0.25)", 2.13),
    ];
    for (protocol, failures, copies) in table {
        let record = trial(&format!(
            "protocol: {protocol}, nodes: 1000, failures: {failures}, pieces: 64, rumor_bits: 1e12, \
             timing: Async(link_delay: 0, bandwidth: 1e12, contention: Shared(uploads: 8))"
        ));
        assert!((spread(&record) / copies - 1.0).abs() < 0.08, "{}", spread(&record));
    }
}

#[test]
fn gossipsub_offers_to_its_share_of_its_peers_and_takes_up_one_offer_or_every() {
    let offers = |parameters| {
        let protocol = format!("GossipSub(overlay: Regular(0), history: 1, {parameters})");
        let record = trial(&format!("protocol: {protocol}, nodes: 101, failures: First(1.0)"));
        record.messages.unwrap()
    };
    let table = [
        ("lazy: 3", 3),
        ("lazy: 9, peers: 4", 4),
        ("peers: 100, gossip_factor: 0.29", 29),
        ("peers: 500, gossip_factor: 0.5", 50),
        ("peers: 20, gossip_factor: 0.25", 6),
    ];
    for (parameters, expected) in table {
        assert_eq!(offers(parameters), expected, "{parameters}");
    }
    // Three offers arrive before the first copy does.
    let wants = |iwant| {
        let protocol = format!("GossipSub(overlay: Regular(0), heartbeat: 1, iwant: {iwant})");
        trial(&format!("protocol: {protocol}, nodes: 2, timing: Async(link_delay: 10)")).requests
    };
    assert_eq!([wants("One"), wants("Every")], [1, 3]);
}
