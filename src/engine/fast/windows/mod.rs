//! Windows of time: the order of the event queue, with next to no sorting.
//!
//! If no packet is quicker than some lookahead, then within a window of that width no node can
//! affect another. Only a node's own events need an order, and most nodes have at most one. So
//! events are filed by window and by block of nodes. A block's nodes fit in the cache, its calls
//! have their delays drawn together, and threads can share the blocks of one trial.
//!
//! Nothing is taken on trust. The trial is void, and goes to the event queue, if a packet is too
//! quick after all, if a handler does more than make a call, if `max_requests` comes near, or if two
//! requests reach a node in the same instant, since only the queue knows their order.

mod calendar;
mod events;
mod worker;

use super::draws::{FULL, call_times};
use super::single_call::is_tree;
use crate::bits::BitSet;
use crate::engine::monitor::{Ending, Monitor, Record};
use crate::engine::trial::{Abandoned, Setup};
use crate::model::{CallTimes, Crashes, Feature, Features, Headers, Model, World};
use crate::node::Node;
use crate::parallel;
use crate::protocol::{NodeId, Protocol};
use crate::random::{Distribution, Key, lanes};
use calendar::RING;
use events::{Arrival, End};
use std::any::Any;
use std::sync::Mutex;
use std::sync::atomic::AtomicU64;
use worker::{Desk, Worker};

/// None of these can change a call's times once it has begun.
pub(in crate::engine) const HANDLES: Features =
    Features::of(&[Feature::RepeatedCalls, Feature::JointStart, Feature::Endless]);

/// Events between looks at the supervisor. A window with fewer is not worth more threads.
const STRETCH: usize = 1 << 14;
/// Blocks have at least 2^16 nodes, and there are about 2^7 of them at most. With more, the
/// places that events are filed to would not fit in the cache.
const MIN_BLOCK_BITS: u32 = 16;
const MAX_BLOCKS_BITS: u32 = 7;
/// With wider windows, many nodes of an endless protocol would have several events in one.
const MIN_WINDOWS_TO_A_CALL: f64 = 8.0;

/// How time and the nodes are cut up.
#[derive(Clone, Copy)]
struct Grid {
    /// No packet may be quicker. It is a little more than a window, so that rounding cannot put a
    /// packet's departure and its arrival into the same one.
    lookahead: f64,
    windows_per_time: f64,
    /// How many windows a typical call lasts.
    windows_per_call: f64,
    block_bits: u32,
}

impl Grid {
    /// Times keep three digits within a window up to so many.
    const MAX_WINDOWS: f64 = 1e12;

    fn of(model: &Model) -> Self {
        let world = World::new(model, Key::default(), Crashes::First(0));
        let calls = Headers::<FULL> {
            from: lanes(|i| i as u32),
            to: lanes(|i| i as u32 + 1),
            serial: [0; FULL],
        };
        let mut ends = call_times(&world, &calls, &[0.0; FULL], &[0.0; FULL]).ends_at;
        ends.sort_by(f64::total_cmp);
        let typical_call = ends[FULL / 2];
        let floor = model.timing.lookahead(Distribution::likely_floor);
        let lookahead = 0.999 * floor.min(typical_call / MIN_WINDOWS_TO_A_CALL);
        let windows_per_time = 1.001 / lookahead;
        let block_bits = model.nodes.ilog2().saturating_sub(MAX_BLOCKS_BITS).max(MIN_BLOCK_BITS);
        Self {
            lookahead,
            windows_per_time,
            windows_per_call: typical_call * windows_per_time,
            block_bits,
        }
    }

    /// Whether each packet of these calls arrives in a later window than that in which it leaves.
    #[inline(always)]
    fn can_order<const N: usize>(self, times: &CallTimes<N>) -> bool {
        let CallTimes { sent_at, arrives_at, ends_at, fails } = times;
        // Unlike `all`, a fold has no early exit, and vectorises.
        (0..N).fold(true, |all, i| {
            let is_far = |from: f64, to: f64| to - from >= self.lookahead;
            let are_legs_far =
                is_far(sent_at[i], arrives_at[i]) & is_far(arrives_at[i], ends_at[i]);
            let is_early = ends_at[i] * self.windows_per_time < Self::MAX_WINDOWS;
            all & is_early & is_far(sent_at[i], ends_at[i]) & (fails[i] | are_legs_far)
        })
    }

    #[inline(always)]
    fn window(self, time: f64) -> u64 {
        (time * self.windows_per_time) as i64 as u64
    }

    #[inline(always)]
    fn block(self, node: NodeId) -> usize {
        node.index() >> self.block_bits
    }

    #[inline(always)]
    fn place_in_block(self, node: NodeId) -> usize {
        node.index() & ((1 << self.block_bits) - 1)
    }
}

/// Whether windows would be quicker than the event queue, for a protocol with these features.
pub(in crate::engine) fn are_worthwhile(protocol: Features, model: &Model) -> bool {
    // Without random delays, requests soon reach a node in the same instant.
    let is_suited = !protocol.contains(Feature::RepeatedCalls)
        || (protocol.contains(Feature::Endless) && !model.timing.is_fixed());
    is_suited && protocol.union(model.features()).is_within(HANDLES) && {
        let windows = Grid::of(model).windows_per_call;
        // A window should have some calls to draw together. In a tree, few nodes call at once.
        let nodes_per_window = if protocol.contains(Feature::Endless) { 4.0 } else { 32.0 };
        windows <= RING as f64 / 2.0 && nodes_per_window * windows <= model.nodes.into()
    }
}

/// Some consecutive nodes, and their events in the present window, in chunks.
struct Block<'a, P: Protocol, const GOSSIP: usize> {
    nodes: &'a mut [Node<P>],
    arrivals: Vec<Vec<Arrival<P, GOSSIP>>>,
    ends: Vec<Vec<End<P, GOSSIP>>>,
}

/// What is kept from one trial of a case to the next.
#[derive(Default)]
pub(in crate::engine) struct Store {
    grid: Option<Grid>,
    /// A `Desk` for each thread. Their type depends on whether the protocol is a tree.
    desks: Option<Box<dyn Any>>,
    /// By how many the void trials outnumber the others.
    void_trials: i64,
}

/// `Ok(None)` if the trial is void.
pub(in crate::engine) fn run<P: Protocol>(
    protocol: &P,
    setup: &Setup,
    threads: usize,
    nodes: &mut Vec<Node<P>>,
    store: &mut Store,
) -> Result<Option<Record>, Abandoned> {
    assert!(setup.features.is_within(HANDLES), "windows get only what they handle");
    let model = setup.world.model;
    let grid = *store.grid.get_or_insert_with(|| Grid::of(model));
    if store.void_trials > 1 || !grid.windows_per_time.is_finite() {
        return Ok(None);
    }
    Node::reset_all(nodes, model.nodes);
    let record = if const { is_tree::<P>() } {
        run_on::<P, 0>(protocol, setup, grid, threads, nodes, &mut store.desks)?
    } else {
        run_on::<P, 1>(protocol, setup, grid, threads, nodes, &mut store.desks)?
    };
    store.void_trials += if record.is_some() { -1 } else { 1 };
    Ok(record)
}

fn run_on<P: Protocol, const GOSSIP: usize>(
    protocol: &P,
    setup: &Setup,
    grid: Grid,
    threads: usize,
    nodes: &mut [Node<P>],
    stored_desks: &mut Option<Box<dyn Any>>,
) -> Result<Option<Record>, Abandoned> {
    let Setup { world, keeps_curve, .. } = *setup;
    let block = |nodes| Block::<P, GOSSIP> { nodes, arrivals: Vec::new(), ends: Vec::new() };
    let mut blocks: Vec<_> = nodes.chunks_mut(1 << grid.block_bits).map(block).collect();
    let desks = match stored_desks.take().and_then(|desks| desks.downcast::<Vec<_>>().ok()) {
        Some(desks) => *desks,
        None => Vec::from_iter(
            (0..threads).map(|_| Desk::new(grid, blocks.len(), blocks[0].nodes.len())),
        ),
    };
    // Only where all nodes start does one call before it has the rumor.
    let timed_nodes = if P::ALL_START { world.model.nodes } else { 0 };
    let at_first = |id| AtomicU64::new(if id == 0 { 0.0 } else { f64::INFINITY }.to_bits());
    let informed_at: Vec<_> = (0..timed_nodes).map(at_first).collect();
    let worker =
        |desk| Worker::new(protocol, world, grid, &informed_at, desk, Monitor::new(keeps_curve));
    let mut workers: Vec<_> = desks.into_iter().map(worker).collect();

    let crashed = world.crashes.count(world.model.nodes, threads);
    let Some(ending) = work_through(&mut workers, &mut blocks, setup, crashed)? else {
        return Ok(None);
    };
    let closing_time =
        workers.iter().map(|worker| worker.monitor.last_informed()).fold(0.0, f64::max);
    let is_cut_short =
        workers.iter_mut().map(|worker| worker.close(closing_time)).fold(false, |any, is| any | is);
    let sets: Vec<_> = workers.iter().map(|worker| &worker.called).collect();
    let called_twice = workers.iter().any(|worker| worker.monitor.called_twice)
        || (sets.len() > 1 && BitSet::overlap(&sets, 0, 1));
    let breaks_tree = GOSSIP == 0 && (called_twice || sets.iter().any(|set| set.contains(0)));
    // With nothing left under way, only the queue can tell whether closing prevented anything.
    if breaks_tree || (ending == Ending::Stopped && !is_cut_short) {
        return Ok(None);
    }

    let mut monitor = Monitor::new(keeps_curve);
    monitor.called_twice = called_twice;
    let mut desks = Vec::new();
    for worker in workers {
        monitor.absorb(worker.monitor);
        desks.push(worker.desk);
    }
    *stored_desks = Some(Box::new(desks));
    Ok(Some(monitor.record(world.model, crashed, ending, P::ENDLESS)))
}

/// Starts the nodes, and takes one window after the other. `Ok(None)` if the trial is void.
fn work_through<P: Protocol, const GOSSIP: usize>(
    workers: &mut [Worker<P, GOSSIP>],
    blocks: &mut [Block<P, GOSSIP>],
    &Setup { world, supervisor, .. }: &Setup,
    crashed: u32,
) -> Result<Option<Ending>, Abandoned> {
    let others = u64::from(world.model.nodes - crashed - 1);
    let nodes = blocks.iter_mut().flat_map(|block| &mut *block.nodes);
    for (id, node) in (0..).map(NodeId).zip(nodes).take(if P::ALL_START { usize::MAX } else { 1 }) {
        if !world.crashes.contains(id) {
            workers[0].start(id, node);
        }
    }
    workers[0].send_all();

    let (mut reported, mut unreported_events) = (0, 0);
    let result = loop {
        let informed: u64 = workers.iter().map(|worker| u64::from(worker.monitor.informed)).sum();
        let calls: u64 = workers.iter().map(|worker| worker.calls).sum();
        if calls > world.model.max_requests || workers.iter().any(Worker::is_void) {
            break Ok(None);
        }
        if P::ENDLESS && informed == others {
            // A trial that is over before it starts has an order of its own.
            break Ok((others > 0).then_some(Ending::Stopped));
        }
        if unreported_events >= STRETCH {
            let goes_on = supervisor.advance(informed - reported).and(supervisor.make_room(0));
            (reported, unreported_events) = (informed, 0);
            if goes_on.is_none() {
                break Err(Abandoned::Interrupted);
            }
        }
        let Some(window) = workers.iter().filter_map(|worker| worker.desk.next_window()).min()
        else {
            break Ok(Some(Ending::Silence));
        };
        let events: usize = workers.iter_mut().map(|worker| worker.desk.deal(window, blocks)).sum();
        unreported_events += events;
        if workers.len() > 1 && events >= STRETCH {
            share_out(workers, blocks);
        } else {
            blocks.iter_mut().for_each(|block| workers[0].take(block));
            workers[0].send_all();
        }
    };
    supervisor.retract(reported);
    result
}

fn share_out<P: Protocol, const GOSSIP: usize>(
    workers: &mut [Worker<P, GOSSIP>],
    blocks: &mut [Block<P, GOSSIP>],
) {
    let threads = workers.len();
    let (workers, blocks) = (Mutex::new(workers.iter_mut()), Mutex::new(blocks.iter_mut()));
    parallel::on_threads(threads, |_| {
        let next_block = || blocks.lock().ok()?.next();
        let worker = workers.lock().ok()?.next()?;
        std::iter::from_fn(next_block).for_each(|block| worker.take(block));
        worker.send_all();
        Some(())
    });
}
