//! The part of `timeline.svg` that shows contention: bars beside a node's line, for packets that
//! wait there and for the time that they cost the node.

use crate::engine::Port;
use crate::protocol::NodeId;
use crate::report::draw::{AMBER, INK, LegendKey, Mark, Pen, Sheet};
use crate::report::replay::trial::Replay;
use indexmap::IndexSet;
use std::collections::HashMap;
use std::ops::Range;

const WAITING: Pen = Pen::new(AMBER, 3.0);
const WORKING: Pen = Pen::new(INK, 3.0);
const FLOWING: Pen = Pen::new(INK, 1.25);
/// The lanes of a node's flows, and then that of its line. Further flows share the last.
const FLOW_LANES: Range<i32> = 2..9;
const LINE_LANE: i32 = 10;
/// More bars than this would be a smear, and a large file.
const MAX_BARS: usize = 4000;

/// The bars of these nodes between two times.
pub(super) fn draw(
    replay: &Replay,
    rows: &IndexSet<NodeId>,
    [start, end]: [f64; 2],
    sheet: &mut Sheet,
) -> Vec<Mark> {
    // A row, and how far from its line the bar is. A wait lies outside the work that it waits for.
    let mut spans = Vec::new();
    let has_flows = replay.trace.stays.iter().any(|stay| stay.port == Port::Upload);
    // Stays are logged as they end.
    let mut busy_until = HashMap::new();
    for stay in &replay.trace.stays {
        let Some(row) = rows.get_index_of(&stay.node) else { continue };
        let (work, wait) = match stay.port {
            Port::In => (-2, -4),
            Port::Out => (2, 4),
            Port::Upload => {
                let is_free = |lane: &i32| {
                    busy_until.get(&(row, *lane)).is_none_or(|&end| end <= stay.started)
                };
                let lane = { FLOW_LANES }.find(is_free).unwrap_or(FLOW_LANES.end - 1);
                busy_until.insert((row, lane), stay.until);
                (lane, LINE_LANE)
            }
        };
        for (lane, from, to) in [(work, stay.started, stay.until), (wait, stay.since, stay.started)]
        {
            let span = [from.max(start), to.min(end)];
            spans.extend((span[0] < span[1]).then_some(((row, lane), span)));
        }
    }
    spans.sort_by(|left: &((usize, i32), [f64; 2]), right| {
        left.0.cmp(&right.0).then(left.1[0].total_cmp(&right.1[0]))
    });
    spans.dedup_by(|later, earlier| {
        let touches = later.0 == earlier.0 && later.1[0] <= earlier.1[1];
        if touches {
            earlier.1[1] = earlier.1[1].max(later.1[1]);
        }
        touches
    });
    if spans.len() > MAX_BARS || !replay.trace.has_all_stays() {
        sheet.note("There are too many waits at ports to draw.");
        return Vec::new();
    }
    if !spans.is_empty() && !has_flows {
        sheet.note(
            "Bars above a node's line are for what it receives, and those below for what it sends.",
        );
    }
    let bar = |((row, lane), [from, to]): ((usize, i32), [f64; 2])| {
        let (pen, meaning) = match lane.abs() {
            LINE_LANE => (WAITING, "a flow waits in the line"),
            _ if has_flows => (FLOWING, "a flow, from its start to its departure"),
            2 => (WORKING, "host is busy"),
            _ => (WAITING, "waits for the host or its port"),
        };
        sheet.explain(LegendKey::line(meaning, pen));
        let y = row as f64 + 0.065 * f64::from(lane);
        Mark::Line(vec![(from, y), (to, y)], pen)
    };
    spans.into_iter().map(bar).collect()
}
