//! `GpAnytime`. The expected values come from two other implementations of its rules.

use super::*;
use crate::Verdict;
use crate::model::{FailurePart, Fate};
use crate::protocol::Property::{AllInformed, Terminates, Whispering};
use crate::random::Distribution;
use std::ops::RangeInclusive;

/// Some nodes, and the time at which they crash.
type Burst = (RangeInclusive<u32>, f64);

#[test]
fn it_takes_the_rounds_and_requests_of_the_reference() {
    // Nodes, patience and crashes; then spread, completion and requests.
    let table: [(u32, u32, &[Burst], [f64; 3]); 19] = [
        (1, 8, &[], [0.0, 0.0, 0.0]),
        (2, 8, &[], [1.0, 2.0, 2.0]),
        (3, 8, &[], [2.0, 4.0, 5.0]),
        (4, 8, &[], [2.0, 5.0, 8.0]),
        (8, 8, &[], [3.0, 8.0, 20.0]),
        (16, 8, &[], [4.0, 11.0, 44.0]),
        (100, 8, &[], [7.0, 19.0, 305.0]),
        (256, 8, &[], [8.0, 23.0, 769.0]),
        (256, 1, &[], [8.0, 36.0, 1793.0]),
        (4096, 8, &[], [12.0, 37.0, 12350.0]),
        (8, 8, &[(4..=4, 0.0)], [3.0, 8.0, 18.0]),
        (16, 8, &[(1..=1, 0.0), (7..=8, 0.0)], [6.0, 12.0, 41.0]),
        (65, 8, &[(1..=32, 0.0)], [38.0, 174.0, 999.0]),
        (64, 8, &[(1..=63, 0.0)], [0.0, 126.0, 126.0]),
        (64, 8, &[(1..=63, 3.0)], [2.0, 80.0, 84.0]),
        (64, 1, &[(1..=63, 8.0)], [6.0, 71.0, 190.0]),
        (8, 8, &[(1..=1, 2.0)], [4.0, 8.0, 19.0]),
        (16, 8, &[(8..=8, 6.0)], [4.0, 11.0, 43.0]),
        (64, 8, &[(16..=16, 7.0), (31..=31, 14.0), (32..=32, 9.0)], [6.0, 20.0, 191.0]),
    ];
    for (nodes, patience, bursts, expected) in table {
        let mut case = case(&format!(
            "protocol: GpAnytime(order: ById, patience: {patience}), nodes: {nodes}, timing: Rounds"
        ));
        case.model.failures.parts.extend(bursts.iter().map(|(ids, time)| FailurePart {
            victims: Victims::Nodes(ids.clone().map(NodeId).collect()),
            fate: Fate::Midrun { at: Distribution::Constant(*time) },
        }));
        let record = &run(&case, 1)[0];
        let found = [spread(record), completion(record), record.requests as f64];
        assert_eq!(found, expected, "{nodes} nodes, {bursts:?}");
        assert!(record.broken.is_empty() && case.promised(record.crashed).contains(AllInformed));
    }
}

#[test]
fn its_means_under_crashes_at_any_time_are_those_of_the_reference() {
    let midrun = |at| format!("Midrun(fraction: 0.5, at: {at})");
    let spread_out = "Uniform(min: 0, max: 32)";
    // Spread, completion and requests per node on 256 nodes, each with its standard error.
    let table = [
        ("Exactly(0.5)".into(), [(17.92, 0.13), (54.08, 0.45), (4.433, 0.019)]),
        (midrun("4"), [(33.54, 0.40), (52.70, 0.45), (4.328, 0.021)]),
        (midrun("8"), [(8.0, 0.0), (48.36, 0.42), (4.397, 0.019)]),
        (midrun("12"), [(8.0, 0.0), (51.16, 0.41), (5.253, 0.022)]),
        (
            midrun("Mixture([(1, 4), (1, 8), (1, 12), (1, 16), (1, 24)])"),
            [(14.29, 0.25), (46.30, 0.42), (4.359, 0.021)],
        ),
        (midrun(spread_out), [(12.20, 0.14), (43.31, 0.47), (3.959, 0.022)]),
        (
            midrun(&format!("Mixture([(1, 0), (1, {spread_out})])")),
            [(17.22, 0.28), (47.65, 0.41), (4.225, 0.020)],
        ),
    ];
    let figures: [fn(&Record) -> f64; 3] = [spread, completion, |it| it.requests as f64 / 256.0];
    for (failures, expected) in table {
        let fields =
            format!("protocol: GpAnytime, nodes: 256, timing: Rounds, failures: {failures}");
        let records = trials(200, &fields);
        assert!(records.iter().all(|it| it.informed == 128 && it.broken.is_empty()), "{failures}");
        for (figure, (mean, error)) in figures.into_iter().zip(expected) {
            let (found, std_dev) = moments(&records, figure);
            let allowed = 4.0 * f64::hypot(error, std_dev / 200f64.sqrt());
            assert!((found - mean).abs() <= allowed, "{found}, not {mean}, under {failures}");
        }
    }
}

#[test]
fn under_initial_crashes_it_informs_no_node_later_than_gp() {
    let fields = "nodes: 9, timing: Rounds";
    let gp = under_every_crash_set(&format!("protocol: Gp, {fields}"));
    let anytime = under_every_crash_set(&format!("protocol: GpAnytime(order: ById), {fields}"));
    for ((crashed, gp), (_, anytime)) in gp.zip(anytime) {
        assert!(spread(&anytime) <= spread(&gp) && anytime.informed == gp.informed, "{crashed:?}");
    }
}

#[test]
fn the_search_confirms_its_promises_for_every_crash_point() {
    let any_crash = "failures: Midrun(fraction: 1.0, at: 1)";
    for (nodes, patience, timing) in
        [(5, 8, "Rounds"), (6, 1, "Rounds"), (3, 8, "Async()"), (4, 1, "Async()")]
    {
        let checked = checked(&format!(
            "protocol: GpAnytime(patience: {patience}), nodes: {nodes}, {any_crash}, timing: {timing}"
        ));
        for property in [AllInformed, Terminates, Whispering] {
            if checked.judged.contains(property) {
                assert_eq!(checked.verdict(property), Verdict::Holds, "{nodes} in {timing}");
            }
        }
    }
    let impatient =
        "protocol: GpAnytime(patience: 1), nodes: 3, timing: Async(detector: Timeout(1))";
    assert_eq!(checked(impatient).verdict(Terminates), Verdict::Holds);
}

#[test]
fn the_search_catches_replies_that_always_say_done() {
    for timing in ["Rounds", "Async()"] {
        let checked = checked(&format!(
            "protocol: BoastingAnytime, nodes: 4, failures: Midrun(count: 2, at: 1), timing: {timing}"
        ));
        assert!(checked.is_broken(AllInformed), "in {timing}");
    }
}

#[test]
fn under_loss_it_misses_far_fewer_nodes_than_gp() {
    let missed = |protocol| {
        let timing = "Async(loss: 0.01, detector: Timeout(3))";
        let records = trials(40, &format!("protocol: {protocol}, nodes: 1024, timing: {timing}"));
        records.iter().map(|record| 1024 - record.informed).sum::<u32>()
    };
    // The reference misses 0.011% and 0.94%, which here are 4.5 and 385 nodes.
    assert!(missed("GpAnytime") <= 14 && (300..470).contains(&missed("Gp")));
}
