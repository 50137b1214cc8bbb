//! How much a set of crashed nodes hurts, over some trials.

use crate::engine::Record;
use crate::metrics::Estimate;
use crate::protocol::NodeId;

/// Ascending, and without the source.
pub(super) type CrashSet = Vec<NodeId>;

/// The figure that a search for the worst crashes has raised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// The mean number of live nodes that stayed uninformed, in the trials that finished.
    Missed,
    /// The share of trials that hit a limit.
    Unfinished,
    /// The share of trials that were not complete in time.
    Above,
    /// The mean completion time.
    Completion,
}

impl Goal {
    /// The first that both scores have, and that tells them from a faultless run.
    pub(super) fn of(above: Option<f64>, scores: [&Harm; 2]) -> Self {
        let is_seen = |&goal: &Self| {
            let means = scores.map(|score| score.estimate(goal).mean());
            !means.contains(&None) && means.iter().flatten().any(|&mean| mean > 0.0)
        };
        match above {
            Some(_) => Self::Above,
            None => [Self::Missed, Self::Unfinished]
                .into_iter()
                .find(is_seen)
                .unwrap_or(Self::Completion),
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Missed => "missed",
            Self::Unfinished => "unfinished",
            Self::Above => "above",
            Self::Completion => "completion",
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Harm {
    /// For each goal.
    estimates: [Estimate; 4],
    /// The first trial that broke a promise.
    pub broken: Option<u64>,
}

impl Harm {
    pub fn estimate(&self, goal: Goal) -> Estimate {
        self.estimates[goal as usize]
    }

    pub fn mean(&self, goal: Goal) -> f64 {
        self.estimate(goal).mean().unwrap_or(0.0)
    }

    /// What is compared, in order. Equal sums can differ in their last bits, which must not decide.
    pub(super) fn rank(&self) -> [f32; 4] {
        let goals = [Goal::Above, Goal::Missed, Goal::Unfinished, Goal::Completion];
        goals.map(|goal| self.mean(goal) as f32)
    }

    pub(super) fn add(&mut self, trial: u64, record: &Record, nodes: u32, above: Option<f64>) {
        let missed = nodes - record.crashed - record.informed;
        let time = record.times.map(|times| times.completion);
        let is_late = |limit| missed > 0 || time.is_none_or(|time| time > limit);
        let figures = [
            // A trial that was given up might yet have reached the others.
            (Goal::Missed, time.map(|_| missed.into())),
            (Goal::Unfinished, Some(time.is_none().into())),
            (Goal::Above, above.map(|limit| is_late(limit).into())),
            (Goal::Completion, time),
        ];
        for (goal, figure) in figures {
            figure.into_iter().for_each(|figure| self.estimates[goal as usize].add(figure));
        }
        self.broken = self.broken.or((!record.broken.is_empty()).then_some(trial));
    }

    pub(super) fn absorb(&mut self, later: &Self) {
        self.estimates.iter_mut().zip(later.estimates).for_each(|(own, later)| own.absorb(later));
        self.broken = self.broken.or(later.broken);
    }
}

/// The first of those that hurt most.
pub(super) fn best<'a, T>(scored: impl Iterator<Item = (T, &'a Harm)>) -> T {
    let better = |best: (T, &'a Harm), next: (T, &'a Harm)| {
        if next.1.rank() > best.1.rank() { next } else { best }
    };
    scored.reduce(better).expect("there is a candidate").0
}
