//! The commands: arguments, progress and exit codes.

mod arguments;
mod check;
mod console;
mod data;
#[allow(missing_docs, reason = "it is no part of the public API")]
pub mod embedding;
mod examples;
mod invocation;
mod law;
mod meter;
mod new_protocol;
mod protocols;
mod python_files;
mod replay;
mod run;
mod sbatch;
mod signals;
mod slurm;
mod values;
mod worst;

use crate::engine::Raised;
use crate::metrics::Standing;
use crate::problem::{Problem, Result};
use crate::prose::listed;
use crate::scenario::similar_file;
use crate::shell::Executable;
use crate::simulator::Simulator;
use crate::spelling::nearest;
use arguments::{Command, CommandLine};
use clap::{CommandFactory, FromArgMatches, Parser};
use examples::Example;
use invocation::Invocation;
use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::ExitCode;

/// The `sim` command. It needs the feature `cli`.
impl Simulator {
    /// Does what the process's command line says, and stops cleanly at Ctrl-C.
    pub fn main(&self) -> ExitCode {
        signals::catch();
        let mut words = std::env::args_os();
        let program = words.next().unwrap_or_else(|| "sim".into());
        ExitCode::from(self.execute(Executable::new(program), words.collect()))
    }

    /// Does what `sim` would with these arguments, and returns its exit code. Signals are left
    /// alone.
    pub fn run(&self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
        self.execute(Executable::new("sim"), arguments.into_iter().map(Into::into).collect())
    }

    fn execute(&self, program: Executable, words: Vec<OsString>) -> u8 {
        let invocation = Invocation { catalog: &self.catalog, program, words };
        match Raised::catch(|| invocation.dispatch()).unwrap_or_else(|it| Err(it.into())) {
            Ok(Some(Standing::Held)) => 0,
            Ok(Some(Standing::Broken)) => 1,
            Ok(None) => 2,
            Ok(Some(Standing::Inconclusive)) => 3,
            Err(problem) if problem.is_stop => console::say_interrupted(),
            Err(problem) => {
                console::error(&problem);
                2
            }
        }
    }
}

impl Invocation<'_> {
    /// Returns `None` if the parser of arguments has said what is wrong.
    fn dispatch(&self) -> Result<Option<Standing>> {
        self.catch_mistyped_command()?;
        python_files::refuse(&self.words)?;
        let words = [self.program.path.as_os_str()]
            .into_iter()
            .chain(self.implied_command())
            .chain(self.words.iter().map(OsString::as_os_str));
        let matches = CommandLine::command()
            .args(self.program.script.is_some().then(python_files::argument))
            .term_width(console::terminal().width)
            .try_get_matches_from(words);
        let arguments = match matches.and_then(|matches| CommandLine::from_arg_matches(&matches)) {
            Ok(arguments) => arguments,
            Err(message) => {
                self.print_usage(&message);
                return Ok((!message.use_stderr()).then_some(Standing::Held));
            }
        };
        self.carry_out(arguments.command.unwrap_or(Command::Run(arguments.run))).map(Some)
    }

    fn carry_out(&self, command: Command) -> Result<Standing> {
        const SUCCESS: Standing = Standing::Held;
        match command {
            Command::Run(arguments) => run::run(self, &arguments),
            Command::Merge(arguments) => run::merge(self, &arguments),
            Command::Plot(arguments) => run::plot(self, &arguments),
            Command::Check(arguments) => check::check(self, &arguments),
            Command::Law(arguments) => law::law(self, &arguments).map(|()| SUCCESS),
            Command::Worst(arguments) => worst::worst(self, &arguments),
            Command::Replay(arguments) => replay::replay(self, &arguments),
            Command::Slurm(arguments) => slurm::slurm(self, &arguments),
            Command::Data(arguments) => data::show(arguments).map(|()| SUCCESS),
            Command::New { name: Some(name), protocol: Some(language), rumorsim, .. } => {
                new_protocol::write(self, &name, language, rumorsim.as_deref()).map(|()| SUCCESS)
            }
            Command::New { name, from, .. } => {
                examples::write(&self.program, name.as_deref(), from.as_deref()).map(|()| SUCCESS)
            }
            Command::Examples => examples::list(&self.program).map(|()| SUCCESS),
            Command::Protocols { name } => protocols::show(self, name.as_deref()).map(|()| SUCCESS),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(
                    shell,
                    &mut CommandLine::command(),
                    self.program.name(),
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
        (Path::new(first).is_file() && CommandLine::try_parse_from(as_run).is_ok())
            .then_some("run".as_ref())
    }

    /// The parser repeats the words that it was given, and its colours would let theirs through.
    fn print_usage(&self, message: &clap::Error) {
        let mut words =
            self.words.iter().map(OsString::as_os_str).chain([self.program.path.as_os_str()]);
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
        let command = CommandLine::command();
        let names: Vec<_> =
            command.get_subcommands().map(clap::Command::get_name).chain(["help"]).collect();
        let could_be_command = !word.contains(['.', '/', '-'])
            && !names.contains(&word)
            && Path::new(word).metadata().ok().is_none_or(|found| found.is_dir())
            && !Path::new(word).with_extension("ron").exists();
        if !could_be_command || Example::named(word.as_ref()).is_some() {
            return Ok(());
        }
        let program = self.program.name();
        let remedy = match nearest(word, names.iter().copied()) {
            Some(meant) => format!("did you mean `{program} {meant}`?"),
            None if similar_file(word.as_ref()).is_some() => return Ok(()),
            None => format!("the commands are {}", listed(names)),
        };
        Err(Problem::new(format!("`{word}` is neither a command nor a file")).remedy(remedy))
    }
}
