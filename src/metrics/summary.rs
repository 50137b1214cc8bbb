//! What the trials of a case sum up to.

use super::comparison::Comparison;
use super::growth::Growth;
use super::standing::Standing;
use super::statistic::{Number, Statistic};
use super::table::{Figure, Metric};
use super::target::{Judgement, TargetVerdict};
use super::times::{SampleFigures, TimeFigures};
use crate::model::Measure;
use crate::protocol::{Properties, Property};

/// How many trials had some fault, and the first of them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Incidents {
    pub count: u64,
    pub first: u64,
}

impl Incidents {
    pub(super) fn note(&mut self, trial: u64, happened: bool) {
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
    /// Those of the scenario's measures that some trial has a value for.
    pub measured: Vec<(Measure, SampleFigures)>,
    pub target: Option<Judgement>,
}

impl Summary {
    /// That of the promises and the target together.
    pub fn standing(cases: &[Self]) -> Standing {
        let any_is = |verdict| cases.iter().any(|summary| summary.verdict() == Some(verdict));
        let of_promises = Self::standing_of_promises(cases);
        Standing::of(
            of_promises == Standing::Broken || any_is(TargetVerdict::Missed),
            of_promises == Standing::Inconclusive || any_is(TargetVerdict::Undecided),
        )
    }

    pub fn standing_of_promises(cases: &[Self]) -> Standing {
        Standing::of(
            cases.iter().any(|summary| summary.broken.count > 0),
            cases.iter().any(|summary| summary.unfinished.count > 0),
        )
    }

    pub fn figure(&self, figure: Figure) -> Option<Number> {
        match figure {
            Figure::Trials => Some(Number::Whole(self.trials)),
            Figure::Unfinished => Some(Number::Whole(self.unfinished.count)),
            Figure::Broken => Some(Number::Whole(self.broken.count)),
            Figure::Of(metric, statistic) => self.finished.as_ref()?.get(metric, statistic),
            Figure::Measured(_, statistic) => self.sample(figure)?.get(statistic).map(Number::Real),
            Figure::TargetShare => self.target?.share().map(Number::Real),
            Figure::TargetLow => Some(Number::Real(self.target?.low)),
            Figure::TargetHigh => Some(Number::Real(self.target?.high)),
        }
    }

    /// The values behind a figure of a time or a measure.
    pub fn sample(&self, figure: Figure) -> Option<&SampleFigures> {
        match figure {
            Figure::Measured(wanted, _) => {
                self.measured.iter().find(|(measure, _)| *measure == wanted).map(|(_, it)| it)
            }
            Figure::Of(metric, _) if figure.is_time_of_all() => {
                Some(&self.finished.as_ref()?.time(metric).values)
            }
            _ => None,
        }
    }

    pub fn verdict(&self) -> Option<TargetVerdict> {
        self.target.map(|judgement| judgement.verdict)
    }

    /// Whether every trial finished and informed all live nodes, so that its times are whole.
    pub fn is_whole(&self) -> bool {
        self.trials > 0 && self.unfinished.count == 0 && self.missed() == 0
    }

    /// Whether a figure leaves unfinished trials out.
    pub fn is_partial(&self, figure: Figure) -> bool {
        let counts_all = self.sample(figure).is_some_and(|sample| sample.count == self.trials);
        self.unfinished.count > 0 && figure.statistic().is_some() && !counts_all
    }

    pub fn finished_trials(&self) -> u64 {
        self.trials - self.unfinished.count
    }

    /// The finished trials that left a live node uninformed.
    pub fn missed(&self) -> u64 {
        self.failures[Property::AllInformed as usize]
    }

    /// Whether it has this percentile, but from too few trials.
    pub fn is_thin(&self, figure: Figure) -> bool {
        let both = self.sample(figure).zip(figure.statistic());
        both.is_some_and(|(sample, statistic)| sample.count < statistic.trials_needed())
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
        self.finished
            .as_ref()
            .filter(|_| self.missed() > 0)
            .map(|figures| figures.mean(Metric::InformedShare))
    }
}

/// What the finished trials of a case give.
#[derive(Clone)]
pub(crate) struct Figures {
    /// For each metric.
    pub(super) totals: Vec<Total>,
    pub growth: Growth,
}

#[derive(Clone)]
pub(super) enum Total {
    Count {
        mean: f64,
        max: u64,
    },
    Share {
        mean: f64,
    },
    Time(TimeFigures),
    /// Some trial was stored without it.
    Unknown,
}

impl Figures {
    pub fn get(&self, metric: Metric, statistic: Statistic) -> Option<Number> {
        match (&self.totals[metric as usize], statistic) {
            (Total::Time(times), _) => times.values.get(statistic).map(Number::Real),
            (Total::Count { mean, .. } | Total::Share { mean }, Statistic::Mean) => {
                Some(Number::Real(*mean))
            }
            (Total::Count { max, .. }, Statistic::Max) => Some(Number::Whole(*max)),
            _ => None,
        }
    }

    /// Of a metric that is not tagged.
    pub fn mean(&self, metric: Metric) -> f64 {
        self.get(metric, Statistic::Mean).expect("every finished trial has it").into()
    }

    /// Of a count that is not tagged.
    pub fn max(&self, metric: Metric) -> u64 {
        let Total::Count { max, .. } = self.totals[metric as usize] else {
            unreachable!("{} is no count that every trial has", metric.name())
        };
        max
    }

    pub fn time(&self, metric: Metric) -> &TimeFigures {
        let Total::Time(times) = &self.totals[metric as usize] else {
            unreachable!("{} is no time", metric.name())
        };
        times
    }
}
