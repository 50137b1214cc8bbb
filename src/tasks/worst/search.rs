//! The stages that train on one set of trials: start, grow and climb. Each returns `None` if it is
//! stopped.

use super::blame::Blaming;
use super::score::{self, CrashSet, Harm};
use super::scorer::{Assessment, Scorer};
use super::starts;
use crate::bits::BitSet;
use crate::protocol::NodeId;
use crate::random::{Dice, Key, Purpose};
use indexmap::IndexSet;
use std::ops::Range;

const GROWING: [Blaming; 3] =
    [Blaming::Delay { decay: 0.0 }, Blaming::Delay { decay: 0.5 }, Blaming::Delay { decay: 0.9 }];
const CLIMBING: Blaming = Blaming::Delay { decay: 0.7 };
/// Each grown set gets one of so many parts of the budget.
const BUDGET_PARTS: u64 = 8;
/// Where a score is one trial, so many swaps are tried side by side, to give the threads work.
const SWAPS_AT_ONCE: usize = 16;
/// The climb ends after so many swaps without a gain. Only scores of few trials get that far.
const PATIENCE: usize = 4096;

pub(super) struct Search<'a> {
    scorer: &'a Scorer<'a>,
    nodes: u32,
    crashes: usize,
    trials: Range<u64>,
    /// How many scores the whole budget pays for, and how many of them are left.
    scores: u64,
    scores_left: u64,
    dice: Dice,
}

impl<'a> Search<'a> {
    pub fn new(scorer: &'a Scorer, crashes: u32, trials: Range<u64>, budget: u64) -> Self {
        let model = &scorer.case.model;
        let scores = budget / (trials.end - trials.start);
        Self {
            scorer,
            nodes: model.nodes,
            crashes: crashes as usize,
            trials,
            scores,
            scores_left: scores,
            dice: Key::of_trial(model.seed, 0).purpose(Purpose::Search).dice(),
        }
    }

    fn assess(&mut self, tasks: &[(&[NodeId], Option<Blaming>)]) -> Option<Vec<Assessment>> {
        self.scores_left = self.scores_left.saturating_sub(tasks.len() as u64);
        self.scorer.assess(tasks, self.trials.clone())
    }

    fn scored(&mut self, sets: Vec<CrashSet>) -> Option<Vec<(CrashSet, Harm)>> {
        let found = self.assess(&Vec::from_iter(sets.iter().map(|set| (&set[..], None))))?;
        Some(sets.into_iter().zip(found.into_iter().map(|found| found.score)).collect())
    }

    pub fn best_start(&mut self, suspects: &[CrashSet]) -> Option<(CrashSet, Harm)> {
        let model = &self.scorer.case.model;
        let own = model.failures.only();
        let own = own.and_then(|part| part.victims.named(self.nodes, &model.timing.link_delay));
        let shapes = starts::shapes(self.nodes, self.crashes as u32, &mut self.dice);
        let sets: IndexSet<_> = own.into_iter().chain(suspects.to_vec()).chain(shapes).collect();
        let scored = self.scored(sets.into_iter().collect())?;
        Some(score::best(scored.iter().map(|pair| (pair, &pair.1))).clone())
    }

    /// From no crashes, crashes the most blamed nodes in equal batches, once for each way to blame.
    pub fn grow(&mut self, can_miss: bool) -> Option<Vec<(CrashSet, Harm)>> {
        let ways: Vec<_> = GROWING.into_iter().chain(can_miss.then_some(Blaming::Loss)).collect();
        let batches = (self.scores / BUDGET_PARTS).clamp(1, self.crashes as u64) as usize;
        let mut sets = vec![CrashSet::new(); ways.len()];
        for batch in 1..=batches {
            let tasks: Vec<_> =
                sets.iter().zip(&ways).map(|(set, &way)| (&set[..], Some(way))).collect();
            let found = self.assess(&tasks)?;
            for (set, Assessment { blame, .. }) in sets.iter_mut().zip(found) {
                // The dice only break ties.
                let (_, live) = self.ranked(set, |node, roll| blame[node] + 1e-9 * roll);
                let more = self.crashes * batch / batches - set.len();
                set.extend(live.iter().rev().take(more));
                set.sort_unstable();
            }
        }
        self.scored(sets)
    }

    /// Swaps little blamed crashed nodes for much blamed live ones, and keeps what does no harm.
    pub fn climb(&mut self, mut set: CrashSet) -> Option<CrashSet> {
        let most = self.crashes.min(self.nodes as usize - 1 - self.crashes);
        let at_once = if self.trials.end - self.trials.start == 1 { SWAPS_AT_ONCE } else { 1 };
        let mut width = 1.0 + self.crashes as f64 / 8.0;
        let mut present = self.assess(&[(&set, Some(CLIMBING))])?.pop()?;
        let mut without_gain = 0;
        while most > 0 && self.scores_left >= at_once as u64 && without_gain < PATIENCE {
            width = width.clamp(1.0, most as f64);
            let swapped: Vec<_> =
                (0..at_once).map(|_| self.swapped(&set, &present.blame, width as u32)).collect();
            let tasks: Vec<_> = swapped.iter().map(|set| (&set[..], Some(CLIMBING))).collect();
            let found = self.assess(&tasks)?;
            let best = score::best(found.iter().map(|found| &found.score).enumerate());
            let (before, after) = (present.score.rank(), found[best].score.rank());
            width *= if after > before { 1.5 } else { 0.9 };
            without_gain = if after > before { 0 } else { without_gain + at_once };
            if after >= before {
                (set, present) = (swapped[best].clone(), found[best].clone());
            }
        }
        Some(set)
    }

    fn swapped(&mut self, set: &[NodeId], blame: &[f64], width: u32) -> CrashSet {
        let (crashed, live) = self.ranked(set, |node, roll| (blame[node] + 0.5) * (0.5 + roll));
        let swaps = 1 + self.dice.below(width) as usize;
        let mut swapped = [&crashed[swaps..], &live[live.len() - swaps..]].concat();
        swapped.sort_unstable();
        swapped
    }

    /// The crashed nodes and the live ones but the source, each from the lowest `rank` up. That is
    /// given a node's index and a uniform number between 0 and 1.
    fn ranked(
        &mut self,
        set: &[NodeId],
        rank: impl Fn(usize, f64) -> f64,
    ) -> (Vec<NodeId>, Vec<NodeId>) {
        let with_rank = |id: NodeId| (rank(id.index(), self.dice.roll().unit()), id);
        let mut all: Vec<_> = (1..self.nodes).map(NodeId).map(with_rank).collect();
        all.sort_unstable_by(|left, right| left.0.total_cmp(&right.0).then(left.1.cmp(&right.1)));
        let is_crashed = BitSet::of(self.nodes as usize, set.iter().map(|id| id.index()));
        all.into_iter().map(|(_, id)| id).partition(|id| is_crashed.contains(id.index()))
    }
}
