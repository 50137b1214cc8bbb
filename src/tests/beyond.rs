//! What happens when the paper's assumptions fail: drifting clocks, later crashes, timeouts and
//! loss.

use super::caught::Caught;
use super::*;
use crate::engine::CallEnd;
use crate::protocol::{Family, Outcome, Properties, Property, Protocol};
use crate::random::{Dice, Key};
use proptest::prelude::*;

fn how_many_fail(property: Property, records: &[Record]) -> usize {
    records.iter().filter(|record| record.failed.contains(property)).count()
}

#[test]
fn xor_clocked_loses_nodes_when_clocks_drift_and_xor_does_not() {
    let drifting = "nodes: 64, timing: Async(speed: LogNormal(median: 1, sigma: 0.5))";
    assert_eq!(
        how_many_fail(
            Property::AllInformed,
            &trials(20, &format!("protocol: XorClocked, {drifting}"))
        ),
        20
    );
    assert_eq!(
        how_many_fail(Property::AllInformed, &trials(20, &format!("protocol: Xor, {drifting}"))),
        0
    );
}

#[test]
fn an_outcome_comes_before_a_tick_at_the_same_instant() {
    let record = trial("protocol: XorClocked(round: 2), nodes: 64");
    assert_eq!((completion(&record), record.failed), (12.0, Properties::NONE));
    assert!(
        trial("protocol: XorClocked(round: 1.99), nodes: 64")
            .failed
            .contains(Property::AllInformed)
    );
}

#[test]
fn gp_loses_nodes_to_crashes_in_mid_run_and_repair_does_not() {
    let midrun = "nodes: 256, failures: Midrun(fraction: 0.2, at: Uniform(min: 0, max: 20))";
    assert!(
        how_many_fail(Property::AllInformed, &trials(100, &format!("protocol: Gp, {midrun}"))) > 80
    );
    assert_eq!(
        how_many_fail(
            Property::AllInformed,
            &trials(100, &format!("protocol: GpRepair, {midrun}"))
        ),
        0
    );
}

#[test]
fn each_lost_request_costs_gp_one_node() {
    // With two nodes nobody serves a list twice, so node 1 hears unless the one request is lost.
    let records =
        trials(10_000, "protocol: Gp, nodes: 2, timing: Async(detector: Timeout(5), loss: 0.3)");
    assert_mean(&records, |record| record.informed.into(), 1.7, 0.0);
    // The call times out unless both the request and the reply arrive.
    assert_mean(&records, completion, 0.49 * 2.0 + 0.51 * 5.0, 0.0);
    let larger =
        trials(20, "protocol: Gp, nodes: 500, timing: Async(detector: Timeout(5), loss: 0.05)");
    assert_eq!(how_many_fail(Property::AllInformed, &larger), 20);
    assert!(larger.iter().all(|record| record.broken.is_empty()));
}

#[test]
fn a_reply_at_the_deadline_is_in_time_and_a_later_one_is_ignored() {
    let end = |timeout| {
        trace(&format!("protocol: Gp, nodes: 2, timing: Async(detector: Timeout({timeout}))"))
            .1
            .calls[0]
            .resolved
    };
    assert_eq!(
        [end(2.0), end(1.5)],
        [Some((2.0, CallEnd::Answered)), Some((1.5, CallEnd::TimedOut))]
    );
}

#[test]
fn a_short_timeout_wastes_requests() {
    // Every call times out, so a list of k costs T(k) = 1 + T(k − 1) + T(⌊(k − 1) / 2⌋) requests.
    let mut cost = vec![0];
    (1..32).for_each(|length| cost.push(1 + cost[length - 1] + cost[(length - 1) / 2]));
    let record = trial("protocol: Gp, nodes: 32, timing: Async(detector: Timeout(1.5))");
    assert_eq!((record.requests, record.informed), (cost[31], 32));
    assert_eq!(record.failed, Properties::of(&[Property::MinimalRequests, Property::CalledOnce]));
}

#[test]
fn a_retry_storm_ends_at_max_requests_and_judges_nothing() {
    let record = trial(
        "protocol: Wakeup, nodes: 64, timing: Async(detector: Timeout(0.5)), require: [Terminates]",
    );
    assert_eq!((record.times, record.requests), (None, 64_000));
    assert_eq!((record.failed, record.broken), (Properties::NONE, Properties::NONE));
}

#[test]
fn a_storm_without_a_limit_on_requests_ends_at_the_limit_on_waiting_events() {
    let record = trial(
        "protocol: Wakeup, nodes: 2, max_requests: 1e15, timing: Async(link_delay: 1e9, \
         detector: Timeout(1))",
    );
    assert!(record.times.is_none() && record.requests < 5_000_000, "{record:?}");
}

#[test]
fn a_run_that_needs_exactly_max_requests_finishes() {
    for protocol in ["Gp", "Push", "PushPull"] {
        let fields = format!(
            "protocol: {protocol}, nodes: 64, timing: Async(processing: 5, \
             jitter: Exponential(mean: 1))"
        );
        let needed = trial(&fields).requests;
        let finishes = |limit| trial(&format!("{fields}, max_requests: {limit}")).times.is_some();
        assert_eq!([finishes(needed - 1), finishes(needed)], [false, true], "{protocol}");
    }
}

#[test]
fn exact_ties_do_not_depend_on_the_unit_of_time() {
    for (delay, round_trip) in [(1.0, 2.0), (0.1, 0.2), (0.3, 0.6), (7e-9, 14e-9)] {
        for protocol in [
            "Gp".into(),
            format!("XorClocked(round: {round_trip})"),
            format!("Merging(round: {round_trip})"),
        ] {
            let record = trial(&format!(
                "protocol: {protocol}, nodes: 1024, timing: Async(link_delay: {delay}, \
                 detector: Timeout({round_trip}))"
            ));
            let in_rounds = trial(&format!("protocol: {protocol}, nodes: 1024, timing: Rounds"));
            assert_eq!(
                (record.informed, record.requests),
                (1024, in_rounds.requests),
                "{protocol}, {delay}"
            );
            assert!((completion(&record) / round_trip - completion(&in_rounds)).abs() < 1e-9);
        }
    }
}

#[test]
fn in_rounds_the_last_request_counts_even_if_its_caller_then_crashes() {
    for seed in 0..1000 {
        let failures = "Midrun(fraction: 0.6, at: Uniform(min: 0, max: 7))";
        let (record, trace) = trace(&format!(
            "protocol: Gp, nodes: 16, failures: {failures}, timing: Rounds, seed: {seed}"
        ));
        assert_eq!(completion(&record), trace.calls.last().unwrap().sent + 1.0);
    }
}

#[test]
fn repair_takes_a_list_back_one_detector_delay_after_the_crash() {
    // Node 1 takes the list (3) at 2 and would call at 3, but dies at 2.5. Node 0 hears at 12.5,
    // and calls 3 at 13.5.
    let fields = "protocol: GpRepair, nodes: 4, failures: Midrun(fraction: 0.3, at: 2.5), \
                  timing: Async(processing: 1, detector: After(10))";
    let mut traces = (0..).map(|seed| trace(&format!("{fields}, seed: {seed}")));
    let (record, trace) =
        traces.find(|(_, trace)| trace.crash_time(NodeId(1)).is_finite()).unwrap();
    let last = trace.calls.last().unwrap();
    assert_eq!((last.caller.0, last.callee.0, last.sent, record.informed), (0, 3, 13.5, 3));
}

/// Runs a node's calls and all that follows, with a third of them failing. Returns the requests and
/// reports below it.
fn traffic<P: Protocol<Reply = ()>>(
    protocol: &P,
    state: &mut P::State,
    node: &mut Caught<P>,
    dice: &mut Dice,
) -> [usize; 2] {
    let mut requests = 0;
    let mut reports = 0;
    while let Some(request) = node.call.take() {
        let mut callee_state = P::State::default();
        let mut callee = Caught::at(node.callee);
        let fails = dice.below(3) == 0;
        if !fails {
            protocol.on_request(&mut callee_state, node.id, &request, &mut callee);
        }
        let below = traffic(protocol, &mut callee_state, &mut callee, dice);
        requests = requests + 1 + below[0];
        reports = reports + callee.messages.len() + below[1];
        // The reports overtake the reply.
        callee
            .messages
            .iter()
            .for_each(|report| protocol.on_message(state, callee.id, report, node));
        protocol.on_outcome(
            state,
            callee.id,
            &request,
            if fails { Outcome::Failed } else { Outcome::Answered(()) },
            node,
        );
    }
    [requests, reports]
}

#[test]
fn repair_needs_no_more_reports_than_requests_and_leaves_nothing_open() {
    for nodes in 100..200 {
        let mut dice = Key::of_trial(1, nodes.into()).dice();
        let protocol = Family::install(&GpRepair::<true>, nodes, dice.clone())(dice.clone());
        let mut duties = Default::default();
        let mut source = Caught::new();
        protocol.on_start(&mut duties, &mut source);
        let [requests, reports] = traffic(&protocol, &mut duties, &mut source, &mut dice);
        assert!(
            requests == nodes as usize - 1
                && (1..=requests).contains(&reports)
                && duties == Default::default()
        );
    }
}

/// Every call times out, so nodes are handed the same lists thousands of times. The figures are
/// those of the first release, which kept each of those duties apart.
#[test]
fn repair_counts_repeated_duties_and_ends_as_if_it_listed_them() {
    let record = trial(
        "protocol: GpRepair, nodes: 100, max_requests: 1e6, timing: Async(detector: Timeout(1))",
    );
    assert_eq!((record.requests, record.times.unwrap().completion), (102_828, 2727.0));
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn repair_informs_every_live_node_whoever_crashes_whenever(
        nodes in 1u32..150,
        fraction in 0.0..=1.0,
        horizon in 0.0..300.0,
        timing in prop::sample::select(&["Rounds", "Async()", WILD]),
        seed: u64,
    ) {
        let fields = format!("protocol: GpRepair, nodes: {nodes}, timing: {timing}, seed: {seed}");
        let record = trial(&format!("{fields}, failures: Midrun(fraction: {fraction:?}, \
                                     at: Uniform(min: 0, max: {horizon:?}))"));
        prop_assert!(record.times.is_some() && record.informed + record.crashed == nodes);
        let initial = trial(&format!("{fields}, failures: Exactly({fraction:?})"));
        prop_assert_eq!(initial.requests, u64::from(nodes) - 1);
    }
}
