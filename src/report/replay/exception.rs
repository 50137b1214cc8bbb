//! The error for a trial in which a protocol has raised an exception.

use super::{Replay, Room, Story};
use crate::engine::{Raised, Record};
use crate::problem::Problem;
use crate::scenario::Description;

const MAX_STEPS: usize = 30;

pub(crate) fn of_exception(scenario: &Description, case: usize, raised: Raised) -> Problem {
    let Some(trial) = raised.trial else { return raised.into() };
    let name = scenario.name_case(case);
    let problem = Problem::new(format!("in trial {trial} of {name}, {}", raised.message));
    let steps = raised.trace.and_then(|trace| {
        let unfinished = Record::default();
        let replay = Replay::new(scenario, case, trial, &unfinished, &trace, Room::USUAL);
        Story::of(&replay).map(Story::sentences)
    });
    match steps {
        Some(steps) => {
            let which = if steps.len() > MAX_STEPS { "steps that end in these" } else { "these steps" };
            problem
                .remedy(format!("mend the protocol, which gets there by {which}:"))
                .after(steps.into_iter())
                .with_last_steps(MAX_STEPS)
        }
        None => problem.remedy(
            "mend the protocol; the steps to a handler's exception are told for small trials in one piece",
        ),
    }
}
