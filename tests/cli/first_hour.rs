//! What a newcomer meets: the terminal, the guides, the examples and a first check.

use super::*;

fn widest(text: &str) -> usize {
    text.lines().map(|line| line.chars().count()).max().unwrap()
}

#[test]
fn all_output_fits_the_width_and_no_label_is_lost() {
    let protocol = "GpKwise(max_crashed: 0.25, family: SwapOrNot)";
    let desk = Desk::with(&format!(
        "(protocol: [Gp, {protocol}], nodes: [4, 5], failures: [Random(0.3), Exactly(0.3)], trials: 3,
          timing: [Rounds, Async(jitter: Uniform(min: [0, 1], max: 2), detector: After([5, 9]))])"
    ));
    desk.write(
        "b.ron",
        format!("(protocol: [Gp, {protocol}], nodes: 5, failures: Random(0.3), timing: Rounds)"),
    );
    let commands = [
        "a.ron",
        "a.ron -v",
        "check a.ron",
        "replay a.ron --case 1",
        "law b.ron",
        "worst b.ron --budget 20",
    ];
    let guides = ["protocols", "protocols GossipSub", "examples"];
    for width in [40, 60, 80, 200] {
        let sim = |words: &str| {
            Ran::from(desk.command(words).env("COLUMNS", width.to_string()).output().unwrap())
                .exits(0)
        };
        for words in commands.map(|words| format!("{words} --no-charts")) {
            let ran = sim(&words);
            assert!(widest(&ran.out) <= width, "{words}\n{}", ran.out);
            if !words.starts_with("replay") {
                ran.says("0.25, family: SwapOrNot)");
            }
        }
        for words in guides {
            let text = sim(words).out;
            assert!(widest(&text) <= width, "{text}");
        }
    }
}

#[test]
fn the_largest_width_gives_the_output_of_a_wide_terminal() {
    let desk = Desk::with("(protocol: [Gp, Push], nodes: 3, trials: 3)");
    for words in ["a.ron --no-charts", "replay a.ron --no-charts", "protocols Gp"] {
        let [wide, largest] = [10_000, usize::MAX].map(|width| {
            let output = desk.command(words).env("COLUMNS", width.to_string()).output();
            Ran::from(output.unwrap()).exits(0).out
        });
        assert_eq!(largest, wide, "{words}");
    }
}

#[test]
fn only_verbose_shows_the_engine_every_column_and_what_was_never_promised() {
    let desk =
        Desk::with("(protocol: [Push, GpUniform(encoding: Incidence)], nodes: [8, 9], trials: 3)");
    let plain = desk.sim("a.ron --no-charts").exits(0).says("--verbose shows").out;
    let verbose = desk.sim("a.ron --no-charts --verbose").exits(0).out;
    for word in ["engine", "queue", "verdict", "Terminates"] {
        assert!(verbose.contains(word) && !plain.contains(word), "{word}\n{plain}{verbose}");
    }
    let plain = desk.sim("check a.ron --nodes 3").exits(0).out;
    let verbose = desk.sim("check a.ron --nodes 3 --verbose").exits(0).out;
    assert!(verbose.contains("violated") && !plain.contains("violated"), "{plain}{verbose}");
}

#[test]
fn after_the_fastest_protocol_the_first_sentence_says_whether_everyone_was_informed() {
    let first_sentence = |fields: &str| {
        let desk = Desk::with(&format!("(nodes: 8, trials: 2, {fields})"));
        let out = desk.sim("a.ron").out;
        let sentence = out.split("\n\n").nth(if fields.contains("[Gp,") { 2 } else { 1 }).unwrap();
        assert!(desk.read("output/a/index.html").contains(sentence.lines().next().unwrap()));
        unwrapped(sentence)
    };
    assert_eq!(
        first_sentence("protocol: Push"),
        "Every live node was informed in each of the 2 trials."
    );
    // Without node 1, the hypercube loses 3, 5 and 7.
    assert_eq!(
        first_sentence("protocol: [Gp, Xor], failures: Nodes([1])"),
        "Not every live node was informed. Xor informed 57.1% of them on average, and missed some \
         in 2 of 2 trials (case 1). Nobody was missed in case 0."
    );
    assert!(
        first_sentence("protocol: Wakeup, failures: Nodes([1])").starts_with("No trial finished")
    );
    assert!(
        first_sentence("protocol: [Gp, Wakeup], failures: Nodes([1])")
            .ends_with("2 did not finish.")
    );
}

#[test]
fn a_near_miss_gets_the_name_that_was_meant() {
    let desk = Desk::with("");
    desk.write("first.ron", "");
    desk.write("t.ron", "");
    for (words, remedy) in [
        ("exmaples", "`sim examples`?"),
        ("protocol Gp", "`sim protocols`?"),
        ("rn a.ron", "`sim run`?"),
        ("xyzzy a.ron", "the commands are run, plot"),
        ("protocols GpUnifrom", "`GpUniform`?"),
        ("frist.ron", "did you mean first.ron?"),
        ("new x --from datacentre", "`datacenter`?"),
    ] {
        desk.sim(words).exits(2).says(remedy);
    }
    desk.write("examples", "(protocol: Gp, nodes: 4)");
    desk.sim("examples --no-charts").exits(0).says("Every promise held");
    desk.sim("examples").exits(0).says("Every promise held");
}

#[cfg(unix)]
#[test]
fn the_commands_that_errors_print_lead_to_a_result() {
    let desk = Desk::with("");
    let follow = |words: &str| desk.shell(desk.sim(words).exits(2).err.lines().last().unwrap());
    follow("check scenarios/check-clock.ron").exits(0);
    desk.sim("check scenarios/check-clock.ron").exits(0);
    desk.sim("new mine").exits(0);
    desk.sim("check --nodes 99 mine.ron --dice all")
        .says("check mine.ron --dice all --nodes 2..=3");
    follow("check mine.ron").exits(0).says("Push, 3 nodes").says("Every promise holds");
}

#[test]
fn an_example_comes_with_its_data_and_replaces_none_of_the_users() {
    let desk = Desk::with("");
    let data = "lab/data/made-up-regions.csv";
    desk.sim("new lab/one --from regions").exits(0).says(data);
    desk.sim("new lab/two --from scenarios/regions.ron").exits(0);
    desk.write(data, "mine");
    desk.sim("new lab/three --from regions").exits(2).says("is not the example's");
    assert_eq!(desk.read(data), "mine");
    assert!(!desk.path("lab/three.ron").exists());
    desk.sim("new lab/ --from loss").exits(0).says("lab/loss.ron");
    desk.sim("new --from check-gp").exits(0).says("check check-gp.ron");
}

#[test]
fn a_check_at_another_size_is_that_of_a_scenario_of_that_size() {
    let scenario = |nodes, rest| format!("(protocol: Gp, nodes: {nodes}, {rest})");
    let charted =
        r#"failures: Random(0.1), charts: [Chart(name: "c", x: "nodes", y: "spread_max")]"#;
    let desk = Desk::with(&scenario("[100, 200]", charted));
    desk.write("b.ron", scenario("5", "failures: Random(0.1)"));
    desk.sim("check a.ron --nodes 5").exits(0).says("16 initial crash sets");
    desk.sim("check b.ron").exits(0);
    assert_eq!(desk.files("output/a"), desk.files("output/b"));

    desk.write("a.ron", scenario("100", "failures: Nodes([50])"));
    desk.sim("check a.ron --nodes 5")
        .exits(2)
        .says("a.ron:1:")
        .says("--nodes has set the size to 5");
    desk.write("a.ron", scenario("100", "failures: Midrun(fraction: 0.1, at: 1)"));
    desk.sim("check a.ron --nodes 4").exits(0).says("no node fails in case 0");
}

#[test]
fn a_starter_of_a_protocol_has_its_name_and_knows_where_rumorsim_is() {
    let desk = Desk::with("");
    desk.sim("new my-relay --protocol python")
        .exits(0)
        .says("--protocols my-relay.py my-relay.ron");
    assert!(desk.read("my-relay.py").contains("class MyRelay(rumorsim.Protocol)"));
    desk.sim("new my-relay --protocol python").exits(2).says("exists already");
    desk.sim("my-relay.ron --protocols my-relay.py").exits(2).says("pip install");

    desk.sim("new mine --protocol rust").exits(2).says("--rumorsim");
    desk.sim("new mine --protocol rust --rumorsim nowhere").exits(2).says("no Cargo.toml");
    for (name, reason) in [("gp", "is taken"), ("context", "is taken"), ("9x", "with a letter")] {
        desk.sim(&format!("new {name} --protocol rust --rumorsim file:///r")).exits(2).says(reason);
        assert!(!desk.path(name).exists());
    }
    desk.sim("new mine --protocol rust --rumorsim file:///r").exits(0).says("cargo run");
    assert!(desk.read("mine/Cargo.toml").contains("git = \"file:///r\""));
    assert!(desk.read("mine/src/main.rs").contains("with::<Mine>()"));
}
