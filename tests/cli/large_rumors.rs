//! Flows, pieces and placement, through every command.

use super::Desk;
use super::charts::inspect;

const CHAIN: &str = r#"(protocol: Tree(shape: Kary(1)), nodes: 3, trials: 4, rumor_bits: "1 MB", pieces: [1, 4],
    time_unit: "ms", measure: [InformedBy(1100)], timing: Async(bandwidth: "8 Mbit/s", contention: Shared,
    link_delay: Racks(size: 2, within: 10, between: 10)))"#;

#[test]
fn results_have_the_bits_that_flowed_and_come_through_shards_unchanged() {
    let desk = Desk::with(CHAIN);
    desk.sim("a.ron --out whole").exits(0).says("busiest");
    let column = |name| desk.column("whole/summary.csv", name);
    assert_eq!([column("pieces"), column("spread_mean")], [["1", "4"], ["2020.0", "1270.0"]]);
    assert_eq!(column("informed_by_1100_mean")[1], (2.0f64 / 3.0).to_string());
    let first = |name| desk.column("whole/trials.csv", name).remove(0);
    assert_eq!(
        ["sent_bits", "busiest_bits", "cross_rack_bits"].map(first),
        ["16000000", "8000000", "8000000"]
    );
    for shard in 0..2 {
        desk.sim(&format!("a.ron --shard {shard}/2 --out shard{shard}")).exits(0);
    }
    desk.sim("merge shard0 shard1 --out merged").exits(0);
    for name in ["trials.csv", "summary.csv", "completion.svg"] {
        assert_eq!(desk.read(&format!("merged/{name}")), desk.read(&format!("whole/{name}")));
    }
    desk.write("a.ron", CHAIN.replace("[1, 4]", "[1, 5]"));
    desk.sim("plot a.ron --out whole").exits(2).says("in 5 pieces");
}

#[test]
fn a_replay_follows_one_piece_and_a_check_searches_one() {
    let desk = Desk::with(CHAIN);
    let ran = desk.sim("replay a.ron --case 1 --piece 2").exits(0);
    ran.says("0's message, which flowed from 500 ms to 750 ms, reaches 1");
    assert_eq!(desk.column("output/a/calls.csv", "started"), ["500.0", "760.0"]);
    assert_eq!(desk.column("output/a/nodes.csv", "informed_at"), ["0.0", "760.0", "1020.0"]);
    inspect(&desk.path("output/a/timeline.svg"));
    desk.sim("replay a.ron --case 1 --piece 4").exits(2).says("from 0 to 3");
    desk.sim("check a.ron").exits(0).says("searches one piece");
    desk.write(
        "a.ron",
        "(protocol: Gp, nodes: 4, pieces: 2, timing: Rounds, failures: First(0.4))",
    );
    desk.sim("law a.ron").exits(2).says("its pieces delay each other");
    desk.sim("worst a.ron --budget 20").exits(0);
    assert!(desk.read("output/a/worst-0.ron").contains("pieces: 2"));
}

#[test]
fn a_case_with_too_many_pieces_for_the_memory_is_refused_before_any_trial() {
    let desk = Desk::with("(protocol: GossipSub, nodes: 32000, pieces: 65536)");
    desk.sim("a.ron").exits(2).says("needs about");
    assert!(!desk.path("output").exists());
}

/// From site a, the three sites are 1, 10 and 100 away.
#[test]
fn nodes_are_placed_by_weight_alike_for_all_protocols_and_sites_crash_whoever_is_there() {
    let scenario = |placement, failures| {
        let links = format!(r#"Matrix(file: "m.csv", placement: {placement}, source: "a")"#);
        let desk = Desk::with(&format!(
            "(protocol: [Gp, Tree], nodes: 2, trials: 1000, failures: {failures}, timing: Async(link_delay: {links}))"
        ));
        desk.write("m.csv", ",c,b,a\nc,1,95,100\nb,95,1,10\na,100,10,1\n");
        desk
    };
    let shares = |desk: Desk| {
        desk.sim("a.ron --no-charts").exits(0);
        let times = desk.column("output/a/trials.csv", "spread_time");
        assert_eq!(times[..1000], times[1000..]);
        ["0", "1", "10", "100"]
            .map(|time| (times.iter().filter(|it| *it == time).count() as f64 / 200.0).round())
    };
    assert_eq!(shares(scenario("InTurn", "None")), [0.0, 0.0, 10.0, 0.0]);
    assert_eq!(shares(scenario("Random", "None")), [0.0, 3.0, 3.0, 3.0]);
    let weighted = r#"Weighted([("c", 4), ("B", 1)])"#;
    assert_eq!(shares(scenario(weighted, "None")), [0.0, 0.0, 2.0, 8.0]);
    assert_eq!(shares(scenario(weighted, r#"Sites(["c"])"#)), [8.0, 0.0, 2.0, 0.0]);
    scenario(weighted, r#"Sites(["c"])"#).sim("check a.ron").exits(0).says("2 initial crash sets");
    scenario(r#"Weighted([("d", 1)])"#, "None").sim("a.ron").exits(2).says("no site \"d\"");
}

#[test]
fn the_rates_in_a_graph_must_be_there_and_belong_to_the_stored_trials() {
    let desk = Desk::with(
        r#"(protocol: Tree, nodes: 2, trials: 1, rumor_bits: "1 MB", time_unit: "s",
            timing: Async(link_delay: Graph(file: "g.gml"), bandwidth: FromGraph, contention: Shared))"#,
    );
    let write = |down: &str| {
        let first = r#"node [ id 0 host_bandwidth_up "4 Mbit" host_bandwidth_down "1 Kibit" ]"#;
        let second = format!(r#"node [ id 1 host_bandwidth_up "1 Gbit" {down} ]"#);
        desk.write(
            "g.gml",
            format!("graph [ {first} {second} edge [ source 0 target 1 latency 1 ] ]"),
        );
    };
    write("");
    desk.sim("a.ron").exits(2).says("no `host_bandwidth_down` of \"1\" in g.gml");
    write(r#"host_bandwidth_down "2 Mbit""#);
    desk.sim("a.ron --no-charts").exits(0);
    assert_eq!(desk.column("output/a/trials.csv", "spread_time"), ["5"]);
    write(r#"host_bandwidth_down "3 Mbit""#);
    desk.sim("plot a.ron").exits(2).says("other values in the data file g.gml");
}
