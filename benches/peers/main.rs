//! `cargo bench`: rumorsim beside SimCore and, if they are installed, ns-3 and numpy. `docs/internals/benchmarks.md` has
//! the method.

mod flows;
mod rounds;
mod simcore_model;
mod work;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

const REPEATS: usize = 5;
const TIMING: &str = "Async(link_delay: Uniform(min: 0.5, max: 1.5), \
                      jitter: Exponential(mean: 1.0), \
                      speed: Uniform(min: 0.5, max: 1.5), processing: 0.1, detector: After(5.0))";

/// The requests of all trials, and their mean completion time.
type Totals = (f64, f64);

#[derive(Clone, Copy)]
struct Work<'a> {
    protocol: &'a str,
    nodes: u32,
    trials: u32,
    failures: &'a str,
    timing: &'a str,
    engine: &'a str,
    threads: u32,
}

const GP: Work = Work {
    protocol: "Gp",
    nodes: 1 << 20,
    trials: 8,
    failures: "Random(0.2)",
    timing: TIMING,
    engine: "auto",
    threads: 1,
};
const QUEUE: Work = Work { engine: "queue", ..GP };

fn main() {
    let arguments: Vec<String> = std::env::args().collect();
    if let [_, mode, protocol, nodes, trials] = &arguments[..]
        && mode == "simcore"
    {
        let (requests, completion) =
            simcore_model::run(protocol == "Gp", nodes.parse().unwrap(), trials.parse().unwrap());
        return println!("{requests} {completion}");
    }
    // `cargo test --all-targets` runs benchmarks too, but without this flag.
    if arguments.iter().any(|argument| argument == "--bench") {
        let chosen = arguments[1..].iter().find(|argument| !argument.starts_with('-'));
        let tables: [(&str, fn()); 7] = [
            ("rivals", side_by_side),
            ("rounds", rounds::table),
            ("work", work::table),
            ("timings", other_timings),
            ("flows", flows::table),
            ("scale", scale),
            ("threads", two_threads),
        ];
        tables
            .iter()
            .filter(|(name, _)| chosen.is_none_or(|chosen| chosen == name))
            .for_each(|(_, table)| table());
    }
}

fn side_by_side() {
    let ns3 = build_ns3();
    println!("Million requests per second on one thread (mean completion time in brackets)\n");
    println!("| Work | rumorsim | SimCore | ns-3 | Ratio to the faster |\n|---|---|---|---|---|");
    // Each work, and the trials that take a peer about as long.
    let works = [
        (Work { nodes: 1 << 10, trials: 16_000, ..GP }, 3000),
        (Work { nodes: 1 << 16, trials: 400, ..GP }, 40),
        (Work { trials: 32, ..GP }, 2),
        (QUEUE, 2),
        (Work { protocol: "Push", nodes: 1 << 16, trials: 16, ..GP }, 4),
    ];
    for (work, peer_trials) in works {
        let simcore = || {
            peer(Command::new(std::env::current_exe().unwrap()).arg("simcore"), work, peer_trials)
        };
        let ns3 = || {
            ns3.as_ref()
                .map_or((0.0, 0.0), |program| peer(&mut Command::new(program), work, peer_trials))
        };
        let [ours, simcore, ns3] = race([&|| rumorsim(work), &simcore, &ns3]);
        let cell = |(speed, completion): (f64, f64)| {
            if speed > 0.0 {
                format!("{speed:.1} ({completion:.1})")
            } else {
                "not installed".into()
            }
        };
        let engine = if work.engine == "queue" { ", `--engine queue`" } else { "" };
        let name = format!("`{}`, 2^{}{engine}", work.protocol, work.nodes.ilog2());
        println!(
            "| {name} | {} | {} | {} | {:.1}× |",
            cell(ours),
            cell(simcore),
            cell(ns3),
            ours.0 / simcore.0.max(ns3.0)
        );
    }
}

fn other_timings() {
    println!(
        "\nThe event queue under other timings: `Gp`, 2^20 nodes\n\n\
         | Timing | Million requests per second |\n|---|---|"
    );
    let timings = [
        "Rounds",
        "Async()",
        "Async(link_delay: 0)",
        "Async(link_delay: 0, jitter: Exponential(mean: 1e-9))",
        "Async(link_delay: 0, jitter: Exponential(mean: 1e9))",
        "Async(jitter: Pareto(min: 1, shape: 0.5))",
        "Async(jitter: Mixture([(0.99, 0.0), (0.01, Exponential(mean: 1e6))]))",
    ];
    for timing in timings {
        let [(speed, _)] = race([&|| rumorsim(Work { timing, trials: 4, ..QUEUE })]);
        println!("| `{timing}` | {speed:.1} |");
    }
}

/// It needs about 3 GB.
fn scale() {
    println!("\nThe event queue as `Gp` grows\n\n| Nodes | Nanoseconds a request |\n|---|---|");
    for (nodes, trials) in [(1_000_000, 8), (10_000_000, 1), (100_000_000, 1)] {
        let [(speed, _)] = race([&|| rumorsim(Work { nodes, trials, ..QUEUE })]);
        println!("| 10^{} | {:.0} |", nodes.ilog10(), 1000.0 / speed);
    }
}

fn two_threads() {
    println!("\nTwo threads against one\n\n| Work | Speed-up | Range |\n|---|---|---|");
    let works = [
        ("queue, 20,000 trials of 2^10", Work { nodes: 1 << 10, trials: 20_000, ..QUEUE }),
        (
            "queue, one trial of `Push` on 2^22",
            Work { protocol: "Push", nodes: 1 << 22, trials: 1, ..GP },
        ),
        ("walk, 100,000 trials of 2^10", Work { nodes: 1 << 10, trials: 100_000, ..GP }),
        ("walk, 1,000,000 trials of 2^6", Work { nodes: 1 << 6, trials: 1_000_000, ..GP }),
        ("walk, one trial of 2^27", Work { nodes: 1 << 27, trials: 1, ..GP }),
    ];
    for (name, work) in works {
        let seconds = |threads| {
            let start = Instant::now();
            rumorsim(Work { threads, ..work });
            start.elapsed().as_secs_f64()
        };
        // The gain is small beside the noise of a shared machine, so runs are compared in pairs,
        // and short ones more often.
        let pairs = if work.trials == 1 { REPEATS } else { 3 * REPEATS };
        let mut ratios = Vec::from_iter((0..pairs).map(|_| seconds(1) / seconds(2)));
        ratios.sort_by(f64::total_cmp);
        println!(
            "| {name} | {:.2}× | {:.2} to {:.2} |",
            ratios[ratios.len() / 2],
            ratios[0],
            ratios[ratios.len() - 1]
        );
    }
}

/// Each program's median speed, and its completion time. They take turns, so that a busy machine
/// slows all alike.
fn race<const N: usize>(programs: [&dyn Fn() -> Totals; N]) -> [(f64, f64); N] {
    let mut results = [(); N].map(|()| Vec::new());
    for (program, index) in programs.iter().zip(0..N).cycle().take(N * REPEATS) {
        let start = Instant::now();
        let (requests, completion) = program();
        results[index].push((requests / start.elapsed().as_secs_f64() / 1e6, completion));
    }
    results.map(|mut runs| {
        runs.sort_by(|left, right| left.0.total_cmp(&right.0));
        runs[REPEATS / 2]
    })
}

fn scratch() -> &'static Path {
    Path::new(env!("CARGO_TARGET_TMPDIR"))
}

fn rumorsim(work: Work) -> Totals {
    run_build(env!("CARGO_BIN_EXE_sim").as_ref(), work).expect("this build does the work")
}

/// `None` if that build cannot run it.
fn run_build(sim: &Path, work: Work) -> Option<Totals> {
    let Work { protocol, nodes, trials, failures, timing, engine, threads } = work;
    let scenario = format!(
        "(protocol: {protocol}, nodes: {nodes}, trials: {trials}, failures: {failures}, \
         timing: {timing})"
    );
    let (requests, completion) = run_scenario(sim, &scenario, engine, threads)?;
    Some((requests * f64::from(trials), completion))
}

fn run_sim(sim: &Path, arguments: &[&str], threads: u32) -> Option<()> {
    // An earlier build would not take over the folder of a later one.
    _ = std::fs::remove_dir_all(scratch().join("output"));
    let options = ["--quiet", "--threads", &threads.to_string()];
    let ran = Command::new(sim).current_dir(scratch()).args(arguments).args(options).output();
    // With 1 it has done the work, and a case has missed its target.
    matches!(ran.unwrap().status.code(), Some(0 | 1)).then_some(())
}

/// The mean requests and completion time of its first case.
fn run_scenario(sim: &Path, scenario: &str, engine: &str, threads: u32) -> Option<(f64, f64)> {
    std::fs::write(scratch().join("bench.ron"), scenario).unwrap();
    run_sim(sim, &["bench.ron", "--no-charts", "--engine", engine], threads)?;
    let summary: serde_json::Value = serde_json::from_slice(
        &std::fs::read(scratch().join("output/bench/summary.json")).unwrap(),
    )
    .unwrap();
    let mean = |name: &str| summary["cases"][0][name].as_f64().unwrap();
    Some((mean("requests_mean"), mean("completion_mean")))
}

fn peer(command: &mut Command, work: Work, trials: u32) -> Totals {
    let output = command
        .args([work.protocol, &work.nodes.to_string(), &trials.to_string()])
        .output()
        .unwrap();
    let numbers: Vec<f64> = String::from_utf8_lossy(&output.stdout)
        .split_whitespace()
        .map(|word| word.parse().unwrap())
        .collect();
    (numbers[0], numbers[1])
}

/// On Debian and Ubuntu this needs `g++` and `libns3-dev`.
fn build_ns3() -> Option<PathBuf> {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peers/ns3_model.cc");
    let program = scratch().join("ns3_model");
    let built = Command::new("c++")
        .args(["-std=c++17", "-O3", "-DNDEBUG"])
        .arg(source)
        .arg("-o")
        .arg(&program)
        .arg("-lns3-core")
        .output();
    built.ok().filter(|built| built.status.success()).map(|_| program)
}
