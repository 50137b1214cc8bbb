//! What may happen next in a state, and what each move does.

use super::item::{Item, Transit};
use super::state::Slot;
use super::stepper::Stepper;
use crate::model::{Feature, Leg};
use crate::node::{Input, Phase};
use crate::protocol::NodeId;

/// The numbers are those of items.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Move {
    Deliver(u32),
    /// The callee takes a request, but its reply is not what ends the call. That is left to a copy
    /// which it gets after a restart.
    DeliverInVain(u32),
    SleepThrough(u32),
    /// The packet gets to a node that is down.
    Miss(u32),
    Lose(u32),
    TimeOut(u32),
    Crash(NodeId),
    /// The node crashes, to come up again.
    Restart(NodeId),
    EndRestart(NodeId),
    EndLateness(NodeId),
    NextRound,
}

impl Stepper<'_> {
    pub fn list_moves(&self, moves: &mut Vec<Move>) {
        moves.clear();
        if self.has_reached_all() && !self.awaits_restart() {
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
        self.list_outages(moves);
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
        if item.transit == Transit::Handled {
            return moves.push(Move::TimeOut(number));
        }
        let is_reply = packet.leg == Leg::Reply;
        let receiver = packet.receiver();
        // Losing a reply needs no move of its own: the caller times out, as it may anyway.
        let chance_of_loss = if is_reply { 0.0 } else { self.model.timing.loss_of(packet.leg) };
        // Where sites are drawn, any two nodes may be on different sides.
        let may_be_cut_off = self.sides.filter(|_| !is_reply).is_some_and(|sides| {
            sides.blocks(packet.sender(), receiver)
                || (!sides.partition.is_fixed(&self.model.timing.link_delay)
                    && packet.sender() != receiver)
        });
        // Flows overtake each other, so any that has not arrived may have been cut by a crash.
        let may_have_vanished =
            item.may_vanish || (self.is_flow(packet) && self.is_crashed(packet.sender()));
        let may_sleep = packet.leg.counts_as_request() && self.status(receiver).may_sleep();
        let chance_of_sleep = if may_sleep { self.model.failures.chance_of_sleep() } else { 0.0 };

        if self.is_down(receiver) {
            moves.push(Move::Miss(number));
        } else if chance_of_loss < 1.0 && chance_of_sleep < 1.0 {
            moves.push(Move::Deliver(number));
            if item.awaited().is_some() && self.may_come_again(item) {
                moves.push(Move::DeliverInVain(number));
            }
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

    /// Whether a request that is handled now could be handled once more. In no other way can a
    /// protocol tell retries from one request that takes long.
    fn may_come_again(&self, item: &Item) -> bool {
        self.has(Feature::Retries)
            && item.packet().is_some_and(|packet| packet.leg == Leg::Request)
            && self.may_restart(item.node())
    }

    fn deliver(&mut self, item: Item, is_awaited: bool) {
        if self.may_come_again(&item) {
            let is_abandoned = item.is_abandoned || is_awaited;
            self.add(Item { transit: Transit::Handled, is_abandoned, may_vanish: false, ..item });
        }
        self.step(&item.input, is_awaited);
    }

    pub fn apply(&mut self, chosen: Move) {
        self.moves += 1;
        match chosen {
            Move::Deliver(number) => {
                let item = self.take(number);
                match item.queued() {
                    Some(packet) => self.depart(packet, item.is_abandoned),
                    None => self.deliver(item, !item.is_abandoned),
                }
            }
            Move::DeliverInVain(number) => {
                let item = self.take(number);
                self.deliver(item, false);
            }
            Move::SleepThrough(number) | Move::Miss(number) | Move::Lose(number) => {
                let item = self.take(number);
                self.discard(item);
            }
            Move::TimeOut(number) => self.time_out(number),
            Move::Crash(id) => self.crash(id),
            Move::Restart(id) => self.restart(id),
            Move::EndRestart(id) => self.come_up(id, Slot::RESTARTING),
            Move::EndLateness(id) => self.come_up(id, Slot::LATE),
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
