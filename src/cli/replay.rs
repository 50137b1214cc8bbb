//! `sim replay`.

use super::arguments::Replay;
use super::console::{self, PROGRESS};
use super::meter::Meter;
use super::{Ending, Invocation};
use crate::engine::{Method, Trace};
use crate::problem::{Problem, Result, printable, visible};
use crate::progress::{Progress, Supervisor};
use crate::report::formats::Formats;
use crate::report::replay;
use crate::run::{
    Claim, Folder, Guard, Journal, Manifest, Memory, Outlook, Shard, Standing, does_not_fit, store,
};
use crate::scenario::chart::OF_REPLAYS;

const CALLS: &str = "calls.csv";

pub(super) fn replay(
    invocation: &Invocation,
    Replay { input, case: number, trial, output }: &Replay,
) -> Result<Ending> {
    let experiment = invocation.load(input)?;
    let description = &experiment.description;
    let file = input.path().display();
    let number = *number as usize;
    let Some(case) = experiment.cases.get(number) else {
        return Err(Problem::new(format!("{file} has no case {number}"))
            .remedy(format!("use --case with a number from 0 to {}", experiment.cases.len() - 1)));
    };
    if *trial >= description.trials {
        let remedy = format!(
            "use --trial with a number from 0 to {}, or add the --trials that the run had",
            description.trials - 1
        );
        return Err(Problem::new(format!("{file} has no trial {trial}")).remedy(remedy));
    }

    let installed = case.install();
    let nodes = u64::from(case.model.nodes);
    let memory = Memory::measure();
    let bytes_for = |calls: u64| {
        let trial_bytes = case.family.trial_bytes(&case.model, Method::Queue);
        trial_bytes.saturating_add(calls.saturating_mul(Trace::BYTES_PER_CALL))
    };
    let make_room = |calls: u64| {
        let bytes = bytes_for(calls);
        memory.threads_for(&format!("logging the calls of case {number}"), 1, |_| bytes).map_err(
            |problem| problem.remedy("replay a case with fewer nodes, or lower `max_requests`"),
        )
    };
    make_room(nodes)?;
    let halt = Progress::new();
    let guard = Guard::new(&PROGRESS, &halt, memory.gauge, bytes_for(nodes));
    let dropped = || match PROGRESS.is_stopped() {
        true => Ok(Ending::Interrupted),
        false => Err(does_not_fit(&experiment, number, *trial, memory)),
    };
    // Only a run without a log can tell how long the log will be.
    if make_room(case.model.max_requests).is_err() && !case.family.calls_once(&case.model) {
        let Some((record, _)) = installed.worker(Method::Queue)(*trial, &guard) else {
            return dropped();
        };
        make_room(record.requests)?;
    }
    let formats = output.formats();
    let drawings = OF_REPLAYS.map(|name| formats.files(name)).concat();
    let claim = Claim::new(drawings.iter().map(String::as_str).chain([CALLS]), &experiment.inputs);
    let folder = Folder::lock(&output.folder(input.path()), "replay", claim)?;
    if let Ok(stored) = Journal::manifest_in(&folder.path.join(store::FINISHED)) {
        let differences = stored.differences(&Manifest::new(description.clone(), Shard::WHOLE));
        if !differences.is_empty() {
            let problem = Problem::new(format!(
                "this is no trial of the run in {}, which has {}",
                folder.path.display(),
                differences.join("; ")
            ));
            console::warn(
                &problem.remedy("to see one of those, use that run's scenario and --seed"),
            );
        }
    }
    let outlook = |elapsed| {
        let share = guard.progress.done() as f64 / nodes as f64;
        Outlook::of_share(number, share, elapsed, case.family.calls_once(&case.model))
    };
    let traced = Meter::new(description, output.quiet || !memory.can_tick)
        .during(outlook, || installed.trace(*trial, &guard));
    let Some((record, trace)) = traced else { return dropped() };

    let replay = replay::Replay::new(description, number, *trial, &record, &trace);
    let mut calls = folder.stage(CALLS)?;
    replay.calls_csv().try_for_each(|rows| calls.write(&rows))?;
    let mut staged = vec![calls];
    for (name, svg) in (!output.no_charts).then(|| replay.drawings()).into_iter().flatten() {
        staged.extend(formats.stage(&folder, name, &svg, &mut |warning| console::warn(&warning))?);
    }
    folder.publish(staged, |file| {
        Formats::stem_of(file).is_some_and(|stem| OF_REPLAYS.contains(&stem))
    })?;

    let mut text = format!("{}\n{}\n", printable(&replay.heading()), replay.outcome());
    let unpromised = record.failed.without(record.broken);
    text.extend(
        (!unpromised.is_empty())
            .then(|| format!("Failed without having been promised: {unpromised}\n")),
    );
    let drawings = if output.no_charts {
        String::new()
    } else {
        format!(", with {} beside it", drawings.join(" and "))
    };
    output.say(&format!(
        "{text}Results: {}{drawings}\n",
        visible(&folder.path.join(CALLS).display().to_string())
    ))?;
    if !record.broken.is_empty() {
        console::tell(&format!("This trial breaks the promise of {}.", record.broken));
    }
    Ok(Ending::Done(Standing::of(!record.broken.is_empty(), record.times.is_none())))
}
