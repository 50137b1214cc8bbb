//! When the live nodes got the rumor, as far as the measures need to know. Nothing here
//! depends on the order of counting.

use crate::model::Measure;
use crate::shares::share_rounded_up;
use std::collections::BTreeMap;

/// It leaves the source out.
pub(super) struct NewsTimes {
    /// Times, each with the nodes that were informed by then.
    deadlines: Vec<(f64, u32)>,
    all: Option<Vec<f64>>,
    sum: Option<ExactSum>,
    latest: f64,
}

impl NewsTimes {
    /// `None` if nothing is wanted of them.
    pub fn new(measures: &[Measure]) -> Option<Box<Self>> {
        let is_of_times = |it: &Measure| {
            matches!(it, Measure::InformedBy(_) | Measure::TimeTo(_) | Measure::MeanTime)
        };
        let deadline =
            |it: &Measure| if let Measure::InformedBy(time) = *it { Some((time, 0)) } else { None };
        measures.iter().any(is_of_times).then(|| {
            Box::new(Self {
                deadlines: measures.iter().filter_map(deadline).collect(),
                all: measures.iter().any(|it| it.needs_all_times()).then(Vec::new),
                sum: measures.contains(&Measure::MeanTime).then(ExactSum::default),
                latest: 0.0,
            })
        })
    }

    #[inline]
    pub fn add(&mut self, time: f64) {
        for (deadline, informed) in &mut self.deadlines {
            *informed += u32::from(time <= *deadline);
        }
        if let Some(all) = &mut self.all {
            all.push(time);
        }
        if let Some(sum) = &mut self.sum {
            sum.add(time);
        }
        self.latest = if time > self.latest { time } else { self.latest };
    }

    /// Takes those of another thread of the same trial.
    pub fn absorb(&mut self, other: Self) {
        self.deadlines.iter_mut().zip(other.deadlines).for_each(|(own, other)| own.1 += other.1);
        match (&mut self.all, other.all) {
            (Some(own), Some(other)) if own.is_empty() => *own = other,
            (Some(own), Some(other)) => own.extend(other),
            _ => {}
        }
        if let (Some(own), Some(other)) = (&mut self.sum, other.sum) {
            other.0.into_iter().for_each(|(scale, sum)| *own.0.entry(scale).or_default() += sum);
        }
        self.latest = self.latest.max(other.latest);
    }

    /// The value of a measure of these times, unless the trial has not settled it.
    pub fn value(&mut self, measure: Measure, reach: Reached) -> Option<f64> {
        let Reached { informed, live, given_up_at } = reach;
        match measure {
            Measure::InformedBy(time) => {
                let &(_, by_then) = self.deadlines.iter().find(|deadline| deadline.0 == time)?;
                let is_settled = informed == live || given_up_at.is_none_or(|end| time < end);
                is_settled.then(|| f64::from(by_then + 1) / f64::from(live))
            }
            Measure::TimeTo(share) => match share_rounded_up(live.into(), share) as u32 {
                ..=1 => Some(0.0),
                needed if needed > informed => given_up_at.is_none().then_some(f64::INFINITY),
                needed if needed == informed => Some(self.latest),
                // Times are not negative, so their bits sort as they do.
                needed => {
                    let (all, place) = (self.all.as_mut()?, needed as usize - 2);
                    Some(*all.select_nth_unstable_by_key(place, |time| time.to_bits()).1)
                }
            },
            Measure::MeanTime if informed > 1 && given_up_at.is_none() => {
                Some(self.sum.as_ref()?.total() / f64::from(informed - 1))
            }
            _ => None,
        }
    }
}

/// How far a trial got. Both counts include the source.
#[derive(Clone, Copy)]
pub(super) struct Reached {
    pub informed: u32,
    pub live: u32,
    /// All events before this time have been taken.
    pub given_up_at: Option<f64>,
}

/// For each binary exponent, the sum of the mantissas of the numbers that have it.
#[derive(Default)]
struct ExactSum(BTreeMap<i32, u128>);

impl ExactSum {
    fn add(&mut self, number: f64) {
        let (fraction, exponent) = libm::frexp(number);
        let mantissa = fraction * (1u64 << f64::MANTISSA_DIGITS) as f64;
        *self.0.entry(exponent).or_default() += u128::from(mantissa as u64);
    }

    fn total(&self) -> f64 {
        let part = |(exponent, &sum): (&i32, &u128)| {
            libm::ldexp(sum as f64, exponent - f64::MANTISSA_DIGITS as i32)
        };
        self.0.iter().map(part).sum()
    }
}
