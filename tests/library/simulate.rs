//! A run as a library call.

use rumorsim::{Engine, Error, Options, Property, Results, Scenario, Simulator, Standing};
use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

const SWEEP: &str = "(protocol: [Gp, GpKwise(max_crashed: 0.5), Xor], nodes: [9, 60], trials: 40, \
                     failures: Random(0.2), timing: Async(jitter: Exponential(mean: 2)), seed: 3)";

fn simulate(text: &str, options: &Options) -> Result<Results, Error> {
    Simulator::new().simulate(&text.parse()?, options)
}

fn rows(path: &Path) -> Vec<BTreeMap<String, String>> {
    csv::Reader::from_path(path).unwrap().into_deserialize().map(Result::unwrap).collect()
}

#[test]
fn the_library_gives_the_numbers_and_files_of_the_command() {
    let desk = tempfile::tempdir().unwrap();
    let file = desk.path().join("sweep.ron");
    fs::write(&file, SWEEP).unwrap();
    let by_command = desk.path().join("command");
    let words = [file.as_os_str(), "--quiet".as_ref(), "--out".as_ref(), by_command.as_os_str()];
    assert_eq!(Simulator::new().run(words), 0);

    let scenario = Scenario::load(&file).unwrap();
    let options = Options::default().keep_trials(true);
    let results = Simulator::new().simulate(&scenario, &options).unwrap();
    assert_eq!(fs::read_dir(desk.path()).unwrap().count(), 2, "without a folder, no file");
    let summary = rows(&by_command.join("summary.csv"));
    assert_eq!(results.cases.len(), summary.len());
    for (case, row) in results.cases.iter().zip(summary) {
        let found = case.statistics.as_ref().unwrap();
        assert_eq!(case.protocol.to_string(), row["protocol"]);
        assert_eq!(case.timing.to_string(), row["timing"]);
        for (column, value) in [
            ("nodes", case.nodes.into()),
            ("trials", case.trials as f64),
            ("completion_mean", found.completion_mean),
            ("completion_ci95", found.completion_ci95.unwrap()),
            ("completion_p50", found.completion_p50),
            ("completion_p95", found.completion_p95),
            ("completion_p99", found.completion_p99),
            ("completion_max", found.completion_max),
            ("spread_mean", found.spread_mean),
            ("informed_share", found.informed_share),
            ("requests_mean", found.requests_mean),
            ("max_bits", found.max_bits as f64),
            ("total_bits_mean", found.total_bits_mean),
        ] {
            assert_eq!(row[column].parse(), Ok(value), "{column}");
        }
    }
    let trials: Vec<_> = results.cases.iter().flat_map(|case| &case.each_trial).collect();
    assert_eq!(trials.len(), 6 * 40);
    for (trial, row) in trials.into_iter().zip(rows(&by_command.join("trials.csv"))) {
        assert_eq!(trial.failed.to_string(), row["failed"]);
        for (column, value) in [
            ("completion_time", trial.completion_time.unwrap()),
            ("spread_time", trial.spread_time.unwrap()),
            ("crashed", trial.crashed.into()),
            ("informed", trial.informed.into()),
            ("requests", trial.requests as f64),
            ("max_bits", trial.max_bits as f64),
            ("total_bits", trial.total_bits as f64),
        ] {
            assert_eq!(row[column].parse(), Ok(value), "{column}");
        }
    }

    let by_library = desk.path().join("library");
    let stored = Simulator::new().simulate(&scenario, &options.folder(&by_library)).unwrap();
    assert_eq!(stored, results);
    for name in ["trials.csv", "summary.json", "trials.journal", "completion.svg", "index.html"] {
        let read = |folder: &Path| fs::read(folder.join(name)).unwrap();
        assert!(read(&by_library) == read(&by_command), "{name}");
    }
}

#[test]
fn engines_threads_and_resuming_change_nothing_and_a_seed_does() {
    let plain = simulate(SWEEP, &Options::default()).unwrap();
    assert!(plain.cases[0].each_trial.is_empty());
    for engine in [Engine::Reference, Engine::Queue, Engine::Walk] {
        assert_eq!(simulate(SWEEP, &Options::default().engine(engine).threads(3)).unwrap(), plain);
    }
    let folder = tempfile::tempdir().unwrap();
    let stored = Options::default().folder(folder.path()).charts(false);
    assert_eq!(simulate(SWEEP, &stored.clone().trials(7)).unwrap().cases[0].trials, 7);
    assert_eq!(simulate(SWEEP, &stored.clone().resume(true)).unwrap(), plain);
    assert!(!folder.path().join("index.html").exists());

    let refusal = simulate(SWEEP, &stored.resume(true).seed(4)).unwrap_err();
    assert!(refusal.message().contains("seed 3, not 4"), "{refusal}");
    let reseeded = simulate(SWEEP, &Options::default().seed(4)).unwrap();
    assert!(reseeded.seed == 4 && reseeded.cases != plain.cases);
}

#[test]
fn a_case_has_typed_coordinates() {
    let results = simulate(SWEEP, &Options::default().trials(1)).unwrap();
    let case = &results.cases[3];
    assert_eq!((case.protocol.name(), case.nodes), ("GpKwise", 60));
    assert_eq!(case.protocol.field("max_crashed").unwrap().as_number(), Some(0.5));
    assert_eq!(case.failures.values().next().unwrap().as_number(), Some(0.2));
    let jitter = case.timing.field("jitter").unwrap();
    assert_eq!(jitter.field("mean").unwrap().as_number(), Some(2.0));
    assert_eq!(format!("{jitter} {jitter:#}"), "Exponential(mean: 2.0) Exponential(mean: 2)");
    assert!(case.timing.field("loss").is_none() && jitter.as_number().is_none());
}

#[test]
fn a_scenario_keeps_the_data_that_it_read_and_its_warnings() {
    let desk = tempfile::tempdir().unwrap();
    fs::write(desk.path().join("delays.txt"), "4\n4\n").unwrap();
    let text = "(protocol: Gp, nodes: 2, failures: [None, First(1)], \
                timing: Async(link_delay: Samples(file: \"delays.txt\")))";
    fs::write(desk.path().join("a.ron"), text).unwrap();
    let scenario = Scenario::load(desk.path().join("a.ron")).unwrap();
    drop(desk);

    let results = Simulator::new().simulate(&scenario, &Options::default()).unwrap();
    assert_eq!(results.cases[0].statistics.as_ref().unwrap().completion_mean, 8.0);
    let link_delay = results.cases[0].timing.field("link_delay").unwrap();
    assert_eq!(link_delay.field("file").unwrap().as_text(), Some("delays.txt"));
    assert!(results.warnings[0].contains("a.ron:1:49: this share means all nodes"), "{results:?}");
}

#[test]
fn broken_promises_and_unfinished_trials_are_results() {
    let options = Options::default().trials(2).keep_trials(true);
    let lossy = "(protocol: Xor, nodes: 8, failures: Nodes([1]), require: [AllInformed])";
    let results = simulate(lossy, &options).unwrap();
    assert_eq!((results.standing, results.cases[0].broken), (Standing::Broken, 2));
    assert!(results.cases[0].failed.contains(Property::MinimalRequests));
    assert_eq!(results.cases[0].each_trial[1].broken.to_string(), "AllInformed");

    let results = simulate("(protocol: Wakeup, nodes: 8, failures: Nodes([1]))", &options).unwrap();
    let case = &results.cases[0];
    assert_eq!((results.standing, case.unfinished), (Standing::Inconclusive, 2));
    assert!(case.statistics.is_none() && case.each_trial[0].completion_time.is_none());
}

#[test]
fn an_error_has_its_place_and_remedy_and_can_be_boxed() {
    let error = "(protocol: Gp,\n node: 8)".parse::<Scenario>().unwrap_err();
    assert_eq!(error.place(), Some(("scenario.ron", 2, 2)));
    assert_eq!(error.remedy(), Some("did you mean `nodes`?"));
    let boxed: Box<dyn std::error::Error + Send + Sync> = error.into();
    assert_eq!(
        boxed.to_string(),
        "scenario.ron:2:2: `Scenario` has no field `node`; did you mean `nodes`?"
    );

    let fine = "(protocol: Push, nodes: 8)";
    let thousand_cases = format!("(protocol: Gp, nodes: {:?})", Vec::from_iter(1..=1000));
    for (text, options, words) in [
        ("(protocol: Gq, nodes: 8)", Options::default(), "1:12: `Gq` is not a protocol"),
        (fine, Options::default().trials(0), "`trials` cannot be 0"),
        (fine, Options::default().threads(0), "`threads` cannot be 0"),
        (fine, Options::default().resume(true), "no folder to resume from"),
        (fine, Options::default().engine(Engine::Walk), "the walk cannot run case 0"),
        (&thousand_cases, Options::default().trials(1_000_000_000), "name a `folder`"),
    ] {
        let error = simulate(text, &options).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
    assert!(Scenario::load("nowhere.ron").unwrap_err().message().contains("there is no file"));
}
