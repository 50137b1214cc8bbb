//! The story of a trial, its drawings and its page.

use super::charts::inspect;
use super::*;

/// The numbered steps, without their numbers.
fn story(desk: &Desk, options: &str) -> Vec<String> {
    let output = desk.command(&format!("replay a.ron {options}")).env("COLUMNS", "1000").output();
    let printed = Ran::from(output.unwrap()).out;
    let steps = printed.lines().filter_map(|line| line.trim_start().split_once(". "));
    steps.filter(|(number, _)| number.parse::<u32>().is_ok()).map(|(_, text)| text.into()).collect()
}

pub(super) fn told(scenario: &str) -> Vec<String> {
    story(&Desk::with(scenario), "--no-charts")
}

#[test]
fn the_papers_figure_2_is_told_with_its_lists() {
    assert_eq!(
        told("(protocol: Gp, nodes: 5, failures: Nodes([2, 3]), timing: Rounds)"),
        [
            "start: 0 has the rumor and the list 1, 2, 3, 4; 2 and 3 are crashed",
            "round 1: 0 calls 1, which is informed and takes 3; 0 keeps 2, 4",
            "round 2: 0 calls 2, which fails; 0 keeps 4",
            "round 2: 1 calls 3, which fails; 1 is done",
            "round 3: 0 calls 4, which is informed; 0 is done",
        ]
    );
}

#[test]
fn a_wrong_timeout_shows_as_a_list_that_two_nodes_hold() {
    let steps =
        told("(protocol: Gp, nodes: 4, timing: Async(detector: Timeout(1.5)), time_unit: \"ms\")");
    assert_eq!(steps[1], "1 ms: 0's call reaches 1, which is informed and takes 3");
    assert_eq!(steps[2], "1.5 ms: 0's call to 1 times out; 0 keeps 2, 3");
}

#[test]
fn a_crash_shows_the_list_that_is_lost_or_taken_back() {
    let steps = |protocol| {
        told(&format!("(protocol: {protocol}, nodes: 4, failures: Midrun(fraction: 1.0, at: 2.5))"))
    };
    assert!(
        steps("Gp").contains(&"time 2.5: 1 crashes while it waits for 3; its list was 3".into())
    );
    let repaired = steps("GpRepair");
    assert!(
        repaired.iter().any(|step| step.contains("0 learns that 1 has crashed; 0 now has")),
        "{repaired:?}"
    );
}

#[test]
fn a_round_is_told_in_an_order_that_can_have_happened() {
    let steps =
        told("(protocol: Gp, nodes: 4, failures: Midrun(fraction: 1.0, at: 2), timing: Rounds)");
    let place = |words: &str| steps.iter().position(|step| step.contains(words)).unwrap();
    assert!(place("1 calls 3") < place("1 crashes") && place("2 crashes") < place("0 calls 2"));
    // A pull from a node that had the rumor cannot be in vain.
    let desk = Desk::with("(protocol: Pull, nodes: 6, timing: Rounds)");
    let steps = story(&desk, "--trial 1 --no-charts");
    assert!(steps.iter().any(|step| step.contains("only in this round")));
    assert!(!steps.iter().any(|step| step.starts_with("round 1:") && step.contains("already")));
}

#[test]
fn a_failed_call_says_why_and_the_missed_nodes_are_named() {
    for (fields, reason) in [
        ("failures: Asleep(1.0)", "fails, as 1 is asleep"),
        ("failures: Late(fraction: 1.0, until: 9)", "fails, as 1 is not up yet"),
        ("timing: Async(loss: 1.0, detector: Timeout(3))", "times out, as the request is lost"),
    ] {
        let desk = Desk::with(&format!("(protocol: Gp, nodes: 3, {fields})"));
        desk.sim("replay a.ron")
            .exits(0)
            .says(reason)
            .says("Live nodes 1 and 2 never got the rumor");
    }
}

#[test]
fn a_trial_that_is_cut_off_at_any_number_of_requests_can_be_replayed() {
    for most in [1, 5, 8] {
        let desk = Desk::with(&format!(
            "(protocol: [Push, PushPull, GpWide, Flood], nodes: 16, max_requests: {most},
              timing: [Rounds, Async(processing: Exponential(mean: 1))])"
        ));
        for case in 0..8 {
            desk.sim(&format!("replay a.ron --case {case}")).exits(3).says("was given up after");
        }
    }
}

#[test]
fn a_story_informs_as_many_nodes_as_the_trial_under_any_model() {
    let timings = [
        "Rounds",
        "Async(jitter: Exponential(mean: 1), detector: Timeout(5), loss: 0.1)",
        "Async(contention: LogP(overhead: 1, gap: 2))",
    ];
    for timing in timings {
        let desk = Desk::with(&format!(
            "(protocol: [GpRepair, PushPull, Tree(correction: Checked), GossipSub(heartbeat: 3), XorClocked],
              nodes: 8, failures: [Random(0.2), Late(fraction: 0.3, until: 3)], timing: {timing}, trials: 1)"
        ));
        desk.sim("a.ron --no-charts").says("Results:");
        for (case, informed) in desk.column("output/a/trials.csv", "informed").iter().enumerate() {
            let steps = story(&desk, &format!("--case {case} --whole --no-charts")).join("\n");
            assert_eq!(
                (1 + steps.matches("is informed").count()).to_string(),
                *informed,
                "{steps}"
            );
        }
    }
}

#[test]
fn whole_tells_and_draws_a_larger_trial_up_to_a_limit() {
    let desk = Desk::with("(protocol: Gp, nodes: [128, 6000], timing: Rounds)");
    let arrows = || desk.read("output/a/tree.svg").matches("<polygon").count();
    desk.sim("replay a.ron").exits(0).says("--whole tells and draws all").says("replay.html");
    assert!(arrows() < 20);
    assert_eq!(story(&desk, "--whole").len(), 1 + 127);
    assert_eq!(arrows(), 128 + 127, "a box for each node, and a head for each arrow");
    inspect(&desk.path("output/a/tree.svg"));
    inspect(&desk.path("output/a/timeline.svg"));

    desk.sim("replay a.ron --case 1 --whole").exits(2).says("at most 5,000 nodes");
    desk.sim("replay a.ron --case 1").exits(0);
    assert!(!desk.path("output/a/replay.html").exists(), "it was that of another trial");
}

#[test]
fn no_reply_in_rounds_is_a_vertical_line() {
    let desk = Desk::with("(protocol: Gp, nodes: 8, timing: Rounds)");
    desk.sim("replay a.ron").exits(0);
    let svg = desk.read("output/a/timeline.svg");
    let replies = svg.lines().filter(|line| line.contains("stroke-dasharray=\"6 10\""));
    let ends: Vec<Vec<_>> = replies
        .map(|line| line.split("points=\"").nth(1).unwrap().split([' ', ',']).collect())
        .collect();
    assert_eq!(ends.len(), 7 + 1, "one is in the legend");
    assert!(ends.iter().all(|ends| ends[0] != ends[2]), "{ends:?}");
}

#[test]
fn the_page_needs_no_other_file_keeps_text_as_text_and_spares_a_users_own() {
    let desk = Desk::with(
        r#"(protocol: Gp, nodes: 3, title: "</title><script>", time_unit: "</script>")"#,
    );
    desk.sim("replay a.ron").exits(0);
    let page = desk.read("output/a/replay.html");
    assert_eq!(
        ["<script", "</script", "src=", "http"].map(|tag| page.matches(tag).count()),
        [1, 1, 0, 1],
        "the one address is the namespace of SVG"
    );
    for file in ["timeline.svg", "tree.svg", "calls.csv", "nodes.csv"] {
        assert!(page.contains(&format!("href=\"{file}\"")));
    }
    desk.write("output/a/replay.html", "mine");
    desk.sim("replay a.ron").exits(0).says("leave out replay.html");
    assert_eq!(desk.read("output/a/replay.html"), "mine");
}

#[test]
fn messages_are_told_by_their_names() {
    let repaired = told("(protocol: GpRepair, nodes: 4)").join("\n");
    assert!(repaired.contains("1's report of a finished list reaches 0"), "{repaired}");
    let meshed = told("(protocol: GossipSub(overlay: Ring, heartbeat: 1), nodes: 12)").join("\n");
    assert!(meshed.contains("'s IHAVE reaches") && !meshed.contains("bare message"), "{meshed}");
}

#[test]
fn a_counterexample_plays_with_the_list_that_is_lost() {
    let desk = Desk::with("(protocol: Gp, nodes: 4, failures: Midrun(count: 3, at: 1))");
    desk.sim("check a.ron").exits(0).says("counterexample-0-AllInformed.html, which plays");
    let page = desk.read("output/a/counterexample-0-AllInformed.html");
    assert!(page.contains("node 1 crashes; its list was 3"), "{page}");
    assert_eq!(page.matches(" data-mark=\"crash\"").count(), 1, "{page}");
}
