//! `sim law` and `sim worst`.

use super::charts::inspect;
use super::*;

#[test]
fn law_writes_the_known_tails_and_names_the_cases_without_one() {
    let desk = Desk::with(
        "(protocol: [GpUniform, Push], nodes: 257, failures: First(0.25), timing: Rounds)",
    );
    desk.sim("law a.ron").exits(0).says("13.09091").says("no law is known for case 1 (Push");
    let tails = desk.column("output/a/law.csv", "tail");
    assert_eq!((tails.len(), &*desk.column("output/a/law.csv", "time")[52]), (54, "52.0"));
    assert!((tails[52].parse::<f64>().unwrap() / 3.518_163e-30 - 1.0).abs() < 1e-6);
    inspect(&desk.path("output/a/law.svg"));

    desk.write("b.ron", "(protocol: Push, nodes: 9)");
    desk.sim("law b.ron").exits(2).says("only `Gp`");
    assert!(!desk.path("output/b").exists());
}

#[test]
fn a_run_draws_the_law_beside_its_trials() {
    let desk = Desk::with(
        "(protocol: Gp, nodes: 1024, failures: Random(0.25), trials: 20, timing: Async(\
         link_delay: Uniform(min: 0.5, max: 1.5), jitter: Exponential(mean: 0.2), processing: 0.1))",
    );
    desk.sim("a.ron").exits(0);
    assert!(desk.read("output/a/completion.svg").contains("exact law, with mean 41."));
    assert!(desk.read("output/a/distribution.svg").contains("exact law"));
}

#[test]
fn worst_writes_a_scenario_that_gives_its_figure_from_any_folder() {
    let desk = Desk::with("");
    desk.write("in/rtt.csv", "ms\n1\n2\n7\n");
    desk.write(
        "in/a.ron",
        r#"(title: "\"a\"", protocol: GpStored(permutations: 3), nodes: 30, seed: 4,
            failures: [None, Random(0.2)], timing: Async(jitter: Samples(file: "rtt.csv")))"#,
    );
    desk.sim("worst in/a.ron --budget 2000 --out far/out").exits(0).says("in case 0 of a.ron");
    assert_eq!(Vec::from_iter(desk.files("far/out").into_keys()), ["worst-1.ron", "worst.csv"]);
    desk.sim("far/out/worst-1.ron --no-charts --out again").exits(0);
    let number = |file, column| desk.column(file, column)[0].parse::<f64>().unwrap();
    let found = number("far/out/worst.csv", "found");
    assert!((found - number("again/summary.csv", "completion_mean")).abs() < 1e-9);
    assert!(found > number("far/out/worst.csv", "given"));
    assert_eq!(desk.column("again/trials.csv", "crashed")[0], "6");

    // Its own result is an input like any other.
    desk.sim("worst far/out/worst-1.ron --budget 9 --out far/out").exits(0);
    assert!(desk.path("far/out/worst-1.ron").exists());
    desk.write("far/out/worst-1.ron", "mine");
    desk.sim("worst in/a.ron --out far/out").exits(2).says("which sim did not write");
}

#[test]
fn worst_reports_a_broken_promise_and_refuses_what_it_cannot_search() {
    let desk =
        Desk::with("(protocol: Xor, nodes: 16, failures: Nodes([15]), require: [AllInformed])");
    desk.sim("worst a.ron --budget 99").exits(1).says("replay output/a/worst-0.ron --trial 0");
    assert_eq!(
        desk.read("output/a/worst.csv"),
        "case,goal,given,found,ci95\n0,missed,0.0,7.0,0.0\n"
    );
    desk.sim("worst a.ron --above NaN").exits(2).says("a time of 0 or more");
    desk.write("a.ron", "(protocol: Gp, nodes: 16)");
    desk.sim("worst a.ron").exits(2).says("nothing to search");
    desk.write("a.ron", "(protocol: Gp, nodes: 1e9, failures: First(0.5))");
    desk.sim("worst a.ron").exits(2).says("use fewer nodes");
}

#[test]
fn worst_does_not_take_the_nodes_of_an_unfinished_trial_for_missed() {
    let desk = Desk::with(
        "(protocol: Push, nodes: 100, failures: Exactly(0.1), max_requests: 150, timing: Rounds)",
    );
    desk.sim("worst a.ron --budget 20 --trials 5").exits(3);
    assert_eq!(
        desk.read("output/a/worst.csv"),
        "case,goal,given,found,ci95\n0,unfinished,1.0,1.0,0.0\n"
    );
}

#[test]
fn law_prints_the_digits_that_narrow_delays_need_and_their_error() {
    let desk = Desk::with(
        "(protocol: Gp, nodes: 1024, timing: Async(link_delay: 50, jitter: Exponential(mean: 0.1)))",
    );
    // Trials give a deviation of 0.44.
    desk.sim("law a.ron").exits(0).says(" 0.44").says(" 1003.1").says("error");
    inspect(&desk.path("output/a/law.svg"));
}

#[test]
fn scenarios_with_the_names_of_these_commands_still_run() {
    for name in ["law", "worst"] {
        let desk = Desk::with("");
        desk.write(name, "(protocol: Gp, nodes: 4, trials: 1)");
        desk.sim(name).exits(0).says("Every promise held");
    }
}
