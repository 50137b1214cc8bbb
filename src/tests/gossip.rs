//! Gossip against its exact laws and published figures.

use super::*;
use crate::protocol::Property;

#[test]
fn gossip_in_rounds_follows_the_exact_laws() {
    for (protocol, mean, std_dev) in
        [("Push", 11.1581, 1.336), ("Pull", 8.9637, 1.373), ("PushPull", 5.9888, 0.574)]
    {
        assert_law(
            &trials(10_000, &format!("protocol: {protocol}, nodes: 64, timing: Rounds")),
            mean,
            std_dev,
        );
    }
}

#[test]
fn with_poisson_clocks_the_mean_is_a_harmonic_sum() {
    let harmonic: f64 = (1..64).map(|term| 1.0 / f64::from(term)).sum();
    for (protocol, factor) in [("Push", 2.0), ("Pull", 2.0), ("PushPull", 1.0)] {
        let timing = "Async(link_delay: 0, processing: Exponential(mean: 1))";
        let records = trials(4000, &format!("protocol: {protocol}, nodes: 64, timing: {timing}"));
        assert_mean(&records, completion, factor * 63.0 * harmonic / 64.0, 0.0);
    }
}

#[test]
fn push_without_a_clock_agrees_with_other_simulators() {
    assert_mean(
        &trials(1000, &format!("protocol: Push, nodes: 1024, {BENCHMARK}")),
        completion,
        75.3,
        0.05,
    );
}

/// Demers et al., *Epidemic Algorithms for Replicated Database Maintenance*, Table 1.
#[test]
fn mongering_matches_the_published_table() {
    for (k, residue, traffic, delay) in
        [(1, 0.18, 1.7, 16.8), (2, 0.037, 3.3, 16.9), (3, 0.011, 4.5, 17.4)]
    {
        let records =
            trials(400, &format!("protocol: Mongering(k: {k}), nodes: 1000, timing: Rounds"));
        assert_mean(
            &records,
            |record| 1.0 - f64::from(record.informed) / 1e3,
            residue,
            0.05 * residue,
        );
        assert_mean(&records, |record| record.requests as f64 / 1e3, traffic, 0.05);
        assert_mean(&records, spread, delay, 0.2);
    }
}

#[test]
fn endless_gossip_is_stopped_when_the_last_node_hears() {
    let record = trial("protocol: Pull, nodes: 100, timing: Rounds");
    assert_eq!(completion(&record), spread(&record));
    assert_eq!(
        record.requests,
        100 * completion(&record) as u64,
        "everyone calls in every round, and in no later one"
    );
    assert!(record.failed.contains(Property::Terminates) && record.broken.is_empty());
}

/// The means are from a separate program.
#[test]
fn gossip_in_lossy_rounds_takes_its_known_time() {
    let table = [("Push", 33.11, 0.19), ("Pull", 29.62, 0.20), ("PushPull", 17.29, 0.10)];
    for (protocol, mean, slack) in table {
        let fields = format!("protocol: {protocol}, nodes: 1024, timing: Rounds(loss: 0.5)");
        assert_mean(&trials(150, &fields), spread, mean, slack);
    }
}

/// A call fails as a whole, so the number of rounds is geometric whichever way the rumor goes.
#[test]
fn in_lossy_rounds_a_call_or_a_tell_is_lost_once_and_a_reply_never() {
    let on_two = |protocol| format!("protocol: {protocol}, nodes: 2, timing: Rounds(loss: 0.7)");
    for protocol in ["Push", "Pull"] {
        let records = trials(4000, &on_two(protocol));
        assert_mean(&records, spread, 1.0 / 0.3, 0.0);
        assert_mean(&records, |record| f64::from(spread(record) > 10.0), 0.7f64.powi(10), 0.0);
    }
    for protocol in ["Gp", "Tree"] {
        let records = trials(4000, &on_two(protocol));
        assert_mean(&records, |record| record.informed.into(), 1.3, 0.0);
        assert!(records.iter().all(|record| record.requests == 1 && record.broken.is_empty()));
    }
}

#[test]
fn lossy_rounds_have_the_promises_of_loss_in_async_and_no_theory() {
    let timings = "[Rounds(loss: 0.1), Async(loss: 0.1, detector: Timeout(9))]";
    let sweep = experiment(&format!(
        "(protocol: [Gp, Push, Tree], nodes: 64, failures: Random(0.1), timing: {timings})"
    ));
    for pair in sweep.cases.chunks(2) {
        assert_eq!(pair[0].promised(0), pair[1].promised(0));
    }
    assert_eq!(sweep.description.cases[0].theory, Default::default());
}
