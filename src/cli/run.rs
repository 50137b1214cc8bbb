//! `sim run`, `sim merge` and `sim plot`, which end the same way.

use super::arguments::{InputArguments, MergeArguments, Output, PlotArguments, RunArguments};
use super::console;
use super::invocation::Invocation;
use crate::metrics::{Standing, Summary, TargetVerdict};
use crate::numbers::counted;
use crate::problem::Result;
use crate::report::table::{self, Column};
use crate::report::terminal::Terminal;
use crate::report::verdict::{self, Reach};
use crate::report::{Report, Words, answer, cases, comparison, incidents, target};
use crate::shell::quote_path;
use crate::store::Shard;
use crate::tasks::Options;
use crate::tasks::run::{self, Finished, first_to_read};
use std::path::Path;

pub(super) fn run(invocation: &Invocation, arguments: &RunArguments) -> Result<Standing> {
    let &RunArguments { ref input, ref output, engine, resume, discard, shard } = arguments;
    let mut folder = output.folder(input.path());
    if let Some(shard) = shard.filter(|_| output.out.is_none()) {
        folder.push(Shard::folder_name(shard.index, shard.count));
    }
    let shard = shard.unwrap_or(Shard::WHOLE);
    let options =
        Options { engine, resume, discard, shard, ..output.options(input).folder(&folder) };
    let on_start = |stored_trials| {
        // What the user had in mind to discard is gone, and the command may be used much later.
        let again =
            invocation.repeated(|word| word == "--discard", if resume { "" } else { "--resume" });
        console::on_interrupt(format!("Finished trials are saved. To go on:\n  {again}"));
        match stored_trials {
            0 => Ok(()),
            _ => output.say(&format!(
                "Resuming with {} already done.\n\n",
                counted(stored_trials, "trial")
            )),
        }
    };
    let scenario = invocation.read(input.path())?;
    let finished =
        invocation.with_task(&options, output, |task| run::run(task, &scenario, &on_start))?;
    let arguments = format!("{}{}", quote_path(input.path()), input.overrides());
    conclude(invocation, &finished, output, &folder, Some(arguments))
}

pub(super) fn merge(invocation: &Invocation, arguments: &MergeArguments) -> Result<Standing> {
    let &MergeArguments { ref shards, ref scenario, seed, trials, ref output } = arguments;
    let options = output.options(&InputArguments { file: None, seed, trials });
    let scenario = scenario.as_ref().map(|file| invocation.read(file)).transpose()?;
    let folder = output.out.as_deref().expect("the parser requires a folder");
    let finished = invocation
        .with_task(&options, output, |task| run::merge(task, shards, scenario.as_ref(), folder))?;
    conclude(invocation, &finished, output, folder, None)
}

pub(super) fn plot(invocation: &Invocation, arguments: &PlotArguments) -> Result<Standing> {
    let PlotArguments { input, output } = arguments;
    let folder = &output.folder(input.path());
    let finished =
        invocation.perform(input, output, |task, scenario| run::plot(task, scenario, folder))?;
    let arguments =
        format!("{} {}", quote_path(input.path()), finished.manifest.scenario.as_options());
    conclude(invocation, &finished, output, folder, Some(arguments))
}

/// Prints the table and the verdict. A run knows the `arguments` that named its scenario.
fn conclude(
    invocation: &Invocation,
    finished: &Finished,
    output: &Output,
    folder: &Path,
    arguments: Option<String>,
) -> Result<Standing> {
    let (report, terminal) = (finished.report(), output.terminal());
    let first = folder.join(first_to_read(&finished.manifest, &output.formats()));
    output.say(&(text(finished, &report, terminal) + &output.results(&first, "")))?;

    let is_met = |summary: &Summary| summary.verdict() == Some(TargetVerdict::Met);
    if output.quiet
        && !report.summaries.iter().all(is_met)
        && let Some(text) = of_target(&report, terminal)
    {
        console::tell(text.trim_end());
    }
    let arguments = arguments.unwrap_or_else(|| report.portable_arguments());
    let replay = format!("{} replay {arguments}", invocation.program.typed());
    for incident in incidents::list(&report, &replay) {
        console::tell(&format!(
            "\n{}  {}",
            terminal.paragraph(&incident.sentence),
            incident.command
        ));
    }
    Ok(report.standing())
}

fn section(terminal: Terminal, first: &str, items: &[String]) -> String {
    terminal.paragraph(first) + &items.iter().map(|item| terminal.item(item)).collect::<String>()
}

fn of_target(report: &Report, terminal: Terminal) -> Option<String> {
    target::words(report).map(|words| section(terminal, &words.heading, &words.brief))
}

/// The `report` is that of `finished`. The caller has it already, with the laws that it has found.
pub(super) fn text(finished: &Finished, report: &Report, terminal: Terminal) -> String {
    let Finished { manifest, engines, .. } = finished;
    let mut table = cases::table(report);
    if let Some(engines) = engines.as_ref().filter(|_| terminal.is_verbose) {
        let column = Column::text("engine", engines.iter().map(|engine| engine.name().into()));
        table.columns.insert(table.columns.len() - 1, column);
    }

    let mut setting = table::setting(report);
    if manifest.shard != Shard::WHOLE {
        setting += &format!(" · shard {} only", manifest.shard);
    }
    let reach = Reach::of(report);
    let told = |Words { heading, brief, details }: Words| {
        section(
            terminal,
            &heading,
            if terminal.is_verbose && !details.is_empty() { &details } else { &brief },
        )
    };
    let mut sections = vec![terminal.heading(&manifest.scenario.title, &setting)];
    sections
        .extend(of_target(report, terminal).into_iter().chain(answer::fastest(report).map(told)));
    sections.extend([section(terminal, &reach.sentence, &reach.details), terminal.table(&table)]);
    if terminal.is_verbose {
        let unpromised = verdict::unpromised(report);
        if !unpromised.is_empty() {
            sections.push(section(terminal, verdict::UNPROMISED_HEADING, &unpromised));
        }
    }
    sections.extend(comparison::words(report).map(told));
    sections.push(terminal.paragraph(&verdict::of_promises(report)));
    sections.join("\n")
}
