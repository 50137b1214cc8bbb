//! The built-in gossip in `Rounds`, as a loop over the callers.
//!
//! No handler runs. A node's k-th call has the serial k and takes its k-th dice, so the callees of a
//! round can be drawn together, and whom they inform does not depend on their order. Only `Whispering`
//! can, and the rare trial in which it does goes to the queue. So does one that reaches `max_requests`,
//! or in which a caller has no neighbour.

use super::batch::FULL;
use super::walk::STRETCH;
use crate::bits::BitSet;
use crate::engine::monitor::{Ending, Monitor, Record};
use crate::engine::setup::{Abandoned, Setup};
use crate::model::{Feature, Features, Headers, World};
use crate::node::reply_carries_rumor;
use crate::protocol::{GossipRule, NodeId};
use crate::random::lanes;
use multiversion::multiversion;

const HANDLES: Features = Features::of(&[
    Feature::RepeatedCalls,
    Feature::JointStart,
    Feature::Endless,
    Feature::Rounds,
    Feature::Loss,
    Feature::Traffic,
]);

/// A node's marks and its place among the callers, and its share of the offers before a crowded round.
pub(in crate::engine) const BYTES_PER_NODE: u64 = 24;
/// The marks of a node that had the rumor before this round, and of one that has it by now.
const KNEW: u8 = 1;
const HAS: u8 = 2;

pub(in crate::engine) fn serves(features: Features) -> bool {
    features.contains(Feature::Rounds)
        && features.contains(Feature::Endless)
        && features.is_within(HANDLES)
}

/// It is kept from one trial to the next, for the sake of its memory.
#[derive(Default)]
pub(in crate::engine) struct Lists {
    marks: Vec<u8>,
    /// The first `calling` have begun to call, each after its round in `since`.
    callers: Vec<u32>,
    since: Vec<u32>,
    calling: usize,
    offers: Vec<Offer>,
}

impl Lists {
    /// Only where all nodes call.
    fn knew(&self, node: u32) -> bool {
        self.marks[node as usize] & KNEW != 0
    }
}

/// A call that could bring its taker the rumor.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Offer {
    taker: u32,
    /// A request comes before any reply.
    is_reply: bool,
    giver: u32,
}

struct RoundLoop<'a> {
    rule: &'a GossipRule<'a>,
    world: &'a World<'a>,
    lists: &'a mut Lists,
    may_fail: bool,
    called: BitSet,
    monitor: Monitor,
    /// Whether a round was crowded in some orders of its requests, and not in others.
    is_in_doubt: bool,
}

pub(in crate::engine) fn run(
    rule: &GossipRule,
    setup: &Setup,
    lists: &mut Lists,
) -> Result<Record, Abandoned> {
    if !serves(setup.features) {
        return Err(Abandoned::Unsuited);
    }
    let Setup { world, supervisor, .. } = *setup;
    let (model, crashed) = (world.model, world.outages.crashed(world.model.nodes, 1));
    let called = BitSet::new(model.nodes as usize);
    let (may_fail, monitor) = (crashed > 0 || model.timing.is_lossy(), Monitor::new(setup));
    let mut gossip =
        RoundLoop { rule, world, lists, may_fail, called, monitor, is_in_doubt: false };
    gossip.start();
    let (mut reported, mut next_look) = (0, STRETCH);
    let mut work = || {
        for round in 1..=u32::MAX {
            if gossip.monitor.informed + 1 == model.nodes - crashed {
                return gossip.is_stopped_for_certain().then_some(()).ok_or(Abandoned::Unsuited);
            }
            gossip.run_round(round)?;
            let Monitor { requests, informed, .. } = gossip.monitor;
            if requests >= next_look {
                next_look = requests + STRETCH;
                let news = informed - std::mem::replace(&mut reported, informed);
                supervisor.advance(news.into()).ok_or(Abandoned::Interrupted)?;
            }
        }
        Err(Abandoned::Unsuited)
    };
    let worked = work();
    supervisor.retract(reported.into());
    worked.map(|()| gossip.monitor.record(model, crashed, Ending::Stopped, true))
}

impl RoundLoop<'_> {
    fn start(&mut self) {
        let Lists { marks, callers, since, calling, offers } = &mut *self.lists;
        let nodes = self.world.model.nodes;
        marks.clear();
        marks.resize(nodes as usize, 0);
        marks[NodeId::SOURCE.index()] = KNEW | HAS;
        offers.clear();
        callers.clear();
        let starters = 0..if self.rule.pulls { nodes } else { 1 };
        callers.extend(starters.filter(|&id| !self.world.outages.victims.contains(NodeId(id))));
        *calling = callers.len();
        // A batch may reach beyond the last caller, and finds the source there.
        callers.resize(nodes as usize + FULL, NodeId::SOURCE.0);
        since.clear();
        since.resize(callers.len(), 0);
    }

    /// The source would go on calling, unless it has nobody to call.
    fn is_stopped_for_certain(&self) -> bool {
        self.rule.neighbours.degree(NodeId::SOURCE) > 0
            && (self.monitor.crowded_round || !self.is_in_doubt)
    }

    fn run_round(&mut self, round: u32) -> Result<(), Abandoned> {
        let calling = self.lists.calling;
        self.monitor.requests += calling as u64;
        self.monitor.max_load = round;
        if self.monitor.requests > self.world.model.max_requests {
            return Err(Abandoned::Unsuited);
        }
        let mut calls = CallBatch::EMPTY;
        for first in (0..calling).step_by(FULL) {
            calls.count = FULL.min(calling - first);
            let [callers, since] = [&self.lists.callers, &self.lists.since]
                .map(|list| list[first..].first_chunk().expect("the lists have room for a batch"));
            calls.callers = *callers;
            draw(self.rule, self.world, since, round, &mut calls).ok_or(Abandoned::Unsuited)?;
            self.count(&calls);
            if self.may_fail {
                turn_back_failures(self.world, &mut calls);
            }
            self.count_replies(&calls);
            match self.rule.pulls {
                true => self.exchange(&calls),
                false => self.push(calls.callees(), round),
            }
        }
        let news =
            if self.rule.pulls { self.end_exchanges() } else { self.lists.calling - calling };
        if news > 0 {
            let now = f64::from(round);
            self.monitor.batch_informed(std::iter::repeat_n(now, news), now);
        }
        Ok(())
    }

    fn count(&mut self, calls: &CallBatch) {
        let Self { monitor, called, lists, rule, .. } = self;
        monitor.called_twice = monitor.called_twice || !called.insert_all(calls.callees());
        if monitor.counts_traffic && rule.pushes {
            let knew = |&(caller, _): &(u32, u32)| !rule.pulls || lists.knew(caller);
            monitor.copies += calls.ends().filter(knew).count() as u64;
        }
    }

    fn count_replies(&mut self, calls: &CallBatch) {
        let Self { monitor, lists, rule, .. } = self;
        let failed =
            if self.may_fail { calls.ends().filter(|(from, to)| from == to).count() } else { 0 };
        monitor.other_messages += (calls.count - failed) as u64;
        if monitor.counts_traffic && rule.pulls {
            let carries_rumor = |&(caller, callee): &(u32, u32)| {
                let was_pushed = rule.pushes && lists.knew(caller);
                caller != callee && reply_carries_rumor(true, lists.knew(callee), was_pushed)
            };
            monitor.copies += calls.ends().filter(carries_rumor).count() as u64;
        }
    }

    /// Where only the informed call, no round is crowded.
    fn push(&mut self, callees: &[u32], round: u32) {
        let Lists { marks, callers, since, calling, .. } = &mut *self.lists;
        let (marks, callers, mut end) = (&mut marks[..], &mut callers[..], *calling);
        for &callee in callees {
            // Whether it is news cannot be predicted, and this way the processor need not try.
            callers[end] = callee;
            end += usize::from(std::mem::replace(&mut marks[callee as usize], HAS) == 0);
        }
        since[*calling..end].fill(round);
        *calling = end;
    }

    fn exchange(&mut self, calls: &CallBatch) {
        let (marks, pushed) = (&mut self.lists.marks[..], if self.rule.pushes { HAS } else { 0 });
        for (caller, callee) in calls.ends() {
            let [at_caller, at_callee] = [caller, callee].map(|id| marks[id as usize]);
            marks[callee as usize] = at_callee | ((at_caller & KNEW) * pushed);
            marks[caller as usize] = at_caller | ((at_callee & KNEW) * HAS);
        }
        // A property that has failed need not be judged again.
        if !self.monitor.crowded_round {
            let offer = |(caller, callee): (u32, u32)| match [caller, callee]
                .map(|id| marks[id as usize] & KNEW)
            {
                [0, KNEW] => Some(Offer { taker: caller, is_reply: true, giver: callee }),
                [KNEW, 0] if pushed != 0 => {
                    Some(Offer { taker: callee, is_reply: false, giver: caller })
                }
                _ => None,
            };
            self.lists.offers.extend(calls.ends().filter_map(offer));
        }
    }

    /// Returns how many nodes the round has informed.
    fn end_exchanges(&mut self) -> usize {
        let Lists { marks, offers, .. } = &mut *self.lists;
        offers.sort_unstable();
        // A node takes the first request that offers it the rumor, and only the queue knows which that is.
        let (mut givers, mut rivals) = (Vec::new(), Vec::new());
        for own in offers.chunk_by(|left, right| left.taker == right.taker) {
            match own.partition_point(|offer| !offer.is_reply) {
                0 | 1 => givers.push(own[0].giver),
                requests => rivals.extend(own[..requests].iter().map(|offer| offer.giver)),
            }
        }
        offers.clear();
        givers.sort_unstable();
        self.monitor.crowded_round |= givers.windows(2).any(|pair| pair[0] == pair[1]);
        self.is_in_doubt |= rivals.iter().any(|rival| givers.binary_search(rival).is_ok());

        let mut news = 0u32;
        for mark in marks {
            news += u32::from(*mark == HAS);
            *mark |= *mark >> 1;
        }
        news as usize
    }
}

/// A batch. Only the first `count` are real.
struct CallBatch {
    count: usize,
    callers: [u32; FULL],
    callees: [u32; FULL],
    serials: [u32; FULL],
}

impl CallBatch {
    const EMPTY: Self =
        Self { count: 0, callers: [0; FULL], callees: [0; FULL], serials: [0; FULL] };

    fn callees(&self) -> &[u32] {
        &self.callees[..self.count]
    }

    fn ends(&self) -> impl Iterator<Item = (u32, u32)> {
        self.callers.iter().copied().zip(self.callees().iter().copied())
    }
}

/// Fills in the calls that the callers make in a round. Returns `None` if one has no neighbour.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
fn draw(
    rule: &GossipRule,
    world: &World,
    since: &[u32; FULL],
    round: u32,
    calls: &mut CallBatch,
) -> Option<()> {
    let CallBatch { count, callers, callees, serials } = calls;
    *serials = lanes(|i| round - since[i]);
    let degrees = rule.neighbours.degrees(callers);
    if degrees.iter().fold(false, |any, &degree| any | (degree == 0)) {
        return None;
    }
    let dice = if rule.goes_round { &[1; FULL] } else { &*serials };
    let mut picks: [u32; FULL] = lanes(
        #[inline(always)]
        |i| world.dice.first_roll_below(callers[i], dice[i], degrees[i]),
    );
    if rule.goes_round {
        for (i, pick) in picks[..*count].iter_mut().enumerate() {
            let (place, degree) = (u64::from(*pick) + u64::from(serials[i] - 1), degrees[i].into());
            *pick = if place < degree { place } else { place % degree } as u32;
        }
    }
    *callees = rule.neighbours.nths(callers, &picks);
    Some(())
}

/// A call that fails is as one to its own caller, which changes nothing. No other call is like that,
/// since no node is its own neighbour.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
fn turn_back_failures(world: &World, calls: &mut CallBatch) {
    let headers = Headers { from: calls.callers, to: calls.callees, serial: calls.serials };
    let (has_crashed, is_lost) =
        (world.outages.victims.contain(&headers.to), world.loses_requests(&headers));
    for (i, callee) in calls.callees.iter_mut().enumerate() {
        // A choice between the two would be compiled to branches.
        *callee ^= (*callee ^ calls.callers[i]) * u32::from(has_crashed[i] | is_lost[i]);
    }
}
