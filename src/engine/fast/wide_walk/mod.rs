//! The wide walk: the [walk](super::walk) for trees whose nodes tell, or have several calls open.
//!
//! A node that gets one request or tell hears nothing else but the outcomes of its own calls, and a
//! callee's reply depends on the request alone. So each node's whole life, with the waits at its ports,
//! can be worked out by itself, in any order of the nodes.
//!
//! The trial goes to the general queue if a node is reached twice, if a handler does more than push, if
//! a `Timeout` gives up on a live node, or if a call takes no time, since only the queue knows its order.

mod awaited;
mod context;
mod life;

use super::batch::{FULL, draw_lags};
use super::single_call::{TrialFacts, is_start_as_compiled};
use super::walk::{HANDLES, STRETCH};
use crate::bits::BitSet;
use crate::engine::monitor::{Ending, Monitor, Record};
use crate::engine::setup::{Abandoned, Setup};
use crate::model::{Clocks, Feature, Features, Lags, LogP, Transport, World};
use crate::progress::Supervisor;
use crate::protocol::{NodeId, Protocol};
use awaited::{OpenCall, Turns};
use context::{Counts, Issued, Packets, WideContext};
use std::collections::VecDeque;
use std::ops::Range;

/// What a star's centre issues at once, beside the contents. Other trees need next to nothing.
pub(in crate::engine) const BYTES_PER_NODE: usize = 32;
/// About the most that a packet takes once its lags are drawn, beside its content.
const BYTES_PER_PACKET: usize = 192;
/// Nodes are taken together until they have so many packets.
const GROUP: usize = 4 * FULL;

/// A node that has taken its first input, and has something to send.
struct Sender<P: Protocol> {
    id: NodeId,
    state: P::State,
    counts: Counts,
    /// When it last issued anything.
    now: f64,
    clocks: Clocks,
    /// What a send or a receive costs it, under `LogP`.
    overhead: f64,
    /// Its place on the stack of issued packets.
    issued: Range<usize>,
}

struct WideWalker<'a, P: Protocol> {
    protocol: &'a P,
    world: &'a World<'a>,
    supervisor: &'a dyn Supervisor,
    transport: Transport<'a>,
    log_p: Option<LogP>,
    senders: Vec<Sender<P>>,
    issued: Packets<P>,
    called: BitSet,
    monitor: Monitor,

    /// Those of the present group of senders, and their lags.
    packets: Packets<P>,
    lags: Vec<Lags>,

    // These are of the sender whose turn it is.
    /// Under `LogP`: the numbers of its packets, each with the time at which it is ready.
    outbox: VecDeque<(f64, usize)>,
    free_at: f64,
    calls: Vec<Option<OpenCall<P>>>,
    /// The replies that its port has yet to receive.
    inbox: Turns,
    /// Those in the phase of outcomes, and those in that of timeouts.
    outcomes: Turns,
    timeouts: Turns,
}

pub(in crate::engine) fn run<P: Protocol>(
    protocol: &P,
    setup: &Setup,
) -> Result<Record, Abandoned> {
    let handled = HANDLES.union(Features::of(&[Feature::RepeatedCalls]));
    if !(is_start_as_compiled::<P>(setup) && setup.features.is_within(handled)) {
        return Err(Abandoned::Unsuited);
    }
    let Setup { world, supervisor, .. } = *setup;
    let mut walker = WideWalker {
        protocol,
        world,
        supervisor,
        transport: Transport::new(world),
        log_p: world.timing().log_p(),
        senders: Vec::new(),
        issued: Packets::default(),
        // A call to the source would be its second input.
        called: BitSet::of(world.model.nodes as usize, [NodeId::SOURCE.index()]),
        monitor: Monitor::new(setup),
        packets: Packets::default(),
        lags: Vec::new(),
        outbox: VecDeque::new(),
        free_at: 0.0,
        calls: Vec::new(),
        inbox: Turns::default(),
        outcomes: Turns::default(),
        timeouts: Turns::default(),
    };
    let (mut group, mut reported) = (Vec::new(), 0);
    let mut walk = || {
        walker.start()?;
        while !walker.senders.is_empty() {
            walker.take_group(&mut group)?;
            let unreported = walker.monitor.requests - reported;
            if unreported >= STRETCH {
                reported += unreported;
                supervisor.advance(unreported).ok_or(Abandoned::Interrupted)?;
            }
        }
        Ok(())
    };
    let walked = walk();
    supervisor.retract(reported);
    walked?;
    let crashed = world.outages.crashed(world.model.nodes, 1);
    Ok(walker.monitor.record(world.model, crashed, Ending::Silence, false))
}

impl<P: Protocol> WideWalker<'_, P> {
    fn start(&mut self) -> Result<(), Abandoned> {
        let (protocol, id) = (self.protocol, NodeId::SOURCE);
        let overhead = self.log_p.map_or(0.0, |_| self.transport.port_costs(id).overhead);
        let start = |state: &mut _, node: &mut WideContext<P>| protocol.on_start(state, node);
        self.first_input(id, 0.0, Clocks::default(), overhead, start)
    }

    /// Draws the lags of the newest senders together, and lives through each of them.
    fn take_group(&mut self, group: &mut Vec<Sender<P>>) -> Result<(), Abandoned> {
        let is_enough = |sender: &Sender<P>| sender.issued.start + GROUP <= self.issued.len();
        group.extend(self.senders.drain(self.senders.iter().rposition(is_enough).unwrap_or(0)..));
        self.packets.headers.clear();
        self.packets.contents.clear();
        self.lags.clear();
        let first = group[0].issued.start;
        self.draw(first)?;
        for sender in group.iter_mut() {
            let own = sender.issued.start - first..sender.issued.end - first;
            self.live_through(sender, own)?;
        }
        group.clear();
        Ok(())
    }

    /// Adds the newest issued packets to those of the group, and returns their numbers there.
    #[inline(never)]
    fn draw(&mut self, first_issued: usize) -> Result<Range<usize>, Abandoned> {
        let count = self.issued.len() - first_issued;
        if count as u64 >= STRETCH {
            let bytes = count * (BYTES_PER_PACKET + 2 * size_of::<Issued<P>>());
            self.supervisor.make_room(bytes as u64).ok_or(Abandoned::Interrupted)?;
        }
        let first = self.packets.len();
        self.issued.move_to(&mut self.packets, first_issued);
        let are_calls =
            self.packets.contents[first..].iter().any(|it| matches!(it, Issued::Request(_)));
        draw_lags(self.world, &self.packets.headers[first..], are_calls, &mut self.lags);
        Ok(first..self.packets.len())
    }

    #[inline(always)]
    fn handle<T>(
        &mut self,
        (id, state, counts): (NodeId, &mut P::State, &mut Counts),
        knew_rumor: bool,
        handler: impl FnOnce(&mut P::State, &mut WideContext<P>) -> T,
    ) -> Result<T, Abandoned> {
        let mut context = WideContext {
            protocol: self.protocol,
            trial: TrialFacts::of(self.world),
            id,
            counts,
            knew_rumor,
            issued: &mut self.issued,
            did_more: false,
        };
        let result = handler(state, &mut context);
        if context.did_more { Err(Abandoned::Unsuited) } else { Ok(result) }
    }

    /// Runs a node's first handler, and keeps the node for later if it has issued anything.
    #[inline(always)]
    fn first_input<T>(
        &mut self,
        id: NodeId,
        now: f64,
        clocks: Clocks,
        overhead: f64,
        handler: impl FnOnce(&mut P::State, &mut WideContext<P>) -> T,
    ) -> Result<T, Abandoned> {
        let (mut state, mut counts, first) =
            (P::State::default(), Counts::default(), self.issued.len());
        let result = self.handle((id, &mut state, &mut counts), id == NodeId::SOURCE, handler)?;
        if self.issued.len() > first {
            let issued = first..self.issued.len();
            self.senders.push(Sender { id, state, counts, now, clocks, overhead, issued });
        }
        Ok(result)
    }
}
