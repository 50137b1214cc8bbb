//! The engines agree with each other, and draws depend only on what they are for.

use super::*;
use crate::engine::CallEnd;
use proptest::prelude::*;
use proptest::sample::select;

const DELAYS: [&str; 11] = [
    "Pareto(min: 1, shape: 0.05)",
    "0",
    "1",
    "Uniform(min: 0.5, max: 1.5)",
    "Exponential(mean: 1e-9)",
    "Normal(mean: 1e9, std_dev: 1e9)",
    "LogNormal(median: 2, sigma: 1)",
    "Pareto(min: 1, shape: 0.5)",
    "Weibull(scale: 2, shape: 1.5)",
    "Gamma(shape: 0.5, scale: 1)",
    "Mixture([(9, 1), (1, Exponential(mean: 50))])",
];
const INITIAL: [&str; 6] =
    ["None", "Random(0.2)", "Random(0.9)", "Exactly(0.5)", "First(0.25)", "Targeted(0.25)"];
const LATER: [&str; 3] = [
    "Asleep(0.3)",
    "Midrun(fraction: 0.3, at: Uniform(min: 0, max: 10))",
    "Midrun(fraction: 0.5, at: 2)",
];

/// `extra` are choices of further fields.
fn timings(extra: &'static [&'static str]) -> impl Strategy<Value = String> {
    let speeds = select(&["1", "Uniform(min: 0.5, max: 1.5)", "LogNormal(median: 1, sigma: 2)"]);
    let fields = (select(&DELAYS), select(&DELAYS), speeds, select(&DELAYS), select(extra));
    let unclocked = fields.prop_map(|(link, jitter, speed, processing, extra)| {
        format!("Async(link_delay: {link}, jitter: {jitter}, speed: {speed}, processing: {processing}, {extra})")
    });
    prop_oneof![1 => Just("Rounds".to_string()), 8 => unclocked]
}

const RELIABLE: &[&str] =
    &["", "detector: After(5)", "detector: After(Exponential(mean: 1))", "bandwidth: 10"];
const ANY: &[&str] = &[
    "",
    "",
    "detector: After(5)",
    "bandwidth: 10",
    "detector: Timeout(3)",
    "detector: Timeout(9), loss: 0.1",
];

fn all_protocols() -> Vec<&'static str> {
    Catalog::default().entries().iter().map(|entry| entry.name).collect()
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_walk_gives_the_records_of_the_queue(
        protocol in select([&VARIANTS[..], &["Xor"]].concat()), nodes in prop_oneof![1u32..10, 1u32..5000],
        failures in select(&INITIAL), timing in timings(RELIABLE), threads in 1..4usize, seed: u64,
    ) {
        let case = case(&format!("protocol: {protocol}, nodes: {nodes}, failures: {failures}, timing: {timing}, rumor_bits: 50, seed: {seed}"));
        prop_assert_eq!(case.family.walk_obstacle(&case.model), None);
        prop_assert_eq!(run_on(Engine::Walk(threads), &case, 2), run_on(Engine::Queue, &case, 2));
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn any_protocol_in_any_model_keeps_its_promises_and_replays_to_the_same_record(
        protocol in select(all_protocols()), nodes in prop_oneof![1u32..5, 1u32..120],
        failures in select([&INITIAL[..], &LATER].concat()), timing in timings(ANY),
        max_requests in select(&[50, 4000]), seed: u64,
    ) {
        let fields = format!("protocol: {protocol}, nodes: {nodes}, failures: {failures}, timing: {timing}, max_requests: {max_requests}, seed: {seed}");
        let record = trial(&fields);
        let (replayed, trace) = trace(&fields);
        prop_assert!(record.broken.is_empty() && record.requests <= max_requests, "{fields}: {record:?}");
        prop_assert_eq!(&Record { curve: Vec::new(), ..record }, &replayed, "{}", fields);
        prop_assert_eq!(trace.calls.len() as u64, replayed.requests);
        prop_assert_eq!(trace.calls.iter().map(|call| call.bits).sum::<u64>(), replayed.total_bits);

        let mut free_from = vec![0.0; nodes as usize];
        for call in &trace.calls {
            prop_assert!(call.sent < trace.crash_times[call.caller.index()], "a dead node calls");
            let is_answered = matches!(call.resolved, Some((_, CallEnd::Answered)));
            prop_assert!(!is_answered || call.arrived.unwrap() < trace.crash_times[call.callee.index()], "a dead node answers");
            let resolved = call.resolved.map_or(f64::INFINITY, |(time, _)| time);
            prop_assert!(std::mem::replace(&mut free_from[call.caller.index()], resolved) <= call.sent, "two calls are open");
        }
    }
}

#[test]
fn a_trial_does_not_depend_on_those_that_its_worker_ran_before() {
    for protocol in all_protocols() {
        let case =
            case(&format!("protocol: {protocol}, nodes: 100, max_requests: 900, {BENCHMARK}"));
        let alone = case.install().worker(Engine::Queue)(4, &Pulse::new());
        assert_eq!(run_on(Engine::Queue, &case, 5).pop(), alone, "{protocol}");
    }
}

#[test]
fn a_replay_agrees_with_its_run_even_where_delays_are_rounded_away() {
    let timing = "Async(link_delay: Uniform(min: 0.5, max: 1), jitter: Exponential(mean: 1), processing: Pareto(min: 1, shape: 0.05))";
    for seed in 0..400 {
        let fields = format!("protocol: Push, nodes: 70, timing: {timing}, seed: {seed}");
        assert_eq!(Record { curve: Vec::new(), ..trial(&fields) }, trace(&fields).0, "seed {seed}");
    }
}

#[test]
fn all_protocols_meet_the_same_crashes_and_links() {
    let fields =
        "nodes: 40, failures: Random(0.3), timing: Async(link_delay: Uniform(min: 1, max: 2))";
    let [gp, push] =
        ["Gp", "Push"].map(|protocol| trace(&format!("protocol: {protocol}, {fields}")).1);
    assert_eq!(gp.crash_times, push.crash_times);
    let mut delays = std::collections::BTreeMap::new();
    for call in gp.calls.iter().chain(&push.calls) {
        let link = (call.caller.min(call.callee), call.caller.max(call.callee));
        let delay = call.arrived.unwrap() - call.sent;
        assert!((*delays.entry(link).or_insert(delay) - delay).abs() < 1e-9);
    }
    assert!(delays.len() < gp.calls.len() + push.calls.len(), "no link was used twice");
}

#[test]
fn a_stopped_pulse_ends_a_long_trial_on_either_engine() {
    let case = case("protocol: Gp, nodes: 1e6");
    let pulse = Pulse::new();
    pulse.stop();
    for engine in [Engine::Queue, Engine::Walk(1), Engine::Walk(2)] {
        assert_eq!(case.install().worker(engine)(0, &pulse), None);
    }
}
