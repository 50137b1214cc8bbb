//! The command line.

use super::values::{column, count, dice, engine, format, sizes, time, wanted};
use crate::report::formats::Format;
use crate::scenario::MAX_TRIALS;
use crate::scenario::data::{ColumnChoice, Wanted};
use crate::store::Shard;
use crate::tasks::check::{DEFAULT_MAX_STATES, MAX_STATES, Sizes, WantedDice};
use crate::tasks::worst::DEFAULT_BUDGET;
use crate::tasks::{Engine, MAX_THREADS};
use clap::{Args, Parser, Subcommand};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  sim new mine                          write a starter scenario, mine.ron
  sim mine.ron                          run it; results go to output/mine/
  sim mine.ron --trials 1e5 --resume    add trials to those already there
  sim plot mine.ron --format pdf        draw them again, for a paper
  sim check mine.ron --nodes 2..=5      try every order of events
  sim new eight --from eight-nodes      write an example, eight.ron
  sim replay eight.ron                  tell one trial step by step
  sim protocols Gp                      explain a protocol

Exit codes:
  0 every promise held   1 a promise broke, or a case missed the target
  2 bad input or a file error   3 inconclusive   130 interrupted";

/// Simulates, checks and charts fault-tolerant rumor spreading without a global clock
#[derive(Parser)]
#[command(name = "sim", version, after_help = EXAMPLES, arg_required_else_help = true)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
pub(super) struct CommandLine {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub run: RunArguments,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Run every case of a scenario (the same as `sim FILE`)
    Run(RunArguments),
    /// Write charts and tables again from stored trials, without running any
    #[command(after_help = "Example:\n  sim plot mine.ron --format svg,pdf,png")]
    Plot(PlotArguments),
    /// Explore every order of events, and show counterexamples
    #[command(after_help = "Example:\n  sim check mine.ron --nodes 2..=8")]
    Check(CheckArguments),
    /// Work out the exact law of the completion time, without trials
    #[command(after_help = "Example:\n  sim new tail --from tail\n  sim law tail.ron")]
    Law(LawArguments),
    /// Search for the crashes that hurt most
    #[command(after_help = "Example:\n  sim worst mine.ron --above 40")]
    Worst(WorstArguments),
    /// Run one trial again, and tell and draw it step by step
    #[command(after_help = "Example:\n  sim replay mine.ron --case 1 --trial 7")]
    Replay(ReplayArguments),
    /// Join shards into the files that one run would have written
    #[command(after_help = "Example:\n  sim merge output/mine/shard-* --out output/mine")]
    Merge(MergeArguments),
    /// Print or submit a Slurm job array that runs a scenario in shards and merges them
    #[command(after_help = "Example:\n  sim slurm mine.ron --shards 16 --submit -- --time=30 \
                      --cpus-per-task=8")]
    Slurm(SlurmArguments),
    /// Show what is read from a file of delays
    #[command(after_help = "Examples:\n  sim data pings.csv\n  \
                            sim data pings.csv --from 2 --to 3 --column avg --csv > clean.csv")]
    Data(DataArguments),
    /// Write a commented scenario, an example, or a protocol to start from
    #[command(after_help = "Examples:\n  sim new mine\n  sim new racks --from datacenter\n  \
                            sim new mine --protocol python")]
    New {
        /// The file to write; `.ron` is added if it is missing
        #[arg(required_unless_present = "from")]
        name: Option<PathBuf>,
        /// The example to write, with its data files; `sim examples` lists them
        #[arg(long, value_name = "EXAMPLE")]
        from: Option<String>,
        /// Write a protocol of your own in this language, with a scenario for it
        #[arg(long, value_name = "LANGUAGE", conflicts_with = "from", requires = "name")]
        #[arg(ignore_case = true)]
        protocol: Option<Language>,
        /// For one in Rust: the folder of a checkout of rumorsim, or its git URL
        #[arg(long, value_name = "PATH|URL", requires = "protocol")]
        rumorsim: Option<String>,
    },
    /// List the scenarios that come with the program
    Examples,
    /// List the protocols, or explain one with its parameters and promises
    Protocols {
        /// The protocol to explain
        name: Option<String>,
    },
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(sim completions bash)")]
    Completions {
        /// The shell to write it for
        shell: clap_complete::Shell,
    },
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Language {
    Rust,
    Python,
}

/// Which trials to take.
#[derive(Args, Clone)]
pub(super) struct InputArguments {
    /// The scenario, a RON file
    #[arg(required = true, value_hint = clap::ValueHint::FilePath)]
    pub file: Option<PathBuf>,
    /// Use this seed in place of the scenario's
    #[arg(long, value_name = "S", value_parser = count(0, u64::MAX))]
    pub seed: Option<u64>,
    /// Use this many trials for each case in place of the scenario's number
    #[arg(long, value_name = "N", value_parser = count(1, MAX_TRIALS))]
    pub trials: Option<u64>,
}

#[derive(Args, Clone)]
pub(super) struct Output {
    /// The folder for results [default: output/<the file's stem>]
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    pub out: Option<PathBuf>,
    /// The number of threads, which never changes a result [default: all cores]
    #[arg(long, value_name = "T", value_parser = count(1, MAX_THREADS))]
    pub threads: Option<u64>,
    /// The formats of the charts, separated by commas
    #[arg(long, value_name = "LIST", default_value = "svg", value_delimiter = ',')]
    #[arg(value_parser = format(), ignore_case = true)]
    pub format: Vec<Format>,
    /// Write no charts and no page
    #[arg(long)]
    pub no_charts: bool,
    /// Print only warnings, errors and broken promises
    #[arg(long, short)]
    pub quiet: bool,
    /// Print every column, the engine that ran, and what failed without being promised
    #[arg(long, short)]
    pub verbose: bool,
}

#[derive(Args)]
pub(super) struct RunArguments {
    #[command(flatten)]
    pub input: InputArguments,
    #[command(flatten)]
    pub output: Output,
    /// The engine; all give the same results
    #[arg(long, default_value = "auto", value_parser = engine(), ignore_case = true)]
    pub engine: Engine,
    /// Keep the trials that are already in the folder, and run only the rest
    #[arg(long)]
    pub resume: bool,
    /// Delete the trials of interrupted runs in the folder, but for those that are resumed
    #[arg(long)]
    pub discard: bool,
    /// Run only share I of N, counting from 0
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
}

#[derive(Args)]
#[command(mut_arg("seed", |arg| arg.help("The seed that the stored run must have")))]
#[command(mut_arg("trials", |arg| arg.help("The number of trials that it must have")))]
pub(super) struct PlotArguments {
    #[command(flatten)]
    pub input: InputArguments,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub(super) struct CheckArguments {
    #[command(flatten)]
    pub input: InputArguments,
    #[command(flatten)]
    pub output: Output,
    /// Check this number of nodes in place of the scenario's, or go up through a range such as 2..=8
    #[arg(long, value_name = "N", value_parser = sizes)]
    pub nodes: Option<Sizes>,
    /// Give up on a search after this many states
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_STATES)]
    #[arg(value_parser = count(1, MAX_STATES))]
    pub max_states: u64,
    /// Visit every state, even where one order can stand for all
    #[arg(long)]
    pub no_reduction: bool,
    /// Which random choices to cover
    #[arg(long, default_value = "auto", value_parser = dice(), ignore_case = true)]
    pub dice: WantedDice,
}

#[derive(Args)]
pub(super) struct LawArguments {
    /// The scenario, a RON file
    #[arg(value_hint = clap::ValueHint::FilePath)]
    pub file: PathBuf,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
#[command(mut_arg("trials", |arg| arg.help("Report on this many trials [default: 16,384 or more]")))]
#[command(mut_arg("format", |arg| arg.hide(true)), mut_arg("no_charts", |arg| arg.hide(true)))]
pub(super) struct WorstArguments {
    #[command(flatten)]
    pub input: InputArguments,
    /// Seek the largest share of trials that take longer than this, and not the largest mean
    #[arg(long, value_name = "T", value_parser = time)]
    pub above: Option<f64>,
    /// The trials that the search of one case may use
    #[arg(long, value_name = "TRIALS", default_value_t = DEFAULT_BUDGET)]
    #[arg(value_parser = count(1, MAX_TRIALS))]
    pub budget: u64,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub(super) struct ReplayArguments {
    #[command(flatten)]
    pub input: InputArguments,
    /// The case, as numbered in the table
    #[arg(long, value_name = "C", default_value_t = 0, value_parser = count(0, u32::MAX.into()))]
    pub case: u64,
    /// The trial, counting from 0
    #[arg(long, value_name = "T", default_value_t = 0, value_parser = count(0, u64::MAX))]
    pub trial: u64,
    /// The piece of the rumor to follow, counting from 0
    #[arg(long, value_name = "P", default_value_t = 0, value_parser = count(0, u32::MAX.into()))]
    pub piece: u64,
    /// Tell and draw all of a larger trial, and not only its critical path
    #[arg(long)]
    pub whole: bool,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
#[command(mut_arg("out", |out| out.required(true).help("The folder for the merged results")))]
pub(super) struct MergeArguments {
    /// The folders of all the shards
    #[arg(required = true, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    pub shards: Vec<PathBuf>,
    /// Refuse shards that were not run from this scenario as it is now
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    pub scenario: Option<PathBuf>,
    /// The seed that the shards must have, in place of the scenario's
    #[arg(long, value_name = "S", value_parser = count(0, u64::MAX), requires = "scenario")]
    pub seed: Option<u64>,
    /// The number of trials that the shards must have, in place of the scenario's
    #[arg(long, value_name = "N", value_parser = count(1, MAX_TRIALS), requires = "scenario")]
    pub trials: Option<u64>,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
#[command(mut_arg("threads", |arg| arg.help("The threads of each task [default: its CPUs]")))]
pub(super) struct SlurmArguments {
    #[command(flatten)]
    pub input: InputArguments,
    /// The number of tasks in the array
    #[arg(long, value_name = "N", value_parser = count(1, Shard::MAX_COUNT.into()))]
    pub shards: u64,
    /// Run at most this many tasks at a time, as `%K` does in `sbatch --array`
    #[arg(long, value_name = "K", value_parser = count(1, Shard::MAX_COUNT.into()))]
    pub throttle: Option<u64>,
    /// Replace shards in the folder that are of another run, finished or not
    #[arg(long)]
    pub discard: bool,
    /// Submit the jobs with `sbatch` instead of printing the script
    #[arg(long)]
    pub submit: bool,
    #[command(flatten)]
    pub output: Output,
    /// The engine; all give the same results
    #[arg(long, default_value = "auto", value_parser = engine(), ignore_case = true)]
    pub engine: Engine,
    /// Further options for `sbatch`
    #[arg(last = true, value_name = "SBATCH_OPTION")]
    pub sbatch: Vec<String>,
}

#[derive(Args)]
pub(super) struct DataArguments {
    /// A table, a list, JSON, the output of ping, or a graph
    #[arg(value_hint = clap::ValueHint::FilePath)]
    pub file: PathBuf,
    /// Read it as a scenario's Matrix, Samples, Graph or overlay would [default: what it looks like]
    #[arg(long = "as", value_name = "KIND", value_parser = wanted(), ignore_case = true)]
    pub wanted: Option<Wanted>,
    /// The column of the sites that send, by name or by position from 1
    #[arg(long, value_name = "COLUMN", value_parser = column)]
    pub from: Option<ColumnChoice>,
    /// The column of the sites that receive
    #[arg(long, value_name = "COLUMN", value_parser = column)]
    pub to: Option<ColumnChoice>,
    /// The column of the values
    #[arg(long, value_name = "COLUMN", value_parser = column)]
    pub column: Option<ColumnChoice>,
    /// Whether the first row names the columns [default: what it looks like]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    pub header: Option<bool>,
    /// Halve the values
    #[arg(long)]
    pub round_trip: bool,
    /// The column or key of a graph's weights
    #[arg(long, value_name = "NAME", value_parser = column)]
    pub weight: Option<ColumnChoice>,
    /// Keep only the largest connected part of a graph
    #[arg(long)]
    pub largest_component: bool,
    /// Print all that was read as a clean CSV file
    #[arg(long)]
    pub csv: bool,
}
