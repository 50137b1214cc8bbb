//! Tracing a trial, and publishing its files.

use crate::engine::{Detail, Method, Raised, Record, Trace};
use crate::guard::Guard;
use crate::memory::{self, Memory};
use crate::metrics::Standing;
use crate::numbers::grouped;
use crate::problem::{Problem, Result};
use crate::progress::Progress;
use crate::report::replay::{Replay, Room, Story, of_exception};
use crate::scenario::chart::OF_REPLAYS;
use crate::scenario::{Description, Experiment, Scenario};
use crate::store::require_room_for_journals;
use crate::store::{self, Claim, Job, Journal, Manifest, Origin};
use crate::tasks::audience::{Outlook, TaskStage};
use crate::tasks::publisher::Publisher;
use crate::tasks::run::does_not_fit;
use crate::tasks::task::Task;
use std::path::Path;

const CALLS: &str = "calls.csv";
const NODES: &str = "nodes.csv";
const PAGE: &str = "replay.html";

/// Which trial to [`replay`](crate::Simulator::replay). The default is the first of the first case.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ReplayOptions {
    pub(crate) case: usize,
    pub(crate) trial: u64,
    pub(crate) piece: u32,
    pub(crate) whole: bool,
}

impl ReplayOptions {
    /// Takes this case, counting from 0.
    pub fn case(self, case: usize) -> Self {
        Self { case, ..self }
    }

    /// Takes this trial, counting from 0.
    pub fn trial(self, trial: u64) -> Self {
        Self { trial, ..self }
    }

    /// Tells of this piece of the rumor, counting from 0. The trial is run with all of them.
    pub fn piece(self, piece: u32) -> Self {
        Self { piece, ..self }
    }

    /// Whether all of a larger trial is drawn. By default only its critical path is.
    pub fn whole(self, whole: bool) -> Self {
        Self { whole, ..self }
    }
}

pub(crate) struct Replayed {
    pub scenario: Description,
    pub wanted: ReplayOptions,
    pub record: Record,
    pub trace: Trace,
    /// The names of those that were published, with the one to read first in front.
    pub files: Vec<String>,
}

impl Replayed {
    pub fn report(&self) -> Replay<'_> {
        let ReplayOptions { case, trial, whole, .. } = self.wanted;
        let room = if whole { Room::LARGEST } else { Room::USUAL };
        Replay::new(&self.scenario, case, trial, &self.record, &self.trace, room)
    }

    /// `None` if the trial is too long to tell.
    pub fn story(&self) -> Option<Vec<String>> {
        Story::of(&self.report()).map(Story::sentences)
    }

    pub fn standing(&self) -> Standing {
        Standing::of(!self.record.broken.is_empty(), self.record.times.is_none())
    }
}

pub(crate) fn replay(task: &Task, scenario: &Scenario, wanted: &ReplayOptions) -> Result<Replayed> {
    let &ReplayOptions { case: number, trial, piece, whole } = wanted;
    let experiment = task.unfold(scenario)?;
    refuse_missing_trial(&experiment, number, trial)?;
    let case = &experiment.cases[number];
    let pieces = case.model.pieces.count;
    if piece >= pieces {
        let name = experiment.description.name_case(number);
        return Err(Problem::new(format!("{name} has no piece {piece}"))
            .remedy(format!("use --piece with a number from 0 to {}", pieces - 1)));
    }
    let is_small = case.model.nodes <= Room::LARGEST.nodes;
    if whole && !is_small {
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
    let guard = Guard::new(task.audience.progress(), &halt, memory.gauge, bytes_for(nodes));
    let dropped = || task.go_on().err().unwrap_or(does_not_fit(&experiment, number, trial, memory));
    let explain = |raised| of_exception(&experiment.description, number, raised);
    // Only a run without a log can tell how long the log will be.
    if make_room(case.model.max_requests).is_err() && !case.family.calls_once(&case.model) {
        let run = || installed.worker(Method::Queue)(trial, &guard);
        let (record, _) = Raised::catch(run).map_err(explain)?.ok_or_else(dropped)?;
        make_room(record.requests / u64::from(pieces))?;
    }
    let drawings = OF_REPLAYS.map(|name| task.options.formats.files(name)).concat();
    let mut claim =
        Claim::new(drawings.iter().map(String::as_str).chain([CALLS]), &experiment.inputs);
    claim.extras.extend([PAGE, NODES].map(String::from));
    let origin = Origin::of(&experiment.description);
    let mut publisher = Publisher::of(task, Job::Replay, origin, claim)?;
    if let Some(publisher) = &mut publisher
        && let Some(folder) = &publisher.folder
        && let Some(warning) = other_run(&folder.path, &experiment.description)
    {
        task.warn(warning);
        publisher.unexamined.retain(|&job| job != Job::Run);
    }

    let outlook = |elapsed| {
        let share = guard.progress.done() as f64 / nodes as f64;
        Outlook::of_share(number, share, elapsed, case.family.calls_once(&case.model))
    };
    let detail = if is_small { Detail::Steps } else { Detail::Calls };
    let run = || installed.trace_piece(trial, piece, detail, &guard);
    let (record, trace) = TaskStage::new(task.audience, &experiment.description, 0, 1)
        .during(memory.can_tick, &outlook, || Raised::catch(run))?
        .map_err(explain)?
        .ok_or_else(dropped)?;
    if whole && !Room::LARGEST.holds(&trace) {
        return Err(too_large_for_whole());
    }
    let (scenario, wanted) = (experiment.description.clone(), wanted.clone());
    let mut replayed = Replayed { scenario, wanted, record, trace, files: Vec::new() };
    let is_drawn = publisher.is_some() && !task.options.formats.is_empty();
    let bytes = replayed.report().bytes_to_show(is_drawn);
    memory::require_now(format_args!("showing trial {trial} of case {number}"), bytes).map_err(
        |problem| {
            let less = if whole { "leave out --whole" } else { "replay a case with fewer nodes" };
            problem.remedy(format!("{less}, or allow more memory"))
        },
    )?;
    if let Some(publisher) = publisher {
        replayed.files = publish(publisher, &replayed.report())?;
    }
    Ok(replayed)
}

fn refuse_missing_trial(experiment: &Experiment, case: usize, trial: u64) -> Result<()> {
    let Description { file, cases, trials, .. } = &experiment.description;
    let file = experiment.path.as_deref().unwrap_or(file.as_ref()).display();
    if case >= cases.len() {
        return Err(Problem::new(format!("{file} has no case {case}"))
            .remedy(format!("use --case with a number from 0 to {}", cases.len() - 1)));
    }
    if trial >= *trials {
        return Err(Problem::new(format!("{file} has no trial {trial}")).remedy(format!(
            "use --trial with a number from 0 to {}, or add the --trials that the run had",
            trials - 1
        )));
    }
    Ok(())
}

fn too_large_for_whole() -> Problem {
    let Room { nodes, calls } = Room::LARGEST;
    let [nodes, calls] = [nodes.into(), calls as u64].map(grouped);
    Problem::new(format!("--whole shows at most {nodes} nodes and {calls} requests"))
        .remedy("leave it out to see the critical path, or replay a smaller case")
}

/// A warning, if the results in the folder are of other trials.
fn other_run(folder: &Path, scenario: &Description) -> Option<Problem> {
    require_room_for_journals(folder, 1).ok()?;
    let stored = Journal::manifest_in(&folder.join(store::FINISHED)).ok()?;
    let differences = stored.differences(&Manifest::whole(scenario)).join("; ");
    let folder = folder.display();
    (!differences.is_empty()).then(|| {
        Problem::new(format!("this is no trial of the run in {folder}, which has {differences}"))
            .remedy("to see one of those, use that run's scenario and --seed")
    })
}

fn publish(mut publisher: Publisher, replay: &Replay) -> Result<Vec<String>> {
    #[cfg(feature = "charts")]
    if !publisher.task.options.formats.is_empty() {
        use crate::report::replay::pictures;
        if let Some(story) = Story::of(replay) {
            let drawings = OF_REPLAYS.map(|name| publisher.task.options.formats.files(name));
            let tables = [CALLS, NODES].map(String::from);
            let files = publisher.linkable(drawings.concat().into_iter().chain(tables));
            publisher.add(PAGE, pictures::page(replay, &story, &files).as_bytes())?;
        }
        for (name, svg) in pictures::drawings(replay) {
            publisher.add_drawing(name, &svg)?;
        }
    }
    publisher.add_pieces(CALLS, replay.calls_csv())?;
    publisher.add_pieces(NODES, replay.nodes_csv())?;
    publisher.publish()
}
