//! `sim run`, `sim merge` and `sim plot`, which end the same way.

use super::arguments::{self, Input, Output};
use super::console::{self, PROGRESS};
use super::meter::Meter;
use super::{Ending, Invocation};
use crate::numbers::counted;
use crate::problem::Result;
use crate::report::comparison::Words;
use crate::report::table::{self, Column, Table};
use crate::report::verdict::{self, Reach};
use crate::report::{Report, incidents};
use crate::run::{Audience, Shard};
use crate::shell::quote_path;
use crate::simulator::{Finished, Job, Merge, Options, Plot, Publication, first_to_read};
use std::path::Path;

pub(super) fn run(invocation: &Invocation, arguments: &arguments::Run) -> Result<Ending> {
    let arguments::Run { input, output, engine, resume, discard, shard } = arguments;
    let mut folder = output.folder(input.path());
    if let Some(shard) = shard.filter(|_| output.out.is_none()) {
        folder.push(Shard::folder_name(shard.index, shard.count));
    }
    let options = Options {
        shard: shard.unwrap_or(Shard::WHOLE),
        formats: output.formats(),
        ..Options::default()
    }
    .folder(&folder)
    .threads(output.thread_count())
    .engine(*engine)
    .resume(*resume)
    .discard(*discard);
    let experiment = invocation.load(input)?;
    let description = experiment.description.clone();
    let mut warn = |warning| console::warn(&warning);
    let mut job = Job::prepare(experiment, &options, &invocation.program, &mut warn)?;

    // What the user had in mind to discard is gone, and the command may be used much later.
    let again =
        invocation.repeated(|word| word == "--discard", if *resume { "" } else { "--resume" });
    console::on_interrupt(format!("Finished trials are saved. To go on:\n  {again}"));
    if job.stored_trials() > 0 {
        let done = counted(job.stored_trials(), "trial");
        output.say(&format!("Resuming with {done} already done.\n\n"))?;
    }
    let meter = Meter::new(&description, output.quiet);
    job.run_trials(Audience {
        progress: &PROGRESS,
        show: &|outlook| meter.show(outlook),
        warn: &mut |warning| meter.warn(&warning),
    })?;
    drop(meter);
    let Some(finished) = job.finish(&PROGRESS, &mut warn)? else {
        return Ok(Ending::Interrupted);
    };
    let scenario = format!("{}{}", quote_path(input.path()), input.overrides());
    conclude(invocation, &finished, output, &folder, Some(scenario))
}

pub(super) fn merge(invocation: &Invocation, arguments: &arguments::Merge) -> Result<Ending> {
    let arguments::Merge { shards, scenario, seed, trials, output } = arguments;
    let input = Input { file: scenario.clone(), seed: *seed, trials: *trials };
    let experiment = scenario.as_ref().map(|_| invocation.load(&input)).transpose()?;
    let folder = output.out.as_deref().expect("the parser requires a folder");
    let formats = &output.formats();
    let publication =
        Publication { program: &invocation.program, formats, threads: output.thread_count() };
    let merge = Merge { shards, scenario: experiment.as_ref(), folder, publication };
    match merge.run(&PROGRESS, &mut |warning| console::warn(&warning))? {
        Some(finished) => conclude(invocation, &finished, output, folder, None),
        None => Ok(Ending::Interrupted),
    }
}

pub(super) fn plot(invocation: &Invocation, arguments: &arguments::Plot) -> Result<Ending> {
    let arguments::Plot { input, output } = arguments;
    let scenario = &invocation.read(input.path())?;
    let folder = &output.folder(input.path());
    let formats = &output.formats();
    let plot = Plot {
        scenario,
        experiment: invocation.unfold(scenario)?,
        seed: input.seed,
        trials: input.trials,
        folder,
        publication: Publication {
            program: &invocation.program,
            formats,
            threads: output.thread_count(),
        },
    };
    let finished = plot.run(&mut |warning| console::warn(&warning))?;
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
) -> Result<Ending> {
    let Finished { manifest, summaries, engines, .. } = finished;
    let report = Report::new(&manifest.scenario, summaries);
    let mut table = Table::of(&report);
    let terminal = output.terminal();
    if let Some(engines) = engines.as_ref().filter(|_| terminal.is_verbose) {
        let column = Column::text("engine", engines.iter().map(|engine| engine.name().into()));
        table.columns.insert(table.columns.len() - 1, column);
    }

    let mut setting = table::setting(&report);
    if manifest.shard != Shard::WHOLE {
        setting += &format!(" · shard {} only", manifest.shard);
    }
    let section = |first: &str, items: &[String]| {
        terminal.paragraph(first)
            + &items.iter().map(|item| terminal.item(item)).collect::<String>()
    };
    let reach = Reach::of(&report);
    let mut sections = vec![
        terminal.heading(&manifest.scenario.title, &setting),
        section(&reach.sentence, &reach.details),
        terminal.table(&table),
    ];
    if terminal.is_verbose {
        let unpromised = verdict::unpromised(&report);
        if !unpromised.is_empty() {
            sections.push(section(verdict::UNPROMISED_HEADING, &unpromised));
        }
    }
    sections.extend(Words::of(&report).map(|words| section(&words.heading, &words.brief)));
    let first = folder.join(first_to_read(manifest, &output.formats()));
    sections.push(terminal.paragraph(&verdict::of_promises(&report)) + &output.results(&first, ""));
    output.say(&sections.join("\n"))?;

    let arguments = arguments.unwrap_or_else(|| report.portable_arguments());
    let replay = format!("{} replay {arguments}", invocation.typed_program());
    for incident in incidents::list(&report, &replay) {
        console::tell(&format!(
            "\n{}  {}",
            terminal.paragraph(&incident.sentence),
            incident.command
        ));
    }
    Ok(Ending::Done(report.standing()))
}
