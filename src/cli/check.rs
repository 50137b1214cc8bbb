//! `sim check`.

use super::arguments::Check;
use super::console::{self, PROGRESS};
use super::meter::Meter;
use super::{Ending, Invocation};
use crate::problem::{Problem, Result, visible};
use crate::progress::Supervisor;
use crate::protocol::Properties;
use crate::report;
use crate::run::check::{self, Checked, Coverage, Extent, Options};
use crate::run::{Claim, Folder, Memory, Outlook, Standing};
use crate::scenario::chart::OF_CHECKS;

const VERDICTS: &str = "check.csv";

pub(super) fn check(
    invocation: &Invocation,
    Check { input, output, max_states, no_reduction, dice }: &Check,
) -> Result<Ending> {
    let experiment = invocation.load(input)?;
    let options = Options {
        trials: experiment.description.trials,
        max_states: *max_states,
        reduce: !no_reduction,
        dice: *dice,
        threads: output.thread_count(),
    };
    let cases = || experiment.cases.iter().zip(&experiment.description.cases).enumerate();
    let too_large = cases()
        .filter_map(|(number, (case, _))| Some((check::smaller_size(case, options)?, number)));
    if let Some((nodes, number)) = too_large.min() {
        let problem = Problem::new(format!(
            "{} is too large to check in every order",
            experiment.description.name_case(number)
        ));
        return Err(problem
            .remedy(format!("`nodes: {nodes}` would work; `sim run` samples orders at any size")));
    }

    let formats = output.formats();
    let mut names = vec![VERDICTS.to_owned()];
    for (number, (case, _)) in cases() {
        let judged = Properties::judged(case.model.timing.in_rounds);
        let stems = judged.iter().map(|property| report::check::drawing_name(number, property));
        names.extend(stems.flat_map(|stem| formats.files(&stem)));
    }
    let folder =
        Folder::lock(&output.folder(input.path()), "check", Claim::new(names, &experiment.inputs))?;
    let mut all = Vec::new();
    let mut staged = Vec::new();
    for (number, (case, label)) in cases() {
        let searches = Extent::of(case, &case.model, options).searches();
        let before = PROGRESS.done();
        let outlook = |elapsed| {
            let share = (PROGRESS.done() - before) as f64 / searches as f64;
            Outlook::of_share(number, share, elapsed, true)
        };
        let memory = Memory::measure();
        let checked = Meter::new(&experiment.description, output.quiet || !memory.can_tick)
            .during(outlook, || check::check(case, options, memory, &PROGRESS));
        if PROGRESS.is_stopped() {
            return Ok(Ending::Interrupted);
        }
        let text = report::check::text(number, label, &checked);
        if output.quiet && checked.judged.iter().any(|property| checked.is_broken(property)) {
            console::tell(&text)
        } else {
            output.say(&(text + "\n"))?
        }
        for (property, found) in checked
            .judged
            .iter()
            .filter(|_| !output.no_charts)
            .filter_map(|property| Some((property, checked.counterexample(property)?)))
        {
            let name = report::check::drawing_name(number, property);
            let svg = report::check::draw(label, property, found, checked.extent.dice);
            staged.extend(
                formats.stage(&folder, &name, &svg, &mut |warning| console::warn(&warning))?,
            );
        }
        all.push(checked);
    }
    staged.push(folder.stage_whole(VERDICTS, report::check::csv(&all))?);
    folder.publish(staged, |name| name.starts_with(OF_CHECKS))?;

    let verdicts = || {
        all.iter()
            .flat_map(|checked| checked.judged.iter().map(move |property| (checked, property)))
    };
    let is_open = all.iter().any(Checked::is_open);
    let standing =
        Standing::of(verdicts().any(|(checked, property)| checked.is_broken(property)), is_open);
    let verdict = match standing {
        Standing::Held
            if verdicts().any(|(checked, property)| checked.counterexample(property).is_some()) =>
        {
            "Every promise holds in every order of events. What is violated was not promised."
        }
        Standing::Held => "Every promise holds in every order of events.",
        Standing::Broken => "A promise is broken.",
        Standing::Inconclusive => {
            "Inconclusive: no promise was seen to break, but a search gave up."
        }
    };
    let is_sampled = |checked: &Checked| matches!(checked.extent.dice, Coverage::Seeds(_));
    let caveat = if standing == Standing::Held && all.iter().any(is_sampled) {
        "\nThat is for some random choices only; --dice all tries every one."
    } else {
        ""
    };
    output.say(&format!(
        "{verdict}{caveat}\nResults: {}\n",
        visible(&folder.path.join(VERDICTS).display().to_string())
    ))?;
    if all.iter().any(|checked| checked.snag.is_some()) {
        let problem = Problem::new("not every outcome of the dice could be tried");
        console::warn(&problem.remedy("use fewer nodes, or leave out --dice all"));
    }
    if all.iter().any(|checked| checked.findings.is_cut) {
        let limits = format!(
            "a search gives up at {max_states} states, at ten times that for a whole case, \
             or at 4 GB or the memory that is free"
        );
        let remedy = "use fewer nodes or seeds, or raise --max-states; \
                      a protocol that can retry for ever may have no end of states";
        console::warn(&Problem::new(limits).remedy(remedy));
    }
    Ok(Ending::Done(standing))
}
