//! `timeline.svg`: a line for each node, and an arrow for each message.

use super::ports;
use super::style::{CRITICAL, FAILED, ORDINARY, has_failed};
use crate::engine::{CallEnd, CallLog};
use crate::protocol::NodeId;
use crate::report::draw::{
    Axis, Dash, Drawing, GREEN, GREY, INK, LegendKey, Mark, Marker, ORANGE, PURPLE, Panel, Pen,
    Point, Sheet, Size,
};
use crate::report::replay::trial::Replay;
use crate::report::{time_unit, with_unit};
use indexmap::IndexSet;

const INFORMED: Pen = Pen::new(GREEN, 2.0);
const TELL: Pen = Pen::new(PURPLE, 1.0);
const BARE: Pen = Pen::new(GREY, 0.75).with(Dash::Dashed);

pub(super) fn draw(replay: &Replay) -> String {
    let calls = &replay.trace.calls;
    let mut sheet = replay.sheet();
    let is_whole = replay.is_whole();
    let drawn = replay.drawn();
    let drawn_calls = || drawn.iter().map(|&call| &calls[call]);
    let rows: IndexSet<NodeId> = match is_whole {
        true => (0..replay.nodes()).map(NodeId).collect(),
        false => drawn_calls()
            .flat_map(|call| [Some(call.caller), call.informed.map(|_| call.callee)])
            .flatten()
            .collect(),
    };
    let has_room = is_whole && calls.len() + replay.trace.messages.len() <= replay.room.calls;
    let messages = if has_room { &replay.trace.messages[..] } else { &[] };
    if is_whole && !has_room {
        sheet.note("There are too many bare messages to draw.");
    }
    let is_cut = replay.path.len() < replay.path_length && !is_whole;
    let start = drawn_calls().next().filter(|_| is_cut).map_or(0.0, |call| call.sent);
    let times_of = |call: &CallLog| {
        [
            Some(call.sent),
            call.arrived,
            call.resolved.map(|(time, _)| time),
            call.informed.map(|(_, time)| time),
        ]
    };
    let ends_of_stays = replay.trace.stays.iter().filter(|_| has_room).map(|stay| stay.until);
    let end = drawn_calls()
        .flat_map(times_of)
        .chain(messages.iter().map(|message| message.arrived))
        .flatten()
        .chain(ends_of_stays)
        .fold(0.0, f64::max);

    let marks = ports::draw(replay, &rows, [start, end], &mut sheet);
    let mut timeline = Timeline { replay, rows, start, end, marks, sheet };
    timeline.draw_nodes();
    timeline.explain_arrows(&drawn);
    for message in messages {
        let way = timeline.way(message.sender, message.sent, message.receiver, message.arrived);
        timeline.marks.extend(way.map(|(from, to)| Mark::Arrow(from, to, BARE)));
        timeline.sheet.explain(LegendKey::line("bare message", BARE));
    }
    drawn.iter().for_each(|&call| timeline.draw_call(call));

    let Timeline { rows, marks, sheet, .. } = timeline;
    let in_rounds = replay.in_rounds();
    let x = Axis::linear(with_unit("time", time_unit(replay.scenario, in_rounds)), [start, end])
        .whole(in_rounds)
        .padded(0.02, 0.02);
    let y = Axis::named("node", rows.iter().map(ToString::to_string)).reversed();
    let row_height = if replay.trace.stays.is_empty() { 22.0 } else { 32.0 };
    // Many rows are drawn closer together, but stay far enough apart for their numbers.
    let count = rows.len() as f64;
    let height = (count.min(35.0).max(0.75 * count) * row_height).max(120.0);
    let panel = Panel { title: String::new(), x, y, marks, excuse: None };
    Drawing::new(sheet, vec![panel], 1).render(Size::Pixels { width: 820.0, height })
}

/// In `Rounds` a reply takes no time, so all those of a round would lie on one vertical line. A call
/// is therefore drawn as arriving in the middle of its round.
fn arrival(replay: &Replay, call: &CallLog) -> Option<f64> {
    let is_halved = replay.in_rounds() && !call.is_tell;
    call.arrived.map(|time| if is_halved { time - 0.5 } else { time })
}

/// Where the arrow ends that informed a node.
fn informed_at(replay: &Replay, node: NodeId) -> Option<f64> {
    match replay.informers[node.index()].map(|call| &replay.trace.calls[call]) {
        Some(call) if replay.in_rounds() && call.callee == node => arrival(replay, call),
        _ => replay.informed_at(node),
    }
}

struct Timeline<'a> {
    replay: &'a Replay<'a>,
    rows: IndexSet<NodeId>,
    start: f64,
    end: f64,
    marks: Vec<Mark>,
    sheet: Sheet,
}

impl Timeline<'_> {
    fn point(&self, node: NodeId, time: f64) -> Option<Point> {
        Some((time, self.rows.get_index_of(&node)? as f64))
    }

    /// The two ends of a packet's arrow, unless it was lost or one of its nodes has no row.
    fn way(
        &self,
        from: NodeId,
        sent: f64,
        to: NodeId,
        arrived: Option<f64>,
    ) -> Option<(Point, Point)> {
        self.point(from, sent).zip(self.point(to, arrived?))
    }

    fn draw_nodes(&mut self) {
        let Self { replay, ref rows, start, end, ref mut marks, ref mut sheet } = *self;
        sheet.explain(LegendKey {
            pen: Some(INFORMED),
            ..LegendKey::marker("has the rumor", Marker::Disc, GREEN)
        });
        for (&node, y) in rows.iter().zip((0..).map(f64::from)) {
            let crash = replay.trace.crash_time(node);
            if let Some(time) = informed_at(replay, node) {
                marks.push(Mark::Line(vec![(time.max(start), y), (crash.min(end), y)], INFORMED));
                // Of a long path only the end is drawn, and a node may have had the rumor before.
                marks.extend((time >= start).then_some(Mark::Marker(
                    (time, y),
                    Marker::Disc,
                    GREEN,
                )));
            } else if !replay.is_crashed(node) {
                marks.push(Mark::Marker((end, y), Marker::Ring, INK));
                sheet.explain(LegendKey::marker("live, but never informed", Marker::Ring, INK));
            }
            if replay.is_crashed(node) {
                marks.push(Mark::Marker((crash.min(end), y), Marker::Cross, INK));
                sheet.explain(LegendKey::marker("crashes", Marker::Cross, INK));
            }
            let up = replay.trace.up_time(node);
            if start < up && up <= end {
                marks.push(Mark::Marker((up, y), Marker::Triangle, INK));
                sheet.explain(LegendKey::marker("comes up", Marker::Triangle, INK));
            }
        }
    }

    fn explain_arrows(&mut self, drawn: &[usize]) {
        let has =
            |is_tell| drawn.iter().any(|&call| self.replay.trace.calls[call].is_tell == is_tell);
        if has(false) || !has(true) {
            self.sheet.explain(LegendKey::line("request", ORDINARY));
            self.sheet.explain(LegendKey::line("reply", ORDINARY.with(Dash::Dotted)));
            if self.replay.in_rounds() {
                self.sheet.note("Requests are drawn in the first half of their round, and replies in the second.");
            }
        }
        if has(true) && self.replay.is_whole() {
            self.sheet.explain(LegendKey::line("one-way message (tell)", TELL));
        }
        self.sheet.explain(LegendKey::line("critical path", CRITICAL));
    }

    fn draw_call(&mut self, index: usize) {
        let Replay { trace, path, .. } = self.replay;
        let call = &trace.calls[index];
        let is_critical = path.contains(&index);
        let Some((_, caller)) = self.point(call.caller, call.sent) else { return };
        let pen = if has_failed(call) {
            FAILED
        } else if is_critical {
            CRITICAL
        } else if call.is_tell {
            TELL
        } else {
            ORDINARY
        };
        let way = self.way(call.caller, call.sent, call.callee, arrival(self.replay, call));
        self.marks.extend(way.map(|(from, to)| Mark::Arrow(from, to, pen)));
        if call.arrived.is_none() {
            self.marks.push(Mark::Marker((call.sent, caller), Marker::Plus, ORANGE));
            self.sheet.explain(LegendKey::marker(
                "sends a request that is lost",
                Marker::Plus,
                ORANGE,
            ));
        }
        let Some((resolved, end)) = call.resolved else { return };
        // The path goes on at the callee if this call informed it, and else waits at the caller.
        let next = path.get_index_of(&index).and_then(|place| path.get_index(place + 1));
        let next = next.map(|&next| &trace.calls[next]);
        let is_waited_for = is_critical
            && next.is_none_or(|next| next.caller == call.caller && next.sent >= resolved);
        let way_back = match &call.reply {
            Some(reply) => self.way(reply.sender, reply.sent, reply.receiver, reply.arrived),
            None => way.map(|(_, arrival)| (arrival, (resolved, caller))),
        };
        match way_back.filter(|_| end == CallEnd::Answered) {
            Some((from, to)) => {
                let pen = if is_waited_for { Pen { width: 1.75, ..CRITICAL } } else { ORDINARY };
                self.marks.push(Mark::Arrow(from, to, pen.with(Dash::Dotted)));
            }
            None if is_waited_for => {
                let wait = vec![(call.sent, caller), (resolved, caller)];
                self.marks.push(Mark::Line(wait, Pen { width: 4.0, ..CRITICAL }));
            }
            None => {}
        }
        if has_failed(call) {
            self.marks.push(Mark::Marker((resolved, caller), Marker::Diamond, ORANGE));
            self.sheet.explain(LegendKey {
                pen: self.replay.is_whole().then_some(FAILED),
                ..LegendKey::marker(
                    "failed call, and when its caller gives up",
                    Marker::Diamond,
                    ORANGE,
                )
            });
        }
    }
}
