//! `sim check`.

use super::arguments::CheckArguments;
use super::console;
use super::invocation::Invocation;
use crate::metrics::Standing;
use crate::numbers;
use crate::problem::Result;
use crate::protocol::{Properties, Property};
use crate::report::terminal::Terminal;
use crate::scenario::Coordinates;
use crate::tasks::check::coverage::{self, on_sizes};
use crate::tasks::check::scope::Coverage;
use crate::tasks::check::verdicts::Checked;
use crate::tasks::check::{self, CheckOptions, Checks, Sizes, VERDICTS};
use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::OsStr;

pub(super) fn check(invocation: &Invocation, arguments: &CheckArguments) -> Result<Standing> {
    let &CheckArguments { ref input, ref output, ref nodes, max_states, no_reduction, dice } =
        arguments;
    let terminal = output.terminal();
    let sizes = nodes.clone().unwrap_or(Sizes::Own);
    let is_range = matches!(sizes, Sizes::Rising(_));
    let wanted = CheckOptions { sizes, max_states, reduction: !no_reduction, dice };
    let up_to = |nodes: u32| {
        let mut is_value = false;
        let is_size = |word: &OsStr| {
            std::mem::replace(&mut is_value, word == "--nodes")
                || word.as_encoded_bytes().starts_with(b"--nodes")
        };
        invocation.repeated(is_size, &format!("--nodes {}..={nodes}", nodes.min(2)))
    };
    // In a range, a case gets one line unless it has something to show that smaller sizes had not.
    let told: RefCell<HashMap<usize, Properties>> = RefCell::default();
    let print_case = |number, place, label: &Coordinates, checked: &Checked| {
        let (shown, violated) = (shown(checked, terminal), violated(checked, terminal));
        let told = told.borrow_mut().insert(place, violated).unwrap_or_default();
        let is_news =
            !violated.without(told).is_empty() || checked.is_open() || checked.breaks_a_promise();
        if is_range && !is_news && !output.verbose {
            return output.say(&check::brief(number, label, checked, violated, terminal));
        }
        let text = check::text(number, label, checked, shown, terminal);
        if output.quiet && checked.breaks_a_promise() {
            console::tell(&text);
        }
        output.say(&(text + "\n"))
    };
    let checks = invocation.perform(input, output, |task, scenario| {
        check::check(task, scenario, &wanted, &up_to, &print_case)
    })?;
    let text = conclusion(&checks, is_range, terminal);
    let page = checks.first_page().filter(|_| !output.formats().is_empty());
    let beside = page.map_or(String::new(), |page| format!("{page}, which plays a counterexample"));
    output.say(&(text + &output.results(&output.folder(input.path()).join(VERDICTS), &beside)))?;
    checks.limits_met(max_states).iter().for_each(console::warn);
    Ok(checks.standing())
}

/// Every case in full, and the conclusion.
pub(super) fn text(checks: &Checks, is_range: bool, terminal: Terminal) -> String {
    let cases = checks.scenario.cases.iter().zip(&checks.cases).enumerate();
    let cases = cases.map(|(number, (label, checked))| {
        check::text(number, label, checked, shown(checked, terminal), terminal) + "\n"
    });
    String::from_iter(cases) + &conclusion(checks, is_range, terminal)
}

/// All properties but those that fail and that the protocol never aimed at.
fn shown(checked: &Checked, terminal: Terminal) -> Properties {
    let is_shown = |&property: &Property| {
        terminal.is_verbose
            || checked.counterexample(property).is_none()
            || checked.is_broken(property)
            || checked.aims.contains(property)
    };
    Properties::of(&Vec::from_iter(checked.judged.iter().filter(is_shown)))
}

/// Of those that are shown.
fn violated(checked: &Checked, terminal: Terminal) -> Properties {
    let shown = shown(checked, terminal).iter();
    Properties::of(&Vec::from_iter(shown.filter(|&it| checked.counterexample(it).is_some())))
}

/// It says first whether everyone is informed, since a protocol need not have promised that.
fn conclusion(checks: &Checks, is_range: bool, terminal: Terminal) -> String {
    let all = || checks.scenario.cases.iter().zip(&checks.cases);
    let sizes_where = |is_so: &dyn Fn(&Checked) -> bool| {
        Vec::from_iter(all().filter(|(_, checked)| is_so(checked)).map(|(case, _)| case.nodes))
    };
    // Only a range has sizes that are clear beside one that is not.
    let unclear = sizes_where(&|checked| checked.misses_nodes() || checked.is_open());
    let is_clear = |nodes| unclear.is_empty() || (is_range && !unclear.contains(&nodes));
    let mut sentences = coverage::all_informed(all().filter(|(case, _)| is_clear(case.nodes)));
    let missing = (0..checks.cases.len()).filter(|&number| checks.cases[number].misses_nodes());
    let missing = Vec::from_iter(missing);
    if !missing.is_empty() {
        let sizes = on_sizes(sizes_where(&Checked::misses_nodes));
        sentences.push(format!(
            "Live nodes can stay uninformed in {}, {sizes}.",
            numbers::cases(&missing)
        ));
    }

    let sizes = on_sizes(sizes_where(&|_| true));
    let has_violation = checks.cases.iter().any(|checked| !violated(checked, terminal).is_empty());
    let standing = checks.standing();
    sentences.push(match (standing, checks.too_large) {
        (Standing::Held, _) if has_violation => {
            format!("No promise is broken {sizes}: what is violated was not promised.")
        }
        (Standing::Held, _) => format!("Every promise holds in every order of events {sizes}."),
        (Standing::Broken, _) => {
            format!("A promise is broken {}.", on_sizes(sizes_where(&Checked::breaks_a_promise)))
        }
        (Standing::Inconclusive, Some(nodes)) => {
            format!("Inconclusive: no promise was seen to break, but {nodes} nodes are too many.")
        }
        (Standing::Inconclusive, None) => format!(
            "Inconclusive: no promise was seen to break, but a search gave up {}.",
            on_sizes(sizes_where(&Checked::is_open))
        ),
    });
    let is_sampled = |checked: &Checked| matches!(checked.scope.dice, Coverage::Seeds(_));
    if standing == Standing::Held && checks.cases.iter().any(is_sampled) {
        sentences.push("That is for some random choices only; --dice all tries every one.".into());
    }
    if standing == Standing::Held && missing.is_empty() && !is_range {
        sentences.push("Other sizes may differ; --nodes 2..=8 goes up through them.".into());
    }
    sentences.iter().map(|it| terminal.paragraph(it)).collect()
}
