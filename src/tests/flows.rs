//! `contention: Shared`, against closed forms and times worked out by hand.

use super::*;
use crate::engine::Cause;
use crate::protocol::{Context, Outcome, Protocol};

/// The source tells node 1. At time 2,000, node 2 pulls from node 1.
pub(super) struct Fetch;

plain_family!(Fetch, "makes a reply flow");

impl Protocol for Fetch {
    type State = ();
    type Request = ();
    type Reply = ();
    type Message = ();

    const ALL_START: bool = true;

    fn on_start(&self, _: &mut (), node: &mut impl Context<Self>) {
        match node.id().0 {
            0 => node.tell(NodeId(1), ()),
            2 => node.set_timer(2000),
            _ => {}
        }
    }

    fn on_timer(&self, _: &mut (), node: &mut impl Context<Self>) {
        node.call(NodeId(1), ());
    }

    fn on_request(&self, _: &mut (), _: NodeId, _: &(), node: &mut impl Context<Self>) {
        node.when_idle();
    }

    fn on_outcome(
        &self,
        _: &mut (),
        _: NodeId,
        _: &(),
        _: Outcome<()>,
        _: &mut impl Context<Self>,
    ) {
    }

    fn pulls(&self, _: &()) -> bool {
        true
    }
}

const COPY: u64 = 8_000_000;

/// A copy takes 1,000 at the full rate, and a link 10.
fn shared(protocol: &str, nodes: u32, timing: &str, rest: &str) -> Case {
    let contention = if timing.contains("Shared") { "" } else { "contention: Shared," };
    case(&format!(
        "protocol: {protocol}, nodes: {nodes}, rumor_bits: {COPY}, \
         timing: Async(link_delay: 10, bandwidth: 8000, {contention} {timing}), {rest}"
    ))
}

fn crashing(victim: u32, time: u32, protocol: &str, timing: &str) -> Case {
    let mut case = shared(protocol, 3, timing, &format!("failures: Midrun(count: 1, at: {time})"));
    case.model.failures.parts[0].victims = Victims::Nodes([NodeId(victim)].into());
    case
}

/// The completion time, the live nodes informed and the copies sent in full, on both engines.
#[track_caller]
fn figures(case: &Case) -> (u32, u32, u64) {
    let [record, other] =
        [Method::Queue, Method::Reference].map(|it| run_on(it, case, 1).remove(0));
    assert_eq!(record, other);
    (completion(&record).round() as u32, record.informed, record.sent_bits.unwrap().all / COPY)
}

#[test]
fn trees_take_the_times_of_their_closed_forms() {
    let table = [
        ("Kary(8)", 9, "All", 1, 8 * 1000 + 10),
        ("Binomial", 16, "All", 1, 4 * 5 * 1000 / 2 + 4 * 10),
        ("Binomial", 16, "1", 1, 4 * (1000 + 10)),
        ("Kary(1)", 16, "All", 20, (20 + 16 - 2) * 1000 / 20 + 15 * 10),
        ("Kary(3)", 40, "All", 10, 3 * (10 + 3 - 1) * 1000 / 10 + 3 * 10),
    ];
    for (shape, nodes, uploads, pieces, time) in table {
        let (tree, timing) =
            (format!("Tree(shape: {shape})"), format!("contention: Shared(uploads: {uploads})"));
        let case = shared(&tree, nodes, &timing, &format!("pieces: {pieces}"));
        assert_eq!(figures(&case), (time, nodes, u64::from(nodes) - 1), "{shape}");
    }
}

#[test]
fn a_flow_to_a_crashed_host_sends_nothing_more_and_its_call_fails_from_then() {
    // Node 2 has a quarter by time 500, and then the whole rate.
    assert_eq!(figures(&crashing(1, 500, "Tree", "")), (500 + 750 + 10, 2, 1));
    assert_eq!(figures(&crashing(1, 400, "Gp", "")), (400 + 20 + 1000 + 20, 2, 1));
    assert_eq!(figures(&crashing(1, 400, "Gp", "detector: Timeout(50)")), (450 + 1020, 2, 1));
    assert_eq!(figures(&crashing(1, 0, "Gp", "")), (20 + 1020, 2, 1));
    // It waits its turn behind the flow to node 1.
    assert_eq!(figures(&crashing(2, 0, "GpWide", "contention: Shared(uploads: 1)")), (1020, 2, 1));
    assert_eq!(
        figures(&crashing(2, 0, "GpWide", "contention: Shared(uploads: 1), detector: After(70)")).0,
        1070
    );
}

#[test]
fn the_flows_of_a_crashed_sender_vanish_unless_they_have_departed() {
    for (time, expected) in [(1500, (1010, 1, 1)), (2010, (1010, 1, 1)), (2011, (2020, 2, 2))] {
        assert_eq!(figures(&crashing(1, time, "Tree(shape: Kary(1))", "")), expected);
    }
}

#[test]
fn a_call_whose_reply_vanishes_fails_but_not_before_the_crash() {
    for (detector, time) in [
        ("RoundTrip", 2500),
        ("After(800)", 2800),
        ("After(1)", 2500),
        ("Timeout(1500)", 3500),
        ("Timeout(100)", 2100),
    ] {
        let case = crashing(1, 2500, "Fetch", &format!("detector: {detector}"));
        assert_eq!(figures(&case), (time, 1, 1), "{detector}");
    }
}

#[test]
fn a_timeout_counts_from_the_departure_and_cancels_no_flow() {
    let waiting = |protocol, nodes, time: u32| {
        figures(&shared(protocol, nodes, &format!("detector: Timeout({time})"), ""))
    };
    assert_eq!(waiting("Gp", 2, 20), (1020, 2, 1));
    assert_eq!(waiting("Gp", 2, 15), (1015, 2, 1));
    assert_eq!(waiting("Fetch", 3, 1020), (3020, 3, 2));
    assert_eq!(waiting("Fetch", 3, 1019), (3019, 2, 2));
    assert_eq!(waiting("Fetch", 3, 700), (2700, 2, 2));
}

#[test]
fn a_flow_is_sent_in_full_and_then_judged() {
    let split = |from, until| {
        format!("detector: Timeout(50), partition: Split(share: 0.5, from: {from}, until: {until})")
    };
    let table = [
        (split(0, 999), "", (1020, 2, 1)),
        (split(999, 1001), "", (1050, 1, 1)),
        (split(1001, 1005), "", (1020, 2, 1)),
        (split(1005, 1015), "", (1050, 2, 1)),
        ("detector: Timeout(50), loss: 1.0".into(), "", (1050, 1, 1)),
        (String::new(), "failures: Late(count: 1, until: 1005)", (1020, 2, 1)),
        (String::new(), "failures: Late(count: 1, until: 1011)", (1020, 1, 1)),
        (String::new(), "failures: Asleep(1.0)", (1020, 1, 1)),
    ];
    for (timing, failures, expected) in table {
        assert_eq!(figures(&shared("Gp", 2, &timing, failures)), expected, "{timing}{failures}");
    }
}

#[test]
fn a_node_is_idle_once_its_reply_has_departed_and_the_log_has_the_flows() {
    let case = shared("Fetch", 3, "", "");
    let (_, trace) = case.install().trace(0, Detail::Steps, &Progress::new()).unwrap();
    let idle = trace.steps.iter().flatten().filter(|step| step.cause == Cause::Idle);
    assert_eq!(Vec::from_iter(idle.map(|step| step.time)), [3010.0]);
    let flows = Vec::from_iter(trace.stays.iter().map(|stay| [stay.started, stay.until]));
    assert_eq!(flows, [[0.0, 1000.0], [2010.0, 3010.0]]);
}

#[test]
fn rates_are_drawn_by_weight_and_the_source_and_nested_uplinks_have_their_own() {
    let pair = |bandwidth, contention| {
        let timing =
            format!("Async(link_delay: 0, bandwidth: {bandwidth}, contention: {contention})");
        trials(2000, &format!("protocol: Tree, nodes: 2, rumor_bits: 60, timing: {timing}"))
    };
    let mixed = "Mixture([(3, Rates(up: 1, down: 6)), (0, 1000), (1, 30)])";
    assert_mean(&pair(mixed, "Shared(source_rate: 60)"), spread, 0.75 * 10.0 + 0.25 * 2.0, 0.0);
    assert_mean(&pair(mixed, "Shared"), spread, 0.75 * 60.0 + 0.25 * 8.0, 0.0);

    // Of the star's seven flows, six leave its rack and four its region.
    let star = |near: u32, far: u32| {
        let regions = format!("Racks(size: 2, within: 0, between: 0, uplink: {far})");
        let racks = format!("Racks(size: 2, within: 0, between: {regions}, uplink: {near})");
        let timing = format!("Async(link_delay: {racks}, bandwidth: 1e9, contention: Shared)");
        let record = trial(&format!(
            "protocol: Tree(shape: Kary(7)), nodes: 8, rumor_bits: 60, timing: {timing}"
        ));
        (spread(&record).round(), record.sent_bits.unwrap().cross_rack)
    };
    assert_eq!([star(2, 1000), star(1000, 2)], [(180.0, 360), (120.0, 360)]);
}
