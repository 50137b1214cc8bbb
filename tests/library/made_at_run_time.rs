//! Families without a Rust type of their own, and the powers that any outside protocol has.

use crate::tasks::scenario;
use rumorsim::*;

/// One type for all families of these tests. Each node calls its neighbours in turn.
#[derive(Clone)]
struct Script {
    overlay: Overlay,
    /// Whether all nodes ask from the start and for ever. If not, informed ones push, once round.
    pulls: bool,
    colour: Colour,
}

struct Running {
    neighbours: Neighbours,
    pulls: bool,
}

impl Running {
    fn call_next(&self, calls: &mut u32, node: &mut impl Context<Self>) {
        let degree = self.neighbours.degree(node.id());
        if *calls < degree {
            node.call(self.neighbours.nth(node.id(), *calls), ());
            *calls = if self.pulls { (*calls + 1) % degree } else { *calls + 1 };
        }
    }
}

impl Protocol for Running {
    type State = u32;
    type Request = ();
    type Reply = ();
    type Message = ();

    fn on_start(&self, calls: &mut u32, node: &mut impl Context<Self>) {
        self.call_next(calls, node);
    }

    fn on_request(&self, calls: &mut u32, _: NodeId, _: &(), node: &mut impl Context<Self>) {
        if !self.pulls && *calls == 0 {
            self.call_next(calls, node);
        }
    }

    fn on_outcome(
        &self,
        calls: &mut u32,
        _: NodeId,
        _: &(),
        _: Outcome<()>,
        node: &mut impl Context<Self>,
    ) {
        self.call_next(calls, node);
    }

    fn pushes(&self, _: &()) -> bool {
        !self.pulls
    }

    fn pulls(&self, _: &()) -> bool {
        self.pulls
    }
}

impl DynFamily for Script {
    fn profile(&self) -> Profile {
        Profile::of::<Running>().all_start(self.pulls).endless(self.pulls).colour(self.colour)
    }

    fn promises(&self, setting: &Setting) -> Properties {
        let is_complete = matches!(self.overlay, Overlay::Complete);
        Properties::of(&[Property::AllInformed]).only_if(is_complete && setting.as_in_paper())
    }

    fn install(&self, nodes: u32, _: Dice) -> Box<dyn Fn(Dice) -> DynProtocol + Send + Sync + '_> {
        Box::new(move |dice| {
            DynProtocol::new(Running {
                neighbours: self.overlay.build(nodes, dice),
                pulls: self.pulls,
            })
        })
    }

    fn is_randomized(&self) -> bool {
        self.overlay.is_random()
    }
}

/// The names of the families and of their parameter are known only when this runs.
fn simulator() -> Simulator {
    let define = |simulator: Simulator, (number, colour): (u32, Colour)| {
        let parameter = format!("way{number}");
        let read = move |parameters: &mut dyn Parameters| Script {
            overlay: parameters.overlay(Overlay::Complete),
            pulls: parameters.explain("Who calls.").choice_or(
                &parameter,
                &["Push", "Pull"],
                "Push",
            ) == "Pull",
            colour,
        };
        let definition = Definition::new(format!("Script{number}"), "calls in turn", read);
        simulator.with_definition(definition.explanation("It goes round its neighbours."))
    };
    (1..).zip([Colour::Wine, Colour::Olive]).fold(Simulator::new(), define)
}

#[test]
fn parameters_decide_who_starts_and_whether_it_is_endless() {
    let fields = "protocol: [Script1, Script2(way2: Pull), Script1(overlay: Regular(4))], \
                  nodes: 9, timing: Rounds, trials: 1";
    for engine in [Engine::Auto, Engine::Reference] {
        let results = simulator().simulate(&scenario(fields), &Options::default().engine(engine));
        let cases = results.unwrap().cases;
        let requests = cases.iter().map(|case| case.statistics.as_ref().unwrap().requests_mean);
        // Everyone calls all others. Everyone asks once, and the source is first on each list.
        // Everyone calls four.
        assert_eq!(Vec::from_iter(requests), [72.0, 9.0, 36.0]);
    }
}

#[test]
fn it_can_be_used_in_all_five_tasks() {
    let fields =
        "protocol: [Script1, Gp], nodes: 4, failures: Exactly(0.34), timing: Rounds, trials: 4";
    let (simulator, scenario, options) = (simulator(), scenario(fields), Options::default());
    assert_eq!(simulator.simulate(&scenario, &options).unwrap().standing, Standing::Held);

    let check = simulator.check(&scenario, &options, &CheckOptions::default()).unwrap();
    let verdict = |property| {
        check.cases[0].properties.iter().find(|found| found.property == property).unwrap().verdict
    };
    assert_eq!(verdict(Property::AllInformed), Verdict::Holds);
    assert_eq!(verdict(Property::CalledOnce), Verdict::Violated);

    // Only the paper's protocols have laws, and the other is passed over with the reason.
    let law = simulator.law(&scenario, &options).unwrap();
    assert_eq!(Vec::from_iter(law.cases.iter().map(|found| found.case.number)), [1]);
    assert!(law.warnings[0].contains("Script1"), "{:?}", law.warnings);

    // The last node is informed in round 3 if node 1 has crashed, and then makes its three calls.
    let worst = simulator.worst(&scenario, &options, &WorstOptions::default().budget(100)).unwrap();
    assert_eq!(worst.cases[0].found, 6.0);

    let replay = simulator.replay(&scenario, &options, &ReplayOptions::default()).unwrap();
    assert_eq!(replay.requests.len(), 9);
}

#[cfg(feature = "cli")]
#[test]
fn it_keeps_its_colour_in_a_merge_by_a_program_that_does_not_know_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).into_os_string().into_string().unwrap();
    let sweep = "(protocol: Script1(overlay: Regular([2, 4])), nodes: 8, trials: 2)";
    std::fs::write(path("a.ron"), sweep).unwrap();
    assert_eq!(simulator().run([&path("a.ron"), "-q", "--out", &path("run")]), 0);
    assert_eq!(Simulator::new().run(["merge", &path("run"), "-q", "--out", &path("merged")]), 0);
    let chart = |name| std::fs::read_to_string(path(name)).unwrap();
    assert!(chart("run/completion.svg").contains("#882255"), "it is not drawn in wine");
    assert_eq!(chart("merged/completion.svg"), chart("run/completion.svg"));
}
