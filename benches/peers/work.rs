//! Many kinds of work on the engine that `sim` picks, beside another build of it if
//! `RUMORSIM_BASELINE` names one.

use super::{GP, TIMING, Totals, Work, race, run_build, run_sim, scratch};
use std::path::Path;

const LOG_NORMAL: &str = "Async(link_delay: LogNormal(median: 1, sigma: 0.5), \
                          jitter: LogNormal(median: 1, sigma: 0.5), \
                          speed: LogNormal(median: 1, sigma: 0.5), \
                          processing: 0.1, detector: After(5.0))";
const MIDRUN: &str = "Midrun(fraction: 0.2, at: Uniform(min: 0, max: 100))";
const WORST: &str = "(protocol: GpKeyed, nodes: 1025, failures: Targeted(0.25), timing: Rounds)";

pub fn table() {
    let timeout = TIMING.replace("After(5.0)", "Timeout(30)");
    let [log_p, both] = [TIMING, &timeout].map(|timing| {
        timing.replace("detector", "contention: LogP(overhead: 0.1, gap: 0.1), detector")
    });
    let of = |protocol, bits: u32, trials| Work { protocol, nodes: 1 << bits, trials, ..GP };
    let in_rounds = |protocol, bits, trials| Work {
        failures: "None",
        timing: "Rounds",
        ..of(protocol, bits, trials)
    };
    let (rounds, timed_out) = ("`Rounds`, no failures", "`Timeout(30)`");
    // Each work, and what sets it apart.
    let works = [
        (in_rounds("Push", 10, 3000), rounds),
        (in_rounds("Push", 16, 32), rounds),
        (in_rounds("Push", 20, 2), rounds),
        (in_rounds("PushPull", 10, 3000), rounds),
        (in_rounds("PushPull", 16, 32), rounds),
        (in_rounds("PushPull", 20, 2), rounds),
        (in_rounds("Pull", 16, 20), rounds),
        (in_rounds("Quasirandom", 16, 32), rounds),
        (
            Work { timing: "Rounds(loss: 0.2)", ..in_rounds("Push", 16, 28) },
            "`Rounds(loss: 0.2)`, no failures",
        ),
        (in_rounds("Push(overlay: Regular(8))", 16, 8), rounds),
        (of("Gp", 20, 24), ""),
        (Work { timing: &timeout, ..of("Gp", 16, 128) }, timed_out),
        (Work { timing: &timeout, ..of("Gp", 20, 8) }, timed_out),
        (Work { timing: &log_p, ..of("Gp", 20, 12) }, "`LogP`"),
        (Work { timing: LOG_NORMAL, ..of("Gp", 16, 128) }, "`LogNormal`"),
        (of("GpUniform", 22, 2), ""),
        (Work { timing: &timeout, ..of("GpWide(width: 16)", 16, 80) }, timed_out),
        (Work { failures: "None", ..of("Tree", 20, 6) }, "no failures"),
        (Work { failures: "None", timing: &log_p, ..of("Tree", 20, 3) }, "no failures, `LogP`"),
        (Work { timing: &both, ..of("SlurmTree", 16, 30) }, "`Timeout(30)`, `LogP`"),
        (of("Push", 16, 8), ""),
        (Work { timing: &timeout, ..of("Push", 16, 6) }, timed_out),
        (of("Memberlist", 16, 4), ""),
        (Work { timing: &log_p, ..of("GossipSub", 14, 4) }, "`LogP`"),
        (Work { failures: MIDRUN, ..of("GpRepair", 20, 1) }, "a fifth crashing in mid-run"),
    ];
    println!("\nOn one thread\n\n| Work | Million requests per second | Ratio to the baseline |");
    println!("|---|---|---|");
    for (work, remark) in works {
        let (speed, ratio) = beside_baseline(&|sim| run_build(sim, work));
        let comma = if remark.is_empty() { "" } else { ", " };
        println!(
            "| `{}`, 2^{}{comma}{remark} | {speed:.1} | {ratio} |",
            work.protocol,
            work.nodes.ilog2()
        );
    }

    std::fs::write(scratch().join("worst.ron"), WORST).unwrap();
    println!("\n| Job | Seconds | Ratio to the baseline |\n|---|---|---|");
    let datacenter = concat!(env!("CARGO_MANIFEST_DIR"), "/scenarios/datacenter.ron");
    let jobs: [(&str, &[&str]); 2] = [
        ("the example `datacenter`, 10 trials", &[datacenter, "--trials", "10", "--no-charts"]),
        ("`sim worst`, `GpKeyed`, 1,025 nodes", &["worst", "worst.ron", "--budget", "20000"]),
    ];
    for (name, arguments) in jobs {
        // With a million for its work, the speed is in jobs per second.
        let (speed, ratio) =
            beside_baseline(&|sim| run_sim(sim, arguments, 1).map(|()| (1e6, 0.0)));
        println!("| {name} | {:.1} | {ratio} |", speed.recip());
    }
}

/// The speed of this build, and its ratio to that of the baseline if that can do the work.
fn beside_baseline(run: &dyn Fn(&Path) -> Option<Totals>) -> (f64, String) {
    let baseline = std::env::var_os("RUMORSIM_BASELINE")
        .map(|path| std::fs::canonicalize(path).expect("RUMORSIM_BASELINE names a program"));
    let ours = || run(env!("CARGO_BIN_EXE_sim").as_ref()).expect("this build does the work");
    let theirs = || baseline.as_deref().and_then(run).unwrap_or_default();
    let [(ours, _), (theirs, _)] = race([&ours, &theirs]);
    (ours, if theirs > 0.0 { format!("{:.2}×", ours / theirs) } else { "–".into() })
}
