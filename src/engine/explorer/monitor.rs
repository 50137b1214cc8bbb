//! The search's part of the monitor: it gathers the facts of a state for the judge.

use super::item::Item;
use super::state::Slot;
use super::stepper::{Act, Stepper};
use crate::judge::{self, End, Facts};
use crate::model::{Feature, Header, Leg};
use crate::node::Packet;
use crate::protocol::{Properties, Property};

impl Stepper<'_> {
    pub fn note_news(&mut self, packet: Packet) {
        self.note(Act::Learns(packet.receiver()));
        if self.has(Feature::Rounds) && !self.is_crashed(packet.sender()) {
            let crowded_round = self.edit(packet.sender(), |local| local.node.status.give());
            self.judge(Facts { crowded_round, ..self.facts() });
        }
        // A call has counted its round when it left. A tell counts only if it informs.
        if packet.leg == Leg::Tell {
            self.judge(Facts { last_round: self.state.round.into(), ..self.facts() });
        }
    }

    pub fn count_request(&mut self, header: Header, last_round: u32) {
        let in_rounds = self.has(Feature::Rounds);
        self.state.slots[header.from.index()].set(Slot::HAS_SENT, in_rounds);
        self.state.requests = self.model.nodes.min(self.state.requests + 1);
        let called_twice = self.state.slots[header.to.index()].is(Slot::CALLED);
        let last_round = f64::from(last_round);
        self.judge(Facts { called_twice, last_round, ..self.facts() });
        if called_twice {
            // Who was called has no more bearing, and forgetting it merges states.
            self.state.slots.iter_mut().for_each(|slot| slot.set(Slot::CALLED, false));
        }
        let has_bearing = !self.state.violated.contains(Property::CalledOnce);
        self.state.slots[header.to.index()].set(Slot::CALLED, has_bearing);
    }

    /// The facts that a state keeps. The others are judged as they arise, and then forgotten.
    fn facts(&self) -> Facts {
        let in_rounds = self.has(Feature::Rounds);
        Facts {
            nodes: self.model.nodes,
            // Only the bound on rounds needs it, and counting takes time.
            crashed: if in_rounds { self.state.crashed() } else { 0 },
            in_rounds,
            requests: self.state.requests.into(),
            ..Facts::default()
        }
    }

    fn judge(&mut self, facts: Facts) {
        self.state.violated = self.state.violated | judge::violated(facts, None);
    }

    /// The properties that the present state shows to be violated.
    pub fn violated(&self) -> Properties {
        let mut violated = self.state.violated;
        let is_silent = self.under_way().all(Item::is_dormant) && !self.awaits_start();
        if is_silent || self.has_reached_all() {
            let end = End { all_informed: self.state.all_informed(), is_silent };
            violated = violated | judge::violated(self.facts(), Some(end));
        }
        if self.may_be_stopped() && (!is_silent || self.awaits_crash()) {
            let end = End { all_informed: true, is_silent: false };
            // The other properties are judged in the state after those crashes.
            let terminates = Properties::of(&[Property::Terminates]);
            violated = violated | judge::violated(self.facts(), Some(end)).within(terminates);
        }
        violated
    }

    /// Whether an endless protocol is stopped here, unless a node is yet to restart.
    pub fn has_reached_all(&self) -> bool {
        self.has(Feature::Endless) && self.state.all_informed()
    }

    /// A trial knows who will crash, and does not wait for those nodes to be informed.
    fn may_be_stopped(&self) -> bool {
        self.has(Feature::Endless) && self.state.uninformed().count() as u32 <= self.crashes_left()
    }
}
