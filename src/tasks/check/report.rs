//! What a check found, as `check.csv` and as text.

use super::scope::Coverage;
use super::verdicts::Checked;
use crate::engine::explorer::Counterexample;
use crate::numbers::counted;
use crate::prose::{listed, shorten};
use crate::protocol::Properties;
use crate::random::DiceObstacle;
use crate::report::csv::to_csv;
use crate::report::terminal::Terminal;
use crate::scenario::{Coordinates, Description};

pub(super) fn csv(scenario: &Description, cases: &[Checked]) -> Vec<u8> {
    let rows = cases.iter().enumerate().flat_map(|(case, checked)| {
        let (states, dice) = (checked.findings.states, checked.scope.dice.name());
        let nodes = scenario.cases[case].nodes;
        checked.judged.iter().map(move |property| {
            let verdict = checked.verdict(property).name();
            (case, property.name(), checked.is_promised(property), verdict, states, dice, nodes)
        })
    });
    to_csv("case,property,promised,verdict,states,dice,nodes\n", rows)
}

/// A case's verdicts, and its counterexamples as numbered steps, for the `shown` properties.
pub(crate) fn text(
    case: usize,
    label: &Coordinates,
    checked: &Checked,
    shown: Properties,
    terminal: Terminal,
) -> String {
    let scope = checked.scope;
    let limit = if checked.findings.is_cut { "; gave up at the limit" } else { "" };
    let mut text = terminal.beside(&format!("case {case}: "), &shorten(&label.to_string(), 300));
    text += &terminal.paragraph(&format!(
        "{} over {}{limit}",
        counted(checked.findings.states, "state"),
        counted(scope.crash_sets, "initial crash set"),
    ));
    text += &terminal.paragraph(&coverage(checked));
    if label.pieces > 1 {
        let is_forgiving = label.needed.is_some_and(|needed| needed < label.pieces);
        let loss = "; a node that misses it may still have the pieces that are `needed`";
        let loss = if is_forgiving && checked.misses_nodes() { loss } else { "" };
        text += &terminal
            .paragraph(&format!("searches one piece, as in Async, which stands for all{loss}"));
    }
    let promise = |property| match property {
        _ if checked.is_broken(property) => "promised: BROKEN",
        _ if checked.is_promised(property) => "promised",
        _ if checked.holds_where_promised(property) => {
            "promised for some crash sets only, and holds for those"
        }
        _ => "not promised",
    };
    let verdict = |property| checked.verdict(property).name();
    let width = shown.iter().map(|property| verdict(property).len()).max().unwrap_or(0);
    for property in shown.iter() {
        let lead = format!("  {property:<15}  {:<width$}  ", verdict(property));
        text += &terminal.beside(&lead, promise(property));
    }
    for property in shown.iter() {
        let Some(found) = checked.counterexample(property) else { continue };
        let choices = choices(found, scope.dice);
        text += "\n";
        text += &terminal.item(&format!("Shortest counterexample to {property}{choices}:"));
        text +=
            &terminal.steps(4, &Vec::from_iter(found.steps.iter().map(|step| step.text.clone())));
        text += &terminal.beside("        ", &format!("So {}.", found.conclusion));
    }
    text
}

/// A case in one line, with the properties that it has `violated` as a smaller one did.
pub(crate) fn brief(
    case: usize,
    label: &Coordinates,
    checked: &Checked,
    violated: Properties,
    terminal: Terminal,
) -> String {
    let verdict = if violated.is_empty() {
        String::new()
    } else {
        format!(", violates {} again", listed(violated.iter()))
    };
    let (protocol, nodes) = (shorten(&label.protocol.to_string(), 60), label.nodes.into());
    let (nodes, states) = (counted(nodes, "node"), counted(checked.findings.states, "state"));
    terminal.beside(&format!("case {case}: "), &format!("{protocol}, {nodes}: {states}{verdict}"))
}

/// Which random choices the verdicts are for.
fn coverage(checked: &Checked) -> String {
    let covered = match checked.scope.dice {
        Coverage::NoDice => "a trial of this protocol makes no random choice".into(),
        Coverage::Symmetry => return "covers every random choice, by symmetry".into(),
        Coverage::Branching => "covers every random choice of a trial, by branching on each".into(),
        Coverage::Seeds(seeds) => {
            format!("covers the random choices of {} only", counted(seeds, "seed"))
        }
    };
    let obstacle = match checked.findings.obstacle {
        None => "",
        Some(DiceObstacle::RawRoll) => {
            ", as the protocol or its overlay takes 64 random bits at once"
        }
        Some(DiceObstacle::SharedRoll) => {
            ", as two copies of the dice read one roll in different ways"
        }
        Some(DiceObstacle::TooManyOutcomes) => ", as the dice have too many outcomes",
    };
    let stored =
        if checked.has_stored_dice { "; the stored dice stay those of the seed" } else { "" };
    format!("{covered}{obstacle}{stored}")
}

pub(super) fn choices(found: &Counterexample, dice: Coverage) -> String {
    match found.trial {
        Some(trial) if dice != Coverage::NoDice => {
            format!(", with the random choices of trial {trial}")
        }
        None if !found.setup.is_empty() => {
            let rolls: Vec<_> = found.setup.iter().map(ToString::to_string).collect();
            format!(", if the trial's dice give {}", rolls.join(", "))
        }
        _ => String::new(),
    }
}
