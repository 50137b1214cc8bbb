//! Requests that are sent again, with times and laws worked out on paper.

use super::*;
use crate::engine::{CallEnd, Cause};

const COUNTED: &str = "protocol: Gp, nodes: 2, measure: [Copies, MaxLoad]";

fn handled(trace: &Trace) -> usize {
    trace.steps.iter().flatten().filter(|step| matches!(step.cause, Cause::Arrival(_))).count()
}

#[test]
fn a_call_fails_when_its_last_copy_has_timed_out() {
    let timings = [
        ("", 20.0),
        // Only the first copy takes work.
        ("processing: 2", 22.0),
        // Each timeout counts from its copy's departure.
        ("contention: LogP(overhead: 1)", 24.0),
    ];
    for (timing, fails_at) in timings {
        let timing = format!("Async(detector: Timeout(5), retries: 3, {timing})");
        let record = trial(&format!("{COUNTED}, failures: Nodes([1]), timing: {timing}"));
        assert_eq!((completion(&record), record.requests, record.messages), (fails_at, 1, Some(4)));
        assert_eq!(record.measured, [Some(4.0), Some(1.0)]);
        assert!(record.failed.is_empty(), "the callee was called once");
    }
}

#[test]
fn each_copy_is_a_flow_of_its_own() {
    let timing =
        "Async(detector: Timeout(5), retries: 2, loss: 1.0, bandwidth: 1, contention: Shared)";
    let (record, trace) =
        trace(&format!("protocol: Xor, nodes: 2, rumor_bits: 10, timing: {timing}"));
    assert_eq!(record.sent_bits.unwrap().all, 30);
    let call = &trace.calls[0];
    assert_eq!(Vec::from_iter(call.retries.iter().map(|copy| copy.sent)), [25.0, 40.0]);
    assert_eq!(call.resolved, Some((45.0, CallEnd::TimedOut)));
}

#[test]
fn a_reply_to_any_copy_ends_the_call_and_the_handler_runs_once() {
    // Copies leave at 0, 3, 6 and 9, and the first reply is back at 10.
    let timing = "Async(link_delay: 5, detector: Timeout(3), retries: 9)";
    let (record, trace) = trace(&format!("{COUNTED}, timing: {timing}"));
    assert_eq!(trace.calls[0].resolved, Some((10.0, CallEnd::Answered)));
    assert_eq!((handled(&trace), record.messages), (1, Some(8)));
}

#[test]
fn a_reply_is_not_repeated_before_it_has_departed() {
    // The reply flows from 1 to 21, and the copies that arrive at 5, 9, 13 and 17 get none. That at
    // 21 does, since the flow has ended by then.
    let timing = "Async(detector: Timeout(4), retries: 9, bandwidth: 1, contention: Shared)";
    let (_, trace) = trace(&format!("protocol: Pull, nodes: 2, rumor_bits: 20, timing: {timing}"));
    let call = trace.calls.iter().find(|call| call.caller == NodeId(1)).unwrap();
    assert_eq!((call.retries.len(), call.resolved), (5, Some((22.0, CallEnd::Answered))));
    assert_eq!(trace.stays.len(), 1);
}

#[test]
fn a_callee_that_has_restarted_takes_a_copy_as_new() {
    // The replies cannot leave until 5. Copies arrive at 1, 4 and 7.
    let timing = "Async(detector: Timeout(3), retries: 5, \
                  partition: Split(share: 0.5, one_way: true, until: 5))";
    for (failures, runs, informed_at) in
        [("None", 1, 1.0), ("Restart(count: 1, at: 2, down: 1)", 2, 4.0)]
    {
        let (record, trace) = trace(&format!("{COUNTED}, failures: {failures}, timing: {timing}"));
        assert_eq!(
            (handled(&trace), spread(&record), completion(&record)),
            (runs, informed_at, 8.0)
        );
        assert_eq!((record.informed, record.requests), (2, 1));
    }
}

#[test]
fn a_node_is_missed_only_if_every_copy_is_lost() {
    for (loss, retries) in [(0.5f64, 0), (0.5, 2), (0.9, 7), (0.2, 1)] {
        let timing = format!("Async(detector: Timeout(3), loss: {loss}, retries: {retries})");
        let records = trials(5000, &format!("{COUNTED}, timing: {timing}"));
        assert_mean(&records, |it| f64::from(2 - it.informed), loss.powi(retries + 1), 0.0);
        // A copy is the last one if it and its reply get through.
        let in_vain = 1.0 - (1.0 - loss).powi(2);
        let copies = (0..=retries).map(|earlier| in_vain.powi(earlier)).sum();
        assert_mean(&records, |it| it.measured[0].unwrap(), copies, 1e-9);
    }
}

#[test]
fn a_sleeping_node_may_wake_for_any_copy() {
    let timing = "Async(detector: Timeout(3), retries: 2)";
    let records = trials(5000, &format!("{COUNTED}, failures: Asleep(0.5), timing: {timing}"));
    assert_mean(&records, |it| f64::from(2 - it.informed), 0.125, 0.0);
}

#[test]
fn retries_change_nothing_where_no_timeout_runs_out() {
    for protocol in ["Gp", "GpWide", "GpRepair", "GpAnytime", "PushPull", "Mongering"] {
        let [without, with] = [0, 3].map(|retries| {
            let timing = format!(
                "Async(jitter: Uniform(min: 0, max: 1), detector: Timeout(4), retries: {retries})"
            );
            trials(3, &format!("protocol: {protocol}, nodes: 60, timing: {timing}"))
        });
        assert_eq!(without, with, "{protocol}");
    }
}
