//! The commands: arguments, progress and exit codes.

mod arguments;
mod check;
mod console;
mod data;
mod examples;
mod law;
mod meter;
mod protocols;
mod replay;
mod run;
mod sbatch;
mod slurm;
mod worst;

use crate::problem::{Problem, Result, nearest};
use crate::prose::{listed, visible};
use crate::report::formats::Formats;
use crate::report::terminal::Terminal;
use crate::run::{Standing, all_cores};
use crate::scenario::{Catalog, Experiment, Scenario, similar_file};
use crate::shell;
use crate::simulator::Simulator;
use arguments::{Arguments, Command, Input, Output};
use clap::{CommandFactory, FromArgMatches, Parser};
use examples::Example;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// The `sim` command.
impl Simulator {
    /// Does what the process's command line says, and stops cleanly at Ctrl-C.
    pub fn main(&self) -> ExitCode {
        console::catch_interrupts();
        let mut words = std::env::args_os();
        let program = words.next().unwrap_or_else(|| "sim".into());
        ExitCode::from(self.execute(program, words.collect()))
    }

    /// Does what `sim` would with these arguments, and returns its exit code. Signals are left
    /// alone.
    pub fn run(&self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
        self.execute("sim".into(), arguments.into_iter().map(Into::into).collect())
    }

    fn execute(&self, program: OsString, words: Vec<OsString>) -> u8 {
        let invocation = Invocation { catalog: &self.catalog, program: program.into(), words };
        match invocation.dispatch() {
            Ok(Ending::Done(Standing::Held)) => 0,
            Ok(Ending::Done(Standing::Broken)) => 1,
            Ok(Ending::Misused) => 2,
            Ok(Ending::Done(Standing::Inconclusive)) => 3,
            Ok(Ending::Interrupted) => console::say_interrupted(),
            Err(problem) => {
                console::error(&problem);
                2
            }
        }
    }
}

enum Ending {
    Done(Standing),
    Interrupted,
    /// The parser of arguments has said what is wrong.
    Misused,
}

const SUCCESS: Ending = Ending::Done(Standing::Held);

/// One use of the program.
struct Invocation<'a> {
    catalog: &'a Catalog,
    /// As it was typed, so that the commands that we print work when pasted.
    program: PathBuf,
    words: Vec<OsString>,
}

impl Invocation<'_> {
    fn dispatch(&self) -> Result<Ending> {
        self.catch_mistyped_command()?;
        let words = [self.program.as_os_str()]
            .into_iter()
            .chain(self.implied_command())
            .chain(self.words.iter().map(OsString::as_os_str));
        let matches =
            Arguments::command().term_width(console::terminal().width).try_get_matches_from(words);
        let arguments = match matches.and_then(|matches| Arguments::from_arg_matches(&matches)) {
            Ok(arguments) => arguments,
            Err(message) => {
                self.print_usage(&message);
                return Ok(if message.use_stderr() { Ending::Misused } else { SUCCESS });
            }
        };
        match arguments.command.unwrap_or(Command::Run(arguments.run)) {
            Command::Run(arguments) => run::run(self, &arguments),
            Command::Merge(arguments) => run::merge(self, &arguments),
            Command::Plot(arguments) => run::plot(self, &arguments),
            Command::Check(arguments) => check::check(self, &arguments),
            Command::Law(arguments) => law::law(self, &arguments),
            Command::Worst(arguments) => worst::worst(self, &arguments),
            Command::Replay(arguments) => replay::replay(self, &arguments),
            Command::Slurm(arguments) => slurm::slurm(self, &arguments),
            Command::Data(arguments) => data::show(arguments).map(|()| SUCCESS),
            Command::New { name, from } => {
                examples::write(self, name.as_deref(), from.as_deref()).map(|()| SUCCESS)
            }
            Command::Examples => examples::list(self).map(|()| SUCCESS),
            Command::Protocols { name } => protocols::show(self, name.as_deref()).map(|()| SUCCESS),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(
                    shell,
                    &mut Arguments::command(),
                    self.program_name(),
                    &mut script,
                );
                console::print(&String::from_utf8_lossy(&script)).map(|()| SUCCESS)
            }
        }
    }

    /// A scenario may have the name of a command that came after the first release. It still runs
    /// if no other file is named.
    fn implied_command(&self) -> Option<&OsStr> {
        const LATER: [&str; 5] = ["examples", "plot", "data", "law", "worst"];
        let first = self.words.first().filter(|word| LATER.iter().any(|name| word == name))?;
        let as_run = ["sim".as_ref(), "run".as_ref()]
            .into_iter()
            .chain(self.words.iter().map(OsString::as_os_str));
        (Path::new(first).is_file() && Arguments::try_parse_from(as_run).is_ok())
            .then_some("run".as_ref())
    }

    /// The parser repeats the words that it was given, and its colours would let theirs through.
    fn print_usage(&self, message: &clap::Error) {
        let mut words =
            self.words.iter().map(OsString::as_os_str).chain([self.program.as_os_str()]);
        if !words.any(|word| word.to_string_lossy().contains(char::is_control)) {
            _ = message.print();
        } else if message.use_stderr() {
            console::tell(message.to_string().trim_end());
        } else {
            _ = console::print(&message.to_string());
        }
    }

    /// The parser would take a mistyped command for the name of a scenario.
    fn catch_mistyped_command(&self) -> Result<()> {
        let Some(word) = self.words.first().and_then(|word| word.to_str()) else { return Ok(()) };
        let command = Arguments::command();
        let names: Vec<_> =
            command.get_subcommands().map(clap::Command::get_name).chain(["help"]).collect();
        let could_be_command = !word.contains(['.', '/', '-'])
            && !names.contains(&word)
            && Path::new(word).metadata().ok().is_none_or(|found| found.is_dir())
            && !Path::new(word).with_extension("ron").exists();
        if !could_be_command || Example::named(word.as_ref()).is_some() {
            return Ok(());
        }
        let program = self.program_name();
        let remedy = match nearest(word, names.iter().copied()) {
            Some(meant) => format!("did you mean `{program} {meant}`?"),
            None if similar_file(word.as_ref()).is_some() => return Ok(()),
            None => format!("the commands are {}", listed(names)),
        };
        Err(Problem::new(format!("`{word}` is neither a command nor a file")).remedy(remedy))
    }

    fn program_name(&self) -> String {
        shell::program_name(&self.program)
    }

    /// For a command that is to be pasted.
    fn typed_program(&self) -> String {
        shell::quote(&self.program)
    }

    /// The command as it was typed, with some words dropped and others added to its options.
    fn repeated(&self, mut drops: impl FnMut(&OsStr) -> bool, added: &str) -> String {
        let words = self.words.iter().filter(|word| !drops(word)).map(shell::quote);
        let mut words = Vec::from_iter([self.typed_program()].into_iter().chain(words));
        if !added.is_empty() {
            let end_of_options = words.iter().position(|word| word == "--").unwrap_or(words.len());
            words.insert(end_of_options, added.into());
        }
        words.join(" ")
    }

    fn load(&self, input: &Input) -> Result<Experiment> {
        Ok(self.unfold(&self.read(input.path())?)?.overriding(input.seed, input.trials))
    }

    /// The manual's files are missing for someone who has only installed the program.
    fn read(&self, file: &Path) -> Result<Scenario> {
        let is_missing = || {
            !file.exists()
                && similar_file(file).is_none_or(|similar| similar.file_stem() != file.file_stem())
        };
        match Example::named(file).filter(|_| is_missing()) {
            Some(Example { name, .. }) => {
                let problem = Problem::new(format!("there is no file {}", file.display()));
                let target = shell::quote_path(file.with_extension("ron"));
                let command = format!("{} new {target} --from {name}", self.typed_program());
                Err(problem
                    .remedy("it has the name of an example, which this writes:")
                    .command(command))
            }
            None => Ok(Scenario::load(file)?),
        }
    }

    fn unfold(&self, scenario: &Scenario) -> Result<Experiment> {
        let experiment = Experiment::new(scenario, self.catalog)?;
        experiment.warnings.iter().for_each(console::warn);
        Ok(experiment)
    }
}

impl Input {
    fn path(&self) -> &Path {
        self.file.as_deref().expect("the parser requires a file")
    }

    /// The options that chose other trials than the file's, to repeat in a command.
    fn overrides(&self) -> String {
        [("seed", self.seed), ("trials", self.trials)]
            .iter()
            .filter_map(|(name, value)| Some(format!(" --{name} {}", (*value)?)))
            .collect()
    }
}

impl Output {
    fn folder(&self, scenario: &Path) -> PathBuf {
        // The stem of "...ron" would lead out of the folder.
        let stem = scenario
            .file_stem()
            .filter(|stem| *stem != ".." && *stem != ".")
            .unwrap_or("scenario".as_ref());
        self.out.clone().unwrap_or_else(|| Path::new("output").join(stem))
    }

    fn formats(&self) -> Formats {
        Formats::of(if self.no_charts { &[] } else { &self.format })
    }

    fn thread_count(&self) -> usize {
        self.threads.map_or_else(all_cores, |threads| threads as usize)
    }

    fn terminal(&self) -> Terminal {
        Terminal { is_verbose: self.verbose, ..console::terminal() }
    }

    /// The last lines of a command: the file to read first, and what lies beside it.
    fn results(&self, file: &Path, beside: &str) -> String {
        let mut text = format!("Results: {}\n", visible(&file.display().to_string()));
        if !beside.is_empty() {
            text += &self.terminal().paragraph(&format!("Beside it: {beside}."));
        }
        text
    }

    /// Prints to standard output, unless asked to be quiet.
    fn say(&self, text: &str) -> Result<()> {
        if self.quiet { Ok(()) } else { console::print(text) }
    }
}
