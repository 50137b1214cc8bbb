//! Following and stopping the five calls.

use crate::tasks::{ALL, CHECK, LAW, REPLAY, RUN, SMALL, WORST, scenario};
use rumorsim::{Control, Options, Simulator};
use std::thread;
use std::time::Duration;

#[test]
fn a_call_that_returns_results_is_all_done() {
    for (call, file) in ALL {
        let control = Control::new();
        assert_eq!((control.share_done(), control.time_left()), (0.0, None));
        call(&scenario(SMALL), &Options::default().control(&control)).unwrap();
        assert_eq!(
            (control.share_done(), control.time_left()),
            (1.0, Some(Duration::ZERO)),
            "{file}"
        );
    }
}

#[test]
fn a_stopped_call_says_so_and_publishes_nothing() {
    let control = Control::new();
    control.stop();
    for (call, file) in ALL {
        let folder = tempfile::tempdir().unwrap();
        let options = Options::default().control(&control).folder(folder.path());
        assert!(call(&scenario(SMALL), &options).unwrap_err().is_stopped(), "{file}");
        assert!(!folder.path().join(file).exists() && control.share_done() < 1.0, "{file}");
    }
}

/// Stops `work` as soon as it has reported some progress. Returns that, with its case.
fn stop_midway(work: impl FnOnce(Options) -> bool + Send) -> (f64, Option<usize>) {
    let control = Control::new();
    let options = Options::default().threads(1).control(&control);
    thread::scope(|scope| {
        let was_stopped = scope.spawn(|| work(options));
        while control.share_done() == 0.0 && !was_stopped.is_finished() {
            thread::sleep(Duration::from_millis(5));
        }
        let seen = (control.share_done(), control.case());
        control.stop();
        assert!(was_stopped.join().unwrap());
        seen
    })
}

/// Left alone, each of these would take from seconds to hours.
#[test]
fn long_calls_report_progress_and_stop_midway() {
    let many_laws = format!(
        "protocol: Gp, nodes: {:?}, failures: Random(0.5), timing: Rounds",
        Vec::from_iter(100_000..101_000)
    );
    for ((call, file), fields, case) in [
        (RUN, "protocol: Push, nodes: 2000, trials: 1e5", Some(0)),
        (CHECK, "protocol: Gp, nodes: 24, failures: Random(0.5)", Some(0)),
        (LAW, &many_laws, None),
        (WORST, "protocol: GpUniform, nodes: 20000, failures: First(0.5)", Some(0)),
        (REPLAY, "protocol: Gp, nodes: 3e6", Some(0)),
    ] {
        let long = scenario(fields);
        let (share, seen) =
            stop_midway(|options| call(&long, &options).is_err_and(|it| it.is_stopped()));
        assert!(0.0 < share && share < 1.0 && seen == case, "{file}: {share}, {seen:?}");
    }
}

#[test]
fn a_stopped_run_keeps_its_trials_for_resuming() {
    let folder = tempfile::tempdir().unwrap();
    let long = scenario("protocol: Push, nodes: 2000, trials: 1e5");
    stop_midway(|options| {
        Simulator::new().simulate(&long, &options.folder(folder.path())).unwrap_err().is_stopped()
    });
    let other = Options::default().folder(folder.path()).seed(99).trials(1).charts(false);
    let warnings = Simulator::new().simulate(&long, &other).unwrap().warnings;
    assert!(
        warnings[0].contains("of an earlier run") && warnings[0].contains("--resume"),
        "{warnings:?}"
    );
}
