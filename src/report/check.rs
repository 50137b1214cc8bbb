//! What `sim check` found: `check.csv`, its text, and a drawing of each counterexample.

use super::draw::{
    Align, BLUE, Canvas, Dash, Font, GREEN, GREY, INK, Key, Marker, ORANGE, PALE, Pen, Sheet,
    text_width,
};
use super::terminal::Terminal;
use super::{counted, files};
use crate::engine::explorer::{Counterexample, StepKind};
use crate::problem::shorten;
use crate::protocol::{NodeId, Properties, Property};
use crate::random::Snag;
use crate::run::check::{Checked, Coverage};
use crate::scenario::Coordinates;
use crate::scenario::chart::OF_CHECKS;
use std::collections::BTreeSet;

/// Of a longer counterexample, the last steps are drawn.
const MAX_STEPS: usize = 80;
const MAX_NODES: usize = 24;

pub(crate) fn csv(cases: &[Checked]) -> Vec<u8> {
    #[derive(serde::Serialize)]
    struct Row {
        case: usize,
        property: &'static str,
        promised: bool,
        verdict: &'static str,
        states: u64,
        dice: &'static str,
    }
    let rows = cases.iter().enumerate().flat_map(|(case, checked)| {
        checked.judged.iter().map(move |property| Row {
            case,
            property: property.name(),
            promised: checked.is_promised(property),
            verdict: checked.verdict(property).name(),
            states: checked.findings.states,
            dice: checked.extent.dice.name(),
        })
    });
    files::to_csv(rows, true)
}

pub(crate) fn drawing_name(case: usize, property: Property) -> String {
    format!("{OF_CHECKS}{case}-{property}")
}

/// A case's verdicts, and its counterexamples as numbered steps, for the `shown` properties.
pub(crate) fn text(
    case: usize,
    label: &Coordinates,
    checked: &Checked,
    shown: Properties,
    terminal: Terminal,
) -> String {
    let extent = checked.extent;
    let limit = if checked.findings.is_cut { "; gave up at the limit" } else { "" };
    let mut text = terminal.beside(&format!("case {case}: "), &shorten(&label.to_string(), 300));
    text += &terminal.paragraph(&format!(
        "{} over {}{limit}",
        counted(checked.findings.states, "state"),
        counted(extent.crash_sets, "initial crash set"),
    ));
    text += &terminal.paragraph(&coverage(checked));
    let promise = |property| match property {
        _ if checked.is_broken(property) => "promised: BROKEN",
        _ if checked.is_promised(property) => "promised",
        _ if checked.holds_where_promised(property) => {
            "promised for some crash sets only, and holds for those"
        }
        _ => "not promised",
    };
    let properties = || checked.judged.within(shown).iter();
    let verdict = |property| checked.verdict(property).name();
    let width = properties().map(|property| verdict(property).len()).max().unwrap_or(0);
    for property in properties() {
        let lead = format!("  {property:<15}  {:<width$}  ", verdict(property));
        text += &terminal.beside(&lead, promise(property));
    }
    for property in properties() {
        let Some(found) = checked.counterexample(property) else { continue };
        let choices = choices(found, extent.dice);
        text += "\n";
        text += &terminal.item(&format!("Shortest counterexample to {property}{choices}:"));
        text +=
            &terminal.steps(4, &Vec::from_iter(found.steps.iter().map(|step| step.text.clone())));
        text += &terminal.beside("        ", &format!("So {}.", found.conclusion));
    }
    text
}

/// Which random choices the verdicts are for.
fn coverage(checked: &Checked) -> String {
    let covered = match checked.extent.dice {
        Coverage::NoDice => "a trial makes no random choice".into(),
        Coverage::Symmetry => return "covers every random choice, by symmetry".into(),
        Coverage::Branching => "covers every random choice of a trial, by branching".into(),
        Coverage::Seeds(seeds) => {
            format!("covers the random choices of {} only", counted(seeds, "seed"))
        }
    };
    let snag = match checked.snag {
        None => "",
        Some(Snag::RawRoll) => ", as the protocol takes 64 random bits at once",
        Some(Snag::SharedRoll) => ", as two copies of the dice read one roll in different ways",
        Some(Snag::TooManyOutcomes) => ", as the dice have too many outcomes",
    };
    let stored =
        if checked.has_stored_dice { "; the stored dice stay those of the seed" } else { "" };
    format!("{covered}{snag}{stored}")
}

fn choices(found: &Counterexample, dice: Coverage) -> String {
    match dice {
        Coverage::Symmetry | Coverage::Seeds(_) => {
            format!(", with the random choices of trial {}", found.trial)
        }
        Coverage::Branching if !found.setup.is_empty() => {
            let rolls: Vec<_> = found.setup.iter().map(ToString::to_string).collect();
            format!(", if the trial's dice give {}", rolls.join(", "))
        }
        Coverage::Branching | Coverage::NoDice => String::new(),
    }
}

/// A line for each node, downwards, with the steps beside them.
pub(crate) fn draw(
    label: &Coordinates,
    property: Property,
    found: &Counterexample,
    dice: Coverage,
) -> String {
    const ROW: f64 = 22.0;
    const COLUMN: f64 = 42.0;
    let first = found.steps.len().saturating_sub(MAX_STEPS);
    let steps = &found.steps[first..];
    let mut nodes: BTreeSet<_> = (0..label.nodes).map(NodeId).collect();
    if nodes.len() > MAX_NODES {
        nodes = steps
            .iter()
            .rev()
            .map(|step| step.node)
            .collect::<indexmap::IndexSet<_>>()
            .into_iter()
            .take(MAX_NODES)
            .collect();
    }
    let mut sheet = Sheet {
        title: format!("Counterexample to {property}"),
        subtitle: format!("{label}{}", choices(found, dice)),
        ..Sheet::default()
    };
    let request = Pen::new(INK, 1.25);
    let reply = Pen::new(GREY, 1.25).with(Dash::Dotted);
    let message = Pen::new(BLUE, 1.25);
    let failure = Pen::new(ORANGE, 1.25).with(Dash::Dashed);
    sheet.explain(Key::marker("learns the rumor", Marker::Disc, GREEN));
    let keys = [
        (StepKind::Request, Key::line("request", request)),
        (StepKind::Reply, Key::line("reply", reply)),
        (StepKind::Message, Key::line("message", message)),
        (StepKind::Failure, Key::marker("failure", Marker::Diamond, ORANGE)),
    ];
    keys.into_iter()
        .filter(|(kind, _)| steps.iter().any(|step| step.kind == *kind))
        .for_each(|(_, key)| sheet.explain(key));
    if !found.crashed.is_empty() || steps.iter().any(|step| step.kind == StepKind::Crash) {
        sheet.explain(Key::marker("crashes", Marker::Cross, INK));
    }
    let is_taken = |number: usize, (caller, callee): (NodeId, NodeId)| {
        found.steps[number..]
            .iter()
            .any(|later| later.node == callee && later.origin == Some((caller, number)))
    };
    if (first..)
        .zip(steps)
        .any(|(number, step)| step.calls.iter().any(|&call| !is_taken(number, call)))
    {
        sheet.explain(Key::line("request not taken", request.with(Dash::Dashed)));
    }
    if property == Property::AllInformed {
        sheet.explain(Key::marker("left uninformed", Marker::Ring, INK));
    }
    sheet.note(format!("So {}.", shorten(&found.conclusion, 400)));
    if first > 0 || nodes.len() < label.nodes as usize {
        sheet.note(format!(
            "Only the last {} and {} are drawn.",
            counted(steps.len() as u64, "step"),
            counted(nodes.len() as u64, "node")
        ));
    }

    let captions: Vec<_> = steps
        .iter()
        .zip(first + 1..)
        .map(|(step, number)| format!("{number}. {}", shorten(&step.text, 90)))
        .collect();
    let captions_left = 64.0 + COLUMN * nodes.len() as f64;
    let width = captions
        .iter()
        .map(|caption| captions_left + text_width(caption, Font::TICK) + 14.0)
        .fold(560.0, f64::max);
    sheet.render(width, |canvas: &mut Canvas, top| {
        let x = |node: NodeId| {
            nodes
                .iter()
                .position(|&other| other == node)
                .map(|column| 70.0 + COLUMN * column as f64)
        };
        let y = |step: usize| top + 30.0 + ROW * step.saturating_sub(first) as f64;
        let bottom = y(found.steps.len());
        canvas.text((14.0, top + 8.0), "node", Font::LABEL, Align::Left);
        for (node, x) in nodes.iter().filter_map(|&node| Some((node, x(node)?))) {
            let crash = found
                .steps
                .iter()
                .position(|step| step.kind == StepKind::Crash && step.node == node)
                .or(found.crashed.contains(&node).then_some(0));
            let informed = found
                .steps
                .iter()
                .position(|step| step.informs && step.node == node)
                .or((node == NodeId::SOURCE).then_some(0));
            let end = crash.map_or(bottom, y);
            canvas.text((x, top + 8.0), &node.to_string(), Font::HEADING, Align::Centre);
            canvas.line([(x, y(0)), (x, end)], Pen::new(PALE, 1.5));
            if let Some(step) = informed {
                canvas.line([(x, y(step)), (x, end)], Pen::new(GREEN, 2.0));
                canvas.marker((x, y(step)), Marker::Disc, GREEN);
            }
            if crash.is_some()
                || (property == Property::AllInformed && found.uninformed.contains(&node))
            {
                canvas.marker(
                    (x, end),
                    if crash.is_some() { Marker::Cross } else { Marker::Ring },
                    INK,
                );
            }
        }
        for ((number, step), caption) in (first..).zip(steps).zip(&captions) {
            canvas.text((captions_left, y(number)), caption, Font::TICK, Align::Left);
            let Some(here) = x(step.node).map(|x| (x, y(number))) else { continue };
            match step.kind {
                StepKind::Round => canvas.line(
                    [(56.0, here.1), (captions_left - 20.0, here.1)],
                    Pen::new(GREY, 0.75).with(Dash::Dashed),
                ),
                StepKind::Failure => canvas.marker(here, Marker::Diamond, ORANGE),
                StepKind::Local if number > 0 => canvas.disc(here, 2.5, INK),
                _ => {}
            }
            if let Some(origin) = step.origin.and_then(|(node, step)| Some((x(node)?, y(step)))) {
                let pens = [
                    (StepKind::Request, request),
                    (StepKind::Reply, reply),
                    (StepKind::Message, message),
                ];
                canvas.arrow(
                    origin,
                    here,
                    pens.into_iter()
                        .find(|(kind, _)| *kind == step.kind)
                        .map_or(failure, |(_, pen)| pen),
                );
            }
            // A request that no later step takes is drawn part of its way.
            for &(caller, callee) in &step.calls {
                if let (false, Some(from), Some(to)) =
                    (is_taken(number, (caller, callee)), x(caller), x(callee))
                {
                    canvas.arrow(
                        (from, here.1),
                        (to - (to - from).signum() * 9.0, here.1 + 0.6 * ROW),
                        request.with(Dash::Dashed),
                    );
                }
            }
        }
        bottom + 12.0
    })
}
