//! One thread's part in a trial: it takes a block's events, and files those that follow.

use super::calendar::Calendar;
use super::events::{Arrival, CallEnding, Departure, Filed};
use super::grid::TimeGrid;
use crate::bits::BitSet;
use crate::engine::chain::CHUNK;
use crate::engine::fast::batch::{Batch, FULL, SHORT};
use crate::engine::fast::lane_list::LaneList;
use crate::engine::fast::single_call::{SingleCall, TrialFacts, TypedCall, TypedNode};
use crate::engine::monitor::Monitor;
use crate::model::{Header, Headers, World};
use crate::protocol::{NodeId, Outcome, Protocol};
use crate::random::lanes;
use derive_where::derive_where;
use std::hint::black_box;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Marks the number of an `CallEnding` among those of arrivals, and sorts it after them.
const IS_END: u32 = 1 << 31;

/// Some consecutive nodes, and their events in the present epoch, in chunks.
pub(super) struct NodeBlock<'a, P: Protocol, const GOSSIP: usize> {
    pub nodes: &'a mut [TypedNode<P>],
    pub arrivals: Vec<Vec<Arrival<P, GOSSIP>>>,
    pub ends: Vec<Vec<CallEnding<P, GOSSIP>>>,
}

/// A worker's memory, which outlasts a trial.
pub(super) struct ThreadMemory<P: Protocol, const GOSSIP: usize> {
    arrivals: Calendar<Arrival<P, GOSSIP>>,
    ends: Calendar<CallEnding<P, GOSSIP>>,
    /// Calls that have begun, and wait for others to have their delays drawn with.
    held: Vec<HeldCall<P>>,
    /// For each node of a block, how many events it has in this epoch.
    counts: Vec<u8>,
    /// The events of the nodes that have several.
    concurrent: Concurrent<P, GOSSIP>,
}

struct HeldCall<P: Protocol> {
    call: TypedCall<P>,
    begun_at: f64,
}

#[derive_where(Default)]
struct Concurrent<P: Protocol, const GOSSIP: usize> {
    arrivals: Vec<Arrival<P, GOSSIP>>,
    ends: Vec<CallEnding<P, GOSSIP>>,
    /// For each event its node, and below that its number.
    tickets: Vec<u64>,
}

impl<P: Protocol, const GOSSIP: usize> ThreadMemory<P, GOSSIP> {
    pub fn new(grid: TimeGrid, blocks: usize, nodes_in_block: usize) -> Self {
        Self {
            arrivals: Calendar::new(grid, blocks),
            ends: Calendar::new(grid, blocks),
            held: Vec::with_capacity(FULL + CHUNK),
            counts: vec![0; nodes_in_block],
            concurrent: Concurrent::default(),
        }
    }

    #[inline]
    pub fn next_epoch(&self) -> Option<u64> {
        self.arrivals.next_epoch().into_iter().chain(self.ends.next_epoch()).min()
    }

    /// Gives the blocks their events of this epoch, and returns how many those are.
    #[inline]
    pub fn deal(&mut self, epoch: u64, blocks: &mut [NodeBlock<P, GOSSIP>]) -> usize {
        let mut events = 0;
        self.arrivals.open(epoch, |block, chunk| {
            events += chunk.len();
            blocks[block].arrivals.push(chunk);
        });
        self.ends.open(epoch, |block, chunk| {
            events += chunk.len();
            blocks[block].ends.push(chunk);
        });
        events
    }
}

/// The alignment keeps two workers out of each other's cache lines.
#[repr(align(128))]
pub(super) struct EpochWorker<'a, P: Protocol, const GOSSIP: usize> {
    protocol: &'a P,
    world: &'a World<'a>,
    grid: TimeGrid,
    /// The bits of the time at which each node was informed, if all nodes start. What is asked
    /// about was settled in an earlier epoch, so threads need no order among them.
    informed_at: &'a [AtomicU64],
    pub memory: ThreadMemory<P, GOSSIP>,
    /// It counts a call when that ends. All that is before the present epoch is before closing
    /// time, so an endless protocol has nothing to take back.
    pub monitor: Monitor,
    pub called: BitSet,
    /// Those that have begun.
    pub calls: u64,
    is_void: bool,
}

impl<'a, P: Protocol, const GOSSIP: usize> EpochWorker<'a, P, GOSSIP> {
    pub fn new(
        protocol: &'a P,
        world: &'a World,
        grid: TimeGrid,
        informed_at: &'a [AtomicU64],
        memory: ThreadMemory<P, GOSSIP>,
        monitor: Monitor,
    ) -> Self {
        let called = BitSet::new(world.model.nodes as usize);
        Self {
            protocol,
            world,
            grid,
            informed_at,
            memory,
            monitor,
            called,
            calls: 0,
            is_void: false,
        }
    }

    pub fn is_void(&self) -> bool {
        self.is_void || (GOSSIP == 0 && self.monitor.called_twice)
    }

    pub fn start(&mut self, id: NodeId, node: &mut TypedNode<P>) {
        self.is_void |= {
            let mut run = holding(self.protocol, &mut self.memory.held, self.world, 0.0);
            run.start(node, id);
            run.did_more
        };
        self.send_full_batches();
    }

    /// Takes a block's events: first those of the nodes that have only one, kind by kind.
    pub fn take(&mut self, NodeBlock { nodes, arrivals, ends }: &mut NodeBlock<P, GOSSIP>) {
        let (grid, counts) = (self.grid, &mut self.memory.counts[..]);
        // Reading the nodes in a tight loop brings many into the cache at once. Prefetches that come
        // so densely are dropped.
        let mut serials = 0;
        let mut count = |id: NodeId| {
            let place = grid.place_in_block(id);
            serials |= nodes[place].status.serial;
            counts[place] = counts[place].saturating_add(1);
        };
        for chunk in arrivals.iter() {
            chunk.iter().for_each(|arrival| count(arrival.callee));
        }
        for chunk in ends.iter() {
            chunk.iter().for_each(|end| count(end.caller));
        }
        black_box(serials);

        for chunk in arrivals.drain(..) {
            let (lone, others) = self.divide(&chunk);
            for index in lone.iter() {
                self.arrive(&chunk[index], nodes);
            }
            self.memory.concurrent.arrivals.extend(others.iter().map(|index| chunk[index].clone()));
            self.memory.arrivals.pool.recycle(chunk);
            self.send_full_batches();
        }
        for chunk in ends.drain(..) {
            if !self.monitor.called_twice {
                let is_called =
                    |end: &CallEnding<P, GOSSIP>| self.called.contains(end.callee.index());
                black_box(chunk.iter().fold(false, |any, end| any | is_called(end)));
            }
            let (lone, others) = self.divide(&chunk);
            for index in lone.iter() {
                self.end(&chunk[index], nodes);
            }
            self.memory.concurrent.ends.extend(others.iter().map(|index| chunk[index].clone()));
            self.memory.ends.pool.recycle(chunk);
            self.send_full_batches();
        }
        if !(self.memory.concurrent.arrivals.is_empty() && self.memory.concurrent.ends.is_empty()) {
            self.take_concurrent(nodes);
        }
    }

    /// The events of a chunk that are their node's only one, and the others. It leaves their counts
    /// at zero, which does for the rest of a node's events too.
    #[inline(always)]
    fn divide(&mut self, chunk: &[impl Filed]) -> (LaneList<CHUNK>, LaneList<CHUNK>) {
        let (grid, counts) = (self.grid, &mut self.memory.counts[..]);
        let places = chunk.iter().map(|event| grid.place_in_block(event.node()));
        LaneList::divide(places.map(|place| std::mem::take(&mut counts[place]) == 1))
    }

    #[inline(never)]
    fn take_concurrent(&mut self, nodes: &mut [TypedNode<P>]) {
        let Concurrent { mut arrivals, mut ends, mut tickets } =
            std::mem::take(&mut self.memory.concurrent);
        let ticket = |(id, number): (NodeId, u32)| u64::from(id.0) << 32 | u64::from(number);
        tickets.extend(arrivals.iter().map(|arrival| arrival.callee).zip(0..).map(ticket));
        tickets.extend(ends.iter().map(|end| end.caller).zip(IS_END..).map(ticket));
        tickets.sort_unstable();
        // An arrival goes before an end of the same instant.
        let turn = |&ticket: &u64| match (ticket as u32).checked_sub(IS_END) {
            None => arrivals[ticket as u32 as usize].time.to_bits() << 1,
            Some(number) => ends[number as usize].time.to_bits() << 1 | 1,
        };
        for own in tickets.chunk_by_mut(|left, right| left >> 32 == right >> 32) {
            own.sort_unstable_by_key(turn);
            self.is_void |= own.windows(2).any(|pair| turn(&pair[0]) == turn(&pair[1]));
            for &ticket in &*own {
                match (ticket as u32).checked_sub(IS_END) {
                    None => self.arrive(&arrivals[ticket as u32 as usize], nodes),
                    Some(number) => self.end(&ends[number as usize], nodes),
                }
            }
            self.send_full_batches();
        }
        arrivals.clear();
        ends.clear();
        tickets.clear();
        self.memory.concurrent = Concurrent { arrivals, ends, tickets };
    }

    #[inline(always)]
    fn arrive(&mut self, arrival: &Arrival<P, GOSSIP>, nodes: &mut [TypedNode<P>]) {
        let &Arrival { time, reply_at, caller, callee, ref request, departure } = arrival;
        let brings_rumor = departure.first().is_none_or(|&Departure { left_at, carries_rumor }| {
            let informed_at =
                || self.informed_at.get(caller.index()).map(|bits| bits.load(Relaxed));
            carries_rumor
                .unwrap_or_else(|| informed_at().is_some_and(|bits| bits <= left_at.to_bits()))
        });
        let node = &mut nodes[self.grid.place_in_block(callee)];
        self.note_news(brings_rumor & !node.status.has_rumor(), callee, time);
        let header = Header { from: caller, to: callee, serial: 0 };
        let mut run = holding(self.protocol, &mut self.memory.held, self.world, time);
        let (reply, carries_rumor) = run.answer(node, header, request, brings_rumor);
        self.is_void |= run.did_more;
        self.memory.ends.place(reply_at, caller).push(CallEnding {
            time: reply_at,
            caller,
            callee,
            request: request.clone(),
            outcome: Outcome::Answered(reply),
            departure: [Departure { left_at: time, carries_rumor: Some(carries_rumor) }; GOSSIP],
        });
    }

    #[inline(always)]
    fn end(&mut self, end: &CallEnding<P, GOSSIP>, nodes: &mut [TypedNode<P>]) {
        let &CallEnding { time, caller, callee, ref request, ref outcome, departure } = end;
        count_request(&mut self.monitor, &mut self.called, callee);
        count_reply(&mut self.monitor, self.protocol, request, *outcome != Outcome::Failed);
        self.monitor.call_ended(time);
        let brings_rumor = departure.first().is_some_and(|reply| reply.carries_rumor == Some(true));
        let node = &mut nodes[self.grid.place_in_block(caller)];
        self.note_news(brings_rumor & !node.status.has_rumor(), caller, time);
        let header = Header { from: caller, to: callee, serial: 0 };
        let mut run = holding(self.protocol, &mut self.memory.held, self.world, time);
        run.end_call(node, header, request, outcome.clone(), brings_rumor);
        self.is_void |= run.did_more;
    }

    #[inline(always)]
    fn note_news(&mut self, is_news: bool, node: NodeId, time: f64) {
        if is_news {
            self.monitor.node_informed(time, true);
            if P::ALL_START {
                self.informed_at[node.index()].store(time.to_bits(), Relaxed);
            }
        }
    }

    #[inline(always)]
    fn send_full_batches(&mut self) {
        while self.memory.held.len() >= FULL {
            self.send::<FULL>();
        }
    }

    pub fn send_all(&mut self) {
        loop {
            match self.memory.held.len() {
                0 => return,
                1 => self.send::<1>(),
                _ => self.send::<SHORT>(),
            }
        }
    }

    /// Sends the `N` newest calls. A short batch may have fewer, and its spare lanes repeat the last one.
    #[inline(never)]
    fn send<const N: usize>(&mut self)
    where
        Headers<N>: Batch<N>,
    {
        let ThreadMemory { held, arrivals, ends, .. } = &mut self.memory;
        let (grid, rest) = (self.grid, held.len().saturating_sub(N));
        let batch = if N == SHORT { &held[rest..] } else { &held[rest..][..N] };
        let in_lane = |lane: usize| &batch[lane.min(batch.len() - 1)];
        let headers = Headers::<N>::gather(|i| in_lane(i).call.header);
        // The event queue says what is wrong with a call to nobody.
        if headers.name_nobody(self.world.model.nodes) {
            self.is_void = true;
            return held.clear();
        }
        let times =
            &headers.times(self.world, &lanes(|i| in_lane(i).begun_at), &const { [0.0; N] });
        self.is_void |= !grid.can_order(times) | times.is_any_late;
        self.calls += batch.len() as u64;

        let (failed, answered) = LaneList::<N>::divide(times.fails[..batch.len()].iter().copied());
        for lane in answered.iter() {
            let call @ &TypedCall { carries_rumor, .. } = &batch[lane].call;
            self.is_void |= GOSSIP == 1 && !P::ALL_START && carries_rumor.is_none();
            arrivals.place(times.arrives_at[lane], call.header.to).push(Arrival {
                time: times.arrives_at[lane],
                reply_at: times.ends_at[lane],
                caller: call.header.from,
                callee: call.header.to,
                request: call.request.clone(),
                departure: [Departure { left_at: times.sent_at[lane], carries_rumor }; GOSSIP],
            });
        }
        for lane in failed.iter() {
            let call = &batch[lane].call;
            ends.place(times.ends_at[lane], call.header.from).push(CallEnding {
                time: times.ends_at[lane],
                caller: call.header.from,
                callee: call.header.to,
                request: call.request.clone(),
                outcome: Outcome::Failed,
                departure: [Departure { left_at: times.sent_at[lane], carries_rumor: None };
                    GOSSIP],
            });
        }
        held.truncate(rest);
    }

    /// Counts the packets that are still under way, as far as they had left by closing time.
    /// Returns whether there were any.
    pub fn close(&mut self, closing_time: f64) -> bool {
        let Self { memory, monitor, called, protocol, .. } = self;
        let mut is_cut_short = false;
        let mut left_at = |departure: &[Departure]| {
            is_cut_short = true;
            departure.first().map_or(0.0, |departure| departure.left_at)
        };
        memory.arrivals.empty(|arrival| {
            if left_at(&arrival.departure) < closing_time {
                count_request(monitor, called, arrival.callee);
            }
        });
        memory.ends.empty(|end| {
            let (left_at, is_reply) = (left_at(&end.departure), end.outcome != Outcome::Failed);
            if is_reply || left_at < closing_time {
                count_request(monitor, called, end.callee);
            }
            count_reply(monitor, *protocol, &end.request, is_reply && left_at <= closing_time);
        });
        is_cut_short
    }
}

/// Runs a handler, and adds its call to those that are held.
#[inline(always)]
fn holding<'a, P: Protocol>(
    protocol: &'a P,
    held: &mut Vec<HeldCall<P>>,
    world: &World,
    begun_at: f64,
) -> SingleCall<'a, P, impl FnMut(TypedCall<P>, bool)> {
    let keep = move |call, is_wanted| {
        // Whether a call is wanted cannot be predicted, and this way the processor need not try.
        let kept = held.len() + usize::from(is_wanted);
        held.push(HeldCall { call, begun_at });
        held.truncate(kept);
    };
    SingleCall::new(protocol, TrialFacts::of(world), keep)
}

#[inline(always)]
fn count_request(monitor: &mut Monitor, called: &mut BitSet, callee: NodeId) {
    monitor.requests += 1;
    if !monitor.called_twice {
        monitor.called_twice = !called.insert(callee.index());
    }
}

#[inline(always)]
fn count_reply<P: Protocol>(
    monitor: &mut Monitor,
    protocol: &P,
    request: &P::Request,
    is_sent: bool,
) {
    monitor.other_messages += u64::from(is_sent);
    monitor.requests_taken([protocol.appended_bits(request) * u64::from(is_sent)]);
}
