//! Scenarios on graphs from files.

use super::Desk;
use std::collections::BTreeSet;

/// A path. From its four vertices, the furthest is 111, 110, 100 and 111 away.
const PATH: &str = "ash birch 1\nbirch cedar 10\ncedar dale 100\n";

fn flood(source: &str, links: &str, rest: &str) -> Desk {
    let desk = Desk::with(&format!(
        r#"(protocol: Flood(overlay: Graph(file: "path.txt", source: {source})),
            timing: Async(link_delay: Graph(file: "{links}")), {rest})"#
    ));
    desk.write("path.txt", PATH);
    desk.write("copy.txt", PATH);
    desk
}

fn numbers(desk: &Desk, file: &str, column: &str) -> Vec<u32> {
    let cells = desk.column(&format!("output/a/{file}.csv"), column);
    cells.iter().map(|cell| cell.parse::<f64>().unwrap() as u32).collect()
}

#[test]
fn a_named_source_takes_its_delays_along_if_they_are_from_the_same_file() {
    let desk = flood(r#"["ash", "Birch", "cedar", "dale"]"#, "./path.txt", "trials: 1");
    assert_eq!(desk.sim("a.ron").exits(0).err, "");
    assert_eq!(numbers(&desk, "summary", "spread_mean"), [111, 110, 100, 111]);

    let desk = flood(r#""cedar""#, "copy.txt", "trials: 1");
    desk.sim("a.ron --no-charts").exits(0).says(r#"node 0 is "cedar" in this overlay, but "ash""#);
    flood(r#""cedra""#, "path.txt", "").sim("a.ron").exits(2).says("did you mean `cedar`?");
}

#[test]
fn a_random_source_takes_the_delays_and_the_crashed_sites_along() {
    let desk = flood("Random", "path.txt", "trials: 400");
    desk.sim("a.ron --no-charts").exits(0);
    let spreads = numbers(&desk, "trials", "spread_time");
    assert_eq!(BTreeSet::from_iter(&spreads), BTreeSet::from([&100, &110, &111]));
    assert!((160..240).contains(&spreads.iter().filter(|&&time| time == 111).count()));

    // The source never fails, and from dale all four are reached.
    let desk = flood("Random", "path.txt", r#"failures: Sites(["dale"])"#);
    desk.sim("a.ron --no-charts").exits(0);
    let [spreads, crashed] = ["spread_time", "crashed"].map(|name| numbers(&desk, "trials", name));
    let found = BTreeSet::from_iter(spreads.into_iter().zip(crashed));
    assert_eq!(found, BTreeSet::from([(10, 1), (11, 1), (111, 0)]));
    flood("Random", "copy.txt", "").sim("a.ron --no-charts").says("but not `link_delay`");
}

#[test]
fn files_sweep_and_each_fixes_its_number_of_nodes() {
    let desk = Desk::with(
        r#"(protocol: [Flood(overlay: Graph(file: ["two.txt", "path.txt"])), Gp], trials: 1,
            timing: Async(link_delay: Samples(file: ["one.txt", "ten.txt"])))"#,
    );
    for (name, text) in [("two", "a b\n"), ("path", PATH), ("one", "1\n"), ("ten", "10\n")] {
        desk.write(&format!("{name}.txt"), text);
    }
    desk.sim("a.ron").exits(0);
    assert_eq!(numbers(&desk, "summary", "nodes"), [2, 2, 4, 4, 2, 2, 4, 4]);
    assert_eq!(numbers(&desk, "summary", "spread_mean")[..4], [1, 10, 3, 30]);
    desk.write("a.ron", r#"(protocol: Gp, timing: Async(link_delay: Graph(file: "path.txt")))"#);
    desk.sim("a.ron").exits(2).says("needs `nodes`");
}

#[test]
fn kilometres_and_sites_without_a_node_get_a_warning() {
    let scenario = |failures, scale| {
        let timing = format!(r#"Async(link_delay: Graph(file: "net.csv"{scale}))"#);
        let desk = Desk::with(&format!(
            "(protocol: Gp, nodes: 2, failures: {failures}, timing: {timing})"
        ));
        desk.write("net.csv", "from,to,km\na,b,200\nb,c,300\n");
        desk.sim("a.ron --no-charts").exits(0)
    };
    scenario("None", "").says("`scale: 0.005`");
    scenario(r#"Sites(["a", "c"])"#, ", scale: 0.005").says("no node crashes");
    assert_eq!(scenario(r#"Sites(["b"])"#, ", scale: 0.005").err, "");
}

#[test]
fn formulas_and_curves_come_through_a_merge_and_a_bare_chart_tells_of_lost_points() {
    let desk = Desk::with(
        r#"(protocol: Gp, nodes: [8, 16], rumor_bits: "2 * n", trials: 4, failures: Random("1 / n"),
            timing: [Async(bandwidth: 9), Async(link_delay: "ln(n)")],
            charts: [Chart(name: "c", x: "nodes", y: "spread_mean", curves: "log2(n)", y_max: 4, bare: true)])"#,
    );
    desk.sim("a.ron --out whole").exits(0).says("points lie outside the y axis");
    assert_eq!(desk.column("whole/summary.csv", "rumor_bits"), ["16", "16", "32", "32"]);
    assert!(desk.read("whole/c.svg").contains("log2(n)"));
    desk.sim("a.ron --shard 0/1 --out shard").exits(0);
    desk.sim("merge shard --out merged").exits(0);
    for name in ["summary.csv", "c.svg", "completion.svg"] {
        assert_eq!(desk.read(&format!("merged/{name}")), desk.read(&format!("whole/{name}")));
    }
}
