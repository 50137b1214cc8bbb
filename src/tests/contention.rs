//! LogP against two other simulators, and its rules where those have none.

use super::*;
use crate::engine::Port;

/// From running spcl/LogGOPSim at 76451de with `-O 0` and eager messages, on schedules of the same
/// shapes. Each row is n, L, o, g, G and bytes, and then the largest finishing time for each of
/// `SHAPES`. A 0 stands where replies arrive while sends wait, which LogGOPSim orders otherwise.
#[rustfmt::skip]
const LOGGOPSIM: [([u64; 6], [u32; 7]); 15] = [
    ([8, 2, 1, 1, 0, 1], [12, 10, 10, 10, 24, 15, 14]),
    ([8, 6, 2, 4, 0, 1], [30, 28, 34, 34, 60, 42, 44]),
    ([8, 100, 1, 1, 0, 1], [306, 206, 108, 108, 612, 309, 210]),
    ([8, 2500, 1500, 1000, 6, 1], [16500, 14000, 14500, 14500, 33000, 21000, 21000]),
    ([8, 2500, 1500, 1000, 6, 1024], [34914, 37552, 54466, 57466, 51414, 44552, 59966]),
    ([8, 10, 1, 5, 1, 21], [96, 114, 182, 182, 132, 131, 194]),
    ([100, 2, 1, 1, 0, 1], [25, 21, 102, 102, 56, 28, 0]),
    ([100, 6, 2, 4, 0, 1], [64, 66, 402, 402, 140, 84, 110]),
    ([100, 100, 1, 1, 0, 1], [613, 413, 200, 200, 1428, 518, 326]),
    ([100, 2500, 1500, 1000, 6, 1], [34500, 30000, 152500, 152500, 77000, 39500, 0]),
    ([100, 2500, 1500, 1000, 6, 1024], [76966, 99156, 711162, 760162, 119966, 107656, 165898]),
    ([100, 10, 1, 5, 1, 21], [217, 321, 2482, 2482, 308, 343, 556]),
    ([1024, 2, 1, 1, 0, 1], [40, 33, 1026, 1026, 80, 41, 0]),
    ([1024, 2500, 1500, 1000, 6, 1024], [116380, 150984, 7306674, 7817674, 171380, 162484, 264692]),
    ([1024, 10, 1, 5, 1, 21], [320, 485, 25582, 25582, 440, 517, 893]),
];

const SHAPES: [&str; 7] = [
    "Tree",
    "Tree(shape: Kary(4))",
    "Tree(shape: Kary(5000))",
    "Incast",
    "Gp",
    "GpWide(width: 4)",
    "SlurmTree",
];

#[test]
fn times_are_those_of_loggopsim() {
    for ([nodes, latency, overhead, gap, per_byte, bytes], times) in LOGGOPSIM {
        for (protocol, expected) in SHAPES.into_iter().zip(times).filter(|&(_, time)| time > 0) {
            let transfer = (bytes - 1) * per_byte;
            let bandwidth = if transfer > 0 { "1" } else { "Unlimited" };
            let logp = format!(
                "link_delay: {latency}, contention: LogP(overhead: {overhead}, gap: {gap})"
            );
            let fields = |bandwidth: &str, bits: u64| {
                format!(
                    "protocol: {protocol}, nodes: {nodes}, rumor_bits: {bits}, timing: Async({logp}, bandwidth: {bandwidth})"
                )
            };
            // LogGOPSim's bytes include what a request appends.
            let appended = trial(&fields("Unlimited", 0)).max_bits;
            let fields = fields(bandwidth, transfer.saturating_sub(appended));
            let (record, trace) = trace(&fields);
            let time = if protocol == "Incast" {
                // The source must first give the others the rumor, which the figure leaves out.
                let at_source = || {
                    trace
                        .stays
                        .iter()
                        .filter(|stay| stay.node == NodeId::SOURCE && stay.port == Port::In)
                };
                let first_arrival =
                    at_source().map(|stay| stay.since).fold(f64::INFINITY, f64::min);
                let last_handled = at_source().map(|stay| stay.until).fold(0.0, f64::max);
                last_handled - first_arrival + (overhead + latency) as f64
            } else {
                completion(&record)
            };
            assert_eq!(time, f64::from(expected), "{fields}");
        }
    }
}

/// From running TUD-OS/flogsim at 5b84e60 with o = g = 1, `-k 4` and `-d 4`. Each row is n, L and
/// the crashed nodes, and then `ColouringTime/MsgTask/UnreachedNodes` for the binomial and the 4-ary
/// tree, each without correction, with the opportunistic and with the checked one.
#[rustfmt::skip]
const FLOGSIM: [(u32, u32, &str, &str); 6] = [
    (16, 2, "", "16/15/0 17/73/0 16/73/0 12/15/0 12/73/0 12/72/0"),
    (16, 2, "1", "13/8/7 16/67/0 15/71/0 12/12/3 16/67/0 15/74/0"),
    (64, 2, "1, 4, 7", "21/25/37 25/291/0 23/347/0 18/31/32 23/291/0 22/341/0"),
    (64, 10, "1, 2, 3", "50/17/45 63/289/0 52/640/0 43/18/45 58/290/0 47/730/0"),
    (1024, 2, "", "40/1023/0 36/5113/0 36/5114/0 33/1023/0 32/5113/0 32/4718/0"),
    (1024, 20, "32 to 63", "199/543/480 322/4857/0 162/17455/0 123/543/480 324/4857/0 163/20165/0"),
];

#[test]
fn corrected_trees_are_those_of_flogsim() {
    for (nodes, latency, crashed, expected) in FLOGSIM {
        let crashed = match crashed {
            "32 to 63" => format!("{:?}", Vec::from_iter(32..64)),
            listed => format!("[{listed}]"),
        };
        let mut cells = Vec::new();
        for shape in ["Binomial", "Kary(4)"] {
            for correction in ["None", "Opportunistic(2)", "Checked"] {
                let record = trial(&format!(
                    "protocol: Tree(shape: {shape}, correction: {correction}), nodes: {nodes}, \
                     failures: Nodes({crashed}), \
                     timing: Async(link_delay: {latency}, contention: LogP(overhead: 1, gap: 1))"
                ));
                let missed = nodes - record.crashed - record.informed;
                cells.push(format!("{}/{}/{missed}", spread(&record), record.requests));
            }
        }
        assert_eq!(cells.join(" "), expected);
    }
}

/// `Gp` on two nodes with L = 10 and o = 1. The request departs at 1, arrives at 11 and is handled
/// at 12. The reply departs at 13, arrives at 23 and is handled at 24.
fn one_call(failures: &str, detector: &str) -> Record {
    trial(&format!(
        "protocol: Gp, nodes: 2, failures: {failures}, \
         timing: Async(link_delay: 10, contention: LogP(overhead: 1), detector: {detector})"
    ))
}

#[test]
fn a_reply_must_be_handled_by_the_deadline_and_a_late_one_is_still_sent() {
    let in_time = one_call("None", "Timeout(23)");
    assert_eq!((spread(&in_time), completion(&in_time)), (12.0, 24.0));
    let late = one_call("None", "Timeout(22.5)");
    assert_eq!((completion(&late), late.messages), (23.5, Some(2)));
    assert_eq!(one_call("None", "Timeout(2)").messages, Some(2));

    // 0.1 + 0.1 + 0.1 is more than 0.3.
    for timing in [
        "link_delay: 0.1, detector: Timeout(0.2), contention: LogP()",
        "link_delay: 0.3, detector: Timeout(0.9), contention: LogP(overhead: 0.1)",
    ] {
        let record = trial(&format!("protocol: Gp, nodes: 500, timing: Async({timing})"));
        assert_eq!(record.requests, 499, "{timing}");
    }
}

#[test]
fn detectors_count_from_departure_and_a_dead_node_costs_only_its_caller() {
    assert_eq!(completion(&one_call("Nodes([1])", "RoundTrip")), 21.0);
    assert_eq!(completion(&one_call("Nodes([1])", "After(3)")), 4.0);
    assert_eq!(completion(&one_call("Asleep(1.0)", "After(3)")), 11.0);
    assert_eq!(completion(&one_call("Late(fraction: 1.0, until: 11.5)", "After(3)")), 11.0);
    assert_eq!(completion(&one_call("Late(fraction: 1.0, until: 11)", "After(3)")), 24.0);
}

#[test]
fn a_crash_discards_what_waits_at_the_node_and_fails_its_calls_no_earlier() {
    let crash_at = |time: f64, detector: &str| {
        let record = one_call(&format!("Midrun(fraction: 1.0, at: {time})"), detector);
        (completion(&record), record.messages.unwrap())
    };
    // While it receives, while it replies, and after the reply has left.
    assert_eq!(crash_at(11.5, "After(3)"), (11.5, 1));
    assert_eq!(crash_at(12.5, "After(3)"), (12.5, 1));
    assert_eq!(crash_at(12.5, "RoundTrip"), (21.0, 1));
    assert_eq!(crash_at(12.5, "Timeout(30)"), (31.0, 1));
    assert_eq!(crash_at(13.5, "After(3)"), (24.0, 2));
}

#[test]
fn a_slow_node_has_a_long_overhead_but_the_same_gap() {
    let flat = |costs: &str| {
        spread(&trial(&format!(
            "protocol: Tree(shape: Kary(9)), nodes: 10, timing: Async(speed: 0.5, contention: LogP({costs}))"
        )))
    };
    assert_eq!(flat("overhead: 1"), 9.0 * 2.0 + 1.0 + 2.0);
    assert_eq!(flat("gap: 3"), 8.0 * 3.0 + 1.0);
}

#[test]
fn ports_that_cost_nothing_change_no_trial() {
    for protocol in
        ["Gp", "GpWide", "SlurmTree", "Flood", "Memberlist", "GossipSub", "PushPull", "GpRepair"]
    {
        let fields = format!("protocol: {protocol}, nodes: 200, {BENCHMARK}");
        let free = fields.replace("Async(", "Async(contention: LogP(), ");
        let on_queue = |fields| run_on(Method::Queue, &case(fields), 3);
        assert_eq!(on_queue(&free), on_queue(&fields), "{protocol}");
    }
}

#[test]
fn endless_gossip_counts_no_request_that_starts_in_the_closing_instant() {
    // Both nodes ask at time 0. Node 1 has the rumor at 2, when the source would ask again.
    let pull = trial("protocol: Pull, nodes: 2, timing: Async(contention: LogP())");
    assert_eq!((spread(&pull), pull.requests), (2.0, 2));

    for protocol in ["Push", "Pull", "PushPull"] {
        for (nodes, processing) in [(2, 0), (3, 1), (2, 2)] {
            let under = |contention| {
                let timing = format!("Async(processing: {processing}, contention: {contention})");
                let record =
                    trial(&format!("protocol: {protocol}, nodes: {nodes}, timing: {timing}"));
                (record.times, record.requests, record.messages)
            };
            assert_eq!(under("LogP()"), under("None"), "{protocol} on {nodes} nodes");
        }
    }
}

#[test]
fn a_deadline_gives_way_to_rounding_also_for_a_reply_that_is_lost() {
    let record = trial(
        "protocol: Gp, nodes: 2, timing: Async(processing: 0.7, link_delay: 0.3, \
         detector: Timeout(0.6), contention: LogP(), partition: Split(share: 0.5, from: 0.8))",
    );
    // The deadline, 0.7 + 0.6, is a last digit less.
    assert_eq!(completion(&record), 0.7 + 0.3 + 0.3);
}
