//! The search of one case, stage by stage.

use super::score::{self, CrashSet, Goal, Harm};
use super::scorer::Scorer;
use super::search::Search;
use super::starts;
use crate::model::{Outages, Victims};
use crate::progress::Supervisor;
use crate::protocol::Property;
use crate::random::Key;
use crate::scenario::Case;
use crate::shares::share_of;
use std::ops::Range;

pub(crate) const DEFAULT_BUDGET: u64 = 500_000;
const MAX_TRAINING_TRIALS: u64 = 1024;
/// A small budget gets shorter scores, so that it still has this many.
const MIN_SCORES: u64 = 256;
/// Far beyond the trials that a scenario can have.
const FIRST_TRAINING_TRIAL: u64 = 1 << 40;
const FIRST_CHOOSING_TRIAL: u64 = 2 << 40;

/// What [`worst`](crate::Simulator::worst) is to seek. The default is that of `sim worst`.
#[derive(Clone, Debug)]
#[must_use]
pub struct WorstOptions {
    pub(crate) above: Option<f64>,
    pub(crate) budget: u64,
}

impl Default for WorstOptions {
    fn default() -> Self {
        Self { above: None, budget: DEFAULT_BUDGET }
    }
}

impl WorstOptions {
    /// Seeks the largest share of trials that take longer than this, and not the largest mean.
    pub fn above(self, time: f64) -> Self {
        Self { above: Some(time), ..self }
    }

    /// Lets the search of one case use so many trials.
    pub fn budget(self, budget: u64) -> Self {
        Self { budget, ..self }
    }
}

/// The trials of each stage.
pub(crate) struct Stages {
    options: WorstOptions,
    crashes: u32,
    training: Range<u64>,
    choosing: Range<u64>,
    /// The first trials, so that running the scenario that is written gives the same figures.
    reporting: Range<u64>,
    /// The family's own.
    suspects: Vec<CrashSet>,
}

pub(crate) struct Found {
    pub crashed: CrashSet,
    pub goal: Goal,
    /// Under the case's own failures.
    pub given: Harm,
    pub found: Harm,
    /// Of each of those two.
    pub trials: u64,
}

/// How many nodes the case crashes at the start. Where that varies, it is the expected number for
/// `Random`, and that of the first trial for `Groups` and `All`.
pub(crate) fn initial_crashes(case: &Case) -> u32 {
    let model = &case.model;
    let only = model.failures.only().map(|part| (&part.victims, part.crashes(model.nodes)));
    match only {
        _ if !model.failures.are_initial() => 0,
        Some((_, Some(count))) => count,
        Some((&Victims::Random(chance), _)) => share_of(model.nodes - 1, chance),
        _ => {
            let victims = model.failures.prepare(model.nodes, &model.timing.link_delay, &|_| None);
            let trial = Key::of_trial(model.seed, 0);
            Outages::new(model, victims(trial), trial).crashed(model.nodes, 1)
        }
    }
}

impl Stages {
    /// The report has exactly `trials`, or else at least the scenario's.
    pub fn new(
        case: &Case,
        options: WorstOptions,
        trials: Option<u64>,
        scenarios_trials: u64,
    ) -> Self {
        let crashes = initial_crashes(case);
        let is_random = case.family.is_randomized() || !case.model.timing.is_fixed();
        let usual = (options.budget / MIN_SCORES).clamp(1, MAX_TRAINING_TRIALS);
        let (training, choosing) = if is_random { (usual, 8 * usual) } else { (1, 1) };
        // The case's own failures may be random although nothing else is.
        let reporting = trials.unwrap_or(scenarios_trials.max(16 * usual));
        let suspects = case.family.suspects(&case.model, crashes);
        let complete = |nodes| starts::completed(nodes, case.model.nodes, crashes);
        Self {
            options,
            crashes,
            training: FIRST_TRAINING_TRIAL..FIRST_TRAINING_TRIAL + training,
            choosing: FIRST_CHOOSING_TRIAL..FIRST_CHOOSING_TRIAL + choosing,
            reporting: 0..reporting,
            suspects: suspects.into_iter().map(complete).collect(),
        }
    }

    /// Training seldom meets the rare trials that a suspect may aim at, so in a search for a tail all
    /// of them are finalists.
    fn finalists_among_suspects(&self) -> &[CrashSet] {
        let most = if self.options.above.is_some() { usize::MAX } else { 1 };
        &self.suspects[..self.suspects.len().min(most)]
    }

    /// About the most trials that it runs.
    pub fn trials(&self) -> u64 {
        let finalists = 5 + self.finalists_among_suspects().len() as u64;
        let choosing = self.choosing.end - self.choosing.start;
        self.options.budget + finalists * choosing + 2 * self.reporting.end
    }

    /// Tells `done` of the trials as they end. Returns `None` if the supervisor stops it.
    pub fn search(
        &self,
        case: &Case,
        threads: usize,
        supervisor: &dyn Supervisor,
        done: &dyn Supervisor,
    ) -> Option<Found> {
        let scorer = Scorer { case, above: self.options.above, threads, supervisor, done };
        let mut search =
            Search::new(&scorer, self.crashes, self.training.clone(), self.options.budget);
        let start = search.best_start(&self.suspects)?;
        let can_miss = !case.promised(self.crashes).contains(Property::AllInformed);
        let mut trained = vec![start];
        trained.extend(search.grow(can_miss)?);
        let best = score::best(trained.iter().map(|(set, score)| (set, score))).clone();
        let climbed = search.climb(best)?;

        let trained = trained.into_iter().map(|(set, _)| set).chain([climbed]);
        let finalists = trained.chain(self.finalists_among_suspects().iter().cloned());
        let finalists = Vec::from_iter(indexmap::IndexSet::<_>::from_iter(finalists));
        let scores = scorer.scores(&finalists, self.choosing.clone())?;
        let crashed = score::best(finalists.iter().zip(&scores)).clone();

        let given = scorer.score(case, self.reporting.clone())?;
        let found = scorer.score(&case.with_crashed(&crashed), self.reporting.clone())?;
        let goal = Goal::of(self.options.above, [&given, &found]);
        Some(Found { crashed, goal, given, found, trials: self.reporting.end })
    }
}
