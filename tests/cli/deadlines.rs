//! Measures, percentiles and targets, and that giving up never looks fast.

use super::charts::inspect;
use super::*;

const MEASURED: &str = "(protocol: [Gp, Xor, Push], nodes: 40, failures: Random(0.1), trials: 30, \
    timing: Async(jitter: Exponential(mean: 1)), percentiles: [90], target: Within(time: 40, probability: 0.5), \
    measure: [InformedBy(9), TimeTo(0.9), MeanTime, Copies, MaxLoad])";

impl Desk {
    fn cell(&self, file: &str, column: &str) -> String {
        self.column(&format!("output/a/{file}"), column).remove(0)
    }
}

#[test]
fn gp_on_eight_nodes_has_the_figures_worked_out_on_paper() {
    let desk = Desk::with(
        r#"(protocol: Gp, nodes: 8, timing: Rounds, trials: 2, percentiles: [99.9, 99], measure: [
            InformedBy([2, 2.0, 2.5]), TimeTo(0.5), TimeTo(1.0), MeanTime, Copies, MaxLoad],
            charts: [Chart(name: "c", x: "nodes", y: "time_to_0.5_p99.9")])"#,
    );
    let table = desk.sim("a.ron").exits(0).says("time_to_0.5").says("p99.9").out;
    assert!(!table.contains("max bits"), "{table}");
    let trials = desk.read("output/a/trials.csv");
    let columns =
        "_bits,informed_by_2,informed_by_2.5,time_to_0.5,time_to_1,mean_time,copies,max_load\n";
    assert!(
        trials.contains(columns)
            && trials.ends_with(&format!(",14,,,,0.5,0.5,2,3,{},7,3\n", 17.0 / 7.0)),
        "{trials}"
    );
    for (column, value) in [
        ("copies_mean", "7.0"),
        ("copies_ci95", "0.0"),
        ("max_load_p99.9", "3.0"),
        ("spread_p99.9", "3.0"),
        ("completion_p99.9", "3.0"),
    ] {
        assert_eq!(desk.cell("summary.csv", column), value);
    }
    assert_eq!(
        desk.read("output/a/spread.csv"),
        "case,time,informed_share\n0,0.0,0.125\n0,1.0,0.25\n0,2.0,0.5\n0,3.0,1.0\n"
    );
    inspect(&desk.path("output/a/c.svg"));
}

#[test]
fn a_time_that_never_comes_is_infinite_and_has_no_interval_or_difference() {
    let desk = Desk::with(
        r#"(protocol: [Xor, Gp], nodes: 8, failures: Nodes([1]), timing: Rounds, trials: 3,
            measure: [TimeTo(1)], charts: [Chart(name: "c", x: "protocol", y: "time_to_1_mean")])"#,
    );
    desk.sim("a.ron").exits(0).says("never");
    assert_eq!(desk.cell("trials.csv", "time_to_1"), "inf");
    assert_eq!(
        ["mean", "ci95", "p50"].map(|it| desk.cell("summary.csv", &format!("time_to_1_{it}"))),
        ["inf", "", "inf"]
    );
    assert!(desk.read("output/a/summary.json").contains("\"time_to_1_mean\": null"));
    assert!(desk.read("output/a/comparison.csv").ends_with("1,0,time_to_1,3,,\n"));
    assert!(desk.read("output/a/c.svg").contains("never, in some trials"));
}

#[test]
fn an_unfinished_trial_keeps_what_it_has_settled_and_counts_only_by_that() {
    let scenario = |share| {
        format!(
            "(protocol: Gp, nodes: 64, timing: Rounds, max_requests: 20, trials: 300, \
             measure: [InformedBy([3, 5]), TimeTo([0.125, 0.9]), MeanTime], target: Within(time: 3, share: {share}))"
        )
    };
    let desk = Desk::with(&scenario(0.125));
    desk.sim("a.ron").exits(3).says("It is met");
    assert!(desk.read("output/a/trials.csv").ends_with(",0.125,,3,,\n"));
    assert_eq!(desk.cell("summary.csv", "informed_by_3_mean"), "0.125");
    desk.write("a.ron", scenario(0.9));
    desk.sim("a.ron").exits(1).says("It is missed");
}

#[test]
fn a_target_gates_the_exit_code_and_says_how_many_trials_would_do() {
    let desk = Desk::with("(protocol: Gp, nodes: 8, timing: Rounds, target: Within(time: 3))");
    desk.sim("a.ron --trials 298 -q").exits(3).says("undecided").says("about 299 trials would do");
    assert_eq!(desk.sim("a.ron --trials 299 --resume -q").exits(0).err, "");
    let cells = ["target", "target_share", "target_high"].map(|it| desk.cell("summary.csv", it));
    assert_eq!(cells, ["met", "1.0", "1.0"]);
    let low: f64 = desk.cell("summary.csv", "target_low").parse().unwrap();
    assert!((low - 0.05f64.powf(1.0 / 299.0)).abs() < 1e-12);
    for chart in ["completion", "distribution", "spread"] {
        assert!(desk.read(&format!("output/a/{chart}.svg")).contains("deadline, 3 rounds"));
    }
    desk.sim("a.ron --shard 0/2 --out half").exits(0);
    assert!(!desk.read("half/summary.csv").contains("target"));

    // Without a time there is no deadline, and a miss outranks an open question.
    desk.write("a.ron", "(protocol: [Gp, Xor], nodes: 8, failures: Nodes([1]), target: Within())");
    desk.sim("a.ron").exits(1).says("Missed by Xor").says("Case 0, Gp: undecided");
}

#[test]
fn the_example_finds_its_fanout_and_explains_its_exit_code() {
    let desk = Desk::with("");
    desk.sim("new a2 --from smallest-fanout").exits(0);
    let ran =
        desk.sim("a2.ron --no-charts").exits(1).says("as a search for the best one should expect");
    let first_met =
        desk.column("output/a2/summary.csv", "target").iter().position(|it| it == "met");
    ran.says(&format!("Regular({})) sends the fewest messages", 3 + first_met.unwrap()));
}

#[test]
fn measures_and_targets_resume_shard_and_merge() {
    let desk = Desk::with(MEASURED);
    let code = desk.sim("a.ron --out whole").code.unwrap();
    desk.sim("a.ron --out resumed --trials 11");
    desk.sim("a.ron --out resumed --resume").exits(code).says("33 trials already done");
    (0..3).for_each(|shard| {
        _ = desk.sim(&format!("a.ron --shard {shard}/3 --out s{shard}")).exits(0)
    });
    desk.sim("merge s0 s1 s2 --out merged").exits(code);
    desk.sim("a.ron --out reference --engine reference --threads 1").exits(code);
    for folder in ["resumed", "merged", "reference"] {
        assert_eq!(desk.files(folder), desk.files("whole"), "{folder}");
    }
}

#[test]
fn news_for_a_node_that_crashes_later_misses_no_deadline() {
    // Only the source stays live, so the target is met from the start.
    let midrun = "Midrun(count: 3, at: 100)";
    for failures in [midrun.into(), format!("All([{midrun}])"), format!("All([All([{midrun}])])")] {
        let scenario = |rest: &str| {
            format!("(protocol: Gp, nodes: 4, failures: {failures}, trials: 300, {rest})")
        };
        let desk = Desk::with(&scenario(""));
        desk.sim("a.ron --no-charts").exits(0);
        desk.write("a.ron", scenario("target: Within(time: 0.5)"));
        desk.sim("plot a.ron --no-charts").exits(3).says("stored without time_to_1");
        desk.sim("a.ron --no-charts").exits(0);
    }
}

#[test]
fn stored_trials_that_lack_a_figure_say_so_and_none_is_lost() {
    let scenario =
        |rest: &str| format!("(protocol: Gp, nodes: 8, timing: Rounds, trials: 300, {rest})");
    let desk = Desk::with(&scenario("measure: [Copies, MaxLoad]"));
    desk.sim("a.ron").exits(0);
    desk.sim("a.ron --shard 0/2 --out s0").exits(0);
    let journal = desk.bytes("output/a/trials.journal");

    // The spread tells whether all were in time, but not whether half were.
    desk.write("a.ron", scenario("measure: [MeanTime, MaxLoad], target: Within(time: 2)"));
    desk.sim("plot a.ron").exits(1).says("stored without mean_time,");
    assert_eq!(
        ["mean_time_mean", "max_load_mean"].map(|it| desk.cell("summary.csv", it)),
        ["", "3.0"]
    );
    desk.write("a.ron", scenario("measure: [MaxLoad], target: Within(time: 2, share: 0.5)"));
    desk.sim("plot a.ron").exits(3).says("stored without time_to_0.5");
    assert!(desk.bytes("output/a/trials.journal") == journal);

    desk.sim("a.ron --shard 1/2 --out s1").exits(0);
    desk.sim("merge s0 s1 --scenario a.ron --out m").exits(3).says("stored without time_to_0.5");
    assert_eq!(desk.column("m/trials.csv", "max_load"), ["3"; 300]);

    let ran = desk.sim("a.ron --resume").exits(0).says("without time_to_0.5, and are run again");
    ran.says("keeps 300 trials of an earlier run, with copies");
    assert!(desk.bytes("output/a/abandoned.journal") == journal);
}

#[test]
fn a_replay_lists_its_nodes_and_the_new_files_make_way_for_the_users() {
    let desk = Desk::with("(protocol: Gp, nodes: 6, failures: Nodes([2]), timing: Rounds)");
    desk.sim("replay a.ron").exits(0);
    assert_eq!(
        desk.read("output/a/nodes.csv"),
        "node,informed_at,informer,hops,crashed_at,came_up_at\n0,0.0,,0,,\n1,1.0,0,1,,\n2,,,,0.0,\n\
         3,2.0,1,2,,\n4,3.0,0,1,,\n5,3.0,1,2,,\n"
    );
    for (command, file) in [("replay", "nodes.csv"), ("run", "spread.csv")] {
        desk.write(&format!("output/a/{file}"), "mine");
        desk.sim(&format!("{command} a.ron")).exits(0).says(&format!("leave out {file}"));
        assert_eq!(desk.read(&format!("output/a/{file}")), "mine");
    }
}

#[test]
fn a_case_that_gives_up_is_never_called_or_drawn_as_fast() {
    for protocols in ["[Gp, Xor, Mongering(k: 1)]", "[Xor, Mongering(k: 1), Gp]"] {
        let desk = Desk::with(&format!(
            "(protocol: {protocols}, nodes: 64, failures: First(0.1), timing: Rounds)"
        ));
        let ran =
            desk.sim("a.ron").exits(0).says("Fastest without missing a node: Gp in 12 rounds.");
        let text = unwrapped(&ran.out);
        assert!(
            text.contains("is not ranked") && !text.contains("Xor (case 1) is faster"),
            "{text}"
        );
        assert!(protocols.starts_with("[Gp") || !text.contains("is slower"), "{text}");
        assert!(desk.read("output/a/index.html").contains("Gp in 12 rounds"));
        assert!(desk.read("output/a/completion.svg").contains("missed live nodes"));
    }
    let desk =
        Desk::with("(protocol: Gp, nodes: 8, timing: Async(loss: 1.0, detector: Timeout(3)))");
    desk.sim("a.ron").exits(0).says("(0)").says("never");
    assert_eq!(desk.cell("summary.csv", "spread_p99"), "0.0");
    assert!(desk.read("output/a/completion.svg").contains("no trial informed all"));
}

#[test]
fn a_mean_of_the_finished_trials_only_is_marked_as_too_low() {
    let desk = Desk::with("(protocol: [Gp, Push], nodes: 16, timing: Rounds, max_requests: 45)");
    let ran =
        desk.sim("a.ron").exits(3).says("> Too low, since it leaves out the unfinished trials.");
    let row =
        |name| ran.out.lines().find(|line| line.contains(name) && line.starts_with("   ")).unwrap();
    assert!(row("1  Push").contains(" >") && !row("0  Gp").contains('>'), "{}", ran.out);
    assert!(desk.read("output/a/completion.svg").contains("too low"));
    assert!(!desk.read("output/a/table.md").contains(" >"));
}

#[test]
fn the_cost_chart_has_panels_of_bits_only_if_there_are_any() {
    for (protocol, has_bits) in [("Push", false), ("Gp", true)] {
        let desk = Desk::with(&format!("(protocol: {protocol}, nodes: [8, 16], trials: 2)"));
        desk.sim("a.ron").exits(0);
        assert_eq!(desk.read("output/a/cost.svg").contains("longest appendix"), has_bits);
    }
}

#[test]
fn a_wrong_measure_or_target_gets_its_place_and_a_remedy() {
    for (field, remedy) in [
        ("measure: [TimeTo(90)]", "for 90% write 0.9"),
        ("measure: [TimeTo(0)]", "above zero"),
        ("measure: [InformedBy(-1)]", "cannot be negative"),
        ("measure: [InformedBy(0..=1e9)]", "limit"),
        ("measure: [InformedBy(0..=200)]", "more than 100 measures"),
        ("measure: [MaxLod]", "did you mean `MaxLoad`?"),
        ("measure: [Copies(3)]", "takes no values"),
        ("measure: [Counter(x)]", "double quotes"),
        ("measure: [Counter(\"a,b\")]", "letters, digits"),
        ("percentiles: [100]", "`_max`"),
        ("target: 200", "Within(time: 200"),
        ("target: Within(200)", "needs a name"),
        ("target: Within(time: [1, 2])", "does not sweep"),
        ("target: Within(probability: 99)", "write 0.99"),
        ("target: Within(probability: 1)", "require: [AllInformed]"),
        ("charts: [Chart(name: \"c\", x: \"nodes\", y: \"copies_mean\")]", "`measure`"),
    ] {
        Desk::with(&format!("(protocol: Gp, nodes: 8, {field})"))
            .sim("a.ron")
            .exits(2)
            .says("a.ron:1:")
            .says(remedy);
    }
}

#[test]
fn shards_with_different_targets_are_not_judged_by_the_first() {
    let scenario = |time| {
        format!(
            "(protocol: Gp, nodes: 32, timing: Rounds, trials: 300, target: Within(time: {time}))"
        )
    };
    let desk = Desk::with(&scenario(9));
    desk.sim("a.ron --shard 0/2 --out s0").exits(0);
    desk.write("a.ron", scenario(3));
    desk.sim("a.ron --shard 1/2 --out s1").exits(0);
    desk.sim("merge s0 s1 --out m").exits(2).says("differ in their `target`");
    desk.sim("merge s0 s1 --out m --scenario a.ron").exits(1);
}

#[test]
fn unfinished_trials_flatter_no_case() {
    let desk = Desk::with(
        "(protocol: [Push, Flood(overlay: Regular(9))], nodes: 64, timing: Rounds, max_requests: 520, \
         trials: 400, measure: [InformedBy(11)], target: Within(time: 12, share: 0.5))",
    );
    let ran = desk.sim("a.ron").exits(3).says("Met by Push; Flood");
    ran.says("without unfinished trials, Flood(overlay: Regular(9)) sends the fewest");
    desk.write("a.ron", desk.read("a.ron").replace("520", "260"));
    desk.sim("a.ron").says("< Too high");
    assert!(desk.read("output/a/distribution.svg").contains("was given up"));

    // The trial goes on for a while after the last request that its log has.
    desk.write("a.ron", "(protocol: Push, nodes: 16, timing: Rounds, max_requests: 20, trials: 1)");
    desk.sim("a.ron").exits(3);
    desk.sim("replay a.ron").exits(3);
    let informed =
        desk.column("output/a/nodes.csv", "hops").iter().filter(|it| !it.is_empty()).count();
    assert_eq!(informed.to_string(), desk.cell("trials.csv", "informed"));
}
