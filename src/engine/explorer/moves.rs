//! What may happen next in a state, and what each move does.

use super::item::Item;
use super::state::Slot;
use super::stepper::{BLANK, Stepper};
use crate::model::{Feature, Leg};
use crate::node::{Input, Phase};
use crate::protocol::NodeId;

/// The numbers are those of items.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Move {
    Deliver(u32),
    SleepThrough(u32),
    /// The packet gets to a node that is not up yet.
    Miss(u32),
    Lose(u32),
    TimeOut(u32),
    Crash(NodeId),
    ComeUp(NodeId),
    NextRound,
}

impl Stepper<'_> {
    pub fn list_moves(&self, moves: &mut Vec<Move>) {
        moves.clear();
        if self.is_stopped() {
            return;
        }
        if self.has(Feature::Rounds) {
            self.list_moves_in_round(moves);
        } else {
            let due = self.active_items().filter(|(_, item)| self.wait(item) == 0);
            due.for_each(|(number, item)| self.list_moves_of(number, item, moves));
        }
        if self.has(Feature::Timeout) && self.has(Feature::Contention) {
            let held =
                self.active_items().filter(|(_, item)| item.queued().and(item.awaited()).is_some());
            moves.extend(held.map(|(number, _)| Move::TimeOut(number)));
        }
        if self.has(Feature::Late) {
            moves.extend(self.state.down().map(Move::ComeUp));
        }
        if self.crashes_left() > 0 {
            let live = (1..self.model.nodes).map(NodeId).filter(|&id| !self.is_crashed(id));
            moves.extend(live.map(Move::Crash));
        }
    }

    /// Each kind of item that is under way and not dormant, once.
    fn active_items(&self) -> impl Iterator<Item = (u32, &Item)> {
        let numbers = self.state.items.chunk_by(PartialEq::eq).map(|equal| equal[0]);
        numbers.map(|number| (number, self.item(number))).filter(|(_, item)| !item.is_dormant())
    }

    /// Within a phase of a round, inputs of different nodes commute. So it is enough to try the
    /// orders of one node's inputs at a time.
    fn list_moves_in_round(&self, moves: &mut Vec<Move>) {
        let phase = |item: &Item| item.queued().map_or(item.input.phase(), |_| Phase::Departure);
        let place = |item: &Item| (self.wait(item), phase(item), item.node());
        match self.active_items().map(|(_, item)| place(item)).min() {
            Some(first @ (0, ..)) => {
                for (number, item) in self.active_items().filter(|(_, item)| place(item) == first) {
                    self.list_moves_of(number, item, moves);
                }
            }
            Some(_) => moves.push(Move::NextRound),
            // All is silent, but a crash or a start would end that, and its round counts for
            // `RoundBound`.
            None if self.awaits_event() && self.state.round < self.model.nodes => {
                moves.push(Move::NextRound);
            }
            // Later rounds no longer count, but a node that starts must not meet this one's marks.
            None if self.awaits_start()
                && (0..self.model.nodes).any(|id| self.is_marked(NodeId(id))) =>
            {
                moves.push(Move::NextRound);
            }
            None => {}
        }
    }

    /// Whether something that may happen in any round would give a node an input.
    fn awaits_event(&self) -> bool {
        self.awaits_crash() || self.awaits_start()
    }

    fn list_moves_of(&self, number: u32, item: &Item, moves: &mut Vec<Move>) {
        let Some(packet) = item.packet().filter(|_| item.queued().is_none()) else {
            return moves.push(Move::Deliver(number));
        };
        let is_reply = packet.leg == Leg::Reply;
        let receiver = packet.receiver();
        // Losing a reply needs no move of its own: the caller times out, as it may anyway.
        let chance_of_loss = if is_reply { 0.0 } else { self.model.timing.loss_of(packet.leg) };
        let may_be_cut_off = self.model.timing.partition.is_some_and(|partition| {
            !is_reply && partition.separates(self.model.nodes, [packet.sender(), receiver])
        });
        // Flows overtake each other, so any that has not arrived may have been cut by a crash.
        let may_have_vanished =
            self.has(Feature::Flows) && packet.carries_rumor && self.is_crashed(packet.sender());
        let may_sleep = packet.leg.counts_as_request() && self.status(receiver).may_sleep();
        let chance_of_sleep = if may_sleep { self.model.failures.chance_of_sleep() } else { 0.0 };

        if self.is_down(receiver) {
            moves.push(Move::Miss(number));
        } else if chance_of_loss < 1.0 && chance_of_sleep < 1.0 {
            moves.push(Move::Deliver(number));
        }
        if item.awaited().is_some() && self.has(Feature::Timeout) {
            moves.push(Move::TimeOut(number));
        }
        if chance_of_loss > 0.0 || may_be_cut_off || may_have_vanished {
            moves.push(Move::Lose(number));
        }
        if chance_of_sleep > 0.0 {
            moves.push(Move::SleepThrough(number));
        }
    }

    pub fn apply(&mut self, chosen: Move) {
        self.moves += 1;
        match chosen {
            Move::Deliver(number) => {
                let item = self.take(number);
                match item.queued() {
                    Some(packet) => self.depart(packet, item.is_abandoned),
                    None => self.step(&item.input, !item.is_abandoned),
                }
            }
            Move::SleepThrough(number) | Move::Miss(number) | Move::Lose(number) => {
                let item = self.take(number);
                self.discard(item);
            }
            Move::TimeOut(number) => self.time_out(number),
            Move::Crash(id) => self.crash(id),
            Move::ComeUp(id) => {
                self.state.slots[id.index()].set(Slot::DOWN, false);
                if self.has(Feature::JointStart) {
                    self.step(&Input::Start(id), true);
                }
            }
            Move::NextRound => self.next_round(),
        }
    }

    /// A request goes on to arrive late, and a reply keeps its place at a port. One that has left
    /// would be ignored, and is dropped.
    fn time_out(&mut self, number: u32) {
        let item = self.take(number);
        let packet = item.awaited().expect("only calls time out");
        if packet.leg == Leg::Request || item.queued().is_some() {
            self.add(Item { is_abandoned: true, ..item });
        }
        self.step(&Input::Failure(packet.call()), true);
    }

    fn crash(&mut self, id: NodeId) {
        // What a dead node knew has no more bearing.
        let slot = &mut self.state.slots[id.index()];
        slot.set_local(BLANK);
        slot.set(Slot::INFORMED | Slot::HAS_SENT, false);
        slot.set(Slot::CRASHED, true);
        for item in self.take_all(|item| item.origin() == id || item.node() == id) {
            self.add(item);
        }
    }

    fn next_round(&mut self) {
        // Rounds in which nothing is due are skipped, unless a node could get an input in them.
        let until_due = self.active_items().map(|(_, item)| self.wait(item)).min();
        let rounds = until_due.filter(|_| !self.awaits_event()).unwrap_or(1);
        let round = rounds.saturating_add(self.state.round.into());
        self.state.round = round.min(self.model.nodes.into()) as u32;
        for item in self.take_all(|item| item.wait > 0) {
            self.add(Item { wait: item.wait - rounds, ..item });
        }
        for id in (0..self.model.nodes).map(NodeId) {
            self.state.slots[id.index()].set(Slot::HAS_SENT, false);
            if self.is_marked(id) {
                self.edit(id, |local| local.node.status.end_round());
            }
        }
    }

    /// Whether the end of the round changes anything for this node.
    fn is_marked(&self, id: NodeId) -> bool {
        let mut ended = self.status(id);
        ended.end_round();
        ended != self.status(id) || self.state.slots[id.index()].is(Slot::HAS_SENT)
    }
}
