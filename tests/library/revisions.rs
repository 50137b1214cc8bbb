//! Trials of different revisions of a protocol are never mixed.

use rumorsim::{
    Context, Dice, Family, NodeId, Options, Outcome, Parameters, Properties, Protocol, Scenario,
    Setting, Simulator,
};
use std::fs;

/// The source makes as many calls as the revision says.
struct Revised<const REVISION: u32>;

impl<const REVISION: u32> Protocol for Revised<REVISION> {
    type State = ();
    type Request = ();
    type Reply = ();
    type Message = ();

    fn on_start(&self, (): &mut (), node: &mut impl Context<Self>) {
        (1..=REVISION).for_each(|callee| node.call(NodeId(callee), ()));
    }

    fn on_request(&self, (): &mut (), _: NodeId, (): &(), _: &mut impl Context<Self>) {}

    fn on_outcome(
        &self,
        (): &mut (),
        _: NodeId,
        (): &(),
        _: Outcome<()>,
        _: &mut impl Context<Self>,
    ) {
    }
}

impl<const REVISION: u32> Family for Revised<REVISION> {
    type Protocol = Self;

    const NAME: &str = "Revised";
    const ABOUT: &str = "";
    const REVISION: u32 = REVISION;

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

const SCENARIO: &str = "(protocol: [Gp, Revised], nodes: 4, trials: 6)";

#[test]
fn resuming_runs_the_revised_cases_again_and_keeps_their_old_trials() {
    let desk = tempfile::tempdir().unwrap();
    let scenario: Scenario = SCENARIO.parse().unwrap();
    let options = Options::default().folder(desk.path()).resume(true);
    Simulator::new().with::<Revised<1>>().simulate(&scenario, &options).unwrap();
    let old_journal = fs::read(desk.path().join("trials.journal")).unwrap();

    let revised = Simulator::new().with::<Revised<2>>();
    let results = revised.simulate(&scenario, &options).unwrap();
    assert_eq!(results.cases[1].statistics.as_ref().unwrap().requests_mean, 2.0);
    assert!(results.warnings[0].contains("revision 1 of Revised, not 2"), "{:?}", results.warnings);
    assert_eq!(fs::read(desk.path().join("abandoned.journal")).unwrap(), old_journal);

    let results = revised.simulate(&scenario, &options.discard(true)).unwrap();
    assert!(results.warnings.is_empty() && !desk.path().join("abandoned.journal").exists());
}

#[test]
fn shards_merge_only_with_those_of_their_own_revision() {
    let desk = tempfile::tempdir().unwrap();
    let path = |name: &str| desk.path().join(name).into_os_string().into_string().unwrap();
    fs::write(path("a.ron"), SCENARIO).unwrap();
    let old = Simulator::new().with::<Revised<1>>();
    let new = Simulator::new().with::<Revised<2>>();
    for (simulator, shard, out) in [(&old, "0/2", "0"), (&old, "1/2", "1"), (&new, "1/2", "new")] {
        assert_eq!(simulator.run([&path("a.ron"), "-q", "--shard", shard, "--out", &path(out)]), 0);
    }
    let merge = |second| new.run(["merge", &path("0"), &path(second), "-q", "--out", &path("all")]);
    assert_eq!([merge("new"), merge("1")], [2, 0]);
}
