//! The copies of the rumor that wait or run under `contention: Shared`.
//!
//! A flow joins its sender's line. It *starts* when the sender has an upload to spare and no flow
//! running to the same receiver, and *ends* when its last bit is sent. Nothing here knows what a
//! packet means: [the trial](super::trial) hands parcels in, and gets them back when they depart.

mod earliest;
mod links;
mod marks;
mod rates;
#[cfg(test)]
mod tests;

use super::chain::next_growth;
use super::event::Parcel;
use super::monitor::SentBits;
use crate::model::World;
use crate::prefetch::prefetch;
use crate::protocol::NodeId;
use earliest::Earliest;
use links::{Link, Links};
use marks::Marks;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A place in the list of flows.
type FlowId = u32;

/// A flow that has left its sender, or has vanished with it.
#[derive(Clone, Copy)]
pub(super) struct Passage {
    pub parcel: Parcel,
    pub ready_at: f64,
    pub started_at: f64,
}

struct Flow {
    /// Its sender and its receiver.
    ends: [u32; 2],
    bits: u64,
    /// It rises along the line.
    number: u64,
    /// The next in the line that has the same receiver.
    next: Option<FlowId>,
    passage: Passage,
}

/// What a change of rates needs of a flow. Those of one sender lie together, as they change together.
struct RunningFlow {
    /// `left` bits were unsent at the time `since`.
    left: f64,
    since: f64,
    rate: f64,
    due: f64,
    id: FlowId,
    receiver: u32,
}

struct Uploader {
    upload: f64,
    /// In order of start.
    running: Vec<RunningFlow>,
    /// The flows of its line that no other to their receiver is ahead of, by their numbers.
    eligible: BinaryHeap<Reverse<(u64, FlowId)>>,
    sent_bits: u64,
}

pub(super) struct Flows {
    uploads: usize,
    flows: Vec<Flow>,
    free: Vec<FlowId>,
    joined: u64,
    senders: Vec<Uploader>,
    /// For each sender and receiver that have flows, the last of them in the line.
    last_of_pair: FxHashMap<[u32; 2], FlowId>,
    links: Links,
    /// For each sender, when its next flow ends, and the rate of its fastest.
    dues: Earliest,
    top_rates: Vec<f64>,
    /// The senders that may be able to start a flow, and those whose rates may have to change.
    to_start: Marks,
    to_deal: Marks,
    cross_rack_bits: u64,
    // These two are kept only for their memory.
    starting: Vec<usize>,
    offers: Vec<(f64, usize)>,
}

impl Flows {
    /// With room for eight flows that it runs.
    pub const BYTES_PER_HOST: usize =
        size_of::<(Uploader, Link, [RunningFlow; 8])>() + Earliest::BYTES_PER_ENTRY + 160;
    /// With its entry among the pairs, and the room that both need to grow.
    pub const BYTES_PER_FLOW: usize = 2 * (size_of::<Flow>() + 16);

    /// `None` unless the case is `Shared`.
    pub fn new(world: &World) -> Option<Box<Self>> {
        let uploads = world.timing().sharing()?.uploads as usize;
        let count = world.model.nodes;
        let sender = |host| Uploader {
            upload: world.rates(NodeId(host)).up,
            running: Vec::new(),
            eligible: BinaryHeap::new(),
            sent_bits: 0,
        };
        Some(Box::new(Self {
            uploads,
            flows: Vec::new(),
            free: Vec::new(),
            joined: 0,
            senders: (0..count).map(sender).collect(),
            last_of_pair: FxHashMap::default(),
            links: Links::new(world),
            dues: Earliest::new(count as usize),
            top_rates: vec![0.0; count as usize],
            to_start: Marks::new(count as usize),
            to_deal: Marks::new(count as usize),
            cross_rack_bits: 0,
            starting: Vec::new(),
            offers: Vec::new(),
        }))
    }

    /// How many wait or run.
    pub fn len(&self) -> usize {
        self.flows.len() - self.free.len()
    }

    /// The bytes that a doubling would add, if the list is nearly full.
    pub fn next_growth(&self) -> usize {
        next_growth::<Flow>(self.flows.len(), self.flows.capacity())
    }

    /// When the next flow ends at the present rates. It is infinite if none runs.
    pub fn next_due(&self) -> f64 {
        self.dues.first().0
    }

    pub fn sent_bits(&self) -> SentBits {
        let of_hosts = self.senders.iter().map(|sender| sender.sent_bits);
        SentBits {
            all: of_hosts.clone().fold(0, u64::saturating_add),
            busiest: of_hosts.max().unwrap_or(0),
            cross_rack: self.cross_rack_bits,
        }
    }

    /// Puts a parcel between two hosts at the end of its sender's line.
    pub fn join(&mut self, parcel: Parcel, ends: [u32; 2], bits: u64, now: f64) {
        self.joined += 1;
        let passage = Passage { parcel, ready_at: now, started_at: now };
        let flow = Flow { ends, bits, number: self.joined, next: None, passage };
        let id = self.free.pop().unwrap_or(self.flows.len() as FlowId);
        match self.flows.get_mut(id as usize) {
            Some(place) => *place = flow,
            None => self.flows.push(flow),
        }
        match self.last_of_pair.insert(ends, id) {
            Some(ahead) => self.flows[ahead as usize].next = Some(id),
            None => self.make_eligible(id),
        }
    }

    fn make_eligible(&mut self, id: FlowId) {
        let Flow { ends: [sender, _], number, .. } = self.flows[id as usize];
        self.senders[sender as usize].eligible.push(Reverse((number, id)));
        self.to_start.add(sender as usize);
    }

    /// Starts all that can start, by sender. A flow to a crashed host has `passed` at once, as when
    /// TCP cannot connect.
    pub fn start(&mut self, now: f64, is_crashed: impl Fn(u32) -> bool, passed: &mut Vec<Passage>) {
        let mut starting = std::mem::take(&mut self.starting);
        starting.extend(self.to_start.drain());
        starting.sort_unstable();
        for host in starting.drain(..) {
            while let sender = &mut self.senders[host]
                && sender.running.len() < self.uploads
                && let Some(Reverse((_, id))) = sender.eligible.pop()
            {
                let flow = &mut self.flows[id as usize];
                let (receiver, left) = (flow.ends[1], flow.bits as f64);
                flow.passage.started_at = now;
                if is_crashed(receiver) {
                    flow.passage.parcel.is_spoiled = true;
                    self.leave_line(id, passed);
                    continue;
                }
                sender.running.push(RunningFlow {
                    left,
                    since: now,
                    rate: 0.0,
                    due: f64::INFINITY,
                    id,
                    receiver,
                });
                self.links.add_flow(flow.ends);
                self.to_deal.add(host);
            }
        }
        self.starting = starting;
    }

    /// Ends the flows that are due, by sender and then in order of start.
    pub fn end_due(&mut self, now: f64, passed: &mut Vec<Passage>) {
        while let (due, host) = self.dues.first()
            && due <= now
        {
            let mut running = std::mem::take(&mut self.senders[host as usize].running);
            for flow in running.extract_if(.., |flow| flow.due <= now) {
                prefetch(&self.links.all, flow.receiver as usize);
                self.count_bits(flow.id);
                self.end(flow.id, passed);
            }
            self.senders[host as usize].running = running;
            self.to_start.add(host as usize);
            // Its next time is known once the rates are.
            self.to_deal.add(host as usize);
            self.dues.set(host, f64::INFINITY);
        }
    }

    fn count_bits(&mut self, id: FlowId) {
        let Flow { ends, bits, .. } = self.flows[id as usize];
        let sent = &mut self.senders[ends[0] as usize].sent_bits;
        *sent = sent.saturating_add(bits);
        if self.links.routes.leaves_rack(ends) {
            self.cross_rack_bits = self.cross_rack_bits.saturating_add(bits);
        }
    }

    fn end(&mut self, id: FlowId, passed: &mut Vec<Passage>) {
        self.links.remove_flow(self.flows[id as usize].ends);
        self.leave_line(id, passed);
    }

    /// The next flow to its receiver moves up.
    fn leave_line(&mut self, id: FlowId, passed: &mut Vec<Passage>) {
        let Flow { ends, next, passage, .. } = self.flows[id as usize];
        passed.push(passage);
        self.free.push(id);
        match next {
            Some(next) => self.make_eligible(next),
            None => _ = self.last_of_pair.remove(&ends),
        }
    }

    /// The host's own flows have `vanished`. Those that run to it are due, and count as unsent.
    pub fn crash(&mut self, host: u32, now: f64, vanished: &mut Vec<Passage>) {
        for flow in std::mem::take(&mut self.senders[host as usize].running) {
            self.end(flow.id, vanished);
        }
        while let Some(Reverse((_, id))) = self.senders[host as usize].eligible.pop() {
            self.leave_line(id, vanished);
        }
        self.dues.set(host, f64::INFINITY);
        for &sender in &self.links.all[host as usize].senders {
            let running = self.senders[sender as usize].running.iter_mut();
            for flow in running.filter(|flow| flow.receiver == host) {
                flow.due = now;
                let Flow { bits, passage, .. } = &mut self.flows[flow.id as usize];
                (*bits, passage.parcel.is_spoiled) = (0, true);
            }
            self.dues.set(sender, now);
        }
    }
}
