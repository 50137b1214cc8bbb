//! The engines agree with each other, and draws depend only on what they are for.

use super::*;
use crate::engine::{CallEnd, NodeState};
use crate::report::replay::{Replay, Room, Story};
use proptest::prelude::*;
use proptest::sample::select;
use std::sync::LazyLock;

const DELAYS: [&str; 13] = [
    "Mixture([(1, 0), (1, 1e20)])",
    "Mixture([(1, 0), (1, 0.1), (1, 0.2), (1, 1)])",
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
pub(super) const INITIAL: [&str; 8] = [
    "All([Groups(size: 7, fraction: 0.3), Random(0.1)])",
    "Groups(size: 7, fraction: 0.3)",
    "None",
    "Random(0.2)",
    "Random(0.9)",
    "Exactly(0.5)",
    "First(0.25)",
    "Targeted(0.25)",
];
pub(super) const LATER: [&str; 7] = [
    "Restart(fraction: 0.4, at: Uniform(min: 0, max: 10), down: Exponential(mean: 2))",
    "Restart(fraction: 0.7, at: 2, down: Mixture([(1, 0), (1, 1)]))",
    "All([Random(0.1), Late(fraction: 0.3, until: 3), Midrun(fraction: 0.2, at: 4), \
          Restart(fraction: 0.5, at: Uniform(min: 0, max: 6), down: 2)])",
    "Late(fraction: 0.3, until: Uniform(min: 0, max: 10))",
    "Asleep(0.3)",
    "Midrun(fraction: 0.3, at: Uniform(min: 0, max: 10))",
    "Midrun(fraction: 0.5, at: 2)",
];

/// `extra` are choices of further fields.
pub(super) fn timings(extra: &'static [&'static str]) -> impl Strategy<Value = String> {
    let speeds = select(&["1", "Uniform(min: 0.5, max: 1.5)", "LogNormal(median: 1, sigma: 2)"]);
    let racks = (select(&DELAYS), select(&DELAYS)).prop_map(|(within, between)| {
        format!("Racks(size: 5, within: {within}, between: {between})")
    });
    let links = prop_oneof![4 => select(&DELAYS).prop_map(String::from), 1 => racks];
    let fields = (links, select(&DELAYS), speeds, select(&DELAYS), select(extra));
    let unclocked = fields.prop_map(|(link, jitter, speed, processing, extra)| {
        format!(
            "Async(link_delay: {link}, jitter: {jitter}, speed: {speed}, \
                 processing: {processing}, {extra})"
        )
    });
    let is_lossy = extra.iter().any(|fields| fields.contains("loss"));
    let in_rounds = select(vec!["Rounds", if is_lossy { "Rounds(loss: 0.2)" } else { "Rounds" }]);
    prop_oneof![1 => in_rounds.prop_map(String::from), 8 => unclocked]
}

const RELIABLE: &[&str] = &[
    "",
    "detector: After(5)",
    "detector: After(Exponential(mean: 1))",
    "bandwidth: 10",
    "contention: LogP(overhead: 0.3, gap: 2), bandwidth: 10",
    "contention: LogP(overhead: 1, gap: 0.5), detector: After(0.2)",
];
pub(super) const ANY: &[&str] = &[
    "",
    "",
    "detector: After(5)",
    "bandwidth: 10",
    "detector: Timeout(3)",
    "detector: Timeout(30)",
    "detector: Timeout(9), loss: 0.1",
    "detector: Timeout(4), partition: Split(share: 0.4, from: 2, until: 9)",
    "contention: LogP()",
    "contention: LogP(overhead: 0.5, gap: 1), bandwidth: 100, detector: After(5)",
    "contention: LogP(overhead: 0.1), detector: Timeout(6), loss: 0.05",
    "detector: Timeout(3), retries: 2, loss: 0.2",
    "contention: LogP(overhead: 0.3), detector: Timeout(4), retries: 1",
];

fn all_protocols() -> Vec<&'static str> {
    static CATALOG: LazyLock<Catalog> = LazyLock::new(Catalog::default);
    // The default mesh needs seven nodes.
    let fitting = |name| {
        if name == "GossipSub" { "GossipSub(overlay: Binomial, heartbeat: 3)" } else { name }
    };
    let variants = [
        "Tree(correction: Checked)",
        "Tree(shape: Kary(3), correction: Opportunistic(2))",
        "Memberlist(interval: 1)",
        "Memberlist(interval: 1, push_pull: 3)",
    ];
    CATALOG.entries().iter().map(|entry| fitting(entry.name.as_str())).chain(variants).collect()
}

/// The built-in protocols, and some that follow a random table.
pub(super) fn protocols() -> impl Strategy<Value = String> {
    let tabled = (select(&generated::TABLED), any::<u64>(), 1..12u32)
        .prop_map(|(family, table, turns)| format!("{family}(table: {table}, turns: {turns})"));
    let built_in = select([&all_protocols()[..], &VARIANTS].concat()).prop_map(String::from);
    prop_oneof![2 => built_in, 1 => tabled]
}

/// The engine that must serve a case, told from its text and not by the code under test. Whether a
/// timeout runs out, a call takes no time or a table describes a tree is not known from that.
fn expected_engine(
    method: Method,
    protocol: &str,
    fields: &str,
    has_few_requests: bool,
) -> Option<Method> {
    let has = |words: &[&str]| words.iter().any(|word| fields.contains(word));
    let is_tree = VARIANTS.contains(&protocol) || ["Xor", "GpLayered", "Tree"].contains(&protocol);
    match method {
        _ if has_few_requests || has(&["loss", "Asleep", "Midrun", "Late", "Restart"]) => {
            Some(Method::Queue)
        }
        Method::Walk(_) => (is_tree && !has(&["Timeout"])).then_some(method),
        _ => Some(Method::Queue),
    }
}

/// Runs a case on every engine that will take it.
fn assert_engines_agree(protocol: &str, fields: &str, threads: usize) {
    let case = case(&format!("protocol: {protocol}, rumor_bits: 50, {fields}"));
    let has_few_requests = case.model.max_requests < u64::from(case.model.nodes) - 1;
    let can_walk = case.family.walk_obstacle(&case.model).is_none();
    let specified = run_on(Method::Reference, &case, 2);
    for method in [Method::Queue].into_iter().chain(can_walk.then_some(Method::Walk(threads))) {
        let (records, engines): (Vec<_>, Vec<_>) = served(method, &case, 2).into_iter().unzip();
        assert_eq!(records, specified, "{method:?} on {protocol}, {fields}");
        if let Some(expected) = expected_engine(method, protocol, fields, has_few_requests) {
            assert_eq!(engines, [expected; 2], "{method:?} on {protocol}, {fields}");
        }
    }
    for method in [Method::Epochs(threads), Method::TypedQueue, Method::Rounds] {
        assert_eq!(run_on(method, &case, 2), specified, "{method:?} on {protocol}, {fields}");
    }
    let (traced, _) = case.install().trace(0, Detail::Steps, &Progress::new()).unwrap();
    assert_eq!(
        traced,
        Record { curve: Default::default(), ..specified[0].clone() },
        "{protocol}, {fields}"
    );
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn every_engine_gives_the_records_of_the_reference(
        protocol in protocols(),
        nodes in prop_oneof![1u32..6, 1u32..120],
        failures in select([&INITIAL[..], &LATER].concat()),
        timing in timings(ANY),
        max_requests in select(&[50, 1500]),
        threads in 1..4usize,
        seed: u64,
    ) {
        let model = format!("nodes: {nodes}, failures: {failures}, timing: {timing}");
        let fields = format!("{model}, max_requests: {max_requests}, seed: {seed}");
        assert_engines_agree(&protocol, &fields, threads);
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_shortcuts_give_the_records_of_the_reference_where_their_batches_are_full(
        protocol in select([&VARIANTS[..], &["Xor"]].concat()),
        nodes in 1u32..4000,
        failures in select(&INITIAL),
        timing in timings(RELIABLE),
        threads in 1..4usize,
        seed: u64,
    ) {
        let model = format!("nodes: {nodes}, failures: {failures}, timing: {timing}");
        let fields = format!("{model}, seed: {seed}");
        assert_engines_agree(protocol, &fields, threads);
    }
}

/// Epochs must serve these, and not hand them to the queue.
fn assert_epochs_agree(engine: Method, threads: usize, trials: u64, fields: &str) {
    let case = case(fields);
    let expected =
        run_on(engine, &case, trials).into_iter().map(|record| (record, Method::Epochs(threads)));
    assert_eq!(
        served(Method::Epochs(threads), &case, trials),
        Vec::from_iter(expected),
        "{fields}"
    );
}

proptest! {
    #![proptest_config(seeded(250))]

    #[test]
    fn epochs_serve_trees_and_gossip_wherever_delays_have_a_floor(
        protocol in select(&["Gp", "Push", "Pull", "PushPull"]),
        nodes in 20u32..200,
        failures in select(&["None", "Random(0.2)", "First(0.5)"]),
        link in select(&["0.1", "Uniform(min: 0.5, max: 1.5)", "LogNormal(median: 2, sigma: 0.4)"]),
        jitter in select(&["Exponential(mean: 1)", "Weibull(scale: 1, shape: 0.7)", "Pareto(min: 0.1, shape: 1.5)"]),
        processing in select(&["0", "0.1", "Exponential(mean: 3)"]),
        detector in select(&["RoundTrip", "After(5)", "After(900)", "Timeout(1e7)"]),
        seed: u64,
    ) {
        let fields = format!(
            "protocol: {protocol}, nodes: {nodes}, failures: {failures}, seed: {seed}, \
             max_requests: 1e9, timing: Async(link_delay: {link}, jitter: {jitter}, \
             processing: {processing}, detector: {detector})"
        );
        assert_epochs_agree(Method::Queue, 1, 2, &fields);
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_typed_queue_serves_gp_and_gossip_under_any_plain_timing(
        protocol in select(&["Gp", "Push", "Pull", "PushPull"]),
        nodes in prop_oneof![1u32..6, 1u32..60],
        failures in select(&INITIAL),
        timing in timings(&RELIABLE[..3]),
        seed: u64,
    ) {
        let fields = format!(
            "protocol: {protocol}, nodes: {nodes}, failures: {failures}, timing: {timing}, \
             max_requests: 5000, seed: {seed}"
        );
        let specified = run_on(Method::Reference, &case(&fields), 1).remove(0);
        let engine = if specified.times.is_some() { Method::TypedQueue } else { Method::Queue };
        prop_assert_eq!(served(Method::TypedQueue, &case(&fields), 1), [(specified, engine)], "{}", fields);
    }
}

#[test]
fn threads_share_the_blocks_of_one_trial() {
    for (protocol, nodes) in [("Gp", 400_000), ("PushPull", 100_000)] {
        let fields = format!("protocol: {protocol}, nodes: {nodes}, {BENCHMARK}");
        assert_epochs_agree(Method::Queue, 3, 1, &fields);
    }
}

proptest! {
    #![proptest_config(seeded(800))]

    #[test]
    fn any_protocol_in_any_model_keeps_its_promises_and_replays_to_the_same_record(
        protocol in protocols(),
        nodes in prop_oneof![1u32..5, 1u32..120],
        failures in select([&INITIAL[..], &LATER].concat()),
        timing in timings(ANY),
        max_requests in select(&[50, 4000]),
        seed: u64,
    ) {
        let fields = format!("protocol: {protocol}, nodes: {nodes}, failures: {failures}, \
                              timing: {timing}, max_requests: {max_requests}, seed: {seed}");
        let record = trial(&fields);
        let (replayed, trace) = trace(&fields);
        prop_assert!(record.broken.is_empty(), "{fields}: {record:?}");
        prop_assert!(record.requests <= max_requests, "{fields}: {record:?}");
        prop_assert_eq!(&Record { curve: Default::default(), ..record }, &replayed, "{}", fields);
        prop_assert_eq!(trace.calls.len() as u64, replayed.requests);
        // Past the limit, the log of an endless protocol is cut shorter than its count of bits.
        // After a restart, a copy of a request is taken and counted once more.
        let is_taken_twice = timing.contains("retries") && failures.contains("Restart");
        if (replayed.times.is_some() || !protocol.contains("Endless")) && !is_taken_twice {
            let logged_bits: u64 = trace.calls.iter().map(|call| call.bits).sum();
            prop_assert_eq!(logged_bits, replayed.total_bits);
        }

        let is_wide = ["GpWide", "Slurm", "Tabled"].iter().any(|name| protocol.starts_with(name));
        let mut free_from = vec![0.0; nodes as usize];
        for call in &trace.calls {
            let is_down = trace.downtimes(call.caller).any(|it| it.contains(&call.sent));
            prop_assert!(!is_down, "a dead node calls");
            let is_answered = matches!(call.resolved, Some((_, CallEnd::Answered)));
            let crash = trace.crash_time(call.callee);
            prop_assert!(!is_answered || call.first_arrival().unwrap() < crash, "a dead node answers");
            if is_wide || call.is_tell {
                continue;
            }
            let resolved = call.resolved.map_or(trace.next_crash(call.caller, call.sent), |it| it.0);
            prop_assert!(free_from[call.caller.index()] <= call.sent, "two calls are open");
            free_from[call.caller.index()] = resolved;
        }
    }
}

#[test]
fn a_trial_does_not_depend_on_those_that_its_worker_ran_before() {
    for protocol in all_protocols() {
        let case =
            case(&format!("protocol: {protocol}, nodes: 100, max_requests: 900, {BENCHMARK}"));
        let alone = case.install().worker(Method::Queue)(4, &Progress::new());
        assert_eq!(served(Method::Queue, &case, 5).pop(), alone, "{protocol}");
    }
}

#[test]
fn the_engines_agree_even_where_a_huge_delay_rounds_the_others_away() {
    let plain = "link_delay: Uniform(min: 0.5, max: 1), jitter: Exponential(mean: 1)";
    for huge in [
        "processing: Pareto(min: 1, shape: 0.05)",
        "processing: Pareto(min: 1, shape: 0.01)",
        "processing: Mixture([(1, 0), (1, 1e20)])",
        "processing: 1, detector: After(1e-20)",
    ] {
        for (protocol, seed) in ["Push", "PushPull"].into_iter().cycle().zip(0..200) {
            let model = format!("nodes: 32, failures: Random(0.1), timing: Async({plain}, {huge})");
            assert_engines_agree(protocol, &format!("{model}, seed: {seed}"), 1);
        }
    }
}

#[test]
fn all_protocols_meet_the_same_crashes_and_links() {
    let fields =
        "nodes: 40, failures: Random(0.3), timing: Async(link_delay: Uniform(min: 1, max: 2))";
    let [gp, push] =
        ["Gp", "Push"].map(|protocol| trace(&format!("protocol: {protocol}, {fields}")).1);
    assert!((0..40).map(NodeId).all(|id| gp.crash_time(id) == push.crash_time(id)));
    let mut delays = std::collections::BTreeMap::new();
    for call in gp.calls.iter().chain(&push.calls) {
        let link = (call.caller.min(call.callee), call.caller.max(call.callee));
        let delay = call.arrived.unwrap() - call.sent;
        assert!((*delays.entry(link).or_insert(delay) - delay).abs() < 1e-9);
    }
    assert!(delays.len() < gp.calls.len() + push.calls.len(), "no link was used twice");
}

#[test]
fn a_long_trial_can_be_interrupted_on_every_engine() {
    let progress = Progress::new();
    progress.stop();
    for (fields, engine) in [("Push, timing: Rounds", Method::Rounds), ("Tree", Method::Walk(1))] {
        let case = case(&format!("nodes: 1e6, protocol: {fields}"));
        assert_eq!(case.install().worker(engine)(0, &progress), None);
    }
    let case = case("protocol: Gp, nodes: 1e6");
    for engine in [
        Method::Reference,
        Method::Queue,
        Method::TypedQueue,
        Method::Epochs(2),
        Method::Walk(1),
        Method::Walk(2),
    ] {
        assert_eq!(case.install().worker(engine)(0, &progress), None);
    }
}

#[test]
fn the_spread_curve_of_gp_doubles_in_each_round() {
    for method in [Method::Reference, Method::Queue, Method::Walk(2)] {
        let record = run_on(method, &case("protocol: Gp, nodes: 100, timing: Rounds"), 1).remove(0);
        let curve: Vec<_> =
            record.curve.milestones.iter().map(|point| (point.time, point.informed)).collect();
        let informed = [1, 2, 4, 8, 16, 32, 64, 100];
        assert_eq!(curve, Vec::from_iter((0..8).map(f64::from).zip(informed)));
    }
}

#[test]
fn the_spread_curve_counts_live_nodes_exactly_at_times_that_are_a_few_percent_apart() {
    let fields = "protocol: GpRepair, nodes: 3000, timing: Async(jitter: Exponential(mean: 1)), \
                  failures: Midrun(fraction: 0.2, at: Uniform(min: 0, max: 40))";
    let (_, trace) = trace(fields);
    let news = trace.calls.iter().filter_map(|call| call.informed);
    let of_live: Vec<_> = news.filter(|(id, _)| trace.crash_time(*id).is_infinite()).collect();
    let informed_by = |time: f64| 1 + of_live.iter().filter(|news| news.1 <= time).count() as u32;
    let curve = trial(fields).curve.milestones;
    assert!(curve.len() > 50 && curve.last().unwrap().informed == 2400);
    for pair in curve.windows(2) {
        assert_eq!(pair[1].informed, informed_by(pair[1].time));
        assert!(
            informed_by(pair[1].time / 1.035) == pair[0].informed
                || pair[1].time < 1.035 * pair[0].time,
            "{pair:?}"
        );
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_story_ends_in_the_state_that_its_header_tells(
        protocol in protocols(),
        nodes in 1u32..24,
        failures in select([&INITIAL[..3], &LATER].concat()),
        timing in timings(ANY),
        max_requests in select(&[10, 300]),
        seed: u64,
    ) {
        let model = format!("nodes: {nodes}, failures: {failures}, timing: {timing}");
        assert_story_ends_as_the_trial(
            &format!("protocol: {protocol}, {model}, max_requests: {max_requests}, seed: {seed}"),
            0,
        );
    }
}

#[test]
fn a_crash_after_the_last_step_is_told() {
    let failures = "Midrun(fraction: 0.5, at: Uniform(min: 0, max: 12))";
    assert_story_ends_as_the_trial(&format!("protocol: Gp, nodes: 8, failures: {failures}"), 13);
}

fn assert_story_ends_as_the_trial(fields: &str, trial: u64) {
    let Experiment { description, cases, .. } = experiment(&format!("({fields})"));
    let (record, trace) = cases[0].install().trace(trial, Detail::Steps, &Progress::new()).unwrap();
    let replay = Replay::new(&description, 0, trial, &record, &trace, Room::USUAL);
    let Some(story) = Story::of(&replay) else { return };
    let states = story.last_states(trace.nodes());
    let count = |wanted| states.iter().filter(|&&state| state == wanted).count() as u32;
    assert_eq!(
        [NodeState::Crashed, NodeState::Informed, NodeState::Down].map(count),
        [record.crashed, record.informed, 0],
        "{fields}\n{}\n{}",
        replay.outcome(),
        story.sentences().join("\n")
    );
}
