//! The check of one case: which searches it takes, and their verdicts.

use crate::engine::explorer::{Assignment, Counterexample, CrashSets, Findings, Limits, MAX_NODES};
use crate::memory::Memory;
use crate::model::{Failures, Model};
use crate::parallel;
use crate::progress::{Progress, Supervisor};
use crate::protocol::{Properties, Property};
use crate::scenario::Case;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const MAX_BYTES: u64 = 4 << 30;
/// Jobs run in waves of a fixed size, so that the point of giving up does not depend on threads.
const WAVE: u64 = 64;
/// Unless all dice are asked for, trying them is given up after so many moves, or about a second.
const CHEAP_MOVES: u64 = 2_000_000;

#[derive(Clone, Copy)]
pub(crate) struct Effort {
    pub trials: u64,
    pub max_states: u64,
    pub reduce: bool,
    pub dice: WantedDice,
    pub threads: usize,
}

/// Which random choices a check is to cover.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WantedDice {
    /// All where that is cheap, and otherwise those of some seeds.
    Auto,
    /// Every outcome of every roll, which needs very few nodes.
    All,
    /// Those of the scenario's trials.
    Seeds,
}

/// Which random choices a search covers, and how.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Coverage {
    /// A trial makes none.
    NoDice,
    /// They only rename the nodes, so one trial's stand for all.
    Symmetry,
    /// Each outcome is tried.
    Branching,
    /// Those of the first so many trials.
    Seeds(u64),
}

impl Coverage {
    fn of(case: &Case, model: &Model, effort: Effort) -> Self {
        let has_symmetry = case.family.is_symmetric(model)
            && CrashSets::of(model).are_symmetric()
            && model.timing.partition.is_none();
        match effort.dice {
            WantedDice::Auto if has_symmetry => Self::Symmetry,
            WantedDice::All if has_symmetry && effort.reduce => Self::Symmetry,
            _ if !case.family.is_randomized() => Self::NoDice,
            WantedDice::All => Self::Branching,
            WantedDice::Auto | WantedDice::Seeds => Self::Seeds(effort.trials),
        }
    }

    /// As `check.csv` has it.
    pub fn name(self) -> &'static str {
        if let Self::Seeds(_) = self { "seeds" } else { "all" }
    }

    pub fn seeds(self) -> u64 {
        if let Self::Seeds(seeds) = self { seeds } else { 1 }
    }
}

/// How much there is to search.
#[derive(Clone, Copy)]
pub(crate) struct Scope {
    pub crash_sets: u64,
    pub dice: Coverage,
}

impl Scope {
    pub fn of(case: &Case, model: &Model, effort: Effort) -> Self {
        Self { crash_sets: CrashSets::of(model).count(), dice: Coverage::of(case, model, effort) }
    }

    pub fn searches(self) -> u64 {
        self.crash_sets.saturating_mul(self.dice.seeds())
    }
}

/// If a case is plainly too large, a number of nodes that is not.
pub(crate) fn smaller_size(case: &Case, effort: Effort) -> Option<u32> {
    let model = &case.model;
    let is_reduced = effort.reduce && case.family.calls_once(model);
    let is_small = |nodes: u32, hardest_work: u64, most_unordered: u32| {
        let searches = Scope::of(case, &Model { nodes, ..model.clone() }, effort).searches();
        // In `Rounds` the orders merge again after each round, unless crashes come between.
        let is_ordered = is_reduced || (model.timing.in_rounds && model.failures.are_initial());
        let work = searches.saturating_mul(u64::from(nodes).pow(if is_reduced { 1 } else { 2 }));
        work <= hardest_work && nodes <= if is_ordered { MAX_NODES } else { most_unordered }
    };
    // What is suggested is well inside what is accepted, so that it also ends soon.
    let faultless = Model { failures: Failures::default(), ..model.clone() };
    let comfortable = match case.family.is_tree_like(model) {
        true if case.family.promises_in(&faultless, 0).contains(Property::CalledOnce) => 8,
        true => 4,
        false => 3,
    };
    let suggestion = || {
        (1..model.nodes.min(MAX_NODES + 1))
            .rev()
            .find(|&nodes| is_small(nodes, 1 << 23, comfortable))
            .unwrap_or(1)
    };
    (!is_small(model.nodes, 1 << 30, 24)).then(suggestion)
}

/// What a check has found of a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// In every order of events, for the nodes, crashes and dice that were covered.
    Holds,
    /// There is a counterexample.
    Violated,
    /// The search gave up without finding one.
    Inconclusive,
}

impl Verdict {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Violated => "violated",
            Self::Inconclusive => "inconclusive",
        }
    }
}

pub(crate) struct Checked {
    pub scope: Scope,
    /// The failures that were tried, in words.
    pub crashes: String,
    pub findings: Findings,
    pub judged: Properties,
    /// What the protocol is meant to do.
    pub aims: Properties,
    /// Whether the family has rolled its stored dice, of which only symmetry covers other outcomes.
    pub has_stored_dice: bool,
}

impl Checked {
    pub fn counterexample(&self, property: Property) -> Option<&Counterexample> {
        self.findings.counterexamples[property as usize].as_ref()
    }

    pub fn verdict(&self, property: Property) -> Verdict {
        match self.counterexample(property) {
            Some(_) => Verdict::Violated,
            None if self.is_open() => Verdict::Inconclusive,
            None => Verdict::Holds,
        }
    }

    pub fn is_broken(&self, property: Property) -> bool {
        self.counterexample(property).is_some_and(Counterexample::breaks_promise)
    }

    pub fn breaks_a_promise(&self) -> bool {
        self.judged.iter().any(|property| self.is_broken(property))
    }

    pub fn misses_nodes(&self) -> bool {
        self.counterexample(Property::AllInformed).is_some()
    }

    /// Whether it is promised for every crash set, or at least for the one that violates it.
    pub fn is_promised(&self, property: Property) -> bool {
        !self.findings.unpromised_somewhere.contains(property) || self.is_broken(property)
    }

    /// Whether it is promised for some crash sets only, and held for all of those.
    pub fn holds_where_promised(&self, property: Property) -> bool {
        !self.is_promised(property)
            && self.findings.promised_somewhere.contains(property)
            && !self.is_open()
    }

    /// Whether less was searched than was asked for.
    pub fn is_open(&self) -> bool {
        self.findings.is_cut || self.findings.obstacle.is_some()
    }
}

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
