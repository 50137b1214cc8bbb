//! What a handler's effects come to in a trial.

use super::Trial;
use crate::bits::BitSet;
use crate::engine::event::{Event, Parcel, Scheduler};
use crate::model::{Header, Leg};
use crate::node::{Alarm, Effects, Handlers, Input, NewCall, Packet};
use crate::protocol::NodeId;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// What the nodes wait for.
pub(super) struct Calls {
    /// How many each has open. It is empty if the window is one.
    open: Vec<u32>,
    waiting: FxHashMap<NodeId, VecDeque<NewCall>>,
    /// How many calls that holds.
    pub deferred: usize,
    pub wants_idle: BitSet,
}

impl Calls {
    pub fn new(nodes: u32, window: u32) -> Self {
        let open = vec![0; if window > 1 { nodes as usize } else { 0 }];
        let wants_idle = BitSet::new(nodes as usize);
        Self { open, waiting: FxHashMap::default(), deferred: 0, wants_idle }
    }

    /// Forgets what a node waits for, and returns the calls that it had deferred.
    pub fn restart(&mut self, node: NodeId) -> VecDeque<NewCall> {
        if let Some(open) = self.open.get_mut(node.index()) {
            *open = 0;
        }
        self.wants_idle.remove(node.index());
        let deferred = self.waiting.remove(&node).unwrap_or_default();
        self.deferred -= deferred.len();
        deferred
    }

    pub fn deferred_of(&self, caller: NodeId) -> Option<&VecDeque<NewCall>> {
        self.waiting.get(&caller)
    }
}

impl<'a, S: Scheduler> Effects<'a> for Trial<'a, S> {
    fn handlers(&mut self) -> &mut Handlers<'a> {
        &mut self.handlers
    }

    #[inline]
    fn issue(&mut self, packet: Packet, is_settled: bool) {
        let parcel = &Parcel::new(packet);
        self.has_backlogs |= packet.leg == Leg::Tell;
        self.watchdog.burst += u64::from(self.has_backlogs);
        if let Some(tracer) = &mut self.tracer {
            tracer.issued(parcel, self.now, &mut *self.handlers.program);
        }
        if self.is_closed_to(packet) {
            return self.forget(packet.content);
        }
        self.watchdog.tells += u64::from(packet.leg == Leg::Tell);
        let needs_work = packet.leg.counts_as_request();
        let ready_at = if needs_work { self.work_on(packet.header) } else { self.now };
        let issue = self.next_issue();
        self.post(parcel, ready_at, issue, is_settled);
    }

    fn defer_call(&mut self, caller: NodeId, call: NewCall) {
        self.calls.deferred += 1;
        self.calls.waiting.entry(caller).or_default().push_back(call);
    }

    fn take_deferred(&mut self, caller: NodeId) -> Option<NewCall> {
        let waiting = self.calls.waiting.get_mut(&caller)?;
        let first = waiting.pop_front();
        self.calls.deferred -= 1;
        if waiting.is_empty() {
            self.calls.waiting.remove(&caller);
        }
        first
    }

    fn open_calls(&mut self, caller: NodeId) -> &mut u32 {
        &mut self.calls.open[caller.index()]
    }

    fn set_timer(&mut self, node: NodeId, ticks: u64) {
        self.start_timer(node, ticks as f64);
    }

    fn stagger_timer(&mut self, node: NodeId, serial: u32) {
        self.start_timer(node, self.transport.stagger(node, serial));
    }

    fn when_idle(&mut self, node: NodeId) {
        self.has_backlogs = true;
        match self.calls.wants_idle.insert(node.index()) {
            true if self.has_ports() => self.wake_sender(node),
            true => self.schedule_idle(node),
            false => {}
        }
    }

    fn watch(&mut self, watcher: NodeId, crashed: NodeId) {
        match self.transport.notice(watcher, crashed, self.now) {
            Some(time) if self.world.outages.stays_up(watcher, self.now, time) => {
                self.scheduler.set_alarm(Alarm::Notice { watcher, crashed }, time);
            }
            _ => self.unwatch(watcher, crashed),
        }
    }

    fn unwatch(&mut self, watcher: NodeId, crashed: NodeId) {
        if self.world.outages.is_victim(crashed) {
            self.scheduler.cancel_alarm(Alarm::Notice { watcher, crashed });
        }
    }
}

impl<S: Scheduler> Trial<'_, S> {
    #[inline]
    fn work_on(&mut self, header: Header) -> f64 {
        let free_at = &mut self.records[self.world.host(header.from).index()].free_at;
        self.transport.work_on(self.transport.work(header), self.now, free_at)
    }

    fn start_timer(&mut self, node: NodeId, ticks: f64) {
        let time = self.transport.timer(node, self.now, ticks, self.handlers.program.tick());
        self.scheduler.set_alarm(Alarm::Timer(node), time);
    }

    /// Under `Shared` a node that is still busy gets its event with its last departure.
    fn schedule_idle(&mut self, node: NodeId) {
        let time = if self.has_flows() { self.now } else { self.now.max(self.host_free_at(node)) };
        self.scheduler.schedule(time, Event::Idle(node));
    }

    fn host_free_at(&self, node: NodeId) -> f64 {
        self.records[self.world.host(node).index()].free_at
    }

    /// If the node has issued more since it asked, this is put off.
    pub(super) fn become_idle(&mut self, node: NodeId) {
        if !self.calls.wants_idle.contains(node.index()) {
            return;
        }
        if self.has_flows() {
            if !self.uploads.have_left(node) {
                return;
            }
        } else if self.host_free_at(node) > self.now && !self.has_ports() {
            return self.schedule_idle(node);
        }
        self.calls.wants_idle.remove(node.index());
        self.wake(Input::Idle(node));
    }
}
