//! The calls write what the commands write, with a protocol that only their simulator knows.

use crate::second_release::Chain;
use rumorsim::{CheckOptions, Options, ReplayOptions, Scenario, Simulator, WorstOptions};
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::path::Path;

fn files(folder: &Path) -> BTreeMap<OsString, Vec<u8>> {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    entries.map(|entry| (entry.file_name(), fs::read(entry.path()).unwrap())).collect()
}

#[test]
fn check_law_worst_and_replay_write_the_files_of_their_commands() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("three.ron");
    let text =
        "(protocol: [Chain, Gp, Xor], nodes: 4, failures: Random(0.4), timing: Rounds, trials: 3)";
    fs::write(&file, text).unwrap();
    let (simulator, scenario) = (Simulator::new().with::<Chain>(), Scenario::load(&file).unwrap());

    let by_command = folder.path().join("command");
    let commands: [&[&str]; 4] =
        [&["check"], &["law"], &["worst", "--budget", "50"], &["replay", "--trial", "2"]];
    for command in commands {
        let rest = [file.to_str().unwrap(), "--quiet", "--out", by_command.to_str().unwrap()];
        assert_eq!(simulator.run([command, &rest].concat()), 0, "{command:?}");
    }

    let by_library = folder.path().join("library");
    for options in [Options::default(), Options::default().folder(&by_library)] {
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2, "without a folder, no file");
        simulator.check(&scenario, &options, &CheckOptions::default()).unwrap();
        simulator.law(&scenario, &options).unwrap();
        simulator.worst(&scenario, &options, &WorstOptions::default().budget(50)).unwrap();
        simulator.replay(&scenario, &options, &ReplayOptions::default().trial(2)).unwrap();
    }
    let (ours, theirs) = (files(&by_library), files(&by_command));
    assert!(ours == theirs, "{:?} against {:?}", ours.keys(), theirs.keys());
    for name in ["counterexample-2-AllInformed.svg", "law.svg", "worst-0.ron", "replay.html"] {
        assert!(by_library.join(name).exists(), "{name}");
    }
}
