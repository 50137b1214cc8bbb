//! Sweeps: what they stand for, what their numbers are called, and how a chart arranges them.

use super::{Arrangement, Coordinates, Presentation, Sweep};
use crate::problem::Screen;
use crate::tests::{damaged, experiment, read_scenario, seeded};
use proptest::prelude::*;

/// With a protocol and a number of nodes, unless the fields have their own.
fn scenario(fields: &str) -> String {
    let protocol = if fields.contains("protocol:") { "" } else { "protocol: Gp, " };
    let nodes = if fields.contains("nodes:") { "" } else { "nodes: 100, " };
    format!("({protocol}{nodes}{fields})")
}

fn cases(fields: &str) -> Vec<Coordinates> {
    experiment(&scenario(fields)).description.cases
}

#[test]
fn a_sweep_stands_for_its_list_written_out() {
    let table = [
        ("nodes: 2..=4", "nodes: [2, 3, 4]"),
        ("nodes: [2..4, 9]", "nodes: [2, 3, 9]"),
        ("nodes: Doubling(from: 16, to: 64)", "nodes: [16, 32, 64]"),
        ("nodes: Doubling(from: 3, to: 23)", "nodes: [3, 6, 12]"),
        ("nodes: Steps(from: 1e3, to: 2500, by: 1000)", "nodes: [1000, 2000]"),
        ("rumor_bits: Steps(from: 0, to: 2e18, by: 1e18)", "rumor_bits: [0, 1e18, 2e18]"),
        ("rumor_bits: Doubling(from: 2305843009213693952, to: 5e18)", "rumor_bits: [2305843009213693952, 4611686018427387904]"),
        (
            "failures: Random(Steps(from: 0, to: 0.3, by: 0.1))",
            "failures: [Random(0), Random(0.1), Random(0.2), Random(0.3)]",
        ),
        ("failures: [None, First([0.1, 0.2])]", "failures: [None, First(0.1), First(0.2)]"),
        ("failures: Nodes([1..=3, 77])", "failures: Nodes([1, 2, 3, 77])"),
        ("failures: Nodes(Steps(from: 2, to: 6, by: 2))", "failures: Nodes([2, 4, 6])"),
        ("protocol: Mongering(k: 1..=2)", "protocol: [Mongering(k: 1), Mongering(k: 2)]"),
        (
            "protocol: Tree(shape: [Binomial, Kary(2..=3)])",
            "protocol: [Tree(shape: Binomial), Tree(shape: Kary(2)), Tree(shape: Kary(3))]",
        ),
        (
            "timing: Async(detector: [RoundTrip, Timeout([5, 10])])",
            "timing: Async(detector: [RoundTrip, Timeout(5), Timeout(10)])",
        ),
        (
            "timing: Async(jitter: Mixture([([1, 2], 5), (1, Exponential(mean: [3, 4]))]))",
            "timing: Async(jitter: [
                Mixture([(1, 5), (1, Exponential(mean: 3))]), Mixture([(1, 5), (1, Exponential(mean: 4))]),
                Mixture([(2, 5), (1, Exponential(mean: 3))]), Mixture([(2, 5), (1, Exponential(mean: 4))])])",
        ),
        // The documented order decides, not the written one.
        (
            "protocol: GpWide(rescue: [2, All], width: [3, 4])",
            "protocol: [GpWide(width: 3, rescue: 2), GpWide(width: 3, rescue: All),
                        GpWide(width: 4, rescue: 2), GpWide(width: 4, rescue: All)]",
        ),
        (
            "timing: Async(jitter: Gamma(scale: [1, 2], shape: [3, 4]))",
            "timing: Async(jitter: [Gamma(shape: 3, scale: 1), Gamma(shape: 3, scale: 2),
                                    Gamma(shape: 4, scale: 1), Gamma(shape: 4, scale: 2)])",
        ),
    ];
    for (short, long) in table {
        assert_eq!(cases(short), cases(long), "{short}");
    }
}

#[test]
fn the_rumors_length_varies_fastest_and_reaches_the_model() {
    let sweep = experiment(&scenario("rumor_bits: [1e3, 1e6], timing: Async(bandwidth: [1, 2])"));
    let pairs = sweep
        .cases
        .iter()
        .map(|case| (case.model.timing.unshared_bandwidth(), case.model.rumor_bits));
    let (one, two) = (Some(1.0), Some(2.0));
    assert_eq!(
        Vec::from_iter(pairs),
        [(one, 1000), (one, 1_000_000), (two, 1000), (two, 1_000_000)]
    );
}

#[test]
fn a_mistake_in_a_sweep_or_a_chart_is_shown_in_its_place() {
    let chart = |fields: &str| format!("charts: [Chart(name: \"c\", y: \"trials\", {fields})]");
    let named = |name: &str| format!("charts: Chart(name: {name:?}, x: \"nodes\", y: \"trials\")");
    // The fields, the text at which the mark must start, and words of the message.
    let table = [
        ("seed: [1, 2]".into(), "[", "do not sweep"),
        ("trials: 1..=3".into(), "1..", "do not sweep"),
        ("max_requests: Doubling(from: 1, to: 4)".into(), "Doubling", "do not sweep"),
        ("nodes: [[1, 2]]".into(), "[1", "lists do not nest"),
        ("nodes: 4..=1".into(), "4", "holds no number"),
        ("nodes: 4..".into(), "4", "at each end"),
        ("nodes: 0..=3".into(), "0..", "cannot be 0"),
        ("nodes: 1..=1e18".into(), "1..", "10000 cases"),
        ("failures: Random(0.1..=0.5)".into(), "0.1", "Steps("),
        ("failures: Random([])".into(), "[", "give at least one"),
        ("failures: Nodes([90..=200])".into(), "90", "no node 100"),
        ("failures: Nodes([1..=1e15])".into(), "1..", "at most"),
        ("nodes: Steps(from: 1, to: 9, by: 0)".into(), "0", "above zero"),
        ("nodes: Steps(from: 1, to: 2, by: 0.5)".into(), "Steps", "cannot be 1.5"),
        ("nodes: Steps(from: 1, to: 1e30, by: 1e-30)".into(), "Steps", "too many digits"),
        ("nodes: Doubling(from: 0, to: 8)".into(), "0", "above zero"),
        ("protocol: Memberlist(fanout: 1..=999, interval: 1..=999)".into(), "Mem", "10000 cases"),
        (
            "timing: Async(jitter: Samples(file: \"a\", column: [\"a\"]))".into(),
            "[",
            "do not sweep",
        ),
        ("baseline: Psuh, protocol: [Gp, Push]".into(), "Psuh", "did you mean `Push`?"),
        ("baseline: Mongering, protocol: Mongering(k: 1..=2)".into(), "Mon", "several"),
        (
            chart("x: \"Timeout\"") + ", timing: Async(detector: Timeout(1))",
            "\"Timeout",
            "`timing.detector.Timeout`",
        ),
        (chart("x: \"nodes\", series: \"NODES\""), "\"NODES", "twice"),
        (chart("x: \"protocol\", x_min: 3"), "3", "names, not numbers"),
        (chart("x: \"nodes\", x_max: 3"), "3", "no case lies within"),
        (chart("x: \"nodes\", y_min: 3, y_max: 2"), "2", "not above `y_min`"),
        (chart("x: \"nodes\", y_scale: Log, y_min: -1"), "-1", "above zero"),
        (chart("x: \"nodes\", width: [3, 4]"), "[3", "do not sweep"),
        (chart("x: \"nodes\", width: 240"), "240", "in inches"),
        (chart("x: \"nodes\", legend: [(\"Gq\", \"mine\")]"), "\"Gq", "`Gp`"),
        (
            "charts: Chart(name: \"c\", x: \"nodes\", y: \"spread_p98\")".into(),
            "\"spread",
            "did you mean",
        ),
        (named("../up"), "\"..", "plain file name"),
        (named("a/b"), "\"a", "plain file name"),
        (named("a\\b"), "\"a", "plain file name"),
        (named(""), "\"", "plain file name"),
        (named("Cost"), "\"Cost", "would replace"),
        (named("tree"), "\"tree", "would replace"),
        (named("counterexample-0-AllInformed"), "\"count", "would replace"),
        (named("p99.svg"), "\"p99", "no ending"),
    ];
    for (fields, place, words) in table {
        let text = scenario(&fields);
        let error = read_scenario(text.as_bytes()).err().unwrap_or_else(|| panic!("{text}"));
        let message = error.as_error(Screen::LOG);
        let column = text.find(&fields).unwrap() + fields.find(place).unwrap() + 1;
        let parts = [&format!("test.ron:1:{column}\n"), "help:", words];
        assert!(parts.iter().all(|part| message.contains(part)), "{message}");
    }
}

#[test]
fn numbers_that_vary_are_named_by_their_paths() {
    let table: [(&str, &[&str]); 7] = [
        ("protocol: [Gp, Mongering(k: 1..=2)]", &["protocol.k"]),
        (
            "protocol: Tree(shape: Kary([2, 3])), rumor_bits: [1, 2]",
            &["protocol.shape.Kary", "rumor_bits"],
        ),
        ("failures: [None, Random([0.1, 0.2]), First(0.5)]", &["failures.Random"]),
        (
            "timing: Async(detector: Timeout([5, 6]), link_delay: [1, 2], jitter: Normal(mean: [1, 2], std_dev: 1))",
            &["timing.link_delay", "timing.jitter.mean", "timing.detector.Timeout"],
        ),
        ("timing: [Rounds, Async(speed: 2, jitter: [1, 2])]", &["timing.jitter"]),
        (
            "timing: Async(jitter: Mixture([([1, 2], [5, 6]), (1, Exponential(mean: [3, 4]))]))",
            &[
                "timing.jitter.Mixture.1.weight",
                "timing.jitter.Mixture.1",
                "timing.jitter.Mixture.2.mean",
            ],
        ),
        ("failures: [Nodes([1]), Nodes([2])]", &[]),
    ];
    for (fields, paths) in table {
        let found = Sweep::of(&cases(fields))
            .varying_numbers()
            .map(|numbers| numbers.path)
            .collect::<Vec<_>>();
        assert_eq!(found, paths, "{fields}");
    }
}

#[test]
fn the_longest_sweep_over_a_number_goes_along_x() {
    // The title of x, which names have none of, and the series.
    let table = [
        ("failures: [None, Random([0.1, 0.5])]", "share of nodes crashed, Random", "Gp"),
        (
            "timing: Async(jitter: Pareto(min: [1, 2], shape: 2..=4))",
            "jitter: shape of Pareto",
            "Gp",
        ),
        ("timing: [Rounds, Async(link_delay: [1, 2])]", "", "Gp"),
        ("protocol: [Gp, Mongering(k: 1..=6)], nodes: [8, 9]", "k", "Gp; Mongering"),
        ("protocol: [Gp, GpWide(width: [2, 3])]", "", "Gp; GpWide(width: 2); GpWide(width: 3)"),
        (
            "protocol: Mongering(k: 1..=2), nodes: 7..=9",
            "number of nodes",
            "Mongering(k: 1); Mongering(k: 2)",
        ),
        ("failures: [Random(0.1), First(0.5)]", "", "Gp"),
        ("timing: Async(jitter: [Uniform(min: 1, max: 2), Uniform(min: 2, max: 3)])", "", "Gp"),
    ];
    for (fields, title, series) in table {
        let arrangement = Arrangement::by_default(&cases(fields));
        let found = arrangement.x.quantity.map_or(String::new(), |quantity| quantity.title);
        assert_eq!((found.as_str(), arrangement.series.names.join("; ").as_str()), (title, series));
    }
}

#[test]
fn the_baseline_is_the_case_with_the_same_setting() {
    let partners = |baseline: &str| {
        let fields = format!("protocol: [Gp, GpWide(width: 3), GpWide], nodes: [8, 9], {baseline}");
        let description = experiment(&scenario(&fields)).description;
        let partners =
            Presentation::of_stored(&description).unwrap().baseline_cases(&description.cases);
        String::from_iter(
            partners.iter().map(|case| case.map_or("-".into(), |case| case.to_string())),
        )
    };
    assert_eq!(partners(""), "--0101");
    assert_eq!(partners("baseline: gp_wide(Width: 3.0)"), "23--23");
    assert_eq!(partners("baseline: GpWide"), "4545--");
}

const SWEPT: &str = r#"(protocol: [Gp, Mongering(k: 1..=3)], nodes: Doubling(from: 8, to: 16),
    failures: [Nodes([1..=3, 5]), Random(Steps(from: 0, to: 0.2, by: 0.1))], rumor_bits: [0, 8],
    timing: [Rounds, Async(jitter: Mixture([([1, 2], 3)]))], baseline: Mongering(k: 2),
    charts: [Chart(name: "a", x: "protocol.k", y: "spread_p99", series: ["protocol", "timing"],
        panels: "failures.Random", x_scale: Log, y_min: 1, width: 3.3, bare: true)])"#;

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_damaged_sweep_is_read_or_refused_with_a_remedy(bytes in damaged(&[SWEPT])) {
        match read_scenario(&bytes) {
            Ok(scenario) => prop_assert!(!scenario.cases.is_empty()),
            Err(problem) => prop_assert!(problem.as_error(Screen::LOG).contains("help:")),
        }
    }
}
