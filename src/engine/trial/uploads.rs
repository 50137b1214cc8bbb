//! The wait of a packet that carries the rumor under `contention: Shared`: it departs only when it
//! has flowed out of its sender. [`Flows`] says when that is.

use super::Trial;
use crate::engine::event::{Event, Parcel, Scheduler};
use crate::engine::flows::{Flows, Passage};
use crate::model::{Feature, World};
use crate::node::Packet;
use crate::protocol::NodeId;

pub(super) struct Uploads {
    pub flows: Option<Box<Flows>>,
    /// The time of the `EndFlows` that counts. An earlier end makes a later event stale.
    next_end: f64,
    /// Whether a `StartFlows` is scheduled.
    will_start: bool,
    /// For each node of each piece, the requests and flows that have not departed.
    undeparted: Vec<u32>,
    /// It is kept only for its memory.
    passed: Vec<Passage>,
}

impl Uploads {
    pub fn new(world: &World) -> Self {
        let flows = Flows::new(world);
        let undeparted = vec![0; flows.as_ref().map_or(0, |_| world.model.instances() as usize)];
        Self { flows, next_end: f64::INFINITY, will_start: false, undeparted, passed: Vec::new() }
    }

    pub fn is_next_end(&self, time: f64) -> bool {
        self.next_end == time
    }

    pub fn have_left(&self, node: NodeId) -> bool {
        self.undeparted[node.index()] == 0
    }

    /// Its crash has ended its flows.
    pub fn restart(&mut self, node: NodeId) {
        if let Some(undeparted) = self.undeparted.get_mut(node.index()) {
            *undeparted = 0;
        }
    }

    fn flows(&mut self) -> &mut Flows {
        self.flows.as_mut().expect("only `Shared` has flows")
    }
}

impl<S: Scheduler> Trial<'_, S> {
    #[inline]
    pub(super) fn has_flows(&self) -> bool {
        self.setup.has(Feature::Flows)
    }

    /// Any other packet is small, and takes no capacity.
    #[inline]
    pub(super) fn is_flow(&self, packet: Packet) -> bool {
        self.has_flows() && packet.carries_rumor
    }

    #[inline]
    fn keeps_sender_busy(&self, packet: Packet) -> bool {
        self.has_flows() && (packet.carries_rumor || packet.leg.counts_as_request())
    }

    #[inline]
    pub(super) fn note_posted(&mut self, packet: Packet) {
        if self.keeps_sender_busy(packet) {
            self.uploads.undeparted[packet.sender().index()] += 1;
        }
    }

    #[inline]
    pub(super) fn note_departed(&mut self, packet: Packet) {
        if self.keeps_sender_busy(packet) {
            let sender = packet.sender();
            self.uploads.undeparted[sender.index()] -= 1;
            if self.uploads.have_left(sender) && self.calls.wants_idle.contains(sender.index()) {
                self.scheduler.schedule(self.now, Event::Idle(sender));
            }
        }
    }

    pub(super) fn join_line(&mut self, parcel: &Parcel) {
        let packet = parcel.packet;
        let appended_bits = self.handlers.program.appended_bits(packet.content);
        let bits = self.world.model.piece_bits().saturating_add(appended_bits);
        let hosts = [packet.sender(), packet.receiver()].map(|node| self.world.host(node).0);
        self.uploads.flows().join(*parcel, hosts, bits, self.now);
        self.schedule_starts();
    }

    fn schedule_starts(&mut self) {
        if !std::mem::replace(&mut self.uploads.will_start, true) {
            self.scheduler.schedule(self.now, Event::StartFlows);
        }
    }

    fn schedule_ends(&mut self) {
        let due = self.uploads.flows().next_due();
        if due < self.uploads.next_end {
            self.uploads.next_end = due;
            self.scheduler.schedule(due, Event::EndFlows);
        }
    }

    pub(super) fn start_flows(&mut self) {
        self.uploads.will_start = false;
        let (now, outages) = (self.now, &self.world.outages);
        let is_crashed = |host| outages.is_crashed(NodeId(host), now);
        // What comes of a flow to a crashed host in this very instant goes before the new rates.
        if self.pass(|flows, passed| flows.start(now, is_crashed, passed), Self::depart_flow) {
            self.schedule_starts();
        } else {
            self.uploads.flows().set_rates(now);
            self.schedule_ends();
        }
    }

    pub(super) fn end_flows(&mut self) {
        self.uploads.next_end = f64::INFINITY;
        let now = self.now;
        if self.pass(|flows, passed| flows.end_due(now, passed), Self::depart_flow) {
            self.schedule_starts();
        } else {
            // They have been slowed since this event was scheduled.
            self.schedule_ends();
        }
    }

    pub(super) fn cut_flows(&mut self, host: NodeId) {
        let now = self.now;
        let vanish = |trial: &mut Self, it: Passage| trial.lose_in_crash(host, it.parcel);
        self.pass(|flows, vanished| flows.crash(host.0, now, vanished), vanish);
        self.schedule_ends();
        self.schedule_starts();
    }

    /// Hands on the flows that a step lets go. Returns whether there were any.
    fn pass(
        &mut self,
        step: impl FnOnce(&mut Flows, &mut Vec<Passage>),
        take: impl Fn(&mut Self, Passage),
    ) -> bool {
        let mut passed = std::mem::take(&mut self.uploads.passed);
        step(self.uploads.flows(), &mut passed);
        let are_any = !passed.is_empty();
        passed.drain(..).for_each(|passage| take(self, passage));
        self.uploads.passed = passed;
        are_any
    }

    fn depart_flow(&mut self, Passage { parcel, ready_at, started_at }: Passage) {
        self.depart(&parcel, self.now, false);
        if let Some(tracer) = &mut self.tracer {
            tracer.flowed(&parcel, [ready_at, started_at, self.now]);
        }
    }
}
