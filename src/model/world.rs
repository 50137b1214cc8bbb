//! One trial's draws: speeds, delays, crashes and losses.
//!
//! Every answer is a pure function of the trial and of whom it concerns, so the engines can ask in
//! any order, for one call or for many at once, and get the same bits. The functions over `N` lanes
//! are inlined by force, because a caller that is compiled for vector instructions can use them
//! only in code that it contains.

use super::links::link_key;
use super::placement::Seating;
use super::{
    Bandwidth, Header, Headers, Leg, LinkDelay, Model, Outages, Rates, Sides, Timing, VictimSets,
    host_of,
};
use crate::protocol::NodeId;
use crate::random::{Distribution, Key, MAX_SAMPLE, Purpose, lanes};

pub(crate) struct World<'a> {
    pub model: &'a Model,
    pub outages: Outages<'a>,
    pub sides: Option<Sides<'a>>,
    /// The root of the nodes' private dice.
    pub dice: Key,
    /// Whether anything that a protocol counts is measured.
    pub has_counters: bool,
    trial: Key,
    seating: Seating,
    // The keys that every call needs are derived once.
    speed: Key,
    processing: Key,
    link: Key,
    request_jitter: Key,
    reply_jitter: Key,
    detector: Key,
}

/// A sample for each header.
#[inline(always)]
fn draw<const N: usize>(law: &Distribution, purpose: Key, headers: &Headers<N>) -> [f64; N] {
    law.sample_lanes(
        #[inline(always)]
        |i| purpose.at_pair(headers.from[i], headers.serial[i]),
    )
}

impl<'a> World<'a> {
    pub fn new(model: &'a Model, trial: Key, victims: VictimSets) -> Self {
        let Timing { partition, link_delay, .. } = &model.timing;
        Self {
            has_counters: model.counters().next().is_some(),
            model,
            outages: Outages::new(model, victims, trial),
            sides: partition.as_ref().map(|it| it.in_trial(model.nodes, link_delay, trial)),
            dice: trial.purpose(Purpose::NodeDice),
            trial,
            seating: link_delay.seating(trial),
            speed: trial.purpose(Purpose::Speed),
            processing: trial.purpose(Purpose::Processing),
            link: trial.purpose(Purpose::Link),
            request_jitter: trial.purpose(Purpose::RequestJitter),
            reply_jitter: trial.purpose(Purpose::ReplyJitter),
            detector: trial.purpose(Purpose::Detector),
        }
    }

    #[inline]
    pub fn timing(&self) -> &'a Timing {
        &self.model.timing
    }

    /// The host on which a piece's node runs.
    #[inline(always)]
    pub fn host(&self, node: NodeId) -> NodeId {
        NodeId(host_of(node.0, self.model.nodes))
    }

    /// A host's node for each piece, in order.
    pub fn nodes_on(&self, host: NodeId) -> impl Iterator<Item = NodeId> + use<> {
        (host.0..self.model.instances()).step_by(self.model.nodes as usize).map(NodeId)
    }

    /// Only the shortcuts take several lanes at once, and they take no rumor in pieces.
    #[inline(always)]
    fn hosts<const N: usize>(&self, nodes: &[u32; N]) -> [u32; N] {
        if N == 1 { [self.host(NodeId(nodes[0])).0; N] } else { *nodes }
    }

    /// It needs a `bandwidth`.
    pub fn rates(&self, host: NodeId) -> Rates {
        let timing = self.timing();
        let of_source = timing.sharing().and_then(|sharing| sharing.source_rate);
        if let Some(rates) = of_source.filter(|_| host == NodeId::SOURCE) {
            return rates;
        }
        match timing.bandwidth.as_ref().expect("`Shared` has one") {
            &Bandwidth::Same(rate) => Rates { up: rate, down: rate },
            Bandwidth::InTurn(rates) => rates[host.index() % rates.len()],
            Bandwidth::Mixture(rates, weights) => {
                rates[weights.pick(self.trial.purpose(Purpose::Rates).at(host.0.into()))]
            }
            Bandwidth::BySite(rates) => {
                rates[timing.link_delay.site_of(host.0, self.seating).expect("it has sites")]
            }
        }
    }

    #[inline(always)]
    pub(super) fn speeds<const N: usize>(&self, nodes: &[u32; N]) -> [f64; N] {
        let nodes = self.hosts(nodes);
        let speeds: [f64; N] = self.timing().speed.sample_lanes(
            #[inline(always)]
            |i| self.speed.at(nodes[i].into()),
        );
        // A sample can underflow to zero, which would stop the node for ever.
        lanes(|i| if speeds[i] > 1.0 / MAX_SAMPLE { speeds[i] } else { 1.0 / MAX_SAMPLE })
    }

    #[inline(always)]
    pub(super) fn link_delays<const N: usize>(&self, from: &[u32; N], to: &[u32; N]) -> [f64; N] {
        let (from, to) = (self.hosts(from), self.hosts(to));
        match &self.timing().link_delay {
            LinkDelay::Drawn(delay) => delay.sample_lanes(
                #[inline(always)]
                |i| link_key(self.link, from[i], to[i]),
            ),
            LinkDelay::Matrix(table) => lanes(|i| table.between(self.seating, from[i], to[i])),
            racks @ LinkDelay::Racks(_) => {
                lanes(|i| racks.between(self.link, self.seating, from[i], to[i]))
            }
        }
    }

    /// The work that calls take before their requests leave, at speed 1.
    #[inline(always)]
    pub(super) fn processing<const N: usize>(&self, calls: &Headers<N>) -> [f64; N] {
        draw(&self.timing().processing, self.processing, calls)
    }

    #[inline(always)]
    pub(super) fn request_jitter<const N: usize>(&self, calls: &Headers<N>) -> [f64; N] {
        draw(&self.timing().jitter, self.request_jitter, calls)
    }

    #[inline(always)]
    pub(super) fn reply_jitter<const N: usize>(&self, calls: &Headers<N>) -> [f64; N] {
        draw(&self.timing().jitter, self.reply_jitter, calls)
    }

    #[inline(always)]
    pub(super) fn message_jitter(&self, message: Header) -> f64 {
        draw(&self.timing().jitter, self.trial.purpose(Purpose::MessageJitter), &message.into())[0]
    }

    #[inline(always)]
    pub(super) fn detector_delays<const N: usize>(
        &self,
        delay: &Distribution,
        calls: &Headers<N>,
    ) -> [f64; N] {
        draw(delay, self.detector, calls)
    }

    /// The root of the delays with which one node learns of another's crash.
    pub(super) fn notice_key(&self, watcher: NodeId, watched: NodeId) -> Key {
        self.trial.purpose(Purpose::Notice).at_pair(watcher.0, watched.0)
    }

    /// The fraction of a tick after which a staggered timer runs out.
    pub(super) fn stagger(&self, node: NodeId, serial: u32) -> f64 {
        self.trial.purpose(Purpose::Stagger).at_pair(node.0, serial).unit()
    }

    /// Whether chance loses each of these requests.
    #[inline(always)]
    pub fn loses_requests<const N: usize>(&self, requests: &Headers<N>) -> [bool; N] {
        let (loss, key) = (self.timing().loss, self.trial.purpose(Purpose::RequestLoss));
        let header = |i| Header {
            from: NodeId(requests.from[i]),
            to: NodeId(requests.to[i]),
            serial: requests.serial[i],
        };
        if loss > 0.0 {
            lanes(
                #[inline(always)]
                |i| header(i).happens(loss, key),
            )
        } else {
            [false; N]
        }
    }

    /// Whether a packet that departs at `sent_at` vanishes.
    #[inline(always)]
    pub(super) fn loses(&self, leg: Leg, header: Header, sent_at: f64) -> bool {
        let purpose = match leg {
            Leg::Request | Leg::Tell => Purpose::RequestLoss,
            Leg::Reply => Purpose::ReplyLoss,
            Leg::Message => Purpose::MessageLoss,
        };
        let [sender, receiver] = header.ends(leg).map(|node| self.host(node));
        let is_cut_off = self
            .sides
            .as_ref()
            .is_some_and(|sides| sides.last_at(sent_at) && sides.blocks(sender, receiver));
        is_cut_off || header.happens(self.timing().loss_of(leg), self.trial.purpose(purpose))
    }
}
