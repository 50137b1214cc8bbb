//! `sim check` over all random choices, with a protocol that is broken for few of them.

use super::*;
use crate::protocol::{
    Context, Family, Outcome, Parameters, Properties, Property, Protocol, Setting,
};
use crate::random::{Dice, DiceObstacle};
use crate::tasks::check::scope::Coverage;
use crate::tasks::check::verdicts::Verdict;

const ALL: Effort = Effort { dice: WantedDice::All, ..SEARCH };

/// Passes the rumor along a line. Node 1 drops it if some dice say so, once in a thousand times.
#[derive(Clone)]
pub(super) struct Gambler {
    /// Whose dice those are.
    flaw: &'static str,
    trial_dice: Option<Dice>,
    is_doomed: bool,
}

impl Family for Gambler {
    type Protocol = Self;

    const NAME: &str = "Gambler";
    const ABOUT: &str = "broken on purpose";
    /// Which is untrue.
    const RANDOMIZED: bool = false;

    fn read(parameters: &mut dyn Parameters) -> Self {
        let flaws = ["Node", "Chance", "Trial", "Kept", "Raw", "Shared"];
        let flaw = parameters.choice("flaw", &flaws).unwrap_or("None");
        Self { flaw, trial_dice: None, is_doomed: false }
    }

    fn promises(&self, _: &Setting) -> Properties {
        Properties::of(&[Property::AllInformed])
    }

    fn install(&self, _: u32, _: Dice) -> impl Fn(Dice) -> Self {
        |mut dice| Self {
            is_doomed: self.flaw == "Trial" && dice.below(1000) == 777,
            trial_dice: Some(dice),
            ..*self
        }
    }
}

impl Protocol for Gambler {
    type State = ();
    type Request = ();
    type Reply = ();
    type Message = ();

    fn on_start(&self, _: &mut (), node: &mut impl Context<Self>) {
        node.call(NodeId(1), ());
    }

    fn on_request(&self, _: &mut (), _: NodeId, _: &(), node: &mut impl Context<Self>) {
        let drops = node.id() == NodeId(1)
            && match self.flaw {
                "Node" => node.dice().below(10) == 7 && node.dice().below(100) == 77,
                "Chance" => node.dice().chance(0.001),
                "Kept" => self.trial_dice.clone().is_some_and(|mut dice| dice.below(1000) == 777),
                "Raw" => node.dice().roll().unit() < 0.001,
                "Shared" => {
                    let mut dice = node.dice();
                    // No one roll is both high and low.
                    dice.clone().below(2) == 1 && dice.below(4) == 0
                }
                _ => self.is_doomed,
            };
        if !drops && node.id().0 + 1 < node.nodes() {
            node.call(NodeId(node.id().0 + 1), ());
        }
    }

    fn on_outcome(
        &self,
        _: &mut (),
        _: NodeId,
        _: &(),
        _: Outcome<()>,
        _: &mut impl Context<Self>,
    ) {
    }
}

#[test]
fn a_flaw_of_one_roll_in_a_thousand_escapes_the_seeds_and_not_the_branches() {
    for (flaw, told) in [
        ("Node", "rolls below(10) = 7, rolls below(100) = 77"),
        ("Chance", "rolls chance(0.001) = true"),
        ("Trial", "dice give below(1000) = 777"),
        ("Kept", "dice give below(1000) = 777"),
    ] {
        let text = format!("(protocol: Gambler(flaw: {flaw}), nodes: 4)");
        let fields = text.trim_matches(['(', ')']);
        let sampled = checked_with(Effort { dice: WantedDice::Seeds, ..SEARCH }, fields);
        assert_eq!(sampled.verdict(Property::AllInformed), Verdict::Holds);
        // So few outcomes are tried without being asked for.
        assert!(checked(fields).is_broken(Property::AllInformed), "{flaw}");
        for reduce in [true, false] {
            let found = checked_with(Effort { reduce, ..ALL }, fields);
            assert!(found.is_broken(Property::AllInformed), "{flaw}");
            assert_eq!(found.scope.dice, Coverage::Branching);
            let label = &experiment(&text).description.cases[0];
            let terminal = crate::report::terminal::Terminal { width: 200, is_verbose: false };
            let story = crate::tasks::check::text(0, label, &found, found.judged, terminal);
            assert!(story.contains(told) && story.contains("live nodes 2, 3"), "{story}");
        }
    }
    let sound = checked_with(ALL, "protocol: Gambler, nodes: 4");
    assert_eq!(
        (sound.verdict(Property::AllInformed), sound.scope.dice.name()),
        (Verdict::Holds, "all")
    );
}

#[test]
fn dice_that_cannot_be_gone_through_are_inconclusive() {
    for (fields, obstacle) in [
        ("protocol: Gambler(flaw: Raw), nodes: 4", DiceObstacle::RawRoll),
        ("protocol: Gambler(flaw: Shared), nodes: 4", DiceObstacle::SharedRoll),
        ("protocol: GpUniform, nodes: 14, failures: Nodes([1])", DiceObstacle::TooManyOutcomes),
    ] {
        let found = checked_with(ALL, fields);
        assert_eq!(
            (found.findings.obstacle, found.scope.dice),
            (Some(obstacle), Coverage::Seeds(3))
        );
        assert_eq!(found.verdict(Property::AllInformed), Verdict::Inconclusive);
        let by_default = checked(fields);
        assert_eq!((by_default.is_open(), by_default.scope.dice), (false, Coverage::Seeds(3)));
    }
}

#[test]
fn a_violation_stands_although_the_dice_that_showed_it_were_not_all_tried() {
    let fields = "protocol: Mongering(k: 2), nodes: 4, timing: Rounds";
    let few = Effort { trials: 1, max_states: 20_000, ..SEARCH };
    let sampled = checked_with(Effort { dice: WantedDice::Seeds, ..few }, fields);
    assert_eq!(sampled.verdict(Property::AllInformed), Verdict::Holds);
    let found = checked_with(few, fields);
    assert_eq!(found.scope.dice, Coverage::Seeds(1));
    assert_eq!(found.counterexample(Property::AllInformed).unwrap().trial, None);
}

#[test]
fn symmetry_is_claimed_only_where_renaming_changes_nothing() {
    let timeout = "timing: Async(detector: Timeout(1)";
    for (fields, is_symmetric) in [
        ("protocol: GpStored, nodes: 6, failures: First(0.5)".into(), true),
        ("protocol: GpKwise, nodes: 5".into(), true),
        ("protocol: GpKwise, nodes: 6".into(), false),
        ("protocol: GpKwise(family: SwapOrNot), nodes: 6".into(), true),
        ("protocol: GpLayered(max_crashed: 0.1), nodes: 6".into(), false),
        ("protocol: GpKeyed, nodes: 6, failures: Nodes([2])".into(), false),
        ("protocol: GpKeyed, nodes: 6, failures: Groups(size: 2, count: 1)".into(), false),
        (format!("protocol: GpUniform, nodes: 3, {timeout})"), true),
        (format!("protocol: GpUniform(encoding: Incidence), nodes: 3, {timeout})"), false),
        (
            format!(
                "protocol: GpUniform, nodes: 3, {timeout}, partition: Split(share: 0.5, from: 0))"
            ),
            false,
        ),
    ] {
        let fields: String = fields;
        assert_eq!(checked(&fields).scope.dice == Coverage::Symmetry, is_symmetric, "{fields}");
    }
}

#[test]
fn symmetry_gives_the_verdicts_of_trying_every_permutation() {
    let verdicts =
        |found: &Checked| Vec::from_iter(found.judged.iter().map(|one| found.verdict(one)));
    for setting in [
        "nodes: 5, failures: Random(0.5)",
        "nodes: 5, failures: Random(0.5), timing: Rounds",
        "nodes: 5, failures: Midrun(fraction: 0.25, at: 1)",
        "nodes: 4, failures: Late(fraction: 0.3, until: 1)",
    ] {
        for protocol in ["GpUniform", "GpUniform(encoding: Incidence)"] {
            let fields = format!("protocol: {protocol}, {setting}");
            let [one, all] =
                [true, false].map(|reduce| checked_with(Effort { reduce, ..ALL }, &fields));
            assert_eq!([one.scope.dice, all.scope.dice], [Coverage::Symmetry, Coverage::Branching]);
            assert_eq!(verdicts(&one), verdicts(&all), "{fields}");
        }
    }
    // Each of the 4! permutations has the states of the one.
    let states = |dice| {
        let options = Effort { dice, reduce: false, ..SEARCH };
        checked_with(options, "protocol: GpUniform, nodes: 5, failures: Random(0.5)")
            .findings
            .states
    };
    assert_eq!(states(WantedDice::All), 24 * states(WantedDice::Auto));
}

#[test]
fn gossip_has_finitely_many_states_over_all_dice() {
    for (protocol, informs_all) in
        [("Push", true), ("PushPull", true), ("Mongering(k: 1)", false), ("Memberlist", true)]
    {
        let nodes = if protocol == "Memberlist" { 3 } else { 4 };
        let found =
            checked_with(ALL, &format!("protocol: {protocol}, nodes: {nodes}, timing: Rounds"));
        let expected = if informs_all { Verdict::Holds } else { Verdict::Violated };
        assert_eq!(found.verdict(Property::AllInformed), expected, "{protocol}");
    }
    // Node 0 can call node 1 for ever.
    let push = checked_with(ALL, "protocol: Push, nodes: 3");
    assert_eq!(push.verdict(Property::Terminates), Verdict::Violated);
    assert_eq!(push.verdict(Property::AllInformed), Verdict::Holds);
}
