//! Many kinds of work, beside another build of `sim` if `RUMORSIM_BASELINE` names one.

use super::{GP, TIMING, WALK, Work, race, rumorsim, run_build};

const LOG_NORMAL: &str = "Async(link_delay: LogNormal(median: 1, sigma: 0.5), \
                          jitter: LogNormal(median: 1, sigma: 0.5), \
                          speed: LogNormal(median: 1, sigma: 0.5), \
                          processing: 0.1, detector: After(5.0))";
const MIDRUN: &str = "Midrun(fraction: 0.2, at: Uniform(min: 0, max: 100))";

pub fn table() {
    let baseline = std::env::var_os("RUMORSIM_BASELINE")
        .map(|path| std::fs::canonicalize(path).expect("RUMORSIM_BASELINE names a program"));
    let with_jitter = |jitter| TIMING.replace("Exponential(mean: 1.0)", jitter);
    let pareto = with_jitter("Pareto(min: 1, shape: 2.5)");
    let weibull = with_jitter("Weibull(scale: 1, shape: 1.5)");
    let log_p = TIMING.replace("detector", "contention: LogP(overhead: 0.1, gap: 0.1), detector");
    let of = |protocol, bits: u32, trials| Work { protocol, nodes: 1 << bits, trials, ..GP };
    let walked = |timing| Work { nodes: 1 << 16, trials: 100, timing, ..WALK };
    // Each work, and what sets it apart.
    let works = [
        (of("Gp", 10, 4000), ""),
        (of("Gp", 16, 64), ""),
        (of("Gp", 20, 6), ""),
        (of("Gp", 24, 1), ""),
        (of("Push", 16, 8), ""),
        (of("Push", 20, 1), ""),
        (Work { timing: "Rounds", ..of("Push", 16, 6) }, ", `Rounds`"),
        (Work { timing: LOG_NORMAL, ..of("PushPull", 16, 4) }, ", `LogNormal`"),
        (Work { failures: "None", ..of("XorClocked(round: 10)", 16, 2) }, ", no failures"),
        (Work { timing: "Rounds", ..of("Merging", 14, 1) }, ", `Rounds`"),
        (Work { failures: MIDRUN, ..of("GpRepair", 20, 1) }, ", `Midrun`"),
        (Work { trials: 16, ..WALK }, ""),
        (walked(LOG_NORMAL), ", `LogNormal`"),
        (walked(&pareto), ", `Pareto` jitter"),
        (walked(&weibull), ", `Weibull` jitter"),
        (Work { engine: "walk", ..of("GpUniform", 22, 2) }, ""),
        (of("Memberlist", 16, 4), ""),
        (Work { timing: &log_p, ..of("Gp", 20, 1) }, ", `LogP`"),
        (Work { timing: &log_p, ..WALK }, ", `LogP`"),
    ];

    println!("\nOn one thread\n\n| Work | Million requests per second | Ratio to the baseline |");
    println!("|---|---|---|");
    for (work, remark) in works {
        let theirs = || baseline.as_ref().map_or((0.0, 0.0), |sim| run_build(sim, work));
        let [(ours, _), (theirs, _)] = race([&|| rumorsim(work), &theirs]);
        let ratio = if theirs > 0.0 { format!("{:.2}×", ours / theirs) } else { "–".into() };
        let Work { engine, protocol, nodes, .. } = work;
        println!("| {engine}, `{protocol}`, 2^{}{remark} | {ours:.1} | {ratio} |", nodes.ilog2());
    }
}
