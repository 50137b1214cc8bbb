//! Reading and drawing either fit the memory or say so.

use super::*;

impl Desk {
    /// Raises a limit until the command succeeds. Below that it must be refused, and at some limit
    /// with these words.
    #[track_caller]
    fn fits_or_refuses(&self, words: &str, refusal: &str) {
        let mut said = String::new();
        for megabytes in std::iter::successors(Some(10), |last| Some(last * 5 / 4)).take(20) {
            let limit = format!("ulimit -c 0; ulimit -d {}", 1024 * megabytes);
            let ran = self.shell(&format!("{limit}; sim {words}"));
            if ran.code == Some(0) {
                return assert!(said.contains(refusal), "no {refusal:?} in\n{said}");
            }
            said += &ran.exits(2).says("memory").err;
        }
        panic!("`sim {words}` never fits:\n{said}");
    }
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|number| line(number) + "\n").collect()
}

#[test]
fn data_files_fit_or_are_refused_by_name() {
    let desk =
        Desk::with("(protocol: Flood(overlay: Graph(file: \"ring.gml\")), nodes: 1e5, trials: 1)");
    let vertex =
        |id| format!("node [ id {id} ] edge [ source {id} target {} ]", (id + 1) % 100_000);
    desk.write("ring.gml", format!("graph [\n{}]", lines(100_000, vertex)));
    desk.fits_or_refuses("a.ron --no-charts", "ring.gml needs about");

    let files = [
        ("edges.txt", "graph", lines(400_000, |edge| format!("{} {}", edge % 9, (edge + 1) % 9))),
        ("square.csv", "matrix", lines(800, |_| ["1"; 800].join(","))),
        ("samples.txt", "samples", "1\n2\n".repeat(600_000)),
        ("wide.csv", "samples --column 2", lines(8, |_| vec!["1"; 50_000].join(","))),
    ];
    for (name, kind, contents) in files {
        desk.write(name, contents);
        desk.fits_or_refuses(&format!("data {name} --as {kind}"), &format!("{name} needs about"));
    }
}

#[test]
fn long_ranges_and_large_sweeps_fit_or_are_refused() {
    let desk = Desk::with("(protocol: Gp, nodes: 4e5, failures: Nodes([1..=200000]), trials: 1)");
    desk.fits_or_refuses("a.ron --out out", "Nodes([1..=200000])");
    desk.fits_or_refuses("merge out --out again", "reading the trials in out");
    // A journal that cannot be opened would be taken for a damaged one.
    desk.write("a.ron", "(protocol: Gp, nodes: 4)");
    desk.fits_or_refuses("a.ron --out out --resume --discard", "reading the trials in out");

    desk.write(
        "a.ron",
        "(protocol: Gp, nodes: 2..=41, rumor_bits: 0..50, timing: Rounds, trials: 1)",
    );
    desk.fits_or_refuses("a.ron", "reporting on the 2,000 cases of a.ron");
}

#[test]
fn the_threads_that_write_trials_leave_room_for_them() {
    let desk = Desk::with(
        "(protocol: Gp, nodes: 2, trials: 2e5, timing: Async(jitter: Exponential(mean: 1)))",
    );
    // Each thread reserves 64 MB of addresses, so what is left differs from limit to limit.
    for megabytes in (170..300).step_by(14) {
        let limit = format!("ulimit -c 0; ulimit -v {}", 1024 * megabytes);
        let ran = desk.shell(&format!("{limit}; sim a.ron --threads 16 --no-charts"));
        assert!(matches!(ran.code, Some(0 | 2)), "{megabytes} MB: {}", ran.err);
    }
}

#[test]
fn drawings_fit_or_are_refused_and_the_trials_are_kept() {
    let desk = Desk::with(
        "(protocol: Gp, nodes: [4, 8], trials: 3,
          charts: [Chart(name: \"big\", x: \"nodes\", y: \"spread_mean\", width: 14, height: 8)])",
    );
    desk.shell("ulimit -d 60000; sim a.ron --format png").exits(2).says("drawing big.png");
    desk.sim("a.ron --resume").exits(0).says("6 trials already done");
    desk.fits_or_refuses("plot a.ron --format png", "drawing big.png");

    desk.write("a.ron", "(protocol: Flood(overlay: Regular(8)), nodes: 5000)");
    desk.fits_or_refuses("replay a.ron --whole -q", "showing trial 0 of case 0");
    desk.write("a.ron", "(protocol: Gp, nodes: 2000)");
    desk.fits_or_refuses("replay a.ron --whole -q --format pdf", ".pdf needs about");
}

#[test]
fn the_cases_of_a_sweep_of_scale_share_their_shortest_paths() {
    let sweep =
        |delay| format!("(protocol: Gp, nodes: 2, trials: 1, timing: Async(link_delay: {delay}))");
    let graph = |scale: &str| format!("Graph(file: \"line.txt\", scale: {scale})");
    let listed = format!("[{}]", lines(100, |scale| graph(&(scale + 1).to_string()) + ","));
    for delay in [graph("1..=100"), listed] {
        let desk = Desk::with(&sweep(delay));
        desk.write("line.txt", lines(500, |vertex| format!("v{vertex} v{} 3", vertex + 1)));
        // A matrix for each would take 200 MB.
        desk.shell("ulimit -d 60000; sim a.ron --no-charts --threads 1 --out out").exits(0);
        let times = Vec::from_iter((1..=100).map(|scale| (3 * scale).to_string()));
        assert_eq!(desk.column("out/trials.csv", "spread_time"), times);
        // Stored runs are compared by this list.
        assert_eq!(desk.read("out/summary.json").matches("\"checksum\"").count(), 100);
    }
}

#[test]
fn a_trial_that_outgrows_the_memory_is_given_its_own_cause() {
    let causes = [
        ("Flood(overlay: Complete)", "n² messages: take an overlay"),
        ("GossipSub(overlay: Complete)", "n² messages: take an overlay"),
        ("Tree(correction: Checked)", "n² messages unless sending takes time"),
        ("Tree(correction: Opportunistic(5000))", "let the protocol send less"),
    ];
    for (protocol, cause) in causes {
        let desk = Desk::with(&format!("(protocol: {protocol}, nodes: 1e5, trials: 1)"));
        let ran = desk.shell("ulimit -d 100000; sim a.ron --threads 1").exits(2).says(cause);
        assert!(!ran.err.contains("Timeout"), "{}", ran.err);
    }
}
