//! A program that uses every public item of the first release, 14823aa.
//!
//! It compiles against that commit, and must go on compiling as it is. If a change breaks it, mend
//! the change. What later releases add belongs in a file of their own.

use rumorsim::analysis::{self, Bound, Law};
use rumorsim::{
    Context, Data, Dice, Family, Faults, NodeId, Outcome, Parameters, Properties, Property,
    Protocol, Setting, Simulator,
};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::process::ExitCode;

/// The source calls the others in a shuffled order, and each thanks it with a message.
struct Everything {
    patience: u64,
    tick: f64,
    is_polite: bool,
}

struct Round {
    order: Vec<NodeId>,
    patience: u64,
    tick: f64,
    is_polite: bool,
}

impl Family for Everything {
    type Protocol = Round;

    const NAME: &'static str = "Everything";
    const ABOUT: &'static str = "uses every effect";
    const RANDOMIZED: bool = true;

    fn read(parameters: &mut dyn Parameters) -> Self {
        Self {
            patience: parameters.count("patience", 1..=9).unwrap_or(1),
            tick: parameters.number("tick", 0.0..=9.0).unwrap_or(1.0),
            is_polite: parameters.choice("manners", &["Polite", "Curt"]) != Some("Curt"),
        }
    }

    fn promises(&self, setting: &Setting) -> Properties {
        let Setting { nodes, crashed, faults, in_rounds, reliable, .. } = *setting;
        let is_initial = match faults {
            Faults::Initial => true,
            Faults::Midrun | Faults::Asleep => false,
            _ => unreachable!("these scenarios have no other kind"),
        };
        assert_eq!(setting.as_in_paper(), is_initial && reliable);
        assert_eq!(setting.faultless(), setting.as_in_paper() && crashed == 0);
        assert!(crashed < nodes);
        let always = [
            Property::AllInformed,
            Property::Terminates,
            Property::MinimalRequests,
            Property::CalledOnce,
        ];
        Properties::of(&always).only_if(setting.as_in_paper())
            | Properties::of(&[Property::Whispering]).only_if(in_rounds)
            | Properties::NONE
    }

    fn install(&self, nodes: u32, mut stored: Dice) -> impl Fn(Dice) -> Round + Send + Sync {
        assert!(stored.below(3) < 3 && stored.clone().chance(1.0));
        move |mut dice| {
            let mut order: Vec<_> = (1..nodes).map(NodeId).collect();
            dice.shuffle(&mut order);
            Round { order, patience: self.patience, tick: self.tick, is_polite: self.is_polite }
        }
    }

    fn weak_spots(&self, nodes: u32, _stored: Dice, count: u32) -> Option<Vec<NodeId>> {
        Some((nodes - count..nodes).map(NodeId).collect())
    }

    fn heap_bytes(&self, nodes: u32) -> u64 {
        4 * u64::from(nodes)
    }
}

impl Round {
    fn call_next(&self, called: &mut usize, node: &mut impl Context<Self>) {
        let next = self.order.get(*called).copied();
        *called += 1;
        // Hidden from the documentation, but reachable through `Context`.
        node.call_if(next.is_some(), next.unwrap_or_default(), *called as u32);
    }
}

impl Protocol for Round {
    type State = usize;
    type Request = u32;
    type Reply = bool;
    type Message = String;

    const ALL_START: bool = false;
    const ENDLESS: bool = false;
    const CALLS_ONCE: bool = false;

    fn on_start(&self, _: &mut usize, node: &mut impl Context<Self>) {
        assert!(node.id() == NodeId::SOURCE && node.has_rumor() && node.nodes() > 1);
        node.watch(NodeId(1));
        node.unwatch(NodeId(1));
        node.set_timer(self.patience);
    }

    fn on_timer(&self, called: &mut usize, node: &mut impl Context<Self>) {
        *called = 1;
        node.call(self.order[0], 1);
        assert!(node.is_calling());
    }

    fn on_request(
        &self,
        _: &mut usize,
        caller: NodeId,
        _: &u32,
        node: &mut impl Context<Self>,
    ) -> bool {
        assert!(node.has_rumor() && !node.knew_rumor());
        if self.is_polite {
            node.send(caller, "thanks".into());
        }
        node.dice().chance(0.5)
    }

    fn on_outcome(
        &self,
        called: &mut usize,
        _callee: NodeId,
        request: &u32,
        outcome: Outcome<bool>,
        node: &mut impl Context<Self>,
    ) {
        assert_eq!(*request as usize, *called);
        match outcome {
            Outcome::Answered(_) | Outcome::Failed => self.call_next(called, node),
        }
    }

    fn on_message(&self, _: &mut usize, from: NodeId, text: &String, _: &mut impl Context<Self>) {
        assert!(from != NodeId::SOURCE && text == "thanks");
    }

    fn on_crash(&self, _: &mut usize, crashed: NodeId, _: &mut impl Context<Self>) {
        panic!("the watch on node {crashed} was withdrawn");
    }

    fn pushes(&self, _: &u32) -> bool {
        true
    }

    fn pulls(&self, reply: &bool) -> bool {
        *reply
    }

    fn appended_bits(&self, _: &u32) -> u64 {
        32
    }

    fn tick(&self) -> f64 {
        self.tick
    }
}

#[test]
fn a_protocol_of_ones_own_runs_and_is_checked() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("own.ron");
    let scenario = "(protocol: Everything(patience: 2, tick: 1.5, manners: Polite), nodes: 4, \
                    failures: Targeted(0.34), trials: 2)";
    std::fs::write(&file, scenario).unwrap();
    let simulator = Simulator::new().with::<Everything>();
    for command in ["run", "check", "replay"] {
        let out = folder.path().as_os_str();
        let words = [command.as_ref(), file.as_os_str(), "--quiet".as_ref(), "--out".as_ref(), out];
        let code: u8 = simulator.clone().run(words);
        assert_eq!(code, 0, "{command}");
    }
    // Two ticks of 1.5, and three calls of 2 each, of which two append their 32 bits.
    let trials = std::fs::read_to_string(folder.path().join("trials.csv")).unwrap();
    assert!(trials.contains("\n0,0,finished,1,3,3,9,"), "{trials}");
    assert!(trials.contains(",32,64,"), "{trials}");
    assert_eq!(Simulator::default().run([file]), 2, "only one simulator knows the protocol");
    let _: fn(&Simulator) -> ExitCode = Simulator::main;
}

#[test]
fn the_analysis_gives_the_papers_values() {
    assert_eq!(analysis::worst_case_rounds(1024, 256), Some(266));
    let bounds: [Option<Bound>; 2] =
        [analysis::random_crash_bound(1024, 0.5, 7.0), analysis::adversary_bound(1024, 256, 7.0)];
    for bound in bounds {
        let Bound { rounds, probability, .. } = bound.unwrap();
        assert!(rounds > 10.0 && (0.0..=1.0).contains(&probability));
    }
    let faultless: Law = Law::of_gp(1024, 0.0).unwrap();
    assert_eq!((faultless.mean(), faultless.std_dev()), (10.0, 0.0));
    // One call is repeated until it succeeds.
    assert!((Law::of_wakeup(2, 0.5).unwrap().tail(3) - 0.125).abs() < 1e-12);
}

#[test]
fn the_types_have_their_traits() {
    fn shared<T: Clone + Send + Sync + Unpin + 'static>() {}
    fn debuggable<T: Debug>() {}
    fn comparable<T: Copy + Debug + PartialEq>() {}
    fn equatable<T: Copy + Debug + Eq>() {}
    fn id<T: Data + Copy + Default + Ord + Hash + Display + Debug>() {}
    fn storable<T: Default + Display + serde::Serialize + serde::de::DeserializeOwned>() {}
    fn data<T: Data>() {}
    fn copyable<T: Copy + Debug>() {}

    shared::<(Simulator, Dice, Law, Bound, Setting, Properties, Property, Faults, NodeId)>();
    debuggable::<(Dice, Law)>();
    copyable::<Setting>();
    comparable::<Bound>();
    equatable::<(Property, Properties, Faults, Outcome<u8>)>();
    data::<Outcome<u8>>();
    id::<NodeId>();
    storable::<Properties>();

    let both = Properties::of(&[Property::Whispering, Property::RoundBound]);
    assert!(both.contains(Property::RoundBound) && !both.contains(Property::CalledOnce));
    assert_eq!(format!("{both}, {}", Property::Terminates), "Whispering RoundBound, Terminates");
    assert_eq!(serde_json::to_string(&both).unwrap(), "48");
    assert_eq!((NodeId(7).0, NodeId(7).to_string()), (7, "7".into()));
}
