//! The walk: a trial without a queue.
//!
//! With initial crashes, a detector that gives up on no live node and every node called at most
//! once, nothing in one subtree of calls can affect another. So calls can be taken in
//! any order: depth first to need no memory, in batches to use vector instructions,
//! and on several threads. The draws are the event queue's, and so are the results.

use super::batch::{Batch, FULL, SHORT, Survey, id_width};
use super::lane_list::LaneList;
use super::lineage::Lineage;
use super::single_call::{SingleCall, TrialFacts, TypedCall, TypedNode, is_as_compiled};
use super::walk_ports::{AlwaysFree, CarriedPorts};
use super::walk_steps::{Caller, NextCalls};
use crate::bits::BitSet;
use crate::engine::monitor::{Ending, Monitor, Record};
use crate::engine::setup::{Abandoned, Setup};
use crate::model::{Clocks, Feature, Features, Headers, Transport, World};
use crate::parallel;
use crate::progress::Supervisor;
use crate::protocol::{NodeId, Outcome, Protocol};
use crate::random::lanes;
use std::sync::Mutex;

/// Replies never carry the rumor here, so the bandwidth cannot change their times. A node
/// deals with one packet after another, so contention needs only the clocks of its own ports. A
/// trial in which a `Timeout` gives up on a live node is handed on.
pub(in crate::engine) const HANDLES: Features = Features::of(&[
    Feature::Rounds,
    Feature::Bandwidth,
    Feature::Contention,
    Feature::Traffic,
    Feature::Timeout,
]);

/// Requests between looks at the supervisor.
pub(super) const STRETCH: u64 = 1 << 16;
/// Subtrees for each thread of a shared trial, so that all finish at about the same time.
const SUBTREES_PER_THREAD: usize = 128;

/// The memory of one thread's walk.
pub(in crate::engine) fn bytes_per_thread(nodes: u32) -> u64 {
    (1 << id_width(nodes)) / 8
}

/// One thread's share of a trial.
struct Walker<'a, P: Protocol, H: CarriedPorts> {
    protocol: &'a P,
    world: &'a World<'a>,
    stack: Vec<Caller<P, H>>,
    slots: Vec<Caller<P, H>>,
    called: BitSet,
    monitor: Monitor,
    reported: u64,
    lineage: Option<&'a mut Lineage>,
}

impl<'a, P: Protocol, H: CarriedPorts> Walker<'a, P, H> {
    fn new(protocol: &'a P, world: &'a World, monitor: Monitor) -> Self {
        let called = BitSet::new(1 << id_width(world.model.nodes));
        Self {
            protocol,
            world,
            stack: Vec::new(),
            slots: Vec::new(),
            called,
            monitor,
            reported: 0,
            lineage: None,
        }
    }

    fn start(&mut self) -> Result<(), Abandoned> {
        // A call to the source would be its second input.
        self.called.insert(0);
        let id = NodeId::SOURCE;
        let mut node = TypedNode::source();
        let mut first = None;
        let keep = |call: TypedCall<P>, _| first = Some((call.header.to, call.request));
        let mut run = SingleCall::new(self.protocol, TrialFacts::of(self.world), keep);
        run.start(&mut node, id);
        let SingleCall { is_wanted, did_more, .. } = run;
        if let Some((callee, request)) = first.filter(|_| is_wanted) {
            self.stack.push(Caller {
                id,
                callee,
                node,
                request,
                begun_at: 0.0,
                ports: H::default(),
            });
        }
        if did_more { Err(Abandoned::Unsuited) } else { Ok(()) }
    }

    /// Makes the `N` newest calls, one pass for each thing to do, so that each loop is tight.
    #[inline(never)]
    fn call<const N: usize>(&mut self, protocol: &P) -> Result<(), Abandoned>
    where
        Headers<N>: Batch<N>,
    {
        let world = self.world;
        let rest = self.stack.len() - N;
        let batch = &self.stack[rest..][..N];
        let calls = Headers::<N>::gather(|i| batch[i].header());
        let appended_bits = |lane: usize| protocol.appended_bits(&batch[lane].request);
        let transfer = match world.timing().unshared_bandwidth() {
            Some(_) => lanes(|i| Transport::new(world).transfer(true, || appended_bits(i))),
            None => [0.0; N],
        };
        if calls.name_nobody(world.model.nodes) {
            return Err(Abandoned::Unsuited);
        }
        let mut callers = lanes(|i| batch[i].ports);
        let begun_at = lanes(|i| batch[i].begun_at);
        let (times, callees) = &H::call_times(world, &calls, &begun_at, &transfer, &mut callers);
        let Survey { bits, last_informed, last_ended } = &calls.survey(world.model.nodes, times);
        if times.is_any_late || !self.called.insert_all(bits) {
            return Err(Abandoned::Unsuited);
        }

        if let Some(lineage) = &mut self.lineage {
            lineage.add(&calls, times);
        }

        let (answered, _) = LaneList::<N>::divide(times.fails.iter().map(|fails| !fails));
        self.monitor.requests += N as u64;
        if self.monitor.counts_traffic {
            // Each call pushes the rumor, and has the number of its caller's calls as its serial.
            self.monitor.copies += N as u64;
            self.monitor.max_load = calls.serial.into_iter().fold(self.monitor.max_load, u32::max);
        }
        self.monitor.other_messages += answered.iter().len() as u64;
        self.monitor.call_ended(*last_ended);
        let arrivals = answered.iter().map(|lane| times.arrives_at[lane]);
        self.monitor.batch_informed(arrivals, *last_informed);
        self.monitor.requests_taken(answered.iter().map(appended_bits));

        if self.slots.len() < 2 * N {
            self.slots.resize(2 * N, batch[0].clone());
        }
        let mut next = NextCalls::new(protocol, world, &mut self.slots[..2 * N]);
        let mut outcomes: [_; N] = std::array::from_fn(|_| Outcome::Failed);
        for lane in answered.iter() {
            let reply = next.answer(&batch[lane], times.arrives_at[lane], callees[lane]);
            outcomes[lane] = Outcome::Answered(reply);
        }
        for (lane, outcome) in outcomes.into_iter().enumerate() {
            next.end_call(&batch[lane], outcome, times.ends_at[lane], callers[lane]);
        }
        let NextCalls { filled, did_more, .. } = next;
        self.stack.truncate(rest);
        self.stack.extend_from_slice(&self.slots[..filled]);
        if did_more { Err(Abandoned::Unsuited) } else { Ok(()) }
    }

    /// Takes the largest batch that the stack fills.
    #[inline]
    fn step(&mut self, supervisor: &dyn Supervisor) -> Result<(), Abandoned> {
        match self.stack.len() {
            FULL.. => self.call::<FULL>(self.protocol)?,
            SHORT.. => self.call::<SHORT>(self.protocol)?,
            _ => self.call::<1>(self.protocol)?,
        }
        if self.monitor.requests - self.reported >= STRETCH {
            supervisor.advance(STRETCH).ok_or(Abandoned::Interrupted)?;
            self.reported += STRETCH;
        }
        Ok(())
    }

    /// Goes breadth first until `enough` calls are waiting.
    fn widen(&mut self, enough: usize, supervisor: &dyn Supervisor) -> Result<(), Abandoned> {
        while (1..enough).contains(&self.stack.len()) {
            let batch =
                [FULL, SHORT].into_iter().find(|&size| size <= self.stack.len()).unwrap_or(1);
            self.stack.rotate_left(batch);
            self.step(supervisor)?;
        }
        Ok(())
    }

    fn finish(&mut self, supervisor: &dyn Supervisor) -> Result<(), Abandoned> {
        while !self.stack.is_empty() {
            // Depth first, a short stack would stay short, and so would its batches.
            self.widen(FULL, supervisor)?;
            while self.stack.len() >= FULL {
                self.step(supervisor)?;
            }
        }
        Ok(())
    }

    /// Grows the tree until there are enough subtrees, and walks those on several threads.
    fn finish_on_threads(&mut self, threads: usize, setup: &Setup) -> Result<(), Abandoned> {
        let supervisor = setup.supervisor;
        self.widen(threads * SUBTREES_PER_THREAD, supervisor)?;
        let subtrees = Mutex::new(std::mem::take(&mut self.stack).into_iter());
        let next_subtree = || subtrees.lock().ok()?.next();
        let walkers = parallel::on_threads(threads, |_| {
            let mut walker = Self::new(self.protocol, self.world, Monitor::new(setup));
            while let Some(subtree) = next_subtree() {
                walker.stack.push(subtree);
                walker.finish(supervisor)?;
            }
            Ok(walker)
        });
        let walkers = walkers.into_iter().collect::<Result<Vec<_>, _>>()?;
        let sets: Vec<_> = walkers.iter().chain([&*self]).map(|walker| &walker.called).collect();
        if parallel::on_threads(threads, |part| BitSet::overlap(&sets, part, threads))
            .contains(&true)
        {
            return Err(Abandoned::Unsuited);
        }
        for walker in walkers {
            self.reported += walker.reported;
            self.monitor.absorb(walker.monitor);
        }
        Ok(())
    }
}

/// The trial is unsuited if the protocol calls a node twice, or does more than push. A `lineage`
/// needs the trial on one thread.
pub(in crate::engine) fn run<P: Protocol>(
    protocol: &P,
    setup: &Setup,
    threads: usize,
    lineage: Option<&mut Lineage>,
) -> Result<Record, Abandoned> {
    if !(is_as_compiled(protocol, setup) && setup.features.is_within(HANDLES)) {
        Err(Abandoned::Unsuited)
    } else if setup.features.contains(Feature::Contention) {
        run_with::<P, Clocks>(protocol, setup, threads, lineage)
    } else {
        run_with::<P, AlwaysFree>(protocol, setup, threads, lineage)
    }
}

fn run_with<P: Protocol, H: CarriedPorts>(
    protocol: &P,
    setup: &Setup,
    threads: usize,
    lineage: Option<&mut Lineage>,
) -> Result<Record, Abandoned> {
    let Setup { world, supervisor, .. } = *setup;
    let mut walker = Walker::<P, H>::new(protocol, world, Monitor::new(setup));
    walker.lineage = lineage;
    walker.start()?;
    let walked = if threads > 1 {
        walker.finish_on_threads(threads, setup)
    } else {
        walker.finish(supervisor)
    };
    supervisor.retract(walker.reported);
    walked?;
    let crashed = world.outages.crashed(world.model.nodes, threads);
    Ok(walker.monitor.record(world.model, crashed, Ending::Silence, false))
}
