//! The search for the worst crashes, against Lemma 2.2, brute force and a prototype's results.

use super::*;
use crate::analysis::Depth;
use crate::tasks::worst::stages::{Found, Stages};
use crate::{Goal, WorstOptions};

fn search_on(threads: usize, above: Option<f64>, budget: u64, fields: &str) -> Found {
    let case = case(fields);
    let plan = Stages::new(&case, WorstOptions { above, budget }, None, 1);
    plan.search(&case, threads, &Progress::new(), &Progress::new()).unwrap()
}

fn search(budget: u64, fields: &str) -> Found {
    search_on(1, None, budget, &format!("{fields}, timing: Rounds"))
}

#[test]
fn the_search_reaches_lemma_2_2_whether_or_not_it_is_told_the_order() {
    let found = search(600, "protocol: Gp, nodes: 257, failures: Exactly(0.25)");
    assert_eq!((found.goal, found.found.mean(Goal::Completion)), (Goal::Completion, 72.0));
    assert!((found.given.mean(Goal::Completion) - 13.09).abs() < 1.0);
    // Its one key gives an order that no shape and no suspect knows.
    let hidden = search(600, "protocol: GpKeyed(key_bits: 0), nodes: 257, failures: First(0.25)");
    assert_eq!(hidden.found.mean(Goal::Completion), 72.0);
}

#[test]
fn missed_nodes_go_before_time() {
    let found = search(600, "protocol: Xor, nodes: 257, failures: Nodes([3, 5, 6, 7])");
    assert_eq!((found.goal, found.found.mean(Goal::Missed)), (Goal::Missed, 236.0));
    assert_eq!(found.crashed, [1, 2, 4, 8].map(NodeId));
}

#[test]
fn the_search_finds_what_brute_force_does_for_small_networks() {
    for protocol in ["GpWide(width: 3)", "SlurmTree(width: 2)", "Tree", "GpRepair"] {
        let fields = format!("protocol: {protocol}, nodes: 11");
        let harm =
            |record: &Record| (11 - record.crashed - record.informed, completion(record) as u32);
        let all = under_every_crash_set(&format!("{fields}, timing: Rounds"));
        let worst = all.filter(|(set, _)| set.len() == 3).map(|(_, record)| harm(&record)).max();
        let score = search(1000, &format!("{fields}, failures: First(0.3)")).found;
        let found = (score.mean(Goal::Missed) as u32, score.mean(Goal::Completion) as u32);
        assert_eq!(Some(found), worst, "{protocol}");
    }
}

/// Every set has the same law, so a report that had seen its training trials would overstate it.
#[test]
fn nothing_is_found_against_a_uniform_order_on_any_number_of_threads() {
    let fields = "protocol: GpUniform, nodes: 33, failures: First(0.5), timing: Rounds";
    let [one, three] = [1, 3].map(|threads| search_on(threads, None, 16_000, fields));
    let estimate = one.found.estimate(Goal::Completion);
    let exact = case(fields).law(Depth::FULL).unwrap().mean();
    assert!((estimate.mean().unwrap() - exact).abs() < 2.0 * estimate.ci95().unwrap());
    assert_eq!(
        (one.crashed, estimate.mean()),
        (three.crashed, three.found.estimate(Goal::Completion).mean())
    );
}

/// 32 crashes can begin each of two permutations with 16 of them, and so keep both for 23 rounds.
#[test]
fn a_tail_is_attacked_through_a_few_stored_permutations() {
    let fields = "protocol: GpStored(permutations: 16), nodes: 129, failures: Targeted(0.25), \
                  timing: Rounds";
    let found = search_on(1, Some(22.0), 16_000, fields);
    assert_eq!((found.goal, found.given.mean(Goal::Above)), (Goal::Above, 0.0));
    assert!(found.found.mean(Goal::Above) > 0.09, "{}", found.found.mean(Goal::Above));
}
