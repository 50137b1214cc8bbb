//! Nodes that go down or come up while the trial runs.
//!
//! Their times are known from the start. So nothing that a node has issued is ever scheduled to
//! leave it after its crash, and all else that it had is dropped when it comes up.

use super::Trial;
use crate::engine::event::{Event, Parcel, Scheduler, Stage};
use crate::model::{Feature, Header, Leg, SpellKind};
use crate::node::{Alarm, Input};
use crate::protocol::NodeId;

impl<S: Scheduler> Trial<'_, S> {
    /// Schedules the hosts' coming up, and the crashes that find packets at a host. Both go in before
    /// any packet, and so come before the arrivals of their instant.
    pub(super) fn schedule_outages(&mut self) {
        let outages = &self.world.outages;
        let hosts = (0..self.world.model.nodes).map(NodeId);
        if self.setup.has(Feature::MidrunCrashes) && self.has_contention() {
            for host in hosts.clone() {
                let crashes = outages.spells(host).filter(|spell| spell.kind == SpellKind::Crash);
                for spell in crashes.filter(|spell| spell.from > 0.0) {
                    self.scheduler.schedule(spell.from, Event::Crash(host));
                }
            }
        }
        if self.setup.has(Feature::Late) {
            for host in hosts {
                let ends = outages.downtimes(host).into_iter().map(|downtime| downtime.end);
                for end in ends.filter(|&end| 0.0 < end && end.is_finite()) {
                    self.scheduler.schedule(end, Event::ComeUp(host));
                }
            }
        }
    }

    /// What a host does at time 0.
    pub(super) fn start_host(&mut self, host: NodeId) {
        match self.world.outages.downtimes(host).first() {
            Some(downtime) if downtime.end == 0.0 => self.come_up(host),
            Some(downtime) if downtime.start == 0.0 => {}
            _ if host == NodeId::SOURCE || self.setup.has(Feature::JointStart) => {
                self.world.nodes_on(host).for_each(|node| _ = self.step(&Input::Start(node)));
            }
            _ => {}
        }
    }

    pub(super) fn come_up(&mut self, host: NodeId) {
        self.records[host.index()].free_at = self.now;
        self.ports.restart(host);
        if let Some(held) = self.pieces_held.get_mut(host.index()) {
            *held = 0;
        }
        for node in self.world.nodes_on(host) {
            let status = &mut self.records[node.index()].status;
            status.restart();
            if let Some(old) = self.old_serials.get_mut(node.index()) {
                *old = status.serial;
            }
            for deferred in self.calls.restart(node) {
                self.forget(deferred.content);
            }
            self.uploads.restart(node);
            self.scheduler.cancel_alarm(Alarm::Timer(node));
            self.step(&Input::Restart(node));
        }
    }

    /// Whether an event finds its node down, or is about a call from before its restart.
    pub(super) fn is_past_crash(&self, time: f64, event: &Event) -> bool {
        let call = match *event {
            // That a packet's receiver will be up was known when it departed.
            Event::Parcel(Parcel { stage: Stage::Arrive, .. }) => return false,
            Event::Parcel(Parcel { packet, stage: Stage::Handle, .. }) => {
                (packet.leg == Leg::Reply).then_some(packet.header)
            }
            Event::Failure(call) | Event::Timeout(call) => Some(call.header),
            _ => None,
        };
        call.is_some_and(|call| self.is_forgotten(call))
            || self.world.outages.spell_at(event.node(), time).is_some()
    }

    fn is_forgotten(&self, call: Header) -> bool {
        self.old_serials.get(call.from.index()).is_some_and(|&old| call.serial <= old)
    }
}
