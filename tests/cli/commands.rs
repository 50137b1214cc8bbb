//! Each command's files, messages and exit codes.

use super::*;

const FIGURE_2: &str =
    "(protocol: Gp, nodes: 5, failures: Nodes([2, 3]), timing: Rounds, trials: 2)";

#[test]
fn a_run_writes_the_documented_files() {
    let desk = Desk::with(FIGURE_2);
    let ran =
        desk.sim("a.ron --verbose").exits(0).says("Every promise held in 2 trials.").says("walk");
    assert_eq!(ran.err, "", "no progress is shown without a terminal");
    assert_eq!(
        desk.read("output/a/trials.csv"),
        "case,trial,status,crashed,informed,requests,completion_time,spread_time,max_bits,total_bits,failed,messages,\
         sent_bits,busiest_bits,cross_rack_bits\n\
         0,0,finished,2,3,4,3,3,4,8,,6,,,\n0,1,finished,2,3,4,3,3,4,8,,6,,,\n"
    );
    assert_eq!(
        desk.read("output/a/summary.csv"),
        "case,protocol,nodes,failures,timing,trials,unfinished,broken,completion_mean,completion_ci95,completion_p50,\
         completion_p95,completion_p99,completion_max,spread_mean,informed_share,requests_mean,max_bits,total_bits_mean,\
         spread_ci95,spread_p50,spread_p95,spread_p99,spread_max,messages_mean,all_informed,\
         sent_bits_mean,busiest_bits_mean,cross_rack_bits_mean\n\
         0,Gp,5,\"Nodes([2, 3])\",Rounds,2,0,0,3.0,0.0,3.0,3.0,3.0,3.0,3.0,1.0,4.0,4,8.0,\
         0.0,3.0,3.0,3.0,3.0,6.0,1.0,,,\n"
    );
    let json: serde_json::Value =
        serde_json::from_str(&desk.read("output/a/summary.json")).unwrap();
    assert_eq!(
        (&json["format_version"], &json["cases"][0]["completion_mean"]),
        (&1.into(), &3.0.into())
    );
    assert_eq!(
        Vec::from_iter(desk.files("output/a").into_keys()).join(" "),
        "completion.svg cost.svg distribution.svg index.html spread.csv spread.svg summary.csv \
         summary.json table.md table.tex trials.csv trials.journal"
    );
}

#[test]
fn threads_and_engines_give_the_same_bytes_and_another_seed_does_not() {
    let desk = Desk::with(MIXED);
    desk.sim("a.ron --threads 1 --out one").exits(0);
    for options in ["--threads 2", "--threads 7 --engine queue", "--engine reference"] {
        desk.sim(&format!("run a.ron {options} --out other")).exits(0);
        assert_eq!(desk.files("one"), desk.files("other"));
    }
    desk.sim("a.ron --seed 6 --out other").exits(0);
    assert_ne!(desk.read("one/trials.csv"), desk.read("other/trials.csv"));
}

#[test]
fn a_case_does_not_depend_on_the_rest_of_its_sweep() {
    let desk = Desk::with(MIXED);
    desk.write(
        "b.ron",
        MIXED.replace("[Gp, GpUniform, Xor, Push], nodes: [9, 200]", "Push, nodes: 200"),
    );
    let [all, alone] = ["a", "b"].map(|name| {
        desk.sim(&format!("{name}.ron --no-charts")).exits(0);
        desk.column(&format!("output/{name}/trials.csv"), "completion_time")
    });
    assert_eq!(all[350..], alone);
}

#[test]
fn a_matrix_is_found_beside_its_scenario_and_may_differ_by_direction() {
    let desk = Desk::with("");
    desk.write("lab/rtt.csv", "from,to,ms\na,b,10\nb,a,30\na,a,2\nb,b,4\n");
    desk.write(
        "lab/m.ron",
        r#"(protocol: Gp, nodes: 4, trials: 1, timing: Async(link_delay: Matrix(file: "rtt.csv", round_trip: true)))"#,
    );
    desk.sim("replay lab/m.ron").exits(0);
    assert_eq!(
        desk.read("output/m/calls.csv"),
        "caller,callee,sent,arrived,resolved,outcome,bits,kind,informed_at,started,retries\n\
         0,1,0.0,5.0,20.0,answered,2,call,5.0,,0\n1,3,5.0,7.0,9.0,answered,2,call,7.0,,0\n\
         0,2,20.0,21.0,22.0,answered,2,call,21.0,,0\n"
    );
}

#[cfg(unix)]
#[test]
fn a_broken_promise_exits_1_with_results_and_a_command_that_replays_it() {
    let desk = Desk::with("");
    let name = "it's $(touch x) ;.ron";
    desk.write(
        name,
        "(protocol: [Wakeup, Xor], nodes: 8, failures: Random(0.1), require: [AllInformed])",
    );
    let ran = Ran::from(desk.command("--seed 3 --out out").arg(name).output().unwrap())
        .exits(1)
        .says("BROKEN");
    assert_ne!(
        desk.column("out/summary.csv", "unfinished")[0],
        "0",
        "a broken promise outranks that"
    );
    let command = ran.err.lines().find(|line| line.contains(" replay ")).unwrap();
    desk.shell(command).exits(1).says("breaks the promise of AllInformed");
    assert!(!desk.path("x").exists());
}

#[test]
fn a_retry_storm_exits_3_and_is_never_averaged_in() {
    let desk =
        Desk::with("(protocol: Gp, nodes: 500, trials: 2, timing: Async(detector: Timeout(0.5)))");
    desk.sim("a.ron")
        .exits(3)
        .says("hit `max_requests`")
        .says("`Timeout` shorter than a round trip");
    assert_eq!(desk.column("output/a/trials.csv", "status"), ["unfinished"; 2]);
    assert_eq!(desk.column("output/a/summary.csv", "completion_mean"), [""]);
}

#[test]
fn bad_input_exits_2_with_the_remedy_before_anything_is_written() {
    let desk = Desk::with(MIXED);
    desk.write("typo.ron", "(protocol: Gp,\n nodez: 8)");
    desk.write("scenarios/adversary.ron", MIXED);
    desk.write("vast.ron", "(protocol: [Gp, Push], nodes: 100, failures: Random(0.1))");
    desk.write(
        "latencies.ron",
        r#"(protocol: Gp, nodes: 8, timing: Async(jitter: Samples(file: "latencies.csv")))"#,
    );
    desk.write("latencies.tsv", "1\n");
    desk.write("long.ron", " ".repeat(2 << 20));
    let table = [
        ("typo.ron", "typo.ron:2:2"),
        ("chekc a.ron", "did you mean `sim check`?"),
        ("scenario/adversery.ron", "adversary.ron?"),
        ("a.ron --engine walk", "Push"),
        ("a.ron --trails 5", "--trials"),
        ("a.ron --trials 0", "from 1 to"),
        ("a.ron --shard 4/4", "from 0 to N − 1"),
        ("replay a.ron --case 8", "from 0 to 7"),
        ("replay a.ron --trial 50", "from 0 to 49"),
        ("check vast.ron", "check vast.ron --nodes 2..=3"),
        ("typo", "did you mean typo.ron?"),
        ("latencies.ron", "did you mean latencies.tsv?"),
        ("long.ron", "limit of 1 MB"),
        ("a.ron --out a.ron", "a file is in the way"),
    ];
    for (words, remedy) in table {
        desk.sim(words).exits(2).says(remedy);
        assert!(!desk.path("output").exists(), "{words}");
    }
}

#[test]
fn check_writes_verdicts_and_counterexamples_and_exits_by_them() {
    let desk = Desk::with("(protocol: XorClocked, nodes: 4, require: [AllInformed])");
    desk.sim("check a.ron")
        .exits(1)
        .says("Shortest counterexample to AllInformed")
        .says("   1. the run starts");
    assert_eq!(
        desk.read("output/a/check.csv"),
        "case,property,promised,verdict,states,dice,nodes\n0,AllInformed,true,violated,324,all,4\n\
         0,Terminates,false,holds,324,all,4\n\
         0,MinimalRequests,false,violated,324,all,4\n0,CalledOnce,false,violated,324,all,4\n"
    );
    assert!(desk.files("output/a").contains_key("counterexample-0-AllInformed.svg"));

    desk.write("a.ron", "(protocol: GpUniform, nodes: 4, trials: 7)");
    desk.sim("check a.ron --dice seeds").exits(0).says("7 seeds only").says("--dice all");
    assert_eq!(desk.column("output/a/check.csv", "dice"), ["seeds"; 4]);
    desk.sim("check a.ron").exits(0).says("every random choice, by symmetry");
    assert_eq!(desk.column("output/a/check.csv", "dice"), ["all"; 4]);
    assert_eq!(Vec::from_iter(desk.files("output/a").into_keys()), ["check.csv"]);

    desk.write("a.ron", "(protocol: Wakeup, nodes: 3, timing: Async(detector: Timeout(1)))");
    desk.sim("check a.ron --max-states 1000").exits(3).says("inconclusive");
}

#[test]
fn the_starter_runs_and_is_never_overwritten() {
    let desk = Desk::with("");
    desk.sim("new mine").exits(0);
    desk.sim("mine.ron --trials 5").exits(0);
    desk.sim("new mine.ron").exits(2).says("exists already");
}

#[test]
fn the_guides_say_what_they_should() {
    let desk = Desk::with("");
    desk.sim("--help").exits(0).says("Examples:");
    desk.sim("completions bash").exits(0).says("--resume");
}

#[test]
fn a_closed_pipe_loses_no_result() {
    let desk = Desk::with(FIGURE_2);
    for words in ["a.ron", "check a.ron", "replay a.ron", "protocols", "completions zsh"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(
            Ran::from(desk.command(words).stdout(writer).output().unwrap()).exits(0).err,
            ""
        );
    }
    assert_eq!(desk.files("output/a").len(), 18);
}

#[test]
fn an_overlay_that_names_the_sites_in_another_order_gets_a_warning() {
    let desk = Desk::with(
        r#"(protocol: Flood(overlay: Graph(file: "mesh.txt")), nodes: 3, trials: 1,
            timing: Async(link_delay: Graph(file: "links.txt")))"#,
    );
    desk.write("links.txt", "fra ams 1\nams lon 2\n");
    desk.write("mesh.txt", "fra lon\nlon ams\n");
    desk.sim("a.ron").exits(0).says(r#"node 1 is "lon" in this overlay, but "ams" in"#);
    desk.write("mesh.txt", "fra ams\nfra lon\n");
    assert_eq!(desk.sim("a.ron").exits(0).err, "");
}

#[test]
fn a_rumor_that_the_real_memberlist_could_not_carry_gets_a_warning() {
    let said = |protocol: &str, bits: &str| {
        let scenario = format!(
            "(protocol: {protocol}, nodes: 8, rumor_bits: {bits}, \
             timing: Async(bandwidth: 1e6, contention: Shared))"
        );
        Desk::with(&scenario).sim("a.ron --no-charts").exits(0)
    };
    said("[Gp, Memberlist]", "[8, 11201]").says("cannot broadcast 1,401 bytes").says("a.ron:1:");
    assert_eq!(said("Memberlist", "11200").err, "");
    assert_eq!(said("GossipSub", "1e6").err, "");
}
