//! The exact laws of cases, against an independent program in numpy, and against trials.

use super::*;
use crate::analysis::{Depth, Law};

const SMOOTH: &str = "link_delay: Uniform(min: 0.5, max: 1.5), jitter: Exponential(mean: 0.2), \
                      processing: 0.1";

/// As the charts get it, from what a journal stores.
fn cheap_law(fields: &str) -> Law {
    experiment(&format!("({fields})")).description.cases[0].cheap_law().expect(fields)
}

#[test]
fn laws_in_async_have_the_reference_means_and_tails() {
    for (nodes, timing, mean, times) in [
        (1 << 10, SMOOTH.into(), 41.395, [53.9, 90.9]),
        (1 << 20, SMOOTH.into(), 95.754, [110.4, 153.4]),
        (1 << 10, format!("{SMOOTH}, detector: After(5)"), 61.946, [86.3, 158.8]),
        (1 << 10, "link_delay: Exponential(mean: 1)".into(), 44.076, [62.1, 116.2]),
    ] {
        let fields = format!(
            "protocol: Gp, nodes: {nodes}, failures: Random(0.25), timing: Async({timing})"
        );
        let law = case(&fields).law(Depth { floor: 1e-10, ..Depth::FULL }).unwrap();
        assert!((law.mean() - mean).abs() < 2e-3, "{fields}: {}", law.mean());
        for (tail, time) in [1e-2, 1e-9].into_iter().zip(times) {
            assert!((law.time_for(tail).unwrap() - time).abs() < 0.3, "{fields}: {tail}");
        }
    }
}

/// One call, to a live node: two link delays and two jitters.
#[test]
fn a_far_tail_on_a_grid_is_that_of_the_formula() {
    let law = case("protocol: Gp, nodes: 2, timing: Async(jitter: Exponential(mean: 1))")
        .law(Depth::FULL);
    let law = law.unwrap();
    for beyond in [1.0, 10.0, 70.0f64] {
        let expected = (1.0 + beyond) * (-beyond).exp();
        assert!((law.tail_at(2.0 + beyond) / expected - 1.0).abs() < 0.01, "{beyond}");
    }
    assert!((law.mean() - 4.0).abs() < 1e-9 && (law.std_dev() - 2f64.sqrt()).abs() < 1e-3);
}

#[test]
fn trials_follow_the_law_of_their_case() {
    for fields in [
        "protocol: Gp, failures: Exactly(0.7), timing: Rounds",
        "protocol: GpStored(permutations: 2), failures: Exactly(0.3), timing: Rounds",
        "protocol: GpUniform(encoding: Incidence), failures: Nodes([1, 5, 7]), timing: Rounds",
        "protocol: Gp, failures: Random(0.3), \
         timing: Async(link_delay: 0.3, processing: 0.5, speed: 5, detector: After(1.1))",
        "protocol: GpKeyed, failures: Random(0.2), timing: Async(\
         link_delay: Normal(mean: 1, std_dev: 1), speed: Uniform(min: 1, max: 9))",
        "protocol: Gp, failures: Random(0.4), timing: Async(processing: Gamma(shape: 2, scale: 1), \
         speed: 2, jitter: Mixture([(9, 0.1), (1, Weibull(scale: 2, shape: 2))]), \
         detector: After(LogNormal(median: 3, sigma: 0.2)))",
    ] {
        let fields = format!("nodes: 24, {fields}");
        let law = cheap_law(&fields);
        let records = run_on(Method::Walk(1), &case(&fields), 20_000);
        assert_law(&records, law.mean(), law.std_dev());
        let rare = law.time_for(0.01).unwrap() + 1e-9;
        let is_late = |record: &Record| f64::from(completion(record) > rare);
        assert_mean(&records, is_late, law.tail_at(rare), 1e-4);
    }
}

#[test]
fn the_law_of_a_fixed_number_of_crashes_is_that_of_all_crash_sets() {
    let all: Vec<_> = under_every_crash_set("protocol: Gp, nodes: 12, timing: Rounds").collect();
    for crashed in 0..12 {
        let law = Law::of_fixed_crashes(12, crashed).unwrap();
        let records = || all.iter().map(|pair| &pair.1).filter(|record| record.crashed == crashed);
        for rounds in 0..13 {
            let late = records().filter(|record| completion(record) > rounds.into()).count();
            let share = late as f64 / records().count() as f64;
            assert!((law.tail(rounds) - share).abs() < 1e-12, "{crashed}, {rounds}");
        }
    }
}

#[test]
fn a_case_without_a_law_says_why() {
    for (fields, reason) in [
        ("protocol: Push", "only `Gp`"),
        ("protocol: GpKwise, timing: Rounds", "padded"),
        ("protocol: GpLayered(max_crashed: 0.1), timing: Rounds", "only `Gp`"),
        ("protocol: Gp, failures: First(0.5), timing: Rounds", "nothing in it is random"),
        ("protocol: GpKeyed, failures: First(0.5), timing: Rounds", "only a uniform order"),
        ("protocol: Gp, failures: Asleep(0.5), timing: Rounds", "not crashes"),
        ("protocol: Wakeup, failures: Asleep(1), timing: Rounds", "no run ends"),
        ("protocol: Gp, failures: Exactly(0.5)", "must be `Random`"),
        ("protocol: Gp, max_requests: 3", "max_requests"),
        ("protocol: Gp, timing: Async(detector: Timeout(9))", "Timeout"),
        ("protocol: Gp, timing: Async(bandwidth: 9)", "bandwidth"),
        ("protocol: Gp, timing: Async(processing: 1, speed: Uniform(min: 1, max: 2))", "speed"),
        ("protocol: Gp, timing: Async(jitter: Pareto(min: 1, shape: 3))", "heavy"),
        ("protocol: Gp, timing: Async(jitter: Pareto(min: 1, shape: 0.5))", "heavy"),
        ("protocol: Gp, timing: Async(link_delay: LogNormal(median: 1, sigma: 1))", "heavy"),
    ] {
        let found = case(&format!("nodes: 10, {fields}")).law(Depth::FULL).unwrap_err();
        assert!(found.contains(reason), "{fields}: {found}");
    }
}

/// Over all 256 · 257 keys it is 0.02455, where a uniform order has 2.3e-8.
#[test]
fn an_affine_order_has_a_heavy_tail() {
    let case = case("protocol: GpAffine, nodes: 257, failures: First(0.25), timing: Rounds");
    let records = run_on(Method::Walk(1), &case, 20_000);
    assert_mean(&records, |record| f64::from(completion(record) > 26.0), 0.02455, 0.0);
    assert!((Law::of_fixed_crashes(257, 64).unwrap().tail(26) - 2.3e-8).abs() < 1e-9);
}
