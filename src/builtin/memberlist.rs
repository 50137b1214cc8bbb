//! `Memberlist`: the gossip of HashiCorp's memberlist, as in Consul and Serf, with its LAN defaults.
//!
//! Left out: piggybacking on probes, which makes the real one about 11% faster, the exchange of all
//! state, and that gossip to a dead node ends after 30 s.

use super::peers::pick_strangers;
use super::{DURATIONS, MAX_COUNT};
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
}

impl Family for Memberlist {
    type Protocol = Self;

    const NAME: &str = "Memberlist";
    const ABOUT: &str = "Consul's gossip, which tells a few random nodes at each tick";
    const EXPLANATION: &str = "At each tick of its own timer, a node that has the rumor passes it to a few random \
         nodes, until it has sent its budget of copies. The defaults are those of Consul on a \
         LAN, in ms. On a WAN they are `fanout: 4, interval: 500`. The real one takes no broadcast \
         above 1,400 bytes, and gossips to a dead node for only 30 s. It also exchanges all state, \
         every 30 s up to 32 nodes and less often beyond.";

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
        }
    }

    fn profile(&self) -> Profile {
        Profile::built_in::<Self::Protocol>(Colour::Purple, 2)
            .without_outcomes()
            .with_copies_at_once(true)
            .with_timers()
            .with_rumors_up_to(PACKET_BYTES)
            .with_default_in_ms("interval", INTERVAL_MS)
    }

    fn promises(&self, _: &Setting) -> Properties {
        Properties::of(&[Property::Terminates])
    }

    fn install(&self, _: u32, _: Dice) -> impl Fn(Dice) -> Self {
        |_| *self
    }
}

impl Protocol for Memberlist {
    /// The copies that the node may still send, once it has the rumor.
    type State = Option<u32>;
    type Request = ();
    type Reply = ();
    type Message = ();

    fn on_start(&self, budget: &mut Option<u32>, node: &mut impl Context<Self>) {
        // ⌈log10(n + 1)⌉.
        let digits = node.nodes().ilog10() + 1;
        *budget = Some(self.retransmit * digits);
        node.stagger_timer();
    }

    fn on_message(
        &self,
        budget: &mut Option<u32>,
        _: NodeId,
        _: &(),
        node: &mut impl Context<Self>,
    ) {
        if budget.is_none() {
            self.on_start(budget, node);
        }
    }

    fn on_timer(&self, budget: &mut Option<u32>, node: &mut impl Context<Self>) {
        let Some(budget) = budget else { return };
        let peers = pick_strangers(
            self.fanout.min(*budget),
            None,
            node.id(),
            node.nodes(),
            &mut node.dice(),
        );
        *budget -= peers.len() as u32;
        if !peers.is_empty() && *budget > 0 {
            node.set_timer(1);
        }
        peers.into_iter().for_each(|peer| node.tell(peer, ()));
    }

    fn on_request(&self, _: &mut Option<u32>, _: NodeId, _: &(), _: &mut impl Context<Self>) {}

    fn on_outcome(
        &self,
        _: &mut Option<u32>,
        _: NodeId,
        _: &(),
        _: Outcome<()>,
        _: &mut impl Context<Self>,
    ) {
    }

    fn tick(&self) -> f64 {
        self.interval
    }
}
