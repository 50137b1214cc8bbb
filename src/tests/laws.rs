//! The exact laws of cases, against an independent program in numpy, and against trials.

use super::*;
use crate::analysis::{Depth, GridError, Law};
use proptest::prelude::*;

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

fn full_law(nodes: u32, timing: &str) -> Law {
    case(&format!("protocol: Gp, nodes: {nodes}, timing: Async({timing})"))
        .law(Depth::FULL)
        .unwrap()
}

/// The tail of a sum of exponential delays with mean 1.
fn erlang_tail(delays: u32, time: f64) -> f64 {
    let terms = (1..delays).scan(1.0, |term, count| {
        *term *= time / f64::from(count);
        Some(*term)
    });
    if time < 0.0 { 1.0 } else { (1.0 + terms.sum::<f64>()) * (-time).exp() }
}

/// The source of three nodes makes two calls, one after the other, and nobody else calls.
#[test]
fn the_error_covers_every_tail_however_narrow_the_delays() {
    for (link, jitter) in [(50.0, 0.1), (0.7319, 1e-5), (1e6, 0.37), (0.001, 3.0)] {
        let law = full_law(3, &format!("link_delay: {link}, jitter: Exponential(mean: {jitter})"));
        let truth = |time: f64| erlang_tail(4, (time - 4.0 * link) / jitter);
        let error = law.grid_error().unwrap().everywhere;
        assert!(error < 0.1 * jitter, "{link}: {error}");
        assert!((law.mean() - 4.0 * (link + jitter)).abs() < 1e-3 * jitter, "{link}");
        assert!((law.std_dev() / (2.0 * jitter) - 1.0).abs() < 1e-3, "{link}");
        assert!(law.points().last().unwrap().1 < 1e-30);
        for (time, tail) in law.points() {
            let allowed = 0.99 * truth(time + error)..=1.01 * truth(time - error);
            assert!(allowed.contains(&tail), "{link}: {tail} at {time}, not {allowed:?}");
        }
    }
}

#[test]
fn delays_that_do_not_vary_give_a_time_that_does_not() {
    for (timing, time) in [
        ("link_delay: 0.7071, processing: 0.01234", 14.2654),
        ("link_delay: Uniform(min: 1.4, max: 1.4)", 28.0),
        (
            "link_delay: Normal(mean: 3.14159265358979, std_dev: 0), processing: 1, speed: 7",
            64.26042,
        ),
    ] {
        let law = full_law(1024, timing);
        assert!(law.grid_error().is_none() && law.std_dev() < 1e-9, "{timing}");
        assert_eq!([law.tail_at(time - 1e-5), law.tail_at(time + 1e-5)], [1.0, 0.0], "{timing}");
    }
}

#[test]
fn a_rare_part_of_a_mixture_counts_wherever_it_stands() {
    for parts in ["(1, 1), (1e-20, 1000)", "(1e-20, 1000), (1, 1)"] {
        // Each of the seven calls has the chance.
        let law = full_law(8, &format!("link_delay: 0, processing: Mixture([{parts}])"));
        assert!((law.tail_at(999.0) / 7e-20 - 1.0).abs() < 1e-9, "{}", law.tail_at(999.0));
        assert_eq!(law.time_for(1e-30), Some(1002.0));
    }
    let jitter = "Mixture([(1, Exponential(mean: 0.01)), (1e-20, Exponential(mean: 100))])";
    let law = full_law(2, &format!("link_delay: 50, jitter: {jitter}"));
    assert!((law.std_dev() / 0.01 / 2f64.sqrt() - 1.0).abs() < 0.01, "{}", law.std_dev());
    assert!((law.tail_at(1100.0) / (2e-20 * (-10f64).exp()) - 1.0).abs() < 0.01);
}

/// Around a mean of some size, with a spread from all of that down to a millionth, or none.
fn any_delay() -> impl Strategy<Value = String> {
    let part = || {
        (1..9999u32, -4..=-1, -6.0..0.0f64, 0..9).prop_map(|(digits, power, spread, kind)| {
            let mean: f64 = format!("{digits}e{power}").parse().unwrap();
            let share = 10f64.powf(spread);
            let spread = share * mean;
            match kind {
                0 => format!("Uniform(min: {}, max: {})", mean - spread, mean + spread),
                1 => format!("Exponential(mean: {spread})"),
                2 => format!("Normal(mean: {mean}, std_dev: {spread})"),
                3 => format!("LogNormal(median: {mean}, sigma: {})", share / 4.0),
                4 => format!("Weibull(scale: {mean}, shape: {})", share.recip()),
                5 => format!("Gamma(shape: {}, scale: {})", share.powi(-2), spread * share),
                6 => format!("Pareto(min: {mean}, shape: {})", 30.0 / share),
                _ => mean.to_string(),
            }
        })
    };
    let mixture = (part(), part(), select(&[1.0, 0.1, 0.01]))
        .prop_map(|(usual, rare, weight)| format!("Mixture([(1, {usual}), ({weight}, {rare})])"));
    prop_oneof![4 => part(), 1 => mixture, 1 => Just("0".into())]
}

fn any_timed_case() -> impl Strategy<Value = String> {
    let detector =
        prop_oneof![Just("RoundTrip".into()), any_delay().prop_map(|it| format!("After({it})"))];
    let delays = [any_delay(), any_delay(), any_delay()];
    (2..40u32, select(&[0.0, 0.0, 0.03, 0.4]), delays, detector).prop_map(
        |(nodes, failure, [link, jitter, processing], detector)| {
            format!(
                "protocol: Gp, nodes: {nodes}, failures: Random({failure}), timing: Async(link_delay: \
                 {link}, jitter: {jitter}, processing: {processing}, detector: {detector})"
            )
        },
    )
}

proptest! {
    #![proptest_config(seeded(40))]

    /// The laws get little work, so that their errors show.
    #[test]
    fn laws_agree_with_trials_and_with_finer_laws_under_any_timing(fields in any_timed_case()) {
        const TRIALS: f64 = 20_000.0;
        let case = case(&fields);
        let law = case.law(Depth { floor: 1e-12, work: 5e8 }).unwrap();
        let error_of = |law: &Law| {
            let rounding = 1e-10 * law.mean();
            law.grid_error().map_or([rounding; 2], |it| [it.in_bulk, it.everywhere])
        };
        let [in_bulk, everywhere] = error_of(&law);

        let records = run_on(Method::Walk(1), &case, TRIALS as u64);
        let mut times = Vec::from_iter(records.iter().map(completion));
        times.sort_by(f64::total_cmp);
        let share_after = |time| 1.0 - times.partition_point(|&it| it <= time) as f64 / TRIALS;
        for (time, tail) in law.points() {
            // Each row is near the trials as it stands, and within chance of them given its error.
            let chance = 5.0 * ((tail * (1.0 - tail) + 1.0 / TRIALS) / TRIALS).sqrt() + 0.01 * tail;
            let error = if tail >= GridError::BULK { in_bulk } else { everywhere };
            for (error, slack) in [(1e-10 * time, 0.04), (error, chance)] {
                let allowed = share_after(time + error) - slack..=share_after(time - error) + slack;
                prop_assert!(allowed.contains(&tail), "{tail} at {time}, not {allowed:?}");
            }
        }
        let chance = 5.0 * law.std_dev() / TRIALS.sqrt();
        prop_assert!((moments(&records, completion).0 - law.mean()).abs() <= chance + in_bulk);

        // No number of trials reaches the far tails.
        if let Ok(rough) = case.law(Depth { floor: 1e-12, work: 2e7 }) {
            let [error, far_error] = [in_bulk + error_of(&rough)[0], everywhere + error_of(&rough)[1]];
            prop_assert!((rough.std_dev() - law.std_dev()).abs() <= error);
            for (time, tail) in rough.points().filter(|&(_, tail)| tail > 1e-11) {
                let allowed = 0.98 * law.tail_at(time + far_error)..=1.02 * law.tail_at(time - far_error);
                prop_assert!(allowed.contains(&tail), "{tail} at {time}, not {allowed:?}");
            }
        }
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
