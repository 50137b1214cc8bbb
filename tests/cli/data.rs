//! `sim data`, and what a run says about its data files.

use super::Desk;

const PINGS: &str = "# by day\nday,left,right,min,avg\n2025-01-06,oslo,=lima,1,110\n\
                     2025-01-06,=lima,\"Pune, IN\",2,150\n2025-01-07,\"Pune, IN\",oslo,3,70\n";

fn desk(link_delay: &str) -> Desk {
    let desk = Desk::with(&format!(
        "(protocol: Gp, nodes: 3, trials: 1, timing: Async(link_delay: {link_delay}))"
    ));
    desk.write("pings.csv", PINGS);
    desk
}

#[test]
fn what_is_read_is_shown_and_can_be_saved_as_a_file_that_reads_the_same() {
    let desk = desk("1");
    desk.sim("data pings.csv").exits(2).says("`--column avg`");
    desk.sim("data pings.csv --from 2 --to right --column 5 --round-trip")
        .exits(0)
        .says(r#"Matrix(file: "pings.csv", round_trip: true, column: 5, from: 2, to: "right")"#)
        .says("least 35, median 55, greatest 75")
        .says("skipped    1 comment");
    let clean = desk.sim("data pings.csv --column avg --csv").exits(0).out;
    assert_eq!(
        clean,
        ",oslo,\" =lima\",\"Pune, IN\"\noslo,0,110,70\n\" =lima\",110,0,150\n\"Pune, IN\",70,150,0\n"
    );
    desk.write("clean.csv", &clean);
    let again = desk.sim("data clean.csv --csv").exits(0);
    assert_eq!((again.out, again.err), (clean, String::new()));

    let samples = desk.sim("data pings.csv --as samples --column min --csv").exits(0);
    assert_eq!(samples.out, "value\n1\n2\n3\n");
    desk.sim("data pings.csv --as samples --from 2").exits(2).says("no use for `--from`");
}

#[test]
fn the_page_says_what_was_read_also_after_a_merge() {
    let desk = desk(r#"Matrix(file: "pings.csv", column: "avg")"#);
    desk.sim("a.ron --shard 0/1 --out shard").exits(0);
    std::fs::remove_file(desk.path("pings.csv")).unwrap();
    desk.sim("merge shard --out all").exits(0);
    let page = desk.read("all/index.html");
    assert!(
        page.contains("sites: 3 (oslo, =lima, Pune, IN) · values: least 70, median 110"),
        "{page}"
    );
}

/// The source calls twice, and each call takes a request and a reply.
#[test]
fn samples_of_round_trips_are_halved_and_a_file_may_have_a_no_break_space_in_its_name() {
    let desk =
        desk("Samples(file: \"my\u{a0}pings\", column: \"round\u{a0}trip\", round_trip: true)");
    desk.write("my\u{a0}pings", "id,round trip\n1,10 ms\n");
    desk.sim("a.ron").exits(0);
    let summary: serde_json::Value =
        serde_json::from_str(&desk.read("output/a/summary.json")).unwrap();
    assert_eq!(summary["cases"][0]["completion_mean"], 20.0);

    desk.write("b.ron", desk.read("a.ron").replace("trials", "time_unit: \"s\", trials"));
    desk.sim("b.ron").exits(0).says("are in ms, and are not converted to s");
}

#[test]
fn a_scenario_named_data_still_runs() {
    let desk = Desk::with("");
    desk.write("data", "(protocol: Gp, nodes: 4)");
    desk.sim("data").exits(0).says("100 trials");
}

#[test]
fn speed_is_said_to_have_no_effect_only_for_protocols_on_which_it_has_none() {
    let desk = Desk::with("");
    let listing = desk.sim("protocols").out;
    let names: Vec<_> = listing
        .lines()
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| name.starts_with(char::is_uppercase))
        .collect();
    let mut warned = 0;
    for name in names {
        desk.write(
            "a.ron",
            format!("(protocol: {name}, nodes: 16, trials: 3, timing: Async(speed: [1, 0.01]))"),
        );
        let ran = desk.sim("a.ron --no-charts");
        let summary: serde_json::Value =
            serde_json::from_str(&desk.read("output/a/summary.json")).unwrap();
        let [quick, slow] = [0, 1].map(|case| &summary["cases"][case]["completion_mean"]);
        if ran.err.contains("has no effect") {
            assert_eq!(quick, slow, "{name}");
            warned += 1;
        }
    }
    assert!(warned >= 15, "{listing}");
}

#[test]
fn a_graph_that_is_scaled_to_another_unit_gets_no_warning() {
    let scenario = |scale| {
        format!(
            r#"(protocol: Gp, nodes: 2, time_unit: "s", timing: Async(link_delay: Graph(file: "g.gml"{scale})))"#
        )
    };
    let desk = Desk::with(&scenario(""));
    desk.write(
        "g.gml",
        r#"graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 latency "10 ms" ] ]"#,
    );
    desk.sim("a.ron --no-charts").exits(0).says("not converted");
    desk.write("a.ron", scenario(", scale: 0.001"));
    assert_eq!(desk.sim("a.ron --no-charts").exits(0).err, "");
}
