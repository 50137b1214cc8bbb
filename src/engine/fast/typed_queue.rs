//! The event queue for nodes that only make one call after another.
//!
//! It takes events in the order of the reference engine. But they hold the protocol's own types, and
//! a call has all its times drawn when it begins. A trial goes to the general queue if a handler
//! does more than make a call, if a `Timeout` gives up on a live node, or if it reaches `max_requests`.

use super::batch::Batch;
use super::single_call::{SingleCall, TrialFacts, TypedCall, TypedNode, is_as_compiled, is_tree};
use crate::engine::monitor::{Ending, Monitor, Record};
use crate::engine::queue::{Preview, Queue, Ranked};
use crate::engine::requests::Requests;
use crate::engine::rounds::Round;
use crate::engine::setup::{Abandoned, Setup};
use crate::engine::watchdog::Watchdog;
use crate::model::{CallTimes, Feature, Features, Header, Headers, World};
use crate::node::Phase;
use crate::prefetch::prefetch;
use crate::protocol::{NodeId, Outcome, Protocol};
use derive_where::derive_where;
use std::any::Any;
use std::hint::select_unpredictable;

/// None of these can change a call's times once it has begun.
pub(in crate::engine) const HANDLES: Features = Features::of(&[
    Feature::RepeatedCalls,
    Feature::JointStart,
    Feature::Endless,
    Feature::Rounds,
    Feature::Timeout,
    Feature::Traffic,
]);

#[derive_where(Clone)]
struct CallEvent<P: Protocol> {
    header: Header,
    request: P::Request,
    /// `Departure`, `Arrival`, `Outcome` or `Timeout`.
    phase: Phase,
    carries_rumor: bool,
    /// That of an outcome, unless the call has failed.
    reply: Option<P::Reply>,
    /// For a departure when the call began, and for an arrival when the reply will be back.
    other_time: f64,
}

impl<P: Protocol> Ranked for CallEvent<P> {
    fn rank(&self) -> usize {
        self.phase as usize
    }
}

impl<P: Protocol> Preview<CallEvent<P>> for &[TypedNode<P>] {
    fn is_needed(self) -> bool {
        size_of_val(self) >= 1 << 19
    }

    fn early(self, CallEvent { header, phase, .. }: &CallEvent<P>) {
        prefetch(
            self,
            select_unpredictable(*phase == Phase::Arrival, header.to, header.from).index(),
        );
    }
}

struct TypedTrial<'a, P: Protocol> {
    protocol: &'a P,
    world: &'a World<'a>,
    nodes: Vec<TypedNode<P>>,
    queue: Queue<CallEvent<P>>,
    monitor: Monitor,
    requests: Requests,
    round: Round,
    now: f64,
    /// The live nodes other than the source.
    others: u32,
    closing_time: f64,
    ending: Ending,
}

/// `kept` holds the memory of the trial before.
pub(in crate::engine) fn run<P: Protocol>(
    protocol: &P,
    setup: &Setup,
    kept: &mut Option<Box<dyn Any>>,
) -> Result<Record, Abandoned> {
    if !(is_as_compiled(protocol, setup) && setup.features.is_within(HANDLES)) {
        return Err(Abandoned::Unsuited);
    }
    let world = setup.world;
    let memory = kept.take().and_then(|memory| memory.downcast().ok());
    let (mut nodes, mut queue) = memory.map_or_else(|| (Vec::new(), Queue::new()), |it| *it);
    TypedNode::reset_all(&mut nodes, world.model.nodes);
    queue.reset();
    let crashed = world.outages.crashed(world.model.nodes, 1);
    let others = world.model.nodes - crashed - 1;
    let mut trial = TypedTrial {
        protocol,
        world,
        nodes,
        queue,
        monitor: Monitor::new(setup),
        requests: Requests::new(world.model, P::ENDLESS),
        round: Round::default(),
        now: 0.0,
        others,
        closing_time: if P::ENDLESS && others == 0 { 0.0 } else { f64::INFINITY },
        ending: Ending::Silence,
    };
    let mut watchdog = Watchdog::new(setup, std::mem::needs_drop::<(P::State, CallEvent<P>)>());
    let worked = trial.work_through(&mut watchdog);
    if !watchdog.finish() {
        return Err(Abandoned::Interrupted);
    }
    let TypedTrial { nodes, queue, mut monitor, mut requests, closing_time, ending, .. } = trial;
    if worked.is_none() || !requests.close(closing_time, &mut monitor) {
        return Err(Abandoned::Unsuited);
    }
    *kept = Some(Box::new((nodes, queue)));
    Ok(monitor.record(world.model, crashed, ending, P::ENDLESS))
}

/// The methods return `None` if the trial cannot go on.
impl<P: Protocol> TypedTrial<'_, P> {
    fn work_through(&mut self, watchdog: &mut Watchdog) -> Option<()> {
        let world = self.world;
        let starters = (0..if P::ALL_START { world.model.nodes } else { 1 }).map(NodeId);
        for id in starters.filter(|&id| !world.outages.victims.contains(id)) {
            self.step(id, |run, node| run.start(node, id))?;
        }
        let mut event = None;
        while let Some(time) = self.queue.pop(&self.nodes[..], |next| event = Some(next.clone())) {
            if time > self.closing_time {
                self.ending = Ending::Stopped;
                break;
            }
            if world.timing().in_rounds && time > self.now {
                self.round.end(&mut self.nodes, |node| &mut node.status);
            }
            self.now = time;
            self.take(event.take()?)?;
            if watchdog.count_event() {
                watchdog
                    .report(self.monitor.informed, self.queue.next_growth() as u64)
                    .continue_value()?;
            }
        }
        Some(())
    }

    #[inline(always)]
    fn take(&mut self, event: CallEvent<P>) -> Option<()> {
        let CallEvent { header, carries_rumor, other_time, .. } = event;
        let request = &event.request;
        if event.phase == Phase::Arrival {
            let is_news = self.note_news(carries_rumor, header.from, header.to);
            // A node of a tree that has been called before may wrongly seem busy.
            if const { is_tree::<P>() } && !is_news {
                return None;
            }
            self.monitor.requests_taken([self.protocol.appended_bits(request)]);
            self.monitor.other_messages += 1;
            let (reply, carries_rumor) =
                self.step(header.to, |run, node| run.answer(node, header, request, carries_rumor))?;
            self.monitor.copies += u64::from(carries_rumor);
            let outcome =
                CallEvent { phase: Phase::Outcome, carries_rumor, reply: Some(reply), ..event };
            self.queue.push(other_time, outcome);
            Some(())
        } else if event.phase != Phase::Departure {
            self.monitor.call_ended(self.now);
            self.note_news(carries_rumor, header.to, header.from);
            let outcome = event.reply.map_or(Outcome::Failed, Outcome::Answered);
            self.step(header.from, |run, node| {
                run.end_call(node, header, request, outcome, carries_rumor)
            })
        } else {
            let has_rumor = self.nodes[header.from.index()].status.has_rumor();
            let carries_rumor = Some(carries_rumor && has_rumor);
            self.send(
                TypedCall { header, request: event.request, carries_rumor },
                other_time,
                false,
            )
        }
    }

    /// Runs a handler, and sends its call.
    #[inline(always)]
    fn step<T>(
        &mut self,
        id: NodeId,
        handler: impl FnOnce(&mut SingleCall<P, Option<TypedCall<P>>>, &mut TypedNode<P>) -> T,
    ) -> Option<T> {
        let mut run = SingleCall::new(self.protocol, TrialFacts::of(self.world), None);
        run.in_rounds = self.world.timing().in_rounds;
        let result = handler(&mut run, &mut self.nodes[id.index()]);
        let SingleCall { keep: call, did_more: false, .. } = run else { return None };
        call.map_or(Some(()), |call| self.send(call, self.now, true))?;
        Some(result)
    }

    #[inline(always)]
    fn send(&mut self, call: TypedCall<P>, begun_at: f64, is_ahead: bool) -> Option<()> {
        let TypedCall { header, request, carries_rumor } = call;
        if header.to.0 >= self.world.model.nodes {
            return None;
        }
        if self.closing_time <= self.now {
            self.ending = Ending::Stopped;
            return Some(());
        }
        let CallTimes {
            fails: [fails],
            sent_at: [sent_at],
            arrives_at: [arrives_at],
            ends_at: [ends_at],
            is_any_late: false,
        } = Headers::from(header).times(self.world, &[begun_at], &[0.0])
        else {
            return None;
        };
        let failure =
            if self.world.timing().timeout().is_some() { Phase::Timeout } else { Phase::Outcome };
        let first_effect = if fails { ends_at } else { arrives_at };
        let (time, phase, other_time) =
            if is_ahead && (carries_rumor.is_none() || first_effect == sent_at) {
                (sent_at, Phase::Departure, begun_at)
            } else {
                let is_copy = carries_rumor == Some(true);
                self.requests.add(header, is_copy, sent_at, is_ahead, self.now).then_some(())?;
                (first_effect, if fails { failure } else { Phase::Arrival }, ends_at)
            };
        let carries_rumor = carries_rumor.unwrap_or(true) && phase != failure;
        self.queue.push(
            time,
            CallEvent { header, request, phase, carries_rumor, reply: None, other_time },
        );
        Some(())
    }

    /// Returns whether a packet informs its receiver.
    #[inline(always)]
    fn note_news(&mut self, carries_rumor: bool, giver: NodeId, taker: NodeId) -> bool {
        let is_news = carries_rumor && !self.nodes[taker.index()].status.has_rumor();
        if is_news {
            self.monitor.node_informed(self.now, true);
            if self.world.timing().in_rounds {
                self.monitor.crowded_round |= self.nodes[giver.index()].status.give();
                self.round.mark([giver, taker], self.nodes.len());
            }
            if P::ENDLESS && self.monitor.informed == self.others {
                self.closing_time = self.now;
            }
        }
        is_news
    }
}
