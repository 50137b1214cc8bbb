//! How much a set of crashed nodes hurts, over some trials.

use super::blame::Blaming;
use crate::engine::Record;
use crate::metrics::Estimate;
use crate::parallel;
use crate::progress::Supervisor;
use crate::protocol::NodeId;
use crate::scenario::Case;
use std::ops::Range;

/// Ascending, and without the source.
pub(super) type CrashSet = Vec<NodeId>;

/// Trials are shared out in pieces that do not depend on the threads, so neither do the sums.
const MIN_PIECE: u64 = 8;
const MAX_PIECES: u64 = 256;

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

    fn add(&mut self, trial: u64, record: &Record, nodes: u32, above: Option<f64>) {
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

    fn absorb(&mut self, later: &Self) {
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

/// A score, and for each node its blame if that was asked for.
#[derive(Clone, Default)]
pub(super) struct Assessment {
    pub score: Harm,
    pub blame: Vec<f64>,
}

/// Runs trials. Its methods return `None` if the supervisor stops them.
pub(super) struct Scorer<'a> {
    pub case: &'a Case,
    pub above: Option<f64>,
    pub threads: usize,
    pub supervisor: &'a dyn Supervisor,
    pub done: &'a dyn Supervisor,
}

impl Scorer<'_> {
    pub fn score(&self, case: &Case, trials: Range<u64>) -> Option<Harm> {
        Some(self.assess_case(case, None, trials, self.threads)?.score)
    }

    pub fn scores(&self, sets: &[CrashSet], trials: Range<u64>) -> Option<Vec<Harm>> {
        let tasks: Vec<_> = sets.iter().map(|set| (&set[..], None)).collect();
        Some(self.assess(&tasks, trials)?.into_iter().map(|found| found.score).collect())
    }

    /// Threads take a set each if there are too few trials to share.
    pub fn assess(
        &self,
        tasks: &[(&[NodeId], Option<Blaming>)],
        trials: Range<u64>,
    ) -> Option<Vec<Assessment>> {
        let are_few = trials.end - trials.start <= MIN_PIECE;
        let (for_sets, for_trials) = if are_few { (self.threads, 1) } else { (1, self.threads) };
        let assess = |task: usize| {
            let (set, blaming) = tasks[task];
            self.assess_case(&self.case.with_crashed(set), blaming, trials.clone(), for_trials)
        };
        parallel::map(for_sets, tasks.len(), assess).into_iter().collect()
    }

    fn assess_case(
        &self,
        case: &Case,
        blaming: Option<Blaming>,
        trials: Range<u64>,
        threads: usize,
    ) -> Option<Assessment> {
        let nodes = case.model.nodes;
        let installed = case.install();
        let method = case.family.quickest(&case.model);
        let count = trials.end - trials.start;
        let piece = count.div_ceil(MAX_PIECES).max(MIN_PIECE);
        let run_piece = |index: usize| {
            let first = trials.start + index as u64 * piece;
            let mut worker = installed.worker(method);
            let (mut score, mut blamed) = (Harm::default(), Vec::new());
            for trial in first..trials.end.min(first + piece) {
                let record = match blaming {
                    None => worker(trial, self.supervisor)?.0,
                    Some(blaming) => {
                        blaming.add(&installed, trial, self.supervisor, &mut blamed)?
                    }
                };
                score.add(trial, &record, nodes, self.above);
                self.done.advance(1).filter(|()| !self.supervisor.is_stopped())?;
            }
            Some((score, blamed))
        };
        let mut all = Assessment::default();
        all.blame.resize(if blaming.is_some() { nodes as usize } else { 0 }, 0.0);
        for result in parallel::map(threads, count.div_ceil(piece) as usize, run_piece) {
            let (score, blamed) = result?;
            all.score.absorb(&score);
            blamed.into_iter().for_each(|(node, blame)| all.blame[node.index()] += blame);
        }
        Some(all)
    }
}
