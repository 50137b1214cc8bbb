//! `GossipSub`: libp2p's flood along a mesh, with lazy gossip to mend it, and its v1.0 defaults.
//!
//! Left out: upkeep of the mesh, scoring, that connections are mutual, and that IDONTWANT can have a
//! threshold of size and can withdraw a message.

use super::flood::quadratic_on;
use super::peers::{Picks, pick_among, pick_strangers};
use crate::builtin::parameters::{DURATIONS, MAX_COUNT, read_flag};
use crate::protocol::overlay::{Neighbours, Overlay};
use crate::protocol::{
    Colour, Context, Family, NodeId, Outcome, Parameters, Profile, Properties, Property, Protocol,
    Setting,
};
use crate::random::Dice;
use crate::shares::share_rounded_down;
use std::collections::BTreeSet;
use std::sync::Arc;

const HEARTBEAT_MS: f64 = 1000.0;

pub(crate) struct GossipSub {
    mesh: Overlay,
    /// How many peers a node has, its mesh included. `None` is all nodes.
    peers: Option<u32>,
    rules: Rules,
}

#[derive(Clone, Copy)]
struct Rules {
    /// At each of `history` heartbeats, a node offers the rumor to so many peers outside its mesh,
    /// or to the share `gossip_factor` of them if that is more.
    lazy: u32,
    heartbeat: f64,
    history: u32,
    gossip_factor: f64,
    /// Whether a node answers every offer, and not only one at a time.
    wants_every: bool,
    idontwant: bool,
    flood_publish: bool,
}

impl Family for GossipSub {
    type Protocol = Meshed;

    const NAME: &str = "GossipSub";
    const ABOUT: &str = "libp2p's gossip, which floods a mesh and makes offers";
    const EXPLANATION: &str = "A node passes the rumor to its neighbours in a mesh. At its next few heartbeats it \
         offers the rumor to random others, who fetch it if they lack it. The defaults are those \
         of version 1.0, in ms. What libp2p has on by default today is in `gossip_factor`, \
         `idontwant` and, in Rust, `flood_publish`. Ethereum has `overlay: Regular(8)` and \
         `heartbeat: 700`.";

    fn read(parameters: &mut dyn Parameters) -> Self {
        let mesh = parameters.explain("The mesh.").overlay(Overlay::Regular { degree: 6 });
        let lazy = parameters.explain("How many nodes get an offer at a heartbeat.").count_or(
            "lazy",
            0..=MAX_COUNT,
            6,
        ) as u32;
        let heartbeat = parameters.explain("The time between heartbeats.").number_or(
            "heartbeat",
            DURATIONS,
            HEARTBEAT_MS,
        );
        let history = parameters.explain("At how many heartbeats a node makes offers.").count_or(
            "history",
            0..=1_000_000,
            3,
        ) as u32;
        let iwant = parameters
            .explain(
                "Whether a node takes up One offer at a time, or Every one, as the real ones do.",
            )
            .choice_or("iwant", &["One", "Every"], "One");
        let meaning = "Whether a node that gets the rumor asks its mesh not to send it.";
        let idontwant = read_flag(parameters, "idontwant", meaning);
        let peers = parameters
            .explain(
                "How many nodes a node is connected to, its mesh included. The default is All.",
            )
            .count_or_all("peers", 0..=MAX_COUNT)
            .filter(|&peers| peers < MAX_COUNT);
        let gossip_factor = parameters
            .explain("The share of its peers outside the mesh that get an offer, if that is above `lazy`.")
            .number_or("gossip_factor", 0.0..=1.0, 0.0);
        let flood_publish =
            read_flag(parameters, "flood_publish", "Whether the source tells all its peers.");
        for (name, is_on) in
            [("gossip_factor", gossip_factor > 0.0), ("flood_publish", flood_publish)]
        {
            if is_on && peers.is_none() {
                let message = format!("`{name}` needs a count for `peers`");
                parameters.refuse(name, &message, "add how many a node has, as in `peers: 50`");
            }
        }
        let wants_every = iwant == "Every";
        let rules = Rules {
            lazy,
            heartbeat,
            history,
            gossip_factor,
            wants_every,
            idontwant,
            flood_publish,
        };
        Self { mesh, peers: peers.map(|peers| peers as u32), rules }
    }

    fn profile(&self) -> Profile {
        let Rules { lazy, history, gossip_factor, .. } = self.rules;
        Profile::built_in::<Self::Protocol>(Colour::Sky, 6)
            .makes_calls(history > 0 && (lazy > 0 || gossip_factor > 0.0))
            .without_outcomes()
            .with_copies_at_once(true)
            .with_timers()
            .validated_under_shared()
            .quadratic(quadratic_on(&self.mesh))
            .with_default_in_ms("heartbeat", HEARTBEAT_MS)
    }

    fn promises(&self, _: &Setting) -> Properties {
        Properties::of(&[Property::Terminates])
    }

    fn install(&self, nodes: u32, _: Dice) -> impl Fn(Dice) -> Meshed {
        move |dice| {
            let mesh = self.mesh.build(nodes, dice.clone());
            // The first dice aside are those of a random source.
            let dice = dice.for_all_pieces().aside().aside();
            let others = self.peers.filter(|&peers| peers < nodes).map(|peers| {
                dice.build_once("peers", [nodes.into(), peers.into()], |mut dice| {
                    let of = |id| {
                        let wanted = peers.saturating_sub(mesh.degree(id));
                        pick_strangers(wanted, Some(&mesh), id, nodes, &mut dice)
                    };
                    (0..nodes).map(NodeId).map(of).map(Picks::into_vec).collect()
                })
            });
            Meshed { mesh, others, rules: self.rules }
        }
    }

    fn heap_bytes(&self, nodes: u32) -> u64 {
        let peers = self.peers.filter(|&peers| peers < nodes);
        let lists =
            peers.map_or(0, |peers| u64::from(nodes).saturating_mul(48 + 4 * u64::from(peers)));
        self.mesh.heap_bytes(nodes) + lists.min(1 << 56)
    }
}

pub(crate) struct Meshed {
    mesh: Neighbours,
    /// Each node's peers outside its mesh, unless those are all other nodes.
    others: Option<Arc<Vec<Vec<NodeId>>>>,
    rules: Rules,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Message {
    Rumor,
    /// IHAVE. The call that answers it is IWANT.
    Have,
    DontWant,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Forwarding {
    /// With the nodes that have said that they do not want the rumor, ascending.
    Waiting(Box<[NodeId]>),
    /// With the heartbeats at which the node will still offer the rumor.
    Forwarded(u32),
}

impl Default for Forwarding {
    fn default() -> Self {
        Self::Waiting(Box::default())
    }
}

impl Meshed {
    fn forward_if_new(
        &self,
        progress: &mut Forwarding,
        informer: NodeId,
        node: &mut impl Context<Self>,
    ) {
        let (Forwarding::Waiting(declined), true) = (&*progress, node.has_rumor()) else { return };
        let (own, rules) = (node.id(), self.rules);
        let mesh = || self.mesh.of(own).filter(|&peer| peer != informer);
        if rules.idontwant && own != NodeId::SOURCE {
            mesh().for_each(|peer| node.send(peer, Message::DontWant));
        }
        let wants_it =
            |peer: &NodeId| *peer != NodeId::SOURCE && declined.binary_search(peer).is_err();
        mesh().filter(wants_it).for_each(|peer| node.tell(peer, Message::Rumor));
        if rules.flood_publish && own == NodeId::SOURCE {
            self.pick_others(u32::MAX, node)
                .into_iter()
                .for_each(|peer| node.tell(peer, Message::Rumor));
        }
        *progress = Forwarding::Forwarded(rules.history);
        if rules.history > 0 {
            node.stagger_timer();
        }
    }

    /// So many of a node's peers outside its mesh, or all if it has fewer.
    fn pick_others(&self, wanted: u32, node: &mut impl Context<Self>) -> Picks {
        let (own, nodes, dice) = (node.id(), node.nodes(), &mut node.dice());
        match &self.others {
            Some(others) => pick_among(others[own.index()].clone(), wanted, dice),
            None => pick_strangers(wanted, Some(&self.mesh), own, nodes, dice),
        }
    }

    /// How many peers get an offer at a heartbeat.
    fn offers(&self, own: NodeId, nodes: u32) -> u32 {
        let Rules { lazy, gossip_factor, .. } = self.rules;
        let others = match &self.others {
            _ if gossip_factor == 0.0 => return lazy,
            Some(others) => others[own.index()].len(),
            None => nodes as usize - 1 - BTreeSet::from_iter(self.mesh.of(own)).len(),
        };
        lazy.max(share_rounded_down(others as u64, gossip_factor) as u32)
    }
}

impl Protocol for Meshed {
    type State = Forwarding;
    type Request = ();
    type Reply = ();
    type Message = Message;

    fn on_start(&self, progress: &mut Forwarding, node: &mut impl Context<Self>) {
        self.forward_if_new(progress, NodeId::SOURCE, node);
    }

    fn message_name(&self, message: &Message) -> Option<String> {
        match message {
            Message::Rumor => None,
            Message::Have => Some("IHAVE".into()),
            Message::DontWant => Some("IDONTWANT".into()),
        }
    }

    fn on_message(
        &self,
        progress: &mut Forwarding,
        sender: NodeId,
        message: &Message,
        node: &mut impl Context<Self>,
    ) {
        match message {
            Message::Rumor => self.forward_if_new(progress, sender, node),
            Message::Have if node.has_rumor() => {}
            Message::Have if node.is_calling() && !self.rules.wants_every => {}
            Message::Have => node.call(sender, ()),
            Message::DontWant => {
                if let Forwarding::Waiting(declined) = progress
                    && let Err(place) = declined.binary_search(&sender)
                {
                    *declined = [&declined[..place], &[sender], &declined[place..]].concat().into();
                }
            }
        }
    }

    fn on_timer(&self, progress: &mut Forwarding, node: &mut impl Context<Self>) {
        for peer in self.pick_others(self.offers(node.id(), node.nodes()), node) {
            node.send(peer, Message::Have);
        }
        let Forwarding::Forwarded(beats) = progress else { return };
        *beats -= 1;
        if *beats > 0 {
            node.set_timer(1);
        }
    }

    fn on_request(&self, _: &mut Forwarding, _: NodeId, _: &(), _: &mut impl Context<Self>) {}

    fn on_outcome(
        &self,
        progress: &mut Forwarding,
        callee: NodeId,
        _: &(),
        _: Outcome<()>,
        node: &mut impl Context<Self>,
    ) {
        self.forward_if_new(progress, callee, node);
    }

    fn pushes(&self, _: &()) -> bool {
        false
    }

    fn pulls(&self, _: &()) -> bool {
        true
    }

    fn window(&self) -> u32 {
        if self.rules.wants_every { u32::MAX } else { 1 }
    }

    fn tick(&self) -> f64 {
        self.rules.heartbeat
    }
}
