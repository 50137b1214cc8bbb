//! Racks, and the failures of clusters: whole groups, sites, late nodes and partitions.

use super::*;
use crate::Verdict;
use crate::protocol::Property;
use std::collections::{BTreeMap, BTreeSet};

fn crashed_in(trace: &Trace) -> Vec<u32> {
    (0..trace.nodes()).filter(|&id| trace.crash_time(NodeId(id)).is_finite()).collect()
}

/// The delay from each node to each other one.
fn delays(nodes: u32, links: &str) -> BTreeMap<(u32, u32), f64> {
    let (_, trace) = trace(&format!(
        "protocol: Flood(overlay: Complete, echo: true), nodes: {nodes}, timing: Async(link_delay: {links})"
    ));
    let delay =
        |call: &crate::engine::CallLog| ((call.arrived.unwrap() - call.sent) * 1e6).round() / 1e6;
    trace.calls.iter().map(|call| ((call.caller.0, call.callee.0), delay(call))).collect()
}

fn three_sites() -> (String, tempfile::NamedTempFile) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, ",North,South,West\nNorth,1,20,30\nSouth,21,2,40\nWest,31,41,3\n")
        .unwrap();
    (format!("Matrix(file: {:?})", file.path()), file)
}

#[test]
fn racks_nest_and_sit_at_sites_in_turn() {
    let nested =
        delays(13, "Racks(size: 2, within: 1, between: Racks(size: 3, within: 5, between: 70))");
    assert_eq!(
        [(0, 1), (1, 2), (5, 0), (5, 6), (12, 11)].map(|link| nested[&link]),
        [1.0, 5.0, 5.0, 70.0, 70.0]
    );

    let (matrix, _file) = three_sites();
    let sited = delays(8, &format!("Racks(size: 2, within: 0.5, between: {matrix})"));
    assert_eq!(
        [(0, 1), (1, 2), (2, 1), (3, 4), (0, 6)].map(|link| sited[&link]),
        [0.5, 20.0, 21.0, 40.0, 1.0]
    );
}

#[test]
fn each_pair_in_a_rack_and_each_pair_of_racks_has_its_own_draw() {
    let law = "Uniform(min: 1, max: 2)";
    let drawn = delays(9, &format!("Racks(size: 3, within: {law}, between: {law})"));
    assert!(drawn.iter().all(|(&(from, to), delay)| drawn[&(to, from)] == *delay));
    assert_eq!(drawn[&(0, 3)], drawn[&(2, 5)]);
    let distinct: BTreeSet<_> = drawn.values().map(|delay| delay.to_bits()).collect();
    assert_eq!(distinct.len(), 3 * 3 + 3);
}

#[test]
fn whole_groups_crash_each_choice_as_often_as_any_other_and_the_source_survives() {
    let timing = "timing: Async(contention: LogP(overhead: 1, gap: 1))";
    let fields = format!("protocol: Tree(correction: Checked), nodes: 10, {timing}");
    let groups = case(&format!("{fields}, failures: Groups(size: 3, fraction: 0.5)"));
    let installed = groups.install();
    let mut seen = BTreeMap::new();
    for number in 0..3000 {
        let (record, trace) = installed.trace(number, Detail::Calls, &Progress::new()).unwrap();
        seen.entry(crashed_in(&trace)).or_insert((0i32, record)).0 += 1;
    }
    let choices: [&[u32]; 6] = [
        &[1, 2, 3, 4, 5],
        &[1, 2, 6, 7, 8],
        &[1, 2, 9],
        &[3, 4, 5, 6, 7, 8],
        &[3, 4, 5, 9],
        &[6, 7, 8, 9],
    ];
    assert!(seen.keys().eq(choices));
    for (crashed, (count, record)) in seen {
        assert!((count - 500).abs() < 85, "{crashed:?} came {count} times");
        assert_eq!(record, trace(&format!("{fields}, failures: Nodes({crashed:?})")).0);
    }
    assert_eq!(
        checked("protocol: Gp, nodes: 10, failures: Groups(size: 3, count: 2)").scope.crash_sets,
        6
    );
}

#[test]
fn all_nodes_at_a_site_crash_but_the_source() {
    let (matrix, _file) = three_sites();
    let crashed = |sites: &str, links: &str| {
        crashed_in(&trace(&format!("protocol: Gp, nodes: 8, failures: Sites({sites}), timing: Async(link_delay: {links})")).1)
    };
    assert_eq!(crashed("[\"north\", \"West\"]", &matrix), [2, 3, 5, 6]);
    assert_eq!(
        crashed("[\"North\"]", &format!("Racks(size: 2, within: 1, between: {matrix})")),
        [1, 6, 7]
    );
}

#[test]
fn a_late_node_is_missed_unless_somebody_tries_again() {
    let reached_at = |protocol: &str, until: f64| {
        let record = trial(&format!(
            "protocol: {protocol}, nodes: 2, failures: Late(fraction: 1.0, until: {until})"
        ));
        assert!(record.crashed == 0 && record.broken.is_empty());
        (record.informed == 2).then(|| spread(&record))
    };
    assert_eq!(reached_at("Gp", 1.0), Some(1.0));
    assert_eq!(reached_at("Gp", 5.5), None);
    assert_eq!(reached_at("Tree", 5.5), None);
    assert_eq!(reached_at("PushPull", 5.5), Some(7.0));
    assert_eq!(reached_at("Wakeup", 5.5), Some(7.0));
    // It starts on coming up, and its first call takes a round trip.
    assert_eq!(reached_at("Pull", 5.5), Some(7.5));
}

#[test]
fn a_partition_swallows_what_departs_while_it_holds() {
    let run = |protocol: &str, times: &str| {
        trial(&format!(
            "protocol: {protocol}, nodes: 2, timing: Async(detector: Timeout(3), partition: Split(share: 0.5, {times}))"
        ))
    };
    assert_eq!(run("Gp", "from: 0, until: 10").informed, 1);
    let insisting = run("Wakeup", "from: 0, until: 10");
    assert_eq!((spread(&insisting), insisting.requests), (13.0, 5));
    assert_eq!(spread(&run("Wakeup", "until: 9")), 10.0);
    // The request gets through, and the reply does not.
    let cut_off = run("Gp", "from: 0.5");
    assert_eq!((spread(&cut_off), completion(&cut_off)), (1.0, 3.0));
    let for_ever = run("Push", "from: 0");
    assert!(for_ever.times.is_none() && for_ever.broken.is_empty());
}

#[test]
fn check_lets_a_late_node_come_up_at_any_moment_and_a_crossing_message_vanish() {
    let verdict =
        |fields: &str| checked(&format!("nodes: 3, {fields}")).verdict(Property::AllInformed);
    for timing in ["Async()", "Rounds"] {
        let late = format!("failures: Late(fraction: 0.5, until: 0), timing: {timing}");
        assert_eq!(verdict(&format!("protocol: Gp, {late}")), Verdict::Violated);
        assert_eq!(
            verdict(&format!("protocol: Tree(correction: Checked), {late}")),
            Verdict::Violated
        );
        assert_eq!(verdict(&format!("protocol: Wakeup, {late}")), Verdict::Holds);
    }
    let split = |share| {
        format!(
            "protocol: Tree, timing: Async(detector: Timeout(9), partition: Split(share: {share}, from: 50))"
        )
    };
    assert_eq!(verdict(&split(0.3)), Verdict::Violated);
    assert_eq!(verdict(&split(0.0)), Verdict::Holds);

    let checked = checked("protocol: Tree, nodes: 2, failures: Late(fraction: 1.0, until: 5)");
    let story = checked.counterexample(Property::AllInformed).unwrap();
    assert_eq!(
        Vec::from_iter(story.steps.iter().map(|step| &step.text)),
        [
            "the run starts with node 1 down, node 0 tells node 1",
            "node 1 is not up, and misses the tell from node 0",
            "node 1 comes up",
        ]
    );
}
