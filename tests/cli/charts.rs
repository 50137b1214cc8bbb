//! Charts are sound SVG of a modest size, whatever was run.

use super::*;

pub const CHARTS: [&str; 4] = ["completion.svg", "distribution.svg", "spread.svg", "cost.svg"];

/// Makes sure that a drawing is small, parses, and stays within its frame. Returns its text.
#[track_caller]
pub fn inspect(path: &Path) -> String {
    let svg = fs::read_to_string(path).unwrap();
    assert!(svg.len() < 300_000, "{path:?} has {} bytes", svg.len());
    let document = roxmltree::Document::parse(&svg).unwrap();
    let numbers = |text: &str| {
        Vec::from_iter(
            text.split([' ', ','])
                .filter(|word| !word.is_empty())
                .map(|word| word.parse::<f64>().unwrap()),
        )
    };
    let frame = numbers(document.root_element().attribute("viewBox").unwrap());
    for element in document.descendants() {
        let attributes =
            ["points", "x", "y", "cx", "cy"].into_iter().filter_map(|name| element.attribute(name));
        for point in Vec::from_iter(attributes.flat_map(numbers)).chunks(2) {
            assert!(
                (0.0..=frame[2]).contains(&point[0]) && (0.0..=frame[3]).contains(&point[1]),
                "{path:?}: {element:?}"
            );
        }
    }
    let text = Vec::from_iter(
        document
            .descendants()
            .filter(|node| node.is_text())
            .flat_map(|node| node.text().unwrap().split_whitespace()),
    )
    .join(" ");
    assert!(!text.split([' ', '%']).any(|word| ["NaN", "inf"].contains(&word)), "{path:?}: {text}");
    text
}

/// The text of each chart of a run.
fn charts(scenario: &str) -> [String; 4] {
    let desk = Desk::with(scenario);
    desk.sim("a.ron").says("Results:");
    CHARTS.map(|chart| inspect(&desk.path("output/a").join(chart)))
}

#[test]
fn awkward_results_give_sensible_charts() {
    let list = |count: u32| format!("{:?}", Vec::from_iter(1..=count));
    let table = [
        ("protocol: Gp, nodes: 1, trials: 1".into(), "share of trials"),
        ("protocol: [Gp, Push], nodes: [1, 2], trials: 1".into(), "number of nodes"),
        ("protocol: Gp, nodes: 64, timing: Async(link_delay: 0.1)".into(), "mean 1.2 ± 0"),
        (
            "protocol: Gp, nodes: 64, timing: Async(jitter: Pareto(min: 1, shape: 0.01))".into(),
            "99th percentile",
        ),
        (
            "protocol: Gp, nodes: 8, timing: Async(link_delay: [0, 1e-30, 1e30])".into(),
            "link delay",
        ),
        (
            "protocol: Gp, nodes: 8, failures: [None, Random(0.001), Random(0.5)]".into(),
            "logarithmic but for 0",
        ),
        (
            "protocol: [Gp, Xor], nodes: [4, 8], failures: Nodes([1])".into(),
            "Xor, down to a mean of 57.1% informed",
        ),
        ("protocol: Wakeup, nodes: 8, failures: First(1), trials: 2".into(), "no trial finished"),
        (
            "protocol: Wakeup, nodes: [8, 9], failures: First(1), trials: 2".into(),
            "no trial finished",
        ),
        (
            "protocol: Gp, nodes: [8, 16], timing: Async(jitter: [1, 2]), time_unit: \"ms\"".into(),
            "completion time (ms)",
        ),
        (
            "protocol: Gp, nodes: [64, 128], failures: Random(0.5), timing: Rounds".into(),
            // 1 − n · exp(−2.5² / 7 · (log n − 1)), rounded down.
            "Theorem 3.5 (c = 3.5) of Doerr et al.: bounds Gp with probability at least 0.26 to 0.39",
        ),
        (
            "protocol: Gp, nodes: [8, 17], failures: Random(0.5), timing: Rounds".into(),
            "No bound is drawn",
        ),
        ("protocol: Gp, nodes: [1000, 1001, 1002], trials: 1".into(), "1,000 1,001 1,002"),
        ("protocol: Gp, nodes: 99, failures: Nodes([1..=40, 77])".into(), "Nodes([1..=40, 77])"),
        ("protocol: [Gp, Push], nodes: 8".into(), "time until all are informed"),
        ("protocol: [Gp, Mongering], nodes: 8".into(), "completion time"),
        (
            format!(
                "protocol: [Gp, Xor, Push], nodes: {}, trials: 5, failures: Random(0.3), \
                 timing: Async(jitter: {})",
                list(100),
                list(20)
            ),
            "cases are drawn",
        ),
    ];
    for (fields, words) in table {
        let [completion, ..] = charts(&format!("({fields})"));
        assert!(completion.contains(words), "{fields}: {completion}");
    }
}

#[test]
fn a_protocol_cannot_look_fast_by_failing() {
    for sweep in ["nodes: 32", "nodes: [16, 32]"] {
        for text in charts(&format!("(protocol: Xor, {sweep}, failures: Random(0.3))")) {
            let marks = ["left live nodes uninformed", "missed live nodes"];
            assert!(marks.iter().any(|mark| text.contains(mark)), "{text}");
        }
        for text in charts(&format!("(protocol: Wakeup, {sweep}, failures: Random(0.03))")) {
            assert!(text.contains("unfinished"), "{text}");
        }
    }
}

#[test]
fn users_text_stays_text() {
    let desk = Desk::with(
        r#"(title: "</text><script>&\u{1}]]>", time_unit: "<img>", protocol: Gp, nodes: 3) // </pre><script>"#,
    );
    for command in ["run", "replay"] {
        assert!(!desk.sim(&format!("{command} a.ron")).exits(0).out.contains('\u{1}'));
    }
    for drawing in CHARTS.into_iter().chain(["timeline.svg", "tree.svg"]) {
        assert!(inspect(&desk.path("output/a").join(drawing)).contains("</text><script>& ]]>"));
    }
    let page = desk.read("output/a/index.html");
    assert!(["<script", "<img", "src=", "href=\"http"].iter().all(|markup| !page.contains(markup)));
    assert_eq!(page.matches("<svg").count(), 2 * CHARTS.len());
}

#[test]
fn every_protocol_can_be_replayed_and_a_large_trial_is_drawn_as_its_critical_path() {
    let protocols = "[Gp, GpKwise, Wakeup, GpRepair, Xor, XorClocked, Push, Pull, PushPull, \
                     Mongering, Merging, Expander]";
    let desk = Desk::with(&format!(
        "(protocol: {protocols}, nodes: [1, 7, 300], failures: Random(0.3), timing: [Rounds, \
         Async(link_delay: 0)])"
    ));
    for case in 0..72 {
        desk.sim(&format!("replay a.ron --case {case}")).says("Results:");
        for drawing in ["timeline.svg", "tree.svg"] {
            let text = inspect(&desk.path("output/a").join(drawing));
            assert!(case % 6 < 4 || text.contains("only the critical path"), "case {case}: {text}");
        }
    }
}

#[test]
fn the_share_informed_is_charted_if_it_varies() {
    let desk = Desk::with("(protocol: Xor, nodes: 32, failures: Random([0, 0.3]))");
    let chart = desk.path("output/a/share-informed.svg");
    desk.sim("a.ron").exits(0);
    assert!(inspect(&chart).contains("share of live nodes informed"));
    desk.write("a.ron", desk.read("a.ron").replace("Xor", "Gp"));
    desk.sim("a.ron").exits(0);
    assert!(!chart.exists());
}

#[test]
fn each_series_has_a_colour_of_its_own() {
    let desk = Desk::with("(protocol: Mongering(k: 1..=6), nodes: 10..=16, trials: 1)");
    desk.sim("a.ron").exits(0);
    let svg = desk.read("output/a/completion.svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    let lines = series_lines(&document);
    let colours = std::collections::BTreeSet::from_iter(lines.map(|line| line.attribute("stroke")));
    assert_eq!(colours.len(), 6);
}

#[test]
fn many_equal_series_stay_clear_and_no_name_stands_upright() {
    let desk = Desk::with(
        r#"(protocol: [Gp, GpUniform, GpStored, GpKeyed, GpWide, SlurmTree, GpRepair, Tree], nodes: 32,
            failures: Random([0.1, 0.2, 0.3]), trials: 20,
            charts: [Chart(name: "mine", x: "protocol", y: "spread_max")])"#,
    );
    desk.sim("a.ron").exits(0);
    let text = |name: &str| inspect(&desk.path("output/a").join(name));
    assert!(text("share-informed.svg").contains(" 7 7 7 "), "all but `Tree` inform everyone");
    assert!(text("cost.svg").contains("A bar covers all values"));
    assert!(!text("completion.svg").contains("Shading"));
    assert!(!desk.read("output/a/mine.svg").contains("rotate("));
    let heading = "<h2>Time until all are informed, longest, by protocol</h2>";
    assert!(desk.read("output/a/index.html").contains(heading));
}

#[test]
fn a_legend_lists_no_theory_that_lies_beyond_the_axis() {
    let chart = |limit: &str| {
        let desk = Desk::with(&format!(
            r#"(protocol: Gp, nodes: [64, 128], failures: Random(0.5), timing: Rounds, trials: 5,
                charts: [Chart(name: "c", x: "nodes", y: "completion_mean", curves: ["n"], {limit})])"#
        ));
        desk.sim("a.ron").exits(0);
        let text = inspect(&desk.path("output/a/c.svg"));
        ["exact mean", "Theorem 3.5", " n "].map(|key| text.contains(key))
    };
    assert_eq!([chart(""), chart("y_max: 5")], [[true; 3], [false; 3]]);
}
