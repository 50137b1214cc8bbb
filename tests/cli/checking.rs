//! What `sim check` says that it has covered, and ranges of sizes.

use super::*;

#[test]
fn the_verdict_names_the_sizes_the_crashes_and_the_dice() {
    for (fields, options, scope) in [
        ("protocol: Gp, nodes: 3", "", "on 3 nodes, with no crash and any random choices."),
        (
            "protocol: GpUniform, nodes: [4, 6], failures: First(0.1)",
            "",
            "on 4, 6 nodes, with any set of nodes crashed at the start and any",
        ),
        ("protocol: Gp, nodes: 6, failures: Nodes([2, 3])", "", "with just nodes 2–3 crashed"),
        (
            "protocol: Gp, nodes: 6, failures: Groups(size: 2, count: 1)",
            "",
            "with any 1 group crashed",
        ),
        (
            "protocol: Wakeup, nodes: 3, failures: Asleep(0.5)",
            "",
            "with sleeping nodes but no crash",
        ),
        (
            "protocol: Push, nodes: 3, trials: 1",
            "--dice seeds",
            "and the random choices of 1 seed only.",
        ),
        (
            "protocol: GpStored, nodes: 4, failures: Nodes([1])",
            "",
            "any random choices but the stored ones.",
        ),
        (
            "protocol: GpRepair, nodes: 9, failures: Midrun(fraction: 0.25, at: 1)",
            "--nodes 2..=6",
            "on 2 nodes, with no crash and any random choices; nor on 3–6 nodes, with up to 1 node crashing at any moment",
        ),
        (
            "protocol: [Gp, Push], nodes: 3, trials: 2",
            "--dice seeds",
            "No run of Push ends with a live node uninformed on 3 nodes, with no crash and the random choices of 2 seeds",
        ),
    ] {
        let ran = Desk::with(&format!("({fields})")).sim(&format!("check a.ron {options}"));
        ran.exits(0).says("ends with a live node uninformed on ").says(scope);
    }
}

#[test]
fn cheap_dice_are_all_tried_by_default() {
    let desk = Desk::with("(protocol: Mongering(k: 2), nodes: 4, timing: Rounds, trials: 1)");
    let ran = desk.sim("check a.ron").exits(0).says("Live nodes can stay uninformed in case 0");
    assert!(!ran.out.contains("No run"), "{}", ran.out);
    assert_eq!(desk.column("output/a/check.csv", "dice")[0], "all");
}

#[test]
fn a_range_skips_the_sizes_that_do_not_fit_and_stops_at_the_first_fault() {
    let sizes = |desk: &Desk| {
        let mut sizes = desk.column("output/a/check.csv", "nodes");
        sizes.dedup();
        sizes.join(" ")
    };
    let desk = Desk::with("(protocol: Gp, nodes: 99, failures: Nodes([3]))");
    let ran = desk.sim("check a.ron --nodes 2..=6").exits(0).says("skipped 2–3 nodes");
    ran.says("uninformed on 4–6 nodes, with just node 3 crashed");
    assert_eq!(sizes(&desk), "4 5 6");
    desk.sim("check a.ron --nodes 2..4").exits(2).says("a.ron:1:");
    for bad in ["5..=4", "3..3", "0..=4", "2..", "..=3", "2..=x"] {
        desk.sim(&format!("check a.ron --nodes {bad}")).exits(2).says("2..=8");
    }

    for (required, code) in [("", 0), (", require: [AllInformed]", 1)] {
        desk.write("a.ron", format!("(protocol: Xor, nodes: 99, failures: Random(0.1){required})"));
        let ran = desk.sim("check a.ron --nodes 2..=1e9").exits(code);
        ran.says("uninformed on 2–3 nodes").says("can stay uninformed in case 2, on 4 nodes");
        assert_eq!(sizes(&desk), "2 3 4");
        assert!(desk.path("output/a/counterexample-2-AllInformed.svg").exists());
    }
}

#[test]
fn a_range_ends_with_code_3_at_the_first_size_that_is_too_large() {
    let desk = Desk::with("(protocol: Gp, nodes: 9)");
    let ran = desk.sim("check a.ron --nodes 4095..=5000").exits(3);
    ran.says("uninformed on 4095–4096 nodes").says("4097 nodes are too many");
    desk.sim("check a.ron --nodes 5000..=5001").exits(3).says("5000 nodes are too many");
    let ran = desk.sim("check a.ron --nodes 2..=20 --no-reduction --max-states 30").exits(3);
    ran.says("uninformed on 2–5 nodes").says("a search gave up on 6 nodes");
}

#[cfg(unix)]
#[test]
fn a_long_search_shows_its_progress_without_a_terminal() {
    use std::io::{BufRead, BufReader};
    let desk = Desk::with("(protocol: Gp, nodes: 26, failures: Random(0.1))");
    let mut command = desk.command("check a.ron --threads 1");
    let mut child = command.stderr(std::process::Stdio::piped()).spawn().unwrap();
    let mut line = String::new();
    BufReader::new(child.stderr.take().unwrap()).read_line(&mut line).unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(
        line.contains(" so far, ") && line.contains(" states · case 0: Gp, 26 nodes"),
        "{line}"
    );
}
