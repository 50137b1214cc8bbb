//! One trial's draws: speeds, delays, crashes and losses.
//!
//! Every answer is a pure function of the trial and of whom it concerns, so the engines can ask in
//! any order, for one call or for many at once, and get the same bits. The functions over `N` lanes
//! are inlined by force, because a caller that is compiled for vector instructions can use them
//! only in code that it contains.

use super::links::link_key;
use super::{Header, Headers, Leg, LinkDelay, Model, NodeSet, Outages, Timing};
use crate::protocol::NodeId;
use crate::random::{Distribution, Key, MAX_SAMPLE, Purpose, lanes};

pub(crate) struct World<'a> {
    pub model: &'a Model,
    pub outages: Outages<'a>,
    /// The root of the nodes' private dice.
    pub dice: Key,
    /// Whether anything that a protocol counts is measured.
    pub has_counters: bool,
    trial: Key,
    source_site: u32,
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
    pub fn new(model: &'a Model, trial: Key, victims: NodeSet) -> Self {
        Self {
            has_counters: model.counters().next().is_some(),
            model,
            outages: Outages::new(&model.failures, victims, trial, model.timing.in_rounds),
            dice: trial.purpose(Purpose::NodeDice),
            trial,
            source_site: model.timing.link_delay.source_in(trial),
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

    #[inline(always)]
    pub(super) fn speeds<const N: usize>(&self, nodes: &[u32; N]) -> [f64; N] {
        let speeds: [f64; N] = self.timing().speed.sample_lanes(
            #[inline(always)]
            |i| self.speed.at(nodes[i].into()),
        );
        // A sample can underflow to zero, which would stop the node for ever.
        lanes(|i| if speeds[i] > 1.0 / MAX_SAMPLE { speeds[i] } else { 1.0 / MAX_SAMPLE })
    }

    #[inline(always)]
    pub(super) fn link_delays<const N: usize>(&self, from: &[u32; N], to: &[u32; N]) -> [f64; N] {
        match &self.timing().link_delay {
            LinkDelay::Drawn(delay) => delay.sample_lanes(
                #[inline(always)]
                |i| link_key(self.link, from[i], to[i]),
            ),
            LinkDelay::Matrix { sites, scale, .. } => {
                lanes(|i| sites.between(self.source_site, from[i], to[i]) * scale)
            }
            racks @ LinkDelay::Racks(_) => {
                lanes(|i| racks.between(self.link, self.source_site, from[i], to[i]))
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

    /// Whether a packet that departs at `sent_at` vanishes.
    pub(super) fn loses(&self, leg: Leg, header: Header, sent_at: f64) -> bool {
        let purpose = match leg {
            Leg::Request | Leg::Tell => Purpose::RequestLoss,
            Leg::Reply => Purpose::ReplyLoss,
            Leg::Message => Purpose::MessageLoss,
        };
        let is_cut_off = self.timing().partition.is_some_and(|partition| {
            partition.holds_at(sent_at)
                && partition.separates(self.model.nodes, [header.from, header.to])
        });
        is_cut_off || header.happens(self.timing().loss_of(leg), self.trial, purpose)
    }
}
