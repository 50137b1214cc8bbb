//! `sim replay`.

use super::arguments::{Output, Replay};
use super::console::{self, PROGRESS};
use super::meter::Meter;
use super::{Ending, Invocation};
use crate::engine::{Detail, Method, Record, Trace};
use crate::numbers::{counted, grouped};
use crate::problem::{Problem, Result};
use crate::progress::{Progress, Supervisor};
use crate::prose::listed;
use crate::report::formats::Formats;
use crate::report::replay::{self, Room, Story};
use crate::report::verdict::UNPROMISED_HEADING;
use crate::run::{
    Claim, Folder, Guard, Journal, Manifest, Memory, Outlook, Standing, does_not_fit, store,
};
use crate::scenario::chart::OF_REPLAYS;

const CALLS: &str = "calls.csv";
const PAGE: &str = "replay.html";
/// Of a long story, so many steps are printed.
const FIRST_STEPS: usize = 10;

pub(super) fn replay(
    invocation: &Invocation,
    Replay { input, case: number, trial, whole, output }: &Replay,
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

    let is_small = case.model.nodes <= Room::LARGEST.nodes;
    if *whole && !is_small {
        return Err(too_large_for_whole());
    }

    let installed = case.install();
    let nodes = u64::from(case.model.nodes);
    let memory = Memory::measure();
    let bytes_for = |calls: u64| {
        let trial_bytes = case.family.trial_bytes(&case.model, Method::Queue);
        trial_bytes.saturating_add(calls.saturating_mul(Trace::BYTES_PER_CALL))
    };
    let make_room = |calls: u64| {
        memory.require(&format!("logging the calls of case {number}"), bytes_for(calls)).map_err(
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
    let mut claim =
        Claim::new(drawings.iter().map(String::as_str).chain([CALLS]), &experiment.inputs);
    claim.extras.push(PAGE.into());
    let folder = Folder::lock(&output.folder(input.path()), "replay", claim)?;
    if let Ok(stored) = Journal::manifest_in(&folder.path.join(store::FINISHED)) {
        let differences = stored.differences(&Manifest::whole(description));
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
    let detail = if is_small { Detail::Steps } else { Detail::Calls };
    let traced = Meter::new(description, output.quiet || !memory.can_tick)
        .during(outlook, || installed.trace(*trial, detail, &guard));
    let Some((record, trace)) = traced else { return dropped() };

    let could_be_whole = Room::LARGEST.holds(&trace);
    if *whole && !could_be_whole {
        return Err(too_large_for_whole());
    }
    let room = if *whole { Room::LARGEST } else { Room::USUAL };
    let replay = replay::Replay::new(description, number, *trial, &record, &trace, room);
    let story = replay.story();
    let files = publish(&replay, story.as_ref(), &folder, output)?;
    let results = output.results(&folder.path.join(&files[0]), &listed(&files[1..]));
    output.say(&(text(&replay, story, &record, could_be_whole, output) + &results))?;
    if !record.broken.is_empty() {
        console::tell(&format!("This trial breaks the promise of {}.", record.broken));
    }
    Ok(Ending::Done(Standing::of(!record.broken.is_empty(), record.times.is_none())))
}

fn too_large_for_whole() -> Problem {
    let Room { nodes, calls } = Room::LARGEST;
    let [nodes, calls] = [nodes.into(), calls as u64].map(grouped);
    Problem::new(format!("--whole shows at most {nodes} nodes and {calls} requests"))
        .remedy("leave it out to see the critical path, or replay a smaller case")
}

/// Returns the names of the files, with the one to read first in front.
fn publish(
    replay: &replay::Replay,
    story: Option<&Story>,
    folder: &Folder,
    output: &Output,
) -> Result<Vec<String>> {
    let formats = output.formats();
    let mut files = Vec::new();
    let mut staged = Vec::new();
    if !output.no_charts {
        if let Some(story) = story {
            staged.push(folder.stage_whole(PAGE, replay.page(story))?);
            files.extend(folder.obstacle(PAGE).is_none().then(|| PAGE.into()));
        }
        for (name, svg) in replay.drawings() {
            staged
                .extend(formats.stage(folder, name, &svg, &mut |warning| console::warn(&warning))?);
            files.extend(formats.files(name));
        }
    }
    let mut calls = folder.stage(CALLS)?;
    replay.calls_csv().try_for_each(|rows| calls.write(&rows))?;
    staged.push(calls);
    files.push(CALLS.into());
    let could_be_stale = |file: &str| {
        file == PAGE || Formats::stem_of(file).is_some_and(|stem| OF_REPLAYS.contains(&stem))
    };
    folder.publish(staged, could_be_stale)?.iter().for_each(console::warn);
    Ok(files)
}

fn text(
    replay: &replay::Replay,
    story: Option<Story>,
    record: &Record,
    could_be_whole: bool,
    output: &Output,
) -> String {
    let terminal = output.terminal();
    let mut text = terminal.paragraph(&replay.heading()) + &terminal.paragraph(&replay.outcome());
    let unpromised = record.failed.without(record.broken);
    if output.verbose && !unpromised.is_empty() {
        text +=
            &terminal.paragraph(&format!("{UNPROMISED_HEADING} {}.", listed(unpromised.iter())));
    }
    text += "\n";
    let mut remarks = Vec::new();
    match story {
        Some(story) if story.fits => text += &terminal.steps(1, &story.sentences()),
        Some(story) => {
            let sentences = story.sentences();
            text += &terminal.steps(1, &sentences[..FIRST_STEPS.min(sentences.len())]);
            remarks.push(format!("There are {} in all.", counted(sentences.len() as u64, "step")));
        }
        None => remarks.push("The trial is too long to tell.".into()),
    }
    if !replay.is_whole() {
        remarks.push("Only the critical path is drawn.".into());
        remarks.extend(could_be_whole.then(|| "--whole tells and draws all of it.".into()));
    }
    if !remarks.is_empty() {
        text += &terminal.paragraph(&remarks.join(" "));
    }
    text + "\n"
}
