//! Shards, resuming, and what earlier releases have stored.

use super::*;

#[test]
fn merged_shards_are_the_bytes_of_one_run_even_if_some_are_empty() {
    let desk = Desk::with(MIXED);
    for (trials, shards) in [(50, 3), (1, 11)] {
        desk.sim(&format!("a.ron --trials {trials} --out whole")).exits(0);
        let folders = (0..shards).rev().map(|index| {
            desk.sim(&format!("a.ron --trials {trials} --shard {index}/{shards}")).exits(0);
            format!("output/a/shard-{index}-of-{shards} ")
        });
        desk.sim(&format!("merge {} --out merged", folders.collect::<String>())).exits(0);
        assert_eq!(desk.files("merged"), desk.files("whole"));
    }
    let shares = desk.column("output/a/shard-1-of-3/summary.csv", "trials");
    assert!(shares.iter().all(|share| ["16", "17"].contains(&share.as_str())));
}

#[test]
fn merge_names_every_shard_that_does_not_fit() {
    let desk = Desk::with(MIXED);
    for options in
        ["0/5 --out s0", "0/5 --out again", "1/5 --out s1", "2/5 --seed 9 --out s2", "3/5 --out s3"]
    {
        desk.sim(&format!("a.ron --shard {options}")).exits(0);
    }
    let journal = fs::read(desk.path("s3/trials.journal")).unwrap();
    desk.write("s3/trials.journal", &journal[..journal.len() - 1]);
    desk.sim("merge s2 s0 again s1 s3 nowhere --out merged")
        .exits(2)
        .says("shard 0/5 in again is repeated")
        .says("shard 2/5 in s2 is foreign: it has seed 9, not 5")
        .says("shard 3/5 in s3 is unfinished")
        .says("shard 4/5 is missing")
        .says("nowhere is not a folder");
    assert!(!desk.path("merged").exists());
}

#[test]
fn a_shard_never_replaces_another_or_the_whole_run() {
    let desk = Desk::with(MIXED);
    for options in ["--out whole", "--shard 0/2 --out s0", "--shard 1/2 --out s1"] {
        desk.sim(&format!("a.ron {options}")).exits(0);
    }
    let before = [desk.files("whole"), desk.files("s0")];
    for words in
        ["a.ron --shard 1/2 --out s0", "a.ron --shard 1/2 --out whole", "merge s0 s1 --out ./s0"]
    {
        desk.sim(words).exits(2).says("would be lost");
    }
    assert_eq!([desk.files("whole"), desk.files("s0")], before);
}

#[test]
fn resume_takes_trials_from_all_journals_that_fit() {
    let desk = Desk::with(MIXED);
    for (name, options) in
        [("unfinished", "--trials 5"), ("abandoned", "--trials 20"), ("trials", "--seed 1")]
    {
        desk.sim(&format!("a.ron {options} --out part")).exits(0);
        desk.write(
            &format!("out/{name}.journal"),
            fs::read(desk.path("part/trials.journal")).unwrap(),
        );
    }
    assert_eq!(
        desk.sim("a.ron --out out --resume").exits(0).says("160 trials already done").err,
        ""
    );
    desk.sim("a.ron --out whole").exits(0);
    assert_eq!(desk.files("out"), desk.files("whole"));
    desk.sim("replay a.ron --out out --seed 9").exits(0).says("which has seed 5, not 9");
}

#[test]
fn raising_the_trials_reuses_those_that_are_there() {
    let desk = Desk::with(MIXED);
    desk.sim("a.ron --out whole").exits(0);
    desk.sim("a.ron --trials 20 --resume").exits(0);
    desk.sim("a.ron --resume").exits(0).says("160 trials already done");
    assert_eq!(desk.files("output/a"), desk.files("whole"));
}

#[test]
fn a_journal_that_is_cut_or_spoilt_anywhere_resumes_to_the_same_bytes() {
    let desk = Desk::with(MIXED);
    desk.sim("a.ron --no-charts --out whole").exits(0);
    let journal = fs::read(desk.path("whole/trials.journal")).unwrap();
    for place in (header_length(&journal)..journal.len()).step_by(journal.len() / 12) {
        let mut spoilt = journal.clone();
        spoilt[place] ^= 0x10;
        for (folder, bytes) in
            [(format!("cut-{place}"), &journal[..place]), (format!("spoilt-{place}"), &spoilt)]
        {
            desk.write(&format!("{folder}/unfinished.journal"), bytes);
            desk.sim(&format!("a.ron --no-charts --resume --out {folder}")).exits(0);
            assert_eq!(desk.files(&folder), desk.files("whole"));
        }
    }
}

#[test]
fn resume_refuses_another_run_and_says_what_differs() {
    let scenario = r#"(protocol: Gp, nodes: 8, timing: Async(jitter: Samples(file: "ms.txt")))"#;
    let desk = Desk::with(scenario);
    desk.write("ms.txt", "1\n2\n");
    desk.sim("a.ron --out out").exits(0);
    let before = desk.files("out");
    desk.write("b.ron", scenario.replace('8', "9"));
    desk.sim("b.ron --out out --resume").exits(2).says("nodes 8, not 9");
    desk.sim("a.ron --out out --resume --seed 1").exits(2).says("seed 0, not 1");
    desk.sim("a.ron --out out --resume --trials 99").exits(2).says("100 trials");
    desk.write("ms.txt", "1\n3\n");
    desk.sim("a.ron --out out --resume").exits(2).says("data file ms.txt");
    assert_eq!(desk.files("out"), before);

    desk.write("ms.txt", "ms\r\n1.0\r\n2.0\r\n");
    desk.sim("a.ron --out out --resume").exits(0).says("100 trials already done");
    let journal = desk.bytes("out/trials.journal");
    for (old, new, words) in [
        ("\"sampling_version\":1", "\"sampling_version\":0", "sampling version 0"),
        ("\"seed\":0", "\"seed\":0,\"novelty\":1", "use the newer rumorsim"),
        ("journal 2", "journal 3", "format version 3"),
    ] {
        // The header of another release, with the right checksum.
        let edited = replace(&journal, old, new);
        let lines = &edited[..header_length(&edited) - 9];
        let checksum = format!("{:08x}\n", crc32fast::hash(lines));
        desk.write("out/trials.journal", [lines, checksum.as_bytes()].concat());
        desk.sim("a.ron --out out --resume").exits(2).says(words);
    }
}

/// The fixtures stand for what users have stored. Never regenerate one: add one for each new
/// format.
#[test]
fn what_each_format_stored_still_opens_whole() {
    for format in ["format-1", "format-2"] {
        opens_whole(format);
    }
}

#[test]
fn the_trials_of_format_1_show_up_a_wrong_number_of_nodes_in_its_header() {
    let desk = Desk::with("");
    desk.copy("tests/fixtures/format-1", ".");
    let journal = desk.bytes("shard-0-of-2/trials.journal");
    desk.write("shard-0-of-2/trials.journal", replace(&journal, "\"nodes\":", "\"nodes\":1"));
    desk.sim("merge shard-0-of-2 shard-1-of-2 --out merged").exits(2).says("damaged in its header");
}

fn opens_whole(format: &str) {
    let desk = Desk::with("");
    desk.copy(&format!("tests/fixtures/{format}"), ".");
    desk.sim("merge shard-0-of-2 shard-1-of-2 --out merged").exits(3);
    desk.sim("stored.ron --resume --out interrupted").exits(3).says("already done");
    desk.sim("stored.ron --out anew").exits(3);
    for file in ["trials.csv", "summary.csv"] {
        // Whatever is run again has the corrected `GpKwise`.
        let protocols = desk.column("summary.csv", "protocol");
        let is_revised =
            |case: &String| protocols[case.parse::<usize>().unwrap()].starts_with("GpKwise");
        let cases = desk.column(file, "case");
        let unrevised = |cells: Vec<String>| {
            let kept = cells.into_iter().zip(&cases).filter(|(_, case)| !is_revised(case));
            kept.map(|(cell, _)| cell).collect::<Vec<_>>()
        };
        for column in desk.read(file).lines().next().unwrap().split(',') {
            let cells = |folder: &str| desk.column(&format!("{folder}/{file}"), column);
            assert_eq!(cells("merged"), cells("."));
            assert_eq!(cells("interrupted"), cells("anew"));
            assert_eq!(unrevised(cells("anew")), unrevised(cells(".")));
        }
    }
    // No fixture has counted its messages, and no number may be made up for them.
    assert!(desk.column("merged/trials.csv", "messages").iter().all(String::is_empty));
    assert!(!desk.column("anew/trials.csv", "messages").iter().any(String::is_empty));
}

/// In the fixture, `Pull` under `LogP()` has counted a third request in the closing instant.
#[test]
fn trials_of_an_earlier_count_merge_as_they_were_and_are_not_resumed() {
    let desk = Desk::with("");
    desk.copy("tests/fixtures/closing-instant", ".");
    let requests = |folder: &str| desk.column(&format!("{folder}/trials.csv"), "requests").concat();
    desk.sim("merge shard-0-of-2 shard-1-of-2 --out merged").exits(0);
    assert_eq!(requests("merged"), "22331111");

    desk.sim("stored.ron --shard 1/2 --out new").exits(0);
    let mixed = desk.sim("merge shard-0-of-2 new --out mixed").exits(2);
    mixed.says("revision 2 of the rules for Pull, not 1");
    let resumed = desk.sim("stored.ron --resume --out merged").exits(0);
    resumed.says("revision 1 of the rules for Pull, not 2").says("with 6 trials already done");
    assert_eq!(requests("merged"), "22221111");
}
