//! The drawing of a counterexample: a line for each node, downwards, with the steps beside them.

use crate::engine::explorer::{Counterexample, StepKind};
use crate::numbers::counted;
use crate::prose::shorten;
use crate::protocol::{NodeId, Property};
use crate::report::draw::{
    Align, BLUE, Canvas, Dash, Font, GREEN, GREY, INK, LegendKey, Marker, ORANGE, PALE, Pen, Sheet,
    text_width,
};
use crate::scenario::Coordinates;
use indexmap::IndexSet;

/// Of a longer counterexample, the last steps are drawn.
const MAX_STEPS: usize = 80;
const MAX_NODES: usize = 24;

const ROW: f64 = 22.0;
const COLUMN: f64 = 42.0;

const ALIVE: Pen = Pen::new(PALE, 1.5);
const INFORMED: Pen = Pen::new(GREEN, 2.0);
const REQUEST: Pen = Pen::new(INK, 1.25);
const REPLY: Pen = Pen::new(GREY, 1.25).with(Dash::Dotted);
const MESSAGE: Pen = Pen::new(BLUE, 1.25);
const FAILURE: Pen = Pen::new(ORANGE, 1.25).with(Dash::Dashed);
const NOT_TAKEN: Pen = REQUEST.with(Dash::Dashed);

/// `choices` says with which random choices it was found.
pub(crate) fn draw(
    label: &Coordinates,
    property: Property,
    found: &Counterexample,
    choices: &str,
) -> String {
    let first = found.steps.len().saturating_sub(MAX_STEPS);
    let steps = &found.steps[first..];
    let mut nodes: IndexSet<_> = (0..label.nodes).map(NodeId).collect();
    if nodes.len() > MAX_NODES {
        nodes = steps.iter().rev().map(|step| step.node).collect();
        nodes.truncate(MAX_NODES);
        nodes.sort();
    }
    let diagram = Diagram { property, found, first, nodes };
    let mut sheet = Sheet {
        title: format!("Counterexample to {property}"),
        subtitle: format!("{label}{choices}"),
        legend: diagram.legend(),
        ..Sheet::default()
    };
    sheet.note(format!("So {}.", shorten(&found.conclusion, 400)));
    if first > 0 || diagram.nodes.len() < label.nodes as usize {
        sheet.note(format!(
            "Only the last {} and {} are drawn.",
            counted(steps.len() as u64, "step"),
            counted(diagram.nodes.len() as u64, "node")
        ));
    }
    let right = |number| diagram.captions_left() + text_width(&diagram.caption(number), Font::TICK);
    let width = (first..found.steps.len()).map(|number| right(number) + 14.0).fold(560.0, f64::max);
    sheet.render(width, |canvas, top| {
        diagram.draw_nodes(canvas, top);
        (first..found.steps.len()).for_each(|number| diagram.draw_step(canvas, top, number));
        diagram.y(top, found.steps.len()) + 12.0
    })
}

struct Diagram<'a> {
    property: Property,
    found: &'a Counterexample,
    /// The first step that is drawn.
    first: usize,
    nodes: IndexSet<NodeId>,
}

impl Diagram<'_> {
    fn x(&self, node: NodeId) -> Option<f64> {
        self.nodes.get_index_of(&node).map(|column| 70.0 + COLUMN * column as f64)
    }

    fn y(&self, top: f64, step: usize) -> f64 {
        top + 30.0 + ROW * step.saturating_sub(self.first) as f64
    }

    fn captions_left(&self) -> f64 {
        64.0 + COLUMN * self.nodes.len() as f64
    }

    fn caption(&self, number: usize) -> String {
        format!("{}. {}", number + 1, shorten(&self.found.steps[number].text, 90))
    }

    /// The calls of a step whose requests no later step takes.
    fn calls_not_taken(&self, number: usize) -> impl Iterator<Item = (NodeId, NodeId)> {
        let steps = &self.found.steps[number..];
        steps[0].calls.iter().copied().filter(move |&(caller, callee)| {
            !steps
                .iter()
                .any(|later| later.node == callee && later.origin == Some((caller, number)))
        })
    }

    fn legend(&self) -> Vec<LegendKey> {
        let Self { property, found, first, .. } = *self;
        let has = |kind| found.steps[first..].iter().any(|step| step.kind == kind);
        let has_untaken =
            (first..found.steps.len()).any(|number| self.calls_not_taken(number).next().is_some());
        let keys = [
            (true, LegendKey::marker("learns the rumor", Marker::Disc, GREEN)),
            (has(StepKind::Request), LegendKey::line("request", REQUEST)),
            (has(StepKind::Reply), LegendKey::line("reply", REPLY)),
            (has(StepKind::Message), LegendKey::line("message", MESSAGE)),
            (has(StepKind::Failure), LegendKey::marker("failure", Marker::Diamond, ORANGE)),
            (
                has(StepKind::Crash) || !found.crashed.is_empty(),
                LegendKey::marker("crashes", Marker::Cross, INK),
            ),
            (has(StepKind::ComeUp), LegendKey::marker("comes up", Marker::Triangle, INK)),
            (has_untaken, LegendKey::line("request not taken", NOT_TAKEN)),
            (
                property == Property::AllInformed,
                LegendKey::marker("left uninformed", Marker::Ring, INK),
            ),
        ];
        keys.into_iter().filter_map(|(is_used, key)| is_used.then_some(key)).collect()
    }

    fn draw_nodes(&self, canvas: &mut Canvas, top: f64) {
        let Self { property, found, .. } = *self;
        let y = |step| self.y(top, step);
        canvas.text((14.0, top + 8.0), "node", Font::LABEL, Align::Left);
        for (node, x) in self.nodes.iter().filter_map(|&node| Some((node, self.x(node)?))) {
            canvas.text((x, top + 8.0), &node.to_string(), Font::HEADING, Align::Centre);
            let line = |canvas: &mut Canvas, from: Option<usize>, to, pen| {
                from.into_iter().for_each(|from| canvas.line([(x, y(from)), (x, y(to))], pen));
            };
            // The steps from which the node is up, and from which it has the rumor.
            let mut up = (!found.crashed.contains(&node)).then_some(0);
            let mut informed = (node == NodeId::SOURCE).then_some(0);
            let mut markers = Vec::from_iter(informed.map(|step| (step, Marker::Disc, GREEN)));
            markers.extend(up.is_none().then_some((0, Marker::Cross, INK)));
            for (number, step) in found.steps.iter().enumerate().filter(|it| it.1.node == node) {
                if step.kind == StepKind::Crash {
                    line(canvas, up.take(), number, ALIVE);
                    line(canvas, informed.take(), number, INFORMED);
                    markers.push((number, Marker::Cross, INK));
                } else if step.kind == StepKind::ComeUp {
                    up = Some(number);
                    markers.push((number, Marker::Triangle, INK));
                } else if step.informs {
                    informed = Some(number);
                    markers.push((number, Marker::Disc, GREEN));
                }
            }
            line(canvas, up, found.steps.len(), ALIVE);
            line(canvas, informed, found.steps.len(), INFORMED);
            if property == Property::AllInformed && found.uninformed.contains(&node) {
                markers.push((found.steps.len(), Marker::Ring, INK));
            }
            for (step, marker, colour) in markers {
                canvas.marker((x, y(step)), marker, colour);
            }
        }
    }

    fn draw_step(&self, canvas: &mut Canvas, top: f64, number: usize) {
        let step = &self.found.steps[number];
        let y = self.y(top, number);
        canvas.text((self.captions_left(), y), &self.caption(number), Font::TICK, Align::Left);
        let Some(here) = self.x(step.node).map(|x| (x, y)) else { return };
        match step.kind {
            StepKind::Round => {
                let across = [(56.0, y), (self.captions_left() - 20.0, y)];
                canvas.line(across, Pen::new(GREY, 0.75).with(Dash::Dashed));
            }
            StepKind::Failure => canvas.marker(here, Marker::Diamond, ORANGE),
            StepKind::Local if number > 0 => canvas.disc(here, 2.5, INK),
            _ => {}
        }
        if let Some((node, earlier)) = step.origin
            && let Some(x) = self.x(node)
        {
            let pen = match step.kind {
                StepKind::Request => REQUEST,
                StepKind::Reply => REPLY,
                StepKind::Message => MESSAGE,
                _ => FAILURE,
            };
            canvas.arrow((x, self.y(top, earlier)), here, pen);
        }
        // These are drawn part of their way.
        for (caller, callee) in self.calls_not_taken(number) {
            if let Some((from, to)) = self.x(caller).zip(self.x(callee)) {
                let end = (to - (to - from).signum() * 9.0, y + 0.6 * ROW);
                canvas.arrow((from, y), end, NOT_TAKEN);
            }
        }
    }
}
