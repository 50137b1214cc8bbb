//! Large rumors under `contention: Shared`: the two jobs on which SimGrid was timed.

use super::{race, run_scenario};

const GOSSIP: &str = r#"protocol: GossipSub(overlay: Regular(8), iwant: Every),
    rumor_bits: "1 MB", time_unit: "ms", timing: Async(bandwidth: FromGraph, contention: Shared,
    link_delay: Graph(file: "five-sites.gml"))"#;
const GP: &str = r#"protocol: GpUniform(handoff: true), rumor_bits: "1 MB", pieces: 64, time_unit: "ms",
    timing: Async(link_delay: 0, bandwidth: "8 Mbit/s", contention: Shared(uploads: 8))"#;

pub fn table() {
    std::fs::write(super::scratch().join("five-sites.gml"), include_str!("five-sites.gml"))
        .unwrap();
    println!("\nMilliseconds for a trial on one thread\n");
    println!("| Work | Nodes | Time | With ten times the nodes | Ratio |\n|---|---|---|---|---|");
    for (name, fields, nodes) in [("`GossipSub`", GOSSIP, 2000), ("GP with 64 pieces", GP, 1000)] {
        // With a million for its work, the speed is in trials per second.
        let run = |nodes: u32, trials: u32| {
            let scenario = format!("({fields}, nodes: {nodes}, trials: {trials})");
            run_scenario(env!("CARGO_BIN_EXE_sim").as_ref(), &scenario, "auto", 1).unwrap();
            (1e6 * f64::from(trials), 0.0)
        };
        let [small, large] =
            race([&|| run(nodes, 30), &|| run(10 * nodes, 3)]).map(|it| 1000.0 / it.0);
        println!("| {name} | {nodes} | {small:.1} | {large:.0} | {:.1} |", large / small);
    }
}
