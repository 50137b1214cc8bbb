//! `sim check`.

use super::arguments::{CheckArguments, Output};
use super::console;
use super::invocation::Invocation;
use crate::metrics::Standing;
use crate::numbers;
use crate::problem::Result;
use crate::protocol::{Properties, Property};
use crate::scenario::Coordinates;
use crate::tasks::check::search::{Checked, Coverage};
use crate::tasks::check::{self, CheckOptions, Checks, VERDICTS};
use std::ffi::OsStr;

pub(super) fn check(invocation: &Invocation, arguments: &CheckArguments) -> Result<Standing> {
    let &CheckArguments { ref input, ref output, nodes, max_states, no_reduction, dice } =
        arguments;
    let nodes = nodes.map(|nodes| nodes as u32);
    let wanted = CheckOptions { nodes, max_states, reduction: !no_reduction, dice };
    let with_nodes = |nodes| {
        let mut is_value = false;
        let is_size = |word: &OsStr| {
            std::mem::replace(&mut is_value, word == "--nodes")
                || word.as_encoded_bytes().starts_with(b"--nodes")
        };
        invocation.repeated(is_size, &format!("--nodes {nodes}"))
    };
    let print_case = |number, label: &Coordinates, checked: &Checked| {
        let text = check::text(number, label, checked, shown(checked, output), output.terminal());
        if output.quiet && checked.breaks_a_promise() {
            console::tell(&text);
        }
        output.say(&(text + "\n"))
    };
    let Checks { cases, standing, limits, .. } =
        invocation.perform(input, output, |task, scenario| {
            check::check(task, scenario, &wanted, &with_nodes, &print_case)
        })?;
    let results = output.results(&output.folder(input.path()).join(VERDICTS), "");
    output.say(&(verdict(&cases, standing, output) + &results))?;
    limits.iter().for_each(console::warn);
    Ok(standing)
}

/// All properties but those that fail and that the protocol never aimed at.
fn shown(checked: &Checked, output: &Output) -> Properties {
    let is_shown = |&property: &Property| {
        output.verbose
            || checked.counterexample(property).is_none()
            || checked.is_broken(property)
            || checked.aims.contains(property)
    };
    Properties::of(&Vec::from_iter(checked.judged.iter().filter(is_shown)))
}

/// It says first whether everyone is informed, since a protocol need not have promised that.
fn verdict(all: &[Checked], standing: Standing, output: &Output) -> String {
    let is_violated = |number: usize, property| all[number].counterexample(property).is_some();
    let missing =
        Vec::from_iter((0..all.len()).filter(|&number| is_violated(number, Property::AllInformed)));
    let has_violation = (0..all.len()).any(|number| {
        shown(&all[number], output).iter().any(|property| is_violated(number, property))
    });
    let mut sentences = Vec::new();
    if !missing.is_empty() {
        sentences.push(format!("Live nodes can stay uninformed in {}.", numbers::cases(&missing)));
    } else if !all.iter().any(Checked::is_open) {
        sentences.push("No run ends with a live node uninformed.".into());
    }
    let of_promises = match standing {
        Standing::Held if has_violation => {
            "No promise is broken: what is violated was not promised."
        }
        Standing::Held => "Every promise holds in every order of events.",
        Standing::Broken => "A promise is broken.",
        Standing::Inconclusive => {
            "Inconclusive: no promise was seen to break, but a search gave up."
        }
    };
    sentences.push(of_promises.into());
    let is_sampled = |checked: &Checked| matches!(checked.scope.dice, Coverage::Seeds(_));
    if standing == Standing::Held && all.iter().any(is_sampled) {
        sentences.push("That is for some random choices only; --dice all tries every one.".into());
    }
    sentences.iter().map(|sentence| output.terminal().paragraph(sentence)).collect()
}
