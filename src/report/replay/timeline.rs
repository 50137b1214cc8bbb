//! `timeline.svg`: a line for each node, and an arrow for each message.

use super::{CRITICAL, FAILED, ORDINARY, Replay, has_failed};
use crate::engine::CallEnd;
use crate::protocol::NodeId;
use crate::report::draw::{
    Axis, Dash, GREEN, INK, Key, Mark, Marker, ORANGE, Panel, Pen, draw_panels,
};
use crate::report::{time_unit, with_unit};
use indexmap::IndexSet;

const INFORMED: Pen = Pen::new(GREEN, 2.0);

pub(super) fn draw(replay: &Replay) -> String {
    let calls = &replay.trace.calls;
    let mut sheet = replay.sheet();
    let drawn: Vec<usize> =
        if replay.is_readable() { (0..calls.len()).collect() } else { replay.path.clone() };
    let rows: IndexSet<NodeId> = match replay.is_readable() {
        true => (0..replay.nodes()).map(NodeId).collect(),
        false => drawn
            .iter()
            .flat_map(|&call| {
                [Some(calls[call].caller), calls[call].informed.map(|_| calls[call].callee)]
            })
            .flatten()
            .collect(),
    };
    let row = |node: NodeId| rows.get_index_of(&node).map(|row| row as f64);
    let start = drawn
        .first()
        .filter(|_| replay.path.len() < replay.path_length && !replay.is_readable())
        .map_or(0.0, |&call| calls[call].sent);
    let end = drawn
        .iter()
        .flat_map(|&call| {
            [
                Some(calls[call].sent),
                calls[call].arrived,
                calls[call].resolved.map(|(time, _)| time),
            ]
        })
        .flatten()
        .fold(0.0, f64::max);

    let mut marks = Vec::new();
    sheet.explain(Key { pen: Some(INFORMED), ..Key::marker("has the rumor", Marker::Disc, GREEN) });
    for (&node, y) in rows.iter().zip((0..).map(f64::from)) {
        let crash = replay.trace.crash_times[node.index()];
        if let Some(time) = replay.informed_at(node) {
            marks.push(Mark::Line(vec![(time.max(start), y), (crash.min(end), y)], INFORMED));
            // Of a long path only the end is drawn, and a node may have had the rumor before.
            marks.extend((time >= start).then_some(Mark::Marker((time, y), Marker::Disc, GREEN)));
        } else if !replay.is_crashed(node) {
            marks.push(Mark::Marker((end, y), Marker::Ring, INK));
            sheet.explain(Key::marker("live, but never informed", Marker::Ring, INK));
        }
        if replay.is_crashed(node) {
            marks.push(Mark::Marker((crash.min(end), y), Marker::Cross, INK));
            sheet.explain(Key::marker("crashes", Marker::Cross, INK));
        }
    }
    sheet.explain(Key::line("request", ORDINARY));
    sheet.explain(Key::line("reply", ORDINARY.with(Dash::Dotted)));
    sheet.explain(Key::line("critical path", CRITICAL));
    for &index in &drawn {
        let call = &calls[index];
        let is_critical = replay.path.contains(&index);
        let Some(caller) = row(call.caller) else { continue };
        let pen = if has_failed(call) {
            FAILED
        } else if is_critical {
            CRITICAL
        } else {
            ORDINARY
        };
        let arrival = row(call.callee).zip(call.arrived).map(|(callee, time)| (time, callee));
        marks.extend(arrival.map(|arrival| Mark::Arrow((call.sent, caller), arrival, pen)));
        let Some((resolved, end)) = call.resolved else { continue };
        // The path goes on at the callee if this call informed it, and else waits at the caller.
        let is_waited_for = is_critical
            && replay
                .path
                .iter()
                .skip_while(|&&other| other != index)
                .nth(1)
                .is_none_or(|&next| calls[next].caller == call.caller);
        match arrival.filter(|_| end == CallEnd::Answered) {
            Some(arrival) => marks.push(Mark::Arrow(
                arrival,
                (resolved, caller),
                if is_waited_for { Pen { width: 1.75, ..CRITICAL } } else { ORDINARY }
                    .with(Dash::Dotted),
            )),
            None if is_critical => marks.push(Mark::Line(
                vec![(call.sent, caller), (resolved, caller)],
                Pen { width: 4.0, ..CRITICAL },
            )),
            None => {}
        }
        if has_failed(call) {
            marks.push(Mark::Marker((resolved, caller), Marker::Diamond, ORANGE));
            sheet.explain(Key {
                pen: replay.is_readable().then_some(FAILED),
                ..Key::marker("failed call, and when its caller gives up", Marker::Diamond, ORANGE)
            });
        }
    }

    let in_rounds = replay.scenario.cases[replay.case].in_rounds();
    let x = Axis::linear(with_unit("time", time_unit(replay.scenario, in_rounds)), [start, end])
        .whole(in_rounds)
        .padded(0.02, 0.02);
    let y = Axis::named("node", rows.iter().map(ToString::to_string)).reversed();
    let height = (rows.len() as f64 * 22.0).clamp(120.0, 760.0);
    let panel = Panel { title: String::new(), x, y, marks, excuse: None };
    sheet.render(820.0, |canvas, top| draw_panels(canvas, top, &[panel], (820.0, 1), height))
}
