//! Formulas and counts in scenarios.

use super::Arrangement;
use crate::problem::Screen;
use crate::tests::{damaged, experiment, read_scenario, run, seeded};
use proptest::prelude::*;

/// Each `@` is a place where a number can sweep.
const PLACES: [&str; 19] = [
    "protocol: Mongering(k: @)",
    "protocol: Memberlist(interval: @)",
    "protocol: GpWide(rescue: @)",
    "protocol: Tree(shape: Kary(@))",
    "protocol: Push(overlay: Regular(@))",
    "protocol: Push(overlay: PreferentialAttachment(m: @))",
    "protocol: Gp, failures: First(count: @)",
    "protocol: Gp, failures: Exactly(count: @)",
    "protocol: Gp, failures: Targeted(count: @)",
    "protocol: Gp, failures: Midrun(count: @, at: Uniform(min: 1, max: @))",
    "protocol: Gp, failures: Late(count: @, until: @)",
    "protocol: Gp, failures: Groups(size: @, count: @)",
    "protocol: Gp, timing: Async(link_delay: @, jitter: Mixture([(@, 1), (1, Constant(@))]))",
    "protocol: Gp, timing: Async(link_delay: Racks(size: @, within: @, between: @))",
    "protocol: Gp, timing: Async(speed: @, processing: Gamma(shape: @, scale: @))",
    "protocol: Gp, timing: Async(detector: After(@), contention: LogP(gap: @))",
    "protocol: Gp, timing: Async(detector: Timeout(@), partition: Split(share: 0.5, until: @))",
    "protocol: Gp, timing: Async(bandwidth: @)",
    "protocol: Gp, rumor_bits: @, timing: Async(bandwidth: 1)",
];
/// The same for fractions.
const SHARES: [&str; 6] = [
    "protocol: Push(overlay: Gnp(p: @))",
    "protocol: GpKwise(max_crashed: @)",
    "protocol: Gp, failures: Random(@)",
    "protocol: Gp, failures: Midrun(fraction: @, at: 1)",
    "protocol: Gp, timing: Rounds(loss: @)",
    "protocol: Gp, timing: Async(loss: @, detector: Timeout(5))",
];

#[test]
fn a_formula_gives_the_trials_of_its_value_and_its_cases_are_one_series() {
    let counts = PLACES.map(|fields| (fields, "\"sqrt(n)\"", ["4", "8"]));
    let shares = SHARES.map(|fields| (fields, "\"1 / log2(sqrt(n)) * 0.75\"", ["0.375", "0.25"]));
    for (fields, formula, values) in counts.into_iter().chain(shares) {
        let read = |number, nodes| {
            experiment(&format!("({}, nodes: {nodes})", fields.replace('@', number)))
        };
        let swept = read(formula, "[16, 64]");
        for (case, (value, nodes)) in swept.cases.iter().zip(values.into_iter().zip(["16", "64"])) {
            let plain = &read(value, nodes).cases[0];
            assert_eq!(format!("{:?}", case.model), format!("{:?}", plain.model), "{fields}");
            assert_eq!(run(case, 2), run(plain, 2), "{fields}");
        }
        let chart = Arrangement::by_default(&swept.description.cases);
        let shape = (&*chart.x.path, chart.series.names.len(), chart.panels.names.len());
        assert_eq!(shape, ("nodes", 1, 1), "{fields}");
    }
}

#[test]
fn a_count_is_rounded_to_the_nearest() {
    let sweep = experiment("(protocol: Gp, nodes: [9, 10, 11], failures: First(count: \"n / 4\"))");
    let crashes =
        sweep.cases.iter().map(|case| case.model.failures.parts[0].crashes(case.model.nodes));
    assert_eq!(Vec::from_iter(crashes.flatten()), [2, 3, 3]);
}

#[test]
fn a_bad_formula_is_refused_in_its_place() {
    let chart = |curves| {
        format!("charts: [Chart(name: \"a\", x: \"nodes\", y: \"spread_mean\", curves: {curves})]")
    };
    let table = [
        ("failures: Random(\"n / 50\")".into(), "out of range at 2 for n = 100"),
        ("failures: Random(\"1 / (n - 100)^2\")".into(), "no finite value for n = 100"),
        ("failures: First(count: \"n\")".into(), "8 of 8 nodes cannot fail"),
        ("failures: First(count: \"10 - n\")".into(), "out of range at -90 for n = 100"),
        ("failures: Random(\"log(n) / n\")".into(), "write `ln` or `log2`"),
        ("failures: Nodes([\"n - 1\"])".into(), "a list of nodes"),
        ("failures: Random(Steps(from: 0, to: \"1 / n\", by: 0.1))".into(), "a range"),
        ("trials: \"n\"".into(), "a number that can sweep"),
        ("timing: Async(jitter: \"5 ms\")".into(), "the bare number"),
        (chart("[\"ln(n - 8)\"]"), "no finite value for n = 8"),
        (chart("\"2^n\""), "beyond 1e30 for n = 100"),
    ];
    for (field, words) in table {
        let text = format!("(protocol: Gp, nodes: [8, 100],\n{field})");
        let error = read_scenario(text.as_bytes()).err().expect(&text).as_error(Screen::LOG);
        assert!([words, "test.ron:2:", "help:"].iter().all(|part| error.contains(part)), "{error}");
    }
}

const WITH_FORMULAS: &str = r#"(protocol: [Quasirandom(overlay: Gnp(p: "min(1, 2 * ln(n) / n)")),
    Mongering(k: "ceil(log2(n))")], nodes: [8, 30], failures: First(count: ["sqrt(n)", 1]),
    timing: [Rounds(loss: "n^-0.5"), Async(bandwidth: "1e3 / (n + 1)")], rumor_bits: "floor(n / 3)",
    charts: [Chart(name: "a", x: "nodes", y: "spread_mean", curves: ["log2(n) + ln(n)"])])"#;

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn damaged_formulas_are_read_or_refused_with_a_remedy(bytes in damaged(&[WITH_FORMULAS])) {
        match read_scenario(&bytes) {
            Ok(scenario) => prop_assert!(!scenario.cases.is_empty()),
            Err(problem) => prop_assert!(problem.as_error(Screen::LOG).contains("help:")),
        }
    }
}
