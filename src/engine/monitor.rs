//! Counting what happens in a trial, for its record and for the judge.

use super::curve::{Curve, TimeCounts};
use super::news::{NewsTimes, Reached};
use super::setup::Setup;
use crate::judge::{self, End, Facts};
use crate::model::{CounterName, Feature, Measure, Model, later};
use crate::protocol::Properties;

/// The result of one trial.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Record {
    /// `None` if the trial hit a limit before it ended.
    pub times: Option<Times>,
    pub crashed: u32,
    pub informed: u32,
    pub requests: u64,
    /// All that left a node. `None` for a trial that was stored without it.
    pub messages: Option<u64>,
    pub max_bits: u64,
    pub total_bits: u64,
    /// Only under `Shared`.
    pub sent_bits: Option<SentBits>,
    pub failed: Properties,
    /// Those of `failed` that were promised or required.
    pub broken: Properties,
    /// How the rumor spread over time. Only the first trials of a case keep it.
    pub curve: Curve,
    /// For each of the run's measures, its value if the trial has one.
    pub measured: Vec<Option<f64>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Times {
    pub completion: f64,
    pub spread: f64,
}

/// The bits of the flows that were sent in full.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct SentBits {
    pub all: u64,
    /// The most of one host.
    pub busiest: u64,
    pub cross_rack: u64,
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
    /// If there are pieces: those of one that has not n − 1, or else n − 1.
    pub requests_of_piece: Option<u64>,
    pub sent_bits: Option<SentBits>,
    /// Replies and bare messages.
    pub other_messages: u64,
    /// Live nodes other than the source.
    pub informed: u32,
    pub called_twice: bool,
    /// Some node informed two others in one round.
    pub crowded_round: bool,
    /// Whether the next two are measured. Otherwise they need not be right.
    pub counts_traffic: bool,
    pub copies: u64,
    pub max_load: u32,
    pub counters: Vec<(CounterName, f64)>,
    /// It matters only for a trial that is given up.
    pub last_event: f64,
    last_informed: f64,
    last_ended: f64,
    max_bits: u64,
    total_bits: u64,
    curve: Option<TimeCounts>,
    news: Option<Box<NewsTimes>>,
}

impl Monitor {
    pub fn new(setup: &Setup) -> Self {
        Self {
            curve: setup.keeps_curve.then(TimeCounts::new),
            news: NewsTimes::new(&setup.world.model.measures),
            counts_traffic: setup.has(Feature::Traffic),
            ..Self::default()
        }
    }

    #[inline]
    pub fn node_informed(&mut self, time: f64, is_live: bool) {
        self.last_informed = later(self.last_informed, time);
        self.informed += u32::from(is_live);
        if is_live {
            self.note_times([time].into_iter());
        }
    }

    /// Those at which live nodes were informed.
    #[inline(always)]
    fn note_times(&mut self, times: impl Iterator<Item = f64> + Clone) {
        if let Some(curve) = &mut self.curve {
            times.clone().for_each(|time| curve.add(time));
        }
        if let Some(news) = &mut self.news {
            times.for_each(|time| news.add(time));
        }
    }

    pub fn last_informed(&self) -> f64 {
        self.last_informed
    }

    #[inline]
    pub fn batch_informed(
        &mut self,
        times: impl ExactSizeIterator<Item = f64> + Clone,
        latest: f64,
    ) {
        self.last_informed = later(self.last_informed, latest);
        self.informed += times.len() as u32;
        self.note_times(times);
    }

    #[inline]
    pub fn requests_taken(&mut self, appended_bits: impl IntoIterator<Item = u64>) {
        let mut max_bits = self.max_bits;
        let mut total_bits = self.total_bits;
        for bits in appended_bits {
            max_bits = max_bits.max(bits);
            total_bits = total_bits.wrapping_add(bits);
        }
        self.max_bits = max_bits;
        self.total_bits = total_bits;
    }

    #[inline]
    pub fn call_ended(&mut self, time: f64) {
        self.last_ended = later(self.last_ended, time);
    }

    pub fn absorb(&mut self, other: Self) {
        self.requests += other.requests;
        self.other_messages += other.other_messages;
        self.informed += other.informed;
        self.last_informed = later(self.last_informed, other.last_informed);
        self.call_ended(other.last_ended);
        self.max_bits = self.max_bits.max(other.max_bits);
        self.total_bits = self.total_bits.wrapping_add(other.total_bits);
        self.copies += other.copies;
        self.max_load = self.max_load.max(other.max_load);
        if let (Some(curve), Some(other)) = (&mut self.curve, other.curve) {
            curve.absorb(&other);
        }
        if let (Some(news), Some(other)) = (&mut self.news, other.news) {
            news.absorb(*other);
        }
    }

    /// Judges the trial. Which failures were promised is for the caller to fill in.
    pub fn record(
        mut self,
        model: &Model,
        crashed: u32,
        ending: Ending,
        is_endless: bool,
    ) -> Record {
        let spread = self.last_informed;
        let completion = if is_endless { spread } else { later(spread, self.last_ended) };
        let informed = self.informed + 1;
        let facts = Facts {
            nodes: model.nodes,
            crashed,
            in_rounds: model.has_clock(),
            requests: self.requests_of_piece.unwrap_or(self.requests),
            called_twice: self.called_twice,
            crowded_round: self.crowded_round,
            last_round: completion,
        };
        let end = End {
            all_informed: informed == model.nodes - crashed,
            is_silent: ending == Ending::Silence,
        };
        let is_finished = ending != Ending::Limit;
        let given_up_at = (!is_finished).then_some(self.last_event);
        let reached = Reached { informed, live: model.nodes - crashed, given_up_at };
        let measured = model.measures.iter().map(|&measure| self.value(measure, reached)).collect();
        let for_curve = self.curve.filter(|_| is_finished);
        Record {
            times: is_finished.then_some(Times { completion, spread }),
            crashed,
            informed,
            requests: self.requests,
            messages: Some(self.requests + self.other_messages),
            max_bits: self.max_bits,
            total_bits: self.total_bits,
            sent_bits: self.sent_bits,
            failed: judge::violated(facts, Some(end)).only_if(is_finished),
            broken: Properties::NONE,
            curve: for_curve.map_or_else(Curve::default, |counts| counts.curve(spread)),
            measured,
        }
    }

    fn value(&mut self, measure: Measure, reached: Reached) -> Option<f64> {
        let total = match measure {
            Measure::Copies => self.copies as f64,
            Measure::MaxLoad => self.max_load.into(),
            // A trial that a shortcut has finished has counted nothing.
            Measure::Counter(name) => {
                self.counters.iter().find(|it| it.0 == name).map_or(0.0, |it| it.1)
            }
            Measure::InformedBy(_) | Measure::TimeTo(_) | Measure::MeanTime => {
                return self.news.as_mut()?.value(measure, reached);
            }
        };
        (reached.given_up_at.is_none() && !total.is_nan()).then_some(total)
    }
}
