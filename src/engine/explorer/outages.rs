//! Nodes that crash, restart or come up late, at any moment of a search.

use super::crash_sets::Absent;
use super::item::{Item, Transit};
use super::moves::Move;
use super::state::{Local, Slot};
use super::stepper::Stepper;
use crate::model::{Feature, Leg, Model};
use crate::node::{Input, Status};
use crate::protocol::{Faults, NodeId};

/// How much may fail in one search.
pub(super) struct Allowance {
    in_midrun: u32,
    /// Those and the initial crashes.
    crashes: u32,
    restarts: u32,
    /// Each part of the failures restarts a node at most once.
    restarts_of_node: u32,
}

impl Allowance {
    pub fn of(Model { failures, nodes, .. }: &Model) -> Self {
        let restarts = || failures.counts(Faults::Restart, *nodes).filter(|&count| count > 0);
        Self {
            in_midrun: failures.most(Faults::Midrun, *nodes),
            crashes: 0,
            restarts: restarts().sum(),
            restarts_of_node: restarts().count() as u32,
        }
    }
}

impl Stepper<'_> {
    /// Prepares for a search with these nodes absent. Returns the most that may crash for good.
    pub fn allow_crashes_beyond(&mut self, absent: &Absent) -> u32 {
        let crashes = absent.crashed.len() as u32 + self.allowance.in_midrun;
        self.allowance.crashes = crashes.min(self.model.nodes - 1);
        self.allowance.crashes
    }

    /// What a search starts from. Where all nodes start at once, a crash in mid-run may also come
    /// before the start.
    pub fn starts(&self, absent: &Absent) -> impl Iterator<Item = Absent> + use<> {
        let Allowance { in_midrun, restarts, .. } = self.allowance;
        let most = |count| if self.has(Feature::JointStart) { count } else { 0 };
        let (crashes, restarts, nodes) = (most(in_midrun), most(restarts), self.model.nodes);
        let absent = absent.clone();
        sets_beside(absent.crashed.clone(), crashes, nodes).flat_map(move |more| {
            let mut absent = absent.clone();
            absent.crashed.extend(more);
            absent.crashed.sort_unstable();
            let sets = sets_beside(absent.crashed.clone(), restarts, nodes);
            sets.map(move |restarting| Absent { restarting, ..absent.clone() })
        })
    }

    /// Takes nodes down in a state in which nothing has happened yet.
    pub fn begin_without(&mut self, Absent { crashed, late, restarting }: &Absent) {
        late.iter().for_each(|id| self.state.slots[id.index()].set(Slot::LATE, true));
        for id in crashed {
            self.state.slots[id.index()].set(Slot::LATE, false);
            self.state.slots[id.index()].set(Slot::CRASHED, true);
        }
        restarting.iter().for_each(|&id| self.restart(id));
    }

    pub fn is_crashed(&self, id: NodeId) -> bool {
        self.state.slots[id.index()].is(Slot::CRASHED)
    }

    /// Whether it is not up, but will be.
    pub fn is_down(&self, id: NodeId) -> bool {
        self.state.slots[id.index()].is(Slot::DOWN)
    }

    pub fn crashes_left(&self) -> u32 {
        match self.allowance.in_midrun {
            0 => 0,
            _ => self.allowance.crashes - self.state.crashed(),
        }
    }

    /// Those that have happened.
    pub fn restarts(&self) -> u32 {
        let nodes = if self.allowance.restarts > 0 { self.model.nodes } else { 0 };
        (0..nodes).map(|id| self.local(NodeId(id)).restarts).sum()
    }

    pub fn may_restart(&self, id: NodeId) -> bool {
        self.restarts() < self.allowance.restarts
            && self.local(id).restarts < self.allowance.restarts_of_node
            && id != NodeId::SOURCE
            && !self.is_crashed(id)
    }

    /// For good or not.
    pub fn may_crash(&self, id: NodeId) -> bool {
        (id != NodeId::SOURCE && self.crashes_left() > 0) || self.may_restart(id)
    }

    pub fn awaits_restart(&self) -> bool {
        self.allowance.restarts > 0 && (1..self.model.nodes).any(|id| self.may_restart(NodeId(id)))
    }

    /// Whether some node will get an input when it comes up.
    pub fn awaits_start(&self) -> bool {
        self.has(Feature::Late) && self.state.down().next().is_some()
    }

    /// Whether some node watches one that may yet crash.
    pub fn awaits_crash(&self) -> bool {
        self.has(Feature::MidrunCrashes)
            && self
                .under_way()
                .any(|item| item.transit == Transit::Dormant && self.may_crash(item.origin()))
    }

    pub fn list_outages(&self, moves: &mut Vec<Move>) {
        let others = (1..self.model.nodes).map(NodeId);
        if self.has(Feature::Late) {
            for id in others.clone() {
                let slot = self.state.slots[id.index()];
                moves.extend(slot.is(Slot::LATE).then_some(Move::EndLateness(id)));
                moves.extend(slot.is(Slot::RESTARTING).then_some(Move::EndRestart(id)));
                let may_restart = !slot.is(Slot::RESTARTING) && self.may_restart(id);
                moves.extend(may_restart.then_some(Move::Restart(id)));
            }
        }
        if self.crashes_left() > 0 {
            moves.extend(others.filter(|&id| !self.is_crashed(id)).map(Move::Crash));
        }
    }

    /// Ends one `reason` for which a node is down.
    pub fn come_up(&mut self, id: NodeId, reason: u32) {
        self.state.slots[id.index()].set(reason, false);
        if !self.is_down(id) {
            self.step(&Input::Restart(id), true);
        }
    }

    pub fn crash(&mut self, id: NodeId) {
        self.wipe(id, Status::default());
        self.state.slots[id.index()].set(Slot::DOWN, false);
        self.state.slots[id.index()].set(Slot::CRASHED, true);
        for item in self.take_all(|item| item.origin() == id || item.node() == id) {
            self.add(item);
        }
    }

    /// The crash of a node that will come up. What is on its way there may arrive after that.
    pub fn restart(&mut self, id: NodeId) {
        let mut status = self.status(id);
        status.restart();
        self.wipe(id, status);
        self.edit(id, |local| local.restarts += 1);
        self.state.slots[id.index()].set(Slot::RESTARTING, true);
        for mut item in self.take_all(|item| item.origin() == id || item.node() == id) {
            let mut survives = item.node() != id;
            if let Some(packet) = item.packet() {
                item.is_abandoned |= packet.leg.is_of_call() && packet.header.from == id;
                item.may_vanish |= self.is_flow(packet) && packet.sender() == id;
                survives |= item.queued().is_none() && packet.leg != Leg::Reply;
            }
            if item.transit == Transit::Handled && item.node() == id {
                item = Item { transit: Transit::UnderWay, may_vanish: true, ..item };
            }
            if survives { self.add(item) } else { self.discard(item) }
        }
    }

    /// What a dead node knew has no more bearing.
    fn wipe(&mut self, id: NodeId, status: Status) {
        self.edit(id, |local| {
            *local = Local { restarts: local.restarts, ..Local::new(status) };
        });
        self.state.slots[id.index()].set(Slot::INFORMED | Slot::HAS_SENT, false);
    }
}

/// Every set of at most so many nodes, without the source and those that are `taken`.
fn sets_beside(taken: Vec<NodeId>, most: u32, nodes: u32) -> impl Iterator<Item = Vec<NodeId>> {
    let mut waiting = vec![Vec::new()];
    std::iter::from_fn(move || {
        let set: Vec<NodeId> = waiting.pop()?;
        if set.len() < most as usize {
            let later = (set.last().map_or(1, |id| id.0 + 1)..nodes).map(NodeId);
            let free = later.filter(|id| !taken.contains(id));
            waiting.extend(free.map(|id| [&set[..], &[id]].concat()));
        }
        Some(set)
    })
}
