//! A run as a library call: a scenario goes in, results come out, and nothing is printed.

mod job;
mod merge;
mod options;
mod plot;
mod publish;
mod reminder;
mod results;

pub(crate) use job::{Finished, Job};
pub(crate) use merge::Merge;
pub use options::Options;
pub(crate) use plot::Plot;
pub(crate) use publish::{Publication, claim, first_to_read};
pub use results::{CaseResults, Results, Statistics, TrialResults};

use crate::analysis::{Depth, Law};
use crate::definition::{Definition, Group};
use crate::parallel;
use crate::problem::Error;
use crate::progress::Progress;
use crate::protocol::Family;
use crate::run::{Audience, Memory, all_cores};
use crate::scenario::{Case, Catalog, Experiment, Scenario};

/// The built-in protocols and any of your own, to run scenarios with or to serve as the `sim`
/// command.
#[derive(Clone, Default)]
pub struct Simulator {
    pub(crate) catalog: Catalog,
}

impl Simulator {
    /// With the built-in protocols.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets scenarios name one more protocol. It replaces a built-in one of the same name.
    #[must_use]
    pub fn with<F: Family>(self) -> Self {
        self.with_definition(Definition::of::<F>(Group::Own))
    }

    /// The same for a family that is made at run time.
    #[must_use]
    pub fn with_definition(mut self, definition: Definition) -> Self {
        self.catalog.add(definition);
        self
    }

    /// Runs every case of a scenario. It gives the numbers that `sim` would, prints nothing, and
    /// writes files only if the options name a [folder](Options::folder).
    ///
    /// A broken promise is a [result](Results::standing), not an error.
    ///
    /// ```
    /// use rumorsim::{Options, Scenario, Simulator, Standing};
    ///
    /// let scenario: Scenario =
    ///     "(protocol: Gp, nodes: 1024, failures: [None, First(0.25)], timing: Rounds)".parse()?;
    /// let results = Simulator::new().simulate(&scenario, &Options::default().trials(3))?;
    ///
    /// assert_eq!(results.standing, Standing::Held);
    /// let worst = &results.cases[1];
    /// assert_eq!(worst.failures.to_string(), "First(0.25)");
    /// // f + ⌈log(n − f)⌉ rounds, with f = 256.
    /// assert_eq!(worst.statistics.as_ref().map(|found| found.completion_mean), Some(266.0));
    /// # Ok::<(), rumorsim::Error>(())
    /// ```
    pub fn simulate(&self, scenario: &Scenario, options: &Options) -> Result<Results, Error> {
        options.check()?;
        let experiment =
            Experiment::new(scenario, &self.catalog)?.overriding(options.seed, options.trials);
        let mut warnings = experiment.warnings.clone();
        let mut warn = |warning| warnings.push(warning);
        let mut job = Job::prepare(experiment, options, "sim".as_ref(), &mut warn)?;
        let progress = Progress::new();
        job.run_trials(Audience { progress: &progress, show: &|_| {}, warn: &mut warn })?;
        let finished = job.finish(&progress, &mut warn)?.expect("nobody else can stop it");
        Ok(Results::new(finished, warnings))
    }

    /// The exact law of each case's completion time where one is known, as `sim law` gives them.
    ///
    /// ```
    /// use rumorsim::{Scenario, Simulator};
    ///
    /// let scenario: Scenario = "(protocol: [Gp, Push], nodes: 8, failures: Random(0.5),
    ///     timing: Async(link_delay: Uniform(min: 1, max: 2)))".parse()?;
    /// let laws = Simulator::new().laws(&scenario)?;
    ///
    /// // At worst, each of seven calls fails after a round trip of 4.
    /// assert!(laws[0].as_ref().is_some_and(|law| law.tail_at(27.0) > 0.0));
    /// assert!(laws[0].as_ref().is_some_and(|law| law.tail_at(29.0) == 0.0));
    /// assert!(laws[1].is_none());
    /// # Ok::<(), rumorsim::Error>(())
    /// ```
    pub fn laws(&self, scenario: &Scenario) -> Result<Vec<Option<Law>>, Error> {
        let cases = Experiment::new(scenario, &self.catalog)?.cases;
        let threads = Memory::measure().most_threads(all_cores(), Case::BYTES_FOR_LAW);
        Ok(parallel::map(threads, cases.len(), |case| cases[case].law(Depth::FULL).ok()))
    }
}
