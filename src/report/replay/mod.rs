//! One trial in detail: `calls.csv`, `timeline.svg` and `tree.svg`.

mod ports;
mod timeline;
mod tree;

use super::draw::{BLUE, Dash, GREY, ORANGE, Pen, Sheet};
use super::{counted, files};
use crate::engine::{CallEnd, CallLog, Record, Trace};
use crate::numbers::rounded;
use crate::protocol::NodeId;
use crate::scenario::Description;

/// Past these sizes only the critical path is drawn.
const MAX_NODES: u32 = 40;
const MAX_CALLS: usize = 200;
/// Of a longer path, the end is drawn.
const MAX_PATH_CALLS: usize = 600;
const MAX_PATH_NODES: usize = 32;

const CRITICAL: Pen = Pen::new(BLUE, 2.5);
const ORDINARY: Pen = Pen::new(GREY, 1.0);
const FAILED: Pen = Pen::new(ORANGE, 1.25).with(Dash::Dashed);

pub(crate) struct Replay<'a> {
    scenario: &'a Description,
    case: usize,
    trial: u64,
    record: &'a Record,
    trace: &'a Trace,
    informers: Vec<Option<usize>>,
    /// The critical path, or as much of its end as is drawn.
    path: Vec<usize>,
    path_length: usize,
}

fn has_failed(call: &CallLog) -> bool {
    matches!(call.resolved, Some((_, CallEnd::Failed | CallEnd::TimedOut)))
}

impl<'a> Replay<'a> {
    pub fn new(
        scenario: &'a Description,
        case: usize,
        trial: u64,
        record: &'a Record,
        trace: &'a Trace,
    ) -> Self {
        let mut path = trace.critical_path(record.times.map(|times| times.completion));
        let path_length = path.len();
        let mut callers = std::collections::BTreeSet::new();
        let fits = |&&call: &&usize| {
            callers.insert(trace.calls[call].caller);
            callers.len() <= MAX_PATH_NODES
        };
        let drawn = path.iter().rev().take(MAX_PATH_CALLS).take_while(fits).count();
        path.drain(..path_length - drawn);
        Self {
            scenario,
            case,
            trial,
            record,
            trace,
            informers: trace.informers(),
            path,
            path_length,
        }
    }

    /// In pieces, since a trial can have millions of calls.
    pub fn calls_csv(&self) -> impl Iterator<Item = Vec<u8>> {
        let row = |call: &CallLog| {
            let outcome = call.resolved.map(|(_, end)| match end {
                CallEnd::Answered => "answered",
                CallEnd::Failed => "failed",
                CallEnd::TimedOut => "timed_out",
            });
            (
                call.caller.0,
                call.callee.0,
                call.sent,
                call.arrived,
                call.resolved.map(|(time, _)| time),
                outcome,
                call.bits,
                if call.is_tell { "tell" } else { "call" },
                call.informed.map(|(_, time)| time),
            )
        };
        let header =
            b"caller,callee,sent,arrived,resolved,outcome,bits,kind,informed_at\n".to_vec();
        [header].into_iter().chain(
            self.trace
                .calls
                .chunks(1 << 14)
                .map(move |calls| files::to_csv(calls.iter().map(row), false)),
        )
    }

    pub fn drawings(&self) -> [(&'static str, String); 2] {
        let [timeline, tree] = crate::scenario::chart::OF_REPLAYS;
        [(timeline, timeline::draw(self)), (tree, tree::draw(self))]
    }

    pub fn heading(&self) -> String {
        format!(
            "case {}, trial {}, seed {} · {}",
            self.case, self.trial, self.scenario.seed, self.scenario.cases[self.case]
        )
    }

    pub fn outcome(&self) -> String {
        let Record { times, crashed, informed, requests, .. } = self.record;
        let end = times.map_or("unfinished".into(), |times| {
            format!(
                "completed at {}, spread by {}",
                rounded(times.completion, 7),
                rounded(times.spread, 7)
            )
        });
        format!(
            "{end}; {informed} of {} informed with {}",
            counted((self.nodes() - crashed).into(), "live node"),
            counted(*requests, "request")
        )
    }

    fn nodes(&self) -> u32 {
        self.scenario.cases[self.case].nodes
    }

    /// What one row of `calls.csv` is.
    fn noun(&self) -> &'static str {
        if self.trace.calls.iter().any(|call| call.is_tell) { "request" } else { "call" }
    }

    fn is_readable(&self) -> bool {
        self.nodes() <= MAX_NODES && self.trace.calls.len() <= MAX_CALLS
    }

    fn is_crashed(&self, node: NodeId) -> bool {
        self.trace.crash_times[node.index()].is_finite()
    }

    fn informed_at(&self, node: NodeId) -> Option<f64> {
        let informed =
            self.informers[node.index()].and_then(|call| self.trace.calls[call].informed);
        informed.map(|(_, time)| time).or((node == NodeId::SOURCE).then_some(0.0))
    }

    fn sheet(&self) -> Sheet {
        let mut sheet = Sheet {
            title: self.scenario.title.clone(),
            subtitle: format!("{} · {}", self.heading(), self.outcome()),
            ..Sheet::default()
        };
        if !self.is_readable() {
            let part = if self.path.len() < self.path_length {
                format!("the last {} of its ", self.path.len())
            } else {
                String::new()
            };
            sheet.note(format!(
                "The trial is too large to draw whole, \
                                so this is its critical path only: {part}{}. calls.csv has all {}.",
                counted(self.path_length as u64, self.noun()),
                counted(self.trace.calls.len() as u64, self.noun())
            ));
        }
        sheet
    }
}
