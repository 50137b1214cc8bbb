//! What is said of protocols and trials is true.

use super::*;
use crate::engine::Cause;
use proptest::prelude::*;
use std::collections::BTreeSet;

#[test]
fn each_protocol_explains_the_parameters_that_it_reads_with_their_true_defaults() {
    for entry in Catalog::default().entries() {
        let (_, parameters) = entry.with_defaults();
        assert!(!entry.explanation.is_empty(), "{}", entry.name);
        let run = |parameters: &str| {
            let timing = "Async(jitter: Exponential(mean: 300), processing: 1)";
            trial(&format!("protocol: {}({parameters}), nodes: 65, timing: {timing}", entry.name))
        };
        for parameter in parameters {
            let meaning = parameter.meaning.unwrap();
            assert_ne!(
                meaning.contains("The default is"),
                parameter.default.is_some(),
                "{meaning}"
            );
            let Some(default) = parameter.default else { continue };
            let given = format!("{}: {default}", parameter.name);
            assert_eq!(run(&given), run(""), "{}({given})", entry.name);
        }
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    /// The invariant behind Lemma 2.1.
    #[test]
    fn each_node_that_has_not_been_called_is_on_exactly_one_list(
        protocol in select([&VARIANTS[..], &["GpLayered", "GpRepair", "GpWide(width: 3)", "SlurmTree(width: 2)"]].concat()),
        nodes in 1u32..40,
        seed: u64,
    ) {
        let fields = format!("protocol: {protocol}, nodes: {nodes}, failures: Random(0.3), timing: Rounds, seed: {seed}");
        let (_, trace) = trace(&fields);
        let mut lists = vec![Vec::new(); nodes as usize];
        let mut uncalled: BTreeSet<_> = (1..nodes).map(NodeId).collect();
        for round in trace.steps.unwrap().chunk_by(|left, right| left.time == right.time) {
            for step in round {
                lists[step.node.index()] = step.to_do.clone().unwrap().first;
                if let Cause::Outcome(call) = step.cause {
                    prop_assert!(uncalled.remove(&trace.calls[call].callee), "{fields}");
                }
            }
            let mut listed = lists.concat();
            listed.sort();
            prop_assert_eq!(listed, Vec::from_iter(uncalled.clone()), "{}", fields);
        }
        prop_assert!(uncalled.is_empty(), "{fields}");
    }
}
