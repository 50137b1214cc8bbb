//! The paper's protocols under its own assumptions.

use super::*;
use crate::analysis::{self, Law};
use crate::protocol::{Properties, Property};
use proptest::prelude::*;

fn pairs(trace: &Trace) -> Vec<(u32, u32)> {
    trace.calls.iter().map(|call| (call.caller.0, call.callee.0)).collect()
}

fn ceil_log(count: u32) -> f64 {
    f64::from(count).log2().ceil()
}

#[test]
fn gp_makes_the_calls_of_figure_2() {
    let (record, trace) = trace("protocol: Gp, nodes: 5, failures: Nodes([2, 3]), timing: Rounds");
    assert_eq!(completion(&record), 3.0);
    assert_eq!(pairs(&trace), [(0, 1), (0, 2), (1, 3), (0, 4)]);
    assert_eq!(trace.critical_path(Some(3.0)), [0, 1, 3]);
}

#[test]
fn without_failures_the_informed_nodes_double_in_each_round() {
    for protocol in ["Gp", "GpUniform", "GpStored", "Wakeup", "GpRepair", "Xor", "XorClocked"] {
        for nodes in (1..=70).chain([1023, 1024, 1025]) {
            let record = trial(&format!("protocol: {protocol}, nodes: {nodes}, timing: Rounds"));
            assert_eq!(
                (completion(&record), record.failed),
                (ceil_log(nodes), Properties::NONE),
                "{protocol} {nodes}"
            );
        }
    }
}

#[test]
fn small_runs_take_the_times_worked_out_on_paper() {
    let slow_detector =
        "failures: Nodes([2, 3]), timing: Async(processing: 0.5, speed: 2, detector: After(7))";
    let table = [
        ("nodes: 1025, failures: First(0.25), timing: Rounds", 266.0, 266.0),
        ("nodes: 8", 6.0, 5.0),
        (&format!("nodes: 5, {slow_detector}"), 11.75, 10.75),
        // One bit is appended, so the request takes 1 + 100 / 25, and the bare reply 1.
        ("nodes: 2, rumor_bits: 99, timing: Async(bandwidth: 25)", 6.0, 5.0),
        ("nodes: 1", 0.0, 0.0),
    ];
    for (fields, completed, spread_by) in table {
        let record = trial(&format!("protocol: Gp, {fields}"));
        assert_eq!((completion(&record), spread(&record)), (completed, spread_by), "{fields}");
    }
}

#[test]
fn lemmas_2_1_and_2_2_hold_for_every_crash_set_up_to_twelve_nodes() {
    for protocol in ["Gp", "GpUniform", "GpUniform(encoding: Incidence)", "GpStored"] {
        for nodes in 1..=12 {
            let fields = format!("protocol: {protocol}, nodes: {nodes}, timing: Rounds");
            for (crashed, record) in under_every_crash_set(&fields) {
                let count = crashed.len() as u32;
                let bound = f64::from(count) + ceil_log(nodes - count);
                assert_eq!(
                    (record.informed, record.requests),
                    (nodes - count, u64::from(nodes) - 1)
                );
                assert!(
                    completion(&record) <= bound && record.failed.is_empty(),
                    "{fields}: {crashed:?}"
                );
                let are_first = crashed.last().is_none_or(|last| last.0 == count);
                assert!(protocol != "Gp" || !are_first || completion(&record) == bound);
            }
        }
    }
}

#[test]
fn completion_times_follow_the_exact_laws() {
    let in_rounds = |count, fields| trials(count, &format!("{fields}, timing: Rounds"));
    assert_law(
        &in_rounds(2000, "protocol: Gp, nodes: 1024, failures: Random(0.1)"),
        13.8188,
        0.999,
    );
    assert_law(
        &in_rounds(2000, "protocol: Gp, nodes: 1024, failures: Random(0.5)"),
        25.9476,
        3.213,
    );
    assert_law(
        &in_rounds(2000, "protocol: Wakeup, nodes: 1024, failures: Asleep(0.5)"),
        34.4186,
        3.742,
    );
    assert_law(
        &in_rounds(10_000, "protocol: GpUniform, nodes: 129, failures: First(0.5)"),
        15.3581,
        2.288,
    );
    assert_law(
        &in_rounds(10_000, "protocol: Gp, nodes: 129, failures: Exactly(0.5)"),
        15.3581,
        2.288,
    );
    let huge = case("protocol: Gp, nodes: 1048576, failures: Random(0.5), timing: Rounds");
    assert_law(&run_on(Method::Walk(2), &huge, 60), 66.0251, 3.930);
}

#[test]
fn the_tail_follows_the_exact_law() {
    let records = run_on(
        Method::Walk(1),
        &case("protocol: Gp, nodes: 64, failures: Random(0.25), timing: Rounds"),
        100_000,
    );
    let law = Law::of_gp(64, 0.25).unwrap();
    for rounds in 6..=15 {
        assert_mean(
            &records,
            |record| f64::from(completion(record) > rounds.into()),
            law.tail(rounds),
            1e-5,
        );
    }
}

#[test]
fn gp_without_a_clock_agrees_with_other_simulators() {
    let records = trials(3000, &format!("protocol: Gp, nodes: 1024, {BENCHMARK}"));
    assert_mean(&records, completion, 70.05, 0.0);
    assert_mean(&records, spread, 67.18, 0.0);
}

#[test]
fn every_randomized_variant_is_as_fast_as_a_uniform_order() {
    for protocol in [
        "GpUniform(encoding: Incidence)",
        "GpStored(permutations: 1e6)",
        "GpKwise(max_crashed: 0.5)",
        "GpKwise",
    ] {
        let records = trials(
            5000,
            &format!("protocol: {protocol}, nodes: 129, failures: First(0.5), timing: Rounds"),
        );
        assert_law(&records, 15.3581, 2.288);
    }
}

/// By how many standard deviations the trials over 18 and 21 rounds exceed what the exact law of a
/// uniform order expects, on 65 nodes of which the first half has crashed.
fn excess_in_the_tail(protocol: &str) -> [f64; 2] {
    let fields = format!("protocol: {protocol}, nodes: 65, failures: First(0.5), timing: Rounds");
    let records = trials(60_000, &fields);
    let law = Law::of_fixed_crashes(65, 32).unwrap();
    [18.0, 21.0].map(|rounds| {
        let late = records.iter().filter(|record| completion(record) > rounds).count();
        let expected = law.tail_at(rounds) * records.len() as f64;
        (late as f64 - expected) / expected.sqrt()
    })
}

#[test]
fn random_orders_have_the_tail_of_the_exact_law_but_two_feistel_rounds_do_not() {
    for protocol in
        ["GpUniform", "GpKwise", "GpKwise(max_crashed: 0.5, family: SwapOrNot)", "GpKeyed"]
    {
        let excess = excess_in_the_tail(protocol);
        assert!(excess.iter().all(|excess| excess.abs() < 4.0), "{protocol}: {excess:?}");
    }
    assert!(excess_in_the_tail("GpKwise(feistel_rounds: 2)").iter().all(|&excess| excess > 10.0));
}

/// The figures are those of an independent prototype, with their standard errors.
#[test]
fn gp_layered_has_the_reference_times_and_appendices_and_keeps_to_its_theorem() {
    for (nodes, crashed, offsets, bound, bits, mean, error) in [
        (257, 0.25, "Independent", 99.0, 86, 13.081, 0.009),
        (257, 0.25, "Walk", 211.0, 675, 13.488, 0.010),
        (1025, 0.25, "Independent", 134.0, 122, 16.484, 0.015),
        (1025, 0.25, "Walk", 291.0, 900, 17.166, 0.017),
        (1025, 0.5, "Independent", 185.0, 218, 24.661, 0.037),
        (1025, 0.5, "Walk", 429.0, 1342, 25.938, 0.043),
    ] {
        let protocol = format!("GpLayered(max_crashed: {crashed}, offsets: {offsets})");
        let records = trials(
            1500,
            &format!(
                "protocol: {protocol}, nodes: {nodes}, failures: First({crashed}), timing: Rounds"
            ),
        );
        assert_mean(&records, completion, mean, error);
        assert!(
            records.iter().all(|record| record.max_bits == bits && completion(record) <= bound)
        );
    }
}

#[test]
fn one_stored_permutation_falls_to_the_adversary_and_many_do_not() {
    let against = |permutations| {
        let fields = "nodes: 1025, failures: Targeted(0.25), timing: Rounds";
        trials(200, &format!("protocol: GpStored(permutations: {permutations}), {fields}"))
    };
    assert!(against(1).iter().all(|record| completion(record) == 266.0));
    // Each of t permutations begins with at least f / t crashed nodes.
    assert!(against(4).iter().all(|record| completion(record) > 64.0));
    let bound = analysis::adversary_bound(1025, 256, 3.5).unwrap().rounds;
    assert!(against(1025).iter().all(|record| completion(record) <= bound));
}

#[test]
fn appendices_have_the_sizes_of_table_1() {
    let longest = |protocol| trial(&format!("protocol: {protocol}, nodes: 1025")).max_bits;
    // An id of 11 bits and an exponent of 4.
    assert_eq!(longest("Gp"), 15);
    // The 511 ids that the first callee gets, and an end mark.
    assert_eq!(longest("GpUniform"), 512 * 11);
    assert_eq!(longest("GpUniform(encoding: Incidence)"), 1025);
    assert_eq!(longest("GpStored"), 11 + 15 + 10);
    // Two affine maps over 10 bits, and six polynomials of 32 terms over 5 bits.
    assert_eq!(longest("GpKwise"), 40 + 960 + 15);
    assert_eq!(longest("GpKeyed"), 22 + 15);
    assert_eq!(longest("Xor"), 0);
}

#[test]
fn xor_loses_the_subtree_of_a_crashed_node() {
    let record = trial("protocol: Xor, nodes: 16, failures: Nodes([1]), timing: Rounds");
    assert_eq!((record.informed, record.broken), (8, Properties::NONE));
    assert!(record.failed.contains(Property::AllInformed));
}

#[test]
fn a_fraction_of_the_nodes_is_rounded_to_the_nearest_count() {
    for (failures, nodes, crashed) in
        [("First(0.58)", 26, 15), ("Exactly(1)", 9, 8), ("Targeted(0.3)", 5, 1), ("First(1)", 1, 0)]
    {
        assert_eq!(
            trial(&format!("protocol: GpStored, nodes: {nodes}, failures: {failures}")).crashed,
            crashed
        );
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn every_variant_builds_the_same_tree_in_rounds_and_under_wild_delays(
        protocol in prop::sample::select(&VARIANTS),
        nodes in prop_oneof![1u32..6, 1u32..400],
        share in 0.0..=1.0,
        seed: u64,
    ) {
        let fields = format!("protocol: {protocol}, nodes: {nodes}, failures: Random({share:?}), \
                              seed: {seed}");
        let trees = ["Rounds", WILD].map(|timing| {
            let (record, trace) = trace(&format!("{fields}, timing: {timing}"));
            assert_eq!(record.informed + record.crashed, nodes);
            assert_eq!(record.requests, u64::from(nodes) - 1);
            assert_eq!(record.broken, Properties::NONE);
            let mut calls = pairs(&trace);
            // A stable sort keeps each caller's own order.
            calls.sort_by_key(|&(caller, _)| caller);
            (calls, record.max_bits, record.total_bits)
        });
        prop_assert_eq!(&trees[0], &trees[1]);
    }

    #[test]
    fn one_more_crash_never_makes_gp_faster(
        crashed in prop::collection::vec(any::<bool>(), 1..100),
        extra: prop::sample::Index,
    ) {
        let rounds = |crashed: &[bool]| {
            let ids: Vec<_> = (1..=crashed.len()).filter(|id| crashed[id - 1]).collect();
            completion(&trial(&format!("protocol: Gp, nodes: {}, failures: Nodes({ids:?}), \
                                        timing: Rounds", crashed.len() + 1)))
        };
        let mut more = crashed.clone();
        more[extra.index(crashed.len())] = true;
        prop_assert!(rounds(&crashed) <= rounds(&more));
    }
}
