//! `sim law`.

use super::arguments::{InputArguments, LawArguments};
use super::invocation::Invocation;
use crate::problem::Result;
use crate::report::law::Laws;
use crate::report::terminal::Terminal;
use crate::scenario::Description;
use crate::tasks::law::{self, TAILS};

pub(super) fn law(
    invocation: &Invocation,
    LawArguments { file, output }: &LawArguments,
) -> Result<()> {
    let input = InputArguments { file: Some(file.clone()), seed: None, trials: None };
    let (scenario, of_each) = invocation.perform(&input, output, law::law)?;
    let text = text(&scenario, &Laws::new(&scenario, &of_each), output.terminal());
    output.say(&format!("{text}\n{}", output.results(&output.folder(file).join(TAILS), "")))
}

pub(super) fn text(scenario: &Description, laws: &Laws, terminal: Terminal) -> String {
    terminal.heading(&scenario.title, &laws.setting()) + "\n" + &terminal.table(&laws.table())
}
