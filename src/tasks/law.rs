//! The exact laws of a scenario's cases.

use super::audience::{Outlook, TaskStage};
use super::label::CaseLabel;
use super::publisher::Publisher;
use super::task::Task;
use crate::analysis::{Depth, Law};
use crate::memory::Memory;
use crate::problem::{Problem, Result};
use crate::progress::Supervisor;
use crate::report::law::Laws;
use crate::scenario::chart::OF_LAWS;
use crate::scenario::{Case, Description, Experiment, Reason, Scenario};
use crate::store::{Claim, Job, Origin};
use crate::{numbers, parallel};
use indexmap::IndexMap;

pub(crate) const TAILS: &str = "law.csv";

/// For each case its law, or why none is known.
type LawOfEach = Vec<std::result::Result<Law, Reason>>;

/// The results of [`law`](crate::Simulator::law).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LawResults {
    /// The cases that have a law, in the order of the sweep. There is at least one.
    pub cases: Vec<CaseLaw>,
    /// What `sim law` would have warned of, such as why the other cases have none.
    pub warnings: Vec<String>,
}

/// A case with the exact law of its completion time.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CaseLaw {
    /// Which it is.
    pub case: CaseLabel,
    /// Its law.
    pub law: Law,
}

impl LawResults {
    pub(crate) fn new((scenario, laws): (Description, LawOfEach), warnings: Vec<String>) -> Self {
        let known = laws.into_iter().enumerate().filter_map(|(number, law)| {
            Some(CaseLaw { law: law.ok()?, case: CaseLabel::new(&scenario, number) })
        });
        Self { cases: known.collect(), warnings }
    }
}

/// Fails if no case has a law.
pub(crate) fn law(task: &Task, scenario: &Scenario) -> Result<(Description, LawOfEach)> {
    let experiment = task.unfold(scenario)?;
    let of_each = work_out(task, &experiment)?;
    explain_unknown(task, &experiment.description, &of_each)?;

    let formats = &task.options.formats;
    let names = formats.files(OF_LAWS).into_iter().chain([TAILS.into()]);
    let (origin, claim) =
        (Origin::without_seed(&experiment.description), Claim::new(names, &experiment.inputs));
    if let Some(mut publisher) = Publisher::of(task, Job::Law, origin, claim)? {
        let laws = Laws::new(&experiment.description, &of_each);
        publisher.add_pieces(TAILS, laws.csv())?;
        #[cfg(feature = "charts")]
        if !formats.is_empty() {
            publisher.add_drawing(OF_LAWS, &laws.chart())?;
        }
        publisher.publish()?;
    }
    Ok((experiment.description, of_each))
}

/// It can be stopped between two laws.
pub(crate) fn work_out(task: &Task, experiment: &Experiment) -> Result<LawOfEach> {
    let Experiment { description, cases, .. } = experiment;
    let memory = Memory::measure();
    let threads = memory.most_threads(task.options.threads, Case::BYTES_FOR_LAW);
    let progress = task.audience.progress();
    let before = progress.done();
    let outlook = |elapsed| {
        let share = (progress.done() - before) as f64 / cases.len() as f64;
        Outlook { case: None, ..Outlook::of_share(0, share, elapsed, true) }
    };
    let work = || {
        parallel::map(threads, cases.len(), |case| {
            let law = (!progress.is_stopped()).then(|| cases[case].law(Depth::FULL));
            progress.advance(1).and(law)
        })
    };
    let laws =
        TaskStage::new(task.audience, description, 0, 1).during(memory.can_tick, &outlook, work)?;
    Ok(laws.into_iter().flatten().collect())
}

/// Warns of the cases without a law, by reason. If that is all of them, the last reason is an error.
fn explain_unknown(task: &Task, scenario: &Description, laws: &LawOfEach) -> Result<()> {
    let mut unknown: IndexMap<Reason, Vec<usize>> = IndexMap::new();
    for (case, law) in laws.iter().enumerate() {
        if let Err(reason) = law {
            unknown.entry(reason).or_default().push(case);
        }
    }
    let program = task.program.name();
    let mut problems = unknown.iter().map(|(reason, cases)| {
        let cases = match cases[..] {
            [case] => scenario.name_case(case),
            _ => format!("{} of {}", numbers::cases(cases), scenario.file),
        };
        Problem::new(format!("no law is known for {cases}, because {reason}"))
            .remedy(format!("`{program} run` estimates any case from trials"))
    });
    let last = if laws.iter().all(|law| law.is_err()) { problems.next_back() } else { None };
    task.warn_of(problems.collect());
    last.map_or(Ok(()), Err)
}
