//! `sim worst` for one case: a search for the set of crashed nodes that hurts most.
//!
//! The adversary knows the protocol and its stored dice, but not the dice of a trial. It tries sets
//! of simple shapes, grows others from the nodes that trials blame, and climbs from the best. A
//! search that is scored on some trials learns their accidents too, so training, the choice among
//! the finalists and the report each have trials of their own.

mod blame;
mod score;
mod search;
mod starts;

pub(crate) use score::{Goal, Score};

use crate::model::{Victims, share_of};
use crate::progress::Supervisor;
use crate::protocol::{Faults, NodeId, Property};
use crate::random::Key;
use crate::scenario::Case;
use score::Scorer;
use search::Search;
use std::ops::Range;

pub(crate) const DEFAULT_BUDGET: u64 = 500_000;
const MAX_TRAINING_TRIALS: u64 = 1024;
/// A small budget gets shorter scores, so that it still has this many.
const MIN_SCORES: u64 = 256;
/// Far beyond the trials that a scenario can have.
const FIRST_TRAINING_TRIAL: u64 = 1 << 40;
const FIRST_CHOOSING_TRIAL: u64 = 2 << 40;

/// Ascending, and without the source.
type CrashSet = Vec<NodeId>;

#[derive(Clone, Copy)]
pub(crate) struct Options {
    /// The time beyond which the share of trials is sought.
    pub above: Option<f64>,
    pub budget: u64,
    /// The trials of the report: exactly so many, or else at least the scenario's.
    pub trials: Option<u64>,
    pub scenarios_trials: u64,
}

/// The trials of each stage.
pub(crate) struct Plan {
    options: Options,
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
    pub given: Score,
    pub found: Score,
    /// Of each of those two.
    pub trials: u64,
}

/// How many nodes the case crashes at the start. Where that varies, it is the expected number for
/// `Random`, and that of the first trial for `Groups`.
pub(crate) fn initial_crashes(case: &Case) -> u32 {
    let model = &case.model;
    match (&model.failures.victims, model.failures.crashes(model.nodes)) {
        _ if model.failures.faults() != Faults::Initial => 0,
        (_, Some(count)) => count,
        (&Victims::Random(chance), _) => share_of(model.nodes - 1, chance),
        (victims, None) => {
            let crashes = victims.prepare(model.nodes, &model.timing.link_delay, |_| None);
            crashes(Key::of_trial(model.seed, 0)).count(model.nodes, 1)
        }
    }
}

impl Plan {
    pub fn new(case: &Case, options: Options) -> Self {
        let crashes = initial_crashes(case);
        let is_random = case.family.is_randomized() || !case.model.timing.is_fixed();
        let usual = (options.budget / MIN_SCORES).clamp(1, MAX_TRAINING_TRIALS);
        let (training, choosing) = if is_random { (usual, 8 * usual) } else { (1, 1) };
        // The case's own failures may be random although nothing else is.
        let reporting = options.trials.unwrap_or(options.scenarios_trials.max(16 * usual));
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
