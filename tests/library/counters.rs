//! What a protocol counts, and the other figures of a scenario's choosing.

use super::tasks::scenario;
use rumorsim::{
    CheckOptions, Context, Dice, Engine, Family, NodeId, Options, Outcome, Parameters, Properties,
    Protocol, Setting, Simulator, Standing, TargetVerdict,
};

/// Each node calls the next live one.
#[derive(Clone, Copy)]
struct Counting;

impl Family for Counting {
    type Protocol = Self;
    const NAME: &str = "Counting";
    const ABOUT: &str = "counts its failures, and the ids that it reaches";

    fn read(_: &mut dyn Parameters) -> Self {
        Self
    }

    fn promises(&self, _: &Setting) -> Properties {
        Properties::NONE
    }

    fn install(&self, _: u32, _: Dice) -> impl Fn(Dice) -> Self {
        |_| Self
    }
}

fn call_after(last: NodeId, node: &mut impl Context<Counting>) {
    if last.0 + 1 < node.nodes() {
        node.call(NodeId(last.0 + 1), ());
    }
}

impl Protocol for Counting {
    type State = ();
    type Request = ();
    type Reply = ();
    type Message = ();
    const CALLS_ONCE: bool = true;

    fn on_start(&self, _: &mut (), node: &mut impl Context<Self>) {
        call_after(node.id(), node);
    }

    fn on_request(&self, _: &mut (), _: NodeId, _: &(), node: &mut impl Context<Self>) {
        node.count("ids", u64::from(node.id().0));
        node.count("halves", -0.5);
        call_after(node.id(), node);
    }

    fn on_outcome(
        &self,
        _: &mut (),
        callee: NodeId,
        _: &(),
        outcome: Outcome<()>,
        node: &mut impl Context<Self>,
    ) {
        if outcome == Outcome::Failed {
            node.count("failures", 1);
            call_after(callee, node);
        }
    }
}

#[test]
fn counters_are_summed_on_every_engine_and_a_check_ignores_them() {
    let plain = "protocol: Counting, nodes: 6, failures: Nodes([2, 3]), trials: 3";
    let measuring = scenario(&format!(
        r#"{plain}, measure: [Counter(["failures", "ids", "halves", "typo"])], target: Within(time: 99)"#
    ));
    let simulator = Simulator::new().with::<Counting>();
    for engine in [Engine::Auto, Engine::Walk, Engine::Queue, Engine::Reference] {
        let options = Options::default().engine(engine).keep_trials(true);
        let results = simulator.simulate(&measuring, &options).unwrap();
        assert_eq!(results.measures, ["count_failures", "count_ids", "count_halves", "count_typo"]);
        let case = &results.cases[0];
        assert_eq!(case.each_trial[2].measured, [2.0, 10.0, -1.5, 0.0].map(Some));
        assert_eq!((case.figures["count_halves_p99"], case.figures["target_share"]), (-1.5, 1.0));
        assert_eq!(
            (case.target, results.standing),
            (Some(TargetVerdict::Undecided), Standing::Inconclusive)
        );
        assert!(results.warnings[0].starts_with("no trial has counted any \"typo\";"));
    }
    let check =
        |it| simulator.check(it, &Options::default(), &CheckOptions::default()).unwrap().cases;
    assert_eq!(check(&measuring), check(&scenario(plain)));
}
