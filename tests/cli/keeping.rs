//! Interrupted runs and users' files stay, and stored trials are used only as what they are.

use super::*;

const SMALL: &str = "(protocol: [Gp, Xor], nodes: 8, trials: 10, failures: Random(0.2))";

impl Desk {
    /// Leaves in `out` what a run with these arguments would if it were stopped before its last
    /// case.
    fn interrupt(&self, arguments: &str) {
        self.sim(&format!("{arguments} --out scratch")).exits(0);
        let journal = self.bytes("scratch/trials.journal");
        self.write("out/unfinished.journal", &journal[..journal.len() - 1]);
        fs::remove_dir_all(self.path("scratch")).unwrap();
    }

    fn journals(&self) -> Vec<String> {
        self.files("out").into_keys().filter(|name| name.ends_with(".journal")).collect()
    }

    /// Runs the last command that was printed for going on with a run.
    #[cfg(unix)]
    fn follow(&self, ran: &Ran) -> Ran {
        self.shell(ran.err.lines().rfind(|line| line.ends_with(" --resume")).expect(&ran.err))
    }
}

#[cfg(unix)]
#[test]
fn a_run_that_goes_ahead_keeps_an_interrupted_one_and_prints_the_command_that_resumes_it() {
    let edited = SMALL.replace("nodes: 8", "nodes: 9");
    for (interrupted, new_text, next) in [
        ("a.ron --trials 500", SMALL, "a.ron --resume"),
        ("a.ron --trials 500", SMALL, "a.ron"),
        ("a.ron --trials 500 --seed 3", SMALL, "a.ron --trials 600"),
        ("a.ron --trials 1500 --shard 1/3", SMALL, "a.ron"),
        ("a.ron --trials 500", SMALL, "b.ron"),
        ("a.ron --trials 500", &edited, "a.ron"),
        ("a.ron --trials 500", SMALL, "merge other"),
    ] {
        let desk = Desk::with(SMALL);
        desk.write("b.ron", &edited);
        desk.sim("b.ron --out other").exits(0);
        desk.sim(&format!("{interrupted} --out whole")).exits(0);
        desk.sim("a.ron --out out").exits(0);
        desk.interrupt(interrupted);
        desk.write("a.ron", new_text);

        // Forgetting it once more loses nothing either.
        desk.sim(&format!("{next} --out out")).exits(0).says("keeps ");
        let ran = desk.sim(&format!("{next} --out out")).exits(0).says("--discard");
        if interrupted.contains("--shard") {
            // A shard never takes the place of its whole run.
            fs::remove_file(desk.path("out/trials.journal")).unwrap();
        }
        desk.follow(&ran).exits(0).says(" trials already done");
        assert_eq!(desk.files("out"), desk.files("whole"), "{interrupted}, then {next}");
    }
}

#[test]
fn interrupted_trials_go_when_they_are_part_of_the_results_or_the_user_says_so() {
    let desk = Desk::with(SMALL);
    desk.interrupt("a.ron --trials 20");
    desk.sim("a.ron --out out").exits(0);
    desk.interrupt("a.ron --seed 1");
    desk.sim("a.ron --out out").exits(0);
    assert_eq!(desk.journals(), ["abandoned-2.journal", "abandoned.journal", "trials.journal"]);

    desk.sim("a.ron --out out --trials 20").exits(0).says("starting over");
    assert_eq!(desk.journals(), ["abandoned-2.journal", "trials.journal"]);
    desk.interrupt("a.ron --trials 30");
    let ran = desk.sim("a.ron --out out --trials 30 --resume --discard").exits(0);
    assert_eq!(ran.says("50 trials already done").err, "");
    assert_eq!(desk.journals(), ["trials.journal"]);
}

#[test]
fn resuming_keeps_a_longer_finished_run_and_a_journal_that_cannot_be_read() {
    let desk = Desk::with(SMALL);
    desk.sim("a.ron --out out --trials 20").exits(0);
    desk.sim("a.ron --out out --resume").exits(2).says("add --trials 20");
    desk.interrupt("a.ron");
    desk.sim("a.ron --out out --resume").exits(0).says("keeps 40 trials");

    let from_the_future = "rumorsim journal 99\nprecious";
    desk.write("out/unfinished.journal", from_the_future);
    desk.sim("a.ron --out out").exits(0).says("format version 99").says("the file is kept");
    assert_eq!(desk.read("out/abandoned-2.journal"), from_the_future);
}

#[test]
fn no_command_writes_over_a_file_of_the_user() {
    let desk = Desk::with("(protocol: Xor, nodes: 4, failures: Nodes([1]), trials: 2)");
    desk.sim("a.ron --out shard").exits(0);
    for command in ["run a.ron", "merge shard", "check a.ron", "replay a.ron"] {
        // What it wrote itself it writes again.
        desk.sim(&format!("{command} --out out")).exits(0);
        desk.sim(&format!("{command} --out out")).exits(0);
        let written = desk.files("out");
        assert!(written.len() > 1);
        for name in written.keys() {
            let ours = desk.bytes(&format!("out/{name}"));
            desk.write(&format!("out/{name}"), "ms\n1\n");
            let before = desk.files("out");
            // The first release wrote none of these, so a file in their way must not stop a run.
            let is_skipped = name.starts_with("table.")
                || (name.starts_with("counterexample") && name.ends_with(".html"))
                || ["replay.html", "spread.csv", "nodes.csv"].contains(&name.as_str());
            let ran = desk.sim(&format!("{command} --out out"));
            let ran = ran.exits(if is_skipped { 0 } else { 2 });
            ran.says(&format!("{name}, which sim did not write"));
            assert_eq!(desk.read(&format!("out/{name}")), "ms\n1\n");
            if is_skipped {
                let page = fs::read_to_string(desk.path("out/index.html")).unwrap_or_default();
                assert!(!page.contains(name.as_str()));
                fs::remove_file(desk.path(&format!("out/{name}"))).unwrap();
                desk.sim(&format!("{command} --out out")).exits(0);
            } else {
                assert_eq!(desk.files("out"), before);
                desk.write(&format!("out/{name}"), ours);
            }
        }
        fs::remove_dir_all(desk.path("out")).unwrap();
    }

    desk.interrupt("a.ron --seed 1");
    desk.write("out/abandoned.journal", "my diary");
    desk.write("out/trials.csv", "");
    desk.sim("a.ron --out out --discard").exits(0);
    assert_eq!(desk.read("out/abandoned.journal"), "my diary");
    desk.write("empty/trials.csv", "");
    desk.sim("a.ron --out empty").exits(2).says("did not write");
}

#[test]
fn a_run_does_not_write_over_its_input_even_if_sim_wrote_that() {
    let desk = Desk::with(SMALL);
    desk.sim("a.ron --out out").exits(0);
    let jitter = r#"Samples(file: "out/../out/trials.csv", column: "spread_time")"#;
    desk.write("b.ron", format!("(protocol: Gp, nodes: 8, timing: Async(jitter: {jitter}))"));
    let before = desk.files("out");
    desk.sim("b.ron --out out").exits(2).says("trials.csv, which is an input");
    assert_eq!(desk.files("out"), before);
}

#[test]
fn damage_is_reported_with_its_place_and_only_the_damaged_trials_are_run_again() {
    let desk = Desk::with(SMALL);
    desk.sim("a.ron --out out").exits(0);
    let whole = desk.files("out");
    let sound = desk.bytes("out/trials.journal");
    let first_block = header_length(&sound);

    let mut spoilt = sound.clone();
    spoilt[first_block + 100] ^= 1;
    desk.write("out/trials.journal", spoilt);
    let place = format!("trials.journal is damaged in bytes {first_block} to ");
    assert!(!desk.sim("merge out --out merged").exits(2).says(&place).err.contains("unfinished"));
    desk.sim("a.ron --out out --resume").exits(0).says(&place).says("10 trials already done");
    assert_eq!(desk.files("out"), whole);

    desk.write("out/trials.journal", replace(&sound, "\"seed\":0", "\"seed\":1"));
    for command in ["merge out --out merged", "a.ron --seed 1 --resume --out out"] {
        desk.sim(command).exits(2).says("trials.journal is damaged in its header");
    }
}

#[cfg(unix)]
#[test]
fn a_run_whose_folder_is_replaced_leaves_the_new_one_alone_and_saves_its_trials() {
    let desk = Desk::with(survival::LONG);
    desk.write("b.ron", SMALL);
    desk.sim("a.ron --out whole").exits(0);
    for removed in ["out", "out/*"] {
        let child = survival::caught_at_work(&desk, "a.ron --threads 1 --out out");
        desk.shell(&format!("rm -r {removed}")).exits(0);
        desk.interrupt("b.ron");
        let theirs = desk.files("out");
        desk.shell(&format!("kill -CONT {}", child.id()));
        let ran = Ran::from(child.wait_with_output().unwrap()).exits(2).says("replaced");

        let mut files = desk.files("out");
        assert!(files.remove("abandoned.journal").is_some());
        assert_eq!(files, theirs);
        desk.follow(&ran).exits(0).says(" trials already done");
        assert_eq!(desk.read("out/summary.csv"), desk.read("whole/summary.csv"));
        fs::remove_dir_all(desk.path("out")).unwrap();
    }
}

#[cfg(unix)]
#[test]
fn a_run_whose_folder_is_removed_stops_soon_and_saves_its_trials_even_if_a_file_is_there_now() {
    let desk = Desk::with("(protocol: Push, nodes: 300, trials: 1e8)");
    let child = survival::caught_at_work(&desk, "a.ron --threads 1 --out out");
    desk.shell(&format!("rm -r out; echo mine > out; kill -CONT {}", child.id()));
    let ran = Ran::from(child.wait_with_output().unwrap()).exits(2);
    ran.says("went to out.rescued/abandoned.journal").says("--out out.rescued --resume");
    assert_eq!(desk.read("out"), "mine\n");
}

#[cfg(unix)]
#[test]
fn the_command_for_an_interrupted_run_never_takes_other_data_for_its_own() {
    let desk = Desk::with(
        r#"(protocol: [Gp, Xor], nodes: 8, timing: Async(jitter: Samples(file: "ms.txt")))"#,
    );
    desk.write("ms.txt", "1\n2\n");
    desk.interrupt("a.ron");
    desk.write("ms.txt", "1\n3\n");
    desk.write("out/index.html", "mine");
    let ran = desk.sim("a.ron --out out --no-charts").exits(0).says("as it was then (ms.txt)");
    desk.follow(&ran).exits(2).says("ms.txt");
    desk.shell("for copy in out/abandoned-*/; do printf '1\\n2\\n' > $copy/ms.txt; done").exits(0);
    desk.follow(&ran).exits(0).says("100 trials already done");
}

#[test]
fn results_that_were_emptied_damaged_or_saved_by_a_spreadsheet_are_still_replaced() {
    let desk = Desk::with(SMALL);
    desk.sim("a.ron --out out").exits(0);
    let whole = desk.files("out");
    let resaved = format!("\u{feff}{}", desk.read("out/summary.csv").replace(',', ";"));
    let damaged = replace(&desk.bytes("out/trials.journal"), "rumorsim", "rumXrsim");
    for (name, contents) in
        [("summary.csv", resaved.into()), ("trials.journal", damaged), ("trials.journal", vec![])]
    {
        desk.write(&format!("out/{name}"), contents);
        desk.sim("a.ron --out out").exits(0);
        assert_eq!(desk.files("out"), whole);
    }
}
