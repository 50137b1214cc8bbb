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
    // A restart after the last call still costs its node the rumor.
    let restarts = rows.iter().filter(|_| is_whole).flat_map(|&node| {
        replay.trace.downtimes(node).filter(|it| it.start > 0.0 && it.end.is_finite())
    });
    let restarts = restarts.map(|downtime| downtime.end);
    let end = drawn_calls()
        .flat_map(times_of)
        .chain(messages.iter().map(|message| message.arrived))
        .flatten()
        .chain(ends_of_stays)
        .chain(drawn_calls().flat_map(|call| &call.retries).map(|it| it.arrived.unwrap_or(it.sent)))
        .chain(restarts)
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

/// The stretches of time in which a node had the rumor. Each starts where the arrow ends that
/// brought it.
fn informed(replay: &Replay, node: NodeId) -> Vec<[f64; 2]> {
    let stretches = replay.informers.of(node).iter().map(|news| {
        let call = &replay.trace.calls[news.call];
        let drawn_at = arrival(replay, call).filter(|_| replay.in_rounds() && call.callee == node);
        [drawn_at.unwrap_or(news.time), replay.trace.next_crash(node, news.time)]
    });
    stretches.chain((node == NodeId::SOURCE).then_some([0.0, f64::INFINITY])).collect()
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
            let stretches = informed(replay, node);
            for &[from, until] in stretches.iter().filter(|it| it[0] <= end && it[1] >= start) {
                marks.push(Mark::Line(vec![(from.max(start), y), (until.min(end), y)], INFORMED));
                // Of a long path only the end is drawn, and a node may have had the rumor before.
                marks.extend((from >= start).then_some(Mark::Marker(
                    (from, y),
                    Marker::Disc,
                    GREEN,
                )));
            }
            let mut mark = |time, marker, meaning| {
                marks.push(Mark::Marker((time, y), marker, INK));
                sheet.explain(LegendKey::marker(meaning, marker, INK));
            };
            if replay.informed_at(node).is_none() && !replay.is_crashed(node) {
                let meaning = match stretches.is_empty() {
                    true => "live, but never informed",
                    false => "live, but not informed again",
                };
                mark(end, Marker::Ring, meaning);
            }
            let is_drawn = |time| start < time && time <= end;
            for downtime in replay.trace.downtimes(node) {
                if downtime.end.is_infinite() || is_drawn(downtime.start) {
                    mark(downtime.start.min(end), Marker::Cross, "crashes");
                }
                if is_drawn(downtime.end) {
                    mark(downtime.end, Marker::Triangle, "comes up");
                }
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
        for copy in &call.retries {
            let way = self.way(call.caller, copy.sent, call.callee, copy.arrived);
            self.marks.extend(way.map(|(from, to)| Mark::Arrow(from, to, pen)));
        }
        let copies = call.retries.iter().map(|copy| (copy.sent, copy.arrived));
        for (sent, _) in copies.chain([(call.sent, call.arrived)]).filter(|it| it.1.is_none()) {
            self.marks.push(Mark::Marker((sent, caller), Marker::Plus, ORANGE));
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
