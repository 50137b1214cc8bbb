//! What a trial's story has to tell, and in which order.
//!
//! In `Rounds` a call is one event, since its request and its outcome fall into one round. In `Async`
//! they are two, with other events between them.

use super::trial::Replay;
use crate::engine::{CallLog, Cause, Step};
use crate::protocol::{NodeId, Property};
use std::collections::HashSet;
use std::ops::Range;

/// Calls and steps are named by their numbers in the trace.
#[derive(Clone, Copy)]
pub(super) enum Happening {
    Crash(NodeId),
    /// After the trial was given up, and so without a step.
    ComeUp(NodeId),
    /// One of the trace's `late_news`.
    LateNews(usize),
    /// A caller sends its request again. The first such copy has the number 0.
    Retry {
        call: usize,
        copy: usize,
    },
    /// A call in `Rounds`, with the steps of its callee and its caller.
    Call {
        call: usize,
        arrival: Option<usize>,
        outcome: Option<usize>,
    },
    /// A request or tell that no node took, and whose sender never heard of it again.
    Vanished {
        call: usize,
    },
    Step(usize),
}

/// All that follows the start, in order of time.
pub(super) fn in_order(replay: &Replay, steps: &[Step]) -> Vec<(f64, Happening)> {
    let trace = replay.trace;
    let end = steps.last().map_or(0.0, |step| step.time);
    let is_silent =
        replay.record.times.is_some() && !replay.record.failed.contains(Property::Terminates);
    let mut events = Vec::new();
    // The figures of a trial count every crash, so even those after the last step are told.
    let restarts = steps.iter().filter(|step| step.cause == Cause::Restart);
    let restarts = HashSet::<_>::from_iter(restarts.map(|step| (step.node, step.time.to_bits())));
    for node in (0..replay.nodes()).map(NodeId) {
        for Range { start, end } in trace.downtimes(node) {
            events.extend((start > 0.0).then_some((start, Happening::Crash(node))));
            let is_untold = end.is_finite() && !restarts.contains(&(node, end.to_bits()));
            events.extend(is_untold.then_some((end, Happening::ComeUp(node))));
        }
    }
    let late_news = trace.late_news.iter().enumerate();
    let late_news =
        late_news.filter_map(|(call, log)| Some((log.informed?.1, Happening::LateNews(call))));

    let mut of_calls = vec![(None, None); trace.calls.len()];
    let mut others = Vec::new();
    for (number, step) in steps.iter().enumerate() {
        match step.cause {
            Cause::Arrival(call) => of_calls[call].0 = Some(number),
            Cause::Outcome(call) => of_calls[call].1 = Some(number),
            Cause::Start => continue,
            _ => {}
        }
        let told = (step.time, Happening::Step(number));
        match step.cause {
            Cause::Arrival(_) | Cause::Outcome(_) if replay.in_rounds() => {}
            // It comes before the calls of its round.
            Cause::Restart => events.push(told),
            _ => others.push(told),
        }
    }
    for (call, log) in trace.calls.iter().enumerate() {
        let copies = log.retries.iter().enumerate();
        others.extend(copies.map(|(copy, it)| (it.sent, Happening::Retry { call, copy })));
    }
    for (call, (arrival, outcome)) in of_calls.into_iter().enumerate() {
        let (sent, arrived) = (trace.calls[call].sent, trace.calls[call].first_arrival());
        match arrival.or(outcome) {
            Some(step) if replay.in_rounds() => {
                events.push((steps[step].time, Happening::Call { call, arrival, outcome }));
            }
            // A trial that was stopped leaves requests under way.
            None if is_silent || arrived.unwrap_or(sent) < end => {
                events.push((arrived.unwrap_or(sent), Happening::Vanished { call }));
            }
            _ => {}
        }
    }
    events.extend(others.into_iter().chain(late_news));
    // A node that crashes in a round has sent its request of that round, but takes none.
    // That request cannot be told first if its callee has yet to come up in the round.
    let precedes_crashes = |&(time, event): &(f64, Happening)| match event {
        Happening::Call { call, .. } | Happening::Vanished { call } => {
            let CallLog { caller, callee, sent, .. } = trace.calls[call];
            trace.next_crash(caller, sent) == time && trace.up_times(callee).all(|up| up != time)
        }
        _ => false,
    };
    events.sort_by(|left, right| {
        left.0.total_cmp(&right.0).then(precedes_crashes(right).cmp(&precedes_crashes(left)))
    });
    events
}
