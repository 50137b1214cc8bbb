//! Restarts, failures together, retries and partitions, through the commands.

use super::Desk;
use super::charts::inspect;
use super::replays::told;

#[test]
fn a_replay_tells_restarts_and_retries() {
    let scenario = "(protocol: Gp, nodes: 2, failures: Restart(count: 1, at: 2, down: 1), timing: \
        Async(detector: Timeout(3), retries: 1, partition: Split(share: 0.5, one_way: true, until: 2)))";
    assert_eq!(
        told(scenario)[1..],
        [
            "time 1: 0's call reaches 1, which is informed",
            "time 2: 1 crashes",
            "time 3: 1 comes up, without the rumor",
            "time 3: 0 sends its request to 1 again",
            "time 4: 0's call reaches 1, which is informed",
            "time 5: 1's reply reaches 0; 0 is done",
        ]
    );
    let desk = Desk::with(scenario);
    desk.sim("replay a.ron").exits(0).says("Every live node was informed by time 4");
    assert_eq!(desk.column("output/a/calls.csv", "retries"), ["1"]);
    assert!(desk.read("output/a/nodes.csv").ends_with("\n1,4.0,0,1,,3.0\n"));

    desk.write("a.ron", scenario.replace("at: 2", "at: 20"));
    desk.sim("replay a.ron").exits(0).says("Live node 1 ended without the rumor");
    assert!(desk.read("output/a/nodes.csv").ends_with("\n1,,,,,21.0\n"));
}

#[test]
fn nodes_that_inform_each_other_in_turn_are_drawn_again() {
    let desk = Desk::with(
        "(protocol: PushPull, nodes: 12, timing: Rounds, \
         failures: Restart(fraction: 1.0, at: Uniform(min: 4, max: 20), down: 1))",
    );
    desk.sim("replay a.ron --whole").exits(0);
    assert!(desk.column("output/a/nodes.csv", "hops").iter().all(|hops| !hops.is_empty()));
    assert!(desk.read("output/a/tree.svg").contains(" again"));
    inspect(&desk.path("output/a/tree.svg"));
    inspect(&desk.path("output/a/timeline.svg"));
}

#[test]
fn the_numbers_of_all_sweep_and_have_paths() {
    let desk = Desk::with(
        "(protocol: Push, nodes: 21, trials: 2, \
         failures: All([First([0.1, 0.2]), Restart(count: 3, at: 2, down: [1, 4])]), \
         charts: [Chart(name: \"down\", x: \"failures.All.2.down\", y: \"spread_mean\")])",
    );
    desk.sim("a.ron").exits(0);
    let column = |name| desk.column("output/a/summary.csv", name);
    assert_eq!(column("failures.All.1.First"), ["0.1", "0.1", "0.2", "0.2"]);
    assert_eq!(column("failures.All.2.down"), ["1.0", "4.0", "1.0", "4.0"]);
    assert!(desk.read("output/a/down.svg").contains("time for which a node is down"));
    desk.sim("law a.ron").exits(2);

    desk.write("a.ron", "(protocol: GpAnytime, nodes: 4, timing: Rounds, failures: All([Nodes([3]), Midrun(count: 1, at: 2)]))");
    desk.sim("check a.ron")
        .exits(0)
        .says("with just node 3 crashed and up to 1 node crashing at any moment");
}

#[test]
fn a_partition_can_name_its_side_by_sites() {
    let scenario = |split: &str| {
        format!(
            "(protocol: Flood(overlay: Complete), nodes: 9, trials: 1, \
             timing: Async(link_delay: Matrix(file: \"m.csv\"), partition: Split({split})))"
        )
    };
    let desk = Desk::with("");
    desk.write("m.csv", ",a,b,c\na,0,1,1\nb,1,0,1\nc,1,1,0\n");
    let table = [
        ("sites: [\"B\"]", "6"),
        ("sites: [\"b\", \"c\"], one_way: true", "9"),
        ("sites: [\"a\"], one_way: true", "3"),
    ];
    for (split, informed) in table {
        desk.write("a.ron", scenario(split));
        desk.sim("a.ron --no-charts").exits(0);
        assert_eq!(desk.column("output/a/trials.csv", "informed"), [informed], "{split}");
    }
    // The stored trials depend on which site has the name.
    desk.write("m.csv", ",b,a,c\nb,0,1,1\na,1,0,1\nc,1,1,0\n");
    desk.sim("plot a.ron").exits(2).says("m.csv");
    desk.write("a.ron", scenario("sites: [\"d\"]"));
    desk.sim("a.ron").exits(2).says("has no site \"d\"");
    desk.write("a.ron", scenario("sites: [\"a\", \"b\", \"c\"]"));
    desk.sim("a.ron --no-charts --out all").exits(0).says("splits nothing");
}

#[test]
fn loss_needs_a_timeout_only_where_a_protocol_calls() {
    for (protocols, code) in [
        ("Tree, Flood, Memberlist, GossipSub(lazy: 0)", 0),
        ("Tree, GossipSub", 2),
        ("Memberlist(push_pull: 30000)", 2),
    ] {
        let scenario = format!("(protocol: [{protocols}], nodes: 9, timing: Async(loss: 0.1))");
        let ran = Desk::with(&scenario).sim("a.ron --trials 2 --no-charts").exits(code);
        assert_eq!(ran.err.contains("`loss` needs a `Timeout`"), code == 2);
    }
}
