//! A chart is read as a reader would: from the labels of its ticks to the places of its marks.

use super::*;

/// The labelled ticks of one axis, as pairs of a coordinate and a value.
struct Scale {
    ticks: Vec<(f64, f64)>,
    is_logarithmic: bool,
}

impl Scale {
    /// Where a value belongs, by the outermost ticks.
    fn place(&self, value: f64) -> f64 {
        let scaled = |value: f64| if self.is_logarithmic { value.ln() } else { value };
        let (from, low) = self.ticks[0];
        let (to, high) = self.ticks[self.ticks.len() - 1];
        from + (to - from) * (scaled(value) - scaled(low)) / (scaled(high) - scaled(low))
    }

    #[track_caller]
    fn assert_at(&self, coordinate: f64, value: f64) {
        // Coordinates are whole quarters of a pixel.
        let expected = self.place(value);
        assert!((coordinate - expected).abs() <= 2.0, "{value} is at {coordinate}, not {expected}");
    }
}

/// Makes sure that a chart of one panel has a disc at each point, and its ticks where they belong.
#[track_caller]
fn assert_discs(svg: &str, logarithmic: [bool; 2], points: &[(f64, f64)]) {
    let document = roxmltree::Document::parse(svg).unwrap();
    let number = |node: roxmltree::Node, name| node.attribute(name).unwrap().parse().unwrap();
    let scale = |anchor: &str, coordinate: &'static str, is_logarithmic: bool| {
        let labels = document.descendants().filter(|n| n.attribute("text-anchor") == Some(anchor));
        let tick = |label: roxmltree::Node| {
            Some((number(label, coordinate), label.text()?.trim().replace(',', "").parse().ok()?))
        };
        let scale = Scale { ticks: labels.filter_map(tick).collect(), is_logarithmic };
        assert!(scale.ticks.len() >= 3);
        scale.ticks.iter().for_each(|&(coordinate, value)| scale.assert_at(coordinate, value));
        scale
    };
    let x = scale("middle", "x", logarithmic[0]);
    let y = scale("end", "y", logarithmic[1]);
    assert!(x.place(2.0) > x.place(1.0) && y.place(2.0) < y.place(1.0), "up and to the right");

    // The legend's disc comes after those of the plot.
    let discs: Vec<_> = document.descendants().filter(|node| node.has_tag_name("circle")).collect();
    assert_eq!(discs.len(), points.len() + 1);
    for (&disc, point) in discs.iter().zip(points) {
        x.assert_at(number(disc, "cx"), point.0);
        y.assert_at(number(disc, "cy"), point.1);
    }
}

fn completion_chart(fields: &str) -> String {
    let desk = Desk::with(&format!("(protocol: Gp, trials: 1, {fields})"));
    desk.sim("a.ron").exits(0);
    desk.read("output/a/completion.svg")
}

#[test]
fn marks_lie_at_their_values_on_linear_axes() {
    // Four doublings, each a round trip.
    let chart = completion_chart("nodes: 16, timing: Async(link_delay: [1, 2, 3.5, 5])");
    assert_discs(&chart, [false, false], &[(1.0, 8.0), (2.0, 16.0), (3.5, 28.0), (5.0, 40.0)]);
}

#[test]
fn marks_lie_at_their_values_on_logarithmic_axes() {
    // Lemma 2.2: f + ⌈log(n − f)⌉ rounds.
    let chart = completion_chart("nodes: [9, 65, 513, 4097], failures: First(0.5), timing: Rounds");
    let rounds = [(9.0, 4.0 + 3.0), (65.0, 32.0 + 6.0), (513.0, 256.0 + 9.0), (4097.0, 2060.0)];
    assert_discs(&chart, [true, true], &rounds);
}

#[test]
fn marks_that_coincide_stay_at_their_values() {
    // Without failures both take as long, and `Gp` has the discs.
    let desk = Desk::with(
        "(protocol: [Gp, GpUniform], nodes: 16, trials: 1, timing: Async(link_delay: 1..=3))",
    );
    desk.sim("a.ron").exits(0);
    let chart = desk.read("output/a/completion.svg");
    assert!(chart.contains("Markers that coincide"));
    assert_discs(&chart, [false, false], &[(1.0, 8.0), (2.0, 16.0), (3.0, 24.0)]);
}

#[test]
fn a_mark_beyond_the_limits_is_left_out_and_not_moved() {
    let desk = Desk::with(
        r#"(protocol: Gp, nodes: 16, trials: 1, timing: Async(link_delay: 1..=9), charts: [Chart(
            name: "c", x: "timing.link_delay", y: "completion_max", x_min: 2, y_max: 35, y_min: 10)])"#,
    );
    desk.sim("a.ron").exits(0);
    assert_discs(
        &desk.read("output/a/c.svg"),
        [false, false],
        &[(2.0, 16.0), (3.0, 24.0), (4.0, 32.0)],
    );
}

#[test]
fn a_logarithmic_axis_has_a_tick_above_its_top_point() {
    let chart = completion_chart("nodes: [9, 65, 513, 4097], failures: First(0.5), timing: Rounds");
    // The top point is 2,060.
    assert!(chart.contains("5,000"));
}

/// The coordinates of a line's last point.
fn end_of(line: roxmltree::Node) -> (f64, f64) {
    let last = line.attribute("points").unwrap().split_whitespace().last().unwrap();
    let (x, y) = last.split_once(',').unwrap();
    (x.parse().unwrap(), y.parse().unwrap())
}

#[test]
fn a_trial_that_missed_nodes_is_never_done() {
    let desk = Desk::with("(protocol: Xor, nodes: 8, failures: Random(0.15), trials: 200)");
    desk.sim("a.ron").exits(0);
    let share: f64 = desk.column("output/a/summary.csv", "all_informed")[0].parse().unwrap();
    assert!((0.3..0.8).contains(&share));

    let svg = desk.read("output/a/distribution.svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    let tick = |label: &str| -> f64 {
        let mut texts = document.descendants().filter(|node| node.has_tag_name("text"));
        texts
            .find(|node| node.text().unwrap().trim() == label)
            .unwrap()
            .attribute("y")
            .unwrap()
            .parse()
            .unwrap()
    };
    let scale =
        Scale { ticks: vec![(tick("0%"), 0.0), (tick("100%"), 1.0)], is_logarithmic: false };
    let (_, end) = end_of(series_lines(&document).next().unwrap());
    scale.assert_at(end, share);
}

#[test]
fn a_curve_that_is_never_done_goes_on_beyond_the_last_time() {
    let desk = Desk::with("(protocol: [Gp, Xor], nodes: 8, failures: Nodes([1]), trials: 1)");
    desk.sim("a.ron").exits(0);
    let svg = desk.read("output/a/distribution.svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    let ends = Vec::from_iter(series_lines(&document).take(2).map(|line| end_of(line).0));
    // The only time is `Gp`'s, in the middle of a plot that is over 800 units wide.
    assert!(ends[1] > ends[0] + 400.0, "{ends:?}");
}
