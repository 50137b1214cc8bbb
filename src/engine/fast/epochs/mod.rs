//! Epochs: the order of the event queue, with next to no sorting.
//!
//! If no packet is quicker than some lookahead, then within an epoch of that width no node can
//! affect another. Only a node's own events need an order, and most nodes have at most one. So
//! events are filed by epoch and by block of nodes. A block's nodes fit in the cache, its calls
//! have their delays drawn together, and threads can share the blocks of one trial.
//!
//! Nothing is taken on trust. The trial is void, and goes to the event queue, if a packet is too
//! quick after all, if a handler does more than make a call, if a `Timeout` gives up on a live
//! node, if `max_requests` comes near, or if two
//! requests reach a node in the same instant, since only the queue knows their order.

mod calendar;
mod events;
mod grid;
mod worker;

use super::single_call::{TypedNode, is_as_compiled, is_tree};
use crate::bits::BitSet;
use crate::engine::monitor::{Ending, Monitor, Record};
use crate::engine::setup::{Abandoned, Setup};
use crate::model::{Feature, Features, Model};
use crate::parallel;
use crate::protocol::{NodeId, Protocol};
use calendar::RING;
use grid::TimeGrid;
use std::any::Any;
use std::sync::Mutex;
use std::sync::atomic::AtomicU64;
use worker::{EpochWorker, NodeBlock, ThreadMemory};

/// None of these can change a call's times once it has begun.
pub(in crate::engine) const HANDLES: Features = Features::of(&[
    Feature::RepeatedCalls,
    Feature::JointStart,
    Feature::Endless,
    Feature::Timeout,
]);

/// Events between looks at the supervisor. An epoch with fewer is not worth more threads.
const STRETCH: usize = 1 << 14;

/// Whether epochs would be quicker than the event queue, for trials with these features.
pub(in crate::engine) fn are_worthwhile(features: Features, model: &Model) -> bool {
    // Without random delays, requests soon reach a node in the same instant.
    let is_suited = !features.contains(Feature::RepeatedCalls)
        || (features.contains(Feature::Endless) && !model.timing.is_fixed());
    is_suited && features.is_within(HANDLES) && {
        let epochs = TimeGrid::of(model).epochs_per_call;
        // An epoch should have some calls to draw together. In a tree, few nodes call at once.
        let nodes_per_epoch = if features.contains(Feature::Endless) { 4.0 } else { 32.0 };
        epochs <= RING as f64 / 2.0 && nodes_per_epoch * epochs <= model.nodes.into()
    }
}

/// What is kept from one trial of a case to the next.
#[derive(Default)]
pub(in crate::engine) struct Kept {
    grid: Option<TimeGrid>,
    /// The nodes, and a `ThreadMemory` for each thread. Their types depend on the protocol.
    memory: Option<Box<dyn Any>>,
    /// By how many the void trials outnumber the others.
    void_trials: i64,
}

/// A void trial is unsuited.
pub(in crate::engine) fn run<P: Protocol>(
    protocol: &P,
    setup: &Setup,
    threads: usize,
    kept: &mut Kept,
) -> Result<Record, Abandoned> {
    if !(is_as_compiled(protocol, setup) && setup.features.is_within(HANDLES)) {
        return Err(Abandoned::Unsuited);
    }
    let grid = *kept.grid.get_or_insert_with(|| TimeGrid::of(setup.world.model));
    if kept.void_trials > 1 || !grid.epochs_per_time.is_finite() {
        return Err(Abandoned::Unsuited);
    }
    let record = if const { is_tree::<P>() } {
        run_on::<P, 0>(protocol, setup, grid, threads, &mut kept.memory)
    } else {
        run_on::<P, 1>(protocol, setup, grid, threads, &mut kept.memory)
    };
    kept.void_trials += if record.is_ok() { -1 } else { 1 };
    record
}

fn run_on<P: Protocol, const GOSSIP: usize>(
    protocol: &P,
    setup: &Setup,
    grid: TimeGrid,
    threads: usize,
    memory: &mut Option<Box<dyn Any>>,
) -> Result<Record, Abandoned> {
    let world = setup.world;
    let kept = memory.take().and_then(|memory| memory.downcast().ok());
    let (mut nodes, mut memories): (Vec<TypedNode<P>>, Vec<_>) = *kept.unwrap_or_default();
    TypedNode::reset_all(&mut nodes, world.model.nodes);
    let block = |nodes| NodeBlock::<P, GOSSIP> { nodes, arrivals: Vec::new(), ends: Vec::new() };
    let mut blocks: Vec<_> = nodes.chunks_mut(1 << grid.block_bits).map(block).collect();
    memories.resize_with(threads, || ThreadMemory::new(grid, blocks.len(), blocks[0].nodes.len()));
    // Only where all nodes start does one call before it has the rumor.
    let timed_nodes = if P::ALL_START { world.model.nodes } else { 0 };
    let at_first = |id| AtomicU64::new(if id == 0 { 0.0 } else { f64::INFINITY }.to_bits());
    let informed_at: Vec<_> = (0..timed_nodes).map(at_first).collect();
    let worker =
        |memory| EpochWorker::new(protocol, world, grid, &informed_at, memory, Monitor::new(setup));
    let mut workers: Vec<_> = memories.into_iter().map(worker).collect();

    let crashed = world.outages.crashed(world.model.nodes, threads);
    let ending = work_through(&mut workers, &mut blocks, setup, crashed)?;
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
        return Err(Abandoned::Unsuited);
    }

    let mut monitor = Monitor::new(setup);
    monitor.called_twice = called_twice;
    let mut memories = Vec::new();
    for worker in workers {
        monitor.absorb(worker.monitor);
        memories.push(worker.memory);
    }
    *memory = Some(Box::new((nodes, memories)));
    Ok(monitor.record(world.model, crashed, ending, P::ENDLESS))
}

/// Starts the nodes, and takes one epoch after the other.
fn work_through<P: Protocol, const GOSSIP: usize>(
    workers: &mut [EpochWorker<P, GOSSIP>],
    blocks: &mut [NodeBlock<P, GOSSIP>],
    &Setup { world, supervisor, .. }: &Setup,
    crashed: u32,
) -> Result<Ending, Abandoned> {
    let others = u64::from(world.model.nodes - crashed - 1);
    let nodes = blocks.iter_mut().flat_map(|block| &mut *block.nodes);
    for (id, node) in (0..).map(NodeId).zip(nodes).take(if P::ALL_START { usize::MAX } else { 1 }) {
        if !world.outages.victims.contains(id) {
            workers[0].start(id, node);
        }
    }
    workers[0].send_all();

    let (mut reported, mut unreported_events) = (0, 0);
    let result = loop {
        let informed: u64 = workers.iter().map(|worker| u64::from(worker.monitor.informed)).sum();
        let calls: u64 = workers.iter().map(|worker| worker.calls).sum();
        if calls > world.model.max_requests || workers.iter().any(EpochWorker::is_void) {
            break Err(Abandoned::Unsuited);
        }
        if P::ENDLESS && informed == others {
            // A trial that is over before it starts has an order of its own.
            break if others > 0 { Ok(Ending::Stopped) } else { Err(Abandoned::Unsuited) };
        }
        if unreported_events >= STRETCH {
            let goes_on = supervisor.advance(informed - reported).and(supervisor.make_room(0));
            (reported, unreported_events) = (informed, 0);
            if goes_on.is_none() {
                break Err(Abandoned::Interrupted);
            }
        }
        let Some(epoch) = workers.iter().filter_map(|worker| worker.memory.next_epoch()).min()
        else {
            break Ok(Ending::Silence);
        };
        let events: usize =
            workers.iter_mut().map(|worker| worker.memory.deal(epoch, blocks)).sum();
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
    workers: &mut [EpochWorker<P, GOSSIP>],
    blocks: &mut [NodeBlock<P, GOSSIP>],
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
