//! The one rule for the files of all commands: no edit is lost, and nothing stale goes unnamed.

use super::*;

/// Each command has something to write for it.
const FULL: &str =
    "(protocol: [Gp, Xor], nodes: 4, failures: Exactly(0.4), timing: Rounds, trials: 3)";
const LESS: &str = "(protocol: Gp, nodes: 5, failures: Exactly(0.4), timing: Rounds, trials: 3)";
const COMMANDS: [(&str, &str); 5] = [
    ("run a.ron", "summary.csv"),
    ("check a.ron", "check.csv"),
    ("law a.ron", "law.csv"),
    ("worst a.ron --budget 9", "worst.csv"),
    ("replay a.ron", "calls.csv"),
];

impl Desk {
    fn results(&self) -> Vec<String> {
        self.files("o").into_keys().filter(|name| !name.ends_with(".journal")).collect()
    }

    /// Leaves the folder as a release would that kept no ledgers.
    fn forget_ledgers(&self) {
        for entry in fs::read_dir(self.path("o")).unwrap().map(Result::unwrap) {
            if entry.file_name().to_str().unwrap().ends_with(".written") {
                fs::remove_file(entry.path()).unwrap();
            }
        }
    }
}

#[test]
fn no_command_loses_an_edit_a_copy_or_a_renamed_result() {
    for (command, _) in COMMANDS {
        for has_ledgers in [true, false] {
            let desk = Desk::with(FULL);
            desk.sim(&format!("{command} --out o")).exits(0);
            for name in desk.results() {
                let (stem, extension) = name.rsplit_once('.').unwrap();
                let text = desk.read(&format!("o/{name}"));
                desk.write(&format!("o/{stem}7.{extension}"), &text);
                desk.write(&format!("o/{name}"), text + "\nmine\n");
            }
            let (edited, copies): (BTreeMap<_, _>, BTreeMap<_, _>) = desk
                .files("o")
                .into_iter()
                .filter(|(name, _)| !name.ends_with(".journal"))
                .partition(|(name, _)| !name.contains("7."));
            if !has_ledgers {
                desk.forget_ledgers();
            }

            desk.write("a.ron", LESS);
            desk.sim(&format!("{command} --out o"))
                .exits(0)
                .says("so that no edit of yours is lost");
            assert_eq!(desk.files("o/kept"), edited, "{command}");
            desk.sim(&format!("{command} --out fresh")).exits(0);
            let mut expected = desk.files("fresh");
            expected.extend(copies);
            assert_eq!(desk.files("o"), expected, "{command}");
        }
    }
}

#[test]
fn results_that_nobody_has_touched_go_without_a_word() {
    for (command, _) in COMMANDS {
        let desk = Desk::with(FULL);
        desk.sim(&format!("{command} --out o")).exits(0);
        // `worst` writes case by case, and so does not at once write the same again.
        if !command.starts_with("worst") {
            desk.forget_ledgers();
        }
        assert!(!desk.sim(&format!("{command} --out o")).exits(0).err.contains("kept"));
        desk.write("a.ron", LESS);
        assert_eq!(desk.sim(&format!("{command} --out o")).exits(0).err, "");
        desk.sim(&format!("{command} --out fresh")).exits(0);
        assert_eq!(desk.files("o"), desk.files("fresh"), "{command}");
        assert!(!desk.path("o/kept").exists());
    }
}

#[test]
fn every_command_names_what_the_others_wrote_for_another_scenario() {
    for (index, (command, own)) in COMMANDS.into_iter().enumerate() {
        let desk = Desk::with(LESS);
        for (command, _) in COMMANDS {
            assert_eq!(desk.sim(&format!("{command} --out o --no-charts")).exits(0).err, "");
        }
        // None of this makes it another scenario.
        desk.write("a.ron", LESS.replace("trials: 3", "trials: 4, title: \"new\""));
        assert_eq!(desk.sim("check a.ron --nodes 2..=3 --seed 5 --out o").exits(0).err, "");
        if index % 2 == 0 {
            desk.forget_ledgers();
        }

        desk.write("a.ron", LESS.replace("nodes: 5", "nodes: 6"));
        let err = desk.sim(&format!("{command} --out o")).exits(0).err;
        let warning = err.lines().find(|line| line.contains("another scenario")).expect(&err);
        for (_, file) in COMMANDS {
            // A replay says in its own words that the run is another.
            let is_named = file != own && (own, file) != ("calls.csv", "summary.csv");
            assert_eq!(warning.contains(file), is_named, "{command}: {warning}");
        }
        let errors = COMMANDS.map(|(command, _)| desk.sim(&format!("{command} --out o")).err);
        assert!(!errors[4].contains("another scenario"), "{}", errors[4]);
    }
}

#[test]
fn plot_redraws_a_chart_in_every_format_that_the_folder_has_it_in() {
    let scenario = |y| {
        format!(
            r#"(protocol: Gp, nodes: [4, 8], trials: 2, charts: [Chart(name: "fig", x: "nodes", y: "{y}")])"#
        )
    };
    let desk = Desk::with(&scenario("spread_mean"));
    desk.sim("a.ron --out o --format svg,pdf").exits(0);
    let before = desk.bytes("o/fig.pdf");
    desk.write("a.ron", scenario("requests_mean"));
    assert_eq!(desk.sim("plot a.ron --out o").exits(0).err, "");
    desk.sim("a.ron --out fresh --format svg,pdf").exits(0);
    assert!(desk.bytes("o/fig.pdf") != before);
    assert!(desk.bytes("o/fig.pdf") == desk.bytes("fresh/fig.pdf"));
}

/// A limit on the size of files stands in for a full disk.
#[cfg(unix)]
#[test]
fn a_failed_write_leaves_nothing() {
    let desk = Desk::with(FULL);
    let full = |blocks: u32, command: &str| {
        desk.shell(&format!("trap '' XFSZ; ulimit -f {blocks}; exec sim {command}"))
            .exits(2)
            .says("cannot write")
    };
    full(0, "new lab/mine");
    // The data file is short enough to be written, and the scenario is not.
    full(1, "new lab/mine --from regions");
    assert!(!desk.path("lab").exists());
    desk.sim("new lab/mine --from regions").exits(0);

    for (command, _) in COMMANDS {
        full(0, &format!("{command} --out o"));
        let names = fs::read_dir(desk.path("o")).unwrap().map(|entry| entry.unwrap().file_name());
        assert!(
            names.into_iter().all(|name| name.to_str().unwrap().ends_with(".lock")),
            "{command}"
        );
    }
}
