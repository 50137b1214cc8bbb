//! The check of one case: its searches, on threads.

use super::scope::{Coverage, Effort, Scope, WantedDice};
use super::verdicts::Checked;
use crate::engine::explorer::{Assignment, CrashSets, Findings, Limits};
use crate::memory::Memory;
use crate::parallel;
use crate::progress::{Progress, Supervisor};
use crate::protocol::Properties;
use crate::scenario::Case;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const MAX_BYTES: u64 = 4 << 30;
/// Jobs run in waves of a fixed size, so that the point of giving up does not depend on threads.
const WAVE: u64 = 64;
/// Unless all dice are asked for, trying them is given up after so many moves, or about a second.
const CHEAP_MOVES: u64 = 2_000_000;

/// The check of one case.
#[derive(Clone, Copy)]
pub(crate) struct Checker<'a> {
    pub case: &'a Case,
    pub effort: Effort,
    pub memory: Memory,
    /// It gets the states that are seen, and can stop the check.
    pub progress: &'a Progress,
    /// It gets one unit for each crash set and seed that is done.
    pub searches: &'a Progress,
}

impl Checker<'_> {
    pub fn check(self) -> Checked {
        let Self { case, effort, .. } = self;
        let scope = Scope::of(case, &case.model, effort);
        let rolled = case.family.rolled(case.model.nodes);
        // A family may roll dice although it says that it does not: to set a trial up, or in its nodes.
        let is_one_search = match scope.dice {
            Coverage::NoDice => !rolled.of_trial,
            Coverage::Symmetry => true,
            Coverage::Branching | Coverage::Seeds(_) => false,
        };
        let once = is_one_search.then(|| (scope.dice, self.search(scope.dice, None)));
        let is_whole = |(dice, findings): &(Coverage, Findings)| {
            *dice == Coverage::Symmetry || !findings.has_rolled_dice || findings.bug.is_some()
        };
        let (dice, findings) = once.filter(is_whole).unwrap_or_else(|| self.search_with_dice());
        Checked {
            scope: Scope { dice, ..scope },
            crashes: super::coverage::crashes(&case.model),
            findings,
            judged: Properties::judged(case.model.timing.in_rounds),
            aims: case.aims(),
            has_stored_dice: rolled.stored,
        }
    }

    /// Tries every outcome if that is wanted and can be done, and otherwise those of the seeds.
    fn search_with_dice(self) -> (Coverage, Findings) {
        let seeds = Coverage::Seeds(self.effort.trials);
        let wants_all = self.effort.dice == WantedDice::All;
        if self.effort.dice == WantedDice::Seeds {
            return (seeds, self.search(seeds, None));
        }
        let branched = self.search(Coverage::Branching, (!wants_all).then_some(CHEAP_MOVES));
        let is_given_up = if wants_all { branched.obstacle.is_some() } else { branched.is_cut };
        if !is_given_up || branched.bug.is_some() {
            return (Coverage::Branching, branched);
        }
        let mut findings = self.search(seeds, None);
        findings.obstacle = branched.obstacle.filter(|_| wants_all);
        // What has been seen to fail does not hold, whatever the seeds say.
        if branched.obstacle.is_none() {
            findings.take_counterexamples(branched.counterexamples);
        }
        (seeds, findings)
    }

    /// With a limit on the moves it is one job, so that the point of giving up is always the same.
    fn search(self, dice: Coverage, most_moves: Option<u64>) -> Findings {
        let Self { case, effort, memory, progress, searches } = self;
        let scope = Scope { dice, ..Scope::of(case, &case.model, effort) };
        searches.retract(searches.done());
        let model = &case.model;
        let installed = case.install();
        let sets_per_job = match most_moves {
            Some(_) => scope.crash_sets.max(1),
            None => (scope.crash_sets / WAVE).clamp(1, 1 << 12),
        };
        let jobs_per_seed = scope.crash_sets.div_ceil(sets_per_job);
        let crash_sets = CrashSets::of(model);
        let jobs = jobs_per_seed * scope.dice.seeds();
        // Threads give way before the limit on memory does, so that they cannot change a verdict.
        let threads = memory.most_threads(effort.threads, MAX_BYTES);
        let threads =
            if effort.reduce && case.family.calls_once(model) { effort.threads } else { threads };
        let limits = Limits {
            states: effort.max_states,
            bytes: memory.share(threads).min(MAX_BYTES),
            moves: most_moves.unwrap_or(u64::MAX),
        };
        let assignment = |job: u64| {
            let first = job % jobs_per_seed * sets_per_job;
            let numbers = first..scope.crash_sets.min(first + sets_per_job);
            let branches = scope.dice == Coverage::Branching;
            Assignment {
                crash_sets: crash_sets.clone(),
                numbers,
                limits,
                reduce: effort.reduce,
                branches,
            }
        };

        let mut findings = Findings::default();
        let mut done = 0;
        while done < jobs && !findings.is_cut {
            // The first waves are small, to learn early if single searches are already huge.
            let wave = (jobs - done).min(done.clamp(2, WAVE));
            let first_cut = AtomicU64::new(u64::MAX);
            let results = parallel::map(threads, wave as usize, |offset| {
                let job =
                    Some(done + offset as u64).filter(|&job| job < first_cut.load(Relaxed))?;
                let assignment = assignment(job);
                let found = installed.explore(job / jobs_per_seed, &assignment, progress);
                first_cut.fetch_min(if found.is_cut { job } else { u64::MAX }, Relaxed);
                searches.advance(assignment.numbers.end - assignment.numbers.start);
                Some(found)
            });
            for found in results.into_iter().flatten() {
                if !findings.is_cut {
                    findings.absorb(found);
                }
            }
            done += wave;
            findings.is_cut |= done < jobs && findings.open_ended_states > limits.states_in_all();
        }
        // A search that gave up has not met the largest crash sets, for which least is promised.
        if crash_sets.has_every_set() {
            findings.unpromised_somewhere = findings.unpromised_somewhere
                | Properties::ALL.without(case.promised(model.nodes - 1));
        }
        findings
    }
}
