//! One use of the program, and what the arguments that all commands share mean.

use super::arguments::{InputArguments, Output};
use super::console;
use super::examples::Example;
use super::meter::Meter;
use crate::problem::{Problem, Result};
use crate::prose::visible;
use crate::report::formats::Formats;
use crate::report::terminal::Terminal;
use crate::scenario::{Catalog, Scenario, similar_file};
use crate::shell::{self, Executable};
use crate::tasks::{Options, Task};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

pub(super) struct Invocation<'a> {
    pub catalog: &'a Catalog,
    pub program: Executable,
    pub words: Vec<OsString>,
}

impl Invocation<'_> {
    /// The command as it was typed, with some words dropped and others added to its options.
    pub fn repeated(&self, mut drops: impl FnMut(&OsStr) -> bool, added: &str) -> String {
        let words = self.words.iter().filter(|word| !drops(word)).map(shell::quote);
        let mut words = Vec::from_iter([self.program.typed()].into_iter().chain(words));
        if !added.is_empty() {
            let end_of_options = words.iter().position(|word| word == "--").unwrap_or(words.len());
            words.insert(end_of_options, added.into());
        }
        words.join(" ")
    }

    /// Does `work` with the terminal as its audience.
    pub fn with_task<T>(
        &self,
        options: &Options,
        output: &Output,
        work: impl FnOnce(&Task) -> T,
    ) -> T {
        let audience = &Meter::new(output.quiet);
        work(&Task { catalog: self.catalog, options, program: &self.program, audience })
    }

    /// Reads the scenario, and does `work` on it with the options that these arguments stand for.
    pub fn perform<T>(
        &self,
        input: &InputArguments,
        output: &Output,
        work: impl FnOnce(&Task, &Scenario) -> Result<T>,
    ) -> Result<T> {
        let scenario = self.read(input.path())?;
        let options = output.options(input).folder(output.folder(input.path()));
        self.with_task(&options, output, |task| work(task, &scenario))
    }

    /// The manual's files are missing for someone who has only installed the program.
    pub fn read(&self, file: &Path) -> Result<Scenario> {
        let is_missing = || {
            !file.exists()
                && similar_file(file).is_none_or(|similar| similar.file_stem() != file.file_stem())
        };
        match Example::named(file).filter(|_| is_missing()) {
            Some(Example { name, .. }) => {
                let problem = Problem::new(format!("there is no file {}", file.display()));
                let target = shell::quote_path(file.with_extension("ron"));
                let command = format!("{} new {target} --from {name}", self.program.typed());
                Err(problem
                    .remedy("it has the name of an example, which this writes:")
                    .command(command))
            }
            None => Ok(Scenario::load(file)?),
        }
    }
}

impl InputArguments {
    pub fn path(&self) -> &Path {
        self.file.as_deref().expect("the parser requires a file")
    }

    /// The options that chose other trials than the file's, to repeat in a command.
    pub fn overrides(&self) -> String {
        [("seed", self.seed), ("trials", self.trials)]
            .iter()
            .filter_map(|(name, value)| Some(format!(" --{name} {}", (*value)?)))
            .collect()
    }
}

impl Output {
    pub fn folder(&self, scenario: &Path) -> PathBuf {
        // The stem of "...ron" would lead out of the folder.
        let stem = scenario
            .file_stem()
            .filter(|stem| *stem != ".." && *stem != ".")
            .unwrap_or("scenario".as_ref());
        self.out.clone().unwrap_or_else(|| Path::new("output").join(stem))
    }

    pub fn formats(&self) -> Formats {
        Formats::of(if self.no_charts { &[] } else { &self.format })
    }

    /// All but the folder.
    pub fn options(&self, &InputArguments { seed, trials, .. }: &InputArguments) -> Options {
        let usual = Options::default();
        let threads = self.threads.map_or(usual.threads, |threads| threads as usize);
        Options { seed, trials, threads, formats: self.formats(), ..usual }
    }

    pub fn terminal(&self) -> Terminal {
        Terminal { is_verbose: self.verbose, ..console::terminal() }
    }

    /// The last lines of a command: the file to read first, and what lies beside it.
    pub fn results(&self, file: &Path, beside: &str) -> String {
        let mut text = format!("Results: {}\n", visible(&file.display().to_string()));
        if !beside.is_empty() {
            text += &self.terminal().paragraph(&format!("Beside it: {beside}."));
        }
        text
    }

    /// Prints to standard output, unless asked to be quiet.
    pub fn say(&self, text: &str) -> Result<()> {
        if self.quiet { Ok(()) } else { console::print(text) }
    }
}
