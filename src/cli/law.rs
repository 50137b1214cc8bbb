//! `sim law`.

use super::arguments::Law;
use super::console::{self, PROGRESS};
use super::meter::Meter;
use super::{Ending, Invocation, SUCCESS};
use crate::analysis::Depth;
use crate::numbers;
use crate::parallel;
use crate::problem::{Problem, Result};
use crate::progress::Supervisor;
use crate::report::formats::Formats;
use crate::report::law::Laws;
use crate::run::{Claim, Folder, Memory, Outlook};
use crate::scenario::chart::OF_LAWS;
use crate::scenario::{Case, Reason};
use indexmap::IndexMap;

const TAILS: &str = "law.csv";

pub(super) fn law(invocation: &Invocation, Law { file, output }: &Law) -> Result<Ending> {
    let experiment = invocation.unfold(&invocation.read(file)?)?;
    let (scenario, cases) = (&experiment.description, &experiment.cases);
    let memory = Memory::measure();
    let threads = memory.most_threads(output.thread_count(), Case::BYTES_FOR_LAW);
    let before = PROGRESS.done();
    let outlook = |elapsed| {
        let share = (PROGRESS.done() - before) as f64 / cases.len() as f64;
        Outlook { case: None, ..Outlook::of_share(0, share, elapsed, true) }
    };
    let work = || {
        parallel::map(threads, cases.len(), |case| {
            let law = (!PROGRESS.is_stopped()).then(|| cases[case].law(Depth::FULL));
            PROGRESS.advance(1).and(law)
        })
    };
    let results = Meter::new(scenario, output.quiet || !memory.can_tick).during(outlook, work);
    let Some(results) = results.into_iter().collect::<Option<Vec<_>>>() else {
        return Ok(Ending::Interrupted);
    };

    let mut known = Vec::new();
    let mut unknown: IndexMap<Reason, Vec<usize>> = IndexMap::new();
    for (case, result) in results.into_iter().enumerate() {
        match result {
            Ok(law) => known.push((case, law)),
            Err(reason) => unknown.entry(reason).or_default().push(case),
        }
    }
    let program = invocation.program_name();
    let mut problems = unknown.iter().map(|(reason, cases)| {
        let cases = match cases[..] {
            [case] => scenario.name_case(case),
            _ => format!("{} of {}", numbers::cases(cases), scenario.file),
        };
        Problem::new(format!("no law is known for {cases}, because {reason}"))
            .remedy(format!("`{program} run` estimates any case from trials"))
    });
    let last = if known.is_empty() { problems.next_back() } else { None };
    problems.for_each(|problem| console::warn(&problem));
    if let Some(problem) = last {
        return Err(problem);
    }

    let laws = Laws::new(scenario, known);
    let formats = output.formats();
    let names = formats.files(OF_LAWS).into_iter().chain([TAILS.into()]);
    let folder = Folder::lock(&output.folder(file), "law", Claim::new(names, &experiment.inputs))?;
    let mut tails = folder.stage(TAILS)?;
    laws.csv().try_for_each(|rows| tails.write(&rows))?;
    let mut staged = vec![tails];
    if !formats.is_empty() {
        let warn = &mut |warning| console::warn(&warning);
        staged.extend(formats.stage(&folder, OF_LAWS, &laws.chart(), warn)?);
    }
    folder.publish(staged, |name| Formats::stem_of(name) == Some(OF_LAWS))?;

    output.say(&format!(
        "{}\n{}\n{}",
        output.terminal().heading(&scenario.title, &laws.setting()),
        output.terminal().table(&laws.table()),
        output.results(&folder.path.join(TAILS), "")
    ))?;
    Ok(SUCCESS)
}
