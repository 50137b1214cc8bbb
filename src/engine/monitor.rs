//! Counting what happens in a trial, and judging the properties from those counts.

use super::curve::{Curve, Milestone};
use crate::bits::ceil_log2;
use crate::model::Model;
use crate::protocol::{Properties, Property};

/// The result of one trial.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Record {
    /// `None` if the trial hit a limit before it ended.
    pub times: Option<Times>,
    pub crashed: u32,
    pub informed: u32,
    pub requests: u64,
    pub max_bits: u64,
    pub total_bits: u64,
    pub failed: Properties,
    /// Those of `failed` that were promised or required.
    pub broken: Properties,
    /// How the rumor spread over time. Only the first trials of a case keep it.
    pub curve: Vec<Milestone>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Times {
    pub completion: f64,
    pub spread: f64,
}

/// Lemma 2.2's f + ⌈log(n − f)⌉.
pub(crate) fn round_bound(nodes: u32, crashed: u32) -> u32 {
    crashed + ceil_log2((nodes - crashed).into())
}

/// Why a trial stopped.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ending {
    Silence,
    /// An endless protocol was stopped because all live nodes were informed.
    Stopped,
    Limit,
}

/// What the engine saw. No part of it is a protocol's word, and none depends on the order of
/// counting.
#[derive(Default)]
pub(super) struct Monitor {
    pub requests: u64,
    /// Live nodes other than the source.
    pub informed: u32,
    pub called_twice: bool,
    /// Some node informed two others in one round.
    pub crowded_round: bool,
    last_informed: f64,
    last_resolved: f64,
    max_bits: u64,
    total_bits: u64,
    curve: Option<Curve>,
}

/// `f64::max` without its cost of handling NaN, which times never are.
#[inline(always)]
fn later(left: f64, right: f64) -> f64 {
    if left > right { left } else { right }
}

impl Monitor {
    pub fn new(keeps_curve: bool) -> Self {
        Self { curve: keeps_curve.then(Curve::new), ..Self::default() }
    }

    /// An empty monitor for another thread of the same trial.
    pub fn fork(&self) -> Self {
        Self::new(self.curve.is_some())
    }

    #[inline(always)]
    pub fn node_informed(&mut self, time: f64, is_live: bool) {
        self.last_informed = later(self.last_informed, time);
        self.informed += u32::from(is_live);
        if let Some(curve) = &mut self.curve
            && is_live
        {
            curve.add(time);
        }
    }

    #[inline(always)]
    pub fn batch_informed(&mut self, times: impl ExactSizeIterator<Item = f64>, latest: f64) {
        self.last_informed = later(self.last_informed, latest);
        self.informed += times.len() as u32;
        if let Some(curve) = &mut self.curve {
            times.for_each(|time| curve.add(time));
        }
    }

    #[inline(always)]
    pub fn requests_taken(&mut self, appended_bits: impl IntoIterator<Item = u64>) {
        let add = |(max, total): (u64, u64), bits: u64| (max.max(bits), total.wrapping_add(bits));
        (self.max_bits, self.total_bits) =
            appended_bits.into_iter().fold((self.max_bits, self.total_bits), add);
    }

    #[inline(always)]
    pub fn call_resolved(&mut self, time: f64) {
        self.last_resolved = later(self.last_resolved, time);
    }

    pub fn absorb(&mut self, other: Self) {
        self.requests += other.requests;
        self.informed += other.informed;
        self.last_informed = later(self.last_informed, other.last_informed);
        self.call_resolved(other.last_resolved);
        self.max_bits = self.max_bits.max(other.max_bits);
        self.total_bits = self.total_bits.wrapping_add(other.total_bits);
        if let (Some(curve), Some(other)) = (&mut self.curve, other.curve) {
            curve.absorb(&other);
        }
    }

    /// Judges the trial. Which failures were promised is for the caller to fill in.
    pub fn verdict(self, model: &Model, crashed: u32, ending: Ending, is_endless: bool) -> Record {
        let spread = self.last_informed;
        let completion = if is_endless { spread } else { later(spread, self.last_resolved) };
        let informed = self.informed + 1;
        let fails = |property, holds: bool| Properties::of(&[property]).only_if(!holds);
        let failed = fails(Property::AllInformed, informed == model.nodes - crashed)
            | fails(Property::Terminates, ending == Ending::Silence)
            | fails(Property::MinimalRequests, self.requests == u64::from(model.nodes) - 1)
            | fails(Property::CalledOnce, !self.called_twice)
            | fails(Property::Whispering, !self.crowded_round)
            | fails(Property::RoundBound, completion <= round_bound(model.nodes, crashed).into());
        let is_finished = ending != Ending::Limit;
        Record {
            times: is_finished.then_some(Times { completion, spread }),
            crashed,
            informed,
            requests: self.requests,
            max_bits: self.max_bits,
            total_bits: self.total_bits,
            failed: failed.within(Properties::judged(model.timing.in_rounds)).only_if(is_finished),
            broken: Properties::NONE,
            curve: self
                .curve
                .filter(|_| is_finished)
                .map_or_else(Vec::new, |curve| curve.milestones(informed, spread)),
        }
    }
}
