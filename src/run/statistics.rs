//! Summing up the trials of a case. Unfinished trials are counted apart and never averaged in.

use super::Comparison;
use super::estimate::Mean;
use super::times::{Sample, TimeFigures};
use crate::engine::Record;
use crate::protocol::{Properties, Property};
use crate::scenario::{Figure, Moment, Statistic};
use serde::Serialize;

/// Points of the curve of informed nodes.
const POINTS: usize = 80;
/// Percentiles need both times of every trial of a case.
pub(crate) const BYTES_TO_SUM_UP_A_TRIAL: u64 = 16;

/// How many trials had some fault, and the first of them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Incidents {
    pub count: u64,
    pub first: u64,
}

impl Incidents {
    fn note(&mut self, trial: u64, happened: bool) {
        self.first = if self.count == 0 { trial } else { self.first };
        self.count += u64::from(happened);
    }
}

#[derive(Clone, Default)]
pub(crate) struct Summary {
    pub trials: u64,
    pub unfinished: Incidents,
    pub broken: Incidents,
    pub broken_properties: Properties,
    /// For each property, the trials in which it failed.
    pub failures: [u64; Property::ALL.len()],
    /// `None` if no trial finished.
    pub finished: Option<Figures>,
    /// `None` for a case of the baseline protocol, and in a shard.
    pub comparison: Option<Comparison>,
}

/// A cell of a file. Counts keep every digit.
#[derive(Clone, Copy, Serialize)]
#[serde(untagged)]
pub(crate) enum Number {
    Whole(u64),
    Real(f64),
}

impl From<Number> for f64 {
    fn from(number: Number) -> Self {
        match number {
            Number::Whole(count) => count as f64,
            Number::Real(number) => number,
        }
    }
}

impl Summary {
    pub fn figure(&self, figure: Figure) -> Option<Number> {
        use Number::{Real, Whole};
        let finished = self.finished.as_ref();
        Some(match figure {
            Figure::Trials => Whole(self.trials),
            Figure::Unfinished => Whole(self.unfinished.count),
            Figure::Broken => Whole(self.broken.count),
            Figure::Time(moment, statistic) => Real(finished?.time(moment).get(statistic)?),
            Figure::InformedShare => Real(finished?.informed_share),
            Figure::AllInformed => Real(finished?.all_informed),
            Figure::RequestsMean => Real(finished?.requests_mean),
            Figure::MessagesMean => Real(finished?.messages_mean?),
            Figure::MaxBits => Whole(finished?.max_bits),
            Figure::TotalBitsMean => Real(finished?.total_bits_mean),
        })
    }

    pub fn finished_trials(&self) -> u64 {
        self.trials - self.unfinished.count
    }

    /// The finished trials that left a live node uninformed.
    pub fn missed(&self) -> u64 {
        self.failures[Property::AllInformed as usize]
    }

    /// Whether it has this statistic, but from too few trials.
    pub fn is_thin(&self, statistic: Statistic) -> bool {
        (1..statistic.trials_needed()).contains(&self.finished_trials())
    }

    pub fn failed(&self) -> Properties {
        Properties::of(
            &Property::ALL
                .into_iter()
                .filter(|&property| self.failures[property as usize] > 0)
                .collect::<Vec<_>>(),
        )
    }

    /// The mean share of live nodes informed, if that is not all of them.
    pub fn shortfall(&self) -> Option<f64> {
        self.finished.as_ref().filter(|_| self.missed() > 0).map(|figures| figures.informed_share)
    }
}

#[derive(Clone)]
pub(crate) struct Figures {
    pub completion: TimeFigures,
    pub spread: TimeFigures,
    pub informed_share: f64,
    /// The share of trials that missed no live node.
    pub all_informed: f64,
    pub requests_mean: f64,
    /// `None` if some trial was stored without its messages.
    pub messages_mean: Option<f64>,
    pub max_bits: u64,
    pub total_bits_mean: f64,
    /// Times, with the mean share of live nodes informed by then, over the trials that kept a
    /// curve.
    pub curve: Vec<(f64, f64)>,
    pub curve_trials: usize,
}

impl Figures {
    pub fn time(&self, moment: Moment) -> &TimeFigures {
        match moment {
            Moment::Spread => &self.spread,
            Moment::Completion => &self.completion,
        }
    }
}

/// Takes the trials of a case in order.
pub(crate) struct Tally {
    nodes: u32,
    summary: Summary,
    completions: Sample,
    spreads: Sample,
    /// Summed in the order of the trials, on which its last digit depends.
    spread: Mean,
    informed_share: Mean,
    requests: u128,
    messages: Option<u128>,
    max_bits: u64,
    total_bits: u128,
    /// Times at which a trial's share of informed nodes grew, and by how much.
    rises: Vec<(f64, f64)>,
    curve_trials: usize,
}

impl Tally {
    pub fn new(nodes: u32, trials: u64) -> Self {
        Self {
            nodes,
            summary: Summary::default(),
            completions: Sample::with_capacity(trials),
            spreads: Sample::with_capacity(trials),
            spread: Mean::default(),
            informed_share: Mean::default(),
            requests: 0,
            messages: Some(0),
            max_bits: 0,
            total_bits: 0,
            rises: Vec::new(),
            curve_trials: 0,
        }
    }

    pub fn add(&mut self, trial: u64, record: &Record) {
        let summary = &mut self.summary;
        summary.trials += 1;
        summary.unfinished.note(trial, record.times.is_none());
        summary.broken.note(trial, !record.broken.is_empty());
        summary.broken_properties = summary.broken_properties | record.broken;
        if !record.failed.is_empty() {
            record.failed.iter().for_each(|property| summary.failures[property as usize] += 1);
        }
        let Some(times) = record.times else { return };
        let live = f64::from(self.nodes.saturating_sub(record.crashed).max(1));
        let has_informed_all = !record.failed.contains(Property::AllInformed);
        self.completions.add(times.completion, has_informed_all);
        self.spreads.add(times.spread, has_informed_all);
        self.spread.add(times.spread);
        self.informed_share.add(f64::from(record.informed) / live);
        self.requests += u128::from(record.requests);
        self.messages =
            self.messages.zip(record.messages).map(|(sum, more)| sum + u128::from(more));
        self.max_bits = self.max_bits.max(record.max_bits);
        self.total_bits += u128::from(record.total_bits);
        self.curve_trials += usize::from(!record.curve.is_empty());
        let mut before = 0.0;
        for milestone in &record.curve {
            let share = f64::from(milestone.informed) / live;
            self.rises.push((milestone.time, share - std::mem::replace(&mut before, share)));
        }
    }

    pub fn finish(self) -> Summary {
        let Some((completion, spread)) = self.completions.finish().zip(self.spreads.finish())
        else {
            return self.summary;
        };
        let finished = self.summary.finished_trials();
        let count = finished as f64;
        let figures = Figures {
            completion,
            spread: TimeFigures { mean: self.spread.over(count), ..spread },
            informed_share: self.informed_share.over(count),
            all_informed: (finished - self.summary.missed()) as f64 / count,
            requests_mean: self.requests as f64 / count,
            messages_mean: self.messages.map(|sum| sum as f64 / count),
            max_bits: self.max_bits,
            total_bits_mean: self.total_bits as f64 / count,
            curve: mean_curve(self.rises, self.curve_trials),
            curve_trials: self.curve_trials,
        };
        Summary { finished: Some(figures), ..self.summary }
    }
}

fn mean_curve(mut rises: Vec<(f64, f64)>, trials: usize) -> Vec<(f64, f64)> {
    rises.sort_by(|left, right| left.0.total_cmp(&right.0));
    let mut curve = Vec::<(f64, f64)>::new();
    let mut share = 0.0;
    let last_time = rises.last().map_or(0.0, |rise| rise.0);
    for together in rises.chunk_by(|left, right| left.0 == right.0) {
        let time = together[0].0;
        share += together.iter().map(|rise| rise.1).sum::<f64>() / trials as f64;
        let shows = |&(before, lower): &(f64, f64)| {
            (share - lower).max((time - before) / last_time) >= 1.0 / POINTS as f64
        };
        if time == last_time || curve.last().is_none_or(shows) {
            curve.push((time, share.min(1.0)));
        }
    }
    curve
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Times;

    fn summarise(times: impl IntoIterator<Item = Option<f64>>) -> Summary {
        let mut tally = Tally::new(10, 0);
        for (trial, time) in (0..).zip(times) {
            let times = time.map(|time| Times { completion: time, spread: time });
            let (failed, broken) = Default::default();
            tally.add(
                trial,
                &Record {
                    times,
                    crashed: 2,
                    informed: 6,
                    requests: if time.is_some() { 9 } else { 999 },
                    messages: None,
                    max_bits: 0,
                    total_bits: 0,
                    failed,
                    broken,
                    curve: Vec::new(),
                },
            );
        }
        tally.finish()
    }

    #[test]
    fn percentiles_are_nearest_rank_and_unfinished_trials_stay_out() {
        let summary = summarise((1..=20).rev().map(|time| Some(time.into())).chain([None]));
        assert_eq!(
            (summary.trials, summary.unfinished.count, summary.unfinished.first),
            (21, 1, 20)
        );
        let figures = summary.finished.unwrap();
        assert_eq!(
            [
                figures.completion.mean,
                figures.completion.p50,
                figures.completion.p95,
                figures.completion.p99,
                figures.requests_mean,
                figures.informed_share
            ],
            [10.5, 10.0, 19.0, 20.0, 9.0, 0.75]
        );
        // 2.093 · √(35 / 20)
        assert!((figures.completion.ci95.unwrap() - 2.7688).abs() < 1e-4);
        assert!(
            (figures.completion.histogram.bins.iter().map(|bin| bin.2).sum::<f64>() - 1.0).abs()
                < 1e-12
        );
    }

    #[test]
    fn equal_times_have_that_mean_and_no_spread() {
        let figures = summarise([Some(0.1); 1000]).finished.unwrap();
        assert_eq!((figures.completion.mean, figures.completion.ci95), (0.1, Some(0.0)));
        assert_eq!(summarise([Some(3.0)]).finished.unwrap().completion.ci95, None);
        assert!(summarise([None]).finished.is_none());
    }
}
