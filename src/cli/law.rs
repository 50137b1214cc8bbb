//! `sim law`.

use super::arguments::{InputArguments, LawArguments};
use super::invocation::Invocation;
use crate::problem::Result;
use crate::report::law::Laws;
use crate::tasks::law::{self, TAILS};

pub(super) fn law(
    invocation: &Invocation,
    LawArguments { file, output }: &LawArguments,
) -> Result<()> {
    let input = InputArguments { file: Some(file.clone()), seed: None, trials: None };
    let (scenario, of_each) = invocation.perform(&input, output, law::law)?;
    let laws = Laws::new(&scenario, &of_each);
    output.say(&format!(
        "{}\n{}\n{}",
        output.terminal().heading(&scenario.title, &laws.setting()),
        output.terminal().table(&laws.table()),
        output.results(&output.folder(file).join(TAILS), "")
    ))
}
