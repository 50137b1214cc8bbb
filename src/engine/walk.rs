//! The walk: a trial without a queue.
//!
//! With initial crashes, a detector that is never wrong and every node called at most
//! once, nothing in one subtree of calls can affect another. So calls can be taken in
//! any order: depth first to need no memory, in batches to use vector instructions,
//! and on several threads. The draws are the event queue's, and so are the results.

use super::monitor::{Ending, Monitor, Record};
use super::node::{Network, NewCall, Node, Turn};
use super::pulse::Pulse;
use crate::bits::{BitSet, ceil_log2};
use crate::model::{Legs, World};
use crate::parallel;
use crate::protocol::{NodeId, Outcome, Protocol};
use crate::random::{Key, lanes};
use multiversion::multiversion;
use std::sync::Mutex;

/// Requests between looks at the pulse.
const STRETCH: u64 = 1 << 16;
/// Subtrees for each thread of a shared trial, so that all finish at about the same time.
const SUBTREES_PER_THREAD: usize = 128;

/// Why a walk gave no result.
#[derive(Debug, PartialEq)]
pub(super) enum Abandoned {
    Interrupted,
    /// The protocol called a node twice, or did more than push.
    NotATree,
}

/// A node with a call to make.
#[derive(Clone)]
struct Caller<State, Request> {
    id: NodeId,
    callee: NodeId,
    node: Node<State>,
    request: Request,
    begun: f64,
}

type CallerOf<P> = Caller<<P as Protocol>::State, <P as Protocol>::Request>;

/// Catches the one call that a handler may make.
struct Catch<Request> {
    nodes: u32,
    dice: Key,
    call: Option<(NodeId, Request)>,
    saw_more: bool,
}

impl<P: Protocol> Network<P> for Catch<P::Request> {
    #[inline(always)]
    fn nodes(&self) -> u32 {
        self.nodes
    }

    /// A node's next input always comes in a later round, so rounds need no marks here.
    #[inline(always)]
    fn in_rounds(&self) -> bool {
        false
    }

    #[inline(always)]
    fn dice(&self) -> Key {
        self.dice
    }

    #[inline(always)]
    fn begin_call(&mut self, call: NewCall<P::Request>) {
        self.call = Some((call.callee, call.request));
    }

    fn defer_call(&mut self, _: NodeId, _: NodeId, _: P::Request) {
        self.saw_more = true;
    }

    fn take_deferred(&mut self, _: NodeId) -> Option<(NodeId, P::Request)> {
        None
    }

    fn send(&mut self, _: NodeId, _: u32, _: NodeId, _: P::Message) {
        self.saw_more = true;
    }

    fn set_timer(&mut self, _: NodeId, _: u64) {
        self.saw_more = true;
    }

    fn set_watch(&mut self, _: NodeId, _: NodeId, _: bool) {
        self.saw_more = true;
    }
}

/// What becomes of a batch of calls.
struct Fates<const N: usize> {
    fails: [bool; N],
    arrived: [f64; N],
    resolved: [f64; N],
    /// The callee's bit in the monitor's set. A subtree is a residue class of ids, so reversing them keeps its bits together.
    bit: [u32; N],
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw+gfni", "x86_64+avx2"))]
fn fates<const N: usize>(world: &World, calls: &Legs<N>, begun: &[f64; N], transfer: &[f64; N]) -> Fates<N> {
    let fails = world.crashes.contain(&calls.to);
    let sent = world.departures(calls, *begun);
    let arrived = world.arrivals(calls, sent, *transfer);
    let answered = world.replies(calls, arrived, 0.0);
    let failed = world.failures(calls, sent, 0.0, || answered);
    let unused_bits = 32 - id_width(world.model.nodes);
    Fates { fails, arrived, resolved: lanes(|i| if fails[i] { failed[i] } else { answered[i] }), bit: lanes(|i| calls.to[i].reverse_bits() >> unused_bits) }
}

#[inline(always)]
fn id_width(nodes: u32) -> u32 {
    ceil_log2(nodes.into()).max(1)
}

/// The memory of one thread's walk.
pub(super) fn bytes_per_thread(nodes: u32) -> u64 {
    (1 << id_width(nodes)) / 8
}

/// One thread's share of a trial.
struct Walker<'a, P: Protocol> {
    protocol: &'a P,
    world: &'a World<'a>,
    stack: Vec<CallerOf<P>>,
    batch: Vec<CallerOf<P>>,
    called: BitSet,
    monitor: Monitor,
    is_not_a_tree: bool,
    reported: u64,
}

impl<'a, P: Protocol> Walker<'a, P> {
    fn new(protocol: &'a P, world: &'a World, monitor: Monitor) -> Self {
        let called = BitSet::new(1 << id_width(world.model.nodes));
        Self { protocol, world, stack: Vec::new(), batch: Vec::new(), called, monitor, is_not_a_tree: false, reported: 0 }
    }

    /// Gives a node one input at `time`, and stacks the call that it makes.
    #[inline(always)]
    fn handle<T>(&mut self, id: NodeId, mut node: Node<P::State>, time: f64, input: impl FnOnce(Turn<P, Catch<P::Request>>) -> T) -> T {
        let mut catch = Catch { nodes: self.world.model.nodes, dice: self.world.dice, call: None, saw_more: false };
        let is_new = !node.status.has_rumor();
        let result = input(Turn::new(self.protocol, id, &mut node, is_new, &mut catch));
        self.is_not_a_tree |= catch.saw_more;
        if let Some((callee, request)) = catch.call {
            self.is_not_a_tree |= !self.protocol.pushes(&request);
            self.stack.push(Caller { id, callee, node, request, begun: time });
        }
        result
    }

    /// Makes the `N` calls of a batch.
    fn call<const N: usize>(&mut self, batch: &[CallerOf<P>]) {
        let (batch, protocol, world) = (&batch[..N], self.protocol, self.world);
        let calls = Legs::<N> { from: lanes(|i| batch[i].id.0), to: lanes(|i| batch[i].callee.0), serial: lanes(|i| batch[i].node.status.serial) };
        let transfer = lanes(|i| world.transfer(|| protocol.appended_bits(&batch[i].request)));
        let fates = fates(world, &calls, &lanes(|i| batch[i].begun), &transfer);
        self.monitor.requests += N as u64;
        for (lane, Caller { id, callee, node, request, .. }) in batch.iter().enumerate() {
            self.is_not_a_tree |= !self.called.insert(fates.bit[lane] as usize);
            self.monitor.call_resolved(fates.resolved[lane]);
            let outcome = if fates.fails[lane] {
                Outcome::Failed
            } else {
                self.monitor.node_informed(fates.arrived[lane], true);
                self.monitor.request_taken(protocol.appended_bits(request));
                Outcome::Answered(self.handle(*callee, Node::default(), fates.arrived[lane], #[inline(always)] |turn| turn.request(*id, request)).reply)
            };
            self.handle(*id, node.clone(), fates.resolved[lane], #[inline(always)] |turn| turn.outcome(*callee, request, outcome));
        }
    }

    /// Makes a batch of the newest calls, or of the oldest.
    #[inline(always)]
    fn step(&mut self, depth_first: bool, pulse: &Pulse) -> Result<(), Abandoned> {
        let (mut batch, waiting) = (std::mem::take(&mut self.batch), self.stack.len());
        let size = [32, 8].into_iter().find(|&size| size <= waiting).unwrap_or(1);
        batch.clear();
        batch.extend(self.stack.drain(if depth_first { waiting - size..waiting } else { 0..size }));
        match size {
            32 => self.call::<32>(&batch),
            8 => self.call::<8>(&batch),
            _ => self.call::<1>(&batch),
        }
        self.batch = batch;
        if self.monitor.requests - self.reported >= STRETCH {
            pulse.beat(STRETCH).ok_or(Abandoned::Interrupted)?;
            self.reported += STRETCH;
        }
        if self.is_not_a_tree { Err(Abandoned::NotATree) } else { Ok(()) }
    }

    fn finish(&mut self, pulse: &Pulse) -> Result<(), Abandoned> {
        while !self.stack.is_empty() {
            self.step(true, pulse)?;
        }
        Ok(())
    }

    /// Grows the tree until there are enough subtrees, and walks those on several threads.
    fn finish_on_threads(&mut self, threads: usize, pulse: &Pulse) -> Result<(), Abandoned> {
        while (1..threads * SUBTREES_PER_THREAD).contains(&self.stack.len()) {
            self.step(false, pulse)?;
        }
        let subtrees = Mutex::new(std::mem::take(&mut self.stack).into_iter());
        let next_subtree = || subtrees.lock().ok()?.next();
        let walkers = parallel::on_threads(threads, |_| {
            let mut walker = Self::new(self.protocol, self.world, self.monitor.fork());
            while let Some(subtree) = next_subtree() {
                walker.stack.push(subtree);
                walker.finish(pulse)?;
            }
            Ok(walker)
        });
        let walkers = walkers.into_iter().collect::<Result<Vec<_>, _>>()?;
        let sets: Vec<_> = walkers.iter().chain([&*self]).map(|walker| &walker.called).collect();
        if parallel::on_threads(threads, |part| BitSet::overlap(&sets, part, threads)).contains(&true) {
            return Err(Abandoned::NotATree);
        }
        for walker in walkers {
            self.reported += walker.reported;
            self.monitor.absorb(walker.monitor);
        }
        Ok(())
    }
}

/// Runs a trial whose model allows the walk.
pub(super) fn run<P: Protocol>(protocol: &P, world: &World, monitor: Monitor, threads: usize, pulse: &Pulse) -> Result<Record, Abandoned> {
    let mut walker = Walker::new(protocol, world, monitor);
    // A call to the source would be its second input.
    walker.called.insert(0);
    walker.handle(NodeId::SOURCE, Node::source(), 0.0, |turn| turn.start());
    if walker.is_not_a_tree {
        return Err(Abandoned::NotATree);
    }
    if threads > 1 { walker.finish_on_threads(threads, pulse)? } else { walker.finish(pulse)? }
    let model = world.model;
    pulse.retract(walker.reported);
    Ok(walker.monitor.verdict(model, world.crashes.count(model.nodes, threads), Ending::Silence, false))
}
