//! `sim check`: what holds in every order of events, and what is caught.

use super::*;
use crate::protocol::Property::{self, *};
use crate::tasks::check::scope::smaller_size;
use crate::tasks::check::verdicts::Verdict;

const PLAIN: Effort = Effort { reduce: false, ..SEARCH };

fn verdicts(checked: &Checked) -> Vec<Verdict> {
    checked.judged.iter().map(|property| checked.verdict(property)).collect()
}

fn steps(checked: &Checked, property: Property) -> Vec<&str> {
    checked.counterexample(property).unwrap().steps.iter().map(|step| step.text.as_str()).collect()
}

#[test]
fn every_variant_keeps_its_promises_for_every_crash_set_in_every_order() {
    for protocol in VARIANTS {
        for (nodes, timing, options) in
            [(12, "Async()", SEARCH), (7, "Async()", PLAIN), (9, "Rounds", PLAIN)]
        {
            let fields = format!(
                "protocol: {protocol}, nodes: {nodes}, failures: Random(0.5), timing: {timing}"
            );
            let checked = checked_with(options, &fields);
            assert_eq!(checked.scope.crash_sets, 1 << (nodes - 1));
            for property in checked.judged.iter() {
                let is_promised = !(property == RoundBound && protocol.starts_with("GpLayered"));
                assert!(!is_promised || checked.verdict(property) == Verdict::Holds, "{fields}");
            }
        }
    }
}

#[test]
fn the_numbers_of_states_are_those_counted_on_paper() {
    // The start, the request's arrival, and the reply's.
    assert_eq!(checked_with(PLAIN, "protocol: Gp, nodes: 2").findings.states, 3);
    // After the first arrival come two independent chains, of three moves and of two: 1 + 4 · 3.
    assert_eq!(checked_with(PLAIN, "protocol: Gp, nodes: 4").findings.states, 13);
    // One order of each crash set: the start, two moves for a live callee and one for a crashed
    // one.
    assert_eq!(
        checked("protocol: Gp, nodes: 12, failures: Random(0.5)").findings.states,
        2048 + 1024 * 11 * 3
    );
}

#[test]
fn the_reduced_search_agrees_with_the_plain_one() {
    let flawed = [
        "Flawed(flaw: Mute)",
        "Flawed(flaw: CallsHome)",
        "Flawed(flaw: Stutters)",
        "Flawed(flaw: Star)",
    ];
    for protocol in
        ["Gp", "GpKwise", "Xor", "Wakeup", "GpRepair", "Mongering(k: 1)"].into_iter().chain(flawed)
    {
        for (nodes, timing) in (3..=5).flat_map(|nodes| [(nodes, "Rounds"), (nodes, "Async()")]) {
            let fields = format!(
                "protocol: {protocol}, nodes: {nodes}, failures: Random(0.5), timing: {timing}"
            );
            let [reduced, plain] = [SEARCH, PLAIN].map(|options| checked_with(options, &fields));
            assert_eq!(verdicts(&reduced), verdicts(&plain), "{fields}");
            for property in plain.judged.iter() {
                let length = |checked: &Checked| {
                    checked.counterexample(property).map(|found| found.steps.len())
                };
                assert_eq!(length(&reduced), length(&plain), "{property} of {fields}");
            }
        }
    }
}

#[test]
fn whatever_a_trial_finds_the_search_finds_too() {
    let models = [
        "failures: Random(0.3)",
        "failures: Random(0.3), timing: Rounds",
        "failures: Midrun(fraction: 0.3, at: Uniform(min: 0, max: 4))",
        "failures: Midrun(fraction: 0.3, at: Uniform(min: 0, max: 4)), timing: Rounds",
        "failures: Asleep(0.3), timing: Rounds",
        "timing: Rounds(loss: 0.3)",
        "timing: Async(jitter: Exponential(mean: 1), speed: LogNormal(median: 1, sigma: 1), \
         detector: Timeout(4), loss: 0.2)",
    ];
    for protocol in ["Gp", "Xor", "XorClocked", "GpRepair"] {
        for model in models {
            let fields = format!("protocol: {protocol}, nodes: 4, {model}");
            let checked = checked(&fields);
            assert!(!checked.findings.is_cut, "{fields}");
            for property in trials(300, &fields).iter().flat_map(|record| record.failed.iter()) {
                assert_eq!(checked.verdict(property), Verdict::Violated, "{property} of {fields}");
            }
        }
    }
}

#[test]
fn xor_clocked_is_right_in_rounds_and_caught_without_a_clock() {
    let in_rounds = checked("protocol: XorClocked, nodes: 4, timing: Rounds");
    assert_eq!(verdicts(&in_rounds), [Verdict::Holds; 6]);
    let unclocked = checked("protocol: XorClocked, nodes: 4, require: [AllInformed]");
    assert!(unclocked.is_broken(AllInformed));
    assert_eq!((in_rounds.findings.states, unclocked.findings.states), (13, 324));
}

#[test]
fn gp_loses_the_list_of_a_node_that_crashes_in_mid_run() {
    let checked = checked("protocol: Gp, nodes: 4, failures: Midrun(fraction: 0.3, at: 1)");
    assert_eq!(checked.counterexample(AllInformed).unwrap().uninformed, [NodeId(3)]);
    assert!(steps(&checked, AllInformed).contains(&"node 1 crashes"));
    assert!(!checked.is_broken(AllInformed), "that was never promised");
}

#[test]
fn repair_survives_two_crashes_among_eight_nodes_and_a_hasty_version_does_not() {
    let two_crashes = |protocol, nodes| {
        let fraction = 2.0 / f64::from(nodes - 1);
        checked(&format!(
            "protocol: {protocol}, nodes: {nodes}, failures: Midrun(fraction: {fraction}, at: 1)"
        ))
    };
    let repair = two_crashes("GpRepair", 8);
    assert_eq!([repair.verdict(AllInformed), repair.verdict(Terminates)], [Verdict::Holds; 2]);
    assert_eq!(repair.findings.states, 54_353);
    assert!(two_crashes("HastyRepair", 8).is_broken(AllInformed));
    assert_eq!(two_crashes("HastyRepair", 6).verdict(AllInformed), Verdict::Holds);
}

#[test]
fn a_cycle_counts_against_termination_only() {
    let checked = checked("protocol: Wakeup, nodes: 3, failures: Asleep(0.5)");
    assert_eq!(
        [checked.verdict(AllInformed), checked.verdict(Terminates)],
        [Verdict::Holds, Verdict::Violated]
    );
    assert!(!checked.is_broken(Terminates));
}

#[test]
fn what_is_certain_to_fail_fails_in_the_search_and_is_not_promised() {
    let hopeless = ["failures: Asleep(1.0)", "timing: Async(detector: Timeout(3), loss: 1.0)"];
    for model in hopeless {
        let gp = checked(&format!("protocol: Gp, nodes: 3, {model}"));
        assert_eq!(gp.counterexample(AllInformed).unwrap().uninformed, [NodeId(1), NodeId(2)]);
        for entry in Catalog::default().entries() {
            let case = case(&format!("protocol: {}, nodes: 8, {model}", entry.name));
            assert!(!case.promised(0).contains(AllInformed), "{}, {model}", entry.name);
        }
    }
    let sleepy = checked("protocol: Wakeup, nodes: 3, failures: Asleep(1.0)");
    assert_eq!(sleepy.verdict(AllInformed), Verdict::Violated);
    assert!(!sleepy.is_broken(AllInformed));
    let awake = checked("protocol: Wakeup, nodes: 3, failures: Asleep(0.0)");
    assert_eq!(verdicts(&awake), [Verdict::Holds; 4]);
}

#[test]
fn a_stranded_node_is_not_excused_because_it_might_crash_too() {
    for fraction in [0.5, 1.0] {
        let checked = checked(&format!(
            "protocol: Wakeup, nodes: 3, failures: Midrun(fraction: {fraction}, at: 0)"
        ));
        assert_eq!(checked.verdict(AllInformed), Verdict::Violated);
    }
}

#[test]
fn a_search_that_gives_up_never_says_holds() {
    let endless = "protocol: Wakeup, nodes: 3, timing: Async(detector: Timeout(1))";
    for (options, fields) in [(SEARCH, endless), (PLAIN, "protocol: Gp, nodes: 16")] {
        let checked = checked_with(Effort { max_states: 500, ..options }, fields);
        assert_eq!(checked.verdict(AllInformed), Verdict::Inconclusive);
        assert!(!verdicts(&checked).contains(&Verdict::Holds));
    }
    let cramped = checked_within(1 << 20, SEARCH, endless);
    assert!(cramped.findings.is_cut && cramped.findings.states < 100_000);
}

#[test]
fn the_size_that_a_refusal_suggests_works() {
    assert_eq!(smaller_size(&case("protocol: Gp, nodes: 12, failures: Random(0.1)"), SEARCH), None);
    for fields in [
        "protocol: Gp, failures: Random(0.1)",
        "protocol: GpRepair",
        "protocol: XorClocked",
        "protocol: Mongering",
    ] {
        let nodes = smaller_size(&case(&format!("{fields}, nodes: 1000")), SEARCH).unwrap();
        assert!(
            nodes >= 3 && !checked(&format!("{fields}, nodes: {nodes}")).findings.is_cut,
            "{fields}"
        );
    }
}

#[test]
fn threads_do_not_change_what_a_search_finds() {
    let [one, three] = [1, 3].map(|threads| {
        checked_with(Effort { threads, ..SEARCH }, "protocol: Xor, nodes: 9, failures: Random(0.5)")
    });
    assert_eq!(
        (one.findings.states, steps(&one, AllInformed)),
        (three.findings.states, steps(&three, AllInformed))
    );
}
