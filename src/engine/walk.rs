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
use crate::model::{Fates, Legs, World};
use crate::parallel;
use crate::protocol::{NodeId, Outcome, Protocol};
use crate::random::{Key, lanes};
use multiversion::multiversion;
use std::sync::Mutex;

/// Requests between looks at the pulse.
const STRETCH: u64 = 1 << 16;
/// Subtrees for each thread of a shared trial, so that all finish at about the same time.
const SUBTREES_PER_THREAD: usize = 128;

/// The sizes of batches: the largest that the stack fills is taken, else a single call.
const FULL: usize = 64;
const SHORT: usize = 8;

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
    is_wanted: bool,
    saw_more: bool,
}

impl<Request> Catch<Request> {
    #[inline(always)]
    fn new(nodes: u32, dice: Key) -> Self {
        Self { nodes, dice, call: None, is_wanted: false, saw_more: false }
    }
}

impl<P: Protocol> Network<P> for Catch<P::Request> {
    const SIFTS_CALLS: bool = true;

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
        (self.call, self.is_wanted) = (Some((call.callee, call.request)), call.is_wanted);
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

/// What becomes of a batch of calls, with as much of the monitor's work as vectorises.
struct Survey<const N: usize> {
    fates: Fates<N>,
    /// The callee's bit in the monitor's set. A subtree is a residue class of ids, so reversing
    /// them keeps its bits together.
    bits: [u32; N],
    last_informed: f64,
    last_resolved: f64,
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw+gfni", "x86_64+avx2"))]
fn survey<const N: usize>(
    world: &World,
    calls: &Legs<N>,
    begun: &[f64; N],
    transfer: &[f64; N],
) -> Survey<N> {
    let fates = world.fates(calls, *begun, *transfer);
    // Times sort as their bits do, and a maximum of integers vectorises.
    let latest = |times: [f64; N]| {
        f64::from_bits(times.iter().fold(0, |latest, time| latest.max(time.to_bits())))
    };
    let last_informed = latest(lanes(|i| if fates.fails[i] { 0.0 } else { fates.arrived[i] }));
    let last_resolved = latest(fates.resolved);
    let unused_bits = 32 - id_width(world.model.nodes);
    Survey {
        fates,
        bits: lanes(|i| calls.to[i].reverse_bits() >> unused_bits),
        last_informed,
        last_resolved,
    }
}

/// The calls that handlers make, written to slots that are already filled with anything.
///
/// Every input fills a slot, and only a call moves on to the next. Whether a node
/// calls cannot be predicted, and this way the processor need not try.
struct Sequel<'a, P: Protocol> {
    protocol: &'a P,
    nodes: u32,
    dice: Key,
    slots: &'a mut [CallerOf<P>],
    filled: usize,
    saw_more: bool,
}

impl<P: Protocol> Sequel<'_, P> {
    /// Gives `next.node` an input, and keeps `next` with the call that it makes, if any.
    #[inline(always)]
    fn handle<T>(
        &mut self,
        mut next: CallerOf<P>,
        is_new: bool,
        input: impl FnOnce(Turn<P, Catch<P::Request>>) -> T,
    ) -> T {
        let mut catch = Catch::new(self.nodes, self.dice);
        let result = input(Turn::new(self.protocol, next.id, &mut next.node, is_new, &mut catch));
        (next.callee, next.request) = catch.call.unwrap_or((next.callee, next.request));
        self.saw_more |= catch.saw_more | (catch.is_wanted & !self.protocol.pushes(&next.request));
        self.slots[self.filled] = next;
        self.filled += usize::from(catch.is_wanted);
        result
    }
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
    slots: Vec<CallerOf<P>>,
    called: BitSet,
    monitor: Monitor,
    reported: u64,
}

impl<'a, P: Protocol> Walker<'a, P> {
    fn new(protocol: &'a P, world: &'a World, monitor: Monitor) -> Self {
        let called = BitSet::new(1 << id_width(world.model.nodes));
        Self { protocol, world, stack: Vec::new(), slots: Vec::new(), called, monitor, reported: 0 }
    }

    fn start(&mut self) -> Result<(), Abandoned> {
        // A call to the source would be its second input.
        self.called.insert(0);
        let id = NodeId::SOURCE;
        let mut node = Node::source();
        let mut catch = Catch::new(self.world.model.nodes, self.world.dice);
        Turn::new(self.protocol, id, &mut node, false, &mut catch).start();
        self.stack.extend(catch.call.filter(|_| catch.is_wanted).map(|(callee, request)| Caller {
            id,
            callee,
            node,
            request,
            begun: 0.0,
        }));
        let only_pushes =
            !catch.saw_more && self.stack.iter().all(|first| self.protocol.pushes(&first.request));
        only_pushes.then_some(()).ok_or(Abandoned::NotATree)
    }

    /// Makes the `N` newest calls, one pass for each thing to do, so that each loop is tight.
    #[inline(never)]
    fn call<const N: usize>(&mut self, protocol: &P) -> Result<(), Abandoned> {
        let world = self.world;
        let rest = self.stack.len() - N;
        let batch = &self.stack[rest..][..N];
        let calls = Legs::<N> {
            from: lanes(|i| batch[i].id.0),
            to: lanes(|i| batch[i].callee.0),
            serial: lanes(|i| batch[i].node.status.serial),
        };
        let transfer = world.timing().bandwidth.map_or([0.0; N], |_| {
            lanes(|i| world.transfer(|| protocol.appended_bits(&batch[i].request)))
        });
        if calls
            .to
            .iter()
            .fold(false, |is_beyond, &callee| is_beyond | (callee >= world.model.nodes))
        {
            return Err(Abandoned::NotATree);
        }
        let Survey { fates, bits, last_informed, last_resolved } =
            &survey(world, &calls, &lanes(|i| batch[i].begun), &transfer);
        if !self.called.insert_all(bits) {
            return Err(Abandoned::NotATree);
        }
        let mut taken = [0; N];
        let mut count = 0;
        for lane in 0..N {
            taken[count % N] = lane;
            count += usize::from(!fates.fails[lane]);
        }
        let taken = taken[..count].iter().map(|lane| lane % N);
        self.monitor.requests += N as u64;
        self.monitor.call_resolved(*last_resolved);
        self.monitor.batch_informed(taken.clone().map(|lane| fates.arrived[lane]), *last_informed);
        self.monitor
            .requests_taken(taken.clone().map(|lane| protocol.appended_bits(&batch[lane].request)));

        if self.slots.len() < 2 * N {
            self.slots.resize(2 * N, batch[0].clone());
        }
        let mut sequel = Sequel {
            protocol,
            nodes: world.model.nodes,
            dice: world.dice,
            slots: &mut self.slots[..2 * N],
            filled: 0,
            saw_more: false,
        };
        let mut outcomes: [_; N] = std::array::from_fn(|_| Outcome::Failed);
        for lane in taken {
            let Caller { id, callee, request, .. } = &batch[lane];
            let next = Caller {
                id: *callee,
                node: Node::default(),
                begun: fates.arrived[lane],
                ..batch[lane].clone()
            };
            outcomes[lane] = Outcome::Answered(
                sequel
                    .handle(
                        next,
                        true,
                        #[inline(always)]
                        |turn| turn.request(*id, request),
                    )
                    .reply,
            );
        }
        for ((caller, outcome), &begun) in batch.iter().zip(outcomes).zip(&fates.resolved) {
            sequel.handle(
                Caller { begun, ..caller.clone() },
                false,
                #[inline(always)]
                |turn| turn.outcome(caller.callee, &caller.request, outcome),
            );
        }
        let Sequel { filled, saw_more, .. } = sequel;
        self.stack.truncate(rest);
        self.stack.extend_from_slice(&self.slots[..filled]);
        if saw_more { Err(Abandoned::NotATree) } else { Ok(()) }
    }

    #[inline(always)]
    fn step(&mut self, pulse: &Pulse) -> Result<(), Abandoned> {
        match self.stack.len() {
            FULL.. => self.call::<FULL>(self.protocol)?,
            SHORT.. => self.call::<SHORT>(self.protocol)?,
            _ => self.call::<1>(self.protocol)?,
        }
        if self.monitor.requests - self.reported >= STRETCH {
            pulse.beat(STRETCH).ok_or(Abandoned::Interrupted)?;
            self.reported += STRETCH;
        }
        Ok(())
    }

    /// Goes breadth first until `enough` calls are waiting.
    fn widen(&mut self, enough: usize, pulse: &Pulse) -> Result<(), Abandoned> {
        while (1..enough).contains(&self.stack.len()) {
            let batch =
                [FULL, SHORT].into_iter().find(|&size| size <= self.stack.len()).unwrap_or(1);
            self.stack.rotate_left(batch);
            self.step(pulse)?;
        }
        Ok(())
    }

    fn finish(&mut self, pulse: &Pulse) -> Result<(), Abandoned> {
        while !self.stack.is_empty() {
            // Depth first, a short stack would stay short, and so would its batches.
            self.widen(FULL, pulse)?;
            while self.stack.len() >= FULL {
                self.step(pulse)?;
            }
        }
        Ok(())
    }

    /// Grows the tree until there are enough subtrees, and walks those on several threads.
    fn finish_on_threads(&mut self, threads: usize, pulse: &Pulse) -> Result<(), Abandoned> {
        self.widen(threads * SUBTREES_PER_THREAD, pulse)?;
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
        if parallel::on_threads(threads, |part| BitSet::overlap(&sets, part, threads))
            .contains(&true)
        {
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
pub(super) fn run<P: Protocol>(
    protocol: &P,
    world: &World,
    monitor: Monitor,
    threads: usize,
    pulse: &Pulse,
) -> Result<Record, Abandoned> {
    let mut walker = Walker::new(protocol, world, monitor);
    walker.start()?;
    if threads > 1 {
        walker.finish_on_threads(threads, pulse)?
    } else {
        walker.finish(pulse)?
    }
    let model = world.model;
    pulse.retract(walker.reported);
    Ok(walker.monitor.verdict(
        model,
        world.crashes.count(model.nodes, threads),
        Ending::Silence,
        false,
    ))
}
