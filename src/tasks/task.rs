//! What every task is given besides its scenario.

use super::audience::Audience;
use super::options::Options;
use crate::problem::{Problem, Result};
use crate::progress::Supervisor;
use crate::scenario::{Catalog, Experiment, Scenario};
use crate::shell::Executable;

pub(crate) struct Task<'a> {
    /// The only source of protocols.
    pub catalog: &'a Catalog,
    pub options: &'a Options,
    /// For the commands that warnings and files show.
    pub program: &'a Executable,
    pub audience: &'a dyn Audience,
}

impl Task<'_> {
    /// The scenario's cases, with the seed and the trials of the options.
    pub fn unfold(&self, scenario: &Scenario) -> Result<Experiment> {
        Ok(self.adopt(Experiment::new(scenario, self.catalog)?))
    }

    /// Passes its warnings on, and gives it the seed and the trials of the options.
    pub fn adopt(&self, experiment: Experiment) -> Experiment {
        self.warn_of(experiment.warnings.clone());
        experiment.overriding(self.options.seed, self.options.trials)
    }

    pub fn warn(&self, warning: Problem) {
        self.audience.warn(warning);
    }

    pub fn warn_of(&self, warnings: Vec<Problem>) {
        warnings.into_iter().for_each(|warning| self.warn(warning));
    }

    /// Fails if the task has been stopped.
    pub fn go_on(&self) -> Result<()> {
        if self.audience.progress().is_stopped() { Err(Problem::stopped()) } else { Ok(()) }
    }
}
