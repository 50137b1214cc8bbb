//! Units, pieces and `Shared` in scenarios.

use crate::problem::Screen;
use crate::tests::{damaged, experiment, read_scenario, seeded};
use proptest::prelude::*;

#[test]
fn a_size_or_a_rate_with_a_unit_is_the_same_case_as_its_number() {
    let table = [
        ("1 MB", "8000000", "50 Mbit/s", "ms", "50000"),
        ("1.1kB", "8800", "1.1 Gbit/s", "us", "1100"),
        ("2 KiB", "16384", "1 MiB/s", "s", "8388608"),
        ("0.4 B", "3", "3 GB/s", "ns", "24"),
        ("1e-3 Tbit", "1e9", "0.7 kbit/s", "µs", "0.0007"),
    ];
    for (size, bits, rate, unit, number) in table {
        let cases = |size: &str, rate: &str| {
            let fields = format!(
                "rumor_bits: {size}, timing: Async(bandwidth: {rate}), time_unit: {unit:?}"
            );
            experiment(&format!("(protocol: Gp, nodes: 2, {fields})")).description.cases
        };
        assert_eq!(cases(&format!("{size:?}"), &format!("{rate:?}")), cases(bits, number));
    }
}

#[test]
fn what_does_not_go_together_is_refused_with_the_remedy() {
    let table = [
        (r#"rumor_bits: "1 Mb""#, "`Mbit` or `MB`"),
        (r#"rumor_bits: "1 KB""#, "`kB` or `KiB`"),
        (r#"rumor_bits: "1 MB/s""#, "write `MB`"),
        (r#"rumor_bits: "-1 MB""#, "out of range"),
        (r#"rumor_bits: Doubling(from: "1 kB", to: 1e6)"#, "must be a number"),
        (r#"time_unit: "ms", timing: Async(bandwidth: "50 Mbps")"#, "`Mbit/s`"),
        (r#"time_unit: "ms", timing: Async(bandwidth: "0 MB/s")"#, "out of range"),
        (r#"time_unit: "ticks", timing: Async(bandwidth: "50 Mbit/s")"#, "needs a `time_unit`"),
        ("rumor_bits: 1, timing: Async(contention: Shared)", "needs a `bandwidth`"),
        ("timing: Async(bandwidth: 1, contention: Shared)", "above 0"),
        ("timing: Async(bandwidth: InTurn([1, 2]))", "need `Shared`"),
        (
            "timing: Async(link_delay: Racks(size: 2, within: 1, between: 1, uplink: 5))",
            "needs `Shared`",
        ),
        ("rumor_bits: 1, timing: Async(bandwidth: FromGraph, contention: Shared)", "in GML"),
        ("rumor_bits: 1, timing: Async(bandwidth: 1, contention: Shared(uploads: 0))", "from 1"),
        ("pieces: 2, timing: Async(contention: LogP())", "`contention: Shared(uploads: 1)`"),
        ("pieces: [2, 8], needed: 4", "4 pieces cannot be needed of 2"),
        ("pieces: 65537", "from 1 to 65536"),
        ("pieces: 2, timing: Rounds, require: [Whispering]", "not judged"),
    ];
    let of_protocols = [
        ("Tree(shape: Knomial(1)), nodes: 8", "`Kary(1)`"),
        ("GossipSub(flood_publish: true), nodes: 8", "needs a count for `peers`"),
        ("GossipSub(peers: All, gossip_factor: 0.25), nodes: 8", "needs a count for `peers`"),
        ("Gp, nodes: [8, 1e6], pieces: 4096", "too many"),
    ];
    let table = table.map(|(fields, words)| (format!("Gp, nodes: 8, {fields}"), words));
    for (fields, words) in table.into_iter().chain(of_protocols.map(|it| (it.0.into(), it.1))) {
        let text = format!("(protocol: {fields})");
        let error = read_scenario(text.as_bytes()).err().expect(&text).as_error(Screen::LOG);
        assert!([words, "test.ron:1:", "help:"].iter().all(|part| error.contains(part)), "{error}");
    }
}

#[test]
fn a_bandwidth_under_an_unsuited_model_gets_a_warning() {
    let table = [
        ("Flood", "", "several copies at once"),
        ("Gp, pieces: 2", "", "several copies at once"),
        ("Gp", "", ""),
        ("Flood", "contention: None", ""),
        ("GossipSub", "contention: LogP()", "validated under `Shared`"),
        ("GossipSub", "contention: Shared", ""),
    ];
    for (protocol, contention, words) in table {
        let timing = format!("Async(bandwidth: 1, {contention})");
        super::tests::assert_warns(
            &format!("(protocol: {protocol}, nodes: 8, rumor_bits: 9, timing: {timing})"),
            words,
        );
    }
}

const LARGE: &str = r#"(protocol: [GossipSub(peers: 7, gossip_factor: 0.2), Tree(shape: Knomial(3), handoff: true)],
    nodes: 10, rumor_bits: ["1 MB", 800], pieces: [2, "n"], needed: [None, 2], time_unit: "ms", timing: Async(
    link_delay: Racks(size: 2, within: 1, between: 2, uplink: "1 Gbit/s"), contention: Shared(uploads: [All, 8], source_rate: 5),
    bandwidth: [Mixture([(0.8, Rates(up: "5 MiB/s", down: 7)), (0.2, "1e3 kbit/s")]), InTurn([1, 2])]))"#;

#[test]
fn pieces_and_needed_sweep_last_and_the_lists_of_rates_do_not_sweep() {
    let cases = experiment(LARGE).cases;
    let pieces = cases.iter().map(|case| (case.model.pieces.count, case.model.pieces.needed));
    assert_eq!(
        (cases.len(), Vec::from_iter(pieces.take(4))),
        (64, vec![(2, 2), (2, 2), (10, 10), (10, 2)])
    );
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn a_damaged_large_rumor_is_read_or_refused_with_a_remedy(bytes in damaged(&[LARGE])) {
        match read_scenario(&bytes) {
            Ok(scenario) => prop_assert!(!scenario.cases.is_empty()),
            Err(problem) => prop_assert!(problem.as_error(Screen::LOG).contains("help:")),
        }
    }
}
