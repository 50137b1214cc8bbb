//! What users read, word for word. After a change that is meant, `INSTA_UPDATE=always cargo test`
//! rewrites the files in `snapshots/`, and their diff shows what users will notice.

use super::*;
use insta::assert_snapshot;

/// A command with all that it printed, and its exit code.
fn transcript(desk: &Desk, words: &str) -> String {
    let Ran { code, out, err } = desk.sim(words);
    let text = format!("$ sim {words}\n{out}{err}[exit {}]\n", code.unwrap());
    text.replace(SIM, "sim")
}

fn transcripts(runs: &[(&str, &str)]) -> String {
    let of_run = |&(scenario, words): &(&str, &str)| {
        format!("a.ron: {scenario}\n{}", transcript(&Desk::with(scenario), words))
    };
    Vec::from_iter(runs.iter().map(of_run)).join("\n")
}

#[test]
fn tables() {
    let printed = transcripts(&[
        (MIXED, "a.ron"),
        (MIXED, "a.ron --shard 1/3 --engine reference --verbose"),
        ("(protocol: Gp, nodes: 1000, timing: [Rounds, Async(link_delay: [1, 2.5])])", "a.ron"),
        ("(protocol: Xor, nodes: 8, failures: Nodes([1]), require: [AllInformed])", "a.ron"),
        ("(protocol: Wakeup, nodes: 4, failures: [None, First(0.5)], trials: 2)", "a.ron"),
        ("(protocol: Gp, nodes: 8, failures: Nodes([2]), timing: Rounds)", "replay a.ron"),
    ]);
    assert_snapshot!(printed);
}

#[test]
fn checks() {
    let printed = transcripts(&[
        ("(protocol: Gp, nodes: 5, failures: Random(0.5), timing: Rounds)", "check a.ron"),
        ("(protocol: Gp, nodes: 4, failures: Midrun(fraction: 0.3, at: 1))", "check a.ron"),
        ("(protocol: Wakeup, nodes: 2, failures: Asleep(1.0))", "check a.ron"),
        ("(protocol: Gp, nodes: 2, timing: Async(detector: Timeout(3), loss: 0.1))", "check a.ron"),
    ]);
    assert_snapshot!(printed);
}

#[test]
fn errors() {
    let fine = "(protocol: Push, nodes: 8)";
    let printed = transcripts(&[
        ("(protocol: Gp, nodes: 8", "a.ron"),
        ("(protocol: Gp nodes: 8)", "a.ron"),
        ("(protocol: GpUnifrom, nodes: 8)", "a.ron"),
        ("(protocol: Mongering(j: 2), nodes: 8)", "a.ron"),
        ("(protocol: Gp, nodes: 8, jitter: 1)", "a.ron"),
        ("(protocol: Gp, nodes: 8, failures: Random(20))", "a.ron"),
        ("(protocol: Gp, nodes: 8, failures: Nodes([8]))", "a.ron"),
        ("(protocol: Gp, nodes: 8, timing: Async(loss: 0.1))", "a.ron"),
        ("(protocol: Gp, nodes: 8, require: [RoundBound])", "a.ron"),
        ("(protocol: Gp, nodes: 8, timing: Async(jitter: Samples(file: \"no.csv\")))", "a.ron"),
        ("(protocol: Gp, nodes: 1000, failures: Random(0.1))", "check a.ron"),
        (fine, "a.ron --engine walk"),
        (fine, "replay a.ron --case 1"),
        (fine, "chekc a.ron"),
        (fine, "b.ron"),
        (fine, "merge nowhere --out all"),
    ]);
    assert_snapshot!(printed);
}

#[test]
fn protocols() {
    let commands = ["protocols", "protocols gp_wide", "examples"];
    assert_snapshot!(commands.map(|words| transcript(&Desk::with(""), words)).join("\n"));
}

/// The charts that the manual shows are their own snapshots.
#[test]
fn the_committed_charts_are_what_their_scenarios_draw() {
    let desk = Desk::with("");
    desk.copy("scenarios", "scenarios");
    let ignored = fs::read_to_string(project().join(".gitignore")).unwrap();
    let charts: Vec<_> = ignored.lines().filter_map(|line| line.strip_prefix("!/")).collect();
    assert!(!charts.is_empty());
    for chart in charts {
        let (name, file) = chart.strip_prefix("output/").unwrap().split_once('/').unwrap();
        let command = match file {
            "timeline.svg" | "tree.svg" => "replay",
            _ if file.starts_with("counterexample") => "check",
            _ => "run",
        };
        desk.sim(&format!("{command} scenarios/{name}.ron")).says("Results:");
        let committed = fs::read_to_string(project().join(chart)).unwrap();
        assert!(desk.read(chart) == committed, "{chart} differs; output/regenerate redraws it");
    }
}
