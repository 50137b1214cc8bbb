//! A traced trial, with its critical path, its outcome in words, and `calls.csv`.

use crate::engine::{CallEnd, CallLog, Detail, Informers, Record, Times, Trace};
use crate::numbers::{counted, grouped, plural, rounded};
use crate::prose::{listed, shorten};
use crate::protocol::NodeId;
use crate::report::csv::to_csv;
use crate::scenario::Description;
use indexmap::IndexSet;

/// How large a trial can be and still be shown whole.
#[derive(Clone, Copy)]
pub(crate) struct Room {
    pub nodes: u32,
    pub calls: usize,
}

impl Room {
    pub const USUAL: Self = Self { nodes: 40, calls: 200 };
    /// For `--whole`, and for the page. Viewers cannot take much more.
    pub const LARGEST: Self = Self { nodes: Detail::MAX_NODES, calls: 50_000 };

    pub fn holds(self, trace: &Trace) -> bool {
        let copies = || trace.calls.iter().map(|call| 1 + call.retries.len()).sum::<usize>();
        trace.nodes() <= self.nodes && trace.calls.len() <= self.calls && copies() <= self.calls
    }
}

/// Of a longer path, the end is drawn.
const MAX_PATH_CALLS: usize = 600;
const MAX_PATH_NODES: usize = 32;

pub(crate) struct Replay<'a> {
    pub(super) scenario: &'a Description,
    pub(super) case: usize,
    pub(super) trial: u64,
    pub(super) record: &'a Record,
    pub(super) trace: &'a Trace,
    pub(super) informers: Informers,
    pub(super) room: Room,
    /// The critical path, or as much of its end as is drawn.
    pub(super) path: IndexSet<usize>,
    pub(super) path_length: usize,
}

impl<'a> Replay<'a> {
    pub fn new(
        scenario: &'a Description,
        case: usize,
        trial: u64,
        record: &'a Record,
        trace: &'a Trace,
        room: Room,
    ) -> Self {
        let mut path = trace.critical_path(record.times.map(|times| times.completion));
        let path_length = path.len();
        if !room.holds(trace) {
            let mut callers = IndexSet::new();
            let fits = |&&call: &&usize| {
                callers.insert(trace.calls[call].caller);
                callers.len() <= MAX_PATH_NODES
            };
            let drawn = path.iter().rev().take(MAX_PATH_CALLS).take_while(fits).count();
            path.drain(..path_length - drawn);
        }
        Self {
            scenario,
            case,
            trial,
            record,
            trace,
            informers: trace.informers(),
            room,
            path: path.into_iter().collect(),
            path_length,
        }
    }

    /// About the most memory that its story takes, and its page and drawings if it `is_drawn`.
    pub fn bytes_to_show(&self, is_drawn: bool) -> u64 {
        let Trace { calls, messages, stays, steps, .. } = self.trace;
        let told = steps.as_ref().filter(|_| Room::LARGEST.holds(self.trace));
        let story = told.map_or(0, |steps| {
            let listed = steps.iter().flat_map(|step| &step.to_do).map(|list| list.first.len());
            600 * steps.len().max(calls.len()) + 60 * listed.sum::<usize>()
        });
        let (calls, nodes) = match self.is_whole() {
            true => (calls.len(), self.nodes() as usize),
            false => (self.path.len(), MAX_PATH_NODES),
        };
        let drawings = 1000 * (calls + messages.len()) + 5000 * nodes + 500 * stays.len();
        (if is_drawn { drawings.max(2 * story) } else { story }) as u64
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
                call.first_arrival(),
                call.resolved.map(|(time, _)| time),
                outcome,
                call.bits,
                if call.is_tell { "tell" } else { "call" },
                call.informed.map(|(_, time)| time),
                call.started,
                call.retries.len(),
            )
        };
        let header =
            "caller,callee,sent,arrived,resolved,outcome,bits,kind,informed_at,started,retries\n";
        let pieces = self.trace.calls.chunks(1 << 14);
        [header.into()]
            .into_iter()
            .chain(pieces.map(move |calls| to_csv("", calls.iter().map(row))))
    }

    pub fn nodes_csv(&self) -> impl Iterator<Item = Vec<u8>> {
        super::nodes::nodes_csv(self.trace)
    }

    pub fn heading(&self) -> String {
        let piece =
            if self.has_pieces() { format!(", piece {}", self.trace.piece) } else { String::new() };
        format!(
            "case {}, trial {}{piece}, seed {} · {}",
            self.case, self.trial, self.scenario.seed, self.scenario.cases[self.case]
        )
    }

    fn has_pieces(&self) -> bool {
        self.scenario.cases[self.case].pieces > 1
    }

    pub fn outcome(&self) -> String {
        match self.has_pieces() {
            true => format!(
                "{} The rest follows piece {} alone, and calls it the rumor.",
                self.outcome_of_trial(),
                self.trace.piece
            ),
            false => self.outcome_of_trial(),
        }
    }

    fn outcome_of_trial(&self) -> String {
        let Record { times, crashed, informed, requests, .. } = *self.record;
        let live = self.nodes() - crashed;
        let requests = counted(requests, "request");
        let Some(Times { completion, spread }) = times else {
            let (informed, live) = (grouped(informed.into()), counted(live.into(), "live node"));
            return format!(
                "The trial was given up after {requests}, with {informed} of {live} informed."
            );
        };
        let missed = u64::from(live - informed);
        let has_lost_it = |node| !self.informers.of(node).is_empty();
        let fate = match self.uninformed().any(has_lost_it) {
            true => "ended without the rumor",
            false => "never got the rumor",
        };
        let reach = match missed {
            0 => format!("Every live node was informed by {}", self.moment(spread)),
            1..=8 if !self.has_pieces() => {
                format!("Live node{} {} {fate}", plural(missed), listed(self.uninformed()))
            }
            _ => format!("{} of {} live nodes {fate}", grouped(missed), grouped(live.into())),
        };
        match missed > 0 || completion > spread {
            true => format!(
                "{reach}. The trial had {requests}, and was complete by {}.",
                self.moment(completion)
            ),
            false => format!("{reach}. The trial had {requests}."),
        }
    }

    /// The live nodes that end without the rumor.
    pub(super) fn uninformed(&self) -> impl Iterator<Item = NodeId> + Clone {
        let nodes = (0..self.nodes()).map(NodeId);
        nodes.filter(|&node| !self.is_crashed(node) && self.informed_at(node).is_none())
    }

    /// The calls that the drawings show.
    pub(super) fn drawn(&self) -> Vec<usize> {
        match self.is_whole() {
            true => (0..self.trace.calls.len()).collect(),
            false => self.path.iter().copied().collect(),
        }
    }

    pub(super) fn in_rounds(&self) -> bool {
        self.scenario.cases[self.case].in_rounds()
    }

    /// "round 3", "time 2.5" or "2.5 ms".
    pub(super) fn moment(&self, time: f64) -> String {
        let time = rounded(time, 5);
        match self.scenario.time_unit.as_str() {
            _ if self.in_rounds() => format!("round {time}"),
            "" => format!("time {time}"),
            unit => format!("{time} {}", shorten(unit, 20)),
        }
    }

    pub(super) fn nodes(&self) -> u32 {
        self.scenario.cases[self.case].nodes
    }

    /// What one row of `calls.csv` is.
    pub(super) fn noun(&self) -> &'static str {
        if self.trace.calls.iter().any(|call| call.is_tell) { "request" } else { "call" }
    }

    pub fn is_whole(&self) -> bool {
        self.room.holds(self.trace)
    }

    pub(super) fn is_crashed(&self, node: NodeId) -> bool {
        self.trace.crash_time(node).is_finite()
    }

    /// When it got the rumor, unless it has restarted since.
    pub(super) fn informed_at(&self, node: NodeId) -> Option<f64> {
        let news = self.informers.lasting(node, self.trace);
        news.map(|news| news.time).or((node == NodeId::SOURCE).then_some(0.0))
    }
}
