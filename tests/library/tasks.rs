//! What the five calls return, with any set of features.

use rumorsim::{
    CallEnd, CheckOptions, CheckedCase, CheckedProperty, Error, Format, Goal, NodeId, Options,
    Property, ReplayOptions, Scenario, Simulator, Standing, Verdict, WantedDice, WorstOptions,
};
use std::fs;

pub fn scenario(fields: &str) -> Scenario {
    format!("({fields})").parse().unwrap()
}

/// A call with its results left out, and the file that it always writes.
pub type Call = (fn(&Scenario, &Options) -> Result<(), Error>, &'static str);

pub const RUN: Call =
    (|it, options| Simulator::new().simulate(it, options).map(drop), "summary.csv");
pub const CHECK: Call = (
    |it, options| Simulator::new().check(it, options, &CheckOptions::default()).map(drop),
    "check.csv",
);
pub const LAW: Call = (|it, options| Simulator::new().law(it, options).map(drop), "law.csv");
pub const WORST: Call = (
    |it, options| {
        Simulator::new().worst(it, options, &WorstOptions::default().budget(5000)).map(drop)
    },
    "worst.csv",
);
pub const REPLAY: Call = (
    |it, options| Simulator::new().replay(it, options, &ReplayOptions::default()).map(drop),
    "calls.csv",
);
pub const ALL: [Call; 5] = [RUN, CHECK, LAW, WORST, REPLAY];

/// All five can take it.
pub const SMALL: &str = "protocol: Gp, nodes: 5, failures: Random(0.5), timing: Rounds, trials: 9";

fn judged(case: &CheckedCase, property: Property) -> &CheckedProperty {
    case.properties.iter().find(|found| found.property == property).unwrap()
}

#[test]
fn a_check_has_verdicts_and_counterexamples() {
    let both =
        scenario("protocol: [Gp, Xor], nodes: 500, failures: Random(0.5), require: [AllInformed]");
    let check = |wanted| Simulator::new().check(&both, &Options::default(), &wanted);
    let results = check(CheckOptions::default().nodes(4)).unwrap();
    assert_eq!(results.standing, Standing::Broken);
    let [gp, xor] = &results.cases[..] else { panic!("{results:?}") };
    assert_eq!((gp.case.number, gp.case.nodes, gp.crash_sets, gp.seeds), (0, 4, 8, None));
    let holds = judged(gp, Property::AllInformed);
    assert!(holds.promised && holds.verdict == Verdict::Holds && holds.counterexample.is_empty());
    let broken = judged(xor, Property::AllInformed);
    assert_eq!((xor.case.protocol.name(), broken.verdict), ("Xor", Verdict::Violated));
    assert!(broken.promised && broken.counterexample.len() > 1, "{broken:?}");

    let unreduced = check(CheckOptions::default().nodes(4).reduction(false)).unwrap();
    assert!(unreduced.cases[0].states > gp.states);
    let rising = check(CheckOptions::default().sizes(2..=8)).unwrap();
    let sizes = Vec::from_iter(rising.cases.iter().map(|it| (it.case.number, it.case.nodes)));
    assert_eq!((rising.standing, sizes.len(), sizes[5]), (Standing::Broken, 6, (5, 4)));
    let too_large = check(CheckOptions::default()).unwrap_err().to_string();
    assert!(too_large.contains("too large") && too_large.contains(".nodes("), "{too_large}");
}

#[test]
fn a_check_says_which_dice_it_covered_and_where_it_gave_up() {
    let gossip = scenario("protocol: Mongering(k: 1), nodes: 3, timing: Rounds, trials: 2");
    let check = |wanted| Simulator::new().check(&gossip, &Options::default(), &wanted).unwrap();
    assert_eq!(check(CheckOptions::default().dice(WantedDice::Seeds)).cases[0].seeds, Some(2));
    assert_eq!(check(CheckOptions::default().dice(WantedDice::All)).cases[0].seeds, None);
    let cut = check(CheckOptions::default().max_states(1));
    assert_eq!(cut.standing, Standing::Inconclusive);
    assert!(cut.warnings[0].contains("gives up at 1 states"), "{:?}", cut.warnings);
}

#[test]
fn laws_come_with_their_cases_and_the_others_with_a_reason() {
    let law = |fields| Simulator::new().law(&scenario(fields), &Options::default());
    let results =
        law("protocol: [Push, Gp], nodes: 1024, failures: Random(0.1), timing: Rounds").unwrap();
    let [gp] = &results.cases[..] else { panic!("{results:?}") };
    assert_eq!(gp.case.number, 1);
    assert!((gp.law.mean() - 13.8188).abs() < 1e-4);
    assert!(results.warnings[0].contains("no law is known for case 0"));
    assert!(law("protocol: Push, nodes: 8").unwrap_err().message().contains("no law is known"));
}

#[test]
fn the_worst_crashes_reach_the_papers_bound() {
    let gp = scenario("protocol: Gp, nodes: 33, failures: [None, Exactly(0.25)], timing: Rounds");
    let worst = |wanted| Simulator::new().worst(&gp, &Options::default().trials(50), &wanted);
    let results = worst(WorstOptions::default().budget(300)).unwrap();
    let [found] = &results.cases[..] else { panic!("{results:?}") };
    // f + ⌈log(n − f)⌉ rounds, with f = 8.
    assert_eq!((found.case.number, found.goal, found.found), (1, Goal::Completion, 13.0));
    assert!(found.given < 13.0 && found.crashed.len() == 8 && found.first_broken.is_none());
    assert_eq!((found.trials, found.ci95, results.standing), (50, Some(0.0), Standing::Held));
    assert!(results.warnings[0].contains("nothing to search"));

    let late = &worst(WorstOptions::default().budget(300).above(12.0)).unwrap().cases[0];
    assert_eq!((late.goal, late.found), (Goal::Above, 1.0));
}

#[test]
fn a_replay_is_the_trial_of_the_run() {
    let sweep = scenario("protocol: [Push, Gp], nodes: 12, failures: Exactly(0.3), trials: 4");
    let options = Options::default().seed(7).keep_trials(true);
    let run = Simulator::new().simulate(&sweep, &options).unwrap();
    let wanted = ReplayOptions::default().case(1).trial(3);
    let replay = Simulator::new().replay(&sweep, &options, &wanted).unwrap();
    assert_eq!((replay.case.number, &replay.trial), (1, &run.cases[1].each_trial[3]));
    assert_eq!((replay.requests.len(), replay.requests[0].caller), (11, NodeId::SOURCE));
    let ends = replay.requests.iter().filter_map(|request| request.resolved);
    let failed = ends.filter(|&(_, end)| end == CallEnd::Failed).count();
    let informed = replay.requests.iter().filter(|request| request.informed.is_some()).count();
    assert_eq!((failed as u32, informed as u32 + 1), (replay.trial.crashed, replay.trial.informed));
    assert!(replay.story.unwrap().iter().any(|step| step.contains("call reaches")));
}

#[test]
fn options_that_cannot_be_are_errors() {
    let (simulator, small, options) = (Simulator::new(), scenario(SMALL), Options::default());
    let check = |wanted| simulator.check(&small, &options, &wanted).unwrap_err();
    let worst = |wanted| simulator.worst(&small, &options, &wanted).unwrap_err();
    let replay = |wanted| simulator.replay(&small, &options, &wanted).unwrap_err();
    for (error, words) in [
        (check(CheckOptions::default().nodes(0)), "`nodes` cannot be 0"),
        (check(CheckOptions::default().max_states(0)), "`max_states` cannot be 0"),
        (worst(WorstOptions::default().budget(0)), "`budget` cannot be 0"),
        (worst(WorstOptions::default().above(f64::NAN)), "`above` cannot be NaN"),
        (replay(ReplayOptions::default().case(1)), "scenario.ron has no case 1"),
        (replay(ReplayOptions::default().trial(9)), "scenario.ron has no trial 9"),
    ] {
        assert!(error.message().contains(words) && !error.is_stopped(), "{error}");
    }
    for (call, _) in ALL {
        let error = call(&small, &Options::default().threads(0)).unwrap_err();
        assert!(error.message().contains("`threads` cannot be 0"), "{error}");
    }
}

#[test]
fn every_call_publishes_in_its_folder_and_spares_a_file_of_the_user() {
    for (call, file) in ALL {
        let folder = tempfile::tempdir().unwrap();
        let (path, options) = (folder.path().join(file), Options::default().folder(folder.path()));
        fs::write(&path, "mine").unwrap();
        let refusal = call(&scenario(SMALL), &options).unwrap_err();
        assert!(refusal.message().contains("which sim did not write"), "{refusal}");
        assert_eq!(fs::read_to_string(&path).unwrap(), "mine");

        fs::remove_file(&path).unwrap();
        call(&scenario(SMALL), &options).unwrap();
        assert!(fs::read_to_string(&path).unwrap().lines().count() > 1, "{file}");
    }
}

#[test]
fn a_format_is_written_if_the_build_has_its_feature_and_refused_if_not() {
    for (format, file, is_built) in [
        (Format::Svg, "law.svg", cfg!(feature = "charts")),
        (Format::Pdf, "law.pdf", cfg!(feature = "pdf-png")),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let options = Options::default().folder(folder.path()).formats(&[format]);
        let error = Simulator::new().law(&scenario(SMALL), &options).err();
        assert_eq!(folder.path().join(file).exists(), is_built);
        assert_eq!(error.is_some_and(|error| error.to_string().contains("the feature")), !is_built);
    }
}
