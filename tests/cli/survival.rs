//! Signals, full disks, limits on memory and rival runs lose nothing.

use super::*;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

/// Long enough to be caught at work.
pub(crate) const LONG: &str = "(protocol: [Push, Gp], nodes: 300, failures: Random(0.1), trials: 6000, \
                    timing: Async(jitter: Exponential(mean: 1)))";

/// Starts a run, and freezes it once it has saved some trials.
pub(crate) fn caught_at_work(desk: &Desk, words: &str) -> Child {
    frozen_at_work(desk, &mut desk.command(words))
}

/// Children inherit what is ignored, as SIGINT is in the background of a script and SIGHUP under
/// `nohup`, but not what is caught. So this catches such signals, and does nothing at them.
#[cfg(target_os = "linux")]
fn keep_ignored_signals_from_children() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXCPU};
    use std::sync::{Arc, atomic::AtomicBool};
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:")).unwrap();
    let ignored = u128::from_str_radix(mask.trim(), 16).unwrap();
    for signal in [SIGHUP, SIGINT, SIGTERM, SIGXCPU] {
        if ignored >> (signal - 1) & 1 == 1 {
            signal_hook::flag::register(signal, Arc::new(AtomicBool::new(false))).unwrap();
        }
    }
}

fn frozen_at_work(desk: &Desk, command: &mut Command) -> Child {
    #[cfg(target_os = "linux")]
    keep_ignored_signals_from_children();
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let since = Instant::now();
    while fs::metadata(desk.path("out/unfinished.journal")).map_or(0, |file| file.len()) < 10_000 {
        assert!(
            child.try_wait().unwrap().is_none() && since.elapsed().as_secs() < 60,
            "no trial was saved on the way"
        );
        std::thread::sleep(Duration::from_millis(1));
    }
    desk.shell(&format!("kill -STOP {}", child.id())).exits(0);
    child
}

#[test]
fn after_any_signal_earlier_results_are_whole_and_resume_ends_in_the_same_bytes() {
    let desk = Desk::with(LONG);
    desk.sim("a.ron --out whole").exits(0);
    for signal in ["INT", "TERM", "KILL"] {
        desk.sim("a.ron --trials 2 --seed 1 --out out").exits(0);
        let earlier = desk.files("out");
        let child = caught_at_work(&desk, "a.ron --threads 1 --out out");
        desk.sim("a.ron --out out").exits(2).says("another run is writing to out");
        desk.shell(&format!("kill -{signal} {0}; kill -CONT {0}", child.id()));
        let ran = Ran::from(child.wait_with_output().unwrap());
        if signal != "KILL" {
            ran.exits(130).says("a.ron --threads 1 --out out --resume");
        }
        let mut files = desk.files("out");
        assert!(files.remove("unfinished.journal").is_some());
        assert_eq!(files, earlier);
        desk.sim("a.ron --out out --resume").exits(0).says("already done");
        assert_eq!(desk.files("out"), desk.files("whole"));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_that_was_ignored_stays_so_and_the_others_still_stop_a_run_cleanly() {
    let signalled = |ignored: &str, sent: &str| {
        let desk = Desk::with(LONG);
        let script = format!("trap '' {ignored}; exec \"$0\" a.ron --threads 1 --out out");
        let mut command = Command::new("sh");
        let child = frozen_at_work(&desk, command.args(["-c", &script, SIM]).current_dir(&desk.0));
        desk.shell(&format!("for it in {sent} CONT; do kill -$it {}; done", child.id())).exits(0);
        Ran::from(child.wait_with_output().unwrap())
    };
    for (ignored, sent) in [("HUP", "TERM"), ("INT", "HUP"), ("HUP TERM", "INT"), ("INT", "XCPU")] {
        signalled(ignored, sent).exits(130).says("--resume");
    }
    signalled("HUP INT TERM", "HUP INT TERM").exits(0);
}

#[test]
fn after_a_failed_write_earlier_results_are_whole_and_resume_ends_in_the_same_bytes() {
    let desk = Desk::with(
        "(protocol: Gp, nodes: 16, trials: 40000, timing: Async(jitter: Exponential(mean: 1)))",
    );
    desk.sim("a.ron --out whole").exits(0);
    let journal = desk.files("whole")["trials.journal"].0;
    let rows = desk.files("whole")["trials.csv"].0;
    // A limit on the size of files stands in for a full disk: once among the trials, once among the
    // results.
    for (limit, file) in [(journal / 2, "unfinished.journal"), ((journal + rows) / 2, "trials.csv")]
    {
        desk.sim("a.ron --trials 2 --seed 1 --out out").exits(0);
        let earlier = desk.read("out/trials.csv");
        let limited = format!("ulimit -f {}; sim a.ron --out out", limit / 512);
        desk.shell(&limited).exits(2).says(&format!("cannot write out/{file}")).says("--resume");
        assert_eq!(desk.read("out/trials.csv"), earlier);
        desk.sim("a.ron --out out --resume").exits(0).says("already done");
        assert_eq!(desk.files("out"), desk.files("whole"));
    }
}

#[test]
fn a_rerun_removes_its_own_stale_files_and_no_others() {
    let desk = Desk::with(MIXED);
    desk.sim("a.ron --out out").exits(0);
    desk.write("out/notes.txt", "mine");
    desk.write("out/cost.svg", "<svg>mine too</svg>");
    desk.sim("a.ron --out out --no-charts --seed 1").exits(0);
    assert_eq!(
        Vec::from_iter(desk.files("out").into_keys()).join(" "),
        "comparison.csv cost.svg notes.txt spread.csv summary.csv summary.json table.md \
         table.tex trials.csv trials.journal"
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_case_beyond_ulimit_is_refused_with_the_estimate_and_one_within_it_runs() {
    let desk = Desk::with("(protocol: Gp, nodes: 3e7, trials: 1)");
    desk.shell("ulimit -v 500000; sim a.ron --engine queue").exits(2).says("needs about 858 MB");
    assert!(!desk.path("output").exists());
    desk.shell("ulimit -v 500000; sim a.ron").exits(0);
    desk.write("a.ron", "(protocol: Gp, nodes: 50)");
    desk.shell("ulimit -v 70000; sim a.ron --threads 1").exits(0);
}

/// A trial of the second case takes 180 MB, where 20 are expected.
#[cfg(target_os = "linux")]
const STORM: &str = "(protocol: [Gp, GpUniform(encoding: Incidence)], nodes: 1e5, trials: 2, \
                     max_requests: 2e5, timing: Async(detector: Timeout(1)))";

#[cfg(target_os = "linux")]
#[test]
fn a_trial_that_outgrows_its_share_is_tried_alone_and_then_refused_without_a_trace() {
    let desk = Desk::with(STORM);
    desk.sim("a.ron --out whole").exits(3);
    // Memory runs short only if two trials are at their peak together, which is up to the scheduler.
    let has_run_short = (0..6).any(|_| {
        let ran = desk.shell("ulimit -d 340000; sim a.ron --threads 2 --out alone").exits(3);
        assert_eq!(desk.files("alone"), desk.files("whole"));
        (ran.out + &ran.err).contains("ran short")
    });
    assert!(has_run_short);

    for limit in ["-d 120000", "-v 200000"] {
        let refused = desk.shell(&format!("ulimit {limit}; sim a.ron --threads 2 --out out"));
        refused.exits(2).says("trial 0 of case 1").says("outgrew").says("look for a `Timeout`");
    }
    let replay = desk.shell("ulimit -d 160000; sim replay a.ron --case 1");
    replay.exits(2).says("outgrew");
    desk.sim("a.ron --out out --resume").exits(3).says("Resuming with 2 trials already done");
    assert_eq!(desk.files("out"), desk.files("whole"));
}

#[cfg(target_os = "linux")]
#[test]
fn the_memory_of_a_merge_does_not_grow_with_shards_times_cases() {
    let sizes: Vec<_> = (2..52).map(|nodes| nodes.to_string()).collect();
    let failures: Vec<_> = (0..40).map(|share| format!("Random(0.{share:02})")).collect();
    let desk = Desk::with(&format!(
        "(protocol: Gp, nodes: [{}], failures: [{}], trials: 1, timing: Rounds)",
        sizes.join(","),
        failures.join(",")
    ));
    desk.shell("for i in $(seq 0 79); do sim a.ron --shard $i/80 -q || exit; done").exits(0);
    // The 80 manifests would take 60 MB.
    desk.shell("ulimit -d 50000; sim merge output/a/shard-* --out all --threads 1 -q").exits(0);
}

#[test]
fn without_a_terminal_a_run_of_hours_says_so_once_and_a_short_one_says_nothing() {
    let desk = Desk::with("(protocol: Push, nodes: 1e5, trials: 1e7)");
    assert_eq!(desk.sim("a.ron --trials 2").exits(0).err, "");
    let log = fs::File::create(desk.path("log")).unwrap();
    let mut child = desk.command("a.ron --threads 1").stderr(log).spawn().unwrap();
    let since = Instant::now();
    while desk.read("log").is_empty() && since.elapsed().as_secs() < 60 {
        std::thread::sleep(Duration::from_millis(20));
    }
    std::thread::sleep(Duration::from_millis(500));
    child.kill().and_then(|()| child.wait()).unwrap();
    let log = desk.read("log");
    assert!(log.starts_with("This will take about ") && log.lines().count() == 1, "{log}");
}
