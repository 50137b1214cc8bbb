//! Drawing stored trials again, without running any.

use super::Finished;
use super::merge::make_room;
use super::publish::{Publication, Publisher, claim};
use crate::problem::{Problem, Result};
use crate::run::{Folder, Journal, Manifest, Shard, store};
use crate::scenario::{Experiment, Scenario};
use crate::shell::{quote, quote_path};
use std::path::Path;

pub(crate) struct Plot<'a> {
    pub scenario: &'a Scenario,
    pub experiment: Experiment,
    /// What the stored run must have, if the user has said.
    pub seed: Option<u64>,
    pub trials: Option<u64>,
    pub folder: &'a Path,
    pub publication: Publication<'a>,
}

impl Plot<'_> {
    pub fn run(self, warn: &mut dyn FnMut(Problem)) -> Result<Finished> {
        let path = self.folder.join(store::FINISHED);
        let command = format!(
            "{} run {} --out {}",
            quote(self.publication.program),
            self.experiment.path.as_deref().map_or(String::new(), quote_path),
            quote_path(self.folder)
        );
        if !path.exists() {
            let problem = Problem::new(format!("{} holds no finished run", self.folder.display()));
            let remedy = "name its folder with --out, merge its shards, or first run";
            return Err(problem.remedy(remedy).command(command + " --resume"));
        }
        let Self { scenario, experiment, publication, .. } = self;
        let presentation = experiment.presentation.clone();
        let whole = Manifest::whole(&experiment.description);
        let claim = claim(&whole, &presentation, publication.formats, &experiment.inputs);
        let folder = Folder::lock(self.folder, "run", claim)?;
        let (stored, journal) = Journal::open(&path)?;

        // What the run took from an option need not be said again.
        let as_run = |field, value| scenario.agrees_on(field, &stored.scenario).then_some(value);
        let seed = self.seed.or(as_run("seed", stored.scenario.seed));
        let trials = self.trials.or(as_run("trials", stored.scenario.trials));
        let mut manifest = Manifest::whole(&experiment.overriding(seed, trials).description);
        // A revised protocol's trials are still those of this scenario.
        if let Some(revisions) = stored.revision_difference(&manifest) {
            let problem = Problem::new(format!("the stored trials have {revisions}"));
            warn(problem.remedy("--resume runs those of the revised protocol anew"));
        }
        for (case, old) in manifest.scenario.cases.iter_mut().zip(&stored.scenario.cases) {
            case.revision = old.revision;
        }
        refuse_misfit(&stored, &journal, &manifest, command)?;

        make_room(&manifest, std::slice::from_ref(&journal))?;
        let publisher = Publisher {
            folder: &folder,
            manifest: &manifest,
            presentation: &presentation,
            publication,
            warn,
        };
        let summaries = publisher.redraw(&journal)?;
        Ok(Finished { manifest, summaries, engines: None, each_trial: Vec::new() })
    }
}

/// `command` runs the scenario as it is now.
fn refuse_misfit(
    stored: &Manifest,
    journal: &Journal,
    wanted: &Manifest,
    command: String,
) -> Result<()> {
    let path = journal.path.display();
    if stored.shard != Shard::WHOLE {
        let problem = Problem::new(format!("{path} holds only shard {} of a run", stored.shard));
        return Err(problem.remedy("join the shards with `sim merge`, and plot its folder"));
    }
    let differences = stored.result_differences(wanted);
    if !differences.is_empty() {
        let message =
            format!("the run in {path} is not of this scenario: it has {}", differences.join("; "));
        return Err(Problem::new(message).remedy("undo the change, or run").command(command));
    }
    if journal.damage().is_some() || !journal.is_complete() {
        let fault =
            journal.damage().or_else(|| journal.cut()).unwrap_or(format!("{path} lacks trials"));
        let command = format!("{command} {} --resume", stored.scenario.as_options());
        return Err(Problem::new(fault).remedy("to make up for them, run").command(command));
    }
    Ok(())
}
