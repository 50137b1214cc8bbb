//! Charts of the user's choosing, their formats, `sim plot`, and the tables for a paper.

use super::charts::inspect;
use super::*;

const RUN: &str = "(title: \"Mine\", protocol: [Gp, GpUniform], nodes: [16, 64, 256], trials: 10,
    failures: Random([0.1, 0.2]), timing: Rounds, CHARTS)";
const P99: &str = r#"charts: [Chart(name: "p99", x: "nodes", y: "spread_p99", FIELDS)]"#;

fn with_chart(fields: &str) -> String {
    RUN.replace("CHARTS", &P99.replace("FIELDS", fields))
}

fn find(bytes: &[u8], text: &str) -> bool {
    bytes.windows(text.len()).any(|found| found == text.as_bytes())
}

#[test]
fn plot_gives_the_files_of_a_run_and_leaves_the_trials_alone() {
    let desk = Desk::with(&RUN.replace("CHARTS", ""));
    desk.sim("plot a.ron").exits(2).says("holds no finished run");
    desk.sim("a.ron --seed 4 --trials 12 --no-charts").exits(0);
    let journal = desk.bytes("output/a/trials.journal");

    desk.write("a.ron", with_chart("").replace("trials:", "baseline: GpUniform, trials:"));
    desk.sim("plot a.ron").exits(0).says("12 trials, seed 4").says("Against GpUniform");
    assert_eq!(desk.bytes("output/a/trials.journal"), journal);
    desk.sim("a.ron --seed 4 --trials 12 --out fresh").exits(0);
    let [plotted, fresh] = ["output/a", "fresh"].map(|folder| {
        let mut files = desk.files(folder);
        files.remove("trials.journal");
        files
    });
    assert_eq!(plotted, fresh);
    assert!(plotted.contains_key("p99.svg"));
    desk.sim("a.ron --seed 4 --trials 12 --resume").exits(0).says("144 trials already done");

    for (old, new, words) in
        [("256]", "128]", "nodes 256, not 128"), ("trials:", "seed: 1, trials:", "seed 4, not 1")]
    {
        desk.write("b.ron", desk.read("a.ron").replace(old, new));
        desk.sim("plot b.ron --out output/a").exits(2).says(words);
    }
    desk.sim("a.ron --shard 0/2 --out part").exits(0);
    desk.sim("plot a.ron --out part").exits(2).says("only shard 0/2");
}

#[test]
fn a_scenario_named_plot_still_runs() {
    let desk = Desk::with("");
    desk.write("plot", "(protocol: Gp, nodes: 4)");
    desk.sim("plot").exits(0).says("100 trials");
    desk.sim("plot --trials 3").exits(0).says("3 trials");
    assert!(!desk.sim("plot plot").exits(0).says("3 trials").out.contains("engine"));
}

#[test]
fn a_chart_for_print_has_its_width_and_text_of_eight_points() {
    let fields =
        r#"width: 3.3, bare: true, theory: false, x_label: "n", legend: [("Gp", "plain")]"#;
    let desk = Desk::with(&with_chart(fields));
    desk.sim("a.ron --format svg,pdf,png").exits(0).says("too few trials for this percentile");
    let text = inspect(&desk.path("output/a/p99.svg"));
    assert!(text.contains("plain") && text.contains("Random(0.2)"), "{text}");
    assert!(
        ["Mine", "seed", "Theorem", "too few"].iter().all(|word| !text.contains(word)),
        "{text}"
    );

    let svg = desk.read("output/a/p99.svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert_eq!(document.root_element().attribute("width"), Some("3.3in"));
    let view = document.root_element().attribute("viewBox").unwrap();
    let units: f64 = view.split(' ').nth(2).unwrap().parse().unwrap();
    for size in document.descendants().filter_map(|node| node.attribute("font-size")) {
        assert!((size.parse::<f64>().unwrap() / units * 3.3 * 72.0 - 8.0).abs() < 0.01);
    }
    let pdf = desk.bytes("output/a/p99.pdf");
    assert!(pdf.starts_with(b"%PDF-1.5") && find(&pdf, "/FontFile2") && find(&pdf, "[0 0 237."));
    assert!(!find(&pdf, "/Subtype /Image") && !find(&pdf, "/Subtype/Image"));
    // 3.3 inches at 300 dots each.
    assert_eq!(desk.bytes("output/a/p99.png")[16..20], 990u32.to_be_bytes());

    let before = desk.files("output/a");
    desk.sim("a.ron --format png,pdf,svg --threads 1").exits(0);
    assert_eq!(desk.files("output/a"), before);
}

#[test]
fn charts_of_other_trials_go_and_the_users_files_stay() {
    let desk = Desk::with(&with_chart(""));
    desk.write("output/a/table.tex", "mine");
    desk.sim("a.ron --format pdf").exits(0).says("leave out table.tex");
    assert_eq!(desk.read("output/a/table.tex"), "mine");
    assert!(!desk.path("output/a/p99.svg").exists());

    // The trials are the same, so the PDF is still true.
    desk.sim("plot a.ron").exits(0);
    assert!(desk.path("output/a/p99.pdf").exists());
    let page = desk.read("output/a/index.html");
    let links: Vec<_> =
        page.split("href=\"").skip(1).map(|rest| rest.split('"').next().unwrap()).collect();
    assert!(
        ["p99.svg", "summary.csv", "comparison.csv", "table.md"]
            .iter()
            .all(|file| links.contains(file))
    );
    assert!(
        links.iter().all(|file| desk.path("output/a").join(file).exists())
            && !links.contains(&"table.tex")
    );

    desk.write("output/a/copy.svg", desk.read("output/a/p99.svg"));
    desk.write("a.ron", "(protocol: Gp, nodes: 8)");
    desk.sim("a.ron").exits(0);
    let files = desk.files("output/a");
    assert!(
        ["p99.svg", "p99.pdf", "cost.pdf", "comparison.csv"]
            .iter()
            .all(|&file| !files.contains_key(file))
    );
    assert!(files.contains_key("copy.svg"));

    desk.write("output/a/cost.png", "mine");
    desk.sim("a.ron --format png").exits(2).says("cost.png, which sim did not write");
}

#[test]
fn replays_and_checks_take_formats_too() {
    let desk = Desk::with("(protocol: Xor, nodes: 4, failures: Nodes([1]))");
    desk.sim("replay a.ron --format pdf").exits(0).says("timeline.pdf");
    desk.sim("check a.ron --format png").exits(0);
    let files = desk.files("output/a");
    assert!(
        ["tree.pdf", "counterexample-0-AllInformed.png"]
            .iter()
            .all(|&file| files.contains_key(file))
    );
}

#[test]
fn users_text_stays_text_in_tex_and_markdown() {
    let desk = Desk::with(r#"(protocol: Gp, nodes: 2, time_unit: "\\input{x}%$&_#|*<b>[\n中")"#);
    desk.sim("a.ron --no-charts").exits(0);
    let tex =
        r"\textbackslash{}input\{x\}\%\$\&\_\#$|$*$<$b$>$[ \ifdefined\Umathcode 中\else[U+4E2D]\fi";
    assert!(desk.read("output/a/table.tex").contains(tex));
    assert!(desk.read("output/a/table.md").contains(r"\\input{x}%\$&amp;\_#\|\*&lt;b&gt;\[ 中"));
}

#[test]
fn every_figure_can_be_drawn_against_every_part_of_a_sweep() {
    let desk = Desk::with(MIXED);
    desk.sim("a.ron --no-charts --trials 1").exits(0);
    let header = desk.read("output/a/summary.csv");
    let figures = header.lines().next().unwrap().split(',').skip(5);
    let xs = [
        "protocol",
        "protocol.k",
        "nodes",
        "failures",
        "failures.Random",
        "timing",
        "timing.loss",
        "rumor_bits",
    ];
    let options = [
        "",
        "y_scale: Log, width: 2",
        "panels: []",
        "series: [], height: 0.75",
        "y_min: 1e9",
        "y_max: -1",
        "y_scale: Log, y_max: 1e-9",
    ];
    let charts = figures.cycle().take(56).enumerate().map(|(index, y)| {
        let (x, options) = (xs[index % xs.len()], options[index % options.len()]);
        format!("Chart(name: \"{index}\", x: {x:?}, y: {y:?}, {options})")
    });
    desk.write("a.ron", format!(
        "(protocol: [Wakeup, Mongering(k: 1..=2)], nodes: [1, 5], failures: [None, Random(0.5)], trials: 3,
          timing: [Rounds, Async(detector: Timeout(3), loss: [0, 0.1])], charts: [{}])",
        Vec::from_iter(charts).join(", ")
    ));
    desk.sim("a.ron").exits(3);
    (0..56).for_each(|index| _ = inspect(&desk.path(&format!("output/a/{index}.svg"))));
}
