//! `sim worst`.

use super::arguments::WorstArguments;
use super::console;
use super::invocation::Invocation;
use crate::metrics::Standing;
use crate::problem::Result;
use crate::shell::quote_path;
use crate::tasks::worst::{self, FIGURES, Searches, WorstOptions, scenario_name};

pub(super) fn worst(invocation: &Invocation, arguments: &WorstArguments) -> Result<Standing> {
    let &WorstArguments { ref input, above, budget, ref output } = arguments;
    let folder = output.folder(input.path());
    let on_case =
        || console::on_interrupt(format!("The cases so far are in {}.", folder.display()));
    let Searches { scenario, cases, standing } =
        invocation.perform(input, output, |task, scenario| {
            worst::worst(task, scenario, &WorstOptions { above, budget }, &on_case)
        })?;

    let beside = format!("a scenario for each case, such as {}", scenario_name(cases[0].0));
    let text = worst::text(&scenario, &cases, above, output.terminal());
    output.say(&format!("{text}\n{}", output.results(&folder.join(FIGURES), &beside)))?;
    for (case, search) in &cases {
        let Some(trial) = search.found.broken else { continue };
        let program = invocation.program.typed();
        let file = quote_path(folder.join(scenario_name(*case)));
        console::tell(&format!(
            "A promise breaks in case {case}:\n  {program} replay {file} --trial {trial}"
        ));
    }
    Ok(standing)
}
