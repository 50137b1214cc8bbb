//! `Memberlist`: the gossip of HashiCorp's memberlist, as in Consul and Serf, with its LAN defaults.
//!
//! Left out: piggybacking on probes, which makes the real one about 11% faster, and that gossip to a
//! dead node ends after 30 s.

use super::peers::pick_strangers;
use crate::bits::ceil_log2;
use crate::builtin::parameters::{DURATIONS, MAX_COUNT};
use crate::protocol::{
    Colour, Context, Family, NodeId, Outcome, Parameters, Profile, Properties, Property, Protocol,
    Setting,
};
use crate::random::Dice;

/// A broadcast must fit one packet, which by default has this size.
const PACKET_BYTES: u64 = 1400;
const INTERVAL_MS: f64 = 200.0;

#[derive(Clone, Copy)]
pub(crate) struct Memberlist {
    fanout: u32,
    interval: f64,
    retransmit: u32,
    /// The time between a node's exchanges of state in a small cluster, or 0 if there are none.
    push_pull: f64,
}

impl Memberlist {
    fn exchanges(&self) -> bool {
        self.push_pull > 0.0
    }

    /// The ticks between a node's exchanges. Beyond 32 nodes they grow with log n.
    fn period(&self, nodes: u32) -> u32 {
        let scale = ceil_log2(nodes.into()).saturating_sub(4).max(1);
        ((self.push_pull * f64::from(scale) / self.interval).round() as u32).max(1)
    }

    /// Gives a node that has just got the rumor its budget.
    fn notice_rumor(&self, member: &mut Member, node: &mut impl Context<Self>) {
        if member.budget.is_none() && node.has_rumor() {
            // ⌈log10(n + 1)⌉.
            let digits = node.nodes().ilog10() + 1;
            member.budget = Some(self.retransmit * digits);
            // With exchanges its timer runs already.
            if !self.exchanges() {
                node.stagger_timer();
            }
        }
    }

    /// Starts a node's ticks, and puts its first regular exchange at a random one of them.
    fn join(&self, member: &mut Member, node: &mut impl Context<Self>) {
        member.ticks_to_exchange = node.dice().below(self.period(node.nodes()));
        node.stagger_timer();
    }

    /// As in the real one, an exchange does not begin while the one before is open.
    fn exchange(node: &mut impl Context<Self>) {
        if !node.is_calling() {
            let peers = pick_strangers(1, None, node.id(), node.nodes(), &mut node.dice());
            peers.into_iter().for_each(|peer| node.call(peer, ()));
        }
    }

    fn gossip(&self, budget: &mut u32, node: &mut impl Context<Self>) {
        let wanted = self.fanout.min(*budget);
        let peers = pick_strangers(wanted, None, node.id(), node.nodes(), &mut node.dice());
        *budget = if peers.is_empty() { 0 } else { *budget - peers.len() as u32 };
        peers.into_iter().for_each(|peer| node.tell(peer, ()));
    }
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Member {
    /// The copies that the node may still send, once it has the rumor.
    budget: Option<u32>,
    /// Counted from when its timer runs out next.
    ticks_to_exchange: u32,
}

impl Family for Memberlist {
    type Protocol = Self;

    const NAME: &str = "Memberlist";
    const ABOUT: &str = "Consul's gossip, which tells a few random nodes at each tick";
    const EXPLANATION: &str = "At each tick of its own timer, a node that has the rumor passes it to a few random \
         nodes, until it has sent its budget of copies. The defaults are those of Consul on a \
         LAN, in ms. On a WAN they are `fanout: 4, interval: 500`. The real one takes no broadcast \
         above 1,400 bytes, and gossips to a dead node for only 30 s. It also exchanges all state \
         with a random node, which `push_pull: 30000` adds. Then it never stops, and reaches nodes \
         that were down or cut off.";

    fn read(parameters: &mut dyn Parameters) -> Self {
        Self {
            fanout: parameters.explain("How many nodes it tells at a tick.").count_or(
                "fanout",
                1..=MAX_COUNT,
                3,
            ) as u32,
            interval: parameters.explain("The time between ticks.").number_or(
                "interval",
                DURATIONS,
                INTERVAL_MS,
            ),
            retransmit: parameters
                .explain("The budget of copies for each decimal digit of the number of nodes.")
                .count_or("retransmit", 1..=1_000_000, 4) as u32,
            push_pull: parameters
                .explain(
                    "The time between a node's exchanges of state, or 0 for none. Above 32 nodes it \
                     is multiplied by ⌈log n⌉ − 4.",
                )
                .number_or("push_pull", 0.0..=*DURATIONS.end(), 0.0),
        }
    }

    fn profile(&self) -> Profile {
        Profile::built_in::<Self::Protocol>(Colour::Purple, 2)
            .all_start(self.exchanges())
            .endless(self.exchanges())
            .makes_calls(self.exchanges())
            .with_tells()
            .without_outcomes()
            .with_copies_at_once(true)
            .with_timers()
            .with_rumors_up_to(PACKET_BYTES)
            .with_default_in_ms("interval", INTERVAL_MS)
    }

    fn promises(&self, setting: &Setting) -> Properties {
        match self.exchanges() {
            true => Properties::of(&[Property::AllInformed]).only_if(setting.reachable),
            false => Properties::of(&[Property::Terminates]),
        }
    }

    fn install(&self, _: u32, _: Dice) -> impl Fn(Dice) -> Self {
        |_| *self
    }
}

impl Protocol for Memberlist {
    type State = Member;
    type Request = ();
    type Reply = ();
    type Message = ();

    fn on_start(&self, member: &mut Member, node: &mut impl Context<Self>) {
        self.notice_rumor(member, node);
        if self.exchanges() {
            self.join(member, node);
        }
    }

    fn on_restart(&self, member: &mut Member, node: &mut impl Context<Self>) {
        if self.exchanges() {
            self.join(member, node);
            Self::exchange(node);
        }
    }

    fn on_timer(&self, member: &mut Member, node: &mut impl Context<Self>) {
        if let Some(budget @ 1..) = &mut member.budget {
            self.gossip(budget, node);
        }
        let has_spent_budget = member.budget == Some(0);
        if self.exchanges() {
            if member.ticks_to_exchange == 0 {
                Self::exchange(node);
                member.ticks_to_exchange = self.period(node.nodes());
            }
            // A node that has no more to tell need not wake for the ticks in between.
            let ticks = if has_spent_budget { member.ticks_to_exchange } else { 1 };
            member.ticks_to_exchange -= ticks;
            node.set_timer(ticks.into());
        } else if !has_spent_budget {
            node.set_timer(1);
        }
    }

    fn on_message(&self, member: &mut Member, _: NodeId, _: &(), node: &mut impl Context<Self>) {
        self.notice_rumor(member, node);
    }

    fn on_request(&self, member: &mut Member, _: NodeId, _: &(), node: &mut impl Context<Self>) {
        self.notice_rumor(member, node);
    }

    fn on_outcome(
        &self,
        member: &mut Member,
        _: NodeId,
        _: &(),
        _: Outcome<()>,
        node: &mut impl Context<Self>,
    ) {
        self.notice_rumor(member, node);
    }

    fn pulls(&self, _: &()) -> bool {
        true
    }

    fn tick(&self) -> f64 {
        self.interval
    }
}
