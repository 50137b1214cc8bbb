//! Running the trials that score sets of crashed nodes.

use super::blame::Blaming;
use super::score::{CrashSet, Harm};
use crate::parallel;
use crate::progress::Supervisor;
use crate::protocol::NodeId;
use crate::scenario::Case;
use std::ops::Range;

/// Trials are shared out in pieces that do not depend on the threads, so neither do the sums.
const MIN_PIECE: u64 = 8;
const MAX_PIECES: u64 = 256;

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
