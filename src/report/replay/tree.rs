//! `tree.svg`: who informed whom, with failed calls as leaves.

use super::{CRITICAL, FAILED, ORDINARY, Replay, has_failed};
use crate::protocol::NodeId;
use crate::report::draw::{
    Align, Canvas, Dash, Font, GREY, INK, Key, Marker, ORANGE, PALE, Pen, Point, WHITE, text_width,
};
use indexmap::IndexMap;

/// More failed callees of one node than this are drawn as one.
const MAX_FAILED_LEAVES: usize = 5;
const LEVEL: f64 = 54.0;
const HALF_HEIGHT: f64 = 11.0;

struct Vertex {
    label: String,
    is_failure: bool,
    is_crashed: bool,
    /// Whether the edge from its parent is on the critical path.
    is_critical: bool,
    children: Vec<Vertex>,
}

impl Vertex {
    fn own_width(&self) -> f64 {
        text_width(&self.label, Font::TICK).max(10.0) + 12.0
    }

    fn children_width(&self) -> f64 {
        self.children.iter().map(Self::width).sum()
    }

    fn width(&self) -> f64 {
        self.children_width().max(self.own_width() + 10.0)
    }

    fn depth(&self) -> usize {
        1 + self.children.iter().map(Self::depth).max().unwrap_or(0)
    }

    fn draw(&self, canvas: &mut Canvas, (x, y): Point) {
        let mut left = x - self.children_width() / 2.0;
        for child in &self.children {
            let place = (left + child.width() / 2.0, y + LEVEL);
            let pen = if child.is_critical {
                CRITICAL
            } else if child.is_failure {
                FAILED
            } else {
                ORDINARY
            };
            canvas.arrow(
                (x, y + HALF_HEIGHT),
                (place.0, place.1 - HALF_HEIGHT),
                if child.is_failure { pen.with(Dash::Dashed) } else { pen },
            );
            child.draw(canvas, place);
            left += child.width();
        }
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
    Vertex {
        label: node.to_string(),
        is_failure: false,
        is_crashed: replay.is_crashed(node),
        is_critical: false,
        children: Vec::new(),
    }
}

/// The subtree of the nodes that `node` informed by any of the calls `drawn`, in the order of those
/// calls.
fn grow(replay: &Replay, node: NodeId, drawn: &[usize]) -> Vertex {
    let calls = &replay.trace.calls;
    // For each child: whether it is a failure, its calls, and whether one of them is critical.
    let mut edges: IndexMap<(NodeId, bool), (usize, bool)> = IndexMap::new();
    for &index in drawn {
        let call = &calls[index];
        let child = match call.informed {
            Some((taker, _)) if taker != node && [call.caller, call.callee].contains(&node) => {
                (taker, false)
            }
            None if call.caller == node && has_failed(call) => (call.callee, true),
            _ => continue,
        };
        let (count, is_critical) = edges.entry(child).or_default();
        *count += 1;
        *is_critical = *is_critical || replay.path.contains(&index);
    }
    let failures = || edges.iter().filter(|((_, is_failure), _)| *is_failure).map(|(_, edge)| edge);
    let folds = failures().count() > MAX_FAILED_LEAVES;
    let mut children = Vec::from_iter(folds.then(|| Vertex {
        label: format!("{} failed calls", failures().map(|edge| edge.0).sum::<usize>()),
        is_failure: true,
        is_crashed: false,
        is_critical: failures().any(|edge| edge.1),
        children: Vec::new(),
    }));
    for (&(child, is_failure), &(count, is_critical)) in
        edges.iter().filter(|((_, is_failure), _)| !(folds && *is_failure))
    {
        let vertex = if is_failure { leaf(replay, child) } else { grow(replay, child, drawn) };
        children.push(Vertex {
            label: if count > 1 { format!("{child} ×{count}") } else { vertex.label.clone() },
            is_failure,
            is_critical,
            ..vertex
        });
    }
    Vertex { children, ..leaf(replay, node) }
}

pub(super) fn draw(replay: &Replay) -> String {
    let calls = &replay.trace.calls;
    let mut sheet = replay.sheet();
    let drawn: Vec<usize> =
        if replay.is_readable() { (0..calls.len()).collect() } else { replay.path.clone() };
    let giver = |&call: &usize| {
        if calls[call].informed.is_some_and(|(taker, _)| taker == calls[call].caller) {
            calls[call].callee
        } else {
            calls[call].caller
        }
    };
    let root = grow(
        replay,
        drawn.first().filter(|_| !replay.is_readable()).map_or(NodeId::SOURCE, giver),
        &drawn,
    );
    let left_out = (0..replay.nodes())
        .map(NodeId)
        .filter(|&node| !replay.is_crashed(node) && replay.informed_at(node).is_none());
    let (uninformed_count, uninformed): (_, Vec<_>) =
        (left_out.clone().count(), left_out.take(40).map(|node| leaf(replay, node)).collect());

    sheet.explain(Key::line("informs", ORDINARY));
    sheet.explain(Key::line("critical path", CRITICAL));
    if drawn.iter().any(|&call| has_failed(&calls[call])) {
        sheet.explain(Key {
            pen: Some(FAILED),
            ..Key::marker("failed call", Marker::Arrowhead, ORANGE)
        });
    }
    if replay.path.iter().any(|&call| has_failed(&calls[call])) {
        sheet.explain(Key::line("failed call on the critical path", CRITICAL.with(Dash::Dashed)));
    }
    if replay.record.crashed > 0 {
        sheet.note("Crashed nodes are shaded.");
    }
    if drawn.iter().any(|&call| calls[call].informed.is_none() && !has_failed(&calls[call])) {
        sheet.note(format!("Other {}s that informed nobody are left out.", replay.noun()));
    }
    let width = (root.width() + 40.0).max(640.0);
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
                if left + vertex.width() > width - 10.0 {
                    left = 10.0;
                    bottom += 28.0;
                }
                vertex.draw_box(
                    canvas,
                    (left + vertex.width() / 2.0, bottom - 14.0),
                    Pen::new(GREY, 1.25).with(Dash::Dotted),
                );
                left += vertex.width();
            }
        }
        bottom
    })
}
