//! `sim run` and `sim merge`, which end the same way.

use super::arguments::{Merge, Output, Run};
use super::console::{self, PROGRESS};
use super::shell::{quote, quote_path};
use super::{Ending, Invocation};
use crate::problem::{Problem, Result, printable, shorten};
use crate::report::table::{self, Column, Table};
use crate::report::{Results, charts, counted, files, page};
use crate::run::{self, Folder, Journal, Manifest, Memory, Plan, Shard, store};

const PAGE: &str = "index.html";
/// The cases whose broken promises and unfinished trials are spelled out.
const MAX_INCIDENTS: usize = 20;

pub(super) fn run(invocation: &Invocation, arguments: &Run) -> Result<Ending> {
    let Run { input, output, engine, resume, shard } = arguments;
    let scenario = invocation.load(input)?;
    let manifest = Manifest::new(scenario.description.clone(), shard.unwrap_or(Shard::WHOLE));
    let plan =
        Plan::new(&scenario, manifest.shard, *engine, output.thread_count(), Memory::measure())?;
    plan.warnings.iter().for_each(console::warn);

    let mut path = output.folder(input);
    path.extend(
        shard
            .filter(|_| output.out.is_none())
            .map(|shard| Shard::folder_name(shard.index, shard.count)),
    );
    let folder = Folder::lock(&path, "run")?;
    let (mut journal, warning) = store::begin(&folder, &manifest, *resume)?;
    warning.iter().for_each(console::warn);
    let again: Vec<_> = [quote(&invocation.program)]
        .into_iter()
        .chain(invocation.words.iter().map(quote))
        .collect();
    console::on_interrupt(format!(
        "Finished trials are saved. To go on:\n  {}{}",
        again.join(" "),
        if *resume { "" } else { " --resume" }
    ));
    if journal.stored_trials() > 0 {
        output.say(&format!(
            "Resuming with {} already done.\n\n",
            counted(journal.stored_trials(), "trial")
        ))?;
    }
    let engines =
        console::with_progress(run::work_left(&scenario, &journal), output.quiet, || {
            run::run_missing(&scenario, &plan, &mut journal, &PROGRESS)
        })?;
    if PROGRESS.is_stopped() {
        return Ok(Ending::Interrupted);
    }
    let engines = engines.into_iter().map(|engine| engine.name().into());
    let scenario_words = format!("{}{}", quote_path(input.path()), input.overrides());
    conclude(
        invocation,
        &folder,
        &manifest,
        &[journal],
        output,
        Some((scenario_words, Column::text("engine", engines))),
    )
}

pub(super) fn merge(invocation: &Invocation, Merge { shards, output }: &Merge) -> Result<Ending> {
    let journals = store::gather(shards)?;
    let manifest = Manifest { shard: Shard::WHOLE, ..journals[0].manifest.clone() };
    let trials = manifest.scenario.trials;
    Memory::measure()
        .threads_for(&format!("summing up {trials} trials"), 1, |_| trials.saturating_mul(8))?;
    let path = output.out.as_deref().expect("the parser requires a folder");
    if shards.len() > 1
        && path.canonicalize().is_ok_and(|out| {
            shards.iter().any(|shard| shard.canonicalize().is_ok_and(|shard| shard == out))
        })
    {
        let problem = Problem::new(format!(
            "{} holds one of the shards, which would be lost",
            path.display()
        ));
        return Err(problem.remedy("name another folder with --out"));
    }
    let folder = Folder::lock(path, "run")?;
    conclude(invocation, &folder, &manifest, &journals, output, None)
}

/// Publishes all results and prints the table. A run adds how its scenario was named, and the
/// engines.
fn conclude(
    invocation: &Invocation,
    folder: &Folder,
    manifest: &Manifest,
    journals: &[Journal],
    output: &Output,
    run: Option<(String, Column)>,
) -> Result<Ending> {
    let scenario = &manifest.scenario;
    let is_whole = manifest.shard == Shard::WHOLE;
    let mut trials = folder.stage("trials.csv")?;
    let mut journal = folder.stage(store::FINISHED)?;
    let Some(summaries) = files::write_trials(
        manifest,
        journals,
        [&mut trials, &mut journal],
        output.thread_count(),
        &PROGRESS,
    )?
    else {
        return Ok(Ending::Interrupted);
    };
    let results = Results::new(scenario, summaries);
    let mut staged = vec![
        trials,
        folder.stage_whole("summary.csv", files::summary_csv(&results))?,
        folder.stage_whole("summary.json", files::summary_json(&results, manifest))?,
    ];
    // Files name the scenario without its folder, so that they do not depend on where it was run.
    let portable = format!(
        "{} --seed {} --trials {}",
        quote_path(&scenario.file),
        scenario.seed,
        scenario.trials
    );
    let has_charts = is_whole && !output.no_charts;
    if has_charts {
        let charts = charts::draw_all(&results);
        let program = quote(invocation.program_name());
        let page = page::render(
            &results,
            &charts,
            &incidents(&results, &format!("{program} replay {portable}")),
            &format!("{program} {portable}"),
        );
        for chart in &charts {
            staged.push(folder.stage_whole(chart.file, &chart.svg)?);
        }
        staged.push(folder.stage_whole(PAGE, page)?);
    }
    staged.push(journal);
    folder.publish(staged, |name| name == PAGE || charts::FILES.contains(&name))?;

    let mut table = Table::of(&results);
    let mut scenario_words = portable;
    if let Some((words, engines)) = run {
        store::end(folder)?;
        table.columns.insert(table.columns.len() - 1, engines);
        scenario_words = words;
    }
    let shard = if is_whole { String::new() } else { format!(" · shard {} only", manifest.shard) };
    let mut text = format!(
        "{}\n{}{shard}\n\n{}\n",
        printable(&shorten(&scenario.title, 300)),
        printable(&table::setting(&results)),
        table.to_text()
    );
    let findings = table::findings(&results);
    if !findings.is_empty() {
        text += &format!("{}\n  {}\n\n", table::FINDINGS_HEADING, findings.join("\n  "));
    }
    let shown = folder.path.join(if has_charts { PAGE } else { "summary.csv" });
    output.say(&format!(
        "{text}{}\nResults: {}\n",
        table::verdict(&results),
        printable(&shown.display().to_string())
    ))?;
    for (sentence, command) in
        incidents(&results, &format!("{} replay {scenario_words}", quote(&invocation.program)))
    {
        console::tell(&format!("\n{}\n  {command}", printable(&sentence)));
    }
    Ok(Ending::Done(results.standing()))
}

/// A sentence for each case with broken promises or unfinished trials, and the command that replays
/// the first of them.
fn incidents(results: &Results, replay: &str) -> Vec<(String, String)> {
    let mut broken = Vec::new();
    let mut unfinished = Vec::new();
    for (case, (summary, label)) in
        results.summaries.iter().zip(&results.scenario.cases).enumerate()
    {
        let name = format!("Case {case} ({})", shorten(&label.to_string(), 200));
        let trials = counted(summary.trials, "trial");
        let command = |trial| format!("{replay} --case {case} --trial {trial}");
        if summary.broken.count > 0 {
            let properties = summary.broken_properties.to_string().replace(' ', ", ");
            broken.push((
                format!(
                    "{name} broke the promise of {properties} in {} of {trials}. To see the first:",
                    summary.broken.count
                ),
                command(summary.broken.first),
            ));
        }
        if summary.unfinished.count > 0 {
            let advice = "If calls are repeated without end, look for a `Timeout` shorter than a round trip or a node that never answers; else raise `max_requests`.";
            let sentence = format!(
                "{name} hit `max_requests`, or the limit on waiting events, in {} of {trials}. {advice} To see the first:",
                summary.unfinished.count
            );
            unfinished.push((sentence, command(summary.unfinished.first)));
        }
    }
    broken.into_iter().chain(unfinished).take(MAX_INCIDENTS).collect()
}
