//! The tasks as library calls: a scenario goes in, results come out, and nothing is printed.

use crate::analysis::Law;
use crate::definition::{Definition, Group};
use crate::problem::{Error, Problem};
use crate::protocol::Family;
use crate::scenario::{Catalog, Scenario};
use crate::shell::Executable;
use crate::tasks::check::{self, CheckOptions, CheckResults};
use crate::tasks::law::{self, LawResults};
use crate::tasks::replay::{self, ReplayOptions, ReplayResults};
use crate::tasks::run::{self, Results};
use crate::tasks::worst::{self, WorstOptions, WorstResults};
use crate::tasks::{LibraryCaller, Options, Task};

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
        self.call(options, |task| run::run(task, scenario, &|_| Ok(())), Results::new)
    }

    /// Tries every order of events for each case, as `sim check` does.
    ///
    /// A case that is too large is an error, whose remedy names a number of nodes that is not.
    pub fn check(
        &self,
        scenario: &Scenario,
        options: &Options,
        wanted: &CheckOptions,
    ) -> Result<CheckResults, Error> {
        let up_to = |nodes| format!("CheckOptions::default().nodes({nodes})");
        let check = |task: &Task| {
            let checks = check::check(task, scenario, wanted, &up_to, &|_, _, _, _| Ok(()))?;
            task.warn_of(checks.limits_met(wanted.max_states));
            Ok(checks)
        };
        self.call(options, check, CheckResults::new)
    }

    /// Works out the exact laws of the completion time, as `sim law` does.
    ///
    /// It is an error if no case has one.
    pub fn law(&self, scenario: &Scenario, options: &Options) -> Result<LawResults, Error> {
        self.call(options, |task| law::law(task, scenario), LawResults::new)
    }

    /// Searches for the crashes that hurt most, as `sim worst` does.
    ///
    /// It is an error if no case has nodes that are crashed at the start.
    pub fn worst(
        &self,
        scenario: &Scenario,
        options: &Options,
        wanted: &WorstOptions,
    ) -> Result<WorstResults, Error> {
        self.call(options, |task| worst::worst(task, scenario, wanted, &|| ()), WorstResults::new)
    }

    /// Runs one trial again and tells it step by step, as `sim replay` does.
    pub fn replay(
        &self,
        scenario: &Scenario,
        options: &Options,
        wanted: &ReplayOptions,
    ) -> Result<ReplayResults, Error> {
        self.call(options, |task| replay::replay(task, scenario, wanted), ReplayResults::new)
    }

    /// The exact law of each case's completion time where one is known. It is [`law`](Self::law)
    /// without options, and with `None` in place of warnings.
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
        let work_out = |task: &Task| law::work_out(task, &task.unfold(scenario)?);
        self.call(&Options::default(), work_out, |laws, _| {
            laws.into_iter().map(Result::ok).collect()
        })
    }

    /// Makes the `results` of what the `task` has found and warned of.
    fn call<Raw, Public>(
        &self,
        options: &Options,
        task: impl FnOnce(&Task) -> Result<Raw, Problem>,
        results: fn(Raw, Vec<String>) -> Public,
    ) -> Result<Public, Error> {
        options.check()?;
        let caller = LibraryCaller::new(options.control.as_ref());
        let found = task(&Task {
            catalog: &self.catalog,
            options,
            program: &Executable::new("sim"),
            audience: &caller,
        })?;
        Ok(results(found, caller.finish()))
    }
}
