//! `sim protocols`: all of them by family, or one in full.

use super::console;
use super::invocation::Invocation;
use crate::definition::{Definition, Group};
use crate::engine::AnyFamily;
use crate::problem::{Problem, Result};
use crate::prose::columns_of;
use crate::protocol::{Faults, Properties, Setting};
use crate::report::terminal::Terminal;
use crate::spelling::did_you_mean;
use std::collections::BTreeMap;

pub(super) fn show(invocation: &Invocation, name: Option<&str>) -> Result<()> {
    let entries = invocation.catalog.entries();
    let program = invocation.program.name();
    let terminal = console::terminal();
    let Some(name) = name else {
        let more =
            format!("`{program} protocols NAME` explains one, with its parameters and promises.");
        return console::print(&(list(entries, terminal) + &terminal.paragraph(&more)));
    };
    // It may have been copied from a table, with its parameters.
    let bare = name.split_once('(').map_or(name, |(bare, _)| bare).trim();
    match invocation.catalog.named(bare) {
        Some(entry) => console::print(&explain(entry, terminal)),
        None => Err(Problem::new(format!("there is no protocol `{bare}`")).remedy(
            did_you_mean(bare, entries.iter().map(|entry| entry.name.as_str()))
                .unwrap_or(format!("`{program} protocols` lists them")),
        )),
    }
}

fn list(entries: &[Definition], terminal: Terminal) -> String {
    let mut groups: BTreeMap<Group, String> = BTreeMap::new();
    let width = entries.iter().map(|entry| columns_of(&entry.name)).max().unwrap_or(0);
    for entry in entries {
        let group = entry.group;
        *groups.entry(group).or_insert_with(|| terminal.paragraph(group.heading())) +=
            &terminal.beside(&format!("  {:<width$}  ", entry.name), &entry.about);
    }
    groups.into_values().map(|text| text + "\n").collect()
}

fn explain(entry: &Definition, terminal: Terminal) -> String {
    let (family, parameters) = entry.with_defaults();
    let mut sections = vec![terminal.beside(&format!("{}: ", entry.name), &entry.about)];
    if !entry.explanation.is_empty() {
        sections.push(terminal.paragraph(&entry.explanation));
    }

    let mut text = terminal.paragraph(match parameters[..] {
        [] => "It has no parameters.",
        _ => "Parameters, each of which can be left out:",
    });
    for asked in &parameters {
        text += &terminal.beside(&format!("  {}: ", asked.name), &asked.allowed);
        let default = asked.default.as_ref().map(|default| format!("The default is {default}."));
        let sentences = Vec::from_iter(asked.meaning.clone().into_iter().chain(default));
        if !sentences.is_empty() {
            text += &terminal.beside("      ", &sentences.join(" "));
        }
    }
    sections.push(text);
    sections.push(promises(&family, terminal));
    let needs_clock = family.promises(&setting(0, Faults::Initial, true, false)).is_empty();
    let timing = if needs_clock { ", timing: Rounds" } else { "" };
    let scenario = format!("(protocol: {}, nodes: 256{timing})", entry.name);
    sections.push(terminal.paragraph("A scenario:") + &terminal.item(&scenario));
    sections.join("\n")
}

fn setting(crashed: u32, faults: Faults, reliable: bool, in_rounds: bool) -> Setting {
    Setting {
        nodes: 1025,
        crashed,
        faults,
        in_rounds,
        reliable,
        reachable: true,
        lossless: reliable,
    }
}

/// The promises are asked of the protocol itself, so they cannot go out of date.
fn promises(family: &AnyFamily, terminal: Terminal) -> String {
    let conditions = [
        ("no failures", 0, Faults::Initial, true),
        ("crashes before the start", 256, Faults::Initial, true),
        ("crashes in mid-run", 256, Faults::Midrun, true),
        ("sleeping nodes", 0, Faults::Asleep, true),
        ("late nodes", 0, Faults::Late, true),
        ("restarts", 0, Faults::Restart, true),
        ("timeouts and lost messages", 0, Faults::Initial, false),
    ];
    // What is promised under any timing, and what is added in `Rounds`.
    let mut by_promises: Vec<((Properties, Properties), Vec<&str>)> = Vec::new();
    for (condition, crashed, faults, reliable) in conditions {
        let promised = |in_rounds| family.promises(&setting(crashed, faults, reliable, in_rounds));
        let always = promised(false);
        let promises = (always, promised(true).without(always).only_if(reliable));
        match by_promises.iter_mut().find(|(known, _)| *known == promises) {
            Some((_, conditions)) => conditions.push(condition),
            None => by_promises.push((promises, vec![condition])),
        }
    }
    let mut text = String::new();
    for ((always, in_rounds), conditions) in by_promises {
        let what = if (always | in_rounds).is_empty() { " nothing." } else { ":" };
        text +=
            &terminal.paragraph(&format!("With {}, it promises{what}", conditions.join(", or ")));
        for property in (always | in_rounds).iter() {
            let caveat = if in_rounds.contains(property) { "in Rounds, " } else { "" };
            let meaning = format!("{caveat}{}", property.meaning());
            text += &terminal.beside(&format!("  {property:<15}  "), &meaning);
        }
    }
    text + &terminal
        .paragraph("That is for the defaults, and 1,025 nodes of which a quarter crash.")
}
