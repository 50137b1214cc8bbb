//! `GossipSub`: libp2p's flood along a mesh, with lazy gossip to mend it, and its v1.0 defaults.
//!
//! Left out: upkeep of the mesh, scoring, flood publishing, the gossip factor, IDONTWANT, and that
//! a real node offers the rumor only to peers that it is connected to.

use super::flood::quadratic_on;
use super::peers::pick_strangers;
use super::{DURATIONS, MAX_COUNT};
use crate::protocol::overlay::{Neighbours, Overlay};
use crate::protocol::{
    Colour, Context, Family, NodeId, Outcome, Parameters, Profile, Properties, Property, Protocol,
    Setting,
};
use crate::random::Dice;

const HEARTBEAT_MS: f64 = 1000.0;

pub(crate) struct GossipSub {
    mesh: Overlay,
    gossip: LazyGossip,
}

/// At each of `history` heartbeats, a node offers the rumor to `peers` nodes outside its mesh.
#[derive(Clone, Copy)]
struct LazyGossip {
    peers: u32,
    heartbeat: f64,
    history: u32,
}

impl Family for GossipSub {
    type Protocol = Meshed;

    const NAME: &str = "GossipSub";
    const ABOUT: &str = "libp2p's gossip 1.0, which floods a mesh and makes offers";
    const EXPLANATION: &str = "A node passes the rumor to its neighbours in a mesh. At its next few heartbeats it \
         offers the rumor to random others, who fetch it if they lack it. The defaults are those \
         of version 1.0, in ms. It lacks what libp2p has on by default today: the gossip factor, \
         IDONTWANT and, in Rust, flood publishing. Ethereum has `overlay: Regular(8)` and \
         `heartbeat: 700`.";

    fn read(parameters: &mut dyn Parameters) -> Self {
        Self {
            mesh: parameters.explain("The mesh.").overlay(Overlay::Regular { degree: 6 }),
            gossip: LazyGossip {
                peers: parameters.explain("How many nodes get an offer at a heartbeat.").count_or(
                    "lazy",
                    0..=MAX_COUNT,
                    6,
                ) as u32,
                heartbeat: parameters.explain("The time between heartbeats.").number_or(
                    "heartbeat",
                    DURATIONS,
                    HEARTBEAT_MS,
                ),
                history: parameters.explain("At how many heartbeats a node makes offers.").count_or(
                    "history",
                    0..=1_000_000,
                    3,
                ) as u32,
            },
        }
    }

    fn profile(&self) -> Profile {
        Profile::built_in::<Self::Protocol>(Colour::Sky, 6)
            .without_outcomes()
            .with_timers()
            .quadratic(quadratic_on(&self.mesh))
            .with_default_in_ms("heartbeat", HEARTBEAT_MS)
    }

    fn promises(&self, _: &Setting) -> Properties {
        Properties::of(&[Property::Terminates])
    }

    fn install(&self, nodes: u32, _: Dice) -> impl Fn(Dice) -> Meshed {
        move |dice| Meshed { mesh: self.mesh.build(nodes, dice), gossip: self.gossip }
    }

    fn heap_bytes(&self, nodes: u32) -> u64 {
        self.mesh.heap_bytes(nodes)
    }
}

pub(crate) struct Meshed {
    mesh: Neighbours,
    gossip: LazyGossip,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Message {
    Rumor,
    /// IHAVE. The call that answers it is IWANT.
    Have,
}

/// The heartbeats at which the node will still offer the rumor, once it has forwarded it.
type Beats = Option<u32>;

impl Meshed {
    fn forward_if_new(&self, beats: &mut Beats, informer: NodeId, node: &mut impl Context<Self>) {
        if beats.is_some() || !node.has_rumor() {
            return;
        }
        *beats = Some(self.gossip.history);
        for peer in
            self.mesh.of(node.id()).filter(|peer| ![informer, NodeId::SOURCE].contains(peer))
        {
            node.tell(peer, Message::Rumor);
        }
        if self.gossip.history > 0 {
            node.stagger_timer();
        }
    }
}

impl Protocol for Meshed {
    type State = Beats;
    type Request = ();
    type Reply = ();
    type Message = Message;

    fn on_start(&self, beats: &mut Beats, node: &mut impl Context<Self>) {
        self.forward_if_new(beats, NodeId::SOURCE, node);
    }

    fn on_message(
        &self,
        beats: &mut Beats,
        sender: NodeId,
        message: &Message,
        node: &mut impl Context<Self>,
    ) {
        match message {
            Message::Rumor => self.forward_if_new(beats, sender, node),
            Message::Have if node.has_rumor() || node.is_calling() => {}
            Message::Have => node.call(sender, ()),
        }
    }

    fn on_timer(&self, beats: &mut Beats, node: &mut impl Context<Self>) {
        for peer in pick_strangers(self.gossip.peers, Some(&self.mesh), node) {
            node.send(peer, Message::Have);
        }
        *beats = beats.map(|left| left - 1);
        if *beats > Some(0) {
            node.set_timer(1);
        }
    }

    fn on_request(&self, _: &mut Beats, _: NodeId, _: &(), _: &mut impl Context<Self>) {}

    fn on_outcome(
        &self,
        beats: &mut Beats,
        callee: NodeId,
        _: &(),
        _: Outcome<()>,
        node: &mut impl Context<Self>,
    ) {
        self.forward_if_new(beats, callee, node);
    }

    fn pushes(&self, _: &()) -> bool {
        false
    }

    fn pulls(&self, _: &()) -> bool {
        true
    }

    fn tick(&self) -> f64 {
        self.gossip.heartbeat
    }
}
