//! What the Python package needs beyond the public API. It is no part of that, and changes with the
//! package.
//!
//! A task gives the package what the command would print and write, all in memory.

use super::{console, python_files, signals};
use crate::metrics::Standing;
use crate::problem::{Error, Problem, Screen};
use crate::protocol::{Colour, Overlay, Properties, Property};
use crate::report::law::Laws;
use crate::report::{page, summary};
use crate::scenario::{Description, Scenario, parse_overlay};
use crate::shell::Executable;
use crate::simulator::Simulator;
use crate::spelling::suggest;
use crate::tasks::check::{self, CheckOptions, CheckResults, Sizes};
use crate::tasks::law::{self, LawResults};
use crate::tasks::replay::{self, ReplayOptions};
use crate::tasks::worst::{self, WorstOptions, WorstResults};
use crate::tasks::{Copies, LibraryCaller, Options, Task, run};
use serde::de::{Deserialize, IntoDeserializer};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

pub use crate::engine::{Interpreter, Raised};

pub enum Request {
    Run { keep_trials: bool },
    Check(CheckOptions),
    Law,
    Worst(WorstOptions),
    Replay(ReplayOptions),
}

pub struct Answer {
    pub standing: Standing,
    /// What the command prints.
    pub text: String,
    /// The columns of `summary.csv` that name the cases.
    pub cases: Vec<u8>,
    pub files: Vec<(String, Vec<u8>)>,
    pub rest: Rest,
}

/// What is in no file.
pub enum Rest {
    Run { overview: String },
    Check { results: CheckResults, first_page: Option<String> },
    Law(LawResults),
    Worst(WorstResults),
    Replay { story: Option<Vec<String>> },
}

/// The file at `path` with these fields in place of its own, and these texts in place of data files.
pub fn scenario(
    path: Option<&Path>,
    fields: &[(String, String)],
    stand_ins: Vec<(PathBuf, String)>,
) -> Result<Scenario, Error> {
    let stand_ins = stand_ins.into_iter().map(|(name, text)| (name, text.into_bytes().into()));
    Ok(Scenario::with_keywords(path, fields, stand_ins.collect())?)
}

/// Returns the warnings too, since they may explain an error.
pub fn perform(
    simulator: &Simulator,
    scenario: &Scenario,
    options: &Options,
    request: &Request,
) -> (Result<Answer, Error>, Vec<String>) {
    let mut caller = LibraryCaller::new(options.control.as_ref());
    caller.copies = Some(Copies::new(matches!(request, Request::Run { keep_trials: true })));
    let program = &Executable::new("sim");
    let task = Task { catalog: &simulator.catalog, options, program, audience: &caller };
    let work = || options.check().and_then(|()| answer(&task, scenario, request));
    let answer = Raised::catch(work).unwrap_or_else(|raised| Err(raised.into()));
    (answer.map_err(Error::from), caller.finish())
}

fn answer(task: &Task, scenario: &Scenario, request: &Request) -> Result<Answer, Problem> {
    let terminal = console::terminal();
    let cases = |scenario: &Description| summary::cases_csv(&scenario.cases);
    let (standing, text, cases, rest) = match request {
        Request::Run { .. } => {
            let finished = run::run(task, scenario, &|_| Ok(()))?;
            let report = finished.report();
            let rest = Rest::Run { overview: page::overview(&report) };
            let text = super::run::text(&finished, &report, terminal);
            (report.standing(), text, cases(report.scenario), rest)
        }
        Request::Check(wanted) => {
            let up_to = |nodes| format!("nodes={nodes}");
            let checks = check::check(task, scenario, wanted, &up_to, &|_, _, _, _| Ok(()))?;
            task.warn_of(checks.limits_met(wanted.max_states));
            let is_range = matches!(wanted.sizes, Sizes::Rising(_));
            let (text, cases) =
                (super::check::text(&checks, is_range, terminal), cases(&checks.scenario));
            let (standing, first_page) = (checks.standing(), checks.first_page());
            let results = CheckResults::new(checks, Vec::new());
            (standing, text, cases, Rest::Check { results, first_page })
        }
        Request::Law => {
            let laws = law::law(task, scenario)?;
            let text = super::law::text(&laws.0, &Laws::new(&laws.0, &laws.1), terminal);
            (Standing::Held, text, cases(&laws.0), Rest::Law(LawResults::new(laws, Vec::new())))
        }
        Request::Worst(wanted) => {
            let found = worst::worst(task, scenario, wanted, &|| ())?;
            let text = worst::text(&found.scenario, &found.cases, wanted.above, terminal);
            let (standing, cases) = (found.standing, cases(&found.scenario));
            (standing, text, cases, Rest::Worst(WorstResults::new(found, Vec::new())))
        }
        Request::Replay(wanted) => {
            let replayed = replay::replay(task, scenario, wanted)?;
            let text = super::replay::text(&replayed, terminal);
            let rest = Rest::Replay { story: replayed.story() };
            (replayed.standing(), text, cases(&replayed.scenario), rest)
        }
    };
    let files = task.audience.copies().into_iter().flat_map(Copies::take).collect();
    Ok(Answer { standing, text, cases, files, rest })
}

/// An error as the command shows it, and its numbered steps.
pub fn shown(error: &Error) -> (String, Vec<String>) {
    let problem = Problem::from(error.clone());
    let text = problem.as_error(Screen::LOG);
    (text.strip_prefix("error: ").unwrap_or(&text).into(), problem.steps().into())
}

pub fn is_built_in(name: &str) -> bool {
    Simulator::new().catalog.named(name).is_some()
}

pub fn overlay(written: &str) -> Result<Overlay, Error> {
    Ok(parse_overlay(written)?)
}

/// The error lists the names that there are.
pub fn properties(names: &[String]) -> Result<Properties, String> {
    let known = Property::ALL.map(Property::name);
    let find = |name: &String| {
        let found = Property::ALL.into_iter().find(|property| property.name() == name);
        found.ok_or_else(|| format!("there is no property `{name}`; {}", suggest(name, &known)))
    };
    Ok(Properties::of(&names.iter().map(find).collect::<Result<Vec<_>, _>>()?))
}

pub fn colour(name: &str) -> Result<Colour, serde::de::value::Error> {
    Colour::deserialize(name.into_deserializer())
}

/// The files that the words of a command name after `--protocols`.
pub fn protocol_files(words: &[OsString]) -> Vec<PathBuf> {
    python_files::split(words).0
}

/// As `Simulator::main`, for a `script` that was typed as `program` and has loaded those files.
pub fn main(simulator: &Simulator, program: PathBuf, script: PathBuf, words: &[OsString]) -> u8 {
    signals::catch();
    let (protocols, words) = python_files::split(words);
    simulator.execute(Executable { path: program, script: Some(script), protocols }, words)
}
