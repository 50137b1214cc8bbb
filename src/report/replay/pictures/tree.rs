//! `tree.svg`: who informed whom, and when, with failed calls as leaves.

use super::style::{CRITICAL, FAILED, ORDINARY, has_failed};
use crate::numbers::rounded;
use crate::protocol::NodeId;
use crate::report::draw::{
    Align, Canvas, Dash, Font, GREY, INK, LegendKey, Marker, ORANGE, PALE, Pen, Point, WHITE,
    text_width,
};
use crate::report::replay::trial::Replay;
use crate::report::{time_unit, with_unit};
use indexmap::IndexMap;
use std::collections::HashMap;

/// More failed callees of one node than this are drawn as one.
const MAX_FAILED_LEAVES: usize = 5;
const LEVEL: f64 = 66.0;
/// The edges to a node's children part so far below it.
const FORK: f64 = 12.0;
const HALF_HEIGHT: f64 = 11.0;

#[derive(Default)]
struct Vertex {
    label: String,
    /// When it was informed, or the call to it failed.
    time: String,
    is_failure: bool,
    is_crashed: bool,
    /// Whether the edge from its parent is on the critical path.
    is_critical: bool,
    children: Vec<Vertex>,
    /// That of its whole subtree.
    width: f64,
}

impl Vertex {
    fn own_width(&self) -> f64 {
        text_width(&self.label, Font::TICK).max(10.0) + 12.0
    }

    /// The time stands to the right of the edge, so it needs as much room on the left.
    fn with_children(self, children: Vec<Self>) -> Self {
        let own = (self.own_width() + 10.0).max(2.0 * text_width(&self.time, Font::NOTE) + 16.0);
        let width = own.max(children.iter().map(|child| child.width).sum());
        Self { children, width, ..self }
    }

    fn depth(&self) -> usize {
        1 + self.children.iter().map(Self::depth).max().unwrap_or(0)
    }

    fn draw(&self, canvas: &mut Canvas, (x, y): Point) {
        let fork = y + HALF_HEIGHT + FORK;
        let mut left = x - self.children.iter().map(|child| child.width).sum::<f64>() / 2.0;
        let mut critical_ways = Vec::new();
        for child in &self.children {
            let across = left + child.width / 2.0;
            let way = [(x, y + HALF_HEIGHT), (x, fork), (across, fork)];
            canvas.line(way, ORDINARY);
            critical_ways.extend(child.is_critical.then_some(way));
            let pen = match (child.is_critical, child.is_failure) {
                (true, true) => CRITICAL.with(Dash::Dashed),
                (true, false) => CRITICAL,
                (false, true) => FAILED,
                (false, false) => ORDINARY,
            };
            canvas.arrow((across, fork), (across, y + LEVEL - HALF_HEIGHT), pen);
            canvas.text((across + 6.0, fork + 13.0), &child.time, Font::NOTE, Align::Left);
            child.draw(canvas, (across, y + LEVEL));
            left += child.width;
        }
        critical_ways.into_iter().for_each(|way| canvas.line(way, CRITICAL));
        self.draw_box(
            canvas,
            (x, y),
            if self.is_failure { FAILED.with(Dash::Solid) } else { Pen::new(INK, 1.0) },
        );
    }

    fn draw_box(&self, canvas: &mut Canvas, (x, y): Point, pen: Pen) {
        let half = self.own_width() / 2.0;
        let outline = [(-half, -1.0), (half, -1.0), (half, 1.0), (-half, 1.0), (-half, -1.0)]
            .map(|(across, up)| (x + across, y + up * HALF_HEIGHT));
        canvas.area(outline, if self.is_crashed { PALE } else { WHITE }, 1.0);
        canvas.line(outline, pen);
        canvas.text((x, y), &self.label, Font::TICK, Align::Centre);
    }
}

fn leaf(replay: &Replay, node: NodeId) -> Vertex {
    let is_crashed = replay.is_crashed(node);
    Vertex { label: node.to_string(), is_crashed, ..Vertex::default() }.with_children(Vec::new())
}

/// The calls from one node to another that informed it, or else those that failed.
#[derive(Default)]
struct Branch {
    calls: usize,
    is_critical: bool,
    /// When the last of them did so.
    time: f64,
}

/// A node between two of its restarts, with the number of times that it had come up before.
type Life = (NodeId, usize);

fn life(replay: &Replay, node: NodeId, time: f64) -> Life {
    (node, replay.trace.up_times(node).filter(|&up| up <= time).count())
}

/// For each life of a node, its edges in the order of their calls, by child and whether they are failures.
type Edges = HashMap<Life, IndexMap<(Life, bool), Branch>>;

fn edges(replay: &Replay, drawn: &[usize]) -> Edges {
    let mut edges = Edges::new();
    for &index in drawn {
        let call = &replay.trace.calls[index];
        let (child, time) = match (call.informed, call.resolved) {
            (Some((taker, time)), _) => ((life(replay, taker, time), false), time),
            (None, Some((time, _))) if has_failed(call) => (((call.callee, 0), true), time),
            _ => continue,
        };
        let giver = life(replay, call.giver(), call.given_at());
        let edge = edges.entry(giver).or_default().entry(child).or_default();
        edge.calls += 1;
        edge.is_critical |= replay.path.contains(&index);
        edge.time = edge.time.max(time);
    }
    edges
}

/// The subtrees below a node.
fn grow(replay: &Replay, parent: Life, edges: &Edges) -> Vec<Vertex> {
    let own = || edges.get(&parent).into_iter().flatten();
    let failures = || own().filter(|((_, is_failure), _)| *is_failure).map(|(_, edge)| edge);
    let folds = failures().count() > MAX_FAILED_LEAVES;
    let mut children = Vec::from_iter(folds.then(|| {
        let vertex = Vertex {
            label: format!("{} failed calls", failures().map(|edge| edge.calls).sum::<usize>()),
            time: rounded(failures().map(|edge| edge.time).fold(0.0, f64::max), 3),
            is_failure: true,
            is_critical: failures().any(|edge| edge.is_critical),
            ..Vertex::default()
        };
        vertex.with_children(Vec::new())
    }));
    for (&(child, is_failure), &Branch { calls, is_critical, time }) in own() {
        if is_failure && folds {
            continue;
        }
        let (node, _) = child;
        let is_again = !is_failure && replay.informers.of(node).iter().any(|it| it.time < time);
        let label = match calls {
            1 if is_again => format!("{node} again"),
            1 => node.to_string(),
            _ => format!("{node} ×{calls}"),
        };
        let time = rounded(time, 3);
        let vertex = Vertex { label, time, is_failure, is_critical, ..leaf(replay, node) };
        children.push(vertex.with_children(if is_failure {
            Vec::new()
        } else {
            grow(replay, child, edges)
        }));
    }
    children
}

pub(super) fn draw(replay: &Replay) -> String {
    let calls = &replay.trace.calls;
    let mut sheet = replay.sheet();
    let drawn = replay.drawn();
    let first = drawn.first().filter(|_| !replay.is_whole());
    let root = first.map(|&call| life(replay, calls[call].giver(), calls[call].given_at()));
    let root = root.unwrap_or((NodeId::SOURCE, 0));
    let root = leaf(replay, root.0).with_children(grow(replay, root, &edges(replay, &drawn)));
    let left_out = replay.uninformed();
    let (uninformed_count, uninformed): (_, Vec<_>) =
        (left_out.clone().count(), left_out.take(40).map(|node| leaf(replay, node)).collect());

    sheet.explain(LegendKey::line("informs", ORDINARY));
    sheet.explain(LegendKey::line("critical path", CRITICAL));
    if drawn.iter().any(|&call| has_failed(&calls[call]) && !replay.path.contains(&call)) {
        sheet.explain(LegendKey {
            pen: Some(FAILED),
            ..LegendKey::marker("failed call", Marker::Arrowhead, ORANGE)
        });
    }
    if replay.path.iter().any(|&call| has_failed(&calls[call])) {
        sheet.explain(LegendKey::line(
            "failed call on the critical path",
            CRITICAL.with(Dash::Dashed),
        ));
    }
    let unit = time_unit(replay.scenario, replay.in_rounds());
    let time = if replay.in_rounds() { "round in".into() } else { with_unit("time", unit) + " at" };
    sheet.note(format!(
        "Each number beside an arrow is the {time} which a node was informed or a call failed."
    ));
    if replay.record.crashed > 0 {
        sheet.note("Crashed nodes are shaded.");
    }
    if drawn.iter().any(|&call| calls[call].informed.is_none() && !has_failed(&calls[call])) {
        sheet.note(format!("Other {}s that informed nobody are left out.", replay.noun()));
    }
    let width = (root.width + 40.0).max(640.0);
    sheet.render(width, |canvas, top| {
        root.draw(canvas, (width / 2.0, top + HALF_HEIGHT));
        let mut bottom = top + 2.0 * HALF_HEIGHT + (root.depth() - 1) as f64 * LEVEL + 8.0;
        if uninformed_count > 0 {
            let more = if uninformed.len() < uninformed_count {
                format!(" (the first {} of {uninformed_count})", uninformed.len())
            } else {
                String::new()
            };
            canvas.text(
                (14.0, bottom + 12.0),
                &format!("Live nodes left uninformed{more}:"),
                Font::LABEL,
                Align::Left,
            );
            let mut left = width;
            bottom += 22.0;
            for vertex in &uninformed {
                if left + vertex.width > width - 10.0 {
                    left = 10.0;
                    bottom += 28.0;
                }
                vertex.draw_box(
                    canvas,
                    (left + vertex.width / 2.0, bottom - 14.0),
                    Pen::new(GREY, 1.25).with(Dash::Dotted),
                );
                left += vertex.width;
            }
        }
        bottom
    })
}
