//! The figures that a scenario can ask for, against the log of the same trial.

use super::engines::{ANY, INITIAL, LATER, protocols, timings};
use super::*;
use crate::metrics::{Measuring, Tally};
use proptest::prelude::*;

const OF_TIMES: &str = "InformedBy([0, 2, 7.5]), TimeTo([0.01, 0.5, 0.9, 1]), MeanTime";

/// When each live node got the rumor, in order.
fn times_of_live(trace: &Trace) -> Vec<f64> {
    let news = trace.calls.iter().filter_map(|call| call.informed);
    let of_live = news.filter(|&(node, time)| trace.next_crash(node, time).is_infinite());
    let mut times = Vec::from_iter([0.0].into_iter().chain(of_live.map(|(_, time)| time)));
    times.sort_by(f64::total_cmp);
    times
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn every_engine_measures_what_the_log_shows(
        protocol in protocols(),
        nodes in prop_oneof![1u32..6, 1u32..150],
        failures in select([&INITIAL[..], &INITIAL, &LATER].concat()),
        timing in timings(ANY),
        traffic in select(&["", ", Copies, MaxLoad"]),
        max_requests in select(&[60, 6000]),
        seed: u64,
    ) {
        let plain = format!("protocol: {protocol}, nodes: {nodes}, failures: {failures}, \
                             timing: {timing}, seed: {seed}");
        let measuring = |most| format!("{plain}, max_requests: {most}, measure: [{OF_TIMES}{traffic}]");
        let fields = measuring(max_requests);
        let record = run_on(Method::Reference, &case(&fields), 1).remove(0);
        for method in [Method::Queue, Method::TypedQueue, Method::Epochs(2), Method::Walk(2)] {
            prop_assert_eq!(&run_on(method, &case(&fields), 1)[0], &record, "{:?}: {}", method, fields);
        }
        let unmeasured = trial(&format!("{plain}, max_requests: {max_requests}"));
        prop_assert_eq!(&Record { measured: Vec::new(), ..record.clone() }, &unmeasured);

        // What a trial has settled when it is given up must stand if it goes on.
        let (whole, trace) = trace(&measuring(6000));
        for (early, late) in record.measured.iter().zip(&whole.measured) {
            prop_assert!(early.is_none() || early == late, "{fields}: {record:?}, {whole:?}");
        }
        if whole.times.is_none() {
            return Ok(());
        }
        let (times, live) = (times_of_live(&trace), (nodes - whole.crashed) as usize);
        let by = |time| times.partition_point(|&it| it <= time) as f64 / live as f64;
        let to = |percent: usize| times.get((percent * live).div_ceil(100) - 1).map_or(f64::INFINITY, |&it| it);
        let expected = [by(0.0), by(2.0), by(7.5), to(1), to(50), to(90), to(100)].map(Some);
        prop_assert_eq!(&whole.measured[..7], &expected, "{}", fields);
        let mean = times.iter().sum::<f64>() / (times.len() - 1) as f64;
        let is_close = |found: f64| (found - mean).abs() <= 1e-12 * mean;
        prop_assert!(whole.measured[7].map_or(times.len() == 1, is_close), "{fields}");
        if let [_, Some(load)] = whole.measured[8..] {
            let mut loads = vec![0; nodes as usize];
            trace.calls.iter().for_each(|call| loads[call.caller.index()] += 1);
            prop_assert_eq!(load, f64::from(loads.into_iter().max().unwrap()), "{}", fields);
        }
    }
}

#[test]
fn threads_and_shortcuts_give_the_same_measures_on_large_networks() {
    for (protocol, engine) in
        [("Gp", Method::Walk(3)), ("Gp", Method::Epochs(3)), ("PushPull", Method::Epochs(3))]
    {
        let case = case(&format!(
            "protocol: {protocol}, nodes: 60000, {BENCHMARK}, measure: [{OF_TIMES}]"
        ));
        let expected = run_on(Method::Queue, &case, 1).remove(0);
        assert_eq!(served(engine, &case, 1), [(expected, engine)]);
    }
}

#[test]
fn copies_are_the_messages_that_leave_with_the_rumor() {
    let copies = |fields: &str| {
        let record = trial(&format!("{fields}, nodes: 50, measure: [Copies]"));
        (record.measured[0].unwrap() as u64, record)
    };
    // A call to a crashed node leaves with it too, and no reply does.
    assert_eq!(copies("protocol: Gp, failures: First(0.5)").0, 49);
    let (of_push, push) = copies("protocol: Push, timing: Async(jitter: Exponential(mean: 1))");
    assert_eq!(of_push, push.requests);
    // Two nodes call each other. The source's reply has the rumor, and under `PushPull` its call too.
    for (protocol, expected) in [("Pull", 1.0), ("PushPull", 2.0)] {
        let record =
            trial(&format!("protocol: {protocol}, nodes: 2, timing: Rounds, measure: [Copies]"));
        assert_eq!((record.measured[0], record.messages), (Some(expected), Some(4)));
    }
    let (of_mesh, mesh) = copies("protocol: GossipSub");
    assert!(of_mesh == mesh.requests && mesh.messages > Some(of_mesh));
}

#[test]
fn the_mean_curve_is_exact_down_to_the_last_node() {
    for timing in ["Rounds", "Async(jitter: Exponential(mean: 1))"] {
        let fields =
            format!("(protocol: Push, nodes: 1500, failures: Random(0.1), timing: {timing})");
        let (experiment, measuring) = (experiment(&fields), Measuring::default());
        let case = &experiment.cases[0];
        let mut tally = Tally::new(&measuring, experiment.description.frame(0), 5);
        (0..).zip(run_on(Method::Queue, case, 5)).for_each(|(trial, it)| tally.add(trial, &it));
        let log = |trial| case.install().trace(trial, Detail::Calls, &Progress::new()).unwrap().1;
        let logs = Vec::from_iter((0..5).map(|trial| times_of_live(&log(trial))));
        let points = tally.finish().finished.unwrap().growth.points;
        assert!(points.len() > 15 && points.last().unwrap().1 == 1.0);
        assert!(points.iter().any(|&(_, share)| (0.999..1.0).contains(&share)));
        for (time, share) in points {
            let of_log = |times: &Vec<f64>| {
                times.partition_point(|&it| it <= time) as f64 / times.len() as f64
            };
            assert!((share - logs.iter().map(of_log).sum::<f64>() / 5.0).abs() < 1e-12, "{time}");
        }
    }
}
