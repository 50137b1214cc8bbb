//! A claim that the rumor spreads in time, and what the trials of a case say to it.

use super::binomial::{lower_bound, upper_bound};
use super::measuring::Frame;
use crate::engine::Record;
use crate::model::Measure;
use crate::shares::share_rounded_up;
use serde::Serialize;

/// More trials than these are not worked out.
const MOST_TRIALS: u64 = 1 << 30;

/// With at least this `probability`, this `share` of the live nodes is informed by that `time`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Target {
    pub time: Option<f64>,
    pub share: f64,
    pub probability: f64,
}

impl Target {
    /// Without a deadline, the count of informed nodes tells all.
    pub(super) fn measure(self) -> Option<Measure> {
        self.time.map(|_| Measure::TimeTo(self.share))
    }

    /// `None` if the trial was stored without the measure, and nothing else tells.
    pub(super) fn is_reached(self, trial: &Record, frame: Frame) -> Option<bool> {
        let live = frame.nodes.saturating_sub(trial.crashed);
        let has_share = u64::from(trial.informed) >= share_rounded_up(live.into(), self.share);
        let Some(deadline) = self.time.filter(|_| has_share) else { return Some(has_share) };
        if let Some(time) = frame.value(Measure::TimeTo(self.share), trial) {
            return Some(time <= deadline);
        }
        // The last news may have gone to a node that crashed afterwards.
        let is_last_needed = self.share == 1.0 && !frame.has_midrun_crashes;
        let is_in_time = trial.times?.spread <= deadline;
        (is_in_time || is_last_needed).then_some(is_in_time)
    }
}

/// What trials show of a scenario's `target`, by exact one-sided 95% bounds on its probability.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TargetVerdict {
    /// Even the lower bound is high enough.
    Met,
    /// Even the upper bound is too low.
    Missed,
    /// It takes more trials to tell.
    Undecided,
}

impl TargetVerdict {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Met => "met",
            Self::Missed => "missed",
            Self::Undecided => "undecided",
        }
    }
}

/// The trials of a case, as its target sees them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Attempts {
    pub good: u64,
    pub bad: u64,
    /// They were stored without what it takes to tell.
    pub unknown: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct Judgement {
    pub verdict: TargetVerdict,
    pub attempts: Attempts,
    pub low: f64,
    pub high: f64,
    probability: f64,
}

impl Judgement {
    /// A trial of which nothing is known widens both bounds.
    pub(super) fn new(attempts: Attempts, probability: f64) -> Self {
        let Attempts { good, bad, unknown } = attempts;
        let low = lower_bound(good as f64, (bad + unknown) as f64);
        let high = upper_bound((good + unknown) as f64, bad as f64);
        let verdict = if low >= probability {
            TargetVerdict::Met
        } else if high < probability {
            TargetVerdict::Missed
        } else {
            TargetVerdict::Undecided
        };
        Self { verdict, attempts, low, high, probability }
    }

    /// That of the good trials, if it is known.
    pub fn share(&self) -> Option<f64> {
        let Attempts { good, bad, unknown } = self.attempts;
        (unknown == 0).then(|| good as f64 / (good + bad) as f64)
    }

    /// How many trials would decide, if their share stayed the same. `None` if that is beyond
    /// reach, or the share is not known.
    pub fn trials_to_decide(&self) -> Option<u64> {
        let share = self.share()?;
        let decides = |trials: u64| {
            let (good, bad) = (share * trials as f64, (1.0 - share) * trials as f64);
            lower_bound(good, bad) >= self.probability || upper_bound(good, bad) < self.probability
        };
        let mut too_few = self.attempts.good + self.attempts.bad;
        let doubled = std::iter::successors(Some(2 * too_few), |trials| Some(2 * trials));
        let mut enough =
            doubled.take_while(|&trials| trials <= MOST_TRIALS).find(|&it| decides(it))?;
        while too_few + 1 < enough {
            let middle = too_few.midpoint(enough);
            if decides(middle) { enough = middle } else { too_few = middle }
        }
        Some(enough)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn judged(good: u64, bad: u64, probability: f64) -> Judgement {
        Judgement::new(Attempts { good, bad, unknown: 0 }, probability)
    }

    /// The sample sizes for 99% at 95% confidence with no, one and two failures are those of the
    /// tables of reliability testing.
    #[test]
    fn a_target_is_met_from_the_tabulated_number_of_trials_on() {
        for (trials, bad) in [(299, 0), (473, 1), (628, 2)] {
            assert_eq!(judged(trials - bad, bad, 0.99).verdict, TargetVerdict::Met);
            assert_eq!(judged(trials - bad - 1, bad, 0.99).verdict, TargetVerdict::Undecided);
        }
        assert_eq!(judged(10, 0, 0.99).trials_to_decide(), Some(299));
        assert_eq!(judged(7, 0, 0.999).trials_to_decide(), Some(2995));
        assert_eq!(judged(99, 1, 0.99).trials_to_decide(), None);
        // One bad trial alone has a chance of 1%.
        assert_eq!(judged(0, 1, 0.99).verdict, TargetVerdict::Missed);
    }

    /// Whatever the true probability is, it is on the wrong side of the verdict in at most 5% of runs.
    #[test]
    fn wrong_verdicts_are_rare_even_at_the_edge() {
        for (trials, chance) in [(20u64, 0.5f64), (300, 0.99), (1000, 0.973), (77, 0.02)] {
            let mut masses = vec![1.0];
            for _ in 0..trials {
                let shifted = [0.0].iter().chain(&masses).zip(masses.iter().chain(&[0.0]));
                masses =
                    shifted.map(|(fewer, same)| chance * fewer + (1.0 - chance) * same).collect();
            }
            for wrong in [TargetVerdict::Met, TargetVerdict::Missed] {
                let gives = |good: &u64| judged(*good, trials - good, chance).verdict == wrong;
                let risk: f64 = (0..=trials).filter(gives).map(|good| masses[good as usize]).sum();
                assert!(risk <= 0.05, "{trials}, {chance}: {risk}");
            }
        }
    }
}
