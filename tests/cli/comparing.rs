//! Summaries and comparisons, worked out again from `trials.csv`.

use super::*;

fn numbers(desk: &Desk, file: &str, column: &str) -> Vec<f64> {
    desk.column(&format!("output/a/{file}"), column)
        .iter()
        .map(|cell| cell.parse().unwrap())
        .collect()
}

/// For 50 values, with t = 2.009575 from the tables.
fn mean_and_interval(values: &[f64]) -> [f64; 2] {
    let mean = values.iter().sum::<f64>() / 50.0;
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / 49.0;
    [mean, 2.009_575 * (variance / 50.0).sqrt()]
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-5 * expected.abs() + 1e-12, "{found}, not {expected}");
}

#[test]
fn the_summary_has_the_figures_of_the_trials() {
    let desk = Desk::with(MIXED);
    desk.sim("a.ron --no-charts").exits(0).says("~ Too few trials for a p99");
    let failed = desk.column("output/a/trials.csv", "failed");
    let [times, messages] =
        ["spread_time", "messages"].map(|name| numbers(&desk, "trials.csv", name));
    for case in 0..8 {
        let trials = 50 * case..50 * (case + 1);
        let mut sorted = times[trials.clone()].to_vec();
        sorted.sort_by(f64::total_cmp);
        let whole = failed[trials.clone()].iter().filter(|names| !names.contains("AllInformed"));
        let expected = [
            ("spread_ci95", mean_and_interval(&sorted)[1]),
            ("spread_p50", sorted[24]),
            ("spread_p95", sorted[47]),
            ("spread_p99", sorted[49]),
            ("spread_max", sorted[49]),
            ("messages_mean", mean_and_interval(&messages[trials])[0]),
            ("all_informed", whole.count() as f64 / 50.0),
        ];
        for (name, value) in expected {
            assert_near(numbers(&desk, "summary.csv", name)[case], value);
        }
    }
    let enough = desk.sim("a.ron --trials 299 --no-charts").exits(0);
    assert!(!enough.out.contains('~'));
}

#[test]
fn each_case_is_compared_with_its_baseline_trial_by_trial() {
    let desk = Desk::with(&MIXED.replace("seed:", "baseline: Xor, seed:"));
    desk.sim("a.ron").exits(0).says("Against Xor");
    let column = |name| numbers(&desk, "comparison.csv", name);
    let metrics = desk.column("output/a/comparison.csv", "metric");
    assert_eq!(metrics[..3], ["spread_time", "completion_time", "requests"]);
    assert_eq!(column("case"), [0.0, 1.0, 2.0, 3.0, 6.0, 7.0].map(|case| [case; 3]).concat());
    assert_eq!(column("pairs"), [50.0; 18]);
    for (row, metric) in metrics.iter().enumerate() {
        let [case, baseline] = ["case", "baseline_case"].map(|name| column(name)[row] as usize);
        assert_eq!(baseline, 4 + case % 2);
        let values = numbers(&desk, "trials.csv", metric);
        let differences =
            (0..50).map(|trial| values[50 * case + trial] - values[50 * baseline + trial]);
        let [mean, half] = mean_and_interval(&Vec::from_iter(differences));
        assert_near(column("difference")[row], mean);
        assert_near(column("ci95")[row], half);
    }
}

#[test]
fn whoever_would_be_faster_by_missing_nodes_is_not_ranked() {
    for sizes in ["200", "200..=220"] {
        for (protocols, words) in
            [("[Gp, Xor]", "it missed live nodes"), ("[Xor, Gp]", "Xor missed live nodes")]
        {
            let desk = Desk::with(&format!(
                "(protocol: {protocols}, nodes: {sizes}, failures: Random(0.4), trials: 20)"
            ));
            let out = desk.sim("a.ron").exits(0).out;
            let claims: Vec<_> =
                out.lines().filter(|line| line.contains(" is not ranked")).collect();
            assert!(!out.contains(" is faster") && !out.contains(" is slower"), "{out}");
            assert!(claims.len() == 1 && claims[0].contains(words), "{out}");
            assert!(desk.read("output/a/index.html").contains(claims[0].trim()));
        }
    }
}

#[test]
fn pairs_are_only_trials_that_finished_in_both() {
    let desk =
        Desk::with("(protocol: [Gp, Wakeup], nodes: 8, failures: Random([0.1, 1.0]), trials: 20)");
    desk.sim("a.ron")
        .exits(3)
        .says("has no trial that finished in both")
        .says("of 20 trials finished in both");
    let pairs = numbers(&desk, "comparison.csv", "pairs");
    assert_eq!([pairs[0], pairs[3]], [20.0 - numbers(&desk, "summary.csv", "unfinished")[2], 0.0]);
    assert_eq!(desk.column("output/a/comparison.csv", "difference")[3], "");
}

#[test]
fn swept_numbers_get_columns_and_survive_shards() {
    let desk = Desk::with(
        r#"(protocol: [Gp, Mongering(k: 1..=2)], nodes: 9, rumor_bits: [8, 1e3], trials: 5,
            timing: Async(bandwidth: 10), baseline: Mongering(k: 2),
            charts: [Chart(name: "mine", x: "rumor_bits", y: "spread_mean")])"#,
    );
    desk.sim("a.ron").exits(0);
    assert!(
        desk.read("output/a/summary.csv").contains(",cross_rack_bits_mean,protocol.k,rumor_bits\n")
    );
    assert_eq!(desk.column("output/a/summary.csv", "protocol.k"), ["", "", "1", "1", "2", "2"]);
    assert_eq!(desk.column("output/a/summary.csv", "rumor_bits")[..2], ["8", "1000"]);
    for index in 0..2 {
        desk.sim(&format!("a.ron --shard {index}/2 --out {index}")).exits(0);
    }
    assert!(!desk.path("0/comparison.csv").exists());
    desk.sim("merge 0 1 --out merged").exits(0);
    assert_eq!(desk.files("merged"), desk.files("output/a"));
    desk.write("a.ron", desk.read("a.ron").replace("1e3", "2e3"));
    desk.sim("a.ron --resume").exits(2).says("rumor_bits 1000, not 2000");
}

#[test]
fn a_sweep_over_the_scale_of_a_graph_scales_each_case() {
    let desk = Desk::with(
        r#"(protocol: Gp, nodes: 2, trials: 1, timing: Async(link_delay: Graph(file: "g.txt", scale: 1..=3)))"#,
    );
    desk.write("g.txt", "a b 5\n");
    desk.sim("a.ron --no-charts").exits(0);
    assert_eq!(numbers(&desk, "summary.csv", "spread_mean"), [5.0, 10.0, 15.0]);
}
